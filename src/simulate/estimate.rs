//! Results from a ladder's moments, with errors by the jackknife.
//!
//! Each result is one function of all the moments: the integration, the last step to the wanted
//! composition and pressure, and the ratios. So its error carries through all three.

use super::anneal::Configuration;
use super::bath::Bath;
use super::ladder::Ladder;
use super::moments::Moments;
use super::observables::Observables;
use super::reweighting;
use super::search::Goal;
use super::system::System;
use crate::{Problem, silicate};
use nalgebra::DVector;

/// The part of a rung's inconsistency that is taken as the error of the quadrature. For a smooth
/// isotherm that is far too much, and for a jump it is about right.
const QUADRATURE_ERROR: f64 = 0.15;

/// By rung, from the top down.
pub(super) type Tally = Vec<Moments>;

pub(super) fn sum<'a>(mut tallies: impl Iterator<Item = &'a Tally>) -> Tally {
    let first = tallies.next().expect("there is a tally").clone();
    tallies.fold(first, |total, more| combined(total, more, 1.0))
}

fn combined(mut total: Tally, other: &Tally, sign: f64) -> Tally {
    total.iter_mut().zip(other).for_each(|(own, other)| own.add(other, sign));
    total
}

pub(super) struct Estimator<'a> {
    pub system: &'a System<'a>,
    pub problem: &'a Problem,
    pub goal: Option<&'a Goal>,
    pub ladder: &'a Ladder,
    pub integrates: bool,
    /// Whether the path came down under fields, and so reached one of the phase's mirror images.
    pub has_fields: bool,
    /// The dense networks that a thin gas may coexist with.
    pub networks: &'a [Configuration],
}

impl Estimator<'_> {
    /// For each gap between rungs: ∫ N·dμ by the trapezoid rule with Hermite's correction, and how
    /// far the rise of N differs from what its slopes say.
    fn gaps(&self, tally: &Tally) -> Vec<[f64; 2]> {
        let gap = |([upper, lower], [above, below]): (&[Moments; 2], &[Bath; 2])| {
            let step = &above.potentials - &below.potentials;
            let ([low, first], [high, last]) = (lower.along(&step), upper.along(&step));
            // ln Ξ is convex, so N rises along the step, whatever the slopes at its ends.
            let rise = (high - low).abs();
            let correction = ((first - last) / 12.0).max(-rise / 3.0).min(rise / 3.0);
            [
                (low + high) / 2.0 + correction,
                (high - low - (first + last) / 2.0).abs().min(2.0 * rise),
            ]
        };
        tally.array_windows().zip(self.ladder.baths.array_windows()).map(gap).collect()
    }

    pub fn integral(&self, tally: &Tally) -> f64 {
        self.gaps(tally).into_iter().map(|[integral, _]| integral).sum()
    }

    /// The error of the integral over each gap.
    pub fn quadrature_errors(&self, tally: &Tally) -> Vec<f64> {
        self.gaps(tally).into_iter().map(|[_, miss]| QUADRATURE_ERROR * miss).collect()
    }

    /// How often the lowest rung is empty.
    pub fn empty_part(&self, tally: &Tally) -> f64 {
        tally[tally.len() - 1].means()[self.system.layout.empty]
    }

    /// ln Ξ = K·L³ at the top. The empty lattice has the weight 1, so at the foot of the ladder
    /// Ξ is one over its probability.
    pub fn log_sum(&self, tally: &Tally) -> f64 {
        // By symmetry, the favoured sublattice and hand hold a quarter of Ξ, whatever was sampled.
        let images =
            if self.has_fields { 4.0 * tally[0].means()[self.system.layout.favoured] } else { 1.0 };
        if self.integrates {
            self.integral(tally) + (images / self.empty_part(tally)).ln()
        } else {
            f64::NAN
        }
    }

    /// The last step to the goal, and its size. `None` if the moments do not fix it.
    pub fn shift(&self, top: &Moments, log_sum: f64) -> Option<(DVector<f64>, f64)> {
        let (Some(goal), sites) = (self.goal, self.system.sites()) else {
            return Some((self.ladder.top() * 0.0, 0.0));
        };
        let change = goal.shift(&top.means(), &top.covariances(), log_sum, sites)?;
        let size = goal.size_of(&change, top, log_sum, sites);
        Some((change, size))
    }

    /// The moments of the top, with their potentials and ln Ξ. A thin gas's are reweighted to the goal.
    fn nearest(&self, tally: &Tally) -> Option<(Moments, DVector<f64>, f64)> {
        let Some(goal) = self.goal.filter(|_| self.ladder.is_thin()) else {
            return Some((tally[0].clone(), self.ladder.top().clone(), self.log_sum(tally)));
        };
        reweighting::to_goal(self.system, goal, &tally[0], self.ladder.top(), self.networks)
    }

    /// The results after this change of the potentials, to first order.
    fn observables(
        &self,
        (top, potentials, log_sum): &(Moments, DVector<f64>, f64),
        change: &DVector<f64>,
    ) -> Observables {
        let (layout, model, sites) = (self.system.layout, self.system.model, self.system.sites());
        let means = top.means() + top.covariances() * change;
        let (atoms, potentials) = (means[0], potentials + change);
        let fractions: Vec<f64> = self.goal.map_or_else(
            || means.iter().take(layout.species).map(|n| n / atoms).collect(),
            |goal| goal.fractions.clone(),
        );
        let x = if model.is_binary_silicate() {
            silicate::silica_fraction_of(fractions[1])
        } else {
            f64::NAN
        };
        let (ligands, occupancy) = (means[layout.hand + 1], atoms / sites);
        let cell = self.problem.cell_energy();
        Observables {
            g: potentials.iter().zip(&fractions).map(|(mu, y)| mu * y).sum(),
            k: self
                .goal
                .map_or(log_sum / sites - cell, |_| self.problem.reduced_pressure().to_f64()),
            x,
            occupancy,
            energy: means[layout.energy] / atoms + cell / occupancy,
            density_g_cm3: self
                .problem
                .physical()
                .and_then(|_| silicate::density(&self.problem.energies, x, occupancy))
                .unwrap_or(f64::NAN),
            sublattice_order: means[layout.order] / atoms,
            binder_cumulant: 1.0
                - means[layout.order + 2] / (3.0 * means[layout.order + 1].powi(2)),
            hand: means[layout.hand] / ligands,
            qn: std::array::from_fn(|n| {
                if x.is_finite() { means[layout.bridged + n] / ligands } else { f64::NAN }
            }),
            site_fractions: means.iter().skip(layout.classes).map(|count| count / atoms).collect(),
            fractions,
            potentials: potentials.as_slice()[..layout.species].into(),
        }
    }

    /// The results, had ln Ξ been larger by `offset`; the same before the last step; and that step's size.
    fn results(&self, tally: &Tally, offset: f64) -> ([Observables; 2], f64) {
        let unknown = self.ladder.top() * f64::NAN;
        let mut top = self.nearest(tally).unwrap_or((tally[0].clone(), unknown.clone(), f64::NAN));
        top.2 += offset;
        let last_step = if self.ladder.is_thin() {
            Some((&top.1 * 0.0, 0.0))
        } else {
            self.shift(&top.0, top.2)
        };
        let (change, size) = last_step.unwrap_or((unknown, f64::NAN));
        ([change, self.ladder.top() * 0.0].map(|change| self.observables(&top, &change)), size)
    }

    /// The jackknife's variance of each number, with each of the parts left out in turn.
    fn variances(&self, total: &Tally, parts: &[&Tally]) -> DVector<f64> {
        let results: Vec<DVector<f64>> = parts
            .iter()
            .map(|part| self.results(&combined(total.clone(), part, -1.0), 0.0).0[0].numbers())
            .collect();
        let (count, first) = (parts.len() as f64, results[0].clone());
        // Differences from one of them are exactly zero for a number that is given.
        let mean = results.iter().map(|own| own - &first).sum::<DVector<f64>>() / count;
        results
            .iter()
            .map(|own| (own - &first - &mean).map(|miss| miss * miss))
            .sum::<DVector<f64>>()
            * ((count - 1.0) / count)
    }

    /// The results and their standard errors, from each chain's stretches of time.
    pub fn estimate(&self, stretches: &[Vec<Tally>], is_slow: bool) -> [Observables; 2] {
        let chains: Vec<Tally> = stretches.iter().map(|chain| sum(chain.iter())).collect();
        let total = sum(chains.iter());
        let ([results, unshifted], size) = self.results(&total, 0.0);
        let values = results.numbers();

        // Whole chains are independent whatever the autocorrelation, but they are few.
        let mut by_chain = self.variances(&total, &Vec::from_iter(&chains));
        if is_slow || self.ladder.is_thin() {
            // Their mean may be no nearer than one of them, and what still changes has not ended.
            let half = |late: usize| {
                let own = stretches
                    .iter()
                    .flat_map(|chain| chain.chunks(chain.len() / 2).nth(late))
                    .flatten();
                self.results(&sum(own), 0.0).0[0].numbers()
            };
            by_chain =
                by_chain * chains.len() as f64 + (half(1) - half(0)).map(|change| change * change);
        }
        let by_stretch = self.variances(&total, &Vec::from_iter(stretches.iter().flatten()));
        let offset =
            self.quadrature_errors(&total).iter().map(|error| error * error).sum::<f64>().sqrt();
        let quadrature = self.results(&total, offset).0[0].numbers() - &values;
        // The last step is linear, and its next order is about its size times itself.
        let curvature = (unshifted.numbers() - &values) * size;
        let error = |j: usize, _| {
            (by_chain[j].max(by_stretch[j]) + quadrature[j].powi(2) + curvature[j].powi(2)).sqrt()
        };
        let errors = results.with_numbers(&DVector::from_fn(values.len(), error));
        [results, errors]
    }
}

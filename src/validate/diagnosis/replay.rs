//! A problem as a solver with some mistake would see it.

use crate::level::solve::{State, solve};
use crate::problem::energy::term::{DIAGONALS_PER_SITE, Term};
use crate::problem::functional::PAIR_WEIGHT;
use crate::validate::trial::Trial;
use crate::validate::trial::answer::Answer;
use crate::validate::trial::question::term_of;
use crate::{Composition, Conditions, Energies, Exact, Model, Problem, Result};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// A number for each diagonal class.
pub(super) type ByClass = Vec<f64>;

/// The part of a term's energy that each diagonal class gets.
pub(super) fn parts_of(model: &Model, term: &Term) -> ByClass {
    let part = |class| f64::from(term.twelfths(model, class)) / f64::from(DIAGONALS_PER_SITE);
    (0..model.diagonal_classes().len()).map(part).collect()
}

/// All its energies are in kT.
#[derive(Clone)]
pub(super) struct Replay {
    pub model: Model,
    pub x: f64,
    pub k: f64,
    pub terms: BTreeMap<Term, f64>,
    /// They are added to what the terms give.
    offsets: ByClass,
    /// The energy of a diagonal class is clipped to these.
    pub diagonal_range: RangeInclusive<f64>,
    pub theta_range: RangeInclusive<f64>,
    /// Two site classes, by index among the occupied ones, whose fractions change places.
    pub relabelled: [usize; 2],
}

impl Replay {
    /// With no mistake. An energy is left out if this model lacks its pair.
    pub fn new(trial: &Trial, model: &Model) -> Self {
        let unit = trial.question().unit();
        let term =
            |(column, energy): (&str, f64)| Some((term_of(model, column).ok()?, energy * unit));
        Self {
            model: model.clone(),
            x: trial.x(),
            k: trial.k(),
            terms: trial.question().energies().filter_map(term).collect(),
            offsets: vec![0.0; model.diagonal_classes().len()],
            diagonal_range: f64::NEG_INFINITY..=f64::INFINITY,
            theta_range: 0.5..=1.0,
            relabelled: [0, 0],
        }
    }

    pub fn energy(&self, term: &Term) -> f64 {
        self.terms.get(term).copied().unwrap_or(0.0)
    }

    pub fn scale_energies(&mut self, factor: f64, is_scaled: impl Fn(&Term) -> bool) {
        let scaled = self.terms.iter_mut().filter(|(term, _)| is_scaled(term));
        scaled.for_each(|(_, energy)| *energy *= factor);
    }

    pub fn add(&mut self, energy: f64, parts: &[f64]) {
        crate::base::linear::add_multiple(&mut self.offsets, energy, parts);
    }

    pub fn diagonal_energies(&self) -> ByClass {
        let mut energies = vec![0.0; self.offsets.len()];
        // The pairs come last, and replace what the others give.
        for (term, energy) in &self.terms {
            match term {
                Term::Pair(class) => energies[*class] = *energy,
                _ => crate::base::linear::add_multiple(
                    &mut energies,
                    *energy,
                    &parts_of(&self.model, term),
                ),
            }
        }
        let (low, high) = self.diagonal_range.clone().into_inner();
        let total = |(energy, offset): (f64, &f64)| energy.max(low).min(high) + offset;
        energies.into_iter().zip(&self.offsets).map(total).collect()
    }

    /// Its local minima, lowest first. A limit on θ adds those that lie on it.
    pub fn minima(&self) -> Result<Vec<State>> {
        let energies = Energies::from_diagonals(&self.model, &self.diagonal_energies()[1..])?;
        let composition = Composition::silica_fraction(&Exact::from_f64(self.x)?)?;
        let problem =
            Problem::new(&energies, composition, Conditions::Reduced(Exact::from_f64(self.k)?))?;
        let mut minima = solve(&problem)?.minima().to_vec();
        minima.retain(|state| self.theta_range.contains(&state.theta));
        let limits = [*self.theta_range.start(), *self.theta_range.end()];
        for limit in limits.into_iter().filter(|limit| ![0.5, 1.0].contains(limit)) {
            let held = solve(&problem.clone().with_theta(Exact::from_f64(limit)?)?);
            minima.extend(held.iter().flat_map(|solution| solution.minima()).cloned());
        }
        minima.sort_by(|a, b| a.g.total_cmp(&b.g));
        Ok(minima)
    }

    /// What the solver would report of one of its minima.
    pub fn reported(&self, state: &State) -> Answer {
        let mut state = state.clone();
        state.site_fractions.swap(self.relabelled[0], self.relabelled[1]);
        Answer::from(&state)
    }

    /// To first order, how far g of one of its minima moves if `other` takes its place. That needs
    /// no new search, but is known only where they differ in nothing but K and the energies.
    pub fn change_to(&self, other: &Self, state: &State) -> Option<f64> {
        if (self.x, &self.theta_range) != (other.x, &other.theta_range) {
            return None;
        }
        let changes = other.diagonal_energies().into_iter().zip(self.diagonal_energies()).skip(1);
        let weighted =
            changes.zip(state.link_masses()).map(|((new, old), mass)| (new - old) * mass);
        Some(PAIR_WEIGHT * weighted.sum::<f64>() + (other.k - self.k) / state.occupancy)
    }
}

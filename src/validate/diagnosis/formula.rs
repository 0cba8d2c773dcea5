//! The terms of g at a state that a solver reports, whether that is a minimum or not.

use crate::Problem;
use crate::base::linear::largest;
use crate::model::Row;
use crate::problem::functional::{PAIR_WEIGHT, SITE_WEIGHT};
use crate::validate::trial::answer::{Answer, Quantity};
use crate::validate::trial::{Trial, nearest};
use nalgebra::{DMatrix, DVector};

/// Λ(p) = p ln p.
fn lambda(p: f64) -> f64 {
    if p > 0.0 { p * p.ln() } else { 0.0 }
}

/// Λ(1 − p), with its digits where p is small.
fn lambda_of_rest(p: f64) -> f64 {
    if p < 1.0 { (1.0 - p) * (-p).ln_1p() } else { 0.0 }
}

/// δ·E for each link: the pairs of least g at these shares of all site classes, the vacancy first.
/// A damped Newton's method finds the potentials that meet Eq. (106).
fn best_masses(problem: &Problem, shares: &[f64]) -> Option<Vec<f64>> {
    const SCALING_STEPS: usize = 10;
    const MOST_STEPS: usize = 150;
    /// A reported state is rounded, and so may be infeasible by this much.
    const ROUNDING: f64 = 1e-6;
    const EMPTY: f64 = 1e-30;
    let model = problem.model();
    let target = |row: &Row| {
        (shares[row.class] * row.size as f64 / model.class_size(row.class) as f64).max(EMPTY)
    };
    let targets = DVector::from_iterator(model.rows().len(), model.rows().iter().map(target));
    let (rows, mut potentials) = (targets.len(), targets.map(|target| target.ln() / 2.0));
    let mut best = (ROUNDING, None);
    for step in 0..MOST_STEPS {
        let (mut joint, mut masses) = (DMatrix::<f64>::zeros(rows, rows), Vec::new());
        for (link, energy) in problem.links.iter().zip(problem.link_energies()) {
            let [a, b] = link.rows;
            let mass = (link.log_size + potentials[a] + potentials[b] - energy).exp();
            joint[(a, b)] += mass / 2.0;
            joint[(b, a)] += mass / 2.0;
            masses.push(mass);
        }
        let sums = joint.column_sum();
        let residuals = &sums - &targets;
        let miss = largest(residuals.iter().copied());
        if miss < best.0 {
            best = (miss, Some(masses));
        }
        if miss < 1e-13 {
            break;
        }
        potentials -= match step < SCALING_STEPS {
            true => sums.zip_map(&targets, |sum, target| (sum / target).ln() / 2.0),
            false => (joint + DMatrix::from_diagonal(&sums.add_scalar(0.3 * miss)))
                .lu()
                .solve(&residuals)?,
        };
    }
    best.1
}

/// The parts of g at one state. All are per oxygen.
#[derive(Clone)]
pub(crate) struct Terms {
    pub k: f64,
    pub theta: f64,
    pub occupancy: f64,
    pub shares: [f64; 6],
    pub energy: f64,
    /// H(S̃) of Eq. (92).
    pub conditional_site_entropy: f64,
    /// H(D̃)/θ, with H(D̃) of Eq. (96).
    pub conditional_pair_entropy: f64,
}

impl Terms {
    /// `masses` holds δ·D̃/θ for each of the problem's links.
    pub fn new(problem: &Problem, state: &Answer, masses: &[f64]) -> Self {
        let (theta, shares) = (state.value(Quantity::Theta), state.shares());
        let entropy = |size: usize, total: f64| -(size as f64) * lambda(total / size as f64);
        let sites = problem.model().class_sizes().into_iter().skip(1).zip(shares);
        let pairs =
            problem.links.iter().zip(masses).map(|(link, mass)| entropy(link.size, mass * theta));
        let energies =
            masses.iter().zip(problem.link_energies()).map(|(mass, energy)| mass * energy);
        Self {
            k: problem.reduced_pressure().to_f64(),
            theta,
            occupancy: state.value(Quantity::Occupancy),
            shares,
            energy: PAIR_WEIGHT * energies.sum::<f64>(),
            conditional_site_entropy: sites.map(|(size, share)| entropy(size, share)).sum(),
            conditional_pair_entropy: pairs.sum::<f64>() / theta,
        }
    }

    /// At a trial's answer, which our nearest minimum completes. The pairs have `vacancies` times
    /// as many vacant ends as θ says.
    pub(super) fn at_answer(trial: &Trial, vacancies: f64) -> Option<Self> {
        let answer = trial.answer()?;
        let mut state = Answer::from(nearest(answer, trial.solution.minima().iter())?);
        state.0.extend(answer.values());
        let tau = state.value(Quantity::Theta).recip() - 1.0;
        let shares = Vec::from_iter(std::iter::once(vacancies * tau).chain(state.shares()));
        Some(Self::new(trial.problem(), &state, &best_masses(trial.problem(), &shares)?))
    }

    /// 1 − D₀.
    pub fn chi(&self) -> f64 {
        self.occupancy / self.theta
    }

    /// Λ(1 − 2p), Λ(1 − p) and Λ(p), for p = 1 − S₀ or 1 − D₀.
    pub fn lambdas(&self, p: f64) -> [f64; 3] {
        [lambda_of_rest(2.0 * p), lambda_of_rest(p), lambda(p)].map(|term| term / self.occupancy)
    }

    /// The mutual information of two neighbours that exclude each other.
    pub fn exclusion(&self, p: f64) -> f64 {
        let [both_empty, empty, _] = self.lambdas(p);
        both_empty - 2.0 * empty
    }

    pub fn site_entropy(&self) -> f64 {
        let [_, empty, full] = self.lambdas(self.occupancy);
        self.conditional_site_entropy - empty - full
    }

    pub fn pair_entropy(&self) -> f64 {
        let [_, empty, full] = self.lambdas(self.chi());
        self.conditional_pair_entropy - empty - full
    }

    /// Eq. (85).
    pub fn entropy(&self) -> f64 {
        9.0 * self.exclusion(self.occupancy)
            - SITE_WEIGHT * self.site_entropy()
            - 3.0 * self.exclusion(self.chi())
            + PAIR_WEIGHT * self.pair_entropy()
    }

    /// Eq. (108).
    pub fn g(&self) -> f64 {
        self.energy - self.entropy() + self.k / self.occupancy
    }

    pub(super) fn answer(&self) -> Answer {
        Answer::new(self.g())
            .theta(self.theta)
            .occupancy(self.occupancy)
            .site_fractions(self.shares)
    }
}

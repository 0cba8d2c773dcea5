//! Whether chains from different starts have come to sample one distribution.

use super::estimate::Estimator;
use crate::model::Species;
use crate::simulate::sampler::moments::{Tally, sum};

/// The ratio of the variances between and within chains. Chance exceeds it once in 10,000.
const LARGEST_VARIANCE_RATIO: f64 = 10.5;
/// The difference between the halves of the run, in its standard errors.
const LARGEST_DRIFT: f64 = 4.5;
/// Independent samples of the number of atoms: for chains that mix, and for those that only stay close.
const FEWEST_SAMPLES: f64 = 50.0;
const FEWEST_SLOW_SAMPLES: f64 = 8.0;
/// How far slow chains may scatter or drift: as a part of a number of particles; in kT per central
/// atom, for ln Ξ and for the energy; and as a part of full order. Two phases differ by far more.
const CLOSE_NUMBER: f64 = 0.02;
const CLOSE_PRESSURE: f64 = 0.02;
const CLOSE_ENERGY: f64 = 0.03;
const CLOSE_ORDER: f64 = 0.2;

/// Chains that can be trusted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Agreement {
    /// Independent samples of the number of central atoms.
    pub samples: f64,
    /// Whether they differ by more than chance, though by little. They started on opposite sides,
    /// so their whole scatter then counts as the error.
    pub is_slow: bool,
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

/// One quantity's mean in each stretch of each chain.
struct Trace(Vec<Vec<f64>>);

impl Trace {
    fn stretches(&self) -> usize {
        self.0[0].len()
    }

    fn between(&self) -> f64 {
        variance(&Vec::from_iter(self.0.iter().map(|chain| mean(chain)))) * self.stretches() as f64
    }

    fn within(&self) -> f64 {
        mean(&Vec::from_iter(self.0.iter().map(|chain| variance(chain))))
    }

    /// Differences below this are rounding errors.
    fn resolution(&self) -> f64 {
        1e-9 * mean(&self.0[0]).abs()
    }

    fn disagrees(&self) -> bool {
        self.between() > LARGEST_VARIANCE_RATIO * self.within() + self.resolution().powi(2)
    }

    /// The standard deviation of the chains' means.
    fn scatter(&self) -> f64 {
        (self.between() / self.stretches() as f64).sqrt()
    }

    fn halves(&self) -> impl Iterator<Item = (&[f64], &[f64])> {
        self.0.iter().map(|chain| chain.split_at(self.stretches() / 2))
    }

    /// From the first half of the run to the second.
    fn change(&self) -> f64 {
        mean(&Vec::from_iter(self.halves().map(|(early, late)| mean(late) - mean(early))))
    }

    fn drifts(&self) -> bool {
        let variances = self.halves().flat_map(|(early, late)| [variance(early), variance(late)]);
        let error = (4.0 * mean(&Vec::from_iter(variances)) / self.count()).sqrt();
        self.change().abs() > LARGEST_DRIFT * error + self.resolution()
    }

    /// The variance of the mean of all.
    fn uncertainty(&self) -> f64 {
        self.between().max(self.within()) / self.count()
    }

    fn count(&self) -> f64 {
        (self.stretches() * self.0.len()) as f64
    }
}

/// Whether the chains can be trusted, and else why not.
pub(crate) fn judge(estimator: &Estimator, stretches: &[Vec<Tally>]) -> Result<Agreement, String> {
    let (system, layout) = (estimator.context.system, estimator.context.system.layout);
    let trace = |of: &dyn Fn(&Tally) -> f64| {
        Trace(stretches.iter().map(|chain| chain.iter().map(of).collect()).collect())
    };
    let at_top = |index: usize| trace(&|tally| tally[0].means()[index]);
    let total = sum(stretches.iter().flatten());
    let (means, atoms) = (total[0].means(), total[0].means()[0]);
    let of_species = |(index, species): (usize, &Species)| {
        (format!("the number of {}", species.name), at_top(index), CLOSE_NUMBER * means[index])
    };
    // Each quantity, with how close its chains must stay.
    let mut traces: Vec<(String, Trace, f64)> =
        system.model.species().iter().enumerate().map(of_species).collect();
    traces.extend([
        ("the energy".into(), at_top(layout.energy), CLOSE_ENERGY * atoms),
        ("the sublattice order".into(), at_top(layout.order), CLOSE_ORDER * atoms),
        ("the hand".into(), at_top(layout.hand), CLOSE_ORDER * means[layout.hand + 1]),
        ("the pressure".into(), trace(&|tally| estimator.integral(tally)), CLOSE_PRESSURE * atoms),
    ]);
    for (name, trace, close) in &traces {
        if trace.disagrees() && trace.scatter() > *close {
            return Err(format!("the chains disagree on {name}"));
        }
    }
    for (name, trace, close) in &traces {
        if trace.drifts() && trace.change().abs() > close / 2.0 {
            return Err(format!("{name} is still drifting"));
        }
    }
    let (_, of_atoms, close) = &traces[0];
    if of_atoms.0.iter().flatten().any(|atoms| *atoms == 0.0) {
        let reason = "a chain stayed empty for long: a thin gas needs a larger lattice, and a melt \
                      that condenses by a jump is out of the sampler's reach";
        return Err(reason.into());
    }
    let mut samples = total[0].covariances()[(0, 0)] / of_atoms.uncertainty();
    if estimator.kind.is_crystal() {
        // Defects may be too rare to count, and the chains from the gas have built the same crystal.
        samples = samples.max(FEWEST_SAMPLES).min(total[0].count);
    }

    let is_slow = samples < FEWEST_SAMPLES
        || traces.iter().any(|(_, trace, _)| trace.disagrees() || trace.drifts());
    let fewest = if of_atoms.scatter() <= *close { FEWEST_SLOW_SAMPLES } else { FEWEST_SAMPLES };
    match samples.is_finite() && samples >= fewest {
        true => Ok(Agreement { samples, is_slow }),
        false => Err("the chains are frozen: the number of atoms changes too seldom".into()),
    }
}

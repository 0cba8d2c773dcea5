//! The mixture of several phases.
//!
//! The torus is in one phase at a time, so Ξ is the sum of theirs. Where they coexist, the wanted
//! composition is met on average, as by the lever rule.

use super::expansion::Expansion;
use crate::simulate::path::goal::Goal;
use nalgebra::{DMatrix, DVector};

const MOST_STEPS: usize = 200;
/// In kT, of one step in a ligand's potential, and of the last.
const LONGEST_STEP: f64 = 0.25;
const TOLERANCE: f64 = 1e-9;
/// In a mole fraction, and in ln Ξ.
const LARGEST_MISS: f64 = 1e-5;
/// Added to the variance of each ligand's number, which a perfect crystal lacks.
const LEAST_VARIANCE: f64 = 1e-3;

impl Expansion {
    /// All phases together, at these potentials.
    pub fn mixture(phases: &[Self], potentials: &DVector<f64>) -> Self {
        let moved = Vec::from_iter(phases.iter().map(|phase| phase.at(potentials)));
        let largest = moved.iter().map(|phase| phase.log_sum).fold(f64::NEG_INFINITY, f64::max);
        let log_sum =
            largest + moved.iter().map(|phase| (phase.log_sum - largest).exp()).sum::<f64>().ln();
        let share = |phase: &Self| (phase.log_sum - log_sum).exp();
        let means: DVector<f64> = moved.iter().map(|phase| &phase.means * share(phase)).sum();
        let slopes = |phase: &Self| {
            let apart = &phase.means - &means;
            (&phase.slopes + &apart * apart.rows(0, potentials.len()).transpose()) * share(phase)
        };
        let slopes = moved.iter().map(slopes).sum();
        Self { potentials: potentials.clone(), log_sum, means, slopes }
    }

    /// The mixture at the central atom's potential that gives this ln Ξ, by Newton's method.
    fn on_isobar(phases: &[Self], mut potentials: DVector<f64>, log_sum: f64) -> Self {
        let mut mixture = Self::mixture(phases, &potentials);
        for _ in 0..MOST_STEPS {
            let step = ((log_sum - mixture.log_sum) / mixture.means[0].max(1.0)).clamp(-1.0, 1.0);
            if step.abs() < TOLERANCE / 100.0 || step.is_nan() {
                break;
            }
            potentials[0] += step;
            mixture = Self::mixture(phases, &potentials);
        }
        mixture
    }

    /// Newton's step in the ligands' potentials toward the largest g on the isobar. There is none if
    /// their covariances are singular.
    fn toward(&self, goal: &Goal) -> Option<DVector<f64>> {
        let (ligands, atoms) = (&goal.free[1..], self.means[0]);
        if ligands.is_empty() {
            return Some(&self.potentials * 0.0);
        }
        // Each column is one ligand's potential rising along the isobar.
        let along =
            DMatrix::from_fn(self.potentials.len(), ligands.len(), |row, column| match row {
                0 => -self.means[ligands[column]] / atoms,
                _ => f64::from(row == ligands[column]),
            });
        let mut variances = along.transpose() * self.slopes.rows(0, along.nrows()) * &along;
        variances.set_diagonal(&variances.diagonal().add_scalar(LEAST_VARIANCE));
        let miss = |row: usize, _| goal.fractions[ligands[row]] * atoms - self.means[ligands[row]];
        let misses = DVector::from_fn(ligands.len(), miss);
        let step = variances.lu().solve(&misses)?;
        Some(along * &step * (LONGEST_STEP / step.amax()).min(1.0))
    }

    /// The mixture that has the goal's composition and pressure. On the isobar, g = y·μ is concave and
    /// is largest there. The search goes no further than about `reach`, in kT, and says whether it arrived.
    pub fn equilibrium(
        phases: &[Self],
        goal: &Goal,
        sites: f64,
        start: &DVector<f64>,
        reach: f64,
    ) -> (Self, bool) {
        let g = |mixture: &Self| {
            mixture.potentials.iter().zip(&goal.fractions).map(|(mu, y)| mu * y).sum::<f64>()
        };
        let on_isobar = |potentials| Self::on_isobar(phases, potentials, goal.k * sites);
        let mut mixture = on_isobar(start.clone());
        for _ in 0..MOST_STEPS {
            if (&mixture.potentials - start).amax() > reach {
                break;
            }
            let halved = std::iter::successors(mixture.toward(goal), |step| Some(step / 2.0));
            let mut tried = halved
                .take_while(|step| step.amax() > TOLERANCE)
                .map(|step| on_isobar(&mixture.potentials + step));
            match tried.find(|next| g(next) > g(&mixture)) {
                Some(next) => mixture = next,
                None => break,
            }
        }
        let miss = |&j: &usize| mixture.means[j] / mixture.means[0] - goal.fractions[j];
        let mut misses = goal.free.iter().map(miss).chain([mixture.log_sum - goal.k * sites]);
        let has_arrived = misses.all(|miss| miss.abs() < LARGEST_MISS);
        (mixture, has_arrived)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    /// Ξ = e^(2μ) + e^(2μ + ln 3), so ln Ξ = 8 at μ = 4 − ln 2.
    #[test]
    fn phases_without_ligands_meet_the_pressure() {
        let phase = |log_sum: f64| Expansion {
            potentials: DVector::zeros(1),
            log_sum,
            means: DVector::repeat(1, 2.0),
            slopes: DMatrix::zeros(1, 1),
        };
        let phases = [0.0, 3f64.ln()].map(phase);
        let goal = Goal::new(&crate::Problem::hard_core("1").unwrap()).unwrap();
        let (mixture, is_found) =
            Expansion::equilibrium(&phases, &goal, 8.0, &DVector::zeros(1), 9.0);
        assert!(is_found);
        assert_abs_diff_eq!(mixture.potentials[0], 4.0 - 2f64.ln(), epsilon = 1e-8);
    }

    /// Two compounds with fixed numbers N and ln Ξ = N·μ + c. The lever rule gives their shares w of
    /// the torus's Ξ, and then N·μ + c = K·V + ln w for each.
    #[test]
    fn two_compounds_coexist_by_the_lever_rule() {
        let compound = |numbers: [f64; 2], log_sum: f64| Expansion {
            potentials: DVector::zeros(2),
            log_sum,
            means: DVector::from(numbers.to_vec()),
            slopes: DMatrix::zeros(2, 2),
        };
        let phases = [compound([200.0, 50.0], 90.0), compound([250.0, 100.0], 10.0)];
        let shares: [f64; 2] = [0.7, 0.3];
        let fractions = vec![1.0, 65.0 / 215.0];
        let goal = Goal { classes: Vec::new(), free: vec![0, 1], fractions, k: 0.1 };
        let (mixture, is_found) =
            Expansion::equilibrium(&phases, &goal, 1000.0, &DVector::zeros(2), 10.0);
        assert!(is_found);
        for (phase, share) in phases.iter().zip(shares) {
            let log_sum = phase.means.dot(&mixture.potentials) + phase.log_sum;
            assert_abs_diff_eq!(log_sum, 100.0 + share.ln(), epsilon = 1e-5);
        }
        assert_abs_diff_eq!(mixture.means[0], 215.0, epsilon = 1e-4);

        let beyond_both = Goal { fractions: vec![1.0, 0.45], ..goal };
        assert!(!Expansion::equilibrium(&phases, &beyond_both, 1000.0, &DVector::zeros(2), 10.0).1);
    }
}

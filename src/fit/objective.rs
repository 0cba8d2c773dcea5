//! The weighted residuals that a fit minimizes, and the Levenberg-Marquardt loop around them.

use super::least_squares::minimize;
use super::margin::{Margin, Penalties};
use super::parameter::{Parameter, apply};
use super::prediction::{Plan, Prediction};
use crate::{Energies, Result};
use levenberg_marquardt::{LevenbergMarquardt, TerminationReason};
use nalgebra::{DMatrix, DVector};

/// The melt is held this far, in kT per oxygen, below every state of another kind.
const MELT_MARGIN: f64 = 0.05;
/// Losing this much of the margin costs as much as missing a measurement by its uncertainty.
const MARGIN_SCALE: f64 = 0.01;
const ALL_DIGITS: usize = 17;
/// Evaluations in one round, for each parameter.
const PATIENCE: usize = 12;
/// Rounds of following minima, each checked by a search from scratch.
const MOST_ROUNDS: usize = 8;
const SETTLED: f64 = 1e-6;
/// After a refused trial, a search that could still remove this part of its cost is blocked.
const BLOCKED: f64 = 1e-3;

/// The unknowns are the parameters' distances from the prior's centre, in units of its widths.
pub(super) struct Objective<'a> {
    pub plan: &'a Plan<'a>,
    pub margin: &'a Margin,
    pub base: &'a Energies,
    pub parameters: &'a [Parameter],
    pub centre: &'a [f64],
}

/// Each row is a residual and then its derivatives: the measurements, the rivals of their melts,
/// the prior, and the margin.
pub(super) struct Evaluation {
    pub unknowns: DVector<f64>,
    pub prediction: Prediction,
    pub penalties: Penalties,
    pub rows: DMatrix<f64>,
}

impl Evaluation {
    pub fn cost(&self) -> f64 {
        self.rows.column(0).norm_squared()
    }

    /// The part of the cost that a full Gauss-Newton step promises to remove.
    fn promise(&self) -> f64 {
        let jacobian = self.rows.columns(1, self.unknowns.len());
        let gradient = jacobian.tr_mul(&self.rows.column(0));
        let step = jacobian.tr_mul(&jacobian).lu().solve(&gradient);
        step.map_or(f64::NAN, |step| step.dot(&gradient) / (1.0 + self.cost()))
    }
}

impl Objective<'_> {
    pub fn values(&self, unknowns: &DVector<f64>) -> Vec<f64> {
        let scaled = self.parameters.iter().zip(self.centre).zip(unknowns);
        scaled
            .map(|((parameter, centre), distance)| centre + parameter.width() * distance)
            .collect()
    }

    pub fn evaluate(
        &self,
        unknowns: &DVector<f64>,
        earlier: Option<&Evaluation>,
    ) -> Result<Evaluation> {
        let energies = apply(self.base, self.parameters, &self.values(unknowns), ALL_DIGITS)?;
        let (nearby, penalties) =
            earlier.map(|near| (near.prediction.nearby(), &near.penalties)).unzip();
        let prediction =
            self.plan.predict(&energies, self.parameters, &nearby.unwrap_or_default())?;
        let penalties = self.margin.penalties(&energies, self.parameters, penalties);
        let (measured, places, count) =
            (prediction.values.len(), prediction.excesses.len(), unknowns.len());
        let mut rows =
            DMatrix::zeros(measured + places + count + penalties.residuals.len(), count + 1);
        for (index, residual) in (measured + places + count..).zip(&penalties.residuals) {
            rows.set_row(index, &residual.transpose());
        }
        for (index, (value, measurement)) in
            prediction.values.iter().zip(self.plan.measurements).enumerate()
        {
            rows.set_row(index, &(value.transpose() / measurement.uncertainty));
            rows[(index, 0)] -= measurement.value / measurement.uncertainty;
        }
        for (index, excess) in (measured..).zip(&prediction.excesses) {
            if let Some(excess) = excess.as_ref().filter(|excess| excess[0] > -MELT_MARGIN) {
                rows.set_row(index, &(excess.transpose() / MARGIN_SCALE));
                rows[(index, 0)] += MELT_MARGIN / MARGIN_SCALE;
            }
        }
        for (j, parameter) in self.parameters.iter().enumerate() {
            rows.column_mut(j + 1).scale_mut(parameter.width());
            (rows[(measured + places + j, 0)], rows[(measured + places + j, j + 1)]) =
                (unknowns[j], 1.0);
        }
        Ok(Evaluation { unknowns: unknowns.clone(), prediction, penalties, rows })
    }

    /// The best evaluation reached, searched from scratch, and how the search ended.
    pub fn minimize(
        &self,
        start: &[f64],
        report: &mut dyn FnMut(f64),
    ) -> Result<(Evaluation, StopReason)> {
        let distance = |j: usize, _| (start[j] - self.centre[j]) / self.parameters[j].width();
        let mut best = self.evaluate(&DVector::from_fn(start.len(), distance), None)?;
        for _ in 0..MOST_ROUNDS {
            let before = best.cost();
            let (unknowns, rows, mut was_refused) =
                (best.unknowns.clone(), best.rows.clone(), false);
            let method =
                LevenbergMarquardt::new().with_patience(PATIENCE).with_ftol(SETTLED / 100.0);
            let (_, reason) = minimize(method.with_stepbound(0.1), unknowns, rows, |unknowns| {
                let trial = self.evaluate(unknowns, Some(&best)).ok();
                was_refused |= trial
                    .as_ref()
                    .is_none_or(|trial| trial.penalties.lost() > best.penalties.lost());
                let rows = trial.as_ref().map(|trial| trial.rows.clone());
                if let Some(better) = trial.filter(|trial| trial.cost() < best.cost()) {
                    best = better;
                }
                report(best.cost());
                rows
            });
            let is_as_before =
                |best: &Evaluation| (best.cost() - before).abs() <= SETTLED * (1.0 + before);
            // A round that gained nothing is still where the last search from scratch was.
            if !is_as_before(&best) {
                best = self.evaluate(&best.unknowns, None)?;
            }
            if !is_as_before(&best) {
                continue;
            }
            let stop_reason = match StopReason::of(&reason) {
                // At a perfect fit the optimizer runs out of patience among rounding errors.
                StopReason::StillMoving if best.promise() < SETTLED => StopReason::Settled,
                // The optimizer ends on its last good step, so only the gradient tells that it met a wall.
                _ if was_refused && best.promise() > BLOCKED => StopReason::Blocked,
                StopReason::StillMoving => continue,
                StopReason::Settled if best.promise() > 0.5 => StopReason::Stalled,
                other => other,
            };
            return Ok((best, stop_reason));
        }
        Ok((best, StopReason::StillMoving))
    }
}

/// Why a search stopped. An unchanged cost alone does not tell a minimum from a failure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum StopReason {
    Settled,
    StillMoving,
    /// Its steps shrank to nothing against energies that could not be solved.
    Blocked,
    /// Its steps were too short to change the cost, far from a minimum.
    Stalled,
    /// The optimizer met a number that is not finite.
    Failed,
}

impl StopReason {
    fn of(reason: &TerminationReason) -> Self {
        // With this reason, the tolerance is finer than the arithmetic.
        let at_resolution = matches!(reason, TerminationReason::NoImprovementPossible(_));
        match reason {
            TerminationReason::LostPatience => Self::StillMoving,
            _ if reason.was_successful() || at_resolution => Self::Settled,
            _ => Self::Failed,
        }
    }

    pub fn complaint(self) -> Option<&'static str> {
        Some(match self {
            Self::Settled => return None,
            Self::StillMoving => {
                "the search was still moving when it stopped; run it again from the result"
            }
            Self::Blocked => {
                "the search did not converge: it stopped against energies that cannot be solved"
            }
            Self::Stalled => "the search did not converge: it stalled far from a minimum",
            Self::Failed => {
                "the search did not converge: a residual overflowed; check the values and their uncertainties"
            }
        })
    }
}

//! A mistake that our own solver can replay, and the fit of its parameters to a user's answers.

use super::evidence::{Equation, is_enough, least_squares};
use super::replay::Replay;
use crate::base::linear::largest;
use crate::level::solve::State;
use crate::validate::cause::Cause;
use crate::validate::trial::answer::Quantity;
use crate::validate::trial::{Trial, nearest};
use itertools::Itertools;

const MOST_STEPS: usize = 20;

type Edit = dyn Fn(&mut Replay, &Trial, &[f64]) + Send + Sync;
type Wording = dyn Fn(&[f64]) -> Cause + Send + Sync;

pub(super) struct Hypothesis {
    /// Where the fit starts. A parameter that starts above 0 is a limit, and stays above 0.
    start: Vec<f64>,
    edit: Box<Edit>,
    cause: Box<Wording>,
}

/// The minimum that a solver is taken to have found: that nearest to its state, or else the lowest.
fn found(replay: &Replay, trial: &Trial) -> Option<State> {
    let (minima, answer) = (replay.minima().ok()?, trial.answer()?);
    if answer.has_state() { nearest(answer, minima.iter()) } else { minima.first() }.cloned()
}

impl Hypothesis {
    pub fn new(cause: Cause, edit: impl Fn(&mut Replay, &Trial) + Send + Sync + 'static) -> Self {
        Self::fitted(
            Vec::new(),
            move |replay, trial, _| edit(replay, trial),
            move |_| cause.clone(),
        )
    }

    pub fn fitted(
        start: Vec<f64>,
        edit: impl Fn(&mut Replay, &Trial, &[f64]) + Send + Sync + 'static,
        cause: impl Fn(&[f64]) -> Cause + Send + Sync + 'static,
    ) -> Self {
        Self { start, edit: Box::new(edit), cause: Box::new(cause) }
    }

    fn replay(&self, trial: &Trial, parameters: &[f64]) -> Replay {
        let mut replay = Replay::new(trial, trial.problem().model());
        (self.edit)(&mut replay, trial, parameters);
        replay
    }

    /// What one answer says of the next step in the parameters.
    fn linearized(&self, trial: &Trial, parameters: &[f64]) -> Option<Equation> {
        let replay = self.replay(trial, parameters);
        let state = found(&replay, trial)?;
        let slope = |index: usize| {
            let step = if self.start[index] > 0.0 { 1e-4 * parameters[index] } else { 1e-6 };
            let mut moved = parameters.to_vec();
            moved[index] += step;
            let other = self.replay(trial, &moved);
            let change = replay
                .change_to(&other, &state)
                .or_else(|| Some(found(&other, trial)?.g - state.g));
            Some(change? / step)
        };
        Some(Equation {
            factors: (0..parameters.len()).map(slope).collect::<Option<_>>()?,
            target: trial.given(Quantity::G) - state.g,
            leeway: 1.0,
        })
    }

    /// Gauss and Newton's method, on a few more wrong values of g than there are parameters.
    fn fit(&self, trials: &[&Trial]) -> Option<Vec<f64>> {
        let mut parameters = self.start.clone();
        let wrong = trials.iter().filter(|trial| !trial.is_right(Quantity::G));
        let ordinary = wrong.clone().filter(|trial| !trial.is_extreme()).count();
        let count = ordinary.clamp(parameters.len() + 1, 2 * parameters.len() + 1);
        let wrong = wrong.take(count).collect_vec();
        for _ in 0..if parameters.is_empty() { 0 } else { MOST_STEPS } {
            let equations = wrong.iter().map(|trial| self.linearized(trial, &parameters));
            let equations = equations.collect::<Option<Vec<_>>>()?;
            let steps = least_squares(&equations)?;
            for (parameter, step, start) in itertools::izip!(&mut parameters, &steps, &self.start) {
                let least = if *start > 0.0 { *parameter / 30.0 } else { f64::NEG_INFINITY };
                *parameter = (*parameter + step).max(least);
            }
            let gain = largest(equations.iter().map(|equation| equation.at(&steps)));
            let miss = largest(equations.iter().map(|equation| equation.target));
            if gain <= 0.05 * miss + 1e-11 {
                break;
            }
        }
        Some(parameters)
    }

    /// Its cause, if it predicts every answer. A solver may end at any local minimum.
    pub fn confirmed(&self, trials: &[&Trial]) -> Option<Cause> {
        is_enough(trials.iter().map(|trial| trial.evidence()), self.start.len()).then_some(())?;
        let parameters = self.fit(trials)?;
        let predicts = |trial: &&Trial| {
            let replay = self.replay(trial, &parameters);
            let minima = replay.minima().unwrap_or_default();
            minima.iter().any(|state| trial.is_predicted_by(&replay.reported(state)))
        };
        trials.iter().all(predicts).then(|| (self.cause)(&parameters))
    }
}

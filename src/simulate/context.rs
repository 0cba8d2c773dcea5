//! What all phases of a run share.

use super::control::{Clock, Options};
use super::crystal::anneal::Configuration;
use super::path::goal::Goal;
use super::sampler::system::System;
use super::statistics::expansion::Expansion;
use super::statistics::observables::Observables;
use crate::Problem;

/// A configuration contradicts the pressure if it is heavier by this many standard errors.
const CONTRADICTION: f64 = 4.0;
/// In K. A network that coexists with a gas has just the same pressure.
const ROUNDING: f64 = 1e-6;

/// A result, or why the run is not equilibrated.
pub(crate) type Verdict<T> = Result<T, String>;

#[derive(Clone)]
pub(crate) struct Context<'a> {
    pub system: &'a System<'a>,
    pub problem: &'a Problem,
    pub goal: Option<&'a Goal>,
    pub options: &'a Options,
    pub clock: &'a Clock,
    /// The dense networks that annealing has found.
    pub networks: Vec<Configuration>,
}

impl Context<'_> {
    /// What the top rung is brought to. For a thin gas its pressure is above the goal's.
    pub fn sampled_goal(&self) -> Option<Goal> {
        self.goal.map(|goal| goal.sampled(self.system.sites()))
    }

    pub fn observables(&self, state: &Expansion) -> Observables {
        Observables::new(self.system, self.problem, self.goal, state)
    }

    /// Ξ is a sum of positive terms, so ln Ξ = K·L³ is at least μ·N − U of any one configuration.
    /// Results below that of a network, or of one that was `seen`, have missed the stable phase.
    pub fn check_pressure(
        &self,
        seen: &[Configuration],
        values: &Observables,
        errors: &Observables,
    ) -> Verdict<()> {
        let bound = |network: &Configuration| {
            let spread =
                errors.potentials.iter().zip(&network.sample).map(|(error, n)| (error * n).powi(2));
            let doubt = CONTRADICTION * spread.sum::<f64>().sqrt();
            (network.log_weight(self.system, &values.potentials) - doubt) / self.system.sites()
        };
        let heaviest =
            self.networks.iter().chain(seen).map(bound).fold(f64::NEG_INFINITY, f64::max);
        let (k, least) = (values.k, heaviest - self.problem.cell_energy());
        if least > k + CONTRADICTION * errors.k + ROUNDING {
            return Err(format!(
                "the chains are in a metastable phase: they have K = {k:.3e}, but a dense network proves K ≥ {least:.3e} at their potentials"
            ));
        }
        Ok(())
    }
}

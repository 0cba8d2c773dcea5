//! One state's quantities per mole of oxide, in units of RT, with their analytic derivatives.

use crate::base::error::bad_input;
use crate::base::linear::dot;
use crate::level::solve::State;
use crate::level::state::{Change, Response, Sensitivity};
use crate::problem::functional::PAIR_WEIGHT;
use crate::thermo::excess::Excess;
use crate::{Exact, Problem, Result};
use rug::Rational;
use std::cell::OnceCell;

pub(crate) fn silica_fraction(problem: &Problem) -> Result<Exact> {
    let name = problem.model().name();
    problem
        .silica_fraction()
        .ok_or_else(|| bad_input!("melt properties need a binary silicate model, not `{name}`"))
}

/// In g/cm³, if the energies come with a cell volume.
pub(crate) fn density(state: &State, x: f64) -> Option<f64> {
    crate::problem::silicate::density::density(&state.problem().energies, x, state.occupancy)
}

/// h/kT of each link.
pub(crate) fn link_enthalpies(problem: &Problem) -> Vec<f64> {
    let inverse_temperature = problem.inverse_temperature();
    problem.links.iter().map(|link| link.enthalpy * inverse_temperature).collect()
}

/// 6·Σ mass·energy over the links.
pub(crate) fn pair_sum(masses: &[f64], energies: &[f64]) -> f64 {
    PAIR_WEIGHT * dot(masses, energies)
}

/// H/kT per oxygen.
pub(crate) fn enthalpy(state: &State) -> f64 {
    pair_sum(state.link_masses(), &link_enthalpies(state.problem()))
        + state.problem().cell_enthalpy() / state.occupancy
}

pub(crate) struct Molar<'a> {
    pub state: &'a State,
    pub x: f64,
    pub excess: Excess,
    /// Factoring its equations is dear, so that waits until it is needed.
    sensitivity: OnceCell<Option<Sensitivity<'a>>>,
    /// dy/dx, unless the state is a pure oxide.
    direction: Option<[Rational; 3]>,
}

impl<'a> Molar<'a> {
    pub fn new(state: &'a State) -> Result<Self> {
        let x = silica_fraction(state.problem())?;
        let rate = Rational::from(&x.0 + 1).square().recip();
        let direction = (x.0 > 0 && x.0 < 1).then(|| [Rational::new(), rate.clone(), rate * -4]);
        let (problem, x) = (state.problem(), x.to_f64());
        let excess = problem.energies.excess(x, problem.inverse_temperature());
        Ok(Self { state, x, excess, sensitivity: OnceCell::new(), direction })
    }

    /// G/RT.
    pub fn gibbs(&self) -> f64 {
        (1.0 + self.x) * self.state.g + self.excess.gibbs
    }

    /// dg/dx, per oxygen. A pure oxide has none.
    pub fn g_slope(&self) -> Option<f64> {
        Some(self.state.minimum.slope(self.direction.as_ref()?))
    }

    /// d(G/RT)/dx.
    pub fn slope(&self) -> Option<f64> {
        Some(self.state.g + (1.0 + self.x) * self.g_slope()? + self.excess.slope)
    }

    /// d²(G/RT)/dx². G is homogeneous in the oxides, so g's slope drops out of it.
    pub fn curvature(&self) -> Option<f64> {
        Some((1.0 + self.x) * self.by_composition()?.slope + self.excess.curvature)
    }

    pub fn respond(&self, change: &Change) -> Option<Response> {
        let State { minimum, problem, .. } = self.state;
        self.sensitivity.get_or_init(|| minimum.sensitivity(problem)).as_ref()?(change)
    }

    pub fn by_composition(&self) -> Option<Response> {
        self.respond(&Change { fractions: self.direction.as_ref()?, ..Change::default() })
    }

    pub fn by_log_pressure(&self) -> Option<Response> {
        let k = self.state.problem().reduced_pressure().to_f64();
        self.respond(&Change { k, ..Change::default() })
    }

    pub fn by_log_temperature(&self) -> Option<Response> {
        let problem = self.state.problem();
        let energies: Vec<f64> = link_enthalpies(problem).iter().map(|h| -h).collect();
        self.respond(&Change { energies: &energies, k: -problem.cell_enthalpy(), fractions: &[] })
    }
}

//! One state's quantities, each with its exact gradient by the parameters.
//!
//! g's derivatives by the energies and by K are the link masses and the volume. By the symmetry
//! of second derivatives, one response of the state then serves all parameters.

use super::data::Quantity;
use super::parameter::{Parameter, Part, in_kelvin};
use crate::level::solve::State;
use crate::level::state::{Change, Response};
use crate::problem::functional::PAIR_WEIGHT;
use crate::thermo::excess::Excess;
use crate::thermo::molar::{Molar, density, enthalpy};
use crate::thermo::structure::oxygen_kinds;
use crate::{Error, Result};
use nalgebra::DVector;
use std::cell::OnceCell;

/// A number, followed by its derivative by each parameter. Sums and multiples of these are right.
pub(super) type Jet = DVector<f64>;

pub(super) fn jet(value: f64, derivatives: impl Iterator<Item = f64>) -> Jet {
    Vec::from_iter(std::iter::once(value).chain(derivatives)).into()
}

fn finite(response: Option<Response>) -> Result<Response> {
    response.ok_or_else(|| Error::NotConverged("a state has an infinite derivative".into()))
}

/// Quantities are per oxygen, and energies in kT.
pub(super) struct Local<'a> {
    molar: Molar<'a>,
    parameters: &'a [Parameter],
    /// Each serves several quantities.
    slope: OnceCell<Result<Jet>>,
    tetrahedra: OnceCell<Result<[Jet; 5]>>,
}

impl<'a> Local<'a> {
    pub fn new(state: &'a State, parameters: &'a [Parameter]) -> Result<Self> {
        let (slope, tetrahedra) = Default::default();
        Ok(Self { molar: Molar::new(state)?, parameters, slope, tetrahedra })
    }

    /// By parameter: the change of g that these masses and this volume give.
    fn rates(&self, masses: &[f64], volume: f64) -> Vec<f64> {
        let problem = self.molar.state.problem();
        let mut by_class = DVector::zeros(problem.model().diagonal_classes().len());
        problem.links.iter().zip(masses).for_each(|(link, mass)| by_class[link.class] += mass);
        let rate = |parameter: &Parameter| {
            let [scale, k] = parameter.effect(problem);
            PAIR_WEIGHT * scale * parameter.rates.dot(&by_class) + k * volume
        };
        self.parameters.iter().map(rate).collect()
    }

    /// The state's response to one unit of a parameter.
    fn response_to(&self, parameter: &Parameter) -> Result<Response> {
        let problem = self.molar.state.problem();
        let [scale, k] = parameter.effect(problem);
        let energies =
            Vec::from_iter(problem.links.iter().map(|link| scale * parameter.rates[link.class]));
        finite(self.molar.respond(&Change { energies: &energies, k, fractions: &[] }))
    }

    fn along(&self, response: Option<Response>) -> Result<Vec<f64>> {
        finite(response).map(|response| self.rates(&response.link_masses, response.volume))
    }

    pub fn g(&self) -> Jet {
        let state = self.molar.state;
        jet(state.g, self.rates(state.link_masses(), state.occupancy.recip()).into_iter())
    }

    /// dg/dx; zero for a pure oxide.
    fn slope(&self) -> Result<Jet> {
        let Some(slope) = self.molar.g_slope() else {
            return Ok(Jet::zeros(self.parameters.len() + 1));
        };
        Ok(jet(slope, self.along(self.molar.by_composition())?.into_iter()))
    }

    fn enthalpy(&self) -> Result<Jet> {
        let (g, heating) = (self.g(), self.along(self.molar.by_log_temperature())?);
        let rate = |(j, parameter): (usize, &Parameter)| {
            (if parameter.part == Part::Entropy { 0.0 } else { g[j + 1] }) - heating[j]
        };
        Ok(jet(enthalpy(self.molar.state), self.parameters.iter().enumerate().map(rate)))
    }

    /// The logarithm of the lattice sites per oxygen.
    pub fn log_volume(&self) -> Result<Jet> {
        let occupancy = self.molar.state.occupancy;
        let squeezing = self.along(self.molar.respond(&Change { k: 1.0, ..Change::default() }))?;
        Ok(jet(-occupancy.ln(), squeezing.into_iter().map(|rate| rate * occupancy)))
    }

    /// The share of free oxygen, which is g's derivative by the energy of that kind.
    pub fn free_oxygen(&self) -> Result<Jet> {
        let state = self.molar.state;
        let entropy = Parameter::parse(&state.problem().energies, "site.FO.s")?;
        let rates = self.along(Some(self.response_to(&entropy)?))?;
        let rates = rates.into_iter().map(|rate| -rate / in_kelvin());
        Ok(jet(oxygen_kinds(state)[0], rates))
    }

    /// In g/cm³.
    pub fn density(&self) -> Result<Jet> {
        let (state, log_volume) = (self.molar.state, self.log_volume()?);
        let rho = density(state, self.molar.x).unwrap_or(f64::NAN);
        let rate = |(j, parameter): (usize, &Parameter)| {
            let of_cell = (parameter.part == Part::Volume)
                .then(|| parameter.value_in(&state.problem().energies).recip());
            -rho * (log_volume[j + 1] + of_cell.unwrap_or(0.0))
        };
        Ok(jet(rho, self.parameters.iter().enumerate().map(rate)))
    }

    /// Qⁿ is no derivative of g, so it takes a response for each parameter.
    fn tetrahedra(&self) -> Result<[Jet; 5]> {
        let lacking =
            || Error::Input("Qⁿ needs some SiO2, and the polyhedron approximation".into());
        let shares = self.molar.state.qn().ok_or_else(lacking)?;
        let response = |parameter| self.response_to(parameter)?.qn.ok_or_else(lacking);
        let responses = self.parameters.iter().map(response).collect::<Result<Vec<_>>>()?;
        Ok(std::array::from_fn(|n| jet(shares[n], responses.iter().map(|response| response[n]))))
    }

    /// Potentials and energies are in RT for each mole of oxide, and not yet counted from the pure oxides.
    pub fn quantity(&self, quantity: Quantity) -> Result<Jet> {
        let (x, problem) = (self.molar.x, self.molar.state.problem());
        let excess = |of: &dyn Fn(Excess) -> f64| {
            let kelvin = problem.physical().map_or(f64::NAN, |(kelvin, _)| kelvin.to_f64());
            let rates = self.parameters.iter().map(|parameter| of(parameter.on_excess(x, kelvin)));
            jet(of(self.molar.excess), rates)
        };
        let slope = || self.slope.get_or_init(|| self.slope()).clone();
        Ok(match quantity {
            Quantity::Density => self.density()?,
            Quantity::LogActivitySiO2 => {
                self.g() * 2.0 + slope()? * (1.0 - x * x) + excess(&|term| term.potentials(x)[0])
            }
            Quantity::LogActivityM2O => {
                self.g() - slope()? * (x * (1.0 + x)) + excess(&|term| term.potentials(x)[1])
            }
            Quantity::GibbsMixing => self.g() * (1.0 + x) + excess(&|term| term.gibbs),
            Quantity::EnthalpyMixing => {
                self.enthalpy()? * (1.0 + x) + excess(&|term| term.enthalpy)
            }
            share => {
                let shares = self.tetrahedra.get_or_init(|| self.tetrahedra()).clone()?;
                shares[share.bridges().unwrap_or_default()].clone()
            }
        })
    }
}

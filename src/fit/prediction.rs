//! The model's value for each measurement, with its exact gradient by the parameters.

use super::data::{Measurement, Quantity};
use super::parameter::{Parameter, Part};
use crate::number::nearest_f64;
use crate::solve::{Phase, Solution, State, follow, solve};
use crate::state::Response;
use crate::thermo::molar::{Molar, density, enthalpy, pair_sum};
use crate::{Composition, Conditions, Energies, Error, Exact, Problem, Result, units};
use nalgebra::DVector;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::f64::consts::LN_10;

/// A number, followed by its derivative by each parameter. Sums and multiples of these are right.
pub(super) type Jet = DVector<f64>;

/// x, T and P.
type Place = [Exact; 3];

/// The states that a set of measurements needs, each once.
pub(super) struct Plan<'a> {
    pub measurements: &'a [Measurement],
    pub places: Vec<Place>,
    /// For each measurement: its own place, and those of pure SiO2 and pure M2O if it needs them.
    uses: Vec<[Option<usize>; 3]>,
}

/// One place's quantities per oxygen, in kT. Those that no measurement needs are not computed.
struct Local {
    x: f64,
    g: Jet,
    /// dg/dx; zero for a pure oxide.
    slope: Jet,
    enthalpy: Jet,
    density: Jet,
    /// g less that of the lowest state that is no melt.
    excess: Option<Jet>,
}

pub(super) struct Prediction {
    pub solutions: Vec<Solution>,
    /// By measurement.
    pub values: Vec<Jet>,
    /// By place: how far its melt lies above the lowest state of another kind, if it has both.
    pub excesses: Vec<Option<Jet>>,
}

/// Whether a melt is wanted here. Pure M2O is only a reference, and may be in any state.
pub(super) fn wants_melt(solution: &Solution) -> bool {
    solution.lowest().problem().composition().fractions()[1].0 > 0
}

/// The state that a measurement is compared with: the lowest melt, if there is one.
pub(super) fn melt(solution: &Solution) -> &State {
    let melt = solution.minima().iter().find(|state| state.phase == Phase::Melt);
    melt.filter(|_| wants_melt(solution)).unwrap_or(solution.lowest())
}

fn has_wanted_state(solution: &Solution) -> bool {
    !wants_melt(solution) || melt(solution).phase == Phase::Melt
}

/// The lowest state that is no melt, where there is a melt to compare it with.
fn rival(solution: &Solution) -> Option<&State> {
    let rival = solution.minima().iter().find(|state| state.phase != Phase::Melt)?;
    (wants_melt(solution) && has_wanted_state(solution)).then_some(rival)
}

/// The minima that a step could bring into play. The others wait for the next search from scratch.
fn contenders(solution: &Solution) -> Vec<State> {
    /// In kT above the melt.
    const IN_REACH: f64 = 0.25;
    let is_near = |state: &&State| state.g < melt(solution).g + IN_REACH;
    solution.minima().iter().filter(is_near).cloned().collect()
}

fn jet(value: f64, parameters: &[Parameter], derivative: &dyn Fn(&Parameter) -> f64) -> Jet {
    let entries = std::iter::once(value).chain(parameters.iter().map(derivative));
    Jet::from_iterator(parameters.len() + 1, entries)
}

/// G/RT and H/RT of a reference state that the energies fix.
fn reference(energies: &Energies, oxide: usize, kelvin: f64, parameters: &[Parameter]) -> [Jet; 2] {
    let [gibbs, enthalpy] = energies.reference(oxide, kelvin.recip()).unwrap_or_default();
    let unit = 1000.0 / nearest_f64(&units::gas_constant());
    let rate = |parameter: &Parameter, by_entropy: f64| match parameter.part {
        Part::Enthalpy if parameter.sets_reference(oxide) => unit / kelvin,
        Part::Entropy if parameter.sets_reference(oxide) => by_entropy,
        _ => 0.0,
    };
    [jet(gibbs, parameters, &|p| rate(p, -unit)), jet(enthalpy, parameters, &|p| rate(p, 0.0))]
}

impl Local {
    /// g's derivatives by the energies and by K are the link masses and the volume. By the
    /// symmetry of second derivatives, one response then serves all parameters.
    fn new(
        solution: &Solution,
        parameters: &[Parameter],
        measured: &BTreeSet<Quantity>,
    ) -> Result<Self> {
        let molar = Molar::new(melt(solution))?;
        let (state, problem) = (molar.state, molar.state.problem());
        let (k, coldness) = (state.problem().k.to_f64(), problem.coldness());
        let volume = |parameter: &Parameter| parameter.value_in(&problem.energies);
        let rate = |parameter: &Parameter, masses: &[f64], sites: f64| match parameter.part {
            Part::Enthalpy => pair_sum(masses, &parameter.rates) * coldness,
            Part::Entropy => -pair_sum(masses, &parameter.rates),
            Part::Volume => sites * k / volume(parameter),
        };
        let jet =
            |value: f64, derivative: &dyn Fn(&Parameter) -> f64| jet(value, parameters, derivative);
        let g_of = |state: &State, masses: &[f64]| {
            jet(state.g, &|parameter| rate(parameter, masses, state.occupancy.recip()))
        };
        let along = |parameter: &Parameter, response: &Response| {
            rate(parameter, &response.link_masses, response.volume)
        };
        let infinite = || Error::NotConverged("a state has an infinite derivative".into());
        let masses = state.link_masses();
        let g = g_of(state, &masses);
        let mut local = Self {
            x: molar.x,
            slope: jet(0.0, &|_| 0.0),
            enthalpy: jet(f64::NAN, &|_| f64::NAN),
            density: jet(f64::NAN, &|_| f64::NAN),
            excess: rival(solution).map(|rival| &g - g_of(rival, &rival.link_masses())),
            g,
        };
        let is_activity = |quantity: &Quantity| {
            matches!(quantity, Quantity::LogActivityM2O | Quantity::LogActivitySiO2)
        };
        if let Some(slope) = molar.g_slope().filter(|_| measured.iter().any(is_activity)) {
            let mixing = molar.by_composition().ok_or_else(infinite)?;
            local.slope = jet(slope, &|p| along(p, &mixing));
        }
        if measured.contains(&Quantity::EnthalpyMixing) {
            let heating = molar.by_log_temperature().ok_or_else(infinite)?;
            let direct = |p: &Parameter| {
                if p.part == Part::Entropy {
                    0.0
                } else {
                    rate(p, &masses, state.occupancy.recip())
                }
            };
            local.enthalpy = jet(enthalpy(state), &|p| direct(p) - along(p, &heating));
        }
        if measured.contains(&Quantity::Density) {
            let (rho, squeezing) =
                density(state, molar.x).zip(molar.by_log_pressure()).ok_or_else(infinite)?;
            let cell = |p: &Parameter| if p.part == Part::Volume { volume(p).recip() } else { 0.0 };
            local.density =
                jet(rho, &|p| -rho * (along(p, &squeezing) / k * state.occupancy + cell(p)));
        }
        Ok(local)
    }
}

impl<'a> Plan<'a> {
    /// An oxide whose reference state the energies fix needs no place.
    pub fn new(measurements: &'a [Measurement], energies: &Energies) -> Self {
        let solved = [0, 1].map(|oxide| energies.reference(oxide, 0.0).is_none());
        let needs = |m: &Measurement| {
            let (silica, metal_oxide) = match m.quantity {
                Quantity::Density => (false, false),
                Quantity::LogActivityM2O => (false, true),
                Quantity::LogActivitySiO2 => (true, false),
                Quantity::GibbsMixing | Quantity::EnthalpyMixing => (true, true),
            };
            let compositions = [
                Some(m.x.clone()),
                (silica && solved[0]).then(|| 1.into()),
                (metal_oxide && solved[1]).then(|| 0.into()),
            ];
            compositions.map(|x| Some([x?, m.kelvin.clone(), m.pascal.clone()]))
        };
        let mut places: Vec<Place> = measurements.iter().flat_map(needs).flatten().collect();
        places.sort();
        places.dedup();
        let uses = measurements
            .iter()
            .map(|m| needs(m).map(|place| places.binary_search(&place?).ok()))
            .collect();
        Self { measurements, places, uses }
    }

    /// Follows the minima of `earlier` where it is given, and else searches from scratch.
    pub fn predict(
        &self,
        energies: &Energies,
        parameters: &[Parameter],
        earlier: Option<&Prediction>,
    ) -> Result<Prediction> {
        let measured = self.measurements.iter().map(|m| m.quantity).collect();
        let at = |(index, [x, kelvin, pascal]): (usize, &Place)| {
            let conditions =
                Conditions::Physical { kelvin: kelvin.clone(), pascal: pascal.clone() };
            let problem = Problem::new(energies, Composition::silica_fraction(x)?, conditions)?
                .with_level(energies.0.calibration.level())?;
            let followed = earlier
                .and_then(|earlier| follow(&problem, &contenders(&earlier.solutions[index]), &[]));
            let solution = followed.filter(has_wanted_state).map_or_else(|| solve(&problem), Ok)?;
            Ok((Local::new(&solution, parameters, &measured)?, solution))
        };
        let results: Vec<Result<_>> = self.places.par_iter().enumerate().map(at).collect();
        let (locals, solutions): (Vec<Local>, Vec<Solution>) =
            results.into_iter().collect::<Result<_>>()?;
        let value = |(measurement, uses): (&Measurement, &[Option<usize>; 3])| {
            let (own, kelvin) =
                (&locals[uses[0].expect("a measurement has a place")], measurement.kelvin.to_f64());
            let (x, kilojoules) = (own.x, nearest_f64(&units::gas_constant()) * kelvin / 1000.0);
            // G/RT and H/RT of a mole of a pure oxide.
            let pure = |oxide: usize| match uses[oxide + 1].map(|place| &locals[place]) {
                Some(local) => [&local.g, &local.enthalpy].map(|jet| jet * (1.0 + local.x)),
                None => reference(energies, oxide, kelvin, parameters),
            };
            let mixing = |own: &Jet, which: usize| {
                (own * (1.0 + x) - &pure(0)[which] * x - &pure(1)[which] * (1.0 - x)) * kilojoules
            };
            match measurement.quantity {
                Quantity::Density => own.density.clone(),
                Quantity::LogActivityM2O => {
                    (&own.g - &own.slope * (x * (1.0 + x)) - &pure(1)[0]) / LN_10
                }
                Quantity::LogActivitySiO2 => {
                    (&own.g * 2.0 + &own.slope * (1.0 - x * x) - &pure(0)[0]) / LN_10
                }
                Quantity::GibbsMixing => mixing(&own.g, 0),
                Quantity::EnthalpyMixing => mixing(&own.enthalpy, 1),
            }
        };
        let values = self.measurements.iter().zip(&self.uses).map(value).collect();
        Ok(Prediction {
            solutions,
            values,
            excesses: locals.into_iter().map(|local| local.excess).collect(),
        })
    }
}

/// The value of each measurement in the lowest melt that these energies give, under the
/// symmetry of their fit.
pub fn predict(energies: &Energies, measurements: &[Measurement]) -> Result<Vec<f64>> {
    Ok(Plan::new(measurements, energies)
        .predict(energies, &[], None)?
        .values
        .iter()
        .map(|value| value[0])
        .collect())
}

#[cfg(test)]
mod tests {
    use super::super::parameter::apply;
    use super::super::{Options, parse_measurements};
    use super::*;

    #[test]
    fn gradients_match_central_differences() {
        let base = Options::new(&crate::Model::built_in("silicate").unwrap(), "Na").unwrap().start;
        let table = "x,T_K,P_GPa,density,a_M2O,a_SiO2,gibbs_mixing_kJ_mol,enthalpy_mixing_kJ_mol\n0.6,1500,0.5,2,1,1,0,0";
        let (measurements, _) = parse_measurements(table, "table", "Na").unwrap();
        let names = [
            "cell_volume",
            "site.NBO.h",
            "contact.BO-NBO.s",
            "shared.BO-NBO.h",
            "reference.M2O.h",
            "reference.M2O.s",
        ];
        let parameters = Parameter::parse_all(&base, &names.map(String::from)).unwrap();
        let values = |shifted: usize, shift: f64| {
            let mut values = [6.0, -40.0, -0.001, -3.0, 10.0, 0.01];
            values[shifted] += shift;
            let energies = apply(&base, &parameters, &values, 17).unwrap();
            Plan::new(&measurements, &energies)
                .predict(&energies, &parameters, None)
                .unwrap()
                .values
        };
        for (j, parameter) in parameters.iter().enumerate() {
            let step = 1e-6 * parameter.width();
            for ((at, above), below) in
                values(j, 0.0).iter().zip(values(j, step)).zip(values(j, -step))
            {
                approx::assert_relative_eq!(
                    at[j + 1],
                    (above[0] - below[0]) / (2.0 * step),
                    epsilon = 1e-7,
                    max_relative = 1e-6
                );
            }
        }
    }
}

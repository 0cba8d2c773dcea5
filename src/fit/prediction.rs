//! The model's value for each measurement, with its exact gradient by the parameters.

use super::data::{Measurement, Quantity};
use super::local::{Jet, Local, jet};
use super::parameter::{Parameter, in_kelvin};
use crate::level::solve::{Phase, Solution, State, follow, solve, sweep};
use crate::problem::energy::Excess;
use crate::{Composition, Conditions, Energies, Exact, Problem, Result};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::f64::consts::LN_10;

/// x, T and P.
pub(super) type Place = [Exact; 3];

/// The states that a set of measurements needs, each once.
pub(super) struct Plan<'a> {
    pub measurements: &'a [Measurement],
    pub places: Vec<Place>,
    /// For each measurement: its own place, and those of pure SiO2 and pure M2O if it needs them.
    uses: Vec<[Option<usize>; 3]>,
    /// By place: the quantities that are measured there, or that refer to it.
    wanted: Vec<BTreeSet<Quantity>>,
}

/// One place's quantities, as [`Local`] gives them. Those that no measurement needs are left out.
struct Values {
    x: f64,
    g: Jet,
    slope: Jet,
    enthalpy: Jet,
    density: Jet,
    tetrahedra: Vec<Jet>,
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

impl Prediction {
    /// For a [`Plan::predict`] that follows it.
    pub fn nearby(&self) -> Vec<Option<&Solution>> {
        self.solutions.iter().map(Some).collect()
    }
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

/// The problem at one place, at the level and on the branch that the energies were fitted for.
pub(super) fn posed(energies: &Energies, [x, kelvin, pascal]: &Place) -> Result<Problem> {
    let conditions = Conditions::Physical { kelvin: kelvin.clone(), pascal: pascal.clone() };
    let level = energies.0.calibration.level().narrowed(energies.branch());
    Problem::new(energies, Composition::silica_fraction(x)?, conditions)?.with_level(level)
}

/// Follows the minima of `earlier` where it is given and leads to a melt, and else searches.
pub(super) fn solved(problem: &Problem, earlier: Option<&Solution>) -> Result<Solution> {
    let followed = earlier.and_then(|earlier| follow(problem, &contenders(earlier), &[]));
    followed.filter(has_wanted_state).map_or_else(|| solve(problem), Ok)
}

/// G/RT and H/RT of a reference state that the energies fix.
fn reference(energies: &Energies, oxide: usize, kelvin: f64, parameters: &[Parameter]) -> [Jet; 2] {
    let values = energies.reference(oxide, kelvin.recip()).unwrap_or_default();
    let rates = || parameters.iter().map(|parameter| parameter.on_reference(oxide, kelvin));
    [0, 1].map(|which| jet(values[which], rates().map(|rates| rates[which])))
}

impl Values {
    fn new(
        solution: &Solution,
        x: f64,
        parameters: &[Parameter],
        wanted: &BTreeSet<Quantity>,
    ) -> Result<Self> {
        let local = Local::new(melt(solution), parameters)?;
        let if_wanted = |quantities: &[Quantity], of: &dyn Fn() -> Result<Jet>| {
            let is_wanted = quantities.iter().any(|quantity| wanted.contains(quantity));
            if is_wanted { of() } else { Ok(Jet::from_element(parameters.len() + 1, f64::NAN)) }
        };
        let has_tetrahedra = wanted.iter().any(|quantity| quantity.bridges().is_some());
        let (g, rival) =
            (local.g(), rival(solution).map(|state| Local::new(state, parameters)).transpose()?);
        Ok(Self {
            x,
            slope: if_wanted(&[Quantity::LogActivityM2O, Quantity::LogActivitySiO2], &|| {
                local.slope()
            })?,
            enthalpy: if_wanted(&[Quantity::EnthalpyMixing], &|| local.enthalpy())?,
            density: if_wanted(&[Quantity::Density], &|| local.density())?,
            tetrahedra: if has_tetrahedra { local.tetrahedra()?.into() } else { Vec::new() },
            excess: rival.map(|rival| &g - rival.g()),
            g,
        })
    }
}

impl<'a> Plan<'a> {
    /// An oxide whose reference state the energies fix needs no place.
    pub fn new(measurements: &'a [Measurement], energies: &Energies) -> Self {
        let solved = [0, 1].map(|oxide| energies.reference(oxide, 0.0).is_none());
        let needs = |m: &Measurement| {
            let (silica, metal_oxide) = match m.quantity {
                Quantity::LogActivityM2O => (false, true),
                Quantity::LogActivitySiO2 => (true, false),
                Quantity::GibbsMixing | Quantity::EnthalpyMixing => (true, true),
                _ => (false, false),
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
        let uses: Vec<[Option<usize>; 3]> = measurements
            .iter()
            .map(|m| needs(m).map(|place| places.binary_search(&place?).ok()))
            .collect();
        let mut wanted = vec![BTreeSet::new(); places.len()];
        for (measurement, uses) in measurements.iter().zip(&uses) {
            uses.iter().flatten().for_each(|&place| _ = wanted[place].insert(measurement.quantity));
        }
        Self { measurements, places, uses, wanted }
    }

    /// `nearby` is empty for a search from scratch. Otherwise it has, by place, any solution to follow.
    pub fn predict(
        &self,
        energies: &Energies,
        parameters: &[Parameter],
        nearby: &[Option<&Solution>],
    ) -> Result<Prediction> {
        let problems = self.places.iter().map(|place| posed(energies, place));
        let problems = problems.collect::<Result<Vec<_>>>()?;
        let solutions = match nearby {
            [] => sweep(&problems),
            _ => problems
                .par_iter()
                .zip(nearby)
                .map(|(problem, near)| solved(problem, *near))
                .collect(),
        };
        let at = |(index, solution): (usize, Result<Solution>)| {
            let [x, kelvin, _] = &self.places[index];
            let solution = solution.map_err(|error| error.at(format!("at x = {x}, {kelvin} K")))?;
            Ok((Values::new(&solution, x.to_f64(), parameters, &self.wanted[index])?, solution))
        };
        let results: Vec<Result<_>> = solutions.into_par_iter().enumerate().map(at).collect();
        let (locals, solutions): (Vec<Values>, Vec<Solution>) =
            results.into_iter().collect::<Result<_>>()?;
        let value = |(measurement, uses): (&Measurement, &[Option<usize>; 3])| {
            let (melt, kelvin) =
                (&locals[uses[0].expect("a measurement has a place")], measurement.kelvin.to_f64());
            let (x, kilojoules) = (melt.x, kelvin / in_kelvin());
            // G/RT and H/RT of a mole of a pure oxide.
            let pure = |oxide: usize| match uses[oxide + 1].map(|place| &locals[place]) {
                Some(local) => [&local.g, &local.enthalpy].map(|jet| jet * (1.0 + local.x)),
                None => reference(energies, oxide, kelvin, parameters),
            };
            let excess = |of: &dyn Fn(Excess) -> f64| {
                let rates = parameters.iter().map(|parameter| of(parameter.on_excess(x, kelvin)));
                jet(of(energies.excess(x, kelvin.recip())), rates)
            };
            let log_activity = |oxide: usize, of_lattice: Jet| {
                (of_lattice + excess(&|excess| excess.potentials(x)[oxide]) - &pure(oxide)[0])
                    / LN_10
            };
            let mixing = |of_melt: &Jet, which: usize| {
                let whole =
                    of_melt * (1.0 + x) + excess(&|excess| [excess.gibbs, excess.enthalpy][which]);
                (whole - &pure(0)[which] * x - &pure(1)[which] * (1.0 - x)) * kilojoules
            };
            match measurement.quantity {
                Quantity::Density => melt.density.clone(),
                Quantity::LogActivityM2O => {
                    log_activity(1, &melt.g - &melt.slope * (x * (1.0 + x)))
                }
                Quantity::LogActivitySiO2 => {
                    log_activity(0, &melt.g * 2.0 + &melt.slope * (1.0 - x * x))
                }
                Quantity::GibbsMixing => mixing(&melt.g, 0),
                Quantity::EnthalpyMixing => mixing(&melt.enthalpy, 1),
                tetrahedra => melt.tetrahedra[tetrahedra.bridges().unwrap_or_default()].clone(),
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

/// The value of each measurement in the lowest melt that these energies give, at the level
/// of their fit.
pub fn predict(energies: &Energies, measurements: &[Measurement]) -> Result<Vec<f64>> {
    let prediction = Plan::new(measurements, energies).predict(energies, &[], &[])?;
    Ok(prediction.values.iter().map(|value| value[0]).collect())
}

#[cfg(test)]
mod tests {
    use super::super::Options;
    use super::super::parameter::apply;
    use super::*;

    #[test]
    fn gradients_match_central_differences() {
        let model = crate::Model::built_in("silicate").unwrap();
        let face = Options::new(&model, "Na").unwrap();
        assert_gradients(
            &face.clone().with_approximation(crate::Approximation::Polyhedron).unwrap(),
        );
        assert_gradients(&face);
    }

    fn assert_gradients(options: &Options) {
        let table = "x,T_K,P_GPa,density,a_M2O,a_SiO2,gibbs_mixing_kJ_mol,enthalpy_mixing_kJ_mol,Q2,Q3\n\
            0.6,1500,0.5,2,1,1,0,0,0.3,0.6";
        let (base, (measurements, _)) =
            (&options.start, options.parse_measurements(table, "table").unwrap());
        let names = [
            "cell_volume",
            "cell_energy.h",
            "cell_energy.s",
            "site.NBO.h",
            "contact.BO-NBO.s",
            "shared.BO-NBO.h",
            "reference.M2O.h",
            "reference.M2O.s",
            "excess.1.h",
            "excess.5.s",
        ];
        let parameters = Parameter::parse_all(base, &names.map(String::from)).unwrap();
        let values = |shifted: usize, shift: f64| {
            let mut values = [6.0, 0.4, -1e-4, -40.0, -0.001, -3.0, 10.0, 0.01, 8.0, 0.01];
            values[shifted] += shift;
            let energies = apply(base, &parameters, &values, 17).unwrap();
            Plan::new(&measurements, &energies).predict(&energies, &parameters, &[]).unwrap().values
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

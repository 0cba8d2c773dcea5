//! The model's value for each measurement, with its exact gradient by the parameters.

use super::data::{Measurement, Quantity};
use super::local::{Jet, Local, jet};
use super::parameter::{Parameter, in_kelvin};
use crate::base::error::in_order;
use crate::level::Effort;
use crate::level::solve::{Phase, Solution, State, follow, solve, sweep_with};
use crate::{Composition, Conditions, Energies, Exact, Problem, Result};
use itertools::Itertools;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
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
    let level = energies.calibration().level().narrowed(energies.branch());
    Problem::new(energies, Composition::silica_fraction(x)?, conditions)?.with_level(level)
}

/// Follows the minima of `earlier` where it is given and leads to a melt, and else searches.
pub(super) fn solved(problem: &Problem, earlier: Option<&Solution>) -> Result<Solution> {
    let followed = earlier.and_then(|earlier| follow(problem, &contenders(earlier), &[]));
    followed.filter(has_wanted_state).map_or_else(|| solve(problem), Ok)
}

/// The moles of pure SiO2 and M2O that a quantity is counted from.
fn references(quantity: Quantity, x: f64) -> [Option<f64>; 2] {
    match quantity {
        Quantity::LogActivitySiO2 => [Some(1.0), None],
        Quantity::LogActivityM2O => [None, Some(1.0)],
        Quantity::GibbsMixing | Quantity::EnthalpyMixing => [Some(x), Some(1.0 - x)],
        _ => [None, None],
    }
}

/// What [`Local::quantity`] would give for the reference state of an oxide that the energies fix.
fn given_liquid(energies: &Energies, oxide: usize, m: &Measurement, free: &[Parameter]) -> Jet {
    let (kelvin, which) = (m.kelvin.to_f64(), usize::from(m.quantity == Quantity::EnthalpyMixing));
    let values = energies.reference(oxide, kelvin.recip()).unwrap_or_default();
    jet(values[which], free.iter().map(|parameter| parameter.on_reference(oxide, kelvin)[which]))
}

impl<'a> Plan<'a> {
    /// An oxide whose reference state the energies fix needs no place.
    pub fn new(measurements: &'a [Measurement], energies: &Energies) -> Self {
        let needs = |m: &Measurement| {
            let pure = |oxide: usize, x: i32| {
                let is_solved = energies.reference(oxide, 0.0).is_none();
                references(m.quantity, 0.0)[oxide].filter(|_| is_solved).map(|_| x.into())
            };
            let compositions = [Some(m.x.clone()), pure(0, 1), pure(1, 0)];
            compositions.map(|x| Some([x?, m.kelvin.clone(), m.pascal.clone()]))
        };
        let places = Vec::from_iter(measurements.iter().flat_map(needs).flatten().sorted().dedup());
        let index = |place: Option<Place>| places.binary_search(&place?).ok();
        let uses = Vec::from_iter(measurements.iter().map(|m| needs(m).map(index)));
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
        let followed =
            problems.par_iter().zip(nearby).map(|(problem, near)| solved(problem, *near));
        let solutions = if nearby.is_empty() {
            sweep_with(&problems, Effort::Full)
        } else {
            followed.collect()
        };
        let at = |(index, solution): (usize, Result<Solution>)| {
            let [x, kelvin, _] = &self.places[index];
            let solution = solution.map_err(|error| error.at(format!("at x = {x}, {kelvin} K")))?;
            let (local, mut values) = (Local::new(melt(&solution), parameters)?, BTreeMap::new());
            for &quantity in &self.wanted[index] {
                values.insert(quantity, local.quantity(quantity)?);
            }
            let rival = rival(&solution).map(|state| Local::new(state, parameters)).transpose()?;
            let excess = rival.map(|rival| local.g() - rival.g());
            drop(local);
            Ok((values, excess, solution))
        };
        let (by_place, excesses, solutions): (Vec<_>, _, _) =
            in_order(solutions.into_par_iter().enumerate().map(at))?.into_iter().multiunzip();
        let value = |(m, uses): (&Measurement, &[Option<usize>; 3])| {
            let [melt, pure @ ..] = uses.map(|place| Some(by_place[place?][&m.quantity].clone()));
            let mut value = melt.expect("a measurement has a place");
            for (oxide, moles) in references(m.quantity, m.x.to_f64()).into_iter().enumerate() {
                let Some(moles) = moles else { continue };
                let given = || given_liquid(energies, oxide, m, parameters);
                value -= pure[oxide].clone().unwrap_or_else(given) * moles;
            }
            match m.quantity {
                Quantity::LogActivitySiO2 | Quantity::LogActivityM2O => value / LN_10,
                Quantity::GibbsMixing | Quantity::EnthalpyMixing => {
                    value * (m.kelvin.to_f64() / in_kelvin())
                }
                _ => value,
            }
        };
        let values = self.measurements.iter().zip(&self.uses).map(value).collect();
        Ok(Prediction { solutions, values, excesses })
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
        let polyhedron = Options::new(&model, "Na").unwrap();
        assert_gradients(&polyhedron);
        assert_gradients(&polyhedron.with_approximation(crate::Approximation::Face).unwrap());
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
            let [at, above, below] = [0.0, step, -step].map(|shift| values(j, shift));
            for (at, above, below) in itertools::izip!(at, above, below) {
                let slope = (above[0] - below[0]) / (2.0 * step);
                approx::assert_relative_eq!(at[j + 1], slope, epsilon = 1e-7, max_relative = 1e-6);
            }
        }
    }
}

//! Our own values for a row of a user's table: in `f64`, with their error, and to more digits.

use super::judgement::ABSOLUTE_FLOOR;
use crate::base::record::{Named, Record, fields, named};
use crate::level::precise;
use crate::level::state::State;
use crate::model::Species;
use crate::problem::approximation::Level;
use crate::problem::functional::decic_root;
use crate::problem::silicate::density::exact_density;
use crate::proof::decic::decic;
use crate::thermo::Analysis;
use crate::thermo::columns::{self, ANISOTROPY_COLUMNS};
use crate::thermo::record::{Anisotropy, Summary};
use crate::thermo::structure::tetrahedra;
use crate::{Branch, Exact, Result};
use itertools::{Itertools, izip};
use rug::Rational;
use serde_json::Value;

/// These bound the relative error of a value in `f64`, and of a derivative by T or P, as
/// `our_own_error_is_within_its_bound` checks on random problems.
const OWN_ERROR: f64 = 1e-11;
const OWN_ERROR_OF_DERIVATIVES: f64 = 1e-9;
const DERIVATIVES: [&str; 3] =
    ["heat_capacity_J_mol_K", "thermal_expansion_per_K", "compressibility_per_Pa"];

/// The key of ∂ ln K/∂g, where K was found from g. A melt's small K is a difference of large terms.
const PRESSURE_SENSITIVITY: &str = "pressure sensitivity";

/// An activity can be of any size, and a compressibility per pascal is always tiny. Held to the
/// absolute floor of the others, any small number would pass for them.
pub(super) fn usual_size(values: &Record, key: &str) -> f64 {
    let number = |key: &str| columns::cell(values, key).as_f64().unwrap_or(0.0);
    match key {
        _ if key.starts_with(&columns::activity_column("")) => f64::MIN_POSITIVE,
        "a_SiO2" | "a_M2O" => f64::MIN_POSITIVE,
        "compressibility_per_Pa" => 1e-9,
        "k" | "P_Pa" => number(key) * number(PRESSURE_SENSITIVITY),
        "log10_k" => number(PRESSURE_SENSITIVITY).max(1.0),
        _ => 1.0,
    }
}

/// A pair estimate of Qⁿ can turn sharply on the last digits of the shares that it comes from.
fn spread_of_estimate(values: &Record, n: usize) -> Option<f64> {
    const NUDGE: f64 = 1e-13;
    let shares = values.get("qn_pair_estimate")?.as_array()?.iter().filter_map(Value::as_f64);
    let (mut single, mut double) = (0.0, 0.0);
    for (bridges, share) in (0..).map(f64::from).zip(shares) {
        single += share * bridges / 4.0;
        double += share * bridges * (bridges - 1.0) / 12.0;
    }
    let [below, above] = [-NUDGE, NUDGE].map(|nudge| tetrahedra(single, double * (1.0 + nudge))[n]);
    Some((above - below).abs())
}

/// How far our value under this key may be from the true one.
pub(super) fn own_error(values: &Record, key: &str) -> f64 {
    let value = columns::cell(values, key).as_f64().unwrap_or(0.0);
    let relative = if DERIVATIVES.contains(&key) { OWN_ERROR_OF_DERIVATIVES } else { OWN_ERROR };
    let estimated = columns::tetrahedron_columns("_pair_estimate").position(|other| other == key);
    let absolute = match estimated {
        // A value is exactly zero only where its class or its oxide is absent.
        _ if value == 0.0 => 0.0,
        Some(n) => spread_of_estimate(values, n).unwrap_or(ABSOLUTE_FLOOR),
        None if columns::tetrahedron_columns("").any(|other| other == key) => 0.0,
        None if key == "thermal_expansion_per_K" => ABSOLUTE_FLOOR / 1000.0,
        // RT is about 10 kJ/mol, and R about 10 J/(mol K).
        None if key.contains("J_mol") => ABSOLUTE_FLOOR * 10.0,
        None => ABSOLUTE_FLOOR * usual_size(values, key),
    };
    relative * value.abs() + absolute
}

/// Adds what a table can say of each species. Of those whose amounts are tied, one that has no
/// column has the potential 0.
fn add_species(values: &mut Record, state: &State, keys: &[&str]) {
    let (problem, species) = (state.problem(), state.problem().model().species());
    let columns_of = |name: &str| [columns::potential_column(name), columns::activity_column(name)];
    let has_column =
        |species: &Species| columns_of(&species.name).iter().any(|key| keys.contains(&&**key));
    let potentials =
        state.potentials_preferring(&species.iter().positions(has_column).collect_vec());
    for (Species { name, .. }, y, mu) in
        izip!(species, problem.composition().fractions(), potentials)
    {
        let activity = mu.map(f64::exp).or((y.0 == 0).then_some(0.0));
        values.extend(columns_of(name).into_iter().zip([mu, activity].map(Value::from)));
        values.insert(columns::fraction_column(name), y.to_f64().into());
        values.insert(columns::site_density_column(name), (y.to_f64() * state.occupancy).into());
    }
    if problem.found_from.is_some() {
        let sensitivity = state.occupancy / problem.reduced_pressure().to_f64();
        values.insert(PRESSURE_SENSITIVITY.into(), sensitivity.into());
    }
}

/// The values of a solved problem. Those that are dear are there only if one of `keys` names them.
pub(super) fn of_analysis(analysis: &Analysis, keys: &[&str]) -> Record {
    let (state, problem) = (&analysis.state, analysis.state.problem());
    let mut values = fields(Summary::of(analysis));
    let chi = state.occupancy / state.theta;
    let derived = [
        ("site_vacancy", 1.0 - state.occupancy),
        ("diagonal_vacancy", 1.0 - chi),
        ("chi", chi),
        ("log10_k", problem.reduced_pressure().to_f64().log10()),
    ];
    values.extend(derived.map(|(key, value)| (key.into(), value.into())));
    add_species(&mut values, state, keys);
    let is_wanted = |wanted: &[&str]| wanted.iter().any(|key| keys.contains(key));
    if is_wanted(&ANISOTROPY_COLUMNS) || is_wanted(&["hand"]) && !values.contains_key("hand") {
        values.extend(fields(Anisotropy::of(state, &mut Default::default())));
    }
    if is_wanted(&["g0"]) && matches!(problem.level, Level::Face | Level::Tetrahedral) {
        let root = Exact::from_f64(state.theta).and_then(|theta| decic_root(&theta, &problem.k));
        values.extend(root.ok().map(|root| ("g0".into(), root.g0.into())));
    }
    values
}

/// Those of them that can be had to this many digits.
pub(super) fn refined(analysis: &Analysis, branch: Branch, digits: usize) -> Result<Named<Exact>> {
    let problem = analysis.state.problem();
    let minimum = precise::minimum(&analysis.solution, branch, digits)?;
    let exact = |digits: &Option<String>| digits.as_ref()?.parse::<Exact>().ok();
    let (theta, occupancy) = (exact(&minimum.theta), exact(&minimum.occupancy));
    let chi =
        occupancy.as_ref().zip(theta.as_ref()).map(|(o, t)| Exact(Rational::from(&o.0 / &t.0)));
    let rest = |share: &Option<Exact>| Some(Exact(1 - share.clone()?.0));
    let shares = Vec::from_iter(minimum.site_fractions.iter().map(exact));
    let classes = &problem.model().site_classes()[1..];
    let with_bonds = |bonds: usize| {
        let alike = classes.iter().zip(&shares).filter(|(class, _)| class.contents[1] == bonds);
        alike.map(|(_, share)| Some(share.clone()?.0)).sum::<Option<Rational>>().map(Exact)
    };
    let mut values = problem.model().by_site_class(shares.clone());
    if problem.model().is_binary_silicate() {
        let kinds = ["free_oxygen", "non_bridging_oxygen", "bridging_oxygen"];
        values.extend(named(kinds, (0..).map(with_bonds)));
    }
    let others = [
        ("g", Some(minimum.g.parse()?)),
        ("k", exact(&minimum.k).or(Some(problem.reduced_pressure().clone()))),
        (
            "density_g_cm3",
            occupancy
                .as_ref()
                .filter(|_| minimum.k.is_none())
                .and_then(|occupancy| exact_density(problem, occupancy)),
        ),
        ("site_vacancy", rest(&occupancy)),
        ("diagonal_vacancy", rest(&chi)),
        ("chi", chi),
        ("theta", theta),
        ("occupancy", occupancy),
    ];
    values.extend(others.map(|(key, value)| (key.into(), value)));
    Ok(values.into_iter().filter_map(|(key, value)| Some((key, value?))).collect())
}

/// The values that θ and K alone give.
pub(super) fn of_decic(theta: &Exact, k: &Exact) -> Result<Record> {
    let root = decic_root(theta, k)?;
    let occupancy = root.chi * theta.to_f64();
    let mut values = fields(root);
    values.insert("occupancy".into(), occupancy.into());
    Ok(values)
}

/// The same to this many digits.
pub(super) fn refined_decic(theta: &Exact, k: &Exact, digits: usize) -> Result<Named<Exact>> {
    let root = decic(theta, k, digits)?;
    let keys = ["chi", "g0", "diagonal_vacancy", "site_vacancy"];
    let texts = [root.chi, root.g0, root.diagonal_vacancy, root.site_vacancy];
    let values: Vec<Exact> = texts.iter().map(|text| text.parse()).collect::<Result<_>>()?;
    let occupancy = Exact(Rational::from(&values[0].0 * &theta.0));
    Ok(named(keys.into_iter().chain(["occupancy"]), values.into_iter().chain([occupancy])))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{self, Rng};
    use crate::thermo::{analyse, analyse_all};
    use crate::{Approximation, Composition, Conditions, Model, Problem};

    /// Against MPFR where it has the value, and else against a sweep's other path to the minimum.
    #[test]
    fn our_own_error_is_within_its_bound() {
        let model = Model::built_in("silicate").unwrap();
        let mut worst = 0.0f64;
        for seed in 0..random::repetitions(12, 300) {
            let mut rng = Rng::new(seed);
            let spread = rng.pick(&[0.1, 0.3, 1.0]);
            let energies = random::energies(&model, &mut rng, spread);
            let energies = energies.with_cell_volume("6e-30".parse().unwrap()).unwrap();
            let pascal = Exact::from_f64(10f64.powf(rng.uniform(5.0, 9.3))).unwrap();
            let conditions = Conditions::Physical { kelvin: 1400.into(), pascal };
            let thousandths = rng.uniform(20.0, 980.0) as i64;
            let approximation = rng.pick(&[Approximation::Face, Approximation::Polyhedron]);
            let problems = [-2, 0, 2].map(|step| {
                let x = Composition::silica_fraction(&Exact::ratio(thousandths + step, 1000));
                let problem = Problem::new(&energies, x.unwrap(), conditions.clone()).unwrap();
                problem.with_approximation(approximation).unwrap()
            });
            let alone = analyse(&problems[1], Branch::Global).unwrap();
            let followed = analyse_all(&problems, Branch::Global).swap_remove(1).unwrap();
            let (values, others) = (of_analysis(&alone, &[]), of_analysis(&followed, &[]));
            let digits = refined(&alone, Branch::Global, 25).unwrap();
            let mut keys = columns::of_level(&model, problems[1].level, true);
            keys.extend(digits.keys().cloned());
            for key in keys {
                let Some(value) = columns::cell(&values, &key).as_f64() else { continue };
                let other = columns::cell(&others, &key).as_f64().unwrap();
                let error = (value - digits.get(&key).map_or(other, Exact::to_f64)).abs();
                let bound = own_error(&values, &key);
                assert!(error <= bound, "seed {seed}, {key} = {value:e}: {error:e} > {bound:e}");
                if error / bound > worst {
                    worst = error / bound;
                    println!("{key}: {worst:.2} of its bound");
                }
            }
        }
    }
}

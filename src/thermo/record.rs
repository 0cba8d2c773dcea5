//! Results under their public names: the keys of JSON objects and the columns of tables.

use super::{Analysis, molar};
use crate::level::Ability;
use crate::level::solve::{Order, Phase, Pmfs, State};
use crate::model::lattice::FACE_DIAGONALS;
use crate::problem::approximation::Level;
use crate::simulate::{Observables, Simulation};
use crate::{Caveat, Model, Problem, Symmetry};
use serde_json::{Map, Value, json};
use std::collections::BTreeSet;

pub(crate) use crate::base::document::name_of as name;

pub(crate) type Record = Map<String, Value>;

const STATE_COLUMNS: [&str; 6] = ["g", "theta", "occupancy", "phase", "entropy", "energy"];
const SILICATE_COLUMNS: [&str; 4] =
    ["gibbs_mixing_RT", "bridging_oxygen", "non_bridging_oxygen", "free_oxygen"];
pub(crate) const PHYSICAL_COLUMNS: [&str; 15] = [
    "density_g_cm3",
    "molar_volume_cm3_mol",
    "gibbs_mixing_kJ_mol",
    "enthalpy_mixing_kJ_mol",
    "entropy_mixing_J_mol_K",
    "mu_SiO2_kJ_mol",
    "mu_M2O_kJ_mol",
    "a_SiO2",
    "a_M2O",
    "log10_a_SiO2",
    "log10_a_M2O",
    "stability",
    "heat_capacity_J_mol_K",
    "thermal_expansion_per_K",
    "compressibility_per_Pa",
];
pub(crate) const ORDER_COLUMNS: [&str; 2] = ["order", "hand"];
/// The columns that hold words.
pub(crate) const TEXT_COLUMNS: [&str; 3] = ["phase", "order", "stability"];
const PAIR_ESTIMATE: &str = "_pair_estimate";

/// The fields of a struct or of a `json!` object.
pub(crate) fn fields(value: impl serde::Serialize) -> Record {
    match json!(value) {
        Value::Object(fields) => fields,
        _ => Record::new(),
    }
}

/// A state in a word or two, as in `ordered melt`.
pub(crate) fn kind(phase: Phase, order: Option<Order>) -> String {
    order.map_or(name(phase), |order| format!("{} {}", name(order), name(phase)))
}

/// Values under the names of the site classes from `first` on.
pub(crate) fn by_site_class(
    model: &Model,
    first: usize,
    values: &[impl serde::Serialize],
) -> Record {
    model.site_classes()[first..]
        .iter()
        .zip(values)
        .map(|(class, value)| (class.name.clone(), json!(value)))
        .collect()
}

pub(crate) fn fraction_column(species: &str) -> String {
    format!("y_{species}")
}

pub(crate) fn inputs(problem: &Problem) -> Record {
    let mut record = Record::new();
    if let Some(x) = problem.silica_fraction() {
        record.insert("x".into(), x.to_f64().into());
    } else {
        let ligands =
            problem.model().species().iter().zip(problem.composition().fractions()).skip(1);
        record.extend(
            ligands.map(|(species, y)| (fraction_column(&species.name), y.to_f64().into())),
        );
    }
    if let Some((kelvin, pascal)) = problem.physical() {
        record.extend(fields(json!({"T_K": kelvin.to_f64(), "P_Pa": pascal.to_f64()})));
    }
    record.insert("k".into(), problem.reduced_pressure().to_f64().into());
    record
}

pub(crate) fn state(state: &State) -> Record {
    let (problem, energy) = (state.problem(), state.energy());
    let mut record = fields(json!({
        "g": state.g,
        "theta": state.theta,
        "occupancy": state.occupancy,
        "phase": state.phase,
        "entropy": state.entropy_from(energy),
        "energy": energy,
        "site_fractions": by_site_class(problem.model(), 1, &state.site_fractions),
    }));
    record.extend(state.minimum.keys(problem));
    let x = problem.physical().and_then(|_| problem.silica_fraction());
    record.extend(
        x.and_then(|x| molar::density(state, x.to_f64()))
            .map(|rho| ("density_g_cm3".into(), rho.into())),
    );
    record
}

/// All that has a column.
pub(crate) fn summary(analysis: &Analysis) -> Record {
    let mut record = inputs(analysis.state.problem());
    record.extend(state(&analysis.state));
    record.extend(analysis.gibbs_mixing_rt.map(|mixing| ("gibbs_mixing_RT".into(), mixing.into())));
    record.extend(fields(&analysis.structure));
    record.extend(fields(&analysis.properties));
    if !analysis.uncalibrated.is_empty() {
        record.insert("uncalibrated".into(), json!(analysis.uncalibrated));
    }
    record.insert("caveats".into(), json!(analysis.caveats));
    record
}

pub(crate) fn minima(solution: &crate::level::solve::Solution) -> Value {
    solution.minima().iter().map(state).collect()
}

/// Whether a face-level state is a saddle of Eq. (74), and which symmetry it has of itself.
pub(crate) fn anisotropy(state: &State, caveats: &mut BTreeSet<Caveat>) -> Record {
    let Some(is_saddle) = state.is_anisotropic_saddle() else { return Record::new() };
    caveats.extend(is_saddle.then_some(Caveat::AnisotropicSaddle));
    let mut record = fields(json!({"anisotropic_saddle": is_saddle}));
    if state.problem().symmetry() != Symmetry::Cubic {
        let (name, order) = state.symmetry_group().unzip();
        let hand = state.pmfs().and_then(|pmfs| state.problem().model().mean_hand(&pmfs.site));
        record
            .extend(fields(json!({"symmetry_group": name, "symmetry_order": order, "hand": hand})));
    }
    record
}

/// Every configuration and, on each diagonal, every pair that occurs.
fn full_pmfs(model: &Model, Pmfs { site, diagonals }: Pmfs) -> Record {
    let names = model.configurations();
    let pairs = |matrix: &[f64]| -> Record {
        let entries = matrix.iter().enumerate().filter(|(_, probability)| **probability > 0.0);
        let name =
            |entry: usize| format!("{} {}", names[entry / names.len()], names[entry % names.len()]);
        entries.map(|(entry, probability)| (name(entry), json!(probability))).collect()
    };
    let diagonals: Value = FACE_DIAGONALS
        .iter()
        .zip(&diagonals)
        .map(|((name, _), matrix)| (*name, pairs(matrix)))
        .collect();
    fields(
        json!({"site_pmf": names.iter().zip(site).collect::<Value>(), "diagonal_pmfs": diagonals}),
    )
}

/// The PMFs, multipliers and residuals. The classes are those of the state's symmetry.
pub(crate) fn details(state: &State) -> Record {
    let (model, symmetry) = (state.problem().orbits(), state.problem().symmetry());
    if let Some(pmfs) = (symmetry == Symmetry::None).then(|| state.pmfs()).flatten() {
        let mut record = full_pmfs(model, pmfs);
        record.insert("residuals".into(), json!(state.residuals()));
        return record;
    }
    let pair =
        |(class, probability): (usize, f64)| (model.ends(class).join(" "), probability.into());
    let diagonal: Option<Record> =
        state.class_pmf().map(|pmf| pmf.into_iter().enumerate().map(pair).collect());
    let multipliers = state.multipliers().map(|multipliers| {
        let rows = model.rows().iter().zip(multipliers.marginalization);
        let named = rows.filter_map(|(row, lambda)| Some((model.configurations()[row.representative].clone(), lambda?.into())));
        let species = model.species().iter().zip(multipliers.balance).map(|(species, mu)| (species.name.clone(), mu.into()));
        json!({"marginalization": named.collect::<Record>(), "balance": species.collect::<Record>()})
    });
    let entries = [
        ("site_pmf", Some(by_site_class(model, 0, &state.orbit_pmf()).into())),
        ("diagonal_pmf", diagonal.map(Value::Object)),
        ("multipliers", multipliers),
        ("residuals", Some(json!(state.residuals()))),
    ];
    entries.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect()
}

fn observables(model: &Model, values: &Observables) -> Record {
    let by_species = |numbers: &[f64]| -> Value {
        model.species().iter().map(|species| &species.name).zip(numbers.iter().copied()).collect()
    };
    let mut record = fields(json!({
        "g": values.g,
        "k": values.k,
        "x": values.x,
        "occupancy": values.occupancy,
        "energy": values.energy,
        "density_g_cm3": values.density_g_cm3,
        "site_fractions": by_site_class(model, 1, &values.site_fractions),
        "qn": values.qn[0].is_finite().then_some(values.qn),
        "sublattice_order": values.sublattice_order,
        "binder_cumulant": values.binder_cumulant,
        "hand": values.hand,
        "y": by_species(&values.fractions),
        "mu": by_species(&values.potentials),
    }));
    record.retain(|key, value| key != "density_g_cm3" || !value.is_null());
    record
}

/// A run that is not equilibrated has the same keys, with no numbers under them.
pub(crate) fn simulation(
    model: &Model,
    Simulation { estimate, sweeps, phases, .. }: &Simulation,
) -> Record {
    let mut record = fields(json!({"equilibrated": estimate.is_ok(), "sweeps": sweeps}));
    match estimate {
        Ok(estimate) => {
            record.extend(observables(model, &estimate.values));
            record.insert(
                "standard_errors".into(),
                observables(model, &estimate.standard_errors).into(),
            );
            record.insert("effective_samples".into(), json!(estimate.effective_samples.round()));
        }
        Err(reason) => {
            let blank: Record = ["g", "k", "x", "occupancy", "site_fractions", "qn"]
                .into_iter()
                .map(|key| (key.into(), Value::Null))
                .collect();
            record.extend(blank.clone());
            record.extend(fields(json!({"standard_errors": blank, "reason": reason})));
        }
    }
    record.extend((!phases.is_empty()).then(|| ("phases".into(), json!(phases))));
    record
}

/// The output columns of a model at a level, with or without a temperature.
pub(crate) fn columns(model: &Model, level: Level, physical: bool) -> Vec<String> {
    let mut columns: Vec<String> = STATE_COLUMNS.map(String::from).into();
    columns.extend(ORDER_COLUMNS.map(String::from).into_iter().filter(|_| level.has_orders()));
    columns.extend(model.site_classes()[1..].iter().map(|class| class.name.clone()));
    if model.is_binary_silicate() {
        columns.extend(SILICATE_COLUMNS.map(String::from));
        columns.extend(tetrahedron_columns(PAIR_ESTIMATE));
        columns.extend(tetrahedron_columns("").filter(|_| level.has(Ability::Tetrahedra)));
        columns.extend(PHYSICAL_COLUMNS.map(String::from).into_iter().filter(|_| physical));
    }
    columns
}

/// The output columns that do not take their names from a model.
pub(crate) fn general_columns() -> Vec<String> {
    let named = STATE_COLUMNS
        .into_iter()
        .chain(ORDER_COLUMNS)
        .chain(SILICATE_COLUMNS)
        .chain(PHYSICAL_COLUMNS);
    named
        .map(String::from)
        .chain([PAIR_ESTIMATE, ""].into_iter().flat_map(tetrahedron_columns))
        .collect()
}

pub(crate) fn tetrahedron_columns(suffix: &str) -> impl Iterator<Item = String> {
    (0..=4).map(move |n| format!("Q{n}{suffix}"))
}

/// A column's value in a record.
pub(crate) fn cell<'a>(record: &'a Record, column: &str) -> &'a Value {
    let tetrahedra = || {
        let (n, suffix) = column.strip_prefix('Q')?.split_at_checked(1)?;
        record.get(&format!("qn{suffix}"))?.get(n.parse::<usize>().ok()?)
    };
    let fraction = || record.get("site_fractions")?.get(column);
    record.get(column).or_else(fraction).or_else(tetrahedra).unwrap_or(&Value::Null)
}

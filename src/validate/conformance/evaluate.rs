//! The constraints, the entropy terms and g, at a user's own PMFs.

use crate::base::error::require;
use crate::base::linear::largest;
use crate::base::option::SYMMETRY_OPTION;
use crate::level::solve::Pmfs;
use crate::model::lattice::FACE_DIAGONALS;
use crate::problem::functional::{self};
use crate::thermo::record::{Record, fields};
use crate::{Approximation, Branch, Problem, Result, solve};
use serde_json::{Value, json};

/// The largest residual of a state that is called feasible.
const FEASIBLE: f64 = 1e-9;
const FACES: [&str; 3] = ["12", "13", "23"];

fn named<T: serde::Serialize>(
    names: impl IntoIterator<Item = &'static str>,
    value: impl Fn(usize) -> T,
) -> Value {
    names.into_iter().enumerate().map(|(index, name)| (name, json!(value(index)))).collect()
}

fn by_diagonal<T: serde::Serialize>(value: impl Fn(usize) -> T) -> Value {
    named(FACE_DIAGONALS.map(|(name, _)| name), value)
}

/// Each is zero for a feasible state.
fn residuals(problem: &Problem, Pmfs { site, diagonals }: &Pmfs) -> Value {
    let (model, n) = (problem.model(), site.len());
    let admissible = model.admissibility_matrices();
    let marginal = |which: usize, (first, step): (usize, usize)| {
        largest((0..n).map(|u| {
            diagonals[which][u * first..].iter().step_by(step).take(n).sum::<f64>() - site[u]
        }))
    };
    let forbidden = |which: usize| {
        let entries = diagonals[which].iter().zip(admissible[which].iter().flatten());
        entries
            .filter(|(_, allowed)| !**allowed)
            .fold(0.0, |sum, (probability, _)| sum + probability)
    };
    let balance = |(index, species): (usize, &crate::model::Species)| {
        let atoms = (0..n).map(|u| {
            site[u] * model.site_classes()[model.sites().class_of[u]].contents[index] as f64
        });
        let fraction = atoms.sum::<f64>() / species.coordination as f64 / (1.0 - site[0]);
        (species.name.clone(), json!(fraction - problem.composition().fractions()[index].to_f64()))
    };
    json!({
        "site_normalization": site.iter().sum::<f64>() - 1.0,
        "diagonal_normalization": by_diagonal(|which| diagonals[which].iter().sum::<f64>() - 1.0),
        "row_sums": by_diagonal(|which| marginal(which, (n, 1))),
        "column_sums": by_diagonal(|which| marginal(which, (1, n))),
        "linking": named(FACES, |face| (1.0 - diagonals[2 * face][0] - diagonals[2 * face + 1][0]).max(0.0)),
        "inadmissible_probability": by_diagonal(forbidden),
        "balance": model.species().iter().enumerate().map(balance).collect::<Record>(),
    })
}

fn largest_number(value: &Value) -> f64 {
    match value.as_object() {
        Some(entries) => largest(entries.values().map(largest_number)),
        None => value.as_f64().map_or(f64::INFINITY, f64::abs),
    }
}

/// A term that is undefined, because a cluster would get a negative probability, is null.
pub(crate) fn evaluate(
    problem: &Problem,
    branch: Branch,
    pmfs: &Pmfs,
) -> Result<(Record, Vec<String>)> {
    require!(
        problem.level.approximation() == Approximation::Face,
        "`evaluate` is for the face approximation; it prints the edge entropy too"
    );
    let Pmfs { site, diagonals } = pmfs;
    require!(site[0] < 1.0, "no site is occupied, so g per occupied site is undefined");
    let energy =
        functional::energy_density(&problem.energy_matrices(), diagonals)? + problem.cell_energy();
    let entropy = functional::entropy_density(site, diagonals);
    let g = entropy.clone().and_then(|entropy| {
        functional::gibbs_estimate(
            &problem.reduced_pressure().to_f64(),
            &energy,
            &entropy,
            &site[0],
        )
    });
    let state = solve(problem)?.on_branch(branch)?.clone();
    let (minimum, residuals) = (state.g, residuals(problem, pmfs));
    let worst = largest_number(&residuals);

    let mut warnings: Vec<String> = g
        .iter()
        .filter(|_| worst > FEASIBLE)
        .map(|_| {
            format!("a constraint is missed by {worst:.1e}, so g is not that of a feasible state")
        })
        .collect();
    warnings.extend(g.as_ref().err().map(|error| format!("g is undefined: {error}")));
    if worst <= FEASIBLE && g.as_ref().is_ok_and(|g| *g < minimum - 1e-6) {
        let states = problem.symmetry().states();
        warnings.push(format!("g is below the minimum that was found on the chosen branch, over {states}; see {SYMMETRY_OPTION}"));
    }
    let report = json!({
        "feasible": worst <= FEASIBLE,
        "largest_residual": worst,
        "residuals": residuals,
        "entropy": {
            "site": functional::entropy(site).ok(),
            "edge": functional::edge_entropy(site).ok(),
            "edge_information": functional::exclusion_information(&site[0], &site[0]).ok(),
            "diagonal": by_diagonal(|which| functional::entropy(&diagonals[which]).ok()),
            "face": named(FACES, |face| functional::face_entropy(&diagonals[2 * face], &diagonals[2 * face + 1]).ok()),
            "face_information": named(FACES, |face| functional::exclusion_information(&diagonals[2 * face][0], &diagonals[2 * face + 1][0]).ok()),
            "edge_density": functional::edge_entropy_density(site).ok(),
            "face_density": entropy.ok(),
        },
        "energy_density": energy,
        "g": g.as_ref().ok(),
        "minimum": minimum,
        "above_minimum": g.ok().map(|g| g - minimum),
        "caveats": state.remarks().caveats,
    });
    Ok((fields(report), warnings))
}

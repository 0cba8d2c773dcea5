//! The constraints, the entropy terms and g, at a user's own PMFs.

use crate::base::error::require;
use crate::base::linear::largest;
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::base::record::{Named, named};
use crate::level::solve::Pmfs;
use crate::level::solve::solve;
use crate::model::lattice::FACE_DIAGONALS;
use crate::problem::functional;
use crate::{Branch, Caveat, Problem, Result};
use serde::Serialize;
use std::collections::BTreeSet;

/// The largest residual of a state that is called feasible, unless the user allows another.
pub(crate) const FEASIBLE: f64 = 1e-9;
const FACES: [&str; 3] = ["12", "13", "23"];

fn by_diagonal<T>(value: impl Fn(usize) -> T) -> Named<T> {
    named(FACE_DIAGONALS.map(|(name, _)| name), (0..).map(value))
}

fn by_face<T>(diagonals: &[Vec<f64>; 6], value: impl Fn(&[f64], &[f64]) -> T) -> Named<T> {
    named(FACES, diagonals.chunks(2).map(|pair| value(&pair[0], &pair[1])))
}

/// Each is zero for a feasible state.
#[derive(Serialize)]
struct Residuals {
    site_normalization: f64,
    diagonal_normalization: Named<f64>,
    row_sums: Named<f64>,
    column_sums: Named<f64>,
    linking: Named<f64>,
    inadmissible_probability: Named<f64>,
    balance: Named<f64>,
}

/// A term that is undefined, because a cluster would get a negative probability, is `None`.
#[derive(Serialize)]
struct Entropies {
    site: Option<f64>,
    edge: Option<f64>,
    edge_information: Option<f64>,
    diagonal: Named<Option<f64>>,
    face: Named<Option<f64>>,
    face_information: Named<Option<f64>>,
    edge_density: Option<f64>,
    face_density: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct Evaluation {
    pub feasible: bool,
    largest_residual: f64,
    residuals: Residuals,
    entropy: Entropies,
    energy_density: f64,
    pub g: Option<f64>,
    minimum: f64,
    above_minimum: Option<f64>,
    caveats: BTreeSet<Caveat>,
}

fn residuals(problem: &Problem, Pmfs { site, diagonals }: &Pmfs) -> Residuals {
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
        fraction - problem.composition().fractions()[index].to_f64()
    };
    Residuals {
        site_normalization: site.iter().sum::<f64>() - 1.0,
        diagonal_normalization: by_diagonal(|which| diagonals[which].iter().sum::<f64>() - 1.0),
        row_sums: by_diagonal(|which| marginal(which, (n, 1))),
        column_sums: by_diagonal(|which| marginal(which, (1, n))),
        linking: by_face(diagonals, |down, up| (1.0 - down[0] - up[0]).max(0.0)),
        inadmissible_probability: by_diagonal(forbidden),
        balance: model.by_species(model.species().iter().enumerate().map(balance)),
    }
}

impl Residuals {
    fn largest(&self) -> f64 {
        let sums = [&self.diagonal_normalization, &self.row_sums, &self.column_sums];
        let lists =
            sums.into_iter().chain([&self.linking, &self.inadmissible_probability, &self.balance]);
        largest(lists.flat_map(Named::values).copied().chain([self.site_normalization]))
    }
}

pub(crate) fn evaluate(
    problem: &Problem,
    branch: Branch,
    pmfs: &Pmfs,
    allowed: f64,
) -> Result<(Evaluation, Vec<Message>)> {
    require!(
        problem.level.is_of_the_paper(),
        "`evaluate` is for the face approximation; it prints the edge entropy too"
    );
    let Pmfs { site, diagonals } = pmfs;
    require!(site[0] < 1.0, "no site is occupied, so g per occupied site is undefined");
    let energy =
        functional::energy_density(&problem.energy_matrices(), diagonals)? + problem.cell_energy();
    let entropy = functional::entropy_density(site, diagonals);
    let k = problem.reduced_pressure().to_f64();
    let g = entropy.clone().and_then(|s| functional::gibbs_estimate(&k, &energy, &s, &site[0]));
    let state = solve(problem)?.on_branch(branch)?.clone();
    let (minimum, residuals) = (state.g, residuals(problem, pmfs));
    let worst = residuals.largest();
    let warning = match &g {
        Err(error) => Some(message!("g is undefined: ", error)),
        Ok(_) if worst > allowed => Some(message!(
            "a constraint is missed by {worst:.1e}, so the state is infeasible; if that is only \
             the rounding of your digits, allow it with ",
            OptionName::AbsTol
        )),
        Ok(g) if *g < minimum - 1e-6 => Some(message!(
            "g is below the minimum that was found on the chosen branch, over ",
            problem.symmetry().states(),
            "; see ",
            OptionName::Symmetry
        )),
        Ok(_) => None,
    };
    let entropy = Entropies {
        site: functional::entropy(site).ok(),
        edge: functional::edge_entropy(site).ok(),
        edge_information: functional::exclusion_information(&site[0], &site[0]).ok(),
        diagonal: by_diagonal(|which| functional::entropy(&diagonals[which]).ok()),
        face: by_face(diagonals, |down, up| functional::face_entropy(down, up).ok()),
        face_information: by_face(diagonals, |down, up| {
            functional::exclusion_information(&down[0], &up[0]).ok()
        }),
        edge_density: functional::edge_entropy_density(site).ok(),
        face_density: entropy.ok(),
    };
    let g = g.ok();
    let evaluation = Evaluation {
        feasible: worst <= allowed,
        largest_residual: worst,
        residuals,
        entropy,
        energy_density: energy,
        g,
        minimum,
        above_minimum: g.map(|g| g - minimum),
        caveats: state.remarks().caveats,
    };
    Ok((evaluation, Vec::from_iter(warning)))
}

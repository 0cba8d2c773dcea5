//! The stage that asks for g at given states. It tests the formula, with no search.

use crate::Result;
use crate::problem::functional::{
    gibbs_estimate, isotropic_energy_density, isotropic_entropy_density,
};
use crate::validate::diagnosis::formula::Terms;
use crate::validate::trial::answer::Answer;
use crate::validate::trial::question::Question;

pub(super) struct GivenState {
    pub g: f64,
    pub terms: Terms,
}

impl GivenState {
    /// From a row of `states.csv`, whose columns `S.…` and `D.…` hold Eqs. (83) and (80).
    pub fn new(row: &Question) -> Result<Self> {
        let pmf = |start: &str| {
            Vec::from_iter(
                row.columns().filter(|(column, _)| column.starts_with(start)).map(|(_, p)| p),
            )
        };
        let (site, diagonal) = (pmf("S."), pmf("D."));
        // g at a given state does not depend on x, which only a search needs.
        let mut question = row.keeping(|column| column == "k" || column.starts_with("site."));
        question.set("x", 0.5);
        let problem = question.problem()?;
        let model = problem.model();
        let energy = isotropic_energy_density(model, &problem.diagonal_energies(), &diagonal)?;
        let entropy = isotropic_entropy_density(model, &site, &diagonal)?;
        let g = gibbs_estimate(&row.get("k"), &energy, &entropy, &site[0])?;

        let occupancy = 1.0 - site[0];
        let shares = std::array::from_fn(|class| {
            model.class_size(class + 1) as f64 * site[class + 1] / occupancy
        });
        let state = Answer::new(g)
            .theta(occupancy / (1.0 - diagonal[0]))
            .occupancy(occupancy)
            .site_fractions(shares);
        let masses =
            problem.links.iter().map(|link| link.size as f64 * diagonal[link.class] / occupancy);
        Ok(Self { g, terms: Terms::new(&problem, &state, &Vec::from_iter(masses)) })
    }
}

//! A state's chemical potentials.

use super::{Solution, State};
use crate::base::linear::dot;
use crate::base::number::nearest_f64;
use crate::problem::potentials::Potentials;
use crate::{Error, Exact, Result};

/// Two searches give one minimum the same g to this part of its terms.
const SAME_STATE: f64 = 1e-10;

impl State {
    /// The size of the terms whose rounding is in g.
    pub(crate) fn size_of_terms(&self) -> f64 {
        let of_potentials = self.problem.asked_potentials().map_or(0.0, Potentials::scale);
        1.0 + self.problem.k.to_f64() / self.occupancy + of_potentials
    }

    /// Those that its problem was found from, if it is the state that has them.
    fn given_potentials(&self) -> Option<&Potentials> {
        let given = self.problem.found_from.as_ref()?;
        let miss = self.g - given.g_at(&self.problem.composition).to_f64();
        (miss.abs() <= SAME_STATE * self.size_of_terms()).then_some(given)
    }

    /// The chemical potential of each of [`Model::species`](crate::Model::species), in kT, so that g
    /// is Σ μ·y. A species whose amount follows from those before it has 0, unless the potentials
    /// were given. One that is infinite, as that of an absent species, is `None`.
    ///
    /// ```
    /// let hard_core = nnecvm::Model::built_in("hard-core")?;
    /// let gas = nnecvm::Problem::of(&hard_core).k(0.01).build()?.solve()?;
    /// assert_eq!(gas.chemical_potentials(), [Some(gas.g)]);
    /// # Ok::<(), nnecvm::Error>(())
    /// ```
    pub fn chemical_potentials(&self) -> Vec<Option<f64>> {
        self.potentials_preferring(&[])
    }

    /// The same, where the `preferred` species come before the others.
    pub(crate) fn potentials_preferring(&self, preferred: &[usize]) -> Vec<Option<f64>> {
        if let Some(given) = self.given_potentials() {
            return given.0.iter().map(|mu| Some(mu.to_f64())).collect();
        }
        let (model, fractions) = (self.problem.model(), &self.problem.composition.0);
        let is_possible = |class: &usize| {
            let mut contents = model.site_classes()[*class].contents.iter().zip(fractions);
            contents.all(|(count, y)| *count == 0 || y.0 > 0)
        };
        let possible = Vec::from_iter((1..model.site_classes().len()).filter(is_possible));
        let changes = model.changes(&possible, &[]);
        // Where all places of a ligand are taken, for example, the composition can move one way only.
        let mut present = possible.clone();
        present.retain(|class| self.site_fractions[class - 1] > 0.0);
        if present != possible && model.changes(&present, &[]).basic != changes.basic {
            return vec![None; fractions.len()];
        }

        let mut potentials = vec![0.0; fractions.len()];
        for (change, &species) in changes.rows.iter().zip(&changes.basic).skip(1) {
            potentials[species] = self.minimum.slope(&change[..fractions.len()]);
        }
        potentials[0] =
            self.g - dot(&potentials, &Vec::from_iter(fractions.iter().map(Exact::to_f64)));

        let wanted =
            if preferred.is_empty() { changes } else { model.changes(&possible, preferred) };
        let mut shifted = Vec::from_iter(fractions.iter().map(|y| (y.0 > 0).then_some(0.0)));
        for (change, &species) in wanted.rows.iter().zip(&wanted.basic) {
            let change = Vec::from_iter(change.iter().map(nearest_f64));
            shifted[species] = Some(dot(&potentials, &change)).filter(|mu| mu.is_finite());
        }
        shifted
    }
}

impl Solution {
    /// If its problem was found from potentials, the search at that composition must have come back
    /// to the state that has them.
    pub(crate) fn confirmed(self) -> Result<Self> {
        let problem = self.lowest().problem();
        if problem.found_from.is_some()
            && self.on_branch(problem.branch())?.given_potentials().is_none()
        {
            let cause = "the searches with the composition free and fixed end at different minima";
            return Err(Error::NotConverged(cause.into()));
        }
        Ok(self)
    }
}

//! What a verified certificate says, and whether that is about a given problem.

use super::check::Proof;
use super::search::on_branch;
use crate::base::message::message;
use crate::level::solve::Bounds;
use crate::{Branch, Error, Exact, Problem, Result};
use itertools::Itertools;

impl Proof {
    /// Its bounds, with the states that they hold over.
    pub fn bounds(&self) -> Bounds {
        let states = self.problem.symmetry().states();
        let holds_over = match &self.theta_max {
            None => format!("{states}; a state with less symmetry may lie lower"),
            Some(theta) => format!(
                "the polyhedron level's disordered {states} with θ ≤ {theta}; the ordered branch \
                 is not among them, and may lie lower"
            ),
        };
        Bounds { lower: self.lower.clone(), upper: self.upper.clone(), holds_over, k: None }
    }

    /// Confirms that it is about exactly this problem and branch, in reduced units. The error names
    /// the first difference.
    ///
    /// ```
    /// let silica = nnecvm::Problem::silicate().x(1);
    /// let proof = silica.clone().k(1).build()?.certify()?.proof;
    /// assert!(proof.confirm(&silica.clone().k(1).build()?, Default::default()).is_ok());
    /// assert!(proof.confirm(&silica.k(2).build()?, Default::default()).is_err());
    /// # Ok::<(), nnecvm::Error>(())
    /// ```
    pub fn confirm(&self, problem: &Problem, branch: Branch) -> Result<()> {
        let other =
            |cause| Error::NotProved(message!("it is valid, but about another problem: ", cause));
        let (ours, theirs) =
            (&self.problem, &on_branch(problem, branch).map_err(|error| other(message!(&error)))?);
        let differs = |what: &str, [ours, theirs]: [String; 2]| match ours == theirs {
            true => Ok(()),
            false => Err(other(message!("{what} is {ours}, and not {theirs}"))),
        };
        if ours.model() != theirs.model() {
            return Err(other("its model has other configurations or pairs".into()));
        }
        let both = [ours, theirs];
        differs("its level", both.map(|problem| problem.level.name().into()))?;
        let fractions = |problem: &Problem| match problem.silica_fraction() {
            Some(x) => format!("x = {x}"),
            None => format!("y = {}", problem.composition().fractions().iter().join(", ")),
        };
        differs("its composition", both.map(fractions))?;
        differs("its K", both.map(|problem| problem.reduced_pressure().to_string()))?;
        differs(
            "its cell's energy",
            both.map(|problem| problem.exact_cell_energy().unwrap_or_default().to_string()),
        )?;
        let [first, second] =
            both.map(|problem| problem.exact_energies_of(problem.energies.class_links()));
        for (class, energies) in (1..).zip(first.zip(second)) {
            let what = format!("the energy of `{}`, in kT,", ours.model().diagonal_name(class));
            differs(&what, <[_; 2]>::from(energies).map(|energy| Exact(energy).to_string()))?;
        }
        Ok(())
    }
}

//! How good the approximations are: the worked example's energies beside a short simulation.

use super::EXAMPLE_ENERGIES;
use crate::problem::examples::simple_problem;
use crate::simulate::Options;
use crate::validate::compare::{Comparison, levels};
use crate::{Branch, Result};

/// A fluid at which a small lattice is in equilibrium within seconds.
pub(crate) const COMPARED_X: &str = "0.3";
pub(crate) const COMPARED_K: &str = "0.1";

pub(crate) fn comparison() -> Result<Comparison> {
    let [bond, contact] = EXAMPLE_ENERGIES;
    let problem = simple_problem([bond, contact, COMPARED_X, COMPARED_K])?;
    // A fixed number of sweeps keeps the machine's speed out of the report.
    let options = Options { size: 8, sweeps: Some(1500), ..Options::default() };
    Comparison::new(&problem, &levels(None, None)?, Branch::Global, &options)
}

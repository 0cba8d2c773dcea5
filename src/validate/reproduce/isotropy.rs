//! The paper's assumption of isotropy, put to the test. See `proofs/instability.md`.

use super::{Claim, example};
use crate::level::solve::solve;
use crate::problem::examples::simple_problem;
use crate::proof::search::certify;
use crate::{Problem, Result, Symmetry};
use std::f64::consts::LN_2;

/// In these, [`Claim::paper`] holds what we derived. The paper says none of it.
pub(crate) fn isotropy_checks() -> Result<Vec<Claim>> {
    let one_handed = |problem: &Problem| problem.clone().with_symmetry(Symmetry::Tetrahedral);
    let silica = solve(&one_handed(&simple_problem(["0", "0", "1", "1"])?)?)?;
    let problem = example("0.6")?;
    let isotropic = certify(&problem, &Default::default(), |_| {})?;
    let tetrahedral = certify(&one_handed(&problem)?, &Default::default(), |_| {})?;
    let general = solve(&problem.with_symmetry(Symmetry::None)?)?;
    let (upper, lower) = (&tetrahedral.proof.upper, &isotropic.proof.lower);
    Ok(vec![
        Claim::holds(
            "the isotropic minimum at x = 0.6 is a saddle of Eq. (74)",
            isotropic.state.is_anisotropic_saddle() == Some(true),
        ),
        Claim::judged(
            "a tetrahedral state lies below every isotropic one there",
            "by two certificates",
            format!("{:.6} < {:.6}", upper.to_f64(), lower.to_f64()),
            upper < lower,
        ),
        Claim::identity(
            "the lowest state found there without symmetry, against that one",
            general.lowest().g - tetrahedral.state.g,
            1e-9,
        ),
        Claim::identity(
            "one-handed SiO2, against 2K + 3 ln 2 − ln 3",
            silica.lowest().g - (2.0 + 3.0 * LN_2 - 3f64.ln()),
            1e-12,
        ),
    ])
}

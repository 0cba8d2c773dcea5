//! Our results against each other: closed forms, three arithmetics and one proof.

use super::{Claim, example, listed};
use crate::level::precise;
use crate::level::solve::solve;
use crate::problem::examples::simple_problem;
use crate::problem::functional;
use crate::proof::search::certify;
use crate::proof::{decic, exact};
use crate::{Branch, Exact, Model, Result};
use std::f64::consts::LN_2;

const DIGITS: usize = 50;

/// In these, [`Claim::paper`] holds the value that is expected on other grounds.
pub(crate) fn cross_checks(model: &Model) -> Result<Vec<Claim>> {
    let counts = [model.site_classes().len(), model.diagonal_classes().len()];
    let silica = solve(&simple_problem(["0", "0", "1", "1"])?)?;

    let (theta, factor) = (Exact::ratio(3, 4), Exact::ratio(1, 2));
    let bracket = exact::isolate_decic_root(&theta, &factor)?;
    let chi: Exact = decic::decic_from_factor(&theta, &factor, DIGITS)?.chi.parse()?;
    let fast_chi = functional::decic_root(&theta, &Exact::from_f64(LN_2)?)?.chi;

    let problem = example("0.6")?;
    let minimum = precise::minimum(&solve(&problem)?, Branch::Global, DIGITS)?;
    let certified = certify(&problem, &Default::default(), |_| {})?;
    let (g, proof) = (minimum.g.parse::<Exact>()?, &certified.proof);
    Ok(vec![
        Claim::list(
            "classes, against Burnside's lemma",
            &listed(exact::burnside_counts(model)),
            counts,
        ),
        Claim::identity(
            "close-packed SiO2, against 2K + 8 ln 2 − ln 3",
            silica.lowest().g - (2.0 + 8.0 * LN_2 - 3f64.ln()),
            1e-12,
        ),
        Claim::judged(
            "χ to 50 digits, against its Sturm bracket",
            "inside",
            format!("{:.15}…", chi.to_f64()),
            bracket.above < chi && chi <= bracket.at_most,
        ),
        Claim::identity("χ in f64, against 50 digits", fast_chi - chi.to_f64(), 1e-12 * fast_chi),
        Claim::identity("g at x = 0.6 in f64, against 50 digits", minimum.f64_error, 1e-11),
        Claim::judged(
            "g at x = 0.6, against its certificate",
            "inside, gap ≤ 1e-9",
            format!("[{}, {}]", proof.lower, proof.upper),
            certified.closed && proof.lower <= g && g <= proof.upper,
        ),
    ])
}

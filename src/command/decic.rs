//! `decic`: the root of Eq. (119).

use crate::base::error::bad_input;
use crate::base::option::{EXP_MINUS_K_OPTION, K_OPTION};
use crate::problem::functional;
use crate::proof::decic;
use crate::proof::exact;
use crate::thermo::record::{Record, fields};
use crate::{Exact, Result};
use serde_json::json;

/// The digits of a decic that is given by e^−K, unless others are asked for.
const USUAL_DIGITS: usize = 17;

pub(crate) struct Request {
    pub theta: Exact,
    /// One of these two.
    pub k: Option<Exact>,
    pub exp_minus_k: Option<Exact>,
    pub digits: Option<usize>,
}

pub(crate) fn run(Request { theta, k, exp_minus_k, digits }: &Request) -> Result<Record> {
    let theta = &crate::problem::rounding::snapped(theta);
    match (k, exp_minus_k, digits) {
        (Some(k), None, Some(digits)) => Ok(fields(decic::decic(theta, k, *digits)?)),
        (Some(k), None, None) => {
            let mut root = fields(functional::decic_root(theta, k)?);
            root.retain(|_, value| !value.is_null());
            Ok(root)
        }
        (None, Some(factor), _) => {
            let mut root =
                fields(decic::decic_from_factor(theta, factor, digits.unwrap_or(USUAL_DIGITS))?);
            root.insert("sturm".into(), json!(exact::isolate_decic_root(theta, factor)?));
            Ok(root)
        }
        _ => Err(bad_input!("give either {K_OPTION} or {EXP_MINUS_K_OPTION}")),
    }
}

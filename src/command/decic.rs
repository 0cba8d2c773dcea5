//! `decic`: the root of Eq. (119).

use super::Reply;
use super::options::keyword;
use super::options::problem::required;
use super::options::values::Whole;
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::problem::functional::{DecicRoot, decic_root};
use crate::proof::decic::{PreciseDecic, decic, decic_from_factor};
use crate::proof::exact::{IsolatedRoot, isolate_decic_root};
use crate::{Error, Exact, Result};

/// The digits of a decic that is given by e^−K, unless others are asked for.
const USUAL_DIGITS: usize = 17;

/// Solve the decic, Eq. (119)
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(
    after_help = "Examples:\n  nnecvm decic --theta 3/4 --k 1e-4 --digits 50\n  nnecvm decic --theta 3/4 --exp-minus-k 1/2"
)]
#[serde(default)]
pub(crate) struct Request {
    /// θ, from 1/2 to 1
    #[arg(long, required = true)]
    #[serde(deserialize_with = "keyword::value")]
    theta: Option<Exact>,

    /// The reduced pressure K
    #[arg(long)]
    #[serde(deserialize_with = "keyword::value")]
    k: Option<Exact>,

    /// A rational e^−K in place of K. The root is then also isolated by a Sturm sequence
    #[arg(long, value_name = "FRACTION")]
    #[serde(deserialize_with = "keyword::value")]
    exp_minus_k: Option<Exact>,

    /// Give this many correct digits
    #[arg(long, value_name = "N")]
    #[serde(deserialize_with = "keyword::value")]
    digits: Option<Whole<usize>>,
}

#[derive(serde::Serialize)]
#[serde(untagged)]
pub(crate) enum Root {
    Rounded {
        chi: f64,
        diagonal_vacancy: f64,
        site_vacancy: f64,
        g0: f64,
        /// None at θ = 1, where it is −∞.
        #[serde(skip_serializing_if = "Option::is_none")]
        g0_slope: Option<f64>,
    },
    Enclosed {
        #[serde(flatten)]
        digits: PreciseDecic,
        #[serde(skip_serializing_if = "Option::is_none")]
        sturm: Option<IsolatedRoot>,
    },
}

pub(crate) fn run(Request { theta, k, exp_minus_k, digits }: &Request) -> Result<Reply<Root>> {
    let theta = &crate::problem::rounding::snapped(required(theta, OptionName::Theta)?);
    let digits = digits.map(|Whole(digits)| digits);
    let root = match (k, exp_minus_k, digits) {
        (Some(k), None, None) => {
            let DecicRoot { chi, diagonal_vacancy, site_vacancy, g0, g0_slope } =
                decic_root(theta, k)?;
            let g0_slope = g0_slope.is_finite().then_some(g0_slope);
            Root::Rounded { chi, diagonal_vacancy, site_vacancy, g0, g0_slope }
        }
        (Some(k), None, Some(digits)) => {
            Root::Enclosed { digits: decic(theta, k, digits)?, sturm: None }
        }
        (None, Some(factor), _) => Root::Enclosed {
            digits: decic_from_factor(theta, factor, digits.unwrap_or(USUAL_DIGITS))?,
            sturm: Some(isolate_decic_root(theta, factor)?),
        },
        _ => {
            return Err(Error::Input(message!(
                "give either ",
                OptionName::K,
                " or ",
                OptionName::ExpMinusK
            )));
        }
    };
    Ok(root.into())
}

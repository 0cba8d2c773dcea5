//! `series`: the exact virial series of the hard-core gas, beside each approximation's.

use super::Reply;
use super::options::keyword;
use super::options::values::Whole;
use crate::base::record::{Named, named};
use crate::proof::exact::{VirialSeries, virial_series};
use crate::{Exact, Result};

const USUAL_ORDER: usize = 7;

/// Compare the hard-core gas's exact virial series with each approximation
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(after_help = "Example:\n  nnecvm series --order 8")]
#[serde(default)]
pub(crate) struct Request {
    /// The last order, at most 12 [default: 7]
    #[arg(long, value_name = "N")]
    #[serde(deserialize_with = "keyword::value")]
    order: Option<Whole<usize>>,
}

#[derive(serde::Serialize)]
pub(crate) struct Series {
    #[serde(flatten)]
    pub coefficients: VirialSeries,
    /// By approximation.
    pub first_wrong_order: Named<Option<usize>>,
}

pub(crate) fn run(request: &Request) -> Result<Reply<Series>> {
    let series = virial_series(request.order.map_or(USUAL_ORDER, |Whole(order)| order))?;
    let parting = |approximate: &[Exact]| {
        approximate.iter().zip(&series.exact).position(|(a, b)| a != b).map(|index| index + 1)
    };
    let partings = [&series.face, &series.edge, &series.cube].map(|level| parting(level));
    let first_wrong_order = named(["face", "edge", "cube"], partings);
    Ok(Series { coefficients: series, first_wrong_order }.into())
}

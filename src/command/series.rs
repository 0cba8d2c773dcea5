//! `series`: the exact virial series of the hard-core gas, beside each approximation's.

use super::Reply;
use super::options::keywords::Keywords;
use super::options::values::parse_whole;
use crate::base::record::{Named, named};
use crate::proof::exact::{VirialSeries, virial_series};
use crate::{Exact, Result};

const USUAL_ORDER: usize = 7;

pub(crate) struct Request {
    order: usize,
}

pub(crate) fn request(given: &mut Keywords) -> Result<Request> {
    Ok(Request { order: given.parsed("order", parse_whole)?.unwrap_or(USUAL_ORDER) })
}

#[derive(serde::Serialize)]
pub(crate) struct Series {
    #[serde(flatten)]
    pub coefficients: VirialSeries,
    /// By approximation.
    pub first_wrong_order: Named<Option<usize>>,
}

pub(crate) fn run(request: &Request) -> Result<Reply<Series>> {
    let series = virial_series(request.order)?;
    let parting = |approximate: &[Exact]| {
        approximate.iter().zip(&series.exact).position(|(a, b)| a != b).map(|index| index + 1)
    };
    let partings = [&series.face, &series.edge, &series.cube].map(|level| parting(level));
    let first_wrong_order = named(["face", "edge", "cube"], partings);
    Ok(Series { coefficients: series, first_wrong_order }.into())
}

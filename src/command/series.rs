//! `series`: the exact virial series of the hard-core gas, beside each approximation's.

use super::Reply;
use crate::base::record::{Named, named};
use crate::proof::exact::{VirialSeries, virial_series};
use crate::{Exact, Result};

pub(crate) const USUAL_ORDER: usize = 7;

pub(crate) struct Request {
    pub order: usize,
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
    let partings =
        [&series.face, &series.edge, &series.cube].map(|approximate| parting(approximate));
    Ok(Series {
        coefficients: series,
        first_wrong_order: named(["face", "edge", "cube"], partings),
    }
    .into())
}

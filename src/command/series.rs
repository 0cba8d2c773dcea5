//! `series`: the exact virial series of the hard-core gas, beside each approximation's.

use super::Response;
use crate::proof::exact::{VirialSeries, virial_series};
use crate::thermo::record::{Record, fields};
use crate::{Exact, Result};

pub(crate) const USUAL_ORDER: usize = 7;

pub(crate) struct Request {
    pub order: usize,
}

pub(crate) struct Series {
    pub coefficients: VirialSeries,
    /// Each approximation, and the first order at which it is wrong.
    pub partings: [(&'static str, Option<usize>); 3],
}

impl Response for Series {
    fn into_record(self) -> Record {
        let mut record = fields(&self.coefficients);
        record.insert("first_wrong_order".into(), self.partings.into_iter().collect());
        record
    }
}

pub(crate) fn run(request: &Request) -> Result<Series> {
    let series = virial_series(request.order)?;
    let parting = |approximate: &[Exact]| {
        approximate.iter().zip(&series.exact).position(|(a, b)| a != b).map(|index| index + 1)
    };
    let partings = [("face", &series.face), ("edge", &series.edge), ("cube", &series.cube)]
        .map(|(name, approximate)| (name, parting(approximate)));
    Ok(Series { coefficients: series, partings })
}

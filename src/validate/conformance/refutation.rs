//! A certificate that shows a referee why a row has failed.

use super::judgement::JudgedRow;
use crate::base::number::power_of_ten;
use crate::proof::check::Certificate;
use crate::proof::search::{Options, certify};
use crate::{Error, Exact, Result, limits};

const FEWEST_PLACES: i32 = 9;
/// An enclosure is two units of its last place wide, and a table may be in percent.
const SPARE_PLACES: i32 = 3;

/// Its enclosures are narrow enough to leave out each wrong value of a quantity that they have.
/// `None` if the row is not wrong about a problem.
pub(crate) fn refutation(row: &JudgedRow) -> Option<Result<Certificate>> {
    let (problem, branch) = row.refuting.as_deref()?;
    if problem.found_from.is_some() && !problem.model().has_one_composition() {
        return Some(Err(Error::NotProved("it would not cover other compositions".into())));
    }
    let excesses =
        row.values.iter().filter(|value| value.is_wrong()).filter_map(|value| value.excess);
    let least = excesses.fold(1.0, f64::min).max(f64::MIN_POSITIVE);
    let places = (SPARE_PLACES - least.log10().floor() as i32)
        .clamp(FEWEST_PLACES, limits::PROVED_DIGITS as i32);
    let options = match problem.level.has_tetrahedra() {
        true => {
            Options { gap: Exact(power_of_ten(-places)), branch: *branch, ..Options::default() }
        }
        false => Options { digits: Some(places as usize), branch: *branch, ..Options::default() },
    };
    Some(certify(problem, &options, |_| {}).map(|certified| certified.certificate))
}

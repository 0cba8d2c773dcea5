//! The values of options, from text.

use crate::base::error::{bad_input, excerpt};
use crate::base::units::split_unit;
use crate::validate::conformance::check_tolerance;
use crate::{Exact, Result};
use std::time::Duration;

pub(crate) fn parse_duration(text: &str) -> Result<Duration> {
    let units = [("ms", 1e-3), ("s", 1.0), ("m", 60.0), ("h", 3600.0)];
    let (number, unit) = split_unit(text, &units).unwrap_or((text, 1.0));
    Duration::try_from_secs_f64(number.parse::<Exact>()?.to_f64() * unit)
        .map_err(|_| bad_input!("`{}` is no length of time", excerpt(text)))
}

/// A whole number, which may be written as in `1e4`.
pub(crate) fn parse_whole<T: std::str::FromStr>(text: &str) -> Result<T> {
    let whole = text.parse::<Exact>()?.0.to_string().parse();
    whole.map_err(|_| {
        bad_input!("`{}` is no whole number in the range of this option", excerpt(text))
    })
}

pub(crate) fn parse_tolerance(text: &str) -> Result<f64> {
    let tolerance = text.parse::<Exact>()?.to_f64();
    check_tolerance(tolerance)?;
    Ok(tolerance)
}

/// `SPECIES=VALUE`.
pub(crate) fn parse_entry(entry: &str) -> Result<(&str, &str)> {
    let parts = entry.split_once('=').map(|(species, value)| (species.trim(), value));
    parts.ok_or_else(|| bad_input!("`{}` is not SPECIES=VALUE", excerpt(entry)))
}

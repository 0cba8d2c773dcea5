//! The share of SiO2 as a user writes it: a mole fraction, mol% or wt%.

use super::oxides;
use crate::base::error::{bad_input, excerpt, require};
use crate::base::message::message;
use crate::base::option::MODIFIER_OPTION;
use crate::base::units;
use crate::{Exact, Result};

pub(crate) fn has_unit(text: &str) -> bool {
    text.trim().ends_with(|c: char| c.is_alphabetic() || c == '%')
}

/// A share of SiO2 as a fraction, and whether it is by mass.
pub(crate) fn parse_share(text: &str) -> Result<(Exact, bool)> {
    let Some(rest) = text.trim().strip_suffix('%') else { return Ok((text.parse()?, false)) };
    let rest = rest.trim_end().trim_end_matches('.').to_lowercase();
    let bases = [("mol", false), ("mole", false), ("wt", true), ("mass", true)];
    let (number, by_mass) = units::split_unit(&rest, &bases)
        .ok_or_else(|| bad_input!("`{}` needs its basis: mol% or wt% of SiO2", excerpt(text)))?;
    let percent: Exact = number.trim().parse()?;
    require!((0..=100).contains(&percent.0), "`{}` is not between 0 and 100%", excerpt(text));
    Ok((Exact(percent.0 / 100u8), by_mass))
}

/// The metal that converts these shares of SiO2, if they are by mass.
pub(crate) fn mass_basis(text: &str, metal: Option<&'static str>) -> Result<Option<&'static str>> {
    let shares = text.split([':', ';']).filter(|item| has_unit(item)).flat_map(parse_share);
    let bases = Vec::from_iter(shares.map(|(_, by_mass)| by_mass));
    if !bases.contains(&true) {
        return Ok(None);
    }
    require!(!bases.contains(&false), "give all values in wt%, or all in mol%");
    require!(metal.is_some(), message!("wt% needs the metal; give ", MODIFIER_OPTION));
    Ok(metal)
}

/// One value of x, which may be in mol% or wt% of SiO2.
pub(crate) fn parse_x(text: &str, metal: Option<&'static str>) -> Result<Exact> {
    let (share, _) = parse_share(text)?;
    Ok(mass_basis(text, metal)?.map_or(share.clone(), |metal| oxides::mole_fraction(&share, metal)))
}

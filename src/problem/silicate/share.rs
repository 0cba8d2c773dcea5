//! The share of SiO2 as a user writes it: a mole fraction, mol% or wt%.

use super::oxides;
use crate::base::error::{bad_input, excerpt, require};
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::base::units;
use crate::{Error, Exact, Result};

/// A share of SiO2, as a fraction.
#[derive(Clone)]
pub(crate) struct Share {
    pub fraction: Exact,
    pub is_by_mass: bool,
}

impl std::str::FromStr for Share {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some(rest) = text.trim().strip_suffix('%') else {
            return Ok(Self { fraction: text.parse()?, is_by_mass: false });
        };
        let (rest, quoted) = (rest.trim_end().trim_end_matches('.').to_lowercase(), excerpt(text));
        let bases = [("mol", false), ("mole", false), ("wt", true), ("mass", true)];
        let (number, is_by_mass) = units::split_unit(&rest, &bases)
            .ok_or_else(|| bad_input!("`{quoted}` needs its basis: mol% or wt% of SiO2"))?;
        let percent: Exact = number.trim().parse()?;
        require!((0..=100).contains(&percent.0), "`{quoted}` is not between 0 and 100%");
        Ok(Self { fraction: Exact(percent.0 / 100u8), is_by_mass })
    }
}

impl Share {
    /// x. A share by mass needs the metal.
    pub fn mole_fraction(&self, metal: Option<&'static str>) -> Result<Exact> {
        match (self.is_by_mass, metal) {
            (false, _) => Ok(self.fraction.clone()),
            (true, Some(metal)) => Ok(oxides::mole_fraction(&self.fraction, metal)),
            (true, None) => {
                Err(Error::Input(message!("wt% needs the metal; give ", OptionName::Modifier)))
            }
        }
    }
}

//! The types of the options' values. A flag parses one from its text.

use crate::base::error::{bad_input, excerpt};
use crate::base::units;
use crate::problem::silicate::share::Share;
use crate::validate::conformance::check_tolerance;
use crate::{Error, Exact, Result};
use std::str::FromStr;
use std::time::Duration;

/// A value that Python may also give as a list.
pub(crate) trait OptionValue: FromStr<Err = Error> {
    fn from_list(items: &[String]) -> Result<Self> {
        match items {
            [item] => item.parse(),
            _ => Err(bad_input!("it takes one value")),
        }
    }
}

impl OptionValue for Exact {}

/// A whole number, which may be written as in `1e4`.
#[derive(Clone, Copy)]
pub(crate) struct Whole<T>(pub T);

impl<T: FromStr> OptionValue for Whole<T> {}

impl<T: FromStr> FromStr for Whole<T> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let whole = text.parse::<Exact>()?.0.to_string().parse();
        whole.map(Self).map_err(|_| {
            bad_input!("`{}` is no whole number in the range of this option", excerpt(text))
        })
    }
}

/// Seconds, or as in `5m`.
#[derive(Clone, Copy)]
pub(crate) struct TimeSpan(pub Duration);

impl OptionValue for TimeSpan {}

impl FromStr for TimeSpan {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let units = [("ms", 1e-3), ("s", 1.0), ("m", 60.0), ("h", 3600.0)];
        let (number, unit) = units::split_unit(text, &units).unwrap_or((text, 1.0));
        let duration = Duration::try_from_secs_f64(number.parse::<Exact>()?.to_f64() * unit);
        duration.map(Self).map_err(|_| bad_input!("`{}` is no length of time", excerpt(text)))
    }
}

/// A tolerance.
#[derive(Clone, Copy)]
pub(crate) struct AllowedError(pub f64);

impl OptionValue for AllowedError {}

impl FromStr for AllowedError {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let error = text.parse::<Exact>()?.to_f64();
        check_tolerance(error).map(|()| Self(error))
    }
}

#[derive(Clone)]
pub(crate) struct Kelvin(pub Exact);

impl FromStr for Kelvin {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        units::parse_temperature(text).map(Self)
    }
}

#[derive(Clone)]
pub(crate) struct Pascal(pub Exact);

impl OptionValue for Pascal {}

impl FromStr for Pascal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        units::parse_pressure(text).map(Self)
    }
}

#[derive(Clone)]
pub(crate) struct CubicMetres(pub Exact);

impl OptionValue for CubicMetres {}

impl FromStr for CubicMetres {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        units::parse_volume(text).map(Self)
    }
}

/// A name, such as that of a sheet, which Python may give as a number.
#[derive(Clone)]
pub(crate) struct Name(pub String);

impl OptionValue for Name {}

impl FromStr for Name {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Self(text.into()))
    }
}

/// `NAME=VALUE`, or an item of a dict.
#[derive(Clone)]
pub(crate) struct Entry<T> {
    pub name: String,
    pub value: T,
}

impl<T: OptionValue> FromStr for Entry<T> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = text.rsplit_once('=');
        let (name, value) =
            parts.ok_or_else(|| bad_input!("`{}` is not NAME=VALUE", excerpt(text)))?;
        Ok(Self { name: name.trim().into(), value: value.trim().parse()? })
    }
}

/// `LOW:HIGH`.
#[derive(Clone)]
pub(crate) struct Span<T>(pub [T; 2]);

impl<T: FromStr<Err = Error>> OptionValue for Span<T> {
    fn from_list(items: &[String]) -> Result<Self> {
        match items {
            [low, high] => Ok(Self([low.parse()?, high.parse()?])),
            _ => Err(bad_input!("`{}` is not LOW:HIGH", excerpt(&items.join(":")))),
        }
    }
}

impl<T: FromStr<Err = Error>> FromStr for Span<T> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_list(&Vec::from_iter(text.split(':').map(String::from)))
    }
}

/// `X,T`.
#[derive(Clone)]
pub(crate) struct CriticalPoint {
    pub share: Share,
    pub temperature: Kelvin,
}

impl OptionValue for CriticalPoint {
    fn from_list(items: &[String]) -> Result<Self> {
        match items {
            [x, temperature] => Ok(Self { share: x.parse()?, temperature: temperature.parse()? }),
            _ => Err(bad_input!("give x and the temperature, as in 0.92,1110K")),
        }
    }
}

impl FromStr for CriticalPoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_list(&Vec::from_iter(text.split(',').map(String::from)))
    }
}

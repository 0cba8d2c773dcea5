//! The values that one option runs over.

use super::values::{Kelvin, OptionValue, Pascal};
use crate::base::error::{bad_input, excerpt, require};
use crate::problem::silicate::share::Share;
use crate::{Error, Exact, Result, limits};
use itertools::Itertools;
use std::marker::PhantomData;
use std::str::FromStr;

/// What a range can be of.
pub(crate) trait Quantity: FromStr<Err = Error> {
    fn number(self) -> Exact;

    /// Whether it is a mass fraction of SiO2.
    fn is_by_mass(&self) -> bool {
        false
    }
}

impl Quantity for Exact {
    fn number(self) -> Exact {
        self
    }
}

impl Quantity for Kelvin {
    fn number(self) -> Exact {
        self.0
    }
}

impl Quantity for Pascal {
    fn number(self) -> Exact {
        self.0
    }
}

impl Quantity for Share {
    fn number(self) -> Exact {
        self.fraction
    }

    fn is_by_mass(&self) -> bool {
        self.is_by_mass
    }
}

#[derive(Clone)]
pub(crate) struct Points {
    /// Every value of a list, or else the two ends.
    given: Vec<Exact>,
    pub count: usize,
    pub logarithmic: bool,
    /// Whether they are mass fractions of SiO2. A range is even in those.
    pub are_by_mass: bool,
}

fn has_unit(text: &str) -> bool {
    text.trim().ends_with(|c: char| c.is_alphabetic() || c == '%')
}

impl Points {
    fn list<Q: Quantity>(texts: &[&str]) -> Result<Self> {
        let values: Vec<Q> = texts.iter().map(|text| text.parse()).try_collect()?;
        let with_unit = texts.iter().zip(&values).filter(|(text, _)| has_unit(text));
        let have_one_basis = with_unit.map(|(_, value)| value.is_by_mass()).all_equal();
        require!(have_one_basis, "give all values in wt%, or all in mol%");
        Ok(Self {
            count: values.len(),
            logarithmic: false,
            are_by_mass: values.iter().any(Q::is_by_mass),
            given: values.into_iter().map(Q::number).collect(),
        })
    }

    fn range<Q: Quantity>(ends: [&str; 2], count: usize, logarithmic: bool) -> Result<Self> {
        let range = Self { count, logarithmic, ..Self::list::<Q>(&ends)? };
        let (start, end) = (&range.given[0], &range.given[1]);
        require!(count > 1 || (count == 1 && start == end), "a range needs at least two points");
        require!(
            has_unit(ends[0]) == has_unit(ends[1]) || start.0 == 0,
            "give a unit at both ends of the range, or at neither"
        );
        require!(
            !logarithmic || range.given.iter().all(|end| end.to_f64().is_normal() && end.0 > 0),
            "a logarithmic range needs positive ends"
        );
        Ok(range)
    }

    pub fn get(&self, index: usize) -> Result<Exact> {
        if self.given.len() == self.count || index == 0 {
            return Ok(self.given[index].clone());
        }
        let (start, end, last) = (&self.given[0], &self.given[1], self.count - 1);
        if index == last {
            return Ok(end.clone());
        }
        if self.logarithmic {
            let [start, end] = [start, end].map(|value| value.to_f64().log10());
            let exponent = start + (end - start) * index as f64 / last as f64;
            return format!("{:.12e}", 10f64.powf(exponent)).parse();
        }
        Ok(Exact((end.0.clone() - &start.0) * index / last + &start.0))
    }
}

/// One value, a list `A;B;C`, or `START:END:COUNT`, with `:log` for equal ratios.
#[derive(Clone)]
pub(crate) struct Values<Q> {
    pub points: Points,
    quantity: PhantomData<Q>,
}

impl<Q: Quantity> OptionValue for Values<Q> {
    fn from_list(items: &[String]) -> Result<Self> {
        require!(!items.is_empty(), "it has no values");
        let texts = Vec::from_iter(items.iter().map(String::as_str));
        let points = Points::list::<Q>(&texts)?;
        let are_alike = texts.into_iter().map(has_unit).all_equal();
        require!(are_alike, "give a unit with every value of the list, or with none");
        Ok(Self { points, quantity: PhantomData })
    }
}

impl<Q: Quantity> FromStr for Values<Q> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if !text.contains(':') {
            return Self::from_list(&Vec::from_iter(text.split(';').map(String::from)));
        }
        let (quoted, most) = (excerpt(text), limits::SWEEP_POINTS);
        let (ends, count, logarithmic) = match text.split(':').collect_vec()[..] {
            [start, end, count] => ([start, end], count, false),
            [start, end, count, "log"] => ([start, end], count, true),
            _ => return Err(bad_input!("`{quoted}` is neither a value nor START:END:COUNT")),
        };
        let count = count.trim().parse().map_err(|_| {
            bad_input!("the count in `{quoted}` must be a whole number up to {most}")
        })?;
        Ok(Self { points: Points::range::<Q>(ends, count, logarithmic)?, quantity: PhantomData })
    }
}

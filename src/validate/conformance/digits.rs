//! How many digits of a number in a table count, where its printer may have dropped zeros.

use crate::Exact;
use crate::base::number::power_of_ten;
use crate::table::read::{Digits, Number};

/// Nobody types this many digits, so a column that has them comes from a program. Its shorter
/// cells, such as `0.5`, are then the same program's shortest form of a double.
const PROGRAM_DIGITS: i32 = 10;
/// Taken at ±0.5, a bare 0 or 1 would match nearly any share.
const COARSEST_SHARE: i32 = -2;

/// What the cells of one column show of their precision.
#[derive(Clone, Copy, Default)]
pub(super) struct ColumnDigits {
    /// The last decimal place that any of them prints.
    finest: i32,
    /// The most places that any of them has after its first digit.
    longest: i32,
    has_fractions: bool,
}

impl ColumnDigits {
    pub fn add(&mut self, Number { value, place, .. }: &Number) {
        let place = place.unwrap_or(0);
        self.finest = self.finest.min(place);
        self.longest = self.longest.max(value.leading_place() - place);
        self.has_fractions |= !value.0.is_integer();
    }

    fn is_from_a_program(&self) -> bool {
        self.longest + 1 >= PROGRAM_DIGITS
    }

    /// A column of nothing but `0.0`, `0.5` and the like shows no precision, so it takes that of a
    /// program's column beside it.
    pub fn beside(self, others: &[Self]) -> Self {
        let shows_none = self.finest >= -1 && (self.longest <= 1 || !self.has_fractions);
        match others.iter().find(|other| other.is_from_a_program()) {
            Some(&Self { longest, .. }) if shows_none => Self { finest: -longest, longest, ..self },
            _ => self,
        }
    }

    /// The number as the user sees it, and the power of ten of its last digit.
    pub fn as_seen(&self, number: &Number, digits: Option<&Digits>) -> (Exact, Option<i32>) {
        let (value, place) = match digits {
            Some(&Digits::Shown(place)) => {
                let unit = power_of_ten(place);
                (Exact((number.value.0.clone() / &unit).round() * unit), Some(place))
            }
            _ => (number.value.clone(), number.place),
        };
        let Some(place) = place else { return (value, None) };
        let is_whole = number.value.0.is_integer() && place >= -1;
        let has_lost_zeros = match digits {
            Some(Digits::Shown(_)) => false,
            Some(Digits::Stored) => true,
            None => is_whole || self.is_from_a_program(),
        };
        // The column may have been rounded to decimals or to digits, so the coarser counts.
        let of_column = match value.0 == 0 {
            true => self.finest,
            false => self.finest.max(value.leading_place() - self.longest),
        };
        let is_bare = is_whole && (place >= 0 || !self.has_fractions);
        let place = match has_lost_zeros {
            _ if is_bare && (value.0 == 0 || value.0 == 1) => self.finest.min(COARSEST_SHARE),
            true => place.min(of_column),
            false => place,
        };
        (value, Some(place))
    }
}

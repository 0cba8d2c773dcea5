//! Checks in exact rational arithmetic. They share no linear algebra with the solvers.

mod clusters;
mod counts;
pub(crate) mod cube;
mod polynomial;
mod rank;
mod series;
#[cfg(feature = "cli")]
mod sharing;
mod sturm;
mod torus;

pub use clusters::{kikuchi_barker_coefficients, marginalizations_agree, sheffer_identity_holds};
pub use counts::{
    balance_rank, balance_relation, burnside_counts, diagonals_are_images, marginalization_rank,
    vacancy_row_is_half_cardinalities,
};
pub use cube::{CubeCounts, cube_counts};
pub use series::{VirialSeries, hard_core_states, virial_series};
#[cfg(feature = "cli")]
pub(crate) use sharing::counting_number;
pub use sturm::{IsolatedRoot, isolate_decic_root};
pub use torus::torus_states;

use crate::Exact;
use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use rug::integer::Order;

fn whole(value: i64) -> BigRational {
    BigRational::from_integer(value.into())
}

fn big(value: &Exact) -> BigRational {
    let convert = |integer: &rug::Integer| {
        BigInt::from_bytes_le(
            if *integer < 0 { Sign::Minus } else { Sign::Plus },
            &integer.to_digits(Order::Lsf),
        )
    };
    BigRational::new_raw(convert(value.0.numer()), convert(value.0.denom()))
}

fn exact(value: &BigRational) -> Exact {
    let convert = |integer: &BigInt| {
        let (sign, bytes) = integer.to_bytes_le();
        rug::Integer::from_digits(&bytes, Order::Lsf) * if sign == Sign::Minus { -1 } else { 1 }
    };
    Exact((convert(value.numer()), convert(value.denom())).into())
}

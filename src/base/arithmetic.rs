//! A test of GMP and MPFR on the processor at hand.
//!
//! Unless they are told otherwise, both are compiled for the machine that builds them. An older
//! processor runs their `lzcnt` as `bsr`, without a trap, and every digit is then in doubt.

use crate::{Error, Result};
use once_cell::race::OnceBool;
use rug::{Float, Integer};

/// The bits are counted first, since a division with a wrong count may not end.
fn is_sound() -> bool {
    let counts_bits = |power: u32| (Integer::from(1) << power).significant_bits() == power + 1;
    let normalizes = |power: i32| Float::with_val(64, 1u64 << power).get_exp() == Some(power + 1);
    let divides = || {
        let (above, below) = (u128::MAX - 2, 3u128.pow(45));
        let (quotient, remainder) = Integer::from(above).div_rem(Integer::from(below));
        quotient == above / below && remainder == above % below
    };
    let rounds = || {
        let float = |value: f64| Float::with_val(f64::MANTISSA_DIGITS, value);
        float(1.0) / float(3.0) == 1.0 / 3.0 && float(2.0).ln() == std::f64::consts::LN_2
    };
    (0..130).all(counts_bits) && (0..64).all(normalizes) && divides() && rounds()
}

/// Whatever parses a number, a model, a table or a certificate calls this first, and so does each
/// public function that needs none of those.
pub(crate) fn check() -> Result<()> {
    static IS_SOUND: OnceBool = OnceBool::new();
    if IS_SOUND.get_or_init(is_sound) { Ok(()) } else { Err(Error::WrongProcessor) }
}

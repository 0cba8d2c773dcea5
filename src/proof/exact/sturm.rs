//! Exact isolation of the decic's root by a Sturm sequence.

use super::polynomial::Polynomial;
use super::{big, exact, whole};
use crate::base::error::require;
use crate::problem::check_theta;
use crate::{Exact, Result, limits};
use num_rational::BigRational;
use num_traits::{Signed, Zero};

const DEGREE: usize = 10;
/// The bracket is narrowed to 2^−64 of the root.
const BRACKET_BITS: u32 = 64;
/// The sequence's coefficients grow with the square of the degree.
const MOST_INPUT_BITS: usize = 256;

/// Where the decic's roots lie in (0, 1/2].
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct IsolatedRoot {
    /// The number of distinct roots. Appendix A says that it is 1.
    pub roots: usize,
    /// The smallest root is above this.
    pub above: Exact,
    /// And it is not above this.
    pub at_most: Exact,
}

/// The Sturm sequence of the square-free part, so that a multiple root may be an end point.
fn sturm_sequence(polynomial: Polynomial) -> Vec<Polynomial> {
    let mut next = polynomial.derivative();
    let mut sequence = vec![polynomial];
    while let Some(leading) = next.leading() {
        let scaled = Polynomial::default().plus(&leading.abs().recip(), &next);
        next = Polynomial::default()
            .plus(&whole(-1), &sequence[sequence.len() - 1].divided(&scaled).1);
        sequence.push(scaled);
    }
    sequence.iter().map(|member| member.divided(&sequence[sequence.len() - 1]).0).collect()
}

fn sign_changes(sequence: &[Polynomial], x: &BigRational) -> usize {
    let values = sequence.iter().map(|member| member.at(x)).filter(|value| !value.is_zero());
    let signs: Vec<bool> = values.map(|value| value.is_positive()).collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// Counts the roots of Eq. (119) in (0, 1/2] and brackets the first, for rational θ and e^−K.
pub fn isolate_decic_root(theta: &Exact, exp_minus_k: &Exact) -> Result<IsolatedRoot> {
    crate::base::arithmetic::check()?;
    check_theta(theta)?;
    require!(exp_minus_k.0 > 0 && exp_minus_k.0 < 1, "e^−K must lie in (0, 1), not {exp_minus_k}");
    let bits = theta.0.denom().significant_bits() + exp_minus_k.0.denom().significant_bits();
    limits::at_most(bits as usize, MOST_INPUT_BITS, "bits in the denominators of θ and e^−K")?;
    let (theta, half) = (big(theta), whole(2).recip());
    let power = |root: BigRational, exponent: usize| {
        let factor = Polynomial::new([-root, whole(1)]);
        (0..exponent).fold(Polynomial::integers(&[1]), |product, _| product.times(&factor, DEGREE))
    };
    let weight = whole(64) * &theta * &theta * big(exp_minus_k);
    let decic = power(half.clone(), 3)
        .times(&power(theta.recip(), 7), DEGREE)
        .plus(&weight, &power(&half / &theta, 9));
    let sequence = sturm_sequence(decic);
    let (mut low, mut high) = (BigRational::zero(), half.clone());
    let at_zero = sign_changes(&sequence, &low);
    let roots = at_zero - sign_changes(&sequence, &high);
    let positive_at_zero = sequence[0].at(&low).is_positive();
    while (&high - &low) * whole(2).pow(BRACKET_BITS as i32) > high {
        let middle = (&low + &high) * &half;
        // A lone root of the square-free part is simple, so its sign alone places it.
        let root_below = match roots {
            1 => sequence[0].at(&middle).is_positive() != positive_at_zero,
            _ => sign_changes(&sequence, &middle) < at_zero,
        };
        if root_below || sequence[0].at(&middle).is_zero() { high = middle } else { low = middle }
    }
    Ok(IsolatedRoot { roots, above: exact(&low), at_most: exact(&high) })
}

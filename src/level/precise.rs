//! A minimum to any number of digits, by agreement between two precisions.

use super::solve::solve;
use super::state::{Phase, Refiner, Solution, State, Summary};
use crate::base::error::require;
use crate::base::message::message;
use crate::base::number::decimal_text;
use crate::{Branch, Error, Exact, Result, limits};
use rug::Float;

const GUARD_BITS: u32 = 80;
/// The last bits of a refined g are rounding.
const NOISY_BITS: u32 = 30;
/// The precision is raised this often, by half each time, before giving up.
const ATTEMPTS: usize = 8;
/// Minima this near the lowest in `f64`, relative to 1 + |g|, are refined too.
const CONTENDER: f64 = 1e-9;
/// The second computation starts this far off, so that a quantity that the equations do not
/// fix at that precision cannot agree by having stayed where it was.
const SECOND_START_OFFSET: f64 = 1e-9;

/// How digits were established.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Evidence {
    /// Both ends of an outward-rounded interval round to them.
    Enclosure,
    /// A second computation, at a higher precision and from another start, gave them too.
    Agreement,
}

/// A minimum to many digits. A quantity other than g is `None` where the two computations differ.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct PreciseMinimum {
    /// g.
    pub g: String,
    /// K, if the problem was found from chemical potentials.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<String>,
    /// θ.
    pub theta: Option<String>,
    /// 1 − S₀.
    pub occupancy: Option<String>,
    /// The share of each occupied site class.
    pub site_fractions: Vec<Option<String>>,
    /// The kind of this minimum.
    pub phase: Phase,
    /// How the digits were established.
    pub evidence: Evidence,
    /// The precisions of the two computations.
    pub precision_bits: [u32; 2],
    /// The `f64` path's g, less this one.
    pub f64_error: f64,
    #[serde(skip)]
    pub(crate) refined: Summary<Float>,
    /// The answer has the least: g or, from potentials, −K.
    #[serde(skip)]
    rank: Float,
}

/// `value` rounded to nearest, with exactly this many significant digits.
pub(crate) fn digits_of(value: &Float, digits: usize) -> String {
    match value.to_sign_string_exp(10, Some(digits)) {
        (negative, text, Some(exponent)) if exponent <= digits as i32 => {
            decimal_text(negative, &text, exponent - 1)
        }
        (negative, text, Some(exponent)) => {
            format!("{}e{}", decimal_text(negative, &text, 0), exponent - 1)
        }
        (_, text, None) => text,
    }
}

pub(crate) fn common_digits(a: &Float, b: &Float, digits: usize) -> Option<String> {
    Some(digits_of(a, digits)).filter(|text| a.is_finite() && *text == digits_of(b, digits))
}

/// Rising precisions for this many digits.
pub(crate) fn precisions(digits: usize) -> Result<impl Iterator<Item = u32>> {
    require!(digits > 0, "the number of digits must be at least 1");
    limits::at_most(digits, limits::DIGITS, "digits")?;
    let first = (digits as f64 * std::f64::consts::LOG2_10).ceil() as u32 + GUARD_BITS;
    Ok(std::iter::successors(Some(first), |bits| Some(bits + bits / 2)).take(ATTEMPTS))
}

pub(crate) fn unsettled(digits: usize) -> Error {
    Error::NotConverged(message!("{digits} digits could not be established"))
}

/// The K at which a minimum of a problem whose composition is free has g = μ·y, and that minimum.
/// Each of Newton's steps doubles the digits of K.
fn refined_at_potentials(
    state: &State,
    digits: usize,
    bits: u32,
    offset: f64,
) -> Option<(Float, Summary<Float>)> {
    let (model, potentials) = (state.problem.model(), state.problem.potentials.as_ref()?);
    let mut problem = state.problem().clone();
    for _ in 0..bits.ilog2() {
        let mut summary = (state.minimum.refiner(&problem, digits).ok()?.refine)(bits, offset)?;
        let k = Float::with_val(bits, &problem.k.0) - summary.g.clone() * &summary.occupancy;
        let is_settled = *summary.g.as_abs()
            < Float::with_val(bits, state.size_of_terms()) >> (bits - NOISY_BITS);
        problem = problem.at_total_k(Exact(k.to_rational()?));
        if is_settled {
            let parts = (1..).zip(&summary.site_fractions);
            let parts =
                parts.map(|(class, share)| share.clone() * potentials.of_class(model, class));
            summary.g = parts.reduce(|sum, part| sum + part)?;
            return Some((Float::with_val(bits, &problem.reduced_pressure().0), summary));
        }
    }
    None
}

/// The digits that two refinements share.
fn refine_state(state: &State, digits: usize) -> Result<PreciseMinimum> {
    let precisions = precisions(digits)?;
    let Refiner { refine, is_quick } = state.minimum.refiner(state.problem(), digits)?;
    let refine = |bits: u32, offset: f64| match state.problem.potentials {
        Some(_) => {
            refined_at_potentials(state, digits, bits, offset).map(|(k, rest)| (Some(k), rest))
        }
        None => refine(bits, offset).map(|summary| (None, summary)),
    };
    for bits in precisions.take(if is_quick { ATTEMPTS } else { 1 }) {
        let precision_bits = [bits, bits + GUARD_BITS];
        let (first, second) = rayon::join(
            || refine(precision_bits[0], 0.0),
            || refine(precision_bits[1], SECOND_START_OFFSET),
        );
        let ((first_k, first), (second_k, second)) =
            first.zip(second).ok_or_else(|| unsettled(digits))?;
        let Some(g) = common_digits(&first.g, &second.g, digits) else { continue };
        let k = first_k.zip(second_k.as_ref()).map(|(a, b)| common_digits(&a, b, digits));
        if k == Some(None) {
            continue;
        }
        let fractions = first.site_fractions.iter().zip(&second.site_fractions);
        return Ok(PreciseMinimum {
            g,
            k: k.flatten(),
            theta: common_digits(&first.theta, &second.theta, digits),
            occupancy: common_digits(&first.occupancy, &second.occupancy, digits),
            site_fractions: fractions.map(|(a, b)| common_digits(a, b, digits)).collect(),
            phase: state.phase,
            evidence: Evidence::Agreement,
            precision_bits,
            f64_error: (state.g - second.g.clone()).to_f64(),
            rank: second_k.map_or(second.g.clone(), |k| -k),
            refined: second,
        });
    }
    Err(unsettled(digits))
}

/// The lowest minimum on a branch, to this many digits. Minima that `f64` cannot tell apart are
/// all refined, and the lowest is returned.
///
/// ```
/// let melt = nnecvm::Problem::silicate().energies_file("examples/melt.toml").x(0.6).k(1e-4);
/// let solution = nnecvm::solve(&melt.build()?)?;
/// let minimum = nnecvm::precise::minimum(&solution, nnecvm::Branch::Global, 40)?;
/// assert!(minimum.g.starts_with("2.09635") && minimum.g.len() == 41);
/// # Ok::<(), nnecvm::Error>(())
/// ```
pub fn minimum(solution: &Solution, branch: Branch, digits: usize) -> Result<PreciseMinimum> {
    let answer = solution.on_branch(branch)?;
    // A K and a composition that were found have the digits of an `f64` only.
    let problem = answer.problem();
    let given =
        problem.found_from.clone().filter(|_| problem.branch() == branch.nearest_at(problem.level));
    let open = given.map(|given| solve(&problem.clone().at_potentials(given))).transpose()?;
    let solution = open.as_ref().unwrap_or(solution);
    let first = solution.on_branch(branch)?;
    let mut best = refine_state(first, digits)?;
    let contends = |state: &&State| {
        branch.admits(state) && (state.g - first.g).abs() <= CONTENDER * (1.0 + answer.g.abs())
    };
    for state in solution.minima().iter().filter(contends).skip(1) {
        let other = refine_state(state, digits)?;
        if other.rank < best.rank {
            best = other;
        }
    }
    Ok(PreciseMinimum { f64_error: (answer.g - best.refined.g.clone()).to_f64(), ..best })
}

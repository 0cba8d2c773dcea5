//! The relaxation of a box near a minimizer, where `f64` has too few digits.
//!
//! Only the point and its residuals are held in MPFR. Newton's steps are small, so `f64` finds
//! them. The checker gives the bound, which is counted from the witness's g.

use super::hints::{ABSENT, Relaxer, SMALLEST_ANCHOR, convex_weights, scaled_coupling};
use super::relaxation::{Relax, Relaxed, cut_place};
use crate::base::number::power_of_ten;
use crate::level::face::newton::Linearization;
use crate::level::face::penalty::Penalty;
use crate::level::face::point::{Point, Residuals, size};
use crate::level::face::refine::Equations;
use crate::problem::functional::{PAIR_WEIGHT, Packing, SITE_WEIGHT};
use crate::proof::check::Theorem;
use crate::proof::check::format::{Leaf, Number};
use crate::proof::check::interval::Interval;
use crate::proof::check::leaf::Bounder;
use crate::proof::check::memo::Memo;
use crate::proof::check::region::Region;
use crate::{Exact, Problem};
use nalgebra::{DMatrix, DVector};
use rug::{Assign, Float, Rational};

const PENALTY: f64 = 1e4;
const STEPS: usize = 30;
/// After a step this small, the error is far below the step.
const SMALL_STEP: f64 = 1e-5;
/// ln W of the pair that a row with no partner is given, so that its class all but vanishes.
const LONELY: f64 = -1e5;
/// A box is trimmed once its chords cost less than this part of the wanted width's square.
pub(super) const NEGLIGIBLE_LOSS: f64 = 1e-4;
/// How much the loss in a box's middle counts, beside that at the relaxation's point.
const MIDDLE_LOSS: f64 = 0.25;
/// The digits of a hint, beyond those of the distances that matter in its box.
const GUARD_DIGITS: i32 = 5;

pub(super) struct PreciseRelaxer<'a> {
    rough: &'a Relaxer<'a>,
    theorem: &'a Theorem,
    bounder: Bounder<'a, Interval>,
    /// 6 + 11 ln σ, by class.
    constants: Vec<Float>,
    equations: Equations<'a>,
    /// Of the boxes' ends, most of which a half keeps.
    logarithms: Memo<Rational, Float>,
    /// The witness's g.
    upper: &'a Rational,
    /// A box is cut until no share is wider than this.
    width: f64,
}

/// g with chords in place of its concave terms: each class adds offset + slope·ℓ to the gradient.
struct Surrogate {
    slopes: Vec<Float>,
    offsets: Vec<Float>,
    /// The box's ends, as ℓ.
    bounds: Vec<[Float; 2]>,
}

/// What makes a leaf's quadratic convex, by occupied class.
struct Weights {
    weights: DVector<f64>,
    scaled: Vec<bool>,
    /// The multiple of Λ(p) that is then replaced by a chord.
    chorded: Vec<Float>,
}

fn decimal(value: &Float, places: i32) -> Option<Number> {
    let unit = power_of_ten(-places);
    Some(Number::Long(Exact((value.to_rational()? / &unit).round() * unit)))
}

/// The places at which the value is right to a tenth of `distance`.
fn places_for(distance: f64) -> i32 {
    1 - distance.log10().floor() as i32
}

/// A logarithm to the digits of an `f64`. Near 1, that spares MPFR's.
fn rough_ln(ratio: Float) -> f64 {
    let excess = (ratio.clone() - 1u8).to_f64();
    if excess.abs() < 0.5 { excess.ln_1p() } else { ratio.ln().to_f64() }
}

impl<'a> PreciseRelaxer<'a> {
    pub fn new(
        problem: &'a Problem,
        theorem: &'a Theorem,
        rough: &'a Relaxer<'a>,
        domain: &Region,
        upper: &'a Rational,
        width: f64,
    ) -> Self {
        let mut equations = Equations::new(problem, rough.support, theorem.precision);
        for (a, row) in equations.kernel.iter_mut().enumerate() {
            if row.iter().all(Float::is_zero) {
                row[a] = Float::with_val(theorem.precision, LONELY).exp();
            }
        }
        let bounder = Bounder::new(theorem, domain);
        let constant = |size: &usize| {
            Float::with_val(theorem.precision, size).ln() * SITE_WEIGHT + PAIR_WEIGHT
        };
        let constants = rough.support.sizes.iter().map(constant).collect();
        let logarithms = Memo::default();
        Self { rough, theorem, bounder, constants, equations, logarithms, upper, width }
    }

    fn float<T>(&self, value: T) -> Float
    where
        Float: Assign<T>,
    {
        Float::with_val(self.theorem.precision, value)
    }

    fn ends(&self, region: &Region, j: usize) -> [Float; 2] {
        region[self.rough.support.classes[j]].each_ref().map(|end| self.float(end))
    }

    fn surrogate(&self, region: &Region, chorded: &[Float], h: &[Interval; 2]) -> Surrogate {
        let support = self.rough.support;
        let ends: Vec<_> = (0..support.classes.len()).map(|j| self.ends(region, j)).collect();
        let ln = |end: &Rational| self.logarithms.get(end.clone(), || self.float(end).ln());
        let bounds = Vec::from_iter(support.classes.iter().map(|&j| region[j].each_ref().map(ln)));
        let width = |j: usize| ends[j][1].clone() - &ends[j][0];
        let mut slopes = vec![self.float(0)];
        let mut offsets = vec![(h[1].low.clone() - &h[0].low) / width(0) + PAIR_WEIGHT];
        for (j, alpha) in (1..).zip(chorded) {
            let [log_low, log_high] = bounds[j].clone();
            let chord_slope = match &ends[j] {
                [low, _] if low.is_zero() => log_high,
                [low, high] if low == high => log_high + 1,
                [low, _] => (log_high.clone() - log_low) * low / width(j) + log_high,
            };
            slopes.push(alpha.clone() - SITE_WEIGHT);
            offsets.push(self.constants[j].clone() + &slopes[j] - chord_slope * alpha);
        }
        Surrogate { slopes, offsets, bounds }
    }

    /// Without the penalty.
    fn gradient(&self, surrogate: &Surrogate, unknowns: &[Float]) -> Vec<Float> {
        let rows = &self.rough.support.rows;
        let (potentials, log_shares) = unknowns.split_at(rows.len());
        let terms = surrogate.slopes.iter().zip(log_shares).zip(&surrogate.offsets);
        let mut gradient: Vec<Float> =
            terms.map(|((slope, log_share), offset)| slope.clone() * log_share + offset).collect();
        for ((row, part), phi) in rows.iter().zip(&self.equations.parts).zip(potentials) {
            gradient[row.class] += part.clone() * phi * (2.0 * PAIR_WEIGHT);
        }
        gradient
    }

    fn penalty(&self, surrogate: &Surrogate, unknowns: &[Float]) -> Penalty {
        let room = |(ends, log_share): (&[Float; 2], &Float)| {
            ends.clone().map(|end| (end - log_share).to_f64())
        };
        let log_shares = &unknowns[self.rough.support.rows.len()..];
        let room = surrogate.bounds.iter().zip(log_shares).map(room).collect();
        Penalty { slope: PENALTY, room }
    }

    /// The derivatives are those of `point`, which is `unknowns` rounded.
    fn residuals(&self, point: &Point, unknowns: &[Float]) -> Residuals {
        let support = self.rough.support;
        let exponentials: Vec<Float> = unknowns.iter().map(|value| value.clone().exp()).collect();
        let (factors, shares) = exponentials.split_at(support.rows.len());
        let row = |a: usize, _| {
            let (mut partners, mut term) = (self.float(0), self.float(0));
            for (weight, factor) in self.equations.kernel[a].iter().zip(factors) {
                term.assign(weight * factor);
                partners += &term;
            }
            let wanted = shares[support.rows[a].class].clone() * &self.equations.parts[a];
            rough_ln(partners * &factors[a] / wanted)
        };
        let balance = |i: usize, _| {
            let exact = &point.basis.exact;
            let terms = shares.iter().zip(&exact.rows[i]).map(|(share, a)| share.clone() * a);
            let mut sides = [self.float(0), self.float(0)];
            for term in terms.chain([-self.float(exact.right_side(i))]) {
                sides[usize::from(term < 0)] += &*term.as_abs();
            }
            rough_ln(sides[0].clone() / &sides[1])
        };
        Residuals {
            rows: DVector::from_fn(factors.len(), row),
            balance: DVector::from_fn(point.basis.exact.basic.len(), balance),
            ..point.residuals(support)
        }
    }

    /// Newton's method. It moves the point to the minimum under the surrogate.
    fn settle(
        &self,
        surrogate: &Surrogate,
        point: &mut Point,
        unknowns: &mut [Float],
    ) -> Option<()> {
        let support = self.rough.support;
        let slopes = Vec::from_iter(surrogate.slopes.iter().map(Float::to_f64));
        let curvature = DMatrix::from_diagonal(&slopes.into());
        for _ in 0..STEPS {
            let (residuals, gradient) =
                (self.residuals(point, unknowns), self.gradient(surrogate, unknowns));
            let exact = &point.basis.exact;
            let reduced = DVector::from_fn(gradient.len(), |j, _| {
                let taken = exact.basic.iter().zip(&exact.rows);
                let taken = taken.map(|(&basic, row)| gradient[basic].clone() * &row[j]);
                taken.fold(gradient[j].clone(), |rest, part| rest - part).to_f64()
            });
            let damping = (size(&residuals.rows) / 16.0).clamp(1e-13, 1.0);
            let linearization = Linearization::new(support, point, &residuals, damping)?;
            let step =
                self.penalty(surrogate, unknowns).step(&linearization, point, &reduced, &curvature);
            let changes = step.potentials.iter().chain(&step.log_shares);
            changes.clone().all(|change| change.is_finite()).then_some(())?;
            unknowns.iter_mut().zip(changes).for_each(|(value, change)| *value += change);
            let mut potentials = Vec::from_iter(unknowns.iter().map(Float::to_f64));
            let log_shares = potentials.split_off(support.rows.len());
            *point = Point::new(support, potentials.into(), log_shares.into());
            if size(&step.potentials).max(size(&step.log_shares)) < SMALL_STEP {
                break;
            }
        }
        Some(())
    }

    /// μ, which takes up the gradient of the basic classes.
    fn multipliers(&self, surrogate: &Surrogate, point: &Point, unknowns: &[Float]) -> Vec<Float> {
        let mut gradient = self.gradient(surrogate, unknowns);
        let penalty = self.penalty(surrogate, unknowns);
        gradient.iter_mut().zip(penalty.forces()).for_each(|(entry, force)| *entry += force);
        let mut multipliers = vec![self.float(0); self.rough.support.balance.rows.len()];
        for (i, &basic) in point.basis.exact.basic.iter().enumerate() {
            for (mu, part) in multipliers.iter_mut().zip(point.basis.exact.combination(i)) {
                *mu += gradient[basic].clone() * part;
            }
        }
        multipliers
    }

    fn weights(&self, region: &Region, point: &Point) -> Weights {
        let (rough, coupling) = (self.rough.in_f64(region), scaled_coupling(self.rough, point));
        let middle_sag = |j: usize| sag(&self.ends(region, j), 0.5);
        let (weights, scaled) = convex_weights(self.rough, &rough, point, &coupling, middle_sag);
        let alpha = |j: usize| {
            (self.float(weights[j]) - self.rough.entropy(j, scaled[j])).max(&self.float(0))
        };
        Weights { chorded: (0..scaled.len()).map(alpha).collect(), weights, scaled }
    }

    /// Solves the relaxation with the weights that suit `earlier`. Its bound may be −∞.
    fn relaxed(&self, region: &Region, earlier: &Relaxed) -> Option<Relaxed> {
        let mut point = earlier.point.clone();
        let rounded = point.potentials.iter().chain(&point.log_shares);
        let mut unknowns =
            earlier.precise.clone().unwrap_or_else(|| rounded.map(|x| self.float(x)).collect());
        let weights = self.weights(region, &point);
        let h_at = |tau: &Rational| Some(self.theorem.packing(tau).ok()?.h);
        let h = [h_at(&region[0][0])?, h_at(&region[0][1])?];
        let surrogate = self.surrogate(region, &weights.chorded, &h);
        self.settle(&surrogate, &mut point, &mut unknowns)?;

        let multipliers = self.multipliers(&surrogate, &point, &unknowns);
        let with = |weights| self.leaf_at(region, &point, &unknowns, &multipliers, weights);
        let relaxed = with(weights).filter(|relaxed| relaxed.bound.is_finite());
        // A trace may have moved so far that those weights no longer make the quadratic convex.
        relaxed.or_else(|| with(self.weights(region, &point)))
    }

    fn leaf_at(
        &self,
        region: &Region,
        point: &Point,
        unknowns: &[Float],
        multipliers: &[Float],
        Weights { weights, scaled, chorded }: Weights,
    ) -> Option<Relaxed> {
        let support = self.rough.support;
        let chorded = DVector::from_iterator(scaled.len(), chorded.iter().map(Float::to_f64));
        let chorded = chorded.insert_row(0, self.concavity(point));
        let loss = |j: usize| chorded[j] * sag(&self.ends(region, j), 0.5);
        let distance = (0..chorded.len()).map(loss).fold(0.0, f64::max).sqrt();
        let places = GUARD_DIGITS + places_for(distance.clamp(self.width / 100.0, 0.1));
        let (potentials, log_shares) = unknowns.split_at(support.rows.len());
        let psi = |(a, phi): (usize, &Float)| {
            let psi = match support.rows[a].class {
                class if class > 0 && scaled[class - 1] => phi.clone() - &log_shares[class],
                _ => phi.clone(),
            };
            decimal(&psi.max(&self.float(ABSENT)), places)
        };
        let anchor = |log_share: &Float| {
            let share = log_share.clone().exp().clamp(&SMALLEST_ANCHOR, &2.0);
            decimal(&share, places + places_for(share.to_f64()))
        };
        let leaf = Leaf {
            potentials: potentials.iter().enumerate().map(psi).collect::<Option<_>>()?,
            multipliers: multipliers.iter().map(|mu| decimal(mu, places)).collect::<Option<_>>()?,
            anchors: log_shares[1..].iter().map(anchor).collect::<Option<_>>()?,
            weights: weights.data.into(),
            scaled,
        };
        let bound = self.bounder.bound(region, &leaf);
        let bound = bound.map_or(f64::NEG_INFINITY, |bound| (bound - self.upper).to_f64());
        let (point, precise) = (point.clone(), Some(unknowns.to_vec()));
        Some(Relaxed { point, precise, chorded, penalty: PENALTY, leaf, bound })
    }

    /// The multiple of Λ(τ) that bends as −h does.
    fn concavity(&self, point: &Point) -> f64 {
        let log_tau = point.log_shares[0].clamp(SMALLEST_ANCHOR.ln(), 0.0);
        PAIR_WEIGHT * Packing::at_log_tau(&log_tau, &self.rough.support.k).log_z_by_log_tau
    }
}

/// Roughly how far Λ lies below its chord, at this part of the way between two ends.
fn sag([low, high]: &[Float; 2], place: f64) -> f64 {
    let width = (high.clone() - low).to_f64();
    1.5 * place * (1.0 - place) * width * width / (3.0 * low.to_f64() + (1.0 + place) * width)
}

impl Relax for PreciseRelaxer<'_> {
    /// Where the point has moved far, the weights of a second round suit it better.
    fn refined(&self, region: &Region, earlier: &Relaxed, _: f64) -> Option<Relaxed> {
        let first = self.relaxed(region, earlier)?;
        let is_sound = first.bound >= earlier.bound;
        let second = (!is_sound).then(|| self.relaxed(region, &first)).flatten();
        let best = second.filter(|second| second.bound > first.bound).unwrap_or(first);
        best.bound.is_finite().then_some(best)
    }

    /// The class whose chord costs the bound most. Once none costs anything, the point is near a
    /// minimizer, and the shares are trimmed around it.
    fn branching(&self, region: &Region, relaxed: &Relaxed, _: f64) -> Option<(usize, Number)> {
        let support = self.rough.support;
        let extent = |j: usize| {
            let [low, high] = self.ends(region, j);
            let share = match &relaxed.precise {
                Some(unknowns) => unknowns[support.rows.len() + j].clone().exp(),
                None => self.float(relaxed.point.log_shares[j].exp()),
            };
            let share = share.max(&low).min(&high);
            ([(share.clone() - low).to_f64(), (high - &share).to_f64()], share)
        };
        let extents: Vec<_> = (0..support.classes.len()).map(extent).collect();
        let width = |j: usize| extents[j].0[0] + extents[j].0[1];
        let place = |j: usize| extents[j].0[0] / width(j);
        let loss = |j: usize| {
            let ends = self.ends(region, j);
            relaxed.chorded[j] * (sag(&ends, place(j)) + MIDDLE_LOSS * sag(&ends, 0.5))
        };
        let classes = || (0..extents.len()).filter(|&j| width(j) > 0.0);
        let (worst, j) = classes().map(|j| (loss(j), j)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let (j, shift, resolution) = if worst > NEGLIGIBLE_LOSS * self.width * self.width {
            (j, (cut_place(place(j)) - place(j)) * width(j), width(j) / 10.0)
        } else {
            let too_wide = classes().filter(|&j| width(j) > self.width);
            let j = too_wide.max_by(|&a, &b| width(a).total_cmp(&width(b)))?;
            (j, (self.width / 3.0).copysign(0.5 - place(j)), self.width / 10.0)
        };
        let at = decimal(&(extents[j].1.clone() + shift), places_for(resolution))?;
        Some((support.classes[j], at))
    }
}

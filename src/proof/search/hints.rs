//! A leaf's numbers from a solved relaxation, and an `f64` estimate of the bound that they give.
//!
//! The steps are those of `proofs/leaf-bound.md`. As in a leaf, `j` counts the occupied classes;
//! the support has the vacancy in front of them.

use super::convexity::Quadratic;
use crate::base::number::{nearest_f64, round_to_digits};
use crate::level::face::descent::FeasiblePoint;
use crate::level::face::point::Point;
use crate::level::face::support::Support;
use crate::level::face::terms::CORNER_WEIGHT;
use crate::problem::functional::{PAIR_WEIGHT, Packing, SITE_WEIGHT};
use crate::proof::check::format::{Leaf, Number};
use crate::proof::check::region::Region;
use nalgebra::{DMatrix, DVector};

/// Anchors stay above this, so that their logarithms and quotients are ordinary numbers.
pub(super) const SMALLEST_ANCHOR: f64 = 1e-120;
/// The potential of a row that cannot be filled: low enough to hide any energy.
pub(super) const ABSENT: f64 = -1e7;
/// A weight is raised by this much before it is rounded, so that the form stays convex.
const WEIGHT_MARGIN: f64 = 1.002;
const WEIGHT_DIGITS: usize = 4;

pub(super) struct Relaxer<'a> {
    /// Of all classes that the checker does not know to be empty.
    pub support: &'a Support,
    /// The checker's decimal places that a leaf's numbers need.
    pub places: i32,
    /// f by class of the support, for the bonds that do not bridge and for those that do, if any.
    pub corners: Vec<DVector<f64>>,
    /// 12(1 − f): what scaling adds to the multiple of Λ(p).
    gains: Vec<f64>,
    /// Any feasible state. h depends on its shares through the composition alone.
    feasible: &'a FeasiblePoint,
}

/// A box in `f64`.
pub(super) struct RoughRegion {
    /// By class of the support.
    pub ends: Vec<[f64; 2]>,
    /// h at the two ends of τ.
    pub h: [f64; 2],
}

impl<'a> Relaxer<'a> {
    pub fn new(support: &'a Support, feasible: &'a FeasiblePoint, places: i32) -> Self {
        let corners = support.corners();
        let edge_part = |class: usize| corners.iter().map(|parts| parts[class]).sum::<f64>();
        let gain = |class: usize| 2.0 * PAIR_WEIGHT * (1.0 - edge_part(class));
        let gains = (1..support.classes.len()).map(gain).collect();
        Self { support, places, corners, gains, feasible }
    }

    pub fn in_f64(&self, region: &Region) -> RoughRegion {
        let of_class = |&class: &usize| region[class].each_ref().map(rug::Rational::to_f64);
        let ends: Vec<[f64; 2]> = self.support.classes.iter().map(of_class).collect();
        RoughRegion { h: ends[0].map(|tau| self.h(tau)), ends }
    }

    /// The level's terms in the volume, less those of the corners.
    pub fn h(&self, tau: f64) -> f64 {
        let FeasiblePoint { support, point, .. } = self.feasible;
        if support.blocks.is_empty() {
            return Packing::at_log_tau(&tau.ln(), &support.k).h;
        }
        let (mut logs, first) = (point.log_shares.clone(), usize::from(tau == 0.0));
        logs[0] = tau.ln();
        let (classes, shares) = (&support.classes[first..], logs.map(f64::exp));
        let corners: f64 = support.corners().iter().map(|parts| lambda(parts.dot(&shares))).sum();
        let whole = support.terms.volume_term(classes, &logs.as_slice()[first..], &support.k);
        whole.value - CORNER_WEIGHT * corners
    }

    /// c: the multiple of Λ(p) that step 1 leaves.
    pub fn entropy(&self, j: usize, is_scaled: bool) -> f64 {
        if is_scaled { self.gains[j] - SITE_WEIGHT } else { -SITE_WEIGHT }
    }
}

fn lambda(p: f64) -> f64 {
    if p > 0.0 { p * p.ln() } else { 0.0 }
}

fn rounded(value: f64, places: i32) -> f64 {
    (value * 10f64.powi(places)).round() / 10f64.powi(places)
}

/// A number nearby with this many significant digits, which keeps the file short.
pub(super) fn shortened(value: f64, digits: usize) -> f64 {
    let places = digits as f64 - 1.0 - value.abs().log10().floor();
    // Printing is slow, and needed only where the power of ten is not an `f64`.
    match (0.0..=22.0).contains(&places) {
        true => rounded(value, places as i32),
        false => round_to_digits(value, digits),
    }
}

/// The slope of Λ's chord, without cancellation on a narrow interval.
pub(super) fn chord_slope([low, high]: [f64; 2]) -> f64 {
    if low <= 0.0 {
        high.max(SMALLEST_ANCHOR).ln()
    } else if high <= low {
        high.ln() + 1.0
    } else {
        high.ln() + low * ((high - low) / low).ln_1p() / (high - low)
    }
}

/// How far Λ lies below its chord at `p`.
pub(super) fn sag(ends: [f64; 2], p: f64) -> f64 {
    let p = p.max(ends[0]).min(ends[1]);
    if p <= 0.0 {
        0.0
    } else {
        (p - ends[0]) * (chord_slope(ends) - chord_slope([ends[0], p])).max(0.0)
    }
}

/// The index in the support of the occupied class `j`.
fn in_support(j: usize) -> usize {
    j + 1
}

/// The classes' coupling M for the given potentials, with the vacancy as class 0. The edges of
/// tetrahedra are not in it.
fn coupling(support: &Support, potentials: &DVector<f64>) -> DMatrix<f64> {
    let mut coupling = DMatrix::zeros(support.classes.len(), support.classes.len());
    let mut log_sums = vec![0.0; potentials.len()];
    for group in support.groups() {
        let mut parts = Vec::new();
        group.sum_rows(potentials.as_slice(), &mut log_sums, &mut parts);
        for (&a, parts) in group.rows.iter().zip(parts.chunks_exact(group.rows.len())) {
            let (near, mass) = (support.rows[a].class, (log_sums[a] + potentials[a]).exp());
            for (&b, part) in group.rows.iter().zip(parts) {
                coupling[(near, support.rows[b].class)] += mass * part;
            }
        }
    }
    coupling
}

/// Step 1: ψ, which is φ less ln p on a scaled class.
fn potentials(relaxer: &Relaxer, point: &Point, scaled: &[bool]) -> DVector<f64> {
    point.potentials.map_with_location(|a, _, phi| {
        let row = &relaxer.support.rows[a];
        let is_scaled = !row.is_edge() && row.class.checked_sub(1).is_some_and(|j| scaled[j]);
        let shift = if is_scaled { point.log_shares[row.class] } else { 0.0 };
        rounded((phi - shift).max(ABSENT), relaxer.places)
    })
}

/// The directions along the balance equations, as columns.
fn directions(point: &Point, count: usize) -> DMatrix<f64> {
    let free: Vec<usize> = point.free_classes().into_iter().filter(|class| *class > 0).collect();
    DMatrix::from_fn(count, free.len(), |j, i| {
        point.basis.reduce(free[i], |k| f64::from(k == in_support(j)))
    })
}

/// The least value of entropy·Λ(p) + slope·p between two ends.
fn least_value(entropy: f64, slope: f64, [low, high]: [f64; 2]) -> f64 {
    let stationary = if entropy > 0.0 { (-slope / entropy - 1.0).exp() } else { 0.0 };
    let values =
        [low, high, stationary.max(low).min(high)].map(|p| entropy * lambda(p) + slope * p);
    values.into_iter().fold(f64::INFINITY, f64::min)
}

fn anchors(point: &Point) -> DVector<f64> {
    point.log_shares.rows(1, point.log_shares.len() - 1).map(|l| l.exp().max(SMALLEST_ANCHOR))
}

/// The coupling if all classes are scaled.
pub(super) fn scaled_coupling(relaxer: &Relaxer, point: &Point) -> DMatrix<f64> {
    let scaled = vec![true; relaxer.support.classes.len() - 1];
    coupling(relaxer.support, &potentials(relaxer, point, &scaled))
}

/// Steps 2 and 3: the least weights that make the quadratic convex, and which classes are scaled.
/// `sag` says how far Λ lies below its chord in the middle of a class of the support.
pub(super) fn convex_weights(
    relaxer: &Relaxer,
    region: &RoughRegion,
    point: &Point,
    all_scaled: &DMatrix<f64>,
    sag: impl Fn(usize) -> f64,
) -> (DVector<f64>, Vec<bool>) {
    let count = relaxer.support.classes.len() - 1;
    let curvature = |j: usize, _, a: f64| 1.5 / (region.ends[in_support(j)][1] + 2.0 * a);
    let quadratic = Quadratic {
        coupling: &all_scaled.view((1, 1), (count, count)).into_owned(),
        gains: &relaxer.gains,
        curvatures: &anchors(point).map_with_location(curvature),
        sags: &DVector::from_fn(count, |j, _| sag(in_support(j)).max(1e-300)),
        directions: &directions(point, count),
    };
    let (weights, scaled) = quadratic.convexify();
    (weights.map(|weight| shortened(weight * WEIGHT_MARGIN, WEIGHT_DIGITS)), scaled)
}

pub(super) struct Hints<'a> {
    relaxer: &'a Relaxer<'a>,
    region: &'a RoughRegion,
    anchors: DVector<f64>,
    weights: DVector<f64>,
    scaled: Vec<bool>,
    /// The point with ψ as its potentials.
    shifted: Point,
    coupling: DMatrix<f64>,
    multipliers: Vec<f64>,
}

impl<'a> Hints<'a> {
    /// `gradient` is that of the relaxation at its solution, `point`.
    pub fn new(
        relaxer: &'a Relaxer<'a>,
        region: &'a RoughRegion,
        point: &Point,
        gradient: &DVector<f64>,
    ) -> Self {
        let middle_sag = |j: usize| {
            let [low, high] = region.ends[j];
            sag([low, high], (low + high) / 2.0)
        };
        let all_scaled = scaled_coupling(relaxer, point);
        let (weights, scaled) = convex_weights(relaxer, region, point, &all_scaled, middle_sag);
        let psi = potentials(relaxer, point, &scaled);
        let coupling =
            if scaled.contains(&false) { coupling(relaxer.support, &psi) } else { all_scaled };
        // Step 4.
        let multipliers = point.basis.multipliers(|j| gradient[j]);
        Self {
            relaxer,
            region,
            anchors: anchors(point),
            weights,
            coupling,
            scaled,
            shifted: Point { potentials: psi, ..point.clone() },
            multipliers: multipliers.into_iter().map(|mu| rounded(mu, relaxer.places)).collect(),
        }
    }

    /// c − w: the multiple of Λ(p) that stays outside the quadratic.
    fn entropy(&self, j: usize) -> f64 {
        self.relaxer.entropy(j, self.scaled[j]) - self.weights[j]
    }

    /// μ times a column of the balance equations.
    fn balanced(&self, column: usize) -> f64 {
        let rows = self.relaxer.support.balance.rows.iter().zip(&self.multipliers);
        rows.map(|(row, mu)| mu * nearest_f64(&row[column])).sum()
    }

    /// For each class of the support, the multiple of Λ(p) that the leaf replaces by a chord.
    pub fn chorded(&self) -> DVector<f64> {
        DVector::from_fn(self.scaled.len(), |j, _| (-self.entropy(j)).max(0.0)).insert_row(0, 0.0)
    }

    /// The leaf's bound, with the tangent of step 3 taken at the anchors.
    pub fn estimate(&self) -> f64 {
        let (support, count) = (self.relaxer.support, self.scaled.len());
        let q = DVector::from_fn(count, |j, _| if self.scaled[j] { self.anchors[j] } else { 1.0 })
            .insert_row(0, 1.0);
        let pairs = &self.coupling * &q;
        let mut linear = self.shifted.class_potentials(support);
        support.add_clusters(linear.as_mut_slice());
        let [first, second] =
            [0, 1].map(|end| linear[0] * self.region.ends[0][end] + self.region.h[end]);
        let right_side = support.classes.len();
        let mut bound = first.min(second) + self.balanced(right_side) - PAIR_WEIGHT * pairs.dot(&q);
        for block in support.block_pairs(self.shifted.potentials.as_slice()) {
            bound -= block.log_masses.iter().map(|log| log.exp()).sum::<f64>();
        }
        for parts in &self.relaxer.corners {
            let at_anchors = parts.rows(1, count).dot(&self.anchors);
            linear += parts * (CORNER_WEIGHT * (at_anchors.ln() + 1.0));
            bound -= CORNER_WEIGHT * at_anchors;
        }
        for j in 0..count {
            let (class, weight, anchor) = (in_support(j), self.weights[j], self.anchors[j]);
            let attraction = if self.scaled[j] { 2.0 * PAIR_WEIGHT * pairs[class] } else { 0.0 };
            let slope = linear[class] + SITE_WEIGHT * (support.sizes[class] as f64).ln()
                - self.balanced(class)
                - attraction
                + weight * (anchor.ln() + 1.0);
            let least = least_value(self.entropy(j), slope, self.region.ends[class]);
            bound += least + (attraction - weight) * anchor;
        }
        bound
    }

    pub fn into_leaf(self) -> Leaf {
        let digits = self.relaxer.places as usize + 2;
        let short = |anchor: &f64| Number::Double(shortened(*anchor, digits));
        Leaf {
            potentials: self.shifted.potentials.iter().copied().map(Number::Double).collect(),
            multipliers: self.multipliers.into_iter().map(Number::Double).collect(),
            anchors: self.anchors.iter().map(short).collect(),
            weights: self.weights.data.into(),
            scaled: self.scaled,
        }
    }
}

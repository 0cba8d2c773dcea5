//! The shares from which the search descends.

use super::descent::{FIRST_TOLERANCE, FeasiblePoint};
use super::point::Point;
use super::restoration::{RESTORING_SLOPE, Surrogate};
use super::support::Support;
use crate::base::number::nearest_f64;
use crate::problem::functional::SITE_WEIGHT;
use nalgebra::DVector;

/// Minima that differ by more than this in a share are each tried at the other densities.
const OTHER_MIXTURE: f64 = 0.2;
/// The part of the centre in a start near a vertex.
pub(super) const OFF_VERTEX: f64 = 0.005;
/// What a lacking class is raised to: a part of the smallest share that is needed, or this τ.
const COMMON: f64 = 0.2;
pub(super) const FEW_VACANCIES: f64 = 0.08;

/// Vertices of the polytope of occupied shares: those reached by preferring each two classes.
fn vertices(support: &Support) -> Vec<DVector<f64>> {
    let (first, count) = (usize::from(support.has_vacancy()), support.classes.len());
    let mut bases: Vec<Vec<usize>> = Vec::new();
    let mut found = Vec::new();
    for (a, b) in (first..count).flat_map(|a| (a..count).map(move |b| (a, b))) {
        if bases.iter().any(|basis| basis.contains(&a) && basis.contains(&b)) {
            continue;
        }
        let rest = (0..count).map(|j| (b + j) % count).filter(|j| *j != a);
        let order: Vec<usize> = std::iter::once(a).chain(rest).collect();
        let Some(vertex) = support.balance.vertex(&order) else { continue };
        let basis: Vec<usize> = (first..count).filter(|&j| vertex[j] != 0).collect();
        if !bases.contains(&basis) {
            bases.push(basis);
            found.push(DVector::from_iterator(count, vertex.iter().map(nearest_f64)));
        }
    }
    found
}

/// The centre of the polytope, and then a point near each vertex.
pub(crate) fn starting_shares(support: &Support) -> Vec<DVector<f64>> {
    let vertices = vertices(support);
    let centre = vertices.iter().sum::<DVector<f64>>() / vertices.len() as f64;
    let smallest = centre.iter().filter(|share| **share > 0.0).fold(1.0, |least, p| p.min(least));
    let centre = centre.map(|share| if share > 0.0 { share } else { OFF_VERTEX * smallest });
    let near = vertices.iter().filter(|_| vertices.len() > 1).map(|v| v.lerp(&centre, OFF_VERTEX));
    std::iter::once(centre.clone()).chain(near).collect()
}

fn share_of(found: &FeasiblePoint, class: usize) -> f64 {
    let index = found.support.classes.binary_search(&class);
    index.map_or(0.0, |j| found.point.log_shares[j].exp())
}

/// A minimum's occupied shares as a start on `support`, with trace classes raised to where they
/// can grow beside classes of this size.
fn shares_near(found: &FeasiblePoint, support: &Support, size: f64) -> DVector<f64> {
    let share = |&class: &usize| match class {
        0 => 0.0,
        _ => share_of(found, class).max(size * OFF_VERTEX / 5.0),
    };
    DVector::from_iterator(support.classes.len(), support.classes.iter().map(share))
}

/// The different mixtures among the minima: those that differ in a large share, and then those
/// that keep a scarce species in another class.
pub(super) fn mixtures(minima: &[FeasiblePoint], support: &Support) -> Vec<DVector<f64>> {
    let (mut chosen, mut mixtures) = (Vec::new(), Vec::<DVector<f64>>::new());
    for found in minima {
        let shares = shares_near(found, support, 1.0);
        if mixtures.iter().all(|other| (other - &shares).amax() > OTHER_MIXTURE) {
            chosen.push(found);
            mixtures.push(shares);
        }
    }
    for found in minima {
        let floor = found.point.basis.floor(found.point.log_shares.as_slice()).exp();
        let differs = |other: &&FeasiblePoint| {
            let mut basic = found.point.basis.exact.basic.iter().map(|&j| found.support.classes[j]);
            basic.any(|class| share_of(other, class) < OTHER_MIXTURE * share_of(found, class))
        };
        if chosen.iter().all(differs) {
            chosen.push(found);
            mixtures.push(shares_near(found, support, floor));
        }
    }
    mixtures
}

pub(super) fn halfway(a: &FeasiblePoint, b: &FeasiblePoint, support: &Support) -> DVector<f64> {
    let middle =
        |&class: &usize| ((share_of(a, class) + share_of(b, class)) / 2.0).max(f64::MIN_POSITIVE);
    DVector::from_iterator(support.classes.len(), support.classes.iter().map(middle))
}

/// A minimum's shares, with each class in turn made common that it all but lacks. A close-packed
/// minimum on a support with vacancies gets only those.
pub(super) fn enriched(found: &FeasiblePoint, support: &Support) -> Vec<DVector<f64>> {
    let floor = found.point.basis.floor(found.point.log_shares.as_slice()).exp();
    let is_opened = support.has_vacancy() && !found.support.has_vacancy();
    let mut near = shares_near(found, support, floor);
    near[0] = near[0].max(share_of(found, 0));
    let with_more = |(j, &class): (usize, &usize)| {
        let common = if class == 0 { FEW_VACANCIES } else { COMMON * floor };
        let is_lacking = share_of(found, class) < OFF_VERTEX * common;
        let mut shares = near.clone();
        shares[j] = common;
        (is_lacking && (class == 0 || !is_opened)).then_some(shares)
    };
    support.classes.iter().enumerate().filter_map(with_more).collect()
}

/// The concave part of g, replaced by its tangent at these shares.
fn tangent_surrogate(support: &Support, log_shares: &DVector<f64>) -> Surrogate {
    let concave = |j: usize| match support.classes[j] {
        0 => 0.0,
        _ => -SITE_WEIGHT * (log_shares[j] - (support.sizes[j] as f64).ln() + 1.0),
    };
    let offset = |j: usize, _| concave(j) - RESTORING_SLOPE * log_shares[j];
    let mut offsets = DVector::from_fn(log_shares.len(), offset);
    support.add_clusters(offsets.as_mut_slice());
    for (j, [slope, _]) in support.volume_term(log_shares.as_slice()).slopes {
        offsets[j] += slope;
    }
    Surrogate::linear(RESTORING_SLOPE, offsets)
}

/// A point near these shares that roughly meets the constraints.
pub(crate) fn start_at(support: &Support, shares: &DVector<f64>) -> Option<Point> {
    let log_shares = shares.map(f64::ln);
    tangent_surrogate(support, &log_shares).anneal(support, log_shares, FIRST_TOLERANCE)
}

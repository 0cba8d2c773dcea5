//! Which associates a liquid needs, and their energies: one more at a time, until it is near enough.

use super::associates::{Associate, Liquid, SILICA_RICH, Sample};
use crate::base::interrupt;
use crate::fit::least_squares::minimize;
use crate::{Error, Result};
use itertools::iproduct;
use levenberg_marquardt::LevenbergMarquardt;
use nalgebra::{DMatrix, DVector, Matrix3, Vector2, Vector3};
use rayon::prelude::*;
use std::f64::consts::LN_10;

/// The aim: in kJ per mole of oxide, and in log10 of an activity.
pub(super) const GIBBS_TOLERANCE: f64 = 0.3;
pub(super) const ACTIVITY_TOLERANCE: f64 = 0.05;
pub(super) const SILICA_TOLERANCE: f64 = 0.005;
/// The orders of the interactions, in a liquid that has them.
const ORDERS: usize = 8;
/// The selection ends at this part of the tolerances, which leaves room for points between the samples.
const ENOUGH: f64 = 0.7;
const MOST_ASSOCIATES: usize = 20;
/// The first associates are Q³ to Q⁰. The others have any of these numbers of Si and of M.
const FIRST: [[u32; 2]; 4] = [[1, 1], [1, 2], [1, 3], [1, 4]];
const SILICON: [u32; 5] = [1, 2, 3, 4, 6];
const METAL: [u32; 7] = [1, 2, 3, 4, 6, 8, 12];
/// −ln of the largest fraction at which an associate starts, and at which a candidate is tried.
const STARTING_DEPTH: f64 = 3.0;
const TRIAL_DEPTH: f64 = 12.0;
/// The weight that ties each coefficient to its start, so that an idle associate stays in reach.
const TIE: f64 = 0.02;
/// The tight tolerance starts this much sooner, so that it holds between the samples.
const SILICA_MARGIN: f64 = 0.015;
const UNSOLVED: f64 = 1e6;

/// An associate whose fraction would peak at exp(−depth) along each isotherm of the samples.
fn candidate(cations: [u32; 2], depth: f64, samples: &[Sample]) -> Result<Associate> {
    let mut associate = Associate { cations, coefficients: Vector3::zeros() };
    let (mut normal, mut right) = (Matrix3::zeros(), Vector3::zeros());
    for isotherm in samples.chunk_by(|a, b| a.kelvin == b.kelvin) {
        let potentials = isotherm.iter().map(|sample| associate.oxides().dot(&sample.potentials));
        let peak = potentials.fold(f64::NEG_INFINITY, f64::max);
        let basis = isotherm[0].basis();
        normal += basis * basis.transpose();
        right += basis * (peak + depth);
    }
    // A narrow range of T cannot tell the three functions apart.
    let inverse = (normal + Matrix3::identity() * 1e-9).try_inverse();
    let singular = || Error::NotConverged("these temperatures give an associate no energy".into());
    associate.coefficients = inverse.ok_or_else(singular)? * right;
    Ok(associate)
}

/// What a change of both ln a does to them and to G, in units of their tolerances.
fn scaled(sample: &Sample, change: Vector2<f64>) -> Vector3<f64> {
    let (logs, is_rich) = (change / LN_10, sample.x >= SILICA_RICH - SILICA_MARGIN);
    let of_silica = if is_rich { SILICA_TOLERANCE } else { ACTIVITY_TOLERANCE };
    let gibbs = sample.gibbs(change) / GIBBS_TOLERANCE;
    Vector3::new(logs[0] / of_silica, logs[1] / ACTIVITY_TOLERANCE, gibbs)
}

/// A row for each of those: the residual, and its derivatives.
fn misfit(liquid: &Liquid, samples: &[Sample]) -> DMatrix<f64> {
    let mut rows = DMatrix::zeros(3 * samples.len(), 1 + 3 * liquid.terms().count());
    for (first, sample) in (0..).step_by(3).zip(samples) {
        let Some(found) = liquid.equilibrium(sample) else {
            rows[(first, 0)] = UNSOLVED;
            continue;
        };
        rows.fixed_view_mut::<3, 1>(first, 0).copy_from(&scaled(sample, found.misses));
        let basis = sample.basis().transpose();
        for (column, slope) in (1..).step_by(3).zip(found.slopes) {
            rows.fixed_view_mut::<3, 3>(first, column).copy_from(&(scaled(sample, slope) * basis));
        }
    }
    rows
}

/// Each residual r becomes r·√(1 + r²), since the tolerances are on the largest error.
fn stressed(mut rows: DMatrix<f64>) -> DMatrix<f64> {
    for mut row in rows.row_iter_mut() {
        let (residual, factor) = (row[0], row[0].hypot(1.0));
        row *= factor + residual * residual / factor;
        row[0] = residual * factor;
    }
    rows
}

fn refined(start: &Liquid, samples: &[Sample]) -> Liquid {
    let moved = |change: &DVector<f64>| {
        let mut liquid = start.clone();
        for (j, term) in liquid.terms_mut().enumerate() {
            *term += change.fixed_rows::<3>(3 * j);
        }
        liquid
    };
    let rows = |change: &DVector<f64>| {
        let (rows, count) = (stressed(misfit(&moved(change), samples)), change.len());
        let ties = DMatrix::identity(count, count).insert_column(0, 0.0);
        let ties =
            ties.map_with_location(|i, j, one: f64| TIE * if j == 0 { change[i] } else { one });
        // A triangle with the same normal equations is far quicker to solve.
        let normal = rows.transpose() * &rows + ties.transpose() * &ties;
        Some(normal.cholesky()?.unpack().transpose())
    };
    let unmoved = DVector::zeros(3 * start.terms().count());
    let Some(first) = rows(&unmoved) else { return start.clone() };
    let method = LevenbergMarquardt::new().with_patience(1).with_ftol(1e-4).with_stepbound(1.0);
    moved(&minimize(method, unmoved, first, rows).0)
}

/// The candidate of which a trace lowers the misfit most, once the others have adjusted to it.
fn most_promising(liquid: &Liquid, samples: &[Sample]) -> Result<Option<[u32; 2]>> {
    let rows = misfit(liquid, samples);
    let spanned = rows.columns(1, rows.ncols() - 1).qr().q();
    let gain = |cations: [u32; 2]| {
        let mut larger = liquid.clone();
        larger.associates.push(candidate(cations, TRIAL_DEPTH, samples)?);
        let slope = |sample| larger.equilibrium(sample).and_then(|mut found| found.slopes.pop());
        let slopes = samples.iter().map(|sample| scaled(sample, slope(sample).unwrap_or_default()));
        let by_gibbs = DVector::from_iterator(rows.nrows(), slopes.flat_map(<[f64; 3]>::from));
        let new = &by_gibbs - &spanned * spanned.tr_mul(&by_gibbs);
        Ok((rows.column(0).dot(&new) / new.norm(), cations))
    };
    let mut unused = Vec::from_iter(iproduct!(SILICON, METAL).map(<[u32; 2]>::from));
    unused.retain(|cations| liquid.associates.iter().all(|used| used.cations != *cations));
    let mut gains: Vec<_> = unused.into_par_iter().map(gain).collect::<Result<_>>()?;
    gains.retain(|(gain, _)| *gain > 0.0);
    Ok(gains.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cations)| cations))
}

/// `samples` come isotherm by isotherm.
pub(super) fn fitted(samples: &[Sample], is_ideal: bool) -> Result<Liquid> {
    let first = FIRST.into_iter().map(|cations| candidate(cations, 1.0, samples));
    let associates = first.collect::<Result<_>>()?;
    let interactions = vec![Vector3::zeros(); if is_ideal { 0 } else { ORDERS }];
    let mut liquid = refined(&Liquid { interactions, associates }, samples);
    while liquid.associates.len() < MOST_ASSOCIATES
        && misfit(&liquid, samples).column(0).amax() > ENOUGH
    {
        interrupt::check()?;
        let Some(cations) = most_promising(&liquid, samples)? else { break };
        liquid.associates.push(candidate(cations, STARTING_DEPTH, samples)?);
        liquid = refined(&liquid, samples);
    }
    Ok(liquid)
}

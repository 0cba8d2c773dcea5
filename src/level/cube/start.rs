//! A first point: sites in their ideal proportions that meet at a given rate, and cubes to fit.

use super::descent::TRACE;
use super::point::{Point, Stage};
use super::support::DIAGONALS;
use crate::Model;
use crate::level::minimize::basis::Basis;
use std::sync::Arc;

/// Beyond these weights of a contact, cubes cannot be fitted to independent pairs.
const GAS_CONTACTS: [f64; 2] = [0.01, 0.4];
/// No site class starts further than this in ℓ below the smallest that is needed.
const RAREST: f64 = 5.0;
const PAIR_ROUNDS: usize = 200;
const CUBE_ROUNDS: usize = 30;
/// Six sides share each cube, so each takes only a part of its correction.
const CUBE_DAMPING: f64 = 4.0;

/// The share of each site class, were all sites independent. Each has the energy that it would
/// have among vacancies.
fn ideal_shares(Stage { support, energies, .. }: &Stage) -> Option<Vec<f64>> {
    let log_weight = |(site, (_, size)): (usize, &(usize, usize))| {
        let (mut pairs, mut sum) = (0, 0.0);
        for (unknown, energy) in support.unknowns.iter().zip(energies) {
            if unknown.ends.is_some_and(|ends| ends.contains(&0) && ends.contains(&site)) {
                pairs += unknown.size;
                sum += unknown.size as f64 * energy;
            }
        }
        (*size as f64).ln() - DIAGONALS * sum / pairs.max(1) as f64
    };
    let mut logs: Vec<f64> = support.sites.iter().enumerate().map(log_weight).collect();
    Arc::new(Basis::new(&support.balance, &logs)).tilt(&support.balance, &mut logs)?;
    // Cubes cannot be fitted to a trace. A root of the shares keeps their orders of smallness,
    // and the descent then thins them out.
    let level = Basis::new(&support.balance, &logs).floor(&logs);
    let root = TRACE.ln() / level.min(TRACE.ln());
    Some(logs.into_iter().map(|log| (log * root).max(level * root - RAREST).exp()).collect())
}

/// The logarithm of each unknown's mass, where a pair that shares no ligand has the weight `contact`.
fn pair_logs(model: &Model, stage: &Stage, contact: f64) -> Option<Vec<f64>> {
    let (support, shares) = (&stage.support, ideal_shares(stage)?);
    let share = |row: &crate::model::Row| {
        let site = support.sites.iter().position(|(class, _)| *class == row.class);
        site.map_or(0.0, |site| shares[site] * row.size as f64 / support.sites[site].1 as f64)
    };
    let wanted: Vec<f64> = model.rows().iter().map(share).collect();
    let (mut factors, mut masses) = (vec![1.0; wanted.len()], Vec::new());
    for _ in 0..PAIR_ROUNDS {
        let mut totals = vec![0.0; wanted.len()];
        masses.clear();
        for class in support.unknowns.iter().map(|unknown| &model.diagonal_classes()[unknown.class])
        {
            let weight = if class.has_vacancy() || class.overlapping { 1.0 } else { contact };
            let [near, far] = class.rows.map(|row| factors[row]);
            let mass = class.members.len() as f64 * weight * near * far;
            class.rows.iter().for_each(|&row| totals[row] += mass / 2.0);
            masses.push(mass);
        }
        for row in (1..wanted.len()).filter(|&row| totals[row] > 0.0) {
            factors[row] *= (wanted[row] / totals[row]).sqrt();
        }
    }
    Some(masses.into_iter().map(f64::ln).collect())
}

/// A gas of molecules that meet by chance, as often as the pressure brings them together.
pub(super) fn gas(model: &Model, stage: Stage) -> Option<Point> {
    let contact = stage.k.clamp(GAS_CONTACTS[0], GAS_CONTACTS[1]);
    let (support, wanted, log_z) =
        (stage.support.clone(), pair_logs(model, &stage, contact)?, -contact.ln());
    // In a gas, a cube with two far-apart molecules has the product of their masses over z.
    let guess = |&owner: &usize| match owner {
        0 => log_z / 6.0,
        _ => (wanted[owner] - (support.unknowns[owner].size as f64).ln()) / 3.0 - log_z / 6.0,
    };
    let potentials = support.owners.iter().map(guess).collect();
    let mut point = Point::new(stage, potentials, log_z, vec![0.0; support.sites.len()], None)?;
    for _ in 0..CUBE_ROUNDS {
        let mut potentials = point.potentials;
        for (side, &owner) in support.owners.iter().enumerate().filter(|(_, owner)| **owner > 0) {
            potentials[side] += (wanted[owner] - point.value.sides[side]) / CUBE_DAMPING;
        }
        point = Point::new(point.stage, potentials, log_z, point.multipliers, Some(&point.basis))?;
    }
    Some(point)
}

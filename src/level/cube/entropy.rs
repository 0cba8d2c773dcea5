//! A test that exposes false states: no true entropy exceeds that of one corner of a cube, given
//! the other seven. See `proofs/cube.md`.

use super::point::Point;
use crate::Model;
use crate::model::cube::{Corners, Cubes, OPPOSITE, TETRAHEDRON};

/// exp λ of each face, by the states at the ends of one of its diagonals.
struct FaceWeights<'a> {
    point: &'a Point,
    cubes: &'a Cubes,
    states: usize,
}

impl FaceWeights<'_> {
    fn of(&self, face: usize, corners: &Corners) -> f64 {
        let side = self.cubes.side(face, corners);
        let side = side.and_then(|side| self.point.support().renumbered[side as usize]);
        side.map_or(0.0, |side| self.point.potentials[side as usize].exp())
    }

    /// The table of the face that holds two corners, by the state of the second and of the first.
    fn between(&self, first: usize, second: usize) -> Vec<Vec<f64>> {
        let shared = |face: &usize| Cubes::faces_at(second).contains(face);
        let face = Cubes::faces_at(first).into_iter().find(shared).unwrap_or(0);
        let weight = |near: usize, far: usize| {
            let mut corners = [0; 8];
            (corners[first], corners[second]) = (near as u16, far as u16);
            self.of(face, &corners)
        };
        let row = |far: usize| (0..self.states).map(|near| weight(near, far)).collect();
        (0..self.states).map(row).collect()
    }

    /// The product over the three faces at a corner, for each of its states, with no other atom.
    fn alone(&self, corner: usize) -> Vec<f64> {
        let weight = |state: usize| {
            let mut corners = [0; 8];
            corners[corner] = state as u16;
            Cubes::faces_at(corner).map(|face| self.of(face, &corners)).iter().product()
        };
        (0..self.states).map(weight).collect()
    }
}

fn logarithms(table: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let log = |weight: &f64| weight.max(f64::MIN_POSITIVE).ln();
    table.iter().map(|row| row.iter().map(log).collect()).collect()
}

/// Σ w ln(W/w), where W = Σ w. The first weight may dwarf the others.
fn spread(weights: &[f64]) -> f64 {
    let rest: f64 = weights[1..].iter().sum();
    let term = |weight: &f64| weight * ((weights[0] + rest) / weight).ln();
    weights[0] * (rest / weights[0]).ln_1p()
        + weights[1..].iter().filter(|weight| **weight > 0.0).map(term).sum::<f64>()
}

/// The entropy of corner 0 given the others, per central atom. Only cubes count in which none of
/// its neighbours is occupied, since it is empty in the rest.
pub(super) fn ceiling(model: &Model, cubes: &Cubes, point: &Point) -> f64 {
    let states = model.configurations().len();
    let faces = FaceWeights { point, cubes, states };
    let [second, third, fourth] = TETRAHEDRON;
    let near = TETRAHEDRON.map(|corner| faces.between(0, corner));
    let near_logs = near.each_ref().map(|table| logarithms(table));
    let far =
        [(second, third), (second, fourth), (third, fourth)].map(|(a, b)| faces.between(a, b));

    let mut entropy = 0.0;
    for index in 1..states.pow(3) {
        let [a, b, c] = [index % states, index / states % states, index / states / states];
        let others = far[0][b][a] * far[1][c][a] * far[2][c][b];
        if others == 0.0 {
            continue;
        }
        let (mut total, mut weighted_logs) = (0.0, 0.0);
        for state in 0..states {
            let weight = near[0][a][state] * near[1][b][state] * near[2][c][state];
            total += weight;
            weighted_logs +=
                weight * (near_logs[0][a][state] + near_logs[1][b][state] + near_logs[2][c][state]);
        }
        if total > 0.0 {
            entropy += others * (total * total.ln() - weighted_logs);
        }
    }

    let (mut corner, opposite) = (faces.alone(0), faces.alone(OPPOSITE));
    entropy += opposite[1..].iter().sum::<f64>() * spread(&corner);
    corner[0] = point.value.voids.cubes / opposite[0];
    entropy + opposite[0] * spread(&corner)
}

//! The periodic lattice: each site's twelve diagonal and six nearest neighbours.

use crate::model::lattice::{FACE_DIAGONALS, Vector, difference, reversed};

pub(crate) const DIRECTIONS: usize = 12;
const NEAREST: [Vector; 6] = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]];

/// Direction 2d runs along diagonal d, and direction 2d + 1 against it.
pub(crate) fn step(direction: usize) -> Vector {
    let (_, step) = FACE_DIAGONALS[direction / 2];
    if direction.is_multiple_of(2) { step } else { reversed(step) }
}

pub(crate) fn opposite(direction: usize) -> usize {
    direction ^ 1
}

/// Three periods, in Hermite's normal form: (a, 0, 0), (b, c, 0) and (d, e, f).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Periods(pub [Vector; 3]);

impl Periods {
    pub fn cubic(side: usize) -> Self {
        let side = side as i32;
        Self([[side, 0, 0], [0, side, 0], [0, 0, side]])
    }

    /// The edges of a box that holds each site once.
    pub fn edges(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.0[axis][axis] as usize)
    }

    /// The same site within that box.
    pub fn reduced(&self, mut position: Vector) -> Vector {
        for (axis, period) in self.0.iter().enumerate().rev() {
            let turns = position[axis].div_euclid(period[axis]);
            position = difference(position, period.map(|step| step * turns));
        }
        position
    }
}

pub(crate) struct Torus {
    pub periods: Periods,
    /// By site: the diagonal neighbours, and then the nearest ones.
    neighbours: Vec<[u32; DIRECTIONS + NEAREST.len()]>,
}

impl Torus {
    pub fn new(periods: Periods) -> Self {
        let mut torus = Self { periods, neighbours: Vec::new() };
        let steps: Vec<Vector> = (0..DIRECTIONS).map(step).chain(NEAREST).collect();
        let around = |site: usize| {
            std::array::from_fn(|which| torus.after(torus.position(site), steps[which]) as u32)
        };
        torus.neighbours = (0..periods.edges().iter().product()).map(around).collect();
        torus
    }

    /// L, if the periods are those of a cube.
    pub fn side(&self) -> usize {
        self.periods.edges()[0]
    }

    pub fn sites(&self) -> usize {
        self.neighbours.len()
    }

    pub fn position(&self, site: usize) -> Vector {
        let [a, c, _] = self.periods.edges();
        [site % a, site / a % c, site / a / c].map(|coordinate| coordinate as i32)
    }

    pub fn site(&self, position: Vector) -> usize {
        let ([a, c, _], [x, y, z]) = (self.periods.edges(), self.periods.reduced(position));
        x as usize + a * (y as usize + c * z as usize)
    }

    /// The site at this step from a position.
    pub fn after(&self, position: Vector, step: Vector) -> usize {
        self.site(difference(position, reversed(step)))
    }

    pub fn is_even(&self, site: usize) -> bool {
        self.position(site).iter().sum::<i32>() % 2 == 0
    }

    pub fn diagonal(&self, site: usize, direction: usize) -> usize {
        self.neighbours[site][direction] as usize
    }

    pub fn nearest(&self, site: usize) -> &[u32] {
        &self.neighbours[site][DIRECTIONS..]
    }
}

//! g at the cube level and its gradient, written once for `f64` and MPFR. See `proofs/cube.md`.
//!
//! Per central atom, a cube that is not empty has the probability exp(Σ λ), with one potential λ
//! for each of its six sides. There are z empty cubes, and d other cubes with a given face empty.

use super::support::{DIAGONALS, Support};
use crate::Problem;
use crate::level::state::Summary;
use crate::model::cube::CubeClass;
use crate::problem::functional::{PAIR_WEIGHT, Real};

/// The weight of the site entropy at this level.
pub(super) const SITE_WEIGHT: f64 = 5.0;
const FACES: f64 = 6.0;

/// The empty clusters per central atom.
#[derive(Clone, Debug)]
pub(crate) struct Voids<R> {
    /// z.
    pub cubes: R,
    /// u = z + d.
    pub faces: R,
    /// y = u + 2τ.
    pub edges: R,
    /// y + 1, which is v − 1.
    pub sites: R,
    /// u, y and y + 1, each less z. They are held apart, because z is large in a gas.
    pub excesses: [R; 3],
}

impl<R: Real> Voids<R> {
    /// The weights of Λ(u), Λ(y) and Λ(y + 1) in H. That of Λ(z) is 1.
    pub const WEIGHTS: [f64; 3] = [-3.0, 3.0, -1.0];

    fn new(z: R, d: R, tau: R) -> Self {
        let excesses = [d.clone(), d.clone() + tau.clone() * 2.0, d + tau * 2.0 + 1.0];
        let [faces, edges, sites] = excesses.clone().map(|excess| excess + z.clone());
        Self { cubes: z, faces, edges, sites, excesses }
    }

    /// v, the lattice sites per central atom.
    pub fn volume(&self) -> R {
        self.sites.clone() + 1.0
    }

    /// H, and its derivatives by z, by d and by τ. Each logarithm is taken relative to ln z.
    fn packing(&self, k: &R) -> [R; 4] {
        let (z, log_z) = (&self.cubes, self.cubes.clone().ln());
        let (mut value, mut by_z) = (k.clone() * self.volume(), k.clone());
        for (excess, weight) in self.excesses.iter().zip(Self::WEIGHTS) {
            let log = (excess.clone() / z.clone()).ln_1p() * weight;
            value = value
                + (z.clone() + excess.clone()) * log.clone()
                + excess.clone() * log_z.clone() * weight;
            by_z = by_z + log;
        }
        let by_d = by_z.clone() - log_z - 1.0;
        let by_tau =
            (k.clone() + self.edges.clone().ln() * 3.0 - self.sites.clone().ln() + 2.0) * 2.0;
        [value, by_z, by_d, by_tau]
    }
}

/// All that follows from the potentials and from z.
#[derive(Clone, Debug)]
pub(crate) struct Value<R> {
    /// The mass of each class of cubes.
    pub cubes: Vec<R>,
    /// The logarithm of each side's mass, over its weight.
    pub sides: Vec<R>,
    /// The logarithm of each unknown's mass, which is the mean of its sides'; and then ln z.
    pub logs: Vec<R>,
    /// The share of each site class. The vacancy's is τ.
    pub shares: Vec<R>,
    pub voids: Voids<R>,
    /// The derivatives of g by the masses in `logs`.
    pub gradient: Vec<R>,
    /// To second order in the difference between two sides.
    pub g: R,
}

impl Support {
    pub fn summary<R: Real>(&self, problem: &Problem, g: R, value: &Value<R>) -> Summary<R> {
        let states =
            self.sites.iter().map(|(class, _)| problem.model().site_classes()[*class].members[0]);
        Summary::new(problem, g, value.voids.volume(), states.zip(value.shares.iter().cloned()))
    }

    /// `cubes` holds the mass of each class of cubes, and `energies` U of each unknown.
    pub fn value<R: Real>(
        &self,
        cubes: Vec<R>,
        potentials: &[R],
        log_z: &R,
        energies: &[R],
        k: &R,
    ) -> Value<R> {
        let zero = k.constant(0.0);
        let mut side_masses = vec![zero.clone(); self.owners.len()];
        for (CubeClass { sides, .. }, mass) in self.incidence.cubes.iter().zip(&cubes) {
            sides.iter().for_each(|&side| side_masses[side as usize].add_in_place(mass));
        }
        let log_mass = |(side, mass): (usize, R)| (mass / self.side_weight(side)).ln();
        let sides: Vec<R> = side_masses.into_iter().enumerate().map(log_mass).collect();
        let mean = |values: &[R], index: usize| match self.unknowns[index].second_side {
            Some(second) => (values[index].clone() + values[second].clone()) / 2.0,
            None => values[index].clone(),
        };
        let mut logs: Vec<R> = (0..self.unknowns.len()).map(|index| mean(&sides, index)).collect();
        let masses: Vec<R> = logs.iter().map(|log| log.clone().exp()).collect();

        let mut shares = vec![zero; self.sites.len()];
        for (unknown, mass) in self.unknowns.iter().zip(&masses) {
            for end in unknown.ends.into_iter().flatten() {
                shares[end].add_in_place(&(mass.clone() / 2.0));
            }
        }
        let voids = Voids::new(log_z.clone().exp(), masses[0].clone() * 2.0, shares[0].clone());
        let [mut g, by_z, by_d, by_tau] = voids.packing(k);
        let mut by_share = vec![by_tau];
        for (share, (_, size)) in shares.iter().zip(&self.sites).skip(1) {
            let log_probability = (share.clone() / *size as f64).ln();
            g = g + share.clone() * log_probability.clone() * SITE_WEIGHT;
            by_share.push((log_probability + 1.0) * SITE_WEIGHT);
        }

        let mut gradient = Vec::new();
        for (index, unknown) in self.unknowns.iter().enumerate() {
            let of_cubes = mean(potentials, index) * DIAGONALS;
            let (of_pair, through_sites) = match unknown.ends {
                Some([near, far]) => {
                    let log_probability =
                        logs[index].clone() - k.constant(unknown.size as f64).ln();
                    let sites = (by_share[near].clone() + by_share[far].clone()) / 2.0;
                    ((energies[index].clone() - log_probability) * PAIR_WEIGHT, sites - PAIR_WEIGHT)
                }
                None => (k.constant(0.0), by_d.clone() * 2.0),
            };
            g = g + masses[index].clone() * (of_cubes.clone() + of_pair.clone());
            gradient.push(of_cubes + of_pair + through_sites + DIAGONALS / FACES);
        }
        gradient.push(by_z);
        logs.push(log_z.clone());
        Value { cubes, sides, logs, shares, voids, gradient, g }
    }
}

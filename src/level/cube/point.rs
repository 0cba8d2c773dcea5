//! An iterate of the cube level.

use super::functional::Value;
use super::support::Support;
use crate::level::minimize::basis::{Basis, Imbalance};
use crate::model::cube::CubeClass;
use crate::problem::functional::PAIR_WEIGHT;
use std::iter::zip;
use std::sync::Arc;

/// What is minimized: a support, with its energies and its pressure.
#[derive(Clone, Debug)]
pub(crate) struct Stage {
    pub support: Arc<Support>,
    /// U of each unknown.
    pub energies: Vec<f64>,
    pub k: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub stage: Stage,
    /// λ, by side.
    pub potentials: Vec<f64>,
    /// What the balance multipliers take up of the gradient, by site class.
    pub multipliers: Vec<f64>,
    pub value: Value<f64>,
    pub log_shares: Vec<f64>,
    pub basis: Arc<Basis>,
}

impl Point {
    /// `None` if a mass overflows or underflows. `basis` is kept if it still suits.
    pub fn new(
        stage: Stage,
        potentials: Vec<f64>,
        log_z: f64,
        multipliers: Vec<f64>,
        basis: Option<&Arc<Basis>>,
    ) -> Option<Self> {
        let mass = |CubeClass { sides, size, .. }: &CubeClass| {
            f64::from(*size)
                * sides.iter().map(|&side| potentials[side as usize]).sum::<f64>().exp()
        };
        let cubes = stage.support.incidence.cubes.iter().map(mass).collect();
        let value = stage.support.value(cubes, &potentials, &log_z, &stage.energies, &stage.k);
        if !value.gradient.iter().all(|entry| entry.is_finite()) {
            return None;
        }
        let log_shares: Vec<f64> = value.shares.iter().map(|share| share.ln()).collect();
        let basis = basis.filter(|basis| basis.suits(&log_shares)).cloned();
        let basis =
            basis.unwrap_or_else(|| Arc::new(Basis::new(&stage.support.balance, &log_shares)));
        Some(Self { stage, potentials, multipliers, value, log_shares, basis })
    }

    pub fn support(&self) -> &Support {
        &self.stage.support
    }

    pub fn log_z(&self) -> f64 {
        self.value.logs[self.support().unknowns.len()]
    }

    /// The same potentials under other energies or at another pressure.
    pub fn restaged(&self, stage: Stage) -> Option<Self> {
        let (potentials, multipliers) = (self.potentials.clone(), self.multipliers.clone());
        Self::new(stage, potentials, self.log_z(), multipliers, Some(&self.basis))
    }

    /// Scales each side but the empty one in turn, toward the logarithm that is wanted of it.
    pub fn scaled(self, wanted: impl Fn(usize) -> f64, sweeps: usize) -> Option<Self> {
        const LARGEST_RISE: f64 = 0.5;
        let (log_z, support) = (self.log_z(), &self.stage.support);
        let (mut cubes, mut potentials) = (self.value.cubes, self.potentials);
        for side in (0..sweeps).flat_map(|_| 1..support.owners.len()) {
            let holders = &support.incidence.holders[side];
            let (mut mass, mut square) = (0.0, 0.0);
            for &(cube, count) in holders {
                mass += cubes[cube as usize] * f64::from(count);
                square += cubes[cube as usize] * f64::from(count * count);
            }
            let lack = wanted(side) - (mass / support.side_weight(side)).ln();
            let change = (lack * mass / square).min(LARGEST_RISE);
            let powers: [f64; 7] = std::array::from_fn(|count| (change * count as f64).exp());
            for &(cube, count) in holders {
                cubes[cube as usize] *= powers[count as usize];
            }
            potentials[side] += change;
        }
        Self::new(self.stage, potentials, log_z, self.multipliers, Some(&self.basis))
    }

    /// For each side: the logarithm of its mass over what it should hold.
    pub fn excesses(&self) -> Vec<f64> {
        let Value { sides, logs, .. } = &self.value;
        zip(sides, &self.support().owners).map(|(side, &owner)| side - logs[owner]).collect()
    }

    pub fn imbalances(&self) -> impl Iterator<Item = Imbalance> {
        (0..self.basis.rows.nrows())
            .map(|equation| self.basis.imbalance(&self.log_shares, equation))
    }

    /// The gradient, less what the balance multipliers take up.
    pub fn reduced_gradient(&self) -> Vec<f64> {
        let mut gradient = self.value.gradient.clone();
        for (index, entry) in gradient.iter_mut().enumerate().take(self.support().unknowns.len()) {
            *entry -= self.support().at_ends(index, |site| self.multipliers[site]);
        }
        gradient
    }

    /// To second order in all errors of the constraints.
    pub fn g(&self) -> f64 {
        let mut g = self.value.g;
        for (Imbalance { miss, log_size }, &basic) in self.imbalances().zip(&self.basis.exact.basic)
        {
            g -= self.multipliers[basic] * miss * log_size.exp();
        }
        g
    }

    /// Per central atom, in units of k.
    pub fn entropy(&self) -> f64 {
        let terms = self.stage.energies.iter().zip(&self.value.logs);
        let energy = PAIR_WEIGHT * terms.map(|(energy, log)| energy * log.exp()).sum::<f64>();
        energy + self.stage.k * self.value.voids.volume() - self.g()
    }
}

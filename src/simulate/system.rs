//! A model on a torus: its sweeps, and what is measured after them.

use super::bath::Bath;
use super::cluster::MOST_MEMBERS;
use super::moments::Moments;
use super::moves::{Mover, Rng};
use super::replica::Replica;
use super::rules::Rules;
use super::torus::{DIRECTIONS, Torus};
use crate::Model;
use nalgebra::DVector;

/// Where each quantity stands in a sample. First come the numbers that the potentials act on:
/// the particles of each species, the atoms on the odd sublattice, and the left-handed ligands.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub species: usize,
    /// 1 if the lattice is empty. A sample below the top of a ladder ends with this.
    pub empty: usize,
    pub energy: usize,
    /// |M|, M² and M⁴, where M is the difference between the two sublattices' central atoms.
    pub order: usize,
    /// The size of the shared ligands' total hand, and their number.
    pub hand: usize,
    /// 1 if most atoms are on the even sublattice and most ligands right-handed. A tie counts half.
    pub favoured: usize,
    /// The shared ligands that have 0 to 4 sites with another shared ligand.
    pub bridged: usize,
    /// The sites in each occupied class.
    pub classes: usize,
    pub length: usize,
}

impl Layout {
    fn new(model: &Model) -> Self {
        let species = model.species().len();
        let [empty, energy, order, hand, favoured, bridged, classes] =
            [2, 3, 4, 7, 9, 10, 15].map(|offset| species + offset);
        Self {
            species,
            empty,
            energy,
            order,
            hand,
            favoured,
            bridged,
            classes,
            length: classes + model.site_classes().len() - 1,
        }
    }
}

pub(super) struct System<'a> {
    pub model: &'a Model,
    pub rules: &'a Rules,
    pub torus: Torus,
    pub layout: Layout,
}

impl<'a> System<'a> {
    pub fn new(model: &'a Model, rules: &'a Rules, side: usize) -> Self {
        Self { model, rules, torus: Torus::new(side), layout: Layout::new(model) }
    }

    pub fn sites(&self) -> f64 {
        self.torus.sites() as f64
    }

    pub fn empty(&self) -> Replica {
        Replica::empty(self.rules, &self.torus)
    }

    pub fn sweep(&self, bath: &Bath, replica: &mut Replica, rng: &mut Rng) {
        Mover::new(self.rules, &self.torus, bath, replica).sweep(0..self.torus.sites(), rng);
    }

    /// The same model on a torus of another side.
    pub fn resized(&self, side: usize) -> Self {
        Self::new(self.model, self.rules, side)
    }

    /// For samples of [`Self::count`] or, if `in_full`, of [`Self::measure`].
    pub fn moments(&self, in_full: bool) -> Moments {
        Moments::new(
            if in_full { self.layout.length } else { self.layout.empty + 1 },
            self.layout.empty,
        )
    }

    /// The numbers that the potentials act on, and whether the lattice is empty.
    pub fn count(&self, replica: &Replica) -> DVector<f64> {
        let numbers = replica.numbers(self.rules);
        let is_empty = numbers[0] == 0.0;
        numbers.push(f64::from(is_empty))
    }

    pub fn measure(&self, replica: &Replica) -> DVector<f64> {
        let (rules, torus, layout) = (self.rules, &self.torus, self.layout);
        let mut sample = self.count(replica).resize_vertically(layout.length, 0.0);
        let (mut staggered, mut hand, mut members) = (0.0, 0.0, [0; MOST_MEMBERS]);
        let core = |site: usize| &rules.cores[rules.core_of[replica.state(site)]].0;
        for site in (0..torus.sites()).filter(|&site| replica.state(site) > 0) {
            let state = replica.state(site);
            let pair = |direction: usize| {
                rules.excess(direction, state, replica.state(torus.diagonal(site, direction)))
            };
            sample[layout.energy] +=
                rules.own_energies[state] + (0..DIRECTIONS).step_by(2).map(pair).sum::<f64>();
            sample
                [layout.classes + self.model.sites().class_of[rules.configurations[state]] - 1] +=
                1.0;
            staggered += if replica.parity(site) == 0 { 1.0 } else { -1.0 };
            for cluster in rules
                .clusters
                .iter()
                .filter(|cluster| core(site).contains(&cluster.members[0].slot))
            {
                cluster.sites(torus, site, &mut members);
                let bridges = members[..cluster.members.len()]
                    .iter()
                    .filter(|&&member| core(member).len() > 1)
                    .count();
                sample[layout.bridged + bridges.min(4)] += 1.0;
                sample[layout.hand + 1] += 1.0;
                hand += cluster.hand;
            }
        }
        sample[layout.hand] = f64::abs(hand);
        let step = |value: f64| if value == 0.0 { 0.5 } else { f64::from(value > 0.0) };
        sample[layout.favoured] = step(staggered) * step(hand);
        for (offset, power) in [1, 2, 4].into_iter().enumerate() {
            sample[layout.order + offset] = f64::abs(staggered).powi(power);
        }
        sample
    }

    /// The difference between the two sublattices, per central atom.
    pub fn staggering(&self, means: &DVector<f64>) -> f64 {
        1.0 - 2.0 * means[self.layout.species] / means[0]
    }

    /// Sweeps, and counts the particles after each of the later sweeps.
    pub fn probe(
        &self,
        bath: &Bath,
        replica: &mut Replica,
        rng: &mut Rng,
        sweeps: usize,
    ) -> Moments {
        let mut moments = self.moments(false);
        for sweep in 0..sweeps {
            self.sweep(bath, replica, rng);
            if 3 * sweep >= sweeps {
                moments.record(&self.count(replica));
            }
        }
        moments
    }
}

//! A model on a torus: its sweeps, and what is measured after them.

use super::activities::Activities;
use super::cluster::{Cluster, MOST_MEMBERS};
use super::moments::Moments;
use super::moves::{Mover, Rng};
use super::replica::Replica;
use super::rules::Rules;
use super::torus::{DIRECTIONS, Periods, Torus};
use crate::{Model, Result};
use nalgebra::DVector;

/// The least difference between the sublattices of an ordered state: per atom, and in standard deviations.
const ORDERED: f64 = 0.5;
const SIGNIFICANT: f64 = 3.0;

/// Where each quantity stands in a sample. First come the numbers that the potentials act on:
/// the particles of each species, the atoms on disfavoured sites, and the left-handed ligands.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub species: usize,
    /// 1 if the lattice is empty. A sample below the top of a ladder ends with this.
    pub empty: usize,
    pub energy: usize,
    /// |M|, M² and M⁴, where M is the difference between the two sublattices' central atoms.
    pub order: usize,
    /// The size of the shared ligands' total hand, and their number.
    pub hand: usize,
    /// 1 if most atoms are on favoured sites and, but for a crystal, most ligands are right-handed.
    /// A tie counts half.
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
        let length = classes + model.site_classes().len() - 1;
        Self { species, empty, energy, order, hand, favoured, bridged, classes, length }
    }
}

pub(crate) struct System<'a> {
    pub model: &'a Model,
    pub rules: &'a Rules,
    pub torus: Torus,
    pub layout: Layout,
}

impl<'a> System<'a> {
    pub fn new(model: &'a Model, rules: &'a Rules, side: usize) -> Self {
        Self { model, rules, torus: Torus::new(Periods::cubic(side)), layout: Layout::new(model) }
    }

    pub fn sites(&self) -> f64 {
        self.torus.sites() as f64
    }

    pub fn empty(&self) -> Replica {
        Replica::empty(self.rules, &self.torus)
    }

    pub fn mover<'m>(&'m self, activities: &'m Activities, replica: &'m mut Replica) -> Mover<'m> {
        Mover::new(self.rules, &self.torus, activities, replica)
    }

    pub fn sweep(&self, activities: &Activities, replica: &mut Replica, rng: &mut Rng) {
        self.mover(activities, replica).sweep(0..self.torus.sites(), rng);
    }

    /// The same model on another torus.
    pub fn on(&self, periods: Periods) -> Self {
        Self { torus: Torus::new(periods), ..*self }
    }

    /// Fills a replica with the states that another torus has at the same positions.
    pub fn tiled(&self, mut replica: Replica, other: &System, source: &Replica) -> Replica {
        for site in 0..self.torus.sites() {
            let state = source.state(other.torus.site(self.torus.position(site)));
            replica.set(&self.torus, site, state);
        }
        replica
    }

    /// For samples of [`Self::count`] or, if `in_full`, of [`Self::measure`].
    pub fn moments(&self, in_full: bool) -> Moments {
        let length = if in_full { self.layout.length } else { self.layout.empty + 1 };
        Moments::new(length, self.layout.empty)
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
        let core = |site: usize| &rules.cores[rules.core_of[replica.state(site)]].slots;
        for site in (0..torus.sites()).filter(|&site| replica.state(site) > 0) {
            let state = replica.state(site);
            let pair = |direction: usize| {
                rules.excess(direction, state, replica.state(torus.diagonal(site, direction)))
            };
            sample[layout.energy] +=
                rules.own_energies[state] + (0..DIRECTIONS).step_by(2).map(pair).sum::<f64>();
            let class = self.model.sites().class_of[rules.configurations[state]];
            sample[layout.classes + class - 1] += 1.0;
            staggered += if replica.is_odd(site) { -1.0 } else { 1.0 };
            let starts_here = |cluster: &&Cluster| core(site).contains(&cluster.members[0].slot);
            for cluster in rules.clusters.iter().filter(starts_here) {
                cluster.sites(torus, site, &mut members);
                let members = &members[..cluster.members.len()];
                let bridges = members.iter().filter(|&&member| core(member).len() > 1).count();
                sample[layout.bridged + bridges.min(4)] += 1.0;
                sample[layout.hand + 1] += 1.0;
                hand += cluster.hand;
            }
        }
        sample[layout.hand] = f64::abs(hand);
        let step = |value: f64| if value == 0.0 { 0.5 } else { f64::from(value > 0.0) };
        sample[layout.favoured] = step(sample[0] - 2.0 * sample[layout.species])
            * if replica.is_pinned { 1.0 } else { step(hand) };
        for (offset, power) in [1, 2, 4].into_iter().enumerate() {
            sample[layout.order + offset] = f64::abs(staggered).powi(power);
        }
        sample
    }

    /// Whether these mean numbers favour one sublattice clearly, and by more than a few molecules do by chance.
    pub fn is_ordered(&self, means: &DVector<f64>) -> bool {
        let by_chance = (self.rules.largest_cluster() as f64 * means[0]).sqrt();
        let difference = (means[0] - 2.0 * means[self.layout.species]).abs();
        difference > (ORDERED * means[0]).max(SIGNIFICANT * by_chance)
    }

    /// Sweeps, and counts the particles after each of the later sweeps.
    pub fn probe(
        &self,
        potentials: &DVector<f64>,
        replica: &mut Replica,
        rng: &mut Rng,
        sweeps: usize,
    ) -> Result<Moments> {
        let activities = &Activities::new(self.rules, potentials.clone())?;
        let mut moments = self.moments(false);
        for sweep in 0..sweeps {
            self.sweep(activities, replica, rng);
            if 3 * sweep >= sweeps {
                moments.record(&self.count(replica));
            }
        }
        Ok(moments)
    }
}

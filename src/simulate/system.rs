//! A model on a torus: its sweeps, and what is measured after them.

use super::moves::{Bath, Mover, Replica, Rng, cluster_sites};
use super::rules::{MOST_MEMBERS, Rules};
use super::torus::{DIRECTIONS, Torus};
use crate::Model;
use nalgebra::{DMatrix, DVector};

/// Where each quantity stands in a sample. The particles of each species come first.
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
    /// The shared ligands that have 0 to 4 sites with another shared ligand.
    pub bridged: usize,
    /// The sites in each occupied class.
    pub classes: usize,
    pub length: usize,
}

impl Layout {
    fn new(model: &Model) -> Self {
        let species = model.species().len();
        let [empty, energy, order, hand, bridged, classes] =
            [0, 1, 2, 5, 7, 12].map(|offset| species + offset);
        Self {
            species,
            empty,
            energy,
            order,
            hand,
            bridged,
            classes,
            length: classes + model.site_classes().len() - 1,
        }
    }
}

/// Sums over samples: of each quantity, and of its product with each species' number.
#[derive(Clone)]
pub(super) struct Moments {
    pub count: f64,
    sums: DVector<f64>,
    products: DMatrix<f64>,
}

impl Moments {
    pub fn new(length: usize, species: usize) -> Self {
        Self { count: 0.0, sums: DVector::zeros(length), products: DMatrix::zeros(length, species) }
    }

    pub fn record(&mut self, sample: &DVector<f64>) {
        self.count += 1.0;
        self.sums += sample;
        let particles = sample.rows(0, self.products.ncols());
        self.products.ger(1.0, sample, &particles, 1.0);
    }

    pub fn add(&mut self, other: &Self, sign: f64) {
        self.count += sign * other.count;
        self.sums += &other.sums * sign;
        self.products += &other.products * sign;
    }

    pub fn means(&self) -> DVector<f64> {
        &self.sums / self.count
    }

    /// The derivative of each mean by each chemical potential.
    pub fn covariances(&self) -> DMatrix<f64> {
        let means = self.means();
        &self.products / self.count - &means * means.rows(0, self.products.ncols()).transpose()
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

    /// A sweep that touches one sublattice only, which makes an ordered start.
    pub fn sweep_even_sites(&self, bath: &Bath, replica: &mut Replica, rng: &mut Rng) {
        let even = (0..self.torus.sites()).filter(|&site| self.torus.is_even(site));
        Mover::new(self.rules, &self.torus, bath, replica).sweep(even, rng);
    }

    /// For samples of [`Self::count`] or, if `in_full`, of [`Self::measure`].
    pub fn moments(&self, in_full: bool) -> Moments {
        Moments::new(
            if in_full { self.layout.length } else { self.layout.empty + 1 },
            self.layout.species,
        )
    }

    /// The particles, and whether there are none.
    pub fn count(&self, replica: &Replica) -> DVector<f64> {
        let mut sample = replica.particles(self.rules);
        sample.push(f64::from(sample[0] == 0.0));
        sample.into()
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
            staggered += if torus.is_even(site) { 1.0 } else { -1.0 };
            for cluster in rules
                .clusters
                .iter()
                .filter(|cluster| core(site).contains(&cluster.members[0].slot))
            {
                cluster_sites(torus, site, cluster, &mut members);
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
        for (offset, power) in [1, 2, 4].into_iter().enumerate() {
            sample[layout.order + offset] = f64::abs(staggered).powi(power);
        }
        sample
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

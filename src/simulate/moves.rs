//! One configuration of the lattice, and the two moves. Each obeys detailed balance.
//!
//! A site takes a new state of its core from the heat bath. A shared ligand is added or removed
//! while all its sites are grown again one by one, and Rosenbluth's weights decide.

use super::rules::{Cluster, MOST_MEMBERS, Member, Rules};
use super::torus::{DIRECTIONS, Torus, opposite};
use crate::{Error, Result, limits};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

/// A site's word holds its occupied diagonals as bits, then the number of its occupied nearest
/// neighbours, and then its state.
const NEIGHBOURS: u32 = (1 << DIRECTIONS) - 1;
const ONE_BLOCKER: u32 = 1 << DIRECTIONS;
const STATE_SHIFT: u32 = 16;
const BLOCKERS: u32 = (1 << STATE_SHIFT) - ONE_BLOCKER;
/// A move that was always accepted would flip back and forth in step with the sweeps.
const MOST_ACCEPTANCE: f64 = 0.97;
/// The logarithm of a product of weights must stay below this.
const LARGEST_EXPONENT: f64 = 690.0;

/// The source of a move's random decisions. A test follows all of them instead.
pub(super) trait Chance {
    /// Draws a new uniform number.
    fn draw(&mut self);
    /// Whether that number is below the threshold.
    fn is_below(&mut self, threshold: f64) -> bool;
    /// An index, in proportion to its weight.
    fn pick(&mut self, weights: &[f64], total: f64) -> usize;
}

#[derive(Clone)]
pub(super) struct Rng {
    pub generator: Xoshiro256PlusPlus,
    pub drawn: f64,
}

impl Chance for Rng {
    fn draw(&mut self) {
        self.drawn = self.generator.random();
    }

    fn is_below(&mut self, threshold: f64) -> bool {
        self.drawn < threshold
    }

    fn pick(&mut self, weights: &[f64], total: f64) -> usize {
        let mut left = total * self.generator.random::<f64>();
        let reached = weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        // Rounding can leave a little over.
        reached.or_else(|| weights.iter().rposition(|weight| *weight > 0.0)).unwrap_or(0)
    }
}

/// The weights of the states at one set of chemical potentials.
#[derive(Clone)]
pub(super) struct Bath {
    pub potentials: Vec<f64>,
    activities: Vec<f64>,
    /// By core: a bound on the weights of its occupied states together, in any surroundings.
    ceilings: Vec<f64>,
}

impl Bath {
    pub fn new(rules: &Rules, potentials: Vec<f64>) -> Result<Self> {
        let activity = |(contents, energy): (&Vec<f64>, &f64)| {
            (contents.iter().zip(&potentials).map(|(n, mu)| n * mu).sum::<f64>() - energy).exp()
        };
        let activities: Vec<f64> =
            rules.contents.iter().zip(&rules.own_energies).map(activity).collect();
        let ceiling = |states: std::ops::Range<usize>| {
            states
                .filter(|state| *state > 0)
                .map(|state| activities[state] * rules.ceilings[state])
                .sum()
        };
        let ceilings: Vec<f64> =
            rules.cores.iter().map(|(_, states)| ceiling(states.clone())).collect();
        let members =
            rules.clusters.iter().map(|cluster| cluster.members.len()).fold(1, usize::max);
        if !ceilings.iter().all(|ceiling| ceiling.ln() * (members as f64) < LARGEST_EXPONENT) {
            return Err(Error::TooLarge(
                "the potentials or the attractions are too large to simulate".into(),
            ));
        }
        Ok(Self { potentials, activities, ceilings })
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Replica {
    words: Vec<u32>,
    /// The sites in each state.
    pub counts: Vec<u32>,
}

impl Replica {
    pub fn empty(rules: &Rules, torus: &Torus) -> Self {
        let mut counts = vec![0; rules.configurations.len()];
        counts[0] = torus.sites() as u32;
        Self { words: vec![0; torus.sites()], counts }
    }

    pub fn state(&self, site: usize) -> usize {
        (self.words[site] >> STATE_SHIFT) as usize
    }

    pub fn set(&mut self, torus: &Torus, site: usize, state: usize) {
        let old = self.state(site);
        self.counts[old] -= 1;
        self.counts[state] += 1;
        self.words[site] =
            self.words[site] & (NEIGHBOURS | BLOCKERS) | (state as u32) << STATE_SHIFT;
        if (old == 0) != (state == 0) {
            for direction in 0..DIRECTIONS {
                self.words[torus.diagonal(site, direction)] ^= 1 << opposite(direction);
            }
            let change = if state == 0 { ONE_BLOCKER.wrapping_neg() } else { ONE_BLOCKER };
            for &near in torus.nearest(site) {
                self.words[near as usize] = self.words[near as usize].wrapping_add(change);
            }
        }
    }

    /// The number of particles of each species.
    pub fn particles(&self, rules: &Rules) -> Vec<f64> {
        let of = |species: usize| {
            self.counts
                .iter()
                .zip(&rules.contents)
                .map(|(count, contents)| f64::from(*count) * contents[species])
                .sum()
        };
        (0..rules.contents[0].len()).map(of).collect()
    }
}

/// The site of each member of a cluster.
pub(super) fn cluster_sites(
    torus: &Torus,
    anchor: usize,
    cluster: &Cluster,
    sites: &mut [usize; MOST_MEMBERS],
) {
    for (index, member) in cluster.members.iter().enumerate() {
        sites[index] = member
            .reached
            .map_or(anchor, |(from, direction)| torus.diagonal(sites[from], direction));
    }
}

/// Makes moves on one replica.
pub(super) struct Mover<'a> {
    rules: &'a Rules,
    torus: &'a Torus,
    bath: &'a Bath,
    replica: &'a mut Replica,
    weights: [f64; limits::SITE_CONFIGURATIONS],
    sites: [usize; MOST_MEMBERS],
    /// The members' states before a move, and as proposed.
    old: [usize; MOST_MEMBERS],
    new: [usize; MOST_MEMBERS],
}

impl<'a> Mover<'a> {
    pub fn new(
        rules: &'a Rules,
        torus: &'a Torus,
        bath: &'a Bath,
        replica: &'a mut Replica,
    ) -> Self {
        let members = [0; MOST_MEMBERS];
        Self {
            rules,
            torus,
            bath,
            replica,
            weights: [0.0; _],
            sites: members,
            old: members,
            new: members,
        }
    }

    /// Weighs a core's states at a site, against its neighbours but those in `inside`.
    fn weigh(&mut self, site: usize, core: usize, inside: u32) -> &mut [f64] {
        let (states, present) =
            (self.rules.cores[core].1.clone(), self.replica.words[site] & NEIGHBOURS);
        let weights = &mut self.weights[..states.len()];
        let candidates =
            self.bath.activities[states.clone()].iter().zip(&self.rules.needs[states.clone()]);
        for (weight, (activity, needs)) in weights.iter_mut().zip(candidates) {
            *weight = if needs & !(present | inside) == 0 { *activity } else { 0.0 };
        }
        let mut left = present & !inside;
        while left != 0 {
            let direction = left.trailing_zeros() as usize;
            let other = self.replica.state(self.torus.diagonal(site, direction));
            multiply(weights, &self.rules.factors(direction, other)[states.clone()]);
            left &= left - 1;
        }
        weights
    }

    /// The heat bath for one site.
    pub fn refresh(&mut self, site: usize, chance: &mut impl Chance) {
        if self.replica.words[site] & BLOCKERS != 0 {
            return;
        }
        let state = self.replica.state(site);
        let (core, ceiling) = (self.rules.core_of[state], self.bath.ceilings[0]);
        let first = self.rules.cores[core].1.start;
        let new = if state == 0 {
            // Most vacancies stay, and the bound shows that without any weighing.
            chance.draw();
            if !chance.is_below(ceiling / (1.0 + ceiling)) {
                return;
            }
            let occupied = &self.weigh(site, 0, 0)[1..];
            let total: f64 = occupied.iter().sum();
            if !chance.is_below(total / (1.0 + total)) {
                return;
            }
            1 + chance.pick(occupied, total)
        } else {
            let weights = self.weigh(site, core, 0);
            first + chance.pick(weights, weights.iter().sum())
        };
        self.replica.set(self.torus, site, new);
    }

    /// Weighs a core's states for a member, against the outside and the members before it.
    fn weigh_member(&mut self, index: usize, member: &Member, core: usize, is_new: bool) -> &[f64] {
        let states = self.rules.cores[core].1.clone();
        self.weigh(self.sites[index], core, member.inside);
        let (weights, others) =
            (&mut self.weights[..states.len()], if is_new { &self.new } else { &self.old });
        for &(direction, other) in &member.earlier {
            multiply(weights, &self.rules.factors(direction, others[other])[states.clone()]);
        }
        weights
    }

    /// Notes the members' sites and states, and their new cores in `new`. Returns whether the
    /// move is possible at all.
    fn prepare(&mut self, anchor: usize, cluster: &Cluster) -> bool {
        for (index, member) in cluster.members.iter().enumerate() {
            let site = member.reached.map_or(anchor, |(from, direction)| {
                self.torus.diagonal(self.sites[from], direction)
            });
            let state = self.replica.state(site);
            match member.toggled[self.rules.core_of[state]] {
                Some(core) if self.replica.words[site] & BLOCKERS == 0 => {
                    (self.sites[index], self.old[index], self.new[index]) = (site, state, core)
                }
                _ => return false,
            }
        }
        true
    }

    /// Adds the cluster's ligand if it is absent, and removes it if it is there.
    pub fn toggle(&mut self, anchor: usize, cluster: &Cluster, chance: &mut impl Chance) {
        if !self.prepare(anchor, cluster) {
            return;
        }
        let count = cluster.members.len();
        chance.draw();
        // Vacancies have a Rosenbluth weight of at least 1, so a bound may decide at once.
        let all_vacant = self.old[..count].iter().all(|state| *state == 0);
        let accepts = |ratio: f64| MOST_ACCEPTANCE * ratio.min(1.0);
        if all_vacant
            && !chance.is_below(accepts(
                self.new[..count].iter().map(|&core| self.bath.ceilings[core]).product(),
            ))
        {
            return;
        }
        let mut ratio = 1.0;
        for (index, member) in cluster.members.iter().enumerate() {
            let (core, first) = (self.new[index], self.rules.cores[self.new[index]].1.start);
            let weights = self.weigh_member(index, member, core, true);
            let total: f64 = weights.iter().sum();
            if total == 0.0 {
                return;
            }
            self.new[index] = first + chance.pick(weights, total);
            ratio *= total;
        }
        if all_vacant && !chance.is_below(accepts(ratio)) {
            return;
        }
        for (index, member) in cluster.members.iter().enumerate() {
            ratio /= self
                .weigh_member(index, member, self.rules.core_of[self.old[index]], false)
                .iter()
                .sum::<f64>();
        }
        if chance.is_below(accepts(ratio)) {
            (0..count)
                .for_each(|index| self.replica.set(self.torus, self.sites[index], self.new[index]));
        }
    }

    /// Tries every move once at each of the sites.
    pub fn sweep(&mut self, sites: impl Iterator<Item = usize>, chance: &mut impl Chance) {
        for site in sites {
            if self.replica.words[site] & BLOCKERS == 0 {
                self.refresh(site, chance);
                self.rules.clusters.iter().for_each(|cluster| self.toggle(site, cluster, chance));
            }
        }
    }
}

fn multiply(weights: &mut [f64], factors: &[f64]) {
    weights.iter_mut().zip(factors).for_each(|(weight, factor)| *weight *= factor);
}

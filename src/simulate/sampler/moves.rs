//! The moves. Each obeys detailed balance.
//!
//! A site takes a new state of its core from the heat bath. A shared ligand is added or removed
//! while all its sites are grown again one by one, and Rosenbluth's weights decide. A whole
//! molecule is inserted or removed in the same way.

use super::activities::Activities;
use super::cluster::{Cluster, MOST_MEMBERS, Member};
use super::replica::Replica;
use super::rules::Rules;
use super::torus::Torus;
use crate::limits;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// A move that was always accepted would flip back and forth in step with the sweeps.
const MOST_ACCEPTANCE: f64 = 0.97;

/// The source of a move's random decisions. A test follows all of them instead.
pub(crate) trait Chance {
    /// Draws a new uniform number.
    fn draw(&mut self);
    /// Whether that number is below the threshold.
    fn is_below(&mut self, threshold: f64) -> bool;
    /// An index, in proportion to its weight.
    fn pick(&mut self, weights: &[f64], total: f64) -> usize;
}

#[derive(Clone)]
pub(crate) struct Rng {
    generator: Xoshiro256PlusPlus,
    drawn: f64,
}

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self { generator: Xoshiro256PlusPlus::seed_from_u64(seed), drawn: 0.0 }
    }

    /// An independent generator, for work that may run on another thread.
    pub fn split(&mut self) -> Self {
        Self { generator: Xoshiro256PlusPlus::from_rng(&mut self.generator), drawn: 0.0 }
    }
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

/// Makes moves on one replica.
pub(crate) struct Mover<'a> {
    rules: &'a Rules,
    torus: &'a Torus,
    activities: &'a Activities,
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
        activities: &'a Activities,
        replica: &'a mut Replica,
    ) -> Self {
        let [sites, old, new] = [[0; MOST_MEMBERS]; 3];
        Self { rules, torus, activities, replica, weights: [0.0; _], sites, old, new }
    }

    /// Weighs a core's states at a site, against its neighbours but those in `inside`.
    fn weigh(&mut self, site: usize, core: usize, inside: u32) -> &mut [f64] {
        let (states, present) =
            (self.rules.cores[core].states.clone(), self.replica.neighbours(site));
        let weights = &mut self.weights[..states.len()];
        let candidates = self.activities.by_state[self.replica.disfavour(site)][states.clone()]
            .iter()
            .zip(&self.rules.needs[states.clone()]);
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
        if self.replica.is_blocked(site) {
            return;
        }
        let state = self.replica.state(site);
        let core = self.rules.core_of[state];
        let ceiling = self.activities.ceilings[self.replica.disfavour(site)][0];
        let first = self.rules.cores[core].states.start;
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

    /// −ln of the chance of a site's state within its core, given all the other sites.
    pub fn surprisal(&mut self, site: usize) -> f64 {
        if self.replica.is_blocked(site) {
            return 0.0;
        }
        let state = self.replica.state(site);
        let core = self.rules.core_of[state];
        let index = state - self.rules.cores[core].states.start;
        let weights = self.weigh(site, core, 0);
        (weights.iter().sum::<f64>() / weights[index]).ln()
    }

    /// Weighs a core's states for a member, against the outside and the members before it.
    fn weigh_member(&mut self, index: usize, member: &Member, core: usize, is_new: bool) -> &[f64] {
        let states = self.rules.cores[core].states.clone();
        self.weigh(self.sites[index], core, member.inside);
        let weights = &mut self.weights[..states.len()];
        let others = if is_new { &self.new } else { &self.old };
        for &(direction, other) in &member.earlier {
            multiply(weights, &self.rules.factors(direction, others[other])[states.clone()]);
        }
        weights
    }

    /// Notes the members' sites and states, and their new cores in `new`. Returns whether the
    /// move is possible at all.
    fn prepare(&mut self, anchor: usize, cluster: &Cluster) -> bool {
        for (index, member) in cluster.members.iter().enumerate() {
            let site = member.site(self.torus, anchor, &self.sites);
            let state = self.replica.state(site);
            match member.toggled[self.rules.core_of[state]] {
                Some(core) if !self.replica.is_blocked(site) => {
                    (self.sites[index], self.old[index], self.new[index]) = (site, state, core)
                }
                _ => return false,
            }
        }
        true
    }

    /// Adds the cluster's ligands if they are absent, and removes them if they are there.
    pub fn toggle(&mut self, anchor: usize, cluster: &Cluster, chance: &mut impl Chance) {
        if self.prepare(anchor, cluster) {
            self.regrow(cluster, 1.0, chance);
        }
    }

    /// Removes the molecule that is anchored here, or else tries to insert one, drawn with these chances.
    pub fn exchange(
        &mut self,
        site: usize,
        molecules: &[Cluster],
        (chances, total): (&[f64], f64),
        chance: &mut impl Chance,
    ) {
        let core = self.rules.core_of[self.replica.state(site)];
        if core > 0 {
            let present = molecules.iter().position(|molecule| self.prepare(site, molecule));
            if let Some(index) = present {
                self.regrow(&molecules[index], chances[index], chance);
            }
            return;
        }
        chance.draw();
        if chance.is_below(total) {
            let index = chance.pick(chances, total);
            if self.prepare(site, &molecules[index]) {
                self.regrow(&molecules[index], chances[index].recip(), chance);
            }
        }
    }

    /// Draws the members' new states one by one, and returns the product of their Rosenbluth weights.
    /// It gives up, with `None`, once a bound on that product is not `promising`.
    fn grow<C: Chance>(
        &mut self,
        cluster: &Cluster,
        chance: &mut C,
        promising: impl Fn(&mut C, f64) -> bool,
    ) -> Option<f64> {
        let (activities, count) = (self.activities, cluster.members.len());
        let mut weight = 1.0;
        for (index, member) in cluster.members.iter().enumerate() {
            let ceiling = |member: usize| {
                activities.ceilings[self.replica.disfavour(self.sites[member])][self.new[member]]
            };
            let rest: f64 = (index..count).map(ceiling).product();
            if !promising(chance, weight * rest) {
                return None;
            }
            let (core, first) = (self.new[index], self.rules.cores[self.new[index]].states.start);
            let weights = self.weigh_member(index, member, core, true);
            let total = Some(weights.iter().sum()).filter(|total| *total > 0.0)?;
            self.new[index] = first + chance.pick(weights, total);
            weight *= total;
        }
        promising(chance, weight).then_some(weight)
    }

    /// The Rosenbluth weight of the members' present states.
    fn retrace(&mut self, cluster: &Cluster) -> f64 {
        let weight = |(index, member)| -> f64 {
            let core = self.rules.core_of[self.old[index]];
            self.weigh_member(index, member, core, false).iter().sum()
        };
        cluster.members.iter().enumerate().map(weight).product()
    }

    /// Makes a prepared move. `odds` is the chance that its reverse is tried, over its own.
    fn regrow<C: Chance>(&mut self, cluster: &Cluster, odds: f64, chance: &mut C) {
        chance.draw();
        let accepts =
            |chance: &mut C, ratio: f64| chance.is_below(MOST_ACCEPTANCE * (ratio * odds).min(1.0));
        // Members without a shared ligand have a Rosenbluth weight of at least 1, that of the
        // vacancy. So a bound on the new weight may decide early.
        let are_free =
            self.old[..cluster.members.len()].iter().all(|&state| self.rules.core_of[state] == 0);
        let weight =
            self.grow(cluster, chance, |chance, bound| !are_free || accepts(chance, bound));
        if weight.is_some_and(|weight| accepts(chance, weight / self.retrace(cluster))) {
            for index in 0..cluster.members.len() {
                self.replica.set(self.torus, self.sites[index], self.new[index]);
            }
        }
    }

    /// Tries every move once at each of the sites.
    pub fn sweep(&mut self, sites: impl Iterator<Item = usize>, chance: &mut impl Chance) {
        for site in sites {
            if !self.replica.is_blocked(site) {
                self.refresh(site, chance);
                self.rules.clusters.iter().for_each(|cluster| self.toggle(site, cluster, chance));
            }
        }
    }

    /// The same moves in the opposite order.
    pub fn sweep_backwards(
        &mut self,
        sites: impl DoubleEndedIterator<Item = usize>,
        chance: &mut impl Chance,
    ) {
        for site in sites.rev() {
            if !self.replica.is_blocked(site) {
                for cluster in self.rules.clusters.iter().rev() {
                    self.toggle(site, cluster, chance);
                }
                self.refresh(site, chance);
            }
        }
    }
}

fn multiply(weights: &mut [f64], factors: &[f64]) {
    weights.iter_mut().zip(factors).for_each(|(weight, factor)| *weight *= factor);
}

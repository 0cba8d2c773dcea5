//! One configuration of the lattice.

use super::rules::Rules;
use super::torus::{DIRECTIONS, Torus, opposite};
use nalgebra::DVector;

/// A site's word holds its occupied diagonals as bits, then the number of its occupied nearest
/// neighbours, its sublattice, whether the first field acts on it, and then its state.
const NEIGHBOURS: u32 = (1 << DIRECTIONS) - 1;
const ONE_BLOCKER: u32 = 1 << DIRECTIONS;
const ODD: u32 = 1 << 15;
const BLOCKERS: u32 = ODD - ONE_BLOCKER;
const DISFAVOURED: u32 = 1 << 16;
const STATE_SHIFT: u32 = 17;

#[derive(Clone)]
pub(crate) struct Replica {
    words: Vec<u32>,
    /// The sites in each state.
    counts: Vec<u32>,
    /// The central atoms on disfavoured sites.
    strays: u32,
    /// Whether the favoured sites are those of a crystal, and not the even sublattice.
    pub is_pinned: bool,
}

impl Replica {
    pub fn empty(rules: &Rules, torus: &Torus) -> Self {
        let mut counts = vec![0; rules.configurations.len()];
        counts[0] = torus.sites() as u32;
        let word = |site| if torus.is_even(site) { 0 } else { ODD | DISFAVOURED };
        Self { words: (0..torus.sites()).map(word).collect(), counts, strays: 0, is_pinned: false }
    }

    /// An empty lattice on which the first field acts wherever a crystal has no atom.
    pub fn pinned(rules: &Rules, torus: &Torus, is_in_crystal: &[bool]) -> Self {
        let mut replica = Self { is_pinned: true, ..Self::empty(rules, torus) };
        for (word, is_in_crystal) in replica.words.iter_mut().zip(is_in_crystal) {
            *word = *word & ODD | if *is_in_crystal { 0 } else { DISFAVOURED };
        }
        replica
    }

    /// The same favoured sites, with no atoms.
    pub fn emptied(&self, torus: &Torus) -> Self {
        let mut empty = self.clone();
        (0..torus.sites()).for_each(|site| empty.set(torus, site, 0));
        empty
    }

    pub fn state(&self, site: usize) -> usize {
        (self.words[site] >> STATE_SHIFT) as usize
    }

    pub fn is_odd(&self, site: usize) -> bool {
        self.words[site] & ODD != 0
    }

    /// 1 where the first field acts, and else 0.
    pub fn disfavour(&self, site: usize) -> usize {
        usize::from(self.words[site] & DISFAVOURED != 0)
    }

    /// Whether a nearest neighbour is occupied.
    pub fn is_blocked(&self, site: usize) -> bool {
        self.words[site] & BLOCKERS != 0
    }

    /// The directions in which a diagonal neighbour is occupied, as bits.
    pub fn neighbours(&self, site: usize) -> u32 {
        self.words[site] & NEIGHBOURS
    }

    pub fn set(&mut self, torus: &Torus, site: usize, state: usize) {
        let old = self.state(site);
        self.counts[old] -= 1;
        self.counts[state] += 1;
        self.words[site] =
            self.words[site] & ((1 << STATE_SHIFT) - 1) | (state as u32) << STATE_SHIFT;
        if (old == 0) != (state == 0) {
            for direction in 0..DIRECTIONS {
                self.words[torus.diagonal(site, direction)] ^= 1 << opposite(direction);
            }
            let stray = self.disfavour(site) as u32;
            self.strays = if state == 0 { self.strays - stray } else { self.strays + stray };
            let change = if state == 0 { ONE_BLOCKER.wrapping_neg() } else { ONE_BLOCKER };
            for &near in torus.nearest(site) {
                self.words[near as usize] = self.words[near as usize].wrapping_add(change);
            }
        }
    }

    /// What the potentials act on: the particles of each species, the central atoms on
    /// disfavoured sites, and the left-handed ligands.
    pub fn numbers(&self, rules: &Rules) -> DVector<f64> {
        let species = rules.species();
        let mut numbers = DVector::zeros(species + 2);
        let occupied = self.counts.iter().enumerate().skip(1);
        for (state, count) in occupied.filter(|(_, count)| **count > 0) {
            let count = f64::from(*count);
            for (sum, of_state) in numbers.iter_mut().zip(&rules.contents[state]) {
                *sum += count * of_state;
            }
            numbers[species + 1] += count * rules.left_handed[state];
        }
        numbers[species] = f64::from(self.strays);
        numbers
    }
}

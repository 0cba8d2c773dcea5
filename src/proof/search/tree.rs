//! Best-first branch and bound over boxes of class shares.

use super::relaxation::{Relax, Relaxed};
use crate::limits;
use crate::proof::check::format::{Leaf, Node, Number};
use crate::proof::check::region::{Narrowing, Region};
use rayon::prelude::*;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Boxes cut in one round. It is fixed, so that the tree is the same for any number of threads.
const BATCH: usize = 32;

#[derive(Clone)]
enum Slot {
    Split { class: usize, at: Number, first_child: usize },
    Empty,
    Leaf(Box<Leaf>),
}

/// A box whose bound may have to be raised. Its slot holds the leaf that gives `bound`.
struct Open {
    bound: f64,
    slot: usize,
    depth: usize,
    region: Region,
    relaxed: Relaxed,
}

impl Ord for Open {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(other.slot.cmp(&self.slot))
    }
}

impl PartialOrd for Open {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Open {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Open {}

pub(super) struct Tree<'a> {
    narrowing: &'a Narrowing,
    slots: Vec<Slot>,
    open: BinaryHeap<Open>,
    /// The boxes that are cut no further, though their bounds are low.
    finished: Vec<Open>,
}

impl<'a> Tree<'a> {
    pub fn new(narrowing: &'a Narrowing, region: Region, relaxed: Relaxed) -> Self {
        let slots = vec![Slot::Leaf(Box::new(relaxed.leaf.clone()))];
        let root = Open { bound: relaxed.bound, slot: 0, depth: 0, region, relaxed };
        Self { narrowing, slots, open: BinaryHeap::from([root]), finished: Vec::new() }
    }

    /// The lowest bound of a box that has not been closed.
    pub fn bound(&self) -> f64 {
        let lowest = self.open.peek().into_iter().chain(&self.finished);
        lowest.map(|open| open.bound).fold(f64::INFINITY, f64::min)
    }

    /// The boxes that have not been closed.
    pub fn remaining(&self) -> Vec<&Region> {
        self.open.iter().chain(&self.finished).map(|open| &open.region).collect()
    }

    pub fn nodes(&self) -> usize {
        self.slots.len()
    }

    /// The relaxation of the box that is to be cut next, if its bound is below the target.
    pub fn lowest(&self, target: f64) -> Option<&Relaxed> {
        self.open.peek().filter(|open| open.bound < target).map(|open| &open.relaxed)
    }

    /// Cuts the lowest boxes below `target`, and closes the halves whose bounds reach `closing`.
    pub fn grow(&mut self, relaxer: &dyn Relax, target: f64, closing: f64) {
        let mut batch = Vec::new();
        while batch.len() < BATCH && self.lowest(target).is_some() {
            batch.extend(self.open.pop());
        }
        let cut = |Open { region, relaxed, depth, .. }: &Open| {
            let (class, at) = relaxer.branching(region, relaxed)?;
            let ([low, high], exact) = (&region[class], at.exact());
            if *depth >= limits::TREE_DEPTH || exact <= *low || exact >= *high {
                return None;
            }
            let relax = |half: Option<Region>| {
                half.map(|half| (relaxer.refined(&half, relaxed, closing), half))
            };
            let [below, above] = self.narrowing.split(region, class, &exact);
            Some((class, at, <[_; 2]>::from(rayon::join(|| relax(below), || relax(above)))))
        };
        let cuts: Vec<_> = batch.par_iter().map(cut).collect();
        for (parent, cut) in batch.into_iter().zip(cuts) {
            let Some((class, at, halves)) = cut else {
                self.finished.push(parent);
                continue;
            };
            let split = Slot::Split { class, at, first_child: self.slots.len() };
            let inherited = std::mem::replace(&mut self.slots[parent.slot], split);
            for half in halves {
                let Some((better, region)) = half else {
                    self.slots.push(Slot::Empty);
                    continue;
                };
                // A box's leaf holds on every part of it, so a bound never falls.
                let (slot, depth) = (self.slots.len(), parent.depth + 1);
                self.slots.push(inherited.clone());
                let relaxed = better.unwrap_or_else(|| parent.relaxed.clone());
                self.admit(Open { bound: parent.bound, slot, depth, region, relaxed }, closing);
            }
        }
    }

    /// Gives a box the leaf of its relaxation, if that is better than the one that it has.
    fn admit(&mut self, mut open: Open, closing: f64) {
        if open.relaxed.bound > open.bound {
            open.bound = open.relaxed.bound;
            self.slots[open.slot] = Slot::Leaf(Box::new(open.relaxed.leaf.clone()));
        }
        if open.bound < closing {
            self.open.push(open);
        }
    }

    /// Has another relaxer take over, whose bounds are counted from `origin`.
    pub fn hand_over(&mut self, relaxer: &dyn Relax, origin: f64, closing: f64) {
        let mut boxes = std::mem::take(&mut self.finished);
        boxes.extend(self.open.drain());
        boxes.par_iter_mut().for_each(|open| {
            open.bound -= origin;
            open.relaxed.bound -= origin;
            if let Some(better) = relaxer.refined(&open.region, &open.relaxed, closing) {
                open.relaxed = better;
            }
        });
        boxes.into_iter().for_each(|open| self.admit(open, closing));
    }

    pub fn into_preorder(mut self) -> Vec<Node> {
        let (mut nodes, mut waiting) = (Vec::new(), vec![0]);
        while let Some(slot) = waiting.pop() {
            nodes.push(match std::mem::replace(&mut self.slots[slot], Slot::Empty) {
                Slot::Split { class, at, first_child } => {
                    waiting.extend([first_child + 1, first_child]);
                    Node::Split { class, at }
                }
                Slot::Empty => Node::Empty,
                Slot::Leaf(leaf) => Node::Leaf(leaf),
            });
        }
        nodes
    }
}

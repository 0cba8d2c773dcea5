//! Best-first branch and bound over boxes of class shares.

use super::relaxation::{Relax, Relaxed};
use crate::limits;
use crate::proof::check::format::Node;
use crate::proof::check::region::{Narrowing, Region};
use ordered_float::OrderedFloat;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Boxes cut in one round. It is fixed, so that the tree is the same for any number of threads.
const BATCH: usize = 32;

/// A box whose bound may have to be raised. Its slot holds the leaf that gives `bound`.
struct Open {
    bound: f64,
    slot: usize,
    depth: usize,
    region: Region,
    relaxed: Relaxed,
}

pub(super) struct Tree<'a> {
    narrowing: &'a Narrowing,
    /// Each node, with the place of its first child if it is a split.
    slots: Vec<(Node, usize)>,
    /// By their bounds and their slots.
    open: BTreeMap<(OrderedFloat<f64>, usize), Open>,
    /// The boxes that are cut no further, though their bounds are low.
    finished: Vec<Open>,
}

impl<'a> Tree<'a> {
    pub fn new(narrowing: &'a Narrowing, region: Region, relaxed: Relaxed) -> Self {
        let slots = vec![(Node::Leaf(Box::new(relaxed.leaf.clone())), 0)];
        let root = Open { bound: relaxed.bound, slot: 0, depth: 0, region, relaxed };
        let open = BTreeMap::from([((root.bound.into(), 0), root)]);
        Self { narrowing, slots, open, finished: Vec::new() }
    }

    /// The lowest bound of a box that has not been closed.
    pub fn bound(&self) -> f64 {
        let lowest = self.open.values().take(1).chain(&self.finished);
        lowest.map(|open| open.bound).fold(f64::INFINITY, f64::min)
    }

    /// The boxes that have not been closed.
    pub fn remaining(&self) -> Vec<&Region> {
        self.open.values().chain(&self.finished).map(|open| &open.region).collect()
    }

    pub fn nodes(&self) -> usize {
        self.slots.len()
    }

    /// The relaxation of the box that is to be cut next, if its bound is below the target.
    pub fn lowest(&self, target: f64) -> Option<&Relaxed> {
        self.open.values().next().filter(|open| open.bound < target).map(|open| &open.relaxed)
    }

    /// Cuts the lowest boxes below `target`, and closes the halves whose bounds reach `closing`.
    pub fn grow(&mut self, relaxer: &dyn Relax, target: f64, closing: f64) {
        let mut batch = Vec::new();
        while batch.len() < BATCH && self.lowest(target).is_some() {
            batch.extend(self.open.pop_first().map(|(_, open)| open));
        }
        let cut = |Open { region, relaxed, depth, .. }: &Open| {
            let (class, at) = relaxer.branching(region, relaxed, target)?;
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
            let split = (Node::Split { class, at }, self.slots.len());
            let inherited = std::mem::replace(&mut self.slots[parent.slot], split);
            for half in halves {
                let Some((better, region)) = half else {
                    self.slots.push((Node::Empty, 0));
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
            self.slots[open.slot].0 = Node::Leaf(Box::new(open.relaxed.leaf.clone()));
        }
        if open.bound < closing {
            self.open.insert((open.bound.into(), open.slot), open);
        }
    }

    /// Has another relaxer take over, whose bounds are counted from `origin`.
    pub fn hand_over(&mut self, relaxer: &dyn Relax, origin: f64, closing: f64) {
        let mut boxes = std::mem::take(&mut self.finished);
        boxes.extend(std::mem::take(&mut self.open).into_values());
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
            let (node, first_child) = std::mem::replace(&mut self.slots[slot], (Node::Empty, 0));
            if let Node::Split { .. } = node {
                waiting.extend([first_child + 1, first_child]);
            }
            nodes.push(node);
        }
        nodes
    }
}

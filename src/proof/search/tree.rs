//! Best-first branch and bound over boxes of class shares.

use super::hints::Relaxer;
use super::relaxation::Relaxed;
use crate::limits;
use crate::proof::check::format::{Leaf, Node};
use crate::proof::check::region::{Narrowing, Region};
use rayon::prelude::*;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Boxes cut in one round. It is fixed, so that the tree is the same for any number of threads.
const BATCH: usize = 32;

enum Slot {
    Split { class: usize, at: f64, first_child: usize },
    Empty,
    Leaf(Box<Leaf>),
}

/// A box whose bound is still below the target. Its slot holds the leaf that gives `bound`.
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
    relaxer: Relaxer<'a>,
    narrowing: &'a Narrowing,
    slots: Vec<Slot>,
    open: BinaryHeap<Open>,
}

impl<'a> Tree<'a> {
    pub fn new(relaxer: Relaxer<'a>, narrowing: &'a Narrowing, region: Region) -> Option<Self> {
        let relaxed = relaxer.afresh(&region)?;
        let slots = vec![Slot::Leaf(Box::new(relaxed.leaf.clone()))];
        let root = Open { bound: relaxed.bound, slot: 0, depth: 0, region, relaxed };
        Some(Self { relaxer, narrowing, slots, open: BinaryHeap::from([root]) })
    }

    /// The lowest bound of an open box.
    pub fn bound(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |open| open.bound)
    }

    pub fn nodes(&self) -> usize {
        self.slots.len()
    }

    /// The relaxation of the box with the lowest bound, unless that box may not be cut further.
    pub fn lowest(&self) -> Option<&Relaxed> {
        self.open.peek().filter(|open| open.depth < limits::TREE_DEPTH).map(|open| &open.relaxed)
    }

    /// Cuts the boxes with the lowest bounds.
    pub fn grow(&mut self, target: f64) {
        let mut batch = Vec::new();
        while batch.len() < BATCH && self.bound() < target && self.lowest().is_some() {
            batch.extend(self.open.pop());
        }
        let cut = |open: &Open| {
            let (class, at) = self.relaxer.branching(&open.region, &open.relaxed);
            let halves = self.narrowing.split(&open.region, class, at);
            let relax =
                |region: Region| (self.relaxer.refined(&region, &open.relaxed, target), region);
            (class, at, halves.map(|half| half.map(relax)))
        };
        let cuts: Vec<_> = batch.par_iter().map(cut).collect();
        for (parent, (class, at, halves)) in batch.into_iter().zip(cuts) {
            let split = Slot::Split { class, at, first_child: self.slots.len() };
            let Slot::Leaf(inherited) = std::mem::replace(&mut self.slots[parent.slot], split)
            else {
                unreachable!("an open box holds a leaf");
            };
            for half in halves {
                let Some((relaxed, region)) = half else {
                    self.slots.push(Slot::Empty);
                    continue;
                };
                // A box's leaf holds on every part of it, so a bound never falls.
                let (bound, leaf) = match &relaxed {
                    Some(child) if child.bound > parent.bound => {
                        (child.bound, Box::new(child.leaf.clone()))
                    }
                    _ => (parent.bound, inherited.clone()),
                };
                if bound < target {
                    let (slot, relaxed) =
                        (self.slots.len(), relaxed.unwrap_or_else(|| parent.relaxed.clone()));
                    self.open.push(Open { bound, slot, depth: parent.depth + 1, region, relaxed });
                }
                self.slots.push(Slot::Leaf(leaf));
            }
        }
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

//! The support of a state without symmetry: its configurations, and their pairs on each diagonal.

use crate::Problem;
use crate::base::linear::System;

pub(super) const DIAGONALS: usize = 6;

/// An admissible pair. Its ends are nodes: the occupied states in order, and then the vacancy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    pub energy: f64,
    /// The index among [`Problem::pair_energies`].
    pub link: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Graph {
    /// The occupied configurations, by index in the model.
    pub states: Vec<usize>,
    /// Without the vacancy, the state is close-packed.
    pub is_open: bool,
    pub edges: [Vec<Edge>; DIAGONALS],
    /// In the shares of `states`.
    pub balance: System,
    pub k: f64,
    /// How many configurations the model has.
    pub configurations: usize,
}

impl Graph {
    /// Every configuration, whether or not the composition allows it. `admits` can rule out a
    /// pair, by its diagonal and its configurations.
    pub fn unrestricted(problem: &Problem, admits: impl Fn(usize, [usize; 2]) -> bool) -> Self {
        let class_of = &problem.orbits().sites().class_of;
        let configurations = class_of.len();
        let node = |state: usize| state.checked_sub(1).unwrap_or(configurations - 1);
        let pairs =
            problem.model().diagonal_classes().iter().map(|class| class.members.len()).sum();
        let mut edges: [Vec<Edge>; DIAGONALS] = std::array::from_fn(|_| Vec::with_capacity(pairs));
        for (link, (pair, energy)) in problem.pair_energies().enumerate() {
            if admits(pair.diagonal, pair.ends) {
                edges[pair.diagonal].push(Edge { ends: pair.ends.map(node), energy, link });
            }
        }
        let mut balance = problem.balance().restricted(&class_of[1..]);
        balance.rows.truncate(problem.model().species().len());
        let states = (1..configurations).collect();
        Self { states, is_open: true, edges, balance, k: problem.k.to_f64(), configurations }
    }

    pub fn vacancy(&self) -> usize {
        self.states.len()
    }

    pub fn nodes(&self) -> usize {
        self.states.len() + usize::from(self.is_open)
    }

    /// A node's configuration.
    pub fn state(&self, node: usize) -> usize {
        self.states.get(node).copied().unwrap_or(0)
    }

    /// The node of a configuration that the graph has.
    pub fn node(&self, state: usize) -> usize {
        self.states.binary_search(&state).unwrap_or(self.vacancy())
    }

    /// For each node, on how many of its twelve diagonals it meets none of the `partners`.
    pub fn unpartnered(&self, partners: &[bool]) -> Vec<usize> {
        let mut counts = vec![0; self.nodes()];
        for edges in &self.edges {
            let mut paired = vec![[false; 2]; self.nodes()];
            for Edge { ends: [near, far], .. } in edges {
                paired[*near][0] |= partners[*far];
                paired[*far][1] |= partners[*near];
            }
            for (count, sides) in counts.iter_mut().zip(paired) {
                *count += sides.iter().filter(|paired| !**paired).count();
            }
        }
        counts
    }

    /// The graph of the kept nodes that can still be present; `None` if the balance fails.
    pub fn keeping(&self, mut kept: Vec<bool>) -> Option<Self> {
        loop {
            let before = kept.clone();
            for (kept, lone) in kept.iter_mut().zip(self.unpartnered(&before)) {
                *kept &= lone == 0;
            }
            let occupied: Vec<usize> = (0..self.vacancy()).filter(|&node| kept[node]).collect();
            let positive = self.balance.positive_among(&occupied)?;
            occupied.iter().for_each(|&node| kept[node] = positive.binary_search(&node).is_ok());
            if kept == before {
                return Some(self.clone().restricted(&kept));
            }
        }
    }

    /// The graph of exactly the kept nodes.
    pub fn restricted(mut self, kept: &[bool]) -> Self {
        let occupied: Vec<usize> = (0..self.vacancy()).filter(|&node| kept[node]).collect();
        let renumbered: Vec<usize> =
            (0..kept.len()).map(|node| occupied.partition_point(|other| *other < node)).collect();
        for edges in &mut self.edges {
            edges.retain(|edge| edge.ends.iter().all(|&end| kept[end]));
            edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| renumbered[end]));
        }
        Self {
            states: occupied.iter().map(|&node| self.states[node]).collect(),
            is_open: self.is_open && kept[self.vacancy()],
            balance: self.balance.restricted(&occupied),
            ..self
        }
    }
}

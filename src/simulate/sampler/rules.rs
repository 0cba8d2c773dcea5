//! A model's states, energies and shared ligands, tabulated for the moves.
//!
//! A state's *core* is its set of shared ligands. One site can change only within its core.

use super::cluster::{Cluster, Member};
use super::torus::{DIRECTIONS, opposite};
use crate::model::lattice::{Isometry, hand};
use crate::model::{Polyhedron, Slot, Vertex};
use crate::{Model, Problem};
use itertools::{Itertools, iproduct};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

#[derive(Clone)]
pub(crate) struct Core {
    pub slots: Vec<usize>,
    pub states: Range<usize>,
}

#[derive(Clone)]
pub(crate) struct Rules {
    /// Each state's configuration in the model. The vacancy is first, and cores are contiguous.
    pub configurations: Vec<usize>,
    /// The empty one is first.
    pub cores: Vec<Core>,
    pub core_of: Vec<usize>,
    /// The particles of each species that a state accounts for.
    pub contents: Vec<Vec<f64>>,
    /// The left-handed shared ligands that it accounts for.
    pub left_handed: Vec<f64>,
    /// The energy of a state among vacancies.
    pub own_energies: Vec<f64>,
    /// The directions in which a state cannot face a vacancy, as bits.
    pub needs: Vec<u32>,
    /// What a pair adds to its ends' own energies; infinite if it is inadmissible.
    excesses: Vec<f64>,
    factors: Vec<f64>,
    /// The most that a state's twelve factors can multiply to.
    pub ceilings: Vec<f64>,
    pub clusters: Vec<Cluster>,
    /// Those that keep every energy. Energies that differ between the diagonals are given none.
    pub isometries: Vec<Isometry>,
}

/// By direction, by the state at the site and by that of its neighbour: U in kT.
fn pair_energies(problem: &Problem, configurations: &[usize]) -> Vec<Vec<Vec<f64>>> {
    let count = configurations.len();
    let mut state_of = vec![None; problem.model().configurations().len()];
    for (state, &configuration) in configurations.iter().enumerate() {
        state_of[configuration] = Some(state);
    }
    let mut energies = vec![vec![vec![f64::INFINITY; count]; count]; DIRECTIONS];
    energies.iter_mut().for_each(|matrix| matrix[0][0] = 0.0);
    for (pair, energy) in problem.pair_energies() {
        if let [Some(near), Some(far)] = pair.ends.map(|end| state_of[end]) {
            energies[2 * pair.diagonal][near][far] = energy;
            energies[2 * pair.diagonal + 1][far][near] = energy;
        }
    }
    energies
}

/// The part of each pair's energy that is booked to a state: what it has against a vacancy, or
/// the mean of that where it cannot face one. Any split gives the same total.
fn own_parts(energies: &[Vec<Vec<f64>>], state: usize) -> [f64; DIRECTIONS] {
    let parts: [f64; DIRECTIONS] = std::array::from_fn(|direction| energies[direction][state][0]);
    let finite = || parts.iter().filter(|part| part.is_finite());
    let mean = finite().sum::<f64>() / finite().count().max(1) as f64;
    parts.map(|part| if part.is_finite() { part } else { mean })
}

/// The sites that must gain or lose one shared ligand together.
fn cluster(slots: &[Slot], polyhedron: &Polyhedron, cores: &[Core]) -> Cluster {
    let member = |&Vertex { offset, slot }: &Vertex| {
        let toggled = |core: &Core| {
            let changed = &BTreeSet::from_iter(core.slots.clone()) ^ &BTreeSet::from([slot]);
            cores.iter().position(|other| other.slots.iter().eq(&changed))
        };
        (offset, slot, cores.iter().map(toggled).collect())
    };
    let hands = polyhedron.slots().map(|slot| f64::from(hand(slots[slot].position)));
    let hand = hands.sum::<f64>() / polyhedron.vertices.len() as f64;
    Cluster { hand, ..Cluster::new(polyhedron.vertices.iter().map(member).collect()) }
}

/// Those of the model's polyhedra that some core takes part in.
fn clusters(model: &Model, cores: &[Core]) -> Vec<Cluster> {
    let is_held = |slot: usize| cores.iter().any(|core| core.slots.contains(&slot));
    let used = model.polyhedra().into_iter().filter(|shape| shape.slots().any(is_held));
    used.map(|polyhedron| cluster(model.slots(), &polyhedron, cores)).collect()
}

/// The configurations of these site classes, or of all, with those of each core together.
fn by_core(model: &Model, classes: Option<&[usize]>) -> (Vec<usize>, Vec<Core>) {
    let joining: BTreeSet<usize> = model.polyhedra().iter().flat_map(Polyhedron::slots).collect();
    let all = Vec::from_iter(0..model.site_classes().len());
    let mut groups: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for &class in classes.unwrap_or(&all) {
        for &configuration in &model.site_classes()[class].members {
            let ligands = model.sites().ligands[configuration].iter().copied();
            let slots = ligands.filter(|slot| joining.contains(slot)).collect();
            groups.entry(slots).or_default().push(configuration);
        }
    }
    let (mut configurations, mut cores) = (Vec::new(), Vec::new());
    for (slots, members) in groups {
        let first = configurations.len();
        configurations.extend(members);
        cores.push(Core { slots, states: first..configurations.len() });
    }
    (configurations, cores)
}

impl Rules {
    /// For the states of these site classes, which include the vacancy, or else of all.
    pub fn new(problem: &Problem, classes: Option<&[usize]>) -> Self {
        let model = problem.model();
        let (configurations, cores) = by_core(model, classes);
        let repeated = |(number, core): (usize, &Core)| vec![number; core.states.len()];
        let core_of = cores.iter().enumerate().flat_map(repeated).collect_vec();
        let (states, energies) = (0..configurations.len(), pair_energies(problem, &configurations));
        let parts: Vec<_> = states.clone().map(|state| own_parts(&energies, state)).collect();
        let excess = |direction: usize, state: usize, other: usize| {
            let pair = energies[direction][state][other];
            pair - parts[state][direction] - parts[other][opposite(direction)]
        };
        let excesses = iproduct!(0..DIRECTIONS, states.clone(), states.clone())
            .map(|(direction, other, state)| excess(direction, state, other))
            .collect_vec();
        let ceiling = |state: usize| {
            let least = |direction| {
                states.clone().map(|other| excess(direction, state, other)).fold(0.0, f64::min)
            };
            (-(0..DIRECTIONS).map(least).sum::<f64>()).exp()
        };
        let needs = |state: usize| {
            let needed = energies.iter().positions(|pairs| pairs[state][0].is_infinite());
            needed.map(|direction| 1 << direction).sum()
        };
        let contents = |&configuration: &usize| {
            let class = &model.site_classes()[model.sites().class_of[configuration]];
            let counts = class.contents.iter().zip(model.species());
            counts.map(|(count, species)| *count as f64 / species.coordination as f64).collect()
        };
        let clusters = clusters(model, &cores);
        let group = &model.sites().group;
        let order = if problem.energies.is_isotropic() { group.len() } else { 1 };
        let left_handed = |&core: &usize| {
            let part = |cluster: &Cluster| {
                let slots = &cores[core].slots;
                let bonds = cluster.members.iter().filter(|member| slots.contains(&member.slot));
                bonds.count() as f64 / cluster.members.len() as f64
            };
            clusters.iter().filter(|cluster| cluster.hand < 0.0).map(part).sum()
        };
        Self {
            left_handed: core_of.iter().map(left_handed).collect(),
            contents: configurations.iter().map(contents).collect(),
            own_energies: parts.iter().map(|parts| parts.iter().sum()).collect(),
            needs: states.clone().map(needs).collect(),
            ceilings: states.clone().map(ceiling).collect(),
            factors: excesses.iter().map(|excess| (-excess).exp()).collect(),
            isometries: group[..order].into(),
            excesses,
            clusters,
            configurations,
            cores,
            core_of,
        }
    }

    /// The same with all energies multiplied by this factor.
    pub fn scaled(&self, factor: f64) -> Self {
        let mut rules = self.clone();
        for energy in rules.own_energies.iter_mut().chain(&mut rules.excesses) {
            *energy *= factor;
        }
        for weight in rules.factors.iter_mut().chain(&mut rules.ceilings) {
            *weight = weight.powf(factor);
        }
        rules
    }

    /// No polyhedron meets itself on a torus whose every period is this long along some axis.
    pub fn shortest_period(&self) -> usize {
        self.clusters.iter().map(|cluster| cluster.span).fold(1, usize::max) + 2
    }

    /// The most sites that one ligand joins.
    pub fn largest_cluster(&self) -> usize {
        self.clusters.iter().map(|cluster| cluster.members.len()).fold(1, usize::max)
    }

    /// The number of species. A list of potentials has two fields after theirs.
    pub fn species(&self) -> usize {
        self.contents[0].len()
    }

    #[inline]
    fn row(&self, direction: usize, other: usize) -> Range<usize> {
        let count = self.configurations.len();
        (direction * count + other) * count..(direction * count + other + 1) * count
    }

    /// By state: the Boltzmann factor of its pair with this neighbour, beyond their own energies.
    #[inline]
    pub fn factors(&self, direction: usize, other: usize) -> &[f64] {
        &self.factors[self.row(direction, other)]
    }

    pub fn excess(&self, direction: usize, state: usize, other: usize) -> f64 {
        self.excesses[self.row(direction, other)][state]
    }

    /// The directions in which a core shares a ligand with its neighbour, as bits.
    pub fn bonded_directions(&self, core: usize) -> u32 {
        let members = self.clusters.iter().flat_map(|cluster| &cluster.members);
        members
            .filter(|member| self.cores[core].slots.contains(&member.slot))
            .fold(0, |bits, member| bits | member.inside)
    }

    /// A state that no chain of moves could make from an empty lattice, if there is one.
    pub fn unreachable(&self) -> Option<usize> {
        let mut reached = BTreeSet::from([0]);
        loop {
            let after = |member: &Member| {
                Vec::from_iter(reached.iter().filter_map(|&core| member.toggled[core]))
            };
            let mut grown = reached.clone();
            for Cluster { members, .. } in &self.clusters {
                if members.iter().all(|member| !after(member).is_empty()) {
                    grown.extend(members.iter().flat_map(after));
                }
            }
            if grown == reached {
                break;
            }
            reached = grown;
        }
        // A state that needs a neighbour with which it shares no ligand may never get started.
        let is_stuck = |&state: &usize| {
            !reached.contains(&self.core_of[state])
                || self.needs[state] & !self.bonded_directions(self.core_of[state]) != 0
        };
        (0..self.configurations.len()).find(is_stuck).map(|state| self.configurations[state])
    }
}

//! The moves' exact transition probabilities on a few sites, against Boltzmann's weights.

use super::activities::Activities;
use super::cluster::{Cluster, MOST_MEMBERS};
use super::molecules::Molecules;
use super::moves::{Chance, Mover};
use super::replica::Replica;
use super::rules::Rules;
use super::system::System;
use crate::model::lattice::{FACE_DIAGONALS, Vector, difference, hand, reversed, squared_distance};
use crate::{Composition, Conditions, Energies, Model, Problem};
use itertools::{Itertools, izip};
use std::collections::{HashMap, HashSet};

/// Takes a given way through a move's decisions, and then the first branch of each.
struct Path {
    taken: Vec<usize>,
    /// The number of branches at each decision so far.
    widths: Vec<usize>,
    probability: f64,
    /// The range that the drawn number is known to lie in.
    drawn: [f64; 2],
}

impl Path {
    fn branch(&mut self, chances: &[f64]) -> usize {
        let possible: Vec<usize> =
            (0..chances.len()).filter(|&branch| chances[branch] > 0.0).collect();
        self.taken.resize(self.taken.len().max(self.widths.len() + 1), 0);
        let branch = possible[self.taken[self.widths.len()]];
        self.widths.push(possible.len());
        self.probability *= chances[branch];
        branch
    }
}

impl Chance for Path {
    fn draw(&mut self) {
        self.drawn = [0.0, 1.0];
    }

    fn is_below(&mut self, threshold: f64) -> bool {
        let [low, high] = self.drawn;
        let cut = threshold.clamp(low, high);
        let is_below = self.branch(&[(cut - low) / (high - low), (high - cut) / (high - low)]) == 0;
        self.drawn = if is_below { [low, cut] } else { [cut, high] };
        is_below
    }

    fn pick(&mut self, weights: &[f64], total: f64) -> usize {
        self.branch(&Vec::from_iter(weights.iter().map(|weight| weight / total)))
    }
}

/// On the atoms of disfavoured sites, and on left-handed ligands.
const FIELDS: [f64; 2] = [-0.35, -0.8];

/// The sites of one ligand differ in this, as they may in a crystal.
fn is_disfavoured([x, _, z]: Vector) -> bool {
    x == 1 && z == 0
}

/// A site, and the cluster that is toggled there, if it is no heat bath.
type Move = (usize, Option<usize>);

/// A few sites in an otherwise empty lattice.
struct Patch<'a> {
    system: System<'a>,
    activities: Activities,
    positions: Vec<Vector>,
    admissible: [Vec<Vec<bool>>; 6],
    energies: [Vec<f64>; 6],
}

impl Patch<'_> {
    fn sites(&self) -> Vec<usize> {
        self.positions.iter().map(|position| self.system.torus.site(*position)).collect()
    }

    /// Whether a cluster that is anchored at this site stays within the patch.
    fn holds(&self, anchor: usize, cluster: &Cluster) -> bool {
        let mut members = [0; MOST_MEMBERS];
        cluster.sites(&self.system.torus, anchor, &mut members);
        members[..cluster.members.len()].iter().all(|member| self.sites().contains(member))
    }

    fn moves(&self) -> Vec<Move> {
        let mut moves: Vec<Move> = self.sites().into_iter().map(|site| (site, None)).collect();
        for site in self.sites() {
            let held = self.system.rules.clusters.iter().positions(|found| self.holds(site, found));
            moves.extend(held.map(|index| (site, Some(index))));
        }
        moves
    }

    fn replica(&self, states: &[usize]) -> Replica {
        let System { rules, torus, .. } = &self.system;
        let favoured =
            Vec::from_iter((0..torus.sites()).map(|site| !is_disfavoured(torus.position(site))));
        let mut replica = Replica::pinned(rules, torus, &favoured);
        for (site, state) in self.sites().into_iter().zip(states) {
            replica.set(torus, site, *state);
        }
        replica
    }

    fn outcomes(&self, states: &[usize], (site, cluster): Move) -> HashMap<Vec<usize>, f64> {
        self.outcomes_of(states, |mover, path| match cluster {
            Some(index) => mover.toggle(site, &self.system.rules.clusters[index], path),
            None => mover.refresh(site, path),
        })
    }

    /// Follows every way through a move's decisions.
    fn outcomes_of(
        &self,
        states: &[usize],
        make: impl Fn(&mut Mover, &mut Path),
    ) -> HashMap<Vec<usize>, f64> {
        let (start, sites) = (self.replica(states), self.sites());
        let (mut outcomes, mut taken) = (HashMap::new(), Vec::new());
        loop {
            let mut path = Path { taken, widths: Vec::new(), probability: 1.0, drawn: [0.0, 1.0] };
            let mut replica = start.clone();
            make(&mut self.system.mover(&self.activities, &mut replica), &mut path);
            let outcome = sites.iter().map(|&site| replica.state(site)).collect();
            *outcomes.entry(outcome).or_insert(0.0) += path.probability;
            let has_more = |depth: &usize| path.taken[*depth] + 1 < path.widths[*depth];
            let Some(last) = (0..path.widths.len()).rfind(has_more) else { return outcomes };
            taken = path.taken[..=last].to_vec();
            taken[last] += 1;
        }
    }

    /// exp(μ·N − U) from the model's own matrices. Sites beyond `states` are undecided.
    fn weight(&self, states: &[usize]) -> f64 {
        let model = self.system.model;
        let configuration = |index: usize| self.system.rules.configurations[states[index]];
        let mut exponent = 0.0;
        for (index, &position) in self.positions[..states.len()].iter().enumerate() {
            let touches =
                |j: usize| states[j] > 0 && squared_distance(position, self.positions[j]) == 1;
            if states[index] > 0 && (0..states.len()).any(touches) {
                return 0.0;
            }
            let class = &model.site_classes()[model.sites().class_of[configuration(index)]];
            let particles = izip!(&self.activities.potentials, &class.contents, model.species());
            for (mu, count, species) in particles {
                exponent += mu * *count as f64 / species.coordination as f64;
            }
            let bonds = model.bonds(configuration(index));
            let left_bonds = bonds.into_iter().filter(|bond| hand(*bond) < 0).count();
            exponent += FIELDS[0] * f64::from(is_disfavoured(position) && states[index] > 0)
                + FIELDS[1] * left_bonds as f64 / 4.0;
            for (diagonal, (_, step)) in FACE_DIAGONALS.into_iter().enumerate() {
                let at = |wanted: Vector| self.positions.iter().position(|other| *other == wanted);
                let ahead = match at(difference(position, reversed(step))) {
                    Some(other) if other >= states.len() => None,
                    Some(other) => Some([configuration(index), configuration(other)]),
                    None => Some([configuration(index), 0]),
                };
                let behind =
                    at(difference(position, step)).is_none().then(|| [0, configuration(index)]);
                for [near, far] in ahead.into_iter().chain(behind) {
                    if !self.admissible[diagonal][near][far] {
                        return 0.0;
                    }
                    exponent -= self.energies[diagonal][near * model.configurations().len() + far];
                }
            }
        }
        exponent.exp()
    }

    fn admissible_states(&self) -> HashSet<Vec<usize>> {
        let longer = |states: Vec<usize>| {
            (0..self.system.rules.configurations.len())
                .map(move |state| [states.clone(), vec![state]].concat())
        };
        let grown = |all: HashSet<Vec<usize>>, _| {
            all.into_iter().flat_map(longer).filter(|states| self.weight(states) > 0.0).collect()
        };
        self.positions.iter().fold(HashSet::from([Vec::new()]), grown)
    }
}

/// With a different energy on every class, and more on one diagonal. `central` is that atom's potential.
fn with_patch(model: &Model, positions: &[Vector], central: f64, test: impl Fn(Patch)) {
    let scattered: Vec<f64> = (1..model.diagonal_classes().len())
        .map(|class| (class * 37 % 101) as f64 / 100.0 - 0.4)
        .collect();
    let text = Energies::from_diagonals(model, &scattered).unwrap().to_toml()
        + "[diagonal.13-up.contact]\nall = 0.3";
    let energies = Energies::parse(model, &text, "test").unwrap();
    let composition = Composition(vec![1.into(); model.species().len()]);
    let problem = Problem::new(&energies, composition, Conditions::Reduced(1.into())).unwrap();
    let rules = Rules::new(&problem, None);
    let potentials = [&[central, 1.7, 0.2, -0.3][..model.species().len()], &FIELDS].concat();
    let activities = Activities::new(&rules, potentials.into()).unwrap();
    let (admissible, energies) = (model.admissibility_matrices(), problem.energy_matrices());
    let system = System::new(model, &rules, 6);
    test(Patch { system, activities, positions: positions.into(), admissible, energies });
}

#[track_caller]
fn assert_balanced(patch: &Patch, (from, forward): (&[usize], f64), (to, back): (&[usize], f64)) {
    let (there, home) = (patch.weight(from) * forward, patch.weight(to) * back);
    approx::assert_relative_eq!(there, home, epsilon = 0.0, max_relative = 1e-9);
}

/// Two tetrahedra that meet at 109°, and a site that touches both.
const BRIDGE: [Vector; 8] =
    [[0, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1], [1, -1, 0], [1, 0, -1], [0, -1, -1], [1, 0, 0]];

/// The silicate's network with two kinds of metal that have one place each, so that all states of
/// the patch can be listed.
const SMALL_SILICATE: &str = "name = 'small'\ncentral = 'O'\n\
    ligand = [{name = 'Si', coordination = 4, position = [0.5, 0.5, 0.5], shared = true},\
    {name = 'A', coordination = 1, position = [0, 0, 0]}, {name = 'B', coordination = 1, position = [0, 0, 0]}]\n\
    [sites]\nbridge = {state = 'Si+++.Si+--'}\na = {state = 'Si+++.A'}\nb = {state = 'Si+++.B'}\nfree = {state = 'A.B'}\nbare = {state = 'O'}";
/// A ligand that joins two sites only.
const DIMERS: &str = "name = 'dimers'\ncentral = 'X'\n\
    ligand = [{name = 'D', coordination = 2, position = [0.5, 0.5, 0], shared = true}]\n\
    [sites]\nbare = {state = 'X'}\nend = {state = 'D++0'}\nbend = {state = 'D++0.D+0+'}";

#[test]
fn the_moves_are_balanced_and_reach_every_state() {
    let small = [
        (SMALL_SILICATE, &BRIDGE[..], 2_000),
        (DIMERS, &[&BRIDGE[..5], &BRIDGE[7..]].concat(), 100),
    ];
    for (definition, positions, fewest) in small {
        with_patch(&Model::parse(definition, "test").unwrap(), positions, -0.5, |patch| {
            let (moves, mut kernel) = (patch.moves(), HashMap::new());
            let mut waiting = vec![vec![0; positions.len()]];
            while let Some(states) = waiting.pop() {
                kernel.entry(states).or_insert_with_key(|states| {
                    let outcomes: Vec<_> =
                        moves.iter().map(|kind| patch.outcomes(states, *kind)).collect();
                    waiting.extend(outcomes.iter().flat_map(HashMap::keys).cloned());
                    outcomes
                });
            }
            assert!(kernel.len() > fewest, "{}", kernel.len());
            assert!(kernel.keys().cloned().collect::<HashSet<_>>() == patch.admissible_states());
            for (from, by_move) in &kernel {
                for (index, outcomes) in by_move.iter().enumerate() {
                    outcomes.iter().for_each(|(to, forward)| {
                        assert_balanced(&patch, (from, *forward), (to, kernel[to][index][from]))
                    });
                }
            }
        });
    }
}

#[test]
fn the_silicates_moves_are_balanced_along_a_walk() {
    with_patch(&Model::built_in("silicate").unwrap(), &BRIDGE[..7], -0.5, |patch| {
        let (moves, mut states, mut bridges) = (patch.moves(), vec![0; 7], 0);
        let toggles: Vec<Move> =
            moves.iter().copied().filter(|(_, cluster)| cluster.is_some()).collect();
        for turn in 0..14 {
            let reverse =
                if turn % 2 == 0 { toggles[turn / 2 % toggles.len()] } else { moves[turn / 2] };
            let changed =
                patch.outcomes(&states, reverse).into_iter().filter(|(to, _)| *to != states);
            let outcomes = changed.sorted_by(|a, b| a.0.cmp(&b.0)).collect_vec();
            let Some((to, forward)) = outcomes.get(turn * 7919 % outcomes.len().max(1)) else {
                continue;
            };
            assert_balanced(
                &patch,
                (&states, *forward),
                (to, patch.outcomes(to, reverse)[&states]),
            );
            states = to.clone();
            let rules = patch.system.rules;
            bridges += usize::from(rules.cores[rules.core_of[states[0]]].slots.len() == 2);
        }
        assert!(bridges > 0);
    });
}

/// One potential alone would test the odds of one direction only, as the other is always accepted.
#[test]
#[ignore = "slow; `make survey` runs it"]
fn whole_molecules_are_inserted_and_removed_in_balance() {
    [-0.5, -4.0].into_iter().for_each(assert_molecules_balanced);
}

fn assert_molecules_balanced(central: f64) {
    with_patch(&Model::parse(SMALL_SILICATE, "test").unwrap(), &BRIDGE, central, |patch| {
        let (system, sites, all) = (&patch.system, patch.sites(), patch.admissible_states());
        let mut molecules = Molecules::default();
        for states in all.iter().sorted().step_by(50) {
            molecules.learn(system, &patch.replica(states));
        }
        let mut dimers = 0;
        for &anchor in &sites {
            let fits = |cluster: &&Cluster| patch.holds(anchor, cluster);
            let fitting = Vec::from_iter(molecules.clusters.iter().filter(fits).cloned());
            let chances = Vec::from_iter((1..=fitting.len()).map(|index| 0.07 * index as f64));
            let make = |mover: &mut Mover, path: &mut Path| {
                mover.exchange(anchor, &fitting, (&chances, chances.iter().sum()), path)
            };
            let kernel: HashMap<_, _> =
                all.iter().map(|states| (states, patch.outcomes_of(states, make))).collect();
            for (from, outcomes) in &kernel {
                for (to, forward) in outcomes {
                    assert_balanced(&patch, (from, *forward), (to, kernel[to][*from]));
                    dimers += usize::from(from.iter().zip(to).filter(|(a, b)| a != b).count() == 7);
                }
            }
        }
        assert!(dimers > 100, "{dimers}");
    });
}

/// Then a sweep in a random one of the two directions is balanced, and may be refused at a bound.
#[test]
fn a_backward_sweep_is_the_reverse_of_a_forward_one() {
    let assert_reversed = |patch: &Patch, sites: &[usize]| {
        let all = patch.admissible_states();
        let sweep =
            |mover: &mut Mover, path: &mut Path| mover.sweep_backwards(sites.iter().copied(), path);
        let backward: HashMap<_, _> =
            all.iter().map(|states| (states, patch.outcomes_of(states, sweep))).collect();
        for from in &all {
            let outcomes =
                patch.outcomes_of(from, |mover, path| mover.sweep(sites.iter().copied(), path));
            assert!(!outcomes.is_empty());
            for (to, forward) in outcomes {
                let back = backward[&to].get(from).copied().unwrap_or(0.0);
                assert_balanced(patch, (from, forward), (&to, back));
            }
        }
    };
    let row = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [2, 0, 0]];
    with_patch(&Model::built_in("hard-core").unwrap(), &row, 0.3, |patch| {
        assert_reversed(&patch, &patch.sites())
    });
    with_patch(&Model::parse(SMALL_SILICATE, "test").unwrap(), &BRIDGE[..4], -0.5, |patch| {
        // The other ligand at this site would reach beyond the patch.
        let (site, cluster) =
            patch.moves().into_iter().find_map(|(site, kind)| Some((site, kind?))).unwrap();
        let mut rules = patch.system.rules.clone();
        rules.clusters = vec![rules.clusters[cluster].clone()];
        let system = System::new(patch.system.model, &rules, 6);
        assert_reversed(&Patch { system, ..patch }, &[site]);
    });
}

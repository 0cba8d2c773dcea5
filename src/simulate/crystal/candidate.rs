//! The crystals that annealing has found: a quick estimate of their Ξ, and the sites that pin them.

use super::anneal::Configuration;
use crate::model::lattice::{Isometry, Vector};
use crate::simulate::sampler::activities::Activities;
use crate::simulate::sampler::moves::Rng;
use crate::simulate::sampler::replica::Replica;
use crate::simulate::sampler::system::System;
use crate::simulate::sampler::torus::{Periods, Torus};
use crate::simulate::statistics::expansion::Expansion;
use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

/// The sweeps over a cell with its shared ligands held: to settle, and to sample.
const SETTLING_SWEEPS: usize = 10;
const SAMPLED_SWEEPS: usize = 30;
/// In kT for each atom. The estimate lacks the entropy of defects and of the crystal's position, and
/// a part of the free ligands'. So a crystal competes even if it falls short by this much.
const MARGIN: f64 = 0.15;
/// The same for each polyhedron without a bridge, which may also turn in its place or give way to free atoms.
const LONE_MARGIN: f64 = 1.0;
/// Two crystals are one, but for defects, if this part of the one's sites are the other's too.
const ALIKE: f64 = 0.85;

/// Two arrangements are compared on about this many atoms.
const COMPARED_ATOMS: usize = 100;

pub(crate) struct Crystal {
    cell: Periods,
    /// A configuration of the cell.
    replica: Replica,
    /// By site of the cell: whether it usually holds an atom.
    is_occupied: Vec<bool>,
    /// In kT for each atom: by how much the estimate may fall short.
    margin: f64,
    /// For the whole lattice.
    pub estimate: Expansion,
}

impl Crystal {
    /// With the shared ligands held, ln Ξ is the mean of μ·N − U plus the entropy. That is at least
    /// the sum of each site's entropy given all others, and nearly so where they hardly interact.
    pub fn new(
        system: &System,
        network: &Configuration,
        activities: &Activities,
        rng: &mut Rng,
    ) -> Option<Self> {
        let cell = system.on(network.cell);
        let (sites, copies) = (0..cell.torus.sites(), system.sites() / cell.sites());
        let mut replica = cell.tiled(cell.empty(), system, &network.replica);
        let (mut visits, mut log_sum) = (vec![0; sites.len()], 0.0);
        let mut means = DVector::zeros(system.layout.length);
        for sweep in 0..SETTLING_SWEEPS + SAMPLED_SWEEPS {
            let mut mover = cell.mover(activities, &mut replica);
            sites.clone().for_each(|site| mover.refresh(site, rng));
            if sweep >= SETTLING_SWEEPS {
                log_sum += sites.clone().map(|site| mover.surprisal(site)).sum::<f64>();
                let here = Configuration::new(&cell, replica.clone());
                log_sum += here.log_weight(&cell, activities.potentials.as_slice());
                means += here.sample;
                sites.clone().for_each(|site| visits[site] += usize::from(replica.state(site) > 0));
            }
        }
        let scale = copies / SAMPLED_SWEEPS as f64;
        // A nearly full sublattice is the ordered phase, which has its own path.
        let is_sublattice = means[0] * scale >= ALIKE * system.sites() / 2.0;
        let is_occupied = visits.iter().map(|count| 2 * count > SAMPLED_SWEEPS).collect_vec();
        if is_sublattice || !is_occupied.contains(&true) {
            return None;
        }
        Some(Self {
            cell: network.cell,
            replica,
            margin: MARGIN + LONE_MARGIN * means[system.layout.bridged] / means[0],
            is_occupied,
            estimate: Expansion {
                potentials: activities.potentials.clone(),
                log_sum: log_sum * scale,
                slopes: DMatrix::zeros(means.len(), activities.potentials.len()),
                means: means * scale,
            },
        })
    }

    /// In kT for each atom: by how much its estimate outweighs this ln Ξ at these potentials.
    pub fn lead(&self, potentials: &DVector<f64>, log_sum: f64) -> f64 {
        (self.estimate.at(potentials).log_sum - log_sum) / self.estimate.means[0]
    }

    pub fn competes(&self, potentials: &DVector<f64>, log_sum: f64) -> bool {
        // Or any few molecules of a gas would compete with it.
        let margin = self.margin.min(log_sum / 2.0 / self.estimate.means[0]);
        self.lead(potentials, log_sum) > -margin
    }

    /// The whole lattice in this crystal, with a field on all other sites.
    pub fn pinned(&self, system: &System) -> Replica {
        let (cell, torus) = (system.on(self.cell), &system.torus);
        let is_occupied = |site: usize| self.is_occupied[cell.torus.site(torus.position(site))];
        let all = Vec::from_iter((0..torus.sites()).map(is_occupied));
        system.tiled(Replica::pinned(system.rules, torus, &all), &cell, &self.replica)
    }

    /// Of the isometries and the shifts within the other's cell: the part that carries this crystal onto it.
    fn matches(&self, other: &Self, system: &System) -> f64 {
        let group = &system.rules.isometries;
        let (ours, theirs) = (Torus::new(self.cell), Torus::new(other.cell));
        // From the whole lattice, since the two cells need not repeat alike.
        let positions = (0..system.torus.sites()).map(|site| system.torus.position(site));
        let all = positions.filter(|place| self.is_occupied[ours.site(*place)]).collect_vec();
        let count = all.len().min(COMPARED_ATOMS);
        let atoms = Vec::from_iter((0..count).map(|index| all[index * all.len() / count]));
        let most_misses = ((1.0 - ALIKE) * atoms.len() as f64) as usize;
        let fits = |(isometry, shift): &(&Isometry, Vector)| {
            let misses =
                |atom: &&Vector| !other.is_occupied[theirs.after(isometry.apply(**atom), *shift)];
            atoms.iter().filter(misses).nth(most_misses).is_none()
        };
        let shifts = (0..theirs.sites()).map(|site| theirs.position(site));
        let motions = group.iter().cartesian_product(shifts);
        motions.filter(fits).count() as f64 / (group.len() * theirs.sites()) as f64
    }

    pub fn is_like(&self, other: &Self, system: &System) -> bool {
        self.matches(other, system) > 0.0 && other.matches(self, system) > 0.0
    }

    /// Its distinct positions and orientations on the torus.
    pub fn images(&self, system: &System) -> usize {
        self.matches(self, system).recip().round() as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Problem;
    use crate::simulate::context::Context;
    use crate::simulate::control::{Clock, Options};
    use crate::simulate::path::phase::Outcome;
    use crate::simulate::sampler::rules::Rules;
    use approx::assert_abs_diff_eq;
    use std::time::Duration;

    fn with_hard_cores(side: usize, test: impl Fn(&System, &Problem)) {
        let problem = Problem::hard_core("1").unwrap();
        test(&System::new(problem.model(), &Rules::new(&problem, None), side), &problem);
    }

    /// One atom in each cell.
    fn bravais(system: &System, periods: [Vector; 3]) -> Crystal {
        let cell = system.on(Periods(periods));
        let mut replica = cell.empty();
        replica.set(&cell.torus, 0, 1);
        let (potentials, means) = (DVector::zeros(3), system.measure(&system.empty()));
        let estimate =
            Expansion { potentials, log_sum: 0.0, slopes: DMatrix::zeros(means.len(), 3), means };
        let is_occupied = (0..cell.torus.sites()).map(|site| site == 0).collect();
        Crystal { cell: Periods(periods), replica, is_occupied, margin: 0.0, estimate }
    }

    const FCC: [Vector; 3] = [[2, 0, 0], [1, 1, 0], [1, 0, 1]];

    /// A lattice has as many positions as its cell has sites, and a tetragonal one three orientations.
    #[test]
    fn images_are_counted_and_recognized() {
        with_hard_cores(8, |system, _| {
            let bcc = [[4, 0, 0], [0, 4, 0], [2, 2, 2]];
            let upright = [[2, 0, 0], [0, 2, 0], [0, 0, 4]];
            let lying = [[4, 0, 0], [0, 2, 0], [0, 0, 2]];
            let [fcc, bcc, upright, lying] =
                [FCC, bcc, upright, lying].map(|cell| bravais(system, cell));
            let images = [&fcc, &bcc, &upright].map(|crystal| crystal.images(system));
            assert_eq!(images, [2, 32, 3 * 16]);
            assert!(upright.is_like(&lying, system) && !upright.is_like(&fcc, system));
        });
    }

    /// Against the count of all states of the 4×4×4 torus. Without the two images it would miss by 0.011.
    #[test]
    #[ignore = "slow; `make survey` runs it"]
    fn a_pinned_path_gives_the_exact_pressure() {
        with_hard_cores(4, |system, problem| {
            let (options, clock) = (&Options::default(), &Clock::start(Duration::MAX));
            let context = Context { system, problem, goal: None, options, clock, networks: vec![] };
            let (crystal, top) = (bravais(system, FCC), DVector::from(vec![1.5, 0.0, 0.0]));
            let mut phase = context.crystal(&crystal, &top, &mut Rng::new(0)).ok().unwrap();
            while phase.age < 10_000 {
                phase.advance(&context, None).unwrap();
            }
            let weight = |(count, atoms): (u64, i32)| count as f64 * (1.5 * f64::from(atoms)).exp();
            let states = crate::proof::exact::torus_states().into_iter().zip(0..);
            let exact = states.map(weight).sum::<f64>().ln() / 64.0;
            let Outcome { values, errors, .. } = phase.outcome.unwrap();
            assert_abs_diff_eq!(values.k, exact, epsilon = 4.0 * errors.k);
            assert!(errors.k < 1e-3);
        });
    }
}

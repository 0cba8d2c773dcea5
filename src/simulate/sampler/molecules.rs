//! The molecules that a thin gas has met, which are then inserted and removed whole.
//!
//! A cage outlives thousands of sweeps, since one ligand at a time must pass through rare
//! fragments to build it or take it apart. The list grows only between blocks of sweeps, and
//! within a block the moves obey detailed balance.

use super::activities::Activities;
use super::cluster::{Cluster, MOST_MEMBERS};
use super::moves::Rng;
use super::replica::Replica;
use super::system::System;
use super::torus::{DIRECTIONS, opposite, step};
use crate::model::lattice::{Isometry, Vector, difference, squared_distance};
use std::collections::{BTreeMap, BTreeSet};

const MOST_MOLECULES: usize = 6_000;
/// The insertions that a sweep tries, at most.
const MOST_TRIALS: f64 = 8.0;

/// The core at each site, with the least site at the origin.
type Shape = BTreeMap<Vector, usize>;

#[derive(Default)]
pub(crate) struct Molecules {
    known: BTreeSet<Shape>,
    pub clusters: Vec<Cluster>,
}

/// The molecule that holds a site. `None` if it is too large for a move, or reaches around the torus.
fn shape_at(
    system: &System,
    replica: &Replica,
    first: usize,
    seen: &mut BTreeSet<usize>,
) -> Option<Shape> {
    let (mut found, mut waiting) = (Shape::new(), vec![([0; 3], first)]);
    while let Some((place, site)) = waiting.pop() {
        let core = system.rules.core_of[replica.state(site)];
        seen.insert(site);
        if found.insert(place, core).is_none() {
            if found.len() > MOST_MEMBERS {
                return None;
            }
            let bonded = (0..DIRECTIONS)
                .filter(|direction| system.rules.bonded_directions(core) >> direction & 1 == 1);
            for direction in bonded {
                let next = difference(place, step(opposite(direction)));
                waiting.push((next, system.torus.diagonal(site, direction)));
            }
        }
    }
    Some(found)
}

/// Its images under the cube's isometries.
fn images(system: &System, shape: &Shape) -> Vec<Shape> {
    let (sites, cores) = (system.model.sites(), &system.rules.cores);
    let image = |g: &Isometry| {
        let slots = sites.geometry.slot_images(g);
        let moved = |(place, &core): (&Vector, &usize)| {
            let image = BTreeSet::from_iter(cores[core].slots.iter().map(|&slot| slots[slot]));
            Some((g.apply(*place), cores.iter().position(|other| other.slots.iter().eq(&image))?))
        };
        let image: Shape = shape.iter().map(moved).collect::<Option<_>>()?;
        let least = *image.first_key_value()?.0;
        Some(image.into_iter().map(|(place, core)| (difference(place, least), core)).collect())
    };
    sites.group.iter().filter_map(image).collect()
}

/// The move between these cores and none.
fn cluster(system: &System, shape: &Shape) -> Cluster {
    let (mut places, mut next) = (vec![[0; 3]], 0);
    while let Some(&from) = places.get(next) {
        let is_new = |to: &&Vector| squared_distance(**to, from) == 2 && !places.contains(to);
        places.extend(Vec::from_iter(shape.keys().filter(is_new)));
        next += 1;
    }
    let member = |place: Vector| {
        let (core, mut toggled) = (shape[&place], vec![None; system.rules.cores.len()]);
        (toggled[0], toggled[core]) = (Some(core), Some(0));
        (place, system.rules.cores[core].slots[0], toggled)
    };
    Cluster::new(places.into_iter().map(member).collect())
}

impl Molecules {
    /// Adds the molecules of a configuration, in all their orientations.
    pub fn learn(&mut self, system: &System, replica: &Replica) {
        let mut seen = BTreeSet::new();
        for site in 0..system.torus.sites() {
            let is_free = system.rules.core_of[replica.state(site)] == 0;
            if is_free || seen.contains(&site) || self.clusters.len() >= MOST_MOLECULES {
                continue;
            }
            let Some(shape) = shape_at(system, replica, site, &mut seen) else { continue };
            for image in images(system, &shape) {
                if !self.known.contains(&image) {
                    let cluster = cluster(system, &image);
                    if cluster.span + 2 <= system.torus.side() {
                        self.clusters.push(cluster);
                    }
                    self.known.insert(image);
                }
            }
        }
    }

    /// The chance that a site tries to insert each: a bound on its weight, so that it is seldom refused.
    pub fn chances(&self, system: &System, activities: &Activities) -> Vec<f64> {
        let bound = |cluster: &Cluster| {
            let cores = cluster.members.iter().filter_map(|member| member.toggled[0]);
            let weight: f64 = cores.map(|core| activities.ceilings[0][core]).product();
            weight.clamp(f64::MIN_POSITIVE, system.sites().recip())
        };
        let bounds: Vec<f64> = self.clusters.iter().map(bound).collect();
        let scale = (MOST_TRIALS / (bounds.iter().sum::<f64>() * system.sites())).min(1.0);
        bounds.into_iter().map(|bound| bound * scale).collect()
    }

    /// Tries the move once at each site, and then makes an ordinary sweep.
    pub fn sweep(
        &self,
        system: &System,
        activities: &Activities,
        chances: &[f64],
        replica: &mut Replica,
        rng: &mut Rng,
    ) {
        let (mut mover, total) = (system.mover(activities, replica), chances.iter().sum());
        for site in 0..system.torus.sites() {
            mover.exchange(site, &self.clusters, (chances, total), rng);
        }
        mover.sweep(0..system.torus.sites(), rng);
    }
}

//! The cubes, faces and sites that a composition allows, numbered for the solver.
//!
//! An *unknown* is a diagonal class, with the mass δ·E; unknown 0 is the empty face of a cube
//! that is not empty. Side i belongs to unknown i, and the second sides follow all the first.

use crate::base::linear::System;
use crate::model::cube::{CubeClass, Cubes, Incidence};
use crate::{Problem, Result};
use std::iter::zip;
use std::sync::Arc;

/// A cube has twelve diagonals, so the sides of an unknown hold twelve times its mass.
pub(crate) const DIAGONALS: f64 = 12.0;

#[derive(Debug)]
pub(crate) struct Unknown {
    /// The diagonal class.
    pub class: usize,
    pub size: usize,
    /// The site class at each end, by index in the support. The empty face has none.
    pub ends: Option<[usize; 2]>,
    pub second_side: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct Support {
    pub incidence: Arc<Incidence>,
    pub unknowns: Vec<Unknown>,
    /// The unknown of each side.
    pub owners: Vec<usize>,
    /// The site classes, the vacancy first, with the size of each.
    pub sites: Vec<(usize, usize)>,
    pub balance: System,
    /// For each of the model's sides, its number here.
    pub renumbered: Vec<Option<u16>>,
}

/// Drops the diagonal classes that lack a cube on one of their sides, until none does.
fn close(cubes: &Cubes, kept: &mut [bool]) {
    let class_of = |side: u16| cubes.class_of_side[side as usize];
    loop {
        let mut seen = vec![false; cubes.class_of_side.len()];
        for CubeClass { sides, .. } in &cubes.classes {
            if sides.iter().all(|&side| kept[class_of(side)]) {
                sides.iter().for_each(|&side| seen[side as usize] = true);
            }
        }
        let before = kept.to_vec();
        zip(seen, &cubes.class_of_side).for_each(|(is_seen, &class)| kept[class] &= is_seen);
        if kept == before {
            return;
        }
    }
}

impl Support {
    pub fn new(problem: &Problem) -> Result<Self> {
        let (model, cubes, balance) =
            (problem.model(), problem.model().cubes()?, problem.balance());
        let ends = |class: usize| model.end_classes(class);
        let classes = 0..model.diagonal_classes().len();
        let (mut sites, mut kept) =
            (Vec::from_iter(0..balance.unknowns), vec![true; classes.len()]);
        loop {
            let before = (sites.clone(), kept.clone());
            sites = balance.positive_among(&sites).ok_or_else(|| problem.infeasibility())?;
            for class in classes.clone() {
                kept[class] &= ends(class).iter().all(|end| sites.contains(end));
            }
            close(cubes, &mut kept);
            sites.retain(|site| {
                classes.clone().any(|class| kept[class] && ends(class).contains(site))
            });
            if (&sites, &kept) == (&before.0, &before.1) {
                break;
            }
        }
        if !kept[0] {
            return Err(crate::Error::NoSuchMinimum(
                "no cube of this composition has an empty face, so there is no fluid".into(),
            ));
        }

        let unknown = |class: usize| Unknown {
            class,
            size: model.diagonal_classes()[class].members.len(),
            ends: (class > 0)
                .then(|| ends(class).map(|end| sites.partition_point(|site| *site < end))),
            second_side: None,
        };
        let mut unknowns: Vec<Unknown> =
            classes.filter(|&class| kept[class]).map(unknown).collect();
        let (mut owners, mut renumbered) = (Vec::from_iter(0..unknowns.len()), Vec::new());
        for (side, class) in cubes.class_of_side.iter().enumerate() {
            let mut number = unknowns.binary_search_by_key(class, |unknown| unknown.class).ok();
            if let Some(owner) =
                number.filter(|_| side > 0 && cubes.class_of_side[side - 1] == *class)
            {
                (number, unknowns[owner].second_side) = (Some(owners.len()), Some(owners.len()));
                owners.push(owner);
            }
            renumbered.push(number.map(|number| number as u16));
        }
        let (incidence, balance) = (cubes.incidence(&renumbered), balance.restricted(&sites));
        let sites = sites.into_iter().map(|site| (site, model.class_size(site))).collect();
        Ok(Self { incidence, unknowns, owners, balance, sites, renumbered })
    }

    /// The multiple of its unknown's mass that a side holds.
    pub fn side_weight(&self, side: usize) -> f64 {
        let is_one_of_two = self.unknowns[self.owners[side]].second_side.is_some();
        if is_one_of_two { DIAGONALS / 2.0 } else { DIAGONALS }
    }

    /// A number for each unknown, as one for each diagonal class but the first.
    pub fn by_link(&self, links: usize, of_unknown: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut values = vec![0.0; links];
        for (index, unknown) in self.unknowns.iter().enumerate().skip(1) {
            values[unknown.class - 1] = of_unknown(index);
        }
        values
    }

    /// The mean over an unknown's two ends of a number for each site class.
    pub fn at_ends(&self, unknown: usize, of_site: impl Fn(usize) -> f64) -> f64 {
        self.unknowns[unknown].ends.map_or(0.0, |[near, far]| (of_site(near) + of_site(far)) / 2.0)
    }
}

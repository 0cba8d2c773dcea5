//! The site configurations Ω of Eq. (1), their classes, and the group's action on them.

use super::geometry::{Geometry, Ligands};
use super::lattice::{Isometry, MAIN_DIAGONAL, Vector, reversed};
use crate::base::error::{bad_input, excerpt, require};
use crate::{Result, limits};
use itertools::Itertools;
use std::collections::{BTreeSet, HashMap};

/// An orbit of site configurations, Eq. (82). Class 0 is the vacancy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SiteClass {
    /// Its name in energy files and in output.
    pub name: String,
    /// The group of classes that contact energies refer to, such as `NBO`.
    pub kind: Option<String>,
    /// Indices into [`Model::configurations`](crate::Model::configurations). Their number is σ.
    pub members: Vec<usize>,
    /// γ: the particles of each species in one member.
    pub contents: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sites {
    pub geometry: Geometry,
    pub group: Vec<Isometry>,
    /// By configuration; the vacancy is number 0.
    pub ligands: Vec<Ligands>,
    pub names: Vec<String>,
    pub class_of: Vec<usize>,
    pub classes: Vec<SiteClass>,
    /// `images[g][u]` is the image of configuration `u` under `group[g]`.
    pub images: Vec<Vec<usize>>,
    slot_images: Vec<Vec<usize>>,
    occupied: HashMap<Ligands, usize>,
    by_name: HashMap<String, usize>,
}

fn image(ligands: &Ligands, slot_images: &[usize]) -> Ligands {
    ligands.iter().map(|&slot| slot_images[slot]).sorted_unstable().collect()
}

impl Sites {
    pub const VACANCY_CLASS: &str = "vacancy";

    pub fn new(geometry: Geometry, group: Vec<Isometry>, species_count: usize) -> Self {
        let vacancy = SiteClass {
            name: Self::VACANCY_CLASS.into(),
            kind: None,
            members: vec![0],
            contents: vec![0; species_count],
        };
        Self {
            slot_images: group.iter().map(|isometry| geometry.slot_images(isometry)).collect(),
            geometry,
            group,
            ligands: vec![Vec::new()],
            names: vec!["0".into()],
            class_of: vec![0],
            classes: vec![vacancy],
            images: Vec::new(),
            occupied: HashMap::new(),
            by_name: HashMap::from([("0".into(), 0)]),
        }
    }

    pub fn add_class(&mut self, name: &str, kind: Option<String>, ligands: &Ligands) -> Result<()> {
        if let Some(&known) = self.occupied.get(ligands) {
            let other = &self.classes[self.class_of[known]].name;
            return Err(bad_input!("`{name}` and `{other}` are one class: a symmetry joins them"));
        }
        let clashes =
            |&a: &usize| ligands.iter().any(|&b| a < b && self.geometry.clash(a, b, [0; 3]));
        require!(!ligands.iter().any(clashes), "the ligands of `{name}` break an exclusion rule");
        let orbit: BTreeSet<Ligands> = self.slot_images.iter().map(|g| image(ligands, g)).collect();
        let (first, end) = (self.ligands.len(), self.ligands.len() + orbit.len());
        limits::at_most(end, limits::SITE_CONFIGURATIONS, "site configurations")?;
        limits::at_most(self.classes.len(), limits::SITE_CLASSES, "site classes")?;
        for member in orbit {
            self.occupied.insert(member.clone(), self.ligands.len());
            let name = self.geometry.name(&member);
            self.by_name.insert(name.clone(), self.ligands.len());
            self.names.push(name);
            self.class_of.push(self.classes.len());
            self.ligands.push(member);
        }
        let mut contents = self.classes[0].contents.clone();
        contents[0] = 1;
        for &slot in ligands {
            contents[self.geometry.slots[slot].species] += 1;
        }
        let members = (first..end).collect();
        self.classes.push(SiteClass { name: name.into(), kind, members, contents });
        Ok(())
    }

    pub fn tabulate_images(&mut self) {
        let permutation = |slots: &Vec<usize>| {
            let occupied =
                self.ligands[1..].iter().map(|state| self.occupied[&image(state, slots)]);
            std::iter::once(0).chain(occupied).collect()
        };
        self.images = self.slot_images.iter().map(permutation).collect();
    }

    pub fn parse(&self, name: &str) -> Result<usize> {
        if let Some(&state) = self.by_name.get(name.trim()) {
            return Ok(state);
        }
        let known = self.occupied.get(&self.geometry.parse(name)?).copied();
        known.ok_or_else(|| {
            bad_input!("`{}` is not a site configuration of the model", excerpt(name))
        })
    }

    /// The permutations of Ω by the isometries that take `from` to `to`.
    pub fn carrying(&self, from: Vector, to: Vector) -> impl Iterator<Item = &[usize]> + Clone {
        let pairs = self.group.iter().zip(&self.images);
        pairs.filter(move |(g, _)| g.apply(from) == to).map(|(_, images)| images.as_slice())
    }

    /// A permutation of Ω by one isometry that takes `from` to `to`, both face diagonals.
    pub fn carrier(&self, from: Vector, to: Vector) -> &[usize] {
        self.carrying(from, to).next().expect("all face diagonals are alike")
    }

    /// The permutation of Ω by an isometry of the group.
    pub fn permutation(&self, isometry: Isometry) -> &[usize] {
        let index = self.group.iter().position(|g| *g == isometry);
        &self.images[index.expect("the group holds the isometry")]
    }

    /// The same configurations under T_d. A class that it splits becomes `NAME+` and `NAME-`.
    pub fn tetrahedral(&self) -> Self {
        let kept = self.group.iter().zip(&self.images).filter(|(g, _)| g.keeps_hand());
        let (group, images): (Vec<Isometry>, Vec<Vec<usize>>) =
            kept.map(|(g, images)| (*g, images.clone())).unzip();
        let (mut classes, mut class_of) = (Vec::new(), self.class_of.clone());
        for class in &self.classes {
            let is_reached = |state: &usize| images.iter().any(|g| g[class.members[0]] == *state);
            let (first, second): (Vec<usize>, Vec<usize>) =
                class.members.iter().copied().partition(is_reached);
            let signs = if second.is_empty() { &[""][..] } else { &["+", "-"] };
            for (members, sign) in [first, second].into_iter().zip(signs) {
                members.iter().for_each(|&state| class_of[state] = classes.len());
                let name = format!("{}{sign}", class.name);
                classes.push(SiteClass { name, members, ..class.clone() });
            }
        }
        Self { group, images, classes, class_of, ..self.clone() }
    }

    /// The images of a pair under the isometries of the main diagonal, ascending.
    pub fn pair_orbit(&self, [near, far]: [usize; 2]) -> Vec<[usize; 2]> {
        let keeping = self.carrying(MAIN_DIAGONAL, MAIN_DIAGONAL).map(|g| [g[near], g[far]]);
        let swapping =
            self.carrying(MAIN_DIAGONAL, reversed(MAIN_DIAGONAL)).map(|g| [g[far], g[near]]);
        keeping.chain(swapping).sorted_unstable().dedup().collect()
    }
}

//! A lattice model: site configurations, admissible pairs and their classes, built from geometry.

pub(crate) mod cube;
mod file;
mod geometry;
pub(crate) mod lattice;
mod matrices;
#[cfg(feature = "validate")]
mod named;
mod plain;
mod sharing;
mod sites;
mod symmetry;
mod tables;

pub use lattice::FACE_DIAGONALS;
pub(crate) use sharing::Polyhedron;
#[cfg(feature = "simulate")]
pub(crate) use sharing::Vertex;
pub use sites::SiteClass;
pub(crate) use tables::Row;
use tables::Tables;
pub use tables::{DiagonalClass, Species};

use crate::base::error::{bad_input, index_of, unknown};
use crate::base::{arithmetic, text};
use crate::{Result, limits};
pub(crate) use geometry::{SUBDIVISION, Slot};
use once_cell::race::OnceBox;
use sites::Sites;
use std::path::Path;
use std::sync::Arc;
pub(crate) use symmetry::{Pair, Twins};

pub(crate) const BUILT_IN: [(&str, &str); 3] = [
    ("silicate", include_str!("built_in/silicate.toml")),
    ("silicate-steric", include_str!("built_in/silicate-steric.toml")),
    ("hard-core", include_str!("built_in/hard-core.toml")),
];

/// A lattice model. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Model(Arc<Tables>, Arc<Derived>);

/// What is made when it is first needed. No lock guards it: a forked child would wait for ever for
/// a thread that stayed in the parent.
#[derive(Debug, Default)]
struct Derived {
    /// The same model with its classes under T_d.
    tetrahedral: OnceBox<Model>,
    cubes: OnceBox<Result<cube::Cubes>>,
}

/// Two models are equal if they have the same species, configurations and admissible pairs.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.species() == other.species()
                && self.configurations() == other.configurations()
                && self.site_classes() == other.site_classes()
                && self.diagonal_classes() == other.diagonal_classes())
    }
}

impl Model {
    /// `silicate`, `silicate-steric` or `hard-core`.
    pub fn built_in(name: &str) -> Result<Self> {
        static BUILT: [OnceBox<Result<Model>>; BUILT_IN.len()] =
            [const { OnceBox::new() }; BUILT_IN.len()];
        let index = index_of("model", name, &BUILT_IN.map(|(known, _)| known))?;
        BUILT[index].get_or_init(|| Box::new(Self::parse(BUILT_IN[index].1, name))).clone()
    }

    /// The built-in model that has exactly this definition.
    pub(crate) fn built_in_with(definition: &str) -> Option<Result<Self>> {
        BUILT_IN.iter().find(|(_, text)| *text == definition).map(|(name, _)| Self::built_in(name))
    }

    /// Builds the model that a model file's text defines. Messages call the file `source`.
    pub fn parse(text: &str, source: &str) -> Result<Self> {
        arithmetic::check()?;
        file::parse(text, source).map(|tables| Self(Arc::new(tables), Arc::default()))
    }

    /// Reads a model file.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&text::read(path, limits::DEFINITION_BYTES)?, &path.display().to_string())
    }

    /// The name that its file gives it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The text of its model file.
    pub fn definition(&self) -> &str {
        &self.0.definition
    }

    /// The same in the one spelling that a certificate has.
    pub(crate) fn plain_definition(&self) -> Result<String> {
        match Self::built_in_with(self.definition()) {
            Some(_) => Ok(self.definition().into()),
            None => plain::respelled(self.definition(), self.name()),
        }
    }

    /// The central species, and then the ligands.
    pub fn species(&self) -> &[Species] {
        &self.0.species
    }

    /// The names of all site configurations, Ω. The vacancy `0` comes first.
    pub fn configurations(&self) -> &[String] {
        &self.0.sites.names
    }

    /// The index of a configuration, whose ligands may be named in any order.
    pub fn configuration(&self, name: &str) -> Result<usize> {
        self.0.sites.parse(name)
    }

    /// The site classes, with the vacancy first.
    pub fn site_classes(&self) -> &[SiteClass] {
        &self.0.sites.classes
    }

    /// The diagonal classes, with the pair of vacancies first.
    pub fn diagonal_classes(&self) -> &[DiagonalClass] {
        &self.0.diagonal_classes
    }

    /// The index of the class that holds this pair of named configurations.
    pub fn diagonal_class(&self, near: &str, far: &str) -> Result<usize> {
        let class = self.class_of_pair([self.configuration(near)?, self.configuration(far)?]);
        class.ok_or_else(|| {
            bad_input!("the pair `{near}`, `{far}` is inadmissible in the model `{}`", self.name())
        })
    }

    pub(crate) fn site_class(&self, name: &str) -> Result<usize> {
        let names = self.site_classes()[1..].iter().map(|class| &class.name);
        Ok(1 + index_of("site class", name, &Vec::from_iter(names))?)
    }

    pub(crate) fn class_of_pair(&self, [near, far]: [usize; 2]) -> Option<usize> {
        self.0.class_of_pair[near][far]
    }

    /// σ of a site class.
    pub(crate) fn class_size(&self, class: usize) -> usize {
        self.site_classes()[class].members.len()
    }

    pub(crate) fn class_sizes(&self) -> Vec<usize> {
        self.site_classes().iter().map(|class| class.members.len()).collect()
    }

    /// The site classes at the two ends of a diagonal class.
    pub(crate) fn end_classes(&self, class: usize) -> [usize; 2] {
        self.diagonal_classes()[class].rows.map(|row| self.rows()[row].class)
    }

    /// The names of the two ends of a diagonal class's representative.
    pub(crate) fn ends(&self, class: usize) -> [&str; 2] {
        self.diagonal_classes()[class].members[0].map(|end| self.configurations()[end].as_str())
    }

    pub(crate) fn pair_name(&self, ends: [usize; 2]) -> String {
        ends.map(|end| self.configurations()[end].as_str()).join(" ")
    }

    /// A diagonal class is named by its representative.
    pub(crate) fn diagonal_name(&self, class: usize) -> String {
        self.ends(class).join(" ")
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.0.rows
    }

    /// The cube's classes, made when they are first needed.
    pub(crate) fn cubes(&self) -> Result<&cube::Cubes> {
        let cubes = self.1.cubes.get_or_init(|| Box::new(cube::Cubes::new(&self.0)));
        cubes.as_ref().map_err(Clone::clone)
    }

    /// Every place that a ligand can take around a central atom.
    pub(crate) fn slots(&self) -> &[Slot] {
        &self.sites().geometry.slots
    }

    pub(crate) fn species_named(&self, name: &str) -> Result<usize> {
        let names = || self.species().iter().map(|species| &species.name);
        names()
            .position(|known| known.eq_ignore_ascii_case(name))
            .ok_or_else(|| unknown("species", name, names()))
    }

    pub(crate) fn sites(&self) -> &Sites {
        &self.0.sites
    }

    pub(crate) fn ligands(&self, configuration: usize) -> impl Iterator<Item = &Slot> {
        self.sites().ligands[configuration].iter().map(|&slot| &self.slots()[slot])
    }
}

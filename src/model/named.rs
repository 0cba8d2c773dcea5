//! What results and reports say of a model, by name.

use super::lattice::Vector;
use super::{DiagonalClass, Model};
use crate::base::record::{Named, named};

impl Model {
    /// The numbers of pairs and of their classes: in all, with one vacancy, with none, and overlapping.
    pub(crate) fn pair_counts(&self) -> [(&'static str, [usize; 2]); 4] {
        let count = |test: fn(&DiagonalClass) -> bool| {
            let classes = self.diagonal_classes().iter().filter(|class| test(class));
            [classes.clone().map(|class| class.members.len()).sum(), classes.count()]
        };
        [
            ("diagonal", count(|_| true)),
            ("vacancy", count(|class| class.has_vacancy() && class.rows != [0, 0])),
            ("occupied", count(|class| !class.has_vacancy())),
            ("overlapping", count(|class| class.overlapping)),
        ]
    }

    /// One value for each species.
    pub(crate) fn by_species<T>(&self, values: impl IntoIterator<Item = T>) -> Named<T> {
        named(self.species().iter().map(|species| &species.name), values)
    }

    /// One value for each occupied site class.
    pub(crate) fn by_site_class<T>(&self, values: impl IntoIterator<Item = T>) -> Named<T> {
        named(self.site_classes()[1..].iter().map(|class| &class.name), values)
    }

    pub(crate) fn diagonal_names(&self) -> impl Iterator<Item = String> {
        (0..self.diagonal_classes().len()).map(|class| self.diagonal_name(class))
    }

    /// The ligand positions of a configuration, in a unit shorter than the lattice step.
    pub(crate) fn bonds(&self, configuration: usize) -> Vec<Vector> {
        self.ligands(configuration).map(|slot| slot.position).collect()
    }
}

//! Chemical potentials, which can stand in place of the composition and the pressure.

use super::energy::term::DIAGONALS_PER_SITE;
use crate::base::error::require;
use crate::base::linear::{Echelon, System};
use crate::base::message::message;
use crate::{Composition, Error, Exact, Model, Result, Symmetry, limits};
use itertools::Itertools;
use rug::Rational;

/// In kT for each particle, by species.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Potentials(pub Vec<Exact>);

impl Model {
    /// The fractions y of a state that has only this site class.
    pub(crate) fn fractions_of(&self, class: usize) -> impl Iterator<Item = Rational> {
        let contents = self.site_classes()[class].contents.iter().zip(self.species());
        contents.map(|(count, species)| Rational::from((*count, species.coordination)))
    }

    /// How the composition can change among these classes. The basic species are the independent
    /// ones, with those in `preferred` first. Each row changes one of them by 1, and no other.
    pub(crate) fn changes(&self, classes: &[usize], preferred: &[usize]) -> Echelon {
        let row = |&class: &usize| self.fractions_of(class).chain([Rational::new()]).collect();
        let unknowns = self.species().len();
        let order = preferred.iter().copied().chain(0..unknowns).unique().collect_vec();
        let system = System { rows: classes.iter().map(row).collect(), unknowns };
        system.echelon(&order).expect("zero solves equations whose right sides are zero")
    }

    fn all_changes(&self, preferred: &[usize]) -> Echelon {
        self.changes(&Vec::from_iter(1..self.site_classes().len()), preferred)
    }

    /// Whether all its site classes hold the same particles, so that it has in effect one species.
    pub(crate) fn has_one_composition(&self) -> bool {
        self.all_changes(&[]).basic.len() == 1
    }
}

impl Potentials {
    /// A species that is not named has 0. The central one must be, unless the others count it.
    pub fn new(model: &Model, given: &[(String, Exact)]) -> Result<Self> {
        let (mut values, mut named) = (vec![Exact::default(); model.species().len()], Vec::new());
        for (name, potential) in given {
            let (species, limit) = (model.species_named(name)?, limits::POTENTIAL);
            require!(!named.contains(&species), "{name} is given twice");
            if potential.to_f64().abs() > limit {
                let cause = message!("the potential of {name} is beyond the limit ±{limit:e} kT");
                return Err(Error::TooLarge(cause));
            }
            values[species] = potential.clone();
            named.push(species);
        }
        let is_counted = named.contains(&0) || !model.all_changes(&named).basic.contains(&0);
        require!(is_counted, "the potential of {} is missing", model.species()[0].name);
        Ok(Self(values))
    }

    fn dot(&self, fractions: impl Iterator<Item = Rational>) -> Rational {
        fractions.zip(&self.0).map(|(y, mu)| y * &mu.0).sum()
    }

    /// μ·y, which is the g of a state that has them.
    pub fn g_at(&self, composition: &Composition) -> Exact {
        Exact(self.dot(composition.0.iter().map(|y| y.0.clone())))
    }

    /// The same for one site class.
    pub fn of_class(&self, model: &Model, class: usize) -> Rational {
        self.dot(model.fractions_of(class))
    }

    /// The part of μ·y that one of a site's diagonals takes, by what a link can have at an end.
    pub(super) fn at_ends(&self, model: &Model, symmetry: Symmetry) -> Vec<Rational> {
        let model = model.orbits(symmetry);
        let of_class = |class: usize| self.of_class(model, class) / DIAGONALS_PER_SITE;
        let by_class = Vec::from_iter((0..model.site_classes().len()).map(of_class));
        match symmetry {
            Symmetry::None => model.sites().class_of.iter().map(|j| by_class[*j].clone()).collect(),
            _ => model.rows().iter().map(|row| by_class[row.class].clone()).collect(),
        }
    }

    /// The size of the terms whose rounding is in g − μ·y.
    pub fn scale(&self) -> f64 {
        self.0.iter().map(|mu| mu.to_f64().abs()).sum()
    }
}

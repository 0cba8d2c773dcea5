//! The composition, and the balance equations that it sets.

use crate::base::error::require;
use crate::base::linear::System;
use crate::base::message::message;
use crate::limits::SMALLEST_FRACTION;
use crate::model::Species;
use crate::{Error, Exact, Model, Result};
use rug::Rational;

/// The centralized mole fractions y of Eq. (10): particles of each species per central atom.
#[derive(Clone, Debug, PartialEq)]
pub struct Composition(pub(crate) Vec<Exact>);

impl Composition {
    /// From the fractions of named ligands. One that follows from the others may be left out,
    /// so a model of fixed composition takes an empty list.
    pub fn centralized(model: &Model, given: &[(&str, Exact)]) -> Result<Self> {
        let mut fractions = vec![None; model.species().len()];
        for (name, value) in given {
            let index = model.species_named(name)?;
            require!(value.0 >= 0, "the fraction of {name} must not be negative, but is {value}");
            require!(fractions[index].replace(value.clone()).is_none(), "{name} is given twice");
        }
        require!(
            *fractions[0].get_or_insert(1.into()) == 1.into(),
            "the central species has the fraction 1 by definition"
        );
        let classes: Vec<usize> = (0..model.site_classes().len()).collect();
        let known = fractions.iter().enumerate().filter_map(|(i, y)| Some((i, y.as_ref()?)));
        let rows = known.map(|(species, y)| balance_row(model, species, y)).collect();
        let Some(echelon) = (System { rows, unknowns: classes.len() }).echelon(&classes) else {
            return Err(contradiction(model, &fractions));
        };
        let implied = |species: usize| {
            let mut row = balance_row(model, species, &Exact::default());
            for (equation, &class) in echelon.rows.iter().zip(&echelon.basic) {
                let factor = row[class].clone();
                row.iter_mut().zip(equation).for_each(|(a, b)| *a -= Rational::from(&factor * b));
            }
            let name = &model.species()[species].name;
            require!(row[..classes.len()].iter().all(|a| *a == 0), "the composition lacks {name}");
            Ok(Exact(-row[classes.len()].clone()))
        };
        (0..fractions.len()).map(implied).collect::<Result<_>>().map(Self)
    }

    /// The fractions, in the order of [`Model::species`]. The first is 1.
    pub fn fractions(&self) -> &[Exact] {
        &self.0
    }

    pub(super) fn check(&self, model: &Model) -> Result<()> {
        let (given, needed) = (self.0.len(), model.species().len());
        require!(
            given == needed,
            "the composition has {given} species, but the model has {needed}"
        );
        for (Species { name, .. }, y) in model.species().iter().zip(&self.0) {
            if y.0 > 0 && y.to_f64() < SMALLEST_FRACTION {
                let cause =
                    format!("the fraction of {name} is below the limit {SMALLEST_FRACTION:e}");
                return Err(Error::TooLarge(cause.into()));
            }
        }
        Ok(())
    }
}

/// Eq. (99) for one species, in the shares p = σ·S̃ of all site classes.
pub(super) fn balance_row(model: &Model, species: usize, fraction: &Exact) -> Vec<Rational> {
    let coordination = model.species()[species].coordination;
    let classes = model.site_classes().iter();
    let entries = classes.map(|class| Rational::from((class.contents[species], coordination)));
    entries.chain([fraction.0.clone()]).collect()
}

/// Names the linear relation that the model's classes obey and these fractions break.
pub(super) fn contradiction(model: &Model, fractions: &[Option<Exact>]) -> Error {
    let given: Vec<usize> = (0..fractions.len()).filter(|&i| fractions[i].is_some()).collect();
    let columns: Vec<_> = given.iter().map(|&i| balance_row(model, i, &Exact::default())).collect();
    let equation = |class: usize| {
        columns.iter().map(|column| column[class].clone()).chain([Rational::new()]).collect()
    };
    let mut rows: Vec<Vec<Rational>> = (0..model.site_classes().len()).map(equation).collect();
    rows.push(fractions.iter().flatten().map(|y| y.0.clone()).chain([1.into()]).collect());
    let echelon = System { rows, unknowns: given.len() }.echelon(&Vec::from_iter(0..given.len()));
    let weights = echelon.map_or(vec![Rational::new(); given.len()], |echelon| echelon.solution());
    let constant = i32::from(weights[0] != 0);
    let scale = if constant == 1 { -weights[0].clone().recip() } else { 1.into() };
    let term = |(weight, &species): (&Rational, &usize)| {
        format!("{}·y({})", Rational::from(weight * &scale), model.species()[species].name)
    };
    let used = weights.iter().zip(&given).skip(1).filter(|(weight, _)| **weight != 0);
    let (sum, found) =
        (used.map(term).collect::<Vec<_>>().join(" + "), Exact(scale.clone() + constant));
    Error::Infeasible(message!(
        "infeasible composition: every site class obeys {sum} = {constant}, but these fractions \
         give {found}"
    ))
}

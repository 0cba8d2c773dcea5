//! One minimization problem: energies, a composition and a pressure, all exact.

use crate::energy::{Link, Unit};
use crate::error::{bad_input, require, unknown};
use crate::linear::System;
use crate::{Energies, Error, Exact, Model, Result, limits, units};
use rug::Rational;
use std::sync::Arc;

/// The level of the cluster variation method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Approximation {
    /// Kramers-Wannier, reduced to diagonals: the paper's
    #[default]
    Face,
    /// Bethe-Peierls, reduced to sites: it sees no diagonal rule or energy
    Edge,
}

/// The centralized mole fractions y of Eq. (10): particles of each species per central atom.
#[derive(Clone, Debug, PartialEq)]
pub struct Composition(pub(crate) Vec<Exact>);

impl Composition {
    /// Eqs. (128) and (129), from the SiO2 mole fraction x of a binary silicate.
    pub fn silica_fraction(x: &Exact) -> Result<Self> {
        require!(x.0 >= 0 && x.0 <= 1, "x must lie in [0, 1], not {x}");
        Ok(Self::of_oxides(x))
    }

    fn of_oxides(x: &Exact) -> Self {
        let oxygens = Rational::from(&x.0 + 1);
        let metal = Rational::from(1 - &x.0) * 2 / &oxygens;
        Self(vec![1.into(), Exact(&x.0 / oxygens), Exact(metal)])
    }

    /// From the fractions of named ligands. One that follows from the others may be left out,
    /// so a model of fixed composition takes an empty list.
    pub fn centralized(model: &Model, given: &[(&str, Exact)]) -> Result<Self> {
        let names = || model.species().iter().map(|species| &species.name);
        let mut fractions = vec![None; model.species().len()];
        for (name, value) in given {
            let index = names().position(|known| known.eq_ignore_ascii_case(name));
            let index = index.ok_or_else(|| unknown("species", name, names()))?;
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
}

/// Eq. (99) for one species, in the shares p = σ·S̃ of all site classes.
fn balance_row(model: &Model, species: usize, fraction: &Exact) -> Vec<Rational> {
    let coordination = model.species()[species].coordination;
    let classes = model.site_classes().iter();
    let entries = classes.map(|class| Rational::from((class.contents[species], coordination)));
    entries.chain([fraction.0.clone()]).collect()
}

/// Names the linear relation that the model's classes obey and these fractions break.
fn contradiction(model: &Model, fractions: &[Option<Exact>]) -> Error {
    let given: Vec<usize> = (0..fractions.len()).filter(|&i| fractions[i].is_some()).collect();
    let columns: Vec<_> = given.iter().map(|&i| balance_row(model, i, &Exact::default())).collect();
    let equation = |class: usize| {
        columns.iter().map(|column| column[class].clone()).chain([Rational::new()]).collect()
    };
    let mut rows: Vec<Vec<Rational>> = (0..model.site_classes().len()).map(equation).collect();
    rows.push(fractions.iter().flatten().map(|y| y.0.clone()).chain([1.into()]).collect());
    let order: Vec<usize> = (0..given.len()).collect();
    let mut weights = vec![Rational::new(); given.len()];
    if let Some(echelon) = (System { rows, unknowns: given.len() }).echelon(&order) {
        for (row, &index) in echelon.basic.iter().enumerate() {
            weights[index] = echelon.right_side(row).clone();
        }
    }
    let constant = i32::from(weights[0] != 0);
    let scale = if constant == 1 { -weights[0].clone().recip() } else { 1.into() };
    let term = |(weight, &species): (&Rational, &usize)| {
        format!("{}·y({})", Rational::from(weight * &scale), model.species()[species].name)
    };
    let used = weights.iter().zip(&given).skip(1).filter(|(weight, _)| **weight != 0);
    let (sum, found) =
        (used.map(term).collect::<Vec<_>>().join(" + "), Exact(scale.clone() + constant));
    Error::Infeasible(format!(
        "infeasible composition: every site class obeys {sum} = {constant}, but these fractions give {found}"
    ))
}

/// The pressure, alone or with a temperature.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Conditions {
    /// K = P·V₁/kT of Eq. (109), for energies in kT.
    Reduced(Exact),
    /// For energies that come with a cell volume.
    Physical {
        /// T in kelvin.
        kelvin: Exact,
        /// P in pascal.
        pascal: Exact,
    },
}

impl Conditions {
    fn reduced_pressure(&self, energies: &Energies) -> Result<Exact> {
        let (unit, volume) = (energies.0.unit, &energies.0.cell_volume);
        match self {
            Self::Reduced(k) => {
                let name = unit.name();
                require!(unit == Unit::Thermal, "energies in {name} need a temperature, not K");
                Ok(k.clone())
            }
            Self::Physical { kelvin, pascal } => {
                require!(kelvin.0 > 0, "the temperature must be positive, not {kelvin} K");
                require!(pascal.0 > 0, "the pressure must be positive, not {pascal} Pa");
                let normal = kelvin.to_f64().is_normal() && pascal.to_f64().is_normal();
                require!(normal, "the temperature or the pressure is beyond the range of numbers");
                let volume = volume.as_ref().ok_or_else(|| {
                    bad_input!(
                        "a temperature needs the cell volume: put `cell_volume_m3 = 6e-30`, or your \
                         own value, at the top of the energy file, or pass --cell-volume"
                    )
                })?;
                Ok(Exact(Rational::from(&pascal.0 * &volume.0) / units::boltzmann() / &kelvin.0))
            }
        }
    }
}

pub(crate) fn check_reduced_pressure(k: f64) -> Result<()> {
    let (low, high) = limits::REDUCED_PRESSURE.into_inner();
    require!(k > 0.0, "the reduced pressure K must be positive, not {k}");
    if !limits::REDUCED_PRESSURE.contains(&k) {
        return Err(Error::TooLarge(format!(
            "K = {k:e} is beyond the limits {low:e} and {high:e}"
        )));
    }
    Ok(())
}

pub(crate) fn check_theta(theta: &Exact) -> Result<()> {
    require!(
        theta.0 >= Exact::ratio(1, 2).0 && theta.0 <= 1,
        "θ must lie in [1/2, 1], not {theta}"
    );
    Ok(())
}

/// The minimization of Eq. (112), on the closed domain.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) energies: Energies,
    pub(crate) composition: Composition,
    pub(crate) conditions: Conditions,
    pub(crate) approximation: Approximation,
    pub(crate) fixed_theta: Option<Exact>,
    pub(crate) k: Exact,
    pub(crate) links: Arc<[Link]>,
}

impl Problem {
    /// A problem in the face approximation.
    pub fn new(
        energies: &Energies,
        composition: Composition,
        conditions: Conditions,
    ) -> Result<Self> {
        let species = energies.model().species();
        require!(
            composition.0.len() == species.len(),
            "the composition has {} species, but the model has {}",
            composition.0.len(),
            species.len()
        );
        for (species, y) in species.iter().zip(&composition.0) {
            if y.0 > 0 && y.to_f64() < limits::SMALLEST_FRACTION {
                let (name, limit) = (&species.name, limits::SMALLEST_FRACTION);
                return Err(Error::TooLarge(format!(
                    "the fraction of {name} is below the limit {limit:e}"
                )));
            }
        }
        let k = conditions.reduced_pressure(energies)?;
        check_reduced_pressure(k.to_f64())?;
        let (approximation, energies) = (Approximation::Face, energies.clone());
        let links = energies.links(approximation)?;
        let problem =
            Self { energies, composition, conditions, approximation, fixed_theta: None, k, links };
        let limit = limits::REDUCED_ENERGY;
        let excessive =
            problem.link_energies().find(|energy| energy.is_nan() || energy.abs() > limit);
        match excessive {
            Some(energy) => Err(Error::TooLarge(format!(
                "a diagonal energy of {energy:e} kT is beyond the limit ±{limit:e}"
            ))),
            None => Ok(problem),
        }
    }

    /// The same problem at another level of approximation.
    pub fn with_approximation(self, approximation: Approximation) -> Result<Self> {
        let free = self.fixed_theta.is_none() || approximation == Approximation::Face;
        require!(free, "θ cannot be fixed in the edge approximation");
        Ok(Self { links: self.energies.links(approximation)?, approximation, ..self })
    }

    /// The same problem with θ held fixed. Its minimum is ĝ₀(θ) + ĝ₁(θ), Eqs. (113) and (114).
    pub fn with_theta(self, theta: Exact) -> Result<Self> {
        check_theta(&theta)?;
        let approximation = self.approximation;
        Self { fixed_theta: Some(theta), ..self }.with_approximation(approximation)
    }

    /// The same silicate problem at another SiO2 mole fraction.
    pub fn at_silica_fraction(&self, x: &Exact) -> Result<Self> {
        require!(self.model().is_binary_silicate(), "x applies to binary silicate models only");
        Self::new(&self.energies, Composition::silica_fraction(x)?, self.conditions.clone())?;
        Ok(self.with_silica_fraction(x))
    }

    /// The same for an x that is known to be valid.
    pub(crate) fn with_silica_fraction(&self, x: &Exact) -> Self {
        Self { composition: Composition::of_oxides(x), ..self.clone() }
    }

    /// Its model.
    pub fn model(&self) -> &Model {
        self.energies.model()
    }

    /// Its composition.
    pub fn composition(&self) -> &Composition {
        &self.composition
    }

    /// K, Eq. (109).
    pub fn reduced_pressure(&self) -> &Exact {
        &self.k
    }

    /// The energy in kT of each diagonal class, Eq. (76). The first is 0.
    pub fn diagonal_energies(&self) -> Vec<f64> {
        let (links, coldness) = (self.energies.links(Approximation::Face), self.coldness());
        let energies = links.iter().flat_map(|links| links.iter());
        std::iter::once(0.0)
            .chain(energies.map(|link| link.enthalpy * coldness - link.entropy))
            .collect()
    }

    /// x of Eq. (127), if the model is a binary silicate.
    pub fn silica_fraction(&self) -> Option<Exact> {
        let silicon = &self.composition.0.get(1).filter(|_| self.model().is_binary_silicate())?.0;
        (*silicon < 1).then(|| Exact(silicon / Rational::from(1 - silicon)))
    }

    /// T in kelvin and P in pascal, if they were given.
    pub(crate) fn physical(&self) -> Option<(&Exact, &Exact)> {
        match &self.conditions {
            Conditions::Physical { kelvin, pascal } => Some((kelvin, pascal)),
            Conditions::Reduced(_) => None,
        }
    }

    /// 1/T; zero where all energies are in kT.
    pub(crate) fn coldness(&self) -> f64 {
        self.physical().map_or(0.0, |(kelvin, _)| kelvin.to_f64().recip())
    }

    pub(crate) fn link_energies(&self) -> impl Iterator<Item = f64> {
        let coldness = self.coldness();
        self.links.iter().map(move |link| link.enthalpy * coldness - link.entropy)
    }

    pub(crate) fn exact_link_energies(&self) -> impl Iterator<Item = Rational> {
        let coldness =
            self.physical().map_or(Rational::new(), |(kelvin, _)| kelvin.0.clone().recip());
        let energy = move |link: &Link| {
            Rational::from(&link.exact_enthalpy * &coldness) - &link.exact_entropy
        };
        self.links.iter().map(energy)
    }

    /// The linear equations in the class shares. The vacancy's share is τ = 1/θ − 1.
    pub(crate) fn balance(&self) -> System {
        let (model, fractions) = (self.model(), self.composition.0.iter().enumerate());
        let mut rows: Vec<_> =
            fractions.map(|(species, y)| balance_row(model, species, y)).collect();
        let unknowns = model.site_classes().len();
        if let Some(theta) = &self.fixed_theta {
            let vacancy = (0..unknowns).map(|class| Rational::from(u8::from(class == 0)));
            rows.push(vacancy.chain([theta.0.clone().recip() - 1]).collect());
        }
        System { rows, unknowns }
    }

    /// Why no state has this composition.
    pub(crate) fn infeasibility(&self) -> Error {
        let (model, balance) = (self.model(), self.balance());
        let classes: Vec<usize> = (0..balance.unknowns).collect();
        if balance.echelon(&classes).is_none() {
            return contradiction(
                model,
                &self.composition.0.iter().cloned().map(Some).collect::<Vec<_>>(),
            );
        }
        let fractions = model.species().iter().zip(&self.composition.0).skip(1);
        let fractions: Vec<_> =
            fractions.map(|(species, y)| format!("{} = {y}", species.name)).collect();
        let cause = match (balance.vertex(&classes), &self.fixed_theta) {
            (None, _) => "no mixture of the site classes has these fractions".into(),
            (_, None) => "the admissible pairs cannot join the site classes that it needs".into(),
            (_, Some(theta)) => format!("the admissible pairs cannot give it θ = {theta}"),
        };
        Error::Infeasible(format!("infeasible composition ({}): {cause}", fractions.join(", ")))
    }
}

//! One minimization problem: energies, a composition and a pressure, all exact.

pub(crate) mod approximation;
pub(crate) mod builder;
mod composition;
mod conditions;
pub(crate) mod energy;
#[cfg(any(test, feature = "validate"))]
pub(crate) mod examples;
pub mod functional;
pub(crate) mod potentials;
pub(crate) mod rounding;
#[cfg(feature = "tables")]
pub(crate) mod row_setting;
pub(crate) mod setting;
pub(crate) mod silicate;

pub use composition::Composition;
pub use conditions::Conditions;
pub(crate) use conditions::{check_reduced_pressure, reduced_pressure_of};

use crate::base::error::require;
use crate::base::linear::System;
use crate::base::message::message;
use crate::base::number::nearest_f64;
use crate::model::Pair;
use crate::{Approximation, Branch, Energies, Error, Exact, Model, Result, Symmetry, limits};
use approximation::Level;
use composition::{balance_row, contradiction};
use energy::Link;
use itertools::{Either, Itertools};
use potentials::Potentials;
use rug::Rational;
use std::sync::Arc;

pub(crate) fn check_theta(theta: &Exact) -> Result<()> {
    let range = Exact::ratio(1, 2)..=1.into();
    require!(range.contains(theta), "θ must lie in [1/2, 1], not {theta}");
    Ok(())
}

/// The minimization of Eq. (112) or, without symmetry, of Eq. (74), on the closed domain.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) energies: Energies,
    pub(crate) composition: Composition,
    pub(crate) conditions: Conditions,
    pub(crate) level: Level,
    pub(crate) fixed_theta: Option<Exact>,
    /// If these are given, the composition is free and g is less μ·y.
    pub(crate) potentials: Option<Potentials>,
    /// The potentials that gave its composition and its pressure, at its level and on its branch.
    pub(crate) found_from: Option<Potentials>,
    /// In place of the one that its energies choose.
    chosen_branch: Option<Branch>,
    pub(crate) wants_proof: bool,
    /// What a lattice cell costs, in kT: the pressure's K, and the cell's own energy.
    pub(crate) k: Exact,
    pressure_k: Exact,
    pub(crate) links: Arc<[Link]>,
}

impl Problem {
    /// A problem in the face approximation, unless its energies choose another. Its states are
    /// isotropic, if its energies are.
    pub fn new(
        energies: &Energies,
        composition: Composition,
        conditions: Conditions,
    ) -> Result<Self> {
        composition.check(energies.model())?;
        let pressure_k = conditions.reduced_pressure(energies)?;
        check_reduced_pressure(pressure_k.to_f64())?;
        let [cell, _] = energies.cell_energy(conditions.kelvin());
        let k = Exact(cell + &pressure_k.0);
        check_reduced_pressure(k.to_f64())
            .map_err(|error| error.at("with the cell's energy added"))?;
        let chosen = energies.calibration().choice.map_or(Level::Face, |(level, _)| level);
        let level = if energies.is_isotropic() { chosen } else { Level::General };
        let (links, energies) = (energies.links(level)?, energies.clone());
        let problem = Self {
            energies,
            composition,
            conditions,
            level,
            fixed_theta: None,
            potentials: None,
            found_from: None,
            chosen_branch: None,
            wants_proof: true,
            k,
            pressure_k,
            links,
        };
        let limit = limits::REDUCED_ENERGY;
        if let Some(energy) = problem.link_energies().find(|u| u.is_nan() || u.abs() > limit) {
            let cause =
                format!("a diagonal energy of {energy:e} kT is beyond the limit ±{limit:e}");
            return Err(Error::TooLarge(cause.into()));
        }
        Ok(problem)
    }

    /// A problem whose composition is free. Its pressure is only a start.
    pub(crate) fn open(
        energies: &Energies,
        potentials: Potentials,
        conditions: Conditions,
    ) -> Result<Self> {
        let any = Composition(energies.model().fractions_of(1).map(Exact).collect());
        Ok(Self::new(energies, any, conditions)?.at_potentials(potentials))
    }

    /// The same problem at another level of approximation.
    pub fn with_approximation(self, approximation: Approximation) -> Result<Self> {
        let level = Level::new(approximation, self.symmetry())?;
        self.at_other_level(level)
    }

    /// The same problem over the states that have this symmetry.
    pub fn with_symmetry(self, symmetry: Symmetry) -> Result<Self> {
        let level = Level::new(self.level.approximation(), symmetry)?;
        self.at_other_level(level)
    }

    /// It keeps its composition and its pressure, which there belong to other potentials.
    fn at_other_level(mut self, level: Level) -> Result<Self> {
        self.found_from.take_if(|_| level != self.level);
        self.with_level(level)
    }

    pub(crate) fn with_level(self, level: Level) -> Result<Self> {
        require!(
            self.fixed_theta.is_none() || matches!(level, Level::Face | Level::Tetrahedral),
            "θ can be fixed only in the face approximation, with all diagonals alike"
        );
        Ok(Self { links: self.energies.links(level)?, level, ..self })
    }

    /// The same problem with θ held fixed. Its minimum is ĝ₀(θ) + ĝ₁(θ), Eqs. (113) and (114).
    pub fn with_theta(self, theta: Exact) -> Result<Self> {
        check_theta(&theta)?;
        let level = self.level;
        Self { fixed_theta: Some(theta), found_from: None, ..self }.with_level(level)
    }

    /// The same problem, to be solved by the search alone. That is several times as fast.
    pub fn without_proof(self) -> Self {
        self.with_proof(false)
    }

    pub(crate) fn with_proof(self, wants_proof: bool) -> Self {
        Self { wants_proof, ..self }
    }

    pub(crate) fn at_potentials(self, potentials: Potentials) -> Self {
        Self { potentials: Some(potentials), found_from: None, ..self }
    }

    /// Those that it has, or was found from.
    pub(crate) fn asked_potentials(&self) -> Option<&Potentials> {
        self.potentials.as_ref().or(self.found_from.as_ref())
    }

    /// The same with this cost of a lattice cell. Its conditions then give only the temperature.
    pub(crate) fn at_total_k(&self, k: Exact) -> Self {
        let pressure_k = Exact(Rational::from(&k.0 - &self.k.0) + &self.pressure_k.0);
        Self { k, pressure_k, ..self.clone() }
    }

    /// The problem at the composition and the cost of a cell that its potentials were found to give.
    pub(crate) fn closed_at(self, composition: Composition, total_k: f64) -> Result<Self> {
        let k = total_k - self.cell_energy();
        require!(k > 0.0, "the potentials give K = {k:.4e}, and the pressure must be positive");
        let conditions = match self.conditions.clone() {
            Conditions::Reduced(_) => Conditions::Reduced(Exact::from_f64(k)?),
            Conditions::Physical { kelvin, pascal } => {
                let pascal = Exact::from_f64(pascal.to_f64() * k / self.pressure_k.to_f64())?;
                Conditions::Physical { kelvin, pascal }
            }
        };
        let Self { k, pressure_k, .. } =
            Self::new(&self.energies, composition.clone(), conditions.clone())?;
        let found_from = self.potentials.clone();
        Ok(Self { composition, conditions, k, pressure_k, potentials: None, found_from, ..self })
    }

    /// The branch that its energies choose, as far as its level has one.
    pub(crate) fn own_branch(&self) -> Branch {
        self.energies.branch().nearest_at(self.level)
    }

    /// The branch that was asked for, or else that one.
    pub(crate) fn branch(&self) -> Branch {
        self.chosen_branch.map_or(self.own_branch(), |branch| branch.nearest_at(self.level))
    }

    /// Its model.
    pub fn model(&self) -> &Model {
        self.energies.model()
    }

    /// The symmetry of its states.
    pub fn symmetry(&self) -> Symmetry {
        self.level.symmetry()
    }

    /// The model with the classes of that symmetry, which the links and the balance refer to.
    pub(crate) fn orbits(&self) -> &Model {
        self.model().orbits(self.symmetry())
    }

    /// Its composition.
    pub fn composition(&self) -> &Composition {
        &self.composition
    }

    /// K, Eq. (109). An energy file's `cell_energy` is not in it.
    pub fn reduced_pressure(&self) -> &Exact {
        &self.pressure_k
    }

    /// The energy of one lattice cell, in kT.
    pub(crate) fn cell_energy(&self) -> f64 {
        self.k.to_f64() - self.pressure_k.to_f64()
    }

    /// The part of `k` that is an enthalpy, and so falls as 1/T.
    #[cfg(feature = "thermo")]
    pub(crate) fn cell_enthalpy(&self) -> f64 {
        let [_, enthalpy] = self.energies.cell_energy(self.conditions.kelvin());
        Exact(enthalpy + &self.pressure_k.0).to_f64()
    }

    /// The energy of a cell exactly, unless it is zero.
    pub(crate) fn exact_cell_energy(&self) -> Option<Exact> {
        (self.k != self.pressure_k).then(|| Exact(Rational::from(&self.k.0 - &self.pressure_k.0)))
    }

    /// The energy in kT of each diagonal class, Eq. (76). The first is 0. What an energy file
    /// gives for one diagonal only is left out; [`Self::energy_matrices`] has it.
    pub fn diagonal_energies(&self) -> Vec<f64> {
        let inverse_temperature = self.inverse_temperature();
        let energies = self
            .energies
            .class_links()
            .iter()
            .map(|link| link.enthalpy * inverse_temperature - link.entropy);
        std::iter::once(0.0).chain(energies).collect()
    }

    /// Each admissible pair of each diagonal, with its energy in kT.
    pub(crate) fn pair_energies(&self) -> impl Iterator<Item = (Pair, f64)> {
        let (pairs, by_class) = (self.model().pairs(), self.diagonal_energies());
        match self.symmetry() {
            Symmetry::None => Either::Left(pairs.zip(self.link_energies())),
            _ => Either::Right(pairs.map(move |pair| (pair, by_class[pair.class]))),
        }
    }

    /// Eq. (68): the six energy matrices in kT, each by rows. An inadmissible pair has 0.
    pub fn energy_matrices(&self) -> [Vec<f64>; 6] {
        let count = self.model().configurations().len();
        let mut matrices = std::array::from_fn(|_| vec![0.0; count * count]);
        for (Pair { diagonal, ends: [near, far], .. }, energy) in self.pair_energies() {
            matrices[diagonal][near * count + far] = energy;
        }
        matrices
    }

    /// T in kelvin and P in pascal, if they were given.
    pub(crate) fn physical(&self) -> Option<(&Exact, &Exact)> {
        match &self.conditions {
            Conditions::Physical { kelvin, pascal } => Some((kelvin, pascal)),
            Conditions::Reduced(_) => None,
        }
    }

    /// 1/T; zero where all energies are in kT.
    pub(crate) fn inverse_temperature(&self) -> f64 {
        self.physical().map_or(0.0, |(kelvin, _)| kelvin.to_f64().recip())
    }

    fn potentials_at_ends(&self) -> Option<Vec<Rational>> {
        Some(self.potentials.as_ref()?.at_ends(self.model(), self.symmetry()))
    }

    pub(crate) fn link_energies(&self) -> impl Iterator<Item = f64> {
        let inverse_temperature = self.inverse_temperature();
        let at_ends =
            self.potentials_at_ends().map(|all| Vec::from_iter(all.iter().map(nearest_f64)));
        self.links.iter().map(move |Link { enthalpy, entropy, rows: [near, far], .. }| {
            enthalpy * inverse_temperature
                - entropy
                - at_ends.as_ref().map_or(0.0, |mu| mu[*near] + mu[*far])
        })
    }

    pub(crate) fn exact_link_energies(&self) -> impl Iterator<Item = Rational> {
        let at_ends = self.potentials_at_ends();
        let energies = self.exact_energies_of(&self.links).zip(self.links.iter());
        energies.map(move |(energy, Link { rows: [near, far], .. })| match &at_ends {
            Some(mu) => energy - &mu[*near] - &mu[*far],
            None => energy,
        })
    }

    pub(crate) fn exact_energies_of(&self, links: &[Link]) -> impl Iterator<Item = Rational> {
        links.iter().map(|link| link.in_kt(self.conditions.kelvin()))
    }

    /// The linear equations in the class shares. The vacancy's share is τ = 1/θ − 1.
    pub(crate) fn balance(&self) -> System {
        let (model, fractions) = (self.orbits(), self.composition.0.iter().enumerate());
        let mut rows: Vec<_> =
            fractions.map(|(species, y)| balance_row(model, species, y)).collect();
        if self.potentials.is_some() {
            rows.truncate(1);
        }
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
            let fractions = self.composition.0.iter().cloned().map(Some).collect_vec();
            return contradiction(model, &fractions);
        }
        let fractions = model.species().iter().zip(&self.composition.0).skip(1);
        let fractions = fractions.map(|(species, y)| format!("{} = {y}", species.name)).join(", ");
        let cause = match (balance.vertex(&classes), &self.fixed_theta) {
            (None, _) => "no mixture of the site classes has these fractions".into(),
            (_, None) => "the admissible pairs cannot join the site classes that it needs".into(),
            (_, Some(theta)) => format!("the admissible pairs cannot give it θ = {theta}"),
        };
        Error::Infeasible(message!("infeasible composition ({fractions}): {cause}"))
    }
}

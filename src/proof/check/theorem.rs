//! The problem that a certificate speaks of, and what the checker's steps share.

use super::doubles::Doubles;
use super::format::{ClassValue, Leaf, Statement};
use super::interval::Interval;
use super::memo::Memo;
use super::outward::Outward;
use super::packing::{Enclosure, Equation};
use super::region::{Narrowing, Region};
use super::tetrahedra::Tetrahedra;
use crate::base::error::require;
use crate::base::linear::System;
use crate::problem::approximation::{Level, Order};
use crate::{Composition, Conditions, Energies, Error, Exact, Model, Problem, Result};
use rug::{Float, Rational};
use std::collections::BTreeSet;

/// The least bits of the checker's intervals. MPFR is much quicker below 128.
pub(crate) const PRECISION: u32 = 127;
/// The bits that a certificate may ask for.
const BITS: std::ops::RangeInclusive<u32> = PRECISION..=512;
/// The decic's root is enclosed to this many bits, unless the certificate asks for more.
const ROOT_BITS: u32 = 64;
/// At the least K, enclosing the root takes this many bits beyond those that it yields.
const ROOT_GUARD_BITS: u32 = 128;

pub(super) fn refusal(cause: &str) -> Error {
    Error::NotProved(cause.into())
}

pub(super) fn ensure(holds: bool, cause: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(refusal(cause)) }
}

/// The problem that a certificate speaks of, rebuilt from its statement.
pub(crate) struct Theorem {
    /// With the classes of the statement's symmetry.
    pub(super) model: Model,
    /// By diagonal class.
    pub(super) energies: Vec<Rational>,
    pub(super) balance: System,
    pub(super) problem: Problem,
    pub(super) tetrahedra: Tetrahedra,
    /// Of its intervals, in bits.
    pub precision: u32,
    /// As the certificate gives them.
    bits: Option<u32>,
    /// By τ, since most boxes share their ends with others.
    packings: Memo<Rational, Option<Enclosure<Interval>>>,
    rough_hs: Memo<Rational, Option<Doubles>>,
    /// The bounds in MPFR, by the occupied classes, the box and its leaf.
    pub(super) bounds: Memo<(Vec<usize>, Region, Leaf), Result<Float>>,
}

pub(super) fn by_class(model: &Model, entries: &[ClassValue]) -> Result<Vec<Rational>> {
    let (mut values, mut seen) =
        (vec![Rational::new(); model.diagonal_classes().len()], BTreeSet::new());
    for ClassValue { ends: [near, far], value } in entries {
        let class = model.diagonal_class(near, far)?;
        require!(class > 0, "the pair of vacancies takes no value");
        require!(seen.insert(class), "the class of `{near}`, `{far}` is listed twice");
        values[class] = value.0.clone();
    }
    Ok(values)
}

impl Theorem {
    pub(crate) fn new(statement: &Statement, bits: Option<u32>) -> Result<Self> {
        let precision = bits.unwrap_or(PRECISION);
        require!(BITS.contains(&precision), "`bits` must lie in {BITS:?}, not {precision}");
        let model = match Model::built_in_with(&statement.model) {
            Some(known) => known?,
            None => Model::parse(&statement.model, "the model")?,
        };
        let ligands = BTreeSet::from_iter(model.species()[1..].iter().map(|ligand| &ligand.name));
        require!(
            statement.composition.keys().eq(ligands),
            "the composition must name exactly the model's ligands"
        );
        let given: Vec<_> =
            statement.composition.iter().map(|(name, y)| (name.as_str(), y.clone())).collect();
        let energies = by_class(&model, &statement.energies)?;
        let problem = Problem::new(
            &Energies::from_exact_diagonals(&model, &energies[1..], statement.cell_energy.clone()),
            Composition::centralized(&model, &given)?,
            Conditions::Reduced(statement.k.clone()),
        )?;
        if let Some(question) = &statement.question {
            question.confirm(&problem, &energies)?;
        }
        let problem = problem.with_symmetry(statement.symmetry.unwrap_or_default())?;
        let (problem, tetrahedra) = match statement.approximation {
            None => (problem.clone(), Tetrahedra::none(problem.orbits())),
            Some(_) => {
                require!(statement.symmetry.is_none(), "an `approximation` takes no `symmetry`");
                let disordered = Level::Polyhedron(Some(Order::Disordered));
                (problem.with_level(disordered)?, Tetrahedra::of(&model)?)
            }
        };
        let orbits = problem.orbits().clone();
        let energies = model
            .diagonal_parents(&orbits)
            .into_iter()
            .map(|class| energies[class].clone())
            .collect();
        Ok(Self {
            model: orbits,
            energies,
            balance: problem.balance(),
            problem,
            tetrahedra,
            precision,
            bits,
            packings: Memo::default(),
            rough_hs: Memo::default(),
            bounds: Memo::default(),
        })
    }

    pub fn narrowing(&self, combinations: &[Vec<Exact>]) -> Result<Narrowing> {
        let fits = |factors: &Vec<Exact>| factors.len() == self.balance.rows.len();
        ensure(combinations.iter().all(fits), "a combination has the wrong length")?;
        Ok(Narrowing::new(&self.balance, combinations, self.bits))
    }

    fn root_bits(&self) -> u32 {
        self.bits.unwrap_or(ROOT_BITS)
    }

    pub(super) fn enclosed<I: Outward>(&self, value: &Rational) -> I {
        I::rational(self.precision, value)
    }

    pub(super) fn number<I: Outward>(&self, value: f64) -> I {
        I::float(self.precision, value)
    }

    fn equation<I: Outward>(&self, tau: &Rational) -> Equation<I> {
        let precision = self.root_bits() + ROOT_GUARD_BITS;
        let fractions = self.problem.composition().fractions();
        let tetrahedra =
            self.tetrahedra.species.map_or(0.into(), |species| fractions[species].0.clone());
        let [tau, k, tetrahedra] =
            [tau, &self.problem.k.0, &tetrahedra].map(|value| I::rational(precision, value));
        Equation { tau, k, tetrahedra }
    }

    /// h(1 + τ), and the v that gives it.
    pub fn packing(&self, tau: &Rational) -> Result<Enclosure<Interval>> {
        let enclose = || self.equation::<Interval>(tau).enclose(self.root_bits());
        let enclosure = self.packings.get(tau.clone(), enclose);
        enclosure.ok_or_else(|| refusal("the root of the decic could not be enclosed"))
    }

    /// h(1 + τ), as far as doubles can tell.
    pub(super) fn rough_h(&self, tau: &Rational) -> Option<Doubles> {
        self.rough_hs.get(tau.clone(), || Some(self.equation::<Doubles>(tau).enclose()?.h))
    }
}

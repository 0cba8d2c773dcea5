//! Energy parameters, and the energies of the diagonal classes that follow from them.

mod calibration;
mod file;
mod links;
pub(crate) mod term;

#[cfg(feature = "fit")]
pub(crate) use calibration::CALIBRATED_KEY;
#[cfg(feature = "thermo")]
pub(crate) use calibration::EXPANSION_KEY;
#[cfg(feature = "thermo")]
pub(crate) use calibration::FAR_PRESSURE_PA;
#[cfg(feature = "fit")]
pub(crate) use calibration::MODEL_KEY;
pub(crate) use calibration::{Calibration, RANGE_KEYS, Uncertainty};

use super::approximation::{Approximation, Branch};
use super::silicate::oxides;
use crate::base::error::{not_among, require, unknown};
use crate::base::units;
use crate::{Exact, Model, Result};
use rug::Rational;
use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, OnceLock};
use term::{DIAGONALS_PER_SITE, Term};

/// A cell of more than a cubic micrometre is a number given in the wrong unit.
const LARGEST_CELL_M3: f64 = 1e-18;
const SMALLEST_CELL_M3: f64 = 1e-40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Thermal,
    KilojoulePerMole,
    JoulePerMole,
    Electronvolt,
}

impl Unit {
    const ALL: [Self; 4] =
        [Self::Thermal, Self::KilojoulePerMole, Self::JoulePerMole, Self::Electronvolt];

    pub fn name(self) -> &'static str {
        match self {
            Self::Thermal => "kT",
            Self::KilojoulePerMole => "kJ/mol",
            Self::JoulePerMole => "J/mol",
            Self::Electronvolt => "eV",
        }
    }

    pub fn named(name: &str) -> Result<Self> {
        let unit = Self::ALL.into_iter().find(|unit| unit.name().eq_ignore_ascii_case(name));
        unit.ok_or_else(|| not_among("unit", name, Self::ALL.map(Self::name)))
    }

    /// A twelfth of the unit, over Boltzmann's constant; 1/12 for kT.
    pub fn twelfth_in_kelvin(self) -> &'static Rational {
        static SIZES: LazyLock<[Rational; 4]> = LazyLock::new(|| {
            let (joule, volt) =
                (units::gas_constant().recip(), units::electronvolt() / units::boltzmann());
            [1.into(), joule.clone() * 1000, joule, volt].map(|size| size / DIAGONALS_PER_SITE)
        });
        &SIZES[self as usize]
    }
}

/// h − T·s.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Energy {
    pub enthalpy: Exact,
    pub entropy: Exact,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameters {
    pub model: Model,
    pub unit: Unit,
    pub terms: BTreeMap<Term, Energy>,
    pub cell_volume: Option<Exact>,
    pub modifier: Option<&'static str>,
    pub calibration: Calibration,
}

/// A class of pairs that joins two rows of M. Its energy in kT is h/T − s.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    /// The cubic diagonal class that holds it; 0 at the edge level, which has none.
    pub class: usize,
    /// Without symmetry, the two configurations.
    pub rows: [usize; 2],
    /// δ, the number of ordered pairs.
    pub size: usize,
    pub log_size: f64,
    /// h/k, in kelvin.
    pub enthalpy: f64,
    /// s/k.
    pub entropy: f64,
    /// The same two, which many links share.
    pub exact: Arc<[Rational; 2]>,
}

/// The energy parameters of a model. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Energies {
    parameters: Arc<Parameters>,
    link_cache: Arc<LinkCache>,
}

/// The links under each symmetry, made when they are first needed.
type LinkCache = [OnceLock<Arc<[Link]>>; 3];

impl From<Parameters> for Energies {
    fn from(parameters: Parameters) -> Self {
        Self { parameters: Arc::new(parameters), link_cache: Arc::default() }
    }
}

impl Energies {
    /// All energies zero.
    pub fn zero(model: &Model) -> Self {
        Self::from(Parameters {
            model: model.clone(),
            unit: Unit::Thermal,
            terms: BTreeMap::new(),
            cell_volume: None,
            modifier: None,
            calibration: Calibration::default(),
        })
    }

    /// Eq. (126), the 6-parameter scheme: an energy in kT for each occupied site class.
    pub fn from_sites(model: &Model, sites: &[f64]) -> Result<Self> {
        Self::zero(model).with_terms((1..model.site_classes().len()).map(Term::Site), sites)
    }

    /// The 37-parameter scheme: site energies, and the whole energy of each overlapping class.
    pub fn from_sites_and_overlaps(model: &Model, sites: &[f64], overlaps: &[f64]) -> Result<Self> {
        let classes = model.diagonal_classes();
        let overlapping = (0..classes.len()).filter(|&class| classes[class].overlapping);
        Self::from_sites(model, sites)?.with_terms(overlapping.map(Term::Pair), overlaps)
    }

    /// Eq. (76), the 383-parameter scheme: an energy in kT for each diagonal class but the first.
    pub fn from_diagonals(model: &Model, diagonals: &[f64]) -> Result<Self> {
        Self::zero(model).with_terms((1..model.diagonal_classes().len()).map(Term::Pair), diagonals)
    }

    /// In kT: of each diagonal class but the first, and of a lattice cell.
    pub(crate) fn from_exact_diagonals(
        model: &Model,
        diagonals: &[Rational],
        cell: Option<Exact>,
    ) -> Self {
        let pairs = (1..).map(Term::Pair).zip(diagonals.iter().cloned().map(Exact));
        let values = pairs.chain(cell.map(|energy| (Term::Cell, energy)));
        let terms =
            values.map(|(term, enthalpy)| (term, Energy { enthalpy, entropy: Exact::default() }));
        Parameters { terms: terms.collect(), ..Self::zero(model).parameters() }.into()
    }

    fn with_terms(&self, terms: impl Iterator<Item = Term>, values: &[f64]) -> Result<Self> {
        let terms: Vec<Term> = terms.collect();
        let (expected, given) = (terms.len(), values.len());
        require!(expected == given, "expected {expected} energies, got {given}");
        let mut parameters = self.parameters();
        for (term, value) in terms.into_iter().zip(values) {
            let energy = Energy { enthalpy: Exact::from_f64(*value)?, entropy: Exact::default() };
            parameters.terms.insert(term, energy);
        }
        Ok(parameters.into())
    }

    /// The same energies with this cell volume V₁, in m³. Another than that of their fit ends
    /// their calibration, so that the melt's properties are withheld.
    pub fn with_cell_volume(&self, cubic_metres: Exact) -> Result<Self> {
        require!(
            (SMALLEST_CELL_M3..=LARGEST_CELL_M3).contains(&cubic_metres.to_f64()),
            "the cell volume must be from {SMALLEST_CELL_M3:e} to {LARGEST_CELL_M3:e} m³, not \
             {cubic_metres}; a typical one is 6e-30"
        );
        let mut parameters = self.parameters();
        if parameters.cell_volume.as_ref().is_some_and(|own| *own != cubic_metres) {
            parameters.calibration.end();
        }
        Ok(Parameters { cell_volume: Some(cubic_metres), ..parameters }.into())
    }

    /// The same energies with this metal as M: Li, Na, K, Rb or Cs. Another than that of their
    /// fit ends their calibration too.
    pub fn with_modifier(&self, symbol: &str) -> Result<Self> {
        let found =
            oxides::metal(symbol).ok_or_else(|| unknown("modifier", symbol, oxides::METALS))?;
        let mut parameters = self.parameters();
        if parameters.modifier.is_some_and(|own| own != found) {
            parameters.calibration.end();
        }
        Ok(Parameters { modifier: Some(found), ..parameters }.into())
    }

    /// The symbol of M.
    pub(crate) fn modifier(&self) -> &'static str {
        self.named_modifier().unwrap_or(oxides::USUAL_METAL)
    }

    /// The approximation that the energies choose, which [`Problem::new`](crate::Problem::new) takes.
    pub fn approximation(&self) -> Approximation {
        self.calibration().level().approximation()
    }

    /// The branch that they choose. Pass it to [`Solution::on_branch`](crate::level::solve::Solution::on_branch).
    pub fn branch(&self) -> Branch {
        self.calibration().branch()
    }

    /// The model that the energies belong to.
    pub fn model(&self) -> &Model {
        &self.parameters.model
    }

    pub(crate) fn unit(&self) -> Unit {
        self.parameters.unit
    }

    pub(crate) fn terms(&self) -> &BTreeMap<Term, Energy> {
        &self.parameters.terms
    }

    /// V₁ in m³.
    pub(crate) fn cell_volume(&self) -> Option<&Exact> {
        self.parameters.cell_volume.as_ref()
    }

    /// The symbol of M, unless none was named.
    pub(crate) fn named_modifier(&self) -> Option<&'static str> {
        self.parameters.modifier
    }

    pub(crate) fn calibration(&self) -> &Calibration {
        &self.parameters.calibration
    }

    /// Whether one is a clone of the other.
    #[cfg(feature = "thermo")]
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.parameters, &other.parameters)
    }

    /// A copy to edit.
    pub(crate) fn parameters(&self) -> Parameters {
        Parameters::clone(&self.parameters)
    }

    /// Whether all six diagonals have the same energies, as symmetric states need.
    pub(crate) fn is_isotropic(&self) -> bool {
        !self.terms().keys().any(Term::is_anisotropic)
    }
}

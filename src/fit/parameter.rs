//! The parameters that a fit can vary, and the energies that a set of their values gives.

use crate::base::error::{bad_input, excerpt, require};
use crate::base::units;
use crate::problem::energy::Energy;
use crate::problem::energy::term::{CELL_ENERGY, DIAGONALS_PER_SITE, Term};
use crate::thermo::excess::Excess;
use crate::{Energies, Exact, Model, Problem, Result};
use itertools::Itertools;
use nalgebra::DVector;

/// The prior widths: wide enough to leave what the data fix to the data.
const SITE_ENTHALPY_WIDTH: f64 = 200.0;
const PAIR_ENTHALPY_WIDTH: f64 = 30.0;
const CELL_ENTHALPY_WIDTH: f64 = 5.0;
/// An entropy's width is that of the enthalpy, divided by this temperature in kelvin.
const TYPICAL_TEMPERATURE: f64 = 2000.0;
const VOLUME_WIDTH: f64 = 10.0;
/// The cell volume is varied in cubic ångström.
const VOLUME_UNIT: f64 = 1e-30;
/// Significant digits of the values in the fitted energies.
pub(super) const WRITTEN_DIGITS: usize = 7;
pub(super) const CELL_VOLUME: &str = "cell_volume";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    /// h, in kJ/mol.
    Enthalpy,
    /// s, in kJ/(mol K).
    Entropy,
    Volume,
}

#[derive(Clone, Debug)]
pub(super) struct Parameter {
    pub name: String,
    pub part: Part,
    /// The terms that take its value.
    terms: Vec<Term>,
    /// The change of each diagonal class's h/k or s/k for one unit of it.
    pub rates: DVector<f64>,
}

/// A kJ/mol, over Boltzmann's constant.
pub(super) fn in_kelvin() -> f64 {
    1000.0 / units::GAS_CONSTANT
}

fn sites_of_kind(model: &Model, kind: &str) -> Vec<Term> {
    let classes = model.site_classes().iter();
    classes.positions(|class| class.kind.as_deref() == Some(kind)).map(Term::Site).collect()
}

/// A site key may be a kind, such as `NBO`, whose classes then share one value.
fn terms(model: &Model, table: &str, key: &str) -> Result<Vec<Term>> {
    let of_kind = sites_of_kind(model, key);
    if table == "site" && !of_kind.is_empty() {
        Ok(of_kind)
    } else {
        Ok(vec![Term::parse(model, table, key)?])
    }
}

impl Parameter {
    /// `cell_volume`, `cell_energy.h`, `cell_energy.s`, or `TABLE.KEY.h` or `TABLE.KEY.s` with the names of the energy file.
    pub fn parse(base: &Energies, name: &str) -> Result<Self> {
        let (model, classes) = (base.model(), base.model().diagonal_classes().len());

        if name == CELL_VOLUME {
            let rates = DVector::zeros(classes);
            return Ok(Self { name: name.into(), part: Part::Volume, terms: Vec::new(), rates });
        }
        let quoted = excerpt(name);
        let malformed = || {
            bad_input!("`{quoted}` is no parameter; write {CELL_VOLUME}, or as in contact.all.h")
        };
        let (key, part) = match name.rsplit_once('.') {
            Some((key, "h")) => (key, Part::Enthalpy),
            Some((key, "s")) => (key, Part::Entropy),
            _ => return Err(malformed()),
        };
        let terms = match key.split_once('.') {
            Some((table, key)) => terms(model, table, key)?,
            None if key == CELL_ENERGY => vec![Term::Cell],
            None => return Err(malformed()),
        };
        let unit = in_kelvin() / f64::from(DIAGONALS_PER_SITE);
        let twelfths = |class: usize| match base.terms().contains_key(&Term::Pair(class)) {
            true => 0,
            false => terms.iter().map(|term| term.twelfths(model, class)).sum(),
        };
        let rates = DVector::from_fn(classes, |class, _| f64::from(twelfths(class)) * unit);
        Ok(Self { name: name.into(), part, terms, rates })
    }

    pub fn parse_all(base: &Energies, names: &[String]) -> Result<Vec<Self>> {
        require!(!names.is_empty(), "no parameter is free");
        let all =
            names.iter().map(|name| Self::parse(base, name.trim())).collect::<Result<Vec<_>>>()?;
        for [a, b] in all.iter().array_combinations() {
            let overlap = a.terms.is_empty() || a.terms.iter().any(|term| b.terms.contains(term));
            let differ = a.part != b.part || !overlap;
            require!(differ, "the parameters `{}` and `{}` set the same energy", a.name, b.name);
        }
        Ok(all)
    }

    /// Whether it sets the energies of site classes of this kind.
    pub fn sets_sites(&self, model: &Model, kind: &str) -> bool {
        sites_of_kind(model, kind).iter().any(|term| self.terms.contains(term))
    }

    /// What one unit of it does to a problem: the factor on `rates` in kT, and the change of K.
    pub fn effect(&self, problem: &Problem) -> [f64; 2] {
        let scale = if self.part == Part::Entropy { -1.0 } else { problem.inverse_temperature() };
        match self.terms.first() {
            None => [0.0, problem.reduced_pressure().to_f64() / self.value_in(&problem.energies)],
            Some(Term::Cell) => [0.0, scale * in_kelvin()],
            Some(_) => [scale, 0.0],
        }
    }

    /// What one unit of it does to G/RT and H/RT of its own term.
    fn molar_rates(&self, kelvin: f64) -> [f64; 2] {
        if self.part == Part::Entropy { [-in_kelvin(), 0.0] } else { [in_kelvin() / kelvin; 2] }
    }

    /// The same for the reference state of this oxide.
    pub fn on_reference(&self, oxide: usize, kelvin: f64) -> [f64; 2] {
        if self.terms == [Term::Reference(oxide)] { self.molar_rates(kelvin) } else { [0.0; 2] }
    }

    pub fn on_excess(&self, x: f64, kelvin: f64) -> Excess {
        match self.terms[..] {
            [Term::Excess(power)] => Excess::of_term(power, x, self.molar_rates(kelvin)),
            _ => Excess::default(),
        }
    }

    pub fn unit(&self) -> &'static str {
        match self.part {
            Part::Enthalpy => "kJ/mol",
            Part::Entropy => "kJ/(mol K)",
            Part::Volume => "Å³",
        }
    }

    /// The width of the prior around the starting value.
    pub fn width(&self) -> f64 {
        let enthalpy = match self.terms.first() {
            Some(Term::Site(_) | Term::Reference(_) | Term::Excess(_)) => SITE_ENTHALPY_WIDTH,
            Some(Term::Cell) => CELL_ENTHALPY_WIDTH,
            _ => PAIR_ENTHALPY_WIDTH,
        };
        match self.part {
            Part::Enthalpy => enthalpy,
            Part::Entropy => enthalpy / TYPICAL_TEMPERATURE,
            Part::Volume => VOLUME_WIDTH,
        }
    }

    /// Its value in `energies`; the mean, where it sets several terms.
    pub fn value_in(&self, energies: &Energies) -> f64 {
        let given = self.terms.iter().filter_map(|term| energies.terms().get(term));
        let mean = |sum: f64| sum / self.terms.len() as f64;
        match self.part {
            Part::Enthalpy => mean(given.map(|energy| energy.enthalpy.to_f64()).sum()),
            Part::Entropy => mean(given.map(|energy| energy.entropy.to_f64()).sum()),
            Part::Volume => energies.cell_volume().map_or(0.0, Exact::to_f64) / VOLUME_UNIT,
        }
    }
}

/// `base` with these values, rounded to this many significant digits.
pub(super) fn apply(
    base: &Energies,
    parameters: &[Parameter],
    values: &[f64],
    digits: usize,
) -> Result<Energies> {
    let rounded = |value: f64| format!("{value:.*e}", digits - 1).parse::<Exact>();
    let (mut changed, mut volume) = (base.parameters(), None);
    for (parameter, value) in parameters.iter().zip(values) {
        if parameter.part == Part::Volume {
            volume = Some(rounded(value * VOLUME_UNIT)?);
        }
        for term in &parameter.terms {
            let Energy { enthalpy, entropy } = changed.terms.entry(term.clone()).or_default();
            *(if parameter.part == Part::Enthalpy { enthalpy } else { entropy }) = rounded(*value)?;
        }
    }
    let energies = Energies::from(changed);
    match volume {
        Some(volume) => energies.with_cell_volume(volume),
        None => Ok(energies),
    }
}

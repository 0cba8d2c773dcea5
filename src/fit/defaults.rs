//! What a fit varies, and where it starts, unless the user says.

use super::parameter::{CELL_VOLUME, Parameter, Part, WRITTEN_DIGITS, apply};
use super::{Measurement, Quantity, predict};
use crate::base::error::bad_input;
use crate::problem::approximation::Level;
use crate::{Branch, Energies, Result};
use std::collections::BTreeSet;

/// Further parameters are kept only if they bring the cost below this part of what it was.
pub(super) const WORTH_MORE_PARAMETERS: f64 = 2.0 / 3.0;
/// Free too where data refer to pure liquid M2O, which the model makes a gas.
const REFERENCE_PARAMETERS: [&str; 2] = ["reference.M2O.h", "reference.M2O.s"];
/// In kJ/mol: the second start weakens the Si-O-M bond by this much.
const WEAKER_BOND: f64 = 50.0;

pub(super) struct FitDefaults {
    /// An energy file.
    pub start: &'static str,
    pub branch: Branch,
    /// The energies to free. Each later set is tried in addition to those before it.
    sets: &'static [&'static [(&'static str, NeededData)]],
    /// Whether a second start, with a weaker Si-O-M bond, can reach a better optimum.
    tries_free_oxygen: bool,
}

const FACE: FitDefaults = FitDefaults {
    start: include_str!("face-start.toml"),
    branch: Branch::Global,
    sets: &[
        &[
            ("site.NBO.h", NeededData::Any),
            ("site.NBO.s", NeededData::Any),
            ("contact.BO-NBO.h", NeededData::Any),
            ("contact.NBO-NBO.h", NeededData::Any),
            ("contact.NBO-NBO.s", NeededData::Any),
            ("contact.FO-NBO.h", NeededData::Any),
            ("contact.FO-NBO.s", NeededData::Any),
            ("shared.BO-NBO.h", NeededData::Any),
            ("shared.BO-NBO.s", NeededData::Any),
        ],
        // A metal much larger or smaller than Na needs these too. Where they gain little they only
        // follow the scatter, and spoil predictions.
        &[
            ("contact.BO-BO.h", NeededData::Any),
            ("contact.BO-BO.s", NeededData::Any),
            ("contact.BO-NBO.s", NeededData::Any),
            ("contact.BO-FO.h", NeededData::Any),
        ],
    ],
    tries_free_oxygen: true,
};

const POLYHEDRON: FitDefaults = FitDefaults {
    start: include_str!("polyhedron-start.toml"),
    branch: Branch::Disordered,
    sets: &[
        // These were chosen by leaving laboratories out.
        &[
            ("cell_energy.h", NeededData::Density),
            ("cell_energy.s", NeededData::Density),
            ("site.NBO.h", NeededData::Chemistry),
            ("site.NBO.s", NeededData::Chemistry),
            ("contact.BO-NBO.h", NeededData::Packing),
            ("contact.NBO-NBO.h", NeededData::Packing),
            ("contact.FO-NBO.h", NeededData::Chemistry),
            ("shared.BO-NBO.h", NeededData::Speciation),
            ("shared.BO-NBO.s", NeededData::Speciation),
        ],
        // The densities of the smallest and the largest metals need these too.
        &[("contact.BO-BO.h", NeededData::Density), ("contact.BO-BO.s", NeededData::Density)],
    ],
    tries_free_oxygen: false,
};

impl FitDefaults {
    /// Those of a level, or why it cannot be fitted.
    pub fn of(level: Level) -> Result<&'static Self> {
        match level {
            Level::Face | Level::Tetrahedral => Ok(&FACE),
            Level::Polyhedron(_) => Ok(&POLYHEDRON),
            Level::Edge => Err(bad_input!("the edge approximation has too few energies for a fit")),
            Level::Cube => Err(bad_input!(
                "the cube level's minima depend on the path to them, so it cannot be fitted"
            )),
            Level::General => Err(bad_input!("a fit needs a symmetry, cubic or tetrahedral")),
        }
    }
}

/// What data must be given, for a parameter to be free by default.
#[derive(Clone, Copy)]
enum NeededData {
    Any,
    Density,
    /// Only activities and mixing energies show the balance of free, bridging and other oxygen.
    Chemistry,
    /// Those, or Qⁿ.
    Speciation,
    /// Those, or densities.
    Packing,
}

impl NeededData {
    fn is_in(self, quantity: Quantity) -> bool {
        let (is_density, is_share) = (quantity == Quantity::Density, quantity.bridges().is_some());
        match self {
            Self::Any => true,
            Self::Density => is_density,
            Self::Chemistry => !is_density && !is_share,
            Self::Speciation => !is_density,
            Self::Packing => !is_share,
        }
    }

    /// An entropy needs such data at two temperatures.
    fn fixes(self, name: &str, measurements: &[Measurement]) -> bool {
        let relevant = measurements.iter().filter(|m| self.is_in(m.quantity));
        let kelvins = BTreeSet::from_iter(relevant.map(|m| &m.kelvin));
        matches!(self, Self::Any) || kelvins.len() > usize::from(name.ends_with(".s"))
    }
}

/// The sets to try for these kinds of data, the leanest first.
pub(super) fn parameter_sets(
    defaults: &FitDefaults,
    measurements: &[Measurement],
) -> Vec<Vec<String>> {
    let has = |quantity: Quantity| measurements.iter().any(|m| m.quantity == quantity);
    let volume = has(Quantity::Density).then_some(CELL_VOLUME);
    let refers = [Quantity::LogActivityM2O, Quantity::GibbsMixing, Quantity::EnthalpyMixing]
        .into_iter()
        .any(has);
    let up_to = |count: usize| {
        let energies = defaults.sets[..count].concat().into_iter();
        let fixed =
            energies.filter(|(name, needs)| needs.fixes(name, measurements)).map(|(name, _)| name);
        let reference = REFERENCE_PARAMETERS.into_iter().filter(|_| refers);
        volume.into_iter().chain(fixed).chain(reference).map(String::from).collect()
    };
    (1..=defaults.sets.len()).map(up_to).collect()
}

/// The values, with a free cell volume scaled so that the median density is right.
pub(super) fn with_scaled_cell(
    base: &Energies,
    parameters: &[Parameter],
    mut values: Vec<f64>,
    measurements: &[Measurement],
) -> Result<Vec<f64>> {
    let Some(cell) = parameters.iter().position(|parameter| parameter.part == Part::Volume) else {
        return Ok(values);
    };
    let densities: Vec<_> =
        measurements.iter().filter(|m| m.quantity == Quantity::Density).cloned().collect();
    let predicted = predict(&apply(base, parameters, &values, WRITTEN_DIGITS)?, &densities)?;
    let mut ratios: Vec<f64> =
        predicted.iter().zip(&densities).map(|(model, m)| model / m.value).collect();
    ratios.sort_by(f64::total_cmp);
    values[cell] *= ratios.get(ratios.len() / 2).unwrap_or(&1.0);
    Ok(values)
}

/// A second start, if the Si-O-M bond is free. Where that bond drives out the free oxygen, no
/// gradient shows what free oxygen could do, and a search stays in a poorer optimum.
pub(super) fn with_free_oxygen(
    base: &Energies,
    parameters: &[Parameter],
    values: &[f64],
) -> Option<Vec<f64>> {
    let is_bond = |p: &Parameter| p.part == Part::Enthalpy && p.sets_sites(base.model(), "NBO");
    let weakened =
        |(p, value): (&Parameter, &f64)| value + if is_bond(p) { WEAKER_BOND } else { 0.0 };
    let is_wanted = FitDefaults::of(base.calibration().level()).ok()?.tries_free_oxygen;
    (is_wanted && parameters.iter().any(is_bond))
        .then(|| parameters.iter().zip(values).map(weakened).collect())
}

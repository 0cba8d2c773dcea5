//! What a fit varies, and where it starts, unless the user says.

use super::parameter::{CELL_VOLUME, Parameter, Part, WRITTEN_DIGITS, apply};
use super::{Measurement, Quantity, predict};
use crate::{Energies, Result};
use std::collections::BTreeSet;

/// Free by default, with the cell volume if there are densities.
const LEAN_SET: [&str; 9] = [
    "site.NBO.h",
    "site.NBO.s",
    "contact.BO-NBO.h",
    "contact.NBO-NBO.h",
    "contact.NBO-NBO.s",
    "contact.FO-NBO.h",
    "contact.FO-NBO.s",
    "shared.BO-NBO.h",
    "shared.BO-NBO.s",
];
/// A metal much larger or smaller than Na needs these. Where they gain little they only follow
/// the scatter, and spoil predictions.
const FURTHER_PARAMETERS: [&str; 4] =
    ["contact.BO-BO.h", "contact.BO-BO.s", "contact.BO-NBO.s", "contact.BO-FO.h"];
/// So they are kept only if they bring the cost below this part of the lean set's.
pub(super) const WORTH_MORE_PARAMETERS: f64 = 2.0 / 3.0;
/// Free too where data refer to pure liquid M2O, which the model makes a gas.
const REFERENCE_PARAMETERS: [&str; 2] = ["reference.M2O.h", "reference.M2O.s"];
/// In kJ/mol: the second start weakens the Si-O-M bond by this much.
const WEAKER_BOND: f64 = 50.0;

/// What data must be given, for a parameter to be free by default at the polyhedron level.
#[derive(Clone, Copy)]
enum Evidence {
    Density,
    /// Only activities and mixing energies show the balance of free, bridging and other oxygen.
    Chemistry,
    /// Those, or Qⁿ.
    Speciation,
    /// Those, or densities.
    Packing,
}

/// They were chosen by leaving laboratories out.
const POLYHEDRON_SET: [(&str, Evidence); 9] = [
    ("cell_energy.h", Evidence::Density),
    ("cell_energy.s", Evidence::Density),
    ("site.NBO.h", Evidence::Chemistry),
    ("site.NBO.s", Evidence::Chemistry),
    ("contact.BO-NBO.h", Evidence::Packing),
    ("contact.NBO-NBO.h", Evidence::Packing),
    ("contact.FO-NBO.h", Evidence::Chemistry),
    ("shared.BO-NBO.h", Evidence::Speciation),
    ("shared.BO-NBO.s", Evidence::Speciation),
];

impl Evidence {
    fn is_in(self, quantity: Quantity) -> bool {
        let (is_density, is_share) = (quantity == Quantity::Density, quantity.bridges().is_some());
        match self {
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
        kelvins.len() > usize::from(name.ends_with(".s"))
    }
}

fn has_orders(base: &Energies) -> bool {
    base.0.calibration.level().has_orders()
}

/// The sets to try for these kinds of data, the leanest first.
pub(super) fn parameter_sets(base: &Energies, measurements: &[Measurement]) -> Vec<Vec<String>> {
    let has = |quantity: Quantity| measurements.iter().any(|m| m.quantity == quantity);
    let volume = has(Quantity::Density).then_some(CELL_VOLUME);
    let refers = [Quantity::LogActivityM2O, Quantity::GibbsMixing, Quantity::EnthalpyMixing]
        .into_iter()
        .any(has);
    let sets = match has_orders(base) {
        true => {
            let fixed =
                POLYHEDRON_SET.iter().filter(|(name, needs)| needs.fixes(name, measurements));
            vec![fixed.map(|(name, _)| *name).collect()]
        }
        false => vec![LEAN_SET.to_vec(), [&LEAN_SET[..], &FURTHER_PARAMETERS].concat()],
    };
    let whole = |energies: Vec<&str>| {
        let reference = REFERENCE_PARAMETERS.into_iter().filter(|_| refers);
        volume.into_iter().chain(energies).chain(reference).map(String::from).collect()
    };
    sets.into_iter().map(whole).collect()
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

/// A second start for the face level, if the Si-O-M bond is free.
/// Where that bond drives out the free oxygen, no
/// gradient shows what free oxygen could do, and a search stays in a poorer optimum.
pub(super) fn with_free_oxygen(
    base: &Energies,
    parameters: &[Parameter],
    values: &[f64],
) -> Option<Vec<f64>> {
    let is_bond = |p: &Parameter| p.part == Part::Enthalpy && p.sets_sites(base.model(), "NBO");
    let weakened =
        |(p, value): (&Parameter, &f64)| value + if is_bond(p) { WEAKER_BOND } else { 0.0 };
    (!has_orders(base) && parameters.iter().any(is_bond))
        .then(|| parameters.iter().zip(values).map(weakened).collect())
}

//! Signs of a bad fit: residuals far beyond their uncertainties, with the slip in a heading that
//! would explain them, and a melt that is no silicate.

use super::{Measurement, Quantity, predict};
use crate::Energies;
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::level::solve::State;
use crate::thermo::Structure;
use std::f64::consts::LN_10;

/// An RMS residual of this many uncertainties is no scatter.
const GROSS: f64 = 10.0;
/// In kJ/mol. No oxides mix with more, and a free reference energy could hide that in a fit.
const LARGEST_MIXING_ENERGY: f64 = 2000.0;
/// A slip is suggested if it cuts the misfit of the starting energies by this factor.
const CONVINCING: f64 = 4.0;
/// From x = 0.5 up, stoichiometry needs no free oxygen at all.
const MUCH_FREE_OXYGEN: f64 = 0.05;

fn is_energy(quantity: Quantity) -> bool {
    matches!(quantity, Quantity::GibbsMixing | Quantity::EnthalpyMixing)
}

/// What the values could be instead, and the factor that would mend them.
fn slips(quantity: Quantity) -> Vec<(&'static str, f64)> {
    match quantity {
        Quantity::Density => vec![("in g/cm³", 1e3)],
        _ if quantity.bridges().is_some() => vec![("fractions", 100.0)],
        _ if is_energy(quantity) => vec![
            ("in J/mol", 1e-3),
            ("in kJ/mol", 1e3),
            ("in kcal/mol", 4.184),
            ("in cal/mol", 4.184e-3),
            ("of the opposite sign", -1.0),
        ],
        _ => vec![("natural logarithms", 1.0 / LN_10), ("logarithms of the opposite sign", -1.0)],
    }
}

fn likely_slip(quantity: Quantity, data: &[Measurement], start: &Energies) -> Option<&'static str> {
    let expected = predict(start, data).ok()?;
    let misfit = |factor: f64| -> f64 {
        data.iter().zip(&expected).map(|(m, model)| (factor * m.value - model).abs()).sum()
    };
    let (slip, factor) =
        slips(quantity).into_iter().min_by(|a, b| misfit(a.1).total_cmp(&misfit(b.1)))?;
    (CONVINCING * misfit(factor) < misfit(1.0)).then_some(slip)
}

pub(super) fn warnings(all: &[Measurement], predictions: &[f64], start: &Energies) -> Vec<Message> {
    let complaint = |quantity: Quantity| {
        let pairs = all.iter().zip(predictions).filter(|(m, _)| m.quantity == quantity);
        let square = |m: &Measurement, model: &f64| ((model - m.value) / m.uncertainty).powi(2);
        let (data, squares): (Vec<_>, Vec<_>) =
            pairs.map(|(m, model)| (m.clone(), square(m, model))).unzip();
        let misfit = (squares.iter().sum::<f64>() / data.len().max(1) as f64).sqrt();
        let cause = if misfit > GROSS {
            format!("the misfit of {} is {misfit:.0} times its uncertainty", quantity.key())
        } else if is_energy(quantity) && data.iter().any(|m| m.value.abs() > LARGEST_MIXING_ENERGY)
        {
            format!("{} is too large for any melt", quantity.key())
        } else {
            return None;
        };
        Some(match likely_slip(quantity, &data, start) {
            Some(slip) => {
                message!(
                    "{cause}; are the values {slip}? If so, say that with ",
                    OptionName::Column
                )
            }
            None => message!("{cause}; check the column's unit, or free more parameters"),
        })
    };
    Quantity::ALL.into_iter().filter_map(complaint).collect()
}

/// Energies can fit their data and still describe no silicate.
pub(super) fn free_oxygen_warning<'a>(melts: impl Iterator<Item = &'a State>) -> Option<Message> {
    let is_network =
        |melt: &&State| melt.problem().silica_fraction().is_some_and(|x| x.to_f64() >= 0.5);
    let shares = melts.filter(is_network).filter_map(|melt| Structure::of(melt).ok());
    let most = shares.map(|structure| structure.free_oxygen).fold(0.0, f64::max);
    (most > MUCH_FREE_OXYGEN).then(|| {
        let percent = 100.0 * most;
        message!(
            "up to {percent:.0}% of the oxygen is free at x of 0.5 or more, so do not trust the \
             melt's structure; leave site.NBO and contact.FO-NBO out of ",
            OptionName::Parameters,
            " to prevent that"
        )
    })
}

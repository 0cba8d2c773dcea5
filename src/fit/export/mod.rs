//! The liquid as a CALPHAD database: a solution of associates, fitted to our G(x, T).

mod associates;
mod selection;
mod solids;
mod tdb;

use crate::base::caveat::Remarks;
use crate::base::error::{bad_input, require};
use crate::base::message::{Message, message};
use crate::base::option::{OptionName, Spelling};
use crate::problem::setting::Setting;
use crate::thermo::analyse_all;
use crate::{Error, Exact, Result};
pub(crate) use associates::Errors;
use associates::{Liquid, SILICA_RICH, Sample};
use itertools::{Itertools, iproduct};
use selection::{ACTIVITY_TOLERANCE, GIBBS_TOLERANCE, SILICA_TOLERANCE};
pub(crate) use solids::Solids;
use std::f64::consts::LN_10;

/// The steps in x and in T of the grid on which the error is measured.
const STEPS: [usize; 2] = [160, 14];
/// Of those, every other T is fitted, and one x in this many, but all near the ends of the range
/// and where the second difference of a ln a is this large.
const THINNING: usize = 4;
const SHARP_BEND: f64 = 0.05;

pub(crate) struct Export {
    pub text: String,
    /// Of x, and of T in kelvin.
    pub ranges: [[Exact; 2]; 2],
    pub associates: usize,
    /// The largest on the grid.
    pub errors: Errors,
    /// Those of every state on the grid.
    pub remarks: Remarks,
    /// Where and why it is outside the tolerances, if it is.
    pub failure: Option<Message>,
}

/// The ranges that are given, or else those of the energies' own fit.
fn ranges(setting: &Setting, given: [Option<[Exact; 2]>; 2]) -> Result<[[Exact; 2]; 2]> {
    let range = |which: usize, option: OptionName| {
        let calibrated = setting.energies.calibration().ranges[which].clone();
        let range = given[which].clone().or(calibrated).filter(|[low, high]| low < high);
        range.ok_or_else(|| {
            Error::Input(message!(
                "an export needs a range from low to high; give ",
                option,
                " LOW:HIGH"
            ))
        })
    };
    let ranges = [range(0, OptionName::X)?, range(1, OptionName::Temperature)?];
    require!(
        ranges[0][0].0 > 0 && ranges[0][1].0 < 1,
        message!(
            "the range of x must lie between the pure oxides; give ",
            OptionName::X,
            " LOW:HIGH"
        )
    );
    Ok(ranges)
}

/// The melt on the grid, with x varying fastest.
fn sampled(setting: &Setting, ranges: &[[Exact; 2]; 2]) -> Result<(Vec<Sample>, Remarks)> {
    let [xs, kelvins] = [0, 1].map(|which| {
        let ([low, high], steps) = (&ranges[which], STEPS[which]);
        (0..=steps)
            .map(|step| Exact((high.0.clone() - &low.0) * step / steps + &low.0))
            .collect_vec()
    });
    let places = iproduct!(&kelvins, &xs).map(|(kelvin, x)| (x, kelvin)).collect_vec();
    let problem = |&(x, kelvin): &(&Exact, &Exact)| {
        let mut at_point = setting.clone();
        (at_point.conditions.x, at_point.conditions.kelvin) =
            (Some(x.clone()), Some(kelvin.clone()));
        at_point.problem()?.with_level(at_point.level.narrowed(at_point.branch))
    };
    let problems = places.iter().map(problem).collect::<Result<Vec<_>>>()?;
    let (mut samples, mut remarks) = (Vec::new(), Remarks::default());
    for ((x, kelvin), analysis) in places.into_iter().zip(analyse_all(&problems, setting.branch)) {
        let place = || format!("at x = {x}, {} K", kelvin.to_f64());
        let analysis = analysis.map_err(|error| error.at(place()))?;
        if let Some(reason) = ["a_SiO2", "a_M2O"].iter().find_map(|key| analysis.withheld.get(key))
        {
            return Err(bad_input!(
                "an export needs both activities, and one is withheld: {reason}"
            ));
        }
        let sample = analysis.properties.and_then(|melt| {
            Some(Sample {
                x: x.to_f64(),
                kelvin: kelvin.to_f64(),
                potentials: [melt.log10_a_sio2? * LN_10, melt.log10_a_m2o? * LN_10].into(),
                enthalpy: melt.enthalpy_mixing_kj_mol,
            })
        });
        let lacking = || Error::NoSuchMinimum("the melt has no activities".into()).at(place());
        samples.push(sample.ok_or_else(lacking)?);
        remarks.merge(analysis.remarks);
    }
    Ok((samples, remarks))
}

/// The samples of an isotherm that are fitted.
fn thinned(isotherm: &[Sample]) -> Vec<Sample> {
    let bend = |step: usize| {
        let [before, here, after] =
            [step - 1, step, step + 1].map(|step| isotherm[step].potentials);
        (before + after - here * 2.0).amax()
    };
    let is_fitted = |step: &usize| {
        step.is_multiple_of(THINNING)
            || (*step).min(STEPS[0] - step) < THINNING
            || bend(*step) > SHARP_BEND
    };
    (0..=STEPS[0]).filter(is_fitted).map(|step| isotherm[step]).collect()
}

/// Says where the liquid misses the tolerances most, if it does, and what the samples show of the cause.
fn failure(liquid: &Liquid, samples: &[Sample]) -> Option<Message> {
    let excess = |sample: &Sample| {
        let errors = liquid.errors(sample);
        (errors.gibbs / GIBBS_TOLERANCE)
            .max(errors.activity / ACTIVITY_TOLERANCE)
            .max(errors.silica / SILICA_TOLERANCE)
    };
    let rated = samples.iter().map(|sample| (excess(sample), sample));
    let (_, worst) =
        rated.filter(|(excess, _)| *excess > 1.0).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let slope = |sample: &Sample| sample.potentials[0] - sample.potentials[1];
    let concave = samples
        .array_windows()
        .find(|[left, right]| left.x < right.x && slope(right) < slope(left));
    let cause = match concave.filter(|_| liquid.interactions.is_empty()) {
        Some([at, _]) => format!(
            "G is not convex near x = {:.3} at {:.0} K, where `phases` shows a gap, and no ideal \
             solution can follow that",
            at.x, at.kelvin
        ),
        None => {
            format!("{} associates cannot follow G over this whole range", liquid.associates.len())
        }
    };
    Some(message!(
        "the database misses the model by more than {GIBBS_TOLERANCE} kJ/mol, \
         {ACTIVITY_TOLERANCE} in log10 a, or {SILICA_TOLERANCE} in log10 a(SiO2) from x = \
         {SILICA_RICH} up, most at x = ",
        format!("{:.3}", worst.x),
        " and ",
        format!("{:.0}", worst.kelvin),
        " K: {cause}; choose a narrower ",
        OptionName::X,
        " or ",
        OptionName::Temperature
    ))
}

/// `source` names the energies, in a comment.
pub(crate) fn export(
    setting: &Setting,
    given: [Option<[Exact; 2]>; 2],
    source: &str,
    solids: &Solids,
) -> Result<Export> {
    require!(setting.model().is_binary_silicate(), "an export needs a binary silicate model");
    require!(
        setting.energies.named_modifier().is_some(),
        message!("an export needs the metal; give ", OptionName::Modifier)
    );
    let ranges = ranges(setting, given)?;
    let (samples, remarks) = sampled(setting, &ranges)?;
    let rows = samples.chunks(STEPS[0] + 1).step_by(2);
    let fitted = Vec::from_iter(rows.flat_map(thinned));
    let liquid = selection::fitted(&fitted, !setting.energies.has_excess())?;
    let mut errors =
        samples.iter().map(|sample| liquid.errors(sample)).fold(Errors::default(), Errors::max);
    if samples.iter().any(|sample| sample.enthalpy.is_nan()) {
        errors.enthalpy = f64::NAN;
    }
    let failure = failure(&liquid, &samples);
    let warnings = Vec::from_iter(
        failure.iter().chain(&remarks.warnings).map(|text| text.spelt(Spelling::Flags)),
    );
    let header =
        tdb::Header { source, setting, ranges: &ranges, errors, points: samples.len(), warnings };
    let text = tdb::text(&liquid, &header, solids);
    Ok(Export { text, ranges, associates: liquid.associates.len(), errors, remarks, failure })
}

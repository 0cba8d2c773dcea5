//! The liquid as a CALPHAD database: an ideal solution of associates, fitted to our G(x, T).

mod associates;
mod selection;
mod tdb;

pub(crate) use selection::{ACTIVITY_TOLERANCE, GIBBS_TOLERANCE};

use crate::error::{bad_input, require};
use crate::setting::Setting;
use crate::thermo::analyse_all;
use crate::{Caveat, Error, Exact, Result};
use associates::Sample;
use std::collections::BTreeSet;
use std::f64::consts::LN_10;

/// The steps in x and in T of the grid on which the error is measured.
const STEPS: [usize; 2] = [160, 14];
/// Of those, every other T is fitted, and one x in this many, but all near the ends of the range.
const THINNING: usize = 4;

pub(crate) struct Export {
    pub text: String,
    /// Of x, and of T in kelvin.
    pub ranges: [[Exact; 2]; 2],
    pub associates: usize,
    /// The largest errors on the grid: in G, and in log10 of either activity.
    pub errors: [f64; 2],
    pub caveats: BTreeSet<Caveat>,
}

impl Export {
    pub fn is_within_tolerance(&self) -> bool {
        self.errors[0] <= GIBBS_TOLERANCE && self.errors[1] <= ACTIVITY_TOLERANCE
    }
}

/// The ranges that are given, or else those of the energies' own fit.
fn ranges(setting: &Setting, given: [Option<[Exact; 2]>; 2]) -> Result<[[Exact; 2]; 2]> {
    let range = |which: usize, flag: &str| {
        let own = setting.energies.0.calibration.ranges[which].clone();
        let range = given[which].clone().or(own).filter(|[low, high]| low < high);
        range.ok_or_else(|| bad_input!("an export needs a range from low to high; give {flag}"))
    };
    let ranges = [range(0, "--x LOW:HIGH")?, range(1, "--temperature LOW:HIGH")?];
    require!(
        ranges[0][0].0 > 0 && ranges[0][1].0 < 1,
        "the range of x must lie between the pure oxides; give --x LOW:HIGH"
    );
    Ok(ranges)
}

/// The melt on the grid, with x varying fastest.
fn sampled(setting: &Setting, ranges: &[[Exact; 2]; 2]) -> Result<(Vec<Sample>, BTreeSet<Caveat>)> {
    let [xs, kelvins] = [0, 1].map(|which| {
        let [low, high] = &ranges[which];
        Vec::from_iter(
            (0..=STEPS[which])
                .map(|step| Exact((high.0.clone() - &low.0) * step / STEPS[which] + &low.0)),
        )
    });
    let places =
        Vec::from_iter(kelvins.iter().flat_map(|kelvin| xs.iter().map(move |x| (x, kelvin))));
    let problem = |&(x, kelvin): &(&Exact, &Exact)| {
        let mut own = setting.clone();
        (own.conditions.x, own.conditions.kelvin) = (Some(x.clone()), Some(kelvin.clone()));
        own.problem()?.with_level(own.level.narrowed(own.branch))
    };
    let problems = places.iter().map(problem).collect::<Result<Vec<_>>>()?;
    let (mut samples, mut caveats) = (Vec::new(), BTreeSet::new());
    for ((x, kelvin), analysis) in places.into_iter().zip(analyse_all(&problems, setting.branch)) {
        let place = || format!("at x = {x}, {} K", kelvin.to_f64());
        let analysis = analysis.map_err(|error| error.at(place()))?;
        let logs = analysis.properties.and_then(|own| Some([own.log10_a_sio2?, own.log10_a_m2o?]));
        let logs = logs
            .ok_or_else(|| Error::NoSuchMinimum("the melt has no activities".into()).at(place()))?;
        samples.push(Sample {
            x: x.to_f64(),
            kelvin: kelvin.to_f64(),
            potentials: logs.map(|log| log * LN_10).into(),
        });
        caveats.extend(analysis.caveats);
    }
    Ok((samples, caveats))
}

/// `source` names the energies, in a comment.
pub(crate) fn export(
    setting: &Setting,
    given: [Option<[Exact; 2]>; 2],
    source: &str,
) -> Result<Export> {
    require!(setting.model().is_binary_silicate(), "an export needs a binary silicate model");
    require!(setting.energies.0.modifier.is_some(), "an export needs the metal; give --modifier");
    let ranges = ranges(setting, given)?;
    let (samples, caveats) = sampled(setting, &ranges)?;
    let rows = samples.chunks(STEPS[0] + 1).step_by(2);
    let is_fitted =
        |step: &usize| step.is_multiple_of(THINNING) || (*step).min(STEPS[0] - step) < THINNING;
    let fitted = rows.flat_map(|row| (0..=STEPS[0]).filter(is_fitted).map(|step| row[step]));
    let liquid = selection::fitted(&Vec::from_iter(fitted))?;
    let (associates, errors) = (liquid.associates.len(), liquid.largest_errors(&samples));
    let header = tdb::Header { source, setting, ranges: &ranges, errors, points: samples.len() };
    Ok(Export { text: tdb::text(&liquid, &header), ranges, associates, errors, caveats })
}

//! Mistakes in the composition, the pressure, the constants and the range of θ.

use super::evidence::shown;
use super::hypothesis::Hypothesis;
use super::replay::Replay;
use crate::base::linear::dot;
use crate::validate::cause::Cause;
use crate::validate::cause::CauseKind::{Boundary, Composition, Constant, Energy, Pressure};
use crate::validate::trial::Trial;

/// The bonds to Si of an oxygen of each site class.
const SILICON_BONDS: [f64; 6] = [2.0, 2.0, 1.0, 1.0, 0.0, 0.0];
/// A limit's fit starts this far from the end of its range.
const MARGIN: f64 = 1e-6;
const CELSIUS_ZERO: f64 = 273.15;

/// The x that an answer's own site fractions have, by Eq. (128). It is NaN if they are not given.
pub(super) fn x_of_answer(trial: &Trial) -> f64 {
    let bonds = trial.answer().map_or(f64::NAN, |answer| dot(&answer.shares(), &SILICON_BONDS));
    bonds / (4.0 - bonds)
}

fn limit(start: f64, edit: fn(&mut Replay, f64), cause: fn(String) -> Cause) -> Hypothesis {
    Hypothesis::fitted(
        vec![start],
        move |replay, _, p| edit(replay, p[0]),
        move |p| cause(shown(p[0], 0.0)),
    )
}

fn limits(trials: &[&Trial]) -> Vec<Hypothesis> {
    let failing = || trials.iter().filter(|trial| !trial.passes()).map(|trial| trial.k());
    let (least_k, most_k) =
        (failing().fold(f64::INFINITY, f64::min), failing().fold(0.0, f64::max));
    vec![
        limit(
            MARGIN,
            |replay, margin| replay.theta_range = 0.5..=1.0 - margin,
            |margin| {
                Boundary.because(format!(
                    "θ is held below 1 − {margin}, but a minimum can lie at θ = 1"
                ))
            },
        ),
        limit(
            0.02,
            |replay, margin| replay.theta_range = 0.5 + margin..=1.0,
            |margin| {
                Boundary.because(format!(
                    "θ is held above 1/2 + {margin}, but a gas lies nearer to 1/2"
                ))
            },
        ),
        limit(
            MARGIN,
            |replay, margin| replay.x = replay.x.max(margin).min(1.0 - margin),
            |margin| Boundary.because(format!("x is kept {margin} away from 0 and 1")),
        ),
        limit(
            0.9 * least_k,
            |replay, most| replay.k = replay.k.min(most),
            |most| Pressure.because(format!("K is held below {most}")),
        ),
        limit(
            1.1 * most_k,
            |replay, least| replay.k = replay.k.max(least),
            |least| Pressure.because(format!("K is held above {least}")),
        ),
    ]
}

fn compositions(trials: &[&Trial]) -> Vec<Hypothesis> {
    let mirrored = Composition.because("x is taken for the M2O fraction, but it is that of SiO2");
    let mut all = vec![
        Hypothesis::new(mirrored, |replay, _| replay.x = 1.0 - replay.x),
        Hypothesis::fitted(
            vec![1.0],
            |replay, _, p| replay.x = p[0] * replay.x / (p[0] * replay.x + 1.0 - replay.x),
            |p| {
                let factor = shown(p[0], 1.0);
                Composition.because(format!(
                    "the ratio of Si to M is {factor} times that of Eqs. (128) and (129)"
                ))
            },
        ),
    ];
    // A small miss of the balance may be that of a loose tolerance.
    if let Some(far) = trials.iter().find(|trial| (x_of_answer(trial) - trial.x()).abs() > 0.01) {
        let cause = Composition.because(format!(
            "each answer is right for the x that its site fractions have, as for {} in place of {}; \
             see Eqs. (128) and (129)",
            shown(x_of_answer(far), 0.0),
            far.x()
        ));
        all.push(Hypothesis::new(cause, |replay, trial| {
            replay.x = x_of_answer(trial).clamp(0.0, 1.0)
        }));
    }
    all
}

/// Factors on K and on the energies that only problems with a temperature get.
fn unit_cause([on_k, on_energies]: [f64; 2]) -> Cause {
    let is_near =
        |factor: f64, other: f64, part: f64| (factor - other).abs() <= part * factor.abs();
    let (k, energies) = (shown(on_k, 1.0), shown(on_energies, 1.0));
    let is_slight = is_near(on_k, 1.0, 0.02) && is_near(on_energies, 1.0, 0.02);
    if !is_slight && is_near(on_energies, 1.0, 1e-6) {
        return Pressure
            .because(format!("K = PV₁/kT is multiplied by {k}; P is in Pa and V₁ in m³"));
    }
    if !is_slight && is_near(on_k, 1.0, 1e-6) {
        return Energy.because(format!("energies in kJ/mol are multiplied by {energies}"));
    }
    let constants = [
        (on_k, "Boltzmann's constant", 1.380649e-23),
        (on_energies, "the gas constant", 8.314462618),
    ];
    let wrong = constants.iter().filter(|(factor, ..)| !is_near(*factor, 1.0, 2e-8));
    let wording = |(factor, name, right): &(f64, &str, f64)| {
        format!(
            "{name} is {}, where the SI has {}",
            shown(right / factor, *right),
            shown(*right, *right)
        )
    };
    Constant.because(Vec::from_iter(wrong.map(wording)).join(", and "))
}

fn units() -> Vec<Hypothesis> {
    fn scale(replay: &mut Replay, trial: &Trial, [on_k, on_energies]: [f64; 2]) {
        if trial.question().is_physical() {
            replay.k *= on_k;
            replay.scale_energies(on_energies, |_| true);
        }
    }
    let celsius = Constant.because("273.15 is added to T, which is in kelvin already");
    vec![
        Hypothesis::fitted(
            vec![1.0; 2],
            |replay, trial, p| scale(replay, trial, [p[0], p[1]]),
            |p| unit_cause([p[0], p[1]]),
        ),
        Hypothesis::new(celsius, |replay, trial| {
            let kelvin = trial.question().get("T_K");
            scale(replay, trial, [kelvin / (kelvin + CELSIUS_ZERO); 2]);
        }),
    ]
}

pub(super) fn hypotheses(trials: &[&Trial]) -> Vec<Hypothesis> {
    let pressures = [
        limit(
            1.0,
            |replay, factor| replay.k *= factor,
            |factor| Pressure.because(format!("K is multiplied by {factor}")),
        ),
        limit(1e-2, |replay, k| replay.k = k, |k| Pressure.because(format!("K is always {k}"))),
    ];
    let mut all =
        Vec::from_iter(limits(trials).into_iter().chain(pressures).chain(compositions(trials)));
    if trials.iter().filter(|trial| !trial.passes()).all(|trial| trial.question().is_physical()) {
        all.extend(units());
    }
    all
}

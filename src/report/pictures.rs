//! The charts that the commands draw.

use super::chart::{BLACK_INK, BREAK, Chart, Mark, Series};
use crate::Model;
use crate::base::name::name_of;
use crate::fit::{Fit, Measurement};
use crate::level::solve::Phase;
use crate::model::DiagonalClass;
use crate::problem::functional::DecicRoot;
use crate::thermo::{Analysis, Isotherm, Properties, molar};
use crate::validate::reproduce::figures::{Figures, PRESSURES, TEMPERATURES};

pub(crate) const X_AXIS: &str = "x, SiO2 mole fraction";
const DENSITY_AXIS: &str = "density (g/cm³)";

/// The name of its files, its caption, and a chart.
pub(crate) type Figure = (&'static str, &'static str, Chart);

fn triangle() -> Chart {
    // θ = 1/2 and θ = 1 bound the triangle, by Eq. (110).
    let at = |theta: f64| (0.5, 1.0 - 0.5 * theta);
    let series = vec![
        Series::new("admissible", Mark::Area, 0, [at(1.0), (1.0, 1.0), at(0.5)]),
        Series::new("θ = 0.7", Mark::Line, 1, [at(0.7), (1.0, 1.0)]),
    ];
    let axes = ["D₀, probability of a vacant diagonal", "S₀, probability of a vacant site"];
    Chart::new("Admissible vacancy probabilities", axes, series)
}

fn over_theta(
    figures: &Figures,
    [title, axis]: [&str; 2],
    of: fn(&DecicRoot<f64>) -> f64,
) -> Chart {
    let curve = |(colour, k): (usize, &str)| {
        let points = figures.decic[colour].iter().map(|(theta, root)| (*theta, of(root)));
        Series::new(format!("K = {k}"), Mark::Line, colour, points)
    };
    Chart::new(title, ["θ", axis], PRESSURES.into_iter().enumerate().map(curve).collect())
}

fn sparsity(model: &Model, title: &str, test: fn(&DiagonalClass) -> bool) -> Chart {
    let classes = model.diagonal_classes().iter().filter(|class| test(class));
    let pairs =
        classes.flat_map(|class| &class.members).map(|&[near, far]| (far as f64, near as f64));
    let cells = Series::new("", Mark::Cells, BLACK_INK, pairs);
    let title = format!("{title}: {}", cells.points.len());
    let last = model.configurations().len() as f64 - 1.0;
    let axes = ["configuration at (1,1,0)", "configuration at (0,0,0)"];
    Chart { frame: vec![(0.0, 0.0), (last, last)], ..Chart::new(title, axes, vec![cells]) }
}

/// A value against x. The line breaks at minima of another kind, so that a jump is not drawn as a slope.
fn along_x(
    sweep: &[Analysis],
    phase: Phase,
    of: impl Fn(&Analysis, f64) -> Option<f64>,
) -> Vec<(f64, f64)> {
    let point = |analysis: &Analysis| {
        let x = analysis.state.problem().silica_fraction()?.to_f64();
        Some((x, of(analysis, x).filter(|_| analysis.state.phase == phase)?))
    };
    sweep.iter().map(|analysis| point(analysis).unwrap_or(BREAK)).collect()
}

fn by_phase(
    sweep: &[Analysis],
    [title, axis]: [&str; 2],
    of: fn(&Analysis, f64) -> Option<f64>,
) -> Chart {
    let mut series = Vec::new();
    for (colour, phase) in [Phase::Melt, Phase::Gas, Phase::ClosePacked].into_iter().enumerate() {
        if sweep.iter().any(|analysis| analysis.state.phase == phase) {
            series.push(Series::new(name_of(phase), Mark::Line, colour, along_x(sweep, phase, of)));
        }
    }
    Chart::new(title, [X_AXIS, axis], series)
}

/// The charts of density, activities and mixing.
fn sodium(figures: &Figures) -> [Chart; 3] {
    let [mut densities, mut activities, mut mixing] = [const { Vec::new() }; 3];
    let temperatures = TEMPERATURES.into_iter().zip(&figures.sodium).enumerate();
    let curves = |name: &'static str, first: usize, of: fn(&Properties) -> Option<f64>| {
        temperatures.clone().map(move |(colour, (kelvin, sweep))| {
            let points = along_x(sweep, Phase::Melt, |melt, _| of(melt.properties.as_ref()?));
            Series::new(format!("{name}, {kelvin} K"), Mark::Line, first + colour, points)
        })
    };
    densities.extend(curves("model", 0, |melt| Some(melt.density_g_cm3)));
    for (colour, kelvin) in TEMPERATURES.into_iter().enumerate() {
        let measured = figures.densities.iter().filter(|m| m.kelvin.to_string() == kelvin);
        let points = measured.map(|m| (m.x.to_f64(), m.value));
        densities.push(Series::new(format!("measured, {kelvin} K"), Mark::Rings, colour, points));
    }
    activities.extend(curves("Na2O", 0, |melt| melt.log10_a_m2o));
    activities.extend(curves("SiO2", TEMPERATURES.len(), |melt| melt.log10_a_sio2));
    mixing.extend(curves("model", 0, |melt| Some(melt.gibbs_mixing_kj_mol)));
    [
        Chart::new("Density of SiO2-Na2O melts at 1 atm", [X_AXIS, DENSITY_AXIS], densities),
        Chart::new("Activities in SiO2-Na2O melts", [X_AXIS, "log10 of the activity"], activities),
        Chart::new("Mixing in SiO2-Na2O melts", [X_AXIS, "ΔG (kJ per mole of oxide)"], mixing),
    ]
}

pub(crate) fn paper_figures(model: &Model, figures: &Figures) -> Vec<Figure> {
    let labels = ["Vacant diagonals", "D₀ at the minimum (probability)"];
    let diagonals = over_theta(figures, labels, |root| root.diagonal_vacancy);
    let labels = ["Vacant sites", "S₀ at the minimum (probability)"];
    let sites = over_theta(figures, labels, |root| root.site_vacancy);
    let g0 =
        over_theta(figures, ["The pressure's part of g", "ĝ₀ (kT per oxygen)"], |root| root.g0);
    let overlapping = sparsity(model, "Overlapping pairs", |class| class.overlapping);
    let labels = ["Gibbs energy of mixing", "ΔG/RT per mole of oxide"];
    let mixing = by_phase(&figures.sweep, labels, |melt, _| melt.gibbs_mixing_rt);
    let labels = ["Mass density", DENSITY_AXIS];
    let density = by_phase(&figures.sweep, labels, |melt, x| molar::density(&melt.state, x));
    let [sodium_density, activities, sodium_mixing] = sodium(figures);
    vec![
        (
            "triangle",
            "The set of (D₀, S₀), with one line of constant θ (the paper's Fig. 3).",
            triangle(),
        ),
        ("diagonal-vacancy", "D̂₀ from the decic, Eq. (120) (Fig. 4).", diagonals),
        ("site-vacancy", "Ŝ₀ from the decic, Eq. (120) (Fig. 4).", sites),
        ("g0", "ĝ₀ of Eq. (113) (Fig. 5).", g0),
        (
            "admissible-pairs",
            "The admissibility matrix (Fig. 6), in the order of “nnecvm model --json --classes”.",
            sparsity(model, "Admissible pairs", |_| true),
        ),
        ("overlapping-pairs", "The pairs that share a Si (Fig. 8).", overlapping),
        (
            "mixing",
            "The worked example's Gibbs energy of mixing. It is positive at the M2O end because dilute silica breaks Henry's law in this approximation.",
            mixing,
        ),
        ("density", "The worked example's density, for a cell of 6e-30 m³ and M = Na.", density),
        (
            "na2o-density",
            "The fitted energies na2o-melt, with densities from SciGlass (© 2019 EPAM Systems, Open Database License 1.0).",
            sodium_density,
        ),
        ("na2o-activity", "Their activities, against the pure liquid oxides.", activities),
        ("na2o-mixing", "Their Gibbs energy of mixing.", sodium_mixing),
    ]
}

/// For each quantity, the data with the model, and beside that the residuals.
pub(crate) fn fit_charts(measurements: &[Measurement], fit: &Fit) -> Vec<Chart> {
    let mut charts = Vec::new();
    for (quantity, rms) in &fit.rms {
        let pairs =
            measurements.iter().zip(&fit.predictions).filter(|(m, _)| m.quantity == *quantity);
        let series = |label: &str, mark, colour, of: fn(f64, f64) -> f64| {
            let points = pairs.clone().map(|(m, model)| (m.x.to_f64(), of(m.value, *model)));
            Series::new(label, mark, colour, points)
        };
        let measured = series("measured", Mark::Rings, 0, |data, _| data);
        let both = vec![measured, series("model", Mark::Dots, 1, |_, model| model)];
        let zero = series("", Mark::Line, BLACK_INK, |_, _| 0.0);
        let residuals = vec![zero, series("", Mark::Dots, 1, |data, model| model - data)];
        let (key, title) = (quantity.key(), format!("Residuals, RMS {rms:.3}"));
        charts.push(Chart::new("Data and model, at all temperatures", [X_AXIS, key], both));
        charts.push(Chart::new(title, [X_AXIS, &format!("model − measured, {key}")], residuals));
    }
    charts
}

/// The diagram of gaps, spinodals and branch changes. Each isotherm comes with its ordinate.
pub(crate) fn phase_diagram(axis: &str, isotherms: &[(f64, &Isotherm)]) -> Chart {
    let [mut gaps, mut false_gaps, mut spinodals, mut changes, mut plain, mut frame] =
        [const { Vec::new() }; 6];
    for &(y, isotherm) in isotherms {
        for gap in &isotherm.gaps {
            let lines = if gap.known_fault { &mut false_gaps } else { &mut gaps };
            lines.extend([(gap.x[0], y), (gap.x[1], y), BREAK]);
        }
        spinodals.extend(isotherm.spinodals.iter().map(|x| (*x, y)));
        changes.extend(isotherm.branch_changes.iter().map(|change| (change.x, y)));
        if isotherm.compositions().is_empty() {
            plain.extend([(0.0, y), (1.0, y), BREAK]);
        }
        frame.extend([(0.0, y), (1.0, y)]);
    }
    let series = vec![
        Series::new("miscibility gap", Mark::Line, 0, gaps),
        Series::new("false gap (known fault)", Mark::Line, 4, false_gaps),
        Series::new("spinodal", Mark::Rings, 1, spinodals),
        Series::new("change of branch", Mark::Dots, BLACK_INK, changes),
        Series::new("one phase at every x", Mark::Line, 2, plain),
    ];
    Chart { frame, ..Chart::new("Phase diagram", [X_AXIS, axis], series) }
}

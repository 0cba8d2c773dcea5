//! The charts that the commands draw.

use super::chart::{BLACK_INK, Chart, Mark, Series};
use crate::Model;
use crate::base::record::name_of;
use crate::fit::{Fit, Measurement};
use crate::level::solve::Phase;
use crate::model::DiagonalClass;
use crate::problem::functional::DecicRoot;
use crate::thermo::{Analysis, Isotherm, Properties, molar};
use crate::validate::reproduce::figures::{Figures, PRESSURES, Roots, TEMPERATURES};

const X_AXIS: &str = "x, SiO2 mole fraction";
const DENSITY_AXIS: &str = "density (g/cm³)";

/// A chart with the name of its files and its caption.
pub(crate) struct Figure {
    pub name: &'static str,
    pub caption: &'static str,
    pub chart: Chart,
}

fn over_theta(
    figures: &Figures,
    title: &str,
    axis: &str,
    value: fn(&DecicRoot<f64>) -> f64,
) -> Chart {
    let curve = |(colour, (k, roots)): (usize, (&str, &Roots))| {
        Series::new(
            format!("K = {k}"),
            Mark::Line,
            colour,
            roots.iter().map(|(theta, root)| (*theta, value(root))),
        )
    };
    Chart::new(
        title,
        ["θ", axis],
        PRESSURES.into_iter().zip(&figures.decic).enumerate().map(curve).collect(),
    )
}

fn triangle() -> Chart {
    // θ = 1/2 and θ = 1 bound the triangle, by Eq. (110).
    let at = |theta: f64| (0.5, 1.0 - 0.5 * theta);
    let series = vec![
        Series::new("admissible", Mark::Area, 0, [at(1.0), (1.0, 1.0), at(0.5)]),
        Series::new("θ = 0.7", Mark::Line, 1, [at(0.7), (1.0, 1.0)]),
    ];
    Chart::new(
        "Admissible vacancy probabilities",
        ["D₀, probability of a vacant diagonal", "S₀, probability of a vacant site"],
        series,
    )
}

fn sparsity(model: &Model, title: &str, test: fn(&DiagonalClass) -> bool) -> Chart {
    let pairs = model
        .diagonal_classes()
        .iter()
        .filter(|class| test(class))
        .flat_map(|class| &class.members);
    let cells = Series::new(
        "",
        Mark::Cells,
        BLACK_INK,
        pairs.map(|&[near, far]| (far as f64, near as f64)),
    );
    let title = format!("{title}: {}", cells.points.len());
    let last = model.configurations().len() as f64 - 1.0;
    let chart =
        Chart::new(title, ["configuration at (1,1,0)", "configuration at (0,0,0)"], vec![cells]);
    Chart { frame: vec![(0.0, 0.0), (last, last)], ..chart }
}

fn x_of(analysis: &Analysis) -> f64 {
    analysis.state.problem().silica_fraction().map_or(f64::NAN, |x| x.to_f64())
}

/// One curve for each kind of minimum, so that a jump is not drawn as a slope.
fn by_phase(
    sweep: &[Analysis],
    title: &str,
    axis: &str,
    value: fn(&Analysis) -> Option<f64>,
) -> Chart {
    let curve = |(colour, phase): (usize, Phase)| {
        let point = |a: &Analysis| {
            (x_of(a), value(a).filter(|_| a.state.phase == phase).unwrap_or(f64::NAN))
        };
        let occurs = sweep.iter().any(|analysis| analysis.state.phase == phase);
        occurs.then(|| Series::new(name_of(phase), Mark::Line, colour, sweep.iter().map(point)))
    };
    Chart::new(
        title,
        [X_AXIS, axis],
        [Phase::Melt, Phase::Gas, Phase::ClosePacked]
            .into_iter()
            .enumerate()
            .filter_map(curve)
            .collect(),
    )
}

fn sodium_curves(
    figures: &Figures,
    name: &str,
    value: fn(&Properties) -> Option<f64>,
) -> Vec<Series> {
    let curve = |(colour, (kelvin, sweep)): (usize, (&str, &Vec<Analysis>))| {
        let point = |a: &Analysis| {
            let melt = a.properties.as_ref().filter(|_| a.state.phase == Phase::Melt);
            (x_of(a), melt.and_then(value).unwrap_or(f64::NAN))
        };
        Series::new(format!("{name}, {kelvin} K"), Mark::Line, colour, sweep.iter().map(point))
    };
    TEMPERATURES.into_iter().zip(&figures.sodium).enumerate().map(curve).collect()
}

fn sodium_density(figures: &Figures) -> Chart {
    let mut series = sodium_curves(figures, "model", |properties| Some(properties.density_g_cm3));
    for (colour, kelvin) in TEMPERATURES.into_iter().enumerate() {
        let measured = figures.densities.iter().filter(|m| m.kelvin.to_string() == kelvin);
        series.push(Series::new(
            format!("measured, {kelvin} K"),
            Mark::Rings,
            colour,
            measured.map(|m| (m.x.to_f64(), m.value)),
        ));
    }
    Chart::new("Density of SiO2-Na2O melts at 1 atm", [X_AXIS, DENSITY_AXIS], series)
}

pub(crate) fn paper_figures(model: &Model, figures: &Figures) -> Vec<Figure> {
    let mut activities = sodium_curves(figures, "Na2O", |properties| properties.log10_a_m2o);
    activities.extend(
        sodium_curves(figures, "SiO2", |p| p.log10_a_sio2)
            .into_iter()
            .map(|s| Series { colour: s.colour + 3, ..s }),
    );
    let mixing = sodium_curves(figures, "model", |properties| Some(properties.gibbs_mixing_kj_mol));
    let all = [
        (
            "triangle",
            "The set of (D₀, S₀), with one line of constant θ (the paper's Fig. 3).",
            triangle(),
        ),
        (
            "diagonal-vacancy",
            "D̂₀ from the decic, Eq. (120) (Fig. 4).",
            over_theta(figures, "Vacant diagonals", "D₀ at the minimum (probability)", |root| {
                root.diagonal_vacancy
            }),
        ),
        (
            "site-vacancy",
            "Ŝ₀ from the decic, Eq. (120) (Fig. 4).",
            over_theta(figures, "Vacant sites", "S₀ at the minimum (probability)", |root| {
                root.site_vacancy
            }),
        ),
        (
            "g0",
            "ĝ₀ of Eq. (113) (Fig. 5).",
            over_theta(figures, "The pressure's part of g", "ĝ₀ (kT per oxygen)", |root| {
                root.g0
            }),
        ),
        (
            "admissible-pairs",
            "The admissibility matrix (Fig. 6), in the order of “nnecvm model --json --classes”.",
            sparsity(model, "Admissible pairs", |_| true),
        ),
        (
            "overlapping-pairs",
            "The pairs that share a Si (Fig. 8).",
            sparsity(model, "Overlapping pairs", |class| class.overlapping),
        ),
        (
            "mixing",
            "The worked example's Gibbs energy of mixing. It is positive at the M2O end because dilute silica breaks Henry's law in this approximation.",
            by_phase(
                &figures.sweep,
                "Gibbs energy of mixing",
                "ΔG/RT per mole of oxide",
                |analysis| analysis.gibbs_mixing_rt,
            ),
        ),
        (
            "density",
            "The worked example's density, for a cell of 6e-30 m³ and M = Na.",
            by_phase(&figures.sweep, "Mass density", DENSITY_AXIS, |analysis| {
                molar::density(&analysis.state, x_of(analysis))
            }),
        ),
        (
            "na2o-density",
            "The fitted Na2O energies, with densities from SciGlass (© 2019 EPAM Systems, Open Database License 1.0). Here and below, a curve ends where close packing falls below the melt.",
            sodium_density(figures),
        ),
        (
            "na2o-activity",
            "Their activities, against the pure liquid oxides.",
            Chart::new(
                "Activities in SiO2-Na2O melts",
                [X_AXIS, "log10 of the activity"],
                activities,
            ),
        ),
        (
            "na2o-mixing",
            "Their Gibbs energy of mixing.",
            Chart::new("Mixing in SiO2-Na2O melts", [X_AXIS, "ΔG (kJ per mole of oxide)"], mixing),
        ),
    ];
    all.map(|(name, caption, chart)| Figure { name, caption, chart }).into()
}

/// For each quantity, the data with the model, and beside that the residuals.
pub(crate) fn fit_charts(measurements: &[Measurement], fit: &Fit) -> Vec<Chart> {
    let charts = |quantity: &crate::fit::Quantity| {
        let pairs =
            || measurements.iter().zip(&fit.predictions).filter(|(m, _)| m.quantity == *quantity);
        let points = |value: fn(f64, f64) -> f64| {
            pairs().map(move |(m, model)| (m.x.to_f64(), value(m.value, *model)))
        };
        let both = vec![
            Series::new("measured", Mark::Rings, 0, points(|data, _| data)),
            Series::new("model", Mark::Dots, 1, points(|_, model| model)),
        ];
        let zero = Series::new("", Mark::Line, BLACK_INK, points(|_, _| 0.0));
        let residuals =
            vec![zero, Series::new("", Mark::Dots, 1, points(|data, model| model - data))];
        let title = format!("Residuals, RMS {:.3}", fit.rms[quantity]);
        [
            Chart::new("Data and model, at all temperatures", [X_AXIS, quantity.key()], both),
            Chart::new(
                title,
                [X_AXIS, &format!("model − measured, {}", quantity.key())],
                residuals,
            ),
        ]
    };
    fit.rms.keys().flat_map(charts).collect()
}

/// The diagram of gaps, spinodals and branch changes. Each isotherm comes with its ordinate.
pub(crate) fn phase_diagram(axis: &str, isotherms: &[(f64, &Isotherm)]) -> Chart {
    let gaps = |fault: bool| {
        let tie_lines = isotherms.iter().flat_map(move |(y, isotherm)| {
            let gaps = isotherm.gaps.iter().filter(move |gap| gap.known_fault == fault);
            gaps.flat_map(|gap| [(gap.x[0], *y), (gap.x[1], *y), (f64::NAN, f64::NAN)])
        });
        tie_lines.collect::<Vec<_>>()
    };
    let spinodals =
        isotherms.iter().flat_map(|(y, isotherm)| isotherm.spinodals.iter().map(|x| (*x, *y)));
    let changes = isotherms
        .iter()
        .flat_map(|(y, isotherm)| isotherm.branch_changes.iter().map(|change| (change.x, *y)));
    let featureless = isotherms.iter().filter(|(_, isotherm)| isotherm.compositions().is_empty());
    let frame = isotherms.iter().flat_map(|(y, _)| [(0.0, *y), (1.0, *y)]).collect();
    let series = vec![
        Series::new("miscibility gap", Mark::Line, 0, gaps(false)),
        Series::new("false gap (known fault)", Mark::Line, 4, gaps(true)),
        Series::new("spinodal", Mark::Rings, 1, spinodals),
        Series::new("change of branch", Mark::Dots, BLACK_INK, changes),
        Series::new(
            "one phase at every x",
            Mark::Line,
            2,
            featureless.flat_map(|(y, _)| [(0.0, *y), (1.0, *y), (f64::NAN, f64::NAN)]),
        ),
    ];
    Chart { frame, ..Chart::new("Phase diagram", [X_AXIS, axis], series) }
}

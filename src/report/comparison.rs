//! The levels beside the simulation, as rows and as charts.

use super::chart::{BLACK_INK, Chart, Mark, Series};
use super::result::cell;
use super::text::{row, significant};
use crate::validate::compare::{Compared, Comparison, LevelResult};
use itertools::{Itertools, iproduct};

type Quantity = fn(Compared) -> Option<f64>;

const QUANTITIES: [(&str, Quantity); 3] = [
    ("g", |values| values.g),
    ("occupancy", |values| values.occupancy),
    ("energy", |values| values.energy),
];

const PRESSURE: (&str, Quantity) = ("k", |values| values.k);

/// What a level is judged by: K at given potentials, and else g.
fn potential_of(points: &[Comparison]) -> (&'static str, Quantity) {
    if points[0].is_at_potentials() { PRESSURE } else { QUANTITIES[0] }
}

/// The header, and a row for each level at each point.
fn rows(
    points: &[Comparison],
    columns: Vec<String>,
    input: fn(f64) -> String,
    cells: impl Fn(&LevelResult) -> Vec<String>,
) -> Vec<Vec<String>> {
    let mut rows =
        vec![points[0].inputs.keys().cloned().chain(["level".into()]).chain(columns).collect()];
    for point in points {
        for (name, level) in &point.levels {
            let inputs = point.inputs.values().copied().map(input);
            rows.push(inputs.chain([name.clone()]).chain(cells(level)).collect());
        }
    }
    rows
}

pub(crate) fn csv_rows(points: &[Comparison]) -> Vec<Vec<String>> {
    let pressure = points[0].is_at_potentials().then_some(PRESSURE);
    let quantities = pressure.into_iter().chain(QUANTITIES).collect_vec();
    let names = quantities.iter().map(|(name, _)| *name).chain(["Q0", "Q1", "Q2", "Q3", "Q4"]);
    let columns = iproduct!(names, ["", "_error", "_standard_error"]).map(|(a, b)| [a, b].concat());
    let cells = |level: &LevelResult| {
        let parts = [level.values(), level.errors(), level.standard_errors()];
        let plain = quantities.iter().flat_map(|(_, of)| parts.map(of));
        let tetrahedra = (0..5).flat_map(|n| parts.map(|part| Some(part.qn?[n])));
        let numbers = plain.chain(tetrahedra).map(|number| cell(&number.into()));
        numbers.chain([level.reason().unwrap_or_default().to_string()]).collect()
    };
    rows(points, columns.chain(["reason".into()]).collect(), |input| cell(&input.into()), cells)
}

pub(crate) fn readable_rows(points: &[Comparison]) -> Vec<Vec<String>> {
    let ((name, main), [_, (_, occupancy), _]) = (potential_of(points), QUANTITIES);
    let cells = |level: &LevelResult| {
        let value = |of: Quantity| of(level.values()).map_or("-".into(), |x| significant(x, 5));
        let error = |of: Quantity| match (of(level.errors()), of(level.standard_errors())) {
            (Some(error), _) if error > 0.0 => format!("+{}", significant(error, 3)),
            (Some(error), _) => significant(error, 3),
            (_, Some(error)) => format!("±{}", significant(error, 2)),
            _ => "-".into(),
        };
        let qn = level.values().qn.iter().flatten().map(|share| format!("{share:.3}")).join(" ");
        vec![value(main), error(main), value(occupancy), error(occupancy), qn]
    };
    let columns = row![name, "error", "occupancy", "error", "Q0 to Q4"];
    // The results belong to the input's every digit.
    rows(points, columns, |input| significant(input, 12), cells)
}

/// One quantity or, if `as_error`, its difference from the simulation. The bars span two
/// standard errors each way.
fn series(of: Quantity, as_error: bool, places: &[f64], points: &[Comparison]) -> Vec<Series> {
    let number = |values: Compared| of(values).unwrap_or(f64::NAN);
    let mut series = Vec::new();
    for (colour, (name, first)) in points[0].levels.iter().enumerate() {
        let results = || places.iter().copied().zip(points.iter().map(|point| &point.levels[name]));
        if let LevelResult::Simulated(_) = first {
            let centre =
                |run: &LevelResult| number(run.values()) * if as_error { 0.0 } else { 1.0 };
            let bars = results().flat_map(|(place, run)| {
                [-2.0, 2.0].map(|side| (place, centre(run) + side * number(run.standard_errors())))
            });
            let centres = results().map(|(place, run)| (place, centre(run)));
            series.push(Series::new("", Mark::Bars, BLACK_INK, bars));
            series.push(Series::new("simulation, ±2σ", Mark::Dots, BLACK_INK, centres));
            continue;
        }
        let shown = if as_error { LevelResult::errors } else { LevelResult::values };
        let values = results().map(|(place, level)| (place, number(shown(level))));
        let line = Series::new(name, Mark::Line, colour, values);
        if line.points.iter().any(|point| point.1.is_finite()) {
            series.push(line);
        }
    }
    series
}

pub(crate) fn charts(axis: &str, places: &[f64], points: &[Comparison]) -> [Chart; 3] {
    let ((_, main), [_, (_, occupancy), _]) = (potential_of(points), QUANTITIES);
    let [title, up, of_error] = match points[0].is_at_potentials() {
        true => ["The pressure", "K = ln Z for each site", "K less the simulated K"],
        false => ["The Gibbs energy", "g (kT per central atom)", "g less the simulated g (kT)"],
    };
    [
        (title, up, main, false),
        ("Its error", of_error, main, true),
        ("The occupancy", "occupied part of the sites", occupancy, false),
    ]
    .map(|(title, up, of, as_error)| {
        Chart::new(title, [axis, up], series(of, as_error, places, points))
    })
}

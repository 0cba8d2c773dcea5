//! The levels beside the simulation, as rows and as charts.

use super::chart::{BLACK_INK, Chart, Mark, Series};
use super::text::{cell, significant};
use crate::thermo::record::Record;
use crate::validate::compare::{COMPARED, SIMULATION};
use serde_json::Value;

fn inputs(point: &Record) -> impl Iterator<Item = (&String, &Value)> {
    point.iter().filter(|(key, _)| *key != "levels")
}

fn levels(point: &Record) -> impl Iterator<Item = (&String, &Value)> {
    point["levels"].as_object().into_iter().flatten()
}

/// A level's difference from the simulation, or the simulation's own standard error.
fn errors<'a>(name: &str, level: &'a Value) -> &'a Value {
    &level[if name == SIMULATION { "standard_errors" } else { "errors" }]
}

/// The header, and a row for each level at each point.
fn rows(
    points: &[Record],
    columns: &[String],
    input: fn(&Value) -> String,
    cells: impl Fn(&str, &Value) -> Vec<String>,
) -> Vec<Vec<String>> {
    let header = inputs(&points[0])
        .map(|(key, _)| key.clone())
        .chain(["level".into()])
        .chain(columns.iter().cloned());
    let mut rows = vec![header.collect()];
    for (point, (name, level)) in
        points.iter().flat_map(|point| levels(point).map(move |level| (point, level)))
    {
        rows.push(
            inputs(point)
                .map(|(_, value)| input(value))
                .chain([name.clone()])
                .chain(cells(name, level))
                .collect(),
        );
    }
    rows
}

pub(crate) fn csv_rows(points: &[Record]) -> Vec<Vec<String>> {
    let quantities = COMPARED.map(String::from).into_iter().chain((0..5).map(|n| format!("Q{n}")));
    let mut columns: Vec<String> = quantities
        .flat_map(|name| ["", "_error", "_standard_error"].map(|suffix| format!("{name}{suffix}")))
        .collect();
    columns.push("reason".into());
    rows(points, &columns, cell, |_, level| {
        let parts = [level, &level["errors"], &level["standard_errors"]];
        let plain = COMPARED.into_iter().flat_map(|key| parts.map(|part| cell(&part[key])));
        let tetrahedra = (0..5).flat_map(|n| parts.map(|part| cell(&part["qn"][n])));
        plain.chain(tetrahedra).chain([cell(&level["reason"])]).collect()
    })
}

pub(crate) fn readable_rows(points: &[Record]) -> Vec<Vec<String>> {
    let shown: fn(&Value) -> String =
        |value| value.as_f64().map_or("-".into(), |number| significant(number, 5));
    let columns = ["g", "error", "occupancy", "error", "Q0 to Q4"].map(String::from);
    // The results belong to the input's every digit.
    let input = |value: &Value| value.as_f64().map_or("-".into(), |number| significant(number, 12));
    rows(points, &columns, input, |name, level| {
        let error = |key: &str| match errors(name, level)[key].as_f64() {
            Some(error) if name == SIMULATION => format!("±{}", significant(error, 2)),
            Some(error) => {
                format!("{}{}", if error > 0.0 { "+" } else { "" }, significant(error, 3))
            }
            None => "-".into(),
        };
        let tetrahedra =
            (0..5).filter_map(|n| level["qn"][n].as_f64()).map(|share| format!("{share:.3}"));
        vec![
            shown(&level["g"]),
            error("g"),
            shown(&level["occupancy"]),
            error("occupancy"),
            Vec::from_iter(tetrahedra).join(" "),
        ]
    })
}

/// One quantity or, if `as_error`, its difference from the simulation. The bars span two
/// standard errors each way.
pub(crate) fn chart(
    [title, across, up]: [&str; 3],
    key: &str,
    as_error: bool,
    places: &[f64],
    points: &[Record],
) -> Chart {
    let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
    let mut series = Vec::new();
    for (colour, (name, _)) in levels(&points[0]).enumerate() {
        let own =
            || places.iter().zip(points).map(|(place, point)| (*place, &point["levels"][name]));
        if name != SIMULATION {
            let values = own().map(|(place, level)| {
                (place, number(&if as_error { &level["errors"] } else { level }[key]))
            });
            series.extend(
                Some(Series::new(name, Mark::Line, colour, values))
                    .filter(|series| series.points.iter().any(|point| point.1.is_finite())),
            );
            continue;
        }
        let centre = |level: &Value| number(&level[key]) * if as_error { 0.0 } else { 1.0 };
        let bars = own().flat_map(|(place, level)| {
            [-2.0, 2.0]
                .map(|side| (place, centre(level) + side * number(&level["standard_errors"][key])))
        });
        series.push(Series::new("", Mark::Bars, BLACK_INK, bars));
        series.push(Series::new(
            "simulation, ±2σ",
            Mark::Dots,
            BLACK_INK,
            own().map(|(place, level)| (place, centre(level))),
        ));
    }
    Chart::new(title, [across, up], series)
}

pub(crate) fn charts(axis: &str, places: &[f64], points: &[Record]) -> Vec<Chart> {
    vec![
        chart(["The Gibbs energy", axis, "g (kT per central atom)"], "g", false, places, points),
        chart(["Its error", axis, "g less the simulated g (kT)"], "g", true, places, points),
        chart(
            ["The occupancy", axis, "occupied part of the sites"],
            "occupancy",
            false,
            places,
            points,
        ),
    ]
}

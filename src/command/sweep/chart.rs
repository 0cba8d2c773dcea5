//! The picture of a sweep.

use crate::Result;
use crate::base::error::{bad_input, require, unknown};
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::command::options::grid::Grid;
use crate::report::chart::{Chart, Mark, Series};
use crate::report::text;
use crate::table::columns::Vocabulary;
use crate::thermo::columns;

const MOST_CURVES: usize = 14;

/// The output columns that these properties name, or the usual one.
pub(super) fn plotted_columns(
    properties: &[String],
    grid: &Grid,
    outputs: &[String],
) -> Result<Vec<String>> {
    let ranges = grid.ranges();
    require!(
        !ranges.is_empty(),
        message!("a plot needs a range, as in ", OptionName::X, " 0:1:101")
    );
    require!(
        grid.count / ranges[0].count() <= MOST_CURVES,
        "a plot has room for {MOST_CURVES} curves; shorten the other ranges"
    );
    let numeric =
        || outputs.iter().filter(|column| !columns::TEXT_COLUMNS.contains(&column.as_str()));
    let vocabulary = Vocabulary::new(Some(grid.base.model()), &[]);
    let key = |name: &str| vocabulary.parse(name)?.as_result()?.own_key();
    let find = |name: &str| numeric().find(|column| Some(*column) == key(name).as_ref()).cloned();
    if properties.is_empty() {
        let usual = ["k", "gibbs_mixing_kJ_mol", "gibbs_mixing_RT", "g"];
        return Ok(Vec::from_iter(usual.into_iter().find_map(find)));
    }
    let needs_temperature =
        |key: &String| columns::PHYSICAL_COLUMNS.contains(&&**key) && !outputs.contains(key);
    let missing = |name: &str| match key(name).filter(needs_temperature) {
        Some(key) => bad_input!("the property `{key}` needs a temperature, and a binary silicate"),
        None => unknown("property", name, numeric()),
    };
    properties.iter().map(|name| find(name).ok_or_else(|| missing(name))).collect()
}

/// One standard deviation to either side, for each run of points that have one.
fn bands(abscissas: &[f64], values: &[[f64; 2]], colour: usize) -> Vec<Series> {
    let points = Vec::from_iter(abscissas.iter().zip(values));
    let runs = points.split(|(_, [value, deviation])| !(value + deviation).is_finite());
    let band = |run: &[(&f64, &[f64; 2])]| {
        let side = |sign: f64| {
            run.iter().map(move |(x, [value, deviation])| (**x, value + sign * deviation))
        };
        Series::new("", Mark::Area, colour, side(1.0).chain(side(-1.0).rev()))
    };
    runs.filter(|run| run.len() > 1).map(band).collect()
}

/// `values` holds one property and its standard deviation, at every point of the grid.
pub(super) fn chart(grid: &Grid, column: &str, values: &[[f64; 2]]) -> Result<Chart> {
    let ranges = grid.ranges();
    let (axis, abscissas) = ranges[0].abscissas();
    let mut series = Vec::new();
    for (curve, values) in values.chunks(abscissas.len()).enumerate() {
        let (mut rest, mut labels) = (curve, Vec::new());
        for axis in &ranges[1..] {
            let value = text::significant(axis.value(rest % axis.count())?.to_f64(), 6);
            labels.push(format!("{} = {value}", axis.variable.column()));
            rest /= axis.count();
        }
        series.extend(bands(&abscissas, values, curve));
        let points = abscissas.iter().copied().zip(values.iter().map(|[value, _]| *value));
        series.push(Series::new(labels.join(", "), Mark::Line, curve, points));
    }
    let unit = match column {
        "g" | "energy" => " (kT per central atom)",
        "entropy" => " (k per central atom)",
        _ if series.iter().any(|series| series.mark == Mark::Area) => ", ± 1 standard deviation",
        _ => "",
    };
    let title = format!("{}: {column}", grid.base.model().name());
    Ok(Chart::new(title, [&axis, &format!("{column}{unit}")], series))
}

//! Two-dimensional charts as SVG, and their data as CSV.

use super::result::csv;
use super::text::{printable, significant};
use itertools::Itertools;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::ops::Range;

const PLOT_SIZE: (u32, u32) = (640, 440);
const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which people with any common colour blindness can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
pub(crate) const BLACK_INK: usize = 6;
/// Between two points of a line, it lifts the pen.
pub(crate) const BREAK: (f64, f64) = (f64::NAN, f64::NAN);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mark {
    /// Broken wherever a value is not finite.
    Line,
    Dots,
    Rings,
    /// Error bars, each between two successive points.
    Bars,
    /// A filled polygon.
    Area,
    /// Unit squares, as in a sparsity pattern.
    Cells,
}

pub(crate) struct Series {
    /// Left out of the legend if empty.
    pub label: String,
    pub mark: Mark,
    pub colour: usize,
    pub points: Vec<(f64, f64)>,
}

impl Series {
    pub fn new(
        label: impl Into<String>,
        mark: Mark,
        colour: usize,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self { label: label.into(), mark, colour, points: points.into_iter().collect() }
    }
}

pub(crate) struct Chart {
    pub title: String,
    /// Horizontal and vertical, each with its unit.
    pub axes: [String; 2],
    pub series: Vec<Series>,
    /// Points that the axes must reach, whatever the data.
    pub frame: Vec<(f64, f64)>,
}

fn is_drawable(point: &(f64, f64)) -> bool {
    point.0.abs() < 1e300 && point.1.abs() < 1e300
}

fn padded(values: impl Iterator<Item = f64>) -> Range<f64> {
    let Some((low, high)) = values.minmax().into_option() else { return 0.0..1.0 };
    let size = low.abs().max(high.abs());
    let margin = if high - low > 1e-5 * size.max(1e-280) {
        0.03 * (high - low)
    } else if size > 1e-280 {
        0.01 * size
    } else {
        1.0
    };
    low - margin..high + margin
}

/// An axis in the numbers that plotters is given. It takes a range below `f64::EPSILON` for a
/// point, so a small one is magnified.
struct Axis {
    range: Range<f64>,
    magnification: f64,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>) -> Self {
        let Range { start, end } = padded(values);
        let decades = -(end - start).log10().floor();
        let magnification = if decades > 6.0 { 10f64.powf(decades) } else { 1.0 };
        Self { range: start * magnification..end * magnification, magnification }
    }

    /// The ticks are sums of steps, so the one at zero may be a rounding error.
    fn tick(&self, place: f64) -> String {
        let is_zero = place.abs() < 1e-9 * (self.range.end - self.range.start);
        significant(if is_zero { 0.0 } else { place / self.magnification }, 7)
    }
}

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

impl Chart {
    pub fn new(title: impl Into<String>, axes: [&str; 2], series: Vec<Series>) -> Self {
        Self { title: title.into(), axes: axes.map(String::from), series, frame: Vec::new() }
    }

    fn labelled(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| !series.label.is_empty() && !series.points.is_empty())
    }

    fn draw_plot(&self, area: &DrawingArea<SVGBackend, Shift>) -> Drawn {
        let all = self.series.iter().flat_map(|series| &series.points).chain(&self.frame);
        let points = all.filter(|point| is_drawable(point));
        let is_matrix = self.series.iter().any(|series| series.mark == Mark::Cells);
        // A matrix has its first row at the top.
        let sign = if is_matrix { -1.0 } else { 1.0 };
        let across = Axis::new(points.clone().map(|point| point.0));
        let up = Axis::new(points.map(|point| sign * point.1));
        let mut plot = ChartBuilder::on(area)
            .caption(printable(&self.title), (FONT, 19))
            .margin(12)
            .margin_right(if is_matrix { 200 } else { 16 })
            .x_label_area_size(48)
            .y_label_area_size(78)
            .build_cartesian_2d(across.range.clone(), up.range.clone())?;
        plot.configure_mesh()
            .x_desc(printable(&self.axes[0]))
            .y_desc(printable(&self.axes[1]))
            .x_labels(8)
            .y_labels(8)
            .x_label_formatter(&|x| across.tick(*x))
            .y_label_formatter(&|y| up.tick(sign * y))
            .label_style((FONT, 15))
            .axis_desc_style((FONT, 17))
            .max_light_lines(0)
            .bold_line_style(RGBColor(228, 228, 228))
            .draw()?;
        for Series { mark, colour, points, .. } in &self.series {
            let magnified = |(x, y): &(f64, f64)| (x * across.magnification, y * up.magnification);
            let points: Vec<(f64, f64)> = points.iter().map(magnified).collect();
            let colour = COLOURS[colour % COLOURS.len()];
            let (fill, thin) = (colour.filled(), colour.stroke_width(1));
            let drawable = points.iter().copied().filter(is_drawable);
            let runs = points.split(|point| !is_drawable(point));
            let bar = |((x, low), (_, high))| {
                ErrorBar::new_vertical(x, low, (low + high) / 2.0, high, thin, 8)
            };
            let cell = |(x, y)| Rectangle::new([(x - 0.5, 0.5 - y), (x + 0.5, -0.5 - y)], fill);
            match mark {
                Mark::Line => {
                    let lone = runs.clone().filter(|run| run.len() == 1);
                    plot.draw_series(lone.map(|run| Circle::new(run[0], 2, fill)))?;
                    plot.draw_series(runs.map(|run| PathElement::new(run, colour.stroke_width(2))))
                }
                Mark::Dots => plot.draw_series(drawable.map(|at| Circle::new(at, 3, fill))),
                Mark::Rings => plot.draw_series(drawable.map(|at| Circle::new(at, 4, thin))),
                Mark::Bars => {
                    let ends = points.iter().copied().tuples();
                    plot.draw_series(
                        ends.filter(|(a, b)| is_drawable(a) && is_drawable(b)).map(bar),
                    )
                }
                Mark::Area => {
                    plot.draw_series([Polygon::new(drawable.collect_vec(), colour.mix(0.25))])
                }
                Mark::Cells => plot.draw_series(drawable.map(cell)),
            }?;
        }
        Ok(())
    }

    /// The legend stands beside the plot, where it hides no data.
    fn draw_legend(&self, area: &DrawingArea<SVGBackend, Shift>) -> Drawn {
        for (series, line) in self.labelled().zip(0..) {
            let (colour, y) = (COLOURS[series.colour % COLOURS.len()], 56 + 22 * line);
            match series.mark {
                Mark::Line | Mark::Bars => {
                    area.draw(&PathElement::new([(0, y), (20, y)], colour.stroke_width(2)))?
                }
                Mark::Dots => area.draw(&Circle::new((10, y), 3, colour.filled()))?,
                Mark::Rings => area.draw(&Circle::new((10, y), 4, colour.stroke_width(1)))?,
                Mark::Area | Mark::Cells => area
                    .draw(&Rectangle::new([(0, y - 6), (20, y + 6)], colour.mix(0.25).filled()))?,
            }
            area.draw(&Text::new(printable(&series.label), (26, y - 6), (FONT, 15)))?;
        }
        Ok(())
    }

    pub fn csv(&self) -> String {
        let mut rows = vec![vec!["series".into(), self.axes[0].clone(), self.axes[1].clone()]];
        for Series { label, points, .. } in &self.series {
            let row = |(x, y): &(f64, f64)| vec![label.clone(), format!("{x:?}"), format!("{y:?}")];
            rows.extend(points.iter().filter(|point| is_drawable(point)).map(row));
        }
        csv(rows)
    }
}

/// The charts in one picture, this many to a row.
pub(crate) fn svg(charts: &[Chart], columns: usize) -> String {
    let longest =
        charts.iter().flat_map(Chart::labelled).map(|series| series.label.chars().count()).max();
    let legend = longest.map_or(0, |characters| 40 + 7 * characters.min(60) as u32);
    let rows = charts.len().div_ceil(columns);
    let mut text = String::new();
    let mut draw = || -> Drawn {
        let size = ((PLOT_SIZE.0 + legend) * columns as u32, PLOT_SIZE.1 * rows as u32);
        let picture = SVGBackend::with_string(&mut text, size).into_drawing_area();
        picture.fill(&WHITE)?;
        for (chart, area) in charts.iter().zip(picture.split_evenly((rows, columns))) {
            let (plot, side) = area.split_horizontally(PLOT_SIZE.0);
            chart.draw_plot(&plot)?;
            chart.draw_legend(&side)?;
        }
        picture.present()
    };
    draw().expect("drawing to memory cannot fail");
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tiny_range_gets_its_ticks() {
        let series = Series::new("", Mark::Line, 0, [(1e-30, 1e-20), (9e-30, 5e-20)]);
        let picture = svg(&[Chart::new("", ["x", "y"], vec![series])], 1);
        assert!(["2e-20", "4e-20", "2e-30", "8e-30"].iter().all(|tick| picture.contains(tick)));
    }

    #[test]
    fn the_tick_at_zero_reads_zero() {
        let series = Series::new("", Mark::Line, 0, [(0.0, -0.3), (1.0, 0.33)]);
        let picture = svg(&[Chart::new("", ["x", "y"], vec![series])], 1);
        assert!(picture.contains("-0.2") && !picture.contains("e-1"));
    }
}

//! Penalties that keep a melt sound between its measurements, and in a margin around them.
//!
//! The best fits press against the end of the disordered branch, where the compressibility
//! diverges. So a bound on that, over a grid, keeps the melt well inside the branch. Two more
//! hold it below the ordered branch, and make it expand when it is heated. An excess Gibbs energy
//! can hide a wrong structure from the activities, so it brings two bounds on the structure.

use super::critical::CriticalPoint;
use super::data::{Measurement, Quantity};
use super::local::{Jet, Local, jet};
use super::parameter::{Parameter, Part};
use super::prediction::{Place, melt, posed, solved};
use crate::level::solve::{Solution, follow, solve};
use crate::{Branch, Energies, Exact, Problem, Result};
use itertools::{Itertools, iproduct};
use rayon::prelude::*;
use std::ops::RangeInclusive;

/// How far the grid reaches beyond the data: in x, and as factors on T.
const X_MARGIN: f64 = 0.15;
const T_MARGINS: [f64; 2] = [0.9, 1.2];
/// Below the orthosilicate a melt is another substance, so the margin ends there.
const ORTHOSILICATE: f64 = 0.34;
const X_POINTS: usize = 6;
const T_POINTS: usize = 3;
/// The largest −∂ ln v/∂K, and the excess that costs as much as a measurement's uncertainty.
const SOFTEST: f64 = 3.0;
const SOFTNESS_SCALE: f64 = 0.2;
/// The same for the thermal expansion, in 1/K. Alkali silicates have 2e-5 to 2e-4.
const EXPANSIONS: RangeInclusive<f64> = 1.5e-5..=2.2e-4;
const EXPANSION_SCALE: f64 = 3e-6;
/// The melt is held this far below the ordered branch, in kT per oxygen.
const BELOW_ORDERED: f64 = 0.02;
const ORDER_SCALE: f64 = 0.01;
/// The share of free oxygen at the metasilicate, which stoichiometry does not need.
const FREE_OXYGEN: RangeInclusive<f64> = 0.0..=0.015;
const FREE_OXYGEN_SCALE: f64 = 0.001;
/// In g/cm³. Fused silica has 2.20, and hardly expands.
const SILICA_DENSITIES: RangeInclusive<f64> = 2.165..=2.235;
const SILICA_SCALE: f64 = 0.003;
/// The steps of the two difference quotients, in K = PV/kT and in kelvin.
const K_STEP: f64 = 1e-3;
const T_STEP: i32 = 1;
/// The residual of a point that has no melt. It has no gradient, but refuses a step that loses one.
const LOST: f64 = 30.0;

#[derive(Clone, Copy, PartialEq)]
enum Bound {
    Softness,
    Expansion,
    Order,
    FreeOxygen,
    Silica,
}

#[derive(Default)]
pub(super) struct Margin {
    points: Vec<(Place, Bound)>,
    pub critical_point: Option<CriticalPoint>,
}

/// By point of the margin. The residuals of a critical point follow.
#[derive(Default)]
pub(super) struct Penalties {
    solutions: Vec<Option<Solution>>,
    pub residuals: Vec<Jet>,
}

impl Penalties {
    /// The points at which the branch has no minimum.
    pub fn lost(&self) -> usize {
        self.solutions.iter().filter(|solution| solution.is_none()).count()
    }
}

fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, 0.0], |[low, high], value| [low.min(value), high.max(value)])
}

/// Even steps, rounded to short numbers.
fn steps([low, high]: [f64; 2], count: usize) -> Result<Vec<Exact>> {
    let at = |step: usize| {
        format!("{:.3}", low + (high - low) * step as f64 / (count - 1) as f64).parse()
    };
    (0..count).map(at).dedup().collect()
}

/// How far a value lies outside a range.
fn beyond(value: Jet, range: RangeInclusive<f64>) -> Jet {
    let distance = value[0] - value[0].clamp(*range.start(), *range.end());
    jet(distance, value.iter().skip(1).map(|rate| if distance == 0.0 { 0.0 } else { *rate }))
}

impl Margin {
    /// A fit whose parameters the user chose may lack the freedom to meet more than the first bound.
    pub fn new(measurements: &[Measurement], chosen: &[String]) -> Result<Self> {
        let frees_excess = chosen.iter().any(|name| name.trim().starts_with("excess."));
        let mut margin = Self::default();
        let all = || measurements.iter();
        let (lowest, highest) = (all().map(|m| &m.pascal).min(), all().map(|m| &m.pascal).max());
        let pressures = Vec::from_iter([lowest, highest].into_iter().flatten().dedup());

        let [low, high] = extent(all().map(|m| m.x.to_f64()));
        let xs = [(low - X_MARGIN).max(ORTHOSILICATE.min(0.95 * low)), (high + X_MARGIN).min(1.0)];
        let [cold, hot] = extent(all().map(|m| m.kelvin.to_f64()));
        let kelvins = [cold * T_MARGINS[0], hot * T_MARGINS[1]];
        margin.add_grid(xs, kelvins, &pressures, Bound::Softness)?;
        let densities = || all().filter(|m| m.quantity == Quantity::Density);
        if frees_excess {
            let kelvins = [cold, hot * 1.05];
            margin.add_grid([0.5; 2], kelvins, &pressures[..1], Bound::FreeOxygen)?;
            if densities().next().is_some() {
                margin.add_grid([1.0; 2], kelvins, &pressures[..1], Bound::Silica)?;
            }
        } else if !chosen.is_empty() {
            return Ok(margin);
        }
        margin.add_grid(xs, kelvins, &pressures, Bound::Order)?;
        if densities().next().is_some() {
            let [low, high] = extent(densities().map(|m| m.x.to_f64()));
            let [cold, hot] = extent(densities().map(|m| m.kelvin.to_f64()));
            let xs = [(low - X_MARGIN / 3.0).max(ORTHOSILICATE.min(low)), high];
            margin.add_grid(xs, [cold * 0.95, hot * 1.05], &pressures[..1], Bound::Expansion)?;
        }
        Ok(margin)
    }

    fn add_grid(
        &mut self,
        xs: [f64; 2],
        kelvins: [f64; 2],
        pressures: &[&Exact],
        bound: Bound,
    ) -> Result<()> {
        for (x, kelvin, &pascal) in
            iproduct!(steps(xs, X_POINTS)?, steps(kelvins, T_POINTS)?, pressures)
        {
            self.points.push(([x, kelvin, pascal.clone()], bound));
        }
        Ok(())
    }

    pub fn penalties(
        &self,
        energies: &Energies,
        parameters: &[Parameter],
        earlier: Option<&Penalties>,
    ) -> Penalties {
        let lost = || jet(LOST, parameters.iter().map(|_| 0.0));
        let at = |(index, (place, bound)): (usize, &(Place, Bound))| {
            let earlier = earlier.and_then(|penalties| penalties.solutions[index].as_ref());
            let penalty = |problem| bound.penalty(&problem, place, parameters, earlier);
            let (solution, residual) = posed(energies, place).and_then(penalty).ok().unzip();
            (solution, residual.unwrap_or_else(lost))
        };
        let (solutions, mut residuals): (_, Vec<_>) =
            self.points.par_iter().enumerate().map(at).unzip();
        if let Some(point) = &self.critical_point {
            residuals.extend(point.residuals(energies, parameters).unwrap_or([lost(), lost()]));
        }
        Penalties { solutions, residuals }
    }
}

impl Bound {
    /// The solution at a point of the margin, and its residual.
    fn penalty(
        self,
        problem: &Problem,
        place: &Place,
        parameters: &[Parameter],
        earlier: Option<&Solution>,
    ) -> Result<(Solution, Jet)> {
        let search = if self == Self::Order { on_both_branches } else { solved };
        let solution = search(problem, earlier)?;
        let local = |branch| Local::new(solution.on_branch(branch)?, parameters);
        let here = || Local::new(melt(&solution), parameters);
        // The change of ln v on the way to another place.
        let growth = |other: Place| -> Result<Jet> {
            let there = solved(&posed(&problem.energies, &other)?, Some(&solution))?;
            Ok(Local::new(melt(&there), parameters)?.log_volume()? - here()?.log_volume()?)
        };
        let [x, kelvin, pascal] = place.clone();
        let residual = match self {
            Self::Softness => {
                let factor = Exact::from_f64(1.0 + K_STEP / problem.reduced_pressure().to_f64())?;
                let mut softness = growth([x, kelvin, Exact(pascal.0 * factor.0)])? / -K_STEP;
                // At a given step in P, the step in K grows with the cell.
                if let Some(j) =
                    parameters.iter().position(|parameter| parameter.part == Part::Volume)
                {
                    softness[j + 1] -= softness[0] / parameters[j].value_in(&problem.energies);
                }
                beyond(softness, 0.0..=SOFTEST) / SOFTNESS_SCALE
            }
            Self::Expansion => {
                let expansion = growth([x, Exact(kelvin.0 + T_STEP), pascal])? / f64::from(T_STEP);
                beyond(expansion, EXPANSIONS) / EXPANSION_SCALE
            }
            Self::Order => {
                let above = local(Branch::Disordered)?.g() - local(Branch::Ordered)?.g();
                beyond(above, f64::NEG_INFINITY..=-BELOW_ORDERED) / ORDER_SCALE
            }
            Self::FreeOxygen => beyond(here()?.free_oxygen()?, FREE_OXYGEN) / FREE_OXYGEN_SCALE,
            Self::Silica => beyond(here()?.density()?, SILICA_DENSITIES) / SILICA_SCALE,
        };
        Ok((solution, residual))
    }
}

fn on_both_branches(problem: &Problem, earlier: Option<&Solution>) -> Result<Solution> {
    let both = problem.clone().with_level(problem.energies.calibration().level())?;
    let has_both = |solution: &Solution| {
        solution.on_branch(Branch::Disordered).and(solution.on_branch(Branch::Ordered)).is_ok()
    };
    let followed =
        earlier.and_then(|solution| follow(&both, solution.minima(), &[])).filter(has_both);
    followed.map_or_else(|| solve(&both), Ok)
}

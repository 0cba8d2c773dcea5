//! The stationarity equations in MPFR, built afresh from the exact problem, and Newton's method.

use super::block::cells;
use super::descent::FeasiblePoint;
use super::minimum::summary;
use super::support::Support;
use super::terms::VolumeTerm;
use crate::Problem;
use crate::base::linear::{Echelon, descending};
use crate::level::state::Summary;
use crate::problem::functional::{PAIR_WEIGHT, SITE_WEIGHT};
use rug::{Assign, Float};

/// Bits by which the residuals may exceed one rounding error.
const SLACK_BITS: u32 = 16;
/// As in the `f64` path: a misfit that the next step mends, and the longest move along a flat.
const HARMLESS_MISFIT: f64 = 0.03;
const REACH: u32 = 16;

/// The unknowns are φ by row and then ℓ by class.
pub(crate) struct Equations<'a> {
    problem: &'a Problem,
    support: &'a Support,
    precision: u32,
    /// δ·exp(−U) of each link.
    link_weights: Vec<Float>,
    pub kernel: Vec<Vec<Float>>,
    /// Each row's part of its class.
    pub parts: Vec<Float>,
}

/// Each equation's derivatives, and then its residual.
type Linearized = Vec<Vec<Float>>;

impl<'a> Equations<'a> {
    pub fn new(problem: &'a Problem, support: &'a Support, precision: u32) -> Self {
        let links = problem.links.iter().zip(problem.exact_link_energies());
        let link_weights: Vec<Float> = links
            .map(|(link, energy)| Float::with_val(precision, -energy).exp() * link.size)
            .collect();
        let mut kernel = vec![vec![Float::new(precision); support.rows.len()]; support.rows.len()];
        for (rows, weight) in support.link_rows(problem).into_iter().zip(&link_weights) {
            if let Some([a, b]) = rows {
                kernel[a][b] += weight.clone() / 2u8;
                kernel[b][a] += weight.clone() / 2u8;
            }
        }
        let size = |index: usize| Float::with_val(precision, problem.orbits().rows()[index].size);
        let parts =
            support.rows.iter().map(|row| size(row.index) / support.sizes[row.class]).collect();
        Self { problem, support, precision, link_weights, kernel, parts }
    }

    /// δ·E of each link, where no rows form a block.
    pub fn link_masses(&self, potentials: &[Float]) -> Vec<Float> {
        let mass = |(rows, weight): (Option<[usize; 2]>, &Float)| match rows {
            Some([a, b]) => (potentials[a].clone() + &potentials[b]).exp() * weight,
            None => Float::new(self.precision),
        };
        self.support.link_rows(self.problem).into_iter().zip(&self.link_weights).map(mass).collect()
    }

    fn volume_term(&self, log_shares: &[Float]) -> VolumeTerm<Float> {
        let k = Float::with_val(self.precision, &self.problem.k.0);
        self.support.terms.volume_term(&self.support.classes, log_shares, &k)
    }

    fn log_probability(&self, class: usize, log_share: &Float) -> Float {
        log_share - Float::with_val(self.precision, self.support.sizes[class]).ln()
    }

    /// Puts in the equations of the rows whose pairs are not independent.
    fn replace_blocks(&self, system: &mut Linearized, unknowns: &[Float]) {
        let (potentials, log_shares) = unknowns.split_at(self.support.rows.len());
        for block in &self.support.blocks {
            let log_kernel = |a: usize, b: usize| self.kernel[a][b].clone().ln();
            let pairs = block.pairs(log_kernel, potentials);
            cells(&block.rows).zip(pairs.slopes).for_each(|([a, b], slope)| system[a][b] = slope);
            for (&a, log_mass) in block.rows.iter().zip(pairs.log_masses) {
                system[a][a] += 1;
                system[a][unknowns.len()] =
                    log_mass - self.parts[a].clone().ln() - &log_shares[self.support.rows[a].class];
            }
        }
    }

    fn linearize(&self, balance: &Echelon, unknowns: &[Float]) -> Linearized {
        let (rows, last) = (self.support.rows.len(), unknowns.len());
        let (potentials, log_shares) = unknowns.split_at(rows);
        let blank = || vec![Float::new(self.precision); last + 1];
        let exponentials: Vec<Float> = unknowns.iter().map(|value| value.clone().exp()).collect();
        let mut system = Vec::new();
        let mut gradients = vec![blank(); log_shares.len()];
        for (a, (row, part)) in self.support.rows.iter().zip(&self.parts).enumerate() {
            let mut equation = blank();
            (0..rows).for_each(|b| equation[b].assign(&self.kernel[a][b] * &exponentials[b]));
            let sum = Float::with_val(self.precision, Float::sum(equation.iter()));
            equation.iter_mut().for_each(|entry| *entry /= &sum);
            equation[a] += 1;
            equation[rows + row.class] -= 1;
            equation[last] = (sum / part).ln() + &potentials[a] - &log_shares[row.class];
            system.push(equation);
            gradients[row.class][a] = part.clone() * (2.0 * PAIR_WEIGHT);
            gradients[row.class][last] += part.clone() * (2.0 * PAIR_WEIGHT) * &potentials[a];
            gradients[row.class][last] += part.clone() * row.clusters;
        }
        self.replace_blocks(&mut system, unknowns);
        for (j, gradient) in gradients.iter_mut().enumerate() {
            if self.support.classes[j] > 0 {
                gradient[last] -= (self.log_probability(j, &log_shares[j]) + 1u8) * SITE_WEIGHT;
                gradient[rows + j] -= SITE_WEIGHT;
            }
        }
        let VolumeTerm { slopes, curvature, .. } = self.volume_term(log_shares);
        slopes.into_iter().for_each(|(j, [slope, _])| gradients[j][last] += slope);
        curvature.into_iter().for_each(|([j, k], entry)| gradients[j][rows + k] += entry);
        for coefficients in &balance.rows {
            let mut equation = blank();
            (rows..last)
                .for_each(|j| equation[j].assign(&exponentials[j] * &coefficients[j - rows]));
            equation[last] -= &coefficients[last - rows];
            let side = |sign: bool| {
                let terms = equation.iter().filter(|term| term.is_sign_positive() == sign);
                Float::with_val(self.precision, Float::sum(terms)).abs()
            };
            let (positive, negative) = (side(true), side(false));
            for term in &mut equation {
                *term /= if *term > 0 { &positive } else { &negative };
            }
            equation[last] = (positive / negative).ln();
            system.push(equation);
        }
        for free in (0..log_shares.len()).filter(|j| !balance.basic.contains(j)) {
            let mut equation = gradients[free].clone();
            for (coefficients, &basic) in balance.rows.iter().zip(&balance.basic) {
                let pairs = equation.iter_mut().zip(&gradients[basic]);
                pairs.for_each(|(entry, source)| *entry -= source.clone() * &coefficients[free]);
            }
            system.push(equation);
        }
        system
    }

    pub fn state(&self, unknowns: &[Float]) -> Summary<Float> {
        let (potentials, log_shares) = unknowns.split_at(self.support.rows.len());
        let VolumeTerm { value: mut g, volume, .. } = self.volume_term(log_shares);
        let shares: Vec<Float> = log_shares.iter().map(|log| log.clone().exp()).collect();
        for j in usize::from(self.support.has_vacancy())..shares.len() {
            g -= self.log_probability(j, &log_shares[j]) * &shares[j] * SITE_WEIGHT;
        }
        for ((row, part), phi) in self.support.rows.iter().zip(&self.parts).zip(potentials) {
            g += part.clone() * phi * &shares[row.class] * (2.0 * PAIR_WEIGHT);
        }
        summary(self.problem, self.support, g, log_shares, volume)
    }
}

fn misfit(system: &Linearized) -> Float {
    let sizes = system.iter().filter_map(|equation| equation.last().cloned().map(Float::abs));
    sizes.max_by(|a, b| a.total_cmp(b)).expect("a support has equations")
}

/// Gauss-Jordan elimination with partial pivoting.
fn solve_linear(mut system: Linearized) -> Option<Vec<Float>> {
    for column in 0..system.len() {
        let size = |row: usize| system[row][column].as_abs();
        let best = (column..system.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
        system.swap(column, best);
        let mut leading = std::mem::take(&mut system[column]);
        let scale = Some(leading[column].clone().recip()).filter(Float::is_finite)?;
        leading[column..].iter_mut().for_each(|entry| *entry *= &scale);
        for other in system.iter_mut().filter(|other| !other.is_empty() && other[column] != 0) {
            let factor = other[column].clone();
            for (entry, source) in other.iter_mut().zip(&leading).skip(column) {
                *entry -= &factor * source;
            }
        }
        system[column] = leading;
    }
    system.into_iter().map(|mut equation| equation.pop()).collect()
}

impl Equations<'_> {
    /// The unknowns at a minimum, from a start that is moved by `offset`.
    pub fn solve(&self, minimum: &FeasiblePoint, offset: f64) -> Option<Vec<Float>> {
        let Self { support, precision, .. } = *self;
        let start = minimum.point.carried(&minimum.support, support);
        let balance = support.balance.echelon(&descending(start.log_shares.as_slice()))?;
        let values = start.potentials.iter().chain(&start.log_shares).zip(1..);
        let mut unknowns: Vec<Float> = values
            .map(|(value, place)| Float::with_val(precision, value + offset / f64::from(place)))
            .collect();
        let tolerance =
            Float::with_val(precision, start.noise() / f64::EPSILON) >> (precision - SLACK_BITS);
        let mut system = self.linearize(&balance, &unknowns);
        // Along a flat, a step may gain as little as a bit.
        for _ in 0..2 * precision {
            crate::base::interrupt::check().ok()?;
            let size = misfit(&system);
            if size <= tolerance {
                return Some(unknowns);
            }
            (0..support.rows.len()).for_each(|a| system[a][a] += size.clone() / REACH);
            let step = solve_linear(system)?;
            let shortened = |halvings: u32| {
                let moved = |(x, dx): (&Float, &Float)| x - (dx.clone() >> halvings);
                let trial = Vec::from_iter(unknowns.iter().zip(&step).map(moved));
                let linearized = self.linearize(&balance, &trial);
                let reached = misfit(&linearized);
                (reached < HARMLESS_MISFIT || reached < size).then_some((trial, linearized))
            };
            (unknowns, system) = (0..20).find_map(shortened)?;
        }
        None
    }
}

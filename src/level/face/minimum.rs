//! What the solver's point says in the paper's terms: shares, pairs, residuals, multipliers.

use super::block::{Block, BlockPairs};
use super::descent::FeasiblePoint;
use super::support::{Support, SupportRow};
use super::terms::{Formulas, Terms};
#[cfg(feature = "thermo")]
use crate::base::linear::dot;

use crate::level::state::{State, Summary};
use crate::problem::energy::Link;
use crate::problem::functional::{PAIR_WEIGHT, Real, SITE_WEIGHT};
use crate::{Model, Problem};

/// The Lagrange multipliers of Eq. (122). Those of an empty class are −∞, and given as `None`.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Multipliers {
    /// λ₀ and then λ, one for each row of M.
    pub marginalization: Vec<Option<f64>>,
    /// μ, one for each species. An equation that follows from the others has 0.
    pub balance: Vec<f64>,
}

/// The map between a row's potential φ and its multiplier λ, at one θ.
pub(super) struct MultiplierScale<'a> {
    pub model: &'a Model,
    pub theta: f64,
}

impl MultiplierScale<'_> {
    /// D̃ = θ·E, and Eq. (123) has a 1 beside ln D̃; each end's multiplier takes half of both.
    fn shift(&self) -> f64 {
        (self.theta.ln() + 1.0) / 2.0
    }

    fn factor(&self, row: &SupportRow) -> f64 {
        2.0 * PAIR_WEIGHT * self.model.rows()[row.index].size as f64 / self.theta
    }

    pub fn multiplier(&self, row: &SupportRow, potential: f64) -> f64 {
        self.factor(row) * (potential + self.shift())
    }

    pub fn potential(&self, row: &SupportRow, multiplier: f64) -> f64 {
        multiplier / self.factor(row) - self.shift()
    }
}

/// For each of the problem's links.
pub(crate) struct Pairs {
    /// Its two rows in the support, unless it is empty.
    #[cfg(feature = "thermo")]
    pub rows: Vec<Option<[usize; 2]>>,
    /// ln(δ·E).
    pub log_masses: Vec<f64>,
    /// The links of each block of the support, each with its sort.
    #[cfg(feature = "thermo")]
    pub in_blocks: Vec<Vec<(usize, usize)>>,
    #[cfg(feature = "thermo")]
    pub blocks: Vec<BlockPairs<f64>>,
}

impl Pairs {
    pub fn of(FeasiblePoint { support, point, .. }: &FeasiblePoint, problem: &Problem) -> Self {
        let rows = support.link_rows(problem);
        let log_mass = |((link, energy), rows): ((&Link, f64), &Option<[usize; 2]>)| match *rows {
            Some([a, b]) => link.log_size + point.potentials[a] + point.potentials[b] - energy,
            None => f64::NEG_INFINITY,
        };
        let mut log_masses: Vec<f64> =
            problem.links.iter().zip(problem.link_energies()).zip(&rows).map(log_mass).collect();
        let links_of = |block: &Block| {
            let sorted =
                |(link, ends): (usize, &Option<[usize; 2]>)| Some((link, block.sort_of((*ends)?)?));
            Vec::from_iter(rows.iter().enumerate().filter_map(sorted))
        };
        let in_blocks: Vec<_> = support.blocks.iter().map(links_of).collect();
        let blocks = support.block_pairs(point.potentials.as_slice());
        for (links, BlockPairs { reweighting, .. }) in in_blocks.iter().zip(&blocks) {
            for &(link, sort) in links {
                log_masses[link] += reweighting.log_factors[sort];
            }
        }
        Self {
            log_masses,
            #[cfg(feature = "thermo")]
            rows,
            #[cfg(feature = "thermo")]
            in_blocks,
            #[cfg(feature = "thermo")]
            blocks,
        }
    }

    /// Turns changes of ln(W·exp(φ + φ′)) into those of the links' ln masses, and returns the
    /// changes of each block's ln sums.
    #[cfg(feature = "thermo")]
    pub fn reweigh(&self, changes: &mut [f64]) -> Vec<[f64; 3]> {
        let of_block = |(links, block): (&Vec<(usize, usize)>, &BlockPairs<f64>)| {
            let mut sums = [0.0; 3];
            for &(link, sort) in links {
                let log_total = block.log_sums[sort] + block.reweighting.log_factors[sort];
                let orders = if sort == 1 { 2.0 } else { 1.0 };
                sums[sort] += changes[link] * (self.log_masses[link] - log_total).exp() / orders;
            }
            for &(link, sort) in links {
                changes[link] += dot(&block.reweighting.slopes[sort], &sums);
            }
            sums
        };
        self.in_blocks.iter().zip(&self.blocks).map(of_block).collect()
    }
}

pub(super) fn summary<R: Real>(
    problem: &Problem,
    support: &Support,
    g: R,
    log_shares: &[R],
    volume: R,
) -> Summary<R>
where
    dyn Terms: Formulas<R>,
{
    let states =
        support.classes.iter().map(|&class| problem.orbits().site_classes()[class].members[0]);
    let shares = states.zip(log_shares.iter().map(|log| log.clone().exp()));
    let summary = Summary::new(problem, g, volume, shares);
    Summary { theta: support.terms.theta(&summary.occupancy).unwrap_or(summary.theta), ..summary }
}

impl FeasiblePoint {
    pub fn summary(&self, problem: &Problem) -> Summary<f64> {
        let log_shares = self.point.log_shares.as_slice();
        let volume = self.support.volume_term(log_shares).volume;
        summary(problem, &self.support, self.g, log_shares, volume)
    }
}

impl State {
    /// The multipliers of Eqs. (123) and (124). Only the face level has them, with a symmetry.
    pub fn multipliers(&self) -> Option<Multipliers> {
        let FeasiblePoint { support, point, .. } =
            self.minimum.feasible_point().filter(|_| self.problem.level.is_of_the_paper())?;
        let model = self.problem.orbits();
        let mut marginalization = vec![None; model.rows().len()];
        let scale = MultiplierScale { model, theta: self.theta };
        for (row, phi) in support.rows.iter().zip(&point.potentials) {
            marginalization[row.index] = Some(scale.multiplier(row, *phi));
        }
        let potentials = point.class_potentials(support);
        let mut balance = point.basis.multipliers(|j| {
            let log_probability = point.log_shares[j] - (support.sizes[j] as f64).ln();
            potentials[j] + 2.0 * PAIR_WEIGHT * scale.shift()
                - SITE_WEIGHT * (log_probability + 1.0)
        });
        // A fixed θ is one more equation, whose basic class is the vacancy.
        balance.truncate(model.species().len());
        Some(Multipliers { marginalization, balance })
    }
}

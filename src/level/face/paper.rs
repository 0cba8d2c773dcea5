//! The paper's own scheme, Sections XV.B and XV.C: three nested, undamped Newton loops.

use super::descent::{FeasiblePoint, newton_step};
use super::minimum::MultiplierScale;
use super::point::Point;
use super::restoration::Surrogate;
use super::support::Support;
use super::terms::Face;
use crate::base::error::require;
use crate::level::state::{Solution, State};
use crate::problem::approximation::Level;
use crate::problem::functional::{PAIR_WEIGHT, Packing, SITE_WEIGHT};
use crate::{Model, Problem, Result};
use nalgebra::{DMatrix, DVector};
use std::sync::Arc;

const MOST_STEPS: usize = 100;
/// For the inner and the middle loop. The outer one's equation is made of their results.
const TOLERANCE: f64 = 1e-12;
const OUTER_TOLERANCE: f64 = 1e-8;
/// The first τ = 1/θ − 1, as a part of the largest that the admissible pairs allow.
const FIRST_SPACING: f64 = 0.85;
const THETA_DIFFERENCE: f64 = 1e-7;
const SAME_G: f64 = 1e-8;

/// Where the paper's scheme ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PaperOutcome {
    /// At the minimum that [`solve`](crate::solve()) finds.
    Minimum,
    /// At a local minimum above it.
    HigherMinimum,
    /// At a stationary point that is no minimum.
    Saddle,
    /// Nowhere.
    NoConvergence,
}

/// One run of the paper's scheme.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PaperRun {
    /// Where it ended.
    pub outcome: PaperOutcome,
    /// The stationary point, or which loop failed.
    pub end: std::result::Result<State, &'static str>,
    /// What [`solve`](crate::solve()) finds.
    pub solution: Solution,
}

type Loop<T> = std::result::Result<T, &'static str>;

/// The matrices of Eqs. (101) and (106), and the multipliers of Eq. (122).
#[derive(Clone)]
struct Scheme<'a> {
    model: &'a Model,
    support: &'a Support,
    m: Sparse,
    l: DMatrix<f64>,
    upsilon: DMatrix<f64>,
    y: DVector<f64>,
    delta: DVector<f64>,
    sigma: DVector<f64>,
    energies: DVector<f64>,
    lambda: DVector<f64>,
    mu: DVector<f64>,
}

/// A matrix by the row and the value of each column's entries. A column of M has at most two.
#[derive(Clone)]
struct Sparse {
    rows: usize,
    columns: Vec<Vec<(usize, f64)>>,
}

impl Sparse {
    fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let column = |i| (0..rows).map(|a| (a, entry(a, i))).filter(|(_, x)| *x != 0.0).collect();
        Self { rows, columns: (0..columns).map(column).collect() }
    }

    fn mul(&self, vector: &DVector<f64>) -> DVector<f64> {
        let mut product = vec![0.0; self.rows];
        for (column, factor) in self.columns.iter().zip(vector.as_slice()) {
            column.iter().for_each(|(a, x)| product[*a] += x * factor);
        }
        product.into()
    }

    fn tr_mul(&self, vector: &DVector<f64>) -> DVector<f64> {
        let sums =
            self.columns.iter().map(|column| column.iter().map(|(a, x)| x * vector[*a]).sum());
        Vec::from_iter(sums).into()
    }

    /// A·diag(w)·Aᵀ.
    fn weighted_square(&self, weights: &DVector<f64>) -> DMatrix<f64> {
        let mut square = DMatrix::zeros(self.rows, self.rows);
        for (column, weight) in self.columns.iter().zip(weights.as_slice()) {
            for (a, x) in column {
                column.iter().for_each(|(b, y)| square[(*a, *b)] += x * weight * y);
            }
        }
        square
    }
}

impl<'a> Scheme<'a> {
    /// Classes that the composition empties are left out, as are dependent balance equations:
    /// the scheme needs full rank.
    fn new(problem: &'a Problem, support: &'a Support) -> Self {
        let model = problem.orbits();
        let present = |row: &usize| support.rows.iter().any(|kept| kept.index == *row);
        let links = problem.links.iter().zip(problem.link_energies()).zip(1..);
        let links: Vec<_> = links.filter(|((link, _), _)| link.rows.iter().all(present)).collect();
        let (full, classes) = (model.marginalization_matrix(), support.classes.len() - 1);
        let sigma = DVector::from_fn(classes, |j, _| support.sizes[j + 1] as f64);
        let start = Point::with_shares(support, DVector::zeros(classes + 1));
        let balance = &start.basis.rows;
        Self {
            model,
            support,
            m: Sparse::from_fn(support.rows.len(), links.len(), |a, i| {
                full[support.rows[a].index][links[i].1] as f64
            }),
            l: DMatrix::from_fn(support.rows.len(), classes, |a, j| {
                f64::from(support.rows[a].class == j + 1)
            }),
            upsilon: DMatrix::from_fn(balance.nrows(), classes, |i, j| {
                balance[(i, j + 1)] * sigma[j]
            }),
            y: -balance.column(classes + 1),
            delta: DVector::from_fn(links.len(), |i, _| links[i].0.0.size as f64),
            energies: DVector::from_fn(links.len(), |i, _| links[i].0.1),
            sigma,
            lambda: DVector::zeros(support.rows.len()),
            mu: DVector::zeros(balance.nrows()),
        }
    }

    /// The paper names no start, so the scheme gets a kind one: the most nearly uniform site PMF
    /// of the composition, a θ in the range of melts, the λ that meet Eq. (106) there, and the μ
    /// that best meet Eq. (124). Returns that θ.
    fn start_uniform(&mut self) -> Option<f64> {
        const HOLDING_SLOPE: f64 = 1e4;
        let support = self.support;
        let held = |log_tau: f64| {
            let log_shares = self.sigma.map(f64::ln).insert_row(0, log_tau);
            let start = log_shares.map(|share| share.min(-1.0));
            Surrogate::linear(HOLDING_SLOPE, log_shares * -HOLDING_SLOPE)
                .anneal(support, start, 1e-8)
        };
        let mixture = held(0.25f64.ln())?.log_shares;
        let facing_vacancy = |j: usize| mixture[j].exp() * (1.0 - support.unpartnered(j, &[0]));
        let tau = FIRST_SPACING * (1..mixture.len()).map(facing_vacancy).sum::<f64>();
        let (point, theta) = (held(tau.ln())?, 1.0 / (1.0 + tau));
        self.start_at(&point, theta)?;
        Some(theta)
    }

    fn start_at(&mut self, point: &Point, theta: f64) -> Option<()> {
        let scale = MultiplierScale { model: self.model, theta };
        for (a, row) in self.support.rows.iter().enumerate() {
            self.lambda[a] = scale.multiplier(row, point.potentials[a]);
        }
        let shares = point.log_shares.clone().remove_row(0);
        let entropy = self
            .sigma
            .zip_map(&shares, |size, share| SITE_WEIGHT * size * (1.0 + share - size.ln()));
        let unbalanced = self.l.tr_mul(&self.lambda) * theta - entropy;
        let weights = shares.zip_map(&self.sigma, |share, size| share.exp() / (size * size));
        let fitted = &self.upsilon * unbalanced.component_mul(&weights);
        let square = &self.upsilon * DMatrix::from_diagonal(&weights) * self.upsilon.transpose();
        self.mu = square.lu().solve(&fitted)?;
        Some(())
    }

    /// D̃ and S̃, as the paper derives them from Eqs. (123) and (124).
    fn pmfs(&self, theta: f64) -> (DVector<f64>, DVector<f64>) {
        let pairs = self.m.tr_mul(&self.lambda).component_div(&self.delta) * (theta / PAIR_WEIGHT);
        let sites = self.l.tr_mul(&self.lambda) * theta - self.upsilon.tr_mul(&self.mu);
        let probability = |exponent: f64| (exponent - 1.0).exp();
        let sites = sites.component_div(&self.sigma) / SITE_WEIGHT;
        ((pairs - &self.energies).map(probability), sites.map(probability))
    }

    /// Solves Eq. (106) for λ. Returns S̃ and its derivative by μ.
    fn inner(&mut self, theta: f64) -> Loop<(DVector<f64>, DMatrix<f64>)> {
        const FAILURE: &str = "the inner loop, in λ, did not converge";
        for _ in 0..MOST_STEPS {
            let (diagonal, site) = self.pmfs(theta);
            let mut residual = self.m.mul(&diagonal) - &self.l * &site * theta;
            residual[0] -= 1.0 - theta;
            let site_weights = site.component_div(&self.sigma) / SITE_WEIGHT;
            let weights = DMatrix::from_diagonal(&site_weights);
            let jacobian = self.m.weighted_square(&diagonal.component_div(&self.delta))
                * (theta / PAIR_WEIGHT)
                - &self.l * &weights * self.l.transpose() * theta.powi(2);
            if !jacobian.iter().all(|entry| entry.is_finite()) {
                break;
            }
            let jacobian = jacobian.lu();
            if residual.amax() < TOLERANCE {
                let direct = -&weights * self.upsilon.transpose();
                let lambda_by_mu = jacobian.solve(&(&self.l * &direct * theta)).ok_or(FAILURE)?;
                return Ok((site, direct + weights * self.l.tr_mul(&lambda_by_mu) * theta));
            }
            self.lambda -= jacobian.solve(&residual).ok_or(FAILURE)?;
        }
        Err(FAILURE)
    }

    /// Solves Eq. (101) for μ. Returns the left side of Eq. (125).
    fn middle(&mut self, theta: f64) -> Loop<f64> {
        const FAILURE: &str = "the middle loop, in μ, did not converge";
        for _ in 0..MOST_STEPS {
            let (site, site_by_mu) = self.inner(theta)?;
            let residual = &self.upsilon * &site - &self.y;
            if residual.amax() < 10.0 * TOLERANCE {
                let (diagonal, t) = (self.pmfs(theta).0, theta.recip());
                let terms = diagonal
                    .zip_map(&self.energies, |p, u| if p > 0.0 { p * (u + p.ln()) } else { 0.0 });
                let g0_slope = PAIR_WEIGHT
                    * t
                    * t
                    * (Packing::at_log_tau(&(t - 1.0).ln(), &self.support.k).log_z - t.ln());
                let g1_slope = -PAIR_WEIGHT * t * t * terms.dot(&self.delta);
                let of_sites = self.lambda.dot(&(&self.l * site));
                return Ok(g0_slope + g1_slope - self.lambda[0] + of_sites);
            }
            self.mu -= (&self.upsilon * site_by_mu).lu().solve(&residual).ok_or(FAILURE)?;
        }
        Err(FAILURE)
    }

    /// Solves Eq. (125) for θ. The paper gives no derivative of it, so a difference stands in.
    fn outer(&mut self, mut theta: f64) -> Loop<f64> {
        for _ in 0..MOST_STEPS {
            let blending = self.middle(theta)?;
            if blending.abs() < OUTER_TOLERANCE {
                return Ok(theta);
            }
            let shifted = self.clone().middle(theta + THETA_DIFFERENCE)?;
            let next = theta - blending * THETA_DIFFERENCE / (shifted - blending);
            // The PMFs depend on θ·λ, so the next round starts from the same ones.
            self.lambda *= theta / next;
            theta = next;
            if !(0.5..1.0 - THETA_DIFFERENCE).contains(&theta) {
                return Err("the outer loop left the interval [1/2, 1) of θ");
            }
        }
        Err("the outer loop, in θ, did not converge")
    }

    fn point(&self, theta: f64) -> Point {
        let (scale, support) = (MultiplierScale { model: self.model, theta }, self.support);
        let phi = |a: usize, _| scale.potential(&support.rows[a], self.lambda[a]);
        let shares =
            self.pmfs(theta).1.component_mul(&self.sigma).insert_row(0, theta.recip() - 1.0);
        Point::new(support, DVector::from_fn(support.rows.len(), phi), shares.map(f64::ln))
    }
}

/// Runs the scheme, and compares its end with the solution.
pub(crate) fn compare_paper_scheme(
    problem: &Problem,
    solution: impl FnOnce() -> Result<Solution>,
) -> Result<PaperRun> {
    require!(
        problem.level == Level::Face && problem.fixed_theta.is_none(),
        "the paper's scheme is for isotropic states in the face approximation, with θ free"
    );
    crate::base::interrupt::check()?;
    let solution = solution()?;
    let run = || -> Loop<_> {
        let support = Support::whole(problem, Arc::new(Face))
            .filter(Support::has_vacancy)
            .ok_or("only θ = 1 is feasible")?;
        let mut scheme = Scheme::new(problem, &support);
        let start = scheme.start_uniform().ok_or("no start was found")?;
        let theta = scheme.outer(start)?;
        let point = scheme.point(theta);
        let residuals = point.residuals(&support);
        let value = point.value(&support, &residuals);
        let step =
            newton_step(&support, &point, &residuals, &value).filter(|_| value.g.is_finite());
        let outcome = match step.ok_or("a class underflowed to zero")?.convex {
            false => PaperOutcome::Saddle,
            true if value.g - solution.lowest().g < SAME_G => PaperOutcome::Minimum,
            true => PaperOutcome::HigherMinimum,
        };
        let end = FeasiblePoint { support: Arc::new(support), point, g: value.g };
        Ok((outcome, end.into_state(&Arc::new(problem.clone()))))
    };
    let end = run();
    let outcome = end.as_ref().map_or(PaperOutcome::NoConvergence, |(outcome, _)| *outcome);
    Ok(PaperRun { outcome, end: end.map(|(_, state)| state), solution })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::examples::simple_problem;

    /// The scheme's failures come from its start, and not from a slip in its equations.
    #[test]
    fn from_nearby_the_scheme_reaches_the_minimum() {
        let [nearby, problem] =
            ["0.01", "0.03"].map(|k| simple_problem(["-1", "1", "0.6", k]).unwrap());
        let [start, goal] = [&nearby, &problem]
            .map(|problem| crate::level::solve::solve(problem).unwrap().lowest().clone());
        let support = Support::whole(&problem, Arc::new(Face)).unwrap();
        let mut scheme = Scheme::new(&problem, &support);
        let FeasiblePoint { point, .. } = start.minimum.feasible_point().unwrap();
        scheme.start_at(point, start.theta).unwrap();
        assert!((start.theta - goal.theta).abs() > 1e-4);
        approx::assert_abs_diff_eq!(scheme.outer(start.theta).unwrap(), goal.theta, epsilon = 1e-9);
    }
}

//! The ordinary answer: the search's minima, with a proof for the lowest.

use super::search::{Options, SMALLEST_GAP, certify_from};
use crate::base::number::power_of_ten;
use crate::level::Effort;
use crate::level::solve::{self, Bounds, Solution, State, sweep_with};
use crate::problem::approximation::Level;
use crate::{Branch, Error, Exact, Problem, Result, limits};
use rayon::prelude::*;
use rug::Rational;
use std::time::Duration;

/// Bounds on K are rounded outward to these decimal places.
const K_PLACES: i32 = 12;

/// Why no proof is sought for a problem's state on this branch; `None` if one is.
pub(crate) fn why_none_is_sought(problem: &Problem, branch: Branch) -> Option<&'static str> {
    if problem.level != Level::Face || problem.fixed_theta.is_some() {
        Some("only the face level with cubic symmetry is proved by default")
    } else if branch != Branch::Global {
        Some("only the global minimum is proved")
    } else if problem.asked_potentials().is_some() && !problem.model().has_one_composition() {
        Some("from the potentials of several species, the composition rests on a search")
    } else {
        (!problem.wants_proof).then_some("none was asked for")
    }
}

/// Gives the lowest minimum its proof, within the budget. If that search finds a lower one, it is
/// the answer.
pub(crate) fn proved(solution: Solution, branch: Branch) -> Result<Solution> {
    with_bounds(solution, branch)?.confirmed()
}

/// A state's own K is that of the problem, plus (μ·y − g)/v, and it has v ≥ 2 sites for each atom.
fn bounds_on_k(problem: &Problem, on_g: &Bounds) -> Option<[Exact; 2]> {
    let wanted = problem.found_from.as_ref()?.g_at(&problem.composition);
    let grid = power_of_ten(-K_PLACES);
    let in_steps = |g: &Exact| {
        (Rational::from(&wanted.0 - &g.0) / 2u8 + &problem.reduced_pressure().0) / &grid
    };
    let (low, high) = (in_steps((&on_g.upper).max(&wanted)), in_steps((&on_g.lower).min(&wanted)));
    Some([low.floor(), high.ceil()].map(|steps| Exact(steps * &grid)))
}

fn with_bounds(solution: Solution, branch: Branch) -> Result<Solution> {
    let lowest = solution.lowest();
    if why_none_is_sought(lowest.problem(), branch).is_some() {
        return Ok(solution);
    }
    let usual = Options::default();
    // A huge g has fewer places in `f64`.
    let widest =
        Exact(power_of_ten((SMALLEST_GAP * (1.0 + lowest.g.abs())).log10().ceil() as i32 + 1));
    let options = Options {
        gap: widest.max(usual.gap),
        time_budget: Duration::MAX,
        most_leaves: limits::PROOF_LEAVES,
        ..usual
    };
    match certify_from(lowest.problem(), Some(&solution), &options, |_| {}) {
        Ok(certified) => {
            let proof = certified.closed.then(|| certified.proof.bounds());
            let mut state = certified.state;
            state.proof =
                proof.map(|on_g| Bounds { k: bounds_on_k(state.problem(), &on_g), ..on_g });
            Ok(solution.with_lowest(state))
        }
        Err(Error::Interrupted) => Err(Error::Interrupted),
        // The state stands, and says that it has no proof.
        Err(_) => Ok(solution),
    }
}

pub(crate) fn all_proved(
    solutions: Vec<Result<Solution>>,
    branch: Branch,
) -> Vec<Result<Solution>> {
    solutions.into_par_iter().map(|solution| proved(solution?, branch)).collect()
}

/// Finds the local minima of g on the closed domain. The result is the same on every run.
///
/// At the face level with cubic symmetry, the lowest has a [`proof`](State::proof), unless the
/// problem is [`without_proof`](Problem::without_proof).
///
/// ```
/// use nnecvm::{Branch, Problem, solve::Phase};
///
/// let problem = Problem::silicate().x(0.5).k(1e-4).build()?;
/// let solution = nnecvm::solve(&problem)?;
/// let fluid = solution.on_branch(Branch::Interior)?;
/// assert!(fluid.phase != Phase::ClosePacked && fluid.g >= solution.lowest().g);
/// assert!(solution.lowest().proof.is_some() && fluid.proof.is_none());
/// # Ok::<(), nnecvm::Error>(())
/// ```
pub fn solve(problem: &Problem) -> Result<Solution> {
    proved(solve::solve(problem)?, Branch::Global)
}

/// Solves each problem as [`solve()`] does, on all cores.
/// Neighbours that differ little share their search.
/// The result does not depend on the number of threads.
///
/// ```
/// let silica = nnecvm::Problem::silicate().x(1);
/// let problems = [silica.clone().k(1).build()?, silica.k(2).build()?];
/// let solutions: Vec<_> = nnecvm::solve::sweep(&problems).into_iter().collect::<Result<_, _>>()?;
/// // At close packing each oxygen has two sites, so dg/dK is 2.
/// assert!((solutions[1].lowest().g - solutions[0].lowest().g - 2.0).abs() < 1e-10);
/// # Ok::<(), nnecvm::Error>(())
/// ```
pub fn sweep(problems: &[Problem]) -> Vec<Result<Solution>> {
    all_proved(sweep_with(problems, Effort::Full), Branch::Global)
}

impl Problem {
    /// The lowest minimum on its branch. [`solve()`] gives all the minima.
    ///
    /// ```
    /// let silica = nnecvm::Problem::silicate().x(1).k(1).build()?.solve()?;
    /// assert_eq!((silica.theta, silica.occupancy), (1.0, 0.5));
    /// # Ok::<(), nnecvm::Error>(())
    /// ```
    pub fn solve(&self) -> Result<State> {
        let branch = self.branch();
        proved(solve::solve(self)?, branch)?.on_branch(branch).cloned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::examples::simple_problem;

    #[test]
    fn a_lower_minimum_that_the_proof_finds_is_the_answer() {
        let all = solve::solve(&simple_problem(["-3", "0.6", "0.6", "0.0001"]).unwrap()).unwrap();
        let mended = proved(Solution::new(all.minima()[1..].to_vec(), 0), Branch::Global).unwrap();
        approx::assert_abs_diff_eq!(mended.lowest().g, all.lowest().g, epsilon = 1e-11);
        assert_eq!(mended.minima().len(), all.minima().len());
        assert!(mended.lowest().proof.is_some() && mended.minima()[1].proof.is_none());
    }

    #[test]
    fn the_budget_of_leaves_ends_a_search() {
        let problem = simple_problem(["-3", "0.6", "0.6", "0.0001"]).unwrap();
        let options = Options { most_leaves: 8, ..Options::default() };
        assert!(!certify_from(&problem, None, &options, |_| {}).unwrap().closed);
    }
}

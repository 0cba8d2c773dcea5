//! Branch and bound: the search that writes a [`Certificate`].

mod branch;
mod convexity;
mod digits;
mod hints;
mod precise;
mod relaxation;
mod stages;
mod tree;
mod witness;

pub(crate) use branch::on_branch;
pub use stages::Progress;

use super::check::format::{Claim, ClassValue, File, NEWEST_FORMAT, Question, Statement};
use super::check::region::least_tau;
use super::check::{Certificate, MOST_COMBINATIONS, Proof, Theorem};
use crate::base::error::require;
use crate::base::linear::descending;
use crate::base::message::message;
use crate::base::number::power_of_ten;
use crate::base::option::OptionName;
use crate::level::face::descent::FeasiblePoint;
use crate::level::face::starts::starting_shares;
use crate::level::face::support::Support;
use crate::level::solve::{Solution, State, solve};
use crate::{Approximation, Branch, Error, Exact, Model, Problem, Result, Symmetry};
use branch::{barrier, point_of};
use digits::Digits;
use hints::Relaxer;
use rug::Rational;
use stages::{Incumbent, Search, grid};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tree::Tree;

/// The search steers in `f64`, so it cannot close a gap below this part of 1 + |g|.
pub(super) const SMALLEST_GAP: f64 = 1e-13;
/// Below this part of 10 + |g|, the search for digits goes on in MPFR.
const HAND_OVER_GAP: f64 = 1e-10;
/// More equations narrow a box little further, and each costs time at every node.
const USEFUL_COMBINATIONS: usize = 12;

/// How far to search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The wanted distance between the bounds on g. Default: 1e-9.
    pub gap: Exact,
    /// In place of `gap`: encloses g, θ, the occupancy and the site fractions of every global
    /// minimizer, each within 2·10⁻ᴺ, for N up to [`crate::limits::PROVED_DIGITS`].
    pub digits: Option<usize>,
    /// The polyhedron level has certificates for [`Branch::Disordered`], and the face level for
    /// [`Branch::Global`], which is the default.
    pub branch: Branch,
    /// The search stops after this time with the gap that it has. Default: ten minutes.
    pub time_budget: Duration,
    /// It stops with about this many leaves too.
    pub(crate) most_leaves: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            gap: Exact(power_of_ten(-9)),
            digits: None,
            branch: Branch::Global,
            time_budget: Duration::from_secs(600),
            most_leaves: usize::MAX,
        }
    }
}

/// A certificate that the checker has accepted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certified {
    /// The certificate.
    pub certificate: Certificate,
    /// What it proves.
    pub proof: Proof,
    /// Whether that is within the wanted gap, or has the wanted digits. If not, minima tie, or
    /// the time or the file size ran out.
    pub closed: bool,
    /// The keys of the enclosures that are wider than asked.
    pub wide: Vec<String>,
    /// Whether more time would not narrow those, since the states in them have all but the same g.
    pub tied: bool,
    /// The state behind the upper bound.
    pub state: State,
    /// Whether the search found a lower minimum than the starts of the solver did.
    pub improved_on_solver: bool,
}

impl Certified {
    /// Writes the certificate, which [`Certificate::read`] and `nnecvm verify` take.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, text) = (path.as_ref(), self.certificate.to_json());
        let failed =
            |cause| Error::File(format!("cannot write {}: {cause}", path.display()).into());
        std::fs::write(path, text).map_err(failed)
    }
}

impl Problem {
    /// Proves bounds on the least g of its branch, with the default
    /// [`Options`]. [`certify()`] takes others.
    ///
    /// ```
    /// let silica = nnecvm::Problem::silicate().x(1).k(1).build()?;
    /// let (proof, g) = (silica.certify()?.proof, silica.solve()?.g);
    /// assert!(proof.lower.to_f64() <= g && g <= proof.upper.to_f64());
    /// # Ok::<(), nnecvm::Error>(())
    /// ```
    pub fn certify(&self) -> Result<Certified> {
        certify(self, &Options { branch: self.branch(), ..Options::default() }, |_| {})
    }
}

fn class_values(model: &Model, values: impl Iterator<Item = Rational>) -> Vec<ClassValue> {
    let entry = |(value, class)| ClassValue {
        ends: model.ends(class).map(String::from),
        value: Exact(value),
    };
    values.zip(1..).filter(|(value, _)| *value != 0).map(entry).collect()
}

fn statement(problem: &Problem) -> Result<Statement> {
    let model = problem.model();
    let names = model.species().iter().map(|species| species.name.clone());
    Ok(Statement {
        question: Some(Question::of(problem)),
        k: problem.reduced_pressure().clone(),
        cell_energy: problem.exact_cell_energy(),
        composition: names.zip(problem.composition.0.iter().cloned()).skip(1).collect(),
        symmetry: Some(problem.symmetry()).filter(|symmetry| *symmetry != Symmetry::Cubic),
        approximation: Some(problem.level.approximation()).filter(|a| *a != Approximation::Face),
        energies: class_values(model, problem.exact_energies_of(problem.energies.class_links())),
        model: model.plain_definition()?,
    })
}

/// First the equations that show classes to be empty, and then those solved for a vertex.
fn combinations(problem: &Problem, support: &Support, best: &State) -> Vec<Vec<Exact>> {
    let mut found =
        problem.balance().positive_unknowns().map_or(Vec::new(), |positive| positive.reasons);
    let wanted = (found.len() + USEFUL_COMBINATIONS).min(MOST_COMBINATIONS);
    let mut at_best = vec![0.0; support.classes.len()];
    let FeasiblePoint { support: of_best, point, .. } = point_of(best);
    for (class, log_share) in of_best.classes.iter().zip(&point.log_shares) {
        if let Ok(j @ 1..) = support.classes.binary_search(class) {
            at_best[j] = log_share.exp();
        }
    }
    let others = starting_shares(support).into_iter().map(|shares| shares.data.into());
    for shares in std::iter::once(at_best).chain(others) {
        let Some(echelon) = support.balance.echelon(&descending(&shares)) else { continue };
        for row in 0..echelon.basic.len() {
            let combination = echelon.combination(row).to_vec();
            if found.len() < wanted && !found.contains(&combination) {
                found.push(combination);
            }
        }
    }
    found.into_iter().map(|factors| factors.into_iter().map(Exact).collect()).collect()
}

/// The gap that the search in `f64` is to reach, for a minimum near `g`.
fn rough_gap(options: &Options, g: f64) -> Result<f64> {
    if options.digits.is_some() {
        return Ok(HAND_OVER_GAP * (10.0 + g.abs()));
    }
    let (gap, smallest) = (options.gap.to_f64(), SMALLEST_GAP * (1.0 + g.abs()));
    require!(gap > 0.0 && gap.is_finite(), "the gap must be positive, not {}", options.gap);
    require!(
        gap >= smallest,
        "the gap must be at least {smallest:.1e} here; ask for digits to prove more"
    );
    Ok(gap)
}

/// Proves bounds on the least g of a branch, and has the checker verify them.
///
/// Unless the time runs out, the certificate is the same on every run.
///
/// ```
/// use nnecvm::certify::{Options, certify};
///
/// let mut options = Options::default();
/// options.digits = Some(12);
/// let silica = nnecvm::Problem::silicate().x(1).k(1).build()?;
/// let enclosures = certify(&silica, &options, |_| {})?.proof.enclosures.unwrap();
/// assert!(enclosures.theta[0].to_f64() > 1.0 - 1e-11);
/// # Ok::<(), nnecvm::Error>(())
/// ```
pub fn certify(
    problem: &Problem,
    options: &Options,
    report: impl FnMut(Progress),
) -> Result<Certified> {
    certify_from(problem, None, options, report)
}

/// The same from the problem's minima, if they are known.
pub(super) fn certify_from(
    problem: &Problem,
    known: Option<&Solution>,
    options: &Options,
    mut report: impl FnMut(Progress),
) -> Result<Certified> {
    let problem = &on_branch(problem, options.branch)?;
    let has_tetrahedra = problem.level.has_tetrahedra();
    require!(
        options.digits.is_none() || !has_tetrahedra,
        message!(OptionName::Digits, " proves digits at the face level only; here, ask for a gap")
    );
    let (started, digits) = (Instant::now(), options.digits.map(Digits::new).transpose()?);
    let statement = statement(problem)?;
    // A model that the bound does not cover is refused before anything is solved.
    let mut theorem = Theorem::new(&statement, None)?;
    let solution = known.cloned().map_or_else(|| solve(problem), Ok)?;
    let first = solution.lowest();
    let gap = rough_gap(options, first.g)?;

    let lost = || Error::NotConverged("the relaxation of the whole domain did not converge".into());
    let terms = point_of(first).support.terms.clone();
    let support = Arc::new(Support::balanced(problem, terms).ok_or_else(lost)?);
    let bits = digits.map(|digits| digits.bits(first.g.abs() + support.energy_scale()));
    if bits.is_some() {
        theorem = Theorem::new(&statement, bits)?;
    }
    let combinations = combinations(problem, &support, first);
    let narrowing = theorem.narrowing(&combinations)?;
    let places = (3.0 - gap.log10() / 2.0).ceil().max(6.0) as i32;
    let relaxer = Relaxer::new(&support, point_of(first), places);

    let mut best = Incumbent::beside(&theorem, first.clone(), &grid(gap))?;
    let has_budget =
        |leaves| leaves < options.most_leaves && started.elapsed() < options.time_budget;
    let mut theta_max = has_tetrahedra.then(|| Exact::from(1));
    let (claim, is_complete, tree) = loop {
        let classes = problem.orbits().site_classes().len();
        let domain = narrowing.whole_domain(classes, least_tau(theta_max.as_ref()));
        let domain = domain.ok_or_else(lost)?;
        let root = relaxer.afresh(&relaxer.in_f64(&domain)).ok_or_else(lost)?;
        let mut search = Search {
            problem,
            theorem: &theorem,
            support: &support,
            relaxer: &relaxer,
            tree: Tree::new(&narrowing, domain.clone(), root),
            domain,
            best,
            false_valley: None,
            has_budget: &has_budget,
            report: &mut report,
        };
        let (claim, is_complete) = match digits {
            Some(digits) => search.enclosures(digits, gap, solution.minima())?,
            None => search.bounds(&options.gap)?,
        };
        best = search.best;
        match search.false_valley {
            Some(theta) => theta_max = Some(barrier(&best.state, theta)?),
            None => break (Claim { theta_max, ..claim }, is_complete, search.tree),
        }
    };

    let wide = digits.zip(claim.enclosures.as_ref()).map(|(digits, all)| digits.too_wide(all));
    let closed = wide.as_ref().map_or(is_complete, Vec::is_empty);
    let file = File {
        format: NEWEST_FORMAT,
        problem: statement,
        claim,
        bits,
        witness: class_values(problem.orbits(), best.witness.masses.into_iter().skip(1)),
        tetrahedra: has_tetrahedra.then(|| best.witness.tetrahedra.map(Exact)),
        combinations,
        tree: tree.into_preorder(),
    };
    let certificate = Certificate(file);
    let proof = certificate
        .verify_as(theorem, &narrowing)
        .map_err(|error| error.at("the checker refused the search's result"))?;
    Ok(Certified {
        certificate,
        proof,
        closed,
        wide: wide.unwrap_or_default(),
        tied: is_complete && !closed,
        improved_on_solver: best.state.g < first.g,
        state: best.state,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::examples::{silicate_problem, simple_problem};

    /// The states are minima for other site energies at a fixed θ. Their pairs are then the best
    /// for their shares, so they press on the bounds as hard as any state can.
    #[test]
    fn a_leaf_never_exceeds_g_in_its_box() {
        let problem = simple_problem(["0", "0.6", "0.6", "0.01"]).unwrap();
        let certificate = certify(&problem, &Options::default(), |_| {}).unwrap().certificate;
        let File { problem: statement, combinations, claim, .. } = &certificate.0;
        let theorem = Theorem::new(statement, None).unwrap();
        let narrowing = theorem.narrowing(combinations).unwrap();
        let bounds = certificate.lower_bounds(&theorem, &narrowing, &claim.lower.0).unwrap();
        let mut pressed = std::collections::BTreeSet::new();
        let best = solve(&problem).unwrap().lowest().theta;
        let near_best = (1..16)
            .flat_map(|halvings| [-1.0, 1.0].map(|side| best + side * 0.03 / 2f64.powi(halvings)));
        let thetas: Vec<f64> =
            (62..=100).map(|hundredths| f64::from(hundredths) / 100.0).chain(near_best).collect();
        for (class, energy) in itertools::iproduct!(1..=6, [-3.0, -0.1, 3.0]) {
            let name = &problem.model().site_classes()[class].name;
            let text = format!("unit = 'kT'\n[site]\n{name} = {energy}\n[contact]\nall = 0.6");
            let other = silicate_problem(&text, "0.6", "0.01").unwrap();
            let feasible = thetas.iter().filter(|theta| (8.0 / 13.0..=1.0).contains(*theta));
            let at = |theta: &f64| {
                solve(&other.clone().with_theta(Exact::from_f64(*theta).unwrap()).unwrap()).unwrap()
            };
            for state in feasible.flat_map(|theta| at(theta).minima().to_vec()) {
                let g = state.g - energy * state.site_fractions[class - 1];
                let shares = [&[state.theta.recip() - 1.0], &state.site_fractions[..]].concat();
                let holds = |region: &[[Rational; 2]]| {
                    region.iter().zip(&shares).all(|([low, high], p)| low <= p && p <= high)
                };
                let (index, _, bound) = bounds.iter().find(|(_, region, _)| holds(region)).unwrap();
                assert!(*bound <= g + 1e-12, "{bound} > {g}");
                pressed.insert(index);
            }
        }
        assert!(pressed.len() > 15, "only {} of {} leaves", pressed.len(), bounds.len());
    }
}

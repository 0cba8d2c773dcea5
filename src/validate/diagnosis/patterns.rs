//! Causes that predict which problems fail, and how, but not the digits of the wrong values.

use super::decic::{self, WrongRoot};
use super::evidence::{is_enough, shown};
use super::of_conditions::x_of_answer;
use crate::Exact;
use crate::base::linear::largest;
use crate::base::number::round_to_digits;
use crate::problem::functional::decic_root;
use crate::validate::cause::Cause;
use crate::validate::cause::CauseKind::{
    Boundary, Crash, Energy, LocalMinimum, Precision, Pressure,
};
use crate::validate::trial::Trial;
use crate::validate::trial::answer::{Answer, Quantity};
use itertools::Itertools;

/// A pattern needs this many problems on each of its sides.
const FEWEST: usize = 2;
/// An error in g up to this, relative to its size, may be one of precision.
const SMALL_ERROR: f64 = 1e-2;

/// So many energies of the smallest failure are each tried for being the only guilty one.
pub(crate) const MOST_BLAMED: usize = 3;

/// The trials of one solver, by their verdicts.
pub(super) struct Split<'a> {
    pub failing: Vec<&'a Trial>,
    pub passing: Vec<&'a Trial>,
}

fn is_at_a_minimum(trial: &Trial) -> bool {
    trial.solution.minima().iter().any(|state| trial.is_predicted_by(&state.into()))
}

fn relative_error(trial: &Trial) -> f64 {
    trial.error(Quantity::G).abs() / trial.expected.g().abs().max(1.0)
}

/// Whether the answer lies near a minimum that is as low as any, or nearly so.
fn is_nearly_right(trial: &Trial) -> bool {
    let is_near = |right: Answer| {
        let size = right.g().abs().max(1.0);
        let mut state = trial.quantities().filter(|quantity| *quantity != Quantity::G);
        right.g() - trial.expected.g() <= SMALL_ERROR * size
            && state.all(|quantity| {
                (trial.given(quantity) - right.value(quantity)).abs() <= SMALL_ERROR.sqrt()
            })
    };
    relative_error(trial) <= SMALL_ERROR
        && trial.solution.minima().iter().map(Answer::from).any(is_near)
}

/// Whether the true minimum has θ = 1, or a class that is all but empty.
fn is_on_the_boundary(trial: &Trial) -> bool {
    trial.expected.value(Quantity::Theta) == 1.0
        || trial.expected.shares().iter().any(|share| *share < 1e-6)
}

fn is_pure(trial: &Trial) -> bool {
    [0.0, 1.0].contains(&trial.x())
}

/// The χ that an answer's θ and occupancy give, unless it is the decic's root.
fn wrong_root(trial: &Trial) -> Option<WrongRoot> {
    let (theta, k) = (trial.given(Quantity::Theta), trial.k());
    let right = decic_root(&Exact::from_f64(theta).ok()?, &Exact::from_f64(k).ok()?).ok()?.chi;
    let given = trial.given(Quantity::Occupancy) / theta;
    let is_wrong = (given - right).abs() > trial.allowed(Quantity::Occupancy, right);
    is_wrong.then_some(WrongRoot { theta, k, given, right })
}

impl Split<'_> {
    fn fails_only(&self, holds: impl Fn(&Trial) -> bool) -> bool {
        self.failing.iter().all(|trial| holds(trial))
            && self.passing.iter().filter(|trial| !holds(trial)).count() >= FEWEST
    }

    fn fails_exactly(&self, holds: impl Fn(&Trial) -> bool) -> bool {
        self.failing.len() >= FEWEST
            && !self.passing.iter().any(|trial| holds(trial))
            && self.fails_only(holds)
    }

    pub fn crash(&self) -> Option<Cause> {
        let faults = self.failing.iter().map(|trial| trial.response.as_ref().err());
        let faults = faults.collect::<Option<Vec<_>>>()?;
        Some(Crash.because(format!("the solver {}", faults.first()?.what)))
    }

    pub fn local_minimum(&self) -> Option<Cause> {
        let is_explained = self.failing.iter().all(|trial| is_at_a_minimum(trial));
        // One g that matches another minimum has all the digits of its tolerance.
        let digits =
            |trial: &&Trial| (relative_error(trial) / trial.allowed(Quantity::G, 0.0)).log10();
        (is_explained && is_enough(self.failing.iter().map(digits), 0)).then(|| {
            let is_packed = |trial: &&Trial| trial.expected.value(Quantity::Theta) == 1.0;
            let hint = if self.failing.iter().all(is_packed) { ", which has θ = 1 in each" } else { "" };
            LocalMinimum.because(format!(
                "every wrong answer is another local minimum: the formula is right, but the search misses the lowest{hint}"
            ))
        })
    }

    pub fn underflow(&self) -> Option<Cause> {
        let in_double = |trial: &Trial| (-trial.k()).exp() == 0.0;
        let in_single = |trial: &Trial| (-trial.k() as f32).exp() == 0.0;
        let is_lost = self.failing.iter().all(|trial| !trial.has_numbers());
        let is_explained =
            self.fails_exactly(in_double) || (is_lost && self.fails_exactly(in_single));
        is_explained.then(|| {
            Precision.because(
                "it fails exactly where exp(−K) underflows; keep that factor as its logarithm",
            )
        })
    }

    /// A search that drops a NaN ends at another minimum.
    pub fn not_a_number(&self) -> Option<Cause> {
        let is_lost = |trial: &Trial| trial.response.is_ok() && !trial.has_numbers();
        let is_explained =
            self.failing.iter().filter(|trial| is_lost(trial) && !trial.is_extreme()).count()
                >= FEWEST
                && self.failing.iter().all(|trial| is_lost(trial) || is_at_a_minimum(trial))
                && self.fails_only(is_on_the_boundary);
        is_explained.then(|| {
            Boundary.because("a value is not finite, and only where a class of sites or pairs is empty; 0·ln 0 must be 0")
        })
    }

    pub fn root_of_decic(&self) -> Option<Cause> {
        let roots = self.failing.iter().filter(|trial| !is_at_a_minimum(trial));
        decic::cause(&roots.map(|trial| wrong_root(trial)).collect::<Option<Vec<_>>>()?)
    }

    /// Small errors at every empty class, and none inside the domain.
    pub fn floor(&self) -> Option<Cause> {
        let is_explained = self.failing.iter().all(|trial| is_nearly_right(trial))
            && self.fails_only(is_on_the_boundary)
            && self.failing.iter().any(|trial| is_pure(trial))
            && !self.passing.iter().any(|trial| is_pure(trial));
        is_explained.then(|| {
            Boundary.because("the errors are small, and only where a class is empty; its probability seems to be kept above 0")
        })
    }

    /// Small errors inside the domain too. Extreme problems magnify them, and may fail in any way.
    pub fn lost_digits(&self) -> Option<Cause> {
        const TYPICAL_ERROR: f64 = 2e-4;
        let ordinary = self.failing.iter().filter(|trial| !trial.is_extreme()).collect_vec();
        let errors = ordinary
            .iter()
            .map(|trial| relative_error(trial))
            .sorted_by(f64::total_cmp)
            .collect_vec();
        let is_explained = ordinary.iter().all(|trial| is_nearly_right(trial))
            && ordinary.iter().filter(|trial| !is_on_the_boundary(trial)).count() >= FEWEST
            && errors[errors.len() / 2] <= TYPICAL_ERROR;
        is_explained.then_some(())?;
        let values = || ordinary.iter().map(|trial| trial.given(Quantity::G));
        let is_single =
            |g: f64| f64::from(g as f32) == g || (g as f32).to_string() == g.to_string();
        let printed = (1..=9).find(|digits| values().all(|g| round_to_digits(g, *digits) == g));
        let reason = match printed {
            Some(digits) => format!("g has no more than {digits} digits; print 12 or more"),
            None if values().all(is_single) => "every g is a number of single precision".into(),
            None => "that is what a loose tolerance or a loss of digits does".into(),
        };
        let most = round_to_digits(largest(errors.into_iter()), 1);
        Some(Precision.because(format!(
            "g of an ordinary problem is off by at most {most:e} of its size: {reason}"
        )))
    }

    /// For a solver whose g is right at every state that it reports.
    pub fn wrong_state(&self) -> Option<Cause> {
        let unlisted = self.failing.iter().filter(|trial| !is_at_a_minimum(trial)).collect_vec();
        let is_balanced = |trial: &&&Trial| (x_of_answer(trial) - trial.x()).abs() < 1e-6;
        unlisted.iter().all(is_balanced).then_some(())?;
        let roots = unlisted.iter().filter_map(|trial| wrong_root(trial)).collect_vec();
        if roots.is_empty() {
            return (2 * unlisted.len() <= self.failing.len()).then(|| {
                LocalMinimum.because("g is right at every state that is given, but the search stops at a higher one than the lowest")
            });
        }
        let is_far = |root: &&WrongRoot| {
            root.k >= 1e-3 && (root.given / root.right - 1.0).abs() > SMALL_ERROR
        };
        let far = roots.iter().filter(is_far).collect_vec();
        (far.len() >= FEWEST).then(|| {
            let WrongRoot { theta, k, given, right } = far[0];
            let [theta, k, given, right] = [theta, k, given, right].map(|value| shown(*value, 0.0));
            Pressure.because(format!(
                "g is right at every state that is given, but χ does not solve the decic, Eq. (119): at \
                 θ = {theta} and K = {k} it is {given}, and not {right}"
            ))
        })
    }

    /// An energy enters nothing but the energy, so what it alone breaks lies there. A poor search
    /// could fail so too, but would have the formula right, and never get below the minimum.
    pub fn misplaced_energy(&self, has_wrong_formula: bool) -> Option<Cause> {
        let is_clear = |trial: &&&Trial| {
            let error = trial.error(Quantity::G);
            !trial.is_extreme() && error.abs() > 1e-4 && (has_wrong_formula || error < 0.0)
        };
        (self.failing.iter().filter(is_clear).count() >= FEWEST).then_some(())?;
        self.failing.iter().all(|trial| trial.has_numbers()).then_some(())?;
        let simplest =
            self.failing.iter().min_by_key(|trial| trial.question().energies().count())?;
        let columns = simplest.question().energies().map(|(column, _)| column);
        let few = columns.take(MOST_BLAMED);
        let guilty = few.chain(["pair.", "contact.", "shared.", "site."]).find(|start| {
            self.fails_only(|trial| {
                trial.question().energies().any(|(column, _)| column.starts_with(start))
            })
        })?;
        let name = match guilty.strip_suffix('.') {
            Some(table) => format!("a {table} energy"),
            None => format!("`{guilty}`"),
        };
        Some(Energy.because(format!(
            "g is wrong only with {name}, so the diagonals do not get what they should of it"
        )))
    }
}

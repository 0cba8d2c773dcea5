//! All the minima of one problem, and the choice among them.

use super::stationary::{Phase, State};
use crate::base::caveat::Remarks;
use crate::base::message::{Message, message};
use crate::base::option::OptionName;
use crate::problem::approximation::{Branch, Order};
use crate::{Error, Result};

/// Minima closer than this in g are reported as tied.
const TIE: f64 = 1e-8;

impl Branch {
    pub(crate) fn absence(self) -> Error {
        Error::NoSuchMinimum(match self {
            Self::Disordered => message!(
                "the disordered branch has no minimum here; ",
                OptionName::Branch,
                " ordered gives the other"
            ),
            Self::Ordered => "the ordered branch was not searched".into(),
            Self::Global | Self::Interior => "every minimum that was found is close-packed".into(),
        })
    }

    /// Whether a state of this kind belongs to it.
    pub(crate) fn holds(self, phase: Phase, order: Option<Order>) -> bool {
        match self {
            Self::Global => true,
            Self::Interior => phase != Phase::ClosePacked,
            Self::Disordered | Self::Ordered => order == self.order(),
        }
    }

    pub(crate) fn admits(self, state: &State) -> bool {
        self.holds(state.phase, state.order()) && state.is_unphysical() != Some(true)
    }
}

/// The local minima that were found for one problem. There is at least one.
#[derive(Clone, Debug)]
pub struct Solution {
    minima: Vec<State>,
    failed_starts: usize,
}

impl Solution {
    /// From at least one minimum, lowest first.
    pub(crate) fn new(minima: Vec<State>, failed_starts: usize) -> Self {
        Self { minima, failed_starts }
    }

    /// The same after the search for a proof, which ended at `lowest`.
    pub(crate) fn with_lowest(mut self, lowest: State) -> Self {
        let replaced = usize::from(lowest.g == self.minima[0].g);
        self.minima.splice(..replaced, [lowest]);
        self
    }

    /// All of them, lowest first. At the cube level, the unphysical ones come last.
    pub fn minima(&self) -> &[State] {
        &self.minima
    }

    /// The first of them.
    pub fn lowest(&self) -> &State {
        &self.minima[0]
    }

    /// The lowest on a branch.
    pub fn on_branch(&self, branch: Branch) -> Result<&State> {
        branch.check_at(self.lowest().problem.level)?;
        let state = self.minima.iter().find(|state| branch.admits(state));
        state.ok_or_else(|| branch.absence())
    }

    /// What a user should know before relying on one of the minima.
    pub fn warnings(&self, state: &State) -> Vec<Message> {
        self.remarks(state).warnings
    }

    pub(crate) fn remarks(&self, state: &State) -> Remarks {
        let mut remarks = state.remarks();
        if self.minima.iter().filter(|other| (other.g - state.g).abs() < TIE).count() > 1 {
            remarks.advise(message!(
                "another minimum lies within {TIE:e} in g; ",
                OptionName::Digits,
                " orders them"
            ));
        }
        if self.failed_starts > 0 && state.proof.is_none() {
            let count = self.failed_starts;
            let is_provable = state.problem.level.check_provable().is_ok()
                && state.order() != Some(crate::problem::approximation::Order::Ordered);
            let remedy = if is_provable { "; `certify` can confirm g" } else { "" };
            remarks.advise(format!("{count} of the starts reached no minimum{remedy}"));
        }
        remarks
    }
}

//! What explains a failure.

use crate::Message;

/// A cause is named only if it predicts this many digits that the right values do not have.
pub(crate) const LEAST_EVIDENCE: f64 = 4.0;

/// The part of a solver in which a bug lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CauseKind {
    /// The way from the given energies to those of the diagonals.
    Energy,
    /// A term, a weight or a class's size in the entropy.
    Entropy,
    /// K, or the decic.
    Pressure,
    /// The way from x to the balance of the species.
    Composition,
    /// Which configurations and pairs exist.
    Admissibility,
    /// The formula is right, but the search ends at a higher minimum.
    LocalMinimum,
    /// The edge of the domain: θ = 1, a pure oxide, or an empty class.
    Boundary,
    /// The minimum is right, but it is reported in other terms.
    Normalization,
    /// Digits are lost.
    Precision,
    /// A physical constant.
    Constant,
    /// There is no answer.
    Crash,
    /// The values are those of another level or symmetry. Only a table can have this cause.
    Approximation,
}

/// A mistake that explains every failing value, and agrees with the passing ones.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// Where to look.
    pub kind: CauseKind,
    /// What the solver does.
    pub message: Message,
}

impl CauseKind {
    pub(crate) fn because(self, message: impl Into<Message>) -> Cause {
        Cause { kind: self, message: message.into() }
    }
}

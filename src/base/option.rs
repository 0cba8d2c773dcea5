//! The names of options in messages, each spelt as its front end does.

use super::name::name_of;

/// How a front end calls its options.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// `--cell-volume`, as on the command line.
    Flags,
    /// `cell_volume`, as in Python and in Rust.
    Keywords,
}

/// An option that a [`Message`](crate::Message) names. `docs/commands.md` says what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is the flag of that name")]
pub enum OptionName {
    AbsTol,
    AllowEmpty,
    Approximation,
    Branch,
    CellVolume,
    Column,
    Digits,
    Energies,
    ExpMinusK,
    File,
    Gap,
    Ignore,
    Inputs,
    K,
    Method,
    Model,
    Modifier,
    Mu,
    NoIntegration,
    NoProof,
    Out,
    Parameters,
    Plot,
    Precision,
    Pressure,
    Problem,
    Proofs,
    Property,
    PureLiquids,
    RelTol,
    Sheet,
    Stages,
    Strict,
    Sweeps,
    Symmetry,
    Table,
    Temperature,
    Theta,
    TimeBudget,
    X,
    Y,
}

impl OptionName {
    /// As a message shows it.
    pub fn spelt(self, spelling: Spelling) -> String {
        match spelling {
            Spelling::Flags => format!("--{}", name_of(self).replace('_', "-")),
            Spelling::Keywords => format!("`{}`", name_of(self)),
        }
    }
}

//! What limits a result: known faults by their codes, and warnings in words.

use super::message::Message;
use std::collections::BTreeSet;

/// A known fault that touches a result. `docs/caveats.md` explains each, under its name in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Caveat {
    /// The entropy estimate is below zero.
    NegativeEntropy,
    /// The state is close-packed, and has a false entropy.
    ClosePacked,
    /// Silica is dilute, and breaks Henry's law.
    HenrysLaw,
    /// The state lies in the gap that this opens at the M2O end.
    FalseGap,
    /// A pure oxide's reference state is a gas.
    GasReference,
    /// A pure oxide's reference state is close-packed.
    ClosePackedReference,
    /// The fit of the energies cannot vouch for some properties, which are withheld.
    Uncalibrated,
    /// The conditions lie outside the range of the fit.
    Extrapolated,
    /// The melt shrinks when it is heated.
    NegativeExpansion,
    /// An oxide's activity exceeds that of the pure oxide.
    ActivityAboveOne,
    /// The energies were fitted under another approximation or symmetry.
    OtherLevel,
    /// The state is a saddle of Eq. (74).
    AnisotropicSaddle,
    /// The cube level gives too much Q³.
    ExcessQ3,
    /// In a phase diagram, the branch ends, and G jumps to another.
    BranchEnded,
    /// The state has more entropy than its cubes allow.
    Unphysical,
    /// So has the reference state of a pure oxide.
    UnphysicalReference,
    /// At this low pressure the network closes into rings and cages, which the polyhedron level lacks.
    RingsAndCages,
    /// The network is nearly complete, and the polyhedron level knows no crystal of it.
    NearlyPureSilica,
    /// The branch ends before a pure oxide, whose reference state therefore lies on another.
    ReferenceBranchEnded,
    /// A crystal of the lattice model is more stable than this melt.
    Crystallizes,
}

/// All that is to be said beside a result.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub(crate) struct Remarks {
    pub caveats: BTreeSet<Caveat>,
    /// Every remark that has words.
    pub warnings: Vec<Message>,
    /// Those that a user can act on. Only they are printed.
    #[serde(skip)]
    pub advice: Vec<Message>,
}

impl Remarks {
    /// Something that the user can mend or avoid.
    pub fn advise(&mut self, text: impl Into<Message>) {
        let text = text.into();
        if !self.advice.contains(&text) {
            self.warnings.push(text.clone());
            self.advice.push(text);
        }
    }

    /// A caveat that the user can act on.
    pub fn advise_on(&mut self, caveat: Caveat, text: impl Into<Message>) {
        self.caveats.insert(caveat);
        self.advise(text);
    }

    /// A fault that comes with the approximation, whatever the user does.
    pub fn fault(&mut self, caveat: Caveat, text: impl Into<Message>) {
        self.caveats.insert(caveat);
        self.warnings.push(text.into());
    }

    #[cfg(feature = "thermo")]
    pub fn merge(&mut self, other: Self) {
        self.caveats.extend(other.caveats);
        for (known, more) in
            [(&mut self.warnings, other.warnings), (&mut self.advice, other.advice)]
        {
            let new: Vec<Message> = more.into_iter().filter(|text| !known.contains(text)).collect();
            known.extend(new);
        }
    }
}

impl<T: Into<Message>> FromIterator<T> for Remarks {
    fn from_iter<I: IntoIterator<Item = T>>(advice: I) -> Self {
        let mut remarks = Self::default();
        advice.into_iter().for_each(|text| remarks.advise(text));
        remarks
    }
}

//! What a solver says of one problem.

use crate::level::solve::State;
use std::collections::BTreeMap;

/// The occupied site classes of the silicate, in the order of the paper's Table I.
pub(crate) const SITE_CLASSES: [&str; 6] =
    ["Si-O-Si_109", "Si-O-Si_180", "Si-O-M_55", "Si-O-M_125", "M-O-M_90", "M-O-M_180"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Quantity {
    G,
    Theta,
    Occupancy,
    /// By its index in [`SITE_CLASSES`].
    SiteFraction(usize),
}

impl Quantity {
    pub fn site_fractions() -> impl Iterator<Item = Self> {
        (0..SITE_CLASSES.len()).map(Self::SiteFraction)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        [Self::G, Self::Theta, Self::Occupancy].into_iter().chain(Self::site_fractions())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::G => "g",
            Self::Theta => "theta",
            Self::Occupancy => "occupancy",
            Self::SiteFraction(class) => SITE_CLASSES[class],
        }
    }

    pub fn named(heading: &str) -> Option<Self> {
        Self::all().find(|quantity| quantity.name().eq_ignore_ascii_case(heading))
    }
}

/// The least g of a problem, and as much of its state as a solver gives. All of it is checked.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Answer(pub(crate) BTreeMap<Quantity, f64>);

impl Answer {
    /// g alone: the Gibbs energy per oxygen, in kT.
    pub fn new(g: f64) -> Self {
        Self(BTreeMap::from([(Quantity::G, g)]))
    }

    /// With θ of Eq. (107).
    pub fn theta(self, theta: f64) -> Self {
        self.with(Quantity::Theta, theta)
    }

    /// With 1 − S₀.
    pub fn occupancy(self, occupancy: f64) -> Self {
        self.with(Quantity::Occupancy, occupancy)
    }

    /// With the share of the oxygens in each site class, in the order of the paper's Table I.
    pub fn site_fractions(mut self, shares: [f64; 6]) -> Self {
        self.0.extend(Quantity::site_fractions().zip(shares));
        self
    }

    pub(crate) fn with(mut self, quantity: Quantity, value: f64) -> Self {
        self.0.insert(quantity, value);
        self
    }

    /// NaN if it was not given.
    pub(crate) fn value(&self, quantity: Quantity) -> f64 {
        self.0.get(&quantity).copied().unwrap_or(f64::NAN)
    }

    pub(crate) fn g(&self) -> f64 {
        self.value(Quantity::G)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = (Quantity, f64)> {
        self.0.iter().map(|(quantity, value)| (*quantity, *value))
    }

    pub(crate) fn has_state(&self) -> bool {
        self.values().any(|(quantity, _)| quantity != Quantity::G)
    }

    /// NaN for each that was not given.
    pub(crate) fn shares(&self) -> [f64; 6] {
        std::array::from_fn(|class| self.value(Quantity::SiteFraction(class)))
    }

    /// How far its state lies from another's. Without a state, it is how far its g does.
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        let counted =
            self.values().filter(|(quantity, _)| (*quantity != Quantity::G) == self.has_state());
        counted.map(|(quantity, value)| (value - other.value(quantity)).abs()).sum()
    }
}

impl From<f64> for Answer {
    fn from(g: f64) -> Self {
        Self::new(g)
    }
}

impl From<&State> for Answer {
    fn from(state: &State) -> Self {
        let mut answer = Self::new(state.g).theta(state.theta).occupancy(state.occupancy);
        answer.0.extend(Quantity::site_fractions().zip(state.site_fractions.iter().copied()));
        answer
    }
}

/// Why a solver gave no answer.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault {
    /// It follows "the solver", as in "exited with status 1".
    pub what: String,
    /// The end of its standard error, or its traceback.
    pub stderr: String,
    pub is_hang: bool,
}

impl Fault {
    pub fn new(what: impl Into<String>) -> Self {
        Self { what: what.into(), stderr: String::new(), is_hang: false }
    }
}

pub(crate) type Response = Result<Answer, Fault>;

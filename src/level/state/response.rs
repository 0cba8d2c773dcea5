//! How a minimum moves with its problem.

use rug::Rational;

/// The derivatives of a minimum, by the implicit function theorem on its equations. They are `None`
/// where they are infinite.
pub(crate) type Sensitivity<'a> = Box<dyn Fn(&Change) -> Option<Response> + 'a>;

/// A direction in which a problem changes. An empty list stands for zeros.
#[derive(Default)]
pub(crate) struct Change<'a> {
    /// In kT, by link.
    pub energies: &'a [f64],
    pub k: f64,
    /// By species.
    pub fractions: &'a [Rational],
}

/// Derivatives along a [`Change`], with the state relaxing.
pub(crate) struct Response {
    pub link_masses: Vec<f64>,
    /// Of the lattice sites per central atom.
    pub volume: f64,
    /// Of [`Minimum::slope`](super::Minimum::slope) along the same change of the fractions.
    pub slope: f64,
    /// At the level that can be fitted to it.
    pub qn: Option<[f64; 5]>,
}

//! A minimum as its level holds it, and what all else may ask of it.

use crate::base::caveat::Remarks;
use crate::problem::approximation::Order;
use crate::problem::functional::Real;
use crate::{Problem, Result};
use rug::{Float, Rational};

/// Each method gets the problem that the minimum solves.
pub(crate) trait Minimum {
    /// δ·E for each of the problem's links: its diagonals of one direction, per central atom.
    fn link_masses(&self, problem: &Problem) -> Vec<f64>;

    fn residuals(&self) -> Residuals;

    /// The derivative of g along a change of the fractions that keeps the state's classes.
    fn slope(&self, fractions: &[Rational]) -> f64;

    /// `None` if its equations are singular.
    #[cfg(feature = "thermo")]
    fn sensitivity<'a>(&'a self, problem: &'a Problem) -> Option<super::response::Sensitivity<'a>>;

    fn refiner<'a>(&'a self, problem: &'a Problem, digits: usize) -> Result<Refiner<'a>>;

    /// The faults of the level that show here.
    fn remarks(&self, problem: &Problem) -> Remarks;

    fn order(&self) -> Option<Order> {
        None
    }

    fn qn(&self, _: &Problem) -> Option<[f64; 5]> {
        None
    }

    fn is_unphysical(&self) -> Option<bool> {
        None
    }
}

/// The largest errors in a state's equations.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Residuals {
    /// Eq. (106), relative to each row's probability.
    pub marginalization: f64,
    /// Eq. (101), relative to each equation's terms.
    pub balance: f64,
    /// Eqs. (124) and (125), in kT per central atom.
    pub stationarity: f64,
}

/// Refines a minimum in MPFR.
pub(crate) struct Refiner<'a> {
    /// It takes a precision in bits, and an offset of its start.
    pub refine: Box<dyn Fn(u32, f64) -> Option<Summary<Float>> + Sync + 'a>,
    /// Whether it is quick enough to be tried again at a higher precision.
    pub is_quick: bool,
}

/// The main numbers of a minimum, in `f64` or in MPFR.
#[derive(Clone, Debug)]
pub(crate) struct Summary<R> {
    pub g: R,
    pub theta: R,
    pub occupancy: R,
    /// By occupied class of the model.
    pub site_fractions: Vec<R>,
}

impl<R: Real> Summary<R> {
    /// `volume` is the lattice sites per central atom. Each of `shares` is a configuration, with
    /// the share of all that are like it; the vacancy's is τ.
    pub fn new(
        problem: &Problem,
        g: R,
        volume: R,
        shares: impl Iterator<Item = (usize, R)>,
    ) -> Self {
        let sites = problem.model().sites();
        let mut by_class = vec![g.constant(0.0); sites.classes.len()];
        shares.for_each(|(state, share)| by_class[sites.class_of[state]].add_in_place(&share));
        Self {
            theta: g.constant(1.0) / (by_class[0].clone() + 1.0),
            occupancy: g.constant(1.0) / volume,
            site_fractions: by_class.split_off(1),
            g,
        }
    }
}

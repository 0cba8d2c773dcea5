//! A stationary state of any level, in the paper's variables.

use super::bounds::Bounds;
use super::level_minimum::LevelMinimum;
use super::minimum::{Residuals, Summary};
use crate::base::caveat::{Caveat, Remarks};
use crate::problem::approximation::Order;
use crate::problem::functional::PAIR_WEIGHT;
use crate::{Problem, Symmetry};
use std::sync::{Arc, OnceLock};

/// Below this occupancy a state is called a gas. Melts lie at about 0.15 and above.
const GAS_OCCUPANCY: f64 = 0.1;

/// A level without a boundary at θ = 1 calls a state close-packed this near to it.
pub(crate) const CLOSE_PACKED: f64 = 1e-9;

/// The kind of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Phase {
    /// Fewer than a tenth of the sites are occupied. With fitted energies, each central atom also
    /// has more than 200 Å³.
    Gas,
    /// Neither a gas nor close-packed.
    Melt,
    /// θ = 1: every other site is occupied.
    ClosePacked,
}

/// A stationary state of a [`Problem`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct State {
    /// The Gibbs energy per central atom in kT, Eq. (108).
    pub g: f64,
    /// θ, Eq. (107). The edge approximation infers it from two edges that meet at a corner.
    /// Where the diagonals differ, it is that of their mean.
    pub theta: f64,
    /// 1 − S₀.
    pub occupancy: f64,
    /// Gas, melt or close-packed.
    pub phase: Phase,
    /// The share of the central atoms in each occupied site class, whatever the symmetry.
    pub site_fractions: Vec<f64>,
    /// The proof that no state lies lower, for the lowest minimum of the paper's isotropic problem.
    /// There is none at other levels, or if the budget ran out.
    pub proof: Option<Bounds>,
    pub(crate) problem: Arc<Problem>,
    pub(crate) minimum: Arc<LevelMinimum>,
    link_masses: OnceLock<Arc<[f64]>>,
}

/// A fit may choose cells so small that a real melt fills few of them.
fn is_condensed(problem: &Problem, occupancy: f64) -> bool {
    /// In m³. An oxygen has 23 Å³ in silica, and about 70 in K2O.
    const LARGEST_ATOMIC_VOLUME: f64 = 2e-28;
    let energies = &problem.energies;
    let is_small = |cell: &crate::Exact| cell.to_f64() < LARGEST_ATOMIC_VOLUME * occupancy;
    energies.cell_volume().is_some_and(is_small) && energies.calibration().is_fitted()
}

impl State {
    pub(crate) fn new(
        problem: &Arc<Problem>,
        summary: Summary<f64>,
        is_close_packed: bool,
        minimum: LevelMinimum,
    ) -> Self {
        let Summary { g, theta, occupancy, site_fractions } = summary;
        let phase = if is_close_packed {
            Phase::ClosePacked
        } else if occupancy < GAS_OCCUPANCY && !is_condensed(problem, occupancy) {
            Phase::Gas
        } else {
            Phase::Melt
        };
        let (problem, minimum, link_masses) = (problem.clone(), Arc::new(minimum), OnceLock::new());
        Self {
            g,
            theta,
            occupancy,
            phase,
            site_fractions,
            proof: None,
            problem,
            minimum,
            link_masses,
        }
    }

    /// The problem that it solves.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// δ·E for each of the problem's links: its diagonals of one direction, per central atom.
    pub(crate) fn link_masses(&self) -> &[f64] {
        self.link_masses.get_or_init(|| self.minimum.link_masses(&self.problem).into())
    }

    /// Eq. (83): the probability of one configuration of each site class, the vacancy first.
    /// Under a lower symmetry it is the mean over the class.
    pub fn site_pmf(&self) -> Vec<f64> {
        let classes = self.problem.model().site_classes()[1..].iter().zip(&self.site_fractions);
        let occupied =
            classes.map(|(class, share)| share * self.occupancy / class.members.len() as f64);
        std::iter::once(1.0 - self.occupancy).chain(occupied).collect()
    }

    /// Eq. (80): the probability of one pair of each diagonal class, two vacancies first.
    /// The edge approximation has none, and a lower symmetry has only [`Self::pmfs`].
    pub fn diagonal_pmf(&self) -> Option<Vec<f64>> {
        self.class_pmf().filter(|_| self.problem.symmetry() == Symmetry::Cubic)
    }

    /// The same for the classes of the state's own symmetry.
    pub(crate) fn class_pmf(&self) -> Option<Vec<f64>> {
        let masses = self.link_masses().iter().zip(self.problem.links.iter());
        let occupied = masses.map(|(mass, link)| mass * self.occupancy / link.size as f64);
        let pmf = std::iter::once(1.0 - self.occupancy / self.theta).chain(occupied);
        self.problem.level.has_diagonal_classes().then(|| pmf.collect())
    }

    /// Its branch, at the polyhedron level.
    pub fn order(&self) -> Option<Order> {
        self.minimum.order()
    }

    /// The same as [`Self::site_pmf`], for the classes of the state's own symmetry.
    #[cfg(any(test, feature = "validate"))]
    pub(crate) fn orbit_pmf(&self) -> Vec<f64> {
        if self.problem.symmetry() != Symmetry::Tetrahedral {
            return self.site_pmf();
        }
        let model = self.problem.orbits();
        let mut pmf = vec![0.0; model.site_classes().len()];
        for (link, mass) in self.problem.links.iter().zip(self.link_masses()) {
            for class in link.rows.map(|row| model.rows()[row].class) {
                pmf[class] += mass / 2.0 * self.occupancy / model.class_size(class) as f64;
            }
        }
        pmf[0] = 1.0 - self.occupancy;
        pmf
    }

    /// The shares of Si with 0 to 4 bridging oxygens, at the levels that hold whole tetrahedra:
    /// the cube and the polyhedron.
    pub fn qn(&self) -> Option<[f64; 5]> {
        self.minimum.qn(&self.problem)
    }

    /// Whether its entropy exceeds that of a cube's corner given the other seven, as no true
    /// entropy does. Only the cube level is tested so.
    pub fn is_unphysical(&self) -> Option<bool> {
        self.minimum.is_unphysical()
    }

    /// The internal energy per central atom, in kT.
    pub fn energy(&self) -> f64 {
        let terms = self.link_masses().iter().zip(self.problem.link_energies());
        PAIR_WEIGHT * terms.map(|(mass, energy)| mass * energy).sum::<f64>()
            + self.problem.cell_energy() / self.occupancy
    }

    /// The configurational entropy per central atom, in units of k.
    pub fn entropy(&self) -> f64 {
        self.energy() + self.problem.reduced_pressure().to_f64() / self.occupancy - self.g
    }

    /// The faults of the approximation that show in this state.
    pub(crate) fn remarks(&self) -> Remarks {
        let mut remarks = self.minimum.remarks(&self.problem);
        if self.entropy() < -1e-8 * (1.0 + self.g.abs()) {
            let text = "the entropy estimate is negative, which no true entropy is";
            remarks.fault(Caveat::NegativeEntropy, text);
        }
        remarks
    }

    /// How well the state meets its equations.
    pub fn residuals(&self) -> Residuals {
        self.minimum.residuals()
    }
}

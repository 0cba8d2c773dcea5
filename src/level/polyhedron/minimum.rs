//! A minimum of this level: the face solver's point, with its Qⁿ, its hand and its caveats.

use super::crystals::{Crystal, crystals};
use super::terms::PolyhedronTerms;
use crate::base::caveat::{Caveat, Remarks};
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::level::face::descent::FeasiblePoint;
#[cfg(feature = "thermo")]
use crate::level::state::Sensitivity;
use crate::level::state::{Minimum, Refiner, Residuals};
use crate::problem::approximation::Order;
use crate::{Problem, Result};
use rug::Rational;
use std::sync::Arc;

/// Below this K, with more than this part of the ligands' bonds bridging, rings and cages matter.
const LOW_PRESSURE: f64 = 0.05;
const LINKED: f64 = 0.35;
/// With more than this part bridging, a network is nearly complete.
const NEARLY_COMPLETE: f64 = 0.85;
/// In kT per oxygen: a crystal counts once it lies this far below the melt's tangent.
const SUPERSATURATED: f64 = 0.15;
/// A disordered state with a smaller τ has much of close packing's false entropy.
const CROWDED: f64 = 0.1;

#[derive(Debug)]
pub(crate) struct PolyhedronMinimum {
    pub point: FeasiblePoint,
    pub(super) terms: Arc<PolyhedronTerms>,
    pub order: Order,
}

impl PolyhedronMinimum {
    /// Another minimum on the same branch.
    pub fn at(&self, point: FeasiblePoint) -> Self {
        Self { point, terms: self.terms.clone(), order: self.order }
    }

    /// The classes that are present, each with its share.
    fn shares(&self) -> impl Iterator<Item = (usize, f64)> {
        let FeasiblePoint { support, point, .. } = &self.point;
        support.classes.iter().copied().zip(point.log_shares.iter().map(|log| log.exp()))
    }

    #[cfg(feature = "validate")]
    pub fn hand(&self, problem: &Problem) -> Option<f64> {
        let (model, mut weights) =
            (problem.orbits(), vec![0.0; problem.model().configurations().len()]);
        self.shares()
            .for_each(|(class, share)| weights[model.site_classes()[class].members[0]] = share);
        // A cubic class holds both hands alike.
        model.mean_hand(&weights).map(|hand| if self.order == Order::Ordered { hand } else { 0.0 })
    }

    /// How far the lower crystal lies below the tangent. No mixture with it gains more than that.
    fn supersaturation(&self, problem: &Problem) -> Option<f64> {
        let (crystals, silicon) = (crystals(problem)?, problem.composition.0[1].to_f64());
        // Pure M2O cannot form either, and `nearly-pure-silica` marks pure SiO2.
        if silicon <= 0.0 || silicon >= 0.5 {
            return None;
        }
        let more_silicon = [0, 1, -4].map(Rational::from);
        let slope = self.slope(&more_silicon);
        let depth =
            |crystal: Crystal| self.point.g + slope * (crystal.silicon - silicon) - crystal.g;
        crystals.into_iter().map(depth).reduce(f64::max)
    }

    /// The part of the bonds to shared ligands that belong to bridges; NaN without any.
    fn bridging_part(&self) -> f64 {
        let (mut bridging, mut all) = (0.0, 0.0);
        for (class, share) in self.shares() {
            let bonds = share
                * self.terms.ligands.iter().map(|ligand| ligand.bonds[class]).sum::<usize>() as f64;
            bridging += if self.terms.bridging[class] { bonds } else { 0.0 };
            all += bonds;
        }
        bridging / all
    }
}

impl Minimum for PolyhedronMinimum {
    fn link_masses(&self, problem: &Problem) -> Vec<f64> {
        self.point.link_masses(problem)
    }

    fn residuals(&self) -> Residuals {
        self.point.residuals()
    }

    fn slope(&self, fractions: &[Rational]) -> f64 {
        self.point.slope(fractions)
    }

    #[cfg(feature = "thermo")]
    fn sensitivity<'a>(&'a self, problem: &'a Problem) -> Option<Sensitivity<'a>> {
        self.point.sensitivity(problem)
    }

    fn refiner<'a>(&'a self, problem: &'a Problem, digits: usize) -> Result<Refiner<'a>> {
        self.point.refiner(problem, digits)
    }

    fn order(&self) -> Option<Order> {
        Some(self.order)
    }

    fn qn(&self, problem: &Problem) -> Option<[f64; 5]> {
        self.point.qn(problem)
    }

    fn remarks(&self, problem: &Problem) -> Remarks {
        let (mut remarks, bridging) = (Remarks::default(), self.bridging_part());
        // Fitted energies describe a real melt through this level, whatever the lattice model does.
        let is_fitted = problem.energies.calibration().is_fitted();
        if !is_fitted && bridging > LINKED && problem.k.to_f64() < LOW_PRESSURE {
            remarks.fault(
                Caveat::RingsAndCages,
                "at this low pressure the lattice model forms rings and cages, which this level \
                 lacks, so g can be 0.7 kT too high and Qⁿ far off",
            );
        }
        if !is_fitted && bridging > NEARLY_COMPLETE {
            remarks.fault(
                Caveat::NearlyPureSilica,
                "the lattice model has crystals of a network this complete, which this level \
                 lacks, so g can be 0.6 kT too high",
            );
        }
        if !is_fitted && self.supersaturation(problem).is_some_and(|depth| depth > SUPERSATURATED) {
            remarks.fault(
                Caveat::Crystallizes,
                "the lattice model crystallizes here, and this level knows no crystal, so g can be \
                 1 kT too high and Qⁿ far off",
            );
        }
        let is_crowded = self.shares().any(|(class, tau)| class == 0 && tau < CROWDED);
        if self.order == Order::Disordered && is_crowded {
            let text = message!(
                "this disordered state is nearly close-packed, where the approximation adds a \
                 false entropy; ",
                OptionName::Branch,
                " ordered describes such a state rightly"
            );
            remarks.advise_on(Caveat::ClosePacked, text);
        }
        remarks
    }
}

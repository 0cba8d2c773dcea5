//! The terms of g that this level has in place of the paper's H(t, v).

use super::ligands::{self, SharedLigand, shared_ligands};
use super::volume::{Least, Term};
use crate::level::face::terms::{Bond, CORNER_WEIGHT, ClosePacking, Formulas, Terms, VolumeTerm};
use crate::problem::approximation::Order;
use crate::problem::functional::{Real, log_add, log_sum};
use crate::{Model, Result};

#[derive(Debug)]
pub(super) struct PolyhedronTerms {
    order: Order,
    pub ligands: Vec<SharedLigand>,
    /// By site class.
    pub bridging: Vec<bool>,
    /// By row of M.
    bonds: Vec<Option<Bond>>,
}

/// A sum of shares, each with a factor.
struct Amount<R> {
    /// For each class that counts: its index in the support, its factor, and its term's logarithm.
    parts: Vec<(usize, R, R)>,
    log: R,
}

impl<R: Real> Amount<R> {
    /// `factor` gives a numerator and a denominator, by class of the model.
    fn new(classes: &[usize], log_shares: &[R], factor: impl Fn(usize) -> [usize; 2]) -> Self {
        let part = |(j, (&class, log_share)): (usize, (&usize, &R))| {
            let [above, below] = Some(factor(class)).filter(|[above, _]| *above > 0)?;
            let factor = log_share.constant(above as f64) / below as f64;
            Some((j, factor.clone(), factor.ln() + log_share.clone()))
        };
        let parts: Vec<_> = classes.iter().zip(log_shares).enumerate().filter_map(part).collect();
        Self { log: log_sum(parts.iter().map(|part| part.2.clone()), &log_shares[0]), parts }
    }

    /// Adds a·(weight·ln a + shift), for this amount a.
    fn add_to(&self, total: &mut VolumeTerm<R>, weight: f64, shift: &R) {
        if self.parts.is_empty() {
            return;
        }
        let per_unit = self.log.clone() * weight + shift.clone();
        total.value.add_in_place(&(self.log.clone().exp() * per_unit.clone()));
        for (j, factor, _) in &self.parts {
            let slope = (per_unit.clone() + weight) * factor.clone();
            total.slopes.push((*j, [slope, shift.constant(0.0)]));
            for (k, _, log_part) in &self.parts {
                let entry = (log_part.clone() - self.log.clone()).exp() * factor.clone() * weight;
                total.curvature.push(([*j, *k], entry));
            }
        }
    }
}

impl PolyhedronTerms {
    /// `model` has the classes of the branch's symmetry.
    pub fn new(model: &Model, order: Order) -> Result<Self> {
        let ligands = shared_ligands(model)?;
        let (bridging, bonds) =
            (ligands::bridging(model, &ligands), ligands::bonds(model, &ligands));
        Ok(Self { order, ligands, bridging, bonds })
    }

    /// v/u. The unknown u counts the sites of the sublattices that are in use.
    fn sites_per_unit(&self) -> f64 {
        if self.order == Order::Ordered { 2.0 } else { 1.0 }
    }

    /// The terms without ligands, as weights and offsets. The first offset is a multiple of t.
    fn lattice_terms(&self) -> &'static [(f64, usize)] {
        match self.order {
            Order::Disordered => &[(3.0, 2), (-9.0, 2), (7.0, 1), (-1.0, 0)],
            Order::Ordered => &[(6.0, 1), (-11.0, 1), (5.0, 0)],
        }
    }

    /// K·v, the lattice's terms and the room that the ligands leave, at their least over v.
    fn packing<R: Real>(&self, classes: &[usize], log_shares: &[R], k: &R) -> VolumeTerm<R> {
        let (_, multiple) = self.lattice_terms()[0];
        let vacancies =
            Amount::new(classes, log_shares, |class| [multiple * usize::from(class == 0), 1]);
        let term = |weight: f64, offset: R| {
            let below = -offset.clone() + multiple as f64;
            let log_below = if below > 0.0 { below.ln() } else { k.constant(f64::NEG_INFINITY) };
            Term { weight, offset, log_gap: log_add(log_below, vacancies.log.clone()) }
        };
        let fixed = |&(weight, offset): &(f64, usize)| term(weight, k.constant(offset as f64));
        let mut terms: Vec<Term<R>> = self.lattice_terms().iter().map(fixed).collect();
        terms[0].offset.add_in_place(&vacancies.log.clone().exp());
        terms[0].log_gap = k.constant(f64::NEG_INFINITY);
        // The amounts that the offsets vary with, each with the index of its term.
        let mut varying = Vec::new();
        for SharedLigand { polyhedron, places, bonds, .. } in &self.ligands {
            let filled = Amount::new(classes, log_shares, |class| {
                [bonds[class], polyhedron.vertices.len() * places]
            });
            let weight = (polyhedron.weight() * places) as f64;
            terms.extend([term(-weight, k.constant(0.0)), term(weight, filled.log.clone().exp())]);
            varying.push((terms.len() - 1, filled));
        }
        if vacancies.parts.is_empty() {
            return self.full(&terms, &varying, k);
        }
        varying.push((0, vacancies));

        let scale = self.sites_per_unit();
        let least = Least::new(terms, &(k.clone() * scale));
        let (mut slopes, mut curvature) = (Vec::new(), Vec::new());
        for (term, amount) in &varying {
            let [of_value, of_u] = least.slopes(*term);
            for (j, factor, _) in &amount.parts {
                let of_volume = of_u.clone() * factor.clone() * scale;
                slopes.push((*j, [of_value.clone() * factor.clone(), of_volume]));
            }
            for (other, moved) in &varying {
                for (k, _, log_part) in &moved.parts {
                    let entry = least.curvature([*term, *other], log_part);
                    for (j, factor, _) in &amount.parts {
                        curvature.push(([*j, *k], entry.clone() * factor.clone()));
                    }
                }
            }
        }
        VolumeTerm {
            value: least.value(),
            volume: least.u.clone() * scale,
            #[cfg(feature = "thermo")]
            volume_by_k: least.u_by_kappa() * (scale * scale),
            slopes,
            curvature,
        }
    }

    /// The same where no state has a vacancy on its sublattice, so that u cannot vary.
    fn full<R: Real>(
        &self,
        terms: &[Term<R>],
        varying: &[(usize, Amount<R>)],
        k: &R,
    ) -> VolumeTerm<R> {
        let (zero, volume) = (k.constant(0.0), terms[0].offset.clone() * self.sites_per_unit());
        let mut value = k.clone() * volume.clone();
        for term in terms.iter().filter(|term| term.log_gap > f64::NEG_INFINITY) {
            value = value + term.log_gap.clone().exp() * term.log_gap.clone() * term.weight;
        }
        let (mut slopes, mut curvature) = (Vec::new(), Vec::new());
        for (term, amount) in varying.iter().map(|(term, amount)| (&terms[*term], amount)) {
            // Where the ligands fill all their places, their number cannot vary either.
            for (j, factor, _) in amount.parts.iter().filter(|_| term.log_gap > f64::NEG_INFINITY) {
                let factor = factor.clone() * term.weight;
                slopes.push((*j, [-(term.log_gap.clone() + 1.0) * factor.clone(), zero.clone()]));
                for (k, _, log_part) in &amount.parts {
                    let part = (log_part.clone() - term.log_gap.clone()).exp();
                    curvature.push(([*j, *k], part * factor.clone()));
                }
            }
        }
        VolumeTerm {
            value,
            volume,
            #[cfg(feature = "thermo")]
            volume_by_k: zero,
            slopes,
            curvature,
        }
    }
}

impl<R: Real> Formulas<R> for PolyhedronTerms {
    fn volume_term(&self, classes: &[usize], log_shares: &[R], k: &R) -> VolumeTerm<R> {
        let mut total = self.packing(classes, log_shares, k);
        for SharedLigand { polyhedron, places, bonds, has_qn, .. } in &self.ligands {
            let weight = polyhedron.weight() as f64;
            // Λ(N − y) − Λ(N) leaves this over, when the places are taken out of its arguments.
            let shift = k.constant(*places as f64).ln() * -weight;
            let amount = |counts: &dyn Fn(usize) -> bool| {
                let factor =
                    |class| [bonds[class] * usize::from(counts(class)), polyhedron.vertices.len()];
                Amount::new(classes, log_shares, factor)
            };
            if *has_qn {
                for is_bridging in [false, true] {
                    let corners = amount(&|class| self.bridging[class] == is_bridging);
                    corners.add_to(&mut total, CORNER_WEIGHT, &shift);
                }
            } else {
                amount(&|_| true).add_to(&mut total, weight, &shift);
            }
        }
        total
    }
}

impl Terms for PolyhedronTerms {
    fn close_packing(&self) -> ClosePacking {
        if self.order == Order::Ordered { ClosePacking::Limit } else { ClosePacking::Excluded }
    }

    fn bond(&self, row: usize) -> Option<Bond> {
        self.bonds[row]
    }

    fn trace_weight(&self, class: usize, staying: &[usize]) -> f64 {
        let vanishes =
            |ligand: &&SharedLigand| staying.iter().all(|&other| ligand.bonds[other] == 0);
        let weight = |SharedLigand { polyhedron, bonds, .. }: &SharedLigand| {
            (polyhedron.weight() * bonds[class]) as f64 / polyhedron.vertices.len() as f64
        };
        self.ligands.iter().filter(vanishes).map(weight).sum()
    }
}

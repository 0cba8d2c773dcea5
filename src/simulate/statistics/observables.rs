//! What a run measures.

use super::expansion::Expansion;
use crate::Problem;
use crate::problem::silicate;
use crate::simulate::path::goal::Goal;
use crate::simulate::sampler::system::{Layout, System};
use itertools::chain;
use nalgebra::DVector;

/// The results, or their standard errors. One that does not apply is NaN.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observables {
    /// The Gibbs energy per central atom, in kT.
    pub g: f64,
    /// The reduced pressure.
    pub k: f64,
    /// The SiO2 mole fraction.
    pub x: f64,
    /// The part of the sites that is occupied.
    pub occupancy: f64,
    /// Per central atom, in kT.
    pub energy: f64,
    /// For a binary silicate at a temperature.
    pub density_g_cm3: f64,
    /// The mean size of the difference between the two sublattices, per central atom.
    pub sublattice_order: f64,
    /// 1 − ⟨M⁴⟩/3⟨M²⟩², of that difference M.
    pub binder_cumulant: f64,
    /// The mean size of the shared ligands' total hand, per ligand.
    pub hand: f64,
    /// The shares of Si with 0 to 4 bridging oxygens.
    pub qn: [f64; 5],
    /// The share of the central atoms in each occupied site class.
    pub site_fractions: Vec<f64>,
    /// The centralized mole fraction of each species.
    pub fractions: Vec<f64>,
    /// μ of each species, in kT per particle. One whose number follows from the others has 0.
    pub potentials: Vec<f64>,
}

impl Observables {
    pub(crate) fn new(
        system: &System,
        problem: &Problem,
        goal: Option<&Goal>,
        state: &Expansion,
    ) -> Self {
        let Expansion { means, potentials, log_sum, .. } = state;
        let (layout, model, sites, atoms) = (system.layout, system.model, system.sites(), means[0]);
        let fractions: Vec<f64> = goal.map_or_else(
            || means.iter().take(layout.species).map(|n| n / atoms).collect(),
            |goal| goal.fractions.clone(),
        );
        let x = match model.is_binary_silicate() {
            true => silicate::silica_fraction_of(fractions[1]),
            false => f64::NAN,
        };
        let density = problem.physical().and_then(|_| {
            crate::problem::silicate::density::density(&problem.energies, x, atoms / sites)
        });
        let [order, second, fourth] = [0, 1, 2].map(|offset| means[layout.order + offset]);
        let (ligands, occupancy) = (means[layout.hand + 1], atoms / sites);
        let cell = problem.cell_energy();
        Self {
            g: potentials.iter().zip(&fractions).map(|(mu, y)| mu * y).sum(),
            k: goal.map_or(log_sum / sites - cell, |_| problem.reduced_pressure().to_f64()),
            x,
            occupancy,
            energy: means[layout.energy] / atoms + cell / occupancy,
            density_g_cm3: density.unwrap_or(f64::NAN),
            sublattice_order: order / atoms,
            binder_cumulant: 1.0 - fourth / (3.0 * second.powi(2)),
            hand: means[layout.hand] / ligands,
            qn: std::array::from_fn(|n| {
                if x.is_finite() { means[layout.bridged + n] / ligands } else { f64::NAN }
            }),
            site_fractions: means.iter().skip(layout.classes).map(|count| count / atoms).collect(),
            fractions,
            potentials: potentials.as_slice()[..layout.species].into(),
        }
    }

    /// The standard error of g at the state's own K. At given potentials g itself is nearly exact, and K
    /// carries the error or, without the integration, the occupancy.
    pub(crate) fn doubt_in_g(&self, errors: &Self, integrates: bool) -> f64 {
        errors.g.hypot(if integrates { errors.k } else { errors.occupancy } / self.occupancy)
    }

    fn slots(&mut self) -> impl Iterator<Item = &mut f64> {
        let Self { g, k, x, occupancy, energy, density_g_cm3, .. } = self;
        let order = [&mut self.sublattice_order, &mut self.binder_cumulant, &mut self.hand];
        let lists = chain!(&mut self.qn, &mut self.site_fractions, &mut self.fractions);
        chain!([g, k, x, occupancy, energy, density_g_cm3], order, lists, &mut self.potentials)
    }

    /// Raises the errors of shares to what one more sighting would change, among this many
    /// independent samples with these means. A class that was never seen is not exactly absent.
    pub(crate) fn allow_for_the_unseen(
        &mut self,
        means: &DVector<f64>,
        layout: Layout,
        samples: f64,
    ) {
        let raise = |errors: &mut [f64], number: f64| {
            let floor = (samples * number).recip();
            errors.iter_mut().filter(|error| **error < floor).for_each(|error| *error = floor);
        };
        raise(&mut self.qn, means[layout.hand + 1]);
        raise(&mut self.site_fractions, means[0]);
    }

    pub(crate) fn numbers(&self) -> DVector<f64> {
        self.clone().slots().map(|number| *number).collect::<Vec<_>>().into()
    }

    pub(crate) fn with_numbers(&self, numbers: &DVector<f64>) -> Self {
        let mut other = self.clone();
        other.slots().zip(numbers).for_each(|(slot, number)| *slot = *number);
        other
    }
}

//! What the energies give for each mole of oxide: the pure liquids, and the excess Gibbs energy.
//!
//! The excess is Σ (hₘ − T·sₘ)·xᵐ(1 − x).
//! It stands for forces of long range, which the lattice lacks, and changes no state of it.

use crate::Energies;
use crate::problem::energy::term::Term;

/// In RT.
#[derive(Clone, Copy, Default)]
pub(crate) struct Excess {
    pub gibbs: f64,
    /// dG/dx.
    pub slope: f64,
    /// d²G/dx².
    pub curvature: f64,
    pub enthalpy: f64,
}

impl Excess {
    /// That of one term, whose factor has this G and this H.
    pub fn of_term(power: i32, x: f64, [gibbs, enthalpy]: [f64; 2]) -> Self {
        let derivative = |order: i32| {
            let of_power = |m: i32| match (0..order).map(|step| m - step).product::<i32>() {
                0 => 0.0,
                factor => f64::from(factor) * x.powi(m - order),
            };
            of_power(power) - of_power(power + 1)
        };
        Self {
            gibbs: gibbs * derivative(0),
            slope: gibbs * derivative(1),
            curvature: gibbs * derivative(2),
            enthalpy: enthalpy * derivative(0),
        }
    }

    /// Its part in ln a of SiO2 and of M2O.
    pub fn potentials(&self, x: f64) -> [f64; 2] {
        [1.0, 0.0].map(|pure| self.gibbs + (pure - x) * self.slope)
    }
}

impl Energies {
    /// G/RT and H/RT of a term that is given for each mole of oxide.
    fn molar(&self, term: &Term, inverse_temperature: f64) -> Option<[f64; 2]> {
        let link = self.whole(term)?;
        Some([
            link.enthalpy * inverse_temperature - link.entropy,
            link.enthalpy * inverse_temperature,
        ])
    }

    /// G/RT and H/RT of a mole of SiO2 (0) or M2O (1), if the energies fix its reference state.
    pub(crate) fn reference(&self, oxide: usize, inverse_temperature: f64) -> Option<[f64; 2]> {
        self.molar(&Term::Reference(oxide), inverse_temperature)
    }

    pub(crate) fn has_excess(&self) -> bool {
        self.terms().keys().any(|term| matches!(term, Term::Excess(_)))
    }

    pub(crate) fn excess(&self, x: f64, inverse_temperature: f64) -> Excess {
        let mut sum = Excess::default();
        for term in self.terms().keys() {
            let Term::Excess(power) = term else { continue };
            let part = Excess::of_term(
                *power,
                x,
                self.molar(term, inverse_temperature).unwrap_or_default(),
            );
            sum.gibbs += part.gibbs;
            sum.slope += part.slope;
            sum.curvature += part.curvature;
            sum.enthalpy += part.enthalpy;
        }
        sum
    }
}

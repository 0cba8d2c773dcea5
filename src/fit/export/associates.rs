//! A solution of the two oxides and of associates, each made of both.
//!
//! An ideal one has a convex G, and so no miscibility gap. For a gap, SiO2 interacts with each
//! other species j by the Redlich-Kister terms mⱼ·Lₖ·y·yⱼ·(y − yⱼ)ᵏ, where mⱼ counts its metal atoms.
//! With that factor, no species lets the metal escape the interaction.

use crate::base::units::GAS_CONSTANT;
use nalgebra::{DVector, Matrix2, Vector2, Vector3};
use std::f64::consts::LN_10;
use std::iter::zip;

/// In kelvin. The functions of T are of order one around it.
pub(super) const UNIT_KELVIN: f64 = 1200.0;
/// From this x up, a(SiO2) decides the liquidus, and is held more tightly.
pub(super) const SILICA_RICH: f64 = 0.75;
const MOST_STEPS: usize = 200;
/// The activity coefficients have settled once their logarithms change by less.
const SETTLED: f64 = 1e-7;
/// In RT.
const LONGEST_STEP: f64 = 2.0;

/// One state of the melt that is to be matched.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub x: f64,
    pub kelvin: f64,
    /// ln a of SiO2 and of M2O.
    pub potentials: Vector2<f64>,
    /// Of mixing, in kJ per mole of oxide; NaN if it is withheld.
    pub enthalpy: f64,
}

impl Sample {
    /// The functions of T whose sum is an associate's G/RT. In G they are 1, T and T ln T.
    pub fn basis(&self) -> Vector3<f64> {
        let t = self.kelvin / UNIT_KELVIN;
        Vector3::new(t.recip(), 1.0, t.ln())
    }

    /// What a change of both ln a does to G, in kJ per mole of oxide.
    pub fn gibbs(&self, change: Vector2<f64>) -> f64 {
        (self.x * change[0] + (1.0 - self.x) * change[1]) * GAS_CONSTANT * self.kelvin / 1000.0
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Associate {
    /// Its atoms of Si and of M.
    pub cations: [u32; 2],
    /// Of [`Sample::basis`], in its G/RT of formation from the pure liquid oxides.
    pub coefficients: Vector3<f64>,
}

impl Associate {
    /// Its moles of SiO2 and of M2O.
    pub fn oxides(&self) -> Vector2<f64> {
        Vector2::new(f64::from(self.cations[0]), f64::from(self.cations[1]) / 2.0)
    }
}

#[derive(Clone, Default)]
pub(super) struct Liquid {
    /// Lₖ/RT, by its order k, as coefficients of [`Sample::basis`].
    pub interactions: Vec<Vector3<f64>>,
    pub associates: Vec<Associate>,
}

pub(super) struct Equilibrium {
    /// ln a of both oxides, less that of the sample.
    pub misses: Vector2<f64>,
    /// Their derivatives by each of [`Liquid::terms`]. They leave out that the activity coefficients
    /// follow the fractions, which is a small effect at a fixed x.
    pub slopes: Vec<Vector2<f64>>,
}

/// Its moles of SiO2 and of M2O, and its G/RT.
type Species = (Vector2<f64>, f64);

/// An ideal solution at one x.
struct Speciation {
    potentials: Vector2<f64>,
    fractions: DVector<f64>,
    /// The derivatives of the potentials by each species' G/RT.
    slopes: Vec<Vector2<f64>>,
}

/// Newton's method on two equations in logarithms: the fractions add up to 1, and the species
/// that are richer in SiO2 than the melt balance those that are poorer.
fn speciation(species: &[Species], x: f64, mut potentials: Vector2<f64>) -> Option<Speciation> {
    let richness = |oxides: &Vector2<f64>| (1.0 - x) * oxides[0] - x * oxides[1];
    for _ in 0..MOST_STEPS {
        let logs: Vec<f64> =
            species.iter().map(|(oxides, gibbs)| oxides.dot(&potentials) - gibbs).collect();
        let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let amounts: Vec<f64> = logs.iter().map(|log| (log - top).exp()).collect();
        let parts = || zip(&amounts, species).map(|(n, (oxides, _))| (*n, n * richness(oxides)));
        let total: f64 = amounts.iter().sum();
        let [rich, poor] =
            [1.0, -1.0].map(|sign| parts().map(|(_, part)| (sign * part).max(0.0)).sum::<f64>());
        // Each species' part in the two equations.
        let weight = |(n, part): (f64, f64)| {
            Vector2::new(n / total, part / if part > 0.0 { rich } else { poor })
        };
        let weights = Vec::from_iter(parts().map(weight));
        let jacobian: Matrix2<f64> =
            zip(&weights, species).map(|(weight, (oxides, _))| weight * oxides.transpose()).sum();
        let inverse = jacobian.try_inverse()?;
        let step = -inverse * Vector2::new(top + total.ln(), (rich / poor).ln());
        potentials += step * (LONGEST_STEP / step.amax()).min(1.0);
        if step.norm() < 1e-10 {
            let slopes = weights.iter().map(|weight| inverse * weight).collect();
            let fractions = DVector::from(amounts) / total;
            return Some(Speciation { potentials, fractions, slopes });
        }
    }
    None
}

/// ln γ of each species, for Lₖ = RT. SiO2 comes first.
fn log_coefficients(order: i32, species: &[Species], fractions: &DVector<f64>) -> DVector<f64> {
    let (silica, mut rates, mut excess) = (fractions[0], DVector::zeros(species.len()), 0.0);
    for (j, (oxides, _)) in species.iter().enumerate().skip(1) {
        let (metals, other) = (2.0 * oxides[1], fractions[j]);
        let power = metals * (silica - other).powi(order);
        let bend =
            metals * silica * other * f64::from(order) * (silica - other).powi((order - 1).max(0));
        excess += silica * other * power;
        rates[0] += other * power + bend;
        rates[j] = silica * power - bend;
    }
    rates.add_scalar(-f64::from(order + 1) * excess)
}

impl Liquid {
    /// The coefficients of the interactions, and then those of the associates.
    pub fn terms(&self) -> impl Iterator<Item = &Vector3<f64>> {
        self.interactions
            .iter()
            .chain(self.associates.iter().map(|associate| &associate.coefficients))
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Vector3<f64>> {
        let of_associates = self.associates.iter_mut().map(|associate| &mut associate.coefficients);
        self.interactions.iter_mut().chain(of_associates)
    }

    /// Of one phase, by successive substitution of the activity coefficients.
    pub fn equilibrium(&self, sample: &Sample) -> Option<Equilibrium> {
        let basis = sample.basis();
        let mut pure = vec![(Vector2::x(), 0.0), (Vector2::y(), 0.0)];
        pure.extend(
            self.associates
                .iter()
                .map(|associate| (associate.oxides(), associate.coefficients.dot(&basis))),
        );
        let (mut logs, mut potentials) = (DVector::zeros(pure.len()), sample.potentials);
        let (mut damping, mut last_change) = (1.0, f64::INFINITY);
        for _ in 0..MOST_STEPS {
            let species = zip(&pure, &logs).map(|((oxides, gibbs), log)| (*oxides, gibbs + log));
            let found = speciation(&Vec::from_iter(species), sample.x, potentials)?;
            let orders = 0..self.interactions.len() as i32;
            let by_order =
                Vec::from_iter(orders.map(|k| log_coefficients(k, &pure, &found.fractions)));
            let parts = by_order.iter().zip(&self.interactions);
            let change =
                parts.fold(-&logs, |sum, (unit, interaction)| sum + unit * interaction.dot(&basis));
            if change.amax() < SETTLED {
                let along = |unit: &DVector<f64>| {
                    found.slopes.iter().zip(unit).map(|(slope, log)| slope * *log).sum()
                };
                let slopes =
                    by_order.iter().map(along).chain(found.slopes[2..].iter().copied()).collect();
                return Some(Equilibrium { misses: found.potentials - sample.potentials, slopes });
            }
            if change.amax() > 0.9 * last_change {
                damping = f64::max(damping / 2.0, 0.25);
            }
            (last_change, potentials) = (change.amax(), found.potentials);
            logs += change * damping;
        }
        None
    }

    pub fn errors(&self, sample: &Sample) -> Errors {
        let Some(Equilibrium { misses, slopes }) = self.equilibrium(sample) else {
            let [gibbs, activity, silica, enthalpy] = [f64::INFINITY; 4];
            return Errors { gibbs, activity, silica, enthalpy };
        };
        // H/RT = −T·∂(G/RT)/∂T, and the amounts of the associates are stationary.
        let heating = Vector3::new(UNIT_KELVIN / sample.kelvin, 0.0, -1.0);
        let enthalpy = self.terms().zip(slopes).map(|(term, slope)| slope * term.dot(&heating));
        Errors {
            gibbs: sample.gibbs(misses).abs(),
            activity: misses.amax() / LN_10,
            silica: if sample.x >= SILICA_RICH { misses[0].abs() / LN_10 } else { 0.0 },
            enthalpy: (sample.gibbs(enthalpy.sum()) - sample.enthalpy).abs(),
        }
    }
}

/// The sizes of a liquid's errors against the model.
#[derive(Clone, Copy, Default, serde::Serialize)]
pub(crate) struct Errors {
    /// In kJ per mole of oxide.
    #[serde(rename = "largest_error_kJ_mol")]
    pub gibbs: f64,
    /// In log10, of either oxide.
    #[serde(rename = "largest_error_log10_a")]
    pub activity: f64,
    /// The same of SiO2, in a melt that is rich in it.
    #[serde(rename = "largest_silica_rich_error_log10_a_SiO2")]
    pub silica: f64,
    /// NaN if the model's is withheld.
    #[serde(rename = "largest_enthalpy_error_kJ_mol")]
    pub enthalpy: f64,
}

impl Errors {
    pub fn max(self, other: Self) -> Self {
        Self {
            gibbs: self.gibbs.max(other.gibbs),
            enthalpy: self.enthalpy.max(other.enthalpy),
            activity: self.activity.max(other.activity),
            silica: self.silica.max(other.silica),
        }
    }
}

//! The results of a simulation under their public keys.

use super::{Candidate, Observables, Simulation};
use crate::Energies;
use crate::base::record::Named;
use serde::Serialize;

/// The means, or their standard errors. The default has none, as a run that did not settle.
#[derive(Default, Serialize)]
pub(crate) struct Measured {
    pub g: Option<f64>,
    pub k: Option<f64>,
    x: Option<f64>,
    pub occupancy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub energy: Option<f64>,
    /// Withheld for fitted energies, which describe no real melt in the lattice model.
    #[serde(skip_serializing_if = "Option::is_none")]
    density_g_cm3: Option<Option<f64>>,
    site_fractions: Option<Named<f64>>,
    pub qn: Option<[f64; 5]>,
    #[serde(flatten)]
    rest: Option<OrderAndPotentials>,
}

#[derive(Serialize)]
struct OrderAndPotentials {
    sublattice_order: f64,
    binder_cumulant: f64,
    hand: f64,
    y: Named<f64>,
    mu: Named<f64>,
}

impl Measured {
    fn new(energies: &Energies, values: Observables) -> Self {
        let (model, density) = (energies.model(), values.density_g_cm3);
        let is_fitted = energies.calibration().is_fitted();
        Self {
            g: Some(values.g),
            k: Some(values.k),
            x: Some(values.x),
            occupancy: Some(values.occupancy),
            energy: Some(values.energy),
            density_g_cm3: density.is_finite().then_some((!is_fitted).then_some(density)),
            site_fractions: Some(model.by_site_class(values.site_fractions)),
            qn: values.qn[0].is_finite().then_some(values.qn),
            rest: Some(OrderAndPotentials {
                sublattice_order: values.sublattice_order,
                binder_cumulant: values.binder_cumulant,
                hand: values.hand,
                y: model.by_species(values.fractions),
                mu: model.by_species(values.potentials),
            }),
        }
    }
}

#[derive(Default, Serialize)]
pub(crate) struct RunValues {
    pub equilibrated: bool,
    pub sweeps: u64,
    #[serde(flatten)]
    pub values: Measured,
    pub standard_errors: Measured,
    #[serde(skip_serializing_if = "Option::is_none")]
    effective_samples: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<crate::Message>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub phases: Vec<Candidate>,
}

impl RunValues {
    pub fn new(
        energies: &Energies,
        Simulation { estimate, sweeps, phases, .. }: Simulation,
    ) -> Self {
        let run = Self { sweeps, phases, ..Self::default() };
        match estimate {
            Ok(estimate) => Self {
                equilibrated: true,
                values: Measured::new(energies, estimate.values),
                standard_errors: Measured::new(energies, estimate.standard_errors),
                effective_samples: Some(estimate.effective_samples.round()),
                ..run
            },
            Err(reason) => Self { reason: Some(reason), ..run },
        }
    }
}

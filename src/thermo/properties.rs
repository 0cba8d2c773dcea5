//! The properties of a melt in physical units.

use super::curve::{Sample, Stability};
use super::molar::{Molar, density, link_enthalpies, pair_sum};
use super::withheld::Property;
use crate::base::units::GAS_CONSTANT;
use crate::level::state::State;
use crate::problem::silicate::density::masses_and_volume;
use std::f64::consts::LN_10;

/// The properties of a binary silicate at a temperature and pressure.
///
/// Molar quantities are per mole of oxide, x SiO2 + (1 − x) M2O. Mixing quantities, chemical
/// potentials and activities refer to the model's own pure oxides at the same T and P, or to
/// the liquids in the energy file's `[reference]` table. A value
/// that is infinite, or beyond the range of `f64`, is `None`. One that
/// is [withheld](super::Analysis::withheld) is `None` too, or else NaN.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Properties {
    /// The metal whose mass is used.
    pub modifier: &'static str,
    /// Section XVI.D.
    pub density_g_cm3: f64,
    /// Per mole of oxide.
    pub molar_volume_cm3_mol: f64,
    /// Section XVI.C.
    #[serde(rename = "gibbs_mixing_kJ_mol")]
    pub gibbs_mixing_kj_mol: f64,
    /// With the P·V term.
    #[serde(rename = "enthalpy_mixing_kJ_mol")]
    pub enthalpy_mixing_kj_mol: f64,
    /// Configurational, and from the s in h − T·s.
    #[serde(rename = "entropy_mixing_J_mol_K")]
    pub entropy_mixing_j_mol_k: f64,
    /// RT ln a.
    #[serde(rename = "mu_SiO2_kJ_mol")]
    pub mu_sio2_kj_mol: Option<f64>,
    /// RT ln a.
    #[serde(rename = "mu_M2O_kJ_mol")]
    pub mu_m2o_kj_mol: Option<f64>,
    /// 0 where the oxide is absent.
    #[serde(rename = "a_SiO2")]
    pub a_sio2: Option<f64>,
    /// 0 where the oxide is absent.
    #[serde(rename = "a_M2O")]
    pub a_m2o: Option<f64>,
    /// Finite even where the activity overflows.
    #[serde(rename = "log10_a_SiO2")]
    pub log10_a_sio2: Option<f64>,
    /// Finite even where the activity underflows.
    #[serde(rename = "log10_a_M2O")]
    pub log10_a_m2o: Option<f64>,
    /// Of the state that the activities belong to.
    pub stability: Stability,
    /// Configurational, at constant pressure.
    #[serde(rename = "heat_capacity_J_mol_K")]
    pub heat_capacity_j_mol_k: Option<f64>,
    /// (∂ ln V/∂T) at constant pressure.
    #[serde(rename = "thermal_expansion_per_K")]
    pub thermal_expansion_per_k: Option<f64>,
    /// −(∂ ln V/∂P) at constant temperature.
    #[serde(rename = "compressibility_per_Pa")]
    pub compressibility_per_pa: Option<f64>,
}

/// What takes the derivatives of a state at a temperature, which are found once.
pub(super) struct Derivatives {
    pub sample: Sample,
    /// The heat capacity per oxygen in k, and ∂v/∂ ln T.
    heating: Option<[f64; 2]>,
    /// ∂v/∂ ln P.
    compression: Option<f64>,
}

impl Derivatives {
    pub fn of(state: &State) -> Option<Self> {
        let problem = Some(state.problem()).filter(|problem| problem.physical().is_some())?;
        let molar = Molar::new(state).ok()?;
        let heating = molar.by_log_temperature().map(|response| {
            let pairs = pair_sum(&response.link_masses, &link_enthalpies(problem));
            [pairs + problem.cell_enthalpy() * response.volume, response.volume]
        });
        let compression = molar.by_log_pressure().map(|response| response.volume);
        Some(Self { sample: Sample::of(&molar), heating, compression })
    }
}

impl Properties {
    pub(super) fn withhold(&mut self, property: Property) {
        match property {
            Property::Density => [self.density_g_cm3, self.molar_volume_cm3_mol] = [f64::NAN; 2],
            Property::SilicaActivity => {
                [self.a_sio2, self.log10_a_sio2, self.mu_sio2_kj_mol] = [None; 3]
            }
            Property::MetalOxideActivity => {
                [self.a_m2o, self.log10_a_m2o, self.mu_m2o_kj_mol] = [None; 3]
            }
            Property::GibbsEnergy => self.gibbs_mixing_kj_mol = f64::NAN,
            Property::Stability => self.stability = Stability::Withheld,
            Property::Enthalpy => self.enthalpy_mixing_kj_mol = f64::NAN,
            Property::Entropy => self.entropy_mixing_j_mol_k = f64::NAN,
            Property::HeatCapacity => self.heat_capacity_j_mol_k = None,
            Property::Expansion => self.thermal_expansion_per_k = None,
            Property::Compressibility => self.compressibility_per_pa = None,
            Property::Tetrahedra => {}
        }
    }

    /// `None` unless the problem has a temperature. `pure` holds SiO2 and then M2O.
    pub(super) fn new(
        state: &State,
        Derivatives { sample: of_state, heating, compression }: &Derivatives,
        sample: &Sample,
        pure: [&Sample; 2],
        stability: Stability,
    ) -> Option<Self> {
        let (problem, x) = (state.problem(), of_state.x);
        let (kelvin, pascal) = problem.physical().map(|(t, p)| (t.to_f64(), p.to_f64()))?;

        let kilojoules = GAS_CONSTANT * kelvin / 1000.0;
        let mixing =
            |of: fn(&Sample) -> f64| of(sample) - x * of(pure[0]) - (1.0 - x) * of(pure[1]);
        let (gibbs, enthalpy) = (mixing(|sample| sample.gibbs), mixing(|sample| sample.enthalpy));
        let potentials = sample.potentials();
        let logs = [0, 1].map(|oxide| Some(potentials[oxide]? - pure[oxide].gibbs));
        let activities = logs.map(|log| Some(log.map_or(0.0, f64::exp)).filter(|a| a.is_finite()));
        Some(Self {
            modifier: problem.energies.modifier(),
            density_g_cm3: density(state, x)?,
            molar_volume_cm3_mol: (1.0 + x) * masses_and_volume(&problem.energies)?.1.to_f64()
                / state.occupancy,
            gibbs_mixing_kj_mol: gibbs * kilojoules,
            enthalpy_mixing_kj_mol: enthalpy * kilojoules,
            entropy_mixing_j_mol_k: (enthalpy - gibbs) * GAS_CONSTANT,
            mu_sio2_kj_mol: logs[0].map(|log| log * kilojoules),
            mu_m2o_kj_mol: logs[1].map(|log| log * kilojoules),
            a_sio2: activities[0],
            a_m2o: activities[1],
            log10_a_sio2: logs[0].map(|log| log / LN_10),
            log10_a_m2o: logs[1].map(|log| log / LN_10),
            stability,
            heat_capacity_j_mol_k: heating.map(|[heat, _]| heat * (1.0 + x) * GAS_CONSTANT),
            thermal_expansion_per_k: heating.map(|[_, change]| change * state.occupancy / kelvin),
            compressibility_per_pa: compression.map(|change| -change * state.occupancy / pascal),
        })
    }
}

//! The melt properties that a result gives no number for, each with its reason.

use crate::Problem;
use crate::base::caveat::{Caveat, Remarks};
use crate::problem::approximation::Level;
use crate::problem::energy::{Calibration, EXPANSION_KEY, FAR_PRESSURE_PA};
use itertools::Itertools;
use std::collections::BTreeMap;

/// The keys that need a temperature.
pub(crate) const PHYSICAL_COLUMNS: [&str; 15] = [
    "density_g_cm3",
    "molar_volume_cm3_mol",
    "gibbs_mixing_kJ_mol",
    "enthalpy_mixing_kJ_mol",
    "entropy_mixing_J_mol_K",
    "mu_SiO2_kJ_mol",
    "mu_M2O_kJ_mol",
    "a_SiO2",
    "a_M2O",
    "log10_a_SiO2",
    "log10_a_M2O",
    "stability",
    "heat_capacity_J_mol_K",
    "thermal_expansion_per_K",
    "compressibility_per_Pa",
];

const NO_DATA: &str = "the fit of these energies had no such data";
const MISSED_SLOPES: &str = "the fit of these energies does not meet measured slopes of density";
const NO_VIBRATIONS: &str = "most of a real melt's is vibrational, and nothing vibrates here";
const OTHER_LEVEL: &str = "these energies were fitted at another level or on another branch";
const ENDED: &str = "these energies were fitted with another model, cell volume or metal";
const FAR_PRESSURE: &str = "the pressure is far from those that these energies were fitted at";
const NO_VOLUME: &str = "the liquid of [reference] has no volume, so it holds at one pressure";

/// A property of a melt, in all its forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Property {
    Density,
    SilicaActivity,
    MetalOxideActivity,
    GibbsEnergy,
    Stability,
    Tetrahedra,
    Enthalpy,
    Entropy,
    HeatCapacity,
    Expansion,
    Compressibility,
}

use Property::*;

impl Property {
    pub const ALL: [Self; 11] = [
        Density,
        SilicaActivity,
        MetalOxideActivity,
        GibbsEnergy,
        Stability,
        Tetrahedra,
        Enthalpy,
        Entropy,
        HeatCapacity,
        Expansion,
        Compressibility,
    ];

    /// Those that are counted from pure SiO2, or from pure M2O.
    pub fn referring_to(oxide: usize) -> [Self; 4] {
        [[SilicaActivity, MetalOxideActivity][oxide], GibbsEnergy, Enthalpy, Entropy]
    }

    /// Its keys in a result. The first stands for all.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Density => &["density_g_cm3", "molar_volume_cm3_mol"],
            SilicaActivity => &["a_SiO2", "log10_a_SiO2", "mu_SiO2_kJ_mol"],
            MetalOxideActivity => &["a_M2O", "log10_a_M2O", "mu_M2O_kJ_mol"],
            GibbsEnergy => &["gibbs_mixing_kJ_mol", "gibbs_mixing_RT"],
            Stability => &["stability"],
            Tetrahedra => &["qn", "qn_pair_estimate"],
            Enthalpy => &["enthalpy_mixing_kJ_mol"],
            Entropy => &["entropy_mixing_J_mol_K"],
            HeatCapacity => &["heat_capacity_J_mol_K"],
            Expansion => &[EXPANSION_KEY],
            Compressibility => &["compressibility_per_Pa"],
        }
    }

    /// Whether a fit to these quantities has a hold on it.
    pub fn follows_from(self, data: &[&str], calibration: &Calibration) -> bool {
        let has = |property: Self| property.keys().iter().any(|key| data.contains(key));
        let gibbs = has(GibbsEnergy) || (has(SilicaActivity) && has(MetalOxideActivity));
        match self {
            Density | Enthalpy | Expansion => has(self),
            SilicaActivity | MetalOxideActivity => has(self) || gibbs,
            GibbsEnergy => gibbs,
            // Either activity gives the curvature of G, by the Gibbs-Duhem relation.
            Stability => gibbs || has(SilicaActivity) || has(MetalOxideActivity),
            // The face level cannot be fitted to Qⁿ, and gives only what it calls an estimate.
            Tetrahedra => {
                !calibration.level().has_tetrahedra() || data.iter().any(|key| key.starts_with('Q'))
            }
            Entropy => gibbs && has(Enthalpy),
            HeatCapacity => false,
            Compressibility => {
                has(Density)
                    && calibration
                        .pressures()
                        .is_some_and(|[low, high]| high > low + FAR_PRESSURE_PA)
            }
        }
    }
}

/// Whether a problem is at the level, and on the branch, of its energies' fit.
pub(crate) fn is_at_fitted_level(problem: &Problem) -> bool {
    let calibration = problem.energies.calibration();
    let fitted = calibration.level().narrowed(calibration.branch());
    match (fitted, problem.level) {
        (Level::Polyhedron(None), Level::Polyhedron(_)) => true,
        _ => problem.level == fitted || problem.level == calibration.level(),
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Withheld(BTreeMap<Property, &'static str>);

impl Withheld {
    /// What the fit of a problem's energies cannot vouch for. Energies from no fit claim nothing.
    pub fn by_fit(problem: &Problem) -> Self {
        let (calibration, mut withheld) = (problem.energies.calibration(), Self::default());
        let is_real = calibration.is_fitted() && problem.model().is_binary_silicate();
        let Some((_, pascal)) = problem.physical().filter(|_| is_real) else { return withheld };
        let (pascal, data) = (pascal.to_f64(), calibration.quantities());
        let [low, high] = calibration.pressures().unwrap_or([pascal; 2]);
        if data.is_empty() {
            withheld.add(Property::ALL, ENDED);
        } else if !is_at_fitted_level(problem) {
            withheld.add(Property::ALL, OTHER_LEVEL);
        } else if pascal < low - FAR_PRESSURE_PA || pascal > high + FAR_PRESSURE_PA {
            withheld.add(Property::ALL, FAR_PRESSURE);
        }
        for property in Property::ALL {
            let reason = match property {
                _ if property.follows_from(&data, calibration) => continue,
                Expansion => MISSED_SLOPES,
                HeatCapacity => NO_VIBRATIONS,
                _ => NO_DATA,
            };
            withheld.add([property], reason);
        }
        for oxide in [0, 1] {
            if pascal > low + FAR_PRESSURE_PA && problem.energies.reference(oxide, 0.0).is_some() {
                withheld
                    .add(Property::referring_to(oxide).into_iter().chain([Stability]), NO_VOLUME);
            }
        }
        withheld
    }

    /// A property keeps the first reason that it is given.
    pub fn add(&mut self, properties: impl IntoIterator<Item = Property>, reason: &'static str) {
        for property in properties {
            self.0.entry(property).or_insert(reason);
        }
    }

    pub fn reason(&self, property: Property) -> Option<&'static str> {
        self.0.get(&property).copied()
    }

    pub fn properties(&self) -> impl Iterator<Item = Property> {
        self.0.keys().copied()
    }

    /// The reason for each key that a result of this problem has.
    pub fn by_key(&self, problem: &Problem) -> BTreeMap<&'static str, &'static str> {
        let has = |key: &&&str| match **key {
            "qn" => problem.level.has_tetrahedra(),
            key => problem.physical().is_some() || !PHYSICAL_COLUMNS.contains(&key),
        };
        let mut reasons = BTreeMap::new();
        for (property, reason) in &self.0 {
            reasons.extend(property.keys().iter().filter(has).map(|key| (*key, *reason)));
        }
        reasons
    }

    /// Few fits have data on every derivative, so only the main properties earn a warning.
    pub fn remarks_on_fit(&self) -> Remarks {
        let mut remarks = Remarks::default();
        remarks.caveats.extend((!self.0.is_empty()).then_some(Caveat::Uncalibrated));
        for (reason, main) in &self.0.range(..=GibbsEnergy).chunk_by(|(_, reason)| **reason) {
            let keys = main.map(|(property, _)| property.keys()[0]).join(", ");
            remarks.advise(format!("not calibrated: {keys}; {reason}"));
        }
        remarks
    }
}

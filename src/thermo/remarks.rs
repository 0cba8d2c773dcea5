//! The caveats of a melt: the approximation's faults, and the limits of fitted energies.

use super::Properties;
use super::curve::Sample;
use crate::base::caveat::{Caveat, Remarks};
use crate::base::record::name_of;
use crate::level::Ability;
use crate::level::solve::{Branch, Phase};
use crate::problem::energy::RANGE_KEYS;
use crate::problem::silicate::oxides::OXIDES;
use crate::{Energies, Problem};

/// The part by which x, T and P may leave their fitted ranges. A melt is the same at 1 bar as at
/// 1 atm, and the other two allow for rounding only.
const RANGE_SLACK: [f64; 3] = [1e-12, 1e-12, 0.05];
/// In 1/K, and in log10 of an activity: smaller excesses are rounding errors.
const NEGLIGIBLE: f64 = 1e-9;

/// From about this x up, silica is the crystal on the liquidus.
const SILICA_LIQUIDUS: f64 = 0.75;

const DENSITY: &str = "density_g_cm3";
const GIBBS: &str = "gibbs_mixing_kJ_mol";
const ENTHALPY: &str = "enthalpy_mixing_kJ_mol";
const SILICA: &str = "log10_a_SiO2";
const METAL_OXIDE: &str = "log10_a_M2O";

/// Whether the energies were fitted at these conditions, and for this metal.
pub(crate) fn fit_remarks(problem: &Problem) -> Remarks {
    let (calibration, mut remarks) = (&problem.energies.0.calibration, Remarks::default());
    let (kelvin, pascal) = problem.physical().map(|(t, p)| (t.clone(), p.clone())).unzip();
    for (index, value) in [problem.silica_fraction(), kelvin, pascal].into_iter().enumerate() {
        let (Some([low, high]), Some(value)) = (&calibration.ranges[index], value) else {
            continue;
        };
        let (name, slack) = (RANGE_KEYS[index], RANGE_SLACK[index]);
        if !(low.to_f64() * (1.0 - slack)..=high.to_f64() * (1.0 + slack)).contains(&value.to_f64())
        {
            let text =
                format!("{name} is outside the fitted range of these energies, {low} to {high}");
            remarks.advise_on(Caveat::Extrapolated, text);
        }
    }
    let used = problem.energies.modifier();
    let is_fitted = calibration.is_fitted();
    if let Some(fitted) = calibration.metal.filter(|fitted| is_fitted && *fitted != used) {
        let text = format!(
            "these energies were fitted for {fitted}: {used} changes only the mass in the density, \
             and the activities and all else are still those of {fitted}; `fit` data for {used}"
        );
        remarks.advise_on(Caveat::OtherMetal, text);
    }
    let is_on_its_branch = calibration.level().narrowed(calibration.branch()) == problem.level;
    let has_any_branch = calibration.branch().order().is_none()
        && problem.level.name() == calibration.level().name();
    if problem.level != calibration.level() && !is_on_its_branch && !has_any_branch {
        remarks.merge(other_level_remarks(&problem.energies));
    }
    remarks
}

/// For fitted energies that are used at another level than that of their fit.
pub(crate) fn other_level_remarks(energies: &Energies) -> Remarks {
    let (calibration, mut remarks) = (&energies.0.calibration, Remarks::default());
    if calibration.is_fitted() {
        let scope = match calibration.choice {
            Some((level, branch)) => {
                format!("{} approximation on its {} branch", level.name(), name_of(branch))
            }
            None => format!("face approximation over {}", calibration.level().symmetry().states()),
        };
        let text = format!(
            "these energies are an effective fit of the {scope}; here they describe no real melt"
        );
        remarks.advise_on(Caveat::OtherLevel, text);
    }
    remarks
}

/// The properties on which the data of a fit had no hold. Energies from no fit claim nothing.
pub(crate) fn uncalibrated(problem: &Problem, remarks: &mut Remarks) -> Vec<&'static str> {
    let calibration = &problem.energies.0.calibration;
    let fitted = calibration.quantities();
    if fitted.is_empty() {
        return Vec::new();
    }
    let (has, heated) = (|key: &str| fitted.contains(&key), calibration.varied("T_K"));
    let gibbs = has(GIBBS) || (has(SILICA) && has(METAL_OXIDE));
    let enthalpy = has(ENTHALPY) || (gibbs && heated);
    let primary = [
        (DENSITY, has(DENSITY)),
        ("a_SiO2", has(SILICA) || gibbs),
        ("a_M2O", has(METAL_OXIDE) || gibbs),
        (GIBBS, gibbs),
    ];
    let has_tetrahedra = problem.level.has(Ability::Tetrahedra) && calibration.choice.is_some();
    let derivatives = [
        ("qn", !has_tetrahedra || fitted.iter().any(|key| key.starts_with('Q'))),
        (ENTHALPY, enthalpy),
        ("entropy_mixing_J_mol_K", gibbs && enthalpy),
        ("heat_capacity_J_mol_K", has(ENTHALPY) && heated),
        ("thermal_expansion_per_K", has(DENSITY) && heated),
        ("compressibility_per_Pa", has(DENSITY) && calibration.varied("P_Pa")),
    ];
    let missing = |keys: &[(&'static str, bool)]| -> Vec<_> {
        keys.iter().filter(|(_, calibrated)| !calibrated).map(|(key, _)| *key).collect()
    };
    let (primary, derivatives) = (missing(&primary), missing(&derivatives));
    // Few fits have data on every derivative, so only the main quantities earn a warning.
    if !primary.is_empty() {
        remarks.advise(format!(
            "not calibrated: {}; these energies were fitted to {} only",
            primary.join(", "),
            fitted.join(", ")
        ));
    }
    let all = [primary, derivatives].concat();
    remarks.caveats.extend((!all.is_empty()).then_some(Caveat::Uncalibrated));
    all
}

pub(super) fn note_missed_liquidus(problem: &Problem, x: f64, remarks: &mut Remarks) {
    if (SILICA_LIQUIDUS..1.0).contains(&x) && problem.energies.misses_liquidus() {
        let text = format!(
            "from x = {SILICA_LIQUIDUS} up, a_SiO2 of these energies misses the measured liquidus, which \
             would come out hundreds of kelvin off; na2o-melt and k2o-melt meet it"
        );
        remarks.advise_on(Caveat::MissesLiquidus, text);
    }
}

pub(super) fn note_gas_references(pure: &[Sample; 2], remarks: &mut Remarks) {
    for (_, oxide) in pure.iter().zip(OXIDES).rev().filter(|(sample, _)| sample.phase == Phase::Gas)
    {
        let text = format!(
            "pure {oxide} is a gas with these energies, so mixing quantities and a_{oxide} refer \
             to that gas"
        );
        remarks.advise_on(Caveat::GasReference, text);
    }
}

/// Reference states that are not what the mixing quantities are taken to refer to.
pub(super) fn note_false_references(pure: &[Sample; 2], branch: Branch, remarks: &mut Remarks) {
    for (_, oxide) in pure.iter().zip(OXIDES).filter(|(sample, _)| sample.is_off(branch)) {
        let text = format!(
            "the {} branch ends before pure {oxide}, so mixing quantities and a_{oxide} refer to \
             a state of another branch; [reference] can give the liquid",
            name_of(branch)
        );
        remarks.advise_on(Caveat::ReferenceBranchEnded, text);
    }
    let any_is = |caveat: Caveat| pure.iter().any(|sample| sample.caveats.contains(&caveat));
    if any_is(Caveat::Unphysical) {
        remarks.advise_on(
            Caveat::UnphysicalReference,
            "a pure oxide has no fluid at the cube level, so mixing quantities and its activity \
             refer to a false minimum, and mean little; [reference] can give the liquid",
        );
    }
    if any_is(Caveat::ClosePacked) {
        remarks.fault(
            Caveat::ClosePackedReference,
            "a pure oxide is close-packed with these energies, so mixing quantities and \
             activities carry its false entropy",
        );
    }
}

/// Values that no silicate melt has.
pub(super) fn note_unphysical(properties: &Properties, remarks: &mut Remarks) {
    if properties.thermal_expansion_per_k.is_some_and(|expansion| expansion < -NEGLIGIBLE) {
        remarks.advise_on(
            Caveat::NegativeExpansion,
            "the thermal expansion is negative, which is unphysical here; do not use it",
        );
    }
    for (name, log) in [("a_SiO2", properties.log10_a_sio2), ("a_M2O", properties.log10_a_m2o)] {
        if log.is_some_and(|log| log > NEGLIGIBLE) {
            let text = format!("{name} is above 1, which is unphysical in a stable melt");
            remarks.fault(Caveat::ActivityAboveOne, &text);
        }
    }
}

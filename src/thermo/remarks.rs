//! The caveats of a melt: the approximation's faults, and the limits of fitted energies.

use super::Properties;
use super::curve::Sample;
use super::withheld::{Property, Withheld, is_at_fitted_level};
use crate::base::caveat::{Caveat, Remarks};
use crate::base::name::name_of;
use crate::level::solve::Phase;
use crate::problem::energy::RANGE_KEYS;
use crate::problem::silicate::oxides::OXIDES;
use crate::{Branch, Energies, Problem};

/// The part by which x, T and P may leave their fitted ranges. A melt is the same at 1 bar as at
/// 1 atm, and the other two allow for rounding only.
const RANGE_SLACK: [f64; 3] = [1e-12, 1e-12, 0.05];
/// In 1/K, and in log10 of an activity: smaller excesses are rounding errors.
const NEGLIGIBLE: f64 = 1e-9;

const BRANCH_ENDED: &str = "the branch has no minimum for a pure oxide that it is counted from";
pub(super) const FALSE_OXIDE: &str =
    "a pure oxide that it is counted from has only a false minimum";

/// Whether the energies were fitted at these conditions, and at this level.
pub(crate) fn fit_remarks(problem: &Problem) -> Remarks {
    let (calibration, mut remarks) = (problem.energies.calibration(), Remarks::default());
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
    if !is_at_fitted_level(problem) {
        remarks.merge(other_level_remarks(&problem.energies));
    }
    remarks
}

/// For fitted energies that are used at another level than that of their fit.
pub(crate) fn other_level_remarks(energies: &Energies) -> Remarks {
    let (calibration, mut remarks) = (energies.calibration(), Remarks::default());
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

/// Reference states that are not what the mixing quantities are taken to refer to. At the
/// composition `x`, what is counted from them is withheld.
pub(super) fn note_false_references(
    pure: &[Sample; 2],
    branch: Branch,
    x: f64,
    remarks: &mut Remarks,
    withheld: &mut Withheld,
) {
    for (index, (sample, oxide)) in pure.iter().zip(OXIDES).enumerate() {
        let (caveat, cause, reason) = if sample.is_off(branch) {
            let cause = format!("the {} branch ends before pure {oxide}", name_of(branch));
            (Caveat::ReferenceBranchEnded, cause, BRANCH_ENDED)
        } else if sample.caveats.contains(&Caveat::Unphysical) {
            let cause = format!("pure {oxide} has only a false minimum at the cube level");
            (Caveat::UnphysicalReference, cause, FALSE_OXIDE)
        } else {
            continue;
        };
        let is_absent = x == 1.0 - sample.x;
        if !is_absent {
            let text = format!(
                "{cause}, so mixing quantities and a_{oxide} are withheld; [reference] can give \
                 the liquid"
            );
            remarks.advise_on(caveat, text);
            withheld.add(Property::referring_to(index), reason);
        }
    }
    if pure.iter().any(|sample| sample.caveats.contains(&Caveat::ClosePacked)) {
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

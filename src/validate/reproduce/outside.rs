//! Our results against those of others, for lattice gases.

use super::Claim;
use crate::problem::examples::{two_species, two_species_model};
use crate::{Approximation, Branch, Model, Problem, ProblemBuilder, Result};

/// The level, the activity and ln Z for each site of the hard-core gas. These values, and the next,
/// are from the double-loop solver HAK of J. M. Mooij's libDAI, on a periodic 3×3×3 lattice. It was
/// given only the factors and the largest clusters.
const LIBDAI_HARD_CORE: [(Approximation, f64, f64); 5] = [
    (Approximation::Edge, 0.1, 0.0773722919553015),
    (Approximation::Edge, 1.0, 0.351909714673643),
    (Approximation::Face, 0.1, 0.0774304480345235),
    (Approximation::Face, 1.0, 0.360314659341596),
    (Approximation::Cube, 1.0, 0.361856766757138),
];
/// The activities of A and B, and ln Z for each site at the face level.
const LIBDAI_TWO_SPECIES: [f64; 3] = [0.3, 0.2, 0.242186071959988];
const LIBDAI_TOLERANCE: f64 = 1e-12;
/// kT/J in the tetrahedron approximation, as it is quoted from Kikuchi.
const KIKUCHI: f64 = 10.025;
/// At this K, hardly a site of one sublattice is empty.
const PACKING_K: i32 = 12;
/// The step away from equal amounts. Its square is the error of the curvature.
const NUDGE: &str = "0.50001";

fn against_libdai(what: &str, gas: ProblemBuilder, expected: f64) -> Result<Claim> {
    let state = gas.branch(Branch::Interior).build()?.without_proof().solve()?;
    let k = state.problem().reduced_pressure().to_f64();
    let holds = (k - expected).abs() <= LIBDAI_TOLERANCE;
    Ok(Claim::judged(
        &format!("ln Z of {what}, against libDAI"),
        &expected.to_string(),
        format!("{k:.13}"),
        holds,
    ))
}

/// Two close-packed species with the energy 2J on A-B are Ising's model on the face-centred lattice.
/// This is its kT/J where equal amounts stop being stable.
fn critical_temperature(approximation: Approximation) -> Result<f64> {
    let model = two_species_model()?;
    let slope = |temperature: f64| -> Result<f64> {
        let energies =
            format!("unit = 'kT'\n[[pair]]\nends = ['A', 'B']\nenergy = {}", 2.0 / temperature);
        let mixture = Problem::of(&model).energies_text(&energies).y("A", NUDGE).k(PACKING_K);
        let state = mixture.approximation(approximation).build()?.without_proof().solve()?;
        Ok(state.chemical_potentials()[1].unwrap_or(f64::NAN))
    };
    // The secant method, in which the slope is nearly linear.
    let (mut before, mut last) = ((12.0, slope(12.0)?), 11.0);
    for _ in 0..8 {
        let value = slope(last)?;
        (before, last) = ((last, value), last - value * (last - before.0) / (value - before.1));
        if (last - before.0).abs() < 1e-6 {
            break;
        }
    }
    Ok(last)
}

/// In these, [`Claim::paper`] holds the others' value.
pub(crate) fn outside_checks() -> Result<Vec<Claim>> {
    let (hard_core, mut claims) = (Problem::of(&Model::built_in("hard-core")?), Vec::new());
    for (approximation, activity, expected) in LIBDAI_HARD_CORE {
        let level = crate::base::name::name_of(approximation);
        let gas = hard_core.clone().approximation(approximation).mu("X", activity.ln());
        claims.push(against_libdai(
            &format!("the hard-core gas at z = {activity}, {level} level"),
            gas,
            expected,
        )?);
    }
    let ([a, b, expected], energies) = (LIBDAI_TWO_SPECIES, two_species()?);
    let gas = Problem::of(energies.model())
        .energies_text(&energies.to_toml())
        .mu("A", a.ln())
        .mu("B", b.ln());
    claims.push(against_libdai(
        &format!("two species at z = {a} and {b}, face level"),
        gas,
        expected,
    )?);

    let critical = [
        (Approximation::Face, "face level, against Bethe's 2/ln 1.2", 2.0 / 1.2f64.ln(), 5),
        (Approximation::Cube, "cube level, against Kikuchi's tetrahedra", KIKUCHI, 3),
    ];
    for (approximation, what, expected, places) in critical {
        let [expected, ours] =
            [expected, critical_temperature(approximation)?].map(|t| format!("{t:.places$}"));
        claims.push(Claim::equal(
            format!("Ising's kT/J on the face-centred lattice, {what}"),
            expected,
            ours,
        ));
    }
    Ok(claims)
}

#[cfg(test)]
mod tests {
    #[test]
    fn we_agree_with_libdai_and_with_isings_critical_points() {
        for claim in super::outside_checks().unwrap() {
            assert!(claim.holds, "{}: {} for {}", claim.claim, claim.computed, claim.paper);
        }
    }
}

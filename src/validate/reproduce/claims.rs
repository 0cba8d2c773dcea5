//! Each numerical claim of the paper. Its side is typed in from the paper; ours is computed.

use super::{Claim, example, listed};
use crate::base::linear::largest;
use crate::base::number::nearest_f64;
use crate::base::units;
use crate::level::solve::solve;
use crate::model::lattice::{MAIN_DIAGONAL, dot, octahedral_group};
use crate::problem::functional;
use crate::proof::exact;
use crate::{Composition, Exact, Model, Result};
use itertools::Itertools;
use rug::Float;
use rug::ops::Pow;
use std::collections::BTreeSet;

/// Table I: the angle in degrees, σ, and the contents of O, Si and M.
const TABLE_I: [(&str, &str); 6] = [
    ("Si-O-Si_109", "109, 12, 1, 2, 0"),
    ("Si-O-Si_180", "180, 4, 1, 2, 0"),
    ("Si-O-M_55", "55, 24, 1, 1, 1"),
    ("Si-O-M_125", "125, 24, 1, 1, 1"),
    ("M-O-M_90", "90, 12, 1, 0, 2"),
    ("M-O-M_180", "180, 3, 1, 0, 2"),
];
const UPSILON: [&str; 3] = ["12, 4, 24, 24, 12, 3", "6, 2, 6, 6, 0, 0", "0, 0, 24, 24, 24, 6"];

/// The angle in whole degrees between the two bonds of a site class, if it has two.
pub(crate) fn bond_angle(model: &Model, class: usize) -> Option<usize> {
    let [a, b] = model.bonds(model.site_classes()[class].members[0])[..] else { return None };
    let cosine = f64::from(dot(a, b)) / f64::from(dot(a, a) * dot(b, b)).sqrt();
    cosine.is_finite().then(|| cosine.acos().to_degrees().round() as usize)
}

fn counts(model: &Model) -> Result<Vec<Claim>> {
    let (states, sites) = (model.configurations().len(), model.site_classes());
    let [[_, classes], vacancy, occupied, overlapping] =
        model.pair_counts().map(|(_, count)| count);
    let ones = |matrix: Vec<Vec<bool>>| {
        matrix.concat().into_iter().filter(|is_admissible| *is_admissible).count()
    };
    let admissible = BTreeSet::from(model.admissibility_matrices().map(ones));
    let diagonals = octahedral_group().into_iter().map(|g| g.apply(MAIN_DIAGONAL)).unique();
    let mut claims = vec![
        Claim::equal("isometries of the cube (XI)", 48, octahedral_group().len()),
        Claim::equal("face diagonals at a site, Eq. (72)", 12, diagonals.count()),
        Claim::equal("occupied site configurations (III)", 79, states - 1),
        Claim::list("site configurations, classes (XVI)", "80, 7", [states, sites.len()]),
    ];
    for (name, row) in TABLE_I {
        let class = model.site_class(name)?;
        let sizes = bond_angle(model, class).into_iter().chain([model.class_size(class)]);
        let values = sizes.chain(sites[class].contents.clone());
        claims.push(Claim::list(&format!("Table I, {name}: angle, σ, O, Si, M"), row, values));
    }
    let parameters = [sites.len() - 1, sites.len() - 1 + overlapping[1], classes - 1];
    claims.extend([
        Claim::equal("pairs of site configurations", 6400, states * states),
        Claim::list("admissible pairs on each of the six diagonals", "2711", admissible),
        Claim::equal("diagonal classes", 384, classes),
        Claim::list("oxygen-vacancy pairs, classes", "118, 20", vacancy),
        Claim::list("oxygen-oxygen pairs, classes", "2592, 363", occupied),
        Claim::list("overlapping pairs, classes", "184, 31", overlapping),
        Claim::list("energy parameters (XVI.A)", "6, 37, 383", parameters),
    ]);
    Ok(claims)
}

fn matrices(model: &Model) -> Result<Vec<Claim>> {
    let mut claims = Vec::new();
    for ((paper, row), number) in UPSILON.iter().zip(model.balance_matrix()).zip(1..) {
        claims.push(Claim::list(&format!("Υ, row {number} (XVI.B)"), paper, row));
    }
    let sum_rule = |x: i64| {
        let y = Composition::silica_fraction(&Exact::ratio(x, 7))?.0;
        Ok(Exact(y[1].0.clone() * 2 + y[2].0.clone() / 2))
    };
    let sums = (0..=7).map(sum_rule).collect::<Result<BTreeSet<_>>>()?;
    let relation = exact::balance_relation(model).unwrap_or_default();
    let (m, rank) = (model.marginalization_matrix(), exact::marginalization_rank(model));
    let sizes = [rank + exact::balance_rank(model), m[0].len() + model.site_classes().len() - 2];
    let has_halves = exact::vacancy_row_is_half_cardinalities(model);
    let coefficients = exact::kikuchi_barker_coefficients(2);
    claims.extend([
        Claim::equal("rank of Υ", 2, exact::balance_rank(model)),
        Claim::list("Υ's first row, from the other two", "2, 0.5", relation),
        Claim::list("2·y₂ + y₃/2, Eqs. (128) and (129)", "1", sums),
        Claim::list("rows, columns and rank of M̃", "28, 383, 28", [m.len(), m[0].len() - 1, rank]),
        Claim::list("independent equations, variables", "30, 389", sizes),
        Claim::holds("M₀ holds half-cardinalities, Eq. (105)", has_halves),
        Claim::holds(
            "the six diagonals are images of one (XI)",
            exact::diagonals_are_images(model),
        ),
        Claim::list("Kikuchi-Barker coefficients, Eq. (66)", "7, -9, 3", coefficients),
        Claim::holds("the Sheffer identity (V)", exact::sheffer_identity_holds()),
    ]);
    Ok(claims)
}

fn constants() -> Vec<Claim> {
    let [boltzmann, gas] =
        [units::boltzmann(), units::gas_constant()].map(|constant| nearest_f64(&constant));
    let [low, high, higher] = [1e5, 1e8, 1e9].map(|pascal| pascal * 1e-29 / (boltzmann * 1e3));
    let (typical, compressed) = (format!("{low:.1e}"), format!("{high:.2} to {higher:.2}"));
    let is_about = |k: f64, decade: f64| k.log10().round() == decade;
    vec![
        Claim::equal("Boltzmann's constant in J/K (X)", "1.381e-23", format!("{boltzmann:.3e}")),
        Claim::equal("the gas constant in J/(mol K) (XVI.C)", "8.314", format!("{gas:.3}")),
        Claim::judged(
            "K at 1e5 Pa, 1e3 K, 1e-29 m³ (XV.A)",
            "about 1e-4",
            typical,
            is_about(low, -4.0),
        ),
        Claim::judged("K at 1e8 to 1e9 Pa", "close to 1", compressed, is_about(higher, 0.0)),
    ]
}

/// Appendix A's two derivatives of (1 − 2x)³(1 − x)^(−7/3), against 100-digit differences.
fn appendix_derivative_error() -> f64 {
    let float = |value: f64| Float::with_val(400, value);
    let factors = |x: &Float, first: u32, thirds: i32| {
        (1u8 - x.clone() * 2u8).pow(first) * (1u8 - x.clone()).pow(float(thirds.into()) / 3u8)
    };
    let error = |x: Float| {
        let step = float(1e-30);
        let [below, at, above] = [-1, 0, 1].map(|side| factors(&(step.clone() * side + &x), 3, -7));
        let first = factors(&x, 2, -10) * (x.clone() * 4u8 - 11u8) / 3u8;
        let second = factors(&x, 1, -13) * ((22u8 - x.clone() * 4u8) * &x + 17u8) * 2u8 / 9u8;
        let slope = (above.clone() - &below) / &step / 2u8;
        [slope - first, (above + below - at * 2u8) / step.square() - second]
            .map(|error| error.to_f64())
    };
    largest([0.0625, 0.25, 0.4375].map(float).into_iter().flat_map(error))
}

fn optimization() -> Result<Vec<Claim>> {
    let mut roots = BTreeSet::new();
    for (theta, factor) in [("0.5", "0.9999"), ("0.6", "0.5"), ("0.75", "0.9"), ("0.99", "1e-4")] {
        roots.insert(exact::isolate_decic_root(&theta.parse()?, &factor.parse()?)?.roots);
    }
    let problem = example("0.6")?;
    let state = solve(&problem)?.lowest().clone();
    let root = functional::decic_root(&Exact::from_f64(state.theta)?, &problem.k)?;
    let multipliers = state.multipliers().expect("the face approximation has multipliers");
    let terms = multipliers.balance.iter().zip(&problem.composition.0);
    let balance: f64 = terms.map(|(mu, y)| mu * y.to_f64()).sum();
    let vacancy = (1.0 - state.theta) * multipliers.marginalization[0].unwrap_or(f64::NAN);
    let quadratic_roots =
        [-1.0, 1.0].map(|sign| (22.0 + sign * f64::sqrt(22.0 * 22.0 + 4.0 * 4.0 * 17.0)) / 8.0);
    Ok(vec![
        Claim::equal("roots of the decic in (0, 1/2], by Sturm (App. A)", 1, listed(roots)),
        Claim::identity("the formulas for g′ and g″ (App. A)", appendix_derivative_error(), 1e-50),
        Claim::judged(
            "roots of −4x² + 22x + 17 (App. A)",
            "outside (0, 1/2]",
            listed(quadratic_roots.map(|root| format!("{root:.3}"))),
            quadratic_roots.iter().all(|root| *root <= 0.0 || *root > 0.5),
        ),
        Claim::identity(
            "ĝ₁ from the multipliers (XV.B)",
            vacancy + balance + 11.0 - 6.0 / state.theta - (state.g - root.g0),
            1e-10,
        ),
    ])
}

pub(crate) fn paper_claims(model: &Model) -> Result<Vec<Claim>> {
    Ok([counts(model)?, matrices(model)?, constants(), optimization()?].into_iter().concat())
}

//! Each numerical claim of the paper. Its side is typed in from the paper; ours is computed.

use super::{Claim, example, listed};
use crate::base::linear::largest;
use crate::base::number::nearest_f64;
use crate::base::units;
use crate::model::lattice::{FACE_DIAGONALS, dot, octahedral_group};
use crate::problem::functional;
use crate::proof::exact;
use crate::{Composition, Exact, Model, Result, solve};
use rug::Float;
use rug::ops::Pow;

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
    let (pairs, classes) = (model.pair_counts(), model.diagonal_classes().len());
    let admissible = model
        .admissibility_matrices()
        .map(|matrix| matrix.concat().into_iter().filter(|allowed| *allowed).count());
    let mut claims = vec![
        Claim::equal("isometries of the cube (XI)", 48, octahedral_group().len()),
        Claim::equal("face diagonals at a site, Eq. (72)", 12, {
            let images = octahedral_group().into_iter().map(|g| g.apply(FACE_DIAGONALS[0].1));
            images.collect::<std::collections::BTreeSet<_>>().len()
        }),
        Claim::equal("occupied site configurations (III)", 79, states - 1),
        Claim::equal("site configurations, classes (XVI)", "80, 7", listed([states, sites.len()])),
    ];
    for (name, row) in TABLE_I {
        let class = model.site_class(name)?;
        let values = bond_angle(model, class)
            .into_iter()
            .chain([sites[class].members.len()])
            .chain(sites[class].contents.clone());
        claims.push(Claim::equal(
            format!("Table I, {name}: angle, σ, O, Si, M"),
            row,
            listed(values),
        ));
    }
    claims.extend([
        Claim::equal("pairs of site configurations", 6400, states * states),
        Claim::equal(
            "admissible pairs on each of the six diagonals",
            2711,
            listed(std::collections::BTreeSet::from(admissible)),
        ),
        Claim::equal("diagonal classes", 384, classes),
        Claim::equal(
            "oxygen-vacancy pairs, classes",
            "118, 20",
            listed([pairs.vacancy_configurations, pairs.vacancy_classes]),
        ),
        Claim::equal(
            "oxygen-oxygen pairs, classes",
            "2592, 363",
            listed([pairs.occupied_configurations, pairs.occupied_classes]),
        ),
        Claim::equal(
            "overlapping pairs, classes",
            "184, 31",
            listed([pairs.overlapping_configurations, pairs.overlapping_classes]),
        ),
        Claim::equal(
            "energy parameters (XVI.A)",
            "6, 37, 383",
            listed([sites.len() - 1, sites.len() - 1 + pairs.overlapping_classes, classes - 1]),
        ),
    ]);
    Ok(claims)
}

fn matrices(model: &Model) -> Result<Vec<Claim>> {
    let rows = UPSILON.iter().zip(model.balance_matrix()).zip(1..);
    let mut claims: Vec<_> = rows
        .map(|((paper, row), number)| {
            Claim::equal(format!("Υ, row {number} (XVI.B)"), paper, listed(row))
        })
        .collect();
    let (m, ranks) = (
        model.marginalization_matrix(),
        [exact::marginalization_rank(model), exact::balance_rank(model)],
    );
    let sum_rule = |x: i64| {
        let y = Composition::silica_fraction(&Exact::ratio(x, 7))?.0;
        Ok(Exact(y[1].0.clone() * 2 + y[2].0.clone() / 2))
    };
    let sums = (0..=7).map(sum_rule).collect::<Result<std::collections::BTreeSet<_>>>()?;
    claims.extend([
        Claim::equal("rank of Υ", 2, ranks[1]),
        Claim::equal(
            "Υ's first row, from the other two",
            "2, 0.5",
            listed(exact::balance_relation(model).unwrap_or_default()),
        ),
        Claim::equal("2·y₂ + y₃/2, Eqs. (128) and (129)", 1, listed(sums)),
        Claim::equal(
            "rows, columns and rank of M̃",
            "28, 383, 28",
            listed([m.len(), m[0].len() - 1, ranks[0]]),
        ),
        Claim::equal(
            "independent equations, variables",
            "30, 389",
            listed([ranks[0] + ranks[1], m[0].len() + model.site_classes().len() - 2]),
        ),
        Claim::equal(
            "M₀ holds half-cardinalities, Eq. (105)",
            true,
            exact::vacancy_row_is_half_cardinalities(model),
        ),
        Claim::equal(
            "the six diagonals are images of one (XI)",
            true,
            exact::diagonals_are_images(model),
        ),
        Claim::equal(
            "Kikuchi-Barker coefficients, Eq. (66)",
            "7, -9, 3",
            listed(exact::kikuchi_barker_coefficients(2)),
        ),
        Claim::equal("the Sheffer identity (V)", true, exact::sheffer_identity_holds()),
    ]);
    Ok(claims)
}

fn constants() -> Vec<Claim> {
    let boltzmann = nearest_f64(&units::boltzmann());
    let k = |pascal: f64| pascal * 1e-29 / (boltzmann * 1e3);
    vec![
        Claim::equal("Boltzmann's constant in J/K (X)", "1.381e-23", format!("{boltzmann:.3e}")),
        Claim::equal(
            "the gas constant in J/(mol K) (XVI.C)",
            "8.314",
            format!("{:.3}", nearest_f64(&units::gas_constant())),
        ),
        Claim::judged(
            "K at 1e5 Pa, 1e3 K, 1e-29 m³ (XV.A)",
            "about 1e-4",
            format!("{:.1e}", k(1e5)),
            k(1e5).log10().round() == -4.0,
        ),
        Claim::judged(
            "K at 1e8 to 1e9 Pa",
            "close to 1",
            format!("{:.2} to {:.2}", k(1e8), k(1e9)),
            k(1e9).log10().round() == 0.0,
        ),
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

fn optimization(model: &Model) -> Result<Vec<Claim>> {
    let mut roots = std::collections::BTreeSet::new();
    for (theta, factor) in [(50, 9_999), (60, 5_000), (75, 9_000), (99, 1)] {
        roots.insert(
            exact::isolate_decic_root(&Exact::ratio(theta, 100), &Exact::ratio(factor, 10_000))?
                .roots,
        );
    }
    let problem = example(model, "0.6")?;
    let state = solve(&problem)?.lowest().clone();
    let root = functional::decic_root(&Exact::from_f64(state.theta)?, &problem.k)?;
    let multipliers = state.multipliers().expect("the face approximation has multipliers");
    let balance = multipliers
        .balance
        .iter()
        .zip(&problem.composition.0)
        .map(|(mu, y)| mu * y.to_f64())
        .sum::<f64>();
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
    Ok([counts(model)?, matrices(model)?, constants(), optimization(model)?]
        .into_iter()
        .flatten()
        .collect())
}

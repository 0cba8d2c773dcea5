//! The bound of a single leaf.

use super::{boxed, melt};
use crate::proof::check::doubles::Doubles;
use crate::proof::check::format::{File, Leaf, Number};
use crate::proof::check::interval::Interval;
use crate::proof::check::leaf::Bounder;
use crate::proof::check::outward::Outward;
use crate::proof::check::reference::least_g;
use crate::proof::check::{Certificate, Theorem};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rug::Rational;

/// Shares that meet the balance equations at x = 0.6.
fn melt_shares(rng: &mut Xoshiro256PlusPlus) -> Vec<f64> {
    let [tau, free] = [rng.random_range(0.2..0.45), rng.random_range(0.02..0.1)];
    let kinds = [0.5 + free, 0.5 - 2.0 * free, free].map(|share: f64| {
        let part = rng.random_range(0.3..0.7);
        [share * part, share * (1.0 - part)]
    });
    [&[tau], kinds.as_flattened()].concat()
}

/// One leaf at a time, against g at a state in its box. Hints that fit the state must come near
/// that g, and hostile ones must stay below it.
#[test]
fn no_hints_lift_a_leaf_above_g_in_its_box() {
    let mut file = melt();
    for approximation in [None, Some(crate::Approximation::Polyhedron)] {
        file.problem.approximation = approximation;
        hold_leaves_against_g(&Theorem::new(&file.problem, None).unwrap());
    }
}

fn hold_leaves_against_g(theorem: &Theorem) {
    let bounder = Bounder::<Interval>::new(theorem, &boxed(&[[0.0, 1.0]; 7]));
    let in_doubles = Bounder::<Doubles>::new(theorem, &boxed(&[[0.0, 1.0]; 7]));
    let (mut rng, mut accepted, mut refused) = (Xoshiro256PlusPlus::seed_from_u64(1), 0, 0);
    for _ in 0..6 {
        let shares = melt_shares(&mut rng);
        let (g, potentials) = least_g(theorem, &shares);
        for round in 0..60 {
            let (is_fitting, width) = (round < 6, [1e-9, 1e-9, 1e-3, 0.3][round / 6 % 4]);
            let mut draw = |size: f64| size * rng.random_range(0.0..1.0);
            let ends = shares.iter().map(|p| [p * (1.0 - draw(width)), p * (1.0 + draw(width))]);
            let region = boxed(&Vec::from_iter(ends));
            let scaled: Vec<bool> = (0..6).map(|_| draw(1.0) < 0.6).collect();
            let mischief = if is_fitting { 0.0 } else { 1.0 };
            let potential = |row: usize| match theorem.model.rows()[row].class {
                class if class > 0 && scaled[class - 1] && !theorem.tetrahedra.is_edge[row] => {
                    potentials[row] - shares[class].ln()
                }
                _ => potentials[row],
            };
            let heaviest = if is_fitting { 0.0 } else { [0.0, 0.9, 3.0, 30.0, 30.0][round % 5] };
            let leaf = Leaf {
                potentials: (0..potentials.len())
                    .map(potential)
                    .map(|psi| Number::Double(psi + draw(1e-3 * mischief)))
                    .collect(),
                multipliers: (0..3).map(|_| Number::Double(draw(20.0) - 10.0)).collect(),
                anchors: shares[1..]
                    .iter()
                    .map(|p| Number::Double(p * (mischief * (draw(2.0) - 1.0)).exp()))
                    .collect(),
                weights: (0..6).map(|_| draw(heaviest) + 300.0 * (1.0 - mischief)).collect(),
                scaled,
            };
            let h = region[0].each_ref().map(|tau| theorem.packing(tau).unwrap().h);
            let rough_h = h.each_ref().map(|h| Doubles::float(0, h.low.to_f64().next_down()));
            let rough = in_doubles.bound_with(&region, &leaf, rough_h.each_ref()).ok();
            let precise = bounder.bound_with(&region, &leaf, h.each_ref());
            assert_eq!(rough.is_some(), precise.is_ok(), "{leaf:?}");
            match precise {
                Ok(bound) => {
                    let lost = (bound.clone() - rough.unwrap()).to_f64();
                    assert!(0.0 < lost && lost < 1e-9, "doubles lose {lost:e} with {leaf:?}");
                    assert!(bound <= g + 1e-8, "{bound} > {g} with {leaf:?}");
                    assert!(!is_fitting || bound > g - 1e-5, "{bound} is far below {g}");
                    accepted += 1;
                }
                Err(error) => {
                    assert!(!is_fitting && error.to_string().contains("not convex"), "{error}");
                    refused += 1;
                }
            }
        }
    }
    assert!(accepted > 100 && refused > 50, "{accepted} accepted, {refused} refused");
}

/// The second checker gave these bounds; see `tests/data/README.md`.
fn hostile_leaves() -> Vec<(Vec<[f64; 2]>, Leaf, Option<f64>)> {
    serde_json::from_str(include_str!("../../../../tests/data/hostile-leaves.json")).unwrap()
}

#[test]
fn hostile_leaves_get_the_bounds_of_the_second_checker() {
    let file = melt();
    let theorem = Theorem::new(&file.problem, None).unwrap();
    let bounder = Bounder::<Interval>::new(&theorem, &boxed(&[[0.0, 1.0]; 7]));
    for (ends, leaf, expected) in hostile_leaves() {
        let region = boxed(&ends);
        let h = region[0].each_ref().map(|tau| theorem.packing(tau).unwrap().h);
        let bound =
            bounder.bound_with(&region, &leaf, h.each_ref()).ok().map(|bound| bound.to_f64());
        assert_eq!(bound.is_some(), expected.is_some(), "{leaf:?}");
        approx::assert_relative_eq!(
            bound.unwrap_or(0.0),
            expected.unwrap_or(0.0),
            max_relative = 1e-12
        );
        // Of an enclosure, the lower end must count.
        let loose = h.map(|h| (h.clone() - 1.0).hull(h + 1.0));
        let lowered = bounder.bound_with(&region, &leaf, loose.each_ref()).ok();
        assert!(lowered.zip(bound).is_none_or(|(lowered, bound)| lowered < bound - 0.99));
    }
}

#[test]
fn a_remembered_bound_serves_only_its_own_box_and_leaf() {
    let theorem = Theorem::new(&melt().problem, None).unwrap();
    let bounder = Bounder::<Interval>::new(&theorem, &boxed(&[[0.0, 1.0]; 7]));
    let cases = hostile_leaves().into_iter().filter(|(.., bound)| bound.is_some()).take(3);
    let (regions, leaves): (Vec<_>, Vec<_>) =
        cases.map(|(ends, leaf, _)| (boxed(&ends), leaf)).unzip();
    for (_, region, leaf) in itertools::iproduct!(0..2, &regions, &leaves) {
        let h = region[0].each_ref().map(|tau| theorem.packing(tau).unwrap().h);
        assert_eq!(bounder.bound(region, leaf), bounder.bound_with(region, leaf, h.each_ref()));
    }
    // These hints are too many once a class is empty.
    let fewer = boxed(&[[[0.0, 1.0]; 6].as_slice(), &[[0.0, 0.0]]].concat());
    assert!(Bounder::<Interval>::new(&theorem, &fewer).bound(&regions[0], &leaves[0]).is_err());
}

#[test]
fn doubles_decide_a_leaf_only_where_their_bound_is_above_enough() {
    let certificate = Certificate(melt());
    let File { problem, combinations, claim, .. } = &certificate.0;
    let theorem = Theorem::new(problem, None).unwrap();
    let narrowing = theorem.narrowing(combinations).unwrap();
    let first_bound = |enough: &Rational| {
        certificate.lower_bounds(&theorem, &narrowing, enough).unwrap().remove(0).2
    };
    let rough = first_bound(&claim.lower.0);
    let precise = first_bound(&rough.to_rational().unwrap());
    assert!(rough < precise);
    assert_eq!(first_bound(&precise.to_rational().unwrap()), precise);
}

//! Tests that fail if the checker is made weaker. `make mutants` measures how well they do that.

use super::doubles::Doubles;
use super::format::{File, Leaf, Number};
use super::interval::Interval;
use super::leaf::Bounder;
use super::outward::Outward;
use super::reference::{least_g, least_h};
use super::region::{Narrowing, Region};
use super::{Certificate, Proof, Theorem, by_class, packing};
use crate::base::linear::System;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rug::{Float, Rational};
use serde_json::{Value, json};

const ROOT_PRECISION: u32 = 192;

fn boxed(ends: &[[f64; 2]]) -> Region {
    ends.iter().map(|ends| ends.map(|end| Rational::from_f64(end).unwrap())).collect()
}

pub(super) fn stored(name: &str) -> Value {
    let path = format!("{}/proofs/certificates/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

pub(super) fn verify(file: &Value) -> crate::Result<Proof> {
    Certificate::parse(&file.to_string())?.verify()
}

fn melt() -> File {
    Certificate::parse(&stored("melt").to_string()).unwrap().0
}

#[track_caller]
pub(super) fn assert_refused(original: &Value, path: &str, value: Value, reason: &str) {
    let mut file = original.clone();
    *file.pointer_mut(path).unwrap() = value;
    let error = verify(&file).expect_err(path).to_string();
    assert!(error.contains(reason), "{path}: {error}");
}

fn without_tetrahedra(tau: Interval, k: Interval) -> packing::Equation<Interval> {
    packing::Equation { tau, k, tetrahedra: Interval::float(ROOT_PRECISION, 0.0) }
}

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
    serde_json::from_str(include_str!("../../../tests/data/hostile-leaves.json")).unwrap()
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

#[test]
fn the_enclosure_of_h_holds_the_least_value_or_is_refused() {
    let number = |value| Interval::float(ROOT_PRECISION, value);
    let states = [(0.0, 0.5), (0.01, 1e-3), (0.5, 0.3), (1.0, 2.0)];
    for ((tau, k), y) in states.into_iter().flat_map(|state| [(state, 0.0), (state, 0.5)]) {
        let equation = packing::Equation { tau: number(tau), k: number(k), tetrahedra: number(y) };
        let packing::Enclosure { h, volume } = equation.enclose(64).unwrap();
        let truth = least_h(tau, k, y);
        let [tau_in_doubles, k_in_doubles, tetrahedra] =
            [tau, k, y].map(|value| Doubles::float(0, value));
        let rough =
            packing::Equation { tau: tau_in_doubles, k: k_in_doubles, tetrahedra }.enclose();
        assert!(rough.map_or(y > 0.0, |rough| rough.h.low < h.low
            && h.high < rough.h.high
            && rough.h.high - rough.h.low < 1e-9));
        assert!(h.low <= h.high && volume.low >= 2.0 + 2.0 * tau);
        approx::assert_abs_diff_eq!(
            [h.low.to_f64(), h.high.to_f64()][..],
            [truth; 2][..],
            epsilon = 1e-9
        );
    }
    // The guess belongs to one end, so over a wide interval one of the two signs is not shown.
    let wide = |low, high| number(low).hull(number(high));
    for (tau, k) in [
        (number(0.5), wide(0.2, 0.3)),
        (wide(0.4, 0.5), number(0.3)),
        (wide(0.0, 1e-40), number(0.3)),
    ] {
        assert!(without_tetrahedra(tau, k).enclose(64).is_none());
    }
}

/// At τ = 5/6 a gas gives way to a melt, and the root turns most sharply.
#[test]
fn the_root_is_enclosed_at_the_limits_of_k() {
    let (least, most) = crate::limits::REDUCED_PRESSURE.into_inner();
    let shifts = (1..70)
        .step_by(3)
        .flat_map(|bits| [-1, 1].map(|side| Rational::from(side) >> (bits + 2u32)));
    let taus = shifts.map(|shift| shift + Rational::from((5, 6))).chain([(5, 6).into(), 1.into()]);
    for (tau, k, bits) in itertools::iproduct!(taus, [least, most], [64, 260]) {
        let equation = without_tetrahedra(
            Interval::rational(bits + 128, &tau),
            Interval::float(bits + 128, k),
        );
        assert!(equation.enclose(bits).is_some(), "{tau} {k:e} {bits}");
    }
}

#[test]
fn a_guess_at_the_root_counts_only_within_its_margin() {
    let [tau, k] = [0.5, 0.3].map(|value| Interval::float(ROOT_PRECISION, value));
    let equation = without_tetrahedra(tau, k);
    let volume = equation.enclose(64).unwrap().volume;
    let root = (volume.low.clone() - 3u8).ln();
    for (miss, holds) in [(-1.1, false), (-0.9, true), (0.9, true), (1.1, false)] {
        let found = equation.enclose_near(Interval::point(root.clone() + miss / 1024.0), 10);
        assert_eq!(found.is_some(), holds, "{miss}");
        assert!(found.is_none_or(
            |packing| packing.volume.low < volume.low && volume.high < packing.volume.high
        ));
    }
}

#[test]
fn narrowing_keeps_exactly_the_solutions_and_rounds_outward() {
    // 3a − 6b = 1, taken twice.
    let system = System { rows: vec![[3, -6, 0, 1].map(Rational::from).into()], unknowns: 3 };
    let narrowing = Narrowing::new(&system, &[vec![2.into()]], None);
    let third = 1.0 / 3.0;
    assert!(Rational::from_f64(third).unwrap() * 3 < 1);
    let domain = narrowing.whole_domain(3, 0.into()).unwrap();
    assert_eq!(*domain, [[third, 1.0], [0.0, third.next_up()], [0.0, 1.0]]);
    let [below, above] = narrowing.split(&domain, 1, &(1, 4).into()).map(Option::unwrap);
    assert!(below[0][1] == 5.0 / 6.0 && above[0][0] == (5.0f64 / 6.0).next_down());
    assert!(below[1] == [0.0, 0.25] && above[1] == [0.25, third.next_up()]);
    // A remembered split serves only its own class and place.
    for (class, at) in [(1, Rational::from((1, 8))), (2, Rational::from((1, 4)))] {
        assert_eq!(narrowing.split(&domain, class, &at)[0].as_ref().unwrap()[class][1], at);
    }
    let finer =
        Narrowing::new(&system, &[vec![2.into()]], Some(200)).whole_domain(3, 0.into()).unwrap();
    let sides = [Rational::from((1, 3)) - &finer[0][0], &finer[1][1] - Rational::from((1, 3))];
    assert!(sides.iter().all(|side| *side > 0 && *side < 1e-60));

    // a + b = 1 holds on a box that it touches in one corner, and on none beyond.
    let system = System { rows: vec![[1, 1, 1].map(Rational::from).into()], unknowns: 2 };
    let narrowing = Narrowing::new(&system, &[vec![1.into()]], None);
    let halves = |second: [f64; 2]| {
        narrowing.split(&boxed(&[[0.0, 1.0], second]), 0, &(1, 2).into()).map(|half| half.is_some())
    };
    assert_eq!(
        [[0.5, 0.5], [0.0, 0.4], [0.6, 1.0]].map(halves),
        [[true, true], [false, true], [true, false]]
    );
}

#[test]
fn an_equation_narrows_what_the_one_before_it_left() {
    // 2ⁿa = 1, then b = a. The smaller a needs a new common denominator.
    for n in [2, 80] {
        let rows = [[1i128 << n, 0, 1], [1, -1, 0]].map(|row| row.map(Rational::from).into());
        let system = System { rows: rows.into(), unknowns: 2 };
        let each_alone = [vec![1.into(), 0.into()], vec![0.into(), 1.into()]];
        let domain = Narrowing::new(&system, &each_alone, None).whole_domain(2, 0.into()).unwrap();
        assert_eq!(*domain, [[0.5f64.powi(n); 2]; 2]);
    }
}

#[test]
fn the_witness_has_the_g_of_its_shares() {
    let file = melt();
    let theorem = Theorem::new(&file.problem, None).unwrap();
    let masses = by_class(&theorem.model, &file.witness).unwrap();
    let witness = super::Witness { masses, tetrahedra: Default::default() };
    let [rough, precise] = [true, false]
        .map(|suffice| super::witness::value(&theorem, &witness, &0.into(), |_| suffice).unwrap());
    assert!(rough[0] < precise[0] && precise[1] < rough[1]);
    // From `tests/data/minima.json`.
    assert!(rough.into_iter().all(|end| Float::abs(end - 2.096352642) < 1e-8));
}

#[test]
fn stored_certificates_verify_and_no_tighter_claim_does() {
    for name in ["gas", "close-packed", "hard-core", "tetrahedral", "polyhedron", "question"] {
        let original = stored(name);
        let written = Certificate::parse(&original.to_string()).unwrap().to_json();
        Certificate::parse(&written).unwrap().verify().unwrap();
        for (end, other) in [("lower", "upper"), ("upper", "lower")] {
            let (path, value) = (format!("/claim/{end}"), original["claim"][other].clone());
            assert_refused(&original, &path, value, &format!("the {end} claim"));
        }
    }
}

#[test]
fn a_repeated_key_is_refused() {
    let text = stored("gas").to_string();
    for key in [r#""M":"2","#, r#""format":1,"#, r#""potentials":[],"#] {
        let name = key.split_inclusive(':').next().unwrap();
        let twice = text.replacen(name, &format!("{key}{name}"), 1);
        assert!(Certificate::parse(&twice).unwrap_err().to_string().contains("duplicate"), "{key}");
    }
}

#[test]
fn a_tree_has_no_node_to_spare_and_no_endless_branch() {
    let original = stored("hard-core");
    let nodes = original["tree"].as_array().unwrap();
    let split = |at: f64| json!({"split": {"class": 0, "at": at}});
    // One chain descends through the first halves, and one through the second.
    let firsts = vec![split(0.0); crate::base::limits::TREE_DEPTH + 1];
    let seconds = firsts.iter().flat_map(|node| [node, &nodes[nodes.len() - 1]]).cloned().collect();
    for (tree, reason) in [
        ([nodes, &nodes[..1]].concat(), "complete before"),
        (firsts, "deeper"),
        (seconds, "deeper"),
    ] {
        assert_refused(&original, "/tree", tree.into(), reason);
    }
}

#[test]
fn tampering_with_any_part_is_refused() {
    let original = stored("melt");
    let nodes = original["tree"].as_array().unwrap();
    let leaf = nodes.iter().position(|node| node.get("leaf").is_some()).unwrap();
    let in_leaf = |path: &str| format!("/tree/{leaf}/leaf/{path}");
    let steric = crate::Model::built_in("silicate-steric").unwrap();
    for (path, value, reason) in [
        ("/claim/lower".into(), json!("2.0963526423"), "below the lower claim"),
        ("/claim/upper".into(), json!("2.096352642"), "above the upper claim"),
        ("/claim/lower".into(), json!("NaN"), "a decimal or a fraction"),
        ("/problem/energies/0/value".into(), json!("-1"), "below the lower claim"),
        ("/problem/energies/0/value".into(), json!("1"), "above the upper claim"),
        ("/problem/k".into(), json!("0.00009"), "below the lower claim"),
        ("/problem/composition".into(), json!({"Si": "0.4", "M": "0.4"}), "balance equations"),
        ("/problem/composition".into(), json!({"Si": "0.375"}), "exactly the model's ligands"),
        ("/problem/model".into(), json!(steric.definition()), "below the lower claim"),
        ("/witness/0/value".into(), json!("0.01"), "marginalization equations"),
        ("/witness/0/value".into(), json!("-0.01"), "negative"),
        ("/witness".into(), json!([]), "balance equations"),
        ("/tree".into(), json!([]), "do not cover"),
        ("/tree".into(), json!(["empty"]), "not shown to be empty"),
        (format!("/tree/{leaf}"), json!("empty"), "not shown to be empty"),
        ("/tree/0/split/at".into(), json!(7.0), "outside its box"),
        ("/tree/0/split/at".into(), json!("0.5"), "only beside `bits`"),
        (in_leaf("anchors/0"), json!("0.5"), "only beside `bits`"),
        ("/tree/0/split/class".into(), json!(99), "outside its box"),
        (in_leaf("multipliers/1"), json!(1e4), "below the lower claim"),
        (in_leaf("multipliers/1"), json!(null), "malformed"),
        (in_leaf("potentials/3"), json!(1e308), "node "),
        (in_leaf("potentials"), json!([]), "wrong length"),
        (in_leaf("anchors/0"), json!(0.0), "not positive"),
        (in_leaf("weights"), json!([0, 0, 0, 0, 0, 0]), "not convex"),
        (in_leaf("multipliers"), json!([0, 0]), "wrong length"),
        (in_leaf("anchors"), json!([0.1]), "wrong length"),
        (in_leaf("weights"), json!([0, 0, 0, 0, 0, 0, 0]), "wrong length"),
        (in_leaf("scaled"), json!([]), "wrong length"),
        (in_leaf("weights/0"), json!(-1e-9), "is negative"),
        ("/tree/0/split/at".into(), json!(-1.0), "outside its box"),
        ("/combinations/0".into(), json!(["-1", "4"]), "wrong length"),
        ("/combinations/0".into(), json!(["-1", "4", "0", "0"]), "wrong length"),
        ("/witness/0/ends".into(), json!(["0", "0"]), "takes no value"),
        ("/witness/1".into(), original["witness"][0].clone(), "listed twice"),
        ("/format".into(), json!(0), "format 0 is not known"),
        ("/format".into(), json!(9), "format 9 is not known"),
    ] {
        assert_refused(&original, &path, value, reason);
    }
    assert_refused(&original, "/tree", nodes[..nodes.len() - 1].into(), "do not cover");
    // A weaker claim still follows.
    let mut file = original;
    file["claim"] = json!({"lower": "2", "upper": "3"});
    assert_eq!(verify(&file).unwrap().lower, 2.into());
}

#[test]
fn tampering_with_the_polyhedron_levels_parts_is_refused() {
    let original = stored("polyhedron");
    let model = original["problem"]["model"].as_str().unwrap();
    for (path, value, reason) in [
        ("/tetrahedra/2", json!("0.01"), "do not have its pairs as edges"),
        ("/tetrahedra/0", json!("-0.01"), "negative"),
        ("/claim/theta_max", json!("0.55"), "above `theta_max`"),
        ("/claim/theta_max", json!("1.5"), "θ must lie"),
        ("/problem/approximation", json!("cube"), "expected \"polyhedron\""),
        ("/problem/model", json!(model.replace("0.5, 0.5, 0.5", "0.25, 0.25, 0.25")), "ligand Si"),
    ] {
        assert_refused(&original, path, value, reason);
    }
}

#[test]
fn a_key_stands_in_its_own_format_and_in_every_later_one() {
    for (name, since) in [("melt-digits", 4), ("polyhedron", 5), ("question", 7)] {
        let mut file = stored(name);
        assert_refused(&file, "/format", json!(since - 1), &format!("needs format {since}"));
        file["format"] = json!(7);
        assert!(Certificate::parse(&file.to_string()).is_ok());
    }
}

#[test]
fn a_key_that_the_format_needs_is_not_left_out() {
    for (name, owner, key, reason) in [
        ("polyhedron", "", "tetrahedra", "`tetrahedra`"),
        ("polyhedron", "/claim", "theta_max", "`theta_max`"),
        ("polyhedron", "/problem", "approximation", "stand only together"),
        ("melt-digits", "/claim", "enclosures", "stand only together"),
        ("melt-digits", "", "bits", "`bits`"),
    ] {
        let original = stored(name);
        let mut object = original.pointer(owner).unwrap().clone();
        object.as_object_mut().unwrap().remove(key).unwrap();
        assert_refused(&original, owner, object, reason);
    }
}

#[test]
fn a_ligand_that_the_bound_does_not_cover_is_named() {
    let ligand = |name: &str, coordination: u8, position: &str| {
        format!(
            "{{name = '{name}', coordination = {coordination}, position = [{position}], shared = true}}"
        )
    };
    let central = ligand("A", 4, "0.5, 0.5, 0.5");
    for (ligands, state, cause) in [
        (ligand("A", 6, "1, 0, 0"), "A+x", "A: it is not at the centre"),
        (
            format!("{central}, {}", ligand("B", 4, "0.5, 0.5, 0.5")),
            "A+++.B---",
            "B: it is a second",
        ),
        (central.clone(), "A+++.A+--.A-+-", "A: an atom is bonded to more than two"),
        (central.clone(), "A+++.A++-", "A: two tetrahedra can share an edge"),
    ] {
        let text = format!(
            "name = 'm'\ncentral = 'O'\nligand = [{ligands}]\n[sites]\ns = {{state = '{state}'}}"
        );
        let error = super::tetrahedra::Tetrahedra::of(&crate::Model::parse(&text, "test").unwrap())
            .err()
            .unwrap();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

/// The stored enclosures are the checker's hull, rounded outward by less than `unit`.
#[test]
fn an_enclosure_that_is_moved_or_narrowed_is_refused() {
    let unit = crate::base::number::power_of_ten(-14);
    let original = stored("melt-digits");
    let enclosures = verify(&original).unwrap().enclosures.unwrap();
    for (key, ends) in enclosures.all() {
        let path = format!("/claim/enclosures/{}", key.replace('.', "/"));
        for (shifts, holds) in [([1, 0], false), ([0, -1], false), ([9, 9], false), ([-1, 1], true)]
        {
            let mut file = original.clone();
            let moved = [0, 1]
                .map(|end| (unit.clone() * Rational::from(shifts[end]) + &ends[end].0).to_string());
            *file.pointer_mut(&path).unwrap() = json!(moved);
            let verdict = verify(&file).map(drop).map_err(|error| error.to_string());
            assert!(verdict.as_ref().map_or_else(|cause| cause.contains(&key), |()| true));
            assert_eq!(verdict.is_ok(), holds, "{key} {shifts:?}");
        }
    }
    for (path, value, reason) in [
        ("/claim/upper", json!("2.1"), "enclosure of g"),
        ("/claim/enclosures/site_fractions", json!({}), "site classes"),
        ("/bits", json!(126), "`bits`"),
        ("/bits", json!(513), "`bits`"),
    ] {
        assert_refused(&original, path, value, reason);
    }
    // A higher `upper` excludes fewer boxes.
    let mut file = original;
    (file["claim"]["upper"], file["claim"]["enclosures"]["g"][1]) = (json!("2.1"), json!("2.1"));
    assert!(verify(&file).unwrap_err().to_string().contains("enclosure of theta"));
}

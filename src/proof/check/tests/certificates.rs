//! Stored certificates, as they are and with one part changed.

use super::{assert_refused, melt, stored, verify};
use crate::proof::check::tetrahedra::Tetrahedra;
use crate::proof::check::witness::{self, Witness};
use crate::proof::check::{Certificate, Theorem, by_class};
use rug::{Float, Rational};
use serde_json::json;

#[test]
fn the_witness_has_the_g_of_its_shares() {
    let file = melt();
    let theorem = Theorem::new(&file.problem, None).unwrap();
    let masses = by_class(&theorem.model, &file.witness).unwrap();
    let witness = Witness { masses, tetrahedra: Default::default() };
    let [rough, precise] = [true, false]
        .map(|suffice| witness::value(&theorem, &witness, &0.into(), |_| suffice).unwrap());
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
        let error = Tetrahedra::of(&crate::Model::parse(&text, "test").unwrap()).err().unwrap();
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

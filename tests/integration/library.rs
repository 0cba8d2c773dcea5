//! The short way through the Rust library gives what the command does.

use crate::common::{Desk, MELT, number};
use nnecvm::certificate::Certificate;
use nnecvm::validate::Check;
use nnecvm::{Approximation, Problem, ProblemBuilder, Symmetry};

fn melt() -> ProblemBuilder {
    Problem::silicate().energies_text(MELT)
}

#[test]
fn a_built_problem_is_that_of_the_same_flags() {
    let (desk, sodium) = (Desk::new(), Problem::silicate().energies("na2o-melt"));
    for (problem, flags) in [
        (melt().x("2/3").k(0.01), "melt.toml --x 2/3 --k 0.01"),
        (melt().y("Si", 0.375), "melt.toml --x 0.6 --k 1e-4"),
        (melt().x(0.3).symmetry(Symmetry::Tetrahedral), "melt.toml --x 0.3 --symmetry tetrahedral"),
        (
            melt().x(0.3).approximation(Approximation::Polyhedron),
            "melt.toml --x 0.3 --approximation polyhedron",
        ),
        (
            sodium.clone().x("75wt%").temperature("1200C"),
            "na2o-melt --x 75wt% --temperature 1473.15",
        ),
        (
            sodium.x(0.7).temperature(1473).pressure("1GPa"),
            "na2o-melt --x 0.7 --temperature 1473 --pressure 1e9",
        ),
    ] {
        let state = problem.build().unwrap().analyse().unwrap();
        let printed = desk.json(&format!("solve --energies {flags}"));
        assert_eq!(state.g, number(&printed["g"]), "{flags}");
        assert_eq!(state.density(), printed["density_g_cm3"].as_f64(), "{flags}");
    }
}

#[test]
fn a_bad_part_is_named_when_the_problem_is_built() {
    for (problem, cause) in [
        (melt().x(f64::NAN), "x: "),
        (melt().x(0.5).temperature("hot"), "temperature: "),
        (melt().x(0.5).energies_file("absent.toml"), "absent.toml"),
        (melt(), "the composition is missing"),
    ] {
        let error = problem.build().unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_real_melt_is_certified_on_its_own_branch_and_saved() {
    let problem = Problem::silicate().energies("na2o-melt").x(0.7).temperature(1473);
    let (problem, desk) = (problem.build().unwrap(), Desk::new());
    let path = desk.path().join("proof.json");
    problem.certify().unwrap().save(&path).unwrap();
    let (proof, g) =
        (Certificate::read(&path).unwrap().verify().unwrap(), problem.solve().unwrap().g);
    assert!(proof.lower.to_f64() <= g && g <= proof.upper.to_f64() && proof.theta_max.is_some());
}

#[test]
fn a_check_passes_only_what_it_checked() {
    let check = Check::new(melt().k(1e-4));
    let table = "x,mine,theta,run\n0.6,2.097,,7\n1,6.178801,,8";
    let named = check.clone().column("mine", "g").ignore("run");
    for (check, counts) in [
        (named.clone(), [1, 3, 2]),
        (named.clone().allow_empty(), [1, 1, 0]),
        (named.clone().allow_empty().abs_tol(1e-3), [2, 0, 0]),
        (named.allow_empty().rel_tol(1e-4), [1, 1, 0]),
    ] {
        let judgement = check.text(table).unwrap();
        assert_eq!([judgement.passed, judgement.failed, judgement.unchecked], counts);
        assert_eq!(judgement.holds(), judgement.failed == 0);
    }
    for tolerance in [f64::NAN, f64::INFINITY, -1.0] {
        assert!(check.clone().abs_tol(tolerance).text("x,g\n1,0").is_err());
    }
}

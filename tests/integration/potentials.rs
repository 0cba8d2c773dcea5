//! Chemical potentials: as results, as conditions, and in tables.

use crate::common::{Desk, MELT, float, in_project, number};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use nnecvm::solve::{Phase, State};
use nnecvm::{Approximation, Branch, Model, Problem, ProblemBuilder, Symmetry};
use std::f64::consts::LN_2;

fn hard_core() -> ProblemBuilder {
    Problem::of(&Model::built_in("hard-core").unwrap())
}

fn two_species() -> ProblemBuilder {
    let file = |part: &str| in_project(&format!("suite/lattice-gases/two-species-{part}.toml"));
    Problem::of(&Model::read(file("model").as_ref()).unwrap()).energies_file(file("energies"))
}

fn unproved(problem: ProblemBuilder) -> State {
    problem.build().unwrap().without_proof().solve().unwrap()
}

fn k_of(state: &State) -> f64 {
    state.problem().reduced_pressure().to_f64()
}

fn digits(
    problem: ProblemBuilder,
    branch: Branch,
    digits: usize,
) -> nnecvm::precise::PreciseMinimum {
    let problem = problem.branch(branch).build().unwrap().without_proof();
    nnecvm::precise::minimum(&nnecvm::solve(&problem).unwrap(), branch, digits).unwrap()
}

#[test]
fn the_edge_level_has_bethes_closed_form_in_every_digit() {
    for mu in ["-40", "-2", "0", "3"] {
        let gas = hard_core().approximation(Approximation::Edge).mu("X", mu);
        let minimum = digits(gas.clone(), Branch::Global, 40);
        let (rho, k) = (float(&minimum.occupancy.unwrap()), float(&minimum.k.unwrap()));
        let (empty, both_empty) = ((-rho.clone()).ln_1p(), (rho.clone() * -2i8).ln_1p());
        assert!(
            (rho.ln() + empty.clone() * 5u8 - both_empty.clone() * 6u8 - float(mu)).abs() < 1e-37
        );
        assert!(((empty * 5u8 - both_empty * 3u8) / &k - 1u8).abs() < 1e-37);
        assert_relative_eq!(k_of(&unproved(gas)), k.to_f64(), max_relative = 1e-13);
    }
}

#[test]
fn the_greatest_k_wins_across_the_transition_and_is_proved() {
    let mut phases = Vec::new();
    for mu in [-3.0, -1.5, -0.99, -0.98, -0.9, 0.0, 0.5] {
        let fluid = k_of(&unproved(hard_core().mu("X", mu).branch(Branch::Interior)));
        let greatest = fluid.max(mu / 2.0 + LN_2);
        let state = hard_core().mu("X", mu).build().unwrap().solve().unwrap();
        assert_abs_diff_eq!(k_of(&state), greatest, epsilon = 1e-14);
        let [low, high] = state.proof.clone().unwrap().k.unwrap().map(|end| end.to_f64());
        assert!(
            low <= greatest && greatest <= high && high - low < 1e-9,
            "{low} {greatest} {high}"
        );
        phases.push(state.phase == Phase::ClosePacked);
    }
    assert!(phases.contains(&true) && phases.contains(&false));
}

#[test]
fn no_composition_lies_below_the_answer() {
    let melt = Problem::silicate().energies_text(MELT);
    for silicon in [4.0, 14.0, 22.0] {
        let state = melt.clone().mu("O", -2).mu("Si", silicon).build().unwrap().solve().unwrap();
        assert!(state.proof.is_none());
        let at = |step: u8| {
            melt.clone().x(format!("{step}/40")).k(k_of(&state)).build().unwrap().without_proof()
        };
        for (step, solution) in (0..).zip(nnecvm::solve::sweep(&Vec::from_iter((0..=40).map(at)))) {
            let tangent = -2.0 + silicon * f64::from(step) / f64::from(40 + step);
            assert!(solution.unwrap().lowest().g > tangent - 1e-11, "{silicon}: x = {step}/40");
        }
    }
}

#[test]
fn at_every_level_the_potentials_are_slopes_of_g_and_lead_back() {
    let fluid = two_species().branch(Branch::Interior);
    for (level, k) in [
        (fluid.clone(), 0.2),
        (fluid.clone().symmetry(Symmetry::Tetrahedral), 0.2),
        (fluid.clone().symmetry(Symmetry::None), 0.2),
        (fluid.clone().approximation(Approximation::Cube), 0.2),
        (fluid.approximation(Approximation::Polyhedron).branch(Branch::Ordered), 0.2),
        (two_species(), 0.9),
    ] {
        let [below, state, above] =
            ["0.29999", "0.3", "0.30001"].map(|y| unproved(level.clone().y("A", y).k(k)));
        let [central, a, b] =
            [0, 1, 2].map(|species| state.chemical_potentials()[species].unwrap());
        assert_abs_diff_eq!(a, (above.g - below.g) / 2e-5, epsilon = 1e-8);
        assert_eq!(b, 0.0);
        let back = unproved(level.mu("A", central + a).mu("B", central));
        assert_abs_diff_eq!(k_of(&back), k_of(&state), epsilon = 1e-11);
        assert_abs_diff_eq!(back.site_fractions[0], 0.3, epsilon = 1e-10);
    }
}

#[test]
fn a_real_melt_goes_to_potentials_and_back() {
    let desk = Desk::new();
    let melt = "--energies k2o-melt --temperature 1500";
    let state = desk.json(&format!("solve {melt} --x 0.7 --pressure 1e8"));
    let back =
        desk.json(&format!("solve {melt} --mu O={},Si={}", state["mu"]["O"], state["mu"]["Si"]));
    for key in ["x", "P_Pa", "g", "occupancy"] {
        assert_relative_eq!(number(&back[key]), number(&state[key]), max_relative = 1e-9);
    }
}

#[test]
fn an_infinite_potential_has_no_number() {
    let silica = unproved(Problem::silicate().x(1).k(1));
    assert_eq!(silica.chemical_potentials(), [Some(silica.g), Some(0.0), None]);
    let text = "name = 'm'\ncentral = 'X'\n[[ligand]]\nname = 'A'\ncoordination = 1\nposition = [0, 0, 0]\n\
                [sites]\nbare = { state = 'X' }\nfull = { state = 'A' }";
    let saturated = unproved(Problem::of(&Model::parse(text, "m").unwrap()).y("A", 1).k(0.1));
    assert_eq!(saturated.chemical_potentials(), [None, None]);
    let run = Desk::new().json("simulate --x 0 --k 0.1 --size 6 --sweeps 400");
    assert!(run["mu"]["Si"].is_null() && run["mu"]["O"].is_number());
}

#[test]
fn bad_potentials_are_named() {
    let desk = Desk::new();
    for (flags, cause) in [
        ("solve --model hard-core --mu X=0 --k 1", "leave out --k"),
        ("sweep --mu O=0:1:3 --x 0.5", "leave out --x"),
        ("solve --model hard-core --mu X=1e5", "beyond the limit"),
        ("solve --model hard-core --mu X=-100", "a K beyond the limits"),
        ("solve --mu Si=1", "the potential of O is missing"),
        ("solve --mu O=1,O=2", "O is given twice"),
        ("solve --mu O=1 --method paper", "and not --mu"),
    ] {
        desk.run(flags).exits(2).complains(&[cause]);
    }
    desk.run("solve --model hard-core --mu X=1 --branch interior")
        .exits(1)
        .complains(&["ends before"]);
}

#[test]
fn compare_judges_each_level_by_its_k() {
    let compared = Desk::new().json("compare --model hard-core --mu X=-2 --size 6 --sweeps 1500");
    let levels = &compared["points"][0]["levels"];
    let allowed = 4.0 * number(&levels["simulation"]["standard_errors"]["k"]);
    assert!(number(&levels["cube"]["errors"]["k"]).abs() < allowed && allowed < 0.005, "{levels}");
    assert_eq!(number(&levels["edge"]["mu"]["X"]), -2.0);
}

/// libDAI's ln Z at the face level, with Kikuchi's iteration for the densities.
const FLUID: [&str; 2] = ["0.1,0.0774304480345235,0.06231598", "1,0.360314659341596,0.19534360"];

#[test]
fn check_reads_the_tables_of_general_solvers() {
    let desk = Desk::new();
    let check = |header: &str, rows: &str, flags: &str| {
        desk.write("t.csv", format!("{header}\n{rows}"))
            .run(&format!("check t.csv --model hard-core {flags}"))
    };
    let (rows, fluid) = (FLUID.join("\n"), "--branch interior");
    for header in [
        "z,logZ,density",
        "fugacity,βP,ρ",
        "activity_X,ln Z / N,site density",
        "Activity,pressure,rho_X",
        "z,K,occupancy",
    ] {
        assert!(check(header, &rows, fluid).exits(0).stdout.contains("4 values right"), "{header}");
    }
    for header in ["mu,logZ", "βμ,P/kT", "mu_X,lnz", "chemical potential (kT),ln Ξ"] {
        check(header, "0,0.360314659341596", fluid).exits(0);
        check(header, "0,0.3603147593", fluid).exits(1);
    }
    let report = check("z,logZ,density", &rows, "").exits(1).stdout;
    assert!(report.contains("it is the fluid") && report.contains(fluid), "{report}");
    check("mu,logZ", "0,0.36", "").exits(1).complains(&[fluid]);
    assert!(
        check("z,logZ", "0.1,0.0773722919553015\n1,0.351909714673643", fluid)
            .exits(1)
            .stdout
            .contains("edge")
    );
    check("mu,logZ", "0,0.69314718055994530941723212146", "--abs-tol 1e-28").exits(0);
    check("mu,logZ", "0,0.69314718055994530941723222146", "--abs-tol 1e-28").exits(1);
    // Here K is the condition, and exact.
    check("K,mu,z", "1,0.6137,1.847", "").exits(0);
    check("K,mu", "1,0.6139", "").exits(1);

    check("mu,density (g/cm3)", "0,0.5", "").exits(2);
    check("lnz,density", "0.1,0.5", "").exits(2).complains(&["may be `mu`"]);
    check("z,density", "0,0", "").exits(2).complains(&["must be positive"]);
    check("mu,density", "0,0.5", "--k 1").exits(2).complains(&["leave out --k"]);
    desk.write("t.csv", "mu_O,mu_Si,density\n-2,4,0.1")
        .run("check t.csv")
        .exits(2)
        .complains(&["g/cm³"]);
}

#[test]
fn check_takes_our_own_sweeps_and_other_species_as_the_tied_one() {
    let desk = Desk::new();
    let flags = "--model m.toml --energies e.toml --branch interior";
    desk.copy("suite/lattice-gases/two-species-model.toml", "m.toml");
    desk.copy("suite/lattice-gases/two-species-energies.toml", "e.toml");
    let check = |table: &str| desk.write("t.csv", table).run(&format!("check t.csv {flags}"));
    for ranges in ["--mu A=-3:-1:3,B=-2", "--y A=0:1:3 --k 0.1"] {
        check(&desk.run(&format!("sweep {flags} {ranges}")).exits(0).stdout).exits(0);
    }
    check("z_A,z_B,logZ,rho_A\n0.3,0.2,0.242186071959988,0.089821").exits(0);
    check("z_A,z_B,logZ\n0.2,0.3,0.242186071959988").exits(1);
    check("y_A,K,z_A,z_B\n0.606057308319,0.242186071960,0.300000,0.200000").exits(0);
    check("y_A,K,mu_X,mu_A,mu_B\n0.606057308319,0.242186071960,0,-1.20397,-1.60944")
        .exits(2)
        .complains(&["tied"]);
}

/// With `NNECVM_UPDATE` set, it writes the digits first.
#[test]
fn the_suites_gases_have_their_answers() {
    let in_places = |text: Option<String>| {
        let scaled = (float(&text.unwrap()) * float("1e20")).to_integer().unwrap();
        format!("0.{scaled:0>20}")
    };
    let desk = Desk::new();
    for (name, gas) in [("hard-core", hard_core()), ("two-species", two_species())] {
        let path = |ending: &str| in_project(&format!("suite/lattice-gases/{name}{ending}.csv"));
        let mut table =
            format!("id,k,occupancy{}\n", if name == "hard-core" { "" } else { ",y_A" });
        for row in csv::Reader::from_path(path("")).unwrap().into_deserialize() {
            let row: indexmap::IndexMap<String, String> = row.unwrap();
            let level = [Approximation::Edge, Approximation::Face, Approximation::Cube];
            let level =
                level.into_iter().find(|level| serde_json::json!(level) == row["approximation"]);
            let potentials =
                row.iter().filter_map(|(column, mu)| Some((column.strip_prefix("mu_")?, mu)));
            let problem = potentials.fold(gas.clone(), |gas, (species, mu)| gas.mu(species, mu));
            let minimum = digits(problem.approximation(level.unwrap()), Branch::Interior, 28);
            let shares = minimum.site_fractions.into_iter().rev().skip(1);
            let values = [minimum.k, minimum.occupancy].into_iter().chain(shares).map(in_places);
            table += &format!("{},{}\n", row["id"], Vec::from_iter(values).join(","));
        }
        if std::env::var_os("NNECVM_UPDATE").is_some() {
            std::fs::write(path("-answers"), &table).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path("-answers")).unwrap(), table);

        let check = |text: &str| desk.write("mine.csv", text).run("check mine.csv");
        check(&table).exits(0);
        let (all_but_one, last) = table.trim_end().rsplit_once('\n').unwrap();
        assert!(check(all_but_one).exits(1).stdout.contains("the answer is missing"));
        check(&format!("{table}{last}")).exits(2).complains(&["answered twice"]);
        check(&table.replace("2,0.", "2,1.")).exits(1);
    }
    // The user's own problems may have the same numbers.
    desk.write("mine.csv", "id,mu,logZ\n8001,0,0.693147")
        .run("check mine.csv --model hard-core")
        .exits(0);
}

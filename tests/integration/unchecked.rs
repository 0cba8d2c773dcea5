//! A pass means that everything was checked.

use crate::common::{Desk, Run, number};

pub const CHECK: &str = "check t.csv --energies melt.toml";
/// g of `melt.toml` at x = 0.6 and K = 1e-4, from an independent computation.
const G: &str = "2.096352642246106242862065272776373533706";

pub fn checked(table: &str, flags: &str) -> Run {
    Desk::new().write("t.csv", table).run(&format!("{CHECK} {flags}"))
}

/// The values that passed, failed, and could not be checked, at K = 1e-4.
#[track_caller]
pub fn counts(table: &str, flags: &str) -> [usize; 3] {
    let run = checked(table, &format!("--k 1e-4 --json {flags}"));
    assert!(run.status < 2, "{table}: {}", run.stderr);
    let report = run.json();
    assert_eq!(run.status == 0, report["failed"] == 0, "{table}");
    ["passed", "failed", "unchecked"].map(|key| number(&report[key]) as usize)
}

#[test]
fn a_cell_without_a_value_fails_until_it_is_excused() {
    for cell in ["", "-", "NA", "None", "b.d.l."] {
        let table = format!("x,g,theta\n0.6,{cell},0.6403");
        assert_eq!(counts(&table, ""), [1, 1, 1], "{cell}");
        assert_eq!(counts(&table, "--allow-empty --strict"), [1, 0, 0]);
        assert_eq!(counts(&table, "--ignore g"), [1, 0, 0]);
    }
    assert_eq!(counts("x,g,thetta\n0.6,2.096353,", ""), [1, 1, 1]);
    assert_eq!(counts("x,g,theta\n0.6,NaN,0.6403", "--allow-empty"), [1, 1, 0]);
}

#[test]
fn a_bound_is_judged() {
    for (bound, failed) in [("<1", 1), ("> 2.1", 1), ("≤2", 1), ("<3", 0), (">=2.09", 0)] {
        assert_eq!(counts(&format!("x,g,theta\n0.6,{bound},0.6403"), "")[1], failed, "{bound}");
    }
    checked("x,g\n0.6,<3", "--k 1e-4 --strict").exits(1).complains(&["only a bound"]);
}

#[test]
fn numbers_that_are_not_understood_fail_and_text_is_a_label() {
    for (heading, cell) in [
        ("thetta", "0.99"),
        ("thetta", "NaN"),
        ("thetta", "np.float64(0.99)"),
        ("thetta", "<1"),
        ("thetta", "99%"),
        ("qn", "\"[0.1, 0.9]\""),
        ("iterations", "12"),
        ("total", "2.5"),
        ("residuals", "0.5"),
        ("U", "0.5"),
        ("phse", "gas"),
    ] {
        let table = format!("x,g,{heading}\n0.6,2.096353,{cell}");
        assert_eq!(counts(&table, ""), [1, 1, 1], "{table}");
        assert_eq!(counts(&table, &format!("--ignore {heading}")), [1, 0, 0]);
    }
    assert_eq!(counts("x,,g\n0.6,0.99,2.096353", ""), [1, 1, 1]);
    for (heading, cell) in [("run", "first"), ("run", "run 2"), ("date", "2024-01-31"), ("id", "7")]
    {
        let table = format!("x,g,{heading}\n0.6,2.096353,{cell}");
        assert_eq!(counts(&table, "--strict"), [1, 0, 0], "{table}");
    }
    // The face level has none of these, and a state of cubic symmetry has no hand.
    assert_eq!(counts("x,g,Q3,hand,order\n0.6,2.096353,0.4,0.5,ordered", ""), [1, 3, 0]);
    assert_eq!(counts("x,g,anisotropic_saddle\n0.6,2.096353,False", ""), [1, 1, 0]);
}

#[test]
fn a_row_that_was_not_read_fails() {
    for table in ["source,x,g\n#1,0.6,9.9\nlast,0.6,2.096353", "\n0.6,9.9\nx,g\n0.6,2.096353"] {
        assert_eq!(counts(table, ""), [1, 1, 1], "{table}");
        assert_eq!(counts(table, "--ignore line2"), [1, 0, 0]);
    }
    checked("x,g\n# 0.7,9.9\n0.6,2.096353", "--k 1e-4").exits(0).complains(&["line 2"]);
}

#[test]
fn a_number_that_lost_its_zeros_is_held_to_its_column() {
    // Q1_pair_estimate is 0.2489 at x = 0.5, and 0.0285 at x = 0.7; g is 3.2398 there.
    for (table, failed) in [
        ("x,Q1_pair_estimate\n0.5,0.2489293824163865\n0.7,0.0", 1),
        ("x,Q1_pair_estimate\n0.5,0.2489293824163865\n0.7,0.03", 1),
        ("x,Q1_pair_estimate\n0.5,0.248929\n0.7,0.0", 1),
        ("x,Q1_pair_estimate\n0.7,0.0", 1),
        ("x,g\n0.6,2.0963526422460976\n0.7,3.2", 1),
        ("x,g\n0.6,2.096353\n0.7,3", 1),
        ("x,theta,g\n0.7,0.6607,3.0\n0.5,0.6188,0.8", 1),
        ("x,g,theta\n0.6,2.0963526422460976,0.6", 1),
        ("x,g\n0.6,2.096353\n0.7,3.24", 0),
        ("x,g,theta\n0.6,2.0963526422460976,0.64", 0),
        ("x,Q1_pair_estimate\n0.5,0.2\n0.7,0.0", 0),
    ] {
        assert_eq!(counts(table, "")[1], failed, "{table}");
    }
    // The share is 0.004 here, and only the column beside it shows how the table was printed.
    let share = Desk::new().json("solve --energies melt.toml --x 0.85 --k 1e-4");
    assert!((1e-4..5e-3).contains(&number(&share["qn_pair_estimate"][1])));
    assert_eq!(counts(&format!("x,g,Q1_pair_estimate\n0.85,{},0.0", share["g"]), ""), [1, 1, 0]);
}

#[test]
fn a_fine_tolerance_gets_more_digits_or_is_refused() {
    let f64_of_ours = Desk::new().json("solve --energies melt.toml --x 0.6 --k 1e-4");
    for (g, flags, failed) in [
        (G, "--abs-tol 1e-30", 0),
        (G, "--rel-tol 1e-38", 0),
        (G, "--abs-tol 1e-42", 1),
        (&G.replace("5272776", "5272786"), "--abs-tol 1e-30", 1),
        (&f64_of_ours["g"].to_string(), "--abs-tol 1e-30", 1),
    ] {
        assert_eq!(counts(&format!("x,g\n0.6,{g}"), flags)[1], failed, "{g} {flags}");
    }
    // At θ = 1, χ is 1/2 and ĝ₀ is 2K − 2 ln 2.
    let decic = "theta,k,chi,g0\n1,3,0.5,4.613705638880109381165535757083646863849";
    assert_eq!(counts(decic, "--abs-tol 1e-35"), [2, 0, 0]);
    assert_eq!(counts(&decic.replace("0836", "0837"), "--abs-tol 1e-35"), [1, 1, 0]);
    let entropy = format!("x,entropy\n0.6,{}", f64_of_ours["entropy"]);
    checked(&entropy, "--abs-tol 1e-15").exits(2).complains(&["`entropy`", "--abs-tol"]);
    checked(&entropy, "--abs-tol 1e-9").exits(0);
    checked("x,entropy\n0.6,1", "--abs-tol 1e-30").exits(1);
}

#[test]
fn our_own_sweeps_pass_ordinary_tolerances() {
    let desk = Desk::new();
    for (flags, range, tolerance) in [
        ("--energies melt.toml --k 1e-4", "0.5:0.8:4", "--rel-tol 1e-6"),
        ("--energies melt.toml --k 1e-4", "0:1:11", "--abs-tol 1e-9"),
        ("--energies na2o.toml --temperature 1473", "0:1:11", "--abs-tol 1e-9 --rel-tol 1e-8"),
    ] {
        desk.run(&format!("sweep {flags} --x {range} --out t.csv")).exits(0);
        desk.run(&format!("check t.csv {flags} {tolerance}")).exits(0);
    }
}

#[test]
fn the_papers_symbols_are_headings() {
    let desk = Desk::new();
    let state = desk.json("solve --energies melt.toml --x 0.6 --k 1e-4");
    // Eq. (120).
    let (occupancy, theta) = (number(&state["occupancy"]), number(&state["theta"]));
    let values = [number(&state["g"]), 1.0 - occupancy, 1.0 - occupancy / theta, occupancy];
    for (error, expected) in [(0.0, [4, 0, 0]), (0.001, [0, 4, 0])] {
        let [g, s, d, rest] = values.map(|value| format!("{:.6}", value + error));
        for table in [
            format!("x,ĝ,S₀,D₀,1 − S₀\n0.6,{g},{s},{d},{rest}"),
            format!("x ĝ Ŝ₀ D̂₀ 1−S₀\n0.6 {g} {s} {d} {rest}"),
            format!("x ĝ S₀ D₀ 1 − S₀\n0.6 {g} {s} {d} {rest}"),
            format!(
                "$x$ & $\\widehat{{g}}$ & $\\hat S_0$ & $D_0$ & $1 - S_0$ \\\\\n0.6 & {g} & {s} & {d} & {rest} \\\\"
            ),
        ] {
            assert_eq!(counts(&table, ""), expected, "{table}");
        }
    }
    assert_eq!(counts("θ,K,χ,ĝ₀,Ŝ₀,1−S₀\n1,3,0.5,4.613706,0.5,0.5", ""), [4, 0, 0]);
    // Beside a composition, θ is a result. These are a root of the decic, but not the minimum's.
    assert_eq!(counts("x,θ,χ\n0.6,1,0.5", ""), [0, 2, 0]);
}

#[test]
fn junit_counts_what_was_not_checked_and_never_outlives_its_run() {
    let desk = Desk::new();
    let command = format!("{CHECK} --k 1e-4 --junit j.xml");
    desk.write("t.csv", "x,g,theta,thetta\n0.6,,0.6403,0.9").run(&command).exits(1);
    assert!(desk.read("j.xml").contains("<testsuites tests=\"3\" failures=\"2\" errors=\"0\">"));
    desk.write("t.csv", "x,g\n0.6,2.096353");
    for broken in [
        command.replace("t.csv", "absent.csv"),
        command.replace("1e-4", "-1"),
        command.replace("--k", "--kk"),
        command.replace("--junit ", "--abs-tol x --junit="),
    ] {
        desk.run(&command).exits(0);
        assert!(desk.read("j.xml").contains("failures=\"0\" errors=\"0\""));
        desk.run(&broken).exits(2);
        assert!(desk.read("j.xml").contains("errors=\"1\""), "{broken}");
    }
    desk.run("check --kk 1 --junit t.csv").exits(2);
    assert_eq!(desk.read("t.csv"), "x,g\n0.6,2.096353");
}

//! Users' tables are read as they were meant, or refused.

use crate::common::{Desk, fit_of, in_project, number};
use approx::assert_relative_eq;
use nnecvm::Approximation;
use nnecvm::fit::Measurement;

const CHECK: &str = "check t.csv --energies melt.toml --k 1e-4";
const FIT: &str = "--modifier Na --energies na2o.toml --parameters cell_volume --out o.toml";

/// x, T, P, the value and its uncertainty.
fn numbers(m: &Measurement) -> [f64; 5] {
    [m.x.to_f64(), m.kelvin.to_f64(), m.pascal.to_f64(), m.value, m.uncertainty]
}

#[track_caller]
fn assert_reads(tables: &[&str], expected: [f64; 5]) {
    for table in tables {
        let (read, notes) = fit_of("Na")
            .parse_measurements(table, "t")
            .unwrap_or_else(|error| panic!("{table}: {error}"));
        let close = numbers(&read[0])
            .iter()
            .zip(expected)
            .all(|(a, b)| approx::relative_eq!(*a, b, max_relative = 1e-5));
        assert!(close && notes.is_empty(), "{table}: {:?} {notes:?}", numbers(&read[0]));
    }
}

#[test]
fn compositions_conditions_and_units_come_in_many_spellings() {
    // 60 mol% SiO2 is 36.0498 g of SiO2 and 24.7914 g of Na2O.
    assert_reads(
        &[
            "x_SiO2,T (℃),Press (GPa),density\n0.6,1200,1,2.22",
            "SiO2 (mol%),T/K,P [kbar],ρ (kg m⁻³)\n60,1473.15,10,2220",
            "x(Na2O),Temp (°F),log10(P/Pa),rho\n0.4,2192,9,2.22",
            "wt% SiO2,Na2O (wt%),T_C,T_K,P_MPa,V_m (cm3/mol)\n59.25227,40.7,1200,1473,1000,27.40595",
            "x,T,P,density\n0.6,1200C,1 GPa,2.22",
            "SiO2,T,P,density\n60 mol%,1.2e3 °C,1e+09 Pa,2.22",
            "# x_SiO2 T P density\n# - degC GPa g/cm3\n0.6 1200 1 2.22",
            "mol%,°C,GPa,kg/m3\nSiO2,T,P,density\n60,1200,1,2220",
            "x T P density\n[°C] [GPa] [g/cm3]\n0.6 1200 1 2.22",
            "# Temperatures in degrees Celsius, P in GPa\nx,T,P,density\n0.6,1200,1,2.22",
            "x,T,P,density # T: °C; P/GPa\n0.6,1200,1,2.22",
        ],
        [0.6, 1473.15, 1e9, 2.22, 0.02],
    );
}

#[test]
fn uncertainties_find_their_values() {
    assert_reads(
        &[
            "x,T_K,ρ,Δρ (g/cm³)\n0.6,1473,2.5,0.05",
            "x,T_K,density_g_cm3,sigma_density\n0.6,1473,2.5,0.05",
            "x,T_K,density_kg_m3,sigma\n0.6,1473,2500,50",
            "x,T_K,density,error (%)\n0.6,1473,2.5,2",
            "x,T_K,density,rel. error\n0.6,1473,2.5,0.02",
            "x,T_K,density,error\n0.6,1473,2.5,2%",
            "x,T_K,density,2σ,a_SiO2,sd\n0.6,1473,2.5,0.1,0.5,0.1",
            "x T_K density\n0.6 1473(5) 2.5 ± 0.05 ! second run",
            "x;T_K;density\n0,6;1473;2,50(5)",
        ],
        [0.6, 1473.0, 101_325.0, 2.5, 0.05],
    );
    assert_reads(
        &[
            "x,T_K,-log10 a(Na2O),sigma\n0.6,1473,8,0.01",
            "x,T_K,a_Na2O,sigma_log10_a_Na2O\n0.6,1473,1*^-8,0.01",
            "x,T_K,ln a_M2O,u(a_M2O)\n0.6,1473,-18.420681,2.302585e-10",
        ],
        [0.6, 1473.0, 101_325.0, -8.0, 0.01],
    );
}

#[test]
fn other_programs_tables_are_read() {
    assert_reads(
        &[
            "\"x\" \"T_K\" \"density\" \"source\"\n\"1\" 0.6 1473 2.22 \"A B\"\n\"2\" 0.7 1473 2.2 NA",
            "\"\",\"x\",\"T..K.\",\"density..g.cm3.\"\n\"1\",0.6,1473,2.22",
            "   mol% SiO2       source  T (K)  melt density\n0       60.0   Sasek 1972   1473          2.22\n1       70.0  Coenen 1964   1573          2.20",
            "X Si O2,T K,Density\n-,-,-\n0.6,1473,2.22",
            "     x   T_K  density\n7  0.6  1473     2.22",
            "# x_SiO2 T_K density_g_cm3\n5.999999999999999778e-01,1.473e+03,2.220000000000000195e+00",
            "source, x, T_K, density\n \"Sasek, 1972\", 0.6, 1473, 2.22 # checked",
            "\\begin{table}[h]\n\\caption{Densities at 1 atm}\n\\begin{tabular}{@{}lcc@{}}\n\\toprule\n\
             SiO$_2$ & $T$ & $\\rho$ \\\\\n(mol\\%) & (K) & (g\\,cm$^{-3}$) \\\\ \\midrule\n\
             60 & 1\\,473 & $2.22 \\pm 0.02$ \\\\ % first\n\\bottomrule\n\\end{tabular}\n\\end{table}",
        ],
        [0.6, 1473.0, 101_325.0, 2.22, 0.02],
    );
}

#[test]
fn what_could_change_a_result_is_never_passed_over() {
    for (heading, cause) in [
        ("x_CaO", "the model has no CaO"),
        ("a_K2O", "the model has no K2O"),
        ("x_Na2O", "must add up"),
        ("Ga2O3", "looks like a composition"),
        ("1000/T", "looks like a condition"),
        ("P (psi)", "looks like a condition"),
        ("95% CI", "looks like an uncertainty"),
        ("sigma_T", "uncertainty of a condition"),
        ("Δa(SiO2)", "no column has its value"),
        ("H_mix", "needs a unit"),
        ("T_C", "disagree"),
    ] {
        let table = format!("x,T_K,density,{heading}\n0.6,1473,2.22,0.2");
        let message = fit_of("Na").parse_measurements(&table, "t").unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains(heading), "{message}");
    }
    for (table, note) in [
        ("x,T_K,density,viscosity\n0.6,1473,2.22,3", "not known: `viscosity`"),
        ("Melted at 1500 °C\nx,T,density\n0.6,1473,2.22", "mentions °C"),
        ("x,T_K,density\n0.6,1473,2.22\n0.7,1473,n.d.", "line 3: no value"),
    ] {
        assert!(
            fit_of("Na").parse_measurements(table, "t").unwrap().1[0].contains(note),
            "{table}"
        );
    }
}

#[test]
fn flags_resolve_a_heading_and_the_summary_says_what_was_read() {
    let desk = Desk::new();
    desk.write("t.csv", "x,T,Pconf,P_err,density\n0.6,1200,1,0.1,2.42\n0.75,1400,2,0.1,2.5");
    desk.run(&format!("fit t.csv {FIT}")).exits(2).complains(&["--column", "--ignore"]);
    let flags = format!("fit t.csv {FIT} --column Pconf=P_GPa --ignore P_err");
    let summary = desk.run(&flags).stdout;
    for part in
        ["2 rows", "x from 0.6 to 0.75", "T from 1200 to 1400 K", "to 2000000000 Pa", "so kelvin"]
    {
        assert!(summary.contains(part), "{summary}");
    }
    desk.run(&format!("{flags} --ignore Pc")).exits(2).complains(&["unknown column `Pc`"]);
}

#[test]
fn a_value_that_was_not_computed_fails() {
    let desk = Desk::new();
    for (table, [passed, failed, skipped], status) in [
        (",x,g,theta\n0,0.6,2.096353,0.6403\n1,0.7,,\n2,0.8,,", [2, 2, 0], 1),
        ("x,g\n0.6,2.096353+00\n0.7,NaN\n0.8,-Inf\n0.9,#DIV/0!", [1, 3, 0], 1),
        ("x g theta\n0.6******** 0.6403", [1, 1, 0], 1),
        ("x,g,theta\n0.6,2.096353,—", [1, 0, 1], 0),
        ("source,x,g\n#1,0.6,9.9\n#2,0.7,9.9\nlast,0.6,2.096353", [1, 2, 0], 1),
    ] {
        let report = desk
            .write("t.csv", table)
            .run(&format!("{CHECK} --allow-empty --json --junit j.xml"))
            .exits(status)
            .json();
        assert_eq!(
            ["passed", "failed", "skipped"].map(|key| number(&report[key]) as usize),
            [passed, failed, skipped],
            "{table}"
        );
        assert_eq!(desk.read("j.xml").matches("<skipped/>").count(), skipped);
        desk.run(CHECK).exits(1);
    }
    let rounded = desk.write("t.csv", "x,g\n0.6,2.0963525772").run(CHECK).exits(1).stdout;
    assert!(rounded.contains("got 2.0963525772\n"), "one value shows no cause: {rounded}");
    desk.run(&format!("{CHECK} --rel-tol 1e-6 --strict")).exits(0);
}

#[test]
fn check_judges_every_spelling_in_its_own_unit() {
    let desk = Desk::new();
    let solved = desk.json("solve --energies na2o.toml --x 0.8 --temperature 1000C");
    let [density, activity] = ["density_g_cm3", "a_M2O"].map(|key| number(&solved[key]));
    for (error, passed) in [(1.0, 3.0), (1.01, 0.0)] {
        let (density, activity) = (density * error, activity * error);
        let row = format!("20,1000,{:.1},{activity:.3e},{:.4}", density * 1e3, -activity.ln());
        desk.write("t.csv", format!("Na2O mol%,T_C,ρ (kg/m3),a_Na2O,-ln a(Na2O)\n{row}"));
        assert_eq!(
            number(&desk.run("check t.csv --energies na2o.toml --json").json()["passed"]),
            passed
        );
    }
}

#[test]
fn every_format_of_a_sweep_reads_back() {
    let desk = Desk::new();
    for format in ["--json", "--table", "--csv"] {
        desk.run(&format!(
            "sweep --energies na2o.toml --x 0:1:4 --temperature 1473 {format} --out t.txt"
        ))
        .exits(0);
        assert!(number(&desk.json("check t.txt --energies na2o.toml --strict")["passed"]) > 30.0);
    }
    desk.run("sweep --energies na2o.toml --x 0.6:0.8:3 --temperature 1473 --out t.csv").exits(0);
    assert_relative_eq!(
        number(&desk.json(&format!("fit t.csv {FIT}"))["parameters"][0]["value"]),
        6.684691
    );
}

#[test]
fn evaluate_takes_conditions_from_its_file_and_fails_an_infeasible_state() {
    let (desk, command) = (Desk::new(), "evaluate t.csv --model hard-core");
    let plain = "first,second,probability\n0,0,0.82\nX,0,0.08\nX,X,0.02";
    let expected =
        desk.write("t.csv", plain).json(&format!("{command} --k 0.5 --strict"))["g"].take();
    for table in [
        "first,second,probability,k\n0,0,0.82,0.5\nX,0,0.08,0.5\nX,X,0.02,",
        ",0,X,K\n0,0.82,0.08,0.5\nX,0.08,0.02,0.5",
    ] {
        assert_eq!(desk.write("t.csv", table).json(command)["g"], expected);
    }
    desk.write("t.csv", "first,second,probability,k\n0,0,0.82,0.5\nX,0,0.08,1")
        .run(command)
        .exits(2);
    desk.write("t.csv", plain.replace("0.08", "0.16"))
        .run(&format!("{command} --k 0.5"))
        .exits(1)
        .complains(&["infeasible"]);
    desk.write("t.csv", plain.replace("0.82", "0.820001"));
    desk.run(&format!("{command} --k 0.5")).exits(1);
    desk.run(&format!("{command} --k 0.5 --abs-tol 1e-4")).exits(0);
    desk.write("t.csv", "first,second,probability,mine\n0,0,0.82,0.5\nX,0,0.08,0.5\nX,X,0.02,0");
    desk.run(&format!("{command} --k 0.5")).exits(1).complains(&["`mine`"]);
    desk.run(&format!("{command} --k 0.5 --ignore mine")).exits(0);
}

#[test]
fn notes_on_x_and_the_cation_basis_are_honoured_or_stop_the_run() {
    // Of 0.6 SiO2 and 0.4 Na2O, SiO2 has 3/7 of the cations.
    assert_reads(
        &[
            "# x = mole fraction of Na2O\nx,T_K,density\n0.4,1473,2.22",
            "# where x is the Na2O content in mol%, T in K\nx,T,density\n40,1473,2.22",
            "Densities of xNa2O·(1−x)SiO2 melts\nx,T_K,density\n0.4,1473,2.22",
            "Densities of (100-x)SiO2-xNa2O\nx,T_K,density\n40,1473,2.22",
            "# mole fraction of Na2O, x\nx,T_K,density\n0.4,1473,2.22",
            "# x: SiO2 mole fraction\nx,T_K,density\n0.6,1473,2.22",
            "# Na2O-SiO2, x from 0.5 to 0.8\nx,T_K,density\n0.6,1473,2.22",
            "x(NaO0.5),T_K,density\n4/7,1473,2.22",
            "x_SiO2,NaO1/2 (mol%),T_K,density\n3/7,57.14,1473,2.22",
            "SiO2 cation fraction,T_K,density\n3/7,1473,2.22",
            "# x = x(NaO0.5)\nx,T_K,density\n4/7,1473,2.22",
            "Composition (mol%),Composition (mol%),T,density\nSiO2,Na2O,K,\n60,40,1473,2.22",
        ],
        [0.6, 1473.0, 101_325.0, 2.22, 0.02],
    );
    assert_reads(
        &[
            "x_Na2O,T_K,log10 a(NaO0.5),sd\n0.4,1473,-4,0.1",
            "x_Na2O,T_K,a(NaO0.5),sd\n0.4,1473,1e-4,2.302585e-5",
        ],
        [0.6, 1473.0, 101_325.0, -8.0, 0.2],
    );
    for (note, cause) in [
        ("# x = Na2O/SiO2", "says what x is"),
        ("# x = Na2O / (Na2O + SiO2)", "says what x is"),
        ("# x is the soda fraction", "says what x is"),
        ("(Na2O)x(SiO2)1-x", "says what x is"),
        ("# x = mole fraction of K2O", "the model has no K2O"),
        ("# all on the NaO0.5 basis", "names the MO0.5 basis"),
    ] {
        let table = format!("{note}\nx,T_K,density\n0.6,1473,2.22");
        let message = fit_of("Na").parse_measurements(&table, "t").unwrap_err().to_string();
        assert!(message.contains(cause), "{note}: {message}");
    }
}

#[test]
fn thousands_are_read_where_they_cannot_be_decimals() {
    assert_reads(
        &[
            "x,T_K,P,density\n0.6,\"1,473.15\",\"101,325\",2.22",
            "x;T_K;P;density\n0,6;1.473,15;101.325;2,22",
            "x;T_K;P;density\n0.6;1 473.15;101'325;2.22",
            "x,Т (°С),density\n0.6,1200,2.22",
        ],
        [0.6, 1473.15, 101_325.0, 2.22, 0.02],
    );
    for cell in ["1,473", "1,47,3.1", "14,73.15"] {
        assert!(
            fit_of("Na")
                .parse_measurements(&format!("x;T_K;density\n0.6;{cell};2.22"), "t")
                .is_err()
        );
    }
}

#[test]
fn what_misses_a_bound_or_a_balance_only_by_rounding_is_on_it() {
    let desk = Desk::new();
    let g = |flags: &str| desk.json(&format!("solve --energies melt.toml {flags}"))["g"].take();
    assert_eq!(g("--x 1.0000000000000004"), g("--x 1"));
    assert_eq!(g("--y Si=0.411765,M=0.352941"), g("--x 0.7"));
    assert_eq!(g("--y Si=0.5000000000000001"), g("--x 1"));
    for flags in ["--x 1.000001", "--y Si=0.4,M=0.5", "--y Si=0.411765,M=0.352951"] {
        desk.run(&format!("solve {flags}")).exits(2);
    }
}

#[test]
fn shares_may_be_in_percent_and_a_wide_tolerance_is_named() {
    let desk = Desk::new();
    desk.write("t.csv", "x,theta (%),g\n0.6,64.03,2")
        .run(CHECK)
        .exits(0)
        .complains(&["`g` exceeds 1%"]);
    desk.write("t.csv", "x,theta (%)\n0.6,0.6403").run(CHECK).exits(1);
}

fn stored_table(name: &str) -> String {
    std::fs::read_to_string(in_project(&format!("tests/data/tables/{name}.csv"))).unwrap()
}

/// x = (w/60.083)/(w/60.083 + w′/61.979), whatever the total.
#[test]
fn an_analysis_may_list_absent_oxides_and_miss_its_total() {
    for (name, xs) in [("zero-oxides", [0.6074, 0.7065]), ("wt-total", [0.6062, 0.7136])] {
        let (read, notes) = fit_of("Na").parse_measurements(&stored_table(name), "t").unwrap();
        for (measurement, x) in read.iter().zip(xs) {
            approx::assert_abs_diff_eq!(measurement.x.to_f64(), x, epsilon = 5e-5);
        }
        assert_eq!(
            notes.iter().any(|note| note.contains("lines 2, 3: the oxides do not add up")),
            name == "wt-total"
        );
    }
    for (name, old, new, cause) in
        [("zero-oxides", "B,70,0,", "B,70,0.1,", "no TiO2"), ("wt-total", "39.8", "30", "disagree")]
    {
        let error = fit_of("Na")
            .parse_measurements(&stored_table(name).replace(old, new), "t")
            .unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_bound_is_left_out_and_named() {
    let options = fit_of("Na").with_approximation(Approximation::Polyhedron).unwrap();
    for bound in ["<1", "< 0.5", "≤1", "b.d.l."] {
        let table = stored_table("qn-less-than").replace("<1", bound);
        let (read, notes) = options.parse_measurements(&table, "t").unwrap();
        assert_eq!(read.len(), 8);
        assert!(
            notes.len() == 1 && notes[0].contains("line 2") && notes[0].contains(bound),
            "{notes:?}"
        );
    }
}

#[test]
fn an_error_quotes_the_whole_cell_or_names_the_remedy() {
    let error = |table: &str| fit_of("Na").parse_measurements(table, "t").unwrap_err().to_string();
    for cell in ["(7.290)", "± 0.1", "7.2 ±", "7.2()", "7.2(x)"] {
        let cause = error(&stored_table("brackets").replace("(7.290)", cell));
        assert!(cause.contains(&format!("`{cell}`")), "{cause}");
    }
    let face = fit_of("Na").with_approximation(Approximation::Face);
    let cause = face.unwrap().parse_measurements(&stored_table("qn-only"), "t").unwrap_err();
    assert!(cause.to_string().contains("`approximation` polyhedron"));
    let solid = stored_table("solid-reference");
    for note in
        ["standard state: solid cristobalite", "a(SiO2) relative to tridymite", "ref. SiO2(s)"]
    {
        let table = solid.replace("standard state: solid cristobalite", note);
        assert!(error(&table).contains("refer to the pure liquids"), "{note}");
    }
    let liquid = solid.replace("solid cristobalite", "pure liquid SiO2");
    assert!(fit_of("Na").parse_measurements(&liquid, "t").unwrap().1.is_empty());
}

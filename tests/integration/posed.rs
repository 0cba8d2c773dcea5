//! A table's own word on its problem is honoured, or stops the run.

use crate::common::{Desk, number};
use crate::unchecked::{CHECK, checked, counts};
use serde_json::Value;

const FIT: &str =
    "fit t.csv --modifier Na --energies na2o.toml --parameters cell_volume --out o.toml";

#[test]
fn a_column_that_defines_the_problem_is_honoured() {
    let desk = Desk::new();
    let g =
        |flags: &str| desk.json(&format!("solve --energies melt.toml --x 0.6 {flags}"))["g"].take();
    let rows = [
        "0.6,tetrahedral,,0.251983".into(),
        "0.6,Cubic,face,2.096353".into(),
        format!("0.6,cubic,polyhedron,{:.6}", number(&g("--approximation polyhedron"))),
    ];
    let table = format!("x,symmetry,approximation,g\n{}", rows.join("\n"));
    assert_eq!(counts(&table, "--strict"), [3, 0, 0]);
    for (heading, cell) in
        [("symmetry", "tetrahedral"), ("symmetry", "none"), ("approximation", "polyhedron")]
    {
        assert_eq!(counts(&format!("x,{heading},g\n0.6,{cell},2.096353"), ""), [0, 1, 0], "{cell}");
    }

    let physical = "--energies melt.toml --cell-volume 6A3 --temperature 1400";
    let density = |metal: &str| {
        desk.json(&format!("solve {physical} --x 0.6 --modifier {metal}"))["density_g_cm3"].take()
    };
    for (table, status) in [
        (format!("x,modifier,density\n0.6,K,{}\n0.6,Li,{}", density("K"), density("Li")), 0),
        (format!("x,modifier,density\n0.6,K,{}", density("Na")), 1),
        (format!("x_K2O,density\n0.4,{}", density("K")), 0),
    ] {
        desk.write("t.csv", table).run(&format!("check t.csv {physical}")).exits(status);
    }
}

#[test]
fn a_column_that_cannot_be_honoured_stops_the_run() {
    for (heading, cell) in [
        ("symmetry", "Td"),
        ("symetry", "tetrahedral"),
        ("level", "cube"),
        ("model", "silicate-steric"),
        ("energies", "other.toml"),
        ("contact.all", "0.9"),
        ("bond", "-9"),
    ] {
        let desk = Desk::new();
        desk.write("t.csv", format!("x,{heading},g\n0.6,{cell},2.096353"));
        for command in [CHECK, "sweep --table t.csv --energies melt.toml"] {
            desk.run(command).exits(2).complains(&[heading]);
        }
    }
    assert_eq!(
        counts("x,model,energies,level,g\n0.6,silicate,melt.toml,face,2.096353", ""),
        [1, 0, 0]
    );
    for (heading, cell) in
        [("modifier", "K"), ("metal", "K"), ("approximation", "polyhedron"), ("cell_volume", "7A3")]
    {
        let table = format!("x,T_K,density,{heading}\n0.6,1473,2.22,{cell}");
        Desk::new().write("t.csv", table).run(FIT).exits(2).complains(&["line 2", heading]);
    }
}

#[test]
fn a_sweep_honours_its_table_and_keeps_its_labels() {
    let (desk, command) = (Desk::new(), "sweep --table t.csv --energies melt.toml --k 1e-4");
    desk.write(
        "t.csv",
        "sample,x,symmetry,batch,who\n007,0.6,tetrahedral,12,=A1\n8,0.7,tetrahedral,3,\"B, C\"",
    );
    let point: Value = desk.json(command)["points"][0].take();
    approx::assert_abs_diff_eq!(number(&point["g"]), 0.251983, epsilon = 5e-7);
    assert!(point["sample"] == "007" && point["batch"] == "12" && point["who"] == "=A1");
    let csv = desk.run(command).exits(0).complains(&["`batch`"]).stdout;
    for end in [
        ",sample,symmetry,batch,who\n",
        ",007,tetrahedral,12,'=A1\n",
        ",8,tetrahedral,3,\"B, C\"\n",
    ] {
        assert!(csv.contains(end), "{csv}");
    }
    desk.write("t.csv", "x,symmetry\n0.6,cubic\n0.7,tetrahedral")
        .run(command)
        .exits(2)
        .complains(&["line 3"]);
}

#[test]
fn a_note_that_states_another_problem_stops_the_run() {
    for note in [
        "# k = 1e-2",
        "# K=0,01",
        "# k 0.01",
        "% K: 1 × 10⁻²",
        "# second block (log10 K = -2)",
        "# ./solver --k 0.01",
        "# symmetry = tetrahedral",
        "# with tetrahedral symmetry",
        "# model: silicate-steric",
        "# energies = na2o-melt",
    ] {
        for table in [format!("x,g\n{note}\n0.6,2.096353"), format!("x,g\n0.6,2.096353 {note}")] {
            checked(&table, "--k 1e-4").exits(2).complains(&["line 2", "this note says"]);
            assert_eq!(counts(&table, "--ignore line2"), [1, 0, 0]);
        }
    }
    checked("# k = 1e-2\nx,k,g\n0.6,1e-4,2.096353", "").exits(2).complains(&["line 1"]);
    checked("Table 1: g at K = 0.01\nx,g\n0.6,2.096353", "").exits(2).complains(&["line 1"]);
    for note in [
        "# k = 1e-4",
        "# cubic symmetry, K = 10^-4",
        "# x from 0.5",
        "# branch: main",
        "# 3 K points",
    ] {
        assert_eq!(counts(&format!("{note}\nx,g\n0.6,2.096353"), "--strict"), [1, 0, 0], "{note}");
    }
    let desk = Desk::new();
    desk.write("t.csv", "# T = 1200 °C\nx\n0.6");
    let sweep = "sweep --table t.csv --energies na2o.toml --temperature";
    desk.run(&format!("{sweep} 1473")).exits(0);
    desk.run(&format!("{sweep} 1200")).exits(2).complains(&["line 1", "1200 K"]);
}

#[test]
fn a_second_header_or_unit_stops_the_run() {
    let desk = Desk::new();
    let table =
        |line: &str| format!("# x_SiO2 T density\n0.6 1273 2.259\n\n{line}\n0.6 1400 2.202");
    for line in [
        "# x_SiO2 T_C density",
        "x_SiO2 T_C density",
        "# x_SiO2 density T",
        "# x_Na2O T density",
        "# T in °C",
        "# at 2 GPa",
        "# P = 1 GPa",
    ] {
        desk.write("t.csv", table(line));
        for command in
            [FIT, "check t.csv --energies na2o.toml", "sweep --table t.csv --energies na2o.toml"]
        {
            desk.run(command).exits(2).complains(&["line 4"]);
        }
    }
    for line in ["# x_SiO2 T density", "# T in K", "# at 1 bar", "# second run"] {
        desk.write("t.csv", table(line)).run("sweep --table t.csv --energies na2o.toml").exits(0);
    }
}

#[test]
fn a_message_names_the_cell_or_the_cause() {
    let rounded = checked("x,k,g\n0.542857,1e-4,1.376557", "").exits(1).stdout;
    assert!(
        rounded.contains("rounding of x to 0.542857") && !rounded.contains("single"),
        "{rounded}"
    );
    assert!(!checked("x,k,g\n0.542857,1e-4,1.377557", "").exits(1).stdout.contains("rounding"));
    for (table, cause) in [
        ("x k g entropy\n0.6 1e-4 2.0963526-3.3670676", "`2.0963526-3.3670676` holds numbers"),
        ("x,g\nnp.float64(0.6),2.1", "column `x`: `np.float64(0.6)` is not"),
    ] {
        checked(table, "").exits(2).complains(&[cause]);
    }
    for (table, cause) in [
        ("x,T_K,P,density\n0.7,1473,1 mPa,2.23", "`1 mPa`"),
        ("x,T_K,P (mPa),density\n0.7,1473,1,2.23", "`P (mPa)`"),
        ("# P in mPa\nx,T_K,P,density\n0.7,1473,1,2.23", "mPa is not known"),
        ("x,T..K.,density,error....\n0.6,1473,2.226,0.5", "--column"),
        ("x,T_K,density,error.\n0.6,1473,2.226,0.5", "--column"),
        (
            "x,T_K,density\n0.6,1473,-999",
            "`-999` is out of range for a melt; if it stands for no value",
        ),
        ("x,T_K,log10_a_Na2O\n0.6,1473,-99", "`-99` is out of range"),
        ("x,T_K,H_mix (J/mol)\n0.6,1473,-9999", "`-9999` is out of range"),
    ] {
        Desk::new().write("t.csv", table).run(FIT).exits(2).complains(&[cause]);
    }
}

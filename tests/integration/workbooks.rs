//! A workbook means what its user sees.

use crate::common::{Desk, number};
use approx::assert_abs_diff_eq;
use std::io::Write;

const CHECK: &str = "check t.csv --energies melt.toml --k 1e-4";
const FIT: &str =
    "fit t.csv --modifier Na --energies na2o.toml --parameters cell_volume --out o.toml";

/// The least that makes a workbook, with a sheet for each name and body.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let mut add = |name: &str, text: String| {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    };
    let (mut listed, mut links) = (String::new(), String::new());
    for ((name, body), id) in sheets.iter().zip(1..) {
        let (rows, merged) = body.split_at(body.find("<mergeCells>").unwrap_or(body.len()));
        listed += &format!("<sheet name='{name}' sheetId='{id}' r:id='r{id}'/>");
        links += &format!(
            "<Relationship Id='r{id}' Type='{TYPES}/worksheet' Target='worksheets/s{id}.xml'/>"
        );
        add(
            &format!("xl/worksheets/s{id}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData>{merged}</worksheet>"),
        );
    }
    add(
        "_rels/.rels",
        format!(
            "<Relationships><Relationship Id='w' Type='{TYPES}/officeDocument' Target='xl/workbook.xml'/></Relationships>"
        ),
    );
    add(
        "xl/workbook.xml",
        format!("<workbook xmlns:r='{TYPES}'><sheets>{listed}</sheets></workbook>"),
    );
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_is_read_by_sheet_and_held_to_the_limits() {
    let sheet = |last: &str| {
        let text = |place: &str, text: &str| {
            format!("<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>")
        };
        format!(
            "<row r='2'>{}{}</row><row r='3'><c r='B3'><v>0.6</v></c>{last}</row>",
            text("B2", "x"),
            text("C2", "g")
        )
    };
    let (right, broken) =
        (sheet("<c r='C3'><v>2.096353</v></c>"), sheet("<c r='C3' t='e'><v>#DIV/0!</v></c>"));
    let desk = Desk::new();
    desk.write("t.csv", workbook(&[("Cover", ""), ("Data", &right)]))
        .run(&format!("{CHECK} --strict"))
        .exits(0);
    desk.write("t.csv", workbook(&[("Good", &right), ("Bad", &broken)]))
        .run(CHECK)
        .exits(2)
        .complains(&["Good, Bad", "--sheet"]);
    desk.run(&format!("{CHECK} --sheet good")).exits(0);
    desk.run(&format!("{CHECK} --sheet 2")).exits(1);
    desk.write("t.csv", workbook(&[("Big", &" ".repeat(33 << 20))]))
        .run(CHECK)
        .exits(2)
        .complains(&["unpacked"]);
    for range in ["B3:ALL4000", "C3:C1000000"] {
        let merged = format!("<mergeCells><mergeCell ref='{range}'/></mergeCells>");
        let rows = right.replace("<c r='B3'>", "<c r='A3'><v>1</v></c><c r='B3'>");
        desk.write("t.csv", workbook(&[("Big", &(rows + &merged))]))
            .run(CHECK)
            .exits(2)
            .complains(&["32 MiB"]);
    }
    desk.write("t.csv", "x,".repeat(15 << 20))
        .run(CHECK)
        .exits(2)
        .complains(&["bytes in one line"]);
}

fn with_table(name: &str) -> Desk {
    let desk = Desk::new();
    desk.copy(&format!("tests/data/tables/{name}.xlsx"), "t.csv");
    desk
}

/// The volumes are those that the same numbers give as plain CSV.
#[test]
fn percent_formats_merged_cells_and_two_header_rows_are_read_as_shown() {
    for (name, volume) in [
        ("pct-molpct", 6.68486),
        ("multiindex-rows", 6.68486),
        ("merged-head", 6.68486),
        ("merged-sigma", 6.69067),
    ] {
        let report = with_table(name).json(FIT);
        assert_abs_diff_eq!(number(&report["parameters"][0]["value"]), volume, epsilon = 1e-5);
        assert!(!report["warnings"].to_string().contains("t.csv"), "{name}");
    }
}

#[test]
fn uncalculated_formulas_and_hidden_rows_are_named() {
    let desk = with_table("formula-nocache-sigma");
    desk.run(FIT).exits(2).complains(&["formulas in D2, D3", "no stored value"]);
    desk.run(&format!("{FIT} --ignore sigma --strict")).exits(0);
    let desk = with_table("hidden-row");
    desk.run(FIT).exits(0).complains(&["hidden"]);
    desk.run(&format!("{FIT} --strict")).exits(1);
}

#[test]
fn a_stored_number_takes_its_digits_from_its_format_or_its_column() {
    let verdicts = |desk: Desk| {
        let report = desk.run(&format!("{CHECK} --json")).exits(1).json();
        [&report["passed"], &report["failed"]].map(number)
    };
    assert_eq!(verdicts(with_table("zeros")), [1.0, 2.0]);
    let row = |x: &str, g: &str| format!("<row><c><v>{x}</v></c><c><v>{g}</v></c></row>");
    let header = "<row><c t='str'><v>x</v></c><c t='str'><v>g</v></c></row>";
    let desk = Desk::new();
    let body = [header.into(), row("0.6", "2.096353"), row("0.6", "2.1")].concat();
    desk.write("t.csv", workbook(&[("Data", &body)]));
    assert_eq!(verdicts(desk), [1.0, 1.0]);
}

#[test]
fn an_unusual_format_hides_no_error_and_a_hidden_sheet_is_named() {
    let check = "check t.csv --energies na2o.toml";
    for name in ["small-e", "two-sections"] {
        assert_eq!(with_table(name).run(&format!("{check} --json")).exits(1).json()["failed"], 1);
    }
    with_table("hidden-sheet").run(check).exits(0).complains(&["sheet `Sheet`", "hidden"]);
    with_table("hidden-sheet").run(&format!("{check} --strict")).exits(1);
}

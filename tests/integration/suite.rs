//! The folder `suite`: its digits, and `check` of answers to it.

use crate::common::{Desk, SILICATE, float, in_project};
use nnecvm::validate::Question;
use nnecvm::{Problem, functional};
use rug::Float;
use serde_json::Value;
use std::collections::BTreeMap;

const FILES: [&str; 6] = ["site", "contact", "shared", "temperature", "overlaps", "classes"];
const PLACES: usize = 20;

type Row = indexmap::IndexMap<String, String>;

fn rows(file: &str) -> Vec<Row> {
    let reader = csv::Reader::from_path(in_project(&format!("suite/{file}.csv"))).unwrap();
    reader.into_deserialize().map(Result::unwrap).collect()
}

/// Every number of the files is the shortest decimal of its `f64`, so the problem is exact.
fn problems() -> BTreeMap<String, Problem> {
    let problem = |mut row: Row| {
        let id = row.shift_remove("id").unwrap();
        let question = Question::from_iter(row.iter().map(|(column, text)| {
            let value: f64 = text.parse().unwrap();
            assert_eq!(value.to_string(), *text);
            (column, value)
        }));
        (id, question.problem().unwrap())
    };
    FILES.iter().flat_map(|file| rows(&format!("problems/{file}"))).map(problem).collect()
}

fn quantities() -> Vec<String> {
    let classes = SILICATE.site_classes()[1..].iter().map(|class| class.name.clone());
    ["g", "theta", "occupancy"].map(String::from).into_iter().chain(classes).collect()
}

fn in_places(value: &Float) -> String {
    let scaled = (value.clone() * float(&format!("1e{PLACES}"))).to_integer().unwrap();
    let digits = format!("{:0>1$}", scaled.clone().abs().to_string(), PLACES + 1);
    let (whole, part) = digits.split_at(digits.len() - PLACES);
    format!("{}{whole}.{part}", if scaled < 0 { "-" } else { "" })
}

/// Eq. (108) in MPFR, from the row's very digits.
fn g_of_state(row: &Row) -> Float {
    let numbers = |start: &str| {
        Vec::from_iter(
            row.iter().filter(|(column, _)| column.starts_with(start)).map(|(_, text)| float(text)),
        )
    };
    let (site, diagonal) = (numbers("S."), numbers("D."));
    let sizes = SILICATE.site_classes().iter().map(|class| class.members.len());
    let of_sites = numbers("site.").into_iter().zip(site.iter().zip(sizes).skip(1));
    let by_sites =
        of_sites.fold(float("0"), |sum, (energy, (p, size))| sum + energy * p * size as u32);
    let class_of = |state: usize| {
        SILICATE.site_classes().iter().position(|class| class.members.contains(&state)).unwrap()
    };
    let site_energies = [vec![float("0")], numbers("site.")].concat();
    let of_class = |class: &nnecvm::model::DiagonalClass| {
        let [near, far] = class.members[0].map(|state| site_energies[class_of(state)].clone());
        (near + far) / 12
    };
    let energies = Vec::from_iter(SILICATE.diagonal_classes().iter().map(of_class));
    let energy = functional::isotropic_energy_density(&SILICATE, &energies, &diagonal).unwrap();
    assert!((by_sites - &energy).abs() < 1e-11, "the state {} is not feasible", row["id"]);
    let entropy = functional::isotropic_entropy_density(&SILICATE, &site, &diagonal).unwrap();
    functional::gibbs_estimate(&float(&row["k"]), &energy, &entropy, &site[0]).unwrap()
}

#[test]
fn the_answers_are_current() {
    let (mut problems, mut states) = (problems(), rows("problems/states").into_iter());
    for answer in rows("answers") {
        let values = match problems.remove(&answer["id"]) {
            Some(problem) => {
                let minimum = nnecvm::precise::minimum(
                    &nnecvm::solve(&problem).unwrap(),
                    Default::default(),
                    28,
                )
                .unwrap();
                let all = [Some(minimum.g), minimum.theta, minimum.occupancy]
                    .into_iter()
                    .chain(minimum.site_fractions);
                Vec::from_iter(all.map(|digits| float(&digits.unwrap())))
            }
            None => vec![g_of_state(&states.next().unwrap())],
        };
        for (name, value) in quantities().iter().zip(values) {
            assert_eq!(answer[name], in_places(&value), "{name} of {}", answer["id"]);
        }
    }
    assert!(problems.is_empty() && states.next().is_none());
}

/// With `NNECVM_UPDATE` set, it writes the digits first. A new row needs only its id and purpose.
#[test]
#[ignore = "it takes a minute"]
fn every_digit_of_the_minima_is_proved() {
    let (problems, states, stored) = (problems(), rows("problems/states"), rows("answers"));
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record([vec!["id".into()], quantities(), vec!["purpose".into()]].concat()).unwrap();
    for row in &stored {
        let mut values = match problems.get(&row["id"]) {
            Some(problem) => {
                let mut options = nnecvm::certify::Options::default();
                options.digits = Some(PLACES + 5);
                let proof = nnecvm::certify::certify(problem, &options, |_| {}).unwrap().proof;
                let enclosures = serde_json::to_value(proof.enclosures.unwrap()).unwrap();
                let proved = |name: &String| {
                    let ends: &Value =
                        enclosures.get(name).unwrap_or(&enclosures["site_fractions"][name]);
                    let [low, high] =
                        [0, 1].map(|end| in_places(&float(ends[end].as_str().unwrap())));
                    assert_eq!(low, high, "{name} of {}", row["id"]);
                    low
                };
                quantities().iter().map(proved).collect()
            }
            None => vec![in_places(&g_of_state(
                states.iter().find(|state| state["id"] == row["id"]).unwrap(),
            ))],
        };
        values.resize(quantities().len(), String::new());
        table
            .write_record([vec![row["id"].clone()], values, vec![row["purpose"].clone()]].concat())
            .unwrap();
    }
    let (text, path) =
        (String::from_utf8(table.into_inner().unwrap()).unwrap(), in_project("suite/answers.csv"));
    if std::env::var_os("NNECVM_UPDATE").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap(), text);
}

fn answers_of(first_digit: char, change: impl Fn(&Row) -> f64) -> String {
    let rows = rows("answers").into_iter().filter(|row| row["id"].starts_with(first_digit));
    rows.fold("id,g\n".into(), |text, row| text + &format!("{},{}\n", row["id"], change(&row)))
}

#[test]
fn check_judges_answers_to_the_fixed_problems() {
    let desk = Desk::new();
    let all = desk
        .copy("suite/answers.csv", "all.csv")
        .run("check all.csv --stages all --json")
        .exits(0)
        .json();
    assert_eq!(all["passed"], 64 * 9 + 16);

    let right = answers_of('2', |row| row["g"].parse().unwrap());
    let check =
        |text: &str, status| desk.write("mine.csv", text).run("check mine.csv").exits(status);
    check(&right, 0);
    desk.run("check mine.csv --stages site").exits(1);
    assert!(check(&right.replace("2003,", "2999,"), 1).stdout.contains("no such problem"));
    assert!(check(right.rsplit_once("2007").unwrap().0, 1).stdout.contains("left out a row"));
    check(&right.replace("2003,", "2002,"), 2).complains(&["2002 is answered twice"]);
    let per_site = answers_of('2', |row| {
        row["g"].parse::<f64>().unwrap() * row["occupancy"].parse::<f64>().unwrap()
    });
    assert!(check(&per_site, 1).stdout.contains("Cause (normalization)"));
    // The user's own problems may have the same numbers.
    assert!(check("id,x,k,g\n2001,1,1,6.446565", 0).stdout.contains("1 values right"));
}

#[test]
fn the_given_states_name_a_wrong_weight() {
    let states = rows("problems/states");
    let with_twelve = answers_of('7', |row| {
        let state = states.iter().find(|state| state["id"] == row["id"]).unwrap();
        let pmf = state
            .iter()
            .filter(|(column, _)| column.starts_with("S."))
            .map(|(_, p)| p.parse::<f64>().unwrap());
        let terms = pmf.zip(SILICATE.site_classes()).filter(|(p, _)| *p > 0.0);
        let entropy: f64 = terms.map(|(p, class)| -(class.members.len() as f64) * p * p.ln()).sum();
        row["g"].parse::<f64>().unwrap()
            + entropy / (1.0 - state["S.vacancy"].parse::<f64>().unwrap())
    });
    let report = Desk::new().write("mine.csv", with_twelve).run("check mine.csv").exits(1).stdout;
    assert!(
        report.contains("the site entropy, in Eq. (85), has the weight 12 in g, and not 11"),
        "{report}"
    );
}

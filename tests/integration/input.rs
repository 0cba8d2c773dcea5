//! Files as people save them, bad input, and fuzzing of the readers.

use crate::common::random::Rng;
use crate::common::{Desk, MELT, PHYSICAL, SILICATE, energies, exact, fit_of, number, reduced};
use nnecvm::certificate::Certificate;
use nnecvm::{Composition, Conditions, Energies, Exact, Model, Problem};

const TABLE: &str = "x,k,g\n0.2,0.0001,-3.542031\n0.6,0.0001,2.096353\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn encodings(text: &str, comment: &str) -> Vec<Vec<u8>> {
    vec![
        format!("\u{feff}{text}").into(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        [comment.as_bytes(), b" 1200 \xb0C\n", text.as_bytes()].concat(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace("-3", "\u{2212}3").into(),
    ]
}

#[test]
fn a_table_reads_the_same_however_it_is_saved() {
    let layouts = [
        TABLE.replace(',', ";").replace('.', ","),
        TABLE.replace(',', "\t"),
        TABLE.replace(',', "\t").replace('.', ","),
        TABLE.replace(',', "    ").replace('\n', "\n  "),
        format!("\"{}\"", TABLE.replace(',', "\", \"").replace('\n', "\"\n\"")),
        format!("Table 2: g against x, for K = 0.0001\n\n{}", TABLE.replace('\n', "\n,,\n\n")),
        format!("# {}", TABLE.to_uppercase()),
        TABLE.replace("0.0001", "1.0D-04"),
        "| x | k | g |\n|---|---|---|\n| 1/5 | 1e-4 | -3.542031 |\n| 3/5 | 1e-4 | 2.096353 |"
            .into(),
    ];
    let desk = Desk::new();
    for file in encodings(TABLE, "Run at").into_iter().chain(layouts.map(String::into_bytes)) {
        assert_eq!(
            desk.write("table.csv", &file).json("check table.csv --energies melt.toml")["passed"],
            2,
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn an_encoding_that_is_in_doubt_is_refused_by_name() {
    let desk = Desk::new();
    desk.write("table.csv", utf16(TABLE, u16::to_le_bytes));
    desk.run("check table.csv").exits(2).complains(&["UTF-16 without its byte-order mark"]);
    // The second sign is the ordinal indicator, which Spanish keyboards have for degrees.
    for sign in [0xb0, 0xba] {
        let row = [b"0.7,1200", &[sign][..], b"C\n"].concat();
        desk.write("t.csv", [b"# T in ", &[sign][..], b"C\nx,T\n", &row].concat());
        let run = desk.run("sweep --table t.csv --energies na2o.toml");
        if sign == 0xb0 {
            assert!(run.exits(0).stdout.contains("1473.15"));
        } else {
            run.exits(2).complains(&["save the table as UTF-8"]);
        }
    }
}

#[test]
fn an_energy_file_reads_the_same_however_it_is_saved() {
    let spellings = [
        MELT.replace("0.6", "6.0D-01"),
        MELT.replace("0.6", "0,6"),
        MELT.replace("0.6", "3/5"),
        MELT.replace("[site]", "[Site]"),
    ];
    let desk = Desk::new();
    for file in encodings(MELT, "#").into_iter().chain(spellings.map(String::into_bytes)) {
        let g = number(
            &desk.write("own.toml", file).json("solve --energies own.toml --x 0.6 --k 1e-4")["g"],
        );
        approx::assert_abs_diff_eq!(g, 2.096352642, epsilon = 1e-8);
    }
}

#[test]
fn foreign_numbers_work_inside_inline_tables_and_lists() {
    let file = |h: &str, s: &str, range: &str| {
        format!(
            "unit = 'kJ/mol'\n[contact]\nall = {{ h = {h}, s = {s} }} # h = 1,000\n\
             [fitted_range]\nx = [{range}]\n[provenance]\nnote = \"\"\"\na = 1,000\n\"\"\""
        )
    };
    let plain = energies(&file("0.6", "-0.004", "0.25, 0.5")).to_toml();
    assert!(plain.contains("a = 1,000"));
    for (h, s, range) in [
        ("6.0D-01", "\u{2212}4*^-3", "1/4,\n .5"),
        ("0,6", "-0,004", "2.50-01,5d-1,"),
        ("3/5", "-.004", "0.25,0.5"),
    ] {
        assert_eq!(energies(&file(h, s, range)).to_toml(), plain);
    }
    assert!(Energies::parse(&SILICATE, &file("1,500", "0", "0, 1"), "e").is_err());
    assert!("10.5-20".parse::<Exact>().is_err() && "0.6-7".parse::<Exact>().is_err());
}

#[test]
fn only_a_probable_name_is_suggested() {
    for (text, hint) in [
        ("unit = 'kcal/mol'", "the choices are kT, kJ/mol, J/mol, eV"),
        ("unit = 'meV'", "the choices are"),
        ("unit = 'kT'\nmodifier = 'Ca'", "the choices are Li, Na"),
        ("unit = 'kT'\n[site]\nSi-O-Si = 1", "the choices are"),
        ("unit = 'kT'\n[refrence]", "did you mean `reference`"),
    ] {
        let message = Energies::parse(&SILICATE, text, "e").unwrap_err().to_string();
        assert!(message.contains(hint), "{message}");
    }
}

#[test]
fn an_ambiguous_or_damaged_table_names_the_line_and_the_cause() {
    let desk = Desk::new();
    for (table, parts) in [
        ("x;k;g\n0.5;1,000;2.5", ["line 2", "decimals or thousands"]),
        ("x,k,g\n0,5,1,2,5", ["line 2", "decimal commas need semicolons"]),
        ("x,k,g\n0.5,1,2\n\n1.5,1,2", ["line 4", "x must lie in [0, 1]"]),
        ("x,k,g\n0.5,1,2.5abc", ["line 2, column `g`", "not a finite number"]),
        ("x,k,g\n#DIV/0!,1,2", ["line 2, column `x`", "`#DIV/0!` is not a finite number"]),
        ("x,g,G\n0.5,1,2", ["line 1", "repeated"]),
        ("x,T_R,g\n0.5,1,2", ["line 1", "unit of column `T_R`"]),
        ("x  k  g\n0.5  2", ["line 2", "2 cells"]),
    ] {
        desk.write("table.csv", table)
            .run("check table.csv")
            .exits(2)
            .complains(&["table.csv"])
            .complains(&parts);
    }
}

#[test]
fn faults_in_an_energy_file_name_the_line_and_the_cause() {
    let pair = |a: &str, b: &str| format!("[[pair]]\nends = ['{a}', '{b}']\nenergy = 1\n");
    for (rest, parts) in [
        ("[site]\nSi-O-M_56 = 1".to_owned(), ["line 3", "did you mean `Si-O-M_55`"]),
        ("[contacts]\nall = 1".into(), ["line 2", "did you mean `contact`"]),
        ("[contact]\nall = 1\nall = 2".into(), ["line 4", "duplicate"]),
        ("[contact]\nBO-NBO = 1\nNBO-BO = 2".into(), ["line 4", "two entries"]),
        ("[contact]\nall = nan".into(), ["line 3", "not a finite number"]),
        ("[contact]\nall = { h = 1, s = 1 }".into(), ["line 3", "physical unit"]),
        ("cell_volume = 6".into(), ["line 2", "cell volume"]),
        (pair("Si+++.M+x", "0"), ["line 3", "inadmissible"]),
        (pair("0", "0"), ["line 3", "zero energy"]),
        (
            pair("M+x.M+y", "0") + &pair("0", "M-y.M-x"),
            ["line 6", "two entries for one class: line 3"],
        ),
    ] {
        Desk::new()
            .write("e.toml", format!("unit = 'kT'\n{rest}"))
            .run("solve --energies e.toml --x 0.5 --k 1")
            .exits(2)
            .complains(&["e.toml"])
            .complains(&parts);
    }
}

#[test]
fn bad_flags_and_limits_exit_with_two_and_print_nothing() {
    let desk = Desk::new();
    desk.write("huge.toml", vec![b' '; 3 << 20])
        .write("long.csv", format!("x,T_K,density\n{}", "0.5,1473,2.2\n".repeat(100_000)))
        .write("hot.toml", "unit = 'kT'\n[contact]\nall = 1e9");
    for (arguments, cause) in [
        ("solve --x 1.0000000000000000001", "[0, 1]"),
        ("solve --x -0.1", "[0, 1]"),
        ("solve --x NaN", "not a finite number"),
        ("solve --x 1/0", "divides by zero"),
        ("solve --k 1", "composition is missing"),
        ("solve --x 0.5 --k 0", "must be positive"),
        ("solve --x 0.5 --k 1e99", "beyond the limits"),
        ("solve --x 1e-99999999", "exponent"),
        ("solve --x 0.5 --temperature 1500", "cell volume"),
        ("solve --x 0.5 --energies na2o.toml", "need a temperature"),
        ("solve --x 0.5 --energies na2o.toml --temperature -300C", "must be positive"),
        ("solve --x 0.5 --energies na2o.toml --temperature 1500 --pressure 0", "must be positive"),
        ("solve --x 0.5 --energies na2o.toml --temperature 1500 --k 1", "not both"),
        ("solve --x 0.5 --energies na2o-mlt", "did you mean `na2o-melt`"),
        ("solve --x 0.5 --energies none.toml", "cannot read none.toml"),
        ("solve --x 0.5 --energies huge.toml", "limit of 2 MiB"),
        ("solve --x 0.5 --energies hot.toml", "beyond the limit"),
        ("solve --x 0.5 --model hard-core", "binary silicates"),
        ("solve --x 0.5 --digits 10001", "limit is 10000"),
        ("solve --x 0.5 --digits 0", "at least 1"),
        ("sweep --x 0:1:1000001", "limit is 1000000"),
        ("sweep --x 0:2:5", "[0, 1]"),
        ("sweep --x 0:1:0", "two points"),
        ("sweep --x 0.5 --energies na2o.toml --temperature 1000:1400C:3", "both ends"),
        ("sweep --x 0:1:3 --plot p.svg --property thetta", "did you mean `theta`"),
        ("decic --theta 0.4 --k 1", "[1/2, 1]"),
        ("fit long.csv --modifier Na --out e.toml", "line 5002: too many rows"),
        ("series --order 13", "limit is 12"),
        ("certify --x 0.5 --gap 0 --out p.json", "must be positive"),
        ("certify --x 0.5 --out no/p.json", "cannot write"),
    ] {
        assert_eq!(desk.run(arguments).exits(2).complains(&[cause]).stdout, "");
    }
}

crate::properties! {
    fn an_exact_number_survives_printing(above: i64, twos: u8, fives: u8, other: bool) -> bool {
        let value = exact(&format!("{above}/{}", 2u128.pow(u32::from(twos % 50)) * 5u128.pow(u32::from(fives % 30)) * if other { 3 } else { 1 }));
        exact(&value.to_string()) == value
    }

    fn a_float_survives_conversion(value: f64) -> bool {
        Exact::from_f64(value).map_or(!value.is_finite(), |exact| exact.to_f64() == value)
    }
}

#[test]
fn energies_survive_writing() {
    let set = crate::common::random::energies(&SILICATE, &mut Rng::new(3), 1.0);
    assert_eq!(
        reduced(&energies(&set.to_toml()), "1", "1").diagonal_energies(),
        reduced(&set, "1", "1").diagonal_energies()
    );
}

/// The text with a few spans deleted, repeated or replaced by troublesome tokens.
fn mutated(text: &str, rng: &mut Rng) -> String {
    let tokens = [
        "",
        "0",
        "-",
        "1e400",
        "1e-400",
        "nan",
        "\"",
        "'",
        "[",
        "]",
        "{",
        "}",
        ",",
        ".",
        ";",
        "\n",
        "=",
        "é",
        "/",
        " ",
        "99999999999999999999",
        "\u{0}",
        "(",
        "\t",
    ];
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..rng.pick(&[1, 1, 1, 2, 4]) {
        let start = rng.uniform(0.0, characters.len() as f64 + 0.5) as usize;
        let end = characters.len().min(start + rng.pick(&[0, 1, 1, 2, 5, 30]));
        let doubled = characters[start..end].repeat(2);
        characters.splice(
            start..end,
            if rng.pick(&[true, false, false, false]) {
                doubled
            } else {
                rng.pick(&tokens).chars().collect()
            },
        );
    }
    characters.into_iter().collect()
}

/// Runs a reader on mutations. None may panic, and both outcomes must occur.
fn fuzz(sample: &str, rounds: u64, read: impl Fn(&str) -> bool) {
    let rounds = crate::common::random::repetitions(rounds / 2, 10 * rounds);
    let accepted = (0..rounds).filter(|seed| read(&mutated(sample, &mut Rng::new(*seed)))).count();
    assert!(accepted > 0 && (accepted as u64) < rounds);
}

#[test]
fn fuzzed_definitions_and_tables_never_panic() {
    let pair = "[[pair]]\nends = ['M+x.M+y', '0']\nenergy = 1\n[fitted_range]\nx = [0, 1]\n[reference]\nM2O = 3\n";
    fuzz(&format!("{PHYSICAL}{pair}"), 1000, |text| {
        Energies::parse(&SILICATE, text, "fuzz")
            .inspect(|set| assert_eq!(energies(&set.to_toml()).to_toml(), set.to_toml()))
            .is_ok()
    });
    fuzz(SILICATE.definition(), 400, |text| {
        let solved = |model: Model| {
            let composition = Composition::centralized(&model, &[("Si", exact("1/2"))])?;
            nnecvm::solve(&Problem::new(
                &Energies::zero(&model),
                composition,
                Conditions::Reduced(1.into()),
            )?)
        };
        Model::parse(text, "fuzz").and_then(solved).is_ok()
    });
    for table in [
        "Title\nx_SiO2;T (K);density;sigma;source\n0,5;1473;2,25;0,01;\"A; B\"\n",
        "x T_C a_M2O source\n0.5 1200 1e-7 A B\n",
        "# T in °C\n   SiO2 (wt%)     T  -log a(Na2O)\n0        60.1  1200       7.4(2)\n",
        "\\begin{tabular}{ccc}\n$x$ & $T$/K & $\\rho$ \\\\ \\hline\n0.6 & 1473 & $2.2 \\pm 0.1$ \\\\[1ex]\n\\end{tabular}",
    ] {
        fuzz(table, 1000, |text| fit_of("Na").parse_measurements(text, "fuzz").is_ok());
    }
}

#[test]
fn fuzzed_certificates_never_panic_or_prove_a_falsehood() {
    fuzz(include_str!("../../proofs/certificates/hard-core.json"), 2000, |text| {
        let proof = Certificate::parse(text).and_then(|certificate| certificate.verify());
        let holds = |proof: &nnecvm::certificate::Proof| {
            let g = crate::common::lowest_g(&proof.problem);
            assert!(
                proof.lower.to_f64() <= g + 1e-13 && g - 1e-13 <= proof.upper.to_f64(),
                "{text}"
            );
        };
        proof.inspect(holds).is_ok()
    });
}

#[test]
fn fuzzed_tables_never_crash_a_command() {
    let desk = Desk::new();
    for (sample, command) in [
        ("k,g,theta\n0.01,-4.5705,0.5025\n", "check"),
        ("stage,key,quantity,value\nmatrices,0 0 M+x.M+y,M,1\nsite-classes,0,class,a\n", "check"),
        ("diagonal,first,0,X\n12-down,0,0.82,0.08\n12-down,X,0.08,0.02\n", "evaluate"),
    ] {
        fuzz(sample, 150, |text| {
            let run =
                desk.write("fuzz.csv", text).run(&format!("{command} fuzz.csv --model hard-core"));
            assert!(run.status <= 2, "{text}: {}", run.stderr);
            run.status < 2
        });
    }
}

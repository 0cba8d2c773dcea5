//! Helpers that the test crates share. Each uses only some of them.
#![allow(dead_code)]

pub mod random;

use nnecvm::{Composition, Conditions, Energies, Exact, Model, Problem};
use serde_json::Value;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

pub static SILICATE: LazyLock<Model> = LazyLock::new(|| Model::built_in("silicate").unwrap());

/// Energies in kT that give a melt above x = 1/3.
pub const MELT: &str =
    "unit = 'kT'\n[site]\nSi-O-M_55 = -3.0\nSi-O-M_125 = -3.0\n[contact]\nall = 0.6\n";
pub const ZERO: &str = "unit = 'kT'\n";
/// Energies in physical units, with every kind of term and no reference liquid.
pub const PHYSICAL: &str = "unit = 'kJ/mol'\ncell_volume_m3 = 6e-30\nmodifier = 'Na'\n\
    [site]\nSi-O-M_55 = { h = -60, s = -0.01 }\nSi-O-M_125 = -40\n\
    [contact]\nall = { h = 6, s = -0.004 }\nNBO-NBO = -2\n[shared]\nBO-NBO = -5\n";

/// A fit at the face level, which is quick to solve.
pub const FACE_FIT: &str = include_str!("../../examples/na2o-face.toml");

pub fn exact(text: &str) -> Exact {
    text.parse().unwrap()
}

pub fn energies(text: &str) -> Energies {
    Energies::parse(&SILICATE, text, "test.toml").unwrap()
}

/// The same energies without their fit, so that no value is withheld.
pub fn unfitted(fitted: &Energies) -> Energies {
    energies(fitted.to_toml().split("[fitted_range]").next().unwrap())
}

pub fn fit_of(metal: &str) -> nnecvm::fit::Options {
    nnecvm::fit::Options::new(&SILICATE, metal).unwrap()
}

/// This and the next want no proof, which other tests are about.
pub fn reduced(energies: &Energies, x: &str, k: &str) -> Problem {
    Problem::new(
        energies,
        Composition::silica_fraction(&exact(x)).unwrap(),
        Conditions::Reduced(exact(k)),
    )
    .unwrap()
    .without_proof()
}

pub fn physical(energies: &Energies, x: &str, kelvin: &str, pascal: &str) -> Problem {
    let conditions = Conditions::Physical { kelvin: exact(kelvin), pascal: exact(pascal) };
    Problem::new(energies, Composition::silica_fraction(&exact(x)).unwrap(), conditions)
        .unwrap()
        .without_proof()
}

pub fn lowest_g(problem: &Problem) -> f64 {
    nnecvm::solve(problem).unwrap().lowest().g
}

/// g to this many digits, as a number of 1000 bits.
pub fn precise_g(problem: &Problem, digits: usize) -> rug::Float {
    let minimum =
        nnecvm::precise::minimum(&nnecvm::solve(problem).unwrap(), Default::default(), digits);
    float(&minimum.unwrap().g)
}

pub fn float(text: &str) -> rug::Float {
    rug::Float::with_val(1000, rug::Float::parse(text).unwrap())
}

pub fn in_project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn assert_snapshot(name: &str, text: &str) {
    insta::with_settings!({snapshot_path => in_project("snapshots"), prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, text);
    });
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(
            self.status,
            status,
            "{}{}",
            self.stderr,
            self.stdout.chars().take(2000).collect::<String>()
        );
        self
    }

    #[track_caller]
    pub fn complains(self, parts: &[&str]) -> Self {
        parts.iter().for_each(|part| {
            assert!(self.stderr.contains(part), "no `{part}` in: {}", self.stderr)
        });
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// An empty folder to run the binary in.
pub struct Desk(tempfile::TempDir);

impl Desk {
    /// It holds `melt.toml`, and [`FACE_FIT`] as `na2o.toml`.
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("melt.toml", MELT).write("na2o.toml", FACE_FIT);
        desk
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path().join(name), content).unwrap();
        self
    }

    pub fn copy(&self, from_project: &str, name: &str) -> &Self {
        self.write(name, std::fs::read(in_project(from_project)).unwrap())
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nnecvm"));
        command.args(arguments.split_whitespace()).current_dir(self.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code().unwrap(), stdout, stderr }
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --json")).exits(0).json()
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// Whether a part of a benchmark is to run: all are, unless some are named.
/// `cargo test --all-targets` runs the benchmarks too, without `--bench`.
pub fn wanted_benchmark(part: &str) -> bool {
    let named: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    std::env::args().any(|word| word == "--bench")
        && (named.is_empty() || named.iter().any(|name| name == part))
}

/// quickcheck, with the same draws on every run.
pub fn seeded_quickcheck() -> quickcheck::QuickCheck {
    quickcheck::QuickCheck::new().rng(quickcheck::Gen::from_size_and_seed(100, 1))
}

/// Each property becomes a seeded test.
#[macro_export]
macro_rules! properties {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) -> $result:ty $body:block)*) => {$(
        #[test]
        fn $name() {
            fn property($($argument: $kind),*) -> $result $body
            $crate::common::seeded_quickcheck().quickcheck(property as fn($($kind),*) -> $result);
        }
    )*};
}

impl Desk {
    /// Builds the example solver as `solver`, with these edits of one of its files.
    pub fn with_solver(&self, file: &str, edits: &[[String; 2]]) -> &Self {
        for name in ["solver.h", "lattice.c", "minimize.c", "main.c"] {
            self.copy(&format!("examples/solver/{name}"), name);
        }
        self.edit(file, edits);
        let mut compiler = Command::new("cc");
        compiler.args("-O2 -w -o solver main.c lattice.c minimize.c -lm".split(' '));
        assert!(compiler.current_dir(self.path()).status().unwrap().success());
        self
    }

    pub fn edit(&self, file: &str, edits: &[[String; 2]]) {
        for [old, new] in edits {
            let text = self.read(file);
            assert_eq!(text.matches(old).count(), 1, "`{old}` in {file}");
            self.write(file, text.replace(old, new));
        }
    }
}

//! The commands and their flags. Each flag is the keyword of the same name in Python.

use clap::builder::PossibleValue;
use clap::{Arg, Command, arg, value_parser};
use std::path::PathBuf;

const ABOUT: &str = "The face-to-diagonal reduction of the Kramers-Wannier approximation: \
    solve it, prove the answer, and check your own implementation against it";
const CLOSING: &str = "Example:\n  nnecvm reproduce --out report\n\n\
    Exit status: 0 success; 1 a check failed or no result was established; 2 bad input.";

const APPROXIMATIONS: [[&str; 2]; 4] = [
    ["face", "Kramers-Wannier, reduced to diagonals: the paper's"],
    ["edge", "Bethe-Peierls, reduced to sites: it sees no diagonal rule or energy"],
    ["cube", "Kikuchi's cube, reduced to tetrahedra; no proof"],
    ["polyhedron", "The face level with each Si counted once: the nearest to the lattice model"],
];
const BRANCHES: [[&str; 2]; 4] = [
    ["global", "The lowest minimum: the paper's"],
    ["interior", "The lowest minimum that is not close-packed"],
    ["disordered", "At the polyhedron level: both sublattices are filled alike"],
    ["ordered", "At the polyhedron level: one sublattice is empty"],
];
const SYMMETRIES: [[&str; 2]; 3] = [
    ["cubic", "Isotropic states: the paper's"],
    ["tetrahedral", "States that may prefer one hand"],
    ["none", "All states of Eq. (74), with six diagonals; no proof"],
];
const METHODS: [[&str; 2]; 2] =
    [["global", "Search for all local minima"], ["paper", "The paper's three nested Newton loops"]];

/// What a flag takes follows from the name of its value. The request parses the text.
fn typed(flag: Arg) -> Arg {
    let choice = |[name, help]: [&'static str; 2]| PossibleValue::new(name).help(help);
    match flag.get_value_names().map_or("", |names| names[0].as_str()) {
        "" | "SHELL" => flag,
        "APPROXIMATION" => flag.value_parser(APPROXIMATIONS.map(choice)),
        "BRANCH" => flag.value_parser(BRANCHES.map(choice)),
        "SYMMETRY" => flag.value_parser(SYMMETRIES.map(choice)),
        "METHOD" => flag.value_parser(METHODS.map(choice)),
        name if name.contains("FILE") || ["DIR", "TABLE", "DATA"].contains(&name) => {
            flag.value_parser(value_parser!(PathBuf))
        }
        // A negative number must reach the request, which says what is wrong with it.
        _ => flag.allow_hyphen_values(true),
    }
}

fn model() -> impl Iterator<Item = Arg> {
    let flags = [
        arg!(--model <"NAME|FILE"> "silicate, silicate-steric, hard-core, or a model file \
            [default: silicate]"),
        arg!(--symmetry <SYMMETRY> "The symmetry that states must have [default: cubic]"),
    ];
    flags.into_iter().map(|flag| flag.help_heading("Problem"))
}

/// The options of a problem that an export has too.
fn melt() -> impl Iterator<Item = Arg> {
    let flags = [
        arg!(--pressure <P> "In pascal, or as in 1GPa [default: 101325]"),
        arg!(--"cell-volume" <V> "In m³, or as in 6A3; replaces the energy file's"),
        arg!(--modifier <METAL> "The metal M, for densities: Li, Na, K, Rb or Cs; replaces the \
            energy file's"),
        arg!(--branch <BRANCH> "Which minimum to report [default: the energies' own, or global]"),
        arg!(--approximation <APPROXIMATION> "The level of the cluster variation method [default: \
            the energies' own, or face]"),
    ];
    flags.into_iter().map(|flag| flag.help_heading("Problem"))
}

fn problem() -> impl Iterator<Item = Arg> {
    let flags = [
        arg!(--energies <"NAME|FILE"> "na2o-melt, k2o-melt, or an energy \
            file [default: all zero]"),
        arg!(--x <X> "SiO2 mole fraction from 0 to 1, or as in 2/3, 70mol% or 75wt%"),
        arg!(--y <"SPECIES=Y"> ... "Ligands per central atom, for any model: Si=3/8,Na=1/4. One \
            that follows may be left out"),
        arg!(--k <K> "Reduced pressure PV/kT, for energies in kT [default: 1e-4]"),
        arg!(--temperature <T> "In kelvin, or as in 1200C"),
    ];
    model().chain(flags.map(|flag| flag.help_heading("Problem"))).chain(melt())
}

fn table() -> impl Iterator<Item = Arg> {
    let flags = [
        arg!(--column <"HEADING=NAME"> ... "Read a column as if it had another heading, as in \
            \"Tmelt=T_C\""),
        arg!(--ignore <HEADING> ... "Leave out a column, or a note as in \"line 7\""),
        arg!(--sheet <SHEET> "The sheet of an .xlsx workbook, by name or number [default: the only \
            one with a table]"),
        arg!(--strict "Fail on any warning"),
    ];
    flags.into_iter().map(|flag| flag.help_heading("Table"))
}

fn sampling() -> impl Iterator<Item = Arg> {
    let flags = [
        arg!(--size <L> "L, the sites along an edge of the periodic lattice: even, from 4 to 64 \
            [default: 12]"),
        arg!(--seed <SEED> "With the number of sweeps, this fixes the output [default: 0]"),
        arg!(--"time-budget" <TIME> "Stop after this many seconds (or as in 5m, 2h), for each \
            state [default: 60]"),
        arg!(--precision <ERROR> "Stop sooner, once g has this standard error [default: 0.001]"),
        arg!(--sweeps <N> "Run this many sweeps instead, however long they take"),
    ];
    flags.into_iter().map(|flag| flag.help_heading("Sampling"))
}

/// A command, with what it does. Each example is the part of a line that follows its name.
fn command(name: &'static str, about: &'static str, examples: &[&str]) -> Command {
    let title = if examples.len() > 1 { "Examples:" } else { "Example:" };
    let lines = examples.iter().map(|example| format!("\n  nnecvm {name} {example}"));
    Command::new(name).about(about).after_help(title.to_owned() + &String::from_iter(lines))
}

fn commands() -> Vec<Command> {
    vec![
        command(
            "reproduce",
            "Recompute every number in the paper, and solve the silicate model",
            &["--out report"],
        )
        .arg(arg!(--out <DIR> "Also write the figures as SVG and CSV, and index.html, to this \
                folder")),
        command(
            "model",
            "Print a model's site classes, counts and ranks",
            &["--model silicate-steric --classes"],
        )
        .arg(arg!(--classes "List every diagonal class, with a representative"))
        .arg(
            arg!(--definition "Print the model's file, as a start for your own")
                .conflicts_with_all(["classes", "matrices"]),
        )
        .arg(arg!(--matrices "With --json: also give the admissibility matrices, M, L and Υ, \
                with the names of their rows and columns"))
        .arg(arg!(--approximation <APPROXIMATION> "With cube, also count the states and \
                classes of a cube; with polyhedron, the shared ligands [default: face]"))
        .args(model()),
        command(
            "solve",
            "Find the lowest minimum of one problem, and the other local minima",
            &[
                "--x 2/3 --k 1e-4 --digits 40",
                "--energies na2o-melt --x 70mol% --temperature 1200C",
            ],
        )
        .arg(arg!(--digits <N> "Also give this many correct digits"))
        .arg(arg!(--method <METHOD> "How to look for the minimum [default: global]"))
        .arg(arg!(--full "Also print the PMFs and the multipliers, which JSON always has"))
        .args(problem()),
        command(
            "sweep",
            "Solve over ranges START:END:COUNT[:log], or lists A;B;C, \
                of --x, --y, --k, --temperature or --pressure",
            &["--energies na2o-melt --x 0.4:0.85:46 --temperature 1473 \
                --plot rho.svg --property density_g_cm3"],
        )
        .arg(
            arg!(--csv "Print CSV with every column, as is the default in a \
            pipe")
            .conflicts_with("json"),
        )
        .arg(arg!(--table [FILE] "Solve each row of this table of conditions. Without a file: \
            print a readable table of the main columns, as is the default on a terminal"))
        .arg(arg!(--out <FILE> "Write to this file instead; a name that ends in .json gets JSON"))
        .arg(arg!(--plot <"FILE.svg"> "Draw the properties against the first range"))
        .arg(arg!(--property <COLUMN> ... "The columns to draw [default: the Gibbs energy of \
            mixing, or g]"))
        .args(problem().chain(table())),
        command(
            "phases",
            "Find miscibility gaps, spinodals and changes of branch",
            &["--energies na2o-melt --temperature 900:1200:4 --plot diagram.svg"],
        )
        .arg(arg!(--plot <"FILE.svg"> "Draw the diagram"))
        .args(problem()),
        command(
            "simulate",
            "Sample the lattice model itself, by Monte Carlo",
            &[
                "--model hard-core --k 0.1 --precision 0.02 --snapshot state.xyz",
                "--mu O=-5,Si=8 --size 8 --sweeps 1000",
            ],
        )
        .arg(arg!(--mu <"SPECIES=MU"> ... "Chemical potentials in kT per particle, in place of \
            composition and pressure: O=-5,Si=8"))
        .arg(arg!(--"no-integration" "With --mu: leave out K, and spend all the time on the state \
            itself"))
        .arg(arg!(--snapshot <"FILE.xyz"> "Write the last configuration as extended XYZ"))
        .args(sampling().chain(problem())),
        command(
            "compare",
            "Put the approximations beside the simulation, for one state or a range",
            &["--model hard-core --k 0.05:0.25:3 --precision 0.01 --plot errors.svg"],
        )
        .arg(
            arg!(--csv "Print CSV, with a row for each level at each state").conflicts_with("json"),
        )
        .arg(arg!(--out <FILE> "Write to this file instead; its name chooses between .csv and \
            .json"))
        .arg(arg!(--plot <"FILE.svg"> "Draw g, its error and the occupancy against the range"))
        .args(sampling().chain(problem())),
        command(
            "decic",
            "Solve the decic, Eq. (119)",
            &["--theta 3/4 --k 1e-4 --digits 50", "--theta 3/4 --exp-minus-k 1/2"],
        )
        .arg(arg!(--theta <THETA> "θ, from 1/2 to 1").required(true))
        .arg(arg!(--k <K> "The reduced pressure K"))
        .arg(arg!(--"exp-minus-k" <FRACTION> "A rational e^−K in place of K. The root is then \
                also isolated by a Sturm sequence"))
        .arg(arg!(--digits <N> "Give this many correct digits")),
        command(
            "certify",
            "Prove bounds on the global minimum, and write the certificate",
            &["--x 1/2 --k 1e-4 --out proof.json"],
        )
        .arg(arg!(--out <FILE> "Where to write the certificate").required(true))
        .arg(arg!(--gap <GAP> "The wanted distance between the bounds on g [default: 1e-9]"))
        .arg(arg!(--digits <N> "Enclose g, θ, the occupancy and the site fractions of every \
                global minimizer to N places, up to 50"))
        .arg(arg!(--"time-budget" <TIME> "Stop after this many seconds (or as in 5m, 2h), with \
                the gap proved so far [default: 600]"))
        .args(problem()),
        command("verify", "Check a certificate, with no help from the solver", &["proof.json"])
            .arg(arg!(file: <FILE> "The certificate"))
            .arg(
                arg!(--full "Also print the model's file and the energy of every diagonal class, \
                which JSON always has"),
            ),
        command("vectors", "Write the conformance suite", &["--out suite"])
            .arg(
                arg!(--out <DIR> "The folder for vectors.json, vectors.schema.json and \
                vectors.csv")
                .required(true),
            )
            .arg(arg!(--approximation <APPROXIMATION> "Only the stages that test this \
                approximation [default: all]"))
            .arg(arg!(--certificates "Also prove every digit of the stages `minima` and \
                `lower-symmetry`, and write the proofs")),
        command(
            "check",
            "Judge a table of your results, or your answers to the conformance suite",
            &["results.csv --k 1e-4 --junit report.xml"],
        )
        .arg(arg!(table: <TABLE> "A table of results, or answers to the conformance suite"))
        .arg(arg!(--"abs-tol" <ERROR> "Allow this absolute error, whatever the digits printed"))
        .arg(arg!(--"rel-tol" <ERROR> "Allow this relative error; the two add \
            up"))
        .arg(arg!(--"allow-empty" "Skip an empty cell, which otherwise fails"))
        .arg(arg!(--stages <STAGE> ... "The stages of the suite that must be answered, as in \
                matrices,decic; or paper, or all [default: paper, its nine isotropic ones]"))
        .arg(arg!(--junit <FILE> "Also write the verdicts as JUnit XML"))
        .args(table().chain(problem())),
        command(
            "evaluate",
            "Evaluate the constraints, the entropies and g at your own PMFs",
            &["pmfs.csv --model hard-core --k 0.5"],
        )
        .arg(arg!(file: <FILE> "The PMFs: a list, matrices, or the JSON of `solve`"))
        .arg(arg!(--"abs-tol" <ERROR> "The largest residual of a feasible state [default: 1e-9]"))
        .args(table().chain(problem())),
        command(
            "series",
            "Compare the hard-core gas's exact virial series with each approximation",
            &["--order 8"],
        )
        .arg(arg!(--order <N> "The last order, at most 12 [default: 7]")),
        command(
            "fit",
            "Calibrate energies against measurements",
            &["densities.csv --modifier Na --out fitted.toml --plot fit.svg"],
        )
        .arg(arg!(data: <DATA> ... "Tables with x_SiO2, T_K, and densities, activities, mixing \
                energies or Qⁿ"))
        .arg(arg!(--modifier <METAL> "The metal M: Li, Na, K, Rb or Cs").required(true))
        .arg(arg!(--out <FILE> "Where to write the energy file").required(true))
        .arg(arg!(--parameters <NAME> ... "The free parameters, as in \
                cell_volume,site.NBO.h,contact.all.s [default: a set that suits the data]"))
        .arg(arg!(--energies <"NAME|FILE"> "Energies in kJ/mol to start from, which also fix \
                all that is not free"))
        .arg(arg!(--approximation <APPROXIMATION> "The level to fit: face, or polyhedron, \
                which also takes Qⁿ [default: that of the energies, or polyhedron]"))
        .arg(arg!(--branch <BRANCH> "At the polyhedron level, the branch of the melt [default: \
                that of the energies, or disordered]"))
        .arg(arg!(--"critical-point" <"X,T"> "Where a miscibility gap is to close, as in \
                0.92,1110K"))
        .arg(arg!(--"leave-out" <SOURCE> ... "Leave out the rows whose source starts with \
                this, and report how well they are predicted"))
        .arg(arg!(--plot <"FILE.svg"> "Draw the data, the model and the residuals"))
        .args(table().chain(model())),
        command(
            "export",
            "Write the liquid as a CALPHAD database",
            &["--energies na2o-melt --out liquid.tdb"],
        )
        .arg(arg!(--energies <"NAME|FILE"> "na2o-melt, k2o-melt, or an energy file").required(true))
        .arg(arg!(--out <"FILE.tdb"> "Where to write the database").required(true))
        .arg(arg!(--solids <"FILE.tdb"> "A database of solids, which is written out with the \
                liquid"))
        .arg(arg!(--"pure-liquids" <"SIO2,M2O"> ... "Its functions for pure liquid SiO2 and \
                M2O [default: GSIO2L and GNA2OL, or the like]"))
        .arg(arg!(--x <"LOW:HIGH"> "The range of the SiO2 mole fraction [default: the fitted \
                range]"))
        .arg(arg!(--temperature <"LOW:HIGH"> "The range of the temperature, in kelvin or as in \
                900C:1400C [default: the fitted range]"))
        .args(model().chain(melt())),
        command("completions", "Print a completion script for your shell", &["bash"]).arg(
            arg!(shell: <SHELL> "The shell").value_parser(value_parser!(clap_complete::Shell)),
        ),
    ]
}

pub(super) fn program() -> Command {
    Command::new("nnecvm")
        .version(crate::VERSION)
        .about(ABOUT)
        .after_help(CLOSING)
        .arg(arg!(--json "Print one JSON object").global(true))
        .arg(
            arg!(--threads <N> "Use this many threads; the output does not depend on it [default: \
            all cores]")
            .global(true)
            .value_parser(value_parser!(u16).range(1..=1024)),
        )
        .subcommands(commands().into_iter().map(|command| command.mut_args(typed)))
        .subcommand_required(true)
        .arg_required_else_help(true)
}

//! Times the project beside IPOPT, and measures how it grows. `make bench` runs it.

mod commands;
#[path = "../../tests/common/mod.rs"]
mod common;

use common::{MELT, SILICATE, ZERO, energies, random, reduced};
use nnecvm::certificate::Certificate;
use nnecvm::solve::sweep;
use nnecvm::{
    Approximation, Composition, Conditions, Energies, Exact, Model, Problem, Symmetry, certify,
    precise, solve,
};
use serde_json::{Value, json};
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

const NNECVM: &str = env!("CARGO_BIN_EXE_nnecvm");
/// A result this near the certified bounds counts as the minimum.
const AT_MINIMUM: f64 = 1e-6;

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// The median time of this many runs, on this many threads.
fn seconds<T>(threads: usize, runs: usize, work: impl Fn() -> T + Sync) -> f64 {
    let timed = |_| {
        let started = Instant::now();
        std::hint::black_box(work());
        started.elapsed().as_secs_f64()
    };
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
        .install(|| median((0..runs).map(timed)))
}

/// Gases, melts and close packing, and eight sets of 383 random energies.
fn problems() -> Vec<Problem> {
    let strong = MELT.replace("-3.0", "-9.0");
    let simple = [
        (ZERO, ["0.1", "0.2", "0.5", "0.8"], "1e-4"),
        (MELT, ["0.2", "0.4", "0.6", "0.8"], "1e-4"),
        (&strong, ["0.1", "0.5", "0.7", "0.9"], "1e-2"),
        (MELT, ["0.3", "0.5", "0.7", "0.9"], "3"),
    ];
    let mut problems: Vec<_> = simple
        .iter()
        .flat_map(|(text, xs, k)| xs.map(|x| reduced(&energies(text), x, k)))
        .collect();
    let base = reduced(&energies(MELT), "1", "1").diagonal_energies();
    for seed in 0..8 {
        let mut rng = random::Rng::new(seed);
        let noisy: Vec<f64> =
            base[1..].iter().map(|energy| ((energy + rng.normal()) * 1e3).round() / 1e3).collect();
        problems.push(reduced(
            &Energies::from_diagonals(&SILICATE, &noisy).unwrap(),
            &format!("0.{}5", seed + 1),
            "1e-3",
        ));
    }
    problems
}

/// For each problem: where IPOPT ends, and its time.
fn ipopt(problems: &[Problem]) -> Vec<Value> {
    let model = &*SILICATE;
    let floats = |row: &[Exact]| row.iter().map(Exact::to_f64).collect::<Vec<_>>();
    // Υ's first row follows from the other two.
    let request = json!({
        "model": {
            "delta": model.diagonal_classes()[1..].iter().map(|class| class.members.len()).collect::<Vec<_>>(),
            "sigma": model.site_classes()[1..].iter().map(|class| class.members.len()).collect::<Vec<_>>(),
            "m": model.marginalization_matrix().iter().map(|row| row[1..].to_vec()).collect::<Vec<_>>(),
            "l": model.site_matrix(),
            "upsilon": model.balance_matrix()[1..].iter().map(|row| floats(row)).collect::<Vec<_>>(),
        },
        "problems": problems.iter().map(|problem| json!({
            "energies": problem.diagonal_energies()[1..],
            "k": problem.reduced_pressure().to_f64(),
            "y": floats(&problem.composition().fractions()[1..]),
        })).collect::<Vec<_>>(),
    });
    let mut python = Command::new(std::env::var("PYTHON").unwrap_or("python3".into()));
    python
        .arg(common::in_project("benches/ipopt.py"))
        .env("OMP_NUM_THREADS", "1")
        .env("OPENBLAS_NUM_THREADS", "1");
    let mut child = python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(request.to_string().as_bytes()).unwrap();
    serde_json::from_slice(&child.wait_with_output().unwrap().stdout)
        .expect("IPOPT needs `pip install casadi`")
}

/// This process's peak resident memory in MB, where the system tells it.
fn peak_memory(process: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().trim_end_matches("kB").trim().parse::<f64>().ok()? / 1e3)
}

fn along_x(problem: &Problem) -> Vec<Problem> {
    (0..=1000)
        .map(|step| problem.at_silica_fraction(&format!("{step}/1000").parse().unwrap()).unwrap())
        .collect()
}

/// Along x, for one problem of each set of energies and K.
fn sweeps(problems: &[Problem]) -> Vec<Vec<Problem>> {
    problems[..16].iter().step_by(4).chain(&problems[16..]).map(along_x).collect()
}

/// The median time of IPOPT, in seconds.
fn unit_of(results: &[Value]) -> f64 {
    median(results.iter().map(|result| common::number(&result["seconds"])))
}

fn reporter(unit: f64) -> impl Fn(&str, f64, f64) {
    move |work, target, time| {
        let verdict = if time <= target * unit { "met" } else { "MISSED" };
        println!(
            "{work:<34}{:>9.3} ms {:>8.4} units, target {target}: {verdict}",
            time * 1e3,
            time / unit
        );
    }
}

fn against_ipopt(problems: &[Problem], theirs: &[Value]) {
    let unit = unit_of(theirs);
    let prove = |problem: &Problem| certify::certify(problem, &Default::default(), |_| {}).unwrap();
    let proofs: Vec<_> = problems.iter().map(prove).collect();
    let hits = |g: &dyn Fn(usize) -> f64| {
        (0..problems.len())
            .filter(|&i| {
                proofs[i].closed && (g(i) - proofs[i].proof.upper.to_f64()).abs() < AT_MINIMUM
            })
            .count()
    };
    let phases: Vec<String> =
        proofs.iter().map(|proof| format!("{:?}", proof.state.phase)).collect();
    let count = |phase: &str| phases.iter().filter(|name| *name == phase).count();
    println!(
        "{} problems: {} gases, {} melts, {} close-packed",
        problems.len(),
        count("Gas"),
        count("Melt"),
        count("ClosePacked")
    );
    println!(
        "IPOPT: {:.1} ms (the unit), at the certified minimum in {}",
        unit * 1e3,
        hits(&|i| theirs[i]["g"].as_f64().unwrap_or(f64::NAN))
    );
    println!("solve: at the certified minimum in {}", hits(&|i| common::lowest_g(&problems[i])));

    let report = reporter(unit);
    let over_all = |threads, runs, work: &(dyn Fn(&Problem) + Sync)| {
        median(problems.iter().map(|p| seconds(threads, runs, || work(p))))
    };
    report("cold solve, 1 thread", 0.03, over_all(1, 9, &|problem| drop(solve(problem))));
    let sweeps = sweeps(problems);
    report(
        "point of a sweep, 1 thread",
        0.01,
        median(sweeps.iter().map(|points| seconds(1, 3, || sweep(points)) / 1001.0)),
    );
    let checked = |problem: &Problem| {
        drop(Certificate::parse(&prove(problem).certificate.to_json()).unwrap().verify().unwrap())
    };
    report("certify and verify, 2 threads", 0.8, over_all(2, 1, &checked));
    let mut every_digit = certify::Options::default();
    every_digit.digits = Some(30);
    let melt = common::reduced(&common::energies(common::MELT), "0.6", "1e-4");
    let enclosed = || {
        let text = certify::certify(&melt, &every_digit, |_| {}).unwrap().certificate.to_json();
        Certificate::parse(&text).unwrap().verify().unwrap()
    };
    report("  30 digits of the melt", 30.0, seconds(2, 3, enclosed));
    let tetrahedral =
        |problem: &Problem| problem.clone().with_symmetry(Symmetry::Tetrahedral).unwrap();
    report(
        "tetrahedral solve, 1 thread",
        0.3,
        over_all(1, 5, &|problem| drop(solve(&tetrahedral(problem)))),
    );
    report(
        "  certify and verify, 2 threads",
        50.0,
        over_all(2, 1, &|problem| checked(&tetrahedral(problem))),
    );
    let general =
        |problem: &Problem| drop(solve(&problem.clone().with_symmetry(Symmetry::None).unwrap()));
    report("solve without symmetry, 2 threads", (2.0 / unit).round(), over_all(2, 1, &general));
    let digits = |problem: &Problem| {
        drop(precise::minimum(&solve(problem).unwrap(), Default::default(), 100).unwrap())
    };
    report("solve --digits 100, 2 threads", 10.0, over_all(2, 1, &digits));
    let start = || Command::new(NNECVM).args(["model", "--definition"]).output().unwrap();
    report("start-up, with the model built", 0.2, seconds(1, 21, start));

    let differs = |(problem, swept): (&Problem, nnecvm::Result<solve::Solution>)| {
        (swept.unwrap().lowest().g - common::lowest_g(problem)).abs()
    };
    let worst = sweeps
        .iter()
        .flat_map(|points| points.iter().zip(sweep(points)).step_by(7).map(differs))
        .fold(0.0, f64::max);
    println!("largest difference in g between a sweep and cold solves: {worst:.1e}");
    let sizes = proofs.iter().map(|proof| proof.certificate.to_json().len() as f64 / 1e6);
    println!(
        "certificate: median {:.2} MB, largest {:.2} MB",
        median(sizes.clone()),
        sizes.fold(0.0, f64::max)
    );
    println!("leaves: median {}", median(proofs.iter().map(|proof| proof.proof.leaves as f64)));
    println!("peak memory of all the above: {:.0} MB", peak_memory("self").unwrap_or(f64::NAN));
}

fn polyhedron_level(problems: &[Problem], report: &dyn Fn(&str, f64, f64)) {
    let at_level =
        |problem: &Problem| problem.clone().with_approximation(Approximation::Polyhedron).unwrap();
    let problems: Vec<Problem> = problems.iter().map(at_level).collect();
    let cold = problems.iter().map(|problem| seconds(1, 5, || solve(problem)));
    report("polyhedron solve, 1 thread", 0.5, median(cold));
    let swept =
        sweeps(&problems).into_iter().map(|points| seconds(1, 1, || sweep(&points)) / 1001.0);
    report("  point of a sweep", 0.03, median(swept));
}

fn growth_with_points() {
    let desk = common::Desk::new();
    for points in [1_000, 10_000, 100_000] {
        let run = format!(
            "sweep --energies melt.toml --k 1e-4 --x 0:1:{points} --no-proof --out sweep.csv"
        );
        let (seconds, memory) = commands::measured(&desk, &run);
        println!("`sweep` of {points} points, all cores: {seconds:.2} s, {memory:.0} MB");
    }
}

/// The silicate model with this many kinds of metal, in equal parts.
fn with_metals(count: usize) -> Problem {
    let metals = &["Li", "Na", "K"][..count];
    let mut text = "name = 'metals'\ncentral = 'O'\n[[ligand]]\nname = 'Si'\ncoordination = 4\nposition = [0.5, 0.5, 0.5]\nshared = true\n".to_owned();
    let mut sites = vec![("Si+++.Si+--".to_owned(), "BO"), ("Si+++.Si---".into(), "BO")];
    for (index, a) in metals.iter().enumerate() {
        text += &format!("[[ligand]]\nname = '{a}'\ncoordination = 1\nposition = [1, 0, 0]\n");
        sites.extend(["+x", "-x"].map(|place| (format!("Si+++.{a}{place}"), "NBO")));
        sites.extend(
            metals[index..]
                .iter()
                .flat_map(|b| ["+y", "-x"].map(|place| (format!("{a}+x.{b}{place}"), "FO"))),
        );
    }
    text += &format!(
        "[[exclusion]]\namong = {metals:?}\nsquared_distances = [0]\n[[exclusion]]\namong = ['Si']\nsquared_distances = [1, 5, 9]\n[sites]\n"
    );
    text.extend(
        sites
            .iter()
            .map(|(state, kind)| format!("'{state}' = {{ state = '{state}', kind = '{kind}' }}\n")),
    );
    let model = Model::parse(&text, "metals").unwrap();
    let bonds = sites
        .iter()
        .filter(|(_, kind)| *kind == "NBO")
        .map(|(state, _)| format!("'{state}' = -3\n"));
    let energies = Energies::parse(
        &model,
        &format!("unit = 'kT'\n[contact]\nall = 0.6\n[site]\n{}", bonds.collect::<String>()),
        "metals",
    )
    .unwrap();
    let fractions: Vec<_> =
        metals.iter().map(|metal| (*metal, common::exact(&format!("1/{}", 2 * count)))).collect();
    Problem::new(
        &energies,
        Composition::centralized(&model, &fractions).unwrap(),
        Conditions::Reduced(common::exact("1e-4")),
    )
    .unwrap()
    .without_proof()
}

fn growth_with_classes() {
    for problem in (1..=3).map(with_metals) {
        let model = problem.model();
        let build = seconds(1, 3, || Model::parse(model.definition(), "metals"));
        let proof = seconds(2, 1, || {
            assert!(certify::certify(&problem, &Default::default(), |_| {}).unwrap().closed)
        });
        println!(
            "{} diagonal classes: build {:.1} ms, solve {:.1} ms, certify {proof:.2} s, peak memory so far {:.0} MB",
            model.diagonal_classes().len(),
            build * 1e3,
            seconds(1, 3, || solve(&problem)) * 1e3,
            peak_memory("self").unwrap_or(f64::NAN)
        );
    }
}

/// Words after `--` choose the parts, as in `cargo bench --bench speed -- cube`.
fn main() {
    let (wanted, problems) = (common::wanted_benchmark, problems());
    let theirs = ipopt(&problems);
    let report = reporter(unit_of(&theirs));
    if wanted("ipopt") {
        against_ipopt(&problems, &theirs);
    }
    if wanted("commands") {
        commands::everyday(&report);
        let problem = reduced(&energies(MELT), "0.6", "1e-4");
        let work = || {
            nnecvm::thermo::analyse(&problem, Default::default())
                .map(|a| a.state.is_anisotropic_saddle())
        };
        // A small difference of two times needs the least of each; medians wander by more.
        let work_alone = (0..100).map(|_| seconds(1, 3, work)).fold(f64::INFINITY, f64::min);
        report("call from Python, beyond its work", 0.005, commands::from_python() - work_alone);
    }
    if wanted("proofs") {
        commands::proofs(&|| unit_of(&ipopt(&problems)));
    }
    if wanted("polyhedron") {
        polyhedron_level(&problems, &report);
    }
    if wanted("cube") {
        commands::cube(&report);
    }
    if wanted("simulation") {
        commands::simulation();
    }
    if wanted("growth") {
        growth_with_points();
        growth_with_classes();
    }
}

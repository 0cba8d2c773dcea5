//! The long runs behind the figures in `docs/solver.md`. `make survey` runs them.

#[path = "../tests/common/mod.rs"]
mod common;

use common::{MELT, SILICATE, energies, random, reduced};
use nnecvm::solve::solve_as_in_paper;
use nnecvm::{Problem, Symmetry, certify, functional, precise, solve};
use rayon::prelude::*;
use std::collections::BTreeMap;

fn tally(title: &str, seeds: std::ops::Range<u64>, outcome: impl Fn(u64) -> String + Sync + Send) {
    // SURVEY_SEEDS=START..END replaces the usual seeds.
    let chosen = std::env::var("SURVEY_SEEDS").ok().map(|text| {
        let (start, end) = text.split_once("..").expect("START..END");
        start.parse().unwrap()..end.parse().unwrap()
    });
    let seeds = chosen.unwrap_or(seeds);
    let outcomes: Vec<(u64, String)> =
        seeds.into_par_iter().map(|seed| (seed, outcome(seed))).collect();
    let mut counts: BTreeMap<&String, Vec<u64>> = BTreeMap::new();
    outcomes.iter().for_each(|(seed, outcome)| counts.entry(outcome).or_default().push(*seed));
    println!("{title}");
    for (outcome, seeds) in counts {
        println!("  {:>6} {outcome}, such as {:?}", seeds.len(), &seeds[..seeds.len().min(8)]);
    }
}

fn solved(seed: u64) -> String {
    let solution = match solve(&random::surveyed(&SILICATE, seed)) {
        Ok(solution) => solution,
        Err(error) => return error.to_string(),
    };
    let finite = |state: &solve::State| {
        let numbers = [state.g, state.theta, state.entropy()].into_iter().chain(state.site_pmf());
        numbers.chain(state.diagonal_pmf().unwrap()).all(f64::is_finite)
    };
    match solution.warnings(solution.lowest()).iter().any(|warning| warning.contains("starts")) {
        _ if !solution.minima().iter().all(finite) => "not finite",
        true => "solved, but a start reached no minimum",
        false => "solved",
    }
    .into()
}

fn proved(seed: u64) -> String {
    let (problem, scale) =
        (random::surveyed(&SILICATE, seed), if seed % 10 == 9 { 10.0 } else { 1.0 });
    let [searched, proved] =
        match [problem, random::to_be_proved(&SILICATE, seed, scale, random::LOWEST_K)]
            .map(|problem| problem.solve())
        {
            [Ok(searched), Ok(proved)] => [searched, proved],
            [Err(error), _] | [_, Err(error)] => return error.to_string(),
        };
    match proved.proof {
        None => "no proof",
        Some(_) if proved.g < searched.g => "proved, at a lower minimum than the search's",
        Some(_) => "proved",
    }
    .into()
}

fn under(symmetry: Symmetry, seed: u64) -> Problem {
    random::surveyed(&SILICATE, seed).with_symmetry(symmetry).unwrap()
}

fn without_symmetry(seed: u64) -> String {
    match [Symmetry::Tetrahedral, Symmetry::None].map(|symmetry| solve(&under(symmetry, seed))) {
        [Ok(tetrahedral), Ok(general)] if general.lowest().g < tetrahedral.lowest().g - 1e-8 => {
            format!(
                "below the tetrahedral minimum, in {}",
                general.lowest().symmetry_group().unwrap().0
            )
        }
        [Ok(_), Ok(_)] => "the tetrahedral minimum".into(),
        [Err(error), _] | [_, Err(error)] => error.to_string(),
    }
}

fn certified(symmetry: Symmetry, seed: u64) -> String {
    let mut options = certify::Options::default();
    options.time_budget = std::time::Duration::from_secs(20);
    match certify::certify(&under(symmetry, seed), &options, |_| {}) {
        Ok(outcome) if outcome.improved_on_solver => "below the solver's minimum".into(),
        Ok(outcome) if outcome.closed => "the solver's minimum is certified to 1e-9".into(),
        Ok(_) => "out of time".into(),
        Err(error) => error.to_string(),
    }
}

fn disordered_certified(seed: u64) -> String {
    let problem = random::surveyed(&SILICATE, seed);
    let problem = problem.with_approximation(nnecvm::Approximation::Polyhedron).unwrap();
    let mut options = certify::Options::default();
    (options.gap, options.branch) = (common::exact("1e-6"), nnecvm::Branch::Disordered);
    options.time_budget = std::time::Duration::from_secs(20);
    match certify::certify(&problem, &options, |_| {}) {
        Ok(outcome) if outcome.improved_on_solver => "below the solver's minimum".into(),
        Ok(outcome) if !outcome.closed => "out of time".into(),
        Ok(outcome) if outcome.proof.theta_max == Some(1.into()) => "certified for every θ".into(),
        Ok(_) => "certified up to the barrier".into(),
        Err(error) => error.to_string(),
    }
}

fn to_30_digits(seed: u64) -> String {
    let mut options = certify::Options::default();
    (options.digits, options.time_budget) = (Some(30), std::time::Duration::from_secs(60));
    let started = std::time::Instant::now();
    match certify::certify(&under(Symmetry::Cubic, seed), &options, |_| {}) {
        Ok(outcome) if outcome.closed && started.elapsed() < options.time_budget => {
            "30 digits within a minute".into()
        }
        Ok(outcome) if outcome.tied => "a tie".into(),
        Ok(_) => "out of time".into(),
        Err(error) => error.to_string(),
    }
}

fn in_cubes(seed: u64) -> String {
    let problem =
        random::mild(&SILICATE, seed).with_approximation(nnecvm::Approximation::Cube).unwrap();
    let outcome = match solve(&problem) {
        Ok(_) => "a fluid minimum",
        Err(nnecvm::Error::NoSuchMinimum(_)) => "the branch ends",
        Err(_) => "no convergence",
    };
    let is_dense = problem.reduced_pressure().to_f64() >= 0.01;
    format!("K {} 0.01: {outcome}", if is_dense { "from" } else { "below" })
}

fn paper_scheme(index: u64) -> String {
    let digit = |place: u64, base: u64| (index / place % base) as usize;
    let text = MELT
        .replace("-3.0", ["0", "-3"][digit(1, 2)])
        .replace("0.6", ["0", "0.5", "1", "2"][digit(2, 4)]);
    let problem = reduced(
        &energies(&text),
        &format!("{}/10", digit(24, 11)),
        ["1e-4", "1e-2", "1"][digit(8, 3)],
    );
    let run = solve_as_in_paper(&problem).unwrap();
    run.end.map_or_else(String::from, |_| format!("{:?}", run.outcome))
}

fn f64_errors() {
    let worst = |count: u64, error: &(dyn Fn(u64) -> f64 + Sync)| {
        (0..count).into_par_iter().map(error).reduce(|| 0.0, f64::max)
    };
    let chi = worst(20_000, &|seed| {
        let (theta, k) = random::decic_inputs(seed);
        let truth = common::float(&precise::decic(&theta, &k, 30).unwrap().chi);
        (functional::decic_root(&theta, &k).unwrap().chi / truth - 1u8).to_f64().abs()
    });
    let g = worst(1_000, &|seed| {
        let solution = solve(&random::problem_from(&SILICATE, seed, 1.0, -12.0)).unwrap();
        precise::minimum(&solution, Default::default(), 25).unwrap().f64_error.abs()
            / solution.lowest().g.abs().max(1.0)
    });
    println!("largest f64 errors: {chi:.1e} in χ (20000 draws), {g:.1e} in g (1000 problems)");
}

/// Words after `--` choose the parts, as in `cargo bench --bench survey -- tetrahedral`.
fn main() {
    let wanted = common::wanted_benchmark;
    if wanted("disordered") {
        tally("the polyhedron level's disordered branch", 0..300, disordered_certified);
    }
    if wanted("cubic") {
        tally("the paper's scheme", 0..264, paper_scheme);
        tally("random problems", 0..10_000, solved);
        f64_errors();
    }
    if wanted("proved") {
        tally("random problems, proved by default", 0..20_000, proved);
    }
    if wanted("digits") {
        tally("random problems, with every digit proved", 0..200, to_30_digits);
    }
    if wanted("certified") {
        tally("random problems against certificates", 0..600, |seed| {
            format!("{}; {}", solved(seed), certified(Symmetry::Cubic, seed))
        });
    }
    if wanted("tetrahedral") {
        tally("tetrahedral problems against certificates", 0..500, |seed| {
            certified(Symmetry::Tetrahedral, seed)
        });
    }
    if wanted("cube") {
        tally("problems at the cube level", 0..300, in_cubes);
    }
    if wanted("none") {
        tally("problems without symmetry", 0..100, without_symmetry);
    }
}

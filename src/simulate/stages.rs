//! The stages of a simulation: the melt alone, a search for crystals, and then both if they compete.

use super::coexistence::Coexistence;
use super::control::{Halt, Progress};
use super::crystal::candidate::Crystal;
use super::crystal::freezing::{Melt, search};
use super::path::phase::{Context, Phase};
use super::path::starts::{Starter, Starts};
use super::results::Ending;
use super::run::Run;
use super::sampler::moves::Rng;
use super::statistics::expansion::Expansion;

/// Samples the melt. Returns the crystals that annealing found, as soon as one of them competes with it.
fn until_it_freezes(
    run: &mut Run,
    starter: &Starter,
    rng: &mut Rng,
    report: &mut dyn FnMut(Progress),
) -> Result<Option<Vec<Crystal>>, Halt> {
    let can_freeze = starter.integrates
        && !run.phases[0].ladder.is_thin()
        && !starter.system.rules.clusters.is_empty();
    // A phase has no rungs to start from just after its ladder has changed.
    let benchmark = |run: &Run| {
        run.benchmark().filter(|_| can_freeze && run.phases.iter().any(Phase::has_samples))
    };
    let is_done = run.sample(starter.clock, report, |run| benchmark(run).is_some())?;
    let Some(melt) = benchmark(run).filter(|_| !is_done) else { return Ok(None) };
    let (networks, crystals) = search(starter, &melt, rng)?;
    run.context.networks.extend(networks);
    let freezes = |run: &Run| {
        benchmark(run).is_some_and(|melt| {
            crystals.iter().any(|own| own.competes(&melt.potentials, melt.log_sum))
        })
    };
    let is_done = !freezes(run) && run.sample(starter.clock, report, freezes)?;
    Ok((!is_done).then_some(crystals))
}

/// New ladders for the melts, at the potentials of coexistence. A second search there may add crystals.
fn melts_beside(
    crystals: &mut Vec<Crystal>,
    run: &mut Run,
    starter: &Starter,
    rng: &mut Rng,
) -> Result<Vec<(Phase, Expansion)>, Halt> {
    let top = run.phases[0].ladder.top().clone();
    let mut melts = Vec::from_iter(
        run.phases.iter().filter_map(|phase| Melt::below_crystals(phase, &run.context, crystals)),
    );
    for (index, melt) in melts.iter_mut().enumerate() {
        melt.walk(starter, &run.context, &top, crystals, rng)?;
        if index == 0 {
            let (networks, more) = search(starter, &melt.here, rng)?;
            run.context.networks.extend(networks);
            crystals.extend(more);
            melt.walk(starter, &run.context, &top, crystals, rng)?;
        }
    }
    let distinct = melts
        .into_iter()
        .enumerate()
        .filter(|(index, melt)| *index == 0 || !melt.has_lost_order(starter));
    distinct.map(|(_, melt)| melt.phase(starter, rng)).collect()
}

/// Running out of time is one more way to end.
fn unless_failed<T>(result: Result<T, Halt>) -> crate::Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Halt::OutOfTime) => Ok(None),
        Err(Halt::Failed(error)) => Err(error),
    }
}

pub(super) fn run(
    context: Context,
    starts: Result<Starts, Halt>,
    starter: &Starter,
    rng: &mut Rng,
    report: &mut dyn FnMut(Progress),
) -> crate::Result<Ending> {
    let mut run = Run { context, phases: Vec::new(), sweeps: 0 };
    let Some(Starts { phases, networks }) = unless_failed(starts)? else {
        return Ok(run.conclude());
    };
    (run.phases, run.context.networks) = (phases, networks);
    let Some(mut crystals) =
        unless_failed(until_it_freezes(&mut run, starter, rng, report))?.flatten()
    else {
        return Ok(run.conclude());
    };
    let melts = unless_failed(melts_beside(&mut crystals, &mut run, starter, rng))?;
    let Some(melts) = melts.filter(|melts| !melts.is_empty()) else {
        let reason = "a crystal competes with the melt, and the run ended before it was sampled";
        return Ok(Ending { estimate: Err(reason.into()), ..run.conclude() });
    };
    run.phases.clear();
    let mut coexistence = Coexistence::new(&run.context, melts, crystals, run.sweeps);
    unless_failed(coexistence.sample(starter, rng, report))?;
    Ok(coexistence.conclude())
}

//! The stages of a simulation: the melts alone, a search for crystals, and then all that compete.

use super::coexistence::Coexistence;
use super::control::{Halt, Progress};
use super::crystal::candidate::Crystal;
use super::crystal::freezing::{Melt, search};
use super::path::phase::{Context, SampledPhase};
use super::path::starts::{Starter, Starts};
use super::results::Conclusion;
use super::run::Run;
use super::sampler::moves::Rng;
use super::statistics::expansion::Expansion;

fn freezes(run: &Run, crystals: &[Crystal]) -> bool {
    let competes = |melt: Expansion| {
        crystals.iter().any(|crystal| crystal.competes(&melt.potentials, melt.log_sum))
    };
    run.benchmark().is_some_and(competes)
}

/// Samples until the lowest melt has a rival, and then returns the crystals that annealing found.
fn until_contested(
    run: &mut Run,
    starter: &Starter,
    rng: &mut Rng,
    report: &mut dyn FnMut(Progress),
) -> Result<Option<Vec<Crystal>>, Halt> {
    let can_freeze = starter.integrates
        && !run.melts[0].ladder.is_thin()
        && !starter.system.rules.clusters.is_empty();
    let mut crystals = Vec::new();
    if can_freeze
        && !run.sample(starter.clock, report, |run| run.benchmark().is_some())?
        && let Some(melt) = run.benchmark()
    {
        let networks;
        (networks, crystals) = search(starter, &melt, rng)?;
        run.context.networks.extend(networks);
    }
    let is_contested =
        |run: &Run| (run.melts.len() > 1 && run.tops().is_some()) || freezes(run, &crystals);
    let is_done = run.sample(starter.clock, report, is_contested)?;
    Ok((!is_done).then_some(crystals))
}

/// New ladders for the melts, at the potentials of coexistence. A second search there may add crystals.
fn melts_beside(
    crystals: &mut Vec<Crystal>,
    run: &mut Run,
    starter: &Starter,
    rng: &mut Rng,
) -> Result<Vec<(SampledPhase, Expansion)>, Halt> {
    let top = run.melts[0].ladder.top().clone();
    let mut melts = Vec::from_iter(
        run.melts.iter().filter_map(|phase| Melt::below_crystals(phase, &run.context, crystals)),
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
) -> crate::Result<Conclusion> {
    let mut run = Run { context, melts: Vec::new(), sweeps: 0 };
    let Some(Starts { phases, networks }) = unless_failed(starts)? else {
        return Ok(run.conclude());
    };
    (run.melts, run.context.networks) = (phases, networks);
    let Some(mut crystals) =
        unless_failed(until_contested(&mut run, starter, rng, report))?.flatten()
    else {
        return Ok(run.conclude());
    };
    let melts = if freezes(&run, &crystals) {
        unless_failed(melts_beside(&mut crystals, &mut run, starter, rng))?
    } else {
        run.tops().map(|tops| run.melts.drain(..).zip(tops).collect())
    };
    let Some(melts) = melts.filter(|melts| !melts.is_empty()) else {
        let reason = "a crystal competes with the melt, and the run ended before it was sampled";
        return Ok(Conclusion { estimate: Err(reason.into()), ..run.conclude() });
    };
    run.melts.clear();
    let mut coexistence = Coexistence::new(&run.context, melts, crystals, run.sweeps);
    unless_failed(coexistence.sample(starter, rng, report))?;
    Ok(coexistence.conclude())
}

//! A simulation in which phases compete: an ordered and a disordered melt, or a melt and crystals.
//!
//! Each phase has its own ladder, and all are steered to the potentials at which their mixture is
//! the wanted state.

use super::context::{Context, Verdict};
use super::control::Halt;
use super::crystal::candidate::Crystal;
use super::path::kind::PhaseKind;
use super::path::phase::{Outcome, POTENTIALS_NOT_FOUND, SampledPhase, TOO_SHORT};
use super::results::{Candidate, Estimate};
use super::sampler::bounds::ParticleBound;
use super::sampler::moves::Rng;
use super::statistics::expansion::Expansion;
use itertools::Itertools;

use nalgebra::DVector;

const MOST_CRYSTALS: usize = 4;
/// A phase that has settled waits, while another gets this many times its sweeps.
const PATIENCE: u64 = 5;
/// In kT: how far from the potentials of its samples an expansion is followed.
const REACH: f64 = 1.0;
/// A phase is absent if its ln Ξ falls short of the whole by this much, beyond this many standard errors.
const NEGLIGIBLE: f64 = 3.0;
const CLEARLY: f64 = 4.0;
/// It must have had this many sweeps.
const FEWEST_TO_DISMISS: u64 = 50;
/// In kT for each atom: an estimate of ln Ξ with a larger error is not used.
const LARGEST_DOUBT: f64 = 0.1;
/// The part of the second-order term of ln Ξ that is taken as the error of the next.
const NEXT_ORDER: f64 = 0.3;
/// A melt near freezing can look settled while it slowly orders, so it needs this many sweeps,
/// unless it holds less than this part of the atoms.
const SWEEPS_TO_ORDER: u64 = 2_000;
const MINOR_SHARE: f64 = 0.1;

/// One phase, with the latest estimate of its ln Ξ.
struct Member {
    phase: SampledPhase,
    expansion: Expansion,
}

impl Member {
    /// Whether it may hold a part of this mixture.
    fn contends(&self, mixture: &Expansion) -> bool {
        let Some(outcome) = &self.phase.outcome else { return true };
        if self.phase.age < FEWEST_TO_DISMISS {
            return true;
        }
        let potentials = &mixture.potentials;
        let log_sum = |top: &Expansion| DVector::from_element(1, top.at(potentials).log_sum);
        let here = self.expansion.at(potentials);
        let highest = here.log_sum + self.expansion.curvature(potentials);
        // Beside a gas, a crystal with a small part of Ξ still holds many of the atoms.
        let denser = (here.means[0] / mixture.means[0]).max(1.0).ln();
        let margin = mixture.log_sum - NEGLIGIBLE - highest - denser;
        let is_absent = || margin > CLEARLY * outcome.resamples.variances(0.0, log_sum)[0].sqrt();
        let is_melted = highest == f64::NEG_INFINITY;
        !(is_melted || (margin > 0.0 && is_absent()))
    }

    /// The part of the mixture's central atoms that it holds.
    fn share(&self, mixture: &Expansion) -> f64 {
        let here = self.expansion.at(&mixture.potentials);
        (here.log_sum - mixture.log_sum).exp() * here.means[0] / mixture.means[0]
    }
}

pub(super) struct Coexistence<'a> {
    context: Context<'a>,
    /// The same without a goal: each phase alone is sampled at given potentials.
    alone: Context<'a>,
    waiting: Vec<Crystal>,
    sampled: Vec<Crystal>,
    members: Vec<Member>,
    mixture: Expansion,
    is_found: bool,
    /// The member that is being sampled.
    turn: usize,
}

impl<'a> Coexistence<'a> {
    /// From the melts, each with a first estimate at its top.
    pub fn new(
        context: Context<'a>,
        melts: Vec<(SampledPhase, Expansion)>,
        crystals: Vec<Crystal>,
    ) -> Self {
        let member = |(phase, expansion)| Member { phase, expansion };
        Self {
            alone: Context { goal: None, networks: Vec::new(), ..context },
            context,
            waiting: crystals,
            sampled: Vec::new(),
            mixture: melts[0].1.clone(),
            members: melts.into_iter().map(member).collect(),
            is_found: false,
            turn: 0,
        }
    }

    fn expansions(&self) -> Vec<Expansion> {
        self.members.iter().map(|member| member.expansion.clone()).collect()
    }

    /// A phase's outcome, if that has settled near the mixture's potentials.
    fn settled<'m>(&self, member: &'m Member) -> Verdict<&'m Outcome> {
        let SampledPhase { outcome, kind, age, .. } = &member.phase;
        let outcome = outcome.as_ref().ok_or(TOO_SHORT)?;
        outcome.verdict.clone()?;
        if !outcome.reaches(&self.mixture.potentials) {
            return Err(POTENTIALS_NOT_FOUND.into());
        }
        let is_near_freezing = !kind.is_crystal() && !self.sampled.is_empty();
        if is_near_freezing && *age < SWEEPS_TO_ORDER && member.share(&self.mixture) > MINOR_SHARE {
            return Err("the run was too short to show whether it orders".into());
        }
        Ok(outcome)
    }

    /// Where a phase stands, for a message.
    fn place(&self, kind: PhaseKind) -> &'static str {
        match kind {
            PhaseKind::Crystal { .. } => "a crystal that competes with the melt",
            _ if !self.sampled.is_empty() => "the melt beside a crystal",
            PhaseKind::Sublattice => "the ordered melt",
            PhaseKind::Disordered => "the disordered melt",
        }
    }

    /// The phase with the largest Ξ.
    fn largest(&self) -> &Member {
        let log_sum = |member: &Member| member.expansion.at(&self.mixture.potentials).log_sum;
        self.members.iter().fold(&self.members[0], |best, member| {
            if log_sum(member) > log_sum(best) { member } else { best }
        })
    }

    /// The mixture of these phases at the wanted state, and whether that was found.
    fn mixed(&self, phases: &[Expansion]) -> (Expansion, bool) {
        let (sites, start) = (self.context.system.sites(), &self.largest().expansion.potentials);
        match self.context.goal {
            Some(goal) => Expansion::equilibrium(phases, goal, sites, start, REACH),
            None => (Expansion::mixture(phases, start), true),
        }
    }

    /// Gives a ladder to the strongest new crystal that competes at the present potentials.
    pub fn admit(&mut self, rng: &mut Rng) -> Result<(), Halt> {
        let Expansion { potentials, log_sum, .. } = &self.mixture;
        let competes = |crystal: &&Crystal| crystal.competes(potentials, *log_sum);
        let lead = |crystal: &Crystal| match competes(&crystal) {
            true => crystal.lead(potentials, *log_sum),
            false => f64::NEG_INFINITY,
        };
        self.waiting.sort_by(|a, b| lead(a).total_cmp(&lead(b)));
        while let Some(crystal) = self.waiting.last().filter(competes) {
            if self.sampled.iter().any(|other| crystal.is_like(other, self.context.system)) {
                self.waiting.pop();
                continue;
            }
            if self.sampled.len() < MOST_CRYSTALS {
                let phase = self.context.crystal(crystal, potentials, rng)?;
                self.members.push(Member { phase, expansion: crystal.estimate.clone() });
                self.sampled.extend(self.waiting.pop());
            }
            break;
        }
        Ok(())
    }

    /// Takes each phase's latest outcome into the mixture.
    fn update(&mut self) {
        // A phase whose chains are far apart would steer the others astray.
        let is_sound = |outcome: &&Outcome| {
            let is_melted = outcome.resamples.whole.log_sum == f64::NEG_INFINITY;
            let is_precise = outcome.errors.k < LARGEST_DOUBT * outcome.values.occupancy;
            outcome.verdict.is_ok() || is_melted || is_precise
        };
        for Member { phase, expansion } in &mut self.members {
            if let Some(outcome) = phase.outcome.as_ref().filter(is_sound) {
                *expansion = outcome.resamples.whole.clone();
            }
        }
        (self.mixture, self.is_found) = self.mixed(&self.expansions());
    }

    fn bounds(&self, Member { phase, expansion }: &Member) -> Vec<ParticleBound> {
        let species = self.context.system.layout.species;
        let of_kind = |kind: PhaseKind| self.members.iter().any(|member| member.phase.kind == kind);
        let melts_compete = of_kind(PhaseKind::Disordered) && of_kind(PhaseKind::Sublattice);
        let crystals = self.members.iter().filter(|member| member.phase.kind.is_crystal());
        let before =
            |crystal: &Member| ParticleBound::between(expansion, &crystal.expansion, species);
        let mut bounds = crystals.filter_map(before).collect_vec();
        match phase.kind {
            PhaseKind::Crystal { .. } => bounds = vec![ParticleBound::around(expansion, species)],
            PhaseKind::Sublattice if melts_compete => {
                bounds.push(ParticleBound::around(expansion, species))
            }
            PhaseKind::Disordered if melts_compete => {
                bounds.extend(ParticleBound::against_order(expansion, species))
            }
            _ => {}
        }
        bounds
    }

    /// The variances that one phase's samples give to the results.
    fn variances(&self, index: usize, outcome: &Outcome) -> DVector<f64> {
        let results = |top: &Expansion| {
            let mut phases = self.expansions();
            phases[index] = top.clone();
            self.context.observables(&self.mixed(&phases).0).numbers()
        };
        let doubt = NEXT_ORDER * self.members[index].expansion.curvature(&self.mixture.potentials);
        // Near freezing there are changes too slow for a short run to show.
        let mut resamples = outcome.resamples.clone();
        resamples.is_slow |= !self.sampled.is_empty();
        resamples.variances(doubt, results)
    }

    pub fn answer(&self) -> Verdict<Estimate> {
        let Expansion { potentials, log_sum, means, .. } = &self.mixture;
        let mut settled = Vec::new();
        for (index, member) in self.members.iter().enumerate() {
            if member.contends(&self.mixture) {
                let located = |reason| format!("in {}, {reason}", self.place(member.phase.kind));
                settled.push((index, self.settled(member).map_err(located)?));
            }
        }
        if !self.is_found || settled.is_empty() {
            return Err(POTENTIALS_NOT_FOUND.into());
        }
        let is_missed = |crystal: &Crystal| match self.sampled.len() {
            MOST_CRYSTALS => crystal.lead(potentials, *log_sum) > 0.0,
            _ => crystal.competes(potentials, *log_sum),
        };
        if self.waiting.iter().any(is_missed) {
            return Err("more crystals compete than the run could sample".into());
        }
        let variances: DVector<f64> =
            settled.iter().map(|(index, outcome)| self.variances(*index, outcome)).sum();
        let values = self.context.observables(&self.mixture);
        let mut errors = values.with_numbers(&variances.map(f64::sqrt));
        let samples = settled.iter().flat_map(|(_, outcome)| outcome.verdict.clone());
        let samples = samples.fold(f64::INFINITY, f64::min);
        errors.allow_for_the_unseen(means, self.context.system.layout, samples);
        self.context.check_pressure(&[], &values, &errors)?;
        Ok(Estimate { values, standard_errors: errors, effective_samples: samples })
    }

    /// The phase that goes next. One that has settled waits for the others.
    fn next(&self) -> usize {
        let turn = |member: &Member| {
            member.phase.age * if self.settled(member).is_ok() { PATIENCE } else { 1 }
        };
        let contending = self.members.iter().positions(|member| member.contends(&self.mixture));
        contending.min_by_key(|&index| turn(&self.members[index])).unwrap_or(0)
    }

    /// Runs one block of one phase. Returns its sweeps, and whether the answer may have changed.
    pub fn advance(&mut self, rng: &mut Rng) -> Result<(u64, bool), Halt> {
        let bounds = self.bounds(&self.members[self.turn]);
        let phase = &mut self.members[self.turn].phase;
        phase.ladder.sampling.bounds = bounds;
        let sweeps = phase.advance(&self.alone, Some(&self.mixture.potentials))?;
        let is_assessed = phase.is_assessed();
        if is_assessed {
            self.update();
            self.admit(rng)?;
            self.turn = self.next();
        }
        Ok((sweeps, is_assessed))
    }

    fn candidate(&self, member: &Member) -> Option<Candidate> {
        let whole = &self.mixture;
        let here = member.expansion.at(&whole.potentials);
        let outcome = member.phase.outcome.as_ref().filter(|_| here.log_sum.is_finite())?;
        let values = self.alone.observables(&here);
        let g = values.g + (whole.log_sum - here.log_sum) / here.means[0];
        Some(Candidate {
            ordered: member.phase.kind != PhaseKind::Disordered,
            equilibrated: self.settled(member).is_ok(),
            g: [g, outcome.errors.k / values.occupancy],
            k: [values.k, outcome.errors.k],
            crystal: member.phase.kind.is_crystal(),
            x: values.x,
            share: member.share(whole),
        })
    }

    /// Takes the last blocks into the answer. Returns all phases, and the one with the largest Ξ.
    pub fn conclude(&mut self) -> (Vec<Candidate>, &SampledPhase) {
        if self.members.iter().any(|member| !member.phase.is_assessed()) {
            self.members.iter_mut().for_each(|member| member.phase.conclude(&self.alone));
            self.update();
        }
        let phases = self.members.iter().filter_map(|member| self.candidate(member));
        (phases.collect(), &self.largest().phase)
    }
}

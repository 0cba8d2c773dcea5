//! The search for all local minima: a fixed set of starts on the open support and at close packing.

use super::descent::{FeasiblePoint, SAME_MINIMUM, Termination, descend};
use super::point::Point;
use super::starts::{
    FEW_VACANCIES, OFF_VERTEX, enriched, halfway, mixtures, start_at, starting_shares,
};
use super::support::Support;
use super::terms::{ClosePacking, Terms};
use crate::model::Twins;
use crate::{Error, Problem, Result, Symmetry};
use itertools::Itertools;
use nalgebra::DVector;
use std::cell::LazyCell;
use std::sync::Arc;

/// Starting values of τ = 1/θ − 1: a melt; and then the gas and a dense melt.
const MELT_START: f64 = 0.5;
const GAS_START: f64 = 1.0;
const OTHER_STARTS: [f64; 2] = [GAS_START, 0.25];
/// In kT: how far above the best minimum a probe may start.
const PROMISING: f64 = 0.3;

/// Positive if the shares lean to the first class of each pair of twins.
fn leaning(twins: &Twins, support: &Support, shares: impl Iterator<Item = f64>) -> f64 {
    let sign = |class: usize| twins.classes[class].cmp(&class) as i8;
    support.classes.iter().zip(shares).map(|(&class, share)| f64::from(sign(class)) * share).sum()
}

fn is_below(a: &FeasiblePoint, b: &FeasiblePoint) -> bool {
    a.g < b.g - 1e-9 * (1.0 + a.g.abs())
}

/// The minima, lowest first, and the number of descents that reached none.
pub(crate) struct Found {
    pub minima: Vec<FeasiblePoint>,
    pub failed_starts: usize,
}

#[derive(Default)]
struct Search {
    /// Under T_d, where each state has a mirror image.
    twins: Option<Twins>,
    minima: Vec<FeasiblePoint>,
    /// Their mirror images.
    images: Vec<FeasiblePoint>,
    /// The last point of each descent that reached no minimum.
    stuck: Vec<Option<FeasiblePoint>>,
    /// The last occupied classes that were searched, with their starts.
    starts: (Vec<usize>, Vec<DVector<f64>>),
}

impl Search {
    fn new(problem: &Problem) -> Self {
        let twins = (problem.symmetry() == Symmetry::Tetrahedral)
            .then(|| problem.model().twins(problem.orbits()));
        Self { twins, ..Self::default() }
    }

    /// Close packing and the open support mostly have the same polytope, whose vertices are dear.
    fn starting_shares(&mut self, problem: &Problem, support: &Support) -> Vec<DVector<f64>> {
        let (packed, starts) = &self.starts;
        if problem.fixed_theta.is_none() && support.has_vacancy() && support.classes[1..] == *packed
        {
            return starts.iter().map(|shares| shares.clone().insert_row(0, MELT_START)).collect();
        }
        self.starts = (support.classes.clone(), starting_shares(support));
        self.starts.1.clone()
    }

    /// Whether a start is the mirror image of another.
    fn is_redundant(&self, support: &Support, shares: &DVector<f64>) -> bool {
        let Some(twins) = &self.twins else { return false };
        leaning(twins, support, shares.iter().copied()) < -OFF_VERTEX
    }

    /// Of a point and its mirror image, which has the same g, the one with the positive hand.
    fn oriented(&self, found: FeasiblePoint) -> FeasiblePoint {
        let shares = found.point.log_shares.iter().map(|share| share.exp());
        match &self.twins {
            Some(twins) if leaning(twins, &found.support, shares) < 0.0 => found.mirrored(twins),
            _ => found,
        }
    }

    fn record(&mut self, end: Termination) {
        match end {
            Termination::Minimum(found) => {
                let new = self.oriented(found);
                let same = |known: &FeasiblePoint| {
                    known.support.classes == new.support.classes
                        && (&known.point.log_shares - &new.point.log_shares).amax()
                            < SAME_MINIMUM + 1e6 * new.point.noise()
                };
                if !self.minima.iter().any(same) {
                    self.images.extend(self.twins.iter().map(|twins| new.mirrored(twins)));
                    self.minima.push(new);
                }
            }
            Termination::Stuck(last) => self.stuck.push(last.map(|last| self.oriented(last))),
            Termination::Known => {}
        }
    }

    /// It ends early if it heads for a minimum that is known.
    fn descend(&self, support: &Arc<Support>, start: Point) -> Termination {
        descend(support.clone(), start, &Vec::from_iter(self.minima.iter().chain(&self.images)))
    }

    fn start_from(&mut self, support: &Arc<Support>, shares: &DVector<f64>) {
        let end = start_at(support, shares).map(|start| self.descend(support, start));
        self.record(end.unwrap_or(Termination::Stuck(None)));
    }

    fn best(&self) -> Option<&FeasiblePoint> {
        self.minima.iter().min_by(|a, b| a.g.total_cmp(&b.g))
    }

    /// A further start, which is pursued only if it is nearly as low as the best minimum, and
    /// counts only if it ends below that.
    fn probe(&mut self, support: &Arc<Support>, shares: &DVector<f64>) -> Option<()> {
        let best = self.best()?;
        let start = start_at(support, shares)?;
        let is_promising = start.value(support, &start.residuals(support)).g < best.g + PROMISING;
        if !is_promising {
            return None;
        }
        let end = self.descend(support, start);
        if matches!(&end, Termination::Minimum(lower) if is_below(lower, best)) {
            self.record(end);
        }
        Some(())
    }

    /// Descends from the starts on one support.
    fn survey(&mut self, problem: &Problem, support: &Arc<Support>, stop_if_stuck: bool) {
        let varies = support.has_vacancy() && problem.fixed_theta.is_none();
        let stuck_before = self.stuck.len();
        let mut starts = self.starting_shares(problem, support);
        starts.retain(|shares| !self.is_redundant(support, shares));
        for shares in &mut starts {
            if varies {
                shares[0] = MELT_START;
            }
            self.start_from(support, shares);
            if stop_if_stuck && self.stuck.len() > stuck_before {
                return;
            }
        }
        if varies {
            self.vary_density(support, starts);
        }
        self.look_between(support);
        self.look_beside(support);
    }

    /// A class that the best minimum lacks may pay only once it is common.
    fn look_beside(&mut self, support: &Arc<Support>) {
        let nearby = self.best().map_or(Vec::new(), |best| enriched(best, support));
        for shares in nearby {
            self.probe(support, &shares);
        }
    }

    /// Two minima of about the same g may have a third between them.
    fn look_between(&mut self, support: &Arc<Support>) {
        let best = self.best().map_or(f64::INFINITY, |best| best.g);
        let rivals = self.minima.iter().filter(|found| found.g < best + PROMISING).collect_vec();
        let with_earlier = |(index, a)| rivals[..index].iter().map(move |b| halfway(a, b, support));
        for shares in rivals.iter().copied().enumerate().flat_map(with_earlier).collect_vec() {
            self.probe(support, &shares);
        }
    }

    /// The mixtures that were found may have minima at other densities, and a gas or a very dense
    /// melt may have one near a vertex that other melts leave.
    fn vary_density(&mut self, support: &Arc<Support>, starts: Vec<DVector<f64>>) {
        for mut shares in mixtures(&self.minima, support) {
            for tau in OTHER_STARTS {
                shares[0] = tau;
                self.start_from(support, &shares);
            }
        }
        let close_packing = support.terms.close_packing();
        // Without close packing there may be no minimum yet, for a probe to be measured against.
        for mut shares in starts.iter().filter(|_| close_packing != ClosePacking::Minimum).cloned()
        {
            shares[0] =
                if close_packing == ClosePacking::Excluded { GAS_START } else { FEW_VACANCIES };
            self.start_from(support, &shares);
        }
        for mut shares in
            starts.into_iter().skip(1).filter(|_| close_packing != ClosePacking::Excluded)
        {
            shares[0] = GAS_START;
            self.probe(support, &shares);
            if self.best().is_some_and(|best| !best.support.has_vacancy()) {
                shares[0] = FEW_VACANCIES;
                self.probe(support, &shares);
            }
        }
    }

    /// Returns whether the support holds any feasible state.
    fn explore(&mut self, problem: &Problem, support: Support) -> bool {
        let (support, stuck_before) = (Arc::new(support), self.stuck.len());
        self.survey(problem, &support, true);
        if self.stuck.len() > stuck_before {
            self.stuck.truncate(stuck_before);
            let Some(tighter) = support.tightened(problem) else { return false };
            self.survey(problem, &Arc::new(tighter), false);
        }
        true
    }

    /// An isotropic state is also tetrahedral, so the lowest is a start if it is the best so far.
    fn descend_from_isotropic(&mut self, problem: &Problem, whole: &Support) -> Option<()> {
        let isotropic = problem.clone().with_symmetry(Symmetry::Cubic).ok()?;
        let lowest = cold(&isotropic, whole.terms.clone()).ok()?.minima.swap_remove(0);
        if !self.minima.iter().all(|minimum| is_below(&lowest, minimum)) {
            return None;
        }
        let parents = problem.model().site_parents(problem.orbits());
        let place = |class: usize| lowest.support.classes.binary_search(&parents[class]).ok();
        let support = Arc::new(whole.keeping(|j| place(whole.classes[j]).is_some())?);
        let share = |(&class, &size): (&usize, &usize)| {
            let parent = place(class)?;
            let part = size as f64 / lowest.support.sizes[parent] as f64;
            Some((lowest.point.log_shares[parent].exp() * part).max(f64::MIN_POSITIVE))
        };
        let shares: Option<Vec<f64>> =
            support.classes.iter().zip(&support.sizes).map(share).collect();
        self.start_from(&support, &shares?.into());
        Some(())
    }

    /// Where close packing is excluded there may be no minimum, and a lost start may be on its way there.
    fn finish(mut self, terms: &dyn Terms) -> Result<Found> {
        self.minima.sort_by(|a, b| a.g.total_cmp(&b.g));
        for minimum in &self.minima {
            let is_at = |last: &_| minimum.differs_only_in_traces(last) && !is_below(last, minimum);
            self.stuck.retain(|last| !last.as_ref().is_some_and(is_at));
        }
        let undercut =
            |lowest: &FeasiblePoint| self.stuck.iter().flatten().any(|last| is_below(last, lowest));
        let must_have_one = terms.close_packing() != ClosePacking::Excluded;
        if must_have_one && self.minima.first().is_none_or(undercut) {
            let cause = "the solver did not converge to the lowest minimum";
            return Err(Error::NotConverged(cause.into()));
        }
        Ok(Found { minima: self.minima, failed_starts: self.stuck.len() })
    }
}

/// Searches from scratch.
pub(crate) fn cold(problem: &Problem, terms: Arc<dyn Terms>) -> Result<Found> {
    let whole = Support::whole(problem, terms).ok_or_else(|| problem.infeasibility())?;
    let can_pack = whole.terms.close_packing() == ClosePacking::Minimum;
    let packed =
        (can_pack && whole.has_vacancy()).then(|| whole.keeping(|class| class != 0)).flatten();
    let mut search = Search::new(problem);
    if let Some(support) = packed {
        search.explore(problem, support);
    }
    if !search.explore(problem, whole.clone()) {
        return Err(problem.infeasibility());
    }
    if search.twins.is_some() && can_pack {
        search.descend_from_isotropic(problem, &whole);
    }
    search.finish(&*whole.terms)
}

/// Where a minimum that has just moved a little would be after the same move again.
fn extrapolated(last: &FeasiblePoint, before: Option<&FeasiblePoint>) -> Point {
    const LITTLE: f64 = 0.05;
    let mut next = last.point.clone();
    if let Some(before) = before.filter(|before| last.support.classes == before.support.classes)
        && (&last.point.log_shares - &before.point.log_shares).amax() < LITTLE
    {
        next.log_shares += &last.point.log_shares - &before.point.log_shares;
        next.potentials += &last.point.potentials - &before.point.potentials;
    }
    next
}

/// Follows the minima of a nearby problem. `None` if one is lost, or the domain has changed.
pub(crate) fn warm(
    problem: &Problem,
    terms: Arc<dyn Terms>,
    nearby: &[&FeasiblePoint],
    before: &[&FeasiblePoint],
) -> Option<Found> {
    let (all, mut supports) = (Support::unrestricted(problem, terms), Vec::new());
    let whole = LazyCell::new(|| all.keeping(|_| true).map(Arc::new));
    let moved = |old: &Support| {
        if let Some(same) = old.within(&all) {
            return Some(Arc::new(same));
        }
        let whole = whole.as_ref()?;
        if whole.classes == old.classes {
            return Some(whole.clone());
        }
        whole.keeping(|j| old.classes.contains(&whole.classes[j])).map(Arc::new)
    };
    let mut search = Search::new(problem);
    for (index, old) in nearby.iter().enumerate() {
        let fits = |support: &&Arc<Support>| support.classes == old.support.classes;
        if !supports.iter().any(|support| fits(&support)) {
            supports.push(moved(&old.support)?);
        }
        let support = supports.iter().find(fits)?;
        let start = extrapolated(old, before.get(index).copied()).carried(&old.support, support);
        search.record(search.descend(support, start));
    }
    search.stuck.is_empty().then(|| search.finish(&*all.terms).ok())?
}

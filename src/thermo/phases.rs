//! Miscibility gaps, spinodals and changes of branch along x.

use super::curve::{Curve, JUMP, Sample, UNDERCUT, chord, distance, grid, nearest_on_branch};
use super::withheld::{Property, Withheld};
use crate::base::error::{bad_input, require};
use crate::level::Effort;
use crate::level::solve::{Order, Phase, State};
use crate::{Branch, Caveat, Problem, Result};

/// A change of branch that is undone within one step can be missed.
const STEPS: i64 = 200;
/// Neighbouring samples that differ by this much in θ or a site fraction are searched for a jump.
const SUSPECTED_JUMP: f64 = 0.03;

/// A range of x in which two phases, joined by a common tangent, are more stable than one.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct MiscibilityGap {
    /// The compositions of the two phases. They are NaN if the branch ends in the gap, since one
    /// phase then only stands in for a missing one.
    pub x: [f64; 2],
    /// Their kinds.
    pub phases: [Phase; 2],
    /// Their branches, at the polyhedron level.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orders: Option<[Order; 2]>,
    /// Whether the gap comes from a fault of the approximation.
    pub known_fault: bool,
    /// Which: it starts at pure M2O, since dilute silica breaks Henry's law; one of its phases has
    /// the false entropy of close packing; or the branch ends in it, and G jumps to another.
    pub caveats: Vec<Caveat>,
}

/// A composition at which the lowest minimum jumps to another.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct BranchChange {
    /// Where.
    pub x: f64,
    /// The kinds of the minimum below and above it.
    pub phases: [Phase; 2],
    /// Their branches, at the polyhedron level.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orders: Option<[Order; 2]>,
}

/// The phase behaviour of a binary silicate at one temperature and pressure.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Isotherm {
    /// Ascending.
    pub gaps: Vec<MiscibilityGap>,
    /// The compositions at which d²G/dx² passes through zero.
    pub spinodals: Vec<f64>,
    /// Ascending.
    pub branch_changes: Vec<BranchChange>,
    /// Whether the branch that was asked for ends, so that another stands in for it.
    #[serde(skip)]
    pub(crate) leaves_its_branch: bool,
}

impl Isotherm {
    /// The x of every feature.
    pub(crate) fn compositions(&self) -> Vec<f64> {
        let changes = self.branch_changes.iter().map(|change| change.x);
        let ends = self.gaps.iter().flat_map(|gap| gap.x);
        ends.chain(changes).chain(self.spinodals.clone()).collect()
    }
}

fn orders([a, b]: [&Sample; 2]) -> Option<[Order; 2]> {
    Some([a.order?, b.order?])
}

/// The indices of the lower convex hull.
fn hull(samples: &[Sample]) -> Vec<usize> {
    let mut hull: Vec<usize> = Vec::new();
    for (index, next) in samples.iter().enumerate() {
        while let [.., a, b] = hull[..] {
            let (a, b) = (&samples[a], &samples[b]);
            if b.gibbs - a.gibbs - chord(a, next) * (b.x - a.x) <= UNDERCUT * (1.0 + b.gibbs.abs())
            {
                break;
            }
            hull.pop();
        }
        hull.push(index);
    }
    hull
}

impl Curve<'_> {
    /// Moves each end to where G has the chord's slope, which converges quadratically.
    fn common_tangent(&self, indices: [usize; 2]) -> Result<MiscibilityGap> {
        let mut ends = indices.map(|index| self.samples[index].clone());
        for _ in 0..8 {
            let slope = chord(&ends[0], &ends[1]);
            let movable = ends.iter_mut().zip(indices);
            for (end, index) in movable.filter(|(end, index)| *index > 0 && !end.is_given) {
                let near =
                    &self.samples[index.saturating_sub(2)..self.samples.len().min(index + 3)];
                let brackets =
                    near.array_windows().filter(|[a, b]| a.slope < slope && slope <= b.slope);
                let nearest = brackets
                    .min_by(|[a, _], [b, _]| (a.x - end.x).abs().total_cmp(&(b.x - end.x).abs()));
                if let Some([left, right]) = nearest {
                    *end = self.touch(left, right, slope)?;
                }
            }
            if (chord(&ends[0], &ends[1]) - slope).abs() < 1e-9 * (1.0 + slope.abs()) {
                break;
            }
        }
        Ok(self.gap(&ends, indices))
    }

    /// The gap between two ends, which lie near the samples with these indices.
    fn gap(&self, ends: &[Sample; 2], indices: [usize; 2]) -> MiscibilityGap {
        let (x, orders) = (ends.each_ref().map(|end| end.x), orders(ends.each_ref()));
        let phases = ends.each_ref().map(|end| end.phase);
        let mut caveats = Vec::new();
        if self.problem.level.is_of_the_paper() {
            caveats.extend(phases.contains(&Phase::ClosePacked).then_some(Caveat::ClosePacked));
            caveats.extend((indices[0] == 0 && !ends[0].is_given).then_some(Caveat::FalseGap));
        }
        // A gap that lies wholly on the other branch is that branch's own.
        let spanned = &self.samples[indices[0]..=indices[1]];
        let is_off = |sample: &Sample| sample.is_off(self.branch);
        let has_ended = spanned.iter().any(is_off) && !spanned.iter().all(is_off);
        caveats.extend(has_ended.then_some(Caveat::BranchEnded));
        MiscibilityGap { x, phases, orders, known_fault: !caveats.is_empty(), caveats }
    }

    /// Adds the gaps near a critical point, in place of whatever the samples made of them.
    fn add_narrow_gaps(&self, isotherm: &mut Isotherm) -> Result<()> {
        let Isotherm { gaps, spinodals, .. } = isotherm;
        for narrow in self.narrow_gaps()? {
            let gap = self.gap(&narrow.ends, [narrow.index, narrow.index + 1]);
            let ([low, high], margin) = (gap.x, 2.0 / STEPS as f64);
            gaps.retain(|other| other.x[0] < low - margin || other.x[1] > high + margin);
            if gaps.iter().all(|wider| wider.x[1] < low || wider.x[0] > high) {
                gaps.push(gap);
            }
            if !spinodals.iter().any(|x| (low..high).contains(x)) {
                spinodals.extend(narrow.spinodals);
            }
        }
        gaps.sort_by(|a, b| a.x[0].total_cmp(&b.x[0]));
        spinodals.sort_by(f64::total_cmp);
        Ok(())
    }

    fn find_spinodal(&self, ends: &[Sample; 2], isotherm: &mut Isotherm) -> Result<()> {
        isotherm.spinodals.extend(self.spinodal(ends)?.map(|sample| sample.x));
        Ok(())
    }
}

/// Why a problem has no isotherm on this branch, if the fit of its energies cannot vouch for one.
pub(crate) fn why_no_isotherm(problem: &Problem, branch: Branch) -> Result<Option<&'static str>> {
    let on_branch = problem.clone().with_level(problem.level.narrowed(branch))?;
    Ok(Withheld::by_fit(&on_branch).reason(Property::Stability))
}

/// Finds the gaps, spinodals and changes of branch at the problem's temperature and pressure.
/// The problem's own composition plays no part. It is an error if the energies' fit cannot
/// vouch for the stability of these melts.
///
/// ```
/// let sodium = nnecvm::Problem::silicate().energies("na2o-melt").x(0.9).temperature(1000);
/// let isotherm = nnecvm::thermo::isotherm(&sodium.build()?, nnecvm::Branch::Disordered)?;
/// assert!(isotherm.gaps.iter().any(|gap| gap.x[0] < 0.9 && 0.9 < gap.x[1]));
/// # Ok::<(), nnecvm::Error>(())
/// ```
pub fn isotherm(problem: &Problem, branch: Branch) -> Result<Isotherm> {
    require!(
        problem.level.has_smooth_curve(),
        "`phases` does not support the cube level, whose shallow minima make G(x) rough; \
         `sweep` gives G(x)"
    );
    problem.at_silica_fraction(&0.into())?;
    let problems = Vec::from_iter(grid(STEPS).iter().map(|x| problem.with_silica_fraction(x)));
    branch.check_at(problem.level)?;
    if let Some(reason) = why_no_isotherm(problem, branch)? {
        return Err(bad_input!("the phases are withheld: {reason}"));
    }
    // A level that follows minima does so with full care here, since the numbers are reported.
    let effort = if problem.level.can_follow() { Effort::Full } else { Effort::Sample };
    let last = problems.len() - 1;
    let parts = [(0..1, Effort::Reference), (1..last, effort), (last..last + 1, Effort::Reference)];
    let states = parts
        .into_iter()
        .flat_map(|(part, effort)| nearest_on_branch(&problems[part], branch, effort));
    let sample = |state: Result<State>| Ok(Sample::new(&state?)?.or_given_liquid(problem));
    let samples: Vec<Sample> = states.map(sample).collect::<Result<_>>()?;
    let leaves_its_branch = samples.iter().any(|sample| sample.is_off(branch));
    let curve = Curve { problem, branch, samples };

    let mut isotherm = Isotherm { leaves_its_branch, ..Isotherm::default() };
    for &[first, second] in hull(&curve.samples).array_windows().filter(|[a, b]| b - a > 1) {
        isotherm.gaps.push(curve.common_tangent([first, second])?);
    }
    for ends in curve.samples.array_windows() {
        let [left, right] = ends;
        let packed = |sample: &Sample| sample.phase == Phase::ClosePacked;
        if distance(left, right) > SUSPECTED_JUMP || packed(left) != packed(right) {
            let [below, above] =
                curve.bisect(ends, |middle, [a, b]| distance(middle, a) < distance(middle, b))?;
            if distance(&below, &above) > JUMP {
                let (x, phases) = ((below.x + above.x) / 2.0, [below.phase, above.phase]);
                let orders = orders([&below, &above]);
                isotherm.branch_changes.push(BranchChange { x, phases, orders });
                curve.find_spinodal(&[left.clone(), below], &mut isotherm)?;
                curve.find_spinodal(&[above, right.clone()], &mut isotherm)?;
                continue;
            }
        }
        curve.find_spinodal(ends, &mut isotherm)?;
    }
    curve.add_narrow_gaps(&mut isotherm)?;
    for gap in isotherm.gaps.iter_mut().filter(|gap| gap.caveats.contains(&Caveat::BranchEnded)) {
        gap.x = [f64::NAN; 2];
    }
    Ok(isotherm)
}

//! The thermodynamics of binary silicate melts: mixing, activities, density and stability.

#[cfg(feature = "tables")]
pub(crate) mod columns;
mod critical;
mod curve;
pub(crate) mod excess;
pub(crate) mod molar;
mod phases;
mod properties;
#[cfg(feature = "validate")]
pub(crate) mod record;
mod remarks;
mod stability;
pub(crate) mod structure;
pub(crate) mod withheld;

pub use curve::Stability;
pub use phases::{BranchChange, Isotherm, MiscibilityGap, isotherm};
pub use properties::Properties;
pub use structure::Structure;

pub(crate) use phases::why_no_isotherm;
pub(crate) use remarks::{fit_remarks, other_level_remarks};

use crate::base::caveat::{Caveat, Remarks};
use crate::level::Effort;
use crate::level::solve::{Solution, State, sweep_with};
use crate::problem::functional;
use crate::proof::proved::all_proved;
use crate::{Branch, Error, Message, Problem, Result};
use curve::Curve;
use properties::Derivatives;
use rayon::prelude::*;
use std::collections::BTreeMap;
use withheld::{Property, Withheld};

/// A problem looks this far back for its curve, which keeps the time linear in their number.
const RECENT_CURVES: usize = 32;
/// Below the orthosilicate composition some oxygen must be free, and silica can be dilute.
const DILUTE_SILICA: f64 = 1.0 / 3.0;

/// A solved problem, with all that follows from its minimum. It dereferences to that [`State`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// All minima.
    pub solution: Solution,
    /// The one on the chosen branch.
    pub state: State,
    /// ΔG/RT per mole of oxide, for a binary silicate.
    pub gibbs_mixing_rt: Option<f64>,
    /// For a binary silicate.
    pub structure: Option<Structure>,
    /// For a binary silicate at a temperature.
    pub properties: Option<Properties>,
    /// Where a fault of the approximation, or a limit of the parameters, touches the result.
    pub warnings: Vec<Message>,
    /// The known faults that touch it.
    pub caveats: Vec<Caveat>,
    /// Why a value is withheld, by its JSON key. Such a value is `None` or NaN here.
    pub withheld: BTreeMap<&'static str, &'static str>,
    /// Those of them that the fit of the energies cannot vouch for, each in one of its forms.
    pub uncalibrated: Vec<&'static str>,
    pub(crate) remarks: Remarks,
}

/// What the melt properties of one state rest on.
struct MeltContext<'a> {
    /// The pure oxides, on the branch that was asked for.
    references: &'a Curve<'a>,
    /// At a temperature: the derivatives, and what the tangent test says.
    physical: Option<(Derivatives, Stability)>,
}

/// Whether two problems differ only in their composition.
fn same_curve(a: &Problem, b: &Problem) -> bool {
    a.energies.is_same(&b.energies)
        && (a.level, &a.fixed_theta, &a.conditions) == (b.level, &b.fixed_theta, &b.conditions)
}

/// The branch within which a state's stability is judged, whichever was asked for. Energies that
/// were fitted on one branch give the other no meaning.
fn judged_within(state: &State) -> Branch {
    let fitted = state.problem().own_branch();
    if fitted.admits(state) { fitted } else { Branch::Global }
}

impl std::ops::Deref for Analysis {
    type Target = State;

    fn deref(&self) -> &State {
        &self.state
    }
}

impl Analysis {
    /// In g/cm³, for a binary silicate at a temperature, unless it is withheld.
    pub fn density(&self) -> Option<f64> {
        self.properties.as_ref().map(|melt| melt.density_g_cm3).filter(|density| !density.is_nan())
    }

    fn new(solution: Solution, branch: Branch, melt: Option<Result<MeltContext>>) -> Result<Self> {
        let state = solution.on_branch(branch)?.clone();
        let mut remarks = solution.remarks(&state);
        remarks.merge(fit_remarks(state.problem()));
        let mut withheld = Withheld::by_fit(state.problem());
        remarks.merge(withheld.remarks_on_fit());
        let mut analysis = Self {
            solution,
            state,
            gibbs_mixing_rt: None,
            structure: None,
            properties: None,
            warnings: Vec::new(),
            caveats: Vec::new(),
            withheld: BTreeMap::new(),
            uncalibrated: withheld.properties().map(|property| property.keys()[0]).collect(),
            remarks,
        };
        match melt {
            Some(Ok(context)) => analysis.add_melt(context, &mut withheld)?,
            Some(Err(_)) if !analysis.state.problem().level.has_smooth_curve() => {
                analysis.structure = Some(Structure::of(&analysis.state)?);
                let reason = "a pure oxide could not be solved at this level";
                analysis.remarks.advise(format!("{reason}, so the melt's properties are withheld"));
                let is_of_state = |it: &_| matches!(it, Property::Density | Property::Tetrahedra);
                withheld.add(Property::ALL.into_iter().filter(|it| !is_of_state(it)), reason);
            }
            Some(Err(error)) => return Err(error),
            None => {}
        }
        analysis.withhold(&withheld);
        if let Some(properties) = &analysis.properties {
            remarks::note_unphysical(properties, &mut analysis.remarks);
        }
        analysis.warnings = analysis.remarks.warnings.clone();
        analysis.caveats = analysis.remarks.caveats.iter().copied().collect();
        Ok(analysis)
    }

    fn withhold(&mut self, withheld: &Withheld) {
        self.withheld = withheld.by_key(self.state.problem());
        for property in withheld.properties() {
            self.properties.iter_mut().for_each(|melt| melt.withhold(property));
            match (property, &mut self.structure) {
                (Property::GibbsEnergy, _) => self.gibbs_mixing_rt = None,
                (Property::Tetrahedra, Some(structure)) => structure.qn_pair_estimate = None,
                _ => {}
            }
        }
    }

    fn add_melt(&mut self, context: MeltContext, withheld: &mut Withheld) -> Result<()> {
        let MeltContext { references, physical } = context;
        let (state, problem) = (&self.state, self.state.problem());
        let x = molar::silica_fraction(problem)?.to_f64();
        let pure = references
            .pure_oxides()
            .map(|solved| solved.given_liquid(problem).unwrap_or_else(|| solved.clone()));
        // A pure oxide is its own reference, also where that is not the model's state.
        let itself = pure.iter().find(|oxide| oxide.is_given && oxide.x == x);
        let g = itself.map_or(state.g, |oxide| oxide.gibbs / (1.0 + x));
        let of_lattice =
            functional::gibbs_energy_of_mixing(&x, &g, &(pure[0].gibbs / 2.0), &pure[1].gibbs);
        self.gibbs_mixing_rt =
            Some(of_lattice + problem.energies.excess(x, problem.inverse_temperature()).gibbs);
        self.structure = Some(Structure::of(state)?);
        let breaks_henrys_law = problem.level.is_of_the_paper();
        let remarks = &mut self.remarks;
        if breaks_henrys_law && x > 0.0 && x < DILUTE_SILICA {
            remarks.fault(
                Caveat::HenrysLaw,
                "dilute silica breaks Henry's law in this approximation, which opens a false \
                 miscibility gap at the M2O end; `phases` shows how far it reaches",
            );
        }
        remarks::note_false_references(&pure, references.branch, x, remarks, withheld);
        let is_unproved = pure.iter().any(|oxide| !oxide.is_given && !oxide.is_proved);
        if is_unproved && state.proof.is_some() {
            remarks.advise("a pure oxide has no proof, and so neither have the mixing quantities");
        }
        if itself.is_some() {
            remarks.advise(
                "the activity and the mixing quantities are those of the pure liquid in \
                 [reference]; all else describes the model's own state, which is not that liquid",
            );
        }
        let Some((derivatives, verdict)) = physical else { return Ok(()) };
        let sample = &derivatives.sample;
        let lowest =
            self.solution.on_branch(judged_within(state)).unwrap_or(self.solution.lowest());
        let stability = match verdict {
            Stability::Stable if state.g > lowest.g => Stability::Metastable,
            other => other,
        };
        let is_false = |solved: &&curve::Sample| solved.caveats.contains(&Caveat::Unphysical);
        let is_held_against_pure = sample.slope.is_finite() && stability != Stability::Unstable;
        if is_held_against_pure && references.pure_oxides().iter().any(is_false) {
            withheld.add([Property::Stability], remarks::FALSE_OXIDE);
        }
        let mixed = itself.unwrap_or(sample);
        self.properties = Properties::new(state, &derivatives, mixed, pure.each_ref(), stability);
        let in_gap =
            stability == Stability::Metastable && references.samples[0].above(sample) < 0.0;
        if breaks_henrys_law && x >= DILUTE_SILICA && in_gap {
            remarks.fault(
                Caveat::FalseGap,
                "this state is metastable because it lies in the gap at the M2O end, a known fault \
                 of the approximation",
            );
        }
        if breaks_henrys_law && x == 0.0 {
            remarks.fault(
                Caveat::HenrysLaw,
                "a_SiO2 is given as 0 as there is no SiO2; its limit for x → 0 is infinite, since \
                 dilute silica breaks Henry's law in this approximation",
            );
        }
        remarks::note_gas_references(&pure, remarks);
        if problem.energies.named_modifier().is_none() {
            remarks.advise("no modifier is named, so the density is that for Na");
        }
        Ok(())
    }
}

/// Solves each problem and derives its properties, on all cores. See [`sweep`](crate::solve::sweep).
pub fn analyse_all(problems: &[Problem], branch: Branch) -> Vec<Result<Analysis>> {
    analyse_with(problems, branch, Effort::Full)
}

/// The same, where a problem may have potentials whose pressure is yet to be found.
#[cfg(feature = "tables")]
pub(crate) fn analyse_posed(problems: &[Problem], branch: Branch) -> Vec<Result<Analysis>> {
    let closed: Vec<Result<Problem>> = problems.par_iter().cloned().map(Problem::closed).collect();
    let found = Vec::from_iter(closed.iter().flatten().cloned());
    let mut analyses = analyse_all(&found, branch).into_iter();
    let in_place = |problem: Result<Problem>| {
        problem.map_or_else(|error| Some(Err(error)), |_| analyses.next())
    };
    closed.into_iter().filter_map(in_place).collect()
}

pub(crate) fn analyse_with(
    problems: &[Problem],
    branch: Branch,
    effort: Effort,
) -> Vec<Result<Analysis>> {
    let mut distinct: Vec<&Problem> = Vec::new();
    let curve_of = |problem| {
        Problem::silica_fraction(problem).filter(|_| problem.fixed_theta.is_none())?;
        let mut recent = (0..distinct.len()).rev().take(RECENT_CURVES);
        recent.find(|&index| same_curve(distinct[index], problem)).or_else(|| {
            distinct.push(problem);
            Some(distinct.len() - 1)
        })
    };
    let indices: Vec<Option<usize>> = problems.iter().map(curve_of).collect();
    let (solutions, references) = rayon::join(
        || all_proved(sweep_with(problems, effort), branch),
        || stability::pure_oxides(&distinct, branch),
    );
    let derive = |solution: &Result<Solution>| {
        crate::base::interrupt::check().ok()?;
        let state = solution.as_ref().ok()?.on_branch(branch).ok()?;
        Some((Derivatives::of(state)?, judged_within(state)))
    };
    let derivatives: Vec<_> = solutions.par_iter().map(derive).collect();

    let mut verdicts = vec![None; problems.len()];
    for within in Branch::ALL {
        let candidate = |place: usize| {
            let (derivatives, _) =
                derivatives[place].as_ref().filter(|(_, wanted)| *wanted == within)?;
            Some((place, (&derivatives.sample, indices[place]?)))
        };
        let (places, states): (Vec<usize>, Vec<_>) =
            (0..problems.len()).filter_map(candidate).unzip();
        if states.is_empty() {
            continue;
        }
        let others = (within != branch).then(|| stability::pure_oxides(&distinct, within));
        let judged = stability::judge(&states, others.as_ref().unwrap_or(&references), within);
        for (place, verdict) in places.into_iter().zip(judged) {
            verdicts[place] = Some(verdict);
        }
    }
    let analyse = |(place, (solution, derived)): (usize, (Result<Solution>, Option<(_, _)>))| {
        crate::base::interrupt::check()?;
        let context = indices[place].map(|index| {
            let references = references[index].as_ref().map_err(Error::clone)?;
            let (derivatives, _) = derived.unzip();
            Ok(MeltContext {
                references,
                physical: derivatives.zip(verdicts[place].clone().transpose()?),
            })
        });
        Analysis::new(solution?, branch, context)
    };
    solutions.into_par_iter().zip(derivatives).enumerate().map(analyse).collect()
}

/// Solves one problem and derives its properties.
pub fn analyse(problem: &Problem, branch: Branch) -> Result<Analysis> {
    analyse_all(std::slice::from_ref(problem), branch).swap_remove(0)
}

impl Problem {
    /// What [`solve`](Self::solve) gives, with the melt's properties, as `nnecvm solve` prints them.
    /// [`analyse`] takes another branch.
    ///
    /// ```
    /// let sodium = nnecvm::Problem::silicate().energies("na2o-melt");
    /// let melt = sodium.x("70mol%").temperature("1200C").build()?.analyse()?;
    /// assert_eq!(format!("{:.2?}", melt.density()), "Some(2.23)");
    /// # Ok::<(), nnecvm::Error>(())
    /// ```
    pub fn analyse(&self) -> Result<Analysis> {
        analyse(self, self.branch())
    }
}

//! What to fit, and at which level.

use super::data::Measurement;
use super::defaults::FitDefaults;
use super::table::Measured;
use crate::base::error::require;
use crate::problem::approximation::Level;
use crate::problem::setting::{Choices, Setting};
use crate::table::columns::Overrides;
use crate::table::read::Source;
use crate::{Approximation, Branch, Energies, Exact, Message, Model, Result, Symmetry};
use std::path::Path;

fn generic_start(model: &Model, modifier: &str, level: Level) -> Result<Energies> {
    let start = Energies::parse(model, FitDefaults::of(level)?.start, "the default start")?;
    Ok(at_level(&start.with_modifier(modifier)?, level))
}

/// A level that cannot be fitted is refused when the fit begins.
fn at_level(start: &Energies, level: Level) -> Energies {
    let mut start = start.parameters();
    let branch = FitDefaults::of(level).map_or(Branch::Global, |defaults| defaults.branch);
    start.calibration.set_level(level, branch);
    start.into()
}

/// What to fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The starting values, and the values of all that is not free. In kJ/mol, with a cell volume.
    /// The fit is at the level and on the branch that these energies choose.
    pub start: Energies,
    /// The free parameters; if empty, a set that suits the kinds of data.
    pub parameters: Vec<String>,
    /// Recorded in the fitted energies, as where the data came from.
    pub data_name: String,
    /// Of the states that are fitted: cubic, the default, or at the face level tetrahedral.
    pub symmetry: Symmetry,
    /// The x and the T in kelvin at which a miscibility gap is to close.
    pub critical_point: Option<[Exact; 2]>,
}

impl Options {
    /// A generic start for an alkali silicate with this metal, at the polyhedron level.
    pub fn new(model: &Model, modifier: &str) -> Result<Self> {
        require!(
            model.is_binary_silicate(),
            "a fit needs a binary silicate model, not `{}`",
            model.name()
        );
        Ok(Self {
            start: generic_start(model, modifier, Level::Polyhedron(None))?,
            parameters: Vec::new(),
            data_name: String::new(),
            symmetry: Symmetry::Cubic,
            critical_point: None,
        })
    }

    /// The same at another level. The generic start is replaced by that level's; any other is kept.
    pub fn with_approximation(self, approximation: Approximation) -> Result<Self> {
        if approximation == self.start.approximation() {
            return Ok(self);
        }
        let (model, modifier) = (self.start.model(), self.start.modifier());
        let is_generic = |level| {
            generic_start(model, modifier, level)
                .is_ok_and(|start| start.to_toml() == self.start.to_toml())
        };
        let level = Level::new(approximation, Symmetry::Cubic)?;
        let start = match FitDefaults::of(level) {
            Ok(_) if is_generic(self.start.calibration().level()) => {
                generic_start(model, modifier, level)?
            }
            _ => at_level(&self.start, level),
        };
        Ok(Self { start, ..self })
    }

    /// The same on another branch of the polyhedron level.
    pub fn with_branch(self, branch: Branch) -> Result<Self> {
        let mut start = self.start.parameters();
        let level = start.calibration.level();
        branch.check_at(level)?;
        require!(
            branch != Branch::Interior,
            "a fit follows the lowest melt; leave out the branch `interior`"
        );
        start.calibration.set_level(level, branch);
        Ok(Self { start: start.into(), ..self })
    }

    /// The start, with the level of this fit recorded.
    pub(super) fn base(&self) -> Result<Energies> {
        let level = Level::new(self.start.approximation(), self.symmetry)?;
        FitDefaults::of(level)?;
        let mut start = self.start.parameters();
        start.calibration.set_level(level, self.start.branch());
        Ok(start.into())
    }

    pub(crate) fn measured(&self, source: &Source, overrides: &Overrides) -> Result<Measured> {
        let choices = Choices { symmetry: Some(self.symmetry), ..Choices::default() };
        let setting = Setting::new(self.start.with_modifier(self.start.modifier())?, choices)?;
        Measured::read(source, overrides, &setting)
    }

    /// The measurements in a table's text that this level is fitted to, and a note on each column or
    /// line that was not used. Messages call the table `source`.
    pub fn parse_measurements(
        &self,
        text: &str,
        source: &str,
    ) -> Result<(Vec<Measurement>, Vec<Message>)> {
        let read = self.measured(&Source::from_text(text, source), &Overrides::default())?;
        Ok((read.measurements, read.warnings))
    }

    /// The same for a file, which may be a workbook.
    pub fn read_measurements(&self, path: &Path) -> Result<(Vec<Measurement>, Vec<Message>)> {
        let read = self.measured(&Source::read(path, None)?, &Overrides::default())?;
        Ok((read.measurements, read.warnings))
    }
}

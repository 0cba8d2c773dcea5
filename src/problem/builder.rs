//! A problem from plain values, in the words of the command's flags.

use super::setting::{Choices, Given, Setting};
use super::silicate::share::Share;
use crate::base::units;
use crate::{Approximation, Branch, Energies, Exact, Model, Problem, Result, Symmetry};
use std::path::PathBuf;

#[derive(Clone, Debug)]
enum EnergySource {
    Zero,
    Shipped(String),
    File(PathBuf),
    Text(String),
}

#[cfg(feature = "tables")]
impl EnergySource {
    /// What a table's column `energies` must agree with.
    fn name(&self) -> Option<String> {
        match self {
            Self::Zero | Self::Text(_) => None,
            Self::Shipped(name) => Some(name.clone()),
            Self::File(path) => Some(path.file_name()?.to_string_lossy().into()),
        }
    }
}

/// The parts of a [`Problem`]. [`Problem::silicate`] and [`Problem::of`] start one.
///
/// A quantity is a number or a string, and is read exactly as it prints: `0.6`, `"2/3"` or `"1200C"`.
/// Nothing is read until [`build`](Self::build), which returns the first error.
///
/// ```
/// use nnecvm::{Model, Problem};
///
/// let gas = Problem::of(&Model::built_in("hard-core")?).k(1e-6).build()?;
/// // A thin gas is ideal, so g is ln K.
/// assert!((gas.solve()?.g - f64::ln(1e-6)).abs() < 1e-5);
/// # Ok::<(), nnecvm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ProblemBuilder {
    model: Result<Model>,
    energies: EnergySource,
    x: Option<String>,
    fractions: Vec<(String, String)>,
    potentials: Vec<(String, String)>,
    k: Option<String>,
    temperature: Option<String>,
    pressure: Option<String>,
    choices: Choices,
}

impl Problem {
    /// Starts a problem of the paper's silicate model.
    pub fn silicate() -> ProblemBuilder {
        ProblemBuilder::new(Model::built_in("silicate"))
    }

    /// Starts a problem of any model.
    pub fn of(model: &Model) -> ProblemBuilder {
        ProblemBuilder::new(Ok(model.clone()))
    }
}

fn parsed(
    name: &str,
    text: &Option<String>,
    parse: impl Fn(&str) -> Result<Exact>,
) -> Result<Option<Exact>> {
    text.as_deref().map(parse).transpose().map_err(|error| error.at(name))
}

fn by_species(name: &str, texts: &[(String, String)]) -> Result<Vec<(String, Exact)>> {
    let entry = |(species, text): &(String, String)| Ok((species.clone(), text.parse()?));
    texts.iter().map(entry).collect::<Result<_>>().map_err(|error| error.at(name))
}

impl ProblemBuilder {
    fn new(model: Result<Model>) -> Self {
        Self {
            model,
            energies: EnergySource::Zero,
            x: None,
            fractions: Vec::new(),
            potentials: Vec::new(),
            k: None,
            temperature: None,
            pressure: None,
            choices: Choices::default(),
        }
    }

    /// Energies that come with the crate: `na2o-melt` or `k2o-melt`. By default all are zero.
    pub fn energies(self, name: &str) -> Self {
        Self { energies: EnergySource::Shipped(name.into()), ..self }
    }

    /// The energies in this file.
    pub fn energies_file(self, path: impl Into<PathBuf>) -> Self {
        Self { energies: EnergySource::File(path.into()), ..self }
    }

    /// The energies in this text of an energy file.
    pub fn energies_text(self, toml: &str) -> Self {
        Self { energies: EnergySource::Text(toml.into()), ..self }
    }

    /// The SiO2 mole fraction of a binary silicate, or a share such as `"75wt%"`.
    pub fn x(self, x: impl ToString) -> Self {
        Self { x: Some(x.to_string()), ..self }
    }

    /// The particles of one species for each central atom, Eq. (10).
    pub fn y(mut self, species: &str, fraction: impl ToString) -> Self {
        self.fractions.push((species.into(), fraction.to_string()));
        self
    }

    /// The chemical potential of one species in kT, in place of the composition and the pressure.
    /// The problem is then that of the state with the greatest K, at the level and on the branch.
    ///
    /// ```
    /// use nnecvm::{Branch, Model, Problem};
    ///
    /// let gas = Problem::of(&Model::built_in("hard-core")?).mu("X", 0).branch(Branch::Interior);
    /// let ln_z = gas.build()?.solve()?.problem().reduced_pressure().to_f64();
    /// assert!((ln_z - 0.360314659341596).abs() < 1e-12);
    /// # Ok::<(), nnecvm::Error>(())
    /// ```
    pub fn mu(mut self, species: &str, potential: impl ToString) -> Self {
        self.potentials.push((species.into(), potential.to_string()));
        self
    }

    /// The reduced pressure K, Eq. (109). Without it or a temperature, K is the paper's typical 1e-4.
    pub fn k(self, k: impl ToString) -> Self {
        Self { k: Some(k.to_string()), ..self }
    }

    /// In kelvin, unless it has a unit.
    pub fn temperature(self, temperature: impl ToString) -> Self {
        Self { temperature: Some(temperature.to_string()), ..self }
    }

    /// In pascal, unless it has a unit. Beside a temperature, the default is 1 atm.
    pub fn pressure(self, pressure: impl ToString) -> Self {
        Self { pressure: Some(pressure.to_string()), ..self }
    }

    /// The default is that of the energies, or else the paper's face approximation.
    pub fn approximation(mut self, approximation: Approximation) -> Self {
        self.choices.approximation = Some(approximation);
        self
    }

    /// The default is the paper's cubic symmetry.
    pub fn symmetry(mut self, symmetry: Symmetry) -> Self {
        self.choices.symmetry = Some(symmetry);
        self
    }

    /// The default is that of the energies, or else the global minimum.
    pub fn branch(mut self, branch: Branch) -> Self {
        self.choices.branch = Some(branch);
        self
    }

    /// What has been given so far, which a table's rows may complete.
    pub(crate) fn setting(&self) -> Result<Setting> {
        let model = &self.model.clone()?;
        let energies = match &self.energies {
            EnergySource::Zero => Energies::zero(model),
            EnergySource::Shipped(name) => Energies::shipped(model, name)?,
            EnergySource::File(path) => Energies::read(model, path)?,
            EnergySource::Text(text) => Energies::parse(model, text, "the energies")?,
        };
        let conditions = Given {
            x: parsed("x", &self.x, |text| {
                text.parse::<Share>()?.mole_fraction(energies.named_modifier())
            })?,
            fractions: by_species("y", &self.fractions)?,
            potentials: by_species("mu", &self.potentials)?,
            k: parsed("k", &self.k, str::parse)?,
            kelvin: parsed("temperature", &self.temperature, units::parse_temperature)?,
            pascal: parsed("pressure", &self.pressure, units::parse_pressure)?,
        };
        Ok(Setting {
            #[cfg(feature = "tables")]
            energies_name: self.energies.name(),
            conditions,
            ..Setting::new(energies, self.choices)?
        })
    }
}

//! The flags that choose a problem, and the ranges that they may hold.

use super::output::tell;

use crate::error::{bad_input, excerpt, require};
use crate::setting::Setting;
use crate::{
    Approximation, Branch, Energies, Exact, Model, Result, Symmetry, limits, record, units,
};
use std::path::Path;
use std::time::Duration;

#[derive(clap::Args)]
#[command(next_help_heading = "Problem")]
pub(super) struct ModelFlag {
    /// silicate, silicate-steric, hard-core, or a model file [default: silicate]
    #[arg(long, value_name = "NAME|FILE")]
    model: Option<String>,
    /// The symmetry that states must have [default: cubic]
    #[arg(long, value_enum)]
    pub symmetry: Option<Symmetry>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Problem")]
pub(super) struct ProblemFlags {
    #[command(flatten)]
    pub model: ModelFlag,
    /// na2o, na2o-polyhedron, k2o-polyhedron, or an energy file [default: all zero]
    #[arg(long, value_name = "NAME|FILE")]
    energies: Option<String>,
    /// SiO2 mole fraction from 0 to 1, as a decimal or a fraction such as 2/3
    #[arg(long, allow_hyphen_values = true)]
    x: Option<String>,
    /// Ligands per central atom, for any model: Si=3/8,Na=1/4. One that follows may be left out
    #[arg(long, value_delimiter = ',', value_name = "SPECIES=Y")]
    y: Vec<String>,
    /// Reduced pressure PV/kT, for energies in kT [default: 1e-4]
    #[arg(long, allow_hyphen_values = true)]
    k: Option<String>,
    /// In kelvin, or as in 1200C
    #[arg(long, allow_hyphen_values = true, value_name = "T")]
    temperature: Option<String>,
    /// In pascal, or as in 1GPa [default: 101325]
    #[arg(long, allow_hyphen_values = true, value_name = "P")]
    pressure: Option<String>,
    /// In m³, or as in 6A3; replaces the energy file's
    #[arg(long, allow_hyphen_values = true, value_name = "V")]
    cell_volume: Option<String>,
    /// The metal M, for densities: Li, Na, K, Rb or Cs; replaces the energy file's
    #[arg(long, value_name = "METAL")]
    modifier: Option<String>,
    /// Which minimum to report [default: the energies' own, or global]
    #[arg(long, value_enum)]
    pub branch: Option<Branch>,
    /// The level of the cluster variation method [default: the energies' own, or face]
    #[arg(long, value_enum)]
    pub approximation: Option<Approximation>,
}

pub(super) fn parse_duration(text: &str) -> Result<Duration> {
    let units = [("ms", 1e-3), ("s", 1.0), ("m", 60.0), ("h", 3600.0)];
    let (number, unit) = units
        .iter()
        .find_map(|(name, unit)| Some((text.strip_suffix(name)?, *unit)))
        .unwrap_or((text, 1.0));
    Duration::try_from_secs_f64(number.parse::<Exact>()?.to_f64() * unit)
        .map_err(|_| bad_input!("`{}` is no length of time", excerpt(text)))
}

/// A whole number, which may be written as in `1e4`.
pub(super) fn parse_whole<T: std::str::FromStr>(text: &str) -> Result<T> {
    let whole = text.parse::<Exact>()?.0.to_string().parse();
    whole
        .map_err(|_| bad_input!("`{}` is no whole number in the range of this flag", excerpt(text)))
}

/// A built-in name wins over a file of that name, which `./name` reaches.
fn named_or_read<T>(
    text: &str,
    named: Result<T>,
    read: impl FnOnce(&Path) -> Result<T>,
) -> Result<T> {
    let is_path = text.contains(['/', '\\', '.']) || Path::new(text).exists();
    if named.is_err() && is_path { read(Path::new(text)) } else { named }
}

pub(super) fn load_energies(model: &Model, text: &str) -> Result<Energies> {
    named_or_read(text, Energies::shipped(model, text), |path| Energies::read(model, path))
}

impl ModelFlag {
    fn name(&self) -> &str {
        self.model.as_deref().unwrap_or("silicate")
    }

    pub fn load(&self) -> Result<Model> {
        named_or_read(self.name(), Model::built_in(self.name()), Model::read)
    }

    pub fn path(&self) -> &Path {
        Path::new(self.name())
    }
}

#[derive(Clone, PartialEq)]
enum Variable {
    X,
    Fraction(String),
    K,
    Temperature,
    Pressure,
}

/// One value, a list `A;B;C`, or `START:END:COUNT`, with `:log` for equal ratios.
pub(super) struct Axis {
    variable: Variable,
    /// Every value of a list, or else the two ends.
    given: Vec<Exact>,
    pub count: usize,
    pub logarithmic: bool,
}

fn has_unit(text: &str) -> bool {
    text.trim().ends_with(char::is_alphabetic)
}

impl Axis {
    fn parse(variable: Variable, text: &str) -> Result<Self> {
        let value = |text: &str| match variable {
            Variable::Temperature => units::parse_temperature(text),
            Variable::Pressure => units::parse_pressure(text),
            _ => text.parse(),
        };
        if text.contains(';') {
            let given = text.split(';').map(value).collect::<Result<Vec<_>>>()?;
            let first = has_unit(text.split(';').next().unwrap_or_default());
            let are_alike = text.split(';').all(|item| has_unit(item) == first);
            require!(are_alike, "give a unit with every value of the list, or with none");
            return Ok(Self { variable, count: given.len(), given, logarithmic: false });
        }
        let (start, end, count, logarithmic) = match text.split(':').collect::<Vec<_>>()[..] {
            [single] => (single, single, "1", false),
            [start, end, count] => (start, end, count, false),
            [start, end, count, "log"] => (start, end, count, true),
            _ => {
                return Err(bad_input!(
                    "`{}` is neither a value nor START:END:COUNT",
                    excerpt(text)
                ));
            }
        };
        let (ends, count) = ([value(start)?, value(end)?], count.trim().parse::<usize>());
        let count = count.map_err(|_| {
            bad_input!(
                "the count in `{}` must be a whole number up to {}",
                excerpt(text),
                limits::SWEEP_POINTS
            )
        })?;
        require!(
            count > 1 || (count == 1 && ends[0] == ends[1]),
            "a range needs at least two points"
        );
        require!(
            has_unit(start) == has_unit(end) || ends[0].0 == 0,
            "give a unit at both ends of the range, or at neither"
        );
        require!(
            !logarithmic || ends.iter().all(|end| end.to_f64().is_normal() && end.0 > 0),
            "a logarithmic range needs positive ends"
        );
        Ok(Self { variable, given: ends.into(), count, logarithmic })
    }

    pub fn column(&self) -> String {
        match &self.variable {
            Variable::X => "x".into(),
            Variable::Fraction(species) => record::fraction_column(species),
            Variable::K => "k".into(),
            Variable::Temperature => "T_K".into(),
            Variable::Pressure => "P_Pa".into(),
        }
    }

    pub fn label(&self) -> String {
        match &self.variable {
            Variable::X => "x, SiO2 mole fraction".into(),
            Variable::Fraction(species) => format!("{species} per central atom"),
            Variable::K => "K = PV/kT".into(),
            Variable::Temperature => "T (K)".into(),
            Variable::Pressure => "P (Pa)".into(),
        }
    }

    pub fn value(&self, index: usize) -> Result<Exact> {
        let (start, end, last) = (&self.given[0], &self.given[1], self.count - 1);
        match index {
            _ if self.given.len() == self.count => Ok(self.given[index].clone()),
            0 => Ok(start.clone()),
            _ if index == last => Ok(end.clone()),
            _ if self.logarithmic => {
                let [start, end] = [start, end].map(|value| value.to_f64().log10());
                format!("{:.12e}", 10f64.powf(start + (end - start) * index as f64 / last as f64))
                    .parse()
            }
            _ => Ok(Exact((end.0.clone() - &start.0) * index / last + &start.0)),
        }
    }
}

/// Every combination of the axes' values. The first axis varies fastest.
pub(super) struct Grid {
    pub base: Setting,
    pub axes: Vec<Axis>,
    pub count: usize,
}

impl Grid {
    pub fn setting(&self, mut index: usize) -> Result<Setting> {
        let mut setting = self.base.clone();
        for axis in &self.axes {
            let value = axis.value(index % axis.count)?;
            index /= axis.count;
            match &axis.variable {
                Variable::X => setting.conditions.x = Some(value),
                Variable::Fraction(species) => {
                    setting.conditions.fractions.push((species.clone(), value))
                }
                Variable::K => setting.conditions.k = Some(value),
                Variable::Temperature => setting.conditions.kelvin = Some(value),
                Variable::Pressure => setting.conditions.pascal = Some(value),
            }
        }
        Ok(setting)
    }

    pub fn ranges(&self) -> Vec<&Axis> {
        self.axes.iter().filter(|axis| axis.count > 1).collect()
    }
}

impl ProblemFlags {
    /// The files that the flags may name.
    pub fn paths(&self) -> Vec<&Path> {
        self.energies.iter().map(Path::new).chain([self.model.path()]).collect()
    }

    /// Warns of each flag that was given, if the test says that it can have no effect.
    pub fn warn_unused(&self, is_unused: impl Fn(&str) -> bool, reason: &str) {
        let flags = [
            ("--model", self.model.model.is_some()),
            ("--symmetry", self.model.symmetry.is_some()),
            ("--energies", self.energies.is_some()),
            ("--x", self.x.is_some()),
            ("--y", !self.y.is_empty()),
            ("--k", self.k.is_some()),
            ("--temperature", self.temperature.is_some()),
            ("--pressure", self.pressure.is_some()),
            ("--cell-volume", self.cell_volume.is_some()),
            ("--modifier", self.modifier.is_some()),
            ("--branch", self.branch.is_some()),
            ("--approximation", self.approximation.is_some()),
        ];
        for (flag, _) in flags.into_iter().filter(|(flag, is_given)| *is_given && is_unused(flag)) {
            tell("warning", format!("{flag} has no effect: {reason}"));
        }
    }

    /// For the commands whose conditions come from the flags alone.
    pub fn warn_without_temperature(&self) {
        let is_physical = |flag: &str| ["--cell-volume", "--modifier"].contains(&flag);
        self.warn_unused(
            |flag| is_physical(flag) && self.temperature.is_none(),
            "no temperature is given",
        );
    }

    fn energies(&self) -> Result<Energies> {
        let model = self.model.load()?;
        let mut energies = self
            .energies
            .as_ref()
            .map_or(Ok(Energies::zero(&model)), |text| load_energies(&model, text))?;
        if let Some(text) = &self.cell_volume {
            energies = units::parse_volume(text)
                .and_then(|volume| energies.with_cell_volume(volume))
                .map_err(|e| e.at("--cell-volume"))?;
        }
        self.modifier.as_ref().map_or(Ok(energies.clone()), |symbol| energies.with_modifier(symbol))
    }

    pub fn grid(&self) -> Result<Grid> {
        let mut flags = vec![("--x", Variable::X, self.x.as_deref())];
        for entry in &self.y {
            let (species, value) = entry
                .split_once('=')
                .ok_or_else(|| bad_input!("--y: `{}` is not SPECIES=VALUE", excerpt(entry)))?;
            flags.push(("--y", Variable::Fraction(species.trim().into()), Some(value)));
        }
        flags.push(("--k", Variable::K, self.k.as_deref()));
        flags.push(("--temperature", Variable::Temperature, self.temperature.as_deref()));
        flags.push(("--pressure", Variable::Pressure, self.pressure.as_deref()));
        let axis = |(flag, variable, text): (&str, Variable, Option<&str>)| {
            Some(Axis::parse(variable, text?).map_err(|error| error.at(flag)))
        };
        let axes = flags.into_iter().filter_map(axis).collect::<Result<Vec<_>>>()?;
        let count = axes.iter().fold(1usize, |product, axis| product.saturating_mul(axis.count));
        limits::at_most(count, limits::SWEEP_POINTS, "points")?;
        let base =
            Setting::new(self.energies()?, self.approximation, self.model.symmetry, self.branch)?;
        Ok(Grid { base, axes, count })
    }

    pub fn single(&self) -> Result<Setting> {
        let grid = self.grid()?;
        require!(grid.count == 1, "this command takes single values; ranges are for `sweep`");
        grid.setting(0)
    }
}

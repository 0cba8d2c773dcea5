//! A heading, understood whole: a quantity, a sign or logarithm, a unit, and value or uncertainty.

use super::unit::{self, Dimension, Unit};
use crate::thermo::columns;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Subject {
    /// The share of SiO2.
    Silica,
    /// The share of M2O.
    MetalOxide,
    /// The centralized mole fraction of a species.
    Fraction(String),
    /// The chemical potential of a species.
    Potential(String),
    /// Its exponential.
    Activity(String),
    ReducedPressure,
    Temperature,
    Pressure,
    /// A part of the problem that is no number.
    Choice(Choice),
    /// A result, by its column in `sweep`.
    Output(String),
    /// A column that a command knows by a plain word, such as `source`.
    Label(&'static str),
    /// An uncertainty that does not say of what.
    Unnamed,
}

impl Subject {
    /// The species whose chemical potential it gives.
    pub fn potential_of(&self) -> Option<&str> {
        match self {
            Self::Potential(species) | Self::Activity(species) => Some(species),
            _ => None,
        }
    }
}

/// Each is also a flag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Choice {
    Approximation,
    Symmetry,
    Branch,
    Modifier,
    Model,
    Energies,
    CellVolume,
}

impl Choice {
    pub(super) const ALL: [Self; 7] = [
        Self::Approximation,
        Self::Symmetry,
        Self::Branch,
        Self::Modifier,
        Self::Model,
        Self::Energies,
        Self::CellVolume,
    ];

    pub fn key(self) -> &'static str {
        match self {
            Self::Approximation => "approximation",
            Self::Symmetry => "symmetry",
            Self::Branch => "branch",
            Self::Modifier => "modifier",
            Self::Model => "model",
            Self::Energies => "energies",
            Self::CellVolume => "cell_volume",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Logarithm {
    Decimal,
    Natural,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Uncertainty {
    /// How many standard deviations it spans.
    pub coverage: f64,
    /// Whether it is a part of the value.
    pub relative: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Heading {
    pub subject: Subject,
    pub dimension: Dimension,
    /// The oxide that it names, unless that is SiO2 or just M2O.
    pub oxide: Option<&'static str>,
    /// Whether the metal oxide is counted as MO0.5.
    pub counts_cations: bool,
    /// Whether it says only `x`, which the notes may then define.
    pub is_bare_x: bool,
    pub negated: bool,
    pub logarithm: Option<Logarithm>,
    /// The unit that is stated.
    pub unit: Option<&'static Unit>,
    /// The unit if none is stated; `None` where any guess could be wrong.
    pub implied_unit: Option<&'static Unit>,
    pub uncertainty: Option<Uncertainty>,
}

impl Heading {
    pub(super) fn new(subject: Subject, dimension: Dimension) -> Self {
        let implied_unit = Some(Unit::usual(dimension));
        Self {
            subject,
            dimension,
            oxide: None,
            counts_cations: false,
            is_bare_x: false,
            negated: false,
            logarithm: None,
            unit: None,
            implied_unit,
            uncertainty: None,
        }
    }

    /// The same in this unit; `None` if the unit does not suit it.
    pub(super) fn in_unit(&self, unit: &'static Unit) -> Option<Self> {
        let mut heading = Self { unit: Some(unit), ..self.clone() };
        let is_number = self.dimension.is_reduced() || self.dimension == Dimension::Share;
        let is_percent = [unit::PERCENT, unit::MOLE_PERCENT].contains(&unit);
        match (&mut heading.uncertainty, self.dimension) {
            (Some(uncertainty), _) if unit == unit::PERCENT => uncertainty.relative = true,
            (Some(uncertainty), _) if uncertainty.relative && unit.dimension != Dimension::None => {
                return None;
            }
            _ if unit.dimension == Dimension::None && is_number => heading.unit = self.unit,
            _ if self.subject == Subject::Unnamed => {}
            (_, Dimension::Share) if unit == unit::PERCENT => {
                heading.unit = Some(match self.known_unit() {
                    Some(unit) if unit.is_by_mass() => unit::MASS_PERCENT,
                    Some(unit) if unit.counts_cations() => unit::CATION_PERCENT,
                    Some(_) => unit::MOLE_PERCENT,
                    None => return None,
                });
            }
            (_, Dimension::None) if is_percent && self.can_be_percent() => {}
            _ if unit.dimension == self.dimension => {}
            _ => return None,
        }
        Some(heading)
    }

    fn can_be_percent(&self) -> bool {
        matches!(self.subject, Subject::Output(_) | Subject::Fraction(_))
            && self.logarithm.is_none()
    }

    /// The one that is stated, or else implied.
    pub fn known_unit(&self) -> Option<&'static Unit> {
        self.unit.or(self.implied_unit)
    }

    pub fn is_relative(&self) -> bool {
        self.uncertainty.is_some_and(|uncertainty| uncertainty.relative)
    }

    pub fn is_by_mass(&self) -> bool {
        self.known_unit().is_some_and(Unit::is_by_mass)
    }

    pub fn is_on_cation_basis(&self) -> bool {
        (self.counts_cations && !self.is_by_mass()) || self.unit.is_some_and(Unit::counts_cations)
    }

    pub fn is_activity(&self) -> bool {
        matches!(&self.subject, Subject::Output(key) if ["a_SiO2", "a_M2O"].contains(&key.as_str()))
    }

    pub fn is_condition(&self) -> bool {
        !self.is_text() && !matches!(self.subject, Subject::Output(_) | Subject::Unnamed)
    }

    pub fn is_text(&self) -> bool {
        matches!(self.subject, Subject::Label(_) | Subject::Choice(_))
    }

    /// The same where it follows from other conditions; `None` if no result of ours is in its terms.
    pub fn as_result(&self) -> Option<Self> {
        let key = match &self.subject {
            Subject::Output(key) => key.clone(),
            Subject::Silica if !self.is_by_mass() && !self.is_on_cation_basis() => "x".into(),
            Subject::Fraction(species) => columns::fraction_column(species),
            Subject::Potential(species) => columns::potential_column(species),
            Subject::Activity(species) => columns::activity_column(species),
            Subject::ReducedPressure => "k".into(),
            Subject::Pressure if self.logarithm.is_none() => "P_Pa".into(),
            _ => return None,
        };
        Some(Self { subject: Subject::Output(key), ..self.clone() })
    }

    /// The result that it holds, under our name for it.
    pub fn key(&self) -> Option<String> {
        match &self.subject {
            Subject::Output(key) if self.logarithm.is_some() => Some(format!("log10_{key}")),
            Subject::Output(key) => Some(key.clone()),
            _ => None,
        }
    }

    /// The same, if it holds the result just as we print it.
    pub fn own_key(&self) -> Option<String> {
        let is_plain = !self.negated
            && !self.counts_cations
            && self.uncertainty.is_none()
            && self.logarithm != Some(Logarithm::Natural);
        self.key().filter(|_| is_plain && self.unit.is_none_or(|unit| unit.size() == 1))
    }

    /// In words, for the user to confirm.
    pub fn meaning(&self) -> String {
        let name = match &self.subject {
            Subject::Silica => "SiO2".into(),
            Subject::MetalOxide => self.oxide.unwrap_or("M2O").into(),
            Subject::Fraction(species) => format!("{species} per central atom"),
            Subject::Potential(species) => format!("the chemical potential of {species}"),
            Subject::Activity(species) => format!("the activity of {species}"),
            Subject::Output(key) if key == "k" => {
                "the resulting K, which is ln Z for each site".into()
            }
            Subject::ReducedPressure => "the reduced pressure".into(),
            Subject::Temperature => "temperature".into(),
            Subject::Pressure => "pressure".into(),
            Subject::Output(key) => without_unit(key).into(),
            Subject::Choice(choice) => choice.key().into(),
            Subject::Label(word) => (*word).into(),
            Subject::Unnamed => "the value".into(),
        };
        let logarithm = match self.logarithm {
            Some(Logarithm::Decimal) => "log10 ",
            Some(Logarithm::Natural) => "ln ",
            None => "",
        };
        let role = match self.uncertainty {
            Some(Uncertainty { coverage, relative }) => {
                let span = if coverage == 1.0 { String::new() } else { format!("{coverage}σ ") };
                format!("{span}{}uncertainty of ", if relative { "relative " } else { "" })
            }
            None => if self.negated { "minus " } else { "" }.into(),
        };
        let unit = match (self.unit, self.implied_unit) {
            (Some(unit), _) => format!(" in {}", unit.name),
            (None, Some(unit)) if unit.name == "K" => " in K (no unit is given, so kelvin)".into(),
            (None, Some(unit)) if unit.dimension != Dimension::None && !self.is_relative() => {
                format!(" in {}", unit.name)
            }
            _ => String::new(),
        };
        let basis = if self.counts_cations { ", on the MO0.5 basis" } else { "" };
        format!("{role}{logarithm}{name}{unit}{basis}")
    }
}

/// Results with a unit: the column, the part of it that names the quantity, and other names.
#[rustfmt::skip]
pub(super) const MEASURED: [(&str, &str, Dimension, &str); 10] = [
    ("density_g_cm3", "density", Dimension::Density, "rho|dens|mass density|melt density|density rho|rho melt"),
    ("molar_volume_cm3_mol", "molar_volume", Dimension::MolarVolume, "molar vol|v m|v mol|v molar"),
    ("gibbs_mixing_kJ_mol", "gibbs_mixing", Dimension::MolarEnergy, ""),
    ("enthalpy_mixing_kJ_mol", "enthalpy_mixing", Dimension::MolarEnergy, ""),
    ("entropy_mixing_J_mol_K", "entropy_mixing", Dimension::MolarEntropy, ""),
    ("mu_SiO2_kJ_mol", "mu_SiO2", Dimension::MolarEnergy, ""),
    ("mu_M2O_kJ_mol", "mu_M2O", Dimension::MolarEnergy, ""),
    ("heat_capacity_J_mol_K", "heat_capacity", Dimension::MolarEntropy, "c p"),
    ("thermal_expansion_per_K", "thermal_expansion", Dimension::PerTemperature, "expansivity"),
    ("compressibility_per_Pa", "compressibility", Dimension::PerPressure, ""),
];

pub(super) fn without_unit(key: &str) -> &str {
    MEASURED.iter().find(|(known, ..)| *known == key).map_or(key, |(_, name, ..)| name)
}

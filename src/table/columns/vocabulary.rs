//! The names of all quantities, and the grammar that makes a [`Heading`] of them.

use super::heading::{Choice, Heading, Logarithm, MEASURED, Subject, Uncertainty, without_unit};
use super::spelling::{after, formula_pattern, normalized};
use super::unit::{self, Dimension, Unit};
use crate::Model;
use crate::model::Species;
use crate::thermo::columns;
use itertools::{Itertools, iproduct};

/// No heading that we know is longer.
const LONGEST_HEADING: usize = 120;
pub(super) const OTHER_OXIDES: [&str; 35] = [
    "Li2O", "Na2O", "K2O", "Rb2O", "Cs2O", "CaO", "MgO", "SrO", "BaO", "BeO", "ZnO", "PbO", "FeO",
    "FeOt", "MnO", "NiO", "CoO", "CuO", "Al2O3", "B2O3", "Fe2O3", "Cr2O3", "La2O3", "Y2O3",
    "Bi2O3", "TiO2", "ZrO2", "GeO2", "SnO2", "CO2", "P2O5", "V2O5", "Nb2O5", "SO3", "H2O",
];
/// Columns that are neither input nor output, and need no warning.
const REMARKS: &str = "source|note|notes|comment|comments|remark|remarks|warnings|caveats|\
    index|unnamed 0|id|label|sample";
/// Each of these is followed by a species, unless there is only one.
const POTENTIAL: &str = "mu|beta mu|chemical potential|ln activity|ln fugacity";
const ACTIVITY: &str = "activity|fugacity|z";
const PLAIN_DENSITY: &str = "density|rho|site density";
const SITE_DENSITY: &str =
    "site density|density of sites|density/site|number density|occupation|coverage";
/// The results that θ and K alone give.
pub(crate) const DECIC_COLUMNS: [&str; 5] =
    ["chi", "g0", "g0_slope", "diagonal_vacancy", "site_vacancy"];
/// The paper's symbols. A hat on them is dropped with the other marks, unless it is spelt out.
const SYMBOLS: [(&str, &str); 6] = [
    ("g", "g hat"),
    ("g0", "g 0|g hat 0|g 0 hat"),
    ("g0_slope", "g 0 '|g 0 ′|g ' 0|g ′ 0"),
    ("site_vacancy", "s 0|s hat 0|s 0 hat"),
    ("diagonal_vacancy", "d 0|d hat 0|d 0 hat"),
    // Between a digit and a letter, a minus has become a blank.
    ("occupancy", "1 s 0|1 - s 0|1 minus s 0|one minus s 0|1 s hat 0|1 s 0 hat"),
];
pub(super) const UNCERTAINTY_WORDS: &str = "sigma|uncertainty|uncertainties|uncert|unc|error|errors|err|std|st dev|std dev|std err|\
    standard deviation|standard error|standard uncertainty|esd|sem|sd|se|u|±";
/// These mark an uncertainty only in front of a quantity.
const UNCERTAINTY_PREFIXES: &str = "delta|d";
/// What may stand before an uncertainty, with its standard deviations and whether it is relative.
const QUALIFIERS: [(&str, f64, bool); 12] = [
    ("", 1.0, false),
    ("1", 1.0, false),
    ("2", 2.0, false),
    ("3", 3.0, false),
    ("abs", 1.0, false),
    ("absolute", 1.0, false),
    ("r", 1.0, true),
    ("rel", 1.0, true),
    ("relative", 1.0, true),
    ("fractional", 1.0, true),
    ("%", 1.0, true),
    ("percent", 1.0, true),
];
const LOGARITHMS: [(&str, Logarithm); 5] = [
    ("log 10", Logarithm::Decimal),
    ("lg", Logarithm::Decimal),
    ("log", Logarithm::Decimal),
    ("ln", Logarithm::Natural),
    ("log e", Logarithm::Natural),
];
const MIXING: [(&str, &str); 3] = [
    ("gibbs_mixing_kJ_mol", "g|gibbs|gibbs energy|gibbs free energy|free energy"),
    ("enthalpy_mixing_kJ_mol", "h|enthalpy|heat"),
    ("entropy_mixing_J_mol_K", "s|entropy"),
];

fn output(key: &str) -> Heading {
    let dimension = match MEASURED.iter().find(|(known, ..)| *known == key) {
        Some((_, _, dimension, _)) => *dimension,
        None if ["g", "energy", "g0"].contains(&key) => Dimension::ThermalEnergy,
        None if key == "entropy" => Dimension::ThermalEntropy,
        None => Dimension::None,
    };
    let heading = Heading::new(Subject::Output(key.into()), dimension);
    // Joules and kilojoules are equally common.
    let is_open = [Dimension::MolarEnergy, Dimension::MolarEntropy].contains(&dimension);
    Heading { implied_unit: heading.implied_unit.filter(|_| !is_open), ..heading }
}

/// A reading of the start of a heading, and the rest.
type Partial<'a> = (Heading, &'a str);

/// `check`, `evaluate` and `fit` all read their headings by this.
pub(crate) struct Vocabulary {
    /// Names that the model gives, which may hold any character.
    literal: Vec<(String, Heading)>,
    patterns: Vec<(String, Heading)>,
}

impl Vocabulary {
    /// `labels` are a command's own columns: each name, with its spellings between bars.
    pub fn new(model: Option<&Model>, labels: &[(&'static str, &str)]) -> Self {
        let mut words = Self { literal: Vec::new(), patterns: Vec::new() };
        for (name, spellings) in labels {
            words.add(spellings, &Heading::new(Subject::Label(name), Dimension::None));
        }
        for (spellings, subject, dimension) in [
            ("t|temp|temperature", Subject::Temperature, Dimension::Temperature),
            ("p|pres|press|pressure", Subject::Pressure, Dimension::Pressure),
            ("k|reduced pressure", Subject::ReducedPressure, Dimension::None),
        ] {
            words.add(spellings, &Heading::new(subject, dimension));
        }
        for choice in Choice::ALL {
            let heading = Heading::new(Subject::Choice(choice), Dimension::None);
            words.add(&normalized(choice.key()), &heading);
        }
        let silica = Heading::new(Subject::Silica, Dimension::Share);
        words.add("x", &Heading { is_bare_x: true, ..silica });
        model.inspect(|model| words.add_model(model));
        words.add_results();
        for formula in ["SiO2", "silica", "M2O"].into_iter().chain(OTHER_OXIDES) {
            words.add_oxide(formula);
        }
        for remark in REMARKS.split('|') {
            words.add(remark, &Heading::new(Subject::Label(remark), Dimension::None));
        }
        words
    }

    fn add(&mut self, spellings: &str, heading: &Heading) {
        let patterns = spellings.split('|').filter(|pattern| !pattern.is_empty());
        self.patterns.extend(patterns.map(|pattern| (pattern.into(), heading.clone())));
    }

    fn add_model(&mut self, model: &Model) {
        let fractions = model.species()[1..].iter().map(|species| {
            let heading = Heading::new(Subject::Fraction(species.name.clone()), Dimension::None);
            (columns::fraction_column(&species.name), heading)
        });
        let classes =
            model.site_classes()[1..].iter().map(|class| (class.name.clone(), output(&class.name)));
        for (name, heading) in fractions.chain(classes) {
            self.patterns.push((normalized(&name), heading.clone()));
            self.literal.push((name, heading));
        }
        self.add_lattice_gas(model);
    }

    /// The words of general solvers and of simulations.
    fn add_lattice_gas(&mut self, model: &Model) {
        let pressure = Heading::new(Subject::ReducedPressure, Dimension::None);
        for (log, sum, sites) in
            iproduct!(["ln", "log"], ["z", "xi", "ξ"], ["", "/site", "/n", "/v"])
        {
            self.add(&format!("{log} {sum}{sites}"), &pressure);
        }
        self.add("beta p|beta pressure|p/kt|pv/kt", &pressure);
        self.add(SITE_DENSITY, &output("occupancy"));
        // A melt's density is in g/cm³.
        if !model.is_binary_silicate() {
            self.add(PLAIN_DENSITY, &output("occupancy"));
        }
        for Species { name, .. } in model.species() {
            let is_alone = model.species().len() == 1;
            let potential =
                Heading::new(Subject::Potential(name.clone()), Dimension::ThermalEnergy);
            let activity = Heading::new(Subject::Activity(name.clone()), Dimension::None);
            for ending in [normalized(name)].into_iter().chain(is_alone.then(String::new)) {
                let spelt =
                    |words: &str| words.split('|').map(|word| format!("{word} {ending}")).join("|");
                self.add(&spelt(POTENTIAL), &potential);
                self.add(&spelt(ACTIVITY), &activity);
                self.add(&spelt(PLAIN_DENSITY), &output(&columns::site_density_column(name)));
            }
            self.literal.push((columns::potential_column(name), potential));
            self.literal.push((columns::activity_column(name), activity));
        }
    }

    fn add_results(&mut self) {
        for key in columns::general_columns().into_iter().chain(DECIC_COLUMNS.map(String::from)) {
            if !key.starts_with("log10_") {
                self.add(&normalized(without_unit(&key)), &output(&key));
            }
        }
        for (key, _, _, spellings) in MEASURED {
            self.add(spellings, &output(key));
        }
        for (key, spellings) in SYMBOLS {
            self.add(spellings, &output(key));
        }
        // These letters mean too much to be taken without a unit.
        self.add("d", &Heading { implied_unit: None, ..output("density_g_cm3") });
        self.add("v|volume", &Heading { implied_unit: None, ..output("molar_volume_cm3_mol") });
        for (key, symbols) in MIXING {
            let forms = ["_ mix", "_ mixing", "_ of mixing", "mix _", "mixing _"];
            for (symbol, form, sign) in iproduct!(symbols.split('|'), forms, ["", "delta ", "d "]) {
                let spelling = sign.to_owned() + &form.replace('_', symbol);
                self.add(&spelling, &output(key));
                if key.starts_with("gibbs") {
                    self.add(&format!("{spelling}/rt"), &output("gibbs_mixing_RT"));
                }
            }
        }
    }

    fn add_oxide(&mut self, formula: &'static str) {
        let is_silica = ["SiO2", "silica"].contains(&formula);
        let (subject, kind) =
            if is_silica { (Subject::Silica, "SiO2") } else { (Subject::MetalOxide, "M2O") };
        let oxide = (!is_silica && formula != kind).then_some(formula);
        let of_oxide = |key: String| Heading { oxide, ..output(&key) };
        let whole = formula_pattern(formula);
        self.add(&format!("mu {whole}"), &of_oxide(format!("mu_{kind}_kJ_mol")));
        let halves = formula.strip_suffix("2O").into_iter().flat_map(|metal| {
            ["0 5", "1/2", "½"].map(|half| (format!("{} o {half}", formula_pattern(metal)), true))
        });
        for (name, counts_cations) in halves.chain([(whole, false)]) {
            let plain = Heading::new(subject.clone(), Dimension::Share);
            let share =
                |implied_unit| Heading { oxide, implied_unit, counts_cations, ..plain.clone() };
            self.add(&format!("x {name}|n {name}"), &share(Some(unit::MOLE_FRACTION)));
            self.add(&format!("w {name}"), &share(Some(unit::MASS_FRACTION)));
            self.add(&format!("{name}|{name} content"), &share(None));
            let activity =
                format!("a {name}|act {name}|activity {name}|activity of {name}|{name} activity");
            self.add(&activity, &Heading { counts_cations, ..of_oxide(format!("a_{kind}")) });
        }
    }

    fn quantities<'a>(&self, text: &'a str) -> Vec<Partial<'a>> {
        let found = |(pattern, heading): &(String, Heading)| {
            after(text, pattern).map(|rest| (heading.clone(), rest))
        };
        self.patterns.iter().filter_map(found).collect()
    }

    /// A quantity with its sign and logarithm, or an oxide after its unit.
    fn values<'a>(&self, text: &'a str) -> Vec<Partial<'a>> {
        let unsigned = after(text, "-").or(after(text, "minus")).or(after(text, "neg"));
        let (negated, text) = (unsigned.is_some(), unsigned.unwrap_or(text));
        let mut found = self.quantities(text);
        found.retain(|(heading, _)| !negated || matches!(heading.subject, Subject::Output(_)));
        for (word, base) in LOGARITHMS {
            for (heading, rest) in
                after(text, word).into_iter().flat_map(|rest| self.quantities(rest))
            {
                let is_pressure =
                    matches!(heading.subject, Subject::ReducedPressure | Subject::Pressure);
                if is_pressure || heading.is_activity() {
                    found.push((Heading { logarithm: Some(base), ..heading }, rest));
                }
            }
        }
        let shares = Unit::leading(text).filter(|(unit, _)| unit.dimension == Dimension::Share);
        for (unit, rest) in shares.filter(|_| !negated) {
            let oxides = self.quantities(after(rest, "of").unwrap_or(rest)).into_iter();
            found.extend(oxides.filter_map(|(heading, rest)| Some((heading.in_unit(unit)?, rest))));
        }
        found.into_iter().map(|(heading, rest)| (Heading { negated, ..heading }, rest)).collect()
    }

    /// Every reading of the start of a normalized heading, plain values first.
    fn readings<'a>(&self, text: &'a str) -> Vec<Partial<'a>> {
        // `set` is not the standard error of T.
        let is_apart = |rest: &str| rest.starts_with(' ') || text.len() > 3;
        let values = with_units(self.values(text));
        let mut found = values.clone();
        let marked = |heading: &Heading, text: &'a str| {
            let marks = uncertainty_words(text, UNCERTAINTY_WORDS).into_iter();
            with_units(marks.filter_map(|(mark, rest)| Some((mark.on(heading)?, rest))))
        };
        for (heading, rest) in values {
            // `density ± sigma` heads cells that hold both.
            if let Some(rest) = after(rest, "±") {
                let marks = uncertainty_words(rest, UNCERTAINTY_WORDS).into_iter();
                found.extend(with_units(marks.map(|(_, rest)| (heading.clone(), rest))));
            }
            if is_apart(rest) {
                found.extend(marked(&heading, rest));
            }
        }
        found.extend(marked(&Heading::new(Subject::Unnamed, Dimension::None), text));
        let prefixes = [UNCERTAINTY_WORDS, UNCERTAINTY_PREFIXES];
        let marks = prefixes.into_iter().flat_map(|words| uncertainty_words(text, words));
        for (mark, rest) in marks.filter(|(_, rest)| is_apart(rest)) {
            let linked = ["of ", "in ", "on "].map(|word| rest.trim_start().strip_prefix(word));
            let values = self.values(linked.into_iter().flatten().next().unwrap_or(rest));
            let marked = values.iter().filter_map(|(value, rest)| Some((mark.on(value)?, *rest)));
            found.extend(with_units(marked));
        }
        found
    }

    /// The meaning of a heading, if every character of it has one.
    pub fn parse(&self, text: &str) -> Option<Heading> {
        // In CSV, an apostrophe guards a name that a spreadsheet would run.
        let is_named = |(name, _): &&(String, Heading)| {
            name == text || Some(name.as_str()) == text.strip_prefix('\'')
        };
        if let Some((_, heading)) = self.literal.iter().find(is_named) {
            return Some(heading.clone());
        }
        let text = (text.len() <= LONGEST_HEADING).then(|| normalized(text))?;
        let whole = self.readings(&text).into_iter().find(|(_, rest)| rest.is_empty());
        whole.map(|(heading, _)| heading).filter(|_| !text.is_empty())
    }
}

/// Each reading as it is, and with each unit that follows it.
fn with_units<'a>(partials: impl IntoIterator<Item = Partial<'a>>) -> Vec<Partial<'a>> {
    let mut found = Vec::from_iter(partials);
    for (heading, rest) in found.clone().iter().filter(|(heading, _)| heading.unit.is_none()) {
        let units = Unit::leading(rest);
        found.extend(units.filter_map(|(unit, rest)| Some((heading.in_unit(unit)?, rest))));
    }
    found
}

/// The words that make a column an uncertainty.
#[derive(Clone, Copy)]
struct Mark {
    uncertainty: Uncertainty,
    in_percent: bool,
}

impl Mark {
    fn on(self, heading: &Heading) -> Option<Heading> {
        let marked = Heading { uncertainty: Some(self.uncertainty), ..heading.clone() };
        match heading {
            _ if heading.is_text() => None,
            _ if self.in_percent => marked.in_unit(unit::PERCENT),
            _ if self.uncertainty.relative => Some(Heading { unit: None, ..marked }),
            _ => Some(marked),
        }
    }
}

/// Each way in which the text starts as `sigma`, `2 sd`, `rel. error` or `% error` does.
fn uncertainty_words<'a>(text: &'a str, words: &str) -> Vec<(Mark, &'a str)> {
    let signed = after(text, "±").filter(|rest| rest.trim_start().starts_with(char::is_numeric));
    let mut found = Vec::new();
    for (qualifier, coverage, relative) in QUALIFIERS {
        let Some(rest) = after(signed.unwrap_or(text), qualifier) else { continue };
        let in_percent = ["%", "percent"].contains(&qualifier);
        let mark = Mark { uncertainty: Uncertainty { coverage, relative }, in_percent };
        found.extend(words.split('|').filter_map(|word| Some((mark, after(rest, word)?))));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_is_understood_whole() {
        let vocabulary = Vocabulary::new(None, &[]);
        for (spellings, meaning) in [
            (
                "T (℃)|T/°C|temp_C|T..C.|Temperature in degrees Celsius|t [deg C]",
                "temperature in °C",
            ),
            ("T_K|TK|T, K|temperature-K", "temperature in K"),
            ("Press (GPa)|P/GPa|pressure [GPa]", "pressure in GPa"),
            ("log10(P/bar)", "log10 pressure in bar"),
            ("x|xSiO2|X(SiO₂)|mole fraction of SiO2|x [-]", "SiO2 in mole fraction"),
            ("SiO2 (mol%)|mol.% SiO2|x_SiO2 (%)|SiO2_molpct", "SiO2 in mol%"),
            ("Na2O (wt.%)|wt% Na₂O|w_Na2O (%)", "Na2O in wt%"),
            ("ρ|density_g_cm3|ρ / g cm⁻³|Density (g·cm^-3)|d (g/cc)", "density in g/cm³"),
            ("V_m (cm3/mol)|molar volume", "molar_volume in cm³/mol"),
            ("-log10 a(Na2O)|(-lg a_Na2O)|neg_log_a_Na2O", "minus log10 a_M2O"),
            ("ln a(SiO2)", "ln a_SiO2"),
            ("ΔH_mix (J/mol)|enthalpy of mixing / J mol-1", "enthalpy_mixing in J/mol"),
            ("ΔG_mix/RT|gibbs_mixing_RT", "gibbs_mixing_RT"),
            (
                "Δρ (g/cm³)|sigma_density|density_g_cm3_error|u(rho)|drho",
                "uncertainty of density in g/cm³",
            ),
            ("density error (%)|% error in density", "relative uncertainty of density in %"),
            ("ĝ|g\u{302}|g_hat|$\\widehat{\\mathbf{g}}$", "g in kT"),
            ("ĝ₀|g0|\\hat{g}_0", "g0 in kT"),
            ("S₀|Ŝ₀|S0|S_0", "site_vacancy"),
            ("D₀|D\u{302}₀|D_0", "diagonal_vacancy"),
            ("1 - S₀|1-S0|1-Ŝ₀|(1 - S_0)", "occupancy"),
            ("2σ|±2 sd", "2σ uncertainty of the value"),
            ("density ± sd (kg/m3)", "density in kg/m³"),
        ] {
            for text in spellings.split('|') {
                let found = vocabulary.parse(text).map(|heading| heading.meaning());
                assert_eq!(found.as_deref(), Some(meaning), "{text}");
            }
        }
        for text in [
            "1/T",
            "1000/T",
            "T^-1",
            "-T",
            "1-x",
            "x²",
            "g'",
            "g*",
            "|g|",
            "set",
            "ρ/ρ0",
            "T (GPa)",
            "ln g",
            "SiO2 (%)",
            "H_mix (-kJ/mol)",
            "density×10",
            "P (mPa)",
            "1+S0",
        ] {
            assert_eq!(vocabulary.parse(text), None, "{text}");
        }
    }
}

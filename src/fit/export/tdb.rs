//! The text of a thermodynamic database, in the format of Thermo-Calc that pycalphad also reads.

use super::associates::{Errors, Liquid, SILICA_RICH, UNIT_KELVIN};
use super::solids::Solids;
use crate::base::units::GAS_CONSTANT;
use crate::problem::setting::Setting;
use crate::problem::silicate::oxides::atomic_masses;
use crate::{Exact, VERSION};
use nalgebra::Vector3;

/// Some readers cut a line that is longer.
const WIDTH: usize = 76;
/// The range that every function is declared for. The header gives the range in which they hold.
const KELVINS: [&str; 2] = ["298.15", "6000"];
/// The key of the reference that each parameter cites.
const REFERENCE: &str = "NNECVM";

/// The stable phase of each element, its H(298) − H(0) in J/mol and its S(298) in J/(mol K), as
/// CALPHAD databases commonly have them. So a repetition beside such a database changes nothing.
const ELEMENTS: [(&str, &str); 7] = [
    ("O", "1/2_MOLE_O2(G) 4341 102.52"),
    ("SI", "DIAMOND_A4 3217.5 18.82"),
    ("LI", "BCC_A2 4623.3 29.095"),
    ("NA", "BCC_A2 6447.5 51.447"),
    ("K", "BCC_A2 7083.5 64.672"),
    ("RB", "BCC_A2 7489.4 76.776"),
    ("CS", "BCC_A2 7715.3 85.149"),
];

pub(super) struct Header<'a> {
    /// The name or the path of the energies.
    pub source: &'a str,
    pub setting: &'a Setting,
    pub ranges: &'a [[Exact; 2]; 2],
    pub errors: Errors,
    pub points: usize,
    pub warnings: Vec<String>,
}

/// Words in lines of at most [`WIDTH`], each of which starts with a prefix. A longer word is cut.
fn wrapped(text: &str, [first, later]: [&str; 2]) -> String {
    let mut lines = vec![first.to_owned()];
    let pieces = text.split(' ').flat_map(|word| word.as_bytes().chunks(WIDTH - 4));
    for word in pieces.map(String::from_utf8_lossy) {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH => *line += &format!(" {word}"),
            _ => lines.push(format!("{later} {word}")),
        }
    }
    lines.join("\n").trim_start().to_owned() + "\n"
}

/// Whatever could end a comment or a command is spelled out.
fn comment(text: &str) -> String {
    let is_plain = |c: char| (c.is_ascii_graphic() || c == ' ') && c != '!';
    let spelled =
        |c: char| if is_plain(c) { c.to_string() } else { c.escape_unicode().to_string() };
    wrapped(&text.chars().map(spelled).collect::<String>(), ["$", "$"])
}

fn command(text: &str) -> String {
    wrapped(&format!("{text} !"), ["", " "])
}

fn function(expression: &str) -> String {
    format!("{} {expression}; {} N", KELVINS[0], KELVINS[1])
}

impl Header<'_> {
    fn text(&self, metal: &str, solids: &Solids) -> String {
        let Self { source, setting, ranges: [[low, high], [cold, hot]], points, warnings, .. } =
            self;
        let Errors { gibbs, enthalpy, activity, silica } = self.errors;
        let [pure_silica, pure_oxide] = &solids.liquids;
        let origin = match solids.declares("FUNCTION", pure_silica) {
            true => "They are the database's own.",
            false => {
                "They are 0, so G is that of mixing, and solids must be given relative to them."
            }
        };
        let [low, high, cold, hot, pascal] =
            [low, high, cold, hot, &setting.conditions.pressure()].map(Exact::to_f64);
        let provenance = setting.energies.calibration().provenance.iter();
        let paragraphs = [
            format!(
                "Liquid SiO2-{metal}2O, written by nnecvm {VERSION} from the energies {source}, \
                 at the {} level.",
                setting.level.name()
            ),
            "It is a solution of associates, fitted to that model's G(x, T). The associates are \
             terms of the fit, and their fractions say nothing about the melt's structure. It has no volume."
                .into(),
            format!("Range: x(SiO2) from {low} to {high}, T from {cold} to {hot} K, P = {pascal} Pa. Do not use it outside."),
            format!("Largest error against the model, over {points} points: {gibbs:.3} kJ per mole of oxide in G, and {activity:.3} in log10 of an activity; {silica:.4} in that of SiO2 from x = {SILICA_RICH} up."),
            match enthalpy.is_nan() {
                true => "The energies were fitted to no calorimetry. Take no enthalpy, entropy or heat capacity from this liquid.".into(),
                false => format!("Its largest error in H is {enthalpy:.3} kJ per mole of oxide."),
            },
            format!("{pure_silica} and {pure_oxide} are the pure liquid oxides, in J/mol. {origin}"),
        ];
        let lines = provenance.map(|(key, value)| {
            comment(&format!("{key}: {}", value.replace(", ", ",").replace(',', ", ")))
        });
        let in_ascii = |text: &str| text.replace("Qⁿ", "Qn").replace('θ', "theta");
        let warnings = warnings.iter().map(|text| format!("WARNING: {}.", in_ascii(text)));
        let paragraphs = paragraphs.into_iter().chain(warnings);
        paragraphs.map(|text| comment(&text) + "$\n").chain(lines).collect()
    }
}

/// In J/mol, from coefficients of the samples' basis.
fn of_temperature(coefficients: Vector3<f64>) -> String {
    let terms = coefficients * GAS_CONSTANT;
    let [constant, linear] = [terms[0] * UNIT_KELVIN, terms[1] - terms[2] * UNIT_KELVIN.ln()];
    format!("{constant:+.4} {linear:+.7}*T {:+.8}*T*LN(T)", terms[2])
}

/// A constituent of the liquid.
struct Species {
    name: String,
    formula: String,
    gibbs: String,
    metals: u32,
}

/// SiO2 comes first.
fn species(liquid: &Liquid, metal: &str, [silica, oxide]: &[String; 2]) -> Vec<Species> {
    let pure = |name: String, formula: String, function: &String, metals| Species {
        name,
        formula,
        gibbs: format!("{function}#"),
        metals,
    };
    let mut all = vec![
        pure("SIO2".into(), "SI1O2".into(), silica, 0),
        pure(format!("{metal}2O"), format!("{metal}2O1"), oxide, 2),
    ];
    for associate in &liquid.associates {
        let ([silicon, metals], oxides) = (associate.cations, associate.oxides());
        let formula =
            format!("{metal}{metals}SI{silicon}O{}", f64::from(4 * silicon + metals) / 2.0);
        let formation = of_temperature(associate.coefficients);
        let gibbs = format!("{}*{silica}# +{}*{oxide}# {formation}", oxides[0], oxides[1]);
        // A name may hold no point.
        all.push(Species { name: formula.replace('.', "_"), formula, gibbs, metals });
    }
    all
}

/// Each is a keyword, a name, and the rest of its command.
fn declarations(
    symbol: &str,
    species: &[Species],
    liquid: &Liquid,
    solids: &Solids,
) -> Vec<(&'static str, String, String)> {
    let (mut all, masses) = (Vec::new(), atomic_masses(symbol));
    for (element, mass) in ["O", "SI", &symbol.to_uppercase()].into_iter().zip(masses) {
        let listed = ELEMENTS.iter().find(|(name, _)| *name == element);
        let (phase, state) =
            listed.and_then(|(_, data)| data.split_once(' ')).expect("every metal is listed");
        all.push(("ELEMENT", element.into(), format!("{phase} {mass} {state}")));
    }
    all.extend(
        species.iter().map(|species| ("SPECIES", species.name.clone(), species.formula.clone())),
    );
    all.extend(solids.liquids.iter().map(|name| ("FUNCTION", name.clone(), function("0"))));
    for (order, interaction) in liquid.interactions.iter().enumerate() {
        // Every other name comes before SIO2, so the difference of the fractions is turned round.
        let sign = if order % 2 == 0 { 1.0 } else { -1.0 };
        let expression = of_temperature(interaction * sign);
        all.push(("FUNCTION", format!("LSIO2_{order}"), function(&expression)));
    }
    all.push(("TYPE_DEFINITION", "%".into(), "SEQ *".into()));
    all
}

fn phase(species: &[Species], orders: usize) -> Vec<String> {
    let constituents =
        Vec::from_iter(species.iter().map(|species| species.name.as_str())).join(", ");
    let mut commands =
        vec!["PHASE LIQUID % 1 1".into(), format!("CONSTITUENT LIQUID :{constituents}:")];
    for Species { name, gibbs, metals, .. } in species {
        commands.push(format!("PARAMETER G(LIQUID,{name};0) {} {REFERENCE}", function(gibbs)));
        for order in (0..orders).filter(|_| *metals > 0) {
            let interaction = function(&format!("{metals}*LSIO2_{order}#"));
            commands
                .push(format!("PARAMETER G(LIQUID,{name},SIO2;{order}) {interaction} {REFERENCE}"));
        }
    }
    commands
}

/// A database has one list of references, to which others are added.
fn references(solids: &Solids) -> String {
    let opening = match solids.has_references() {
        true => "ADD_REFERENCES",
        false => "LIST_OF_REFERENCES\nNUMBER SOURCE",
    };
    format!("{opening}\n  {REFERENCE} 'Associates fitted to the melt of nnecvm {VERSION}'\n!\n")
}

/// The solids as they stand, and then the liquid, with no declaration that they have already.
pub(super) fn text(liquid: &Liquid, header: &Header, solids: &Solids) -> String {
    let symbol = header.setting.energies.modifier();
    let species = species(liquid, &symbol.to_uppercase(), &solids.liquids);
    let mut declared = declarations(symbol, &species, liquid, solids);
    declared.retain(|(keyword, name, _)| !solids.declares(keyword, name));
    let declared = declared.iter().map(|(keyword, name, rest)| format!("{keyword} {name} {rest}"));
    let groups = [declared.collect(), phase(&species, liquid.interactions.len())];
    let groups = groups.map(|group| group.iter().map(|line| command(line)).collect::<String>());
    let separator = if solids.text.is_empty() { "" } else { "\n" };
    let parts = [header.text(symbol, solids), groups.join("\n"), references(solids)];
    format!("{}{separator}{}", solids.text, parts.join("\n"))
}

//! The text of a thermodynamic database, in the format of Thermo-Calc that pycalphad also reads.

use super::associates::{Associate, Errors, GAS_CONSTANT, Liquid, UNIT_KELVIN};
use crate::Exact;
use crate::problem::setting::Setting;
use crate::problem::silicate::oxides::atomic_masses;

/// Some readers cut a line that is longer.
const WIDTH: usize = 76;
/// The range that every function is declared for. The header gives the range in which they hold.
const KELVINS: [&str; 2] = ["298.15", "6000"];

pub(super) struct Header<'a> {
    /// The name or the path of the energies.
    pub source: &'a str,
    pub setting: &'a Setting,
    pub ranges: &'a [[Exact; 2]; 2],
    pub errors: Errors,
    pub points: usize,
    pub warnings: Vec<&'a str>,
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
    fn text(&self, metal: &str) -> String {
        let Self {
            source,
            setting,
            ranges: [[low, high], [cold, hot]],
            errors: Errors { gibbs, enthalpy, activity },
            points,
            warnings,
        } = self;
        let (oxide, version) = (metal.to_uppercase(), env!("CARGO_PKG_VERSION"));
        let [low, high, cold, hot, pascal] =
            [low, high, cold, hot, &setting.conditions.pressure()].map(Exact::to_f64);
        let provenance = setting.energies.0.calibration.provenance.iter();
        let paragraphs = [
            format!(
                "Liquid SiO2-{metal}2O, written by nnecvm {version} from the energies {source}, at the {} level.",
                setting.level.name()
            ),
            "It is an ideal solution of associates, fitted to that model's G(x, T). The associates are \
             terms of the fit, and their fractions say nothing about the melt's structure."
                .into(),
            format!("Range: x(SiO2) from {low} to {high}, T from {cold} to {hot} K, P = {pascal} Pa. Do not use it outside."),
            format!("Largest error against the model, over {points} points: {gibbs:.3} kJ per mole of oxide in G, {enthalpy:.3} in H, and {activity:.3} in log10 of an activity."),
            format!("GSIO2L and G{oxide}2OL are the pure liquid oxides, in J/mol. They are 0, so G is that of mixing. To add solids, set them to your own database's functions."),
        ];
        let lines = provenance.map(|(key, value)| {
            comment(&format!("{key}: {}", value.replace(", ", ",").replace(',', ", ")))
        });
        let warnings = warnings
            .iter()
            .map(|text| format!("WARNING: {}.", text.replace("Qⁿ", "Qn").replace('θ', "theta")));
        paragraphs
            .into_iter()
            .chain(warnings)
            .map(|text| comment(&text) + "$\n")
            .chain(lines)
            .collect()
    }
}

/// Its name, which may hold no point, and its formula.
fn names(Associate { cations: [silicon, metals], .. }: &Associate, metal: &str) -> [String; 2] {
    let formula = format!("{metal}{metals}SI{silicon}O{}", f64::from(4 * silicon + metals) / 2.0);
    [formula.replace('.', "_"), formula]
}

fn gibbs(associate: &Associate, metal: &str) -> String {
    let (oxides, terms) = (associate.oxides(), associate.coefficients * *GAS_CONSTANT);
    let [constant, linear] = [terms[0] * UNIT_KELVIN, terms[1] - terms[2] * UNIT_KELVIN.ln()];
    format!(
        "{}*GSIO2L# +{}*G{metal}2OL# {constant:+.4} {linear:+.7}*T {:+.8}*T*LN(T)",
        oxides[0], oxides[1], terms[2]
    )
}

pub(super) fn text(liquid: &Liquid, header: &Header) -> String {
    let symbol = header.setting.energies.modifier();
    let (metal, [oxygen, silicon, metal_mass]) = (symbol.to_uppercase(), atomic_masses(symbol));
    let mut species = vec![
        (["SIO2".into(), "SI1O2".into()], "GSIO2L#".into()),
        ([format!("{metal}2O"), format!("{metal}2O1")], format!("G{metal}2OL#")),
    ];
    species.extend(
        liquid
            .associates
            .iter()
            .map(|associate| (names(associate, &metal), gibbs(associate, &metal))),
    );
    let constituents =
        Vec::from_iter(species.iter().map(|([name, _], _)| name.as_str())).join(", ");
    let elements = [
        (metal.as_str(), "BCC_A2", metal_mass),
        ("O", "1/2_MOLE_O2(G)", oxygen),
        ("SI", "DIAMOND_A4", silicon),
    ];
    let groups: [Vec<String>; 5] = [
        elements.map(|(name, phase, mass)| format!("ELEMENT {name} {phase} {mass} 0 0")).into(),
        species.iter().map(|([name, formula], _)| format!("SPECIES {name} {formula}")).collect(),
        ["GSIO2L".into(), format!("G{metal}2OL")]
            .map(|name| format!("FUNCTION {name} {}", function("0")))
            .into(),
        vec![
            "TYPE_DEFINITION % SEQ *".into(),
            "PHASE LIQUID % 1 1".into(),
            format!("CONSTITUENT LIQUID :{constituents}:"),
        ],
        species
            .iter()
            .map(|([name, _], gibbs)| format!("PARAMETER G(LIQUID,{name};0) {}", function(gibbs)))
            .collect(),
    ];
    let groups = groups.map(|group| group.iter().map(|line| command(line)).collect::<String>());
    header.text(symbol) + "\n" + &groups.join("\n")
}

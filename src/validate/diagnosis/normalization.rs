//! Right minima that are reported in other terms.

use super::evidence::{is_enough, shown};
use crate::validate::cause::{Cause, CauseKind};
use crate::validate::trial::Trial;
use crate::validate::trial::answer::{Answer, Quantity, SITE_CLASSES};
use itertools::{Itertools, iproduct};

/// What a value may have been multiplied or divided by.
#[derive(Clone, Copy, PartialEq)]
enum Factor {
    Occupancy,
    Theta,
    OxygensPerOxide,
    ClassSize,
    ThermalEnergy,
}

use Factor::*;
const FACTORS: [Factor; 5] = [Occupancy, Theta, OxygensPerOxide, ClassSize, ThermalEnergy];

impl Factor {
    fn name(self) -> &'static str {
        match self {
            Occupancy => "occupancy",
            Theta => "θ",
            OxygensPerOxide => "(1 + x)",
            ClassSize => "σ",
            ThermalEnergy => "RT",
        }
    }

    fn value(self, trial: &Trial, right: &Answer, quantity: Quantity) -> f64 {
        match (self, quantity) {
            (Occupancy, _) => right.value(Quantity::Occupancy),
            (Theta, _) => right.value(Quantity::Theta),
            (OxygensPerOxide, _) => 1.0 + trial.x(),
            (ClassSize, Quantity::SiteFraction(class)) => {
                trial.problem().model().class_size(class + 1) as f64
            }
            (ClassSize, _) => 1.0,
            (ThermalEnergy, _) => trial.question().unit().recip(),
        }
    }
}

/// given = offset + scale · right · Π factorᵖᵒʷᵉʳ
#[derive(Clone)]
struct Map {
    offset: f64,
    scale: f64,
    powers: Vec<(Factor, i32)>,
    /// Two site classes whose fractions change places first.
    swapped: [usize; 2],
}

impl Map {
    fn applied(&self, trial: &Trial, right: &Answer, quantity: Quantity) -> f64 {
        let [a, b] = self.swapped.map(Quantity::SiteFraction);
        let source = [(a, b), (b, a)].into_iter().find(|(from, _)| *from == quantity);
        let value = right.value(source.map_or(quantity, |(_, other)| other));
        let factors = self
            .powers
            .iter()
            .map(|(factor, power)| factor.value(trial, right, quantity).powi(*power));
        self.offset + self.scale * value * factors.product::<f64>()
    }

    fn wording(&self, name: &str) -> String {
        let [a, b] = self.swapped.map(|class| SITE_CLASSES[class]);
        if a != b {
            return format!("the fractions of {a} and {b} are given under each other's names");
        }
        let mut formula = name.to_string();
        for (factor, power) in &self.powers {
            formula += &format!(" {} {}", if *power > 0 { '×' } else { '/' }, factor.name())
                .repeat(power.unsigned_abs() as usize);
        }
        formula = match (self.offset, self.scale) {
            (0.0, 1.0) => formula,
            (0.0, scale) => format!("{} × {formula}", shown(scale, 0.0)),
            (1.0, _) => format!("1 − {formula}"),
            _ => format!("{formula} − 1"),
        };
        let meaning = match formula.as_str() {
            "g × occupancy" | "site fraction × occupancy" => {
                ", which is per site and not per oxygen"
            }
            "g × (1 + x)" => ", which is per mole of oxide and not per oxygen",
            "occupancy / θ" => ", which is 1 − D₀ and not 1 − S₀",
            "site fraction / σ" => ", which is that of one configuration and not of its class",
            _ => "",
        };
        format!("what is given for `{name}` is {formula}{meaning}")
    }
}

/// The products of up to two factors, the simplest first.
fn products() -> impl Iterator<Item = Vec<(Factor, i32)>> + Clone {
    let single = iproduct!(FACTORS, [1, -1]);
    let double = single.clone().combinations(2).filter(|two| two[0].0 != two[1].0);
    let reciprocal = [Occupancy, Theta].map(|factor| vec![(factor, -2)]);
    let all = std::iter::once(Vec::new())
        .chain(single.map(|one| vec![one]))
        .chain(reciprocal)
        .chain(double);
    all.collect_vec().into_iter()
}

/// A trial with the states that its answer may be about.
pub(super) type Candidates<'a> = (&'a Trial, Vec<Answer>);

/// The map that gives these quantities in every trial. It drops the candidates that do not fit.
fn map_of(quantities: &[Quantity], all: &mut [Candidates]) -> Option<Map> {
    let plain = Map { offset: 0.0, scale: 1.0, powers: Vec::new(), swapped: [0; 2] };
    let forms = iproduct!([(0.0, 1.0), (1.0, -1.0), (-1.0, 1.0)], products());
    let exact =
        forms.map(|((offset, scale), powers)| Map { offset, scale, powers, ..plain.clone() });
    let swaps =
        iproduct!(0..6, 0..6).map(|swapped| Map { swapped: swapped.into(), ..plain.clone() });
    let scaled = products().filter_map(|powers| {
        let unscaled = Map { powers, ..plain.clone() };
        let values = iproduct!(all.iter(), quantities)
            .filter(|((trial, _), quantity)| trial.given(**quantity).is_normal());
        let ratios = values.map(|((trial, _), quantity)| {
            trial.given(*quantity) / unscaled.applied(trial, &trial.expected, *quantity)
        });
        let ratios = ratios.sorted_by(f64::total_cmp).collect_vec();
        Some(Map { scale: *ratios.get(ratios.len() / 2)?, ..unscaled })
    });
    let fits = |map: &Map, trial: &Trial, right: &Answer| {
        let mut given = trial.quantities().filter(|quantity| quantities.contains(quantity));
        given.all(|quantity| trial.agrees(quantity, map.applied(trial, right, quantity)))
    };
    let map = exact.chain(swaps).chain(scaled).find(|map| {
        all.iter().all(|(trial, states)| states.iter().any(|right| fits(map, trial, right)))
    })?;
    all.iter_mut().for_each(|(trial, states)| states.retain(|right| fits(&map, trial, right)));
    Some(map)
}

pub(super) fn cause(mut all: Vec<Candidates>) -> Option<Cause> {
    is_enough(all.iter().map(|(trial, _)| trial.evidence()), 1).then_some(())?;
    let groups = [
        ("g", vec![Quantity::G]),
        ("θ", vec![Quantity::Theta]),
        ("occupancy", vec![Quantity::Occupancy]),
        ("site fraction", Quantity::site_fractions().collect()),
    ];
    let mut wordings = Vec::new();
    for (name, quantities) in groups {
        let map = map_of(&quantities, &mut all)?;
        let is_plain =
            (map.offset, map.scale, map.swapped) == (0.0, 1.0, [0; 2]) && map.powers.is_empty();
        wordings.extend((!is_plain).then(|| map.wording(name)));
    }
    (!wordings.is_empty()).then(|| CauseKind::Normalization.because(wordings.join("; ")))
}

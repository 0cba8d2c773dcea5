//! The problems that a solver gets: the fixed ones that it can take, and then random ones.

use super::fixed;
use super::inputs::{Inputs, PairScheme};
use crate::Result;
use crate::base::number::round_to_digits;
use crate::validate::trial::Exercise;
use crate::validate::trial::question::{PHYSICAL, Question, is_energy};
use itertools::Itertools;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const FIRST_RANDOM_ID: usize = 8001;

pub(super) fn fixed(inputs: &Inputs) -> Result<Vec<Exercise>> {
    let takes = |column: &str| inputs.energies.iter().any(|own| own == column);
    let mut all = Vec::new();
    for (name, file) in fixed::FILES {
        let is_wanted = match name {
            "contact" => takes("contact.all"),
            "shared" => takes("shared.BO-NBO"),
            "temperature" => inputs.has_temperature,
            "overlaps" => inputs.schemes.contains(&PairScheme::Overlaps),
            "classes" => inputs.schemes.contains(&PairScheme::Classes),
            _ => true,
        };
        for mut exercise in fixed::exercises(file)?.into_iter().filter(|_| is_wanted) {
            exercise.question =
                exercise.question.keeping(|column| !is_energy(column) || inputs.takes(column));
            all.push(exercise);
        }
    }
    Ok(all.into_iter().unique_by(|exercise| exercise.question.to_string()).collect())
}

fn random_question(inputs: &Inputs, rng: &mut Xoshiro256PlusPlus) -> Question {
    let mut question = Question::default();
    // Only at a low x is the lowest minimum often not close-packed.
    let highest_percent = if rng.random_bool(0.5) { 30 } else { 99 };
    question.set("x", f64::from(rng.random_range(1..=highest_percent)) / 100.0);
    if inputs.has_temperature && rng.random_bool(0.25) {
        let [kelvin, pascal, volume] = PHYSICAL;
        question.set(kelvin, f64::from(rng.random_range(800..2200)));
        question.set(pascal, round_to_digits(10f64.powf(rng.random_range(5.5..9.5)), 2));
        question.set(volume, 6e-30);
    } else {
        question.set("k", round_to_digits(10f64.powf(rng.random_range(-4.0..0.5)), 2));
    }
    let scheme = inputs.schemes.iter().find(|_| rng.random_bool(0.15));
    let pairs = scheme.into_iter().flat_map(|scheme| scheme.columns(&inputs.model));
    let mut columns = Vec::from_iter(pairs.map(|(column, _)| column));
    if scheme != Some(&PairScheme::Classes) {
        let is_drawn = |column: &&String| column.starts_with("site.") || rng.random_bool(0.5);
        columns.splice(..0, Vec::from_iter(inputs.energies.iter().filter(is_drawn).cloned()));
    }
    for column in columns {
        let range_in_kt = match column.split_once('.') {
            Some(("site", _)) => -3.0..3.0,
            Some(("contact", _)) => 0.0..1.2,
            Some(("shared", _)) => -1.0..1.0,
            _ => -0.3..0.3,
        };
        let energy: f64 = rng.random_range(range_in_kt);
        question.set(&column, round_to_digits(energy / question.unit(), 3));
    }
    question
}

pub(super) fn random(inputs: &Inputs, seed: u64, count: usize) -> Vec<Exercise> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let exercise = |id| {
        let question = random_question(inputs, &mut rng);
        Exercise { id, purpose: format!("a random problem of seed {seed}"), question }
    };
    (FIRST_RANDOM_ID..).take(count).map(exercise).collect()
}

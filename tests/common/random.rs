//! Seeded random problems, shared by the tests and the benchmarks.

use nnecvm::{Composition, Conditions, Energies, Exact, Model, Problem};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

/// How often a random test is repeated: in `make test`, and in `make survey`.
pub fn repetitions(usual: u64, in_survey: u64) -> u64 {
    if std::env::var_os("NNECVM_SURVEY").is_some() { in_survey } else { usual }
}

pub struct Rng(ChaCha8Rng);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len() as u32) as usize]
    }

    /// Normal, by the Box-Muller transform.
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * self.uniform(f64::EPSILON, 1.0).ln()).sqrt();
        radius * self.uniform(0.0, std::f64::consts::TAU).cos()
    }
}

/// Four digits keep a problem the same on every CPU.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap()
}

/// Site and contact energies, with noise on none, on the overlapping or on all classes.
pub fn energies(model: &Model, rng: &mut Rng, scale: f64) -> Energies {
    let site_spread = rng.pick(&[0.0, 1.0, 3.0, 6.0]);
    let sites: Vec<f64> =
        model.site_classes()[1..].iter().map(|_| site_spread * rng.normal()).collect();
    let contact = rng.pick(&[0.0, 1.0, 1.0, 1.0]) * rng.uniform(-0.5, 2.5);
    let noise = rng.pick(&[0.3, 1.0, 1.0, 3.0]);
    let (overlap_noise, other_noise) =
        rng.pick(&[(0.0, 0.0), (noise, 0.0), (noise, noise), (noise, noise)]);
    let site = |state: usize| {
        let class =
            model.site_classes()[1..].iter().position(|class| class.members.contains(&state));
        class.map_or(0.0, |class| sites[class] / 12.0)
    };
    let mut energy = |class: &nnecvm::model::DiagonalClass| {
        let [near, far] = class.members[0];
        let touching = if class.has_vacancy() || class.overlapping { 0.0 } else { contact };
        let spread = if class.overlapping { overlap_noise } else { other_noise };
        rounded(scale * (site(near) + site(far) + touching + spread * rng.normal()))
    };
    let values: Vec<f64> = model.diagonal_classes()[1..].iter().map(&mut energy).collect();
    Energies::from_diagonals(model, &values).unwrap()
}

/// A binary silicate problem. A third have a special x; K is log-uniform from 1e-8 to 1e3.
pub fn problem(model: &Model, seed: u64, scale: f64) -> Problem {
    problem_from(model, seed, scale, LOWEST_K)
}

/// The survey's problems: one in ten has its energies ten times as large.
pub fn surveyed(model: &Model, seed: u64) -> Problem {
    problem(model, seed, if seed % 10 == 9 { 10.0 } else { 1.0 })
}

/// The power of ten of the least K of a [`problem`].
pub const LOWEST_K: f64 = -8.0;

/// [`problem`] with K from this power of ten.
pub fn problem_from(model: &Model, seed: u64, scale: f64, lowest_k: f64) -> Problem {
    to_be_proved(model, seed, scale, lowest_k).without_proof()
}

/// The same as a user would pose it, who gets a proof.
pub fn to_be_proved(model: &Model, seed: u64, scale: f64, lowest_k: f64) -> Problem {
    let mut rng = Rng::new(seed);
    let energies = energies(model, &mut rng, scale);
    let x = match rng.pick(&[true, false, false]) {
        true => rng.pick(&["0", "1e-12", "0.003", "1/3", "0.997", "0.999999999999", "1"]).parse(),
        false => Exact::from_f64(rounded(rng.uniform(0.0, 1.0))),
    };
    let k = Exact::from_f64(rounded(10f64.powf(rng.uniform(lowest_k, 3.0)))).unwrap();
    let composition = Composition::silica_fraction(&x.unwrap()).unwrap();
    Problem::new(&energies, composition, Conditions::Reduced(k)).unwrap()
}

/// θ and K over the decic's whole domain. θ is often very near 1/2, 1 or the knee at 6/11.
pub fn decic_inputs(seed: u64) -> (Exact, Exact) {
    let mut rng = Rng::new(seed);
    let near = 0.04 * 10f64.powf(rng.uniform(-10.7, 0.0));
    let anywhere = rng.uniform(0.5, 1.0);
    let theta = rng.pick(&[
        anywhere,
        anywhere,
        1.0 - near,
        0.5 + near,
        6.0 / 11.0 + near,
        6.0 / 11.0 - near,
    ]);
    [theta, 10f64.powf(rng.uniform(-12.0, 3.0))].map(|value| Exact::from_f64(value).unwrap()).into()
}

/// Site energies within ±5 kT, a contact energy from −1 to 5 kT, and for a third also noise of up
/// to ±1 kT on every class. x is uniform, and K log-uniform from 1e-6 to 3.
pub fn mild(model: &Model, seed: u64) -> Problem {
    let mut rng = Rng::new(seed);
    let mut text = "unit = 'kT'\n[site]\n".to_owned();
    for class in &model.site_classes()[1..] {
        text += &format!("'{}' = {}\n", class.name, rounded(rng.uniform(-5.0, 5.0)));
    }
    let largest = rng.pick(&[1.5, 1.5, 5.0]);
    text += &format!("[contact]\nall = {}", rounded(rng.uniform(-1.0, largest)));
    let [x, k] = [rng.uniform(0.0, 1.0), 10f64.powf(rng.uniform(-6.0, 0.5))]
        .map(|value| Exact::from_f64(rounded(value)).unwrap());
    let posed = |energies: Energies| {
        Problem::new(
            &energies,
            Composition::silica_fraction(&x).unwrap(),
            Conditions::Reduced(k.clone()),
        )
        .unwrap()
        .without_proof()
    };
    let (plain, noise) =
        (posed(Energies::parse(model, &text, "random").unwrap()), rng.pick(&[0.0, 0.0, 1.0]));
    let noisy: Vec<f64> = plain.diagonal_energies()[1..]
        .iter()
        .map(|energy| rounded(energy + noise * rng.uniform(-1.0, 1.0)))
        .collect();
    posed(Energies::from_diagonals(model, &noisy).unwrap())
}

//! The numbers behind the figures.

use super::example;
use crate::base::units;
use crate::fit::{Measurement, Options};
use crate::problem::functional::{DecicRoot, decic_root};
use crate::thermo::{Analysis, analyse_all};
use crate::{Composition, Conditions, Energies, Exact, Model, Problem, Result};

pub(crate) const PRESSURES: [&str; 5] = ["0.0001", "0.01", "0.1", "1", "3"];
pub(crate) const TEMPERATURES: [&str; 3] = ["1273.15", "1473.15", "1673.15"];
const STEPS: i64 = 100;
/// The Na2O curves are drawn over the measured compositions, in hundredths.
const MEASURED_RANGE: std::ops::RangeInclusive<i64> = 35..=89;
const MEASURED_DENSITIES: &str = include_str!("../../../data/na2o-density.csv");

/// Values of θ, each with the decic's root there.
pub(crate) type Roots = Vec<(f64, DecicRoot<f64>)>;

pub(crate) struct Figures {
    /// For each of [`PRESSURES`].
    pub decic: Vec<Roots>,
    /// The worked example from x = 0 to 1, with a cell of 6 Å³ and sodium.
    pub sweep: Vec<Analysis>,
    /// `na2o-melt`, at each of [`TEMPERATURES`].
    pub sodium: Vec<Vec<Analysis>>,
    pub densities: Vec<Measurement>,
}

fn along_x(problem: &Problem, steps: impl Iterator<Item = i64>) -> Result<Vec<Analysis>> {
    let problems: Vec<_> =
        steps.map(|step| problem.with_silica_fraction(&Exact::ratio(step, STEPS))).collect();
    let problems = Vec::from_iter(problems.into_iter().map(Problem::without_proof));
    analyse_all(&problems, problem.energies.branch()).into_iter().collect()
}

impl Figures {
    pub fn new(model: &Model) -> Result<Self> {
        let roots = |k: &str| {
            let thetas = (2 * STEPS..=4 * STEPS).map(|step| Exact::ratio(step, 4 * STEPS));
            thetas.map(|theta| Ok((theta.to_f64(), decic_root(&theta, &k.parse()?)?))).collect()
        };
        let shipped = Energies::shipped(model, "na2o-melt")?;
        let sodium = |kelvin: &str| {
            let (kelvin, pascal) = (kelvin.parse()?, units::STANDARD_PRESSURE_PA.into());
            let silica = Composition::silica_fraction(&1.into())?;
            let problem = Problem::new(&shipped, silica, Conditions::Physical { kelvin, pascal })?;
            along_x(&problem, MEASURED_RANGE)
        };
        let options = Options::new(model, "Na")?;
        let (densities, _) = options.parse_measurements(MEASURED_DENSITIES, "na2o-density.csv")?;
        Ok(Self {
            decic: PRESSURES.into_iter().map(roots).collect::<Result<_>>()?,
            sweep: along_x(&example("0")?.with_usual_cell()?, 0..=STEPS)?,
            sodium: TEMPERATURES.into_iter().map(sodium).collect::<Result<_>>()?,
            densities,
        })
    }
}

//! The conformance suite: reference values in stages that follow the paper.

use crate::base::message::message;
use crate::level::precise::{self, PreciseMinimum, digits_of};
use crate::level::solve::solve;
use crate::problem::examples::simple_problem;
use crate::problem::functional::{self, DecicRoot};
use crate::problem::silicate::density::masses_and_volume;
use crate::proof::search::certify;
use crate::proof::{decic, exact};
use crate::{Approximation, Branch, Error, Exact, Model, Problem, Result, Symmetry};
use itertools::{iproduct, izip};
use rayon::prelude::*;
use rug::Float;

pub(crate) const FORMAT: u32 = 1;
pub(crate) const SCHEMA: &str = include_str!("suite.schema.json");
pub(super) const DIGITS: usize = 30;
/// Derived values are computed at both precisions, from minima refined to this many digits.
const WORKING_DIGITS: usize = 50;
const PRECISIONS: [u32; 2] = [160, 224];

const COUNTED: &str = "exact enumeration";
const EVALUATED: &str = "the formula in MPFR, agreeing at two precisions";
const ENCLOSED: &str = "an outward-rounded enclosure";
const REFINED: &str = "the lowest minimum of a search, refined in MPFR, agreeing at two precisions";
const CERTIFIED: &str =
    "a minimum whose g is certified global to 1e-9, refined in MPFR, agreeing at two precisions";

const FLUID: &str = "the fluid minimum, refined in MPFR, agreeing at two precisions";
const CERTIFIED_TETRAHEDRAL: &str = "a minimum whose g is certified to 1e-9 over tetrahedral states, refined in MPFR, agreeing at two precisions";

/// Site energy on Si-O-M, contact energy, x and K: a gas, close packing, melts and the pure oxides.
const MINIMA: [[&str; 4]; 8] = [
    ["0", "0", "0", "0.0001"],
    ["0", "0", "0.2", "0.0001"],
    ["0", "0", "0.5", "0.0001"],
    ["0", "0", "1", "0.0001"],
    ["-3", "0.6", "0.6", "0.0001"],
    ["-3", "0.6", "1", "0.0001"],
    ["-9", "0.3", "1/3", "0.01"],
    ["-9", "2", "2/3", "1"],
];

const LOWER_SYMMETRY: [[&str; 4]; 4] =
    [MINIMA[3], MINIMA[4], ["-3", "0.6", "0.3", "0.0001"], ["-3", "1.5", "0.6", "0.0001"]];

#[derive(Clone, serde::Serialize)]
pub(crate) struct Case {
    /// Names of configurations, or inputs as `name=value`, between blanks.
    pub key: String,
    pub quantity: &'static str,
    pub value: String,
    pub established: String,
}

impl Case {
    /// Whether its value is exact, and not rounded to [`DIGITS`].
    pub fn is_counted(&self) -> bool {
        self.established == COUNTED
    }
}

pub(crate) struct Stage {
    pub name: &'static str,
    pub about: &'static str,
    pub cases: fn(&Model) -> Result<Vec<Case>>,
}

impl Stage {
    /// The approximation that it tests.
    pub fn approximation(&self) -> Approximation {
        match self.name {
            "cube" => Approximation::Cube,
            "polyhedron" => Approximation::Polyhedron,
            _ => Approximation::Face,
        }
    }

    /// Whether it is about the paper's own problem: isotropic states at the face level.
    pub fn is_of_the_paper(&self) -> bool {
        self.approximation() == Approximation::Face && self.name != "lower-symmetry"
    }

    /// The problems whose global minima are its cases, each with its key.
    pub fn minimized(&self) -> Result<Vec<(String, Problem)>> {
        match self.name {
            "minima" => keyed(&MINIMA, Symmetry::Cubic),
            "lower-symmetry" => keyed(&LOWER_SYMMETRY, Symmetry::Tetrahedral),
            _ => Ok(Vec::new()),
        }
    }
}

pub(crate) const STAGES: [Stage; 12] = [
    Stage {
        name: "site-classes",
        about: "Eq. (82). Key: a configuration. `class` is any label that its class alone has.",
        cases: site_classes,
    },
    Stage {
        name: "admissible-pairs",
        about: "Eq. (64). Key: the ends at (0,0,0) and (1,1,0). Pairs that are left out have 0.",
        cases: admissible_pairs,
    },
    Stage {
        name: "diagonal-classes",
        about: "Eq. (75). Key: an admissible pair. `class` is any label that its class alone has.",
        cases: diagonal_classes,
    },
    Stage {
        name: "matrices",
        about: "Eqs. (100), (103) and (104). Key: a row and a column, each named by any member; a row of Upsilon is a species. Entries that are left out are 0.",
        cases: matrices,
    },
    Stage {
        name: "entropy",
        about: "Eqs. (15), (16), (51) and (67), for three states. Key: the site PMF and the two diagonal PMFs of every face, by rows, the vacancy first.",
        cases: entropies,
    },
    Stage { name: "decic", about: "Eqs. (113) and (119).", cases: decic },
    Stage {
        name: "g1",
        about: "Eq. (114). `bond` is the site energy of both Si-O-M classes and `contact` the contact energy, in kT.",
        cases: fixed_theta,
    },
    Stage { name: "minima", about: "Eq. (112), on the closed domain.", cases: minima },
    Stage {
        name: "mixing",
        about: "Sections XVI.C and XVI.D. The density is for a cell of 6e-30 m3, and 15.999, 28.085 and 22.98976928 g/mol.",
        cases: mixing,
    },
    Stage {
        name: "lower-symmetry",
        about: "Eq. (74) over states with tetrahedral symmetry, on the closed domain. Keys as in `minima`.",
        cases: lower_symmetry,
    },
    Stage {
        name: "cube",
        about: "The cube approximation, which the paper only announces. Keys: `model=NAME` for counts, `model=hard-core k=K`, and as in `minima`.",
        cases: cube,
    },
    Stage {
        name: "polyhedron",
        about: "The polyhedron approximation, which is not in the paper. Keys as in `minima`; each quantity names its branch.",
        cases: polyhedron,
    },
];

/// A case for each quantity that has a value.
fn cases(
    key: &str,
    established: &str,
    values: impl IntoIterator<Item = (&'static str, Option<String>)>,
) -> Vec<Case> {
    let case = |(quantity, value): (_, Option<String>)| {
        Some(Case { key: key.into(), quantity, value: value?, established: established.into() })
    };
    values.into_iter().filter_map(case).collect()
}

fn counted(key: String, quantity: &'static str, value: impl ToString) -> Case {
    Case { key, quantity, value: value.to_string(), established: COUNTED.into() }
}

fn site_classes(model: &Model) -> Result<Vec<Case>> {
    let class = |state: usize| &model.site_classes()[model.sites().class_of[state]].name;
    let members = model.site_classes().iter().flat_map(|class| &class.members);
    Ok(members
        .map(|&state| counted(model.configurations()[state].clone(), "class", class(state)))
        .collect())
}

fn diagonal_classes(model: &Model) -> Result<Vec<Case>> {
    let classes = model.diagonal_classes().iter().enumerate();
    let members =
        classes.flat_map(|(index, class)| class.members.iter().map(move |pair| (index, *pair)));
    Ok(members.map(|(index, pair)| counted(model.pair_name(pair), "class", index)).collect())
}

fn admissible_pairs(model: &Model) -> Result<Vec<Case>> {
    let pairs = diagonal_classes(model)?.into_iter();
    Ok(pairs.map(|case| counted(case.key, "admissible", 1)).collect())
}

fn matrices(model: &Model) -> Result<Vec<Case>> {
    let first_member =
        |class: usize| &model.configurations()[model.site_classes()[class].members[0]];
    let (mut cases, m, l) = (Vec::new(), model.marginalization_matrix(), model.site_matrix());
    for (row, m, l) in izip!(model.rows(), m, l) {
        let name = &model.configurations()[row.representative];
        for (class, entry) in model.diagonal_names().zip(m) {
            cases.push(counted(format!("{name} {class}"), "M", entry));
        }
        for (class, entry) in l.into_iter().enumerate() {
            cases.push(counted(format!("{name} {}", first_member(class)), "L", entry));
        }
    }
    for (species, row) in model.species().iter().zip(model.balance_matrix()) {
        for (class, entry) in (1..).zip(row) {
            let key = format!("{} {}", species.name, first_member(class));
            cases.push(counted(key, "Upsilon", entry));
        }
    }
    cases.retain(|case| case.value != "0");
    Ok(cases)
}

/// Values of a computation that is run at each of the two precisions.
fn agreed<const N: usize>(
    key: &str,
    (quantities, established): ([&'static str; N], &'static str),
    compute: impl Fn(u32) -> Result<[Float; N]>,
) -> Result<Vec<Case>> {
    let [first, second] = PRECISIONS
        .map(|bits| compute(bits).map(|values| values.map(|value| digits_of(&value, DIGITS))));
    let values = first?;
    if values != second? {
        return Err(Error::NotConverged(message!("the two precisions disagree for {key}")));
    }
    Ok(cases(key, established, quantities.into_iter().zip(values.map(Some))))
}

fn gather<T: Sync>(
    inputs: &[T],
    cases: impl Fn(&T) -> Result<Vec<Case>> + Sync + Send,
) -> Result<Vec<Case>> {
    Ok(inputs.par_iter().map(cases).collect::<Result<Vec<_>>>()?.concat())
}

fn entropies(_: &Model) -> Result<Vec<Case>> {
    let pmfs = [
        [
            "0.8,0.12,0.08",
            "0.65,0.09,0.06,0.08,0.02,0.02,0.07,0.01,0",
            "0.7,0.06,0.04,0.06,0.06,0,0.04,0,0.04",
        ],
        ["0.5,0.3,0.2", "0.5,0,0,0,0.2,0.1,0,0.1,0.1", "0.5,0,0,0,0.3,0,0,0,0.2"],
    ];
    gather(&pmfs, |texts @ [site, down, up]| {
        let quantities = ["site_entropy", "edge_entropy", "face_entropy", "entropy_density"];
        agreed(&format!("site={site} down={down} up={up}"), (quantities, EVALUATED), |bits| {
            let float = |p: &str| Ok(Float::with_val(bits, p.parse::<Exact>()?.0));
            let [site, down, up] =
                texts.map(|pmf| pmf.split(',').map(float).collect::<Result<Vec<_>>>());
            let (site, face) = (site?, [down?, up?]);
            let diagonals = std::array::from_fn(|diagonal| face[diagonal % 2].clone());
            Ok([
                functional::entropy(&site)?,
                functional::edge_entropy(&site)?,
                functional::face_entropy(&face[0], &face[1])?,
                functional::entropy_density(&site, &diagonals)?,
            ])
        })
    })
}

fn decic(_: &Model) -> Result<Vec<Case>> {
    let inputs = iproduct!(["0.5", "0.6", "0.75", "0.99"], ["0.0001", "0.1", "1", "10"]);
    gather(&Vec::from_iter(inputs), |(theta, k)| {
        let root = decic::decic(&theta.parse()?, &k.parse()?, DIGITS)?;
        let values = [("chi", Some(root.chi)), ("g0", Some(root.g0))];
        Ok(cases(&format!("theta={theta} k={k}"), ENCLOSED, values))
    })
}

fn lowest(problem: &Problem, digits: usize) -> Result<PreciseMinimum> {
    precise::minimum(&solve(problem)?, Branch::Global, digits)
}

fn certified(problem: &Problem, digits: usize) -> Result<PreciseMinimum> {
    let outcome = certify(problem, &Default::default(), |_| {})?;
    let (minimum, proof) = (lowest(problem, digits)?, outcome.proof);
    if outcome.closed && minimum.refined.g >= proof.lower.0 && minimum.refined.g <= proof.upper.0 {
        return Ok(minimum);
    }
    Err(Error::NotProved("a minimum of the suite could not be certified".into()))
}

fn fixed_theta(_: &Model) -> Result<Vec<Case>> {
    let inputs = [
        ["0", "0", "0", "0.6"],
        ["0", "0", "0.5", "0.75"],
        ["-3", "0.6", "0.6", "2/3"],
        ["-3", "0.6", "1", "0.9"],
    ];
    gather(&inputs, |[bond, contact, x, theta]| {
        let key = format!("bond={bond} contact={contact} x={x} theta={theta}");
        let (problem, theta) = (simple_problem([bond, contact, x, "1"])?, theta.parse::<Exact>()?);
        let minimum = lowest(&problem.clone().with_theta(theta.clone())?, WORKING_DIGITS)?.refined;
        agreed(&key, (["g1"], REFINED), |bits| {
            Ok([-DecicRoot::new(&theta, &problem.k, |value| Float::with_val(bits, value))?.g0
                + &minimum.g])
        })
    })
}

/// The key and the problem of a site energy on Si-O-M, a contact energy, x and K.
fn posed(inputs @ [bond, contact, x, k]: &[&str; 4]) -> Result<(String, Problem)> {
    Ok((format!("bond={bond} contact={contact} x={x} k={k}"), simple_problem(*inputs)?))
}

fn keyed(inputs: &[[&str; 4]], symmetry: Symmetry) -> Result<Vec<(String, Problem)>> {
    let entry = |(key, problem): (String, Problem)| Ok((key, problem.with_symmetry(symmetry)?));
    inputs.iter().map(|inputs| entry(posed(inputs)?)).collect()
}

fn minimum_cases(key: &str, minimum: PreciseMinimum, established: &str) -> Vec<Case> {
    let PreciseMinimum { g, theta, occupancy, .. } = minimum;
    cases(key, established, [("g", Some(g)), ("theta", theta), ("occupancy", occupancy)])
}

fn minima(_: &Model) -> Result<Vec<Case>> {
    gather(&keyed(&MINIMA, Symmetry::Cubic)?, |(key, problem)| {
        Ok(minimum_cases(key, certified(problem, DIGITS)?, CERTIFIED))
    })
}

fn lower_symmetry(_: &Model) -> Result<Vec<Case>> {
    gather(&keyed(&LOWER_SYMMETRY, Symmetry::Tetrahedral)?, |(key, problem)| {
        Ok(minimum_cases(key, certified(problem, DIGITS)?, CERTIFIED_TETRAHEDRAL))
    })
}

fn cube(model: &Model) -> Result<Vec<Case>> {
    let (gas, mut cases, mut problems) = (Model::built_in("hard-core")?, Vec::new(), Vec::new());
    for model in [&gas, model] {
        let counts = exact::cube_counts(model)?;
        let values = [
            ("cube_configurations", counts.cube_configurations),
            ("cube_classes", counts.cube_classes),
            ("consistency_rank", counts.consistency_rank),
        ];
        let key = format!("model={}", model.name());
        cases.extend(values.map(|(quantity, value)| counted(key.clone(), quantity, value)));
    }
    for k in ["0.01", "0.3", "1", "3"] {
        problems.push((format!("model=hard-core k={k}"), Problem::hard_core(k)?));
    }
    for x in ["0", "0.2"] {
        problems.push(posed(&["-3", "0.6", x, "0.1"])?);
    }
    cases.extend(gather(&problems, |(key, problem)| {
        let minimum = lowest(&problem.clone().with_approximation(Approximation::Cube)?, DIGITS)?;
        Ok(minimum_cases(key, minimum, FLUID))
    })?);
    Ok(cases)
}

fn polyhedron(_: &Model) -> Result<Vec<Case>> {
    const BRANCHES: [(Branch, [&str; 2]); 2] = [
        (Branch::Disordered, ["g_disordered", "occupancy_disordered"]),
        (Branch::Ordered, ["g_ordered", "occupancy_ordered"]),
    ];
    gather(&[["0", "0.1"], ["0.45", "0.15"], ["0.42", "1"], ["0.62", "0.3"]], |[x, k]| {
        let (key, problem) = posed(&["-3", "0.6", x, k])?;
        let (solution, mut values) =
            (solve(&problem.with_approximation(Approximation::Polyhedron)?)?, Vec::new());
        for (branch, [g, occupancy]) in BRANCHES {
            let minimum = precise::minimum(&solution, branch, DIGITS)?;
            values.extend([(g, Some(minimum.g)), (occupancy, minimum.occupancy)]);
        }
        Ok(cases(&key, REFINED, values))
    })
}

fn mixing(_: &Model) -> Result<Vec<Case>> {
    gather(&[MINIMA[2], MINIMA[4], MINIMA[7]], |inputs @ &[bond, contact, x, k]| {
        let (key, problem) = posed(inputs)?;
        let at =
            |x| Ok(certified(&simple_problem([bond, contact, x, k])?, WORKING_DIGITS)?.refined);
        let (mixture, silica, metal_oxide) = (at(x)?, at("1")?, at("0")?);
        let sizes = masses_and_volume(&problem.with_usual_cell()?.energies);
        let (masses, volume) = sizes.expect("the energies have a cell volume");
        agreed(&key, (["gibbs_mixing_RT", "density_g_cm3"], CERTIFIED), |bits| {
            let float = |value: &Exact| Float::with_val(bits, &value.0);
            let (x, masses) = (float(&x.parse()?), masses.each_ref().map(float));
            Ok([
                functional::gibbs_energy_of_mixing(&x, &mixture.g, &silica.g, &metal_oxide.g),
                functional::mass_density(&x, &mixture.occupancy, &masses, &float(&volume)),
            ])
        })
    })
}

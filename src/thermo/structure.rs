//! The kinds of oxygen in a silicate state, and the Qⁿ distribution that its pairs suggest.

use crate::Result;
use crate::level::face::tetrahedron::BINOMIALS;
use crate::level::solve::State;
use crate::problem::functional::root;

/// Beyond this coupling the distribution is as narrow, or as wide, as its mean allows.
const STRONGEST_COUPLING: f64 = 20.0;
const STRONGEST_FIELD: f64 = 150.0;
const BISECTIONS: usize = 52;

/// The short-range structure of a binary silicate.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Structure {
    /// The share of oxygens bonded to two Si.
    pub bridging_oxygen: f64,
    /// The share bonded to one Si.
    pub non_bridging_oxygen: f64,
    /// The share bonded to no Si.
    pub free_oxygen: f64,
    /// The shares of Si with 0 to 4 bridging oxygens; `None` without Si.
    ///
    /// The model holds pairs, not tetrahedra, so this is an estimate: the distribution of
    /// greatest entropy that has the state's mean and its share of bridging-bridging pairs.
    pub qn_pair_estimate: Option<[f64; 5]>,
}

fn bisect((mut low, mut high): (f64, f64), too_high: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if too_high(middle) { high = middle } else { low = middle }
    }
    (low + high) / 2.0
}

/// `single` and `double` are the probabilities that one, and that two, given oxygens of a
/// tetrahedron are bridging.
pub(crate) fn tetrahedra(single: f64, double: f64) -> [f64; 5] {
    if single <= 0.0 || single >= 1.0 {
        return std::array::from_fn(|n| f64::from(n as f64 == 4.0 * single.round()));
    }
    let moment = |shares: &[f64; 5], of: &dyn Fn(f64) -> f64| -> f64 {
        (0..5).map(|n| shares[n] * of(n as f64)).sum()
    };
    let with_mean = |coupling: f64| {
        let coupled: [f64; 5] =
            std::array::from_fn(|n| BINOMIALS[n] * (coupling * (n as f64 - 2.0).powi(2)).exp());
        let shares = |field: f64| {
            let ratio = field.exp();
            let weights: [f64; 5] = std::array::from_fn(|n| coupled[n] * ratio.powi(n as i32 - 2));
            weights.map(|weight| weight / weights.iter().sum::<f64>())
        };
        let excess = |field: &f64| {
            let shares = shares(*field);
            let mean = moment(&shares, &|n| n);
            (mean - 4.0 * single, moment(&shares, &|n| (n - mean).powi(2)))
        };
        shares(root(0.0, (-STRONGEST_FIELD, STRONGEST_FIELD), excess))
    };
    let too_wide = |coupling| moment(&with_mean(coupling), &|n| n * (n - 1.0) / 12.0) > double;
    with_mean(bisect((-STRONGEST_COUPLING, STRONGEST_COUPLING), too_wide))
}

/// The shares of oxygens with 0, 1 and 2 bonds to Si.
pub(crate) fn oxygen_kinds(state: &State) -> [f64; 3] {
    let (mut kinds, classes) = ([0.0; 3], &state.problem().model().site_classes()[1..]);
    for (class, share) in classes.iter().zip(&state.site_fractions) {
        kinds[class.contents[1]] += share;
    }
    kinds
}

impl Structure {
    /// The structure of a state of a binary silicate model.
    pub fn of(state: &State) -> Result<Self> {
        super::molar::silica_fraction(state.problem())?;
        let (model, [free, non_bridging, bridging]) =
            (state.problem().model(), oxygen_kinds(state));
        let bonds = 2.0 * bridging + non_bridging;
        let single = 2.0 * bridging / bonds;
        let (mut sharing, mut both) = (0.0, 0.0);
        let is_bridging = |class: usize| model.site_classes()[class].contents[1] == 2;
        for (link, &mass) in state.problem().links.iter().zip(state.link_masses()) {
            if model.diagonal_classes()[link.class].overlapping {
                sharing += mass;
                if model.end_classes(link.class).map(is_bridging) == [true; 2] {
                    both += mass;
                }
            }
        }
        // Without pairs, the oxygens of a tetrahedron are independent.
        let double = if sharing > 0.0 { both / sharing } else { single * single };
        Ok(Self {
            bridging_oxygen: bridging,
            non_bridging_oxygen: non_bridging,
            free_oxygen: free,
            qn_pair_estimate: (bonds > 0.0).then(|| tetrahedra(single, double)),
        })
    }
}

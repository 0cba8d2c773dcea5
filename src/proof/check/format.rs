//! The certificate file. `docs/certificate-format.md` specifies it.

use super::outward::Outward;
use crate::base::error::require;
use crate::{Approximation, Exact, Result, Symmetry};
use rug::Rational;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

/// Format 2 adds the symmetry, 3 the cell's energy, 4 the enclosures, and 5 the polyhedron level.
/// Format 6 adds nothing: readers of format 5 take that number to mean the polyhedron level.
/// Format 7 adds the question.
pub(crate) const NEWEST_FORMAT: u32 = 7;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct File {
    pub format: u32,
    pub problem: Statement,
    pub claim: Claim,
    /// The significant bits of a box's ends, if they are not those of `f64`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bits: Option<u32>,
    /// A feasible state: δ·E for each diagonal class that is not empty.
    pub witness: Vec<ClassValue>,
    /// At the polyhedron level, its Q₀ to Q₄ for each central atom.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tetrahedra: Option<[Exact; 5]>,
    /// Combinations of the balance equations, with which every box is narrowed.
    pub combinations: Vec<Vec<Exact>>,
    /// The covering, in pre-order.
    pub tree: Vec<Node>,
}

impl File {
    /// Refuses a key that is newer than the file's format, or that lacks one which it needs.
    pub(super) fn check_keys(&self) -> Result<()> {
        let has_enclosures = self.claim.enclosures.is_some();
        let is_of_polyhedra = self.problem.approximation.is_some();
        for (key, is_given, since) in [
            ("symmetry", self.problem.symmetry.is_some(), 2),
            ("cell_energy", self.problem.cell_energy.is_some(), 3),
            ("enclosures", has_enclosures, 4),
            ("approximation", is_of_polyhedra, 5),
            ("question", self.problem.question.is_some(), 7),
        ] {
            require!(!is_given || self.format >= since, "`{key}` needs format {since} or later");
        }
        for (key, is_given, partner, has_partner) in [
            ("bits", self.bits.is_some(), "enclosures", has_enclosures),
            ("theta_max", self.claim.theta_max.is_some(), "approximation", is_of_polyhedra),
            ("tetrahedra", self.tetrahedra.is_some(), "approximation", is_of_polyhedra),
        ] {
            require!(is_given == has_partner, "`{key}` and `{partner}` stand only together");
        }
        require!(!(has_enclosures && is_of_polyhedra), "the polyhedron level has no `enclosures`");
        Ok(())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Statement {
    /// What the user gave. The other keys must follow from it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub question: Option<Question>,
    pub k: Exact,
    /// In kT, if it is not zero. It adds to K.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cell_energy: Option<Exact>,
    /// The centralized mole fraction of each ligand.
    pub composition: BTreeMap<String, Exact>,
    /// Of the states that the claim is about, if it is not cubic.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub symmetry: Option<Symmetry>,
    /// If it is not the face approximation. The claim is then about the disordered branch.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub approximation: Option<Approximation>,
    /// In kT, for each cubic diagonal class whose energy is not zero.
    pub energies: Vec<ClassValue>,
    /// The text of the model file.
    pub model: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Question {
    /// Of a binary silicate. Any other model is asked by its composition.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x: Option<Exact>,
    /// If K follows from these.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub physical: Option<Physical>,
    pub unit: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cell_energy: Option<GivenEnergy>,
    pub site: BTreeMap<String, GivenEnergy>,
    pub contact: BTreeMap<String, GivenEnergy>,
    pub shared: BTreeMap<String, GivenEnergy>,
    pub pair: Vec<PairEnergy>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Physical {
    #[serde(rename = "T_K")]
    pub kelvin: Exact,
    #[serde(rename = "P_Pa")]
    pub pascal: Exact,
    pub cell_volume_m3: Exact,
}

/// h − T·s, in the question's unit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GivenEnergy {
    pub h: Exact,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub s: Option<Exact>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PairEnergy {
    pub ends: [String; 2],
    #[serde(flatten)]
    pub energy: GivenEnergy,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ClassValue {
    pub ends: [String; 2],
    pub value: Exact,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Claim {
    pub lower: Exact,
    pub upper: Exact,
    /// At the polyhedron level, the claim is about the states whose θ is at most this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub theta_max: Option<Exact>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub enclosures: Option<Enclosures>,
}

/// A lower and an upper end for each quantity, between which it lies at every global minimizer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Enclosures {
    /// g.
    pub g: [Exact; 2],
    /// θ.
    pub theta: [Exact; 2],
    /// 1 − S₀.
    pub occupancy: [Exact; 2],
    /// The share of each occupied site class, by its name, whatever the symmetry.
    pub site_fractions: BTreeMap<String, [Exact; 2]>,
}

impl Enclosures {
    /// Each with its key.
    pub(crate) fn all(&self) -> impl Iterator<Item = (String, &[Exact; 2])> {
        let scalars = [("g", &self.g), ("theta", &self.theta), ("occupancy", &self.occupancy)];
        let fractions = self.site_fractions.iter();
        let fractions = fractions.map(|(name, ends)| (format!("site_fractions.{name}"), ends));
        scalars.into_iter().map(|(key, ends)| (key.into(), ends)).chain(fractions)
    }
}

/// A number in the tree: an `f64`, or a string where that has too few digits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Number {
    Double(f64),
    Long(Exact),
}

impl Number {
    pub fn exact(&self) -> Rational {
        match self {
            Self::Double(value) => {
                Rational::from_f64(*value).expect("JSON has finite numbers only")
            }
            Self::Long(value) => value.0.clone(),
        }
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Double(value) => *value,
            Self::Long(value) => value.to_f64(),
        }
    }

    pub fn enclosed<I: Outward>(&self, precision: u32) -> I {
        match self {
            Self::Double(value) => I::float(precision, *value),
            Self::Long(value) => I::rational(precision, &value.0),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Node {
    /// The part with this class's share up to `at` follows, and then the rest.
    Split {
        class: usize,
        at: Number,
    },
    /// Narrowing leaves nothing of the box.
    Empty,
    Leaf(Box<Leaf>),
}

impl Node {
    pub fn has_string(&self) -> bool {
        let is_string = |number: &Number| matches!(number, Number::Long(_));
        match self {
            Self::Split { at, .. } => is_string(at),
            Self::Empty => false,
            Self::Leaf(leaf) => {
                leaf.potentials.iter().chain(&leaf.multipliers).chain(&leaf.anchors).any(is_string)
            }
        }
    }
}

/// Hints for the bound of `proofs/leaf-bound.md`. Wrong ones can weaken it, but not falsify it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Leaf {
    /// ψ, for each row of M whose class is not empty.
    pub potentials: Vec<Number>,
    /// μ, for each species.
    pub multipliers: Vec<Number>,
    /// The point a, for each occupied class that is not empty, as are the next two.
    pub anchors: Vec<Number>,
    /// w, the part of p ln p that goes into the convex quadratic.
    pub weights: Vec<f64>,
    /// Whether the class's potentials move with ln p.
    pub scaled: Vec<bool>,
}

/// JSON has no NaN.
impl Eq for Leaf {}

/// A leaf is looked up with its box, whose hash suffices.
impl Hash for Leaf {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

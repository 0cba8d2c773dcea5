//! The certificate file. `docs/certificate-format.md` specifies it.

use crate::base::error::excerpt;
use crate::{Exact, Symmetry};
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use std::collections::BTreeMap;

/// Format 2 adds the symmetry, and format 3 the cell's energy. A file has the first that holds it.
pub(crate) const NEWEST_FORMAT: u32 = 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct File {
    pub format: u32,
    pub problem: Statement,
    pub claim: Claim,
    /// A feasible state: δ·E for each diagonal class that is not empty.
    pub witness: Vec<ClassValue>,
    /// Combinations of the balance equations, with which every box is narrowed.
    pub combinations: Vec<Vec<Exact>>,
    /// The covering, in pre-order.
    pub tree: Vec<Node>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Statement {
    pub k: Exact,
    /// In kT, if it is not zero. It adds to K.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cell_energy: Option<Exact>,
    /// The centralized mole fraction of each ligand.
    #[serde(deserialize_with = "each_key_once")]
    pub composition: BTreeMap<String, Exact>,
    /// Of the states that the claim is about, if it is not cubic.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub symmetry: Option<Symmetry>,
    /// In kT, for each cubic diagonal class whose energy is not zero.
    pub energies: Vec<ClassValue>,
    /// The text of the model file.
    pub model: String,
}

/// Readers differ on which of two values for one key they keep.
fn each_key_once<'de, D: Deserializer<'de>>(input: D) -> Result<BTreeMap<String, Exact>, D::Error> {
    struct Entries;
    impl<'de> Visitor<'de> for Entries {
        type Value = BTreeMap<String, Exact>;

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            formatter.write_str("a fraction for each ligand")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
            let mut map = BTreeMap::new();
            while let Some((key, value)) = entries.next_entry::<String, Exact>()? {
                if map.insert(key.clone(), value).is_some() {
                    return Err(A::Error::custom(format!("duplicate key `{}`", excerpt(&key))));
                }
            }
            Ok(map)
        }
    }
    input.deserialize_map(Entries)
}

impl Statement {
    /// The one format in which it may stand.
    pub fn format(&self) -> u32 {
        match (&self.cell_energy, self.symmetry) {
            (Some(_), _) => 3,
            (None, Some(_)) => 2,
            (None, None) => 1,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ClassValue {
    pub ends: [String; 2],
    pub value: Exact,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Claim {
    pub lower: Exact,
    pub upper: Exact,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "lowercase")]
pub(crate) enum Node {
    /// The part with this class's share up to `at` follows, and then the rest.
    Split {
        class: usize,
        at: f64,
    },
    /// Narrowing leaves nothing of the box.
    Empty,
    Leaf(Box<Leaf>),
}

/// Hints for the bound of `proofs/leaf-bound.md`. Wrong ones can weaken it, but not falsify it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Leaf {
    /// ψ, for each row of M whose class is not empty.
    pub potentials: Vec<f64>,
    /// μ, for each species.
    pub multipliers: Vec<f64>,
    /// The point a, for each occupied class that is not empty, as are the next two.
    pub anchors: Vec<f64>,
    /// w, the part of p ln p that goes into the convex quadratic.
    pub weights: Vec<f64>,
    /// Whether the class's potentials move with ln p.
    pub scaled: Vec<bool>,
}

//! The certificate of a global minimum, and its checker. Nothing here uses a solver.

mod doubles;
pub(crate) mod enclosure;
pub(crate) mod format;
mod grammar;
pub(crate) mod interval;
pub(crate) mod leaf;
pub(crate) mod memo;
pub(crate) mod outward;
pub(crate) mod packing;
mod question;
#[cfg(test)]
mod reference;
pub(crate) mod region;
#[cfg(test)]
mod tests;
mod tetrahedra;
mod theorem;
pub(crate) mod witness;

use crate::limits::TREE_DEPTH;
pub use format::Enclosures;
pub(crate) use theorem::{PRECISION, Theorem};
use theorem::{by_class, ensure, refusal};

use crate::base::error::{bad_input, escaped, in_order, require};
use crate::base::{arithmetic, text};
use crate::problem::check_theta;
use crate::{Error, Exact, Problem, Result, limits};
use doubles::Doubles;
use format::{File, Leaf, NEWEST_FORMAT, Node};
use interval::Interval;
use leaf::Bounder;
use rayon::prelude::*;
use region::{Narrowing, Region, least_tau};
use rug::{Float, Rational};
use std::path::Path;
use std::sync::LazyLock;
use witness::Witness;

pub(crate) const MOST_COMBINATIONS: usize = 64;

fn at_node(error: Error, index: usize) -> Error {
    error.at(format!("node {index} of the tree"))
}

/// Walks the tree, and returns each leaf with its place in the list and its box.
fn covering<'a>(
    tree: &'a [Node],
    narrowing: &Narrowing,
    domain: Region,
) -> Result<Vec<(usize, &'a Leaf, Region)>> {
    let (mut waiting, mut leaves) = (vec![(Some(domain), 0)], Vec::new());
    for (index, node) in tree.iter().enumerate() {
        let here = |cause: &str| at_node(refusal(cause), index);
        let (region, depth) =
            waiting.pop().ok_or_else(|| here("the tree is complete before it"))?;
        match (node, region) {
            (Node::Empty, None) => {}
            (Node::Empty, Some(_)) => return Err(here("its box is not shown to be empty")),
            (_, None) => return Err(here("its box is empty")),
            (Node::Leaf(leaf), Some(region)) => leaves.push((index, &**leaf, region)),
            (Node::Split { class, at }, Some(region)) => {
                let (class, at) = (*class, at.exact());
                if depth >= TREE_DEPTH {
                    return Err(here(&format!(
                        "the tree is deeper than the limit of {TREE_DEPTH}"
                    )));
                }
                if !region.get(class).is_some_and(|[low, high]| *low <= at && at <= *high) {
                    return Err(here("the split is outside its box"));
                }
                let [below, above] = narrowing.split(&region, class, &at);
                waiting.extend([(above, depth + 1), (below, depth + 1)]);
            }
        }
    }
    ensure(waiting.is_empty(), "the leaves do not cover the domain: the tree ends early")?;
    Ok(leaves)
}

/// A claim about a minimum, with its evidence. It proves nothing until it is verified.
#[derive(Clone, Debug)]
pub struct Certificate(pub(crate) File);

/// What a verified certificate proves: the least g of the problem lies in [lower, upper].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The problem, in reduced units.
    pub problem: Problem,
    /// No state with the problem's symmetry has a g below this.
    pub lower: Exact,
    /// A feasible state has a g of at most this.
    pub upper: Exact,
    /// At the polyhedron level, both bounds are about the disordered states with at most this θ.
    pub theta_max: Option<Exact>,
    /// The boxes that were bounded.
    pub leaves: usize,
    /// What holds at every global minimizer, if the certificate says so.
    pub enclosures: Option<Enclosures>,
}

impl Certificate {
    /// Reads a certificate's JSON.
    pub fn parse(text: &str) -> Result<Self> {
        #[derive(serde::Deserialize)]
        struct Header {
            format: u32,
        }
        arithmetic::check()?;
        limits::at_most(text.len(), limits::CERTIFICATE_BYTES, "bytes")?;
        let malformed = |error: serde_json::Error| {
            bad_input!("malformed certificate: {}", escaped(&error.to_string()))
        };
        require!(!text.starts_with('\u{feff}'), "malformed certificate: it has a byte-order mark");
        let Header { format } = serde_json::from_str(text).map_err(malformed)?;
        require!(
            (1..=NEWEST_FORMAT).contains(&format),
            "format {format} is not known; this release reads up to format {NEWEST_FORMAT}"
        );
        grammar::check(text).map_err(malformed)?;
        let file: File = serde_json::from_str(text).map_err(malformed)?;
        file.check_keys()?;
        limits::at_most(file.combinations.len(), MOST_COMBINATIONS, "combinations")?;
        file.claim.theta_max.iter().try_for_each(check_theta)?;
        require!(
            file.bits.is_some() || !file.tree.iter().any(Node::has_string),
            "malformed certificate: the tree's numbers may be strings only beside `bits`"
        );
        Ok(Self(file))
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let text = str::from_utf8(bytes);
        Self::parse(text.map_err(|error| bad_input!("malformed certificate: {error}"))?)
    }

    /// Reads a certificate file.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = text::read_bytes(path, limits::CERTIFICATE_BYTES)?;
        Self::from_bytes(&bytes).map_err(|error| error.at(path.display().to_string()))
    }

    /// The file's text, with one node of the tree on each line.
    pub fn to_json(&self) -> String {
        let mut text = serde_json::to_string(&self.0).expect("a certificate has string keys only");
        // Inside a string these would have their quotation marks escaped.
        for start in ["\"claim\":{\"", "\"witness\":[", "{\"ends\":", "{\"split\":{", "{\"leaf\":{"]
        {
            text = text.replace(start, &format!("\n{start}"));
        }
        text + "\n"
    }

    /// Each leaf's place in the tree, its box, and its bound. The boxes cover the domain. A bound
    /// is that of doubles if it exceeds `enough`, and else that of MPFR.
    pub(crate) fn lower_bounds(
        &self,
        theorem: &Theorem,
        narrowing: &Narrowing,
        enough: &Rational,
    ) -> Result<Vec<(usize, Region, Float)>> {
        let domain = narrowing
            .whole_domain(theorem.balance.unknowns, least_tau(self.0.claim.theta_max.as_ref()));
        let domain = domain.ok_or_else(|| refusal("the domain is empty"))?;
        let leaves = covering(&self.0.tree, narrowing, domain.clone())?;
        let rough = Bounder::<Doubles>::new(theorem, &domain);
        let precise = LazyLock::new(|| Bounder::<Interval>::new(theorem, &domain));
        let bound = |(index, leaf, region): (usize, &Leaf, Region)| {
            crate::base::interrupt::check()?;
            let bound = match rough.bound(&region, leaf) {
                Some(bound) if bound > *enough => bound,
                _ => precise.bound(&region, leaf).map_err(|error| at_node(error, index))?,
            };
            Ok((index, region, bound))
        };
        in_order(leaves.into_par_iter().map(bound))
    }

    /// Checks the claim: in rational arithmetic where it can, and else with outward rounding.
    ///
    /// ```
    /// use nnecvm::certificate::Certificate;
    ///
    /// let proof = Certificate::read("proofs/certificates/melt.json".as_ref())?.verify()?;
    /// assert_eq!(format!("{:.6}", proof.lower.to_f64()), "2.096353");
    /// # Ok::<(), nnecvm::Error>(())
    /// ```
    pub fn verify(&self) -> Result<Proof> {
        let theorem = Theorem::new(&self.0.problem, self.0.bits)?;
        let narrowing = theorem.narrowing(&self.0.combinations)?;
        self.verify_as(theorem, &narrowing)
    }

    /// Both must be those of this certificate's statement, bits and combinations.
    pub(crate) fn verify_as(&self, theorem: Theorem, narrowing: &Narrowing) -> Result<Proof> {
        let File { claim, witness, tetrahedra, .. } = &self.0;
        let witness = Witness {
            masses: by_class(&theorem.model, witness)?,
            tetrahedra: tetrahedra.clone().map_or(Default::default(), |counts| counts.map(|q| q.0)),
        };
        let least_tau = least_tau(claim.theta_max.as_ref());
        // Enclosures need to know which leaves lie above the witness.
        let enough = if claim.enclosures.is_some() { &claim.upper } else { &claim.lower };
        let (value, bounds) = rayon::join(
            || witness::value(&theorem, &witness, &least_tau, |[_, high]| *high <= claim.upper.0),
            || self.lower_bounds(&theorem, narrowing, &enough.0),
        );
        let [_, upper] = value?;
        let cause = format!("the witness has g = {}, above the upper claim", upper.to_f64());
        ensure(upper <= claim.upper.0, &cause)?;
        let bounds = bounds?;
        for (index, _, bound) in &bounds {
            let cause = format!("it gives g ≥ {:?}, below the lower claim", bound.to_f64());
            ensure(*bound >= claim.lower.0, &cause).map_err(|error| at_node(error, *index))?;
        }
        let (lower, upper) = (claim.lower.clone(), claim.upper.clone());
        if let Some(claimed) = &claim.enclosures {
            let remaining = bounds.iter().filter(|(_, _, bound)| *bound <= upper.0);
            let boxes: Vec<&Region> = remaining.map(|(_, region, _)| region).collect();
            let proved = enclosure::hull(&theorem, &boxes, [lower.clone(), upper.clone()])?;
            enclosure::ensure_within(&proved, claimed)?;
        }
        let (theta_max, enclosures) = (claim.theta_max.clone(), claim.enclosures.clone());
        let leaves = bounds.len();
        Ok(Proof { problem: theorem.problem, lower, upper, theta_max, leaves, enclosures })
    }
}

//! The upper bound: g at a state that is exactly feasible.

use super::doubles::Doubles;
use super::outward::Outward;
use super::region::{common_denominator, over};
use super::tetrahedra::{ARRANGEMENTS, CORNER_WEIGHT, EDGES};
use super::theorem::{Theorem, ensure};
use crate::Result;
use crate::problem::functional::{PAIR_WEIGHT, SITE_WEIGHT};
use rug::float::Round;
use rug::{Float, Integer, Rational};

pub(crate) struct Witness {
    /// δ·E, by diagonal class.
    pub masses: Vec<Rational>,
    /// Q₀ to Q₄.
    pub tetrahedra: [Rational; 5],
}

/// A witness that meets every equation, with what follows from it.
struct Feasible<'a> {
    theorem: &'a Theorem,
    witness: &'a Witness,
    /// By site class. The vacancy's is τ.
    shares: Vec<Rational>,
    /// The mass of the tetrahedra's edges, by their sort.
    edges: [Rational; 3],
}

/// The share of each site class. Both ends of a diagonal must give it to each member alike.
fn shares(theorem: &Theorem, masses: &[Rational]) -> Result<Vec<Rational>> {
    let (model, classes) = (&theorem.model, theorem.model.diagonal_classes());
    // Over one denominator, the sums are of whole numbers.
    let of_sizes =
        classes.iter().fold(Integer::from(1), |all, class| all.lcm_u(class.members.len() as u32));
    let denominator = common_denominator(masses) * of_sizes;
    let mut marginals = vec![[Integer::new(), Integer::new()]; model.configurations().len()];
    for (class, mass) in classes.iter().zip(masses) {
        let numerator = over(mass, &denominator) / class.members.len();
        for &[near, far] in &class.members {
            marginals[near][0] += &numerator;
            marginals[far][1] += &numerator;
        }
    }
    let mut shares = Vec::new();
    for class in model.site_classes() {
        let first = &marginals[class.members[0]][0];
        let alike =
            class.members.iter().flat_map(|&state| &marginals[state]).all(|other| other == first);
        ensure(alike, "the witness breaks the marginalization equations")?;
        shares.push(Rational::from((Integer::from(first * class.members.len()), &denominator)));
    }
    Ok(shares)
}

fn edges(theorem: &Theorem, Witness { masses, tetrahedra }: &Witness) -> Result<[Rational; 3]> {
    ensure(tetrahedra.iter().all(|count| *count >= 0), "the witness has a negative Qⁿ")?;
    let mut edges: [Rational; 3] = Default::default();
    for (class, mass) in theorem.model.diagonal_classes().iter().zip(masses) {
        if let Some(sort) = theorem.tetrahedra.sort(&theorem.model, class.rows) {
            edges[sort] += mass;
        }
    }
    for (sort, mass) in edges.iter().enumerate() {
        let held: Rational = (0..5).map(|n| Rational::from(&tetrahedra[n] * EDGES[n][sort])).sum();
        ensure(held / 6u8 == *mass, "the witness's tetrahedra do not have its pairs as edges")?;
    }
    Ok(edges)
}

/// Σ Λ(p) over `size` equal parts of a total.
fn spread<I: Outward>(total: I, size: f64) -> I {
    (total / size).lambda() * size
}

impl<'a> Feasible<'a> {
    fn new(theorem: &'a Theorem, witness: &'a Witness, least_tau: &Rational) -> Result<Self> {
        ensure(
            witness.masses.iter().all(|mass| *mass >= 0),
            "the witness has a negative probability",
        )?;
        let shares = shares(theorem, &witness.masses)?;
        for row in &theorem.balance.rows {
            let total: Rational = row.iter().zip(&shares).map(|(a, p)| Rational::from(a * p)).sum();
            ensure(total == row[shares.len()], "the witness breaks the balance equations")?;
        }
        ensure(shares[0] >= *least_tau, "the witness has a θ above `theta_max`")?;
        Ok(Self { theorem, witness, shares, edges: edges(theorem, witness)? })
    }

    /// Δ of `proofs/polyhedron.md`, but for the term that h holds.
    fn tetrahedra_term<I: Outward>(&self) -> I {
        let lambda = |value: Rational| self.theorem.enclosed::<I>(&value).lambda();
        let [plain, mixed, bridged] = self.edges.clone();
        let half = mixed / 2u8;
        let corners = lambda(plain.clone() + &half) + lambda(bridged.clone() + &half);
        let pairs = lambda(plain) + lambda(half) * 2.0 + lambda(bridged);
        let whole = |n: usize| {
            spread::<I>(self.theorem.enclosed(&self.witness.tetrahedra[n]), ARRANGEMENTS[n])
        };
        (0..5).fold(corners * CORNER_WEIGHT - pairs * PAIR_WEIGHT, |sum, n| sum + whole(n))
    }

    fn g<I: Outward>(&self, h: I) -> I {
        let Theorem { model, energies, .. } = self.theorem;
        let enclose = |value: &Rational| self.theorem.enclosed::<I>(value);
        let mut pairs = self.theorem.number::<I>(0.0);
        for (class, mass, energy) in
            itertools::izip!(model.diagonal_classes(), &self.witness.masses, energies)
        {
            let mass = enclose(mass);
            pairs += enclose(energy) * &mass + spread(mass, class.members.len() as f64);
        }
        let mut g = pairs * PAIR_WEIGHT + self.tetrahedra_term::<I>() + h;
        for (class, share) in model.site_classes().iter().zip(&self.shares).skip(1) {
            g -= spread(enclose(share), class.members.len() as f64) * SITE_WEIGHT;
        }
        g
    }
}

/// Encloses the witness's g: in doubles if their two ends suffice, and else in MPFR. Its τ must be
/// at least `least_tau`.
pub(crate) fn value(
    theorem: &Theorem,
    witness: &Witness,
    least_tau: &Rational,
    suffice: impl Fn(&[Float; 2]) -> bool,
) -> Result<[Float; 2]> {
    let feasible = Feasible::new(theorem, witness, least_tau)?;
    let h = theorem.packing(&feasible.shares[0])?.h;
    let rough_h =
        Doubles { low: h.low.to_f64_round(Round::Down), high: h.high.to_f64_round(Round::Up) };
    let rough = feasible.g(rough_h).ends();
    Ok(if suffice(&rough) { rough } else { feasible.g(h).ends() })
}

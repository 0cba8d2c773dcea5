//! Where the minimizers are: in the boxes whose bounds do not exceed the witness's g.

use super::format::Enclosures;
use super::region::Region;
use super::theorem::{Theorem, ensure, refusal};
use crate::{Exact, Result};
use rug::Rational;

/// The least and the most that the sum of some shares can be, in any of the boxes.
fn range(boxes: &[&Region], classes: &[usize]) -> Result<[Rational; 2]> {
    let sums = |end: usize| {
        boxes.iter().map(move |region| classes.iter().map(|&j| &region[j][end]).sum::<Rational>())
    };
    let ends = sums(0).min().zip(sums(1).max());
    Ok(ends.ok_or_else(|| refusal("no box is left for the witness"))?.into())
}

/// What holds at a minimizer, if it lies in one of the boxes and its g between these ends.
pub(crate) fn hull(theorem: &Theorem, boxes: &[&Region], g: [Exact; 2]) -> Result<Enclosures> {
    let [least_tau, most_tau] = range(boxes, &[0])?;
    // A minimizer has the v of the decic, and that rises with τ.
    let volumes =
        [theorem.packing(&most_tau)?.volume.high, theorem.packing(&least_tau)?.volume.low];
    let occupancy = volumes.map(|v| Exact(v.to_rational().expect("the root is finite").recip()));
    let theta = [most_tau, least_tau].map(|tau| Exact((tau + 1u8).recip()));

    let cubic = theorem.problem.model();
    let parents = cubic.site_parents(&theorem.model);
    let fraction = |class: usize| {
        let parts: Vec<usize> = (0..parents.len()).filter(|&j| parents[j] == class).collect();
        Ok((cubic.site_classes()[class].name.clone(), range(boxes, &parts)?.map(Exact)))
    };
    let site_fractions = (1..cubic.site_classes().len()).map(fraction).collect::<Result<_>>()?;
    Ok(Enclosures { g, theta, occupancy, site_fractions })
}

pub(super) fn ensure_within(proved: &Enclosures, claimed: &Enclosures) -> Result<()> {
    let has_every_class = proved.site_fractions.keys().eq(claimed.site_fractions.keys());
    ensure(has_every_class, "the enclosures do not name the model's site classes")?;
    for ((key, [low, high]), (_, [lower, upper])) in proved.all().zip(claimed.all()) {
        let cause = format!("the enclosure of {key} leaves out states that no leaf excludes");
        ensure(lower <= low && high <= upper, &cause)?;
    }
    Ok(())
}

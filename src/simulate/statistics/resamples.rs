//! A ladder's top with parts of its samples left out, and the errors that the jackknife gives.
//!
//! Each result is one function of the top's [`Expansion`], so its error carries through the integration, the last
//! step to the wanted state, and any ratio.

use super::expansion::Expansion;
use nalgebra::DVector;

#[derive(Clone)]
pub(crate) struct Resamples {
    pub whole: Expansion,
    pub without_a_chain: Vec<Expansion>,
    pub without_a_stretch: Vec<Expansion>,
    /// The early and the late half. They count only where the chains are slow.
    pub halves: [Expansion; 2],
    pub is_slow: bool,
    /// The error of the quadrature, in ln Ξ.
    pub quadrature: f64,
}

fn squared(vector: DVector<f64>) -> DVector<f64> {
    vector.map(|entry| entry * entry)
}

fn jackknife(tops: &[Expansion], of: &impl Fn(&Expansion) -> DVector<f64>) -> DVector<f64> {
    let results = Vec::from_iter(tops.iter().map(of));
    let (count, first) = (tops.len() as f64, &results[0]);
    // Differences from one of them are exactly zero for a number that is given.
    let mean = results.iter().map(|result| result - first).sum::<DVector<f64>>() / count;
    let squares = results.iter().map(|result| squared(result - first - &mean));
    squares.sum::<DVector<f64>>() * ((count - 1.0) / count)
}

impl Resamples {
    /// The variance of each number of a result. `doubt` is a further error of ln Ξ.
    pub fn variances(&self, doubt: f64, of: impl Fn(&Expansion) -> DVector<f64>) -> DVector<f64> {
        // Whole chains are independent whatever the autocorrelation, but they are few.
        let mut by_chain = jackknife(&self.without_a_chain, &of);
        if self.is_slow {
            let [early, late] = &self.halves;
            // Their mean may be no nearer than one of them, and what still changes has not ended.
            by_chain = by_chain * self.without_a_chain.len() as f64 + squared(of(late) - of(early));
        }
        let by_stretch = jackknife(&self.without_a_stretch, &of);
        let log_sum = self.whole.log_sum + self.quadrature.hypot(doubt);
        let systematic = of(&Expansion { log_sum, ..self.whole.clone() }) - of(&self.whole);
        by_chain.zip_map(&by_stretch, f64::max) + squared(systematic)
    }
}

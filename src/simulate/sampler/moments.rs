//! Sums over samples, from which the means and their derivatives by the potentials follow.

use nalgebra::{DMatrix, DVector};
use std::collections::BTreeMap;

/// Of each quantity, and of its product with each number that a potential acts on.
#[derive(Clone)]
pub(crate) struct Moments {
    pub count: f64,
    sums: DVector<f64>,
    products: DMatrix<f64>,
    histogram: Option<Histogram>,
}

/// By the numbers of particles: the samples, and the sums of their quantities.
#[derive(Clone)]
struct Histogram {
    species: usize,
    bins: BTreeMap<Vec<u32>, (f64, DVector<f64>)>,
}

impl Histogram {
    fn add(&mut self, particles: Vec<u32>, count: f64, sums: &DVector<f64>, sign: f64) {
        let bin = self.bins.entry(particles).or_insert_with(|| (0.0, sums * 0.0));
        bin.0 += sign * count;
        bin.1.axpy(sign, sums, 1.0);
    }
}

/// By rung, from the top down.
pub(crate) type Tally = Vec<Moments>;

pub(crate) fn sum<'a>(mut tallies: impl Iterator<Item = &'a Tally>) -> Tally {
    let first = tallies.next().expect("there is a tally").clone();
    tallies.fold(first, |total, more| combined(total, more, 1.0))
}

pub(crate) fn combined(mut total: Tally, other: &Tally, sign: f64) -> Tally {
    total.iter_mut().zip(other).for_each(|(moments, other)| moments.add(other, sign));
    total
}

impl Moments {
    pub fn new(length: usize, potentials: usize) -> Self {
        let (sums, products) = (DVector::zeros(length), DMatrix::zeros(length, potentials));
        Self { count: 0.0, sums, products, histogram: None }
    }

    /// The same, which can also be [reweighted](Self::reweighted).
    pub fn with_histogram(self, species: usize) -> Self {
        Self { histogram: Some(Histogram { species, bins: BTreeMap::new() }), ..self }
    }

    pub fn record(&mut self, sample: &DVector<f64>) {
        self.count += 1.0;
        self.sums += sample;
        let numbers = sample.rows(0, self.products.ncols());
        self.products.ger(1.0, sample, &numbers, 1.0);
        if let Some(histogram) = &mut self.histogram {
            let particles = sample.iter().take(histogram.species).map(|n| n.round() as u32);
            histogram.add(particles.collect(), 1.0, sample, 1.0);
        }
    }

    pub fn add(&mut self, other: &Self, sign: f64) {
        self.count += sign * other.count;
        self.sums.axpy(sign, &other.sums, 1.0);
        self.products.zip_apply(&other.products, |product, more| *product += sign * more);
        if let (Some(histogram), Some(more)) = (&mut self.histogram, &other.histogram) {
            for (particles, (count, sums)) in &more.bins {
                histogram.add(particles.clone(), *count, sums, sign);
            }
        }
    }

    pub fn means(&self) -> DVector<f64> {
        &self.sums / self.count
    }

    /// The derivative of each mean by each potential.
    pub fn covariances(&self) -> DMatrix<f64> {
        let means = self.means();
        &self.products / self.count - &means * means.rows(0, self.products.ncols()).transpose()
    }

    /// The mean and the variance of the numbers' sum with these factors.
    pub fn along(&self, direction: &DVector<f64>) -> [f64; 2] {
        let size = direction.len();
        let mean = self.sums.rows(0, size).dot(direction) / self.count;
        [mean, (self.products.rows(0, size) * direction).dot(direction) / self.count - mean * mean]
    }

    /// The moments after this change of the species' potentials, exactly, and ln Ξ there. The
    /// empty lattice has the weight 1, so Ξ is one over its probability.
    pub fn reweighted(&self, change: &DVector<f64>) -> Option<(Self, f64)> {
        let mut moments = Self::new(self.sums.len(), self.products.ncols());
        let (mut empty, mut occupied) = (0.0, 0.0);
        let bins = &self.histogram.as_ref()?.bins;
        for (particles, (count, sums)) in bins.iter().filter(|(_, bin)| bin.0 > 0.0) {
            let number = |j, _| particles.get(j).map_or(0.0, |n: &u32| f64::from(*n));
            let numbers = DVector::from_fn(change.len(), number);
            let weight = numbers.dot(change).exp();
            *if particles[0] == 0 { &mut empty } else { &mut occupied } += weight * count;
            moments.sums.axpy(weight, sums, 1.0);
            moments.products.ger(weight, sums, &numbers, 1.0);
        }
        moments.count = empty + occupied;
        Some((moments, f64::ln_1p(occupied / empty)))
    }
}

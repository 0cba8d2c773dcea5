//! Newton's step on a support.

use super::elimination::DominantSystem;
use super::point::{Point, Residuals};
use super::support::Support;
use crate::base::linear::{add_multiple, dot};
use nalgebra::{DMatrix, DVector};

/// A pivot below this is not taken as positive.
const SMALLEST_PIVOT: f64 = 1e-7;
/// The least curvature that stands in for one that is not positive.
const SUBSTITUTE_PIVOT: f64 = 0.2;
/// The least gradient assumed along negative curvature, so that a saddle is left.
const SADDLE_PUSH: f64 = 0.02;

/// Quantities that depend linearly on the free classes' dℓ. Each is a row, with its constant last.
#[derive(Clone)]
struct Affine {
    entries: Vec<f64>,
    width: usize,
}

impl Affine {
    fn zeros(quantities: usize, width: usize) -> Self {
        Self { entries: vec![0.0; quantities * width], width }
    }

    fn at(&self, input: &[f64]) -> DVector<f64> {
        Vec::from_iter(self.entries.chunks_exact(self.width).map(|row| dot(row, input))).into()
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.entries[index * self.width..][..self.width]
    }

    fn row_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.entries[index * self.width..][..self.width]
    }
}

/// The constraints to first order: the potentials and the basic shares follow the free shares.
pub(crate) struct Linearization {
    free: Vec<usize>,
    /// dℓ.
    shares: Affine,
    /// dφ.
    potentials: Affine,
    class_potentials: Affine,
}

pub(crate) struct Step {
    pub potentials: DVector<f64>,
    pub log_shares: DVector<f64>,
    /// Whether the Hessian is positive definite along the constraints.
    pub convex: bool,
}

impl Step {
    pub fn applied(&self, support: &Support, point: &Point, length: f64) -> Point {
        let mut next = point.clone();
        add_multiple(next.potentials.as_mut_slice(), length, self.potentials.as_slice());
        add_multiple(next.log_shares.as_mut_slice(), length, self.log_shares.as_slice());
        if !next.basis.suits(next.log_shares.as_slice()) {
            next.basis = support.balance.at(next.log_shares.as_slice());
        }
        next
    }
}

/// How all shares must change, for the balance equations to hold after the free ones have.
fn follow_balance(point: &Point, residuals: &Residuals, free: &[usize]) -> Affine {
    let mut shares = Affine::zeros(point.log_shares.len(), free.len() + 1);
    for (column, &class) in free.iter().enumerate() {
        shares.row_mut(class)[column] = 1.0;
    }
    for (i, &basic) in point.basis.exact.basic.iter().enumerate() {
        let slopes = residuals.balance_slopes.column(i);
        let sources = free.iter().map(|&class| slopes[class]).chain([residuals.balance[i]]);
        for (entry, source) in shares.row_mut(basic).iter_mut().zip(sources) {
            *entry = -source / slopes[basic];
        }
    }
    shares
}

/// How the potentials must then change, for the rows of M to hold.
fn follow_rows(support: &Support, residuals: &Residuals, shares: &Affine, damping: f64) -> Affine {
    let width = shares.width;
    let mut potentials = Affine::zeros(support.rows.len(), width);
    let (mut system, mut slopes) = (DominantSystem::default(), &residuals.row_slopes[..]);
    for rows in support.coupled_rows() {
        system.reset(rows.len(), width);
        for (i, (&a, (left, right))) in rows.iter().zip(system.equations()).enumerate() {
            left[..rows.len()].copy_from_slice(&slopes[..rows.len()]);
            slopes = &slopes[rows.len()..];
            left[i] += 1.0 + damping;
            right[..width].copy_from_slice(shares.row(support.rows[a].class));
            right[width - 1] -= residuals.rows[a];
        }
        system.solve();
        for (&a, solution) in rows.iter().zip(system.solutions()) {
            potentials.row_mut(a).copy_from_slice(&solution[..width]);
        }
    }
    potentials
}

/// Makes the system triangular, and returns whether every pivot was positive. One that is not is
/// replaced, so that the step goes downhill along its direction.
fn triangulate_downhill(Affine { entries, width }: &mut Affine) -> bool {
    let (gradient, mut convex) = (*width - 1, true);
    for i in 0..gradient {
        let (leading, below) = entries[i * *width..].split_at_mut(*width);
        if leading[i] < SMALLEST_PIVOT {
            convex = false;
            leading[i] = leading[i].abs().max(SUBSTITUTE_PIVOT);
            leading[gradient] =
                leading[gradient].abs().max(SADDLE_PUSH).copysign(leading[gradient]);
        }
        for row in below.chunks_exact_mut(*width) {
            let factor = -row[i] / leading[i];
            add_multiple(&mut row[i + 1..], factor, &leading[i + 1..]);
        }
    }
    convex
}

/// The input at which a triangular system is zero, followed by the 1 that its constant takes.
fn zero_of(system: &Affine) -> Vec<f64> {
    let mut input = vec![1.0; system.width];
    for i in (0..system.width - 1).rev() {
        input[i] = -dot(&system.row(i)[i + 1..], &input[i + 1..]) / system.row(i)[i];
    }
    input
}

impl Linearization {
    /// `damping` keeps the rows' equations solvable where the pairs form a two-sided graph.
    pub fn new(
        support: &Support,
        point: &Point,
        residuals: &Residuals,
        damping: f64,
    ) -> Option<Self> {
        let free = point.free_classes();
        let shares = follow_balance(point, residuals, &free);
        let potentials = follow_rows(support, residuals, &shares, damping);
        let mut class_potentials = Affine::zeros(support.classes.len(), shares.width);
        for (row, change) in support.rows.iter().zip(potentials.entries.chunks_exact(shares.width))
        {
            add_multiple(class_potentials.row_mut(row.class), row.gradient_weight(), change);
        }
        let is_finite = class_potentials.entries.iter().all(|entry| entry.is_finite());
        is_finite.then_some(Self { free, shares, potentials, class_potentials })
    }

    /// The step that makes `gradient` + `curvature`·dℓ + the class potentials' change stationary.
    ///
    /// Each equation is per unit share, so that the pivots are those of the Hessian scaled to
    /// order one, however small the class.
    pub fn step(&self, point: &Point, gradient: &DVector<f64>, curvature: &DMatrix<f64>) -> Step {
        let (mut after, classes) = (self.class_potentials.clone(), gradient.len());
        for (k, column) in curvature.as_slice().chunks_exact(classes).enumerate() {
            for (j, entry) in column.iter().enumerate().filter(|(_, entry)| **entry != 0.0) {
                add_multiple(after.row_mut(j), *entry, self.shares.row(k));
            }
            after.row_mut(k)[self.free.len()] += gradient[k];
        }
        let mut system = Affine::zeros(self.free.len(), after.width);
        for (i, &class) in self.free.iter().enumerate() {
            system.row_mut(i).copy_from_slice(after.row(class));
            for (equation, &basic) in point.basis.exact.basic.iter().enumerate() {
                let factor = -point.basis.rows[(equation, class)];
                add_multiple(system.row_mut(i), factor, after.row(basic));
            }
        }
        let convex = triangulate_downhill(&mut system);
        let input = zero_of(&system);
        Step { potentials: self.potentials.at(&input), log_shares: self.shares.at(&input), convex }
    }
}

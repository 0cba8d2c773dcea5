//! Newton's step on a support.

use super::elimination::DominantSystem;
use super::point::{Point, Residuals};
use super::support::Support;
use nalgebra::{DMatrix, DMatrixView, DVector, DVectorView};

/// A pivot below this is not taken as positive.
const SMALLEST_PIVOT: f64 = 1e-7;
/// The least curvature that stands in for one that is not positive.
const SUBSTITUTE_PIVOT: f64 = 0.2;
/// The least gradient assumed along negative curvature, so that a saddle is left.
const SADDLE_PUSH: f64 = 0.02;

/// A vector that depends linearly on another. The constant is kept as the last column, so that
/// one elimination serves both parts.
struct Affine(DMatrix<f64>);

impl Affine {
    fn inputs(&self) -> usize {
        self.0.ncols() - 1
    }

    fn linear(&self) -> DMatrixView<'_, f64> {
        self.0.columns(0, self.inputs())
    }

    fn constant(&self) -> DVectorView<'_, f64> {
        self.0.column(self.inputs())
    }

    fn at(&self, input: &DVector<f64>) -> DVector<f64> {
        self.linear() * input + self.constant()
    }
}

/// The constraints to first order: the potentials and the basic shares follow the free shares.
pub(crate) struct Linearization {
    /// dφ, from dℓ.
    potentials: Affine,
    /// The change of the class potentials, from dℓ.
    class_potentials: Affine,
    /// dℓ, from that of the free classes.
    shares: Affine,
    free: Vec<usize>,
}

pub(crate) struct Step {
    pub potentials: DVector<f64>,
    pub log_shares: DVector<f64>,
    /// Whether the Hessian is positive definite along the constraints.
    pub convex: bool,
}

impl Step {
    pub fn applied(&self, support: &Support, point: &Point, length: f64) -> Point {
        let potentials = &point.potentials + &self.potentials * length;
        point.moved(support, potentials, &point.log_shares + &self.log_shares * length)
    }
}

/// How the potentials must change, for the rows of M to hold after a change of the shares.
fn follow_rows(support: &Support, residuals: &Residuals, damping: f64) -> Affine {
    let (rows, classes) = (support.rows.len(), support.classes.len());
    let mut system = DominantSystem::zeros(rows, classes + 1);
    let conditionals = residuals.conditional.as_slice().chunks_exact(rows);
    for (a, ((by_potentials, right_sides), conditional)) in
        system.equations().zip(conditionals).enumerate()
    {
        by_potentials[..rows].copy_from_slice(conditional);
        by_potentials[a] += 1.0 + damping;
        right_sides[support.rows[a].class] = 1.0;
        right_sides[classes] = -residuals.rows[a];
    }
    system.solve();
    let mut columns = vec![0.0; rows * (classes + 1)];
    for (a, (_, solutions)) in system.equations().enumerate() {
        for (column, solution) in columns.chunks_exact_mut(rows).zip(solutions) {
            column[a] = *solution;
        }
    }
    Affine(DMatrix::from_vec(rows, classes + 1, columns))
}

fn sum_by_class(support: &Support, potentials: &Affine) -> Affine {
    let (rows, classes) = (support.rows.len(), support.classes.len());
    let mut sums = vec![0.0; classes * potentials.0.ncols()];
    for (column, sums) in
        potentials.0.as_slice().chunks_exact(rows).zip(sums.chunks_exact_mut(classes))
    {
        support.add_by_class(column, sums);
    }
    Affine(DMatrix::from_vec(classes, potentials.0.ncols(), sums))
}

/// How all shares must change, for the balance equations to hold after the free ones have.
fn follow_balance(point: &Point, residuals: &Residuals, free: &[usize]) -> Affine {
    let mut shares = DMatrix::zeros(point.log_shares.len(), free.len() + 1);
    for (column, &class) in free.iter().enumerate() {
        shares[(class, column)] = 1.0;
    }
    for (i, &basic) in point.basis.exact.basic.iter().enumerate() {
        let slopes = residuals.balance_slopes.row(i);
        let sources = free.iter().map(|&class| slopes[class]).chain([residuals.balance[i]]);
        for (column, source) in sources.enumerate() {
            shares[(basic, column)] = -source / slopes[basic];
        }
    }
    Affine(shares)
}

/// Makes the system triangular, and returns whether every pivot was positive. One that is not is
/// replaced, so that the step goes downhill along its direction.
fn triangulate_downhill(Affine(system): &mut Affine) -> bool {
    let (count, mut convex) = (system.nrows(), true);
    let gradient = count;
    for i in 0..count {
        if system[(i, i)] < SMALLEST_PIVOT {
            convex = false;
            system[(i, i)] = system[(i, i)].abs().max(SUBSTITUTE_PIVOT);
            let slope = system[(i, gradient)];
            system[(i, gradient)] = slope.abs().max(SADDLE_PUSH).copysign(slope);
        }
        for below in i + 1..count {
            let factor = system[(below, i)] / system[(i, i)];
            for column in i + 1..=gradient {
                system[(below, column)] -= factor * system[(i, column)];
            }
        }
    }
    convex
}

/// The input at which a triangular system is zero, followed by the 1 that its constant takes.
fn zero_of(Affine(system): &Affine) -> DVector<f64> {
    let count = system.nrows();
    let mut input = DVector::from_element(count + 1, 1.0);
    for i in (0..count).rev() {
        let known: f64 = (i + 1..=count).map(|j| system[(i, j)] * input[j]).sum();
        input[i] = -known / system[(i, i)];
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
        let potentials = follow_rows(support, residuals, damping);
        let class_potentials = sum_by_class(support, &potentials);
        if !class_potentials.0.as_slice().iter().all(|entry| entry.is_finite()) {
            return None;
        }
        let free = point.free_classes();
        let shares = follow_balance(point, residuals, &free);
        Some(Self { potentials, class_potentials, shares, free })
    }

    /// The gradient after a step, from the free classes' dℓ.
    fn gradient_after(&self, gradient: &DVector<f64>, curvature: &DMatrix<f64>) -> Affine {
        let (classes, constant) = (gradient.len(), self.free.len());
        let (slopes, curvature) = (self.class_potentials.0.as_slice(), curvature.as_slice());
        let mut after = DMatrix::zeros(classes, constant + 1);
        let changes = self.shares.0.as_slice().chunks_exact(classes);
        // Most of the changes are zero, and a general product is slow at this size.
        for (column, changes) in after.as_mut_slice().chunks_exact_mut(classes).zip(changes) {
            for (k, change) in changes.iter().enumerate().filter(|(_, change)| **change != 0.0) {
                let terms = slopes[k * classes..].iter().zip(&curvature[k * classes..]);
                column.iter_mut().zip(terms).for_each(|(entry, (a, b))| *entry += (a + b) * change);
            }
        }
        for j in 0..classes {
            after[(j, constant)] += gradient[j] + self.class_potentials.constant()[j];
        }
        Affine(after)
    }

    /// The step that makes `gradient` + `curvature`·dℓ + the class potentials' change stationary.
    ///
    /// Each equation is per unit share, so that the pivots are those of the Hessian scaled to
    /// order one, however small the class.
    pub fn step(&self, point: &Point, gradient: &DVector<f64>, curvature: &DMatrix<f64>) -> Step {
        let (Affine(after), count) = (self.gradient_after(gradient, curvature), self.free.len());
        let along_balance =
            |i: usize, column| point.basis.reduce(self.free[i], |j| after[(j, column)]);
        let mut system = Affine(DMatrix::from_fn(count, count + 1, along_balance));
        let convex = triangulate_downhill(&mut system);
        let log_shares = &self.shares.0 * zero_of(&system);
        Step { potentials: self.potentials.at(&log_shares), log_shares, convex }
    }
}

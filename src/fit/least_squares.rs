//! The Levenberg-Marquardt method, for a function that gives residuals and derivatives together.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt, TerminationReason};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

/// The residual of a trial that cannot be evaluated, so that the step is shortened.
const REFUSED: f64 = 1e8;

struct Trial<F> {
    unknowns: DVector<f64>,
    rows: Option<DMatrix<f64>>,
    residuals: usize,
    evaluate: F,
}

impl<F> LeastSquaresProblem<f64, Dyn, Dyn> for Trial<F>
where
    F: FnMut(&DVector<f64>) -> Option<DMatrix<f64>>,
{
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, unknowns: &DVector<f64>) {
        (self.unknowns, self.rows) = (unknowns.clone(), (self.evaluate)(unknowns));
    }

    fn params(&self) -> DVector<f64> {
        self.unknowns.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let refused = || DVector::from_element(self.residuals, REFUSED);
        Some(self.rows.as_ref().map_or_else(refused, |rows| rows.column(0).into_owned()))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        self.rows.as_ref().map(|rows| rows.columns(1, self.unknowns.len()).into_owned())
    }
}

/// Each row is a residual, and then its derivatives. `rows` are those at `unknowns`.
pub(super) fn minimize(
    method: LevenbergMarquardt<f64>,
    unknowns: DVector<f64>,
    rows: DMatrix<f64>,
    evaluate: impl FnMut(&DVector<f64>) -> Option<DMatrix<f64>>,
) -> (DVector<f64>, TerminationReason) {
    let trial = Trial { unknowns, residuals: rows.nrows(), rows: Some(rows), evaluate };
    let (trial, report) = method.with_scale_diag(false).minimize(trial);
    (trial.unknowns, report.termination)
}

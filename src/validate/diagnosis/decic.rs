//! Wrong roots of the decic, Eq. (119).

use super::evidence::shown;
use crate::validate::cause::{Cause, CauseKind};

/// A wrong χ that a solver gives at some θ and K.
pub(crate) struct WrongRoot {
    pub theta: f64,
    pub k: f64,
    pub given: f64,
    pub right: f64,
}

impl WrongRoot {
    /// Whether the polynomial, multiplied out, is 0 at χ but for its rounding errors.
    fn vanishes_at(&self, chi: f64) -> bool {
        const ROUNDING: f64 = 1e-13;
        let (t, weight) = (self.theta.recip(), 64.0 * self.theta.powi(2) * (-self.k).exp());
        let value = (chi - 0.5).powi(3) * (chi - t).powi(7) + weight * (chi - t / 2.0).powi(9);
        let size = chi.abs();
        let terms = (size + 0.5).powi(3) * (size + t).powi(7) + weight * (size + t / 2.0).powi(9);
        value.abs() <= ROUNDING * terms
    }

    /// Whether rounding alone hides all that lies between it and the right root.
    fn is_blurred(&self) -> bool {
        (1..=8).all(|step| {
            self.vanishes_at(self.right + (self.given - self.right) * f64::from(step) / 8.0)
        })
    }

    /// The K for which it would be the root, over the true one.
    fn factor_on_k(&self) -> f64 {
        let (chi, occupancy) = (self.given, self.given * self.theta);
        let logs = 9.0 * (-2.0 * occupancy).ln_1p()
            - 3.0 * (-2.0 * chi).ln_1p()
            - 7.0 * (-occupancy).ln_1p();
        logs / self.k
    }
}

pub(crate) fn cause(roots: &[WrongRoot]) -> Option<Cause> {
    const FEWEST: usize = 3;
    (roots.len() >= FEWEST).then_some(())?;
    if roots.iter().all(WrongRoot::is_blurred) {
        return Some(CauseKind::Precision.because(
            "each wrong χ is a root of the decic, Eq. (119), but for the rounding of its multiplied-out \
             form; solve the numerator of Eq. (118) in logarithms instead",
        ));
    }
    if roots.iter().all(|root| root.vanishes_at(root.given)) {
        return Some(
            CauseKind::Pressure
                .because("χ is another root of the decic, Eq. (119), than the one in (0, 1/2]"),
        );
    }
    let factor = roots[0].factor_on_k();
    let is_common = roots.iter().all(|root| (root.factor_on_k() / factor - 1.0).abs() < 1e-4);
    let message = format!("the decic, Eq. (119), is solved for {} × K", shown(factor, 1.0));
    is_common.then(|| CauseKind::Pressure.because(message))
}

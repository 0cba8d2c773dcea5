//! g from its definition, in `f64`, for the tests to hold the checker against.

use super::Theorem;

fn lambda(p: f64) -> f64 {
    if p > 0.0 { p * p.ln() } else { 0.0 }
}

/// The least of H(1 + τ, v) with y tetrahedra, by a search that knows nothing of the decic.
pub(super) fn least_h(tau: f64, k: f64, y: f64) -> f64 {
    let h = |log_z: f64| {
        let (z, v) = (log_z.exp(), log_z.exp() + 2.0 + 2.0 * tau);
        let crowding = 3.0 * (lambda(2.0 * v - y) - lambda(2.0 * v));
        k * v + 3.0 * lambda(z) - 9.0 * lambda(v - 2.0) + 7.0 * lambda(v - 1.0) - lambda(v)
            + crowding
    };
    let (mut low, mut high) = (-30.0, 12.0);
    for _ in 0..200 {
        let third = (high - low) / 3.0;
        if h(low + third) < h(high - third) { high -= third } else { low += third }
    }
    h(low)
}

/// The masses of the diagonal classes, and Qⁿ, that are stationary for these potentials.
fn stationary(theorem: &Theorem, potentials: &[f64]) -> (Vec<f64>, [f64; 5]) {
    let classes = theorem.model.diagonal_classes();
    let sort = |class: usize| theorem.tetrahedra.sort(&theorem.model, classes[class].rows);
    let (mut masses, mut sums) = (vec![0.0; classes.len()], [0.0; 3]);
    for (index, class) in classes.iter().enumerate().skip(1) {
        let sum: f64 = class.rows.iter().map(|&row| potentials[row]).sum();
        masses[index] = class.members.len() as f64 * (sum - theorem.energies[index].to_f64()).exp();
        if let Some(sort) = sort(index) {
            sums[sort] += masses[index];
        }
    }
    let [a, b, c] = [sums[0], sums[1] / 2.0, sums[2]];
    let qn = [
        a.powi(6),
        4.0 * (a * b).powi(3),
        6.0 * a * b.powi(4) * c,
        4.0 * (b * c).powi(3),
        c.powi(6),
    ];
    for (index, mass) in masses.iter_mut().enumerate() {
        if let Some(sort) = sort(index) {
            *mass *= edges_of(qn)[sort] / sums[sort];
        }
    }
    (masses, qn)
}

fn edges_of([q0, q1, q2, q3, q4]: [f64; 5]) -> [f64; 3] {
    [6.0 * q0 + 3.0 * q1 + q2, 3.0 * q1 + 4.0 * q2 + 3.0 * q3, q2 + 3.0 * q3 + 6.0 * q4]
        .map(|edges| edges / 6.0)
}

/// The least g at these shares, and the potentials of its rows, by scaling the pairs to fit.
/// g is then summed from its definition.
pub(super) fn least_g(theorem: &Theorem, shares: &[f64]) -> (f64, Vec<f64>) {
    let (rows, classes) = (theorem.model.rows(), theorem.model.diagonal_classes());
    let size = |class: usize| theorem.model.site_classes()[class].members.len() as f64;
    let mut potentials = vec![0.0; rows.len()];
    for _ in 0..2000 {
        let mut totals = vec![0.0; rows.len()];
        for (class, mass) in classes.iter().zip(stationary(theorem, &potentials).0) {
            class.rows.iter().for_each(|&row| totals[row] += mass / 2.0);
        }
        for (index, (row, total)) in rows.iter().zip(totals).enumerate() {
            let wanted = shares[row.class] * row.size as f64 / size(row.class);
            let ends = if theorem.tetrahedra.is_edge[index] { 12.0 } else { 2.0 };
            potentials[index] += (wanted / total).ln() / ends;
        }
    }
    let (masses, qn) = stationary(theorem, &potentials);
    let pair = |j: usize| {
        let members = classes[j].members.len() as f64;
        masses[j] * theorem.energies[j].to_f64() + members * lambda(masses[j] / members)
    };
    let pairs: f64 = (1..classes.len()).map(pair).sum();
    let sites: f64 = (1..shares.len()).map(|j| size(j) * lambda(shares[j] / size(j))).sum();
    let [plain, mixed, bridged] = edges_of(qn);
    let kinds = qn.iter().zip([1.0, 4.0, 6.0, 4.0, 1.0]).map(|(q, ways)| ways * lambda(q / ways));
    let tetrahedra = kinds.sum::<f64>()
        - 6.0 * (lambda(plain) + 2.0 * lambda(mixed / 2.0) + lambda(bridged))
        + 8.0 * (lambda(plain + mixed / 2.0) + lambda(bridged + mixed / 2.0));
    let h = least_h(shares[0], theorem.problem.k.to_f64(), qn.iter().sum());
    (6.0 * pairs - 11.0 * sites + tetrahedra + h, potentials)
}

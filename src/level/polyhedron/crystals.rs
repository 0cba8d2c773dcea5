//! Two crystals of the lattice model whose g has a closed form, and whether they undercut a melt.
//!
//! Cristobalite and the sheet M2Si2O5 both have four sites to an oxygen, straight bridges, and no
//! contact between tetrahedra. `proofs/polyhedron.md` derives their g.

use crate::{Model, Problem};

const STRAIGHT_BRIDGE: &str = "Si-O-Si_180";
const SITES_PER_OXYGEN: f64 = 4.0;
/// The places of an oxygen's Si.
const SILICON_SLOTS: f64 = 8.0;

pub(super) struct Crystal {
    /// Si per oxygen.
    pub silicon: f64,
    pub g: f64,
}

/// The mean energy of the pairs of two site classes that share a Si, or of a class and the vacancy.
fn pair_energy(model: &Model, energies: &[f64], [a, b]: [usize; 2]) -> Option<f64> {
    let (mut sum, mut count) = (0.0, 0.0);
    for (index, class) in model.diagonal_classes().iter().enumerate() {
        let joins_them = [[a, b], [b, a]].contains(&model.end_classes(index));
        if joins_them && (class.overlapping || class.has_vacancy()) {
            sum += energies[index] * class.members.len() as f64;
            count += class.members.len() as f64;
        }
    }
    (count > 0.0).then(|| sum / count)
}

/// Cristobalite and the sheet; `None` unless the model is a silicate with straight bridges.
pub(super) fn crystals(problem: &Problem) -> Option<[Crystal; 2]> {
    let model = Some(problem.model()).filter(|model| model.is_binary_silicate())?;
    let (bridge, energies) = (model.site_class(STRAIGHT_BRIDGE).ok()?, problem.diagonal_energies());
    let pair = |near: usize, far: usize| pair_energy(model, &energies, [near, far]);
    let (edge, outward) = (pair(bridge, bridge)?, pair(bridge, 0)?);
    let volume_term = SITES_PER_OXYGEN * problem.k.to_f64();

    // For each Si: six edges, and two oxygens with six diagonals to vacancies each.
    let cristobalite = (6.0 * edge + 12.0 * outward) / 2.0;
    // Here one oxygen has a metal in any of its places, three edges, and nine such diagonals.
    let mut weight = 0.0;
    for (index, class) in model.site_classes().iter().enumerate().skip(1) {
        if class.contents[1] == 1 {
            let energy = 3.0 * pair(index, bridge)? + 9.0 * pair(index, 0)?;
            weight += class.members.len() as f64 / SILICON_SLOTS * (-energy).exp();
        }
    }
    let sheet = (3.0 * edge + 9.0 * outward - weight.ln()) / 2.5;
    Some([
        Crystal { silicon: 0.5, g: volume_term + cristobalite },
        Crystal { silicon: 0.4, g: volume_term + sheet },
    ])
}

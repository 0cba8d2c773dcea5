//! One configuration as extended XYZ, which ASE and OVITO read.

use super::replica::Replica;
use super::system::System;
use crate::Energies;
use crate::model::SUBDIVISION;
use std::collections::BTreeSet;

/// In Å, where the energies have no cell: about the step that gives SiO4 its O-O distance.
const USUAL_STEP: f64 = 1.86;
const ELEMENTS: &str = "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr \
    Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu \
    Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu";

/// Readers take only chemical symbols, and X for anything else. The `name` column has ours.
fn symbol(energies: &Energies, species: usize) -> &str {
    let name = energies.model().species()[species].name.as_str();
    match ELEMENTS.split_whitespace().any(|element| element == name) {
        true => name,
        false => energies.metal_of(species).unwrap_or("X"),
    }
}

pub(crate) fn xyz(
    system: &System,
    replica: &Replica,
    energies: &Energies,
    equilibrated: bool,
) -> String {
    let (model, torus) = (system.model, &system.torus);
    let period = torus.side() as i32 * SUBDIVISION;
    let (mut atoms, mut shared) = (Vec::new(), BTreeSet::new());
    for site in (0..torus.sites()).filter(|&site| replica.state(site) > 0) {
        let centre = torus.position(site).map(|coordinate| coordinate * SUBDIVISION);
        atoms.push((0, centre));
        for &slot in &model.sites().ligands[system.rules.configurations[replica.state(site)]] {
            let slot = &model.slots()[slot];
            let position =
                std::array::from_fn(|axis| (centre[axis] + slot.position[axis]).rem_euclid(period));
            if !slot.shared || shared.insert((slot.species, position, torus.is_even(site))) {
                atoms.push((slot.species, position));
            }
        }
    }
    atoms.sort_unstable();
    let step = energies.cell_volume().map_or(USUAL_STEP, |volume| volume.to_f64().cbrt() * 1e10);
    let (side, verdict) = (step * torus.side() as f64, if equilibrated { "T" } else { "F" });
    let mut text = format!(
        "{}\nLattice=\"{side:.6} 0 0 0 {side:.6} 0 0 0 {side:.6}\" Properties=species:S:1:pos:R:3:name:S:1 pbc=\"T T T\" equilibrated={verdict}\n",
        atoms.len()
    );
    for (species, position) in atoms {
        let [x, y, z] =
            position.map(|coordinate| step * f64::from(coordinate) / f64::from(SUBDIVISION));
        let (symbol, name) = (symbol(energies, species), &model.species()[species].name);
        text += &format!("{symbol} {x:.6} {y:.6} {z:.6} {name}\n");
    }
    text
}

//! A silicate's density, from its occupancy.

use crate::base::number::power_of_ten;
use crate::base::units;
use crate::problem::functional::mass_density;
use crate::problem::silicate::oxides::atomic_masses;
use crate::{Energies, Exact, Problem};

/// The masses of O, Si and M in g/mol, and the volume of a mole of cells in cm³.
pub(crate) fn masses_and_volume(energies: &Energies) -> Option<([Exact; 3], Exact)> {
    const CM3_PER_M3: u32 = 1_000_000;
    let volume = units::avogadro() * &energies.cell_volume()?.0 * CM3_PER_M3;
    Some((atomic_masses(energies.modifier()), Exact(volume)))
}

/// The density in g/cm³ at an occupancy, if the problem has one.
pub(crate) fn exact_density(problem: &Problem, occupancy: &Exact) -> Option<Exact> {
    let x = problem.physical().and(problem.silica_fraction())?.0;
    let ([oxygen, silicon, metal], volume) = masses_and_volume(&problem.energies)?;
    let cations = (silicon.0 * &x + metal.0 * (1u8 - x.clone()) * 2u8) / (x + 1u8);
    Some(Exact((oxygen.0 + cations) / volume.0 * &occupancy.0))
}

/// The same between two occupancies, rounded outward.
pub(crate) fn enclosed_density(
    problem: &Problem,
    [low, high]: &[Exact; 2],
    places: usize,
) -> Option<[Exact; 2]> {
    let unit = power_of_ten(-(places as i32));
    let ends = [exact_density(problem, low)?, exact_density(problem, high)?];
    let [low, high] = ends.map(|end| end.0 / &unit);
    Some([low.floor(), high.ceil()].map(|end| Exact(end * &unit)))
}

/// In g/cm³, if the energies come with a cell volume.
pub(crate) fn density(energies: &Energies, x: f64, occupancy: f64) -> Option<f64> {
    let (masses, volume) = masses_and_volume(energies)?;
    Some(mass_density(&x, &occupancy, &masses.map(|mass| mass.to_f64()), &volume.to_f64()))
}

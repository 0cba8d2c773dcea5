//! The largest inputs that are accepted. Beyond them a call fails at once.

use crate::base::message::message;
use crate::{Error, Result};

/// Bytes in a table, a PMF file or an answer file; in a workbook, after unpacking.
pub const TABLE_BYTES: usize = 32 << 20;
/// Bytes in one line of a table.
pub const LINE_BYTES: usize = 1 << 20;
/// Columns in a table.
pub const TABLE_COLUMNS: usize = 2_000;
/// Rows in a table. One for a fit is held to [`MEASUREMENTS`].
pub const TABLE_ROWS: usize = 1_000_000;
/// Bytes in an energy file or a model file.
pub const DEFINITION_BYTES: usize = 2 << 20;
/// Bytes in a certificate.
pub const CERTIFICATE_BYTES: usize = 256 << 20;
/// Characters in one number.
pub const NUMBER_LENGTH: usize = 12_000;
/// Size of the decimal exponent of a number.
pub const DECIMAL_EXPONENT: usize = 5_000;
/// Significant digits of an arbitrary-precision result.
pub const DIGITS: usize = 10_000;
/// Decimal places that a certificate proves.
pub const PROVED_DIGITS: usize = 50;
/// Points in a sweep.
pub const SWEEP_POINTS: usize = 1_000_000;
/// Temperatures, or pressures, in a phase diagram.
pub const ISOTHERMS: usize = 1_000;
/// States in a comparison with the simulation.
pub const COMPARED_POINTS: usize = 1_000;
/// Measurements in a fit.
pub const MEASUREMENTS: usize = 5_000;
/// The leaves of the proof that an ordinary answer gets. It is no time, so that output repeats.
pub const PROOF_LEAVES: usize = 5_000;
/// The random problems of one test of a solver.
pub const RANDOM_PROBLEMS: usize = 10_000;
/// Site configurations of a model, with the vacancy.
pub const SITE_CONFIGURATIONS: usize = 500;
/// Occupied site classes of a model.
pub const SITE_CLASSES: usize = 32;
/// Ligand species of a model.
pub const LIGAND_SPECIES: usize = 12;
/// Diagonal classes of a model at the cube level.
pub const CUBE_DIAGONAL_CLASSES: usize = 1_000;
/// Cube classes of a model.
pub const CUBE_CLASSES: usize = 500_000;
/// Significant digits of a result at the cube level.
pub const CUBE_DIGITS: usize = 100;
/// Sites along an edge of a simulated lattice.
pub const LATTICE_SIDE: usize = 64;
/// Order of a virial series.
pub const SERIES_ORDER: usize = 12;
/// Depth of the tree in a certificate.
pub const TREE_DEPTH: usize = 4_096;
/// Size of a diagonal energy, in kT.
pub const REDUCED_ENERGY: f64 = 1e6;
/// Size of a chemical potential, in kT.
pub const POTENTIAL: f64 = 1e4;
/// Range of the reduced pressure K.
pub const REDUCED_PRESSURE: std::ops::RangeInclusive<f64> = 1e-30..=1e7;
/// Smallest centralized mole fraction other than zero.
pub const SMALLEST_FRACTION: f64 = 1e-100;

pub(crate) fn at_most(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(Error::TooLarge(message!(
            "too many {what}: {count}, and the limit is {limit}"
        )));
    }
    Ok(())
}

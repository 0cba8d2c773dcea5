//! What not every level has. Code outside a level asks for these, and never for a level by name.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ability {
    /// Minima can be followed to a nearby problem.
    Following,
    /// A minimum at every composition, which moves smoothly and is quickly found. The composition
    /// can also be left free.
    SmoothCurve,
    Certificate,
    /// Qⁿ as a variable, and not as an estimate from pairs.
    Tetrahedra,
    /// Classes of whole cubes.
    Cubes,
    /// A region for each shared ligand.
    SharedLigands,
    /// The branches `disordered` and `ordered`.
    Orders,
    /// A probability for each class of diagonal pairs.
    DiagonalClasses,
    /// The paper's g, Eq. (74), as a function of the full PMFs.
    PaperFunctional,
}

"""A general solver for lattice gases, in the square approximation on the simple cubic lattice.

It knows nothing of nnecvm or of the paper's reduction: it holds whole tables of faces, and uses
Kikuchi's natural iteration. It prints a table of the hard-core gas.

python examples/kikuchi.py -3 -2 -1 0
"""

import sys

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.float64]
# For each site of the lattice: how often the entropy of a face, an edge and a site counts.
FACES, EDGES, SITES = 3, -9, 7
TINY = 1e-300


def on_corners(by_state: Table) -> Table:
    """The product over the four corners of a face."""
    return np.asarray(np.einsum("a,b,c,d->abcd", *[by_state] * 4))


def on_edges(by_pair: Table) -> Table:
    """The product over its four edges."""
    return np.asarray(np.einsum("ab,bc,cd,da->abcd", *[by_pair] * 4))


def entropy(pmf: Table) -> float:
    return float(-np.sum(pmf * np.log(pmf + TINY)))


def solve(activities: Table, of_edge: Table, of_diagonal: Table) -> tuple[float, Table]:
    """ln Z for each site, and the probability of each state. The last two are Boltzmann factors."""
    # A site belongs to 12 faces, an edge to 4, and a diagonal to one.
    weights = on_corners(activities ** (1 / 12)) * on_edges(of_edge ** (1 / 4))
    weights *= np.einsum("ac,bd->abcd", of_diagonal, of_diagonal)
    face = weights / weights.sum()
    for _ in range(10_000):
        edge, site = face.sum(axis=(2, 3)), face.sum(axis=(1, 2, 3))
        new = weights * on_edges(edge ** (-EDGES / 12)) * on_corners(site ** (-SITES / 12))
        new /= new.sum()
        # All edges are alike, which rounding must not undo.
        turned = [np.moveaxis(new, range(4), np.roll(range(4), turn)) for turn in range(4)]
        new = np.mean(turned, axis=0)
        if np.abs(new - face).max() < 1e-15:
            energy = -FACES * np.sum(face * np.log(weights + TINY))
            whole = FACES * entropy(face) + EDGES * entropy(edge) + SITES * entropy(site)
            return float(whole - energy), site
        face = new
    raise RuntimeError("the iteration does not settle")


def main() -> None:
    exclusion = np.array([[1.0, 1.0], [1.0, 0.0]])
    print("mu,logZ,density")
    for mu in sys.argv[1:]:
        log_z, site = solve(np.exp([0, float(mu)]), exclusion, np.ones((2, 2)))
        print(f"{mu},{log_z:.10f},{site[1]:.10f}")


if __name__ == "__main__":
    main()

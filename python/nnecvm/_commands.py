"""One function for each command. The work is done in Rust."""

import math
from fractions import Fraction
from typing import Any, Literal, Unpack

from . import _keywords as kw
from ._call import make_exact, reporting, run
from ._energies import Energies
from ._inputs import content_of, table_of
from ._keywords import File, Number, Table
from ._results import LabelledArray, Result, State

BOUNDS = ("lower", "upper", "gap", "theta_max", "enclosures")
PROOF = ("proof.lower", "proof.upper", "proof.k")
PRECISE = ("precise.g", "precise.k", "precise.theta", "precise.occupancy", "precise.site_fractions")


def extended(result: Result, **more: Any) -> Result:
    return Result(result._data | more, result.ok)


def solve(
    *,
    digits: int | None = None,
    method: Literal["global", "paper"] | None = None,
    no_proof: bool = False,
    **problem: Unpack[kw.Ensemble],
) -> State:
    """The lowest minimum of one problem: `solve(energies="na2o-melt", x=0.7, temperature=1473).g`.

    The problem is a `model` and `energies` (each a name, a path or a dict), a composition `x` or
    `y`, and `k` or a `temperature` and `pressure`. Chemical potentials, as in `mu={"X": -2}`, can
    replace the composition and the pressure. `approximation`, `symmetry` and `branch` choose
    the level. With `digits`, `precise.g` is a Decimal of that many correct digits.
    `proof` has exact bounds on the least g, or is None; `no_proof` leaves it out, and is faster.
    """
    keywords = {"digits": digits, "method": method, "no_proof": no_proof, **problem}
    result = run("solve", keywords, exact=(*PRECISE, *PROOF))
    return State(result._data, result.ok)


def sweep(
    *,
    plot: bool | File = False,
    property: str | list[str] | None = None,
    out: File | None = None,
    table: Table | None = None,
    no_proof: bool = False,
    **options: Unpack[kw.Sweeping],
) -> Result:
    """Solves every combination of the arrays in `mu`, `x`, `y`, `k`, `temperature` and `pressure`.

    `points` holds the results, with the first of those varying fastest, and `to_dataframe()` makes
    a table of them. With `plot`, `figure` shows `property`. `out` also writes them, as CSV or JSON.
    `table` is a path or a DataFrame of conditions, and gives one point for each row.
    """
    keywords = {"plot": plot, "property": property, "out": out, "no_proof": no_proof, **options}
    tables = {} if table is None else {"table": table_of(table, "table")}
    result = run("sweep", keywords, exact=(), **tables)
    for point in result._data["points"]:
        make_exact(point, PROOF)
    return result


def phases(*, plot: bool | File = False, **problem: Unpack[kw.Problem]) -> Result:
    """Miscibility gaps, spinodals and changes of branch, as `isotherms`."""
    return run("phases", {"plot": plot, **problem})


def decic(
    *,
    theta: Number,
    k: Number | None = None,
    exp_minus_k: Number | None = None,
    digits: int | None = None,
) -> Result:
    """The root `chi` of Eq. (119), and `g0`. With `digits` or `exp_minus_k` they are Decimals."""
    keywords = {"theta": theta, "k": k, "exp_minus_k": exp_minus_k, "digits": digits}
    return run("decic", keywords, exact=("chi", "g0", "diagonal_vacancy", "site_vacancy"))


def certify(
    *,
    out: File | None = None,
    gap: Number | None = None,
    digits: int | None = None,
    time_budget: Number | None = None,
    **problem: Unpack[kw.Problem],
) -> Result:
    """Proves `lower` <= least g <= `upper`. `certificate` is the file's text, for `verify`.

    With `digits`, `enclosures` hold g, θ, the occupancy and the shares of every global minimizer.
    At the polyhedron level, the bounds are for the disordered branch with θ <= `theta_max`.
    """
    keywords = {"out": out, "gap": gap, "digits": digits, "time_budget": time_budget, **problem}
    return run("certify", keywords, exact=BOUNDS)


def verify(file: File | Result, **problem: Unpack[kw.Problem]) -> Result:
    """Checks a certificate file, or the result of `certify`. `valid` says whether its claim follows.

    With the keywords of a problem, it is valid only if it is about that one.
    """
    if isinstance(file, Result):
        source = content_of(file.get("certificate", ""), "file")
    else:
        source = table_of(file, "file")
    return run("verify", problem, exact=BOUNDS, file=source)


def check(table: Table, **options: Unpack[kw.Checking]) -> Result:
    """Judges a table of results, from a path or a DataFrame.

    The result is false if any value is wrong, or could not be checked.
    """
    with reporting(options, table):
        # To a check, a missing value is a failed one.
        return run("check", options, table=table_of(table, "table", missing=math.nan))


def evaluate(
    file: Table, *, abs_tol: Number | None = None, **options: Unpack[kw.Evaluation]
) -> Result:
    """The constraints, the entropies and g at PMFs from a path, a DataFrame or `solve`.

    The result is false if a constraint is missed by more than `abs_tol`, which is 1e-9 by default.
    """
    return run("evaluate", {"abs_tol": abs_tol, **options}, file=table_of(file, "file"))


def vectors(
    *,
    out: File | None = None,
    approximation: kw.Approximation | None = None,
    certificates: bool = False,
    threads: int | None = None,
) -> Result:
    """The conformance suite, as `stages`. With `out`, its files are also written to that folder."""
    keywords = {"out": out, "approximation": approximation, "certificates": certificates}
    return run("vectors", {**keywords, "threads": threads})


def fit(
    data: Table | list[Table],
    *,
    modifier: str,
    out: File | None = None,
    plot: bool | File = False,
    **options: Unpack[kw.Fitting],
) -> Result:
    """Calibrates energies against paths or DataFrames. Pass its `energies` on to `solve`."""
    if isinstance(data, list | tuple):
        tables = [table_of(table, f"data[{index}]") for index, table in enumerate(data)]
    else:
        tables = [table_of(data, "data")]
    if not tables:
        raise ValueError("`data` has no tables")
    result = run("fit", {"modifier": modifier, "out": out, "plot": plot, **options}, data=tables)
    return extended(result, energies=Energies(result["energies"]))


def export(
    *,
    out: File | None = None,
    solids: File | None = None,
    pure_liquids: list[str] | None = None,
    **problem: Unpack[kw.Problem],
) -> Result:
    """The liquid as a CALPHAD database, whose text is `tdb`.

    `x` and `temperature` are each a low and a high value, and default to the fitted range.
    The liquid joins the database `solids`, whose functions for SiO2 and M2O are `pure_liquids`.
    """
    return run("export", {"out": out, "solids": solids, "pure_liquids": pure_liquids, **problem})


def simulate(
    *,
    no_integration: bool = False,
    snapshot: File | None = None,
    **options: Unpack[kw.Sampling],
) -> Result:
    """Samples the lattice model. A run that is not `equilibrated` is false, and has no values."""
    keywords = {"no_integration": no_integration, "snapshot": snapshot, **options}
    return run("simulate", keywords)


def compare(
    *, plot: bool | File = False, out: File | None = None, **options: Unpack[kw.Sampling]
) -> Result:
    """Each approximation beside the simulation: `points`, each with its `levels`."""
    return run("compare", {"plot": plot, "out": out, **options})


def model(*, approximation: kw.Approximation | None = None, **which: Unpack[kw.Model]) -> Result:
    """A model's counts and classes, and the paper's matrices as labelled arrays.

    `admissibility` is Eq. (62), `M` and `L` are Eqs. (103) and (104), and `Upsilon` is Eq. (100).
    """
    keywords = {"approximation": approximation, "classes": True, "matrices": True, **which}
    result = run("model", keywords)
    matrices = result._data.pop("matrices")
    upsilon = matrices["Upsilon"]
    upsilon["values"] = [[float(Fraction(entry)) for entry in row] for row in upsilon["values"]]
    return extended(result, **{name: LabelledArray.of(**parts) for name, parts in matrices.items()})


def series(*, order: int | None = None) -> Result:
    """The hard-core gas's virial coefficients: `exact`, and at each level."""
    return run("series", {"order": order}, exact=("exact", "face", "edge", "cube"))


def reproduce(*, out: File | None = None, threads: int | None = None) -> Result:
    """Recomputes the paper's `claims`. With `out`, the figures are written to that folder."""
    return run("reproduce", {"out": out, "threads": threads})

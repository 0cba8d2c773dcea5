"""The keywords that several functions share. Each is the flag of the same name."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import Any, Literal, Protocol, TypedDict

from ._energies import Energies
from ._results import Result

Number = int | float | str | Decimal | Fraction
Numbers = Number | Iterable[Number]
File = str | PathLike[str]
Table = Any
"""A path, a pandas or polars frame, a dict of columns, a file object or a result."""
Symmetry = Literal["cubic", "tetrahedral", "none"]
Approximation = Literal["face", "edge", "cube", "polyhedron"]
Branch = Literal["global", "interior", "disordered", "ordered"]


class HeldModel(Protocol):
    @property
    def definition(self) -> File | Mapping[str, Any]: ...


class Model(TypedDict, total=False):
    model: File | Mapping[str, Any] | HeldModel
    symmetry: Symmetry
    threads: int


class Problem(Model, total=False):
    energies: File | Mapping[str, Any] | Energies | Result
    x: Numbers
    y: Mapping[str, Numbers]
    k: Numbers
    temperature: Numbers
    pressure: Numbers
    cell_volume: Number
    modifier: str
    branch: Branch
    approximation: Approximation


class Ensemble(Problem, total=False):
    mu: Mapping[str, Numbers]


class Reading(TypedDict, total=False):
    column: Mapping[str, str]
    ignore: str | Iterable[str]
    sheet: str | int
    strict: bool


class Sampling(Ensemble, total=False):
    size: int
    seed: int
    time_budget: Number
    precision: Number
    sweeps: int


class Evaluation(Problem, Reading, total=False):
    pass


class Sweeping(Ensemble, Reading, total=False):
    pass


class Checking(Sweeping, total=False):
    abs_tol: Number
    rel_tol: Number
    allow_empty: bool
    stages: str | Iterable[str]
    no_proof: bool
    proofs: File
    junit: File


class Testing(TypedDict, total=False):
    inputs: str | Iterable[str]
    seed: int
    random: int
    problem: Mapping[str, Number]
    abs_tol: Number
    timeout: Number
    ignore: str | Iterable[str]
    junit: File
    threads: int


class Fitting(Model, Reading, total=False):
    energies: File | Mapping[str, Any] | Energies | Result
    approximation: Approximation
    branch: Branch
    parameters: Iterable[str]
    critical_point: tuple[Number, Number]
    leave_out: str | Iterable[str]

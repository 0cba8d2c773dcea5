"""The reference implementation of the face-to-diagonal Kramers-Wannier approximation.

>>> import nnecvm
>>> round(nnecvm.solve(energies={"unit": "kT", "contact": {"all": 0.6}}, x=1, k=1e-4).g, 6)
6.178801

Functions are named after the commands, keywords after the flags, and attributes after the JSON
keys. A `str`, `int`, `Decimal` or `Fraction` is taken exactly. A `float` stands for the shortest
decimal that prints as it, so 0.1 is one tenth. Bad input raises `ValueError`.
"""

from . import testing
from ._commands import (
    certify,
    check,
    compare,
    decic,
    evaluate,
    export,
    fit,
    model,
    phases,
    reproduce,
    series,
    simulate,
    solve,
    sweep,
    vectors,
    verify,
)
from ._energies import Energies
from ._native import __version__
from ._objects import Model, Problem
from ._results import CaveatWarning, Figure, LabelledArray, NoResult, Result, State
from ._solver import test

__all__ = [
    "CaveatWarning",
    "Energies",
    "Figure",
    "LabelledArray",
    "Model",
    "NoResult",
    "Problem",
    "Result",
    "State",
    "__version__",
    "certify",
    "check",
    "compare",
    "decic",
    "evaluate",
    "export",
    "fit",
    "model",
    "phases",
    "reproduce",
    "series",
    "simulate",
    "solve",
    "sweep",
    "test",
    "testing",
    "vectors",
    "verify",
]

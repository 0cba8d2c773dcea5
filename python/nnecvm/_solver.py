"""`test`: a user's function or program on problems that we choose."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, SupportsFloat, Unpack

from ._call import invoke, reporting
from ._keywords import Testing
from ._results import Result

Function = Callable[[dict[str, float]], SupportsFloat | Mapping[str, Any]]
Solver = Function | Sequence[str | PathLike[str]]

KEPT_CHARACTERS = 2000


def numbers_of(returned: Any) -> dict[str, float]:
    """Text is no result, as in a table. None is a value that is missing, and so wrong."""
    if not hasattr(returned, "items"):
        return {"g": float(returned)}
    numbers: dict[str, float] = {}
    for name, value in returned.items():
        if isinstance(value, Mapping):
            numbers |= numbers_of(value)
        elif not isinstance(value, str):
            numbers[str(name)] = float("nan" if value is None else value)
        elif value.lstrip("+-.")[:1].isdigit():
            numbers[str(name)] = float(value)
    return numbers


def guarded(function: Function) -> Callable[[dict[str, float]], dict[str, float] | tuple[str, str]]:
    """The function, with an exception turned into what happened and its traceback."""

    def call(problem: dict[str, float]) -> dict[str, float] | tuple[str, str]:
        try:
            returned = function(problem)
        except (Exception, SystemExit) as error:  # noqa: BLE001
            frames = error.__traceback__ and error.__traceback__.tb_next
            lines = traceback.format_exception(type(error), error, frames)
            return f"raised {type(error).__name__}", "".join(lines).rstrip()[-KEPT_CHARACTERS:]
        try:
            return numbers_of(returned)
        except (TypeError, ValueError, OverflowError):
            return "returned neither g nor a dict of numbers", repr(returned)[:KEPT_CHARACTERS]

    return call


def examined(solver: Solver, options: Testing) -> tuple[Result, str]:
    """The result, and its report as text."""
    with reporting(options):
        if callable(solver):
            ok, data, _ = invoke("test", options, {}, guarded(solver))
        elif isinstance(solver, str | bytes | PathLike):
            raise TypeError("give a function, or a program as a list such as ['./solver']")
        else:
            ok, data, _ = invoke("test", {**options, "command": solver}, {})
    report = data.pop("description")
    return Result(data, ok), report


def test(solver: Solver, **options: Unpack[Testing]) -> Result:
    """Runs a solver on problems that catch bugs, shrinks a failure, and names its cause.

    The solver is a program with its arguments, or a function. A function gets a dict such as
    `{"x": 0.5, "k": 1.0, "site.Si-O-M_55": -1.0, ...}`, and returns g, or a dict with `g` and any
    of `theta`, `occupancy` and the site classes. The result is false if anything is wrong.
    """
    return examined(solver, options)[0]


# pytest would collect it from a module that imports it.
test.__test__ = False  # type: ignore[attr-defined]

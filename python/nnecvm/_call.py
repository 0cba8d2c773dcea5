"""One call of the native half: keywords in, and a result out."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import Any

from . import _native
from ._caveats import warnings_of
from ._inputs import Held, definition_of
from ._results import CaveatWarning, Figure, NoResult, Result
from ._values import is_boolean, items_in, path_of, text_of, values_of

RANGED = ("x", "k", "temperature", "pressure")
PATHS = ("out", "plot", "junit", "snapshot", "solids")
MOST_THREADS = 1024

Tables = Mapping[str, list[str | Held]]


def warn(text: str) -> None:
    """From the first frame outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, CaveatWarning, stacklevel=level)


def items_of(key: str, value: Any) -> list[str | Held]:
    if key in RANGED:
        return [values_of(value, key)]
    if key in ("energies", "model"):
        return [definition_of(value, key)]
    if key in PATHS:
        return [path_of(value, key)]
    if isinstance(value, Mapping):
        return [f"{name}={values_of(item, key)}" for name, item in value.items()]
    return [text_of(item, key) for item in items_in(value, key)]


@contextmanager
def reporting(keywords: Mapping[str, Any], *inputs: object) -> Iterator[None]:
    """Keeps an older JUnit report from standing for a check that does not finish."""

    def report(cause: str) -> None:
        if isinstance(junit := keywords.get("junit"), str | PathLike):
            paths = [path_of(path, "table") for path in inputs if isinstance(path, str | PathLike)]
            _native.report_unfinished(path_of(junit, "junit"), cause, paths)

    report("the check did not finish")
    try:
        yield
    except (ValueError, NoResult) as error:
        report(str(error))
        raise


def invoke(
    command: str, keywords: Mapping[str, Any], tables: Tables
) -> tuple[bool, dict[str, Any], list[str]]:
    """Whether the result holds, its keys, and what was said of it."""
    given, threads = dict(tables), keywords.get("threads") or 0
    if threads not in range(MOST_THREADS + 1):
        raise ValueError(f"`threads` must be a whole number up to {MOST_THREADS}")
    for key, value in keywords.items():
        if is_boolean(value) and key not in RANGED:
            given |= {key: []} if value else {}
        elif value is not None and key != "threads" and (items := items_of(key, value)):
            given[key] = items
    ok, data, texts = _native.run(command, given, int(threads))
    if data is None:
        raise NoResult(texts[-1])
    return ok, data, texts


def run(
    command: str,
    keywords: Mapping[str, Any],
    *,
    exact: Iterable[str] = (),
    **tables: list[str | Held],
) -> Result:
    """`exact` names the keys whose strings are numbers."""
    ok, data, messages = invoke(command, keywords, tables)
    make_exact(data, exact)
    if "figure" in data:
        data["figure"] = Figure(data["figure"])
    for text in warnings_of(data, messages):
        warn(text)
    return Result(data, ok)


def make_exact(data: dict[str, Any], keys: Iterable[str]) -> None:
    """Digits become a Decimal, and a ratio a Fraction. `a.b` is the key b of the object a."""

    def converted(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: converted(item) for key, item in value.items()}
        if isinstance(value, list):
            return [converted(item) for item in value]
        if isinstance(value, str):
            return Fraction(value) if "/" in value else Decimal(value)
        return value

    for path in keys:
        outer, _, key = path.rpartition(".")
        owner = data.get(outer, {}) if outer else data
        if key in owner:
            owner[key] = converted(owner[key])

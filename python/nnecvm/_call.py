"""One call of the native half: keywords in, and a result out."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import Any

from . import _native
from ._caveats import warnings_of
from ._inputs import Input, definition_of, file_at, path_bytes
from ._results import CaveatWarning, Figure, NoResult, Result
from ._values import is_boolean, is_many, items_in, path_of, scalar_of, values_of

RANGED = ("x", "k", "temperature", "pressure")
PATHS = ("out", "junit", "proofs", "snapshot")
MOST_THREADS = 1024

Tables = Mapping[str, Input | list[Input]]


def warn(text: str) -> None:
    """From the first frame outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, CaveatWarning, stacklevel=level)


def native_value(key: str, value: Any) -> Any:
    """In the plain types from which the command's request is read."""
    if key in RANGED:
        return values_of(value, key)
    if key in ("energies", "model"):
        return definition_of(value, key)
    if key in PATHS:
        return path_bytes(value, key)
    if key == "command":
        return [path_bytes(word, key) for word in value]
    if key == "solids":
        return file_at(value, key)
    if key == "plot":
        return "shown" if is_boolean(value) else {"file": path_bytes(value, key)}
    if is_boolean(value):
        return True
    if isinstance(value, Mapping):
        return {str(name): values_of(item, key) for name, item in value.items()}
    if is_many(value):
        return [scalar_of(item, key) for item in items_in(value, key)]
    return scalar_of(value, key)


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
    command: str,
    keywords: Mapping[str, Any],
    tables: Tables,
    solver: Callable[[dict[str, float]], Any] | None = None,
) -> tuple[bool, dict[str, Any], list[str]]:
    """Whether the result holds, its keys, and what was said of it."""
    given: dict[str, Any] = dict(tables)
    threads = keywords.get("threads") or 0
    if threads not in range(MOST_THREADS + 1):
        raise ValueError(f"`threads` must be a whole number up to {MOST_THREADS}")
    for key, value in keywords.items():
        is_off = is_boolean(value) and not value and key not in RANGED
        if value is not None and not is_off and key != "threads":
            given[key] = native_value(key, value)
    ok, data, texts = _native.run(command, given, int(threads), solver)
    if data is None:
        raise NoResult(texts[-1])
    return ok, data, texts


def run(
    command: str,
    keywords: Mapping[str, Any],
    *,
    exact: Iterable[str] = (),
    **tables: Input | list[Input],
) -> Result:
    """`exact` names the keys whose strings are numbers."""
    ok, data, messages = invoke(command, keywords, tables)
    data.pop("description", None)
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
        owner = (data.get(outer) or {}) if outer else data
        if key in owner:
            owner[key] = converted(owner[key])

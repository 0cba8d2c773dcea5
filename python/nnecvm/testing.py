"""Holds your own implementation against the reference, inside pytest."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Unpack

from ._call import invoke, reporting
from ._frames import frame_of, is_pandas
from ._keywords import Checking, Testing
from ._solver import Solver, examined

COLUMNS = {"x": "x", "k": "k", "temperature": "T_K", "pressure": "P_Pa", "theta": "theta"}

Block = tuple[dict[str, Any], list[dict[str, Any]]]
"""Keywords of `check`, and the rows that share them."""


def inputs_of(case: Mapping[str, Any]) -> dict[str, Any]:
    fractions = {f"y_{name}": value for name, value in case.get("y", {}).items()}
    return {COLUMNS[key]: value for key, value in case.items() if key in COLUMNS} | fractions


def answers_of(function: Callable[..., Any], cases: Iterable[Mapping[str, Any]]) -> list[Block]:
    tables: list[Block] = []
    for case in cases.to_dict("records") if is_pandas(cases) else cases:  # type: ignore[attr-defined]
        answer = function(**case)
        results = dict(answer) if isinstance(answer, Mapping) else {"g": answer}
        row = results | inputs_of(case)
        flags = {key: value for key, value in case.items() if key not in (*COLUMNS, "y")}
        # Rows that are judged together can show a common cause.
        if tables and tables[-1][0] == flags and list(tables[-1][1][0]) == list(row):
            tables[-1][1].append(row)
        else:
            tables.append((flags, [row]))
    if not tables:
        raise ValueError("there are no cases")
    return tables


def diagnoses(tables: list[Block], options: Mapping[str, Any]) -> Iterator[str]:
    """One for each block that fails."""
    first, has_failed = 0, False
    for flags, rows in tables:
        keywords = {**options, **flags}
        if has_failed:
            # A later block's pass must not replace the report of a failure.
            keywords.pop("junit", None)
        columns = [([key], [row[key] for row in rows]) for key in rows[0]]
        frame = frame_of("results", columns, range(first, first + len(rows)), math.nan)
        table = {"frame": frame | {"precision": "computed"}}
        ok, data, messages = invoke("check", keywords, {"table": table})
        if not ok:
            has_failed = True
            yield data["description"] + "".join(text + "\n" for text in messages)
        first += len(rows)


def assert_matches(
    function: Callable[..., Any], cases: Iterable[Mapping[str, Any]], **options: Unpack[Checking]
) -> None:
    """Calls `function(**case)` for each case, and fails with the diagnosis of `check`.

    A case holds keywords of `solve`, such as `{"x": 0.6, "k": 1e-4}`; a DataFrame gives one in
    each row. The function returns g, or a dict of results under their column names. `options` are
    those of `check`, such as `energies`. Unless one is given, the tolerance is 1e-8, but no more
    than a millionth of a quantity that can be tiny, such as an activity.
    """
    __tracebackhide__ = True
    with reporting(options):
        failures = list(diagnoses(answers_of(function, cases), options))
    if failures:
        raise AssertionError("\n".join(failures))


def assert_solver(solver: Solver, **options: Unpack[Testing]) -> None:
    """Runs `nnecvm.test`, and fails with its report: the smallest failure, and the cause."""
    __tracebackhide__ = True
    result, report = examined(solver, options)
    if not result:
        raise AssertionError(report)

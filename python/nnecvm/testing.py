"""Holds your own implementation against the reference, inside pytest."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Unpack

from ._call import invoke
from ._inputs import framed
from ._keywords import Checking
from ._values import csv_of, is_table, text_of

COLUMNS = {"x": "x", "k": "k", "temperature": "T_K", "pressure": "P_Pa", "theta": "theta"}
USUAL_TOLERANCE = 1e-8


def inputs_of(case: Mapping[str, Any]) -> dict[str, Any]:
    fractions = {f"y_{name}": value for name, value in case.get("y", {}).items()}
    return {COLUMNS[key]: value for key, value in case.items() if key in COLUMNS} | fractions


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
    tables: list[tuple[dict[str, Any], list[dict[str, Any]]]] = []
    for case in cases.to_dict("records") if is_table(cases) else cases:  # type: ignore[attr-defined]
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

    failures, first = [], 0
    for flags, rows in tables:
        keywords = {"strict": True, "usual_tol": USUAL_TOLERANCE, **options, **flags}
        columns = {key: [text_of(row[key], key) for row in rows] for key in rows[0]}
        table = framed("results", csv_of(columns, ""), range(first, first + len(rows)), {})
        ok, data, messages = invoke("check", keywords | {"described": True}, {"table": [table]})
        if not ok:
            failures.append(data["description"] + "".join(text + "\n" for text in messages))
        first += len(rows)
    if failures:
        raise AssertionError("\n".join(failures))

"""What the commands return."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ._energies import Energies
from ._tables import brief, html_table

if TYPE_CHECKING:
    import pandas

LISTED_KEYS = 12
PMFS = ("site_pmf", "diagonal_pmf", "diagonal_pmfs")


class CaveatWarning(UserWarning):
    """A known fault of the approximation, or a limit of the input, touches a result."""


class NoResult(RuntimeError):
    """The input is good, but the computation established no result."""


@dataclass(frozen=True)
class Figure:
    """A plot, which a notebook shows."""

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg

    def save(self, path: str | Path) -> None:
        """Writes it as SVG."""
        Path(path).expanduser().write_text(self.svg, encoding="utf-8")


class LabelledArray(np.ndarray[Any, Any]):
    """A numpy array with names along each axis, which also index it: `pmf["vacancy"]`.

    Whatever is computed or cut from it is a plain array.
    """

    labels: tuple[tuple[str, ...], ...] = ()

    @classmethod
    def of(cls, values: Any, labels: Sequence[Sequence[str]]) -> Self:
        """The values, with one list of names for each axis."""
        array = np.asarray(values).view(cls)
        array.labels = tuple(tuple(names) for names in labels)
        if array.shape != tuple(map(len, labels)):
            raise ValueError("the labels do not fit the array")
        return array

    def __getitem__(self, key: Any) -> Any:
        parts = list(key if isinstance(key, tuple) else (key,))
        for axis, part in enumerate(parts):
            if isinstance(part, str):
                # After `...` or `None`, a name's place would not be its axis.
                is_placed = not any(other is ... or other is None for other in parts[:axis])
                if not is_placed or axis >= len(self.labels) or part not in self.labels[axis]:
                    raise KeyError(part)
                parts[axis] = self.labels[axis].index(part)
        return np.asarray(self)[tuple(parts)]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else np.asarray(array)

    def __reduce__(self) -> tuple[Any, ...]:
        if not self.labels:
            return np.array, (np.asarray(self),)
        return type(self).of, (np.asarray(self), self.labels)

    def __repr__(self) -> str:
        axes = "".join(f"\n  axis {i}: {brief(list(names))}" for i, names in enumerate(self.labels))
        return repr(np.asarray(self)) + axes

    def to_pandas(self) -> pandas.Series | pandas.DataFrame:
        """A Series for one axis, and a DataFrame for two."""
        import pandas

        kind = pandas.Series if self.ndim == 1 else pandas.DataFrame
        return kind(np.asarray(self), *map(list, self.labels))


def wrapped(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        if key in ("site_pmf", "diagonal_pmf"):
            return LabelledArray.of(list(value.values()), [list(value)])
        if key == "diagonal_pmfs":
            return {name: wrapped("diagonal_pmf", pmf) for name, pmf in value.items()}
        return Result(value)
    return [wrapped("", item) for item in value] if isinstance(value, list) else value


def plain(value: Any) -> Any:
    """What JSON holds in place of an object."""
    if isinstance(value, Energies | Figure):
        return vars(value)
    if isinstance(value, LabelledArray) and len(value.labels) == 1:
        return dict(zip(value.labels[0], value.tolist()))
    return value.tolist() if isinstance(value, np.ndarray) else str(value)


def flattened(record: Mapping[str, Any]) -> dict[str, Any]:
    """A row with the columns of the command's CSV."""
    row: dict[str, Any] = {}
    for key, value in record.items():
        if key in record.get("withheld", ()) and key != "stability":
            value = [math.nan] * 5 if key.startswith("qn") else math.nan
        if key == "site_fractions":
            row |= value or {}
        elif key == "mu":
            row |= {f"mu_{species}": mu for species, mu in value.items()}
        elif key in ("qn", "qn_pair_estimate"):
            row |= {f"Q{n}{key[2:]}": share for n, share in enumerate(value or [])}
        elif key in ("errors", "standard_errors"):
            row |= {f"{name}_{key[:-1]}": error for name, error in flattened(value).items()}
        elif key == "uncertainty":
            row |= {f"{name}_uncertainty": size for name, size in flattened(value).items()}
        elif key in PMFS:
            row[key] = json.loads(json.dumps(value, default=plain))
        elif key not in ("minima", "levels", "proof", "version"):
            row[key] = value
    return row


def features_of(isotherm: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Each gap, spinodal and change of branch, with the isotherm's conditions."""
    where = {key: value for key, value in isotherm.items() if isinstance(value, int | float)}
    if "withheld" in isotherm:
        yield where | {"feature": "withheld", "reason": isotherm["withheld"]["gaps"]}
        return
    for gap in isotherm["gaps"]:
        yield where | {"feature": "gap"} | gap | dict(zip(("x", "x_end"), gap["x"]))
    for x in isotherm["spinodals"]:
        yield where | {"feature": "spinodal", "x": x}
    for change in isotherm["branch_changes"]:
        yield where | {"feature": "branch change"} | change


def items_of(data: dict[str, Any]) -> list[dict[str, Any]]:
    """What a result has many of."""
    if "isotherms" in data:
        return [item for isotherm in data["isotherms"] for item in features_of(isotherm)]
    if "rows" in data and "passed" in data:
        return [{"row": row["name"]} | value for row in data["rows"] for value in row["values"]]
    if "claims" in data:
        return [*data["claims"], *data["cross_checks"]]
    return data.get("points") or (data["residuals"] if "rms" in data else [data])


class Result(Mapping[str, Any]):
    """A command's JSON object. Each key is also an attribute.

    `ok` is false where the command would exit with 1, and so is the result itself.
    """

    def __init__(self, data: dict[str, Any], ok: bool = True) -> None:
        self._data, self.ok = data, ok

    def __getitem__(self, key: str) -> Any:
        value = wrapped(key, self._data[key])
        # An edit of a PMF must reach `evaluate`.
        if key in PMFS:
            self._data[key] = value
        return value

    def __setattr__(self, key: str, value: Any) -> None:
        if key in vars(self).get("_data", ()):
            raise AttributeError(f"a result's `{key}` is read-only")
        super().__setattr__(key, value)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_"):
            raise AttributeError(key)
        if key not in self._data:
            raise AttributeError(f"this result has no `{key}`; it has {', '.join(self._data)}")
        return self[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    def __bool__(self) -> bool:
        return self.ok

    def __eq__(self, other: object) -> bool:
        other = other._data if isinstance(other, Result) else other
        return isinstance(other, dict) and self.to_json() == Result(other).to_json()

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *filter(str.isidentifier, self._data)]

    def __repr__(self) -> str:
        lines = [f"  {key}={brief(value)},\n" for key, value in self._data.items()]
        rest = ", ".join(list(self._data)[LISTED_KEYS:])
        return (
            f"{type(self).__name__}(\n"
            + "".join(lines[:LISTED_KEYS])
            + (f"  # also: {rest}\n" if rest else "")
            + ")"
        )

    def _repr_svg_(self) -> str | None:
        return self._data["figure"].svg if "figure" in self._data else None

    def _repr_html_(self) -> str | None:
        # A notebook would prefer this to the figure.
        return None if "figure" in self._data else html_table(type(self).__name__, self._data)

    def to_json(self) -> str:
        """As JSON, with exact numbers as strings."""
        return json.dumps(self._data, default=plain)

    def to_dataframe(self) -> pandas.DataFrame:
        """A row for each point, level, residual, checked value, claim, or feature of an isotherm."""
        import pandas

        rows = []
        for record in items_of(self._data):
            levels = [{"level": name} | level for name, level in record.get("levels", {}).items()]
            # The level's own x and K are estimates; the row belongs to the given ones.
            rows += [
                flattened(record) | flattened(level) | flattened(record) for level in levels or [{}]
            ]
        return pandas.DataFrame(rows)


class State(Result):
    """The result of `solve`. Energies are in kT for each central atom."""

    g: float
    theta: float
    occupancy: float
    energy: float
    entropy: float
    phase: str
    proof: Result | None
    caveats: list[str]
    site_fractions: Result
    mu: Result
    site_pmf: LabelledArray
    minima: list[Result]

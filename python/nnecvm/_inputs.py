"""Python values as the files that a command reads. Nothing is written to disk."""

import csv
import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import tomli_w

from ._results import Result
from ._values import WithUnit, columns_of, csv_of, is_table, items_in, path_of, toml_ready


@dataclass(frozen=True)
class Held:
    """The content of a file. Errors call it by `name`, and its lines by their `rows`."""

    name: str
    content: bytes
    has_lines: bool = True
    rows: dict[int, str] = field(default_factory=dict)
    floats: Sequence[str] = ()
    """The headings of the columns that hold floats."""
    is_single: bool = False
    """Whether any of those has single precision."""


def definition_of(value: Any, name: str) -> str | Held:
    """A model or energies, from a name, a path, a dict, an object or the result of a fit."""
    if isinstance(value, Result) and "energies" in value:
        value = value["energies"]
    if hasattr(value, "toml"):
        return Held(name, value.toml.encode())
    value = getattr(value, "definition", value)
    if isinstance(value, Mapping):
        return Held(name, tomli_w.dumps(toml_ready(value, name)).encode(), has_lines=False)
    return path_of(value, name)


def number_in(cell: Any) -> Any:
    return cell.number if isinstance(cell, WithUnit) else cell


def has_single_precision(cells: Any) -> bool:
    if isinstance(cells, list):
        return any(isinstance(number_in(cell), np.float32) for cell in cells)
    return str(cells.dtype).lower().startswith(("float32", "float[pyarrow]"))


def framed(name: str, text: str, labels: Sequence[Any], columns: Any) -> Held:
    """The CSV text of a frame, whose last records are the rows with these labels."""
    reader = csv.reader(io.StringIO(text, newline=""))
    starts = [1] + [reader.line_num + 1 for _ in reader]
    rows = dict(zip(starts[-1 - len(labels) : -1], map(repr, labels)))
    floats = [
        str(heading)
        for heading, cells in columns.items()
        if any(isinstance(number_in(cell), float | np.floating) for cell in cells)
    ]
    is_single = any(map(has_single_precision, (cells for _, cells in columns.items())))
    return Held(name, text.encode(), rows=rows, floats=floats, is_single=is_single)


def frame_of(series: Any) -> Any:
    """A Series is one row of a frame if its index is the headings, and else one column."""
    is_row = series.index.name is None and all(isinstance(label, str) for label in series.index)
    return series.to_frame().T.infer_objects() if is_row else series.to_frame()


def with_units_as_text(frame: Any) -> Any:
    """pint-pandas would write its units in words."""
    frame = frame.copy()
    for place, (heading, cells) in enumerate(frame.items()):
        if hasattr(cells.dtype, "units"):
            texts = np.array(items_in(cells, str(heading)), dtype=object)
            frame.isetitem(place, type(cells)(texts, index=frame.index, dtype=object))
    return frame


def table_of(value: Any, name: str, missing: str = "") -> str | Held:
    """From a path, a frame, a dict, a file object or a result. NaN is written as `missing`."""
    if is_table(value):
        value = frame_of(value) if value.ndim == 1 else value
        value = with_units_as_text(value)
        has_index = any(level is not None for level in value.index.names)
        return framed(name, value.to_csv(index=has_index, na_rep=missing), list(value.index), value)
    if isinstance(value, Result):
        return Held(name, value.to_json().encode())
    if (columns := columns_of(value)) is not None:
        count = max(map(len, columns.values()), default=0)
        return framed(name, csv_of(columns, missing), range(count), columns)
    if hasattr(value, "read"):
        content = value.read()
        return Held(name, content.encode() if isinstance(content, str) else bytes(content))
    if not isinstance(value, str | os.PathLike):
        kind = type(value).__name__
        raise ValueError(f"`{name}` takes a path, a frame or a dict of columns, not a {kind}")  # noqa: TRY004
    return path_of(value, name)

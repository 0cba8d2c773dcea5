"""Python values as the files that a command reads. Nothing is written to disk."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import tomli_w

from ._energies import Energies
from ._results import Result
from ._values import columns_of, csv_of, is_table, path_of, toml_ready


@dataclass(frozen=True)
class Held:
    """The content of a file. Errors call it by `name`, and its lines by their `rows`."""

    name: str
    content: bytes
    has_lines: bool = True
    rows: dict[int, str] = field(default_factory=dict)
    floats: Sequence[str] = ()
    """The headings of the columns that hold floats."""


def definition_of(value: Any, name: str) -> str | Held:
    """A model or energies, from a name, a path, a dict, an object or the result of a fit."""
    if isinstance(value, Result) and "energies" in value:
        value = value["energies"]
    value = getattr(value, "definition", value)
    if isinstance(value, Energies):
        return Held(name, value.toml.encode())
    if isinstance(value, Mapping):
        return Held(name, tomli_w.dumps(toml_ready(value, name)).encode(), has_lines=False)
    return path_of(value, name)


def framed(name: str, text: str, labels: Sequence[Any], columns: Any) -> Held:
    """The CSV text of a frame, whose last records are the rows with these labels."""
    reader = csv.reader(io.StringIO(text, newline=""))
    starts = [1] + [reader.line_num + 1 for _ in reader]
    rows = dict(zip(starts[-1 - len(labels) : -1], map(repr, labels)))
    floats = [
        str(heading)
        for heading, cells in columns.items()
        if any(isinstance(cell, float | np.floating) for cell in cells)
    ]
    return Held(name, text.encode(), rows=rows, floats=floats)


def table_of(value: Any, name: str, missing: str = "") -> str | Held:
    """From a path, a frame, a dict, a file object or a result. NaN is written as `missing`."""
    if is_table(value):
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
    return path_of(value, name)

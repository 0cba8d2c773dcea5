"""Frames and dicts of columns, as the native half takes them."""

import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from ._units import without_unit
from ._values import Scalar, WithUnit, is_boolean, is_missing, items_in, scalar_of

Column = tuple[list[str], list[Any]]
"""A heading for each row of the header, and the cells."""


def is_pandas(value: object) -> bool:
    return hasattr(value, "to_csv")


def number_in(cell: Any) -> Any:
    return cell.number if isinstance(cell, WithUnit) else cell


def cell_of(value: Any, missing: Scalar) -> Scalar:
    bare, _ = without_unit(value)
    if is_missing(bare):
        return missing
    if isinstance(bare, np.ndarray) and bare.ndim == 0:
        bare = bare[()]
    if isinstance(bare, str | Decimal | numbers.Real) and not is_boolean(bare):
        return scalar_of(value, "a cell")
    return " ".join(str(value).split())


def frame_of(
    name: str, columns: list[Column], labels: Iterable[Any], missing: Scalar
) -> dict[str, Any]:
    """Errors call it `name`, and its rows by their `labels`. `missing` stands for no value."""
    types = [{type(number_in(cell)) for cell in cells} for _, cells in columns]
    native_columns = [
        {
            "headings": headings,
            "cells": [cell_of(cell, missing) for cell in cells],
            "holds_floats": any(issubclass(kind, float | np.floating) for kind in kinds),
        }
        for (headings, cells), kinds in zip(columns, types, strict=True)
    ]
    return {
        "name": name,
        "columns": native_columns,
        "labels": [repr(label) for label in labels],
        "precision": "single" if any(np.float32 in kinds for kinds in types) else "double",
    }


def cells_of(series: Any) -> list[Any]:
    """Those of a pandas column or index, each in its own precision and with its unit."""
    if hasattr(series.dtype, "units"):
        return items_in(series.array, str(series.name))
    if str(series.dtype).lower().startswith(("float32", "float[pyarrow]")):
        return list(series.to_numpy(dtype=np.float32, na_value=np.nan))
    return list(series)


def with_two_axes(table: Any) -> Any:
    """A Series is one row of a frame if its index is the headings, and else one column."""
    if table.ndim == 2:
        return table
    is_row = table.index.name is None and all(isinstance(label, str) for label in table.index)
    return table.to_frame().T.infer_objects() if is_row else table.to_frame()


def pandas_columns(frame: Any) -> list[Column]:
    """An index counts only if it has a name."""
    depth = frame.columns.nlevels
    columns: list[Column] = []
    if any(name is not None for name in frame.index.names):
        for level, name in enumerate(frame.index.names):
            headings = [""] * (depth - 1) + ["" if name is None else str(name)]
            columns.append((headings, cells_of(frame.index.get_level_values(level))))
    for heading, cells in frame.items():
        parts = heading if depth > 1 else [heading]
        columns.append(([str(part) for part in parts], cells_of(cells)))
    return columns


def other_columns(value: Any) -> list[Column] | None:
    """The columns of a dict, a polars frame, an astropy table or an xarray data set."""
    if hasattr(value, "write_csv"):
        value = value.to_dict()
    elif hasattr(value, "colnames"):
        value = dict(value.columns)
    elif hasattr(value, "data_vars"):
        value = {name: value[name] for name in value.variables}
    if not isinstance(value, Mapping):
        return None
    columns = {str(key): items_in(cells, str(key)) for key, cells in value.items()}
    if len({len(cells) for cells in columns.values()}) > 1:
        lengths = ", ".join(f"`{key}` has {len(cells)}" for key, cells in columns.items())
        raise ValueError(f"the columns differ in length: {lengths}")
    return [([key], cells) for key, cells in columns.items()]

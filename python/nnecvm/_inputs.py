"""Python values as the inputs of a command. Nothing is written to disk."""

import os
from collections.abc import Mapping
from typing import Any

import tomli_w

from ._frames import frame_of, is_pandas, other_columns, pandas_columns, with_two_axes
from ._results import Result
from ._values import Scalar, path_of, toml_ready

Input = dict[str, Any]
"""It has one of the keys `path`, `content` and `frame`."""


def path_bytes(value: object, name: str) -> bytes:
    return os.fsencode(path_of(value, name))


def file_at(value: object, name: str) -> Input:
    return {"path": path_bytes(value, name)}


def content_of(content: str | bytes, name: str, has_lines: bool = True) -> Input:
    """What a file would hold. Errors call it `name`."""
    data = content.encode() if isinstance(content, str) else bytes(content)
    return {"content": {"name": name, "bytes": data, "has_lines": has_lines}}


def definition_of(value: Any, name: str) -> Input:
    """A model or energies, from a name, a path, a dict, an object or the result of a fit."""
    if isinstance(value, Result) and "energies" in value:
        value = value["energies"]
    if hasattr(value, "toml"):
        return content_of(value.toml, name)
    value = getattr(value, "definition", value)
    if isinstance(value, Mapping):
        return content_of(tomli_w.dumps(toml_ready(value, name)), name, has_lines=False)
    return file_at(value, name)


def table_of(value: Any, name: str, missing: Scalar = "") -> Input:
    """From a path, a frame, a dict, a file object or a result. `missing` stands for no value."""
    if is_pandas(value):
        frame = with_two_axes(value)
        return {"frame": frame_of(name, pandas_columns(frame), frame.index, missing)}
    if isinstance(value, Result):
        return content_of(value.to_json(), name)
    if (columns := other_columns(value)) is not None:
        count = max((len(cells) for _, cells in columns), default=0)
        return {"frame": frame_of(name, columns, range(count), missing)}
    if hasattr(value, "read"):
        return content_of(value.read(), name)
    if not isinstance(value, str | os.PathLike):
        kind = type(value).__name__
        raise ValueError(f"`{name}` takes a path, a frame or a dict of columns, not a {kind}")  # noqa: TRY004
    return file_at(value, name)

"""Python values as a command's arguments, and its output as a result."""

from __future__ import annotations

import json
import numbers
import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

import numpy as np
import tomli_w

from . import _native
from ._results import CaveatWarning, Energies, Figure, NoResult, Result

RANGED = ("x", "k", "temperature", "pressure")
PATHS = ("out", "plot", "junit", "snapshot")
MOST_THREADS = 1024


def text_of(value: object, name: str) -> str:
    """A float gives its shortest decimal, and all else its exact value."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, os.PathLike):
        return os.fspath(value)  # type: ignore[no-any-return]
    if isinstance(value, bool) or not isinstance(value, str | Decimal | numbers.Real):
        raise ValueError(f"`{name}` takes a number or a string, not {value!r}")  # noqa: TRY004
    return str(value)


def path_of(value: object, name: str) -> str:
    return os.path.expanduser(text_of(value, name))


def is_many(value: object) -> bool:
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes | Mapping)
        and (not isinstance(value, np.ndarray) or value.ndim > 0)
    )


def values_of(value: Any, name: str) -> str:
    # Iterating over a DataFrame would give its column labels.
    if len(getattr(value, "shape", ())) > 1:
        if value.shape[1:] != (1,):
            raise ValueError(f"`{name}` takes one column of values, not the shape {value.shape}")
        value = np.asarray(value)[:, 0]
    texts = [text_of(item, name) for item in (value if is_many(value) else [value])]
    if not texts:
        raise ValueError(f"`{name}` has no values")
    return ";".join(texts)


def toml_ready(value: Any, name: str) -> Any:
    if isinstance(value, Mapping):
        return {str(key): toml_ready(item, str(key)) for key, item in value.items()}
    if is_many(value):
        return [toml_ready(item, name) for item in value]
    if isinstance(value, bool | int):
        return value
    text = text_of(value, name)
    return text if isinstance(value, str | Fraction) else Decimal(text)


def is_table(value: object) -> bool:
    return hasattr(value, "to_csv")


class Call:
    """One run of a command. What is not a file yet goes to a temporary folder."""

    def __init__(self, command: str, keywords: Mapping[str, Any]) -> None:
        self.arguments = [command]
        self.keywords = {key: value for key, value in keywords.items() if value is not None}
        self.folder: tempfile.TemporaryDirectory[str] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.folder is not None:
            self.folder.cleanup()

    def scratch(self, name: str, content: str | None = None) -> str:
        self.folder = self.folder or tempfile.TemporaryDirectory(prefix="nnecvm-")
        path = Path(self.folder.name, name)
        if content is not None:
            path.write_text(content, encoding="utf-8")
        return str(path)

    def output(self, key: str, name: str) -> Path:
        """Where the command writes a file: at the user's path, or else in the folder."""
        if self.keywords.get(key, True) is True:
            self.keywords[key] = self.scratch(name)
        return Path(path_of(self.keywords[key], key))

    def source(self, value: Any, name: str, missing: str = "") -> str:
        """The path of a table, which may be a DataFrame or a result."""
        if is_table(value):
            has_index = any(level is not None for level in value.index.names)
            return self.scratch(f"{name}.csv", value.to_csv(index=has_index, na_rep=missing))
        if isinstance(value, Result):
            return self.scratch(f"{name}.json", value.to_json())
        return path_of(value, name)

    def results(self, value: Any) -> str:
        """The same for `check`, to which NaN is a failure and a float has no printed digits."""
        for heading, column in value.items() if is_table(value) else []:
            if any(isinstance(cell, float | np.floating) for cell in column):
                self.arguments.append(f"--stored={heading}")
        return self.source(value, "table", missing="NaN")

    def flag_values(self, key: str, value: Any) -> list[str]:
        if key in RANGED:
            return [values_of(value, key)]
        if key in ("energies", "model"):
            if isinstance(value, Energies):
                return [self.scratch(f"{key}.toml", value.toml)]
            if isinstance(value, Mapping):
                return [self.scratch(f"{key}.toml", tomli_w.dumps(toml_ready(value, key)))]
            return [path_of(value, key)]
        if key in PATHS:
            return [path_of(value, key)]
        if isinstance(value, Mapping):
            return [f"{name}={values_of(item, key)}" for name, item in value.items()]
        return [text_of(item, key) for item in (value if is_many(value) else [value])]

    def flags(self) -> list[str]:
        flags = []
        for key, value in self.keywords.items():
            flag = "--" + key.replace("_", "-")
            if key in ("help", "json", "csv", "table", "echo"):
                raise ValueError(f"`{key}` is for the command line only")
            if isinstance(value, bool) and key not in RANGED:
                flags += [flag] * value
            elif key != "threads":
                flags += [f"{flag}={text}" for text in self.flag_values(key, value)]
        return flags

    def invoke(self, arguments: list[str]) -> tuple[bool, str, list[tuple[str, str]]]:
        threads = self.keywords.get("threads", 0)
        if threads not in range(MOST_THREADS + 1):
            raise ValueError(f"`threads` must be a whole number up to {MOST_THREADS}")
        try:
            return _native.call(self.arguments + self.flags() + arguments, int(threads))
        except ValueError as error:
            hidden = self.folder.name + os.sep if self.folder else ""
            raise ValueError(str(error).replace(hidden, "")) from None

    def run(self, *sources: str, exact: Iterable[str] = ()) -> Result:
        """`exact` names the keys whose strings are numbers."""
        has_plot = self.keywords.get("plot", False) is not False
        plot = self.output("plot", "plot.svg") if has_plot else None
        # These two would write their JSON to the file, and print nothing.
        has_echo = self.arguments[0] in ("sweep", "compare") and "out" in self.keywords
        ok, output, messages = self.invoke([*["--echo"] * has_echo, "--json", "--", *sources])
        if not output:
            raise NoResult(messages[-1][1])
        data = json.loads(output)
        make_exact(data, exact)
        if plot is not None:
            data["figure"] = Figure(plot.read_text(encoding="utf-8"))
        records = [data, *data.get("points", [])]
        caveats = sorted({code for record in records for code in record.get("caveats", [])})
        texts = [text for _, text in messages] + ["caveats: " + ", ".join(caveats)] * bool(caveats)
        for text in texts:
            warnings.warn(text, CaveatWarning, stacklevel=3)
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

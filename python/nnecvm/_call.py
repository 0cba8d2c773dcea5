"""Python values as a command's arguments, and its output as a result."""

from __future__ import annotations

import json
import os
import re
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

import numpy as np
import tomli_w

from . import _native
from ._caveats import warnings_of
from ._energies import Energies
from ._results import CaveatWarning, Figure, NoResult, Result
from ._values import columns_of, csv_of, is_many, is_table, path_of, text_of, toml_ready, values_of

RANGED = ("x", "k", "temperature", "pressure")
PATHS = ("out", "plot", "junit", "snapshot")
MOST_THREADS = 1024


def warn(text: str) -> None:
    """From the first frame outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, CaveatWarning, stacklevel=level)


class Call:
    """One run of a command. What is not a file yet goes to a temporary folder."""

    def __init__(self, command: str, keywords: Mapping[str, Any]) -> None:
        self.arguments = [command]
        self.keywords = {key: value for key, value in keywords.items() if value is not None}
        self.rows: dict[str, Sequence[Any]] = {}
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
        """The path of a table, which may be a frame, a dict, a file object or a result."""
        if is_table(value):
            self.rows[f"{name}.csv"] = list(value.index)
            has_index = any(level is not None for level in value.index.names)
            return self.scratch(f"{name}.csv", value.to_csv(index=has_index, na_rep=missing))
        if isinstance(value, Result):
            return self.scratch(f"{name}.json", value.to_json())
        if (columns := columns_of(value)) is not None:
            self.rows[f"{name}.csv"] = range(max(map(len, columns.values()), default=0))
            return self.scratch(f"{name}.csv", csv_of(columns, missing))
        if hasattr(value, "read"):
            content, path = value.read(), Path(self.scratch(name))
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            return str(path)
        return path_of(value, name)

    def results(self, value: Any) -> str:
        """The same for `check`, to which NaN is a failure and a float has no printed digits."""
        for heading, column in (value if is_table(value) else columns_of(value) or {}).items():
            if any(isinstance(cell, float | np.floating) for cell in column):
                self.arguments.append(f"--stored={heading}")
        return self.source(value, "table", missing="NaN")

    def flag_values(self, key: str, value: Any) -> list[str]:
        if key in RANGED:
            return [values_of(value, key)]
        if key in ("energies", "model"):
            if isinstance(value, Result) and "energies" in value:
                value = value["energies"]
            value = getattr(value, "definition", value)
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
            raise ValueError(self.reworded(str(error))) from None

    def reworded(self, text: str) -> str:
        """A message that names keywords and rows, in place of flags and of our own files' lines."""

        def place(found: re.Match[str]) -> str:
            rows, index = self.rows.get(found[1] + found[2], ()), int(found[3] or 0) - 2
            return f"`{found[1]}`" + (f", row {rows[index]!r}" if 0 <= index < len(rows) else "")

        if self.folder:
            ours = re.escape(self.folder.name + os.sep) + r"([\w-]+)(\.\w+|)(?:, line (\d+))?"
            text = re.sub(ours, place, text)
        flag = r"(?<!\S)['`]?--([a-z][a-z-]*)(?: <[^>]*>)?['`]?"
        text = re.sub(flag, lambda found: f"`{found[1].replace('-', '_')}`", text)
        return text.replace("unexpected argument", "unknown keyword").replace(
            "similar argument", "similar keyword"
        )

    def run(self, *sources: str, exact: Iterable[str] = ()) -> Result:
        """`exact` names the keys whose strings are numbers."""
        has_plot = self.keywords.get("plot", False) is not False
        plot = self.output("plot", "plot.svg") if has_plot else None
        # These two would write their JSON to the file, and print nothing.
        has_echo = self.arguments[0] in ("sweep", "compare") and "out" in self.keywords
        ok, output, messages = self.invoke([*["--echo"] * has_echo, "--json", "--", *sources])
        if not output:
            raise NoResult(self.reworded(messages[-1][1]))
        data = json.loads(output)
        make_exact(data, exact)
        if plot is not None:
            data["figure"] = Figure(plot.read_text(encoding="utf-8"))
        for text in warnings_of(data, (self.reworded(text) for _, text in messages)):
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

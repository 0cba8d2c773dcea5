"""A model and a problem, to hold between calls."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any, Self, Unpack

from . import _commands
from . import _keywords as kw
from ._keywords import File, Number
from ._results import Result, State
from ._tables import brief, html_table

SUMMARY = ("site_configurations", "site_classes", "diagonal_configurations", "diagonal_classes")


class Model:
    """A lattice model, from a built-in name, a path or a dict with the keys of a model file.

    Its attributes are those of `nnecvm.model()`, such as `site_classes` and `M`.
    """

    def __init__(self, definition: File | Mapping[str, Any] = "silicate") -> None:
        self.definition = copy.deepcopy(definition)
        self._tables = _commands.model(model=definition)

    @property
    def name(self) -> str:
        """The name in its file."""
        return str(self._tables.model)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_"):
            raise AttributeError(key)
        return getattr(self._tables, key)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._tables]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self.definition == other.definition

    def __repr__(self) -> str:
        counts = f"{self.site_classes} site classes, {self.diagonal_classes} diagonal classes"
        return f"<Model {self.name!r}: {counts}>"

    def _repr_html_(self) -> str:
        return html_table(f"Model {self.name}", {key: self._tables[key] for key in SUMMARY})


class Problem:
    """A model, its energies, a composition and conditions, under the keywords of `solve`.

    >>> Problem(model="hard-core", k=0.1).solve().phase
    'gas'
    """

    def __init__(self, **keywords: Unpack[kw.Problem]) -> None:
        for key in keywords:
            if key not in kw.Problem.__annotations__:
                known = ", ".join(kw.Problem.__annotations__)
                raise ValueError(f"unknown keyword `{key}`; a problem takes {known}")
        self.keywords = copy.deepcopy(keywords)

    def replace(self, **changes: Unpack[kw.Problem]) -> Self:
        """The same problem with other values of these keywords."""
        return type(self)(**(self.keywords | changes))

    def solve(self, *, digits: int | None = None) -> State:
        """The lowest minimum."""
        return _commands.solve(digits=digits, **self.keywords)

    def certify(self, *, out: File | None = None, gap: Number | None = None) -> Result:
        """Proves `lower` <= least g <= `upper`."""
        return _commands.certify(out=out, gap=gap, **self.keywords)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self.keywords == other.keywords

    def __repr__(self) -> str:
        return f"Problem({', '.join(f'{key}={brief(own)}' for key, own in self.keywords.items())})"

    def _repr_html_(self) -> str:
        return html_table("Problem", self.keywords)

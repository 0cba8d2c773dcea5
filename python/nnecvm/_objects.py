"""A model and a problem, to hold between calls."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping
from typing import Any, Self, Unpack

from . import _commands, _native
from . import _keywords as kw
from ._frozen import frozen
from ._inputs import definition_of
from ._keywords import File, Number
from ._results import Result, State
from ._tables import brief, html_table

KEYWORDS = tuple(kw.Ensemble.__annotations__)
SUMMARY = ("site_configurations", "site_classes", "diagonal_configurations", "diagonal_classes")


class Model:
    """A lattice model, from a built-in name, a path or a dict with the keys of a model file.

    Its attributes are those of `nnecvm.model()`, such as `site_classes` and `M`.
    """

    def __init__(self, definition: File | Mapping[str, Any] = "silicate") -> None:
        source = definition_of(definition, "model")
        # A file may change, so its text is kept.
        if "path" in source:
            text = _native.model_text(os.fsdecode(source["path"]))
        else:
            text = source["content"]["bytes"].decode()
        vars(self).update(_definition=copy.deepcopy(definition), toml=text)
        vars(self)["_tables"] = _commands.model(model=definition)

    @property
    def definition(self) -> File | Mapping[str, Any]:
        """What it was made from. `toml` is the text that counts."""
        return frozen(self._definition)  # type: ignore[no-any-return]

    def __setattr__(self, key: str, value: object) -> None:
        raise AttributeError(f"a Model cannot change its `{key}`; make a new one")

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
        return isinstance(other, Model) and self.toml == other.toml

    def __repr__(self) -> str:
        counts = f"{self.site_classes} site classes, {self.diagonal_classes} diagonal classes"
        return f"<Model {self.name!r}: {counts}>"

    def _repr_html_(self) -> str:
        return html_table(f"Model {self.name}", {key: self._tables[key] for key in SUMMARY})


class Problem:
    """A model, its energies, a composition and conditions, under the keywords of `solve`.

    Each keyword is also an attribute, which can be set.

    >>> Problem(model="hard-core", k=0.1).solve().phase
    'gas'
    """

    def __init__(self, **keywords: Unpack[kw.Ensemble]) -> None:
        for key in keywords:
            if key not in KEYWORDS:
                raise ValueError(f"unknown keyword `{key}`; a problem takes {', '.join(KEYWORDS)}")
        self.keywords: Any = copy.deepcopy(keywords)

    def __getattr__(self, key: str) -> Any:
        if key not in KEYWORDS:
            raise AttributeError(f"a problem has no `{key}`; it has {', '.join(KEYWORDS)}")
        return self.keywords.get(key)

    def __setattr__(self, key: str, value: Any) -> None:
        if key in KEYWORDS:
            self.keywords[key] = value
        elif key == "keywords" or key.startswith("_") or type(self) is not Problem:
            super().__setattr__(key, value)
        else:
            raise AttributeError(f"a problem has no `{key}`; it has {', '.join(KEYWORDS)}")

    def replace(self, **changes: Unpack[kw.Ensemble]) -> Self:
        """The same problem with other values of these keywords."""
        return type(self)(**(self.keywords | changes))

    def solve(self, *, digits: int | None = None, no_proof: bool = False) -> State:
        """The lowest minimum."""
        return _commands.solve(digits=digits, no_proof=no_proof, **self.keywords)

    def certify(
        self, *, out: File | None = None, gap: Number | None = None, digits: int | None = None
    ) -> Result:
        """Proves `lower` <= least g <= `upper` and, with `digits`, where the minimum is."""
        return _commands.certify(out=out, gap=gap, digits=digits, **self.keywords)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self.keywords == other.keywords

    def __repr__(self) -> str:
        return (
            f"Problem({', '.join(f'{key}={brief(value)}' for key, value in self.keywords.items())})"
        )

    def _repr_html_(self) -> str:
        return html_table("Problem", self.keywords)

"""An energy file as an object."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Self

import tomli_w

from . import _native
from ._frozen import frozen, refuse
from ._tables import brief, html_table, leaves
from ._values import path_of, toml_ready


@dataclass(frozen=True, repr=False)
class Energies(Mapping[str, Any]):
    """The text of an energy file. Unlike a path, it can travel to another machine.

    >>> Energies.of(unit="kT", contact={"all": 0.6})["contact"]["all"]
    0.6
    """

    toml: str = field(repr=False)

    @classmethod
    def of(cls, **tables: Any) -> Self:
        """From the keys of the file. They are checked when a model first uses them."""
        return cls(tomli_w.dumps(toml_ready(tables, "energies")))

    @classmethod
    def load(cls, source: str | PathLike[str]) -> Self:
        """From a built-in name, such as "na2o-melt", or from a file."""
        return cls(_native.energy_text(path_of(source, "source")))

    def to_dict(self) -> dict[str, Any]:
        """A copy of the file's keys, with its decimals as floats. A fraction stays a string."""
        try:
            return tomllib.loads(self.toml)
        except tomllib.TOMLDecodeError as error:
            raise ValueError(f"only plain TOML can be read as numbers: {error}") from None

    def __getitem__(self, key: str) -> Any:
        return frozen(self.to_dict()[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self.to_dict())

    def __len__(self) -> int:
        return len(self.to_dict())

    def __bool__(self) -> bool:
        return True

    __setitem__ = __delitem__ = refuse

    def _shown(self) -> Mapping[str, Any]:
        try:
            return dict(leaves(self.to_dict()))
        except ValueError:
            return {"toml": self.toml}

    def __repr__(self) -> str:
        shown = [item for item in self._shown().items() if not item[0].startswith("provenance.")]
        return "Energies(\n" + "".join(f"  {key}={brief(value)},\n" for key, value in shown) + ")"

    def _repr_html_(self) -> str:
        return html_table("Energies", self._shown())

from collections.abc import Mapping, Sequence
from typing import Any

from ._inputs import Held

__all__ = ["__version__", "energy_text", "main", "model_text", "run"]
__version__: str

def run(
    command: str, keywords: Mapping[str, Sequence[str | Held]], threads: int
) -> tuple[bool, dict[str, Any] | None, list[tuple[str, str]]]: ...
def energy_text(source: str) -> str: ...
def model_text(source: str) -> str: ...
def main(arguments: Sequence[str]) -> int: ...

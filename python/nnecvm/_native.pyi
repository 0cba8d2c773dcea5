from collections.abc import Mapping, Sequence
from typing import Any

from ._inputs import Held

__all__ = ["__version__", "call", "energy_text", "main"]
__version__: str

def call(
    command: str, keywords: Mapping[str, Sequence[str | Held]], threads: int
) -> tuple[bool, dict[str, Any] | None, list[tuple[str, str]]]: ...
def energy_text(source: str) -> str: ...
def main(arguments: Sequence[str]) -> int: ...

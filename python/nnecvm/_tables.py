"""Tables for a notebook."""

import html
from collections.abc import Iterator, Mapping
from typing import Any

LONGEST_VALUE = 70


def brief(value: object) -> str:
    text = " ".join(repr(value).split())
    return text if len(text) <= LONGEST_VALUE else text[: LONGEST_VALUE - 1] + "…"


def leaves(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested keys, joined by dots."""
    for key, value in data.items():
        if isinstance(value, Mapping):
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def html_table(title: str, data: Mapping[str, Any]) -> str:
    def row(key: str, value: Any) -> str:
        shown = value if isinstance(value, str) and len(value) <= LONGEST_VALUE else brief(value)
        return f"<tr><th>{html.escape(key)}</th><td>{html.escape(shown)}</td></tr>"

    rows = "".join(row(key, value) for key, value in data.items())
    return f"<table><caption>{html.escape(title)}</caption>{rows}</table>"

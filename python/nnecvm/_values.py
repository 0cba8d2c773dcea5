"""Python values as the numbers and strings that the native half takes."""

import numbers
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self

import numpy as np

# numpy would import it at its first use, and a child that is forked meanwhile would hang.
from numpy.ma import masked

from ._units import without_unit

Scalar = int | float | str


class WithUnit(str):
    """A number and its unit, as text. The number's type says how many of its digits count."""

    number: object

    def __new__(cls, number: object, unit: str) -> Self:
        text = super().__new__(cls, f"{number!s} {unit}")
        text.number = number
        return text


def is_boolean(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def text_of(value: object, name: str) -> str:
    """A float gives its shortest decimal, and all else its exact value. A unit follows it."""
    value, unit = without_unit(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, os.PathLike):
        return os.fspath(value)  # type: ignore[no-any-return]
    if is_absent(value):
        raise ValueError(f"`{name}` has a value that is missing or masked")
    if is_boolean(value) or not isinstance(value, str | Decimal | numbers.Real):
        raise ValueError(f"`{name}` takes a number or a string, not {value!r}")
    return f"{value} {unit}" if unit else str(value)


def scalar_of(value: object, name: str) -> Scalar:
    """What a double or an integer of 64 bits cannot hold becomes its exact text."""
    if isinstance(value, float):
        return float(value)
    if type(value) is int and value.bit_length() < 64:
        return value
    return str(text_of(value, name))


def path_of(value: object, name: str) -> str:
    return os.path.expanduser(text_of(value, name))


def is_many(value: object) -> bool:
    value, _ = without_unit(value)
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes | Mapping)
        and (not isinstance(value, np.ndarray) or value.ndim > 0)
    )


def items_in(value: Any, name: str) -> list[Any]:
    """One value or many, as a list. Where they have a unit, each becomes text with that unit."""
    value, unit = without_unit(value)
    # Iterating over a DataFrame would give its column labels.
    if len(getattr(value, "shape", ())) > 1:
        if value.shape[1:] != (1,):
            raise ValueError(f"`{name}` takes one column of values, not the shape {value.shape}")
        value = np.asarray(value)[:, 0]
    # polars would widen these to digits that they never had.
    if str(getattr(value, "dtype", "")).lower() == "float32":
        value = np.asarray(value, dtype=np.float32)
    items = list(value) if is_many(value) else [value]
    return [WithUnit(item, unit) if unit and not is_missing(item) else item for item in items]


def is_absent(value: object) -> bool:
    """None, a masked cell, or pandas' NA or NaT. pandas need not be installed."""
    return value is None or value is masked or type(value).__name__ in ("NAType", "NaTType")


def is_missing(value: object) -> bool:
    return is_absent(value) or (isinstance(value, float | np.floating) and bool(np.isnan(value)))


def is_like_a_range(value: tuple[Any, ...]) -> bool:
    """pycalphad reads such a tuple as a start, a stop and a step."""
    if len(value) != 3 or not all(isinstance(item, numbers.Real) for item in value):
        return False
    start, stop, step = value
    return bool(0 < step <= stop - start)


def values_of(value: Any, name: str) -> list[Scalar]:
    if isinstance(value, tuple) and is_like_a_range(value):
        raise ValueError(
            f"`{name}` is {value}, which could be a range or three values; "
            f"give numpy.arange{value} for the range, or a list for the values"
        )
    return [scalar_of(item, name) for item in items_in(value, name)]


def toml_ready(value: Any, name: str) -> Any:
    if isinstance(value, Mapping):
        return {str(key): toml_ready(item, str(key)) for key, item in value.items()}
    if unit := without_unit(value)[1]:
        raise ValueError(f"`{name}` takes a plain number in the file's own unit, not one in {unit}")
    if is_many(value):
        return [toml_ready(item, name) for item in value]
    if is_boolean(value):
        return bool(value)
    if isinstance(value, int):
        return value
    text = text_of(value, name)
    return text if isinstance(value, str | Fraction) else Decimal(text)

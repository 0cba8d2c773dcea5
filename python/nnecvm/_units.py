"""Values that carry a unit, as those of astropy, pint, unyt and xarray do."""

import re
from datetime import date
from typing import Any

import numpy as np

# Their names for the units that the readers know by another.
SPELLINGS = {
    "": ("dimensionless", "1", "None"),
    "K": ("kelvin", "Kelvin"),
    "°C": ("deg_C", "degC", "degree_Celsius", "degrees_Celsius", "Celsius", "celsius"),
    "Pa": ("pascal",),
    "hPa": ("hectopascal",),
    "kPa": ("kilopascal",),
    "MPa": ("megapascal",),
    "GPa": ("gigapascal",),
    "kbar": ("kilobar",),
    "atm": ("standard_atmosphere",),
    "%": ("percent",),
    "m3": ("meter ** 3", "m**3"),
    "nm3": ("nanometer ** 3", "nm**3"),
    "A3": ("Angstrom3", "angstrom ** 3"),
}
SYMBOLS = {name: symbol for symbol, names in SPELLINGS.items() for name in names}


def unit_of(value: Any) -> str:
    """Empty if it has none."""
    attributes = getattr(value, "attrs", {})
    stated = [
        getattr(value, "unit", None),
        getattr(value, "units", None),
        getattr(getattr(value, "dtype", None), "units", None),
        # xarray may wrap a quantity, and a Column's `data` has lost its unit.
        getattr(getattr(value, "data", None), "units", None),
        *(attributes.get(key) for key in ("units", "unit")),
    ]
    return next((symbol_of(unit) for unit in stated if unit is not None), "")


def symbol_of(unit: Any) -> str:
    name = str(unit)
    # pint spells a unit out, as in `kilojoule / mole`, unless it is asked for symbols.
    if "/" in name and type(unit).__module__.startswith("pint"):
        name = format(unit, "~C")
    # After a number, the 1 of `1/K` would be read as one of its digits.
    return re.sub(r"^1 */ *", "per ", SYMBOLS.get(name, name))


def without_unit(value: Any) -> tuple[Any, str]:
    """A number or an array of them, and its unit. Any other value is returned as it is."""
    # A time's `unit` is its resolution.
    is_plain = isinstance(value, str | int | float | dict | list | tuple | date)
    if is_plain or hasattr(value, "columns"):
        return value, ""
    unit = unit_of(value)
    if hasattr(value, "dims"):
        value = value.data
    if hasattr(getattr(value, "dtype", None), "units"):
        # A column of pint-pandas, or its array.
        value = getattr(value, "array", value).quantity
    if hasattr(value, "magnitude"):
        return value.magnitude, unit
    is_quantity = unit or hasattr(value, "unit")
    if isinstance(getattr(value, "mask", None), np.ndarray | np.bool_):
        # numpy's and astropy's masked arrays both keep a number under the mask.
        numbers = np.asarray(getattr(value, "unmasked", value))
        mask = np.broadcast_to(value.mask, numbers.shape)
        if numbers.ndim == 0:
            return (None if mask else numbers), unit
        if mask.any():
            return [None if np.any(hidden) else cell for cell, hidden in zip(numbers, mask)], unit
        return numbers, unit
    return (np.asarray(value) if is_quantity else value), unit

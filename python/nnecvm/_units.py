"""Values that carry a unit, as those of astropy, pint, unyt and xarray do."""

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
    "g/cm3": ("gram / centimeter ** 3",),
    "kg/m3": ("kilogram / meter ** 3",),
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
    name = next((str(unit) for unit in stated if unit is not None), "")
    return SYMBOLS.get(name, name)


def without_unit(value: Any) -> tuple[Any, str]:
    """A number or an array of them, and its unit. Any other value is returned as it is."""
    if isinstance(value, str | int | float | dict | list | tuple) or hasattr(value, "columns"):
        return value, ""
    unit = unit_of(value)
    if hasattr(value, "dims"):
        value = value.data
    if hasattr(value, "magnitude"):
        return value.magnitude, unit
    if np.ma.is_masked(value):
        return [None if cell is np.ma.masked else cell for cell in value], unit
    is_quantity = unit or hasattr(value, "unit")
    return (np.asarray(value) if is_quantity else value), unit

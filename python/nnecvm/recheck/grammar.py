"""The grammar of a certificate: section 1 of docs/certificate-format.md.

Whatever it refuses raises ValueError. What it returns has the types that the checker relies on.
"""

import json
import math
import re
import sys
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Any

LONGEST_NUMBER = 12_000
LARGEST_EXPONENT = 5_000
MOST_COMBINATIONS = 64
EXACT = re.compile(r"-?[0-9]+(/[0-9]+|(\.[0-9]+)?(e(?P<exponent>[+-]?[0-9]+))?)")
NEWEST_FORMAT = 7
# The first format that has each key.
FORMAT_OF_KEY = {
    "symmetry": 2,
    "cell_energy": 3,
    "enclosures": 4,
    "approximation": 5,
    "question": 7,
}
PARTNER_OF_KEY = {"bits": "enclosures", "theta_max": "approximation", "tetrahedra": "approximation"}

sys.set_int_max_str_digits(2 * (LONGEST_NUMBER + LARGEST_EXPONENT))

Shape = Callable[[Any], object]
"""It raises ValueError for a value of another shape."""


def expect(holds: object, cause: str) -> None:
    if not holds:
        raise ValueError(cause)


def exact(value: Any) -> Fraction:
    """A number in a string."""
    found = EXACT.fullmatch(value) if isinstance(value, str) else None
    if found is None or len(value) > LONGEST_NUMBER:
        raise ValueError(f"{value!r:.60} is no decimal or fraction in a string")
    expect(abs(int(found["exponent"] or 0)) <= LARGEST_EXPONENT, "an exponent is too large")
    expect(not re.search("/0+$", value), "a fraction divides by zero")
    return Fraction(value)


def double(value: Any) -> Fraction:
    expect(type(value) in (int, float), f"{value!r:.60} is no JSON number")
    return Fraction(float(value))


def number(value: Any) -> Fraction:
    """A number of the tree."""
    return exact(value) if isinstance(value, str) else double(value)


def whole(value: Any) -> None:
    expect(type(value) is int and 0 <= value < 2**32, f"{value!r:.60} is no whole number")


def boolean(value: Any) -> None:
    expect(isinstance(value, bool), f"{value!r:.60} is neither true nor false")


def text(value: Any) -> None:
    expect(isinstance(value, str), f"{value!r:.60} is no string")
    # Half of a surrogate pair is no character.
    value.encode()


def name(value: Any) -> None:
    expect(isinstance(value, str) and re.fullmatch("[!-~]+", value), f"{value!r:.60} is no name")


def word(*allowed: str) -> Shape:
    return lambda value: expect(value in allowed, f"{value!r:.60} is not {' or '.join(allowed)}")


def list_of(shape: Shape, length: int | None = None) -> Shape:
    def check(value: Any) -> None:
        expect(isinstance(value, list), f"{value!r:.60} is no array")
        expect(length in (None, len(value)), f"an array must have {length} items")
        for item in value:
            shape(item)

    return check


def by_name(shape: Shape) -> Shape:
    def check(value: Any) -> None:
        expect(isinstance(value, dict), f"{value!r:.60} is no object")
        for key, item in value.items():
            text(key)
            shape(item)

    return check


def object_of(optional: Collection[str] = (), **shapes: Shape) -> Shape:
    def check(value: Any) -> None:
        expect(isinstance(value, dict), f"{value!r:.60} is no object")
        for key in shapes:
            expect(key in value or key in optional, f"the key `{key}` is missing")
        for key, item in value.items():
            expect(key in shapes, f"the key {key!r:.60} is unknown")
            try:
                shapes[key](item)
            except ValueError as cause:
                raise ValueError(f"{key}: {cause}") from None

    return check


def node_of(tree_number: Shape) -> Shape:
    numbers = list_of(tree_number)
    split = object_of(split=object_of((), at=tree_number, **{"class": whole}))
    hints = object_of(
        potentials=numbers,
        multipliers=numbers,
        anchors=numbers,
        weights=list_of(double),
        scaled=list_of(boolean),
    )
    leaf = object_of(leaf=hints)

    def check(value: Any) -> None:
        if not isinstance(value, dict):
            word("empty")(value)
        elif "leaf" in value:
            leaf(value)
        else:
            split(value)

    return check


ENDS = list_of(exact, 2)
BY_CLASS = list_of(object_of(ends=list_of(name, 2), value=exact))
ENERGY = object_of(optional=("s",), h=exact, s=exact)
QUESTION = object_of(
    optional=("x", "physical", "cell_energy"),
    x=exact,
    physical=object_of(T_K=exact, P_Pa=exact, cell_volume_m3=exact),
    unit=word("kT", "kJ/mol", "J/mol", "eV"),
    cell_energy=ENERGY,
    site=by_name(ENERGY),
    contact=by_name(ENERGY),
    shared=by_name(ENERGY),
    pair=list_of(object_of(optional=("s",), ends=list_of(name, 2), h=exact, s=exact)),
)
PROBLEM = object_of(
    optional=("question", "cell_energy", "symmetry", "approximation"),
    question=QUESTION,
    k=exact,
    cell_energy=exact,
    composition=by_name(exact),
    symmetry=word("tetrahedral"),
    approximation=word("polyhedron"),
    energies=BY_CLASS,
    model=text,
)
CLAIM = object_of(
    optional=("theta_max", "enclosures"),
    lower=exact,
    upper=exact,
    theta_max=exact,
    enclosures=object_of(g=ENDS, theta=ENDS, occupancy=ENDS, site_fractions=by_name(ENDS)),
)


def file_of(tree_number: Shape) -> Shape:
    return object_of(
        optional=("bits", "tetrahedra"),
        format=whole,
        problem=PROBLEM,
        claim=CLAIM,
        bits=whole,
        witness=BY_CLASS,
        tetrahedra=list_of(exact, 5),
        combinations=list_of(list_of(exact)),
        tree=list_of(node_of(tree_number)),
    )


def each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    expect(len(dict(pairs)) == len(pairs), "a key is repeated")
    return dict(pairs)


def finite(literal: str) -> float:
    expect(math.isfinite(float(literal)), f"{literal:.60} is no finite number")
    return float(literal)


def integer(literal: str) -> int | float:
    """A whole number has no sign, not even that of −0."""
    value = finite(literal)
    return value if literal.startswith("-") else int(literal)


def parse(source: str) -> dict[str, Any]:
    """The content of a well-formed certificate."""
    file: dict[str, Any] = json.loads(
        source,
        object_pairs_hook=each_key_once,
        parse_int=integer,
        parse_float=finite,
        parse_constant=finite,
    )
    file_of(number if isinstance(file, dict) and "bits" in file else double)(file)
    keys = {*file, *file["problem"], *file["claim"]}
    expect(1 <= file["format"] <= NEWEST_FORMAT, f"format {file['format']} is not known")
    for key, since in FORMAT_OF_KEY.items():
        expect(key not in keys or file["format"] >= since, f"`{key}` needs format {since} or later")
    for key, partner in PARTNER_OF_KEY.items():
        expect((key in keys) == (partner in keys), f"`{key}` and `{partner}` stand only together")
    for key in "symmetry", "enclosures":
        expect(not {key, "approximation"} <= keys, f"the polyhedron level has no `{key}`")
    expect(127 <= file.get("bits", 127) <= 512, "`bits` is out of range")
    theta_max = exact(file["claim"].get("theta_max", "1"))
    expect(Fraction(1, 2) <= theta_max <= 1, "`theta_max` is out of range")
    expect(len(file["combinations"]) <= MOST_COMBINATIONS, "there are too many combinations")
    return file

"""A certificate's problem and claim, as the terms of Statements.v.

This is the one part of the translation that is trusted, and Coq prints what it wrote.
No text of the certificate reaches Coq: only numbers do.
"""

import tomllib
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from check import Geometry, Vector, exact, expect, fields

SUBDIVISION = 12


def listed(terms: Iterable[object]) -> str:
    return "[" + "; ".join(map(str, terms)) + "]"


def record(**terms: object) -> str:
    return "{| " + "; ".join(f"{name} := {term}" for name, term in terms.items()) + " |}"


def boolean(holds: object) -> str:
    return "true" if holds else "false"


def rational(text: str) -> str:
    """Coq prints a power of ten in the denominator as a decimal."""
    value = exact(text)
    powers = (10**places for places in range(value.denominator.bit_length()))
    below = next((power for power in powers if power % value.denominator == 0), value.denominator)
    return f"({value * below} # {below})"


def integer(value: Fraction) -> str:
    expect(value.denominator == 1, "a length is no multiple of a twelfth")
    return f"({value})%Z"


def vector(position: Vector) -> str:
    return "(" + ", ".join(integer(part * SUBDIVISION) for part in position) + ")"


def configuration(geometry: Geometry, name: str) -> str:
    if name == "0":
        return "None"
    slots = [] if name == geometry.species[0] else map(geometry.slots.__getitem__, name.split("."))
    return "Some " + listed(f"({species - 1}, {vector(place)})" for species, place in slots)


def pair(geometry: Geometry, ends: list[str]) -> str:
    near, far = (configuration(geometry, name) for name in ends)
    return f"({near}, {far})"


def model(geometry: Geometry, text: str) -> str:
    file = tomllib.loads(text, parse_float=str)
    species = (
        record(
            coordination=f"{ligand['coordination']:d}",
            position=vector(tuple(exact(str(part)) for part in ligand["position"])),
            shared=boolean(ligand.get("shared")),
        )
        for ligand in file.get("ligand", [])
    )
    rules = [rule for entry in file.get("exclusion", []) for rule in geometry.rules(entry)]
    forbidden = file.get("forbidden_pairs", []) + file.get("forbidden_classes", [])
    return record(
        all_species=listed(species),
        sites=listed(configuration(geometry, site["state"]) for site in file["sites"].values()),
        exclusions=listed(
            f"({a - 1}, {b - 1}, {integer(distance * SUBDIVISION**2)})"
            for a, b, distance in rules
            if a <= b
        ),
        forbidden=listed(pair(geometry, ends) for ends in forbidden),
    )


def problem(geometry: Geometry, stated: dict[str, Any]) -> str:
    return record(
        model_of=model(geometry, stated["model"]),
        symmetry_of="Tetrahedral" if "symmetry" in stated else "Cubic",
        pressure=rational(stated["k"]),
        cell_energy=rational(stated.get("cell_energy", "0")),
        composition=listed(rational(stated["composition"][name]) for name in geometry.species[1:]),
        energies=listed(
            f"({pair(geometry, entry['ends'])}, {rational(entry['value'])})"
            for entry in stated["energies"]
        ),
    )


def enclosures(geometry: Geometry, ranges: dict[str, Any]) -> str:
    def ends(texts: list[str]) -> str:
        lower, upper = map(rational, texts)
        return f"({lower}, {upper})"

    fields(ranges, "g theta occupancy site_fractions")
    fractions = ranges["site_fractions"]
    expect(set(fractions) == set(geometry.names), "the enclosures name other site classes")
    return record(
        g_range=ends(ranges["g"]),
        θ_range=ends(ranges["theta"]),
        occupancy_range=ends(ranges["occupancy"]),
        fraction_ranges=listed(ends(fractions[name]) for name in geometry.names),
    )


def theorem(geometry: Geometry, claim: dict[str, Any]) -> tuple[str, str, str]:
    """The checker's `claim`, the theorem, and its proof from `checked`."""
    lower, upper = rational(claim["lower"]), rational(claim["upper"])
    level, ranges = "Face", "None"
    statement, proof = f"bounds the_problem {lower} {upper}", "is_bounded _ _ _ checked eq_refl"
    if "theta_max" in claim:
        theta_max = rational(claim["theta_max"])
        level = f"Melt {theta_max}"
        statement = f"bounds_of_melt the_problem {theta_max} {lower} {upper}"
        proof = "melt_is_bounded _ _ _ checked _ eq_refl"
    if "enclosures" in claim:
        enclosed = enclosures(geometry, claim["enclosures"])
        ranges = f"Some {enclosed}"
        statement += f" /\\ encloses the_problem {enclosed}"
        proof = f"conj ({proof}) (is_enclosed _ _ _ checked eq_refl _ eq_refl)"
    return record(at_level=level, lower=lower, upper=upper, ranges=ranges), statement, proof

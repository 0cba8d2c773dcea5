"""A certificate's problem and claim, as the terms of Statements.v.

Coq prints the problem and the claim that it proved, so a reader can hold them against the file.
No text of the certificate reaches Coq: only numbers do.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from check import Geometry, Vector
from grammar import exact, expect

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
    return f"({value})%Z"


def vector(position: Vector) -> str:
    return "(" + ", ".join(integer(part * SUBDIVISION) for part in position) + ")"


def configuration(geometry: Geometry, name: str) -> str:
    if name.strip() == "0":
        return "None"
    parts = [part.strip() for part in name.split(".")] if geometry.ligands(name) else []
    slots = (geometry.slots[part] for part in parts)
    return "Some " + listed(f"({species - 1}, {vector(place)})" for species, place in slots)


def pair(geometry: Geometry, ends: list[str]) -> str:
    near, far = (configuration(geometry, name) for name in ends)
    return f"({near}, {far})"


def model(geometry: Geometry) -> str:
    file = geometry.model
    species = (
        record(
            coordination=ligand.coordination,
            position=vector(ligand.position),
            shared=boolean(ligand.shared),
        )
        for ligand in file.ligands
    )
    forbidden = file.forbidden_pairs + file.forbidden_classes
    return record(
        all_species=listed(species),
        sites=listed(configuration(geometry, state) for state in file.sites.values()),
        exclusions=listed(
            f"({a - 1}, {b - 1}, {integer(distance * SUBDIVISION**2)})"
            for a, b, distance in file.exclusions
            if a <= b
        ),
        forbidden=listed(pair(geometry, ends) for ends in forbidden),
    )


def problem(geometry: Geometry, stated: dict[str, Any]) -> str:
    return record(
        model_of=model(geometry),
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

    fractions = ranges["site_fractions"]
    expect(set(fractions) == set(geometry.names), "the enclosures name other site classes")
    return record(
        g_range=ends(ranges["g"]),
        θ_range=ends(ranges["theta"]),
        occupancy_range=ends(ranges["occupancy"]),
        fraction_ranges=listed(ends(fractions[name]) for name in geometry.names),
    )


def claim(geometry: Geometry, stated: dict[str, Any]) -> str:
    """The `claim` of Checker.v, from which Certificate.v derives the theorem."""
    level, ranges = "Face", "None"
    if "theta_max" in stated:
        level = f"Melt {rational(stated['theta_max'])}"
    if "enclosures" in stated:
        ranges = f"Some {enclosures(geometry, stated['enclosures'])}"
    lower, upper = rational(stated["lower"]), rational(stated["upper"])
    return record(at_level=level, lower=lower, upper=upper, ranges=ranges)

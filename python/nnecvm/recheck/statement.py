"""A certificate's problem and claim, as the terms of Statements.v.

Coq prints the problem and the claim that it proved, so a reader can hold them against the file.
Of the certificate's text, only names reach Coq, and only as string literals.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from .geometry import Geometry, Vector
from .grammar import exact, expect

SUBDIVISION = 12
CUBIC_ANGSTROMS_PER_M3 = 10**30
UNITS = {"kT": "kT", "kJ/mol": "kJ_per_mol", "J/mol": "J_per_mol", "eV": "eV"}


def listed(terms: Iterable[object]) -> str:
    return "[" + "; ".join(map(str, terms)) + "]"


def record(**terms: object) -> str:
    return "{| " + "; ".join(f"{name} := {term}" for name, term in terms.items()) + " |}"


def boolean(holds: object) -> str:
    return "true" if holds else "false"


def string(text: str) -> str:
    return '"' + text.replace('"', '""') + '"%string'


def decimal(value: Fraction) -> str:
    """Coq prints a power of ten in the denominator as a decimal."""
    powers = (10**places for places in range(value.denominator.bit_length()))
    below = next((power for power in powers if power % value.denominator == 0), value.denominator)
    return f"({value * below} # {below})"


def rational(text: str) -> str:
    return decimal(exact(text))


def integer(value: Fraction) -> str:
    return f"({value})%Z"


def vector(position: Vector) -> str:
    return "(" + ", ".join(integer(part * SUBDIVISION) for part in position) + ")"


def configuration(geometry: Geometry, name: str) -> str:
    if name.strip() == "0":
        return "@None (list ligand)"
    parts = [part.strip() for part in name.split(".")] if geometry.ligands(name) else []
    slots = (geometry.slots[part] for part in parts)
    return "@Some (list ligand) " + listed(
        f"({species - 1}, {vector(place)})" for species, place in slots
    )


def pair(geometry: Geometry, ends: list[str]) -> str:
    near, far = (configuration(geometry, name) for name in ends)
    return f"({near}, {far})"


def model(geometry: Geometry) -> str:
    file = geometry.model
    species = (
        record(
            symbol=string(ligand.name),
            coordination=ligand.coordination,
            position=vector(ligand.position),
            shared=boolean(ligand.shared),
        )
        for ligand in file.ligands
    )
    sites = (
        record(
            class_name=string(name),
            class_kind=string(file.kinds.get(name, "")),
            member=configuration(geometry, state),
        )
        for name, state in file.sites.items()
    )
    forbidden = file.forbidden_pairs + file.forbidden_classes
    return record(
        all_species=listed(species),
        sites=listed(sites),
        exclusions=listed(
            f"({a - 1}, {b - 1}, {integer(distance * SUBDIVISION**2)})"
            for a, b, distance in file.exclusions
            if a <= b
        ),
        forbidden=listed(pair(geometry, ends) for ends in forbidden),
    )


def energy(entry: dict[str, str]) -> str:
    if "s" in entry:
        return f"H_minus_T_S {rational(entry['h'])} {rational(entry['s'])}"
    return f"Constant_energy {rational(entry['h'])}"


def kinds(key: str) -> str:
    return "All_kinds" if key == "all" else "Between " + " ".join(map(string, key.split("-")))


def question_of(stated: dict[str, Any]) -> Any:
    """A file that records none asks its reduced problem."""
    pairs = [{"ends": entry["ends"], "h": entry["value"]} for entry in stated["energies"]]
    reduced = {"unit": "kT", "cell_energy": {"h": stated.get("cell_energy", "0")}, "pair": pairs}
    return stated.get("question", reduced | {"site": {}, "contact": {}, "shared": {}})


def composition(asked: dict[str, Any], fractions: dict[str, str]) -> str:
    if "x" in asked:
        return f"Silica_fraction {rational(asked['x'])}"
    return "Ligands_per_central_atom " + listed(
        f"({string(name)}, {rational(y)})" for name, y in fractions.items()
    )


def conditions(asked: dict[str, Any], k: str) -> str:
    if "physical" not in asked:
        return f"Reduced_pressure {rational(k)}"
    given = {key: exact(value) for key, value in asked["physical"].items()}
    return "Physical " + record(
        temperature_K=decimal(given["T_K"]),
        pressure_Pa=decimal(given["P_Pa"]),
        cell_volume_Å3=decimal(given["cell_volume_m3"] * CUBIC_ANGSTROMS_PER_M3),
    )


def problem(geometry: Geometry, stated: dict[str, Any], named: Callable[[str], str]) -> str:
    """`named` gives a term a short name, so that Coq reads it once."""
    asked = question_of(stated)

    def pair_energy(entry: dict[str, Any]) -> str:
        near, far = (named(configuration(geometry, name)) for name in entry["ends"])
        return f"({near}, {far}, {named(energy(entry))})"

    def table(name: str, key_of: Callable[[str], str]) -> str:
        return listed(f"({key_of(key)}, {energy(entry)})" for key, entry in asked[name].items())

    return record(
        model_of=model(geometry),
        symmetry_of="Tetrahedral" if "symmetry" in stated else "Cubic",
        composition_of=composition(asked, stated["composition"]),
        conditions_of=conditions(asked, stated["k"]),
        unit_of=UNITS[asked["unit"]],
        cell_energy=energy(asked.get("cell_energy", {"h": "0"})),
        site_energies=table("site", string),
        contact_energies=table("contact", kinds),
        shared_energies=table("shared", kinds),
        pair_energies=listed(map(pair_energy, asked["pair"])),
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
        fraction_ranges=listed(
            f"({string(name)}, {ends(fractions[name])})" for name in geometry.names
        ),
    )


def claim(geometry: Geometry, stated: dict[str, Any]) -> str:
    """The `claim` of Hints.v, from which Checker.v derives the theorem."""
    level, ranges = "Face", "None"
    if "theta_max" in stated:
        level = f"Melt {rational(stated['theta_max'])}"
    if "enclosures" in stated:
        ranges = f"Some {enclosures(geometry, stated['enclosures'])}"
    lower, upper = rational(stated["lower"]), rational(stated["upper"])
    return record(at_level=level, lower=lower, upper=upper, ranges=ranges)

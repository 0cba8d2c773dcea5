"""The question in a certificate: section 9 of docs/certificate-format.md."""

from fractions import Fraction
from typing import Any

from .errors import require
from .geometry import STEP, Geometry, Pair, shifted
from .grammar import exact, expect

BOLTZMANN = Fraction("1.380649e-23")
GAS_CONSTANT = BOLTZMANN * Fraction("6.02214076e23")
KELVIN_PER_UNIT = {
    "kJ/mol": 1000 / GAS_CONSTANT,
    "J/mol": 1 / GAS_CONSTANT,
    "eV": Fraction("1.602176634e-19") / BOLTZMANN,
}
DIAGONALS_PER_SITE = 12


class Question:
    """Its energies in kT."""

    def __init__(self, asked: dict[str, Any], geometry: Geometry) -> None:
        self.asked, self.geometry = asked, geometry
        for key, value in asked.get("physical", {}).items():
            expect(exact(value) > 0, f"`{key}` must be positive")
        expect("physical" in asked or asked["unit"] == "kT", "this unit needs a temperature")
        kinds = geometry.model.kinds.values()
        keys = {"all", *(f"{a}-{b}" for a in kinds for b in kinds if a <= b)}
        self.tables = {table: self.by_key(table, keys) for table in ("contact", "shared")}
        self.sites = self.by_key("site", set(geometry.names))
        self.pairs = geometry.by_pair(asked["pair"], geometry.group, self.in_kt)
        classes = zip(geometry.names, geometry.cubic_classes[1:])
        self.class_name = {state: name for name, members in classes for state in members}
        self.cell = self.in_kt(asked["cell_energy"]) if "cell_energy" in asked else Fraction(0)

    def in_kt(self, energy: dict[str, str]) -> Fraction:
        if self.asked["unit"] == "kT":
            expect("s" not in energy, "an energy in kT has no `s`")
            return exact(energy["h"])
        kelvin = exact(self.asked["physical"]["T_K"])
        whole = exact(energy["h"]) - kelvin * exact(energy.get("s", "0"))
        return whole * KELVIN_PER_UNIT[self.asked["unit"]] / kelvin

    def by_key(self, table: str, keys: set[str]) -> dict[str, Fraction]:
        expect(set(self.asked[table]) <= keys, f"`{table}` has a key that the model lacks")
        return {key: self.in_kt(energy) for key, energy in self.asked[table].items()}

    def energy(self, pair: Pair) -> Fraction:
        if pair in self.pairs:
            return self.pairs[pair]
        geometry, zero = self.geometry, Fraction(0)
        names = [self.class_name[end] for end in pair if end]
        of_sites = sum((self.sites.get(name, zero) for name in names), zero) / DIAGONALS_PER_SITE
        if len(names) < 2:
            return of_sites
        near, far = (geometry.states[end] or () for end in pair)
        share = any(
            geometry.shared[kind] and (kind, shifted(at, STEP, -1)) in far for kind, at in near
        )
        table = self.tables["shared" if share else "contact"]
        key = "-".join(sorted(geometry.model.kinds.get(name, "") for name in names))
        return of_sites + table.get("all", zero) + table.get(key, zero)


def confirm(stated: dict[str, Any], geometry: Geometry, energies: dict[Pair, Fraction]) -> None:
    """The reduced problem, which has these energies, must follow from its question."""
    asked = stated["question"]
    question = Question(asked, geometry)
    if "x" in asked:
        x = exact(asked["x"])
        expect(0 <= x <= 1, "x must lie in [0, 1]")
        fractions = [exact(stated["composition"][name]) for name in geometry.species[1:]]
        require(
            fractions == [x / (1 + x), 2 * (1 - x) / (1 + x)],
            "the composition does not follow from the question",
        )
    if "physical" in asked:
        kelvin, pascal, volume = (
            exact(asked["physical"][key]) for key in ("T_K", "P_Pa", "cell_volume_m3")
        )
        require(
            exact(stated["k"]) == pascal * volume / (BOLTZMANN * kelvin),
            "K does not follow from the question",
        )
    has_cell = exact(stated.get("cell_energy", "0")) == question.cell
    has_energies = all(question.energy(pair) == energies.get(pair, 0) for pair in geometry.pairs)
    require(has_cell and has_energies, "the energies do not follow from the question")

"""A model's configurations and pairs: section 2 of docs/certificate-format.md."""

from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, permutations, product
from typing import Any

from . import model_text
from .grammar import exact, expect

Vector = tuple[Fraction, ...]
Isometry = tuple[tuple[int, ...], tuple[int, ...]]
Ligand = tuple[int, Vector]
State = tuple[Ligand, ...] | None
Pair = tuple[int, int]
STEP: Vector = (Fraction(1), Fraction(1), Fraction(0))
ORIGIN: Vector = (Fraction(0),) * 3
MOST_CONFIGURATIONS = 500


def moved(isometry: Isometry, vector: Vector) -> Vector:
    return tuple(sign * vector[axis] for axis, sign in zip(*isometry))


def shifted(vector: Vector, step: Vector, times: int) -> Vector:
    return tuple(entry + times * part for entry, part in zip(vector, step))


def position_name(position: Vector) -> str:
    signs = ["-0+"[(part > 0) - (part < 0) + 1] for part in position]
    sizes = [abs(part) for part in position if part]
    if len(sizes) <= 1:
        return "".join(sign + axis for sign, axis in zip(signs, "xyz") if sign != "0")
    if len(set(sizes)) == 1:
        return ("" if position[0] else "_") + "".join(signs)
    return "(" + "_".join(map(str, position)) + ")"


class Geometry:
    """The configurations of a model file, and its admissible pairs on the main diagonal."""

    def __init__(self, text: str) -> None:
        self.model = model = model_text.read(text)
        self.group: list[Isometry] = list(
            product(permutations(range(3)), product((1, -1), repeat=3))
        )
        self.species = [model.central] + [ligand.name for ligand in model.ligands]
        self.coordinations = [1] + [ligand.coordination for ligand in model.ligands]
        self.shared = [False] + [ligand.shared for ligand in model.ligands]
        self.slots: dict[str, Ligand] = {}
        for species, ligand in enumerate(model.ligands, 1):
            places = {moved(g, ligand.position) for g in self.group}
            named = {ligand.name + position_name(place): place for place in places}
            self.slots |= {name: (species, named[name]) for name in sorted(named)}
        self.exclusions = set(model.exclusions)

        self.states: list[State] = [None]
        self.cubic_classes = [[0]]
        self.names = list(model.sites)
        order = list(self.slots.values())
        for first in map(self.ligands, model.sites.values()):
            clashes = (self.clash(a, b) for a, b in combinations(first, 2))
            expect(not any(clashes), "the ligands of a site class break an exclusion rule")
            orbit = {self.image(g, first) for g in self.group}
            expect(not orbit & set(self.states), "two site classes are one")
            self.cubic_classes.append(list(range(len(self.states), len(self.states) + len(orbit))))
            self.states += sorted(orbit, key=lambda state: sorted(map(order.index, state or ())))
        expect(len(self.states) <= MOST_CONFIGURATIONS, "there are too many configurations")
        self.index = {state: number for number, state in enumerate(self.states)}
        self.images = {
            g: [0] + [self.index[self.image(g, state or ())] for state in self.states[1:]]
            for g in self.group
        }
        self.keeping = [g for g in self.group if moved(g, STEP) == STEP]
        self.swapping = [g for g in self.group if shifted(moved(g, STEP), STEP, 1) == ORIGIN]
        self.pairs = self.admitted() - self.forbidden()

    def forbidden(self) -> set[Pair]:
        pairs = set(map(self.pair, self.model.forbidden_pairs))
        for ends in self.model.forbidden_classes:
            pairs |= self.orbit(self.pair(ends), self.group)
        is_closed = all(self.orbit(pair, self.group) <= pairs for pair in pairs)
        expect(is_closed, "a forbidden pair lacks one of its images")
        expect((0, 0) not in pairs, "two vacancies are always admissible")
        return pairs

    def ligands(self, name: str) -> tuple[Ligand, ...]:
        if name.strip() == self.species[0]:
            return ()
        parts = [part.strip() for part in name.split(".")]
        are_known = set(parts) <= set(self.slots) and len(set(parts)) == len(parts)
        expect(are_known, f"{name!r:.60} names a ligand that is unknown, or one twice")
        return tuple(sorted(self.slots[part] for part in parts))

    def state(self, name: str) -> int:
        if name.strip() == "0":
            return 0
        expect(self.ligands(name) in self.index, f"{name!r:.60} is no configuration")
        return self.index[self.ligands(name)]

    @staticmethod
    def image(isometry: Isometry, ligands: tuple[Ligand, ...]) -> tuple[Ligand, ...]:
        return tuple(sorted((species, moved(isometry, place)) for species, place in ligands))

    def pair(self, ends: list[str]) -> Pair:
        near, far = map(self.state, ends)
        return near, far

    def orbit(self, pair: Pair, group: list[Isometry]) -> set[Pair]:
        near, far = pair
        kept = {(self.images[g][near], self.images[g][far]) for g in self.keeping if g in group}
        turned = {(self.images[g][far], self.images[g][near]) for g in self.swapping if g in group}
        return kept | turned

    def admitted(self) -> set[Pair]:
        """The pairs whose ends agree on their shared ligands, and have none that clash."""
        slots = list(self.slots.values())
        held = [{slots.index(ligand) for ligand in state or ()} for state in self.states]

        def demanded(times: int) -> list[set[int]]:
            """For each configuration, the slots that the other end must fill."""
            seen = [(species, shifted(place, STEP, times)) for species, place in slots]
            shared = (i for i, (species, _) in enumerate(slots) if self.shared[species])
            same = {i: slots.index(seen[i]) for i in shared if seen[i] in slots}
            return [{same[i] for i in filled if i in same} for filled in held]

        beyond = [(species, shifted(place, STEP, 1)) for species, place in slots]
        clashes = [{k for k, far in enumerate(beyond) if self.clash(near, far)} for near in slots]
        barred = [{k for i in filled for k in clashes[i]} for filled in held]
        of_far, of_near = demanded(-1), demanded(1)
        return {
            (a, b)
            for a, b in product(range(len(held)), repeat=2)
            if of_far[a] <= held[b] and of_near[b] <= held[a] and not barred[a] & held[b]
        }

    def clash(self, first: Ligand, second: Ligand) -> bool:
        (a, here), (b, there) = first, second
        distance = sum(part**2 for part in shifted(there, here, -1))
        is_one_atom = self.shared[a] and first == second
        return (a, b, distance) in self.exclusions and not is_one_atom

    def by_pair(
        self,
        entries: list[Any],
        group: list[Isometry],
        value_of: Callable[[Any], Fraction] = lambda entry: exact(entry["value"]),
    ) -> dict[Pair, Fraction]:
        """Each entry's value, on all pairs of its class."""
        values: dict[Pair, Fraction] = {}
        for entry in entries:
            pair = self.pair(entry["ends"])
            expect(pair in self.pairs and pair != (0, 0), "a pair takes no value")
            expect(pair not in values, "a class is listed twice")
            values |= dict.fromkeys(self.orbit(pair, group), value_of(entry))
        return values

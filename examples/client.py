"""Answers the first stages of the conformance suite, and the decic, with no help from nnecvm.

nnecvm vectors --out suite
python3 examples/client.py suite/vectors.json > answers.csv
nnecvm check answers.csv --stages site-classes,admissible-pairs,diagonal-classes,matrices,decic
"""

import csv
import json
import math
import sys
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, permutations, product

# Coordinates are doubled: Si sits at (±1, ±1, ±1), M at (±2, 0, 0), and the far end at (2, 2, 0).
Point = tuple[int, ...]
State = frozenset[Point]
Isometry = tuple[tuple[int, ...], tuple[int, ...]]
Answer = tuple[str, str, str, object]

FAR = (2, 2, 0)
SILICON: list[Point] = list(product((1, -1), repeat=3))
METAL: list[Point] = [p for p in product((2, 0, -2), repeat=3) if p.count(0) == 2]
GROUP: list[Isometry] = list(product(permutations(range(3)), product((1, -1), repeat=3)))


def moved(g: Isometry, point: Point) -> Point:
    return tuple(point[axis] * sign for axis, sign in zip(*g, strict=True))


def image(g: Isometry, state: State) -> State:
    return frozenset(moved(g, point) for point in state)


def name(state: State) -> str:
    def ligand(point: Point) -> str:
        signs = "".join("+" if c > 0 else "-" for c in point if c)
        return (
            f"Si{signs}" if point in SILICON else f"M{signs}{'xyz'[list(map(abs, point)).index(2)]}"
        )

    return ".".join(map(ligand, sorted(state))) or "0"


def clash(a: Point, b: Point) -> bool:
    """Two Si at a squared distance of 1 modulo 4, or two M on one site."""
    if a[0] % 2 and b[0] % 2:
        return sum((p - q) ** 2 for p, q in zip(a, b, strict=True)) // 4 % 4 == 1
    return a == b


def admissible(near: State, far: State) -> bool:
    shifted = {tuple(c + d for c, d in zip(point, FAR, strict=True)) for point in far}
    shared = all((si in near) == (si in shifted) for si in [(1, 1, 1), (1, 1, -1)])
    return shared and not any(clash(a, b) for a in near for b in shifted)


def pair_class(near: State, far: State) -> tuple[str, str]:
    """The first name among the pair's images. Half of the isometries swap the ends."""
    keeping = [(image(g, near), image(g, far)) for g in GROUP if moved(g, FAR) == FAR]
    swapping = [(image(g, far), image(g, near)) for g in GROUP if moved(g, FAR) == (-2, -2, 0)]
    return min((name(u), name(w)) for u, w in keeping + swapping)


def combinatorics() -> Iterator[Answer]:
    occupied = [frozenset(two) for two in combinations(SILICON + METAL, 2) if not clash(*two)]
    states: list[State] = [frozenset(), *occupied]
    for near in states:
        orbit = {name(image(g, near)) for g in GROUP}
        yield "site-classes", name(near), "class", min(orbit)
        classes = {far: " ".join(pair_class(near, far)) for far in states if admissible(near, far)}
        for far, label in classes.items():
            yield "admissible-pairs", f"{name(near)} {name(far)}", "admissible", 1
            yield "diagonal-classes", f"{name(near)} {name(far)}", "class", label
        for label, count in Counter(classes.values()).items():
            yield "matrices", f"{name(near)} {label}", "M", count
        yield "matrices", f"{name(near)} {name(near)}", "L", 1
        silicons = len(near.intersection(SILICON))
        contents = {"O": Fraction(1), "Si": Fraction(silicons, 4), "M": Fraction(2 - silicons)}
        for species, share in contents.items() if near else ():
            yield "matrices", f"{species} {name(near)}", "Upsilon", share * len(orbit)


def decic(theta: float, k: float) -> dict[str, float]:
    """Bisects the numerator of Eq. (118), which keeps its digits where the polynomial does not."""
    low, high = 0.0, 0.5
    while low < (chi := (low + high) / 2) < high:
        logs = 3 * math.log1p(-2 * chi) - 9 * math.log1p(-2 * theta * chi)
        low, high = (chi, high) if k + logs + 7 * math.log1p(-theta * chi) > 0 else (low, chi)
    chi, rho = low, theta * low
    terms = [(3, 1 - 2 * chi), (6, chi), (-9, 1 - 2 * rho), (7, 1 - rho), (-11, rho)]
    return {"chi": chi, "g0": (k + sum(c * p * math.log(p) for c, p in terms)) / rho}


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        stages = {stage["stage"]: stage["cases"] for stage in json.load(file)["stages"]}
    answers = csv.writer(sys.stdout)
    answers.writerow(["stage", "key", "quantity", "value"])
    answers.writerows(combinatorics())
    for case in stages["decic"]:
        inputs = dict(word.split("=") for word in case["key"].split())
        value = decic(float(inputs["theta"]), float(inputs["k"]))[case["quantity"]]
        answers.writerow(["decic", case["key"], case["quantity"], value])


if __name__ == "__main__":
    main()

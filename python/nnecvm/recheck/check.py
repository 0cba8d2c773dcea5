"""A second checker of nnecvm's certificates, written from docs/certificate-format.md.

It shares no code with `nnecvm verify`. python-flint's balls enclose every real number here.
"""

import math
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from flint import arb, ctx, fmpq

from . import grammar, question
from .errors import NotProved, require
from .geometry import Geometry, Pair, Vector
from .grammar import exact, expect, number

ctx.prec = 640

Box = list[tuple[Fraction, Fraction]]
Equation = list[Fraction]
# For each n: C(4, n), and the edges of a Qⁿ that have 0, 1 and 2 bridging ends.
TETRAHEDRA = [
    (math.comb(4, n), (math.comb(4 - n, 2), n * (4 - n), math.comb(n, 2))) for n in range(5)
]
LARGEST_FILE = 256 << 20
DEEPEST_TREE = 4096


def nearest(value: Fraction) -> float:
    """The nearest double, or else the largest."""
    largest = Fraction(sys.float_info.max)
    return float(max(-largest, min(value, largest)))


def ball(value: Fraction | float) -> arb:
    return arb(fmpq(*value.as_integer_ratio()))


def total(terms: Iterable[arb]) -> arb:
    return sum(terms, arb(0))


def x_ln_x(value: Fraction | float) -> arb:
    return ball(value) * ball(value).log() if value else arb(0)


# Section 3: the problem.


def solved(equations: list[Equation], preference: Iterable[int]) -> dict[int, Equation]:
    """The equations, each solved for the first independent unknown that is left."""
    waiting: list[Equation] = list(equations)
    basic: dict[int, Equation] = {}
    for column in preference:
        found = next((row for row in waiting if row[column]), None)
        if found is not None:
            pivot = [entry / found[column] for entry in found]
            waiting = [cleared(row, pivot, column) for row in waiting]
            basic = {j: cleared(row, pivot, column) for j, row in basic.items()} | {column: pivot}
    expect(not any(row[-1] for row in waiting), "the composition is infeasible")
    return basic


def cleared(row: Equation, pivot: Equation, column: int) -> Equation:
    return [entry - row[column] * source for entry, source in zip(row, pivot)]


class Problem:
    """The classes, the rows, the energies and the balance equations."""

    def __init__(self, statement: dict[str, Any], bits: int | None = None) -> None:
        self.bits = bits
        self.geometry = geometry = Geometry(statement["model"])
        pressure = exact(statement["k"])
        self.k = pressure + exact(statement.get("cell_energy", "0"))
        for k in pressure, self.k:
            expect(
                1e-30 <= nearest(k) <= 1e7, "K is out of range, with or without the cell's energy"
            )
        is_cubic = "symmetry" not in statement
        self.group = [g for g in geometry.group if is_cubic or math.prod(g[1]) == 1]
        self.classes: list[list[int]] = []
        for members in geometry.cubic_classes:
            first = {geometry.images[g][members[0]] for g in self.group}
            self.classes += filter(None, [sorted(first), sorted(set(members) - first)])
        self.class_of = {state: j for j, members in enumerate(self.classes) for state in members}
        keeping = [geometry.images[g] for g in geometry.keeping if g in self.group]
        # A row is known by its first member.
        self.row_of = [
            min(images[state] for images in keeping) for state in range(len(self.class_of))
        ]
        self.reversal = geometry.images[next(g for g in geometry.swapping if g in self.group)]
        self.energies = geometry.by_pair(statement["energies"], geometry.group)
        expect(
            all(abs(nearest(u)) <= 1e6 for u in self.energies.values()), "an energy is too large"
        )
        self.balance = self.equations(statement["composition"])
        solved(self.balance, range(len(self.classes)))
        self.known_roots: dict[Fraction, arb] = {}
        self.bonds: list[list[Vector]] = [[] for _ in geometry.states]
        self.y = Fraction(0)
        if "approximation" in statement:
            self.find_tetrahedra()

    def find_tetrahedra(self) -> None:
        """Section 8."""
        geometry = self.geometry
        shared = [species for species, is_shared in enumerate(geometry.shared) if is_shared]
        self.bonds = [
            [at for kind, at in state or () if kind in shared] for state in geometry.states
        ]
        self.y = sum((self.balance[species][-1] for species in shared), Fraction(0))
        places = [place for kind, place in geometry.slots.values() if kind in shared]
        is_covered = (
            [geometry.coordinations[species] for species in shared] in ([], [4])
            and all(2 * abs(part) == 1 for place in places for part in place)
            and all(len(bonds) <= 2 for bonds in self.bonds)
            and all(self.on_diagonal(state) <= 1 for state in range(len(self.bonds)))
        )
        expect(is_covered, "the polyhedron level's bound does not cover this model")

    def on_diagonal(self, state: int) -> int:
        return sum(x > 0 and y > 0 for x, y, _ in self.bonds[state])

    def sort(self, pair: Pair) -> int | None:
        """How many ends bridge, if the pair is an edge of a tetrahedron."""
        return sum(len(self.bonds[end]) > 1 for end in pair) if self.on_diagonal(pair[0]) else None

    def edge_part(self, j: int) -> Fraction:
        return Fraction(len(self.bonds[self.classes[j][0]]), 4)

    def equations(self, composition: dict[str, str]) -> list[Equation]:
        geometry = self.geometry
        states = [geometry.states[members[0]] for members in self.classes]
        rows = [[Fraction(state is not None) for state in states] + [Fraction(1)]]
        expect(set(composition) == set(geometry.species[1:]), "the composition names other ligands")
        for y in map(exact, composition.values()):
            expect(y == 0 or nearest(y) >= 1e-100, "a fraction is negative or too small")
        for species, name in enumerate(geometry.species[1:], 1):
            counts = [sum(kind == species for kind, _ in state or ()) for state in states]
            row = [Fraction(count, geometry.coordinations[species]) for count in counts]
            rows.append(row + [exact(composition[name])])
        return rows

    def log_z(self, tau: Fraction) -> arb:
        """Encloses ln z, where z = v − 2t, by bisection."""
        if tau not in self.known_roots:
            low, high = Fraction(-1), Fraction(1)
            while not self.slope(tau, ball(low)) < 0:
                low *= 2
            while not self.slope(tau, ball(high)) > 0:
                high *= 2
            for _ in range((self.bits or 64) + 26):
                middle = (low + high) / 2
                slope = self.slope(tau, ball(middle))
                low, high = (middle if slope < 0 else low), (middle if slope > 0 else high)
            self.known_roots[tau] = ball(low).union(ball(high))
        return self.known_roots[tau]

    def volume(self, tau: Fraction) -> arb:
        return self.log_z(tau).exp() + 2 * ball(1 + tau) if tau else arb(2)

    def h(self, tau: Fraction) -> arb:
        """Encloses h(1 + τ)."""
        if tau == 0:
            return 2 * ball(self.k) - 2 * arb(2).log() + 3 * (x_ln_x(4 - self.y) - x_ln_x(4))
        w = self.log_z(tau).exp() + 2 * ball(tau)
        crowding = -3 * ball(self.y) * (2 * w + ball(4 - self.y)).log()
        return 18 * w.log() - 7 * (w + 1).log() - 6 * ball(1 + tau) * self.log_z(tau) + crowding

    def slope(self, tau: Fraction, log_z: arb) -> arb:
        w = log_z.exp() + 2 * ball(tau)
        lattice = 3 * log_z - 9 * w.log() + 7 * (w + 1).log() - (w + 2).log()
        return ball(self.k) + lattice + 6 * (1 - ball(self.y) / (2 * w + 4)).log()


# Section 4: the witness.


def least_tau(file: dict[str, Any]) -> Fraction:
    return 1 / exact(file["claim"].get("theta_max", "1")) - 1


def tetrahedra_term(counts: list[Fraction], edges: list[Fraction]) -> arb:
    """Δ, but for the part that h holds."""
    require(min(counts) >= 0, "the witness has a negative Qⁿ")
    kinds = list(zip(counts, TETRAHEDRA))
    for sort, mass in enumerate(edges):
        held = sum(count * sorts[sort] for count, (_, sorts) in kinds)
        require(held == 6 * mass, "the witness's tetrahedra do not have its pairs as edges")
    plain, half, bridged = edges[0], edges[1] / 2, edges[2]
    return (
        total(ways * x_ln_x(count / ways) for count, (ways, _) in kinds)
        - 6 * (x_ln_x(plain) + 2 * x_ln_x(half) + x_ln_x(bridged))
        + 8 * (x_ln_x(plain + half) + x_ln_x(bridged + half))
    )


def witness_value(problem: Problem, file: dict[str, Any]) -> arb:
    geometry, g, edges = problem.geometry, arb(0), [Fraction(0)] * 3
    near, far = ([Fraction(0)] * len(geometry.states) for _ in range(2))
    for pair, mass in geometry.by_pair(file["witness"], problem.group).items():
        require(mass >= 0, "the witness has a negative probability")
        part = mass / len(geometry.orbit(pair, problem.group))
        near[pair[0]] += part
        far[pair[1]] += part
        if (sort := problem.sort(pair)) is not None:
            edges[sort] += part
        g += 6 * (x_ln_x(part) + ball(part * problem.energies.get(pair, 0)))
    for members in problem.classes:
        marginals = {side[state] for side in (near, far) for state in members}
        require(len(marginals) == 1, "the witness breaks the marginalization equations")
    shares = [near[members[0]] * len(members) for members in problem.classes]
    for row in problem.balance:
        left = sum(a * p for a, p in zip(row, shares))
        require(left == row[-1], "the witness breaks the balance equations")
    require(shares[0] >= least_tau(file), "the witness has a θ above `theta_max`")
    g += tetrahedra_term([exact(count) for count in file.get("tetrahedra", ["0"] * 5)], edges)
    return g - 11 * total(map(x_ln_x, near[1:])) + problem.h(shares[0])


# Section 5: the covering.


def rounded(value: Fraction, bits: int | None, up: bool) -> Fraction:
    """To that many significant bits, or else to a double."""
    if value <= 0:
        return Fraction(0)
    exponent = value.numerator.bit_length() - value.denominator.bit_length()
    exponent += value >= Fraction(2) ** exponent
    unit = Fraction(2) ** (exponent - bits if bits else max(exponent - 53, -1074))
    return unit * (math.ceil(value / unit) if up else math.floor(value / unit))


def narrowed(box: Box, equations: list[Equation], bits: int | None) -> Box | None:
    for *factors, right in equations:
        ranges = [sorted(a * end for end in ends) for a, ends in zip(factors, box)]
        slack = right - sum(least for least, _ in ranges)
        excess = sum(most for _, most in ranges) - right
        if slack < 0 or excess < 0:
            return None
        box = list(box)
        for j, (a, (least, most)) in enumerate(zip(factors, ranges)):
            if a:
                low, high = sorted([(most - excess) / a, (least + slack) / a])
                box[j] = (
                    max(box[j][0], rounded(low, bits, up=False)),
                    min(box[j][1], rounded(high, bits, up=True)),
                )
    return box


def leaves(
    tree: list[Any], domain: Box, equations: list[Equation], bits: int | None
) -> Iterator[tuple[Any, Box]]:
    waiting: list[tuple[Box | None, int]] = [(domain, 0)]
    for node in tree:
        require(bool(waiting), "the tree is complete before its last node")
        box, depth = waiting.pop()
        require((box is None) == (node == "empty"), "a box is empty exactly where the tree says so")
        if box is None:
            continue
        if "leaf" in node:
            yield node["leaf"], box
            continue
        require(depth < DEEPEST_TREE, "the tree is too deep")
        j, at = node["split"]["class"], number(node["split"]["at"])
        require(j < len(box) and box[j][0] <= at <= box[j][1], "a split is outside its box")
        for half in (at, box[j][1]), (box[j][0], at):
            waiting.append((narrowed(box[:j] + [half] + box[j + 1 :], equations, bits), depth + 1))
    require(not waiting, "the leaves do not cover the domain")


# Section 6: the bound on a leaf.


@dataclass
class Hints:
    """A leaf's lists, by row and by class."""

    potentials: dict[int, arb]
    multipliers: list[arb]
    anchors: dict[int, Fraction]
    weights: dict[int, float]
    scaled: dict[int, bool]


@dataclass
class Quadratic:
    """constant + slopes·p + pᵀ·form·p. Class 0 stands for τ."""

    constant: arb
    slopes: dict[int, arb]
    form: dict[Pair, arb]


class Bounder:
    """What the leaves of one certificate share."""

    def __init__(self, problem: Problem, domain: Box) -> None:
        self.problem = problem
        self.classes = [j for j in range(1, len(domain)) if domain[j][1] > 0]
        self.states = [s for j in [0, *self.classes] for s in problem.classes[j]]
        self.rows = sorted({problem.row_of[state] for state in self.states})
        self.weights: dict[tuple[int, int, int | None], arb] = {}
        for near, far in sorted(problem.geometry.pairs & set(product(self.states, repeat=2)))[1:]:
            cell = (
                problem.row_of[near],
                problem.row_of[problem.reversal[far]],
                problem.sort((near, far)),
            )
            weight = (-ball(problem.energies.get((near, far), 0.0))).exp()
            self.weights[cell] = self.weights.get(cell, arb(0)) + weight

    def hints(self, leaf: dict[str, list[Any]]) -> Hints:
        lengths = {"potentials": len(self.rows), "multipliers": len(self.problem.balance)}
        fits = all(
            len(entries) == lengths.get(key, len(self.classes)) for key, entries in leaf.items()
        )
        require(fits, "a list has the wrong length")
        anchors = dict(zip(self.classes, map(number, leaf["anchors"])))
        require(
            min(anchors.values()) > 0 and min(leaf["weights"]) >= 0, "a hint has the wrong sign"
        )
        return Hints(
            {row: ball(number(psi)) for row, psi in zip(self.rows, leaf["potentials"])},
            [ball(number(mu)) for mu in leaf["multipliers"]],
            anchors,
            dict(zip(self.classes, map(float, leaf["weights"]))),
            {0: False} | dict(zip(self.classes, leaf["scaled"])),
        )

    def without_pairs(self, hints: Hints) -> Quadratic:
        """Step 1."""
        problem = self.problem
        bound = Quadratic(arb(0), {}, dict.fromkeys(product(self.classes, self.classes), arb(0)))
        for j in [0, *self.classes]:
            size = len(problem.classes[j])
            mean = total(hints.potentials[problem.row_of[s]] for s in problem.classes[j]) / size
            bound.slopes[j] = 12 * mean + ball(6 - 5 * problem.edge_part(j)) + 11 * arb(size).log()
        factors = {row: psi.exp() for row, psi in hints.potentials.items()}
        edges = [arb(0)] * 3
        for (a, b, sort), weight in self.weights.items():
            if sort is not None:
                edges[sort] += weight * factors[a] * factors[b] / (2 if sort == 1 else 1)
                continue
            term = 6 * weight * factors[a] * factors[b]
            match [j for j in (problem.class_of[a], problem.class_of[b]) if hints.scaled[j]]:
                case []:
                    bound.constant -= term
                case [j]:
                    bound.slopes[j] -= term
                case [j, k]:
                    bound.form[j, k] -= term / 2
                    bound.form[k, j] -= term / 2
        for ways, sorts in TETRAHEDRA:
            bound.constant -= ways * math.prod(z for z, n in zip(edges, sorts) for _ in range(n))
        for part in Fraction(1, 4), Fraction(1, 2):
            kind = [j for j in self.classes if problem.edge_part(j) == part]
            touch = ball(part * sum(hints.anchors[j] for j in kind))
            bound.constant -= 8 * touch
            for j in kind:
                bound.slopes[j] += 8 * ball(part) * (touch.log() + 1)
        return bound

    def add_parabolas(self, bound: Quadratic, hints: Hints, box: Box) -> None:
        """Step 2."""
        for j in self.classes:
            a, w = ball(hints.anchors[j]), ball(hints.weights[j])
            gamma = 3 / (2 * (ball(box[j][1]) + 2 * a))
            bound.constant += w * (gamma * a * a - a)
            bound.slopes[j] += w * (a.log() + 1 - 2 * gamma * a)
            bound.form[j, j] += w * gamma

    def take_tangent(self, bound: Quadratic, hints: Hints) -> None:
        """Step 3."""
        order = sorted(self.classes, key=lambda j: -nearest(hints.anchors[j]))
        basic = solved(self.problem.balance, order)
        free = [j for j in self.classes if j not in basic]
        point = {j: hints.anchors[j] for j in free}
        point |= {j: row[-1] - sum(row[k] * point[k] for k in free) for j, row in basic.items()}
        directions = [{k: arb(1)} | {j: -ball(row[k]) for j, row in basic.items()} for k in free]
        matrix = [
            [total(a[j] * bound.form[j, k] * b[k] for j in a for k in b) for b in directions]
            for a in directions
        ]
        while matrix:
            (pivot, *first), *rest = matrix
            require(pivot > 0, "a quadratic is not convex")
            matrix = [[x - lead / pivot * y for x, y in zip(row, first)] for lead, *row in rest]
        for j in self.classes:
            half_gradient = total(bound.form[j, k] * ball(point[k]) for k in self.classes)
            bound.constant -= half_gradient * ball(point[j])
            bound.slopes[j] += 2 * half_gradient

    def bound(self, leaf: dict[str, list[Any]], box: Box) -> arb:
        """Steps 1 to 4: g is not below any number of the ball's lower end on this box."""
        hints = self.hints(leaf)
        bound = self.without_pairs(hints)
        self.add_parabolas(bound, hints, box)
        self.take_tangent(bound, hints)
        equations = list(zip(hints.multipliers, self.problem.balance))
        value = bound.constant + total(mu * ball(row[-1]) for mu, row in equations)
        for j in self.classes:
            slope = bound.slopes[j] - total(mu * ball(row[j]) for mu, row in equations)
            scaled_part = hints.scaled[j] * (1 - self.problem.edge_part(j))
            entropy = 12 * scaled_part - 11 - Fraction(hints.weights[j])
            value += least(entropy, slope, box[j])
        first, second = (bound.slopes[0] * ball(t) + self.problem.h(t) for t in box[0])
        return value + first.min(second)


def least(entropy: Fraction, slope: arb, ends: tuple[Fraction, Fraction]) -> arb:
    """Bounds entropy·p ln p + slope·p from below, between two ends."""
    c = ball(entropy)
    if entropy <= 0:
        first, second = (c * x_ln_x(end) + slope * ball(end) for end in ends)
    else:
        stationary = (-slope / c - 1).min(0).exp()
        touch = stationary.max(ball(ends[0])).min(ball(ends[1])).mid().max(sys.float_info.min).mid()
        first, second = (((touch.log() + 1) * c + slope) * ball(end) - c * touch for end in ends)
    return first.min(second)


# Section 7: the enclosures.


def check_enclosures(claim: dict[str, Any], problem: Problem, boxes: list[Box]) -> None:
    """Every minimizer lies in one of the boxes."""
    enclosures, geometry = claim["enclosures"], problem.geometry
    fractions = enclosures["site_fractions"]
    require(set(fractions) == set(geometry.names), "the enclosures name other site classes")
    require(bool(boxes), "no box is left for the witness")

    def holds(ends: list[str], low: Fraction, high: Fraction) -> None:
        lower, upper = map(exact, ends)
        require(lower <= low and high <= upper, "an enclosure is too narrow")

    holds(enclosures["g"], exact(claim["lower"]), exact(claim["upper"]))
    lowest, highest = min(box[0][0] for box in boxes), max(box[0][1] for box in boxes)
    holds(enclosures["theta"], 1 / (1 + highest), 1 / (1 + lowest))
    lower, upper = (ball(exact(end)) for end in enclosures["occupancy"])
    is_wide = lower * problem.volume(highest) <= 1 <= upper * problem.volume(lowest)
    require(is_wide, "the occupancy's enclosure is too narrow")
    for name, members in zip(geometry.names, geometry.cubic_classes[1:]):
        parts = {problem.class_of[state] for state in members}
        for box in boxes:
            low, high = (sum((box[j][end] for j in parts), Fraction(0)) for end in (0, 1))
            holds(fractions[name], low, high)


# Section 1: the file.


def domain_of(file: dict[str, Any], problem: Problem) -> tuple[Box | None, list[Equation]]:
    """The root's box, and the equations that narrow."""
    equations = []
    for factors in file["combinations"]:
        require(len(factors) == len(problem.balance), "a combination has the wrong length")
        terms = [[exact(f) * entry for entry in row] for f, row in zip(factors, problem.balance)]
        equations.append([sum(column, Fraction(0)) for column in zip(*terms)])
    lower_ends = [least_tau(file)] + [Fraction(0)] * (len(problem.classes) - 1)
    return narrowed([(low, Fraction(1)) for low in lower_ends], equations, problem.bits), equations


def covering(file: dict[str, Any], problem: Problem) -> tuple[Bounder, list[tuple[Any, Box]]]:
    """The leaves of a file, each with its box."""
    domain, equations = domain_of(file, problem)
    if domain is None:
        raise NotProved("the domain is empty")
    return Bounder(problem, domain), list(leaves(file["tree"], domain, equations, problem.bits))


def read(text: str) -> tuple[dict[str, Any], Problem]:
    expect(len(text.encode()) <= LARGEST_FILE, "the file is too large")
    file = grammar.parse(text)
    problem = Problem(file["problem"], file.get("bits"))
    if "question" in file["problem"]:
        question.confirm(file["problem"], problem.geometry, problem.energies)
    return file, problem


def check(text: str) -> dict[str, Any]:
    """The claim of a certificate, if it follows."""
    file, problem = read(text)
    claim, value = file["claim"], witness_value(problem, file)
    require(value <= ball(exact(claim["upper"])), "the witness is above the upper claim")
    bounder, boxes = covering(file, problem)
    remaining = []
    for leaf, box in boxes:
        bound = bounder.bound(leaf, box)
        require(bound >= ball(exact(claim["lower"])), "a leaf is below the lower claim")
        if not bound > ball(exact(claim["upper"])):
            remaining.append(box)
    if "enclosures" in claim:
        check_enclosures(claim, problem, remaining)
    return dict(claim)

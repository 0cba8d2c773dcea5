"""A certificate as the text of Data.v, which defines a problem, a claim and hints for Certificate.v.

It judges nothing. All that this file makes are hints: if one is wrong, Coq refuses.
"""

import math
import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import permutations, product
from typing import Any

from . import statement
from .check import Problem, domain_of, least_tau, read, rounded, solved
from .geometry import Pair
from .grammar import exact, expect, number
from .statement import boolean, listed, record

# In the order of `signs` in Statements.v.
EVEN_SIGNS = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
SIGNS = EVEN_SIGNS + [(-a, -b, -c) for a, b, c in EVEN_SIGNS]
# So low that the pairs of an empty class weigh nothing.
EMPTY_POTENTIAL = -2000
# The base of a long literal's digits in Hints.v.
DIGIT_BITS = 60
# For the rounding errors of a leaf, and for a bound that is only just high enough.
SPARE_BITS = 24
HEADER = """Require Import String QArith List PrimInt63 PrimFloat.
Require Import Statements Hints.
Import ListNotations.
Open Scope nat_scope.
"""
Span = tuple[Fraction, Fraction]


def rational(value: Fraction, below: int | None = None) -> str:
    below = below if below and value else value.denominator
    return f"({int(value * below):#x} # {below:#x})"


def is_double(value: Fraction) -> bool:
    return abs(value) < sys.float_info.max and value == float(value)


def masses_of(file: dict[str, Any], problem: Problem) -> dict[Pair, Fraction]:
    """The witness, pair by pair."""
    geometry, masses = problem.geometry, dict[Pair, Fraction]()
    for entry in file["witness"]:
        orbit = geometry.orbit(geometry.pair(entry["ends"]), problem.group)
        for pair in orbit:
            masses[pair] = masses.get(pair, Fraction(0)) + exact(entry["value"]) / len(orbit)
    return masses


class Translation:
    def __init__(self, file: dict[str, Any], problem: Problem) -> None:
        self.file, self.problem, geometry = file, problem, problem.geometry
        # At a small K the volume is near 1/K, and the terms of H cancel.
        self.cancelled_bits: int = math.floor(1 / problem.k).bit_length()
        self.bits: int = file.get("bits", 48) + 32 + 2 * self.cancelled_bits
        group = list(product(permutations(range(3)), SIGNS))
        firsts = map(geometry.state, geometry.model.sites.values())
        # The states in the order of `configurations` in Statements.v.
        self.order = [0, *dict.fromkeys(geometry.images[g][s] for s in firsts for g in group)]
        self.rows = sorted(set(problem.row_of))
        domain, _ = domain_of(file, problem)
        self.live = [j for j in range(1, len(problem.classes)) if not domain or domain[j][1] > 0]
        self.masses = masses_of(file, problem)
        self.shares = [Fraction(0)] * len(problem.classes)
        for (near, _), mass in self.masses.items():
            self.shares[problem.class_of[near]] += mass
        self.definitions: dict[str, str] = {}
        self.marks: dict[Fraction, int] = {}
        problem.bits = self.bits

    def named(self, term: str) -> str:
        """Coq reads many small definitions faster than a large one."""
        return self.definitions.setdefault(term, f"t{len(self.definitions)}")

    def literal(self, value: Fraction) -> str:
        """The value, rounded down if it is no double and has too many bits."""
        if is_double(value):
            return f"Double ({float(value).hex()})%float"
        exponent = value.numerator.bit_length() - value.denominator.bit_length() - (self.bits - 4)
        size = abs(math.floor(value / Fraction(2) ** exponent))
        places = reversed(range(0, size.bit_length(), DIGIT_BITS))
        digits = listed(f"{(size >> place) % 2**DIGIT_BITS:#x}" for place in places)
        return f"Long {boolean(value < 0)} {digits}%uint63 {self.named(f'({exponent})%Z')}"

    def literals(self, values: Iterable[Any]) -> str:
        return listed(self.literal(number(value)) for value in values)

    def cut(self, j: int, value: Fraction) -> Fraction:
        """A decimal may be the very end of an enclosure, so it is rounded toward the witness."""
        return (
            value if is_double(value) else rounded(value, self.bits - 8, up=value < self.shares[j])
        )

    def root(self, tau: Fraction) -> Fraction:
        """z = v − 2t at the least H."""
        if tau <= 0:
            return Fraction(0)
        mantissa, exponent = self.problem.log_z(tau).exp().mid().man_exp()
        return int(mantissa) * Fraction(2) ** int(exponent)

    def mark(self, tau: Fraction) -> str:
        return self.named(f"({self.literal(tau)}, {self.literal(self.root(tau))})")

    def labels(self) -> str:
        def by_row(entries: Iterable[object], default: str) -> str:
            return f"fun r => nth r {self.named(listed(entries))} {default}"

        problem = self.problem
        return record(
            classes=len(problem.classes),
            rows=len(self.rows),
            row_class=by_row((problem.class_of[row] for row in self.rows), "0"),
            on_edge=by_row((boolean(problem.on_diagonal(row)) for row in self.rows), "false"),
            bridging=by_row((boolean(len(problem.bonds[row]) > 1) for row in self.rows), "false"),
        )

    def witness(self) -> str:
        masses, zero = self.masses, Fraction(0)
        below = math.lcm(*(mass.denominator for mass in masses.values()))
        names = {mass: self.named(rational(mass, below)) for mass in {zero, *masses.values()}}
        table = [[masses.get((near, far), zero) for far in self.order] for near in self.order]
        counts = map(exact, self.file.get("tetrahedra", []))
        return record(
            masses=listed(self.named(listed(names[mass] for mass in row)) for row in table),
            tetrahedra_counts=listed(map(rational, counts)),
            free_volume=self.literal(self.root(sum(table[0], zero))),
        )

    def combinations(self) -> Iterator[str]:
        """Each equation as two inequalities. Whole coefficients need no rounding."""
        for texts in self.file["combinations"]:
            factors = [exact(text) for text in texts]
            terms = (f * entry for f, row in zip(factors, self.problem.balance) for entry in row)
            scale = math.lcm(*(term.denominator for term in terms))
            yield from (listed(rational(sign * f) for f in factors) for sign in (scale, -scale))

    def inverse(self, anchors: dict[int, Any]) -> str:
        """For each basic class, the combination of the balance equations that solves for it."""
        balance, width = self.problem.balance, len(self.problem.classes)
        units = [[Fraction(i == k) for k in range(len(balance))] for i in range(len(balance))]
        tracked = [row[:-1] + unit + [Fraction(0)] for row, unit in zip(balance, units)]
        basic = solved(tracked, sorted(anchors, key=lambda j: -float(number(anchors[j]))))
        rows = (basic.get(j, [])[width:-1] for j in range(width))
        return self.named(listed(listed(map(rational, row)) for row in rows) + " : list (list Q)")

    def fewer_bits(self, spans: list[Span]) -> int:
        """A bound exceeds the least g by about the square of its box's distance from the witness."""
        distance = max(max(low - p, p - high) for p, (low, high) in zip(self.shares, spans))
        if distance <= 0:
            return self.bits
        return 2 * math.floor(1 / distance).bit_length() + SPARE_BITS + self.cancelled_bits

    def leaf(self, hints: dict[str, list[Any]], spans: list[Span]) -> str:
        def by_class(key: str, default: object) -> list[Any]:
            given = dict(zip(self.live, hints[key]))
            return [given.get(j, default) for j in range(len(self.problem.classes))]

        live_rows = [row for row in self.rows if self.problem.class_of[row] in [0, *self.live]]
        potentials = dict(zip(live_rows, hints["potentials"]))
        first, second = (self.marks.setdefault(tau, len(self.marks)) for tau in spans[0])
        return record(
            potentials=self.literals(potentials.get(row, EMPTY_POTENTIAL) for row in self.rows),
            multipliers=self.literals(hints["multipliers"]),
            anchors=self.literals(by_class("anchors", 0)),
            weights=self.literals(by_class("weights", 0)),
            scaled=self.named(listed(map(boolean, by_class("scaled", True)))),
            inverse=self.inverse(dict(zip(self.live, hints["anchors"]))),
            τ_marks=f"({self.named(str(first))}, {self.named(str(second))})",
            fewer_bits=self.named(f"{self.fewer_bits(spans)}%positive"),
        )

    def tree(self, nodes: Iterator[tuple[int, Any]], spans: list[Span]) -> str:
        """The next subtree, whose shares lie between the last cuts. A missing node counts as empty."""
        missing: tuple[int, Any] = len(self.file["tree"]), "empty"
        index, node = next(nodes, missing)
        if node == "empty":
            return f"(Empty {index})"
        if "leaf" in node:
            return self.named(f"Leaf {index} {self.leaf(node['leaf'], spans)}")
        j = node["split"]["class"]
        expect(j < len(spans), "a split names no class")
        cut = self.cut(j, number(node["split"]["at"]))
        halves = (spans[j][0], cut), (cut, spans[j][1])
        below, above = (self.tree(nodes, [*spans[:j], half, *spans[j + 1 :]]) for half in halves)
        return self.named(f"Split {j:d} ({self.literal(cut)}) {below} {above}")

    def hints(self) -> str:
        problem = self.problem
        # The least τ may be no double, and its mark must lie below it in either arithmetic.
        first_tau = Fraction(float(least_tau(self.file)) * (1 - 2**-50))
        spans = [(first_tau, Fraction(1))] + [(Fraction(0), Fraction(1))] * (
            len(problem.classes) - 1
        )
        tree = self.tree(enumerate(self.file["tree"]), spans)
        far_ends = (problem.reversal[state] for state in self.order)
        return record(
            tries_doubles=boolean("bits" not in self.file),
            working_bits=self.bits,
            row_labels=self.labels(),
            near_rows=listed(self.rows.index(problem.row_of[state]) for state in self.order),
            far_rows=listed(self.rows.index(problem.row_of[state]) for state in far_ends),
            the_witness=self.witness(),
            combinations=listed(self.combinations()),
            roots=listed(map(self.mark, self.marks)),
            the_tree=tree,
        )

    def text(self) -> str:
        geometry, hints = self.problem.geometry, self.hints()
        problem = statement.problem(geometry, self.file["problem"], self.named)
        terms = {name: term for term, name in self.definitions.items()} | {
            "the_problem": problem,
            "the_claim": statement.claim(geometry, self.file["claim"]),
            "the_hints": hints,
        }
        definitions = (f"Definition {name} := {term}.\n" for name, term in terms.items())
        return HEADER + "".join(definitions)


def data(certificate: str) -> str:
    # A path of the tree has up to 4096 splits.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 20_000))
    try:
        return Translation(*read(certificate)).text()
    except (LookupError, ArithmeticError) as cause:
        raise ValueError(f"its hints cannot be translated: {cause!r}") from cause

"""Writes a certificate as Data.v, which defines a problem, a claim and hints for Certificate.v.

    PYTHONPATH=.. python translate.py CERTIFICATE.json FOLDER

It judges nothing. All that this file makes are hints: if one is wrong, Coq refuses.
"""

import math
import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import permutations, product
from pathlib import Path
from typing import Any

import statement
from check import MALFORMED, NotProved, Pair, Problem, domain_of, least_tau, read, solved
from flint import ctx
from grammar import exact, number
from statement import boolean, listed, record

# In the order of `signs` in Statements.v.
EVEN_SIGNS = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
SIGNS = EVEN_SIGNS + [(-a, -b, -c) for a, b, c in EVEN_SIGNS]
# So low that the pairs of an empty class weigh nothing.
EMPTY_POTENTIAL = -2000
HEADER = """Require Import QArith List.
Require Import Statements Numbers Boxes Pairs Leaf Witness States Checker.
Import ListNotations.
Open Scope nat_scope.
"""


def rational(value: Fraction, below: int | None = None) -> str:
    below = below if below and value else value.denominator
    return f"({int(value * below):#x} # {below:#x})"


class Translation:
    def __init__(self, file: dict[str, Any], problem: Problem) -> None:
        self.file, self.problem, geometry = file, problem, problem.geometry
        # At a small K the volume is near 1/K, and the terms of H cancel.
        cancelled = math.floor(1 / problem.k).bit_length()
        self.bits = file.get("bits", 48) + 32 + 2 * cancelled
        group = list(product(permutations(range(3)), SIGNS))
        firsts = map(geometry.state, geometry.model.sites.values())
        # The states in the order of `configurations` in Statements.v.
        self.order = [0, *dict.fromkeys(geometry.images[g][s] for s in firsts for g in group)]
        self.rows = sorted(set(problem.row_of))
        domain, _ = domain_of(file, problem)
        self.live = [j for j in range(1, len(problem.classes)) if not domain or domain[j][1] > 0]
        self.definitions: dict[str, str] = {}
        self.marks: dict[Fraction, int] = {}
        problem.bits, ctx.prec = self.bits, 2 * self.bits + 64

    def named(self, term: str) -> str:
        """Coq reads many small definitions faster than a large one."""
        return self.definitions.setdefault(term, f"t{len(self.definitions)}")

    def dyadic(self, value: Fraction | float) -> str:
        """The value, rounded down if it has too many bits."""
        above, below = value.as_integer_ratio()
        exponent = above.bit_length() - below.bit_length() - (self.bits - 4)
        mantissa = math.floor(Fraction(value) / Fraction(2) ** exponent)
        zeros = (mantissa & -mantissa).bit_length() - 1 if mantissa else -exponent
        return f"dyadic ({mantissa and mantissa >> zeros}) ({exponent + zeros})"

    def dyadics(self, values: Iterable[Any]) -> str:
        return listed(self.dyadic(number(value)) for value in values)

    def root(self, tau: Fraction) -> Fraction:
        """z = v − 2t at the least H."""
        if tau <= 0:
            return Fraction(0)
        mantissa, exponent = self.problem.log_z(tau).exp().mid().man_exp()
        return int(mantissa) * Fraction(2) ** int(exponent)

    def bracket(self, tau: Fraction) -> str:
        z = self.root(tau)
        margin = z / 2 ** (self.bits // 2 + 4)
        return "(" + ", ".join(map(self.dyadic, [tau, z - margin, z + margin])) + ")"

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

    def masses(self) -> dict[Pair, Fraction]:
        geometry, masses = self.problem.geometry, dict[Pair, Fraction]()
        for entry in self.file["witness"]:
            orbit = geometry.orbit(geometry.pair(entry["ends"]), self.problem.group)
            for pair in orbit:
                masses[pair] = masses.get(pair, Fraction(0)) + exact(entry["value"]) / len(orbit)
        return masses

    def witness(self) -> str:
        masses, zero = self.masses(), Fraction(0)
        below = math.lcm(*(mass.denominator for mass in masses.values()))
        names = {mass: self.named(rational(mass, below)) for mass in {zero, *masses.values()}}
        table = [[masses.get((near, far), zero) for far in self.order] for near in self.order]
        counts = map(exact, self.file.get("tetrahedra", []))
        return record(
            masses=listed(self.named(listed(names[mass] for mass in row)) for row in table),
            tetrahedra_counts=listed(map(rational, counts)),
            free_volume=self.dyadic(self.root(sum(table[0], zero))),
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

    def leaf(self, hints: dict[str, list[Any]], ends: tuple[Fraction, Fraction]) -> str:
        def by_class(key: str, default: object) -> list[Any]:
            given = dict(zip(self.live, hints[key]))
            return [given.get(j, default) for j in range(len(self.problem.classes))]

        live_rows = [row for row in self.rows if self.problem.class_of[row] in [0, *self.live]]
        potentials = dict(zip(live_rows, hints["potentials"]))
        first, second = (self.marks.setdefault(tau, len(self.marks)) for tau in ends)
        return record(
            potentials=self.dyadics(potentials.get(row, EMPTY_POTENTIAL) for row in self.rows),
            multipliers=self.dyadics(hints["multipliers"]),
            anchors=self.dyadics(by_class("anchors", 0)),
            weights=self.dyadics(by_class("weights", 0)),
            scaled=self.named(listed(map(boolean, by_class("scaled", True)))),
            inverse=self.inverse(dict(zip(self.live, hints["anchors"]))),
            τ_marks=f"({self.named(str(first))}, {self.named(str(second))})",
        )

    def tree(self, nodes: Iterator[Any], ends: tuple[Fraction, Fraction]) -> str:
        """The next subtree, whose τ lies between the ends. A missing node counts as empty."""
        node: Any = next(nodes, "empty")
        if node == "empty":
            return "Empty"
        if "leaf" in node:
            return self.named("Leaf " + self.leaf(node["leaf"], ends))
        j, cut = node["split"]["class"], number(node["split"]["at"])
        below = self.tree(nodes, (ends[0], cut) if j == 0 else ends)
        above = self.tree(nodes, (cut, ends[1]) if j == 0 else ends)
        return self.named(f"@Split leaf {j:d} ({self.dyadic(cut)}) {below} {above}")

    def hints(self) -> str:
        problem = self.problem
        tree = self.tree(iter(self.file["tree"]), (least_tau(self.file), Fraction(1)))
        far_ends = (problem.reversal[state] for state in self.order)
        return record(
            working_bits=self.bits,
            row_labels=self.labels(),
            near_rows=listed(self.rows.index(problem.row_of[state]) for state in self.order),
            far_rows=listed(self.rows.index(problem.row_of[state]) for state in far_ends),
            the_witness=self.witness(),
            combinations=listed(self.combinations()),
            brackets=listed(self.named(self.bracket(tau)) for tau in self.marks),
            the_tree=tree,
        )

    def write(self, folder: Path) -> None:
        geometry, hints = self.problem.geometry, self.hints()
        terms = {name: term for term, name in self.definitions.items()} | {
            "the_problem": statement.problem(geometry, self.file["problem"]),
            "the_claim": statement.claim(geometry, self.file["claim"]),
            "the_hints": hints,
        }
        definitions = (f"Definition {name} := {term}.\n" for name, term in terms.items())
        (folder / "Data.v").write_text(HEADER + "".join(definitions), encoding="utf-8")


def main(certificate: str, folder: str) -> int:
    # A path of the tree has up to 4096 splits.
    sys.setrecursionlimit(10_000)
    try:
        Translation(*read(Path(certificate).read_text(encoding="utf-8"))).write(Path(folder))
    except (*MALFORMED, NotProved, LookupError, ArithmeticError) as cause:
        print(f"error: {certificate} cannot be read as a certificate: {cause}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)

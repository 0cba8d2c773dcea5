"""Leaves with hostile hints. Run as a script, it prints tests/data/hostile-leaves.json."""

import copy
import json
import random
from pathlib import Path

import nnecvm
from nnecvm.recheck import __main__ as second_checker
from nnecvm.recheck import check as checker
from nnecvm.recheck.errors import NotProved

PROOFS = Path(__file__).parents[2] / "proofs"


def verdicts(text):
    """The exit statuses of `verify` and of the second checker."""
    Path("file.json").write_bytes(text.encode(errors="surrogatepass"))
    try:
        first = 0 if nnecvm.verify("file.json").valid else 1
    except ValueError:
        first = 2
    return first, second_checker.main(["file.json"])


def perturbed(leaf, dice):
    leaf = copy.deepcopy(leaf)
    size = dice.choice([1e-3, 0.1, 1.0])
    for key in dice.sample(["potentials", "multipliers", "anchors", "weights"], 2):
        leaf[key] = [value * (1 + size * dice.uniform(-0.9, 0.9)) for value in leaf[key]]
    if dice.random() < 0.5:
        leaf["scaled"] = [dice.random() < 0.5 for _ in leaf["scaled"]]
    if dice.random() < 0.5:
        leaf["weights"] = [dice.choice([0, 0.5, 1, 8, 40]) for _ in leaf["weights"]]
    return leaf


def bound_or_none(bounder, leaf, box):
    try:
        return float(bounder.bound(leaf, box))
    except NotProved:
        return None


if __name__ == "__main__":
    file = json.loads((PROOFS / "certificates/melt.json").read_text())
    bounder, leaves = checker.covering(file, checker.Problem(file["problem"]))
    dice, cases = random.Random(1), []
    for leaf, box in dice.sample(leaves, 40):
        leaf = json.loads(
            json.dumps(perturbed(leaf, dice)), parse_float=lambda x: float(f"{float(x):.4g}")
        )
        ends = [list(map(float, share)) for share in box]
        cases.append(json.dumps([ends, leaf, bound_or_none(bounder, leaf, box)], separators=",:"))
    print("[\n" + ",\n".join(cases) + "\n]")

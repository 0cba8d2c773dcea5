"""`python -m nnecvm.recheck` against `verify`: they must accept and refuse the same files."""

import json
import os
import random
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import jsonschema
import nnecvm
import pytest
from hostile import PROOFS, bound_or_none, checker, perturbed, verdicts

STORED = sorted((PROOFS / "certificates").glob("*.json"))
SCHEMA = json.loads((PROOFS.parent / "docs/certificate.schema.json").read_text())


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_stored_certificates(path):
    if path.stem == "tetrahedral-mixture" and "NNECVM_SURVEY" not in os.environ:
        pytest.skip("slow; `make survey` runs it")
    jsonschema.validate(json.loads(path.read_text()), SCHEMA)
    assert verdicts(path.read_text()) == (0, 0)


def test_fresh_certificates(project, melt):
    loose = (project / "examples/ternary.toml").read_text().replace("0.5, 0.5", "1/2, .5")
    assert "1/2, .5" in loose
    Path("loose.toml").write_text(loose)
    slow = [
        {"energies": melt, "x": 0.9, "k": 0.5, "symmetry": "tetrahedral"},
        {"energies": "k2o-melt", "x": 0.8, "temperature": 1473},
    ]
    for problem in [
        *(slow if "NNECVM_SURVEY" in os.environ else []),
        {"energies": "na2o.toml", "x": 0.7, "temperature": 1473},
        {"energies": melt, "x": "1/3", "k": 1, "model": "silicate-steric"},
        {"energies": melt | {"cell_energy": 0.2}, "x": 1, "k": 0.5, "symmetry": "tetrahedral"},
        {"x": 1, "k": 0.1, "approximation": "polyhedron", "branch": "disordered"},
        {"model": "loose.toml", "y": {"Na": 1, "K": 1}, "k": 0.1},
    ]:
        text = nnecvm.certify(gap=1e-3, **problem).certificate
        jsonschema.validate(json.loads(text), SCHEMA)
        assert verdicts(text) == (0, 0)


@pytest.mark.parametrize(
    "problem", [{"x": 0, "k": 0.1}, {"x": 1, "k": 0.5, "symmetry": "tetrahedral"}]
)
def test_both_refuse_an_enclosure_that_is_narrowed(problem):
    result = nnecvm.certify(digits=4, **problem)
    jsonschema.validate(json.loads(result.certificate), SCHEMA)
    assert verdicts(result.certificate) == (0, 0)
    name = "Si-O-Si_109" if problem["x"] else "M-O-M_90"
    for key, end in ("g", 0), ("theta", 1), ("occupancy", 0), ("occupancy", 1), (name, 0):
        file = json.loads(result.certificate)
        enclosures = file["claim"]["enclosures"]
        ends = (enclosures | enclosures["site_fractions"])[key]
        ends[end] = str(Decimal(ends[end]) + (-1) ** end * Decimal("1e-6"))
        assert verdicts(json.dumps(file)) == (1, 1), key


@pytest.mark.parametrize("name", ["melt", "tetrahedral", "polyhedron"])
def test_perturbed_leaves_get_the_same_bound(name):
    file = json.loads((PROOFS / f"certificates/{name}.json").read_text())
    bounder, leaves = checker.covering(file, checker.Problem(file["problem"]))
    dice, lower, compared = random.Random(2), float(file["claim"]["lower"]), 0

    def is_proved(claim):
        Path("file.json").write_text(
            json.dumps(file | {"claim": file["claim"] | {"lower": repr(claim), "upper": "9"}})
        )
        return nnecvm.verify("file.json").valid

    for leaf, box in dice.choices(leaves, k=25):
        original = dict(leaf)
        leaf.update(perturbed(leaf, dice))
        bound = bound_or_none(bounder, leaf, box)
        if bound is None:
            assert not is_proved(-1e300)
        else:
            margin = 1e-11 * (1 + abs(bound))
            assert is_proved(min(bound - margin, lower)) and not is_proved(bound + margin)
            compared += bound < lower
        leaf.update(original)
    assert compared >= 8


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ('"composition":{', '"composition":{"M":"1",', 2),
        ('"format":1', '"format":8', 2),
        ('"anchors":[', '"anchors":[0.5,', 1),
        ('"k":"0.0001"', '"k":"0.001"', 1),
        ('"combinations":[', '"combinations":[["1"],', 1),
        ('"tree":[', '"tree":["empty",', 1),
    ],
)
def test_both_refuse_a_damaged_file(old, new, status):
    text = (PROOFS / "certificates/close-packed.json").read_text()
    assert old in text and verdicts(text.replace(old, new, 1)) == (status, status)


@pytest.fixture(scope="module")
def asked():
    energies = {"unit": "kJ/mol", "cell_volume_m3": "6e-30", "cell_energy": {"h": 1, "s": -0.001}}
    energies |= {"site": {"M-O-M_90": -3}, "contact": {"all": 7}, "shared": {"NBO-BO": -2.5}}
    energies["pair"] = [{"ends": ["0", "M+x.M+y"], "energy": 0.5}]
    return nnecvm.certify(energies=energies, x=0, temperature=1473, gap=0.01).certificate


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ('"T_K":"1473"', '"T_K":"1473.0"', 0),
        ('"T_K":"1473"', '"T_K":"1474"', 1),
        ('"P_Pa":"101325"', '"P_Pa":"1e5"', 1),
        ('"x":"0"', '"x":"0.01"', 1),
        ('"kJ/mol"', '"J/mol"', 1),
        ('"s":"-0.001"', '"s":"0.001"', 1),
        ('"h":"-2.5"', '"h":"-2.4"', 1),
        ('"h":"0.5"', '"h":"0.6"', 1),
        ('"M-O-M_90":', '"M-O-M_180":', 1),
        ('"M-O-M_90":', '"m-o-m_90":', 2),
        ('"BO-NBO":', '"NBO-BO":', 2),
        ('"T_K":"1473"', '"T_K":"0"', 2),
        ('"x":"0"', '"x":"-1"', 2),
        ('"kJ/mol"', '"kT"', 2),
        ('"format":7', '"format":6', 2),
    ],
)
def test_the_reduced_problem_must_follow_from_the_question(asked, old, new, status):
    assert old in asked and verdicts(asked.replace(old, new, 1)) == (status, status)


def test_a_clone_checks_without_a_build_and_names_a_missing_flint():
    command = [PROOFS / "check.py", PROOFS / "certificates/hard-core.json"]
    run = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=True)
    assert "<= least g <=" in run.stdout
    # -S leaves out every installed package.
    run = subprocess.run([sys.executable, "-S", *command], capture_output=True, check=False)
    assert run.returncode == 2 and b"pip install python-flint" in run.stderr

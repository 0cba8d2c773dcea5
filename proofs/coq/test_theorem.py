"""`make theorem`: Coq proves the stored certificates, and itself refuses damaged ones."""

import json
import os
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

HERE = Path(__file__).parent
STORED = HERE.parent / "certificates"


def theorem(path, python=sys.executable):
    environment = os.environ | {"PYTHON": str(python)}
    command = [HERE / "check.sh", path]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def stored(name):
    return json.loads((STORED / f"{name}.json").read_text())


def test_stored_certificates_are_proved():
    is_survey = "NNECVM_SURVEY" in os.environ
    paths = [path for path in STORED.glob("*.json") if ("tetrahedral" in path.stem) == is_survey]
    paths.sort(key=lambda path: -path.stat().st_size)
    assert paths
    for path, run in zip(paths, ThreadPoolExecutor(2).map(theorem, paths)):
        assert run.returncode == 0, (path, run.stderr)
        claim = stored(path.stem)["claim"]
        assert claim["lower"] in run.stdout and claim["upper"] in run.stdout
        assert ("encloses" in run.stdout) == ("enclosures" in claim)
        assert ("bounds_of_melt" in run.stdout) == ("theta_max" in claim)
        assert ("Statements.silicate" in run.stdout) == (path.stem != "hard-core")


def refusal(run):
    assert run.returncode == 1 and "certificate" not in run.stdout, run.stdout
    return run.stderr


def lower_claim_raised(file):
    file["claim"]["lower"] = file["claim"]["upper"]


def upper_claim_lowered(file):
    file["claim"]["upper"] = file["claim"]["lower"]


def leaf_missing(file):
    file["tree"].remove(next(node for node in reversed(file["tree"]) if "leaf" in node))


def energy_changed(file):
    atom = tomllib.loads(file["problem"]["model"])["central"]
    file["problem"]["energies"] = [{"ends": [atom, atom], "value": "-0.001"}]


def witness_changed(file):
    file["witness"][0]["value"] = "0.25"


@pytest.mark.parametrize(
    ("damage", "verdict"),
    [
        (lower_claim_raised, "Leaves_do_not_prove_the_claim"),
        (upper_claim_lowered, "Witness_is_above_upper"),
        (leaf_missing, "Leaves_do_not_prove_the_claim"),
        (energy_changed, "Leaves_do_not_prove_the_claim"),
        (witness_changed, "Witness_is_not_feasible"),
    ],
)
def test_coq_refuses(damage, verdict, tmp_path):
    file = stored("hard-core")
    damage(file)
    (tmp_path / "file.json").write_text(json.dumps(file))
    assert verdict in refusal(theorem(tmp_path / "file.json"))


def dishonest(folder, edit):
    """A translator that edits what it wrote, by a script for sed."""
    (folder / "edit.sed").write_text(edit)
    path = folder / "python"
    path.write_text(
        f'#!/bin/sh\n"{sys.executable}" "$@" && sed -i -f "{folder}/edit.sed" "$4"/*.v\n'
    )
    path.chmod(0o755)
    return path


def test_coq_refuses_a_witness_of_one_hand_for_a_claim_about_isotropic_states(tmp_path):
    """The hints and the lower bound are still right, so only the symmetry can object."""
    translator = dishonest(tmp_path, "s/:= Tetrahedral/:= Cubic/")
    assert "Witness_is_not_feasible" in refusal(theorem(STORED / "tetrahedral.json", translator))


@pytest.mark.parametrize(
    "line",
    [
        (
            "Definition bounds (_ : problem) (_ _ : Q) := True. "
            "Definition check (_ : problem) (_ : claim) (_ : hints) := Proved. "
            "Definition is_bounded (_ _ _ : unit) := I."
        ),
        (
            "Module Nnecvm. Module Checker. "
            "Definition check (_ : problem) (_ : claim) (_ : hints) := Proved. End Checker. End Nnecvm."
        ),
        'Goal True. idtac "Proved, on the axioms". Abort.',
    ],
    ids=["shadowed", "qualified", "printed"],
)
def test_the_translator_cannot_make_a_false_claim_pass(line, tmp_path):
    file = stored("hard-core") | {"claim": {"lower": "100", "upper": "100"}}
    (tmp_path / "file.json").write_text(json.dumps(file))
    run = theorem(tmp_path / "file.json", dishonest(tmp_path, f"$a {line}"))
    assert "Leaves_do_not_prove_the_claim" in refusal(run) and "Proved" not in run.stdout


def test_an_axiom_of_the_translator_is_no_proof(tmp_path):
    """The checker never looks at these hints, so only the list of axioms can object."""
    edit = "s/^Definition the_hints := /Module Uint63. Axiom any : False. End Uint63. &let _ := Uint63.any in /"
    run = theorem(STORED / "hard-core.json", dishonest(tmp_path, edit))
    assert run.returncode == 1 and "not allowed" in run.stderr and "Proved" not in run.stdout


def test_the_translator_refuses_what_the_checkers_refuse(tmp_path):
    (tmp_path / "file.json").write_text(json.dumps(stored("hard-core") | {"format": 1.0}))
    assert theorem(tmp_path / "file.json").returncode == 2

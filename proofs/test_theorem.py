"""`python -m nnecvm.recheck --coq`: Coq proves certificates, and itself refuses damaged ones."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import nnecvm
import pytest
from nnecvm.recheck import theorem, translate
from nnecvm.recheck.errors import NotProved

pytestmark = pytest.mark.filterwarnings("ignore::nnecvm.CaveatWarning")

HERE = Path(__file__).parent
STORED = HERE / "certificates"
IS_SURVEY = "NNECVM_SURVEY" in os.environ
MOST_LINES = 70
# Four values, in every table but that of the pairs.
PHYSICAL = {
    "unit": "kJ/mol",
    "cell_volume_m3": "6.2e-30",
    "site": {"Si-O-M_55": -36.5, "Si-O-M_125": {"h": -40, "s": -0.002}},
    "contact": {"all": 7.3},
    "shared": {"NBO-BO": -2.5},
}


def recheck(*words, **options):
    command = [sys.executable, "-m", "nnecvm.recheck", *words]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def stored(name):
    return json.loads((STORED / f"{name}.json").read_text())


def data_of(file):
    return translate.data(json.dumps(file))


def refusal(data):
    with pytest.raises(NotProved) as refused:
        theorem.prove(data)
    return str(refused.value)


def edited(text, old, new):
    assert old in text
    return text.replace(old, new)


def test_the_package_holds_the_proofs_of_the_repository():
    def sources(folder):
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.v")}

    assert "site-packages" in theorem.SOURCES.parts
    assert sources(theorem.SOURCES) == sources(HERE / "coq")


def test_the_general_theorems_rest_on_the_allowed_axioms():
    assumed = theorem.axioms((theorem.library() / "general_axioms.out").read_text())
    assert "Classical_Prop.classic" in theorem.account_of(assumed)


def test_stored_certificates_are_proved():
    paths = [path for path in STORED.glob("*.json") if ("mixture" in path.stem) == IS_SURVEY]
    paths.sort(key=lambda path: -path.stat().st_size)
    assert paths
    for path, run in zip(paths, ThreadPoolExecutor(2).map(lambda p: recheck(p, "--coq"), paths)):
        assert run.returncode == 0, (path, run.stderr)
        claim = stored(path.stem)["claim"]
        assert claim["lower"] in run.stdout and claim["upper"] in run.stdout
        assert ("encloses" in run.stdout) == ("enclosures" in claim)
        assert ("bounds_of_melt" in run.stdout) == ("theta_max" in claim)
        assert ("model_of := silicate;" in run.stdout) == (path.stem != "hard-core")


def test_the_manual_shows_what_is_printed():
    page = (HERE.parent / "docs/certificates.md").read_text()
    words, shown = re.search(
        r"```text\n\$ python -m nnecvm.recheck (.*?)\n(.*?)```", page, re.DOTALL
    ).groups()
    assert recheck(*words.split(), cwd=HERE.parent).stdout.split() == shown.split()


def test_fresh_certificates_are_proved_as_they_were_asked():
    pair = {"ends": ["0", "Si+++.M+x"], "energy": 0.03}
    in_volts = {"unit": "eV", "cell_volume_m3": "6e-30", "cell_energy": 0.01, "pair": [pair]}
    ternary = HERE.parent / "examples/ternary.toml"
    cases = [
        (
            {
                "energies": PHYSICAL,
                "x": 0.55,
                "temperature": 1473,
                "digits": 30 if IS_SURVEY else 3,
            },
            ["Silica_fraction 0.55", "temperature_K := 1473", "cell_volume_Å3 := 6.2", "kJ_per_mol"]
            + ['("Si-O-M_55", -36.5)', "H_minus_T_S (-40) (-0.002)", '"BO" "NBO", -2.5)']
            + ['("Si-O-Si_109",', "occupancy_range", "model_of := silicate;"],
        ),
        (
            {"energies": in_volts, "x": "1/3", "temperature": 900, "model": "silicate-steric"},
            ["Silica_fraction (1 # 3)", "eV", "cell_energy := 0.01", "0.03)", "silicate_steric"],
        ),
        ({"model": "hard-core", "k": 0.25}, ["model_of := hard_core;", "Reduced_pressure 0.25"]),
        ({"model": ternary, "y": {"Na": 1, "K": 1}, "k": 0.1}, ['("Na", 1)', 'symbol := "K"']),
    ]

    def proved(case):
        return theorem.prove(translate.data(nnecvm.certify(**case[0]).certificate))

    for (problem, shown), text in zip(cases, ThreadPoolExecutor(2).map(proved, cases)):
        assert all(part in text for part in shown), text
        assert problem.get("model") == ternary or len(text.splitlines()) <= MOST_LINES


@pytest.fixture(scope="module")
def asked():
    """A certificate of few leaves, whose claim is tight enough to feel each number."""
    energies = PHYSICAL | {"cell_energy": 0.5, "site": {"Si-O-Si_109": {"h": -4, "s": -0.002}}}
    energies["shared"] = {"BO-BO": -2.5}
    return translate.data(nnecvm.certify(energies=energies, x=1, temperature=1473).certificate)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("temperature_K := (1473 # 1)", "temperature_K := (1474 # 1)"),
        ("pressure_Pa := (101325 # 1)", "pressure_Pa := (101425 # 1)"),
        ("kJ_per_mol", "J_per_mol"),
        ("Silica_fraction (1 # 1)", "Silica_fraction (99 # 100)"),
        ("(-2 # 1000)", "(-3 # 1000)"),
        ("(-25 # 10)", "(-26 # 10)"),
        ('"Si-O-Si_109"%string, H', '"Si-O-Si_108"%string, H'),
    ],
)
def test_coq_derives_the_problem_from_the_question_alone(asked, old, new):
    assert "Coq refuses: " in refusal(edited(asked, old, new))


def test_that_question_is_proved_as_it_stands(asked):
    assert "Proved by Coq" in theorem.prove(asked)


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
    ("damage", "cause"),
    [
        (lower_claim_raised, r"node \d+ of the tree: its leaf is below the lower claim"),
        (upper_claim_lowered, "the witness is above the upper claim"),
        (leaf_missing, r"node \d+ of the tree: its box is not shown to be empty"),
        (energy_changed, r"node \d+ of the tree: its leaf is below the lower claim"),
        (witness_changed, "the witness is not feasible"),
    ],
)
def test_coq_refuses(damage, cause, tmp_path):
    file = stored("hard-core")
    damage(file)
    (tmp_path / "file.json").write_text(json.dumps(file))
    run = recheck(tmp_path / "file.json", "--coq")
    assert (run.returncode, run.stdout) == (1, "") and re.search(cause, run.stderr), run.stderr


def test_a_refusal_names_the_leaf_that_was_damaged():
    file = stored("hard-core")
    index = [index for index, node in enumerate(file["tree"]) if "leaf" in node][5]
    file["tree"][index]["leaf"]["potentials"][0] += 1
    assert f"node {index} of the tree" in refusal(data_of(file))


@pytest.mark.parametrize("key", ["g", "theta", "occupancy", "occupied"])
def test_a_refusal_names_the_enclosure_that_was_narrowed(key):
    file = json.loads(nnecvm.certify(model="hard-core", k=0.1, digits=4).certificate)
    enclosures = file["claim"]["enclosures"]
    ends = (enclosures | enclosures["site_fractions"])[key]
    ends[0] = str(Decimal(ends[1]) + Decimal("1e-9"))
    assert refusal(data_of(file)).endswith(f'outside the enclosure of "{key}"')


def test_an_enclosure_may_end_exactly_at_a_decimal_cut():
    """No float of either arithmetic is such a cut."""
    file = json.loads(nnecvm.certify(model="hard-core", k=0.1, digits=4).certificate)
    translation = translate.Translation(*translate.read(json.dumps(file)))
    tau = translation.shares[0]
    below, above = (translate.exact(f"{float(tau) + side:.3f}") for side in (-0.01, 0.01))
    assert below < translation.cut(0, below) < translation.cut(0, above) < above


def test_coq_refuses_a_witness_of_one_hand_for_a_claim_about_isotropic_states():
    """The hints and the lower bound are still right, so only the symmetry can object."""
    data = edited(data_of(stored("tetrahedral")), ":= Tetrahedral", ":= Cubic")
    assert "the witness is not feasible" in refusal(data)


@pytest.mark.parametrize(
    "line",
    [
        (
            "Definition bounds (_ : problem) (_ _ : Q) := True. Require Import Checker. "
            "Definition check (_ : problem) (_ : claim) (_ : hints) := Proved. "
            "Definition checked_claim_holds (_ _ _ : unit) := I."
        ),
        (
            "Require Import Checker. Module Nnecvm. Module Checker. "
            "Definition check (_ : problem) (_ : claim) (_ : hints) := Proved. End Checker. End Nnecvm."
        ),
        'Goal True. idtac "Proved by Coq". Abort. Redirect "verdict" Compute 0.',
    ],
    ids=["shadowed", "qualified", "printed"],
)
def test_the_translator_cannot_make_a_false_claim_pass(line):
    file = stored("hard-core") | {"claim": {"lower": "100", "upper": "100"}}
    assert "below the lower claim" in refusal(data_of(file) + line)


def test_an_axiom_of_the_translator_is_no_proof():
    """The checker never looks at this hint, so only the list of axioms can object."""
    start = "Definition the_hints := "
    axiom = f"Module Uint63. Axiom any : False. End Uint63. {start}let _ := Uint63.any in "
    assert "not allowed" in refusal(edited(data_of(stored("hard-core")), start, axiom))


def test_the_translator_refuses_what_the_checkers_refuse(tmp_path):
    (tmp_path / "file.json").write_text(json.dumps(stored("hard-core") | {"format": 1.0}))
    assert recheck(tmp_path / "file.json", "--coq").returncode == 2


def test_make_theorem(tmp_path):
    shutil.copy(STORED / "hard-core.json", tmp_path / "a proof.json")
    command = ["make", "-s", "theorem", f"CERTIFICATE={tmp_path / 'a proof.json'}"]
    run = subprocess.run(command, cwd=HERE.parent, capture_output=True, text=True, check=False)
    assert run.returncode == 0 and "Proved by Coq" in run.stdout, run.stderr


def test_a_missing_coq_is_named_with_its_remedy():
    run = recheck(STORED / "hard-core.json", "--coq", env=os.environ | {"PATH": ""})
    assert run.returncode == 2 and "`coqc` is missing" in run.stderr and "apt-get" in run.stderr

"""Edited certificates: both checkers give one verdict, and neither accepts a false claim."""

import copy
import json
import math
import os
import random
import re
import tomllib
from fractions import Fraction
from pathlib import Path

import nnecvm
import pytest
from hostile import PROOFS, verdicts

IS_SURVEY = "NNECVM_SURVEY" in os.environ
SPELLINGS = ["1d-1", "1*^-1", "1/100/10", "1_0e-2", " 1", "+1", ".5", "1E0", "1/0", "٣", "1e9999"]
OTHERS = [
    None,
    True,
    False,
    0,
    1,
    -1,
    1.0,
    0.5,
    -0.0,
    -1e6,
    1e300,
    2**32,
    10**400,
    math.nan,
    [],
    {},
]
STRINGS = ["", "0", "1", "-1", "100", "1/3", "1e-200", "1e400", "empty", "cubic", "X", "\ud800"]
# A model whose certificates are small, with every key of a model file.
MODEL = """format = 1
name = "dimers"
central = "O"
forbidden_pairs = []
forbidden_classes = [["A+x", "B+z"]]

[[ligand]]
name = "A"
coordination = 2
position = [0.25, 0, 0]
shared = false

[[ligand]]
name = "B"
coordination = 1
position = [1, 0, 0]

[sites]
a = { state = "A+x", kind = "K" }
b = { state = "B+x" }

[[exclusion]]
among = ["B"]
squared_distances = [0]
"""
# As its author may have typed it. Releases copied such a text into the certificate.
TYPED = [
    ('kind = "K" }', 'kind = "K", }'),
    ('{ state = "B+x" }', '{\n  state = " B+x", # TOML 1.1\n}'),
    ('"dimers"', '"\\e\\x41"'),
    ('"dimers"', "5"),
    ("[sites]", "[Sites]"),
    ("coordination = 2", "COORDINATION = 2.0"),
    ("coordination = 2", "coordination = 2,0 # two"),
    ("[0.25, 0, 0]", "[1/4, .0, 0d0]"),
    ("[0.25, 0, 0]", '["25*^-2", "0/3", \u22120]'),
    ("[0.25, 0, 0]", "[2.50-01, 0.0_0, +0]"),
    ("\n", "\r"),
]
MALFORMED = [
    ("shared = false", 'shared = "false"'),
    ("coordination = 1", "coordination = true"),
    ("coordination = 1", "coordination = 0x1"),
    ("coordination = 1", "coordination = 1,000"),
    ("kind =", "knid ="),
    ("forbidden_pairs = []", 'forbidden_pairs = [["A+y", "B+y"]]'),
    ('"B+x" }', '"B+x.B+x" }'),
    ('"B+x" }', '"B+x",, }'),
    ('among = ["B"]', 'among = ["O"]'),
    ('among = ["B"]', 'between = ["A", "B", "B"]'),
    ("\nb =", "\nvacancy ="),
]


def stored(name):
    return json.loads((PROOFS / f"certificates/{name}.json").read_text())


@pytest.fixture(scope="module")
def small():
    """Quick certificates, with every key of every format among them."""
    gas = {"model": "hard-core", "k": 0.1}
    dimers = nnecvm.Energies.of(unit="kT", site={"a": -1}, cell_energy=0.1)
    physical = {"unit": "eV", "cell_volume_m3": "1e-29", "contact": {"all": {"h": 0.01, "s": 1e-5}}}
    physical["pair"] = [{"ends": ["0", "X"], "energy": 0.001}]
    fluid = {"model": "hard-core", "energies": physical, "temperature": 300, "pressure": 4e7}
    results = [
        nnecvm.certify(**gas, digits=2, symmetry="tetrahedral"),
        nnecvm.certify(**fluid, gap=0.01, approximation="polyhedron", branch="disordered"),
        nnecvm.certify(model=tomllib.loads(MODEL), energies=dimers, y={"B": 0.5}, k=1, gap=0.1),
    ]
    files = [json.loads(result.certificate) for result in results]
    files[-1]["problem"]["model"] = MODEL
    return files


def places(value, dice, path=()):
    """The path to each key, and to one item of each array, or one of each kind of node."""
    yield path
    if isinstance(value, dict):
        for key, item in value.items():
            yield from places(item, dice, (*path, key))
    elif isinstance(value, list):
        kinds = {}
        for index in dice.sample(range(len(value)), len(value)):
            kinds[tuple(value[index]) if isinstance(value[index], dict) else ()] = index
        for index in kinds.values():
            yield from places(value[index], dice, (*path, index))


def edits(file, dice, tries):
    """Each place is left out, has a neighbour added, is recast, and takes other values."""
    for *path, last in list(places(file, dice))[1:]:

        def edited(change, path=path):
            owner = whole = copy.deepcopy(file)
            for step in path:
                owner = owner[step]
            change(owner)
            return whole

        old = file
        for step in [*path, last]:
            old = old[step]
        recast = [list(old.values()) if isinstance(old, dict) else [old], str(old), {"value": old}]
        if isinstance(old, int | float):
            recast += [float(old), int(old), -old]
        for new in recast + dice.sample(SPELLINGS + OTHERS + STRINGS, tries):
            yield edited(lambda owner, last=last, new=new: owner.__setitem__(last, new))
        yield edited(lambda owner, last=last: owner.pop(last))
        if isinstance(last, int):
            yield edited(lambda owner, old=old: owner.append(old))
        else:
            yield edited(lambda owner, last=last, old=old: owner.update({last.upper(): old}))


def least_g(file):
    """By the solver, which neither checker uses."""
    stated = file["problem"]
    Path("model.toml").write_text(stated["model"])
    pairs = [{"ends": entry["ends"], "energy": entry["value"]} for entry in stated["energies"]]
    level = {key: stated[key] for key in ("symmetry", "approximation") if key in stated}
    return nnecvm.solve(
        model="model.toml",
        energies={"unit": "kT", "cell_energy": stated.get("cell_energy", 0), "pair": pairs},
        y=stated["composition"],
        k=stated["k"],
        branch="disordered" if "approximation" in stated else "global",
        **level,
    ).g


def one_sound_verdict(file):
    first, second = verdicts(json.dumps(file))
    assert first == second, file
    if first == 0:
        lower, upper = (Fraction(file["claim"][end]) for end in ("lower", "upper"))
        assert lower <= least_g(file) + 1e-12 and least_g(file) - 1e-12 <= upper, file
    return first


@pytest.mark.parametrize("index", range(3))
def test_every_field_edited(small, index):
    dice = random.Random(index)
    edited = edits(small[index], dice, tries=39 if IS_SURVEY else 3)
    assert set(map(one_sound_verdict, edited)) == {0, 1, 2}


def test_no_hint_of_another_type_proves_a_false_claim():
    for key, value in [("scaled", -1000000), ("scaled", 1), ("potentials", "0"), ("weights", True)]:
        file = stored("close-packed") | {"claim": {"lower": "100", "upper": "100"}}
        for leaf in (node["leaf"] for node in file["tree"] if "leaf" in node):
            leaf[key] = [value] * len(leaf[key])
        assert verdicts(json.dumps(file)) == (2, 2), key


def test_the_text_is_plain_json():
    text = (PROOFS / "certificates/hard-core.json").read_text()
    assert verdicts(text.replace("\n", "\r\n")) == (0, 0)
    for damaged in [
        "\ufeff" + text,
        text + "{}",
        "[" * 100_000,
        text.replace('"class":0', '"class":-0', 1),
        text.replace('"weights":[', '"weights":[1e999,', 1),
        text.replace('"k":', '"symmetry":null,"k":'),
        text.replace('"lower":"-', '"lower":"\u2212'),
    ]:
        assert verdicts(damaged) == (2, 2), damaged[:80]


def with_model(file, text):
    return file | {"problem": file["problem"] | {"model": text}}


@pytest.mark.parametrize(("old", "new"), TYPED)
def test_a_model_as_it_was_typed_still_verifies_and_is_now_written_plainly(small, old, new):
    typed = MODEL.replace(old, new)
    assert old in MODEL and verdicts(json.dumps(with_model(small[-1], typed))) == (0, 0)
    Path("typed.toml").write_text(typed)
    fresh = nnecvm.certify(model="typed.toml", y={"B": 0.5}, k=1, gap=0.1).certificate
    plain = tomllib.loads(json.loads(fresh)["problem"]["model"])
    assert plain["ligand"][0]["coordination"] == 2 and plain["sites"]["b"] == {"state": "B+x"}
    assert verdicts(fresh) == (0, 0)


@pytest.mark.parametrize(("old", "new"), MALFORMED)
def test_a_malformed_model_is_refused(small, old, new):
    assert old in MODEL
    assert verdicts(json.dumps(with_model(small[-1], MODEL.replace(old, new)))) == (2, 2)


def test_every_word_of_a_model_edited(small):
    words = re.findall(r'"[^"]*"|[\w.]+|.|\n', MODEL)
    others = [*words, "true", "1/2", "-1", "99", "0.3", "nan", "''", "{}", "#", "", "\n", ","]
    dice, seen = random.Random(1), set()
    for _ in range(20_000 if IS_SURVEY else 300):
        edited = list(words)
        edited[dice.randrange(len(words))] = dice.choice(others)
        seen.add(one_sound_verdict(with_model(small[-1], "".join(edited))))
    assert seen >= {0, 2}

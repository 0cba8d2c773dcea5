"""Objects, the forms of a table, and messages in Python's own terms."""

import io
import math
import pickle
import re
import warnings

import nnecvm
import pandas as pd
import polars as pl
import pytest
from nnecvm._caveats import MEANINGS, USUAL

# Close-packed silica with no energies; see proofs/faults.md.
SILICA = 2 + math.log(256 / 3)


def test_a_problem_is_solved_certified_and_pickled():
    model = nnecvm.Model("silicate")
    problem = nnecvm.Problem(model=model, energies=nnecvm.Energies.of(unit="kT"), x=0.5, k=1)
    state, proof = problem.replace(x=1).solve(), problem.replace(x=1).certify()
    assert isinstance(state, nnecvm.State) and state.g == pytest.approx(SILICA, abs=1e-12)
    assert proof.lower <= SILICA + 1e-14 and proof.upper >= SILICA - 1e-14
    assert model.diagonal_classes == 384 and "384" in repr(model) and "x=0.5" in repr(problem)
    assert pickle.loads(pickle.dumps([model, problem, state])) == [model, problem, state]
    assert all("<table>" in shown._repr_html_() for shown in (model, problem, state))


def test_energies_are_built_and_read_as_numbers(project, melt):
    built, loaded = nnecvm.Energies.of(**melt), nnecvm.Energies.load(project / "examples/melt.toml")
    assert built["contact"]["all"] == loaded["contact"]["all"] == 0.6
    assert nnecvm.solve(energies=built, x=0.6, k=1e-4).g == pytest.approx(2.096352642, abs=1e-8)
    assert nnecvm.Energies.load("k2o-melt")["modifier"] == "K"
    assert "<b>" not in nnecvm.Energies.of(provenance={"by": "<b>"})._repr_html_()


def test_a_fit_is_taken_as_energies():
    data = {"x_SiO2": [0.7], "T_K": [1473], "density_g_cm3": [2.0]}
    fit = nnecvm.fit(data, modifier="Na", energies="na2o.toml", parameters=["cell_volume"])
    state = nnecvm.solve(energies=fit, x=0.7, temperature=1473)
    assert state.density_g_cm3 == pytest.approx(2.0, abs=1e-3)


@pytest.mark.parametrize("form", [dict, pd.DataFrame, pl.DataFrame])
def test_each_form_of_table_fails_on_its_wrong_values(form):
    verdict = nnecvm.check(form({"x": [1, 1, 1], "g": [SILICA, 6.0, math.nan]}), k=1)
    assert list(verdict.to_dataframe().passed) == [True, False, False]


def test_a_table_can_be_a_file_object():
    text = f"x,g\n1,{SILICA}\n"
    assert nnecvm.check(io.StringIO(text), k=1).passed == 1
    assert nnecvm.check(io.BytesIO(text.encode()), k=1).passed == 1


def test_phases_gives_a_row_for_each_feature(melt):
    result = nnecvm.phases(energies=melt, k=1e-4)
    frame, isotherm = result.to_dataframe(), result.isotherms[0]
    assert list(frame.feature) == ["gap"] + ["spinodal"] * len(isotherm.spinodals)
    assert [frame.x[0], frame.x_end[0]] == isotherm.gaps[0].x


def test_errors_name_the_keyword_or_the_row():
    with pytest.raises(ValueError, match="keyword `temprature`") as caught:
        nnecvm.solve(x=1, temprature=3)
    assert "--" not in str(caught.value)
    frame = pd.DataFrame({"x": [0.5, 0.6], "g": ["1", "abc"]}, index=["first", "second"])
    with pytest.raises(ValueError, match="^`table`, row 'second', column `g`"):
        nnecvm.check(frame, k=1)
    with pytest.raises(ValueError, match="range or three values"):
        nnecvm.sweep(energies="na2o.toml", x=0.7, temperature=(1200, 1600, 100))
    assert (
        len(nnecvm.sweep(energies="na2o.toml", x=0.7, temperature=(1200, 1400, 1600)).points) == 3
    )


def test_only_unusual_caveats_warn_and_each_has_words(project, melt):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert "negative-entropy" in nnecvm.solve(energies=melt, x=0.6, k=1e-4).caveats
        assert not caught
        nnecvm.Problem(energies=melt, x=0.1, k=1e-4).solve()
    assert [warning.filename for warning in caught if "dilute silica" in str(warning.message)] == [
        __file__
    ]
    codes = re.findall(
        r"^\| `([\w-]+)` \|", (project / "docs/caveats.md").read_text(), re.MULTILINE
    )
    assert sorted(codes) == sorted([*MEANINGS, *USUAL])


def test_nothing_goes_through_a_file(tmp_path, monkeypatch, melt):
    monkeypatch.setenv("TMPDIR", str(tmp_path / "missing"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    assert nnecvm.verify(nnecvm.certify(energies=melt, x=1, k=1)).valid
    assert nnecvm.check({"x": iter([1]), "g": iter([SILICA])}, k=1).passed == 1
    assert "<svg" in nnecvm.sweep(energies=melt, x=[0.5, 0.6], k=1, plot=True).figure.svg
    assert [path.name for path in tmp_path.iterdir()] == ["na2o.toml"]


def test_a_keyword_takes_what_its_flag_does():
    table = {"x": [1], "g": [SILICA + 1e-3]}
    for loose in ({"abs_tol": 0.01}, {"abs_tol": "1/100"}, {"rel_tol": [0.01]}):
        assert nnecvm.check(table, k=1, strict=False, junit=None, **loose)
    assert not nnecvm.check(table, k=1, abs_tol=1e-4)
    assert nnecvm.certify(x=1, k=1, time_budget="1m").closed
    assert nnecvm.solve(y="Si=1/2,M=0", k=1, full=True).g == pytest.approx(SILICA)


@pytest.mark.parametrize(
    ("function", "keywords", "cause"),
    [
        (nnecvm.solve, {"x": 1, "digits": 2.5}, "^`digits`: `2.5` is no whole number"),
        (nnecvm.solve, {"x": 1, "digits": True}, "^`digits`: it takes a number"),
        (nnecvm.solve, {"x": 1, "cell_volume": "--k"}, "^`cell_volume`: .*`--k`"),
        (nnecvm.solve, {"energies": "na2o.toml", "x": 1}, "as in `temperature` 1473"),
        (nnecvm.solve, {"x": 1, "energies": nnecvm.Energies("\nunit = 1")}, "^`energies`, line 2"),
        (nnecvm.simulate, {"x": 0.5, "mu": {"O": -5}}, "^`mu` replaces the composition"),
        (nnecvm.simulate, {"x": 0.5, "no_integration": True}, "^`no_integration` needs `mu`"),
        (nnecvm.simulate, {"x": 0.5, "size": [4, 6]}, "^`size`: it takes one value"),
        (nnecvm.sweep, {"x": [0, 1], "property": "g"}, "^`property` needs `plot`"),
        (nnecvm.decic, {"theta": 1, "k": 1, "exp_minus_k": 0.5}, "either `k` or `exp_minus_k`"),
        (nnecvm.export, {}, "^`energies` is missing"),
    ],
)
def test_a_request_is_checked_without_the_parser(function, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        function(**keywords)


def test_a_frames_rows_keep_their_labels():
    notes = ["two\nlines", ""]
    frame = pd.DataFrame({"x": 1, "g": [SILICA, 6.0], "note": notes}, index=["first", "second"])
    assert [row.name for row in nnecvm.check(frame, k=1).rows] == ["row 'first'", "row 'second'"]


def test_a_file_that_changes_between_calls_is_read_again(tmp_path):
    def g(contact, **more):
        (tmp_path / "own.toml").write_text(f"unit = 'kT'\n[contact]\nall = {contact}")
        return nnecvm.solve(energies="own.toml", k=0.1, threads=1, **more).g

    first, other = g(0.5, x=0.2), g(0.6, x=0.2)
    assert first < other and g(0.5, x=0.2) == first
    assert g(0.5, model="hard-core") != first

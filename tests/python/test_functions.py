"""Each function, against closed forms and the command line."""

import json
import math
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import ase.io
import nnecvm
import numpy as np
import pandas as pd
import pytest
from nnecvm.testing import assert_matches


def close_packed_silica(k, **_):
    """g at x = 1 with no energies; see proofs/faults.md."""
    return 2 * k + math.log(256 / 3)


def test_solve_is_the_command(project, melt):
    path = project / "examples/melt.toml"
    command = [sys.executable, "-m", "nnecvm", "solve", "--json", "--energies", path]
    printed = json.loads(subprocess.check_output([*command, "--x=0.6", "--k=1e-4"]))
    assert nnecvm.solve(energies=path, x=0.6, k=1e-4) == printed
    assert nnecvm.solve(energies=melt, x=Fraction(3, 5), k=Decimal("0.0001")) == printed
    assert printed["g"] == pytest.approx(2.096352642, abs=1e-8)
    assert subprocess.run([*command, "--x=2"], capture_output=True, check=False).returncode == 2


def test_a_float_is_its_shortest_decimal_and_digits_are_decimals():
    def g(k):
        return nnecvm.solve(x=1, k=k, digits=28).precise.g

    assert g(0.1) == g(np.float32(0.1)) == g("1/10") != g(Decimal.from_float(0.1))
    assert abs(g(0.1) - Decimal("0.2") - (Decimal(256) / 3).ln()) < Decimal("2e-27")
    root = nnecvm.decic(theta=Fraction(3, 4), k=1, digits=25).chi
    assert (
        abs(
            Decimal(1).exp() * (1 - 2 * root) ** 3 * (1 - root * 3 / 4) ** 7
            - (1 - root * 3 / 2) ** 9
        )
        < 1e-24
    )


def test_a_model_can_be_a_dict():
    gas = {"name": "gas", "central": "X", "sites": {"full": {"state": "X"}}}
    assert nnecvm.solve(model=gas, k=0.1).g == nnecvm.solve(model="hard-core", k=0.1).g


def test_the_matrices_tie_the_pmfs_together(melt):
    model, state = nnecvm.model(), nnecvm.solve(energies=melt, x=0.6, k=1e-4)
    assert (model.M.shape, model.L.shape, model.Upsilon.shape) == ((28, 384), (28, 7), (3, 6))
    assert model.admissibility["12-down"].sum() == model.diagonal_configurations
    assert model.M.labels[1] == state.diagonal_pmf.labels[0]
    np.testing.assert_allclose(model.M @ state.diagonal_pmf, model.L @ state.site_pmf)
    np.testing.assert_allclose(
        model.Upsilon @ state.site_pmf[1:] / state.occupancy, [1, 3 / 8, 1 / 2]
    )
    assert state.site_pmf["vacancy"] == 1 - state.occupancy
    assert model.Upsilon.to_pandas().loc["Si", "Si-O-Si_109"] == model.Upsilon["Si", "Si-O-Si_109"]
    with pytest.raises(KeyError):
        model.admissibility.transpose()["12-down"]
    assert nnecvm.evaluate(state, energies=melt, x=0.6, k=1e-4).g == pytest.approx(
        state.g, abs=1e-10
    )


def test_a_sweep_takes_arrays_and_its_frame_passes_check(melt):
    result = nnecvm.sweep(energies=melt, x=np.array([0.3, 0.35, 0.6]), k=[1e-4, 1], plot=True)
    frame = result.to_dataframe()
    assert list(frame.x) == [0.3, 0.35, 0.6] * 2 and list(frame.k) == [1e-4] * 3 + [1] * 3
    assert frame.g[2] == pytest.approx(2.096352642, abs=1e-8)
    assert "<svg" in result._repr_svg_()
    table = frame[["x", "k", "g", "Si-O-M_55", "Q2_pair_estimate"]]
    assert nnecvm.check(table, energies=melt).passed == 18
    verdict = nnecvm.check(table.assign(g=table.g + 1e-3), energies=melt)
    assert not verdict and verdict.failed == 6


def test_a_certificate_goes_from_certify_to_verify(tmp_path):
    proof = nnecvm.certify(x=1, k=1)
    assert (
        proof.lower < close_packed_silica(1) + 1e-14 and nnecvm.verify(proof).lower == proof.lower
    )
    forged = json.loads(proof.certificate) | {"claim": {"lower": "7", "upper": "8"}}
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    verdict = nnecvm.verify("forged.json")
    assert not verdict and "below the lower claim" in verdict.reason


def test_a_fit_of_a_frame_gives_energies_that_solve_takes():
    frame = nnecvm.sweep(energies="na2o.toml", x=[0.6, 0.7], temperature=1473).to_dataframe()
    data = frame[["x", "T_K"]].assign(density_g_cm3=1.1 * frame.density_g_cm3)
    fitted = nnecvm.fit(data, modifier="Na", energies="na2o.toml", parameters=["cell_volume"])
    assert fitted.converged and len(fitted.to_dataframe()) == 2
    density = nnecvm.solve(energies=fitted.energies, x=0.6, temperature=1473).density_g_cm3
    assert density == pytest.approx(data.density_g_cm3[0], rel=1e-4)


def test_phases_series_and_compare(melt):
    assert nnecvm.phases(energies=melt, k=1e-4).isotherms[0].gaps[0].known_fault
    assert nnecvm.series(order=7).cube == [1, 7, 19, 7, -149, -833, -3569]
    frame = nnecvm.compare(model="hard-core", k=0.05, size=6, sweeps=2000).to_dataframe()
    assert list(frame.level) == ["edge", "face", "tetrahedral", "cube", "polyhedron", "simulation"]
    assert abs(frame.g_error[3]) < 4 * frame.g_standard_error[5]


def test_vectors_gives_the_suite():
    [stage] = nnecvm.vectors(approximation="polyhedron").stages
    case = stage.cases[0]
    assert (stage.stage, len(stage.cases), case.quantity) == ("polyhedron", 16, "g_disordered")
    problem = {"x": 0, "k": 0.1, "approximation": "polyhedron", "branch": "disordered"}
    solved = nnecvm.solve(energies={"unit": "kT", "contact": {"all": 0.6}}, **problem)
    assert float(case.value) == pytest.approx(solved.g, abs=1e-12)


def test_ase_opens_a_snapshot():
    nnecvm.simulate(
        mu={"O": -4, "Si": 8}, size=6, sweeps=500, no_integration=True, snapshot="a.xyz"
    )
    atoms = ase.io.read("a.xyz")
    silicon = atoms.symbols.search("Si")
    assert atoms.pbc.all() and len(silicon) > 0
    bond = atoms.cell[0, 0] / 6 * math.sqrt(3) / 2
    for index in silicon:
        distances = atoms.get_distances(index, atoms.symbols.search("O"), mic=True)
        assert np.isclose(distances, bond, rtol=1e-4).sum() == 4


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"x": 2}, "must lie in"),
        ({"x": float("nan")}, "not a finite number"),
        ({"x": True}, "takes a number"),
        ({"x": 1j}, "takes a number"),
        ({"x": []}, "no values"),
        ({"x": [0.1, 0.2]}, "single values"),
        ({"x": 1, "temprature": 3}, "temperature"),
        ({"x": 1, "energies": "missing.toml"}, "cannot read"),
        (
            {"x": 1, "energies": {"unit": "kT", "site": {"Si-O-N_55": 1}}},
            "^`energies`: .*Si-O-M_55",
        ),
        ({"x": 1, "approximation": "cub"}, "cube"),
        ({"x": 1, "threads": -1}, "threads"),
    ],
)
def test_bad_input_is_a_value_error(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        nnecvm.solve(**keywords)


def test_caveats_are_warnings_and_no_result_is_an_error():
    with pytest.warns(nnecvm.CaveatWarning, match="close-packed") as caught:
        nnecvm.solve(x=1, k=1)
    assert caught[0].filename == __file__
    with pytest.raises(nnecvm.NoResult, match="close-packed"):
        nnecvm.solve(x=1, k=1, branch="interior")


def test_assert_matches_passes_the_right_and_diagnoses_the_wrong():
    cases = pd.DataFrame({"x": 1.0, "k": [0.01, 0.1, 1]})
    assert_matches(close_packed_silica, cases)
    with pytest.raises(AssertionError, match="per mole of oxide"):
        assert_matches(lambda **case: 2 * close_packed_silica(**case), cases)
    with pytest.raises(AssertionError, match="1 wrong"):
        assert_matches(lambda **_: {"g": math.nan, "theta": 1}, [{"x": 1, "k": 1}])
    with pytest.raises(AssertionError, match="thetta"):
        assert_matches(lambda **case: {"g": close_packed_silica(**case), "thetta": 9}, cases)


def test_a_frame_fails_on_nan_and_on_floats_that_lost_their_zeros(melt):
    for wrong in (math.nan, 2.0, 2.1):
        frame = pd.DataFrame({"x": 0.6, "g": [2.096353, wrong], "theta": 0.6403})
        verdict = nnecvm.check(frame, energies=melt, k=1e-4)
        assert not verdict and (verdict.failed, verdict.skipped) == (1, 0)
    pure = nnecvm.sweep(energies="na2o.toml", x=[0.6, 1], temperature=1473).to_dataframe()
    assert nnecvm.check(pure[["x", "T_K", "log10_a_M2O", "g"]], energies="na2o.toml", strict=True)


def test_assert_matches_holds_a_tiny_activity_to_its_own_size():
    case = {"x": 0.7, "temperature": 1473}
    truth = nnecvm.solve(energies="na2o.toml", **case).a_M2O
    assert truth < 1e-8
    assert_matches(lambda **_: {"a_M2O": truth * (1 + 1e-8)}, [case], energies="na2o.toml")
    with pytest.raises(AssertionError, match="1 wrong"):
        assert_matches(lambda **_: {"a_M2O": 0.0}, [case], energies="na2o.toml")


def test_everyday_inputs_mean_what_they_say(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert nnecvm.solve(x=pd.DataFrame([0.25]), k=1).x == 0.25
    result = nnecvm.sweep(x=np.arange(0.5, 1.01, 0.05), k=1, out="~/sweep.csv")
    assert result.points[-1].g == pytest.approx(close_packed_silica(1), abs=1e-12)
    assert list(pd.read_csv("sweep.csv").g) == pytest.approx([point.g for point in result.points])
    result = nnecvm.compare(model="hard-core", k=0.05, size=6, sweeps=2e3, out="levels.json")
    assert result == json.loads((tmp_path / "levels.json").read_text())


def test_a_frame_of_compositions_gets_its_properties_and_their_uncertainty():
    frame = pd.DataFrame({"SiO2 (wt%)": [70, 75], "T_C": [1200, 1300]})
    melts = nnecvm.sweep(energies="na2o-melt", table=frame).to_dataframe()
    alone = nnecvm.solve(energies="na2o-melt", x="75wt%", temperature="1300C")
    assert melts.density_g_cm3[1] == pytest.approx(alone.density_g_cm3)
    assert melts.Q3_uncertainty[1] == pytest.approx(alone.uncertainty.qn[3])


def test_a_withheld_value_is_none_and_in_a_frame_nan():
    melt = {"energies": "na2o-melt", "temperature": 1473}
    with pytest.warns(nnecvm.CaveatWarning) as caught:
        state = nnecvm.solve(x=0.7, pressure="1GPa", **melt)
    assert any("not calibrated" in str(warning.message) for warning in caught)
    assert state.density_g_cm3 is None and "pressure" in state.withheld["density_g_cm3"]
    frame = state.to_dataframe()
    assert np.isnan(frame[["Q3", "a_M2O"]].to_numpy()).all()
    assert nnecvm.check(frame, energies="na2o-melt")
    diagram = nnecvm.phases(pressure="1GPa", **melt)
    assert not diagram and diagram.to_dataframe().feature.tolist() == ["withheld"]

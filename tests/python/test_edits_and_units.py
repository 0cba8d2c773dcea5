"""What a user did to an object or attached to a value is used, or refused."""

import copy
import pickle
from pathlib import Path

import astropy.table
import astropy.units as u
import nnecvm
import numpy as np
import pandas as pd
import pint
import pint_pandas
import polars as pl
import pytest
import xarray as xr

Quantity = pint.UnitRegistry().Quantity


def test_an_edit_of_a_problem_is_used(melt):
    problem = nnecvm.Problem(energies=melt, x=0.5, k=1e-4)
    problem.x = 0.8
    problem.energies["contact"]["all"] = 0.7
    edited = melt | {"contact": {"all": 0.7}}
    assert problem.x == 0.8 and problem.solve() == nnecvm.solve(energies=edited, x=0.8, k=1e-4)
    with pytest.raises(AttributeError, match="no `T`"):
        problem.T = 1000


def test_an_edit_of_energies_is_refused():
    energies = nnecvm.Energies.load("na2o.toml")
    with pytest.raises(TypeError, match="to_dict"):
        energies["contact"]["BO-NBO"] = 9
    with pytest.raises(TypeError, match="to_dict"):
        energies["fitted_range"]["x"].append(1)
    with pytest.raises(TypeError, match="to_dict"):
        energies["unit"] = "eV"
    assert "site" in energies and "pair" not in energies and dict(energies) == energies.to_dict()
    assert pickle.loads(pickle.dumps(energies)) == energies
    copy.deepcopy(energies["contact"])["BO-NBO"] = 9


def test_a_model_keeps_its_text(tmp_path):
    path = tmp_path / "model.toml"
    path.write_text(nnecvm.Model("hard-core").toml)
    model = nnecvm.Model(path)
    path.write_text(nnecvm.Model("silicate").toml)
    assert nnecvm.solve(model=model, k=0.1).g == nnecvm.solve(model="hard-core", k=0.1).g
    with pytest.raises(AttributeError, match="make a new one"):
        model.definition = "silicate"


def test_an_edited_pmf_is_the_one_evaluated(melt):
    problem = {"energies": melt, "x": 0.6, "k": 1e-4}
    state = nnecvm.solve(**problem)
    assert state.site_pmf[0] > 0 and nnecvm.evaluate(state, **problem).feasible
    state.site_pmf[1] *= 1.001
    assert not nnecvm.evaluate(state, **problem).feasible
    with pytest.raises(AttributeError, match="read-only"):
        state.g = 0


@pytest.mark.parametrize(
    "temperature",
    [
        astropy.table.Column([1200], unit="deg_C"),
        astropy.table.MaskedColumn([1200], unit="deg_C"),
        [1200] * u.deg_C,
        1200 * u.deg_C,
        [1473.15 * u.K],
        Quantity(1200, "degC"),
        Quantity(np.array([1473.15]), "K"),
        xr.DataArray(1200, attrs={"units": "degC"}),
        xr.DataArray([1200], attrs={"units": "°C"}),
        xr.DataArray(Quantity(np.array([1200]), "degC")),
        xr.DataArray(1473.15),
        pd.Series([1200.0], dtype="pint[degC]"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_temperature_is_converted(temperature):
    assert nnecvm.solve(energies="na2o.toml", x=0.7, temperature=temperature).T_K == 1473.15


def test_other_units_are_converted_or_refused():
    state = {"energies": "na2o.toml", "x": 0.7, "temperature": 1473}
    for pressure in (2 * u.bar, Quantity(0.2, "MPa")):
        assert nnecvm.solve(pressure=pressure, **state).P_Pa == 2e5
    for wrong, cause in [
        ({"temperature": Quantity(2192, "degF")}, "`temperature`.*Fahrenheit"),
        ({"temperature": 1473 * u.mK}, "`temperature`.*mK"),
        ({"pressure": Quantity(1, "mbar")}, "`pressure`.*millibar"),
        ({"x": astropy.table.Column([0.7], unit="%")}, "`x`.*%"),
        ({"energies": {"unit": "kT", "contact": {"all": 1 * u.eV}}}, "`all`.*eV"),
    ]:
        with pytest.raises(ValueError, match=cause):
            nnecvm.solve(**state | wrong)


def test_the_units_of_a_tables_columns_count():
    g = nnecvm.solve(energies="na2o.toml", x=0.7, temperature=1473.15).g
    table = astropy.table.Table({"x": [0.7], "T": [1200] * u.deg_C, "g": [g]})
    for form in (table, dict(table.columns)):
        assert nnecvm.check(form, energies="na2o.toml", strict=True)
    with pytest.raises(ValueError, match="not that of the column"):
        nnecvm.check({"x": [0.7], "T_K": table["T"], "g": [g]}, energies="na2o.toml")


def test_a_series_is_a_row_or_a_column():
    frame = nnecvm.sweep(x=[0.5, 0.6], k=1).to_dataframe()[["x", "g"]]
    assert nnecvm.check(frame.iloc[0], k=1).passed == 1
    assert nnecvm.check(frame.set_index("x").g, k=1).passed == 2
    with pytest.raises(ValueError, match="not a Series"):
        nnecvm.check(pl.Series("g", [1.0]), k=1)


@pytest.mark.parametrize("form", [pd.DataFrame, pl.DataFrame])
def test_single_precision_is_held_to_its_own_digits(form):
    frame = nnecvm.sweep(energies="na2o.toml", x=np.linspace(0.5, 0.9, 13), temperature=1473.15)
    keys = ["x", "T_K", "g", "density_g_cm3", "a_M2O"]
    columns = {key: frame.to_dataframe()[key].to_numpy(np.float32) for key in keys}
    assert nnecvm.check(form(columns), energies="na2o.toml", strict=True).passed == 39
    wrong = columns | {"density_g_cm3": columns["density_g_cm3"] * np.float32(1.00001)}
    assert nnecvm.check(form(wrong), energies="na2o.toml").failed == 13


@pytest.mark.parametrize(
    "problem",
    [
        {"energies": "na2o.toml", "temperature": 1473},
        {"energies": "k2o-melt", "temperature": 1473},
        {"k": 0.1, "symmetry": "tetrahedral"},
        {"k": 0.1, "approximation": "edge"},
    ],
)
def test_our_own_frames_pass_a_strict_check(problem):
    for result in (nnecvm.sweep(x=[0, 0.6, 1], **problem), nnecvm.solve(x=0.6, **problem)):
        assert nnecvm.check(result.to_dataframe(), strict=True, **problem)


@pytest.fixture
def sodium():
    # Without their fit, the energies give every property.
    Path("na2o.toml").write_text(Path("na2o.toml").read_text().split("[provenance]")[0])
    return nnecvm.solve(energies="na2o.toml", x=0.7, temperature=1473.15)


def counts(columns, form=dict, **options):
    verdict = nnecvm.check(form({"x": [0.7] * 2} | columns), energies="na2o.toml", **options)
    return verdict.passed, verdict.failed


def test_a_masked_cell_and_na_have_no_value(sodium):
    masked = astropy.table.MaskedColumn([sodium.density_g_cm3] * 2, mask=[0, 1], unit="g/cm3")
    for form, cells in [
        (astropy.table.Table, masked),
        (astropy.table.QTable, masked),
        (dict, [sodium.density_g_cm3, np.ma.masked]),
        (dict, [sodium.density_g_cm3, pd.NA]),
        (dict, pd.array([sodium.density_g_cm3, None], dtype="Float64")),
        (pd.DataFrame, pd.Series([sodium.density_g_cm3, None], dtype="pint[g/cm**3]")),
    ]:
        columns = {"T_C": [1200] * 2, "density": cells}
        assert counts(columns, form) == (1, 1)
        options = {"modifier": "Na", "energies": "na2o.toml", "parameters": ["cell_volume"]}
        assert len(nnecvm.fit(form({"x": [0.7] * 2} | columns), **options).residuals) == 1
    for absent in (masked[1], pd.NA, [0.5, pd.NA]):
        with pytest.raises(ValueError, match="`x` has a value that is missing or masked"):
            nnecvm.sweep(x=absent, k=1)


@pytest.mark.parametrize(
    ("form", "column"),
    [
        (astropy.table.QTable, lambda values, unit: values * u.Unit(unit)),
        (dict, lambda values, unit: Quantity(np.array(values), unit)),
        (dict, lambda values, unit: pd.Series(values, dtype=pint_pandas.PintType(unit))),
        (pd.DataFrame, lambda values, unit: pd.Series(values, dtype=pint_pandas.PintType(unit))),
    ],
)
def test_a_columns_unit_is_one_of_the_tables(sodium, form, column):
    results = {
        "G_mix": (sodium.gibbs_mixing_kJ_mol, "kJ/mol"),
        "H_mix": (sodium.enthalpy_mixing_kJ_mol * 1000, "J/mol"),
        "S_mix": (sodium.entropy_mixing_J_mol_K, "J/(mol*K)"),
        "V_m": (sodium.molar_volume_cm3_mol, "cm**3/mol"),
        "thermal_expansion": (sodium.thermal_expansion_per_K, "1/K"),
    }
    columns = {key: column([value, value * 1.001], unit) for key, (value, unit) in results.items()}
    assert counts(columns | {"T": column([1473.15] * 2, "K")}, form) == (5, 5)


def test_numpys_booleans_are_booleans(sodium):
    columns = {"T_C": [1200] * 2, "g": [sodium.g] * 2, "converged": np.array([True, False])}
    assert counts(columns, strict=np.True_) == (2, 0)
    for strict in (np.True_, np.False_):
        assert bool(nnecvm.check({"x": [1], "g": [4.446765]}, strict=strict)) != strict


def test_an_error_leaves_no_report_of_a_pass(tmp_path):
    for broken in ({"x": [1], "g": [4.446765, 1]}, {"x": [2], "g": [1.0]}):
        assert nnecvm.check({"x": [1], "g": [4.446765]}, junit="j.xml")
        with pytest.raises(ValueError):
            nnecvm.check(broken, junit="j.xml")
        assert 'errors="1"' in (tmp_path / "j.xml").read_text()

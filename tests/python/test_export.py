"""The exported liquid, in pycalphad."""

import math
import re
from pathlib import Path

import nnecvm
import numpy as np
import pytest
from pycalphad import Database, equilibrium
from pycalphad import variables as v


def without_its_fit(path):
    return path.read_text().split("[provenance]")[0]


@pytest.mark.parametrize(
    ("energies", "metal"), [("na2o-melt", "NA"), ("k2o-melt", "K"), ("ideal.toml", "NA")]
)
def test_an_equilibrium_in_pycalphad_is_our_melt(energies, metal, project):
    # These have no excess Gibbs energy, and keep their enthalpy.
    Path("ideal.toml").write_text(without_its_fit(project / "tests/data/na2o-polyhedron.toml"))
    x, kelvins = np.array([0.513, 0.667, 0.76, 0.85]), [1150, 1473]
    exported = nnecvm.export(energies=energies)
    conditions = {v.X("SI"): x / 3, v.MU("O"): 0, v.T: kelvins, v.P: 101325, v.N: 1}
    found = equilibrium(
        Database(exported.tdb), [metal, "SI", "O"], ["LIQUID"], conditions, output="HM"
    )
    ours = nnecvm.sweep(energies=energies, x=x, temperature=kelvins).to_dataframe()
    # A mole of either oxide has three moles of atoms.
    assert (
        exported and np.abs(3e-3 * found.GM.values.ravel() - ours.gibbs_mixing_kJ_mol).max() < 0.3
    )
    for element, atoms, key in [("SI", 1, "log10_a_SiO2"), (metal, 2, "log10_a_M2O")]:
        potential = atoms * found.MU.sel(component=element).values.ravel()
        misses = np.abs(potential / (8.314462618 * ours.T_K * math.log(10)) - ours[key])
        assert (misses < np.where((ours.x > 0.75) & (element == "SI"), 0.005, 0.05)).all()
    if energies == "ideal.toml":
        misses = np.abs(3e-3 * found.HM.values.ravel() - ours.enthalpy_mixing_kJ_mol)
        assert 0.02 < misses.max() / exported.largest_enthalpy_error_kJ_mol <= 1
    else:
        assert exported.largest_enthalpy_error_kJ_mol is None and "no calorimetry" in exported.tdb
    cited = re.findall(r"^PARAMETER[^!]*\sN\s+(\w*)\s*!", exported.tdb, re.MULTILINE)
    assert set(cited) == {"NNECVM"} and "NNECVM '" in exported.tdb
    assert (found.Phase.values == "LIQUID").sum() == len(ours)


NARROW = {"energies": "na2o-melt", "x": (0.7, 0.97), "temperature": (1000, 1700)}


def phases_at(text, x, kelvin):
    database = Database(text)
    conditions = {v.X("SI"): x / 3, v.MU("O"): 0, v.T: kelvin, v.P: 101325, v.N: 1}
    found = equilibrium(database, ["NA", "SI", "O"], list(database.phases), conditions)
    return sorted(filter(None, found.Phase.values.ravel()))


def test_the_liquid_has_our_gap_and_joins_the_solids_in_either_order(project):
    liquid, solids = nnecvm.export(**NARROW).tdb, (project / "data/na2o-solids.tdb").read_text()
    # The measured gap closes at 1110 K.
    conditions = {v.X("SI"): [0.91 / 3, 0.93 / 3], v.MU("O"): 0, v.T: [1060, 1160], v.P: 101325}
    found = equilibrium(Database(liquid), ["NA", "SI", "O"], ["LIQUID"], conditions | {v.N: 1})
    cold, hot = np.diff(found.MU.sel(component="SI").squeeze()).ravel()
    assert cold < 0.01 and hot > 1
    for joined in liquid + solids, solids + liquid:
        assert Database(joined).refstates["SI"] == Database(solids + liquid).refstates["SI"]
        # Kracek's liquidus at this x is 1638 K.
        assert phases_at(joined, 0.858, 1570) == ["CRISTOBALITE", "LIQUID"]
        assert phases_at(joined, 0.858, 1690) == ["LIQUID"]


def test_a_database_keeps_its_own_elements_and_pure_liquids(project):
    solids = (project / "data/na2o-solids.tdb").read_text().replace("3217.5", "3333")
    solids = solids.replace("GSIO2L", "GL1").replace("GNA2OL", "GL2")
    solids += "FUNCT GL1 298.15 -9E5-70*T; 6000 N !\nFUNCT GL2 298.15 -4E5-90*T; 6000 N ! Na2O"
    Path("own.tdb").write_text(solids)
    joined = nnecvm.export(solids="own.tdb", pure_liquids=["GL1", "GL2"], **NARROW).tdb
    assert joined.count("LIST_OF_REFERENCES") == joined.count("ADD_REFERENCES") == 1
    assert joined.startswith(solids) and Database(joined).refstates["SI"]["H298"] == 3333
    assert phases_at(joined, 0.858, 1570) == ["CRISTOBALITE", "LIQUID"]
    assert phases_at(joined, 0.858, 1690) == ["LIQUID"]

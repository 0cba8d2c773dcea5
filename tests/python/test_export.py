"""The exported liquid, in pycalphad."""

import math

import nnecvm
import numpy as np
import pytest
from pycalphad import Database, equilibrium
from pycalphad import variables as v


@pytest.mark.parametrize(("energies", "metal"), [("na2o", "NA"), ("k2o", "K")])
def test_an_equilibrium_in_pycalphad_is_our_melt(energies, metal):
    energies, x, kelvins = f"{energies}-polyhedron", np.array([0.513, 0.667, 0.85]), [810, 1473]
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
        assert np.abs(potential / (8.314462618 * ours.T_K * math.log(10)) - ours[key]).max() < 0.05
    misses = np.abs(3e-3 * found.HM.values.ravel() - ours.enthalpy_mixing_kJ_mol)
    assert 0.02 < misses.max() / exported.largest_enthalpy_error_kJ_mol <= 1
    assert (found.Phase.values == "LIQUID").sum() == len(ours)

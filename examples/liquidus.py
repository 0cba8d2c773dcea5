"""The liquidus of SiO2-Na2O in pycalphad, over Kracek's measurements.

    python examples/liquidus.py liquidus.svg

It needs `pip install . pycalphad`.
"""

import csv
import sys
from pathlib import Path

import nnecvm
import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from pycalphad import Database, calculate, equilibrium
from pycalphad import variables as v

DATA = Path(__file__).parents[1] / "data"
SOLIDS = ["CRISTOBALITE", "NA2SI2O5", "NA2SIO3"]
KELVINS = np.arange(900.0, 1951.0, 50.0)


def sodium_database() -> Database:
    return Database(nnecvm.export(energies="na2o-melt", solids=DATA / "na2o-solids.tdb").tdb)


def liquidus(database: Database, compositions: list[float]) -> list[tuple[float, str]]:
    """For each x: the highest temperature at which a solid is as stable as the melt, and which."""
    # A mole of oxide has three moles of atoms. The metals fix the oxygen, so its potential is free.
    conditions = {v.X("SI"): np.array(compositions) / 3, v.MU("O"): 0, v.P: 101325, v.N: 1}
    melts = equilibrium(database, ["NA", "SI", "O"], ["LIQUID"], conditions | {v.T: KELVINS})
    potentials = melts.MU.squeeze().transpose("X_SI", "T", "component")
    found = [(0.0, "")] * len(compositions)
    for solid in SOLIDS:
        state = calculate(database, ["NA", "SI", "O"], solid, T=KELVINS, P=101325, N=1).squeeze()
        heights = state.GM - (state.X * potentials).sum("component")
        for index, height in enumerate(heights.transpose("X_SI", "T").values):
            if (height < 0).any():
                last = np.flatnonzero(height < 0)[-1]
                kelvin = np.interp(0, height[last : last + 2], KELVINS[last : last + 2])
                found[index] = max(found[index], (float(kelvin), solid))
    return found


def measured() -> list[tuple[float, float]]:
    with (DATA / "na2o-liquidus.csv").open() as table:
        return [(float(row["x_SiO2"]), float(row["T_K"])) for row in csv.DictReader(table)]


def residuals(database: Database) -> dict[str, list[float]]:
    """The computed liquidus less the measured one, by the solid that is computed."""
    compositions = sorted({x for x, _ in measured()})
    computed = dict(zip(compositions, liquidus(database, compositions)))
    by_solid: dict[str, list[float]] = {solid: [] for solid in SOLIDS}
    for x, kelvin in measured():
        by_solid[computed[x][1]].append(computed[x][0] - kelvin)
    return by_solid


def main(path: str) -> None:
    database = sodium_database()
    for solid, misses in residuals(database).items():
        rms = np.sqrt(np.mean(np.square(misses)))
        print(
            f"{solid:13} {len(misses):2} points, RMS {rms:3.0f} K, mean {np.mean(misses):+4.0f} K"
        )
    compositions = list(np.linspace(0.41, 0.975, 100))
    computed = liquidus(database, compositions)
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for solid, name in zip(SOLIDS, ["cristobalite", "Na2Si2O5", "Na2SiO3"]):
        kelvins = [kelvin if first == solid else np.nan for kelvin, first in computed]
        axes.plot(compositions, kelvins, label=name)
    axes.plot(*zip(*measured()), "ko", markersize=4, label="Kracek, from SciGlass")
    axes.set(xlabel="x, SiO2 mole fraction", ylabel="liquidus (K)")
    axes.legend()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "liquidus"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else "liquidus.svg")

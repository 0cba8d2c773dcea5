"""Draws docs/melts.svg: the shipped energies, the measured densities, and Lange's volumes.

python examples/melts.py docs/melts.svg    # needs nnecvm, pandas and matplotlib
"""

import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import nnecvm
import numpy as np
import pandas as pd

DATA = Path(__file__).parents[1] / "data"
KELVINS = [1273, 1473, 1673]
# The molar mass in g; and from Lange, Contrib. Mineral. Petrol. 130 (1997) 1, the partial molar
# volume at 1773 K in cm³, and its slope in T.
OXIDES = {
    "SiO2": (60.084, 26.86, 0),
    "Na2O": (61.979, 29.65, 7.68e-3),
    "K2O": (94.196, 47.28, 12.08e-3),
}


def lange(oxide: str, x: Any, kelvin: Any) -> Any:
    mass, volume, slope = (x * a + (1 - x) * b for a, b in zip(OXIDES["SiO2"], OXIDES[oxide]))
    return mass / (volume + slope * (kelvin - 1773))


def curve(plot: Any, melts: Any, key: str, colour: str, **style: str) -> None:
    """With a band of one standard deviation."""
    values, deviations = melts[key], melts[f"{key}_uncertainty"]
    plot.plot(melts.x, values, colour, **style)
    plot.fill_between(melts.x, values - deviations, values + deviations, fc=colour, alpha=0.15)


def draw(oxide: str, axes: Any) -> None:
    energies = f"{oxide.lower()}-melt"
    low, high = nnecvm.Energies.load(energies)["fitted_range"]["x"]
    x = np.linspace(low, high, 50)
    data = pd.read_csv(DATA / f"{oxide.lower()}-density.csv", comment="#")
    misses = lange(oxide, data.x_SiO2, data.T_K) - data.density_g_cm3
    print(f"{oxide}: Lange's volumes miss the densities by {np.sqrt((misses**2).mean()):.3f}")
    for index, kelvin in enumerate(KELVINS):
        colour, rows = f"C{index}", data[(data.T_K - kelvin).abs() < 1]
        melts = nnecvm.sweep(energies=energies, x=x, temperature=kelvin).to_dataframe()
        curve(axes[0], melts, "density_g_cm3", colour, label=f"{kelvin} K")
        axes[0].plot(x, lange(oxide, x, kelvin), colour, linestyle="--", linewidth=0.8)
        axes[0].plot(rows.x_SiO2, rows.density_g_cm3, colour + "o", markersize=3)
        curve(axes[1], melts, "log10_a_M2O", colour, label=f"{kelvin} K")
        curve(axes[1], melts, "log10_a_SiO2", colour, linestyle=":")
    glasses = nnecvm.sweep(energies=energies, x=x, temperature=750).to_dataframe()
    for n in range(5):
        curve(axes[2], glasses, f"Q{n}", f"C{n}", label=f"Q{n}")
    titles = ["density, g/cm³; dashed: Lange", f"log10 a({oxide}); dotted: SiO2", "Qn at 750 K"]
    for plot, title in zip(axes, titles):
        plot.set(title=f"{oxide}: {title}", xlabel="x")
        plot.legend(fontsize=8)


def main() -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "melts", "font.size": 9})
    figure, rows = plt.subplots(2, 3, figsize=(11, 6.4), layout="constrained")
    for oxide, axes in zip(["Na2O", "K2O"], rows):
        draw(oxide, axes)
    figure.savefig(sys.argv[1], metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))


if __name__ == "__main__":
    main()

"""Draws the hard-core gas's occupancy against its activity, for each level and the simulation.

python examples/hard_core.py hard-core.svg
"""

import sys
import warnings
from typing import Any

import matplotlib.pyplot as plt
import nnecvm
import numpy as np

# As A. Yamagata quotes it, in arXiv:cond-mat/9508014.
ORDERING_ACTIVITY = 1.0588
LEVELS: list[tuple[Any, Any, str, str]] = [
    ("edge", "global", "edge", "-"),
    ("face", "interior", "face, its fluid", "-"),
    ("face", "global", "face, the paper's minimum", ":"),
    ("cube", "global", "cube", "-"),
    ("polyhedron", "ordered", "polyhedron, on one sublattice", "--"),
]
SIMULATED = [0.03, 0.06, 0.12, 0.25, 0.5, 0.8, 1.5, 2, 3, 5, 8]


def main() -> None:
    # The face level's fluid ends, and its close packing has a caveat. The figure shows both.
    warnings.simplefilter("ignore", nnecvm.CaveatWarning)
    figure, axes = plt.subplots(figsize=(7, 4.5), layout="constrained")
    activities = np.geomspace(0.02, 10, 80)
    for approximation, branch, label, style in LEVELS:
        swept = nnecvm.sweep(
            model="hard-core",
            mu={"X": np.log(activities)},
            approximation=approximation,
            branch=branch,
            no_proof=True,
        )
        axes.plot(activities, swept.to_dataframe()["occupancy"], style, label=label)

    occupancies = []
    for activity in SIMULATED:
        mu = {"X": np.log(activity)}
        run = nnecvm.simulate(model="hard-core", mu=mu, no_integration=True, sweeps=1000)
        occupancies.append(run.occupancy if run else np.nan)
    axes.plot(SIMULATED, occupancies, "ko", markersize=4, label="simulation, 12³ sites")
    axes.axvline(ORDERING_ACTIVITY, color="grey", linewidth=1)
    axes.annotate(f" orders at z = {ORDERING_ACTIVITY}", (ORDERING_ACTIVITY, 0.02), color="grey")
    axes.set(xscale="log", xlabel="activity z = exp(μ)", ylabel="occupancy", ylim=(0, 0.52))
    axes.legend(loc="center left", frameon=False)
    plt.rcParams |= {"svg.fonttype": "none", "svg.hashsalt": "nnecvm"}
    figure.savefig(sys.argv[1], metadata={"Date": None})


if __name__ == "__main__":
    main()

"""Measures each level's error against the simulation, for docs/accuracy.md. It takes about 20 minutes.

python examples/accuracy.py docs/accuracy.csv
"""

import csv
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

# In kT: Si-O-Si at 109° and 180°, Si-O-M at 55° and 125°, a contact, and a shared BO-NBO pair.
SETS = {
    "melt": (0, 0, -3, -3, 0.6, 0),
    "bare": (0, 0, -3, -3, 0, 0),
    "hard": (0, -1, -5, -4, 1.5, 0),
    "gurman": (0, 0, -4, -4, 0.4, -1),
    "sticky": (0.5, 0, -2, -3, -0.2, -0.3),
}
# x and K. The first seven are those of tests/data/polyhedron-minima.json.
REFERENCE = [(0.45, 0.15), (0.3, 0.6), (0.55, 0.4), (0.2, 1.5), (0.42, 1), (0.4, 0.01), (0.62, 0.3)]
FURTHER = [(0.1, 0.01), (0.1, 0.3), (0.2, 0.05), (0.25, 0.15), (0.33, 0.03), (0.35, 0.3)]
FURTHER += [(0.15, 2), (0.65, 0.5)]
THIN = [(0.5, 1e-4), (0.6, 1e-4), ("2/3", 1e-4)]
LEVELS = ["face", "tetrahedral", "cube", "polyhedron"]
QUANTITIES = ["g", "occupancy", "qn"]


def energy_file(name: str) -> str:
    *sites, contact, shared = SETS[name]
    classes = ["Si-O-Si_109", "Si-O-Si_180", "Si-O-M_55", "Si-O-M_125"]
    lines = [
        'unit = "kT"',
        "[site]",
        *(f"{name} = {energy}" for name, energy in zip(classes, sites)),
    ]
    return "\n".join([*lines, "[contact]", f"all = {contact}", "[shared]", f"BO-NBO = {shared}"])


def measured(name: str, x: object, k: float, budget: int) -> dict[str, Any]:
    """One row. The error in Qⁿ is the largest of the five in size."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "energies.toml")
        path.write_text(energy_file(name))
        flags = f"--x {x} --k {k} --size 10 --precision 0.01 --time-budget {budget} --json"
        command = ["nnecvm", "compare", "--energies", str(path), *flags.split()]
        output = subprocess.run(command, capture_output=True, check=False).stdout
    levels = json.loads(output)["points"][0]["levels"]
    truth = levels["simulation"]
    row = {"energies": name, "x": x, "k": k, "order": levels["polyhedron"]["order"]}
    row |= {"g": truth["g"], "g_standard_error": truth["standard_errors"]["g"]}
    for level in LEVELS:
        errors = levels[level].get("errors", dict.fromkeys(QUANTITIES))
        errors["qn"] = errors["qn"] and max(errors["qn"], key=abs)
        row |= {f"{level}_{key}_error": errors[key] for key in QUANTITIES}
    rounded = {key: round(value, 4) for key, value in row.items() if isinstance(value, float)}
    return row | rounded | {"reason": truth.get("reason")}


def summary(rows: list[dict[str, Any]]) -> None:
    for level in LEVELS:
        cells = []
        for key in QUANTITIES:
            errors = [row[f"{level}_{key}_error"] for row in rows]
            sizes = [abs(error) for error in errors if error is not None]
            cells.append(f"{statistics.median(sizes):.3f}, {max(sizes):.3f}")
        print(f"| `{level}` | {len(sizes)} |", " | ".join(cells), "|")


def main() -> None:
    states: list[tuple[str, object, float, int]] = []
    states += [(name, x, k, 60) for name in SETS for x, k in REFERENCE]
    states += [(name, x, k, 20) for name in SETS for x, k in FURTHER]
    states += [("melt", x, k, 60) for x, k in THIN]
    rows = []
    for state in states:
        started = time.monotonic()
        rows.append(measured(*state))
        print(f"{time.monotonic() - started:.0f} s:", *rows[-1].values(), file=sys.stderr)
    with open(sys.argv[1], "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    summary(rows[: -len(THIN)])


if __name__ == "__main__":
    main()

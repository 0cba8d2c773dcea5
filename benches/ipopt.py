"""Times IPOPT on the benchmark's problems, which arrive as JSON on standard input.

The variables are E, s, t and v of proofs/variables.md, in which every constraint is linear.
CasADi supplies exact first and second derivatives. Building the solver is not timed.
"""

import json
import statistics
import sys
import time
from typing import Any

import casadi

REPEATS = 3
# IPOPT keeps strictly inside its bounds, and the logarithms need that.
OPTIONS = {"print_level": 0, "sb": "yes", "tol": 1e-10, "bound_relax_factor": 0.0}
FIRST_T = 4 / 3


def entropy_term(p: Any) -> Any:
    return p * casadi.log(p)


def measure(model: dict[str, Any], problem: dict[str, Any]) -> dict[str, Any]:
    delta, sigma = casadi.DM(model["delta"]), casadi.DM(model["sigma"])
    pairs, sites = casadi.SX.sym("E", delta.numel()), casadi.SX.sym("s", sigma.numel())
    t, z = casadi.SX.sym("t"), casadi.SX.sym("z")
    v = z + 2 * t
    g = (
        6 * casadi.dot(delta, casadi.DM(problem["energies"]) * pairs + entropy_term(pairs))
        - 11 * casadi.dot(sigma, entropy_term(sites))
        + problem["k"] * v
        + 3 * entropy_term(z)
        - 9 * entropy_term(v - 2)
        + 7 * entropy_term(v - 1)
        - entropy_term(v)
    )
    m, el, upsilon = (casadi.sparsify(casadi.DM(model[name])) for name in ("m", "l", "upsilon"))
    constraints = casadi.vertcat(
        m @ pairs - el @ casadi.vertcat(t - 1, sites),
        upsilon @ sites - casadi.DM(problem["y"]),
    )
    solver = casadi.nlpsol(
        "solver",
        "ipopt",
        {"x": casadi.vertcat(pairs, sites, t, z), "f": g, "g": constraints},
        {"ipopt": OPTIONS, "print_time": False, "show_eval_warnings": False},
    )
    uniform = [FIRST_T / sum(model["delta"])] * delta.numel()
    uniform += [1 / sum(model["sigma"])] * sigma.numel() + [FIRST_T, 1.0]
    free = delta.numel() + sigma.numel()
    lower, upper = [0.0] * free + [1.0, 0.0], [casadi.inf] * free + [2.0, casadi.inf]
    seconds = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        result = solver(x0=uniform, lbx=lower, ubx=upper, lbg=0, ubg=0)
        seconds.append(time.perf_counter() - started)
    return {"g": float(result["f"]), "seconds": statistics.median(seconds)}


def main() -> None:
    request = json.load(sys.stdin)
    json.dump([measure(request["model"], problem) for problem in request["problems"]], sys.stdout)


if __name__ == "__main__":
    main()

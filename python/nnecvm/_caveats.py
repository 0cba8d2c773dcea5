"""The warnings that a result's caveats give."""

from collections.abc import Iterable, Mapping
from typing import Any

# Nearly every result has these, so they stay in `caveats` and do not warn.
USUAL = ("negative-entropy", "anisotropic-saddle", "uncalibrated")
# The command's own advice on these says more than the words below.
ADVISED = (
    "close-packed",
    "extrapolated",
    "other-level",
    "branch-ended",
    "unphysical",
    "reference-branch-ended",
)
MEANINGS = {
    "close-packed": "the state is close-packed, or nearly so, and a false entropy lowers its g",
    "close-packed-reference": "a pure oxide is close-packed, so activities carry a false entropy",
    "henrys-law": "dilute silica has the wrong activity at this level",
    "false-gap": "the state lies in a miscibility gap that only the approximation has",
    "excess-q3": "the cube level gives too much Q³ here, and too low a g",
    "branch-ended": "the branch ends at some composition, and another stands in for it",
    "reference-branch-ended": "the branch ends before a pure oxide, so activities are withheld",
    "crystallizes": "the lattice model crystallizes here, so g is too high",
    "unphysical": "the state has more entropy than its cubes allow",
    "unphysical-reference": "a pure oxide has only a false state, so activities are withheld",
    "rings-and-cages": "the lattice model forms rings and cages here, so g is too high",
    "nearly-pure-silica": "the lattice model has crystals here, so g is too high",
    "gas-reference": "a pure oxide is a gas, and its activity refers to that gas",
    "extrapolated": "the conditions lie outside the range to which the energies were fitted",
    "other-level": "the energies were fitted at another level, and describe no real melt here",
    "negative-expansion": "the melt shrinks when it is heated",
    "activity-above-one": "a pure oxide would separate from this state",
}


def warnings_of(data: Mapping[str, Any], advice: Iterable[str]) -> list[str]:
    """Each thing to say, once."""
    texts = list(dict.fromkeys(advice))
    said = ADVISED if texts and "points" not in data else ()
    records = [data, *data.get("points", [])]
    codes = {code for record in records for code in record.get("caveats", [])}
    return texts + [f"{MEANINGS[code]} ({code})" for code in sorted(codes - {*USUAL, *said})]

"""Checks certificates with a second checker that shares no code with `nnecvm verify`.

Exit status: 0 proved, 1 not proved, 2 malformed or a tool is missing.
"""

import argparse
import importlib.util
import sys
from pathlib import Path

from .errors import MALFORMED, MissingTool, NotProved


def rechecked(path: Path, in_coq: bool) -> str:
    """What is proved."""
    if importlib.util.find_spec("flint") is None:
        raise MissingTool("python-flint is missing; get it with `pip install python-flint`")
    from . import check

    text = path.read_text(encoding="utf-8")
    if in_coq:
        from . import theorem, translate

        return theorem.prove(translate.data(text))
    claim = check.check(text)
    return f"{path}: {claim['lower']} <= least g <= {claim['upper']}"


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m nnecvm.recheck", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="a certificate")
    parser.add_argument(
        "--coq", action="store_true", help="have Coq prove it, and print the theorem"
    )
    arguments, status = parser.parse_args(words), 0
    for path in arguments.files:
        try:
            print(rechecked(path, arguments.coq))
        except MissingTool as cause:
            print(f"error: {cause}", file=sys.stderr)
            return 2
        except NotProved as cause:
            print(f"{path}: not proved: {cause}", file=sys.stderr)
            status = max(status, 1)
        except MALFORMED as cause:
            print(f"{path}: malformed: {cause}", file=sys.stderr)
            status = 2
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

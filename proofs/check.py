"""The second checker, from a clone: `python proofs/check.py CERTIFICATE.json [--coq]`.

It needs no build. An installed package runs the same code as `python -m nnecvm.recheck`.
"""

import runpy
import sys
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.append(str(Path(__file__).resolve().parents[1] / "python/nnecvm"))
runpy.run_module("recheck", run_name="__main__")

"""Runs Coq: it compiles the proofs once, and then proves one certificate's theorem."""

import fcntl
import hashlib
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

from .errors import MissingTool, NotProved

SOURCES = Path(__file__).parent / "coq"
WARNINGS = "-ambiguous-paths,-notation-overridden"
LIBRARIES = "From Coquelicot Require Coquelicot. From Interval Require Primitive_ops."
HOW_TO_GET_COQ = (
    "On Debian or Ubuntu: apt-get install coq libcoq-coquelicot libcoq-interval make. "
    "Elsewhere, get Coq with its libraries Coquelicot and Interval, such as from opam. "
    "Coq 8.16.1 and 8.20.1 are tested."
)
CLASSICAL_AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "FunctionalExtensionality.functional_extensionality_dep",
}
# The standard library's modules that declare and specify the kernel's integers and floats.
# Rocq 9 has the integers' axioms in Uint63Axioms.
PRIMITIVE_MODULES = {"PrimInt63", "Uint63", "Uint63Axioms", "PrimFloat", "FloatAxioms"}
REFUSALS = {
    "Problem_is_out_of_scope": "the theorems do not cover this problem",
    "Labels_do_not_fit": "the rows and the classes do not fit the model",
    "Witness_is_not_feasible": "the witness is not feasible",
    "Witness_is_above_upper": "the witness is above the upper claim",
    "Box_is_not_empty": "its box is not shown to be empty",
    "Leaf_has_no_bound": "its leaf gives no bound",
    "Leaf_is_below_lower": "its leaf is below the lower claim",
    "Box_is_outside": "its box may hold a minimizer, and is outside the enclosure of",
}


def run(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    # Coq inherits this, and needs it for long lists.
    _, most = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (most, most))
    try:
        return subprocess.run(
            command,
            cwd=folder,
            env=os.environ | {"MAKEFLAGS": ""},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
    except FileNotFoundError:
        raise MissingTool(f"`{command[0]}` is missing. {HOW_TO_GET_COQ}") from None


def coq(library: Path, folder: Path, name: str, text: str) -> subprocess.CompletedProcess[str]:
    (folder / f"{name}.v").write_text(text, encoding="utf-8")
    return run(
        ["coqc", "-q", "-noglob", "-w", WARNINGS, "-R", str(library), "Nnecvm", f"{name}.v"], folder
    )


def compile_into(folder: Path, sources: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as empty:
        if coq(Path(empty), Path(empty), "Libraries", LIBRARIES).returncode:
            raise MissingTool(f"Coq lacks Coquelicot or Interval. {HOW_TO_GET_COQ}")
    print(f"Compiling the proofs into {folder}. That takes a minute, once.", file=sys.stderr)
    for source in sources:
        shutil.copyfile(source, folder / source.name)
    options = ["-R", ".", "Nnecvm", "-arg", "-w", "-arg", WARNINGS, "-o", "Makefile"]
    steps = (
        ["coq_makefile", *options, *(source.name for source in sources)],
        ["make", f"-j{os.cpu_count()}"],
    )
    for step in steps:
        if (result := run(step, folder)).returncode:
            raise MissingTool(
                f"this Coq does not compile the proofs. {HOW_TO_GET_COQ}\n{result.stderr}"
            )


def library() -> Path:
    """The compiled proofs. Their folder in the user's cache is named after them and after Coq."""
    sources = sorted(SOURCES.glob("*.v"))
    version = run(["coqc", "-print-version"], SOURCES).stdout
    digest = hashlib.sha256(b"".join([version.encode(), *map(Path.read_bytes, sources)]))
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").resolve()
    folder = cache / "nnecvm" / f"coq-{digest.hexdigest()[:16]}"
    if (folder / "complete").exists():
        return folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (folder / "complete").exists():
                compile_into(folder, sources)
                (folder / "complete").touch()
    except OSError as cause:
        raise MissingTool(f"{cause}. Set XDG_CACHE_HOME to a folder that can be written.") from None
    return folder


def axioms(report: str) -> set[str]:
    """Of `Print Assumptions`, where each name starts a line. What is admitted counts as an axiom."""
    return set(re.findall(r"^\S+", report, re.MULTILINE)) - {"Axioms:", "Closed"}


def account_of(assumed: set[str]) -> str:
    """It refuses any axiom but those of the reals, of classical logic and of primitive numbers."""
    modules = {name: name.rpartition(".")[0] for name in assumed - CLASSICAL_AXIOMS}
    others = sorted(name for name, module in modules.items() if module not in PRIMITIVE_MODULES)
    if others:
        raise NotProved(f"the theorem rests on axioms that are not allowed: {', '.join(others)}")
    classical, primitive = sorted(assumed & CLASSICAL_AXIOMS), sorted(set(modules.values()))
    text = f"Axioms: {', '.join(classical)}; and those of Coq's own {', '.join(primitive)}."
    return textwrap.fill(text, 110)


def refusal(verdict: str) -> str | None:
    """The fault that the checker found, if it ran and found one."""
    found = re.match(r'\s*= (?:At_node (\d+) \(?)?(\w+)(?: (".*"))?', verdict)
    if found is None or found[2] not in REFUSALS:
        return None
    node, fault, enclosure = found.groups()
    cause = f"{REFUSALS[fault]} {enclosure}" if enclosure else REFUSALS[fault]
    return f"node {node} of the tree: {cause}" if node else cause


def prove(data: str) -> str:
    """The problem, the theorem and its axioms as Coq prints them, from the text of Data.v."""
    compiled = library()
    statement = (SOURCES / "theorem/Certificate.v").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if (result := coq(compiled, folder, "Data", data)).returncode == 0:
            result = coq(compiled, folder, "Certificate", statement)
        reports = {path.stem: path.read_text(encoding="utf-8") for path in folder.glob("*.out")}
    if "inconsistent assumptions" in " ".join(result.stderr.split()):
        raise MissingTool(f"Coq's libraries have changed. Delete {compiled}, and run this again.")
    if result.returncode:
        cause = refusal(reports.get("verdict", "")) or result.stderr
        raise NotProved(f"Coq refuses: {cause}")
    of_checker = (compiled / "checker_axioms.out").read_text(encoding="utf-8")
    assumed = axioms(reports["data_axioms"]) | axioms(of_checker)
    return f"{result.stdout}{account_of(assumed)}\nProved by Coq, on these axioms alone."

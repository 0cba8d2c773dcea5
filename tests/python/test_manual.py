"""The manual's commands print what it shows, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nnecvm
import pytest

PROJECT = Path(__file__).parents[2]
PAGES = [PROJECT / "README.md", *PROJECT.glob("docs/**/*.md"), *PROJECT.glob("proofs/*.md")]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
WITH_EXAMPLES = [page for page in PAGES if BLOCK.search(page.read_text())]
# These build or install the project. `make proofs` runs `make theorem`.
SET_UP = ("make ", "pip install ")
SLOW = ("liquidus.md", "debug.md")
NUMBER = re.compile(r"(-?\d+\.?\d*(?:e-?\d+)?)")


def is_shown_as(printed, shown):
    """Equal but for spaces and a number's last digits. `…` stands for the rest of a line."""
    ours, theirs = (NUMBER.split(" ".join(text.split())) for text in (printed, shown.rstrip("…")))
    if shown.endswith("…"):
        ours = ours[: len(theirs)]
        ours[-1] = ours[-1][: len(theirs[-1])]
    numbers = [[float(text) for text in parts[1::2]] for parts in (ours, theirs)]
    return ours[::2] == theirs[::2] and numbers[0] == pytest.approx(numbers[1], 1e-4, 1e-9)


def run_step(command, shown=()):
    run = subprocess.run(f"exec 2>&1\n{command}", shell=True, capture_output=True, check=False)
    assert run.returncode == command.endswith("# exits 1"), run.stdout
    printed = iter(run.stdout.decode().splitlines())
    for line in filter(lambda line: line.strip("… "), shown):
        assert any(is_shown_as(output, line) for output in printed), (command, line)


def run_console(block, _):
    for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, *shown = step.splitlines()
        run_step(command, shown)


def run_shell(block, _):
    for command in block.splitlines():
        if not command.startswith(SET_UP):
            run_step(command)


def run_python(block, names):
    """A script runs on its own. Other blocks share their page's names, and their tests are called."""
    if "__main__" in block:
        Path("script.py").write_text(block)
        run_step("python script.py")
        return
    exec(block, names)  # noqa: S102
    for test in re.findall(r"^def (test_\w+)", block, re.MULTILINE):
        names[test]()


def save_glue(block, _):
    Path("glue.c").write_text(block)


def run_energy_file(block, _):
    whole = block if "unit =" in block else f'unit = "kJ/mol"\ncell_volume = "6A3"\n{block}'
    symmetry = "none" if "diagonal." in block else "cubic"
    nnecvm.solve(energies=nnecvm.Energies(whole), x=0.1, temperature=1500, symmetry=symmetry)


# The README's Rust is a doctest, and `make proofs` checks the text of a theorem.
RUNNERS = {
    "console": run_console,
    "sh": run_shell,
    "python": run_python,
    "c": save_glue,
    "toml": run_energy_file,
    "rust": lambda *_: None,
    "text": lambda *_: None,
}


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_every_example_of_a_page_runs_as_shown(page, monkeypatch):
    if page.name in SLOW and "NNECVM_SURVEY" not in os.environ:
        pytest.skip("slow; `make survey` runs it")
    for folder in ("examples", "data", "suite"):
        shutil.copytree(PROJECT / folder, folder)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {}
    for language, block in BLOCK.findall(page.read_text()):
        assert language != "rust" or page.name == "README.md"
        RUNNERS[language](block, names)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    plain = (re.sub(r"\]\(.*?\)|[^\w -]", "", heading.lower()) for heading in headings)
    return [heading.replace(" ", "-") for heading in plain]


def test_every_link_has_its_target():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, path, anchor))
    assert broken == []

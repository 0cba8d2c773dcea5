"""The manual's commands print what it shows, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
PAGES = [PROJECT / "README.md", *PROJECT.glob("docs/**/*.md"), *PROJECT.glob("proofs/*.md")]
RUNNABLE = [*sorted(PROJECT.glob("docs/tutorials/*.md")), PROJECT / "docs/melts.md", PAGES[0]]
NUMBER = re.compile(r"(-?\d+\.?\d*(?:e-?\d+)?)")


def is_shown_as(printed, shown):
    """Equal but for spaces and a number's last digits. `…` stands for the rest of a line."""
    ours, theirs = (NUMBER.split(" ".join(text.split())) for text in (printed, shown.rstrip("…")))
    if shown.endswith("…"):
        ours = ours[: len(theirs)]
        ours[-1] = ours[-1][: len(theirs[-1])]
    numbers = [[float(text) for text in parts[1::2]] for parts in (ours, theirs)]
    return ours[::2] == theirs[::2] and numbers[0] == pytest.approx(numbers[1], 1e-4, 1e-9)


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_a_page_shows_its_real_output(page, monkeypatch):
    for folder in ("examples", "data"):
        shutil.copytree(PROJECT / folder, folder)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    blocks = re.findall(
        r"^```(console|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL
    )
    assert blocks
    for language, block in blocks:
        if language == "python":
            exec(block, {})  # noqa: S102
            continue
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, *shown = step.splitlines()
            run = subprocess.run(
                f"exec 2>&1\n{command}", shell=True, capture_output=True, check=False
            )
            printed = iter(run.stdout.decode().splitlines())
            assert run.returncode == command.endswith("# exits 1"), run.stdout
            for line in filter(lambda line: line.strip("… "), shown):
                assert any(is_shown_as(output, line) for output in printed), (command, line)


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

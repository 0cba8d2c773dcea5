"""The layout of `src`: each folder imports only from those below it, with no circle of files."""

import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).parents[2] / "src"
FOLDERS = "base model problem simulate level proof thermo table fit validate report command cli"
RANK = {name: rank for rank, name in enumerate([*FOLDERS.split(), "main"])}
MOST_FILES = 20


def module_of(path):
    parts = path.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


def code_of(path):
    """Without comments and unit tests."""
    code = path.read_text().split("#[cfg(test)]\nmod tests {")[0]
    return re.sub(r"//.*", "", code)


CODE = {module_of(path): code_of(path) for path in SOURCE.rglob("*.rs")}
TESTS_ONLY = {
    (*module, name)
    for module, code in CODE.items()
    for name in re.findall(r"#\[cfg\(test\)\]\n(?:pub\S* )?mod (\w+);", code)
}


def expanded(tree):
    """The paths of a `use` tree."""
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        items = [group[1] + item.strip() for item in group[2].split(",") if item.strip()]
        tree = tree[: group.start()] + ",".join(items) + tree[group.end() :]
    return [path.split(" as ")[0].strip().removesuffix("::self") for path in tree.split(",")]


def uses(module, visibility):
    trees = re.findall(rf"^\s*{visibility}use ([^;]+);", CODE[module], re.MULTILINE)
    return [path.split("::") for tree in trees for path in expanded(tree)]


def home(module, path):
    """The file that defines what a path names, through any re-exports."""
    first, *rest = path
    if first in ("crate", "super") or (*module, first) in CODE:
        inner = {"crate": (), "super": module[:-1]}.get(first, (*module, first))
        return home(inner, rest) if rest else inner
    for used in uses(module, r"(?:pub\S* )?"):
        if used[-1] == first and used != [first]:
            is_ours = used[0] in ("crate", "super") or (*module, used[0]) in CODE
            return home(module, used + rest) if is_ours else None
    return module


def imports(module):
    inline = re.findall(r"(?<![\w:$])((?:crate|super)(?:::\w+)+)(?![\w:]*\{)", CODE[module])
    children = [name[-1] for name in CODE if name[:-1] == module and name]
    body = re.sub(r"^(pub\S* use|(pub\S* )?mod) [^;]+;", "", CODE[module], flags=re.MULTILINE)
    for child in children:
        inline += re.findall(rf"(?<![\w:])({child}::\w+)", body)
    names = set(re.findall(r"\w+", body))
    exported = [path for path in uses(module, r"pub\S* ") if path[-1] in names]
    paths = uses(module, "") + exported + [path.split("::") for path in inline]
    return {home(module, path) for path in paths} - {module, None, ()}


IMPORTS = {module: imports(module) for module in CODE if module and module not in TESTS_ONLY}


def test_the_listing_is_the_architecture():
    entries = {path.name for path in SOURCE.iterdir()}
    assert entries == {*FOLDERS.split(), "lib.rs", "main.rs"}
    assert max(Counter(path.parent for path in SOURCE.rglob("*.rs")).values()) <= MOST_FILES


def test_there_is_no_circle_of_files():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= set(IMPORTS)


def test_each_folder_imports_only_from_below():
    assert [(a, b) for a, used in IMPORTS.items() for b in used if RANK[b[0]] > RANK[a[0]]] == []


def test_the_checker_the_exact_identities_and_the_simulation_import_no_solver():
    for start in [("proof", "check"), ("proof", "exact"), ("simulate",)]:
        used = {b for a in IMPORTS if a[: len(start)] == start for b in IMPORTS[a]}
        assert used and all(b[: len(start)] == start or RANK[b[0]] <= RANK["problem"] for b in used)


def test_below_the_commands_clap_only_lists_the_choices():
    uses = {
        use
        for a, code in CODE.items()
        if a and RANK[a[0]] < RANK["command"]
        for use in re.findall(r"clap\S*", code)
    }
    assert uses == {"clap::ValueEnum))]"}

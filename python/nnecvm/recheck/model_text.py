"""The model in a certificate: "The model's text" of docs/certificate-format.md.

`certify` writes plain TOML 1.0. A stored certificate may hold the model file as its author typed
it, so `respelled` first brings that into the plain form.
"""

import re
import tomllib
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations, product
from typing import Any

from .grammar import LARGEST_EXPONENT, LONGEST_NUMBER, boolean, expect

LARGEST_TEXT = 2 << 20
MOST_LIGANDS = 12
MOST_SITE_CLASSES = 32
PLAIN_CHARACTERS = str.maketrans("\r\u2212\u2013\u00a0\u2009\u202f", "\n--   ", "\ufeff\u200b")
STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*\''''
TOKEN = re.compile(rf"{STRING}|#[^\n]*|.", re.DOTALL)
# Outside an array, a comma before a digit is a decimal mark.
BARE_IN_ARRAY = re.compile(r"""[^\s,\[\]{}#"'=][^,\[\]{}#\n"'=]*""")
BARE_VALUE = re.compile(r"""(?!\s)(?:[^,\[\]{}#\n"'=]|,(?=[0-9]))+""")
# The last four are Fortran's exponents without a letter, as in 1.00-01.
DECIMALS = [
    r"([0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:[eEdD]|\*\^)([+-]?[0-9]+))?",
    r"([0-9]?\.[0-9]{5,})([+-][0-9])",
    r"([0-9]?\.[0-9]{2,})([+-][0-9]{2})",
    r"([0-9]+\.[0-9]*)([+-][0-9]{3})",
    r"(\.[0-9]+)([+-][0-9]{3})",
]


@dataclass
class Ligand:
    name: str
    coordination: int
    position: tuple[Fraction, ...]
    shared: bool


@dataclass
class Model:
    central: str
    ligands: list[Ligand]
    sites: dict[str, str]
    """The state of each site class."""
    kinds: dict[str, str]
    """The kind of each that has one."""
    exclusions: list[tuple[int, int, Fraction]]
    """Two species, counted from the central one, and a squared distance. Both orders are listed."""
    forbidden_pairs: list[list[str]]
    forbidden_classes: list[list[str]]


def decimal(text: str) -> Fraction:
    text = text.strip().replace("\u2212", "-").replace("\u2013", "-")
    for pattern in DECIMALS:
        if found := re.fullmatch(f"([+-]?){pattern}", text):
            sign, digits, exponent = found.groups(default="0")
            expect(abs(int(exponent)) <= LARGEST_EXPONENT, "an exponent is too large")
            return Fraction(f"{sign}{digits}e{exponent}")
    raise ValueError(f"{text!r:.60} is no number")


def number(value: Any) -> Fraction:
    expect(len(text(value)) <= LONGEST_NUMBER, "a number is too long")
    above, slash, below = value.partition("/")
    denominator = decimal(below) if slash else Fraction(1)
    expect(denominator, "a fraction divides by zero")
    return decimal(above) / denominator


def quoted(bare: str) -> str:
    """A bare number as a string, so that it keeps its digits."""
    try:
        value = tomllib.loads(f"value = {bare}")["value"]
    except tomllib.TOMLDecodeError:
        expect(not re.fullmatch("[+-]?[1-9][0-9]{0,2},[0-9]{3}", bare), "a comma is ambiguous")
        bare = bare.replace(",", ".", 1)
        number(bare)
        return f"'{bare}'"
    return bare if isinstance(value, bool) else f"'{bare.replace('_', '')}'"


def without_new_escapes(string: str) -> str:
    """TOML 1.1 adds \\e and \\xHH."""

    def spelled(escape: re.Match[str]) -> str:
        return {r"\e": r"\u001b", r"\x": r"\u00"}.get(escape[0], escape[0])

    return re.sub(r"\\.", spelled, string, flags=re.DOTALL) if string[0] == '"' else string


def respelled(source: str) -> str:
    """The same model in TOML 1.0, with every number in quotes."""
    source = source.rstrip("\x1a").replace("\r\n", "\n").translate(PLAIN_CHARACTERS)
    tokens: list[str] = []
    brackets: list[str] = []
    last_mark, start, wants_value = -1, 0, False
    while found := TOKEN.match(source, start):
        inside = brackets[-1] if brackets else ""
        token = found[0]
        bare = (BARE_IN_ARRAY if inside == "[" else BARE_VALUE).match(source, start)
        if wants_value and bare:
            start, token = bare.end(), quoted(bare[0].rstrip())
        else:
            start, token = found.end(), without_new_escapes(token)
        # TOML 1.1 lets an inline table have several lines, and a comma at its end.
        if token[0] in " \t\n#":
            tokens.append(" " if inside == "{" and token[0] in "\n#" else token)
            wants_value &= token != "\n" or inside == "["
            continue
        if token == "}" and tokens[last_mark:][:1] == [","]:
            tokens[last_mark] = " "
        expect(token != "," or tokens[last_mark:][:1] != ["{"], "an inline table starts with `,`")
        if token in ("[", "{") and wants_value:
            brackets.append(token)
        elif token in ("]", "}") and brackets:
            brackets.pop()
        in_array = brackets[-1:] == ["["]
        wants_value = token == "=" or (token in ("[", ",") and in_array)
        last_mark = len(tokens)
        tokens.append(token)
    return "".join(tokens) + "\n"


def text(value: Any) -> str:
    expect(isinstance(value, str), f"{value!r:.60} is neither a number nor a string")
    return str(value)


def items(value: Any, length: int | None = None) -> list[Any]:
    expect(isinstance(value, list), f"{value!r:.60} is no array")
    expect(length in (None, len(value)), f"an array must have {length} items")
    return list(value)


def table(value: Any, required: str, optional: str = "") -> dict[str, Any]:
    """With its keys in lower case."""
    expect(isinstance(value, dict) and all(map(str.isascii, value)), "a table is malformed")
    entries = {key.lower(): item for key, item in value.items()}
    expect(len(entries) == len(value), "a key is repeated")
    keys = set(entries) - set(optional.split())
    expect(keys == set(required.split()), f"wanted the keys {required}, not {sorted(value)}")
    return entries


def identifier(value: Any) -> str:
    expect(re.fullmatch("[A-Za-z][A-Za-z0-9]{0,15}", text(value)), f"{value!r:.60} is no name")
    return str(value)


def multiple(value: Any, parts: int, least: int, most: int) -> Fraction:
    """A multiple of 1/parts, between two ends."""
    size = number(value)
    expect((size * parts).denominator == 1 and least <= size <= most, f"{size} is out of range")
    return size


def ligand(value: Any) -> Ligand:
    entry = table(value, "name coordination position", "shared")
    shared = entry.get("shared", False)
    boolean(shared)
    coordination = int(multiple(entry["coordination"], 1, 1, 48))
    position = tuple(multiple(part, 12, -4, 4) for part in items(entry["position"], 3))
    return Ligand(identifier(entry["name"]), coordination, position, shared)


def exclusions(value: Any, names: list[str]) -> list[tuple[int, int, Fraction]]:
    entry = table(value, "squared_distances", "among between")
    expect(("among" in entry) != ("between" in entry), "an exclusion needs `among` or `between`")
    listed = items(entry["among"]) if "among" in entry else items(entry["between"], 2)
    species = [1 + names.index(name) for name in listed]
    pairs = product(species, repeat=2) if "among" in entry else permutations(species)
    distances = [multiple(item, 144, 0, 300) for item in items(entry["squared_distances"])]
    return [(a, b, distance) for (a, b), distance in product(pairs, distances)]


def site(name: str, value: Any) -> dict[str, str]:
    is_name = re.fullmatch("[^\x00-\x1f\x7f-\x9f]{1,60}…?", name) and name != "vacancy"
    expect(is_name, f"{name!r:.60} cannot name a site class")
    entry = table(value, "state", "kind")
    if "kind" in entry:
        identifier(entry["kind"])
    text(entry["state"])
    return entry


def pairs_of(value: Any) -> list[list[str]]:
    return [[text(end) for end in items(ends, 2)] for ends in items(value)]


def read(source: str) -> Model:
    expect(len(source.encode()) <= LARGEST_TEXT, "the model is too large")
    rules = "format ligand exclusion forbidden_pairs forbidden_classes"
    file = table(tomllib.loads(respelled(source)), "name central sites", rules)
    text(file["name"])
    expect(number(file.get("format", "1")) == 1, "the model's format is not 1")
    central = identifier(file["central"])
    ligands = [ligand(entry) for entry in items(file.get("ligand", []))]
    names = [entry.name for entry in ligands]
    distinct = {name.lower() for name in [central, *names]}
    expect(len(distinct) == 1 + len(names) <= 1 + MOST_LIGANDS, "the species are malformed")
    sites = file["sites"]
    expect(isinstance(sites, dict) and 0 < len(sites) <= MOST_SITE_CLASSES, "`sites` is malformed")
    sites = {name: site(name, entry) for name, entry in sites.items()}
    return Model(
        central,
        ligands,
        {name: entry["state"] for name, entry in sites.items()},
        {name: entry["kind"] for name, entry in sites.items() if "kind" in entry},
        [rule for entry in items(file.get("exclusion", [])) for rule in exclusions(entry, names)],
        pairs_of(file.get("forbidden_pairs", [])),
        pairs_of(file.get("forbidden_classes", [])),
    )

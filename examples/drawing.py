"""Draws an oxygen with its ligands, and an SiO4 in its cube, from the silicate model's own file.

python examples/drawing.py docs/model.svg
"""

import itertools
import subprocess
import sys
import tomllib
from pathlib import Path

Point = tuple[float, ...]
# The fill and the radius.
STYLES = {"O": ("#d6452b", 14), "Si": ("#2b63d6", 13), "M": ("#2f8f4e", 13), "": ("#fff", 4)}
ORIGIN: Point = (0, 0, 0)


def images(position: list[float]) -> list[Point]:
    """Under the 48 isometries of the cube."""
    signs = list(itertools.product((1, -1), repeat=3))
    orders = itertools.permutations(position)
    return sorted({tuple(s * p for s, p in zip(sign, order)) for order in orders for sign in signs})


def squared_distance(a: Point, b: Point) -> float:
    return sum((p - q) ** 2 for p, q in zip(a, b))


class Panel:
    """An oblique view, with its origin at `left`."""

    def __init__(self, left: int, scale: int, caption: list[str]) -> None:
        self.left, self.scale = left, scale
        self.parts = [
            f'<text x="{left}" y="{325 + 19 * row}">{line}</text>'
            for row, line in enumerate(caption)
        ]

    def place(self, point: Point) -> tuple[str, str]:
        x, y, z = (self.scale * coordinate for coordinate in point)
        return f"{self.left + x + 0.42 * y:.0f}", f"{155 - z - 0.26 * y:.0f}"

    def line(self, a: Point, b: Point, style: str) -> None:
        (x1, y1), (x2, y2) = self.place(a), self.place(b)
        self.parts.append(f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" {style}/>')

    def join(self, points: list[Point], squared_length: float, style: str) -> None:
        for a, b in itertools.combinations(points, 2):
            if squared_distance(a, b) == squared_length:
                self.line(a, b, style)

    def atom(self, point: Point, name: str, outline: str = "#888") -> None:
        (x, y), (fill, radius) = self.place(point), STYLES[name]
        circle = f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}" stroke="{outline}"/>'
        self.parts.append(f'{circle}<text x="{x}" y="{y}" dy="5" fill="#fff">{name}</text>')


EDGE, BOND = 'stroke="#bbb"', 'stroke="#333" stroke-width="3"'
DIAGONAL = 'stroke="#d6452b" stroke-dasharray="4 4"'


def oxygen(places: dict[str, list[Point]], central: str) -> Panel:
    counts = " and ".join(f"{len(points)} for {name}" for name, points in places.items())
    panel = Panel(190, 120, ["An oxygen has two ligands. Its places are", f"{counts}."])
    panel.join(places["Si"], 1, EDGE)
    for point in places["M"]:
        panel.line(ORIGIN, point, EDGE)
    bonded = {"Si": places["Si"][-1], "M": places["M"][0]}
    for name, points in places.items():
        panel.line(ORIGIN, bonded[name], BOND)
        for point in points:
            panel.atom(point, name if point == bonded[name] else "", STYLES[name][0])
    panel.atom(ORIGIN, central)
    return panel


def tetrahedron(silicon: list[Point], central: str) -> Panel:
    caption = ["Neighbouring sites are never both filled, so the oxygens"]
    panel = Panel(570, 180, [*caption, "of a Si are joined by face diagonals (dashed)."])
    # Seen from the Si, the sites lie where its places lie as seen from a site.
    filled = [place for place in silicon if squared_distance(place, silicon[-1]) in (0, 2)]
    panel.join(silicon, 1, EDGE)
    panel.join(filled, 2, DIAGONAL)
    for point in filled:
        panel.line(ORIGIN, point, BOND)
    for point in silicon:
        panel.atom(point, central if point in filled else "")
    panel.atom(ORIGIN, "Si")
    return panel


def main() -> None:
    model = tomllib.loads(subprocess.check_output(["nnecvm", "model", "--definition"], text=True))
    places = {ligand["name"]: images(ligand["position"]) for ligand in model["ligand"]}
    panels = [oxygen(places, model["central"]), tetrahedron(places["Si"], model["central"])]
    head = [
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 790 360" width="790"',
        'font-family="sans-serif" font-size="14" text-anchor="middle">',
        '<rect width="790" height="360" fill="#fff"/>',
    ]
    parts = [part for panel in panels for part in panel.parts]
    Path(sys.argv[1]).write_text("\n".join([*head, *parts, "</svg>\n"]), encoding="utf-8")


if __name__ == "__main__":
    main()

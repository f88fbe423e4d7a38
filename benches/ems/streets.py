"""Writes a made-up street map as gzipped OpenStreetMap XML: a grid with faster roads across it.

    python3 benches/ems/streets.py OUT.osm.gz --side 1000

Its junctions are a little out of line, some streets are one-way and some are missing. With
`--river`, only the primary roads cross its middle.
"""

import argparse
import gzip
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

CENTRE = (45.0, 10.0)
KM_A_DEGREE = 111.195
# Every so-manyth line of the grid is of this class.
CLASSES = ((100, "trunk"), (12, "primary"), (4, "tertiary"), (1, "residential"))
# The junctions of one way, and the chances that a residential one is missing or one-way.
STRETCH = 4
MISSING = 0.08
ONE_WAY = 0.25


@dataclass(frozen=True)
class Streets:
    side: int
    metres: float = 100.0
    has_river: bool = False
    seed: int = 0

    def position(self, row: float, column: float) -> tuple[float, float]:
        north, east = ((it - (self.side - 1) / 2) * self.metres / 1000 for it in (row, column))
        narrowing = math.cos(math.radians(CENTRE[0]))
        return CENTRE[0] + north / KM_A_DEGREE, CENTRE[1] + east / KM_A_DEGREE / narrowing

    def write(self, path: Path) -> None:
        draws = random.Random(self.seed)
        with path.open("wb") as file, gzip.GzipFile("", "wb", 4, file, mtime=0) as out:
            out.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n')
            for part in (self.nodes, self.ways):
                for line in range(self.side):
                    out.write("".join(part(line, draws)).encode())
            out.write(b"</osm>\n")

    def nodes(self, row: int, draws: random.Random) -> Iterator[str]:
        for column in range(self.side):
            lat, lon = self.position(*(it + (draws.random() - 0.5) / 3 for it in (row, column)))
            yield f'<node id="{1 + row * self.side + column}" lat="{lat:.6f}" lon="{lon:.6f}"/>\n'

    def ways(self, line: int, draws: random.Random) -> Iterator[str]:
        kind = next(name for every, name in CLASSES if line % every == every // 2)
        for axis, (across, along) in enumerate(((self.side, 1), (1, self.side))):
            for first in range(0, self.side - 1, STRETCH):
                steps = range(first, min(first + STRETCH + 1, self.side))
                tags, draw = {"highway": kind}, draws.random() if kind == "residential" else 1.0
                crosses = self.has_river and axis == 1 and self.side * 2 // 5 in steps[:-1]
                if draw < MISSING or (crosses and kind not in ("trunk", "primary")):
                    continue
                if draw < MISSING + ONE_WAY:
                    tags["oneway"] = "yes" if line % 2 else "-1"
                nodes = [1 + line * across + step * along for step in steps]
                points = "".join(f'<nd ref="{node}"/>' for node in nodes)
                keys = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
                yield f'<way id="{2 * nodes[0] + axis}">{points}{keys}</way>\n'


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--side", type=int, required=True, help="the junctions along one side")
    parser.add_argument("--metres", type=float, default=Streets.metres, help="between two")
    parser.add_argument("--river", action="store_true")
    arguments = parser.parse_args()
    Streets(arguments.side, arguments.metres, arguments.river).write(arguments.out)

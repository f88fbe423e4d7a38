"""Draws gap against time, one panel a scenario, as SVG. Both axes are logarithmic."""

import math
from collections.abc import Iterator
from html import escape

from results import Results, series
from trials import LARGE_GAP, PERRON

# Name, colour and dashes. The colours stay apart for colour-blind readers.
LINES = {
    ("highs", "written"): ("HiGHS", "#0072b2", "none"),
    ("highs", "merged"): ("HiGHS, zones merged", "#0072b2", "5 3"),
    ("scip", "written"): ("SCIP", "#009e73", "none"),
    ("scip", "merged"): ("SCIP, zones merged", "#009e73", "5 3"),
    ("cpsat", "written"): ("CP-SAT", "#cc79a7", "none"),
    ("cpsat", "merged"): ("CP-SAT, zones merged", "#cc79a7", "5 3"),
    (PERRON, "scenario"): ("Perron", "#d55e00", "none"),
}
COLUMNS = 4
CELL_WIDTH, CELL_HEIGHT = 240, 215
LEFT, TOP, WIDTH, HEIGHT = 52, 30, 168, 150
SECONDS = (0.1, 1000.0)
GAP_LABELS = {1.0: "100%", 0.1: "10%", 0.01: "1%", 0.001: "0.1%", LARGE_GAP: "closed"}


def share(value: float, least: float, most: float) -> float:
    return math.log(min(max(value, least), most) / least) / math.log(most / least)


def across(seconds: float) -> float:
    return round(LEFT + WIDTH * share(seconds, *SECONDS), 1)


def down(gap: float) -> float:
    return round(TOP + HEIGHT * (1 - share(gap, LARGE_GAP, 1.0)), 1)


def line(key: tuple[str, str], points: list[tuple[float, float]]) -> Iterator[str]:
    _, colour, dashes = LINES[key]
    width = 2.5 if key[0] == PERRON else 1.3
    path = " ".join(f"{x},{y}" for x, y in points)
    yield (
        f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{width}" '
        f'stroke-dasharray="{dashes}"/>'
    )
    fill = colour if dashes == "none" else "white"
    for x, y in points:
        yield f'<circle cx="{x}" cy="{y}" r="{width + 1}" fill="{fill}" stroke="{colour}"/>'


def panel(results: Results, scenario: str) -> Iterator[str]:
    title = escape(scenario.rpartition("/")[2].title())
    yield f'<text x="{LEFT}" y="{TOP - 12}" font-size="13" font-weight="bold">{title}</text>'
    for gap, label in GAP_LABELS.items():
        yield f'<path d="M{LEFT} {down(gap)}h{WIDTH}" stroke="#ddd"/>'
        yield f'<text x="{LEFT - 7}" y="{down(gap) + 4}" text-anchor="end">{label}</text>'
    for seconds in (0.1, 1, 10, 100, 1000):
        x = across(seconds)
        yield f'<path d="M{x} {TOP}v{HEIGHT}" stroke="#eee"/>'
        yield f'<text x="{x}" y="{TOP + HEIGHT + 17}" text-anchor="middle">{seconds:g} s</text>'
    for key in LINES:
        runs = sorted((run.seconds, run.gap) for _, run in series(results, scenario, *key))
        if runs:
            yield from line(key, [(across(seconds), down(gap)) for seconds, gap in runs])


def legend() -> Iterator[str]:
    yield f'<text x="20" y="{TOP - 12}" font-size="13" font-weight="bold">Gap against time</text>'
    for number, key in enumerate([(PERRON, "scenario"), *list(LINES)[:-1]]):
        y = TOP + 10 + 19 * number
        yield from line(key, [(24, y), (58, y)])
        yield f'<text x="70" y="{y + 4}">{LINES[key][0]}</text>'
    yield f'<text x="20" y="{TOP + HEIGHT + 2}">Each point is a run of its own.</text>'
    yield f'<text x="20" y="{TOP + HEIGHT + 17}">Closed is a gap of 0.01% or less.</text>'


def draw(results: Results, scenarios: list[str]) -> str:
    cells = [*(panel(results, scenario) for scenario in scenarios), legend()]
    width, height = COLUMNS * CELL_WIDTH, math.ceil(len(cells) / COLUMNS) * CELL_HEIGHT
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" role="img" '
        'font-family="sans-serif" font-size="11" fill="#222">',
        "<title>The gap between plan and bound against time, by scenario and solver</title>",
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for number, cell in enumerate(cells):
        x, y = number % COLUMNS * CELL_WIDTH, number // COLUMNS * CELL_HEIGHT
        parts += [f'<g transform="translate({x} {y})">', *cell, "</g>"]
    return "\n".join([*parts, "</svg>", ""])

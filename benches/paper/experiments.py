"""The instances of the paper's four tables, made by `perron generate`."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

# Costs of a scenario are calls an hour, so small that absolute tolerances would swallow them.
COST_SCALE = 10_000.0
KNAPSACKS_A_ROW = 5
SCENARIO_SHAPES = ((30, 6), (80, 2), (95, 2), (100, 2), (120, 1), (150, 1), (200, 1), (220, 1))


@dataclass(frozen=True)
class Row:
    """A line of a table. The parts of the method are compared on the small ones."""

    table: int
    label: str
    generator: str
    is_small: bool
    seeds: int = 1
    published: str = ""


def knapsack(items: int, weights: str, values: str) -> Row:
    laws = weights if weights == values else f"weights {weights}, values {values}"
    generator = f"knapsack --items={items} --weights={weights} --values={values}"
    label = f"{items} items, {laws}".replace(":", " ")
    return Row(2, label, generator, is_small=True, seeds=KNAPSACKS_A_ROW)


def scenario(table: int, zones: int, periods: int, fleet: int) -> Row:
    generator = f"ems --zones={zones} --periods={periods} --vehicles={fleet}"
    return Row(table, f"{zones} × {periods}, {fleet} vehicles", generator, is_small=zones <= 30)


def rows() -> list[Row]:
    published = {8: "518", 9: "5,771", 10: "19,506"}
    geometric = [(100, chance) for chance in (0.4, 0.5, 0.6, 0.8, 0.9)] + [(200, 0.8), (200, 0.9)]
    return [
        *(
            Row(1, f"{holes} holes", f"pigeonhole --holes={holes}", holes == 8, published=seconds)
            for holes, seconds in published.items()
        ),
        *(Row(1, f"{size} queens", f"queens --size={size}", size <= 12) for size in (8, 12, 16)),
        *(knapsack(items, "uniform", "uniform") for items in (100, 200, 500)),
        *(knapsack(items, f"geometric:{p}", f"geometric:{p}") for items, p in geometric),
        knapsack(500, "geometric:0.4", "uniform"),
        knapsack(500, "uniform", "geometric:0.4"),
        *(scenario(3, *shape) for shape in ((10, 6, 2), (10, 6, 3), (30, 3, 7), (30, 3, 8))),
        *(scenario(3, *shape, 40) for shape in SCENARIO_SHAPES),
        *(scenario(4, *shape, 8) for shape in SCENARIO_SHAPES),
    ]


def write(row: Row, seed: int, perron: Path, folder: Path) -> Path:
    """The instance as an LP file, which every solver reads."""

    def run(*arguments: str | Path) -> None:
        subprocess.run([perron, *arguments], check=True, capture_output=True)

    model, generator = folder / "model.lp", row.generator.split()
    if row.table == 1:
        run("generate", *generator, "--out", model)
    elif row.table == 2:
        run("generate", *generator, f"--seed={seed}", "--out", model)
    else:
        run("generate", *generator, "--out", folder / "scenario")
        run("ems", "plan", folder / "scenario", "--time-limit=0", "--write-model", model)
        model.write_text(scaled(model.read_text(), COST_SCALE))
    return model


def parts(text: str) -> tuple[str, str, str]:
    """What comes before the objective's terms, the terms, and the rows and the rest."""
    head, rest = text.split(" obj:", 1)
    terms, tail = rest.split("Subject To\n", 1)
    return head, terms, tail


def scaled(text: str, factor: float) -> str:
    head, terms, tail = parts(text)
    term = re.compile(r"([+-]) (?:(\d\S*) )?(?=[^\d\s])")
    terms = term.sub(lambda it: f"{it[1]} {float(it[2] or 1) * factor!r} ", terms)
    return f"{head} obj:{terms}Subject To\n{tail}"


def at_optimum(text: str, optimum: float) -> str:
    """The program that only asks for a solution of this value, as one probe does."""
    head, terms, tail = parts(text)
    room = 0.0 if optimum.is_integer() else 1e-6 * abs(optimum)
    side = f">= {optimum - room!r}" if "Maximize" in head else f"<= {optimum + room!r}"
    unpriced = re.sub(r"[+-] (?:\d\S* )?(?=[^\d\s])", "+ 0 ", terms)
    return f"{head} obj:{unpriced}Subject To\n probe:{terms} {side}\n{tail}"

"""Rewrites a model from `--write-model` as the solvers get it.

As a script, `forms.py FORM IN OUT`. It works on the text alone, so a merged model owes
nothing to the engine's own reductions.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from borrowed import shuffle

# Costs are calls an hour, so small that the peers' absolute tolerances would swallow them.
SCALE = 10_000.0
OBJECTIVE = "obj"
SHUFFLE_SEED = 1


def records(text: str) -> Iterator[tuple[str, list[str], str]]:
    """Each line with its section and its fields; a section's own line has none."""
    section = ""
    for line in text.splitlines():
        if line.startswith(" "):
            yield section, line.split(), line
        else:
            section = line.split()[0]
            yield section, [], line


def cost_line(column: str, cost: float) -> str:
    return f"    {column:<8}  {OBJECTIVE:<8}  {cost!r}"


def scaled(text: str) -> str:
    def rewrite(section: str, fields: list[str], line: str) -> str:
        is_cost = section == "COLUMNS" and fields[1:2] == [OBJECTIVE]
        return cost_line(fields[0], float(fields[2]) * SCALE) if is_cost else line

    return "".join(f"{rewrite(*record)}\n" for record in records(text))


def merged(text: str) -> str:
    """Of the zones with the same sites and level, keeps the first, with the costs of all."""
    sites: dict[str, list[str]] = defaultdict(list)
    slacks: dict[str, list[str]] = defaultdict(list)
    costs: dict[str, float] = defaultdict(float)
    for section, fields, _ in records(text):
        if section == "COLUMNS" and fields:
            column, row, value = sys.intern(fields[0]), fields[1], fields[2]
            if row == OBJECTIVE:
                costs[column] = float(value)
            elif row.startswith("cover_"):
                (slacks if column.startswith("y_") else sites)[row].append(column)

    first_of: dict[tuple[int, tuple[str, ...]], str] = {}
    dropped: set[str] = set()
    for row, own in slacks.items():
        first = first_of.setdefault((len(own), tuple(sites[row])), row)
        if first != row:
            dropped.update([row, *own])
            for kept, column in zip(slacks[first], own, strict=True):
                costs[kept] += costs[column]

    lines = []
    for section, fields, line in records(text):
        if not dropped.isdisjoint(fields) or (section == "COLUMNS" and fields[1:2] == [OBJECTIVE]):
            continue
        # A column's cost goes before its first entry, whether or not it had one of its own.
        if section == "COLUMNS" and fields and (cost := costs.pop(fields[0], 0.0)):
            lines.append(cost_line(fields[0], cost))
        lines.append(line)
    return "\n".join([*lines, ""])


def rewritten(form: str, text: str) -> str:
    if form == "shuffled":
        return shuffle.mps(text, SHUFFLE_SEED)
    return scaled(merged(text) if form == "merged" else text)


if __name__ == "__main__":
    _, wanted, source, target = sys.argv
    partial = Path(target + ".partial")
    partial.write_text(rewritten(wanted, Path(source).read_text()))
    partial.replace(target)

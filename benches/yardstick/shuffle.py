"""Puts the rows and columns of a model in a random order, as text, so no digit changes."""

import random
import re
from collections.abc import Callable


def permutation(count: int, rng: random.Random) -> list[int]:
    """New numbers for variables that are counted from 1."""
    return [0, *rng.sample(range(1, count + 1), count)]


def mps(text: str, seed: int) -> str:
    """Shuffles a file as `perron convert` writes it: free format, one entry a line."""
    rng = random.Random(seed)
    lines = text.removesuffix("\n").split("\n")
    rows_at, columns_at = lines.index("ROWS"), lines.index("COLUMNS")
    end = next(k for k in range(columns_at + 1, len(lines)) if not lines[k].startswith(" "))

    objective, *rows = lines[rows_at + 1 : columns_at]
    rng.shuffle(rows)
    place = {fields(line)[1]: k for k, line in enumerate([objective, *rows])}

    columns: dict[str, tuple[bool, list[tuple[int, str]]]] = {}
    integer = False
    for line in lines[columns_at + 1 : end]:
        column, row, value = fields(line)
        if row == "'MARKER'":
            integer = value == "'INTORG'"
        else:
            columns.setdefault(column, (integer, []))[1].append((place[row], line))

    result = [*lines[: rows_at + 1], objective, *rows, "COLUMNS"]
    between_markers = False
    for integer, entries in [*rng.sample(list(columns.values()), len(columns)), (False, [])]:
        if integer != between_markers:
            kind = "INTORG" if integer else "INTEND"
            result.append(f"    MARKER    'MARKER'                 '{kind}'")
            between_markers = integer
        result.extend(line for _, line in sorted(entries))
    return "\n".join([*result, *lines[end:], ""])


def fields(line: str) -> list[str]:
    """Splits on blanks alone: other bytes that pass for white space may be part of a name."""
    return [field for field in line.split(" ") if field]


def clauses_of(text: str) -> tuple[int, list[list[int]]]:
    """The number of variables and the clauses of a DIMACS file."""
    count = 0
    clauses: list[list[int]] = [[]]
    for line in map(str.strip, text.split("\n")):
        if line.startswith("%"):
            break
        if line.startswith("p"):
            count = int(line.split()[2])
        elif not line.startswith("c"):
            for literal in map(int, line.split()):
                if literal == 0:
                    clauses.append([])
                else:
                    clauses[-1].append(literal)
    return count, clauses if clauses[-1] else clauses[:-1]


def cnf(text: str, seed: int) -> str:
    rng = random.Random(seed)
    count, clauses = clauses_of(text)
    renamed = permutation(count, rng)
    lines = [f"p cnf {count} {len(clauses)}"]
    for clause in rng.sample(clauses, len(clauses)):
        literals = (renamed[k] if k > 0 else -renamed[-k] for k in clause)
        lines.append(" ".join(map(str, [*sorted(literals, key=abs), 0])))
    return "\n".join([*lines, ""])


def without_opb_comments(text: str) -> str:
    """Keeps only the header: SCIP would scale the objective by a comment."""
    lines = enumerate(text.splitlines())
    return "".join(f"{line}\n" for k, line in lines if k == 0 or not line.startswith("*"))


def opb(text: str, seed: int) -> str:
    rng = random.Random(seed)
    header = [line for line in text.splitlines() if line.startswith("*")]
    body = " ".join(line for line in text.splitlines() if not line.startswith("*"))
    renamed = permutation(max(map(int, re.findall(r"x(\d+)", body)), default=0), rng)
    term = re.compile(r"([+-]?\d+)\s+(~?)x(\d+)")
    objectives: list[str] = []
    rows: list[str] = []
    for statement in filter(None, map(str.strip, body.split(";"))):
        terms = sorted((renamed[int(k)], value, bar) for value, bar, k in term.findall(statement))
        total = " ".join(f"{value} {bar}x{k}" for k, value, bar in terms)
        rest = term.sub("", statement).strip()
        if rest.endswith(":"):
            objectives.append(f"{rest} {total} ;")
        else:
            rows.append(f"{total} {rest} ;")
    rng.shuffle(rows)
    return "\n".join([*header, *objectives, *rows, ""])


BY_SUFFIX: dict[str, Callable[[str, int], str]] = {".mps": mps, ".cnf": cnf, ".opb": opb}

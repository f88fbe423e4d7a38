"""Scores the runs, and prints them as a table, a summary and CSV."""

import csv
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from answers import PROVEN, Answer, Record, relative_distance
from peers import PEERS

PERRON = "perron"
CELL_WIDTH = 20


@dataclass(frozen=True)
class Result:
    """One solver on one instance, with the reason if its answer is wrong."""

    instance: str
    solver: str
    answer: Answer
    time_limit: float
    wrong: str | None = None
    record: Record | None = None

    @property
    def solved(self) -> bool:
        in_time = self.answer.seconds <= self.time_limit
        return self.answer.status in PROVEN and in_time and self.wrong is None

    @property
    def score(self) -> float:
        """The time that counts: an unsolved instance counts as the limit."""
        return self.answer.seconds if self.solved else self.time_limit

    @property
    def lacks_solution(self) -> bool:
        """Whether it ended with neither a solution nor a proof."""
        return self.answer.status not in PROVEN and self.answer.objective is None

    @property
    def primal_gap(self) -> float:
        """How far its solution is from the best on record."""
        best = self.record.objective if self.record else None
        is_proven = self.answer.status in PROVEN and self.wrong is None
        return 0.0 if is_proven else relative_distance(self.answer.objective, best)

    @property
    def final_gap(self) -> float:
        """How far its solution is from its own bound."""
        is_proven = self.answer.status in PROVEN and self.wrong is None
        return 0.0 if is_proven else relative_distance(self.answer.objective, self.answer.bound)


def shifted_geometric_mean(times: Sequence[float], shift: float) -> float:
    return math.exp(math.fsum(math.log(time + shift) for time in times) / len(times)) - shift


def median_run(runs: Sequence[Result]) -> Result:
    """The run of median time, or a wrong one if there is any."""
    wrong = [run for run in runs if run.wrong]
    return wrong[0] if wrong else sorted(runs, key=lambda run: run.score)[len(runs) // 2]


def ratio(ours: float, theirs: float) -> float:
    return ours / max(theirs, 1e-9)


def header(solvers: Sequence[str], width: int) -> str:
    titles = [*solvers, *(f"ours/{peer}" for peer in solvers[1:])]
    return "instance".ljust(width) + "".join(title.rjust(CELL_WIDTH) for title in titles)


def cell(result: Result) -> str:
    if result.wrong:
        return "WRONG"
    if result.solved:
        return f"{result.score:.4f}"
    if result.answer.status == "feasible":
        return f"gap {result.final_gap:.2%}"
    return "late" if result.answer.status in PROVEN else result.answer.status


def line(results: Sequence[Result], width: int) -> str:
    """One instance, with Perron's result first, and what went wrong on lines below."""
    ours = results[0]
    ratios = [f"{ratio(ours.score, peer.score):.2f}" for peer in results[1:]]
    cells = "".join(text.rjust(CELL_WIDTH) for text in [*map(cell, results), *ratios])
    lines = [ours.instance.ljust(width) + cells]
    for result in results:
        if result.wrong:
            lines.append(f"    WRONG: {result.solver}: {result.wrong}")
        elif result.answer.note:
            lines.append(f"    {result.solver}: {result.answer.note}")
    return "\n".join(lines)


def summary(table: Sequence[Sequence[Result]], shift: float) -> str:
    """`table` has a row for each instance and a column for each solver, Perron first."""
    columns = list(zip(*table, strict=True))
    means = [shifted_geometric_mean([run.score for run in runs], shift) for runs in columns]
    totals = [math.fsum(run.score for run in runs) for runs in columns]
    lines = [f"{'solver':15}{'solved':>10}{'wrong':>7}{'total s':>12}   mean s (shift {shift})"]
    for runs, total, mean in zip(columns, totals, means, strict=True):
        solved = f"{sum(run.solved for run in runs)}/{len(runs)}"
        wrong = sum(run.wrong is not None for run in runs)
        lines.append(f"{runs[0].solver:15}{solved:>10}{wrong:>7}{total:>12.3f}   {mean:.5f}")
    if not all(run.solved for row in table for run in row):
        lines.append(f"{'solver':15}{'no solution':>12}{'primal gap':>12}{'final gap':>12}")
        for runs in columns:
            lacking = sum(run.lacks_solution for run in runs)
            primal, final = fmean(it.primal_gap for it in runs), fmean(it.final_gap for it in runs)
            lines.append(f"{runs[0].solver:15}{lacking:>12}{primal:>12.4f}{final:>12.4f}")
    for k in range(1, len(columns)):
        worst, name = max((ratio(row[0].score, row[k].score), row[0].instance) for row in table)
        lines.append(
            f"{PERRON} / {columns[k][0].solver}: {ratio(means[0], means[k]):.3f} by shifted "
            f"geometric mean, {ratio(totals[0], totals[k]):.3f} by total; "
            f"worst {worst:.2f} on {name}"
        )
    for run in (run for row in table for run in row if run.wrong):
        lines.append(f"WRONG ANSWER: {run.solver} on {run.instance}: {run.wrong}")
    return "\n".join(lines)


def exit_status(table: Sequence[Sequence[Result]]) -> int:
    """1 if Perron gave a wrong answer or failed, 3 if only a peer was wrong, else 0."""
    ours = (run for row in table for run in row if run.solver not in PEERS)
    if any(run.wrong or run.answer.status == "error" for run in ours):
        return 1
    return 3 if any(run.wrong for row in table for run in row) else 0


def as_text(text: str) -> str:
    """Keeps a spreadsheet from taking a name for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def write_csv(table: Sequence[Sequence[Result]], path: Path) -> None:
    figures = ["status", "seconds", "objective", "bound", "nodes", "iterations"]
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    with temporary.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["instance", "solver", *figures, "solved", "wrong"])
        for run in (run for row in table for run in row):
            values = [getattr(run.answer, figure) for figure in figures]
            solved = "yes" if run.solved else "no"
            writer.writerow([as_text(run.instance), run.solver, *values, solved, run.wrong])
    temporary.replace(path)

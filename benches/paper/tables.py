"""The results as Markdown: the paper's four tables, then one table for each question."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from experiments import Row
from solvers import Answer, Solvers, shifted_geometric_mean

MAIN = {"paper": "`paper`", "auto": "`auto`", "highs": "HiGHS", "scip": "SCIP", "glpk": "GLPK"}
WEIGHTS = ("perron", "equal", "random")
VARIANTS = {
    "paper --weights=equal": "equal weights",
    "paper --weights=random": "random weights",
    "paper --probes=single": "plain bisection",
    "paper --probes=none": "one tree",
}
FAMILIES = {
    "formulas": (1,),
    "knapsacks": (2,),
    "scenarios": (3, 4),
}
TITLES = {
    1: "Satisfiability",
    2: "Knapsacks (published: 22 to 390 s)",
    3: "An ample fleet (published: 0.8 to 2,229 s)",
    4: "A scarce fleet (published: 319 to 1,892 s)",
}
SHIFT_SECONDS = 0.001
SHIFT_NODES = 10.0


@dataclass
class Trial:
    """One instance."""

    row: Row
    answers: dict[str, Answer] = field(default_factory=dict)
    # By weights, whether the root's sweep reached an optimum; empty if there is none to reach.
    is_swept: dict[str, bool] = field(default_factory=dict)


def markdown(title: str, heads: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    rows = [heads, ["---"] * len(heads), *lines]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def seconds(answers: Sequence[Answer], solvers: Solvers) -> float:
    return shifted_geometric_mean([solvers.score(it) for it in answers], SHIFT_SECONDS)


def cell(answers: Sequence[Answer], solvers: Solvers) -> str:
    solved = sum(map(solvers.is_solved, answers))
    if solved == 0:
        return "–"
    mean = f"{float(f'{1e3 * seconds(answers, solvers):.2g}'):,g}"
    return mean if solved == len(answers) else f"{mean} ({solved} of {len(answers)})"


def paper_table(table: int, trials: Sequence[Trial], solvers: Solvers) -> str:
    lines = []
    for row in dict.fromkeys(trial.row for trial in trials if trial.row.table == table):
        own = [trial.answers for trial in trials if trial.row == row]
        cells = [cell([answers[solver] for answers in own], solvers) for solver in MAIN]
        lines.append([row.label, *cells, *[row.published] * (table == 1)])
    heads = ["Milliseconds", *MAIN.values(), *["Published, s"] * (table == 1)]
    return markdown(f"Table {table}. {TITLES[table]}", heads, lines)


def sweeps(trials: Sequence[Trial]) -> str:
    lines = []
    for family, tables in FAMILIES.items():
        own = [it.is_swept for it in trials if it.row.table in tables and it.is_swept]
        counts = [str(sum(swept[weights] for swept in own)) for weights in WEIGHTS]
        lines.append([family, str(len(own)), *counts])
    heads = ["Family", "Instances", "Perron vector", "Equal weights", "Random weights"]
    return markdown("Optima that the root sweep reaches", heads, lines)


def variants(trials: Sequence[Trial], solvers: Solvers) -> str:
    lines = []
    for family, tables in FAMILIES.items():
        own = [it.answers for it in trials if it.row.table in tables and it.row.is_small]
        if not own:
            continue
        for solver, label in {"paper": "`paper`", **VARIANTS}.items():
            answers = [it[solver] for it in own]
            nodes = shifted_geometric_mean([it.nodes or 0 for it in answers], SHIFT_NODES)
            share = seconds(answers, solvers) / seconds([it["paper"] for it in own], solvers)
            solved = f"{sum(map(solvers.is_solved, answers))} of {len(own)}"
            lines.append([family, label, solved, f"{nodes:,.0f}", f"{share:.2f}"])
    heads = ["Family", "Setting", "Solved", "Nodes", "Time over `paper`'s"]
    return markdown("The parts of the method", heads, lines)


def everything(trials: Sequence[Trial], solvers: Solvers) -> str:
    numbers = sorted({trial.row.table for trial in trials})
    tables = [paper_table(table, trials, solvers) for table in numbers]
    return "\n".join([*tables, sweeps(trials), variants(trials, solvers)])

"""Reproduces the paper's four tables, with `paper`, `auto`, HiGHS, SCIP and GLPK.

Needs GLPK's `glpsol` (Debian: glpk-utils). Prints Markdown, and exits with 1 if two
answers disagree.
"""

import argparse
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import experiments
import tables
from experiments import Row
from solvers import Settings, Solvers, disagreements, tools
from tables import MAIN, VARIANTS, WEIGHTS, Trial

BAR_WIDTH = 30
# A root sweep takes milliseconds, and whatever follows it is not wanted.
SWEEP_SECONDS = 0.5


def show_progress(done: int, total: int, doing: str) -> None:
    bar = ("#" * (BAR_WIDTH * done // total)).ljust(BAR_WIDTH, ".")
    start, end = ("\r\033[K", "\n" * (done == total)) if sys.stderr.isatty() else ("", "\n")
    print(f"{start}[{bar}] {done}/{total} {doing}", end=end, file=sys.stderr, flush=True)


def root_sweeps(model: Path, optimum: float, solvers: Solvers) -> dict[str, bool]:
    if optimum != 0:
        model.write_text(experiments.at_optimum(model.read_text(), optimum))
    brief = replace(solvers.settings, threads=1, time_limit=SWEEP_SECONDS)
    answers = {
        weights: tools.run_perron(solvers.perron, model, brief, "paper", [f"--weights={weights}"])
        for weights in WEIGHTS
    }
    for answer in answers.values():
        if answer.status in ("error", "infeasible"):
            raise SystemExit(f"a probe at the optimum ended in {answer.status}: {answer.note}")
    return {key: it.status == "optimal" and it.nodes == 1 for key, it in answers.items()}


def run(row: Row, seed: int, solvers: Solvers) -> Trial:
    with tempfile.TemporaryDirectory(prefix="paper-") as folder:
        model = experiments.write(row, seed, solvers.perron, Path(folder))
        settings = [*MAIN, *(VARIANTS if row.is_small else ())]
        trial = Trial(row, {it: solvers.run(it, model, row.table < 3) for it in settings})
        best = trial.answers["auto"]
        if best.status == "optimal" and best.objective is not None:
            trial.is_swept = root_sweeps(model, best.objective, solvers)
        return trial


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--tables", type=int, nargs="+", choices=range(1, 5), default=range(1, 5))
    add("--threads", type=int, default=2, metavar="N", help="for Perron and HiGHS (2)")
    add("--time-limit", type=float, default=10.0, metavar="SECONDS", help="for each run (10)")
    add("--perron", type=Path, metavar="PATH", help="use this binary instead of building one")
    arguments = parser.parse_args()
    if not shutil.which("glpsol"):
        parser.exit(2, "error: GLPK's glpsol is not on the path (Debian: glpk-utils)\n")
    solvers = Solvers(
        arguments.perron or tools.build_perron(),
        tools.install_peers(["highs", "scip"]),
        Settings(arguments.threads, arguments.time_limit, gap=0.0, relax=False),
    )
    rows = [row for row in experiments.rows() if row.table in arguments.tables]
    instances = [(row, seed) for row in rows for seed in range(row.seeds)]
    trials, faults = [], []
    for done, (row, seed) in enumerate(instances):
        show_progress(done, len(instances), f"table {row.table}: {row.label}")
        trials.append(run(row, seed, solvers))
        found = disagreements(trials[-1].answers, maximise=row.table == 2)
        faults += [f"WRONG on {row.label}, seed {seed}: {fault}" for fault in found]
    show_progress(len(instances), len(instances), "")
    print(tables.everything(trials, solvers), *faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())

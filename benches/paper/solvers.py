"""Runs Perron in any setting, the yardstick's peers and GLPK, and checks that they agree."""

import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "yardstick"))

import tools
from answers import PROVEN, Answer, contradiction, record_from_peers
from peers import Settings
from report import shifted_geometric_mean

__all__ = ["Answer", "Settings", "shifted_geometric_mean", "tools"]

PEERS = ("highs", "scip", "glpk")
GAP = 1e-6
GLPK_STATUSES = {"o": "optimal", "n": "infeasible", "f": "feasible"}


def run_glpk(file: Path, settings: Settings) -> Answer:
    """The time is that of the whole process, whose start-up takes about a millisecond."""
    result = file.with_suffix(".glpk")
    command = ["glpsol", "--lp", str(file), "--write", str(result)]
    start = time.perf_counter()
    output = tools.output_of(
        [*command, "--tmlim", str(max(1, round(settings.time_limit)))], settings.time_limit
    )
    seconds = time.perf_counter() - start
    if isinstance(output, Answer):
        return output
    line = next(it for it in result.read_text().splitlines() if it.startswith("s mip"))
    *_, letter, objective = line.split()
    status = GLPK_STATUSES.get(letter, "unknown")
    return Answer(status, seconds, float(objective) if letter in "of" else None)


@dataclass(frozen=True)
class Solvers:
    perron: Path
    python: Path
    settings: Settings

    def run(self, solver: str, file: Path, has_whole_costs: bool) -> Answer:
        """`solver` is a peer, or a method of Perron's followed by any flags."""
        if solver == "glpk":
            return run_glpk(file, self.settings)
        settings = replace(self.settings, gap=GAP)
        if solver in PEERS:
            return tools.run_peer(self.python, solver, file, settings)
        method, *flags = solver.split()
        settings = self.settings if has_whole_costs else settings
        return tools.run_perron(self.perron, file, settings, method, flags)

    def is_solved(self, answer: Answer) -> bool:
        return answer.status in PROVEN and answer.seconds <= self.settings.time_limit

    def score(self, answer: Answer) -> float:
        return answer.seconds if self.is_solved(answer) else self.settings.time_limit


def disagreements(answers: dict[str, Answer], maximise: bool) -> Iterable[str]:
    """Holds every answer against the first proof, a peer's if there is one."""
    ordered = sorted(answers, key=lambda solver: solver not in PEERS)
    record = record_from_peers([answers[solver] for solver in ordered])
    for solver, answer in answers.items():
        if answer.status == "error":
            yield f"{solver}: {answer.note}"
        elif record and (
            fault := contradiction(answer, record, maximise=maximise, gap=GAP, exact=False)
        ):
            yield f"{solver}: {fault}"

"""The other solvers. As a script, runs one on one file and prints its answer as JSON.

Each run is a new process, as Perron's is. The clock starts once the library is loaded and
an empty solver is made, and covers reading and solving.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from answers import PROVEN, Answer
from shuffle import clauses_of


@dataclass(frozen=True)
class Settings:
    threads: int
    time_limit: float
    gap: float
    relax: bool


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) and abs(value) < 1e20 else None


def run_highs(path: str, settings: Settings, method: str = "choose") -> Answer:
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", method)
    solver.setOptionValue("threads", settings.threads)
    solver.setOptionValue("time_limit", settings.time_limit)
    solver.setOptionValue("mip_rel_gap", settings.gap)
    solver.setOptionValue("solve_relaxation", settings.relax)
    start = time.perf_counter()
    if solver.readModel(path) == highspy.HighsStatus.kError:
        # Its reader gives up at the time limit, with the same status.
        if (seconds := time.perf_counter() - start) >= settings.time_limit:
            return Answer("unknown", seconds)
        return Answer("error", 0.0, note="the file was refused")
    solver.run()
    seconds = time.perf_counter() - start

    info, statuses = solver.getInfo(), highspy.HighsModelStatus
    has_solution = info.primal_solution_status == int(highspy.kSolutionStatusFeasible)
    proven = {
        statuses.kOptimal: "optimal",
        statuses.kInfeasible: "infeasible",
        statuses.kUnbounded: "unbounded",
    }
    status = proven.get(solver.getModelStatus(), "feasible" if has_solution else "unknown")
    searched = info.mip_node_count >= 0
    return Answer(
        status,
        seconds,
        objective=info.objective_function_value if status in ("optimal", "feasible") else None,
        bound=finite(info.mip_dual_bound) if searched and status == "feasible" else None,
        nodes=info.mip_node_count if searched else None,
        iterations=info.simplex_iteration_count,
    )


def run_highs_best(path: str, settings: Settings) -> Answer:
    """The better of its interior point and its simplex, which gets only the time it must beat."""
    interior = run_highs(path, settings, "ipm")
    if interior.status not in PROVEN:
        return run_highs(path, settings, "simplex")
    simplex = run_highs(path, replace(settings, time_limit=interior.seconds), "simplex")
    return simplex if simplex.status in PROVEN and simplex.seconds < interior.seconds else interior


def run_scip(path: str, settings: Settings) -> Answer:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", settings.time_limit)
    model.setParam("limits/gap", settings.gap)
    model.setParam("lp/threads", settings.threads)
    model.setParam("parallel/maxnthreads", settings.threads)
    start = time.perf_counter()
    model.readProblem(path)
    seconds = time.perf_counter() - start
    if settings.relax:
        # Off the clock: this loop's time is Python's, not SCIP's.
        for variable in model.getVars():
            model.chgVarType(variable, "C")
    start = time.perf_counter()
    model.optimize()
    seconds += time.perf_counter() - start

    status = model.getStatus().replace("gaplimit", "optimal")
    if status not in ("optimal", "infeasible", "unbounded"):
        status = "feasible" if model.getNSols() > 0 else "unknown"
    return Answer(
        status,
        seconds,
        objective=model.getObjVal() if status in ("optimal", "feasible") else None,
        bound=finite(model.getDualbound()) if status == "feasible" else None,
        nodes=model.getNTotalNodes(),
        iterations=model.getNLPIterations(),
    )


def run_cpsat(path: str, settings: Settings) -> Answer:
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("sat")
    solver.set_time_limit_in_seconds(settings.time_limit)
    solver.set_solver_specific_parameters(
        f"num_workers:{settings.threads} relative_gap_limit:{settings.gap}"
    )
    start = time.perf_counter()
    if not model.import_from_mps_file(path):
        return Answer("error", 0.0, note="the file was refused")
    status = solver.solve(model).name.lower()
    answer = Answer(status, time.perf_counter() - start)
    if status in ("optimal", "feasible"):
        bound = finite(solver.best_objective_bound) if status == "feasible" else None
        return replace(answer, objective=float(solver.objective_value), bound=bound)
    return answer if status == "infeasible" else replace(answer, status="unknown")


def run_cadical(path: str, _settings: Settings) -> Answer:
    """Reading is off the clock, since Python does it. The caller enforces the time limit."""
    from pysat.solvers import Cadical195

    _, clauses = clauses_of(Path(path).read_text("latin-1"))
    solver = Cadical195(bootstrap_with=clauses)
    start = time.perf_counter()
    satisfiable = solver.solve()
    return Answer("optimal" if satisfiable else "infeasible", time.perf_counter() - start)


@dataclass(frozen=True)
class Peer:
    package: str
    module: str
    reads: tuple[str, ...]
    relaxes: bool
    run: Callable[[str, Settings], Answer]
    # How many times it may take the time limit.
    tries: int = 1


PEERS = {
    "highs": Peer("highspy", "highspy", (".mps", ".lp"), True, run_highs),
    "highs-best": Peer("highspy", "highspy", (".mps", ".lp"), True, run_highs_best, tries=2),
    "scip": Peer("PySCIPOpt", "pyscipopt", (".mps", ".lp", ".opb", ".cnf"), True, run_scip),
    "cpsat": Peer("ortools", "ortools", (".mps",), False, run_cpsat),
    "cadical": Peer("python-sat", "pysat", (".cnf",), False, run_cadical),
}

if __name__ == "__main__":
    _, peer, file, encoded = sys.argv
    # On a line of its own, whatever the library printed before.
    print("\n" + json.dumps(asdict(PEERS[peer].run(file, Settings(**json.loads(encoded))))))

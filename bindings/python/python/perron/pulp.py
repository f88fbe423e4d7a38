"""A PuLP solver that runs in this process: `problem.solve(PERRON())`."""

import contextlib
import operator
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pulp

from perron import _settings, _terms
from perron._program import Program
from perron._settings import Settings

__all__ = ["PERRON"]

_IS_PULP_4 = hasattr(pulp, "LpSolveStatus")
# PuLP 4 says why a solve ended.
_ENDINGS = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "time_limit": "TimeLimit",
    "node_limit": "NodeLimit",
    "iteration_limit": "IterationLimit",
    "memory_limit": "MemoryLimit",
    "cancel": "Interrupted",
    "trouble": "Stopped",
}
# Before it, PuLP's solvers call a solution at a limit "Optimal", and only "IntegerFeasible".
_STATUSES = {
    "optimal": ("LpStatusOptimal", "LpSolutionOptimal"),
    "feasible": ("LpStatusOptimal", "LpSolutionIntegerFeasible"),
    "infeasible": ("LpStatusInfeasible", "LpSolutionInfeasible"),
    "unbounded": ("LpStatusUnbounded", "LpSolutionUnbounded"),
    "unknown": ("LpStatusNotSolved", "LpSolutionNoSolutionFound"),
}


class PERRON(pulp.LpSolver):  # type: ignore[misc]
    """Takes the arguments that PuLP's solvers share, HiGHS's and CBC's, and `perron.Options`.

    An option is a keyword, or text in the list `options`, such as `"sec 10"` or `"threads=2"`.
    `keepFiles` has no files to keep. After a solve, `problem.solverModel` is the `perron.Model`.
    """

    name = "PERRON"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        maxNodes: int | None = None,
        warmStart: bool = False,
        logPath: str | None = None,
        keepFiles: bool = False,
        *,
        options: Iterable[str] | None = None,
        **keywords: Any,  # noqa: ANN401
    ) -> None:
        super().__init__(
            mip=mip,
            msg=msg,
            options=_texts(options),
            timeLimit=timeLimit,
            gapRel=gapRel,
            gapAbs=gapAbs,
            maxNodes=maxNodes,
            warmStart=warmStart,
            logPath=logPath,
            **keywords,
        )

    def available(self) -> bool:
        return True

    def copy(self) -> "PERRON":
        return type(self)(
            self.mip, self.msg, self.timeLimit, options=self.options, **self.optionsDict
        )

    def actualSolve(self, lp: pulp.LpProblem) -> Any:  # noqa: ANN401
        """Solves the problem, writes the answer into it, and returns what `lp.solve` does."""
        start = pulp.apis.core.clocks() if _IS_PULP_4 else None
        # Before PuLP 3.3.1 the constraints are a dictionary.
        rows = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        path = self.optionsDict.get("logPath")
        try:
            settings = self._settings()
            program, variables = _read(lp, rows)
            if settings.is_relaxed or not self.mip:
                program = program.relaxed()
            if self.optionsDict.get("warmStart"):
                settings.start_from(variable.varValue for variable in variables)
            lp.solverModel = program.tidied().model()
            with open(path, "w") if path else contextlib.nullcontext(sys.stdout) as log:
                solution, ending = settings.solve(lp.solverModel, [log] if path or self.msg else [])
        except ValueError as error:
            raise pulp.PulpSolverError(f"Perron: {error}") from error

        _assign(variables, "varValue", solution.values)
        _assign(variables, "dj", solution.reduced_costs)
        _assign(rows, "pi", solution.duals)
        for row in rows:
            row.slack = None if solution.values is None else 0.0 - row.value()
        if not _IS_PULP_4:
            problem, found = _STATUSES[solution.status]
            # PuLP 3 calls any integer solution optimal. Nobody expects that of a stopped LP.
            if solution.status == "feasible" and program.is_linear():
                problem = "LpStatusNotSolved"
            lp.assignStatus(getattr(pulp, problem), getattr(pulp, found))
            return lp.status
        status, is_solved = pulp.LpSolveStatus[_ENDINGS[ending]], solution.values is not None
        return self.buildStats(lp, status, is_solved, start=start, best_bound=solution.bound)

    def _settings(self) -> Settings:
        settings, own = Settings(), ("warmStart", "logPath")
        settings.take([("timeLimit", self.timeLimit)])
        settings.take((name, it) for name, it in self.optionsDict.items() if name not in own)
        settings.take(_settings.from_text(self.options))
        return settings


def _texts(options: Iterable[str] | None) -> list[str]:
    if hasattr(options, "items"):
        raise TypeError("`options` must be a list of strings; pass a dictionary as keywords")
    return [options] if isinstance(options, str) else list(options or ())


def _read(lp: pulp.LpProblem, rows: list[Any]) -> tuple[Program, list[Any]]:
    """The problem, and its variables in the program's order."""
    # PuLP 4 makes a new object each time it hands out a variable.
    collector = _terms.Collector(operator.attrgetter("id") if _IS_PULP_4 else id)
    for variable in lp.variables():
        collector.position(variable)
    for row in rows:
        collector.add_row(row.keys(), row.values(), row.getLb(), row.getUb())
    collector.set_costs(lp.objective.keys(), lp.objective.values())
    for kind, members in _ordered_sets(lp, collector.variables):
        collector.add_set(kind, members)
    program = collector.program(
        [it.cat == pulp.LpInteger for it in collector.variables],
        ((it.lowBound, it.upBound) for it in collector.variables),
        lp.sense == pulp.LpMaximize,
        lp.objective.constant,
    )
    return program, collector.variables


def _ordered_sets(lp: pulp.LpProblem, variables: list[Any]) -> Iterator[tuple[int, Any]]:
    """Each set's kind, and its variables with their weights."""
    if not _IS_PULP_4:
        for kind, sets in ((1, lp.sos1), (2, lp.sos2)):
            yield from ((kind, members.items()) for members in sets.values())
    elif lp.has_sos():
        by_id = {it.id: it for it in variables}
        for kind, _, members in lp._model.sos_export():
            yield kind, [(by_id[key], weight) for key, weight in members]


def _assign(targets: list[Any], attribute: str, values: np.ndarray[Any, Any] | None) -> None:
    known = [None] * len(targets) if values is None else values.tolist()
    for target, value in zip(targets, known, strict=True):
        setattr(target, attribute, value)


# So that `pulp.getSolver("PERRON")` finds it.
if hasattr(pulp.apis, "addSolver"):
    pulp.apis.addSolver(PERRON)
else:
    pulp.apis._all_solvers.append(PERRON)

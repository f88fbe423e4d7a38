"""A PuLP solver that runs in this process: `problem.solve(PERRON())`."""

import contextlib
import functools
import operator
import sys
import warnings
from typing import Any, Unpack

import numpy as np
import pulp

from perron import _arrays, _solving, _terms
from perron._model import Model
from perron._solving import Options, Solution

__all__ = ["PERRON"]

_IS_PULP_4 = hasattr(pulp, "LpSolveStatus")
# PuLP 4 says why a solve ended.
_ENDINGS = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "time_limit": "TimeLimit",
    "node_limit": "NodeLimit",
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
_RENAMED = {"gapRel": "gap", "maxNodes": "node_limit"}


class PERRON(pulp.LpSolver):  # type: ignore[misc]
    """Takes the arguments that PuLP's solvers share, and the keys of `perron.Options`.

    `gapAbs` is accepted and has no effect, so the answer is at least as good as asked for.
    Nor has `keepFiles`, as no file is written. After a solve, `problem.solverModel` is
    the `perron.Model`.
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
        **options: Unpack[Options],
    ) -> None:
        if ignored := dict(options).get("options"):
            message = f"Perron ignores `options={ignored}`; it takes the keys of `perron.Options`"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        super().__init__(
            mip=mip,
            msg=msg,
            timeLimit=timeLimit,
            gapRel=gapRel,
            gapAbs=gapAbs,
            maxNodes=maxNodes,
            warmStart=warmStart,
            logPath=logPath,
            **options,
        )

    def available(self) -> bool:
        return True

    def copy(self) -> "PERRON":
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: pulp.LpProblem) -> Any:  # noqa: ANN401
        """Solves the problem, writes the answer into it, and returns what `lp.solve` does."""
        start = pulp.apis.core.clocks() if _IS_PULP_4 else None
        if lp.has_sos() if _IS_PULP_4 else lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("Perron does not solve special ordered sets")
        variables = lp.variables()
        # Before PuLP 3.3.1 the constraints are a dictionary.
        rows = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        try:
            lp.solverModel = self._model(lp, variables, rows)
            solution, ending = self._solve(lp.solverModel, variables)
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
            if solution.status == "feasible" and not (self.mip and lp.isMIP()):
                problem = "LpStatusNotSolved"
            lp.assignStatus(getattr(pulp, problem), getattr(pulp, found))
            return lp.status
        status, is_solved = pulp.LpSolveStatus[_ENDINGS[ending]], solution.values is not None
        return self.buildStats(lp, status, is_solved, start=start, best_bound=solution.bound)

    def _model(self, lp: pulp.LpProblem, variables: list[Any], rows: list[Any]) -> Model:
        # PuLP 4 makes a new object each time it hands out a variable.
        collector = _terms.Collector(operator.attrgetter("id") if _IS_PULP_4 else id)
        for variable in variables:
            collector.position(variable)
        for row in rows:
            collector.add_row(row.keys(), row.values(), row.getLb(), row.getUb())
        objective, cost = lp.objective, np.zeros(len(variables))
        for variable, coefficient in objective.items():
            cost[collector.position(variable)] = coefficient
        model = Model(
            _arrays.without_residue(cost),
            integrality=[bool(self.mip) and it.cat == pulp.LpInteger for it in variables],
            bounds=_terms.sides((it.lowBound, it.upBound) for it in variables),
            maximize=lp.sense == pulp.LpMaximize,
            offset=float(objective.constant),
        )
        collector.add_rows_to(model)
        return model

    def _solve(self, model: Model, variables: list[Any]) -> tuple[Solution, str]:
        options = {_RENAMED.get(name, name): it for name, it in self.optionsDict.items()}
        options.setdefault("time_limit", self.timeLimit)
        options.pop("gapAbs", None)
        if options.pop("warmStart", False):
            options["start"] = [variable.valueOrDefault() for variable in variables]
        path = options.pop("logPath", None)
        if path or self.msg:
            with open(path, "w") if path else contextlib.nullcontext(sys.stdout) as log:
                write = functools.partial(print, file=log, flush=True)
                options.setdefault("on_progress", _solving.log_each_second(write))
                solution = model.solve(**options)
                write(_solving.log_line(solution))
        else:
            solution = model.solve(**options)
        return solution, _solving.ending(solution, options)


def _assign(targets: list[Any], attribute: str, values: np.ndarray[Any, Any] | None) -> None:
    known = [None] * len(targets) if values is None else values.tolist()
    for target, value in zip(targets, known, strict=True):
        setattr(target, attribute, value)


# So that `pulp.getSolver("PERRON")` finds it.
if hasattr(pulp.apis, "addSolver"):
    pulp.apis.addSolver(PERRON)
else:
    pulp.apis._all_solvers.append(PERRON)

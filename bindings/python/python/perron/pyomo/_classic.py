"""The solver for Pyomo's classic interface. It reads the model anew for each solve."""

import contextlib
import sys
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Self

import pyomo.environ as pyo
from pyomo import opt
from pyomo.common.collections import Bunch
from pyomo.core.expr.symbol_map import SymbolMap

from perron import _settings, _terms
from perron._settings import Settings
from perron.pyomo._answer import VERSION, Answer
from perron.pyomo._reading import Reader

_ENDINGS = {
    "optimal": (opt.SolverStatus.ok, opt.TerminationCondition.optimal),
    "infeasible": (opt.SolverStatus.warning, opt.TerminationCondition.infeasible),
    "unbounded": (opt.SolverStatus.warning, opt.TerminationCondition.unbounded),
    "time_limit": (opt.SolverStatus.aborted, opt.TerminationCondition.maxTimeLimit),
    "node_limit": (opt.SolverStatus.aborted, opt.TerminationCondition.maxEvaluations),
    "iteration_limit": (opt.SolverStatus.aborted, opt.TerminationCondition.maxIterations),
    "memory_limit": (opt.SolverStatus.aborted, opt.TerminationCondition.resourceInterrupt),
    "cancel": (opt.SolverStatus.aborted, opt.TerminationCondition.userInterrupt),
    "trouble": (opt.SolverStatus.aborted, opt.TerminationCondition.other),
}


class PerronSolver:
    """Solves linear Pyomo models. Its `options` are HiGHS's, CBC's and `perron.Options`."""

    name = "perron"

    def __init__(
        self, options: Mapping[str, Any] | None = None, *, solver_io: str | None = None
    ) -> None:
        """`solver_io` has no effect: the model is always passed in memory."""
        self.options = Bunch(**(options or {}))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """There is nothing to release."""

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return VERSION

    def set_options(self, options: str | Mapping[str, Any]) -> None:
        """Adds to `options`, from a dictionary or from text such as `"sec=10 threads=2"`."""
        self.options.update(_pairs(options))

    def solve(
        self,
        model: pyo.Block,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        warmstart: bool = False,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        logfile: str | PathLike[str] | None = None,
        symbolic_solver_labels: bool = False,
        keepfiles: bool = False,
        report_timing: bool = False,
        suffixes: Iterable[str] = (),
    ) -> opt.SolverResults:
        """Solves the model and, unless told not to, loads the solution into it.

        If there is none to load, that is an error. `timelimit` wins over any option. The model's
        `dual`, `rc` and `slack` suffixes are filled. `symbolic_solver_labels`, `keepfiles` and
        `report_timing` have no effect. A model that is not linear raises `ValueError`.
        """
        settings, given = Settings(), _pairs(options_string) | dict(options or {})
        settings.take([*_settings.overlaid(self.options, given).items(), ("time_limit", timelimit)])
        reading = Reader(model).read()
        program = reading.program.relaxed() if settings.is_relaxed else reading.program
        if warmstart:
            settings.start_from(variable.value for variable in reading.variables)
        with open(logfile, "w") if logfile else contextlib.nullcontext() as file:
            logs = [it for it in (sys.stdout if tee else None, file) if it is not None]
            answer = Answer(reading, *settings.solve(program.tidied().model(), logs))

        has_slacks = "slack" in (suffixes or ()) or model.model().component("slack") is not None
        results = _results(answer, has_slacks)
        if load_solutions:
            answer.require_solution()
            # A block within a model keeps no solutions of its own.
            (model if hasattr(model, "solutions") else model.model()).solutions.load_from(results)
            results.solution.clear()
            answer.load_suffixes()
        return results


def _pairs(options: str | Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(options, str):
        return dict(options)
    # Pyomo lets the whole text be quoted.
    is_quoted = options[:1] in ("'", '"') and options[0] == options[-1]
    return dict(_settings.from_text(options[1:-1] if is_quoted else options))


def _results(answer: Answer, has_slacks: bool) -> opt.SolverResults:
    results, reading, solution = opt.SolverResults(), answer.reading, answer.solution
    solver, problem, maximize = results.solver, results.problem, reading.program.maximize
    solver.name = "Perron"
    solver.time = solver.wallclock_time = solution.seconds
    solver.status, solver.termination_condition = _ENDINGS[answer.ending]
    solver.termination_message = solution.reason or solution.status
    problem.sense = pyo.maximize if maximize else pyo.minimize
    problem.number_of_constraints = len(reading.rows)
    problem.number_of_variables = len(reading.variables)
    ends = (solution.bound, solution.objective)
    lower, upper = _terms.sides([ends[::-1] if maximize else ends])
    problem.lower_bound, problem.upper_bound = lower.item(), upper.item()
    if solution.values is None:
        return results

    found, symbols = opt.Solution(), SymbolMap()
    is_optimal = solution.status == "optimal"
    found.status = opt.SolutionStatus.optimal if is_optimal else opt.SolutionStatus.feasible
    found.gap = solution.gap
    for index, variable in enumerate(reading.variables):
        symbols.addSymbol(variable, f"x{index}")
        entry = found.variable[f"x{index}"] = {"Value": solution.values.item(index)}
        if solution.reduced_costs is not None:
            entry["Rc"] = solution.reduced_costs.item(index)
    slacks = answer.slacks() if has_slacks else {}
    for index, row in enumerate(reading.rows if slacks or solution.duals is not None else ()):
        symbols.addSymbol(row, f"c{index}")
        entry = found.constraint[f"c{index}"] = {"Slack": slacks[row]} if slacks else {}
        if solution.duals is not None:
            entry["Dual"] = solution.duals.item(index)
    results.solution.insert(found)
    results._smap = symbols
    return results


opt.SolverFactory.register("perron", doc="Perron, in this process")(PerronSolver)

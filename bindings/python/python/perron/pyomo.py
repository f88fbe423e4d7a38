"""A Pyomo solver that runs in this process. Import this, then use `SolverFactory("perron")`."""

import contextlib
import sys
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Self

import numpy as np
import pyomo.environ as pyo
from pyomo import opt
from pyomo.common.collections import Bunch
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.repn import generate_standard_repn

from perron import __version__, _arrays, _solving, _terms
from perron._model import Model
from perron._solving import Solution

__all__ = ["PerronSolver"]

_ENDINGS = {
    "optimal": (opt.SolverStatus.ok, opt.TerminationCondition.optimal),
    "infeasible": (opt.SolverStatus.warning, opt.TerminationCondition.infeasible),
    "unbounded": (opt.SolverStatus.warning, opt.TerminationCondition.unbounded),
    "time_limit": (opt.SolverStatus.aborted, opt.TerminationCondition.maxTimeLimit),
    "node_limit": (opt.SolverStatus.aborted, opt.TerminationCondition.maxEvaluations),
    "memory_limit": (opt.SolverStatus.aborted, opt.TerminationCondition.resourceInterrupt),
    "cancel": (opt.SolverStatus.aborted, opt.TerminationCondition.userInterrupt),
    "trouble": (opt.SolverStatus.aborted, opt.TerminationCondition.other),
}
# The kinds of component that are solved, or that only name parts of other ones.
_UNDERSTOOD = {
    *(pyo.Block, pyo.Var, pyo.Objective, pyo.Constraint, pyo.Suffix, pyo.Expression),
    *(pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.BuildAction, pyo.BuildCheck),
}


class PerronSolver:
    """Solves linear Pyomo models. Its `options` are the keys of `perron.Options`."""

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
        return tuple(int(part) for part in __version__.partition("-")[0].split("."))

    def solve(
        self,
        model: pyo.Block,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        warmstart: bool = False,
        options: Mapping[str, Any] | None = None,
        logfile: str | PathLike[str] | None = None,
        symbolic_solver_labels: bool = False,
        keepfiles: bool = False,
        report_timing: bool = False,
        suffixes: Iterable[str] = (),
    ) -> opt.SolverResults:
        """Solves the model and, unless told not to, loads the solution into it.

        A linear program's `dual` and `rc` suffixes are filled where the model has them. The
        last four arguments have no effect. A model that is not linear raises `ValueError`.
        """
        program = _Program(model)
        settings: dict[str, Any] = {"time_limit": timelimit, **self.options, **(options or {})}
        if warmstart:
            settings["start"] = [variable.value or 0.0 for variable in program.variables]
        with open(logfile, "w") if logfile else contextlib.nullcontext() as file:
            logs = [it for it in (sys.stdout if tee else None, file) if it is not None]

            def write(line: str) -> None:
                for log in logs:
                    print(line, file=log, flush=True)

            if logs:
                settings.setdefault("on_progress", _solving.log_each_second(write))
            solution = program.model.solve(**settings)
            write(_solving.log_line(solution))

        results = program.results(solution, settings)
        if load_solutions and len(results.solution) > 0:
            if hasattr(model, "solutions"):
                model.solutions.load_from(results)
            else:
                # A block within a model keeps no solutions of its own.
                model.model().solutions.load_from(results)
            results.solution.clear()
        return results


class _Program:
    """A block's active parts as a `Model`."""

    def __init__(self, block: pyo.Block) -> None:
        if not hasattr(block, "is_constructed"):
            raise ValueError("Perron takes `pyomo.environ` models, not those of `pyomo.kernel`")
        if not block.is_constructed():
            raise ValueError("the model is abstract; solve its `create_instance()`")
        for kind in block.collect_ctypes(active=True) - _UNDERSTOOD:
            if kind.__name__ not in ("Port", "ContinuousSet", "BooleanVar", "ExternalFunction"):
                raise ValueError(f"Perron cannot solve a {kind.__name__}; transform it first")
        objectives = list(block.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise ValueError(f"the model has {len(objectives)} active objectives")
        self.sense = objectives[0].sense if objectives else pyo.minimize
        goal = _linear(objectives[0], objectives[0].expr) if objectives else _linear(block, 0)
        collector = _terms.Collector()
        positions = [collector.position(variable) for variable in goal.linear_vars]
        self.rows = list(block.component_data_objects(pyo.Constraint, active=True))
        for row in self.rows:
            body = _linear(row, row.body)
            lower, upper = (None if it is None else it - body.constant for it in (row.lb, row.ub))
            collector.add_row(body.linear_vars, body.linear_coefs, lower, upper)

        self.variables = collector.variables
        for variable in self.variables:
            if not (variable.is_integer() or variable.is_continuous()):
                raise ValueError(f"the domain of `{variable.name}` is not an interval")
        cost = np.zeros(len(self.variables))
        cost[positions] = goal.linear_coefs
        self.model = Model(
            _arrays.without_residue(cost),
            integrality=[variable.is_integer() for variable in self.variables],
            bounds=_terms.sides(variable.bounds for variable in self.variables),
            maximize=self.sense == pyo.maximize,
            offset=goal.constant,
        )
        collector.add_rows_to(self.model)

    def results(self, solution: Solution, settings: dict[str, Any]) -> opt.SolverResults:
        results = opt.SolverResults()
        solver, problem = results.solver, results.problem
        solver.name = "Perron"
        solver.time = solver.wallclock_time = solution.seconds
        solver.status, solver.termination_condition = _ENDINGS[_solving.ending(solution, settings)]
        solver.termination_message = solution.reason or solution.status
        problem.sense = self.sense
        problem.number_of_constraints, problem.number_of_variables = self.model.shape
        ends = (solution.bound, solution.objective)
        lower, upper = _terms.sides([ends if self.sense == pyo.minimize else ends[::-1]])
        problem.lower_bound, problem.upper_bound = lower.item(), upper.item()
        if solution.values is None:
            return results

        found, symbols = opt.Solution(), SymbolMap()
        is_optimal = solution.status == "optimal"
        found.status = opt.SolutionStatus.optimal if is_optimal else opt.SolutionStatus.feasible
        found.gap = solution.gap
        for index, variable in enumerate(self.variables):
            symbols.addSymbol(variable, f"x{index}")
            entry = found.variable[f"x{index}"] = {"Value": solution.values.item(index)}
            if solution.reduced_costs is not None:
                entry["Rc"] = solution.reduced_costs.item(index)
        if solution.duals is not None:
            for index, row in enumerate(self.rows):
                symbols.addSymbol(row, f"c{index}")
                found.constraint[f"c{index}"] = {"Dual": solution.duals.item(index)}
        results.solution.insert(found)
        results._smap = symbols
        return results


def _linear(owner: pyo.Component, expression: object) -> Any:  # noqa: ANN401
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise ValueError(f"`{owner.name}` is not linear")
    return terms


opt.SolverFactory.register("perron", doc="Perron, in this process")(PerronSolver)

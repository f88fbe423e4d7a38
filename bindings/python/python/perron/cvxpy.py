"""A cvxpy solver for linear and integer programs: `problem.solve(solver=PERRON())`."""

import sys
from typing import Any, NamedTuple

import numpy as np
from cvxpy import settings as keys
from cvxpy.error import SolverError
from cvxpy.reductions import solution as solutions
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from perron import __version__, _arrays
from perron._arrays import Numbers
from perron._keeping import KeptModel
from perron._program import Program
from perron._settings import Settings
from perron._solving import Solution

__all__ = ["PERRON"]

_PROVEN = {"optimal": keys.OPTIMAL, "infeasible": keys.INFEASIBLE, "unbounded": keys.UNBOUNDED}


class _Answer(NamedTuple):
    solution: Solution
    ending: str


class PERRON(ConicSolver):  # type: ignore[misc]
    """Its options are keywords of `problem.solve`: HiGHS's, CBC's and those of `perron.Options`.

    With `warm_start`, which is cvxpy's default, the problem keeps its model between solves, and
    the variables' values are a start. `problem.solver_stats.extra_stats` is the `perron.Solution`.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    # A problem drops all that it has cached when it meets a solver unequal to its last.
    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "PERRON"

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: object) -> str:
        return f"@misc{{perron, title = {{Perron {__version__}}}}}"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any] | None,
        solver_cache: dict[str, Any] | None = None,
    ) -> _Answer:
        """Solves what `problem.get_problem_data` gives."""
        options, settings = dict(solver_opts or {}), Settings()
        # This one is for cvxpy itself.
        options.pop("use_quad_obj", None)
        nested = options.pop("highs_options", {})
        settings.take([*options.items(), *nested.items()])
        program = _program(data).relaxed() if settings.is_relaxed else _program(data)

        cache = {} if solver_cache is None else solver_cache
        is_resumed = warm_start and self.name() in cache
        if not is_resumed:
            cache[self.name()] = KeptModel()
        # A linear program's basis is a better start than its values.
        if warm_start and "start" not in options and not (is_resumed and program.is_linear()):
            settings.start_from(_values(data[keys.PARAM_PROB]))
        height, width = data[keys.A].shape
        logs = [sys.stdout] if verbose else []
        kept: KeptModel = cache[self.name()]
        return _Answer(*kept.solve(program, range(width), range(height), settings, logs))

    def invert(self, answer: _Answer, inverse_data: Any) -> Any:  # noqa: ANN401
        """The answer in cvxpy's terms."""
        solution, ending = answer
        status = _PROVEN.get(ending, keys.USER_LIMIT)
        statistics = {
            keys.SOLVE_TIME: solution.seconds,
            keys.NUM_ITERS: solution.iterations,
            keys.EXTRA_STATS: solution,
        }

        def duals(multipliers: Numbers | None) -> Any:  # noqa: ANN401
            if multipliers is None:
                return {}
            rows = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            return utilities.get_dual_values(0.0 - multipliers, utilities.extract_dual_value, rows)

        if status in keys.INF_OR_UNB:
            proof = duals(solution.ray if status == keys.INFEASIBLE else None)
            return solutions.failure_solution(status, statistics, proof)
        if solution.values is None:
            # cvxpy has no status for this: with `user_limit` it needs values.
            raise SolverError(f"Perron stopped without a solution: {solution.reason or ending}")
        value = solution.objective + inverse_data[keys.OFFSET]
        values = {inverse_data[self.VAR_ID]: solution.values}
        return solutions.Solution(status, value, values, duals(solution.duals), statistics)


def _program(data: dict[str, Any]) -> Program:
    """cvxpy's rows are `A @ x == b`, and then `A @ x <= b`."""
    cost, sides, x = _arrays.vector("c", data[keys.C]), data[keys.B], data[keys.PARAM_PROB].x
    least = np.where(np.arange(sides.size) < data[ConicSolver.DIMS].zero, sides, -np.inf)
    lower, upper = (
        np.full(cost.size, default if given is None else given, float)
        for given, default in (
            (data.get(keys.LOWER_BOUNDS), -np.inf),
            (data.get(keys.UPPER_BOUNDS), np.inf),
        )
    )
    binary, whole = ([int(it[0]) for it in marked] for marked in (x.boolean_idx, x.integer_idx))
    lower[binary], upper[binary] = lower[binary].clip(min=0), upper[binary].clip(max=1)
    kinds = np.zeros(cost.size)
    kinds[binary + whole] = 1
    return Program(cost, kinds, lower, upper, [_arrays.rows((data[keys.A].tocsr(), least, sides))])


def _values(problem: Any) -> Numbers:  # noqa: ANN401
    """The variables' values, with NaN for those that have none, as cvxpy's own have."""
    values = np.full(problem.x.size, np.nan)
    for variable in problem.variables:
        if variable.value is not None:
            first = problem.var_id_to_col[variable.id]
            values[first : first + variable.size] = np.ravel(variable.value, "F")
    return values

"""What `milp` and `linprog` share: SciPy's classes, status codes and ways with options.

Where SciPy is installed its own classes are used, so that `isinstance` holds and its other
functions take them. Those here stand in for them elsewhere.
"""

import functools
import importlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from perron import _arrays
from perron._arrays import MatrixLike, Numbers
from perron._program import Program
from perron._settings import Settings
from perron._solving import Solution

# Each message begins as SciPy's does.
_ENDINGS = {
    "optimal": (0, "Optimization terminated successfully."),
    "time_limit": (1, "Time limit reached."),
    "node_limit": (1, "Iteration limit reached."),
    "iteration_limit": (1, "Iteration limit reached."),
    "memory_limit": (1, "Memory limit reached."),
    "cancel": (1, "The solve was cancelled."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
    "trouble": (4, "The solve ended without a proof."),
}


class MilpResult(dict[str, Any]):
    """A dictionary whose keys are also attributes.

    Where SciPy is installed, `perron.MilpResult` is its `OptimizeResult` instead.
    """

    __module__ = "perron"

    x: Any
    fun: Any
    status: int
    success: bool
    message: str
    mip_node_count: Any
    mip_dual_bound: Any
    mip_gap: Any

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        if name not in self:
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: object) -> None:
        self[name] = value


class Bounds:
    """The bounds `lb <= x <= ub`. Where SciPy is installed, `perron.Bounds` is its class."""

    def __init__(
        self, lb: ArrayLike = -np.inf, ub: ArrayLike = np.inf, keep_feasible: ArrayLike = False
    ) -> None:
        given = _arrays.numbers("lb", lb), _arrays.numbers("ub", ub), np.array(keep_feasible, bool)
        self.lb, self.ub, self.keep_feasible = np.broadcast_arrays(*np.atleast_1d(*given))

    def __repr__(self) -> str:
        return f"Bounds({self.lb!r}, {self.ub!r})"

    def residual(self, x: ArrayLike) -> tuple[Numbers, Numbers]:
        """How far `x` is above `lb`, and below `ub`."""
        return np.subtract(x, self.lb), np.subtract(self.ub, x)


class LinearConstraint:
    """The rows `lb <= A @ x <= ub`. Where SciPy is installed, this name is its class too."""

    def __init__(
        self,
        A: MatrixLike,
        lb: ArrayLike = -np.inf,
        ub: ArrayLike = np.inf,
        keep_feasible: ArrayLike = False,
    ) -> None:
        rows = _arrays.rows((A, lb, ub))
        self.A: Any = A if isinstance(rows.entries, tuple) else rows.entries
        self.lb, self.ub = rows.lower, rows.upper
        self.keep_feasible = np.broadcast_to(np.array(keep_feasible, bool), self.lb.shape)

    def residual(self, x: ArrayLike) -> tuple[Numbers, Numbers]:
        """How far `A @ x` is above `lb`, and below `ub`."""
        sums = self.A @ x
        return sums - self.lb, self.ub - sums


_STAND_INS = {
    "OptimizeResult": MilpResult,
    "OptimizeWarning": UserWarning,
    "Bounds": Bounds,
    "LinearConstraint": LinearConstraint,
}


@functools.cache
def class_named(name: str) -> Any:  # noqa: ANN401
    """A class of `scipy.optimize`, or what stands in for it."""
    try:
        return getattr(importlib.import_module("scipy.optimize"), name)
    except ImportError:
        return _STAND_INS[name]


def solve(
    program: Program, options: Iterable[tuple[str, Any]], warning: type[Warning]
) -> tuple[Solution, MilpResult]:
    """The answer, and the result of `milp`. As in SciPy, an unknown option is only a `warning`."""
    settings = Settings()
    settings.take(options, lenient=warning)
    if settings.is_relaxed:
        program = program.relaxed()
    solution, ending = settings.solve(program.tidied().model())
    status, message = _ENDINGS[ending]
    if solution.reason:
        message += f" ({solution.reason})"
    result = class_named("OptimizeResult")(message=message, success=status == 0, status=status)
    if solution.values is None:
        result.update(fun=None, x=None, mip_node_count=None, mip_dual_bound=None, mip_gap=None)
    else:
        result.update(
            fun=solution.objective,
            x=solution.values,
            mip_node_count=solution.nodes,
            mip_dual_bound=-np.inf if solution.bound is None else solution.bound,
            mip_gap=np.inf if solution.gap is None else solution.gap,
        )
    return solution, result

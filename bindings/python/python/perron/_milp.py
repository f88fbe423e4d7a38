"""`milp`: the call, the result and the status codes of `scipy.optimize.milp`."""

import functools
import importlib
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from perron import _arrays, _solving
from perron._arrays import BoundsLike, ConstraintsLike, Numbers
from perron._model import Model
from perron._solving import Options, Solution

# Each message begins as SciPy's does.
_ENDINGS = {
    "optimal": (0, "Optimization terminated successfully."),
    "time_limit": (1, "Time limit reached."),
    "node_limit": (1, "Iteration limit reached."),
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


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: BoundsLike | None = None,
    constraints: ConstraintsLike | None = None,
    options: Mapping[str, Any] | None = None,
) -> MilpResult:
    """Minimises `c @ x`, as `scipy.optimize.milp` does.

    `integrality` is 0 for continuous, 1 for whole, 2 for semi-continuous and 3 for
    semi-integer; the last two need finite bounds. `bounds` is a `Bounds` or `(lb, ub)`, and
    by default `x >= 0`. `constraints` is one or more of `LinearConstraint` or `(A, lb, ub)`.

    `options` takes `disp`, `time_limit`, `node_limit`, `mip_rel_gap` (0 by default), and the
    keys of `perron.Options`. `presolve` is accepted and has no effect.

    The result's `status` is 0 for optimal, 1 for a limit, 2 for infeasible, 3 for unbounded
    and 4 for anything else. Without a solution, `x`, `fun` and the `mip_` fields are `None`.
    """
    cost = _arrays.without_residue(_arrays.vector("c", c))
    if cost.size == 0:
        raise ValueError("`c` is empty")
    kinds = _arrays.vector("integrality", 0 if integrality is None else integrality, cost.size)
    settings, display = _settings(options or {})
    if kinds.max() <= 1:
        model = _model(cost, kinds, bounds, constraints)
    else:
        model = _with_switches(cost, kinds, bounds, constraints)
        _hide_switches(settings, kinds)
    solution = model.solve(**settings)
    if display:
        print(_solving.log_line(solution))
    return _result(solution, settings, cost.size)


def _settings(options: Mapping[str, Any]) -> tuple[dict[str, Any], bool]:
    settings = {name: it for name, it in options.items() if name not in ("disp", "presolve")}
    if "mip_rel_gap" in settings:
        settings["gap"] = settings.pop("mip_rel_gap")
    for name in settings.keys() - Options.__optional_keys__:
        warnings.warn(f"Perron has no option {name!r}, and ignores it", RuntimeWarning, 3)
        del settings[name]
    if display := bool(options.get("disp")):
        settings.setdefault("on_progress", _solving.log_each_second(print))
    return settings, display


def _model(
    cost: Numbers, kinds: Numbers, bounds: BoundsLike | None, constraints: ConstraintsLike | None
) -> Model:
    model = Model(cost, integrality=kinds, bounds=bounds)
    for rows in _arrays.constraints(constraints):
        model._add(_arrays.rows_without_residue(rows))
    return model


def _with_switches(
    cost: Numbers, kinds: Numbers, bounds: BoundsLike | None, constraints: ConstraintsLike | None
) -> Model:
    """Gives each semi-continuous variable a 0-1 switch `z`, with `lb z <= x <= ub z`."""
    if not np.isin(kinds, (0, 1, 2, 3)).all():
        raise ValueError("`integrality` must hold only 0, 1, 2 and 3")
    lower, upper = _arrays.bounds(bounds, cost.size)
    is_semi = kinds > 1
    switched = np.flatnonzero(is_semi)
    if not (np.abs([lower[switched], upper[switched]]) < 1e20).all():
        raise ValueError("a semi-continuous or semi-integer variable needs finite bounds")
    widened = np.where(is_semi, lower.clip(max=0), lower), np.where(is_semi, upper.clip(0), upper)
    model = _model(cost, kinds % 2, widened, constraints)
    switches = model.add_variables(np.zeros(switched.size), integrality=1, bounds=(0, 1))
    starts, columns = 2 * np.arange(switched.size + 1), np.column_stack([switched, switches])
    zeros, none = np.zeros(switched.size), np.full(switched.size, np.inf)
    for side, least, most in ((lower, zeros, none), (upper, -none, zeros)):
        values = np.column_stack([zeros + 1, -side[switched]])
        entries = (True, starts, columns.ravel(), values.ravel())
        model._add(_arrays.Rows(entries, model.shape[1], least, most))
    return model


def _hide_switches(settings: dict[str, Any], kinds: Numbers) -> None:
    if settings.get("start") is not None:
        start = _arrays.vector("start", settings["start"], kinds.size)
        settings["start"] = np.concatenate([start, start[kinds > 1] != 0])
    if on_solution := settings.get("on_solution"):
        settings["on_solution"] = lambda values: on_solution(values[: kinds.size])


def _result(solution: Solution, settings: dict[str, Any], width: int) -> MilpResult:
    status, message = _ENDINGS[_solving.ending(solution, settings)]
    if solution.reason:
        message += f" ({solution.reason})"
    result = result_class()(message=message, success=status == 0, status=status)
    result.update(dict.fromkeys(["fun", "x", "mip_node_count", "mip_dual_bound", "mip_gap"]))
    if solution.values is not None:
        result.update(
            fun=solution.objective,
            x=solution.values[:width],
            mip_node_count=solution.nodes,
            mip_dual_bound=-np.inf if solution.bound is None else solution.bound,
            mip_gap=np.inf if solution.gap is None else solution.gap,
        )
    return result


@functools.cache
def result_class() -> Callable[..., MilpResult]:
    """SciPy's own where it is installed, so that `isinstance` holds."""
    try:
        found: Callable[..., MilpResult] = importlib.import_module("scipy.optimize").OptimizeResult
    except ImportError:
        return MilpResult
    return found

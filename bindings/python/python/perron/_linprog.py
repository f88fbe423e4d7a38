"""`linprog`: the call of `scipy.optimize.linprog`, with its residuals and marginals."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from perron import _arrays, _scipy, _settings
from perron._arrays import MatrixLike, Numbers, Rows
from perron._program import Program
from perron._scipy import MilpResult
from perron._solving import Solution

_LP_METHODS = {
    "highs": None,
    **dict.fromkeys(["highs-ds", "simplex", "revised simplex"], "simplex"),
    **dict.fromkeys(["highs-ipm", "interior-point"], "interior"),
}


class _NotNumbers(TypeError, ValueError):
    """SciPy raises the one for text in an array, and the other for `None`."""


def linprog(
    c: ArrayLike,
    A_ub: MatrixLike | None = None,
    b_ub: ArrayLike | None = None,
    A_eq: MatrixLike | None = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),  # noqa: ANN401
    method: str = "highs",
    callback: Callable[..., object] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> MilpResult:
    """Minimises `c @ x` with `A_ub @ x <= b_ub` and `A_eq @ x == b_eq`, as SciPy's does.

    `bounds` is one pair `(min, max)` for all variables, a pair for each, or a `Bounds`; `None`
    is no bound. `method` is one of SciPy's: `highs` leaves the choice to Perron, and the others
    ask for its simplex or its interior-point method. `x0` is a start, with NaN where it is not
    known. `integrality` and `options` are as in `milp`, and `maxiter` limits the pivots.

    The result has the fields of `milp`'s, and `slack`, `con` and `nit`. Its `ineqlin`, `eqlin`,
    `lower` and `upper` each have a `residual` and `marginals`, the change in `fun` for each
    unit that the side or bound rises. Only a linear program's optimum has marginals.
    """
    if (chosen := method.lower()) not in _LP_METHODS:
        raise ValueError(f"Unknown solver {method!r}; `method` is one of {list(_LP_METHODS)}")
    if callback is not None:
        raise NotImplementedError("Perron has no `callback`; use the option `on_progress`")
    cost = _flat("c", c)
    if cost.size == 0:
        raise ValueError("`c` is empty")
    width, warning = cost.size, _scipy.class_named("OptimizeWarning")
    kinds = np.zeros(width) if integrality is None else _kinds(integrality, width)
    if chosen != "highs" and kinds.any():
        _settings.warn("As in SciPy, `integrality` is ignored unless `method='highs'`", warning)
        kinds = np.zeros(width)
    at_most, equal = _rows("ub", A_ub, b_ub, width), _rows("eq", A_eq, b_eq, width)
    rows = [it for it in (at_most, equal) if it is not None]
    program = Program(cost, kinds, *_bounds(bounds, width), rows)

    asked: list[tuple[str, Any]] = [] if chosen == "highs" else [("lp_method", _LP_METHODS[chosen])]
    if x0 is not None:
        if (start := _flat("x0", x0)).size != width:
            raise ValueError(f"`x0` has {start.size} entries for {width} variables")
        asked.append(("start", start))
    solution, result = _scipy.solve(program, [*asked, *(options or {}).items()], warning)
    _add_sensitivity(result, solution, program, 0 if at_most is None else at_most.upper.size)
    return result


def _read(reader: Callable[[str, object], Any], name: str, values: object) -> Any:  # noqa: ANN401
    try:
        return reader(name, values)
    except ValueError as error:
        raise _NotNumbers(error) from None


def _flat(name: str, values: object) -> Numbers:
    """A vector, which may come as a row or a column."""
    array: Numbers = _read(_arrays.numbers, name, values)
    if array.ndim != 1 and array.squeeze().ndim > 1:
        raise ValueError(f"`{name}` must have one dimension, but its shape is {array.shape}")
    return array.ravel()


def _kinds(integrality: ArrayLike, width: int) -> Numbers:
    kinds = _flat("integrality", integrality)
    return _arrays.vector("integrality", kinds if kinds.any() else 0, width)


def _rows(kind: str, a: MatrixLike | None, b: ArrayLike | None, width: int) -> Rows | None:
    if a is None and b is None:
        return None
    sides = np.zeros(0) if b is None else _flat(f"b_{kind}", b)
    entries, shape = _read(_arrays.matrix, f"A_{kind}", np.zeros((0, width)) if a is None else a)
    if shape[1] != width:
        raise ValueError(f"`A_{kind}` has {shape[1]} columns for {width} variables")
    if shape[0] != sides.size:
        raise ValueError(f"`b_{kind}` has {sides.size} entries for {shape[0]} rows of `A_{kind}`")
    return Rows(entries, width, sides if kind == "eq" else np.full(sides.size, -np.inf), sides)


def _bounds(given: Any, width: int) -> tuple[Numbers, Numbers]:  # noqa: ANN401
    if given is None or hasattr(given, "lb"):
        return _arrays.bounds(given, width)
    try:
        # `None` becomes NaN.
        pairs = np.array(given, float)
    except ValueError as error:
        raise ValueError(f"`bounds` must be pairs (min, max): {error}") from None
    if pairs.size == 0:
        return _arrays.bounds(None, width)
    if pairs.shape in ((2,), (1, 2), (2, 1)):
        pairs = pairs.reshape(1, 2).repeat(width, axis=0)
    if pairs.shape != (width, 2):
        raise ValueError(f"`bounds` must be 1 or {width} pairs, but its shape is {pairs.shape}")
    return np.fmax(pairs[:, 0], -np.inf), np.fmin(pairs[:, 1], np.inf)


def _add_sensitivity(result: MilpResult, solution: Solution, program: Program, split: int) -> None:
    """The rows before `split` are the inequalities."""
    residuals: list[Any] = [None] * 4
    marginals: list[Any] = [None] * 4
    if (x := solution.values) is not None:
        sides = np.concatenate([it.upper for it in program.rows] or [np.zeros(0)])
        left = sides - np.asarray(solution.activities)
        residuals = [left[:split], left[split:], x - program.lower, program.upper - x]
    if (duals := solution.duals) is not None and (reduced := solution.reduced_costs) is not None:
        at_lower = np.where(program.lower > -np.inf, np.maximum(reduced, 0.0), 0.0)
        at_upper = np.where(program.upper < np.inf, np.minimum(reduced, 0.0), 0.0)
        marginals = [duals[:split], duals[split:], at_lower, at_upper]
    result.update(slack=residuals[0], con=residuals[1], nit=solution.iterations, crossover_nit=0)
    for place, name in enumerate(("ineqlin", "eqlin", "lower", "upper")):
        result[name] = type(result)(residual=residuals[place], marginals=marginals[place])

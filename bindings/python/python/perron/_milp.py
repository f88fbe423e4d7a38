"""`milp`: the call of `scipy.optimize.milp`."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from perron import _arrays, _scipy
from perron._arrays import BoundsLike, ConstraintsLike
from perron._program import Program
from perron._scipy import MilpResult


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
    semi-integer. `bounds` is a `Bounds` or `(lb, ub)`, and by default `x >= 0`. `constraints`
    is one or more of `LinearConstraint` or `(A, lb, ub)`.

    `options` takes `disp`, `presolve`, `time_limit`, `node_limit`, `mip_rel_gap` (0 by default),
    HiGHS's other common names, and the keys of `perron.Options`.

    The result's `status` is 0 for optimal, 1 for a limit, 2 for infeasible, 3 for unbounded
    and 4 for anything else. Without a solution, `x`, `fun` and the `mip_` fields are `None`.
    """
    cost = _arrays.vector("c", c)
    if cost.size == 0:
        raise ValueError("`c` is empty")
    kinds = _arrays.vector("integrality", 0 if integrality is None else integrality, cost.size)
    lower, upper = _arrays.bounds(bounds, cost.size)
    program = Program(cost, kinds, lower, upper, _arrays.constraints(constraints))
    return _scipy.solve(program, (options or {}).items(), RuntimeWarning)[1]

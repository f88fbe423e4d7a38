"""A caller's program as plain arrays, and the `Model` that it means.

`Model` takes every number at its word. Callers who come from other solvers expect the residue of
rounding to be dropped, and a bound that no number meets to make the program infeasible.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from perron import _arrays
from perron._arrays import Numbers, Rows
from perron._model import Model


class OrderedSet(NamedTuple):
    """The arguments of `Model.add_sos`."""

    kind: Any
    variables: list[int]
    weights: list[float]


class Program(NamedTuple):
    cost: Numbers
    kinds: NDArray[Any]
    """The `integrality` of `Model`."""
    lower: Numbers
    upper: Numbers
    rows: Sequence[Rows]
    maximize: bool = False
    offset: float = 0.0
    sets: Sequence[OrderedSet] = ()

    def is_linear(self) -> bool:
        return not (self.sets or self.kinds.any())

    def relaxed(self) -> "Program":
        """The linear relaxation."""
        is_semi = self.kinds > 1
        return self._replace(
            kinds=np.zeros(self.cost.size),
            lower=np.where(is_semi, self.lower.clip(max=0), self.lower),
            upper=np.where(is_semi, self.upper.clip(min=0), self.upper),
            sets=(),
        )

    def tidied(self) -> "Program":
        """The program as `Model` is to read it."""
        lower, upper = _finite(self.lower, self.upper)
        rows = [
            _arrays.rows_without_residue(Rows(it.entries, it.width, *_finite(it.lower, it.upper)))
            for it in self.rows
        ]
        cost = _arrays.without_residue(self.cost)
        return Program(cost, self.kinds, lower, upper, rows, self.maximize, self.offset, self.sets)

    def model(self) -> Model:
        """The model of a program that is tidied."""
        model = Model(
            self.cost,
            integrality=self.kinds,
            bounds=(self.lower, self.upper),
            maximize=self.maximize,
            offset=self.offset,
        )
        for rows in self.rows:
            model._add(rows)
        for ordered in self.sets:
            model.add_sos(*ordered)
        return model


def _finite(lower: Numbers, upper: Numbers) -> tuple[Numbers, Numbers]:
    """A lower bound of infinity, or an upper one of minus infinity, becomes `1 <= x <= 0`."""
    is_void = (lower == np.inf) | (upper == -np.inf)
    if not np.count_nonzero(is_void):
        return lower, upper
    # NaN stays, to be refused.
    is_void &= ~(np.isnan(lower) | np.isnan(upper))
    return np.where(is_void, 1.0, lower), np.where(is_void, 0.0, upper)

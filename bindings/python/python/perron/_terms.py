"""Collects a modelling package's rows, one at a time, into a `Program`."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from perron._arrays import Numbers, Rows
from perron._program import OrderedSet, Program

# Bounds, with `None` for a side that has none.
Pair = tuple[float | None, float | None]


class Collector:
    """Numbers variables in the order in which they first appear.

    `identity` tells them apart, since these packages give `==` another meaning.
    """

    def __init__(self, identity: Callable[[Any], int] = id) -> None:
        self._identity = identity
        self.variables: list[Any] = []
        self._positions: dict[int, int] = {}
        self._starts, self._columns = [0], list[int]()
        self._values: list[float] = []
        self._sides: list[Pair] = []
        self._costs: dict[int, float] = {}
        self._sets: list[OrderedSet] = []

    def __contains__(self, variable: object) -> bool:
        return self._identity(variable) in self._positions

    def position(self, variable: object) -> int:
        position = self._positions.setdefault(self._identity(variable), len(self.variables))
        if position == len(self.variables):
            self.variables.append(variable)
        return position

    def set_costs(self, variables: Iterable[object], values: Iterable[float]) -> None:
        self._costs = dict(zip(map(self.position, variables), values, strict=True))

    def add_row(
        self,
        variables: Iterable[object],
        values: Iterable[float],
        lower: float | None,
        upper: float | None,
    ) -> None:
        self._columns.extend(map(self.position, variables))
        self._values.extend(values)
        self._starts.append(len(self._columns))
        self._sides.append((lower, upper))

    def add_set(self, kind: int, members: Iterable[tuple[object, float]]) -> None:
        """Adds a special ordered set of variables, each with its weight."""
        pairs = [(self.position(variable), float(weight)) for variable, weight in members]
        if pairs:
            self._sets.append(OrderedSet(kind, [it[0] for it in pairs], [it[1] for it in pairs]))

    def program(
        self, is_whole: list[bool], bounds: Iterable[Pair], maximize: bool, offset: float
    ) -> Program:
        """All that was collected. The first two arguments follow `variables`."""
        starts, columns = np.array(self._starts, np.int64), np.array(self._columns, np.int64)
        entries = (True, starts, columns, np.array(self._values, float))
        rows = Rows(entries, len(self.variables), *sides(self._sides))
        cost, kinds = np.zeros(len(self.variables)), np.array(is_whole, np.uint8)
        cost[list(self._costs)] = list(self._costs.values())
        return Program(cost, kinds, *sides(bounds), [rows], maximize, float(offset), self._sets)


def sides(pairs: Iterable[Pair]) -> tuple[Numbers, Numbers]:
    """Pairs of bounds as two arrays, with infinity for `None`."""
    known = [(-np.inf if lb is None else lb, np.inf if ub is None else ub) for lb, ub in pairs]
    lower, upper = np.array(known, float).reshape(-1, 2).T.copy()
    return lower, upper

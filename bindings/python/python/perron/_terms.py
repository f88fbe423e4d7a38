"""Collects a modelling package's rows, one at a time, into a `Model`."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from perron._arrays import Numbers, Rows, rows_without_residue
from perron._model import Model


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
        self._sides: list[tuple[float | None, float | None]] = []

    def position(self, variable: object) -> int:
        position = self._positions.setdefault(self._identity(variable), len(self.variables))
        if position == len(self.variables):
            self.variables.append(variable)
        return position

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

    def add_rows_to(self, model: Model) -> None:
        starts, columns = np.array(self._starts, np.int64), np.array(self._columns, np.int64)
        entries = (True, starts, columns, np.array(self._values, float))
        model._add(rows_without_residue(Rows(entries, len(self.variables), *sides(self._sides))))


def sides(pairs: Iterable[tuple[float | None, float | None]]) -> tuple[Numbers, Numbers]:
    """Pairs of bounds as two arrays, with infinity for `None`."""
    known = [(-np.inf if lb is None else lb, np.inf if ub is None else ub) for lb, ub in pairs]
    lower, upper = np.array(known, float).reshape(-1, 2).T.copy()
    return lower, upper

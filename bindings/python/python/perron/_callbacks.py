"""Callbacks that return constraints, in the form that the engine reads."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from perron import _arrays
from perron._arrays import Numbers
from perron._expressions import Constraint, Row, as_row

if TYPE_CHECKING:
    from perron._model import Model


def for_engine(
    callback: Callable[[Numbers], object], model: "Model"
) -> Callable[[bytearray], list[Row]]:
    def ask(memory: bytearray) -> list[Row]:
        values = np.frombuffer(memory)
        return list(_rows(callback(values), model, values.size))

    return ask


def _rows(returned: Any, model: "Model", width: int) -> Iterator[Row]:  # noqa: ANN401
    if isinstance(returned, Constraint):
        returned = [returned]
    if isinstance(returned, Iterable):
        items = list(returned)
        yield from (as_row(it, model) for it in items if isinstance(it, Constraint))
        returned = [it for it in items if not isinstance(it, Constraint)]
    for rows in _arrays.constraints(returned):
        if rows.width != width:
            raise ValueError(f"`A` has {rows.width} columns for {width} variables")
        row_of, columns, values = _arrays.triplets(rows.entries)
        order = np.argsort(row_of, kind="stable")
        starts = np.searchsorted(row_of[order], np.arange(len(rows.lower) + 1))
        for row, (start, end) in enumerate(itertools.pairwise(starts)):
            own = order[start:end]
            yield Row(columns[own].tolist(), values[own].tolist(), rows.lower[row], rows.upper[row])

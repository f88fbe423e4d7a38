"""Keeps one `Model` in step with a program that its caller states anew for each solve.

Only what differs is changed, so a linear program keeps its basis and an integer one its solution.
The differences are found against the model itself, so none can be missed.
"""

import dataclasses
from collections.abc import Hashable, Sequence
from typing import Any, TextIO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from perron import _arrays
from perron._arrays import Numbers, Rows
from perron._model import Model
from perron._program import OrderedSet, Program
from perron._settings import Settings
from perron._solving import Solution

Indices: TypeAlias = NDArray[np.int64]

# With more changed entries than this, it is faster to hand the basis to a new model.
_MOST_EDITS = 1000


class _Places:
    """Where the program's variables, or its rows, are in the model. New ones go last."""

    def __init__(self, keys: Sequence[Hashable] = (), before: "_Places | None" = None) -> None:
        wanted, old = set(keys), before.keys if before else []
        self.gone = [place for place, key in enumerate(old) if key not in wanted]
        self.keys: list[Hashable] = [*dict.fromkeys([*filter(wanted.__contains__, old), *keys])]
        places = {key: place for place, key in enumerate(self.keys)}
        self.in_model: Indices = np.array([places[key] for key in keys], np.int64)
        self.in_program: Indices = np.argsort(self.in_model)


class KeptModel:
    """A model that follows a program whose rows are one block, stored by row."""

    def __init__(self) -> None:
        self.model: Model | None = None
        self._columns, self._rows = _Places(), _Places()
        self._sets: Sequence[OrderedSet] = ()

    def solve(
        self,
        program: Program,
        variables: Sequence[Hashable],
        rows: Sequence[Hashable],
        settings: Settings,
        logs: Sequence[TextIO] = (),
    ) -> tuple[Solution, str]:
        """As `Settings.solve`. `variables` and `rows` are keys that last between solves."""
        # A change that fails half way leaves no model.
        model, self.model = self.model, None
        self._columns = _Places(variables, self._columns if model else None)
        self._rows = _Places(rows, self._rows if model else None)
        program = self._in_models_order(program.tidied())
        self.model = program.model() if model is None else self._changed(model, program)
        self._sets = program.sets

        columns, options = self._columns.in_model, dict(settings.options)
        for name in options.keys() & {"lazy_constraints", "user_cuts"}:
            if np.any(columns != np.arange(columns.size)):
                raise ValueError(f"option `{name}`: the variables have moved since the first solve")
        if (start := options.get("start")) is not None:
            start = _arrays.vector("start", start, columns.size)
            options["start"] = start[self._columns.in_program]
        if callable(on_solution := options.get("on_solution")):
            options["on_solution"] = lambda values: on_solution(values[columns])
        solution, ending = dataclasses.replace(settings, options=options).solve(self.model, logs)
        places = {
            **dict.fromkeys(["values", "reduced_costs"], columns),
            **dict.fromkeys(["duals", "activities"], self._rows.in_model),
            "ray": self._rows.in_model if solution.status == "infeasible" else columns,
        }
        found = {name: it for name in places if (it := getattr(solution, name)) is not None}
        moved: dict[str, Any] = {name: it[places[name]] for name, it in found.items()}
        return dataclasses.replace(solution, **moved), ending

    def _in_models_order(self, program: Program) -> Program:
        (block,) = program.rows
        rows, columns, values = _arrays.triplets(block.entries)
        rows, columns = self._rows.in_model[rows], self._columns.in_model[columns]
        order, down, across = rows.argsort(kind="stable"), self._rows, self._columns
        starts = np.searchsorted(rows[order], np.arange(block.lower.size + 1))
        entries = (True, starts, columns[order], values[order])
        sides = block.lower[down.in_program], block.upper[down.in_program]
        return program._replace(
            cost=program.cost[across.in_program],
            kinds=program.kinds[across.in_program],
            lower=program.lower[across.in_program],
            upper=program.upper[across.in_program],
            rows=[Rows(entries, block.width, *sides)],
            sets=[
                it._replace(variables=across.in_model[it.variables].tolist()) for it in program.sets
            ],
        )

    def _changed(self, model: Model, program: Program) -> Model:
        has_new_sets = bool(self._columns.gone) or list(program.sets) != list(self._sets)
        if has_new_sets and self._sets:
            model.remove_sos(list(range(len(self._sets))))
        if self._rows.gone:
            model.remove_rows(self._rows.gone)
        if self._columns.gone:
            model.remove_variables(self._columns.gone)
        (block,), (height, width) = program.rows, model.shape
        if width < program.cost.size:
            model.add_variables(np.zeros(program.cost.size - width))
        _change_vectors(model, program)
        edits = _edits(model, block)
        if height < block.lower.size:
            model._add(_from_row(block, height))
        if edits[0].size > _MOST_EDITS:
            new = program.model()
            new.basis = model.basis
            return new
        for row, column, value in zip(*(it.tolist() for it in edits), strict=True):
            model.set_coefficient(row, column, value)
        for ordered in program.sets if has_new_sets else ():
            model.add_sos(*ordered)
        return model


def _change_vectors(model: Model, program: Program) -> None:
    """Sets all but the matrix, for the rows that the model has."""
    if (model.sense == "maximize") != program.maximize:
        model.sense = "maximize" if program.maximize else "minimize"
    if model.offset != program.offset:
        model.offset = program.offset
    (block,), height = program.rows, model.shape[0]
    changes: list[tuple[Any, Any, Any]] = [
        (model.set_costs, [model.costs()], [program.cost]),
        (model.set_integrality, [model.integrality()], [program.kinds]),
        (model.set_bounds, model.bounds(), [program.lower, program.upper]),
        (model.set_row_bounds, model.row_bounds(), [block.lower[:height], block.upper[:height]]),
    ]
    for setter, old, new in changes:
        if (which := np.flatnonzero(np.not_equal(old, new).any(axis=0))).size:
            setter(which, *(it[which] for it in new))


def _from_row(block: Rows, first: int) -> Rows:
    _, starts, columns, values = block.entries
    skipped = starts[first]
    entries = (True, starts[first:] - skipped, columns[skipped:], values[skipped:])
    return Rows(entries, block.width, block.lower[first:], block.upper[first:])


def _edits(model: Model, block: Rows) -> tuple[Indices, Indices, Numbers]:
    """The entries in which the model's rows differ from the first of the block."""
    (old_rows, old_columns, old), (rows, columns, new) = (
        model.entries(),
        _arrays.triplets(block.entries),
    )
    count = np.searchsorted(rows, model.shape[0])
    old_cells = old_rows * block.width + old_columns
    cells, places = np.unique(
        np.concatenate([old_cells, rows[:count] * block.width + columns[:count]]),
        return_inverse=True,
    )
    before = np.bincount(places[: old.size], old, cells.size)
    after = np.bincount(places[old.size :], new[:count], cells.size).astype(float)
    differs = before != after
    return cells[differs] // block.width, cells[differs] % block.width, after[differs]

"""Programs that can be changed and solved again, and complementarity problems."""

import operator
import warnings
from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, Literal, SupportsIndex, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from perron import _arrays, _native, _solving
from perron._arrays import BoundsLike, ConstraintsLike, MatrixLike
from perron._solving import Options, Solution
from perron._stored import Stored

# As NumPy takes it: one index, a slice, several indices or a mask.
Which: TypeAlias = SupportsIndex | slice | Sequence[int] | NDArray[Any]


class Model(Stored):
    """The program `min c @ x + offset` with `lb <= A @ x <= ub` and bounds on `x`.

    The arguments are those of `milp`, with an `integrality` of 0 or 1. They are copied.
    Each solve starts from the last one's basis or solution. One thread at a time may use a
    model; while it solves, other calls on it raise `RuntimeError`.
    """

    def __init__(
        self,
        c: ArrayLike = (),
        *,
        integrality: ArrayLike | None = None,
        bounds: BoundsLike | None = None,
        constraints: ConstraintsLike | None = None,
        maximize: bool = False,
        offset: float = 0.0,
    ) -> None:
        self._engine = _native.Model(bool(maximize), offset)
        self.add_variables(c, integrality=integrality, bounds=bounds)
        for rows in _arrays.constraints(constraints):
            self._add(rows)

    def __repr__(self) -> str:
        return "<perron.Model with {} rows and {} variables>".format(*self.shape)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of variables."""
        return self._engine.shape()

    def variable_names(self) -> list[str]:
        """The names from the model's file, else `x1`, `x2` and so on."""
        return self._engine.variable_names()

    def row_names(self) -> list[str]:
        """The names from the model's file, else `c1`, `c2` and so on."""
        return self._engine.row_names()

    def solve(self, **options: Unpack[Options]) -> Solution:
        """Solves the model, without the GIL. Ctrl-C ends it with `KeyboardInterrupt`."""
        return _solving.solution(self._engine.solve(_solving.for_engine(options)))

    def write(self, path: str | PathLike[str]) -> None:
        """Writes the model in the format that the extension names, such as `.mps` or `.lp`."""
        self._engine.write(path)

    def add_variables(
        self,
        c: ArrayLike,
        *,
        integrality: ArrayLike | None = None,
        bounds: BoundsLike | None = None,
    ) -> range:
        """Adds a variable for each cost in `c`, and returns their indices."""
        cost, first = _arrays.vector("c", c), self.shape[1]
        integer = _marks(0 if integrality is None else integrality, cost.size)
        self._engine.add_variables(cost, *_arrays.bounds(bounds, cost.size), integer)
        return range(first, first + cost.size)

    def add_rows(self, A: MatrixLike, lb: ArrayLike = -np.inf, ub: ArrayLike = np.inf) -> range:
        """Adds the rows `lb <= A @ x <= ub`, and returns their indices."""
        first = self.shape[0]
        self._add(_arrays.rows((A, lb, ub)))
        return range(first, self.shape[0])

    def remove_rows(self, rows: Which) -> None:
        """Removes rows. Later ones get lower indices."""
        self._engine.remove_rows(_indices(rows, self.shape[0]))

    def set_costs(self, variables: Which, c: ArrayLike) -> None:
        """Sets the variables' coefficients in the objective."""
        _set_each(self._engine.set_cost, _indices(variables, self.shape[1]), c=c)

    def set_bounds(self, variables: Which, lb: ArrayLike, ub: ArrayLike) -> None:
        """Sets the variables' least and greatest values."""
        _set_each(self._engine.set_bounds, _indices(variables, self.shape[1]), lb=lb, ub=ub)

    def set_integrality(self, variables: Which, integrality: ArrayLike) -> None:
        """Makes variables whole (1) or continuous (0)."""
        indices = _indices(variables, self.shape[1])
        for index, mark in zip(indices, _marks(integrality, len(indices)), strict=True):
            self._engine.set_integer(index, bool(mark))

    def set_row_bounds(self, rows: Which, lb: ArrayLike, ub: ArrayLike) -> None:
        """Sets the least and greatest values of the rows' sums."""
        _set_each(self._engine.set_row_bounds, _indices(rows, self.shape[0]), lb=lb, ub=ub)

    def set_coefficient(self, row: SupportsIndex, variable: SupportsIndex, value: float) -> None:
        """Sets one entry of `A`."""
        height, width = self.shape
        self._engine.set_coefficient(_index(row, height), _index(variable, width), value)

    def _add(self, rows: _arrays.Rows) -> None:
        if rows.width != self.shape[1]:
            raise ValueError(f"`A` has {rows.width} columns for {self.shape[1]} variables")
        self._engine.add_rows(rows.entries, rows.lower, rows.upper)

    def _store(self) -> dict[str, Any]:
        return {"program": self._engine.to_bytes()}

    def _restore(self, fields: dict[str, Any]) -> None:
        self._engine = _native.Model.from_bytes(fields["program"])


def read(
    path: str | PathLike[str], format: Literal["mps", "lp", "cnf", "opb", "kp"] | None = None
) -> Model:
    """Reads a model, which may be gzipped. Without `format`, the name or the content decides.

    A place that other programs may read differently gives a `UserWarning`.
    """
    model = Model()
    model._engine, doubts = _native.Model.read(path, format)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return model


def lcp(M: MatrixLike, q: ArrayLike, **options: Unpack[_solving.Controls]) -> Solution:
    """Finds `u >= 0` with `w = M @ u + q >= 0` and `u @ w == 0`. The answer's `values` are `u`."""
    given: Any = M
    if hasattr(given, "tocsr"):
        given = given.tocsr(copy=True)
        given.sum_duplicates()
    constants = _arrays.vector("q", q)
    entries, shape = _arrays.matrix("M", given)
    if shape != (constants.size, constants.size):
        raise ValueError(f"`M` has the shape {shape}, but `q` has {constants.size} entries")
    if isinstance(entries, tuple):
        entries = (True, entries[1].astype(np.int64), entries[2].astype(np.int64), entries[3])
    return _solving.solution(_native.solve_lcp(entries, constants, _solving.for_engine(options)))


def _marks(integrality: ArrayLike, length: int) -> NDArray[np.uint8]:
    if isinstance(integrality, int) and integrality in (0, 1):
        return np.full(length, integrality, np.uint8)
    kinds = _arrays.vector("integrality", integrality, length)
    marks: NDArray[np.bool_] = kinds == 1
    if np.count_nonzero(marks) != np.count_nonzero(kinds):
        raise ValueError("`integrality` must hold only 0 and 1")
    return marks.view(np.uint8)


def _index(index: SupportsIndex, count: int) -> int:
    if isinstance(index, str):
        raise TypeError(f"{index!r} is not an index; find it in `variable_names` or `row_names`")
    if isinstance(index, bool):
        raise TypeError("a mask must have an entry for each variable or row")
    position = operator.index(index)
    if not -count <= position < count:
        raise IndexError(f"index {position} is out of bounds: there are {count}")
    return position % count


def _indices(which: Any, count: int) -> list[int]:  # noqa: ANN401
    if isinstance(which, slice):
        return list(range(count)[which])
    if np.ndim(which) == 0:
        return [_index(which, count)]
    return list(np.arange(count)[np.asarray(which)].ravel().tolist()) if len(which) else []


def _set_each(setter: Callable[..., None], indices: list[int], **columns: ArrayLike) -> None:
    """Calls `setter(index, *values)` for each index, or for none if a value would be refused."""
    refused = {"c": [-np.inf, np.inf], "lb": [np.inf], "ub": [-np.inf]}
    lists = [_arrays.vector(name, it, len(indices)).tolist() for name, it in columns.items()]
    for name, values in zip(columns, lists, strict=True):
        for value in values:
            if value != value or value in refused[name]:
                raise ValueError(f"`{name}` cannot be {value}")
    for arguments in zip(indices, *lists, strict=True):
        setter(*arguments)

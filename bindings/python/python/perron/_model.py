"""Programs that can be changed and solved again, and complementarity problems."""

import importlib
import warnings
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Literal, SupportsIndex, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from perron import _arrays, _callbacks, _native, _selection, _solving
from perron._analysis import Basis, Conflict, Ranging
from perron._arrays import BoundsLike, ConstraintsLike, MatrixLike, Numbers
from perron._expressions import Constraint, Expression, Variable, as_row, position
from perron._selection import One, Which
from perron._solving import Controls, Options, Solution
from perron._stored import Stored


class Model(Stored):
    """The program `min c @ x + offset` with `lb <= A @ x <= ub` and bounds on `x`.

    The arguments are those of `milp`. They are copied, as is all that is read back. Each solve
    starts from the last one's basis or solution. One thread at a time may use a model; while it
    solves, other calls on it raise `RuntimeError`.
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
        self._handles: dict[int, Variable] = {}
        # Replaced whenever indices change their meaning.
        self._numbering = object()
        self.add_variables(c, integrality=integrality, bounds=bounds)
        for rows in _arrays.constraints(constraints):
            self._add(rows)

    def __repr__(self) -> str:
        return "<perron.Model with {} rows and {} variables>".format(*self.shape)

    # Solving

    def solve(self, **options: Unpack[Options]) -> Solution:
        """Solves the model, without the GIL. Ctrl-C ends it with `KeyboardInterrupt`."""
        return _solving.solution(self._engine.solve(self._for_engine(options)), self._numbering)

    def ranging(self, **options: Unpack[Controls]) -> Ranging:
        """Solves a linear program, and says how far its costs, bounds and sides may move."""
        ranges = self._engine.ranging(self._for_engine(options))
        return Ranging(*(np.frombuffer(it).reshape(-1, 2) for it in ranges))

    def conflict(self, **options: Unpack[Controls]) -> Conflict:
        """Solves an infeasible model, and names rows and bounds that cannot all hold (an IIS)."""
        return Conflict(*self._engine.conflict(self._for_engine(options)))

    @property
    def basis(self) -> Basis | None:
        """Where a linear program's next solve starts: the last optimal basis, unless one is set."""
        statuses = self._engine.basis()
        return None if statuses is None else Basis(*statuses)

    @basis.setter
    def basis(self, basis: Basis | None) -> None:
        statuses = None if basis is None else [list(basis.variables), list(basis.rows)]
        self._engine.set_basis(statuses)

    # Reading it back

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of variables."""
        return self._engine.shape()

    @property
    def name(self) -> str:
        """The model's name, which may be empty."""
        return self._engine.heading()[0]

    @name.setter
    def name(self, name: str) -> None:
        self._engine.set_name(name)

    @property
    def sense(self) -> Literal["minimize", "maximize"]:
        """Whether the objective is made small or large."""
        return "maximize" if self._engine.heading()[1] else "minimize"

    @sense.setter
    def sense(self, sense: Literal["minimize", "maximize"]) -> None:
        if sense not in ("minimize", "maximize"):
            raise ValueError(f"`sense` must be 'minimize' or 'maximize', not {sense!r}")
        self._engine.set_maximize(sense == "maximize")

    @property
    def offset(self) -> float:
        """The objective's constant."""
        return self._engine.heading()[2]

    @offset.setter
    def offset(self, offset: float) -> None:
        self._engine.set_offset(offset)

    def variable_names(self) -> list[str]:
        """The names that were given, else `x1`, `x2` and so on."""
        return self._engine.variable_names()

    def row_names(self) -> list[str]:
        """The names that were given, else `c1`, `c2` and so on."""
        return self._engine.row_names()

    def variable(self, which: SupportsIndex | str) -> Variable:
        """The variable with this index or name, for use in expressions."""
        if isinstance(which, str):
            found = [j for j, name in enumerate(self.variable_names()) if name == which]
            if len(found) != 1:
                raise KeyError(f"{len(found)} variables are named {which!r}")
            which = found[0]
        index = _selection.index(which, self.shape[1])
        return self._handles.setdefault(index, Variable(self, index))

    def costs(self) -> Numbers:
        """The variables' coefficients in the objective."""
        return _fields(self._engine.columns(), 4)[0]

    def bounds(self) -> tuple[Numbers, Numbers]:
        """The variables' least and greatest values."""
        _, lower, upper, _ = _fields(self._engine.columns(), 4)
        return lower, upper

    def integrality(self) -> NDArray[np.int64]:
        """0 for a continuous variable, 1 for whole, 2 for semi-continuous, 3 for semi-integer."""
        return _fields(self._engine.columns(), 4)[3].astype(np.int64)

    def row_bounds(self) -> tuple[Numbers, Numbers]:
        """The least and greatest values of the rows' sums."""
        lower, upper = _fields(self._engine.sides(), 2)
        return lower, upper

    def entries(self) -> tuple[NDArray[np.int64], NDArray[np.int64], Numbers]:
        """The row, the column and the value of each entry of `A`."""
        rows, columns, values = _fields(self._engine.entries(), 3)
        return rows.astype(np.int64), columns.astype(np.int64), values

    def matrix(self) -> Any:  # noqa: ANN401
        """`A`, as a `csr_array`. This alone needs SciPy."""
        rows, columns, values = self.entries()
        csr_array = importlib.import_module("scipy.sparse").csr_array
        return csr_array((values, (rows, columns)), shape=self.shape)

    def activities(self, values: ArrayLike) -> Numbers:
        """Each row's sum at a point."""
        point = _arrays.vector("values", values, self.shape[1])
        return np.frombuffer(self._engine.activities(point))

    def indicators(self) -> list[tuple[int, int, bool]]:
        """Each indicator constraint's row, its variable, and the value at which the row holds."""
        return self._engine.indicators()

    def special_ordered_sets(self) -> list[tuple[int, list[tuple[int, float]], str]]:
        """Each set's kind, its variables with their weights, and its name."""
        return self._engine.sets()

    def write(self, path: str | PathLike[str]) -> None:
        """Writes the model in the format that the extension names, such as `.mps` or `.lp`."""
        self._engine.write(path)

    # Adding with expressions

    def add_variable(
        self, name: str = "", lb: float = 0.0, ub: float = np.inf, *, integrality: int = 0
    ) -> Variable:
        """Adds one variable, without a cost."""
        (kind,) = _kinds(integrality, 1)
        index = self._engine.add_variable(name, lb, ub)
        if kind:
            self._engine.set_integrality(index, kind)
        return self.variable(index)

    def add_binary(self, name: str = "") -> Variable:
        """Adds one 0-1 variable."""
        return self.add_variable(name, 0, 1, integrality=1)

    def add_constraint(self, constraint: Constraint, name: str = "") -> int:
        """Adds a row such as `x + 2 * y <= 3`, and returns its index."""
        return self._engine.add_constraint(name, as_row(constraint, self), None)

    def add_indicator(
        self, variable: One, value: int, constraint: Constraint, name: str = ""
    ) -> int:
        """Adds a row that need only hold while a 0-1 `variable` has `value`. Returns its index."""
        condition = self._condition(variable, value)
        return self._engine.add_constraint(name, as_row(constraint, self), condition)

    def minimize(self, objective: Expression | float) -> None:
        """Replaces the objective with one to make small."""
        self._set_objective(False, Expression() + objective)

    def maximize(self, objective: Expression | float) -> None:
        """Replaces the objective with one to make large."""
        self._set_objective(True, Expression() + objective)

    # Adding with arrays

    def add_variables(
        self,
        c: ArrayLike,
        *,
        integrality: ArrayLike | None = None,
        bounds: BoundsLike | None = None,
        A: MatrixLike | None = None,
        names: Iterable[str] | None = None,
    ) -> range:
        """Adds a variable for each cost in `c`, and returns their indices.

        `A` has a column for each, with its entries in the existing rows.
        """
        cost, (height, first) = _arrays.vector("c", c), self.shape
        kinds = _kinds(0 if integrality is None else integrality, cost.size)
        added = range(first, first + cost.size)
        named = [] if names is None else _named(added, names)
        columns = None if A is None else _columns(A, (height, cost.size))
        self._engine.add_variables(cost, *_arrays.bounds(bounds, cost.size), kinds)
        if named:
            self._engine.rename_variables(named)
        if columns is not None:
            rows, places, values = columns
            self._engine.add_entries(rows.tolist(), (first + places).tolist(), values.tolist())
        return added

    def add_rows(
        self,
        A: MatrixLike,
        lb: ArrayLike = -np.inf,
        ub: ArrayLike = np.inf,
        *,
        names: Iterable[str] | None = None,
    ) -> range:
        """Adds the rows `lb <= A @ x <= ub`, and returns their indices."""
        first, rows = self.shape[0], _arrays.rows((A, lb, ub))
        added = range(first, first + rows.lower.size)
        named = [] if names is None else _named(added, names)
        self._add(rows)
        if named:
            self._engine.rename_rows(named)
        return added

    def add_sos(
        self, kind: int, variables: Which, weights: ArrayLike | None = None, name: str = ""
    ) -> int:
        """Adds a special ordered set, and returns its index.

        Of `kind` 1, one variable may differ from zero. Of `kind` 2, two may that are neighbours
        in the order of the weights, or else in the order given.
        """
        if kind not in (1, 2):
            raise ValueError(f"`kind` must be 1 or 2, not {kind!r}")
        members = self._variables(variables)
        given = np.arange(1, len(members) + 1) if weights is None else weights
        places = _arrays.vector("weights", given, len(members)).tolist()
        return self._engine.add_sos(name, kind == 2, list(zip(members, places, strict=True)))

    # Removing

    def remove_rows(self, rows: Which) -> None:
        """Removes rows. Later ones get lower indices."""
        self._engine.remove_rows(self._rows(rows))

    def remove_variables(self, variables: Which) -> None:
        """Removes variables from the objective, the rows and the sets. Later ones move down.

        In a set of kind 2, the members on either side of one that goes become neighbours.
        """
        gone = sorted(set(self._variables(variables)))
        self._engine.remove_variables(gone)
        self._numbering = object() if gone else self._numbering
        for index in gone:
            if (handle := self._handles.pop(index, None)) is not None:
                handle._index = None
        shifts = np.searchsorted(gone, list(self._handles)).tolist()
        for handle, shift in zip(self._handles.values(), shifts, strict=True):
            handle._index = handle.index - shift
        self._handles = {handle.index: handle for handle in self._handles.values()}

    def remove_sos(self, sets: Which) -> None:
        """Removes special ordered sets. Later ones get lower indices."""
        self._engine.remove_sos(_selection.indices(sets, len(self._engine.sets())))

    # Changing

    def set_costs(self, variables: Which, c: ArrayLike) -> None:
        """Sets the variables' coefficients in the objective."""
        _set_each(self._engine.set_cost, self._variables(variables), c=c)

    def set_bounds(self, variables: Which, lb: ArrayLike, ub: ArrayLike) -> None:
        """Sets the variables' least and greatest values."""
        indices = self._variables(variables)
        for engine in self._trial_and_engine(indices):
            _set_each(engine.set_bounds, indices, lb=lb, ub=ub)

    def set_integrality(self, variables: Which, integrality: ArrayLike) -> None:
        """Sets the variables' kinds, as `integrality` gives them."""
        indices = self._variables(variables)
        kinds = _kinds(integrality, len(indices)).tolist()
        for engine in self._trial_and_engine(indices):
            for index, kind in zip(indices, kinds, strict=True):
                engine.set_integrality(index, kind)

    def set_row_bounds(self, rows: Which, lb: ArrayLike, ub: ArrayLike) -> None:
        """Sets the least and greatest values of the rows' sums."""
        _set_each(self._engine.set_row_bounds, self._rows(rows), lb=lb, ub=ub)

    def set_coefficient(self, row: SupportsIndex, variable: One, value: float) -> None:
        """Sets one entry of `A`."""
        height, width = self.shape
        place = _selection.index(row, height), _selection.index(variable, width, self)
        self._engine.set_coefficient(*place, value)

    def set_indicator(self, rows: Which, variable: One | None, value: int = 1) -> None:
        """Makes rows hold only while a 0-1 `variable` has `value` or, with `None`, always."""
        condition = None if variable is None else self._condition(variable, value)
        for row in self._rows(rows):
            self._engine.set_indicator(row, condition)

    def set_variable_names(self, variables: Which, names: Iterable[str]) -> None:
        """Gives variables new names."""
        self._engine.rename_variables(_named(self._variables(variables), names))

    def set_row_names(self, rows: Which, names: Iterable[str]) -> None:
        """Gives rows new names."""
        self._engine.rename_rows(_named(self._rows(rows), names))

    def _variables(self, which: Which) -> list[int]:
        return _selection.indices(which, self.shape[1], self)

    def _trial_and_engine(self, indices: list[int]) -> list[_native.Model]:
        """An indicator may refuse a change, so a copy gets it first: none is left half made."""
        if len(indices) > 1 and not {it[1] for it in self.indicators()}.isdisjoint(indices):
            return [_native.Model.from_bytes(self._engine.to_bytes()), self._engine]
        return [self._engine]

    def _rows(self, which: Which) -> list[int]:
        return _selection.indices(which, self.shape[0])

    def _condition(self, variable: One, value: int) -> tuple[int, bool]:
        if value not in (0, 1):
            raise ValueError(f"an indicator's `value` must be 0 or 1, not {value!r}")
        return _selection.index(variable, self.shape[1], self), bool(value)

    def _set_objective(self, maximize: bool, objective: Expression) -> None:
        terms = [(position(it, self), cost) for it, cost in objective.terms().items()]
        self._engine.set_objective(maximize, terms, objective.constant)

    def _add(self, rows: _arrays.Rows) -> None:
        if rows.width != self.shape[1]:
            raise ValueError(f"`A` has {rows.width} columns for {self.shape[1]} variables")
        self._engine.add_rows(rows.entries, rows.lower, rows.upper)

    def _for_engine(self, options: Mapping[str, Any]) -> dict[str, Any]:
        if isinstance(known := options.get("start"), Mapping):
            start = np.full(self.shape[1], np.nan)
            start[self._variables(list(known))] = list(known.values())
            options = {**options, "start": start}
        plain = _solving.for_engine(options)
        for name in ("lazy_constraints", "user_cuts"):
            if plain.get(name) is not None:
                plain[name] = _callbacks.for_engine(plain[name], self)
        return plain

    def _store(self) -> dict[str, Any]:
        return {"program": self._engine.to_bytes(), "basis": self._engine.basis()}

    def _restore(self, fields: dict[str, Any]) -> None:
        self._engine, self._handles = _native.Model.from_bytes(fields["program"]), {}
        self._numbering = object()
        self._engine.set_basis(fields.get("basis"))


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
    if unfit := options.keys() & {"lazy_constraints", "user_cuts"}:
        raise TypeError(f"option `{min(unfit)}`: a complementarity problem does not take it")
    return _solving.solution(_native.solve_lcp(entries, constants, _solving.for_engine(options)))


def _kinds(integrality: ArrayLike, length: int) -> NDArray[np.uint8]:
    if isinstance(integrality, int) and 0 <= integrality <= 3:
        return np.full(length, integrality, np.uint8)
    if isinstance(integrality, np.ndarray) and (integrality.dtype, integrality.shape) == (
        bool,
        (length,),
    ):
        return integrality.astype(np.uint8)
    given = _arrays.vector("integrality", integrality, length)
    kinds: NDArray[np.uint8] = (given == 1).view(np.uint8)
    if np.count_nonzero(kinds) == np.count_nonzero(given):
        return kinds
    if not np.isin(given, (0, 1, 2, 3)).all():
        raise ValueError("`integrality` must hold only 0, 1, 2 and 3")
    return given.astype(np.uint8)


def _fields(memory: bytearray, count: int) -> list[Numbers]:
    """Parts the engine's records of so many numbers into one array a field."""
    return list(np.frombuffer(memory).reshape(-1, count).T.copy())


def _named(indices: Iterable[int], names: Iterable[str]) -> list[tuple[int, str]]:
    places, given = list(indices), [names] if isinstance(names, str) else list(names)
    if len(given) != len(places) or not all(isinstance(name, str) for name in given):
        raise ValueError(f"`names` must be {len(places)} strings")
    return list(zip(places, given, strict=True))


def _columns(A: MatrixLike, shape: tuple[int, int]) -> tuple[NDArray[Any], NDArray[Any], Numbers]:
    """The entries of new columns. A vector is one column."""
    entries, given = _arrays.matrix("A", A)
    rows, columns, values = _arrays.triplets(entries)
    if shape[1] == 1 and given == (1, shape[0]):
        rows, columns = columns, rows
    elif given != shape:
        raise ValueError(f"`A` must have the shape {shape}, not {given}")
    if not np.isfinite(values).all():
        raise ValueError("`A` has a coefficient that is not finite")
    return rows, columns.astype(np.int64), values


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

"""Whatever callers pass as arrays, bounds and constraints, in the forms that the engine reads.

SciPy's classes are known by their attributes, so SciPy is never imported. An array that is
already in the right form is not copied.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Numbers: TypeAlias = NDArray[np.float64]
# Dense, or else whether it is stored by row, its starts, its indices and its values.
Entries: TypeAlias = Numbers | tuple[bool, NDArray[Any], NDArray[Any], Numbers]

_LARGEST_RESIDUE = 1e-10
_RESIDUE_SHARE = 1e-14
_RESIDUE_BITS = 6


class SparseLike(Protocol):
    """A SciPy sparse array or matrix."""

    def tocsr(self) -> Any: ...  # noqa: ANN401


class HasBounds(Protocol):
    """`scipy.optimize.Bounds`, or a `LinearConstraint`, which also has `A`."""

    lb: Any
    ub: Any


MatrixLike: TypeAlias = ArrayLike | SparseLike
BoundsLike: TypeAlias = HasBounds | tuple[ArrayLike, ArrayLike]
ConstraintLike: TypeAlias = HasBounds | tuple[MatrixLike, ArrayLike, ArrayLike]
ConstraintsLike: TypeAlias = ConstraintLike | Iterable[ConstraintLike]


class Rows(NamedTuple):
    entries: Entries
    width: int
    lower: Numbers
    upper: Numbers


def numbers(name: str, values: object) -> Numbers:
    """A dense array of doubles, of any shape."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c" or hasattr(values, "tocsr"):
            raise TypeError("it is complex or sparse")
        # NumPy would make NaN of it.
        if array.dtype.kind == "O" and any(it is None for it in array.flat):
            raise TypeError("it holds `None`; a side with no limit is `inf` or `-inf`")
        array = array.astype(np.float64, order="C", copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"`{name}` must be a dense array of real numbers: {error}") from None
    return array if array.flags.aligned else array.copy()


def vector(name: str, values: object, length: int | None = None) -> Numbers:
    """A vector, of `length` if that is given. One number stands for all entries."""
    array = numbers(name, values)
    if array.ndim == 1 and length in (None, array.size):
        return array
    if array.ndim <= 1 and array.size == 1:
        return np.full(1 if length is None else length, array.item())
    wanted = {None: "one dimension", 1: "1 entry"}.get(length, f"1 or {length} entries")
    raise ValueError(f"`{name}` must have {wanted}, but its shape is {array.shape}")


def matrix(name: str, values: Any) -> tuple[Entries, tuple[int, ...]]:  # noqa: ANN401
    """A matrix and its shape. A vector is one row."""
    if not hasattr(values, "tocsr"):
        dense = np.atleast_2d(numbers(name, values))
        if dense.ndim > 2:
            raise ValueError(f"`{name}` must have two dimensions, not {dense.ndim}")
        return dense, dense.shape
    if len(values.shape) == 1:
        values = values.reshape(1, -1)
    if values.format not in ("csr", "csc"):
        values = values.tocsr()
    kind = np.int32 if values.indptr.dtype == values.indices.dtype == np.int32 else np.int64
    starts = np.ascontiguousarray(values.indptr, kind)
    indices = np.ascontiguousarray(values.indices[: starts[-1]], kind)
    entries = numbers(name, values.data[: starts[-1]])
    return (values.format == "csr", starts, indices, entries), values.shape


def triplets(entries: Entries) -> tuple[NDArray[Any], NDArray[Any], Numbers]:
    """The row, the column and the value of each entry."""
    if not isinstance(entries, tuple):
        rows, columns = np.nonzero(entries)
        return rows, columns, entries[rows, columns]
    by_row, starts, inner, values = entries
    outer = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    return (outer, inner, values) if by_row else (inner, outer, values)


def _is_residue(values: Numbers, beside: Numbers) -> NDArray[np.bool_]:
    """Residue has only a few bits, and is far smaller than the numbers that it stands `beside`."""
    leading = np.frexp(values)[0] * 2**_RESIDUE_BITS
    is_tiny = np.abs(values) < np.minimum(_LARGEST_RESIDUE, _RESIDUE_SHARE * beside)
    return np.asarray(is_tiny & (leading == np.round(leading)))


def _has_tiny(values: Numbers) -> bool:
    small = np.count_nonzero(np.abs(values) < _LARGEST_RESIDUE)
    return bool(small + np.count_nonzero(values) > values.size)


def without_residue(costs: Numbers) -> Numbers:
    """Drops what rounding left of a zero, as in `0.1 + 0.2 - 0.3`, for callers whose usual
    solvers drop all tiny entries. Costs that are all tiny are meant.
    """
    if not _has_tiny(costs):
        return costs
    return np.where(_is_residue(costs, np.abs(costs).max()), 0.0, costs)


def rows_without_residue(given: Rows) -> Rows:
    """The same for each row. One entry alone, against a side of zero, is set beside 1."""
    values = given.entries[3] if isinstance(given.entries, tuple) else given.entries
    if not _has_tiny(values):
        return given
    is_sparse = isinstance(given.entries, tuple)
    rows = triplets(given.entries)[0] if is_sparse else np.indices(values.shape)[0]
    sides = np.abs([given.lower, given.upper])
    largest = np.where(np.isfinite(sides), sides, 0.0).max(axis=0)
    is_alone = (largest == 0) & (np.bincount(rows[values != 0], minlength=len(largest)) == 1)
    np.maximum.at(largest, rows, np.abs(values))
    values = np.where(_is_residue(values, np.where(is_alone, 1.0, largest)[rows]), 0.0, values)
    return given._replace(
        entries=(*given.entries[:3], values) if isinstance(given.entries, tuple) else values
    )


def bounds(given: Any, length: int) -> tuple[Numbers, Numbers]:  # noqa: ANN401
    """Lower and upper bounds; without any, 0 and infinity."""
    if given is None:
        given = (0.0, np.inf)
    try:
        lower, *rest = (given.lb, given.ub) if hasattr(given, "lb") else given
        (upper,) = rest or [np.inf]
    except (TypeError, ValueError):
        raise ValueError("`bounds` must be a `Bounds` or a pair (lb, ub)") from None
    return vector("lb", lower, length), vector("ub", upper, length)


def constraints(given: Any) -> list[Rows]:  # noqa: ANN401
    """One constraint or several, each a `LinearConstraint` or the triple (A, lb, ub)."""
    if given is None:
        return []
    if hasattr(given, "A") or not isinstance(given, Iterable):
        return [rows(given)]
    items = list(given)
    if len(items) != 3:
        return [rows(item) for item in items]
    try:
        return [rows(items)]
    except ValueError:
        if not all(map(_is_constraint, items)):
            raise
        return [rows(item) for item in items]


def _is_constraint(item: object) -> bool:
    """Whether it could be one, and not the bounds of one."""
    if isinstance(item, tuple | list):
        return bool(item) and not np.isscalar(item[0])
    return hasattr(item, "lb")


def rows(given: Any) -> Rows:  # noqa: ANN401
    if hasattr(given, "A") and hasattr(given, "lb"):
        given = (given.A, given.lb, given.ub)
    if not (isinstance(given, tuple | list) and 1 <= len(given) <= 3):
        raise ValueError("a constraint must be a `LinearConstraint` or a triple (A, lb, ub)")
    a, lower, upper = list(given) + [-np.inf, np.inf][len(given) - 1 :]
    entries, (height, width) = matrix("A", a)
    return Rows(entries, width, vector("lb", lower, height), vector("ub", upper, height))

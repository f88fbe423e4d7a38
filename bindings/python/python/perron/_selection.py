"""Which variables or rows a call means, as indices."""

import operator
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from perron._expressions import Variable, position

if TYPE_CHECKING:
    from perron._model import Model

One: TypeAlias = SupportsIndex | Variable
# As NumPy takes it: one index, a slice, several indices or a mask. A `Variable` is its index.
Which: TypeAlias = One | slice | Sequence[One] | NDArray[Any]


def index(which: One, count: int, model: "Model | None" = None) -> int:
    """`model` is given where variables are meant."""
    if isinstance(which, Variable):
        if model is None:
            raise TypeError(f"expected an index, not the variable {which!r}")
        return position(which, model)
    if isinstance(which, str):
        raise TypeError(f"{which!r} is not an index; find it in `variable_names` or `row_names`")
    if isinstance(which, bool):
        raise TypeError("a mask must have an entry for each variable or row")
    place = operator.index(which)
    if not -count <= place < count:
        raise IndexError(f"index {place} is out of bounds: there are {count}")
    return place % count


def indices(which: Any, count: int, model: "Model | None" = None) -> list[int]:  # noqa: ANN401
    if isinstance(which, slice):
        return list(range(count)[which])
    if np.ndim(which) == 0:
        return [index(which, count, model)]
    array = np.asarray(which)
    if array.dtype == object:
        return [index(it, count, model) for it in array.flat]
    return list(np.arange(count)[array].ravel().tolist()) if len(which) else []

"""What a model can say of itself besides a solution: its basis, its ranging and its conflict."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from perron._arrays import Numbers
from perron._stored import Stored

BasisStatus: TypeAlias = Literal["basic", "lower", "upper", "free"]


@dataclass(frozen=True)
class Basis(Stored):
    """Whether each variable and each row's sum is basic, at a limit, or free and at zero."""

    variables: Sequence[BasisStatus]
    rows: Sequence[BasisStatus]


class Ranging(NamedTuple):
    """How far one number may move before the optimal basis changes: a least and a greatest value.

    The range of a row or a variable is that of the limit at which it rests: both, if they are
    equal. For a basic one it is that of its nearer limit, which may come up to its value.
    """

    costs: Numbers
    """For each variable, the costs at which the solution stays optimal."""
    bounds: Numbers
    """For each variable, the bounds at which its reduced cost holds."""
    sides: Numbers
    """For each row, the sides at which its dual holds."""


class Conflict(NamedTuple):
    """Sides of rows and bounds of variables that cannot all hold, each with its index."""

    rows: list[tuple[int, Literal["lower", "upper"]]]
    bounds: list[tuple[int, Literal["lower", "upper"]]]
    irreducible: bool
    """Whether the rest can hold without any one of them. A limit may leave that open."""


# Pickles must not name the private modules.
Ranging.__module__ = Conflict.__module__ = "perron"

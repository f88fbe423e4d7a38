"""Linear expressions and constraints, written with operators."""

import copy
import math
import sys
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from perron._model import Model

Operand: TypeAlias = "Expression | float"

# As in the engine, a sum this small beside its terms is what rounding left of a zero.
_RESIDUE = 8 * sys.float_info.epsilon
# Up to this many terms, an addend is copied, so that a sum keeps the order in which it is written.
_SHORT = 16


class Expression:
    """A constant plus multiples of variables. Make one with `+`, `-`, `*`, `/` and `sum`."""

    __module__ = "perron"
    __slots__ = ("_length", "_parts", "constant")
    # Has NumPy's numbers leave their operators to these.
    __array_ufunc__ = None

    def __init__(self, constant: float = 0.0) -> None:
        self.constant = float(constant)
        # Some terms, and the expression that they were added to. So a long sum takes linear time.
        self._parts: tuple[dict[Variable, float], Expression | None] = ({}, None)
        self._length = 0

    def terms(self) -> dict["Variable", float]:
        """Each variable's coefficient."""
        chain, rest = list[dict[Variable, float]](), self._parts
        while rest[1] is not None:
            chain.append(rest[0])
            rest = rest[1]._parts
        total = dict(rest[0])
        for terms in reversed(chain):
            for variable, value in terms.items():
                old = total.get(variable, 0.0)
                is_residue = abs(old + value) < min(_RESIDUE * abs(old), 0.5)
                total[variable] = 0.0 if is_residue else old + value
        if chain:
            self._parts = (dict(total), None)
        return total

    def between(self, lb: float, ub: float) -> "Constraint":
        """`lb <= self <= ub`."""
        lb, ub = (it if math.isinf(it) else it - self.constant for it in (lb, ub))
        return Constraint(self.terms(), lb, ub)

    def __repr__(self) -> str:
        terms = [f"{value:g} * {variable!r}" for variable, value in self.terms().items()]
        return " + ".join(terms + [f"{self.constant:g}"] * (self.constant != 0 or not terms))

    def __getstate__(self) -> object:
        # A long chain would be too deep to copy or pickle.
        self.terms()
        return super().__getstate__()

    def __add__(self, other: Operand) -> "Expression":
        if not isinstance(other, _OPERAND):
            return NotImplemented
        base, addend = self, other if isinstance(other, Expression) else Expression(float(other))
        if addend._length > max(base._length, _SHORT):
            base, addend = addend, base
        total, terms = Expression(base.constant + addend.constant), addend.terms()
        total._parts, total._length = (terms, base), base._length + len(terms)
        return total

    def __mul__(self, other: float) -> "Expression":
        if isinstance(other, Expression):
            raise TypeError("Perron takes no quadratic terms")
        if not isinstance(other, _NUMBER):
            return NotImplemented
        factor = float(other)
        product = Expression(self.constant and self.constant * factor)
        product._parts = ({it: value * factor for it, value in self.terms().items()}, None)
        product._length = self._length
        return product

    def __truediv__(self, other: float) -> "Expression":
        if not isinstance(other, Real):
            return NotImplemented
        divisor = float(other)
        quotient = Expression(self.constant / divisor)
        quotient._parts = ({it: value / divisor for it, value in self.terms().items()}, None)
        quotient._length = self._length
        return quotient

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Expression":
        return self * -1

    def __pos__(self) -> "Expression":
        return self

    def __sub__(self, other: Operand) -> "Expression":
        return self + other * -1

    def __rsub__(self, other: float) -> "Expression":
        return -self + other

    def __le__(self, other: Operand) -> "Constraint":
        return (self - other).between(-math.inf, 0.0)

    def __ge__(self, other: Operand) -> "Constraint":
        return (self - other).between(0.0, math.inf)

    def __eq__(self, other: object) -> "Constraint":  # type: ignore[override]
        if not isinstance(other, _OPERAND):
            return NotImplemented
        return (self - (other if isinstance(other, Expression) else float(other))).between(0, 0)


_NUMBER = Real | np.bool_
_OPERAND = Expression | _NUMBER


class Variable(Expression):
    """A variable of a `Model`, which makes it. It follows its variable when others are removed."""

    __module__ = "perron"
    __slots__ = ("_index", "_model")
    __hash__ = object.__hash__

    def __init__(self, model: "Model", index: int) -> None:
        self._model = model
        self._index: int | None = index
        self.constant, self._parts, self._length = 0.0, ({self: 1.0}, None), 1

    @property
    def index(self) -> int:
        """Its position, as in `Solution.values`."""
        if self._index is None:
            raise ValueError("this variable was removed from its model")
        return self._index

    def __repr__(self) -> str:
        return "<removed>" if self._index is None else self._model._engine.name_of(self._index)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._model.variable, (self.index,)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Variable":
        return copy.deepcopy(self._model, memo).variable(self.index)


class Row(NamedTuple):
    """One constraint, as the engine takes it."""

    indices: list[int]
    values: list[float]
    lower: float
    upper: float


class Constraint:
    """Limits on a sum of terms. Make one with `<=`, `>=`, `==` or `Expression.between`."""

    __module__ = "perron"
    __slots__ = ("_lower", "_terms", "_upper")

    def __init__(self, terms: dict[Variable, float], lb: float, ub: float) -> None:
        self._terms, self._lower, self._upper = terms, lb, ub

    def __repr__(self) -> str:
        total = sum((value * it for it, value in self._terms.items()), Expression())
        return f"{self._lower:g} <= {total!r} <= {self._upper:g}"

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a constraint is neither true nor false; for `a <= x <= b`, write `x.between(a, b)`"
        )


def position(variable: Variable, model: "Model") -> int:
    """Its index, if it belongs to `model`."""
    if variable._model is not model:
        raise ValueError(f"the variable {variable!r} belongs to another model")
    return variable.index


def as_row(constraint: Constraint, model: "Model") -> Row:
    if not isinstance(constraint, Constraint):
        raise TypeError(f"expected a constraint such as `x + y <= 3`, not {constraint!r}")
    indices = [position(it, model) for it in constraint._terms]
    return Row(indices, list(constraint._terms.values()), constraint._lower, constraint._upper)

"""Reads a Pyomo block as a `Program`, once or again and again.

Walking expressions is the slow part. So a reader that is kept remembers each row, with all that
the row's numbers depend on, and walks it again only when one of those has changed.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.numeric_types import native_types
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from perron import _terms
from perron._program import Program

# The kinds of component that are solved, or that only name parts of other ones.
_UNDERSTOOD = {
    *(pyo.Block, pyo.Var, pyo.Objective, pyo.Constraint, pyo.SOSConstraint, pyo.Suffix),
    *(pyo.Expression, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.BuildAction, pyo.BuildCheck),
}
_HARMLESS = ("Port", "ContinuousSet", "BooleanVar", "ExternalFunction")


class Reading(NamedTuple):
    """A program, and what its variables and rows are in the block."""

    block: Any
    program: Program
    variables: list[Any]
    rows: list[Any]
    constants: list[Any]
    """The fixed variables that were read as numbers."""


class Reader:
    """Reads the `constraints` and the `objective`, which at first are the block's active ones."""

    def __init__(self, block: pyo.Block, *, remembers: bool = False) -> None:
        if not hasattr(block, "is_constructed"):
            raise ValueError("Perron takes `pyomo.environ` models, not those of `pyomo.kernel`")
        if not block.is_constructed():
            raise ValueError("the model is abstract; solve its `create_instance()`")
        self.block = block
        self._remembered: dict[Any, _Remembered] | None = {} if remembers else None
        self.find_constraints()
        self.find_objective()

    def find_constraints(self) -> None:
        self.constraints = dict.fromkeys(constraints_in(self.block))

    def find_objective(self) -> None:
        objectives = list(self.block.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise ValueError(f"the model has {len(objectives)} active objectives")
        self.objective = objectives[0] if objectives else None

    def read(self, *, keeps_fixed: bool = False) -> Reading:
        """A fixed variable is a constant, or with `keeps_fixed` a variable with equal bounds."""
        everyone = self.block.model().component_data_objects(pyo.Var) if keeps_fixed else ()
        freed = [variable for variable in everyone if variable.fixed]
        collector, objective = _terms.Collector(), self.objective
        rows = [it for it in self.constraints if it.ctype is not pyo.SOSConstraint]
        try:
            for variable in freed:
                variable.fixed = False
            goal = _linear(objective, 0 if objective is None else objective.expr)
            collector.set_costs(goal.linear_vars, goal.linear_coefs)
            for terms in map(_row, rows) if self._remembered is None else self._recall(rows):
                collector.add_row(*terms)
            # Pyomo drops a term whose coefficient is zero, but its variable needs a value too.
            mentioned = {id(it): it for it in self._mentioned(rows)}.values()
            for variable in mentioned:
                if not variable.fixed:
                    collector.position(variable)
        finally:
            for variable in freed:
                variable.fixed = True
        for ordered in (it for it in self.constraints if it.ctype is pyo.SOSConstraint):
            if ordered.level not in (1, 2):
                raise ValueError(
                    f"`{ordered.name}` is a special ordered set of neither kind 1 nor 2"
                )
            collector.add_set(ordered.level, ((v, pyo.value(w)) for v, w in ordered.get_items()))

        program = collector.program(
            [_is_whole(it) for it in collector.variables],
            ((pyo.value(it),) * 2 if it.fixed else it.bounds for it in collector.variables),
            objective is not None and objective.sense == pyo.maximize,
            goal.constant,
        )
        constants = [it for it in mentioned if it not in collector]
        return Reading(self.block, program, collector.variables, rows, constants)

    def _mentioned(self, rows: list[Any]) -> Iterable[Any]:
        if self.objective is not None:
            yield from identify_variables(self.objective.expr)
        known = self._remembered
        for row in rows:
            yield from identify_variables(row.expr) if known is None else known[row].variables

    def _recall(self, rows: list[Any]) -> Iterable["_Terms"]:
        before = self._remembered or {}
        self._remembered = {
            row: it if (it := before.get(row)) and it.holds_for(row) else _Remembered(row)
            for row in rows
        }
        return (it.terms for it in self._remembered.values())


def constraints_in(block: pyo.Block) -> list[Any]:
    """The active rows and special ordered sets."""
    for kind in block.collect_ctypes(active=True) - _UNDERSTOOD:
        if kind.__name__ not in _HARMLESS:
            raise ValueError(f"Perron cannot solve a {kind.__name__}; transform it first")
    kinds = (pyo.Constraint, pyo.SOSConstraint)
    return [it for kind in kinds for it in block.component_data_objects(kind, active=True)]


class _Terms(NamedTuple):
    variables: Any
    values: Any
    lower: float | None
    upper: float | None


class _Remembered:
    """A row's terms, and the parts of its expression that can change."""

    __slots__ = ("_expression", "_named", "_parameters", "_state", "terms", "variables")

    def __init__(self, row: Any) -> None:  # noqa: ANN401
        self.terms, self._expression = _row(row), row.expr
        self.variables: list[Any] = []
        self._parameters: list[Any] = []
        self._named: list[tuple[Any, Any]] = []
        nodes = [self._expression]
        while nodes:
            if type(node := nodes.pop()) in native_types:
                continue
            if node.is_expression_type():
                if node.is_named_expression_type():
                    self._named.append((node, node.expr))
                nodes.extend(node.args)
            elif node.is_variable_type():
                self.variables.append(node)
            elif not node.is_constant():
                self._parameters.append(node)
        self._state = self._now()

    def _now(self) -> list[Any]:
        values = [it.value if it.fixed else "free" for it in self.variables]
        return values + [it(exception=False) for it in self._parameters]

    def holds_for(self, row: Any) -> bool:  # noqa: ANN401
        return (
            row.expr is self._expression
            and self._now() == self._state
            and all(named.expr is expression for named, expression in self._named)
        )


def _row(row: Any) -> _Terms:  # noqa: ANN401
    body = _linear(row, row.body)
    lower, upper = (None if it is None else it - body.constant for it in (row.lb, row.ub))
    return _Terms(body.linear_vars, body.linear_coefs, lower, upper)


def _linear(owner: pyo.Component, expression: object) -> Any:  # noqa: ANN401
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise ValueError(f"`{owner.name}` is not linear")
    return terms


def _is_whole(variable: Any) -> bool:  # noqa: ANN401
    if variable.fixed or variable.is_continuous():
        return False
    if not variable.is_integer():
        raise ValueError(f"the domain of `{variable.name}` is not an interval")
    return True

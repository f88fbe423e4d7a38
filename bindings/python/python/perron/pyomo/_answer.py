"""A solve's answer in terms of a Pyomo block's components, for all three interfaces."""

import importlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from perron import __version__
from perron._arrays import Numbers
from perron._solving import Solution
from perron.pyomo._reading import Reading

VERSION = tuple(int(part) for part in __version__.partition("-")[0].split("."))


def _error(name: str, *pyomos: str) -> type[RuntimeError]:
    """HiGHS raises a `RuntimeError` in APPSI, and errors of Pyomo's in the newest interface. This
    class is all of them, so a handler that was written for either catches it.
    """
    try:
        util = importlib.import_module("pyomo.contrib.solver.common.util")
    except ImportError:
        util = None
    bases = [getattr(util, it) for it in pyomos if hasattr(util, it)]
    return type(name, (*bases, RuntimeError), {"__module__": __name__})


NoSolutionError = _error("NoSolutionError", "NoFeasibleSolutionError", "NoSolutionError")
NoDualsError = _error("NoDualsError", "NoDualsError", "NoReducedCostsError")


class Answer:
    """A getter takes the components that are wanted, and by default gives all."""

    def __init__(self, reading: Reading, solution: Solution, ending: str) -> None:
        self.reading, self.solution, self.ending = reading, solution, ending

    def require_solution(self) -> None:
        if self.solution.values is None:
            raise NoSolutionError(
                f"A feasible solution was not found, so none can be loaded: {self.ending}. To get "
                "the results instead of this error, solve with `load_solutions=False` "
                "(in APPSI's config, `load_solution`)."
            )

    def bound(self) -> float:
        """The proven bound on the objective, or else an infinite one."""
        if self.solution.bound is not None:
            return self.solution.bound
        return np.inf if self.reading.program.maximize else -np.inf

    def values(self, wanted: Iterable[Any] | None = None) -> Any:  # noqa: ANN401
        self.require_solution()
        wanted = None if wanted is None else list(wanted)
        found = _paired(self.reading.variables, self.solution.values, wanted)
        found.update((it, it.value) for it in wanted or () if it.fixed and it not in found)
        return found

    def reduced_costs(self, wanted: Iterable[Any] | None = None) -> Any:  # noqa: ANN401
        costs, constants = self.solution.reduced_costs, self.reading.constants
        padded = None if costs is None else np.pad(costs, (0, len(constants)))
        return _paired(self.reading.variables + constants, padded, wanted)

    def duals(self, wanted: Iterable[Any] | None = None) -> dict[Any, float]:
        return dict(_paired(self.reading.rows, self.solution.duals, wanted).items())

    def slacks(self, wanted: Iterable[Any] | None = None) -> dict[Any, float]:
        """Each row's nearer side, less its sum."""
        self.require_solution()
        (rows,), sums = self.reading.program.rows, np.asarray(self.solution.activities)
        below, above = rows.lower - sums, rows.upper - sums
        slacks = np.where(np.abs(below) < np.abs(above), below, above)
        return dict(_paired(self.reading.rows, slacks, wanted).items())

    def load_suffixes(self) -> None:
        """Fills the `dual`, `rc` and `slack` suffixes, and empties those that have no answer.

        One in the solved block or above it gets every figure, and one below it its own block's.
        """
        self.require_solution()
        block = self.reading.block
        above = [block]
        while (parent := above[-1].parent_block()) is not None:
            above.append(parent)
        below = [it for it in block.block_data_objects(active=True) if it is not block]
        for name, kind, getter, is_known in (
            ("dual", pyo.Constraint, self.duals, self.solution.duals is not None),
            ("rc", pyo.Var, self.reduced_costs, self.solution.reduced_costs is not None),
            ("slack", pyo.Constraint, self.slacks, True),
        ):
            outer, inner = _suffixes(above, name), _suffixes(below, name)
            figures = ComponentMap(getter().items() if is_known and outer + inner else ())
            for suffix in outer:
                suffix.clear()
                suffix.update(figures)
            for suffix in inner:
                own = suffix.parent_block().component_data_objects(kind)
                suffix.clear()
                suffix.update((it, figures[it]) for it in own if it in figures)


def _suffixes(blocks: list[Any], name: str) -> list[Any]:
    found = (block.component(name) for block in blocks)
    return [it for it in found if isinstance(it, pyo.Suffix) and it.active and it.import_enabled()]


def _paired(owners: list[Any], figures: Numbers | None, wanted: Iterable[Any] | None) -> Any:  # noqa: ANN401
    """A wanted component that was not in the program is left out."""
    if figures is None:
        raise NoDualsError("Only a linear program's optimum has duals and reduced costs.")
    found = ComponentMap(zip(owners, figures.tolist(), strict=True))
    return (
        found if wanted is None else ComponentMap((it, found[it]) for it in wanted if it in found)
    )

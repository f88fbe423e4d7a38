"""What Pyomo's two persistent interfaces share: a model that follows a block between solves.

Each solve finds for itself what has changed in variables, parameters and expressions. So the
calls that announce such changes have nothing to do. Those that add or remove constraints, or set
the objective, count where the solver's config says not to look for them.
"""

import abc
import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TextIO

import pyomo.environ as pyo
from pyomo.common.timing import HierarchicalTimer
from pyomo.core.staleflag import StaleFlagManager

from perron._keeping import KeptModel
from perron._model import Model
from perron._settings import Settings
from perron.pyomo._answer import VERSION, Answer
from perron.pyomo._reading import Reader, constraints_in


@contextlib.contextmanager
def timed(given: HierarchicalTimer | None) -> Iterator[HierarchicalTimer]:
    """Times a solve on the caller's timer, or on a new one."""
    timer = given or HierarchicalTimer()
    timer.start("solve")
    try:
        yield timer
    finally:
        timer.stop("solve")


class Persistent:
    _reader: Reader | None = None
    _kept: KeptModel | None = None

    @property
    def model(self) -> Model | None:
        """The `perron.Model` of the last solve."""
        return self._kept.model if self._kept else None

    def version(self) -> tuple[int, ...]:
        return VERSION

    def set_instance(self, model: pyo.Block) -> None:
        self._reader, self._kept = Reader(model, remembers=True), None

    def set_objective(self, obj: object) -> None:
        self._instance().objective = obj

    def add_constraints(self, cons: Iterable[Any]) -> None:
        self._instance().constraints.update(dict.fromkeys(cons))

    def remove_constraints(self, cons: Iterable[Any]) -> None:
        constraints = self._instance().constraints
        for constraint in cons:
            if constraint not in constraints:
                raise ValueError(f"the solver does not have the constraint `{constraint.name}`")
            del constraints[constraint]

    add_sos_constraints, remove_sos_constraints = add_constraints, remove_constraints

    def add_block(self, block: pyo.Block) -> None:
        self.add_constraints(constraints_in(block))
        for objective in block.component_data_objects(pyo.Objective, active=True):
            self.set_objective(objective)

    def remove_block(self, block: pyo.Block) -> None:
        self.remove_constraints(constraints_in(block))

    def update(self, timer: HierarchicalTimer | None = None) -> None:
        """Looks for new and removed constraints and objectives now, as far as the config says."""
        self._look(self._updates())

    def update_variables(self, *_: object, **__: object) -> None:
        """The next solve finds the change."""

    add_variables = remove_variables = update_variables
    add_params = remove_params = update_params = update_variables
    add_parameters = remove_parameters = update_parameters = update_variables

    @abc.abstractmethod
    def _updates(self) -> Any:  # noqa: ANN401
        """The part of the config that says which changes to look for."""

    def _look(self, updates: Any) -> None:  # noqa: ANN401
        if updates.check_for_new_or_removed_constraints:
            self._instance().find_constraints()
        if updates.check_for_new_objective:
            self._instance().find_objective()

    def _instance(self) -> Reader:
        if self._reader is None:
            raise RuntimeError("the solver has no model; call `set_instance` or `solve` first")
        return self._reader

    def _answer_for(
        self,
        block: pyo.Block,
        updates: Any,  # noqa: ANN401
        settings: Settings,
        logs: Sequence[TextIO],
        *,
        is_warm: bool,
        keeps_fixed: bool,
    ) -> Answer:
        StaleFlagManager.mark_all_as_stale()
        if self._reader is None or self._reader.block is not block:
            self.set_instance(block)
        else:
            self._look(updates)
        reading = self._instance().read(keeps_fixed=keeps_fixed)
        program = reading.program.relaxed() if settings.is_relaxed else reading.program
        if is_warm:
            settings.start_from(variable.value for variable in reading.variables)
        self._kept = self._kept or KeptModel()
        keys = [*map(id, reading.variables)], [*map(id, reading.rows)]
        return Answer(reading, *self._kept.solve(program, *keys, settings, logs))

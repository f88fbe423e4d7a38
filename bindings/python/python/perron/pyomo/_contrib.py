"""The persistent solver for `pyomo.contrib.solver`, which is Pyomo's newest interface."""

import datetime
import time
from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.common.config import Bool, ConfigValue
from pyomo.contrib.solver.common import base, factory, results, util
from pyomo.contrib.solver.common.config import PersistentBranchAndBoundConfig
from pyomo.contrib.solver.common.solution_loader import SolutionLoader

from perron import _solving
from perron._settings import Settings, overlaid
from perron.pyomo._answer import Answer
from perron.pyomo._persistent import Persistent, timed

_ENDINGS = {
    "optimal": "convergenceCriteriaSatisfied",
    "infeasible": "provenInfeasible",
    "unbounded": "unbounded",
    "time_limit": "maxTimeLimit",
    "node_limit": "iterationLimit",
    "iteration_limit": "iterationLimit",
    "memory_limit": "interrupted",
    "cancel": "interrupted",
    "trouble": "unknown",
}


class _Config(PersistentBranchAndBoundConfig):  # type: ignore[misc]
    def __init__(self, *arguments: object, **keywords: object) -> None:
        super().__init__(*arguments, **keywords)
        about = "Start from the variables' values, as far as they have any."
        self.declare("warmstart_discrete_vars", ConfigValue(False, Bool, about))


class _Loader(SolutionLoader):  # type: ignore[misc]
    """It holds its own answer, so later solves do not spoil it."""

    def __init__(self, answer: Answer) -> None:
        self._answer = answer

    def get_number_of_solutions(self) -> int:
        return int(self._answer.solution.values is not None)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:  # noqa: ANN401
        return self._answer.values(vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        return self._answer.duals(cons_to_load)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:  # noqa: ANN401
        return self._answer.reduced_costs(vars_to_load)

    def load_import_suffixes(self) -> None:
        self._answer.load_suffixes()


class Perron(Persistent, base.PersistentSolverBase):  # type: ignore[misc]
    """Stands in for `pyomo.contrib.solver.solvers.highs.Highs`.

    Its `solver_options` are HiGHS's, CBC's and the keys of `perron.Options`. The config's own
    `time_limit`, `threads`, `rel_gap` and `abs_gap` win over them.
    """

    CONFIG = _Config()

    def __init__(self, *, treat_fixed_vars_as_params: bool = True, **config: object) -> None:
        super().__init__(**config)
        self._keeps_fixed = not treat_fixed_vars_as_params

    def available(self) -> Any:  # noqa: ANN401
        return base.Availability.FullLicense

    def _updates(self) -> Any:  # noqa: ANN401
        return self.config.auto_updates

    def solve(self, model: pyo.Block, **keywords: object) -> results.Results:
        """Solves the model. The keywords replace entries of `config` for this solve."""
        began, clock = datetime.datetime.now(datetime.UTC), time.perf_counter()
        config, settings = self.config(value=keywords, preserve_implicit=True), Settings()
        settings.take(config.solver_options.value().items())
        settings.take([("time_limit", config.time_limit), ("threads", config.threads)])
        settings.take([("gap", config.rel_gap), ("absolute_gap", config.abs_gap)])
        with timed(config.timer) as timer:
            answer = self._answer_for(
                model,
                config.auto_updates,
                settings,
                config.tee,
                is_warm=config.warmstart_discrete_vars,
                keeps_fixed=self._keeps_fixed,
            )
        if answer.ending != "optimal" and config.raise_exception_on_nonoptimal_result:
            raise util.NoOptimalSolutionError

        found, solution = results.Results(), answer.solution
        found.solver_name, found.solver_version = self.name, self.version()
        found.solver_config, found.solver_log = config, _solving.log_line(solution)
        found.solution_loader = _Loader(answer)
        found.termination_condition = results.TerminationCondition[_ENDINGS[answer.ending]]
        if solution.values is not None:
            status = "optimal" if answer.ending == "optimal" else "feasible"
            found.solution_status = results.SolutionStatus[status]
            found.incumbent_objective = solution.objective
        found.objective_bound = answer.bound()
        found.extra_info.simplex_iteration_count = solution.iterations
        found.extra_info.mip_node_count = solution.nodes
        if config.load_solutions:
            found.solution_loader.load_solution()
        timing = found.timing_info
        timing.start_timestamp, timing.wall_time = began, time.perf_counter() - clock
        timing.timer = timer
        return found


class _Legacy(base.LegacySolverWrapper, Perron):  # type: ignore[misc]
    """Pyomo's own wrapper would keep a call's `timelimit`, and drop the solver's `options`."""

    def solve(  # type: ignore[override]
        self,
        model: pyo.Block,
        *arguments: object,
        options: Mapping[str, Any] | None = None,
        **keywords: object,
    ) -> Any:  # noqa: ANN401
        limit = self.config.time_limit
        merged = None if options is None else overlaid(self.options.value(), options)
        try:
            return super().solve(model, *arguments, options=merged, **keywords)
        finally:
            self.config.time_limit = limit


factory.SolverFactory.register("perron", "perron_v2", "Perron, in this process")(Perron, _Legacy)

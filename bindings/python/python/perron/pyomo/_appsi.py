"""The persistent solver for APPSI, Pyomo's interface before `pyomo.contrib.solver`."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.common.config import ConfigValue
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.appsi import base
from pyomo.core.base import NumericLabeler, SymbolMap

from perron._settings import Settings, overlaid
from perron.pyomo._answer import Answer
from perron.pyomo._persistent import Persistent, timed

_ENDINGS = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "time_limit": "maxTimeLimit",
    "node_limit": "maxIterations",
    "iteration_limit": "maxIterations",
    "memory_limit": "interrupted",
    "cancel": "interrupted",
    "trouble": "unknown",
}


class _Config(base.MIPSolverConfig):  # type: ignore[misc]
    def __init__(self, *arguments: object, **keywords: object) -> None:
        super().__init__(*arguments, **keywords)
        self.declare("logfile", ConfigValue("", str))


class _Getters:
    """APPSI has these on the solver, for its last solve, and on each result's loader."""

    _answer: Answer | None = None

    def _known(self) -> Answer:
        if self._answer is None:
            raise RuntimeError("the solver has no answer; call `solve` first")
        return self._answer

    def get_primals(self, vars_to_load: Sequence[Any] | None = None) -> Any:  # noqa: ANN401
        return self._known().values(vars_to_load)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:  # noqa: ANN401
        return self._known().reduced_costs(vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        return self._known().duals(cons_to_load)

    def get_slacks(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        return self._known().slacks(cons_to_load)


class _Loader(_Getters, base.SolutionLoaderBase):  # type: ignore[misc]
    def __init__(self, answer: Answer) -> None:
        self._answer = answer


class AppsiPerron(Persistent, _Getters, base.PersistentSolver):  # type: ignore[misc]
    """Stands in for `pyomo.contrib.appsi.solvers.Highs`.

    Its `highs_options` are HiGHS's, CBC's and the keys of `perron.Options`. The config's own
    `time_limit` and `mip_gap` win over them. `only_child_vars` is only a hint for speed.
    """

    # These replace the base's abstract properties.
    config: Any = None
    update_config: Any = None
    symbol_map: Any = None

    def __init__(self, only_child_vars: bool = False) -> None:
        self.config, self.update_config = _Config(), base.UpdateConfig()
        self.symbol_map = SymbolMap(NumericLabeler("x"))
        # APPSI looks for a solver's `options` only under the names of those that it ships.
        self.highs_options: dict[str, Any] = {}

    def available(self) -> Any:  # noqa: ANN401
        return self.Availability.FullLicense

    def warm_start_capable(self) -> bool:
        return True

    def _updates(self) -> Any:  # noqa: ANN401
        return self.update_config

    def solve(self, model: pyo.Block, timer: HierarchicalTimer | None = None) -> base.Results:
        """Solves the model as `config` says."""
        config, self._answer = self.config, None
        settings = Settings(is_relaxed=config.relax_integrality, log_file=config.logfile)
        settings.take(self.highs_options.items())
        settings.take([("time_limit", config.time_limit), ("gap", config.mip_gap)])
        with timed(timer) as timer:
            answer = self._answer = self._answer_for(
                model,
                self.update_config,
                settings,
                [sys.stdout] if config.stream_solver else [],
                is_warm=config.warmstart,
                keeps_fixed=not self.update_config.treat_fixed_vars_as_params,
            )
        if config.report_timing:
            print(timer)

        results, solution = base.Results(), answer.solution
        results.solution_loader, results.wallclock_time = _Loader(answer), solution.seconds
        results.termination_condition = base.TerminationCondition[_ENDINGS[answer.ending]]
        results.best_feasible_objective = None if solution.values is None else solution.objective
        results.best_objective_bound = answer.bound()
        if config.load_solution:
            self.load_vars()
            answer.load_suffixes()
        return results


class _Legacy(base.LegacySolverInterface, AppsiPerron):  # type: ignore[misc]
    """Pyomo's own wrapper would drop the solver's `options`, and keep a failed call's config."""

    def solve(
        self,
        model: pyo.Block,
        *arguments: object,
        options: Mapping[str, Any] | None = None,
        **keywords: object,
    ) -> Any:  # noqa: ANN401
        config, own = self.config, self.highs_options
        merged = overlaid(own, options or {})
        try:
            return base.LegacySolverInterface.solve(
                self, model, *arguments, options=merged, **keywords
            )
        finally:
            self.config, self.highs_options = config, own


base.SolverFactory.register("perron", "Perron, in this process")(AppsiPerron)
pyo.SolverFactory.register("appsi_perron", "Perron, in this process")(_Legacy)

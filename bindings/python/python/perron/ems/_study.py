"""Many plans, spread over an executor."""

import operator
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Literal, Unpack

from perron._model import Model
from perron._solving import Limits
from perron._stored import Stored
from perron.ems._plan import Plan, solve
from perron.ems._scenario import Path, Scenario
from perron.ems._spreading import spread

# A scenario's label, a fleet and a period.
_Case = tuple[str, int | None, str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Trial(Stored):
    """One period of one scenario with one fleet: its plan, or else why it has none."""

    scenario: str
    vehicles: int | None
    """`None` for the scenario's own fleet."""
    period: str
    plan: Plan | None
    error: str | None


def study(
    scenarios: Mapping[str, Scenario | Path],
    fleets: Iterable[int] | None = None,
    *,
    executor: Executor | None = None,
    objective: Literal["in-time", "cover"] | None = None,
    **options: Unpack[Limits],
) -> list[Trial]:
    """Plans each period of each scenario with each fleet, and returns the trials in that order.

    Each trial is one task on `executor`, with one thread unless `threads` says otherwise; the
    limits are each task's own. Without an executor they run here, one after another. Files are
    read here, so workers need only the package. A task that the executor loses is submitted
    again; if it keeps failing, its trial says why, and the other trials are still returned.
    If a `ProcessPoolExecutor` breaks, the rest run on new processes that are set up as its were.
    An `objective` replaces that of every scenario.
    """
    if not isinstance(scenarios, Mapping):
        raise TypeError("`scenarios` must be a dictionary from labels to scenarios or paths")
    for name in options.keys() - Limits.__optional_keys__:
        raise TypeError(f"a study has no option {name!r}")
    # A bad value is one error here, not one in every trial.
    Model().solve(**options)
    loaded = {
        label: Scenario(it, objective=objective)
        if objective or not isinstance(it, Scenario)
        else it
        for label, it in scenarios.items()
    }
    sizes: list[int | None] = [None] if fleets is None else [*map(operator.index, fleets)]
    if any(size is not None and not 0 <= size < 2**32 for size in sizes):
        raise ValueError("`fleets` must hold numbers of vehicles, from 0 to 2**32 - 1")
    cases = [(label, n, name) for label, it in loaded.items() for n in sizes for name in it.periods]
    if executor is None:
        return [_run(loaded[case[0]], case, options) for case in cases]
    limits = {"threads": 1, **options}
    ends = spread(executor, _run, {case: (loaded[case[0]], case, limits) for case in cases})
    return [_trial(case, None, it) if isinstance(it := ends[case], str) else it for case in cases]


def _run(scenario: Scenario, case: _Case, options: Mapping[str, Any], _attempt: int = 1) -> Trial:
    """The attempt is an argument so that Dask does not answer a new one with the old failure."""
    _, fleet, period = case
    try:
        return _trial(case, solve(scenario._engine.only_period(period, fleet), options), None)
    except ValueError as error:
        return _trial(case, None, str(error))


def _trial(case: _Case, plan: Plan | None, error: str | None) -> Trial:
    return Trial(scenario=case[0], vehicles=case[1], period=case[2], plan=plan, error=error)

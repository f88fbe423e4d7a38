"""The best plan for a scenario."""

import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from perron import _native, _solving
from perron._solving import Controls, Summary
from perron._stored import Stored
from perron.ems._breakdown import Breakdown, of_json
from perron.ems._scenario import Keys, Path, Scenario

# Those of the command.
DEFAULTS = {"time_limit": 60.0, "gap": 1e-4}
# What a pickle of version 1 lacks. Its `in_time` is the covering program's estimate.
_NO_INTERVAL = {"in_time_low": None, "in_time_high": None}


@dataclass(frozen=True, kw_only=True)
class Period(Stored):
    """A plan in one period. Shares are of its calls, from 0 to 1."""

    name: str
    hours: float | None
    """Its length. `None`, like the interval, only in a plan pickled without one."""
    sites: dict[str, int]
    """The vehicles at each site in use."""
    vehicles: int
    calls_per_hour: float
    busy: float
    objective: float
    bound: float
    in_time: float
    in_time_low: float | None
    in_time_high: float | None
    in_reach: float
    full_cover: float

    def _restore(self, fields: dict[str, Any]) -> None:
        super()._restore(_NO_INTERVAL | {"hours": None} | fields)


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan(Summary):
    """Where vehicles wait, and what that achieves. Shares are of all calls, from 0 to 1."""

    periods: list[Period]
    in_time: float
    """The share that the service answers within the standard."""
    in_time_low: float | None
    in_time_high: float | None
    """The ends of its 95% interval; `None` only in a plan pickled without one."""
    in_reach: float
    """The share with a vehicle stationed in reach."""
    full_cover: float
    """The share with all the vehicles that their zone needs in reach."""
    possible_gain: float
    """The most that any plan could add to the share in time."""
    moves: int
    """Changes of site in a day."""
    breakdown: Breakdown | None
    """By priority, district and site; `None` only in a plan pickled without one."""
    held_out: float | None
    """For a fitted scenario, the share to expect on other days than those of its log."""
    warnings: list[str]
    """Where the plan gives less than was asked for, such as zones without what they require."""

    def _restore(self, fields: dict[str, Any]) -> None:
        super()._restore(
            _NO_INTERVAL | {"warnings": [], "breakdown": None, "held_out": None} | fields
        )

    def rows(self) -> list[dict[str, str | int]]:
        """The plan file's `period`, `site` and `vehicles`, ready for a data frame."""
        return [
            {"period": period.name, "site": site, "vehicles": count}
            for period in self.periods
            for site, count in period.sites.items()
        ]


class Arguments(Keys, Controls, total=False):
    """A scenario's keys and the options of a solve."""


def plan(scenario: Scenario | Path | None = None, **arguments: Unpack[Arguments]) -> Plan:
    """Finds the best plan, within 60 seconds and a gap of 1e-4 unless told otherwise.

    The arguments are those of `Scenario` and the options of a solve. Each of the plan's warnings
    is a `UserWarning`, and so is each of the scenario's where this call reads it.
    """
    options = {name: it for name, it in arguments.items() if name in Controls.__optional_keys__}
    keys: dict[str, Any] = {name: it for name, it in arguments.items() if name not in options}
    if keys or not isinstance(scenario, Scenario):
        scenario = Scenario(scenario, **keys)
        for doubt in scenario.warnings:
            warnings.warn(doubt, stacklevel=2)
    best = solve(scenario._engine, options)
    for doubt in best.warnings:
        warnings.warn(doubt, stacklevel=2)
    return best


def solve(scenario: _native.Scenario, options: Mapping[str, Any]) -> Plan:
    given = {name: it for name, it in options.items() if it is not None}
    fields = scenario.plan(_solving.for_engine(DEFAULTS | given))
    fields["periods"] = [Period(**period) for period in fields["periods"]]
    fields["breakdown"] = of_json(json.loads(fields["breakdown"]))
    return Plan(**fields)

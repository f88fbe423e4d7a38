"""From a map and a call log to a scenario, and a deployment set against that log."""

import contextlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict, Unpack

from perron import _native
from perron._solving import Controls
from perron.ems._arguments import as_file, controls, engine, warn
from perron.ems._breakdown import Breakdown, of_json
from perron.ems._plan import Arguments, Plan
from perron.ems._scenario import Path, Scenario, Table, for_engine


class LogKeys(TypedDict, total=False):
    """How to read a call log, as the flags of `perron ems demand` say."""

    cell_metres: float
    period_hours: int
    weekly: bool
    columns: Mapping[str, str]
    """Headers by what they hold, as in `{"priority": "Final Priority"}`."""
    only: Sequence[str]
    first_date: str
    last_date: str
    radius_km: float
    day_first: bool
    time_format: str
    timezone: str
    log_timezone: str
    shift_hours: float
    crs: str | int
    keep_repeats: bool
    as_is: bool


@dataclass(frozen=True, kw_only=True)
class Fit:
    """A scenario's figures as a log gave them, and how well they reproduce that log."""

    figures: dict[str, float]
    """The keys that are one number. A priority's own are called `NAME.KEY`."""
    smoothed: float
    """The share of the demand that is spread over neighbouring zones."""
    observed: Breakdown | None
    simulated: Breakdown | None
    promised: float | None
    held_out: float | None
    """A plan from the log's earlier days: its share on those, and on the later ones."""
    warnings: list[str]


@dataclass(frozen=True, kw_only=True)
class Replay:
    """A deployment on a log's own calls, and how those were really answered."""

    calls: int
    simulated: Breakdown
    observed: Breakdown | None


def travel(
    roads: Path,
    *,
    sites: Table,
    demand: Table,
    out: Path,
    speeds: Table | None = None,
    within: float | None = None,
    columns: Mapping[str, str] | None = None,
    crs: str | int | None = None,
    threads: int | None = None,
) -> int:
    """Writes the minutes by road from each site to each zone, and returns how many there are."""
    tables = {"roads": roads, "sites": sites, "demand": demand, "speeds": speeds}
    keys = for_engine(tables | {"columns": columns, "crs": crs})
    pairs, doubts = _native.travel(keys, out, within, {"threads": threads})
    warn(doubts)
    return pairs


def fit(
    calls: Table,
    *,
    out: Path,
    deployment: Table | Plan | None = None,
    log: LogKeys | None = None,
    **arguments: Unpack[Arguments],
) -> Fit:
    """Fits a scenario to a log, and writes it into the folder `out`.

    The arguments are those of `plan`. They must give `sites`, and hold in place of what the log
    would give. `deployment` is where the vehicles stood during the log.
    """
    options = {name: it for name, it in arguments.items() if name in Controls.__optional_keys__}
    keys = for_engine({name: it for name, it in arguments.items() if name not in options})
    with contextlib.ExitStack() as files:
        path = files.enter_context(as_file("calls", calls))
        today = None if deployment is None else files.enter_context(as_file("plan", deployment))
        answer = json.loads(_native.fit(path, _log(log), keys, today, out, controls(options)))
    warn(answer["warnings"])
    held_out = answer["held_out"] or {}
    return Fit(
        figures=answer["figures"],
        smoothed=answer["smoothed"],
        observed=answer["observed"] and of_json(answer["observed"]),
        simulated=answer["simulated"] and of_json(answer["simulated"]),
        promised=held_out.get("promised"),
        held_out=held_out.get("in_time"),
        warnings=answer["warnings"],
    )


def evaluate(
    scenario: Scenario | Path, deployment: Table | Plan, **options: Unpack[Controls]
) -> Breakdown:
    """How a deployment answers the scenario's calls. A rule that it breaks is a `UserWarning`."""
    with as_file("plan", deployment) as plan:
        answer, doubts = engine(scenario).evaluate(plan, None, controls(options))
    warn(doubts)
    return of_json(json.loads(answer))


def replay(
    scenario: Scenario | Path,
    deployment: Table | Plan,
    calls: Table,
    *,
    log: LogKeys | None = None,
    **options: Unpack[Controls],
) -> Replay:
    """Runs a deployment on a log's own calls, in their order."""
    with as_file("plan", deployment) as plan, as_file("calls", calls) as path:
        text, doubts = engine(scenario).evaluate(plan, (path, _log(log)), controls(options))
    answer = json.loads(text)
    warn(doubts + answer["replay"]["warnings"])
    observed = answer["observed"] and of_json(answer["observed"])
    return Replay(calls=answer["replay"]["calls"], simulated=of_json(answer), observed=observed)


def _log(log: LogKeys | None) -> dict[str, Any]:
    keys: dict[str, Any] = dict(log or {})
    only = keys.get("only") or []
    keys["only"] = [only] if isinstance(only, str) else list(only)
    return keys | {"columns": list((keys.get("columns") or {}).items())}

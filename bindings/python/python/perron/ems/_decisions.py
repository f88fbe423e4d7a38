"""A board's questions: rosters and what-ifs."""

import contextlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from perron import _native
from perron._solving import Controls
from perron._stored import Stored
from perron.ems._arguments import as_file, controls, engine, warn
from perron.ems._breakdown import Breakdown, of_json
from perron.ems._plan import Plan
from perron.ems._scenario import Path, Scenario, Table


@dataclass(frozen=True, kw_only=True)
class Roster(Stored):
    """The crews of each shift at each site, and how whole weeks go with them."""

    crews: dict[str, dict[str, int]]
    """By shift, then by site."""
    crew_hours: float
    cost: float
    """Both are a week's. Where the shifts have no cost, it is the crew-hours."""
    busiest_hour_crew_hours: float | None
    """For a target: what it takes to staff each shift for its busiest hour."""
    is_met: bool
    in_time: float
    held_out: float | None
    breakdown: Breakdown
    summary: list[str]
    warnings: list[str]

    def rows(self) -> list[dict[str, str | int]]:
        """`shift`, `site` and `vehicles`, as in a roster's CSV."""
        return [
            {"shift": shift, "site": site, "vehicles": count}
            for shift, sites in self.crews.items()
            for site, count in sites.items()
        ]


@dataclass(frozen=True, kw_only=True)
class Effect(Stored):
    """A share in time, and what it has over the unchanged scenario's, each with its interval."""

    in_time: float
    in_time_low: float
    in_time_high: float
    difference: float
    difference_low: float
    difference_high: float


@dataclass(frozen=True, kw_only=True)
class Variant(Stored):
    """The unchanged scenario, an option, or today's deployment."""

    name: str
    changes: list[str]
    shares: Effect
    vehicles: list[int]
    plan: dict[str, dict[str, int]]
    """By period, then by site."""
    priorities: dict[str, Effect]
    districts: dict[str, Effect]
    winners: list[str]
    losers: list[str]
    choice: str | None
    """The station that `add=best` or `close=least` chose, in words."""
    tried: dict[str, float]
    """All that were tried for it, best first, with their rough differences."""


@dataclass(frozen=True, kw_only=True)
class Comparison(Stored):
    """The unchanged scenario and then each option, simulated on the same calls."""

    options: list[Variant]
    today: Variant | None
    breakdown: Breakdown
    """Of the unchanged scenario's plan."""
    summary: list[str]
    warnings: list[str]


def roster(
    scenario: Scenario | Path,
    shifts: Table,
    *,
    target: float | None = None,
    crew_hours: float | None = None,
    budget: float | None = None,
    given: Table | Roster | None = None,
    report: Path | None = None,
    **options: Unpack[Controls],
) -> Roster:
    """Chooses how many crews work each shift, and where, or judges the `given` roster.

    It seeks the least cost for a `target` share, or the best share for a week's `crew_hours` or
    `budget`. The scenario's `vehicles` play no part. `report` is a page to write.
    """
    asked = {"target": target, "crew_hours": crew_hours, "budget": budget}
    aims = [(name, it) for name, it in asked.items() if it is not None]
    if len(aims) + (given is not None) != 1:
        raise TypeError("give one of `target`, `crew_hours`, `budget` and `given`")
    rows = given.rows() if isinstance(given, Roster) else given
    with contextlib.ExitStack() as files:
        texts, summary, doubts = _native.roster(
            engine(scenario),
            files.enter_context(as_file("shifts", shifts)),
            aims[0] if aims else ("", 0),
            None if rows is None else files.enter_context(as_file("roster", rows)),
            report,
            controls(options),
        )
    warn(doubts)
    answer, breakdown = json.loads(texts[0]), of_json(json.loads(texts[1]))
    names = ("crew_hours", "cost", "busiest_hour_crew_hours", "is_met", "held_out")
    return Roster(
        crews=answer["roster"],
        in_time=breakdown.response.in_time,
        breakdown=breakdown,
        summary=summary,
        warnings=doubts,
        **{name: answer[name] for name in names},
    )


def compare(
    scenario: Scenario | Path,
    what_ifs: Mapping[str, str] | Iterable[str] = (),
    *,
    today: Table | Plan | None = None,
    report: Path | None = None,
    **options: Unpack[Controls],
) -> Comparison:
    """Plans the scenario and each what-if, as in `{"North": "close=s3 growth=10%"}`.

    Without any it asks where one more station should go, and which would be missed least.
    `report` is a page to write.
    """
    if isinstance(what_ifs, Mapping):
        what_ifs = [f"{name}: {changes}" for name, changes in what_ifs.items()]
    asked = [what_ifs] if isinstance(what_ifs, str) else list(what_ifs)
    with contextlib.ExitStack() as files:
        path = None if today is None else files.enter_context(as_file("plan", today))
        texts, summary, doubts = _native.compare(
            engine(scenario), asked, path, report, controls(options)
        )
    warn(doubts)
    answer = json.loads(texts[0])
    return Comparison(
        options=[_variant(it) for it in answer["options"]],
        today=answer["today"] and _variant(answer["today"]),
        breakdown=of_json(json.loads(texts[1])),
        summary=summary,
        warnings=doubts,
    )


def _variant(keys: dict[str, Any]) -> Variant:
    parts = {
        "shares": Effect(**keys["shares"]),
        "priorities": {name: Effect(**it) for name, it in keys["priorities"].items()},
        "districts": {name: Effect(**it) for name, it in keys["districts"].items()},
        "tried": {it["choice"]: it["difference"] for it in keys["tried"]},
    }
    fields: dict[str, Any] = keys | parts
    return Variant(**fields)

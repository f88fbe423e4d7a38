"""A plan's responses by priority and by district, and each site's workload."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from perron._stored import Stored


@dataclass(frozen=True, kw_only=True)
class Responses(Stored):
    """How some calls are answered. A response is the delay, the wait and the drive together."""

    calls_per_hour: float
    in_time: float
    in_time_low: float
    in_time_high: float
    mean_minutes: float | None
    p90_minutes: float | None
    """`None`, like the mean, without calls or where the queue grows without end."""
    target: float | None
    """The priority's target, or the floor for a district."""
    standard_minutes: float | None = None
    within_minutes: list[float] | None = None
    """The shares within 1, 2, ..., 30 minutes. A district has none."""


@dataclass(frozen=True, kw_only=True)
class Workload(Stored):
    """The calls that a site's vehicles take, and the fraction of their time on those."""

    calls_per_hour: float
    busy: float


@dataclass(frozen=True, kw_only=True)
class Breakdown(Stored):
    """All calls, each priority with the most urgent first, each district and each site in use."""

    response: Responses
    priorities: dict[str, Responses]
    districts: dict[str, Responses]
    sites: dict[str, Workload]


def of_json(keys: Mapping[str, Any]) -> Breakdown:
    return Breakdown(
        response=Responses(**keys["response"]),
        priorities={name: Responses(**it) for name, it in keys["priorities"].items()},
        districts={name: Responses(**it) for name, it in keys["districts"].items()},
        sites={name: Workload(**it) for name, it in keys["sites"].items()},
    )

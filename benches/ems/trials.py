"""The runs that the targets ask for, the short ones first."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

PERRON = "perron"
PEERS = ("highs", "scip", "cpsat")
PEER_FORMS = ("written", "merged")
RIVALS = [(peer, form) for peer in PEERS for form in PEER_FORMS]
GROUPS = ("small", "large", "shuffled", "growth")

SMALL_LIMIT, SMALL_GAP, SMALL_ATTEMPTS = 60.0, 1e-6, 3
LARGE_GAP = 1e-4
PEER_LIMITS = (1.0, 10.0, 60.0, 600.0)
OWN_LIMITS = (0.3, 1.0, 3.0, 10.0, 60.0, 600.0)
GROWTH_LIMIT = 120.0
# A country gets longer than a region for a good plan, and for the best.
COUNTRY_ZONES = 100_000

# Zones and periods of the paper's tables 3 and 4.
PAPER_SHAPES = ((30, 6), (80, 2), (95, 2), (100, 2), (120, 1), (150, 1), (200, 1), (220, 1))


@dataclass(frozen=True, order=True)
class Trial:
    """One run. The form is `scenario` for `perron ems plan`, else that of an MPS file."""

    limit: float
    attempt: int
    scenario: str
    solver: str
    form: str


def generated(zones: int, sites: int, periods: int = 1, vehicles: int | None = None) -> str:
    """The name of a generated scenario, which holds the flags that make it."""
    fleet = f"_vehicles-{vehicles}" if vehicles else ""
    return f"generated/zones-{zones}_sites-{sites}_periods-{periods}{fleet}"


def generator_flags(scenario: str) -> list[str]:
    pairs = scenario.removeprefix("generated/").split("_")
    return ["--" + pair.replace("-", "=") for pair in pairs]


MILLION = generated(1_000_000, 10_000)
# A tenth of its zones: on the same area with the same sites, and on a tenth of both.
TENTHS = (generated(100_000, 10_000), generated(100_000, 1_000))


def recorded(data: Path, folder: str) -> list[str]:
    files = sorted((data / folder).glob("*/scenario.toml"))
    return [f"{folder}/{file.parent.name}" for file in files]


def small_scenarios(data: Path) -> list[str]:
    shapes = [(10, 6, 2), (10, 6, 3), (30, 3, 7), (30, 3, 8)]
    shapes += [(zones, periods, fleet) for fleet in (40, 8) for zones, periods in PAPER_SHAPES]
    made = [generated(zones, zones, periods, fleet) for zones, periods, fleet in shapes]
    return [*recorded(data, "paper"), *recorded(data, "city"), *made]


def allowed_seconds(data: Path, scenario: str) -> tuple[float, float]:
    """For a plan within 2% of the best known, and for one as good."""
    rows = (data / scenario / "demand.csv").read_bytes().count(b"\n")
    return (10.0, 60.0) if rows > COUNTRY_ZONES else (1.0, 10.0)


def of_group(group: str, data: Path) -> Iterator[Trial]:
    if group == "small":
        for scenario in small_scenarios(data):
            for attempt in range(SMALL_ATTEMPTS):
                for solver, form in [(PERRON, "scenario"), (PERRON, "merged"), *RIVALS]:
                    yield Trial(SMALL_LIMIT, attempt, scenario, solver, form)
    elif group == "growth":
        for scenario in (*TENTHS, MILLION):
            # With no time, the first plan is returned.
            yield from (Trial(it, 0, scenario, PERRON, "scenario") for it in (0.0, GROWTH_LIMIT))
    elif group == "shuffled":
        for scenario in recorded(data, "large"):
            for seconds in allowed_seconds(data, scenario):
                yield Trial(2 * seconds, 0, scenario, PERRON, "shuffled")
    else:
        for scenario in recorded(data, "large"):
            yield from (Trial(it, 0, scenario, PERRON, "scenario") for it in OWN_LIMITS)
            yield from (Trial(it, 0, scenario, *rival) for it in PEER_LIMITS for rival in RIVALS)

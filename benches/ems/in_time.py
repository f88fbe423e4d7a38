"""Measures the share in time: the figure printed, the plans, the least fleets and the simulator.

Every plan is run again call by call, on calls of its own. Exits with 1 if a printed share is
wrong, or a least fleet misses its target. Other missed targets are reported, and are no error.
"""

import argparse
import csv
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from borrowed import tools
from runner import execute

Answer = dict[str, Any]
# By site.
Deployment = dict[str, int]
Plan = dict[str, Deployment]

LONG_CALLS = 20_000_000
PATIENCE = 600.0
# In points.
PRINTING_TOLERANCE = 0.2
LEAST_FLEETS = {"austin": 44, "manhattan": 36, "san_francisco": 15, "utrecht": 18}
# Scenarios as nobody tuned for them: a city, its flags, and whether every other site is closed.
VARIANTS = (
    ("san_francisco", "--vehicles=22 --standard-minutes=7", False),
    ("utrecht", "--vehicles=26 --standard-minutes=9", False),
    ("utrecht", "--vehicles=15", True),
    ("edmonton", "--vehicles=30 --standard-minutes=6", False),
    ("austin", "--vehicles=30", True),
    ("manhattan", "--vehicles=34 --max-facilities=99", True),
)
# The moves that look best in a quick forecast, which get a long simulation.
FINALISTS = 6


@dataclass(frozen=True)
class Bench:
    perron: Path
    data: Path
    scratch: Path
    only: re.Pattern[str]

    def ems(self, *arguments: object, perron: Path | None = None) -> Answer:
        """The command's answer, with its wall time and its memory."""
        words = [perron or self.perron, "ems", *arguments, "--json", "--quiet"]
        done = execute([str(word) for word in words], 2 * PATIENCE)
        if done.answer is None:
            raise RuntimeError(done.fault)
        return done.answer | {"wall": done.seconds, "megabytes": done.megabytes}

    def evaluate(self, scenario: list[object], plan: Plan, *flags: str) -> Answer:
        file = self.scratch / "plan.csv"
        with file.open("w", newline="") as out:
            rows = ((period, *site) for period, sites in plan.items() for site in sites.items())
            csv.writer(out).writerows([("period", "site", "vehicles"), *rows])
        return self.ems("evaluate", *scenario, file, *flags)

    def simulate(self, scenario: list[object], answer: Answer, plan: Plan | None = None) -> Answer:
        """A long run of `plan`, or of the answer's own, always on the same calls."""
        flags = [f"--simulate={days_for(answer)}", f"--time-limit={PATIENCE}", "--seed=2024"]
        # Any plan is within this gap, so no time goes to the search for a better one.
        return self.evaluate(scenario, plan or answer["plan"], *flags, "--gap=1")


def days_for(answer: Answer) -> int:
    calls_a_day = sum(period["calls_per_hour"] * period["hours"] for period in answer["periods"])
    return round(float(LONG_CALLS / calls_a_day))


def points(answer: Answer, key: str = "shares") -> float:
    return 100 * float(answer[key]["in_time"])


def plans(bench: Bench) -> Iterator[str]:
    yield (
        "| Scenario | Plain search | In a tenth of the time | In 10 s (italy: 60) | In 600 s "
        "| Stops after, s | Ceiling | Worst printing error | Most MB |"
    )
    with (bench.data / "in_time.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if bench.only.search(row["scenario"])]
    for row in rows:
        scenario: list[object] = [bench.data / row["scenario"]]
        plain, limit = float(row["plain_search"]), 60 if "italy" in row["scenario"] else 10
        limits = (limit / 10, limit, PATIENCE)
        answers = [bench.ems("plan", *scenario, "--threads=2", f"--time-limit={t}") for t in limits]
        shares = [points(bench.simulate(scenario, it), "simulation") for it in answers]
        error = max(abs(points(it) - share) for it, share in zip(answers, shares, strict=True))
        gains = " | ".join(f"{share - plain:+.2f}" for share in shares)
        last = answers[-1]
        yield (
            f"| {row['scenario']} | {plain:.2f} | {gains} | {last['wall']:.1f} "
            f"| {100 * last['ceiling']:.1f} | {error:.2f}{verdict(error <= PRINTING_TOLERANCE)} "
            f"| {max(it['megabytes'] for it in answers):.0f} |"
        )


def verdict(is_right: bool) -> str:
    return "" if is_right else " WRONG"


def fleets(bench: Bench) -> Iterator[str]:
    yield "| City | Least fleet for 90% | Target | Simulated | Not ruled out | Seconds |"
    for city, target in LEAST_FLEETS.items():
        if bench.only.search(city):
            folder, sizes = bench.data / "city" / city, f"--vehicles={target // 2}..{2 * target}"
            answer = bench.ems("frontier", folder, sizes, "--target=0.9", "--threads=2")
            least, unsettled = answer["least_fleet"], answer["not_ruled_out"]
            run = bench.simulate([folder, f"--vehicles={least}"], answer)["simulation"]
            yield (
                f"| {city} | {least} | {target} | {100 * run['in_time']:.2f}"
                f"{verdict(run['high'] >= 0.9)} | from {min(unsettled, default=least)} "
                f"| {answer['wall']:.1f} |"
            )


def variant(
    bench: Bench, city: str, flags: str, is_halved: bool
) -> tuple[list[object], Deployment]:
    """Its arguments, and the most vehicles that each site holds."""
    folder, file = bench.data / "city" / city, bench.scratch / "sites.csv"
    with (folder / "sites.csv").open() as table:
        sites = list(csv.DictReader(table))
    for site in sites[1::2] if is_halved else []:
        site["capacity"] = "0"
    with file.open("w", newline="") as out:
        csv.writer(out).writerows([sites[0].keys(), *(site.values() for site in sites)])
    room = {site["id"]: int(site["capacity"] or sys.maxsize) for site in sites}
    return [folder, f"--sites={file}", *flags.split()], room


def best_move(bench: Bench, scenario: list[object], room: Deployment) -> tuple[int, float]:
    """How many single moves the plan of a scenario with one period has, and the best one's gain."""
    answer = bench.ems("plan", *scenario, "--threads=2")
    ((period, own),) = answer["plan"].items()
    others = [
        {period: own | {source: own[source] - 1, target: own.get(target, 0) + 1}}
        for source in own
        for target in room
        if target != source and own.get(target, 0) < room[target]
    ]
    others.sort(key=lambda plan: -points(bench.evaluate(scenario, plan, "--time-limit=0")))
    shares = [
        points(bench.simulate(scenario, answer, plan), "simulation")
        for plan in (answer["plan"], *others[:FINALISTS])
    ]
    return len(others), max(shares[1:]) - shares[0]


def moves(bench: Bench) -> Iterator[str]:
    yield "| Variant | Single moves | The best one gains |"
    for city, flags, is_halved in VARIANTS:
        if bench.only.search(city):
            count, gain = best_move(bench, *variant(bench, city, flags, is_halved))
            yield f"| {city} {flags}{', half the sites' * is_halved} | {count} | {gain:+.2f} |"


def simulator(bench: Bench, baseline: Path | None) -> Iterator[str]:
    yield "| Scenario | Million calls a second | The baseline's | Ratio |"
    for name in filter(bench.only.search, ("city/utrecht", "large/lombardy")):
        # Both builds then simulate the same greedy plan.
        plan = ["plan", bench.data / name, "--threads=1", "--gap=1", f"--time-limit={PATIENCE}"]
        days = f"--simulate={days_for(bench.ems(*plan, '--objective=cover'))}"
        rates = []
        for perron, flags in ((bench.perron, ["--objective=cover"]), (baseline, [])):
            if perron:
                bare, full = (bench.ems(*plan, *flags, *it, perron=perron) for it in ([], [days]))
                rates.append(full["simulation"]["calls"] / (full["wall"] - bare["wall"]) / 1e6)
        beside = f"{rates[1]:.2f} | {rates[0] / rates[1]:.1f}" if baseline else "|"
        yield f"| {name} | {rates[0]:.1f} | {beside} |"


def main() -> int:
    groups: dict[str, Callable[[Bench], Iterator[str]]] = {
        "plans": plans,
        "fleets": fleets,
        "moves": moves,
        "simulator": lambda bench: simulator(bench, arguments.baseline),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--groups", nargs="+", choices=groups, default=list(groups), help="(all)")
    add("--only", type=re.compile, default="", metavar="REGEX", help="just these scenarios")
    add("--perron", type=Path, metavar="PATH", help="use this binary instead of building one")
    add("--baseline", type=Path, metavar="PATH", help="a build of 9eb187e, for the simulator")
    arguments = parser.parse_args()
    data = Path(os.environ.get("PERRON_DATA", ".")) / "ems"
    if not (data / "in_time.csv").exists():
        parser.error("set PERRON_DATA to the folder that holds ems/in_time.csv")
    perron, is_wrong = arguments.perron or tools.build_perron(), False
    with tempfile.TemporaryDirectory() as scratch:
        for group in arguments.groups:
            for line in groups[group](Bench(perron, data, Path(scratch), arguments.only)):
                print(line, flush=True)
                is_wrong |= verdict(False) in line
            print()
    return int(is_wrong)


if __name__ == "__main__":
    sys.exit(main())

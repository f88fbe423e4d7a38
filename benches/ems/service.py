"""Measures the detailed service: road times, the simulator, plans, fits to logs, and rosters.

It prints tables. A missed target is reported, and is no error.
"""

import argparse
import csv
import os
import random
import re
import statistics
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from pathlib import Path

from borrowed import tools
from in_time import Answer, Bench
from streets import Streets

# The figures of `roads/SOURCE.txt`. A Weibull of shape 2.5 and scale 34.3 has this mean and spread.
CITIES = {
    "auckland": ("large", 0.83, "scene_minutes=12, transported=0.8, handover_minutes=12"),
    "edmonton": (
        "city",
        0.67,
        "scene_minutes=12, transported=0.75, handover_minutes=30.43, handover_spread=0.428",
    ),
    "manhattan": ("city", 2.5, "scene_minutes=7.6, transported=0.85, handover_minutes=4"),
}
PRIORITIES: dict[str, dict[str, tuple[float, float]]] = {
    "auckland": {"high": (0.57, 8), "medium": (0.245, 8), "low": (0.185, 20)},
    "edmonton": {"high": (0.75, 8), "low": (0.25, 12)},
    "manhattan": {"high": (0.42, 8), "low": (0.58, 10.5)},
}
SHIFTS = (
    ("day", "07:00", 12, ""),
    ("night", "19:00", 12, ""),
    ("middle", "10:00", 12, ""),
    ("early", "06:00", 8, ""),
    ("late", "14:00", 8, ""),
    ("overnight", "22:00", 8, ""),
    ("office", "08:00", 10, "Mon-Fri"),
    ("evening", "16:00", 8, "Mon-Fri"),
    ("weekend day", "09:00", 10, "Sat-Sun"),
    ("weekend night", "18:00", 9, "Fri-Sat"),
)
THREADS = "--threads=2"
AMBULANCES = ("MEDIC", "PRIVATE")
FIRST_WEEK, SECOND_WEEK = "--to=2020-04-13", "--from=2020-04-14"


def read(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write(path: Path, header: str, rows: Iterable[Iterable[object]]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(), *rows])
    return path


def city(bench: Bench, name: str) -> Path:
    """Writes the scenario of a city model."""
    (size, delay, call), folder = CITIES[name], bench.data / "roads" / name
    files = {
        "demand": bench.data / size / name / "demand.csv",
        "sites": folder / "stations.csv",
        "roads": folder / "roads.osm.pbf",
        "speeds": folder / "speeds.csv",
        "hospitals": folder / "hospitals.csv",
    }
    lines = [
        *(f"{key} = '{path.resolve()}'" for key, path in files.items()),
        f"vehicles = {sum(int(it['vehicles']) for it in read(folder / 'deployment.csv'))}",
        f"delay_minutes = {delay}\ncall = {{ {call} }}\n[priorities]",
        *(
            f"{priority} = {{ share = {share}, standard_minutes = {minutes} }}"
            for priority, (share, minutes) in PRIORITIES[name].items()
        ),
    ]
    scenario = bench.scratch / f"{name}.toml"
    scenario.write_text("\n".join(lines), encoding="utf-8")
    return scenario


def roads(bench: Bench) -> Iterator[str]:
    yield "| City | Median difference from `station_to_hospital.csv` | Nine in ten within |"
    for name in filter(bench.only.search, CITIES):
        folder, out = bench.data / "roads" / name, bench.scratch / "travel.csv"
        files = {"roads": "roads.osm.pbf", "speeds": "speeds.csv", "sites": "stations.csv"}
        flags = [f"--{key}={folder / file}" for key, file in files.items()]
        bench.ems("travel", *flags, f"--demand={folder / 'hospitals.csv'}", f"--out={out}")
        ours = {(it["site"], it["demand"]): float(it["minutes"]) for it in read(out)}
        theirs = read(folder / "station_to_hospital.csv")
        errors = [abs(ours[it["site"], it["hospital"]] / float(it["minutes"]) - 1) for it in theirs]
        deciles = statistics.quantiles(errors, n=10)
        yield f"| {name} | {deciles[4]:.2%} | {deciles[8]:.2%} |"


def scale(bench: Bench) -> Iterator[str]:
    yield "| Nodes | Seconds | MB | Seconds with the map kept |"
    for side in filter(lambda it: bench.only.search(str(it)), (316, 1000, 3162)):
        streets, draws, map_file = Streets(side), random.Random(0), bench.scratch / "map.osm.gz"
        streets.write(map_file)
        flags = [f"--roads={map_file}", f"--out={bench.scratch / 'travel.csv'}", THREADS]
        for key, count in (("sites", 1000), ("demand", 20_000)):
            places = (
                streets.position(*(draws.uniform(0, side) for _ in "xy")) for _ in range(count)
            )
            rows = ((number, *at) for number, at in enumerate(places))
            flags.append(f"--{key}={write(bench.scratch / f'{key}.csv', 'id lat lon', rows)}")
        first, again = (bench.ems("travel", *flags) for _ in range(2))
        cost = f"{first['wall']:.1f} | {first['megabytes']:.0f}"
        yield f"| {side**2:,} | {cost} | {again['wall']:.1f} |"


def plan_file(bench: Bench, answer: Answer) -> Path:
    rows = [(period, *it) for period, sites in answer["plan"].items() for it in sites.items()]
    return write(bench.scratch / "plan.csv", "period site vehicles", rows)


def cities(bench: Bench) -> Iterator[str]:
    """The plans are scored on other calls than those that `plan` printed its share from."""
    yield "| City | Seconds | Most urgent in time: plan | `deployment.csv` | All calls: plan | `deployment.csv` | Million calls a second |"  # noqa: E501
    for name in filter(bench.only.search, CITIES):
        scenario, theirs = city(bench, name), bench.data / "roads" / name / "deployment.csv"
        ours = bench.ems("plan", scenario, "--time-limit=10", THREADS)
        flags = ("--seed=1", "--time-limit=3", THREADS)
        scores = [
            bench.ems("evaluate", scenario, it, *flags) for it in (plan_file(bench, ours), theirs)
        ]
        urgent = " | ".join(f"{it['priorities']['high']['in_time']:.2%}" for it in scores)
        every = " | ".join(f"{it['shares']['in_time']:.2%}" for it in scores)
        run = bench.ems(
            "plan", scenario, "--time-limit=1", "--threads=1", "--simulate=100000", "--stats"
        )
        rate = run["simulation"]["calls"] / run["stats"]["seconds"]["simulation"] / 1e6
        yield f"| {name} | {ours['wall']:.1f} | {urgent} | {every} | {rate:.1f} |"


def recovery(bench: Bench) -> Iterator[str]:
    """A year of Edmonton's calls under its deployment, by road and along straight lines."""
    yield "| Travel | Key | The scenario's | Fitted | Difference |"
    scenario, folder = city(bench, "edmonton"), bench.data / "roads/edmonton"
    keys = tomllib.loads(scenario.read_text(encoding="utf-8"))
    log, today = bench.scratch / "calls.csv", folder / "deployment.csv"
    known = {"delay_minutes": keys["delay_minutes"], "high.share": 0.75} | keys["call"]
    by_road = [f"--{key}={keys[key]}" for key in ("roads", "speeds")]
    for name, true, given, own in (
        ("roads", [], by_road, {"drive_factor": 1}),
        ("lines", ["--speed-kmh=38"], [], {"speed_kmh": 38}),
    ):
        writing = ("--simulate=365", f"--write-log={log}", "--time-limit=1")
        bench.ems("evaluate", scenario, today, *true, *writing)
        places = [f"--{key}={keys[key]}" for key in ("sites", "hospitals")]
        out = f"--out={bench.scratch / name}"
        figures = bench.ems("fit", log, *places, *given, f"--deployment={today}", out)["figures"]
        for key, value in (known | own).items():
            if key in figures:
                found = figures[key]
                yield f"| {name} | {key} | {value} | {found} | {found / value - 1:+.1%} |"


def infer_service(bench: Bench, log: Path) -> tuple[Path, Path]:
    """Sites and a deployment from the first week alone.

    A site stands at the middle of each station area's calls. A period's fleet is the ambulances
    on duty then, on average: one is on duty from its first dispatch until it is last free, a break
    of six hours ending its shift. They go to the sites in proportion to the areas' calls.
    """

    def time(text: str) -> float:
        since = datetime.strptime(text, "%m/%d/%Y %I:%M:%S %p") - datetime(2020, 4, 7)
        return since.total_seconds() / 3600

    rows = [it for it in read(log) if it["Unit Type"] in AMBULANCES and it["Available DtTm"]]
    rows = [it for it in rows if time(it["Received DtTm"]) < 7 * 24]
    areas, shifts = defaultdict(list), defaultdict[str, list[list[float]]](list)
    for row in sorted(rows, key=lambda it: time(it["Dispatch DtTm"])):
        areas[row["Station Area"]].append(
            [float(it) for it in row["Location"].strip("()").split(",")]
        )
        start, end, own = (
            time(row["Dispatch DtTm"]),
            time(row["Available DtTm"]),
            shifts[row["Unit ID"]],
        )
        if own and start - own[-1][1] < 6:
            own[-1][1] = max(own[-1][1], end)
        else:
            own.append([start, end])
    sites = [(area, *map(statistics.median, zip(*it, strict=True))) for area, it in areas.items()]
    plan = []
    for first in range(0, 24, 4):
        moments = [24 * day + first + it / 4 for day in range(7) for it in range(16)]
        spans = [span for own in shifts.values() for span in own]
        fleet = round(
            sum(start <= it < end for it in moments for start, end in spans) / len(moments)
        )
        counts = dict.fromkeys(areas, 0)
        for _ in range(fleet):
            counts[max(areas, key=lambda it: len(areas[it]) / (counts[it] + 0.5))] += 1
        plan += [(f"{first:02}h-{first + 4:02}h", *it) for it in counts.items() if it[1]]
    return (
        write(bench.scratch / "sites.csv", "id lat lon", sites),
        write(bench.scratch / "today.csv", "period site vehicles", plan),
    )


def san_francisco(bench: Bench) -> Iterator[str]:
    log, out = bench.data / "calls/san_francisco/calls.csv", bench.scratch / "san_francisco"
    sites, today = infer_service(bench, log)
    reading = [*(f"--only=Unit Type={it}" for it in AMBULANCES), "--priority-column=Final Priority"]
    given = (f"--sites={sites}", f"--deployment={today}", f"--out={out}", THREADS)
    fit = bench.ems("fit", log, *reading, FIRST_WEEK, *given)
    later = bench.ems("evaluate", out, today, f"--replay={log}", *reading, SECOND_WEEK, THREADS)
    fleets = tomllib.loads((out / "scenario.toml").read_text(encoding="utf-8"))["vehicles"]
    yield f"{len(read(sites))} sites, vehicles {fleets}, {fit['figures']['speed_kmh']} km/h"
    yield "| Priority | Within | First week | Second week | The scenario | Miss | Replayed | Miss |"
    for name in fit["simulated"]["priorities"]:
        sides = (fit["observed"], later["observed"], fit["simulated"], later)
        for minutes in (8, 10, 15):
            first, real, *ours = (
                100 * it["priorities"][name]["within_minutes"][minutes - 1] for it in sides
            )
            cells = " | ".join(f"{it:.1f} | {it - real:+.1f}" for it in ours)
            yield f"| {name} | {minutes} | {first:.1f} | {real:.1f} | {cells} |"


def county(bench: Bench) -> tuple[Path, str, list[str]]:
    """Montgomery's log, its filter, and the keys of a service whose sites are a grid of 2.5 km."""
    log, only = bench.data / "calls/montgomery/calls.csv", "--only=title=EMS"
    grid = bench.scratch / "grid.csv"
    bench.ems("demand", log, only, "--cell-metres=2500", "--period-hours=24", f"--out={grid}")
    keys = [f"--sites={grid}", "--standard-minutes=8", "--speed-kmh=40", "--service-minutes=50"]
    return log, only, [*keys, THREADS]


def montgomery(bench: Bench) -> Iterator[str]:
    """Plans from the first days, scored on the later ones."""
    yield "| Days | Demand | Printed | Quoted | On the later days |"
    log, only, keys = county(bench)
    later, raw = (bench.scratch / f"{it}.csv" for it in ("later", "raw"))
    bench.ems("demand", log, only, "--from=2016-01-08", f"--out={later}")
    keys.append("--vehicles=36")
    for days, last in ((7, "--to=2015-12-17"), (28, "--to=2016-01-07")):
        out = bench.scratch / f"montgomery{days}"
        bench.ems("demand", log, only, last, f"--out={raw}")
        bench.ems("fit", log, only, last, *keys, f"--out={out}")
        for name, scenario in (("as counted", [*keys, f"--demand={raw}"]), ("fitted", [out])):
            plan = bench.ems("plan", *scenario, "--time-limit=10")
            again = bench.ems(
                "evaluate", plan_file(bench, plan), *keys, f"--demand={later}", "--time-limit=1"
            )
            printed, real = plan["shares"]["in_time"], again["shares"]["in_time"]
            quoted = plan["held_out"] or printed
            yield f"| {days} | {name} | {printed:.1%} | {quoted:.1%} | {real:.1%} |"


def rosters(bench: Bench) -> Iterator[str]:
    """Montgomery's week by the hour, and then on other calls."""
    yield "| Target | Seconds | Crew-hours | For each busiest hour | Saved | Printed | Anew |"
    log, only, keys = county(bench)
    week, out = (bench.scratch / f"{it}.csv" for it in ("week", "roster"))
    bench.ems("demand", log, only, "--weekly", "--period-hours=1", f"--out={week}")
    shifts = write(bench.scratch / "shifts.csv", "id start hours days", SHIFTS)
    keys += [f"--shifts={shifts}", f"--demand={week}"]
    for target in ("80%", "90%"):
        best = bench.ems("roster", *keys, f"--target={target}", "--time-limit=55", f"--out={out}")
        again = bench.ems("evaluate", out, *keys, "--seed=99")
        hours, usual = best["crew_hours"], best["busiest_hour_crew_hours"]
        yield (
            f"| {target} | {best['seconds']:.0f} | {hours:,.0f} | {usual:,.0f} | "
            f"{1 - hours / usual:.1%} | {best['shares']['in_time']:.2%} | "
            f"{again['shares']['in_time']:.2%} |"
        )


def main() -> None:
    all_groups: list[Callable[[Bench], Iterator[str]]] = [
        roads,
        scale,
        cities,
        recovery,
        san_francisco,
        montgomery,
        rosters,
    ]
    groups = {it.__name__: it for it in all_groups}
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--groups", nargs="+", choices=groups, default=list(groups), help="(all)")
    add(
        "--only",
        type=re.compile,
        default="",
        metavar="REGEX",
        help="just these cities, or maps of this side",
    )
    add("--perron", type=Path, metavar="PATH", help="use this binary instead of building one")
    add("--keep", type=Path, metavar="FOLDER", help="leave the files there")
    arguments = parser.parse_args()
    data = Path(os.environ.get("PERRON_DATA", ".")) / "ems"
    if not (data / "roads").exists():
        parser.error("set PERRON_DATA to the folder that holds ems/roads")
    perron = arguments.perron or tools.build_perron()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PERRON_CACHE"] = scratch
        bench = Bench(perron, data, arguments.keep or Path(scratch), arguments.only)
        for group in arguments.groups:
            for line in groups[group](bench):
                print(line, flush=True)
            print()


if __name__ == "__main__":
    main()

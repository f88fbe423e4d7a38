"""Seeded models of everyday kinds, each in its textbook form, written as sets for the yardstick.

python3 benches/yardstick/applications.py FOLDER [SEED]
"""

import itertools
import math
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from random import Random

Terms = Iterable[tuple[float, str]]


class Model:
    """A minimised program, as the lines of an LP file."""

    def __init__(self) -> None:
        self.costs: list[tuple[float, str]] = []
        self.rows: list[str] = []
        self.binaries: list[str] = []
        self.bounds: list[str] = []

    def variable(self, cost: float = 0, binary: bool = False, most: float = math.inf) -> str:
        name = f"x{len(self.costs)}"
        self.costs.append((cost, name))
        self.binaries += [name] * binary
        self.bounds += [f" {name} <= {most}"] * math.isfinite(most)
        return name

    def binary(self, cost: float = 0) -> str:
        return self.variable(cost, binary=True)

    def row(self, terms: Terms, sense: str, side: float) -> None:
        self.rows.append(f" r{len(self.rows)}: {sum_of(terms)} {sense} {side}")

    def count(self, names: Iterable[str], sense: str, side: float) -> None:
        self.row(((1, name) for name in names), sense, side)

    def text(self) -> str:
        head = ["Minimize", f" cost: {sum_of(self.costs)}", "Subject To"]
        tail = ["Bounds", *self.bounds, "Binaries", *self.binaries, "End", ""]
        return "\n".join([*head, *self.rows, *tail])


def sum_of(terms: Terms) -> str:
    return "\n ".join(f"{weight:+} {name}" for weight, name in terms)


def lot_sizing(rng: Random, items: int, weeks: int, load: float) -> Model:
    """One machine with setup times, and dear overtime (Trigeiro, Thomas and McClain, 1989)."""
    model = Model()
    used: list[list[tuple[float, str]]] = [[] for _ in range(weeks)]
    need = 0.0
    for _ in range(items):
        demand = [rng.randint(20, 180) * (rng.random() > 0.2) for _ in range(weeks)]
        setup, holding, time = rng.randint(200, 1000), rng.randint(1, 5), rng.randint(10, 50)
        need += sum(demand) / weeks + time / 2
        before: list[tuple[float, str]] = []
        for week in range(weeks):
            made, stock, on = model.variable(), model.variable(holding), model.binary(setup)
            model.row([*before, (1, made), (-1, stock)], "=", demand[week])
            model.row([(1, made), (-max(1, sum(demand[week:])), on)], "<=", 0)
            used[week] += [(1, made), (time, on)]
            before = [(1, stock)]
    for terms in used:
        model.row([*terms, (-1, model.variable(100))], "<=", round(need / load))
    return model


def colouring(rng: Random, nodes: int, density: float, colours: int) -> Model:
    model = Model()
    used = [model.binary(1) for _ in range(colours)]
    has = [[model.binary() for _ in used] for _ in range(nodes)]
    for own in has:
        model.count(own, "=", 1)
    for first, second in itertools.combinations(has, 2):
        if rng.random() < density:
            for a, b, colour in zip(first, second, used, strict=True):
                model.row([(1, a), (1, b), (-1, colour)], "<=", 0)
    return model


def assignment(rng: Random, agents: int, jobs: int) -> Model:
    """Generalised assignment, where a light job is dear (type D of Chu and Beasley, 1997)."""
    model = Model()
    takes = []
    for _ in range(agents):
        weights = [rng.randint(1, 100) for _ in range(jobs)]
        takes.append([model.binary(111 - weight + rng.randint(-10, 10)) for weight in weights])
        model.row(zip(weights, takes[-1], strict=True), "<=", int(0.8 * sum(weights) / agents))
    for job in zip(*takes, strict=True):
        model.count(job, "=", 1)
    return model


def rostering(rng: Random, nurses: int, days: int) -> Model:
    """Three shifts, rules of rest, wishes, and a price on each missing nurse."""
    model = Model()
    shifts = range(3)
    works = [
        [[model.binary(rng.randint(0, 9)) for _ in shifts] for _ in range(days)]
        for _ in range(nurses)
    ]
    for day, shift in itertools.product(range(days), shifts):
        wanted = round(nurses * (0.28, 0.24, 0.14)[shift] * rng.uniform(0.85, 1.15))
        model.count([*(own[day][shift] for own in works), model.variable(100)], ">=", wanted)
    for own in works:
        hours = [(8 + 2 * (shift == 2), day[shift]) for day in own for shift in shifts]
        model.row(hours, "<=", round(days * rng.uniform(5.0, 5.8)))
        model.row(hours, ">=", round(days * 4.5))
        for day, today in enumerate(own):
            model.count(today, "<=", 1)
            if day >= 1:
                model.count([own[day - 1][2], today[0], today[1]], "<=", 1)
                model.count([own[day - 1][1], own[day - 1][2], today[0]], "<=", 1)
            if day >= 2:
                ends = [(1, name) for name in own[day - 2] + today]
                lone = [*ends, *((-1, name) for name in own[day - 1])]
                model.row(lone, ">=", 0)
                model.row(lone, "<=", 1)
            if day >= 5:
                model.count(itertools.chain(*own[day - 5 : day + 1]), "<=", 5)
        weekends = [model.binary() for _ in range(days // 7)]
        for week, weekend in enumerate(weekends):
            for today in own[7 * week + 5 : 7 * week + 7]:
                model.row([*((1, name) for name in today), (-1, weekend)], "<=", 0)
        model.count(weekends, "<=", math.ceil(0.6 * len(weekends)))
    return model


def job_shop(rng: Random, jobs: int, machines: int) -> Model:
    """The makespan, with one big-M pair for two tasks on a machine (Manne, 1960)."""
    model = Model()
    makespan = model.variable(1)
    tasks: list[list[tuple[str, int]]] = [[] for _ in range(machines)]
    for _ in range(jobs):
        chain = [(model.variable(), rng.randint(1, 99)) for _ in range(machines)]
        for machine, task in zip(rng.sample(range(machines), machines), chain, strict=True):
            tasks[machine].append(task)
        for (start, length), (later, _) in itertools.pairwise([*chain, (makespan, 0)]):
            model.row([(1, later), (-1, start)], ">=", length)
    big = sum(length for own in tasks for _, length in own)
    for own in tasks:
        for (a, length_a), (b, length_b) in itertools.combinations(own, 2):
            first = model.binary()
            model.row([(1, b), (-1, a), (-big, first)], ">=", length_a - big)
            model.row([(1, a), (-1, b), (big, first)], ">=", length_b)
    return model


def project(rng: Random, tasks: int, horizon: int) -> Model:
    """Four resources, and a binary for each task and start (Pritsker and others, 1969)."""
    model = Model()
    makespan = model.variable(1)
    lengths = [rng.randint(1, 10) for _ in range(tasks)]
    starts = [[model.binary() for _ in range(horizon - length + 1)] for length in lengths]
    for task, own in enumerate(starts):
        model.count(own, "=", 1)
        begin = [(-time, name) for time, name in enumerate(own) if time]
        model.row([(1, makespan), *begin], ">=", lengths[task])
        for later in starts[task + 1 :]:
            if rng.random() < 3 / tasks:
                model.row([*list(enumerate(later))[1:], *begin], ">=", lengths[task])
    for _ in range(4):
        needs = [rng.randint(1, 10) * (rng.random() < 0.6) for _ in range(tasks)]
        capacity = rng.randint(16, 22)
        for time in range(horizon):
            busy = [
                (need, name)
                for need, length, own in zip(needs, lengths, starts, strict=True)
                for name in own[max(0, time - length + 1) : time + 1]
                if need
            ]
            model.row(busy, "<=", capacity)
    return model


def centre(rng: Random, nodes: int, stations: int) -> Model:
    """The p-centre: the worst distance from a node to its station (Daskin, 1995)."""
    model = Model()
    worst = model.variable(1)
    places = [(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(nodes)]
    opened = [model.binary() for _ in places]
    model.count(opened, "=", stations)
    for place in places:
        served = [model.binary() for _ in places]
        model.count(served, "=", 1)
        far = [round(math.dist(place, other)) for other in places]
        model.row([*(it for it in zip(far, served, strict=True) if it[0]), (-1, worst)], "<=", 0)
        for link, station in zip(served, opened, strict=True):
            model.row([(1, link), (-1, station)], "<=", 0)
    return model


def bin_packing(rng: Random, items: int, least: int, most: int) -> Model:
    """Bins of 150, a third more than the weights fill (Kantorovich, 1960)."""
    model = Model()
    weights = [rng.randint(least, most) for _ in range(items)]
    holds = [[model.binary() for _ in weights] for _ in range(2 + sum(weights) // 112)]
    for own in holds:
        model.row([*zip(weights, own, strict=True), (-150, model.binary(1))], "<=", 0)
    for item in zip(*holds, strict=True):
        model.count(item, "=", 1)
    return model


def machines(rng: Random, jobs: int, count: int) -> Model:
    """The makespan on unrelated parallel machines."""
    model = Model()
    makespan = model.variable(1)
    sizes = [rng.randint(10, 100) for _ in range(jobs)]
    takes = [[model.binary() for _ in sizes] for _ in range(count)]
    for own in takes:
        times = [size + rng.randint(0, 40) for size in sizes]
        model.row([*zip(times, own, strict=True), (-1, makespan)], "<=", 0)
    for job in zip(*takes, strict=True):
        model.count(job, "=", 1)
    return model


Recipe = tuple[Callable[..., Model], *tuple[float, ...]]

SETS: dict[str, list[Recipe]] = {
    # Meant to be too large to finish in 10 s.
    "applications": [
        (lot_sizing, 40, 24, 0.9),
        (lot_sizing, 20, 30, 0.97),
        (colouring, 90, 0.3, 16),
        (colouring, 70, 0.5, 20),
        (assignment, 20, 200),
        (assignment, 100, 2200),
        (rostering, 30, 28),
        (rostering, 60, 42),
        (job_shop, 15, 10),
        (job_shop, 20, 15),
        (project, 40, 120),
        (project, 60, 160),
        (centre, 150, 10),
        (centre, 300, 20),
        (bin_packing, 120, 20, 100),
        (bin_packing, 90, 35, 70),
    ],
    # Meant to be finished in seconds.
    "minmax": [
        (job_shop, 8, 8),
        (job_shop, 10, 10),
        (job_shop, 12, 12),
        (colouring, 40, 0.5, 14),
        (colouring, 60, 0.25, 12),
        (project, 20, 80),
        (project, 25, 90),
        (centre, 60, 5),
        (centre, 100, 10),
        (bin_packing, 30, 20, 100),
        (bin_packing, 40, 20, 100),
        (machines, 30, 6),
        (machines, 40, 8),
    ],
}


def write(folder: Path, recipes: list[Recipe], seed: int) -> None:
    """No optimum is on record, so the yardstick holds the solvers against each other."""
    folder.mkdir(parents=True, exist_ok=True)
    table = ["file,status,objective"]
    for make, *sizes in recipes:
        name = "-".join([make.__name__, *map(str, sizes[:2])]).replace(".", "") + ".lp"
        (folder / name).write_text(make(Random(f"{name} {seed}"), *sizes).text())
        table.append(f"{name},unknown,")
    (folder / "optima.csv").write_text("\n".join([*table, ""]))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    for title, listed in SETS.items():
        write(Path(sys.argv[1]) / title, listed, int([*sys.argv, "0"][2]))

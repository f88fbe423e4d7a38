"""Times models with indicators, ordered sets and semi-continuous variables against SCIP.

    pip install pyscipopt && python benches/choices.py [SEEDS] [SECONDS]

Both read the same LP file, use one thread and close the gap to zero. They must agree on the
optimum. A run that the limit stops counts as the limit.
"""

import itertools
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyscipopt

import perron


def job_shop(rng: np.random.Generator, model: perron.Model, jobs: int = 7, steps: int = 6) -> None:
    """No start has an upper bound, so the indicators have no big M."""
    lengths = rng.integers(1, 100, (jobs, steps))
    routes = [rng.permutation(steps) for _ in range(jobs)]
    starts = [[model.add_variable() for _ in range(steps)] for _ in range(jobs)]
    end = model.add_variable()
    model.minimize(end)
    for job, route in enumerate(routes):
        later = [starts[job][machine] for machine in route[1:]] + [end]
        for machine, follower in zip(route, later, strict=True):
            model.add_constraint(starts[job][machine] + lengths[job, machine] <= follower)
    for machine, pair in itertools.product(range(steps), itertools.combinations(range(jobs), 2)):
        order = model.add_binary()
        for value, (a, b) in enumerate((pair, pair[::-1])):
            done = starts[a][machine] + lengths[a, machine]
            model.add_indicator(order, value, done <= starts[b][machine])


def transport(rng: np.random.Generator, model: perron.Model, size: int) -> list[perron.Variable]:
    flows = np.array([[model.add_variable() for _ in range(size)] for _ in range(size)])
    for k in range(size):
        model.add_constraint(flows[k].sum() <= rng.integers(25, 50))
        model.add_constraint(flows[:, k].sum() == rng.integers(15, 40))
    return list(flows.flat)


def fixed_charges(rng: np.random.Generator, model: perron.Model) -> None:
    cost = perron.Expression()
    for flow in transport(rng, model, 14):
        is_open = model.add_binary()
        model.add_indicator(is_open, 0, flow <= 0)
        cost += int(rng.integers(1, 9)) * flow + int(rng.integers(100, 300)) * is_open
    model.minimize(cost)


def concave_costs(rng: np.random.Generator, model: perron.Model) -> None:
    cost, points = perron.Expression(), np.linspace(0, 40, 9)
    for flow in transport(rng, model, 9):
        shares = np.array([model.add_variable() for _ in points])
        model.add_constraint(shares.sum() == 1)
        model.add_constraint(points @ shares == flow)
        model.add_sos(2, shares)
        cost += (rng.uniform(10, 20) * np.sqrt(points)) @ shares
    model.minimize(cost)


def least_loads(rng: np.random.Generator, model: perron.Model) -> None:
    flows = transport(rng, model, 25)
    model.set_bounds(flows, rng.integers(10, 20, len(flows)), np.inf)
    model.set_integrality(flows, 2)
    model.set_costs(flows, rng.integers(10, 90, len(flows)))


def complementary(rng: np.random.Generator, model: perron.Model, size: int = 45) -> None:
    """A linear program with complementarity constraints. Nothing has an upper bound."""
    x, y = (np.array([model.add_variable() for _ in range(size)]) for _ in range(2))
    of_y, of_x = rng.uniform(-1, 1, (2, size, size)) * (rng.random((2, size, size)) < 0.2)
    sums = (of_y + np.diag(rng.uniform(1, 2, size))) @ y + of_x @ x
    for own, total in zip(y, sums, strict=True):
        slack = model.add_variable()
        model.add_constraint(slack == total + rng.uniform(-20, 5))
        model.add_sos(1, [own, slack])
    model.minimize(rng.uniform(1, 3, size) @ x + rng.uniform(0.1, 1, size) @ y)


def by_perron(path: Path, limit: float) -> float | None:
    answer = perron.read(path).solve(threads=1, time_limit=limit)
    return answer.objective if answer.status == "optimal" else None


def by_scip(path: Path, limit: float) -> float | None:
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setParam("limits/time", limit)
    scip.optimize()
    return float(scip.getObjVal()) if scip.getStatus() == "optimal" else None


def main(seeds: int = 5, limit: int = 20) -> None:
    print("| Model | Perron, s | Solved | SCIP, s | Solved | Ratio |\n|---|---|---|---|---|---|")
    for family in (job_shop, fixed_charges, concave_costs, least_loads, complementary):
        seconds, optima = np.zeros((seeds, 2)), np.zeros((seeds, 2))
        for seed in range(seeds):
            family(np.random.default_rng(seed), model := perron.Model())
            with tempfile.TemporaryDirectory() as folder:
                model.write(path := Path(folder) / "model.lp")
                for k, solver in enumerate((by_perron, by_scip)):
                    start = time.perf_counter()
                    optima[seed, k] = solver(path, limit)
                    seconds[seed, k] = time.perf_counter() - start
        both = optima[~np.isnan(optima).any(axis=1)]
        assert np.allclose(both[:, 0], both[:, 1], rtol=1e-6), optima
        means, solved = np.exp(np.log(seconds).mean(axis=0)), (~np.isnan(optima)).sum(axis=0)
        cells = [f"{mean:.2f} | {count}" for mean, count in zip(means, solved, strict=True)]
        name = family.__name__.replace("_", " ")
        print(f"| {name} | {' | '.join(cells)} | {means[0] / means[1]:.2f} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""Times the shortest tour through random towns: Perron's callbacks against highspy's re-solve loop.

    pip install highspy && python benches/tour.py [TOWNS] [SEEDS] [THREADS]

Both start from the rows that give each town two roads, and get the same rows against short loops
from the same Python function. HiGHS has no lazy constraints, so it solves again after each round.
Both close the gap to zero, and must agree on the length.
"""

import sys
import time
from collections.abc import Iterator
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

import perron

Numbers = NDArray[np.float64]


class Towns:
    def __init__(self, count: int, seed: int) -> None:
        places = 1000 * np.random.default_rng(seed).random((count, 2))
        self.count, self.ends = count, np.triu_indices(count, 1)
        self.lengths = np.hypot(*(places[self.ends[0]] - places[self.ends[1]]).T)
        roads = np.tile(np.arange(self.lengths.size), 2)
        self.degrees = sparse.csr_array((np.ones(roads.size), (np.concatenate(self.ends), roads)))

    def short_loops(self, values: Numbers) -> Iterator[tuple[Any, float, float]]:
        used = values > 1e-6
        ends = self.ends[0][used], self.ends[1][used]
        graph = sparse.coo_array((values[used], ends), shape=(self.count, self.count))
        _, labels = sparse.csgraph.connected_components(graph, directed=False)
        for label, size in enumerate(np.bincount(labels)):
            if size <= self.count // 2:
                inside = (labels[self.ends[0]] == label) & (labels[self.ends[1]] == label)
                yield inside, -np.inf, size - 1


def by_perron(towns: Towns, threads: int, with_cuts: bool) -> float:
    rows = (towns.degrees, 2, 2)
    model = perron.Model(towns.lengths, integrality=1, bounds=(0, 1), constraints=rows)
    cuts = towns.short_loops if with_cuts else None
    answer = model.solve(lazy_constraints=towns.short_loops, user_cuts=cuts, threads=threads)
    assert answer.status == "optimal" and answer.objective is not None
    return answer.objective


def by_highs(towns: Towns, threads: int) -> float:
    highs, width, degrees = highspy.Highs(), towns.lengths.size, towns.degrees
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("threads", threads)
    highs.addVars(width, np.zeros(width), np.ones(width))
    highs.changeColsCost(width, np.arange(width), towns.lengths)
    highs.changeColsIntegrality(width, np.arange(width), np.ones(width, np.uint8))
    twos = np.full(towns.count, 2.0)
    highs.addRows(
        towns.count, twos, twos, degrees.nnz, degrees.indptr, degrees.indices, degrees.data
    )
    while True:
        highs.run()
        loops = list(towns.short_loops(np.round(highs.getSolution().col_value)))
        if not loops:
            return float(highs.getObjectiveValue())
        for inside, lower, upper in loops:
            roads = np.flatnonzero(inside)
            highs.addRow(lower, upper, roads.size, roads, np.ones(roads.size))


def main(count: int = 100, seeds: int = 10, threads: int = 2) -> None:
    print("| Seed | HiGHS, s | Lazy constraints, s | With user cuts, s |\n|---|---|---|---|")
    table = []
    for seed in range(seeds):
        towns, seconds, lengths = Towns(count, seed), [], []
        for with_cuts in (None, False, True):
            start = time.perf_counter()
            is_peer = with_cuts is None
            lengths.append(
                by_highs(towns, threads) if is_peer else by_perron(towns, threads, bool(with_cuts))
            )
            seconds.append(time.perf_counter() - start)
        assert np.allclose(lengths, lengths[0], rtol=1e-6), lengths
        print(f"| {seed} | " + " | ".join(f"{it:.2f}" for it in seconds) + " |", flush=True)
        table.append(seconds)
    shares = np.array(table) / np.array(table)[:, :1]
    for name, row in (("mean share", np.exp(np.log(shares).mean(0))), ("worst", shares.max(0))):
        print(f"| {name} | " + " | ".join(f"{it:.3f}" for it in row) + " |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

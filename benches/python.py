"""Times the installed wheel: many small programs against SciPy, and passing a large matrix.

    python benches/python.py [PROGRAMS]

The families are those of benches/microlp. Both solvers get the same arguments and their
default options, and Perron's optimum must be at least as good as SciPy's.
"""

import ctypes
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize, sparse

import perron

WIDTH = 20
# Costs, then A, lb and ub.
Case = tuple[Any, Any, Any, Any]


def knapsacks(rng: np.random.Generator, count: int) -> Case:
    weights = rng.integers(1, 101, (count, WIDTH))
    return -rng.integers(1, 101, WIDTH), weights, -np.inf, weights.sum(axis=1) // 2


def set_cover(rng: np.random.Generator) -> Case:
    rows = rng.permuted(np.tile(np.arange(WIDTH) < 4, (30, 1)), axis=1)
    return rng.integers(1, 101, WIDTH), rows, 1, np.inf


def assignment(rng: np.random.Generator) -> Case:
    jobs, machines = np.repeat(np.eye(5), 4, axis=1), np.tile(np.eye(4), 5)
    rows = np.vstack([jobs, machines * rng.integers(5, 26, WIDTH)])
    return rng.integers(1, 101, WIDTH), rows, [1] * 5 + [-np.inf] * 4, [1] * 5 + [50, 25, 25, 25]


def mixed_signs(rng: np.random.Generator) -> Case:
    rows = rng.integers(-10, 11, (10, WIDTH))
    sides = rows @ rng.integers(0, 2, WIDTH) + rng.integers(0, 11, 10)
    return rng.integers(-50, 51, WIDTH), rows, -np.inf, sides


FAMILIES: dict[str, Callable[[np.random.Generator], Case]] = {
    "knapsack": lambda rng: knapsacks(rng, 1),
    "5 knapsacks": lambda rng: knapsacks(rng, 5),
    "set cover": set_cover,
    "assignment": assignment,
    "mixed signs": mixed_signs,
}


def timed(milp: Callable[..., Any], cases: list[Case]) -> tuple[float, Any]:
    calls = [(c, optimize.LinearConstraint(*rows)) for c, *rows in cases]
    shared = {"integrality": np.ones(WIDTH), "bounds": optimize.Bounds(0, 1)}
    milp(calls[0][0], constraints=calls[0][1], **shared)
    start = time.perf_counter()
    optima = [milp(c, constraints=rows, **shared).fun for c, rows in calls]
    return time.perf_counter() - start, np.array(optima, float)


def small_programs(total: int) -> None:
    def row(name: str, count: int, ours: float, theirs: float) -> None:
        each = " | ".join(f"{1e6 * seconds / count:.0f}" for seconds in (ours, theirs))
        print(f"| {name} | {count} | {each} | {ours / theirs:.3f} |", flush=True)

    print("| Family | Programs | Perron, µs | SciPy, µs | Share |\n|---|---|---|---|---|")
    rng, count, sums = np.random.default_rng(1), total // len(FAMILIES), np.zeros(2)
    for name, draw in FAMILIES.items():
        cases = [draw(rng) for _ in range(count)]
        (ours, found), (theirs, expected) = timed(perron.milp, cases), timed(optimize.milp, cases)
        if not (found <= expected + 1e-3).all():
            sys.exit(f"{name}: Perron's answer is worse than SciPy's, or one is missing")
        row(name, count, ours, theirs)
        sums += ours, theirs
    row("all", count * len(FAMILIES), *sums)


def median_milliseconds(work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(51):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return 1e3 * float(np.median(seconds))


def peak_bytes(work: Callable[[], object]) -> int:
    """How far `work` raises the resident memory, on Linux with the GNU C library."""

    def peak() -> int:
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])

    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = peak()
    work()
    return peak() - before


def passing(name: str, A: Any) -> None:  # noqa: ANN401
    """The copy is of every array that the model is made from."""
    height, width = A.shape
    c, lower, upper, whole = np.ones(width), np.zeros(width), np.ones(width), np.ones(width, bool)
    lb, ub = np.zeros(height), np.ones(height)
    arrays = [c, lower, upper, whole, lb, ub]
    arrays += [A.indptr, A.indices, A.data] if sparse.issparse(A) else [A]
    copy = median_milliseconds(lambda: [array.copy() for array in arrays])

    def make() -> perron.Model:
        return perron.Model(c, integrality=whole, bounds=(lower, upper), constraints=(A, lb, ub))

    ours, size = median_milliseconds(make), peak_bytes(make) / sum(it.nbytes for it in arrays)
    cells = f"{ours:.2f} | {copy:.2f} | {ours / copy:.1f} | {size:.1f}"
    print(f"| {name}, {height} × {width} | {cells} |")


def large_matrices() -> None:
    print("| A million nonzeros | Perron, ms | Copy, ms | Ratio | Memory |\n|---|---|---|---|---|")
    rng = np.random.default_rng(1)
    scattered = sparse.random_array((50_000, 100_000), density=2e-4, rng=rng)
    passing("by row", scattered.tocsr())
    passing("by column", scattered.tocsc())
    passing("dense", 1 + rng.random((1000, 1000)))


if __name__ == "__main__":
    large_matrices()
    print()
    small_programs(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)

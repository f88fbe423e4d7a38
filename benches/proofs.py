"""Measures what `--proof` costs on the public 0-1 programs, and checks every proof.

Needs PERRON_DATA and a release build of `veripb`. All runs are on one thread. A file counts
if the plain solve ends within a tenth of the time limit, which the proof then gets in full.
"""

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SETS = ("miplib3", "opb", "sat", "knapsack", "mknap", "setcover")
# Added to both times of a ratio, so that instant solves do not rule its mean.
SHIFT_SECONDS = 0.01


@dataclass(frozen=True)
class Cost:
    """Times as multiples of the plain solve's."""

    name: str
    proving: float
    checking: float
    megabytes: float


def files_of(name: str, most: int) -> list[Path]:
    """At most `most` of the set's 0-1 programs, evenly spread over its list."""
    folder = Path(os.environ["PERRON_DATA"], name)
    with (folder / "optima.csv").open() as table:
        files = [folder / it["file"] for it in csv.DictReader(table) if it.get("binary") != "no"]
    return files[:: -(-len(files) // most)]


def solve(perron: str, file: Path, limit: float, *flags: str) -> dict[str, Any]:
    command = [perron, "solve", str(file), "--json", "--quiet", "--threads=1", *flags]
    done = subprocess.run([*command, f"--time-limit={limit}"], capture_output=True, check=False)
    if done.returncode == 0:
        return dict(json.loads(done.stdout))
    if b"cannot write a proof" not in done.stderr:
        raise SystemExit(f"{file}: {done.stderr.decode()}")
    return {"status": "refused", "proof": None}


def cost(settings: argparse.Namespace, file: Path, plain: dict[str, Any]) -> Cost | None:
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof.pbp")
        proven = solve(settings.perron, file, settings.time_limit, f"--proof={proof}")
        if proven["proof"] is None:
            print(f"{file.name}: no proof ({proven['status']})", file=sys.stderr)
            return None
        if any(proven[key] != plain[key] for key in ("status", "objective")):
            raise SystemExit(f"{file}: the proof is of another answer")
        start = time.perf_counter()
        command = [settings.veripb, proven["proof"]["formula"], proof]
        if b"s VERIFIED" not in subprocess.run(command, capture_output=True, check=False).stdout:
            raise SystemExit(f"{file}: the proof was rejected")
        times = (proven["seconds"], time.perf_counter() - start)
        ratios = [(it + SHIFT_SECONDS) / (plain["seconds"] + SHIFT_SECONDS) for it in times]
        return Cost(file.name.split(".")[0], ratios[0], ratios[1], proof.stat().st_size / 1e6)


def measure(settings: argparse.Namespace, name: str) -> None:
    costs = []
    for file in files_of(name, settings.files):
        plain = solve(settings.perron, file, settings.time_limit / 10)
        if plain["status"] in ("optimal", "infeasible"):
            costs.append(cost(settings, file, plain))
    proven = [it for it in costs if it]
    cells = [f"`{name}`", str(len(costs)), str(len(proven))]
    if proven:
        worst = max(proven, key=lambda it: it.proving)
        cells += [
            f"{statistics.geometric_mean(it.proving for it in proven):.1f}",
            f"{worst.proving:.1f}, {worst.name}",
            f"{statistics.geometric_mean(it.checking for it in proven):.1f}",
            f"{max(it.megabytes for it in proven):.1f}",
        ]
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=SETS)
    parser.add_argument("--perron", default="target/release/perron")
    parser.add_argument("--veripb", default="veripb")
    parser.add_argument("--time-limit", type=float, default=5.0)
    parser.add_argument("--files", type=int, default=21, help="at most this many from each set")
    settings = parser.parse_args()
    print("| Set | Solved | Proven | Time with proof | Worst | Time to check | Largest proof, MB |")
    print("|---|---|---|---|---|---|---|")
    for name in settings.sets:
        measure(settings, name)


if __name__ == "__main__":
    main()

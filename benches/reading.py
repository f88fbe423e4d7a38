"""Times the readers: against HiGHS's on public models, and at two sizes of generated ones.

Needs highspy and PERRON_DATA. Perron's time is that of a whole process, start-up included;
HiGHS's is that of `readModel` alone. Each is the least of a few runs.
"""

import argparse
import gzip
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import highspy

SETS = ("netlib", "miplib3", "miplib2017")
# Below this, Perron's start-up is most of its time.
LEAST_BYTES = 500_000
RUNS = 3
# The second size gives about ten times the bytes.
GENERATED = (
    ("knapsack", "--items", (100_000, 1_000_000), ("kp", "mps", "lp")),
    ("queens", "--size", (50, 108), ("cnf", "opb", "mps", "lp")),
)


def our_seconds(perron: str, file: Path, kind: str = "") -> float:
    """Asks for a format that cannot hold the model, which is refused right after reading."""
    unfit = file.with_name("unfit.cnf" if kind == "knapsack" else "unfit.kp")
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        done = subprocess.run([perron, "convert", file, unfit], capture_output=True, check=False)
        times.append(time.perf_counter() - start)
        if b"hold any program" not in done.stderr:
            raise SystemExit(f"{file}: {done.stderr.decode()}")
    return min(times)


def highs_seconds(file: Path, copy: Path | None = None) -> float | None:
    """None if HiGHS refuses the file, as it does some of its own LP files."""
    times = []
    for _ in range(RUNS):
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        start = time.perf_counter()
        status = solver.readModel(str(file))
        times.append(time.perf_counter() - start)
        if status == highspy.HighsStatus.kError:
            return None
    if copy:
        solver.writeModel(str(copy))
    return min(times)


def compare(perron: str, folder: Path) -> None:
    mps, lp = folder / "model.mps", folder / "model.lp"
    ratios: dict[str, dict[str, float]] = {"MPS": {}, "LP, as HiGHS writes it": {}}
    for name in SETS:
        for packed in sorted(Path(os.environ["PERRON_DATA"], name).glob("*.mps.gz")):
            if mps.write_bytes(gzip.decompress(packed.read_bytes())) < LEAST_BYTES:
                continue
            lp.unlink(missing_ok=True)
            theirs = (highs_seconds(mps, copy=lp), highs_seconds(lp))
            for found, file, seconds in zip(ratios.values(), (mps, lp), theirs, strict=True):
                if seconds is None:
                    print(f"HiGHS refuses {packed.name} as {file.name}", file=sys.stderr)
                elif file.stat().st_size >= LEAST_BYTES:
                    found[packed.name.split(".")[0]] = our_seconds(perron, file) / seconds
    print("| Format | Files | Our time over HiGHS's, geometric mean | Worst |\n|---|---|---|---|")
    for label, found in ratios.items():
        worst, mean = max(found, key=found.__getitem__), statistics.geometric_mean(found.values())
        print(f"| {label} | {len(found)} | {mean:.2f} | {found[worst]:.2f}, {worst} |")


def scale(perron: str, folder: Path) -> None:
    print("\n| Model | Format | MB | MB a second |\n|---|---|---|---|")
    for kind, flag, sizes, extensions in GENERATED:
        for extension in extensions:
            file, megabytes, rates = folder / f"made.{extension}", [], []
            for size in sizes:
                subprocess.check_call([perron, "generate", kind, flag, str(size), "--out", file])
                megabytes.append(file.stat().st_size / 1e6)
                rates.append(megabytes[-1] / our_seconds(perron, file, kind))
            cells = (", ".join(f"{it:.0f}" for it in figures) for figures in (megabytes, rates))
            print(f"| {kind} | {extension} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--perron", default="target/release/perron")
    perron = parser.parse_args().perron
    with tempfile.TemporaryDirectory() as folder:
        compare(perron, Path(folder))
        scale(perron, Path(folder))


if __name__ == "__main__":
    main()

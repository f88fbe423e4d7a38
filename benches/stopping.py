"""Measures how late the command ends after a time limit or Ctrl-C, on large models.

Needs PERRON_DATA. The moments are spread so that they fall into reading, presolve, the root
and the tree. Lateness runs to the end of the process, so it includes printing and freeing.
"""

import argparse
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

MOMENTS = (0.05, 0.15, 0.4, 1.0, 2.5)
PUBLIC = (
    "netlib/dfl001.mps.gz",
    "miplib3/dano3mip.mps.gz",
    "miplib3/fast0507.mps.gz",
    "miplib3/nw04.mps.gz",
    "miplib2017/neos-860300.mps.gz",
)


def jobs(perron: str, folder: Path) -> dict[str, list[str]]:
    """Arguments of the command, by a name for the table."""
    data = Path(os.environ["PERRON_DATA"])
    italy, written = str(data / "ems/large/italy"), str(folder / "italy.mps")
    queens = str(folder / "queens.cnf")
    for arguments in (
        ["ems", "plan", italy, "--gap=1", "--write-model", written],
        ["generate", "queens", "--size=150", "--out", queens],
    ):
        subprocess.run([perron, *arguments], check=True, capture_output=True)
    seymour = ["solve", str(data / "miplib3/seymour.mps.gz")]
    return {
        **{Path(file).name: ["solve", str(data / file)] for file in PUBLIC},
        "seymour, `paper`": [*seymour, "--method=paper"],
        "seymour, `--proof`": [*seymour, f"--proof={folder / 'proof.pbp'}"],
        "150 queens": ["solve", queens],
        "italy": ["ems", "plan", italy],
        "italy, `cover`": ["ems", "plan", italy, "--objective=cover"],
        "italy as MPS": ["solve", written],
    }


def lateness(command: list[str], moment: float, is_interrupted: bool) -> float:
    start = time.perf_counter()
    limit = [] if is_interrupted else [f"--time-limit={moment}"]
    with subprocess.Popen([*command, "--quiet", *limit], stdout=subprocess.DEVNULL) as process:
        try:
            process.wait(moment)
        except subprocess.TimeoutExpired:
            if is_interrupted:
                process.send_signal(signal.SIGINT)
    if process.returncode != 0:
        raise SystemExit(f"{' '.join(command)} ended with {process.returncode}")
    return max(0.0, time.perf_counter() - start - moment)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--perron", default="target/release/perron")
    perron = parser.parse_args().perron
    print("| Most seconds late | Time limit | Ctrl-C |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, arguments in jobs(perron, Path(folder)).items():
            worst = (
                max((lateness([perron, *arguments], at, is_interrupted), at) for at in MOMENTS)
                for is_interrupted in (False, True)
            )
            cells = (f"{late:.2f}, at {moment:g} s" for late, moment in worst)
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()

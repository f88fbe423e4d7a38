"""The promises in what the command prints: its JSON keys with their types, and its exit codes.

Small models are run that between them bring out every key.
"""

import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

# Objects whose keys are the user's names, or labels that may change.
BY_NAME = (
    ".priorities",
    ".districts",
    ".sites",
    ".figures",
    *(".roster", ".roster.NAME"),
    *(".values", ".duals", ".reduced_costs", ".ray", ".basis.columns", ".basis.rows"),
    *(".plan", ".plan.NAME", ".least_by_period", ".not_ruled_out_by_period"),
    *(".calls_per_hour", ".seconds", ".counts", ".techniques"),
)
MARKET = "%%MatrixMarket matrix array real general\n1 1\n"
FILES = {
    "linear.lp": "max\n x\nst\n r: x <= 2\nend\n",
    "none.lp": "min\n x\nst\n r: x <= -1\nend\n",
    "binary.lp": "min\n x + y\nst\n r: x + y >= 1\nbinary\n x y\nend\n",
    "rounded.lp": "min\n x\nst\n r: x >= 9007199254740993\ngeneral\n x\nend\n",
    "good.sol": "x 1\n",
    "bad.sol": "x 3\n",
    "m.mtx": f"{MARKET}1\n",
    "q.mtx": f"{MARKET}-1\n",
    "crowded.csv": "site,vehicles\nstation1,999\n",
}
RUNS = {
    "solve": [
        "linear.lp --stats",
        "none.lp --explain",
        "binary.lp --proof binary.pbp",
        "rounded.lp",
    ],
    "lcp": ["m.mtx q.mtx"],
    "check": ["linear.lp good.sol", "linear.lp bad.sol"],
    "ems plan": ["town --simulate 2 --geojson plan.geojson"],
    "ems evaluate": [
        "town town/today.csv --simulate 2",
        "town crowded.csv",
        "town/service.toml town/today.csv --replay town/calls.csv",
    ],
    "ems frontier": ["town --vehicles 8..10 --target 90%"],
    "ems roster": ["town --shifts town/shifts.csv --target 60% --time-limit 1"],
    "ems compare": [
        "town/service.toml --today town/today.csv --option a:add=best --time-limit 1",
    ],
    "ems demand": ["calls.csv --out demand.csv"],
    "ems fit": [
        "town/calls.csv --sites town/sites.csv --deployment town/today.csv "
        "--period-hours 24 --cell-metres 2000 --time-limit 1 --out fitted"
    ],
    "ems travel": [
        "--roads town/roads.osm.gz --sites town/sites.csv --demand town/demand.csv --out travel.csv"
    ],
}
KINDS = {bool: "a boolean", int: "a number", float: "a number", str: "a string", list: "a list"}


def keys(value: object, path: str = "") -> Iterator[str]:
    """Each path with its type. A null says only that the key is there."""
    if path:
        yield path
        if value is not None:
            yield f"{path} is {KINDS.get(type(value), 'an object')}"
    if isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from keys(item, f"{path}.{'NAME' if path.endswith(BY_NAME) else key}")


def listing(root: Path, program: Path) -> set[str]:
    lines = set()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(root / "examples/town", folder / "town")
        calls = (folder / "town/calls.csv").read_text(encoding="utf-8")
        # A row for `ems demand` to set aside.
        unreadable = "?," * calls.partition("\n")[0].count(",") + "?\n"
        for file, text in {**FILES, "calls.csv": calls + unreadable}.items():
            (folder / file).write_text(text, encoding="utf-8")
        for command, runs in RUNS.items():
            for run in runs:
                words = [str(program.resolve()), *command.split(), *run.split(), "--json"]
                done = subprocess.run(words, cwd=folder, capture_output=True, check=False)
                lines.add(f"command: perron {command} {run} exits with {done.returncode}")
                lines |= {f"JSON: {command} {it}" for it in keys(json.loads(done.stdout or "{}"))}
        places = json.loads((folder / "plan.geojson").read_text(encoding="utf-8"))
    return lines | {f"JSON: --geojson {it}" for it in keys(places)}

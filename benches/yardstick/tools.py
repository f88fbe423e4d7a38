"""Builds Perron, installs the peers, and runs either on a file."""

import json
import os
import subprocess
import sys
import venv
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from answers import Answer
from peers import PEERS, Settings

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent

# A run is killed this long after its time limit.
GRACE_SECONDS = 10.0


def build_perron() -> Path:
    """A stock release build: settings of the compiler in the environment are left out."""
    tuning = ("CARGO_PROFILE_", "RUSTFLAGS", "CARGO_BUILD_RUSTFLAGS", "CARGO_ENCODED_RUSTFLAGS")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(tuning)}
    command = ["cargo", "build", "--release", "--message-format=json-render-diagnostics"]
    output = subprocess.check_output(command, cwd=ROOT, env=environment, text=True)
    built = (json.loads(line).get("executable") for line in output.splitlines())
    return next(Path(path) for path in built if path and Path(path).stem == "perron")


def is_installed(python: Path, peer: str) -> bool:
    script = "import importlib.util as u, sys; sys.exit(u.find_spec(sys.argv[1]) is None)"
    return subprocess.call([python, "-c", script, PEERS[peer].module]) == 0


def install_peers(peers: list[str]) -> Path:
    """The interpreter of a virtual environment under target/ that holds these peers."""
    folder = ROOT / "target" / "yardstick-venv"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    missing = [PEERS[peer].package for peer in peers if not is_installed(python, peer)]
    if missing:
        subprocess.check_call([python, "-m", "pip", "install", "-q", *missing], stdout=sys.stderr)
    return python


def version(python: Path, peer: str) -> str:
    script = "import importlib.metadata as m, sys; print(m.version(sys.argv[1]))"
    package = PEERS[peer].package
    number = subprocess.check_output([python, "-c", script, package], text=True)
    return f"{package} {number.strip()}"


def output_of(command: list[str], time_limit: float) -> str | Answer:
    """What the command printed, or the answer that stands for its failure."""
    try:
        done = subprocess.run(
            command, capture_output=True, timeout=time_limit + GRACE_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        return Answer("unknown", time_limit, note="killed after the time limit")
    if done.returncode != 0:
        last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        return Answer("error", time_limit, note=f"exit {done.returncode}: {last_line}")
    return done.stdout.decode(errors="replace")


def number(value: float | None) -> float | None:
    return None if value is None else float(value)


def run_perron(
    perron: Path, file: Path, settings: Settings, method: str, flags: Sequence[str] = ()
) -> Answer:
    """Each of `flags` is `--name` or `--name=value`, and overrides a setting of that name."""
    usual = [f"--method={method}", f"--threads={settings.threads}", f"--gap={settings.gap}"]
    usual += [f"--time-limit={settings.time_limit}", *["--relax"] * settings.relax]
    by_name = {flag.partition("=")[0]: flag for flag in [*usual, *flags]}
    command = [str(perron), "solve", str(file), "--json", "--quiet", *by_name.values()]
    output = output_of(command, settings.time_limit)
    if isinstance(output, Answer):
        return output
    fields: dict[str, Any] = json.loads(output)
    return Answer(
        fields["status"],
        fields["seconds"],
        objective=number(fields["objective"]),
        bound=number(fields["bound"]),
        nodes=fields["nodes"],
        iterations=fields["iterations"],
        note=fields.get("reason", ""),
    )


def run_peer(python: Path, peer: str, file: Path, settings: Settings) -> Answer:
    command = [str(python), str(HERE / "peers.py"), peer, str(file), json.dumps(asdict(settings))]
    output = output_of(command, PEERS[peer].tries * settings.time_limit)
    if isinstance(output, Answer):
        return output
    return Answer(**json.loads(output.strip().rpartition("\n")[2]))

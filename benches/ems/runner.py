"""Makes a trial's files and runs it, in a process of its own whose memory is measured."""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import forms
import trials
from borrowed import peers, tools
from results import Run
from trials import PERRON, Trial

# Peers overrun their limits by tens of seconds while they read or presolve.
GRACE_SECONDS = 120.0
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Finished:
    """`answer` is the last line of the output; without one, `fault` says why."""

    answer: dict[str, Any] | None
    was_killed: bool
    fault: str
    seconds: float
    megabytes: float


def execute(command: list[str], limit: float) -> Finished:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        killer = threading.Timer(limit + GRACE_SECONDS, process.kill)
        killer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            killer.cancel()
            process.kill()
        seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss * RSS_UNIT / 1e6
        stream = errors if process.returncode else output
        stream.seek(0)
        last_line = stream.read().decode(errors="replace").strip().rpartition("\n")[2]
    if process.returncode:
        fault = f"exit {process.returncode}: {last_line}"
        return Finished(None, seconds >= limit + GRACE_SECONDS, fault, seconds, megabytes)
    return Finished(json.loads(last_line), False, "", seconds, megabytes)


@dataclass(frozen=True)
class Runner:
    perron: Path
    python: Path
    data: Path
    # Generated scenarios and written models are kept here between runs.
    store: Path
    threads: int

    def version(self, solver: str) -> str:
        if solver == PERRON:
            return f"build {hashlib.sha256(self.perron.read_bytes()).hexdigest()[:10]}"
        return tools.version(self.python, solver)

    def folder(self, scenario: str) -> Path:
        if not scenario.startswith("generated/"):
            return self.data / scenario
        folder = self.store / scenario
        # The generator writes this file last.
        if not (folder / "scenario.toml").exists():
            flags = trials.generator_flags(scenario)
            subprocess.check_call([self.perron, "generate", "ems", *flags, f"--out={folder}"])
        return folder

    def model(self, scenario: str, form: str) -> Path:
        plain, wanted = (self.store / scenario / f"{it}.mps" for it in ("plain", form))
        if not plain.exists():
            plain.parent.mkdir(parents=True, exist_ok=True)
            flags = [f"--write-model={plain}", "--objective=cover", "--time-limit=0", "--quiet"]
            subprocess.check_output([self.perron, "ems", "plan", self.folder(scenario), *flags])
        # In another process: a child's peak memory starts from its parent's.
        if not wanted.exists():
            subprocess.check_call([sys.executable, forms.__file__, form, plain, wanted])
        return wanted

    def command(self, trial: Trial, gap: float) -> list[str]:
        if trial.solver != PERRON:
            settings = json.dumps(asdict(peers.Settings(self.threads, trial.limit, gap, False)))
            model = self.model(trial.scenario, trial.form)
            return [str(self.python), peers.__file__, trial.solver, str(model), settings]
        flags = ["--json", "--quiet", f"--threads={self.threads}"]
        if trial.form == "scenario":
            plan = [str(self.perron), "ems", "plan", str(self.folder(trial.scenario)), *flags]
            return [
                *plan,
                "--objective=cover",
                "--stats",
                f"--gap={gap}",
                f"--time-limit={trial.limit}",
            ]
        solve = [str(self.perron), "solve", str(self.model(trial.scenario, trial.form)), *flags]
        if trial.form != "shuffled":
            return [*solve, f"--gap={gap}", f"--time-limit={trial.limit}"]
        # Reading comes on top of the limit. Any plan is within this gap.
        probe = execute([*solve, "--stats", "--gap=1"], trial.limit).answer
        reading = probe["stats"]["seconds"]["read"] if probe else 0.0
        return [*solve, "--stats", f"--gap={gap}", f"--time-limit={trial.limit + reading}"]

    def run(self, trial: Trial, gap: float, version: str) -> Run:
        done = execute(self.command(trial, gap), trial.limit)
        failure = {"status": "unknown" if done.was_killed else "error", "note": done.fault}
        answer: dict[str, Any] = done.answer or failure
        scale = forms.SCALE if trial.form in trials.PEER_FORMS else 1.0
        objective, bound = (
            None if answer.get(key) is None else answer[key] / scale
            for key in ("objective", "bound")
        )
        if bound is None and objective is not None and answer["status"] == "optimal":
            bound = objective * (1 - gap)
        seconds = answer.get("seconds", done.seconds)
        if trial.form == "shuffled" and done.answer:
            seconds -= answer["stats"]["seconds"]["read"]
        if trial.form == "scenario" and done.answer:
            seconds -= answer["stats"]["seconds"].get("forecast", 0.0)
        return Run(
            version,
            self.threads,
            answer["status"],
            objective,
            bound,
            round(seconds, 6),
            round(done.megabytes, 1),
            answer.get("note") or answer.get("reason", ""),
        )

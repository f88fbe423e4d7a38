"""The file of results: one row a run, appended as it ends. A trial's last row counts."""

import csv
import io
import os
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from trials import Trial


@dataclass(frozen=True)
class Run:
    """Objective and bound are in the model's own units. The status may also be `error`."""

    version: str
    threads: int
    status: str
    objective: float | None
    bound: float | None
    seconds: float
    megabytes: float
    note: str = ""

    @property
    def gap(self) -> float:
        """No cost is negative, so without a plan or a bound the gap is 1."""
        if self.objective is None:
            return 1.0
        return max(0.0, self.objective - max(0.0, self.bound or 0.0)) / max(self.objective, 1e-10)


Results = dict[Trial, Run]
COLUMNS = [field.name for field in (*fields(Trial), *fields(Run))]


def number(text: str) -> float | None:
    return float(text) if text else None


def whole_lines(path: Path) -> bytes:
    """Leaves out a last line that was cut off."""
    content = path.read_bytes() if path.exists() else b""
    return content[: content.rfind(b"\n") + 1]


def load(path: Path) -> Results:
    """Of each solver, only the runs of the version that ran last."""
    rows = csv.DictReader(io.StringIO(whole_lines(path).decode()))
    if rows.fieldnames not in (None, COLUMNS):
        raise ValueError(f"{path} is not a file of these results")
    results, latest = {}, {}
    for row in rows:
        latest[row["solver"]] = row["version"]
        names = (row["scenario"], row["solver"], row["form"])
        results[Trial(float(row["limit"]), int(row["attempt"]), *names)] = Run(
            row["version"],
            int(row["threads"]),
            row["status"],
            number(row["objective"]),
            number(row["bound"]),
            float(row["seconds"]),
            float(row["megabytes"]),
            row["note"],
        )
    return {trial: run for trial, run in results.items() if run.version == latest[trial.solver]}


def append(path: Path, trial: Trial, run: Run) -> None:
    size = len(whole_lines(path))
    with path.open("a", newline="") as file:
        file.truncate(size)
        header = [] if size else [COLUMNS]
        csv.writer(file, lineterminator="\n").writerows([*header, astuple(trial) + astuple(run)])
        file.flush()
        os.fsync(file.fileno())


def series(results: Results, scenario: str, solver: str, form: str) -> list[tuple[Trial, Run]]:
    """One solver's runs on one form of a scenario, by rising limit."""
    key = (scenario, solver, form)
    chosen = (it for it in results if (it.scenario, it.solver, it.form) == key)
    return [(trial, results[trial]) for trial in sorted(chosen)]


def standing(results: Results, trial: Trial) -> Run | None:
    """The trial's run, or a proof within a shorter limit, which a longer one would repeat."""
    runs = series(results, trial.scenario, trial.solver, trial.form)
    shorter = (run for it, run in runs if it.limit < trial.limit and run.status == "optimal")
    return results.get(trial) or next(shorter, None)

"""Switches each technique off in turn, and prints what that costs as a Markdown table.

A technique is tried on the instances where, with everything on, it yields something or takes
a fiftieth of the time. Elsewhere switching it off would change next to nothing.
"""

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import instances
import tools
from answers import PROVEN, Answer, Record, contradiction

# Every instance of this set counts. Of the others, only those solved in half the limit do.
HARD_SET = "miplib2017-more"
# So that no family outweighs MIPLIB, only every so-manieth file of a uniform set is taken.
STRIDES = {
    HARD_SET: 1,
    "miplib3": 1,
    "miplib2017": 1,
    "netlib": 3,
    "mknap": 6,
    "setcover": 3,
    "knapsack": 6,
    "opb": 2,
    "sat": 6,
}
NOTABLE_SHARE = 0.02
SHIFT = 0.05
# Flags that are not switches, each with the technique that it acts through. Another seed is the
# control: it shows what chance alone does to the figures.
OTHER_FLAGS = {"--seed=1": "heuristics", "--weights=equal": "heuristics.sweep"}

ALL_ON = "--seed=0"

Run = dict[str, Any]


@dataclass(frozen=True)
class Case:
    name: str
    file: Path
    record: Record
    maximise: bool


@dataclass(frozen=True)
class Runner:
    perron: Path
    threads: int
    limit: float
    log: Path

    def run(self, case: Case, flag: str, beside: str) -> Run:
        command = [str(self.perron), "solve", str(case.file), "--json", "--quiet", flag]
        command += [f"--threads={self.threads}", f"--time-limit={self.limit}", "--gap=0"]
        output = tools.output_of(command, self.limit)
        if isinstance(output, Answer):
            raise RuntimeError(f"{case.name} with {flag}: {output.note}")
        fields = json.loads(output)
        run = {key: fields[key] for key in ("status", "seconds", "objective", "bound", "nodes")}
        objective, bound = map(tools.number, (run["objective"], run["bound"]))
        answer = Answer(run["status"], run["seconds"], objective, bound)
        run["wrong"] = contradiction(answer, case.record, maximise=case.maximise, gap=0, exact=True)
        run |= {"name": case.name, "flag": flag, "beside": beside, "stats": fields.get("stats")}
        with self.log.open("a") as log:
            log.write(json.dumps(run) + "\n")
        return run

    def run_all(self, jobs: list[tuple[Case, str]], beside: str = "") -> list[Run]:
        """Runs that the log has under the same `beside` are not repeated."""
        lines = self.log.read_text().splitlines() if self.log.exists() else []
        known = {(it["name"], it["flag"], it["beside"]): it for it in map(json.loads, lines)}

        def result(job: tuple[Case, str]) -> Run:
            return known.get((job[0].name, job[1], beside)) or self.run(*job, beside)

        with ThreadPoolExecutor(max(1, (os.cpu_count() or 1) // self.threads)) as pool:
            return list(pool.map(result, jobs))

    def compare(self, on: dict[Case, Run], flag: str) -> list[tuple[Run, Run]]:
        """A machine's speed drifts, so what is solved is timed again beside each run without."""
        solved = [case for case in on if is_solved(on[case])]
        others = [case for case in on if case not in solved]
        timed = self.run_all([(case, it) for case in solved for it in (ALL_ON, flag)], flag)
        stopped = self.run_all([(case, flag) for case in others])
        pairs = zip(timed[::2] + [on[case] for case in others], timed[1::2] + stopped, strict=True)
        return list(pairs)


def acts(switch: str, run: Run) -> bool:
    return any(
        (name + ".").startswith(switch + ".")
        and (row["yield"] > 0 or row["seconds"] > NOTABLE_SHARE * run["seconds"])
        for name, row in run["stats"]["techniques"].items()
    )


def is_solved(run: Run) -> bool:
    return run["status"] in PROVEN and not run["wrong"]


def gap(run: Run) -> float:
    """In percent, and at most 100, which is also that of a run without a solution or a bound."""
    objective, bound = run["objective"], run["bound"]
    if objective is None or bound is None:
        return 100.0
    return min(100.0, 100 * abs(objective - bound) / max(abs(objective), abs(bound), 1e-9))


def row(title: str, pairs: list[tuple[Run, Run]], limit: float) -> str:
    """Each pair is a run with everything on, and one without the technique."""
    logs, gaps = [], []
    for pair in pairs:
        if any(map(is_solved, pair)):
            on, off = (min(run["seconds"], limit) if is_solved(run) else limit for run in pair)
            logs.append(math.log((off + SHIFT) / (on + SHIFT)))
        else:
            gaps.append(gap(pair[1]) - gap(pair[0]))
    solved = sum(is_solved(off) - is_solved(on) for on, off in pairs)
    time = f"{math.exp(statistics.fmean(logs)):.2f} ({len(logs)})" if logs else ""
    most = f"{math.exp(max(logs)):.1f}" if logs else ""
    wider = f"{statistics.fmean(gaps):+.1f} ({len(gaps)})" if gaps else ""
    return f"| `{title}` | {time} | {most} | {solved:+d} | {wider} |"


def unpack(perron: Path, folder: Path, sets: list[str]) -> list[Case]:
    cases = []
    for name in sets:
        (folder / name).mkdir()
        for it in instances.load(Path(os.environ["PERRON_DATA"], name), None, False)[
            :: STRIDES[name]
        ]:
            files = instances.Files(it, folder / name, perron, None)
            cases.append(Case(f"{name}/{it.plain_name}", files.native, it.record, files.maximise))
    return cases


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("log", type=Path, help="every run is added here; a second call goes on from it")
    add("--only", type=re.compile, default="", metavar="REGEX", help="just these switches")
    add("--sets", nargs="+", choices=STRIDES, default=list(STRIDES))
    add("--threads", type=int, default=1, metavar="N", help="of a run; the cores are filled (1)")
    add("--time-limit", type=float, default=2.0, metavar="SECONDS", help="for each run (2)")
    add("--perron", type=Path, metavar="PATH", help="use this binary instead of building one")
    arguments = parser.parse_args()
    perron, limit = arguments.perron or tools.build_perron(), arguments.time_limit
    runner = Runner(perron, arguments.threads, limit, arguments.log)
    table = json.loads(subprocess.check_output([perron, "parameters", "--json"]))
    switches = [it["name"] for it in table if (it["min"], it["max"], it["default"]) == (0, 1, 1)]
    flags = OTHER_FLAGS | {f"--set={name}=off": name for name in switches}
    wrong = []
    with tempfile.TemporaryDirectory(prefix="ablation-") as folder:
        cases = unpack(perron, Path(folder), arguments.sets)
        statistics_runs = runner.run_all([(case, "--stats") for case in cases])
        counted = {
            case: run
            for case, run in zip(cases, statistics_runs, strict=True)
            if case.name.startswith(HARD_SET) or (is_solved(run) and run["seconds"] < limit / 2)
        }
        # Counting costs time, so the runs to compare with go without it.
        on = dict(zip(counted, runner.run_all([(case, ALL_ON) for case in counted]), strict=True))
        print(f"{len(on)} instances, {sum(map(is_solved, on.values()))} solved\n")
        print("| Off | Time | Most | Solved | Gap |\n|---|---|---|---|---|")
        for flag, switch in flags.items():
            if arguments.only.search(flag):
                pairs = runner.compare({it: on[it] for it in on if acts(switch, counted[it])}, flag)
                wrong += [run for pair in pairs for run in pair if run["wrong"]]
                print(row(switch if "--set=" in flag else flag, pairs, limit), flush=True)
    for run in wrong:
        print(f"WRONG: {run['name']} with {run['flag']}: {run['wrong']}")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())

"""Runs Perron beside HiGHS, SCIP and CP-SAT on ambulance scenarios, and draws the chart.

Each result is appended to a file, and the same command carries on where it was stopped.
Exits with 1 if Perron is wrong or fails, 2 for bad usage, and 3 if only a peer does.
"""

import argparse
import os
import re
import subprocess
import sys
from pathlib import Path

import chart
import results
import targets
import trials
from borrowed import tools
from results import Results
from runner import Runner
from trials import GROUPS, PEER_FORMS, PEERS, PERRON, Trial

SOLVERS = (PERRON, *PEERS)


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    store = tools.ROOT / "target" / "ems-bench"
    add("--out", type=Path, default=store, metavar="FOLDER", help="(target/ems-bench)")
    add("--groups", nargs="+", choices=GROUPS, default=GROUPS, help="(all)")
    add("--solvers", nargs="*", choices=SOLVERS, default=SOLVERS, help="(all; none to report)")
    add("--forms", nargs="+", choices=PEER_FORMS, default=PEER_FORMS, help="of the peers (both)")
    add("--only", type=re.compile, default="", metavar="REGEX", help="just these scenarios")
    add("--shortest", type=float, default=0.0, metavar="SECONDS", help="no shorter limit (0)")
    add("--longest", type=float, default=600.0, metavar="SECONDS", help="no longer limit (600)")
    add("--threads", type=int, default=2, metavar="N", help="for every solver (2)")
    add("--perron", type=Path, metavar="PATH", help="use this binary instead of building one")
    add("--no-install", action="store_true", help="take the peers from this interpreter")
    return parser


def is_needless(trial: Trial, known: Results) -> bool:
    """Whether it is done or proven sooner, or repeats a run that found no proof."""
    first = known.get(Trial(trial.limit, 0, trial.scenario, trial.solver, trial.form))
    return results.standing(known, trial) is not None or bool(first and first.status != "optimal")


def run_all(arguments: argparse.Namespace, data: Path, file: Path) -> None:
    peers = [peer for peer in PEERS if peer in arguments.solvers]
    installs = peers and not arguments.no_install
    runner = Runner(
        perron=arguments.perron.resolve(strict=True) if arguments.perron else tools.build_perron(),
        python=tools.install_peers(peers) if installs else Path(sys.executable),
        data=data,
        store=arguments.out / "models",
        threads=arguments.threads,
    )
    versions = {solver: runner.version(solver) for solver in arguments.solvers}
    known = results.load(file)
    if any(run.threads != arguments.threads for run in known.values()):
        raise ValueError(f"{file} holds runs on another number of threads; give another --out")
    # Another build's runs, and failed ones, are made again.
    known = {
        trial: run
        for trial, run in known.items()
        if run.version == versions.get(trial.solver) and run.status != "error"
    }
    queue = sorted(
        (trial, trials.SMALL_GAP if group == "small" else trials.LARGE_GAP)
        for group in arguments.groups
        for trial in trials.of_group(group, data)
        if trial.solver in versions
        and (trial.solver == PERRON or trial.form in arguments.forms)
        and arguments.shortest <= trial.limit <= arguments.longest
        and arguments.only.search(trial.scenario)
    )
    for number, (trial, gap) in enumerate(queue, 1):
        if not is_needless(trial, known):
            known[trial] = run = runner.run(trial, gap, versions[trial.solver])
            results.append(file, trial, run)
            print(
                f"{number}/{len(queue)} {trial.scenario}, {trial.solver} {trial.form}, "
                f"limit {trial.limit:g}: {run.status}, gap {run.gap:.3%}, {run.seconds:.3f} s",
                file=sys.stderr,
            )


def report(arguments: argparse.Namespace, data: Path, file: Path) -> int:
    known = results.load(file)
    (arguments.out / "gaps.svg").write_text(chart.draw(known, trials.recorded(data, "large")))
    print("| Target | Scenario | Figure | Verdict |\n|---|---|---|---|")
    for group in arguments.groups:
        for verdict in targets.verdicts(known, data, group):
            if arguments.only.search(verdict.scenario):
                print(verdict)
    faults = list(targets.faults(known, data))
    for trial, fault in faults:
        print(f"FAULT {trial.scenario}, {trial.solver} {trial.form}, {trial.limit:g} s: {fault}")
    return 1 if any(trial.solver == PERRON for trial, _ in faults) else 3 if faults else 0


def main() -> int:
    parser = command_line()
    arguments = parser.parse_args()
    data, file = Path(os.environ.get("PERRON_DATA", ".")) / "ems", arguments.out / "results.csv"
    if not (data / "reference.csv").is_file():
        parser.error(f"there is no {data / 'reference.csv'}; is PERRON_DATA set?")
    if arguments.threads < 1:
        parser.error("--threads must be positive")
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
        if arguments.solvers:
            run_all(arguments, data, file)
        return report(arguments, data, file)
    except (ValueError, OSError, subprocess.CalledProcessError) as error:
        parser.exit(2, f"error: {error}\n")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())

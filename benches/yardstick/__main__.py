"""Times Perron against other solvers on a set of instances, and checks every answer.

Exits with 1 if Perron is wrong or fails, 2 for bad usage, and 3 if only a peer is wrong.
"""

import argparse
import os
import re
import subprocess
import sys
from pathlib import Path

import instances
import report
import tools
from contest import Contest
from peers import PEERS, Settings

QUICK_SETS = ("lp-large", "energy", "netlib", "netlib-infeas", "knapsack")


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python3 benches/yardstick", description=__doc__)
    add = parser.add_argument
    add("set", help="a folder with an optima.csv, under PERRON_DATA or by its path")
    add("--peers", default="highs,scip", help=f"from {','.join(PEERS)}, or none (highs,scip)")
    add("--against", nargs="+", default=[], metavar="FLAG", help="Perron with --FLAG, as a peer")
    add("--threads", type=int, default=1, metavar="N", help="for every solver (1)")
    add("--time-limit", type=float, default=60.0, metavar="SECONDS", help="for each run (60)")
    add("--gap", type=float, default=0.0, metavar="G", help="peers get at least 1e-6 (0)")
    add("--method", choices=["auto", "paper"], default="auto", help="Perron's method (auto)")
    add("--relax", action="store_true", help="solve the linear relaxations")
    add("--shuffle", type=int, metavar="SEED", help="reorder rows and columns first")
    add("--only", type=re.compile, metavar="REGEX", help="just the files whose name matches")
    add("--binary", action="store_true", help="leave out what optima.csv marks as not 0-1")
    add("--repeats", type=int, default=1, metavar="N", help="take the median of N runs (1)")
    add("--shift", type=float, metavar="SECONDS", help="(0.01 for LPs and knapsacks, else 0.1)")
    add("--csv", type=Path, metavar="OUT", help="also write every result there")
    add("--perron", type=Path, metavar="PATH", help="use this binary instead of building one")
    add("--no-install", action="store_true", help="take the peers from this interpreter")
    return parser


def chosen_peers(arguments: argparse.Namespace) -> list[str]:
    peers = [] if arguments.peers == "none" else list(dict.fromkeys(arguments.peers.split(",")))
    for peer in peers:
        if peer not in PEERS:
            raise ValueError(f"no peer is called {peer!r}; choose from {', '.join(PEERS)}")
        if arguments.relax and not PEERS[peer].relaxes:
            raise ValueError(f"{peer} does not solve relaxations")
        if arguments.no_install and not tools.is_installed(Path(sys.executable), peer):
            raise ValueError(f"this interpreter has no {PEERS[peer].package}")
    return peers


def measure(arguments: argparse.Namespace) -> int:
    if min(arguments.threads, arguments.repeats, arguments.time_limit) <= 0:
        raise ValueError("--threads, --repeats and --time-limit must be positive")
    if arguments.gap < 0 or (arguments.shift is not None and arguments.shift <= 0):
        raise ValueError("--gap must be at least 0, and --shift above 0")
    if arguments.csv and not os.access(arguments.csv.parent, os.W_OK):
        raise ValueError(f"cannot write {arguments.csv}")
    places = [Path(os.environ.get("PERRON_DATA", ".")) / arguments.set, Path(arguments.set)]
    folder = next((place for place in places if (place / "optima.csv").is_file()), None)
    if folder is None:
        raise ValueError(f"there is no {places[0] / 'optima.csv'}; is PERRON_DATA set?")
    chosen = instances.load(folder, arguments.only, arguments.binary)
    if not chosen:
        raise ValueError(f"no instance of {folder} is left to run")

    peers = chosen_peers(arguments)
    installs = peers and not arguments.no_install
    contest = Contest(
        perron=arguments.perron.resolve(strict=True) if arguments.perron else tools.build_perron(),
        python=tools.install_peers(peers) if installs else Path(sys.executable),
        peers=peers,
        settings=Settings(arguments.threads, arguments.time_limit, arguments.gap, arguments.relax),
        method=arguments.method,
        repeats=arguments.repeats,
        shuffle=arguments.shuffle,
        variants=arguments.against,
    )
    versions = ", ".join(tools.version(contest.python, peer) for peer in peers) or "no peer"
    print(f"{folder.name}{' relaxed' * arguments.relax}, against {versions}")
    print(
        f"threads {arguments.threads}, limit {arguments.time_limit:g} s, gap {arguments.gap:g}, "
        f"method {arguments.method}, repeats {arguments.repeats}, shuffle {arguments.shuffle}\n"
    )
    width = max(10, *(len(instance.plain_name.stem) for instance in chosen))
    print(report.header(contest.solvers, width))
    table = []
    for instance in chosen:
        table.append(contest.run(instance))
        print(report.line(table[-1], width), flush=True)
        if arguments.csv:
            report.write_csv(table, arguments.csv)
    is_quick = arguments.relax or folder.name in QUICK_SETS
    print("\n" + report.summary(table, arguments.shift or (0.01 if is_quick else 0.1)))
    return report.exit_status(table)


def main() -> int:
    parser = command_line()
    try:
        return measure(parser.parse_args())
    except (ValueError, OSError, re.error, subprocess.CalledProcessError) as error:
        parser.exit(2, f"error: {error}\n")
    except instances.ConversionError as error:
        parser.exit(1, f"error: perron could not convert an instance: {error}\n")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())

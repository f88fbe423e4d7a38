"""Holds the results against the targets, and against each other."""

import csv
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import trials
from results import Results, Run, number, series, standing
from trials import PERRON, RIVALS, Trial

# The reference has eight digits; the peers' own tolerances are wider.
PRINTED = 1e-7
PEER_TOLERANCE = 1e-5
# The seconds by which a run of Perron may pass its limit.
LATENESS = 1.0


@dataclass(frozen=True)
class Verdict:
    """`is_met` is None while a run that it needs is missing."""

    target: str
    scenario: str
    figure: str = ""
    is_met: bool | None = None

    def __str__(self) -> str:
        word = {None: "not measured", True: "met", False: "MISSED"}[self.is_met]
        return f"| {self.target} | {self.scenario} | {self.figure} | {word} |"


def reference(data: Path) -> dict[str, tuple[float, float]]:
    """By scenario, the best objective and the best bound on record."""
    best: dict[str, tuple[float, float]] = {}
    with (data / "reference.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            objective, bound = best.get(row["scenario"], (float("inf"), 0.0))
            found, proven = number(row["objective"]), number(row["bound"])
            best[row["scenario"]] = (min(objective, found or objective), max(bound, proven or 0.0))
    return best


def best_known(results: Results, data: Path) -> dict[str, float]:
    best = {scenario: record[0] for scenario, record in reference(data).items()}
    for trial, run in results.items():
        if run.objective is not None:
            best[trial.scenario] = min(run.objective, best.get(trial.scenario, run.objective))
    return best


def faults(results: Results, data: Path) -> Iterator[tuple[Trial, str]]:
    """Failures, and claims that another run or the reference disproves."""
    plans, records = best_known(results, data), reference(data)
    bounds = {scenario: record[1] for scenario, record in records.items()}
    for trial, run in results.items():
        if trial.solver != PERRON and run.bound is not None:
            bounds[trial.scenario] = max(run.bound, bounds.get(trial.scenario, 0.0))
    for trial, run in results.items():
        plan, bound = plans.get(trial.scenario, float("inf")), bounds.get(trial.scenario, 0.0)
        if run.status in ("error", "infeasible", "unbounded"):
            yield trial, f"{run.status} {run.note}"
        elif run.bound is not None and run.bound > plan * (1 + PEER_TOLERANCE):
            yield trial, f"the bound {run.bound} cuts off a plan of {plan}"
        elif run.objective is not None and run.objective < bound * (1 - PEER_TOLERANCE):
            yield trial, f"the objective {run.objective} is below a bound of {bound}"


def proof_seconds(results: Results, scenario: str, solver: str, form: str) -> float | None:
    """The median; infinite without a proof, and None without a run."""
    runs = [run for _, run in series(results, scenario, solver, form)]
    times = [run.seconds if run.status == "optimal" else float("inf") for run in runs]
    return statistics.median(times) if times else None


def small(results: Results, scenario: str, form: str = "scenario") -> Verdict:
    target = f"proven in a fifth of the best peer's time, from the {form} file"
    ours = proof_seconds(results, scenario, PERRON, form)
    times = [(proof_seconds(results, scenario, *rival), rival) for rival in RIVALS]
    known = [(seconds, rival) for seconds, rival in times if seconds is not None]
    if ours is None or not known:
        return Verdict(target, scenario)
    theirs, rival = min(known)
    if theirs == float("inf"):
        figure, is_met = f"{ours:.3g} s; no peer proves it", True
    else:
        figure = f"{ours / theirs:.3f}: {ours:.3g} s against {theirs:.3g} s of {' '.join(rival)}"
        is_met = ours <= theirs / 5
    return Verdict(target, scenario, figure, None if is_met and known != times else is_met)


def quality(results: Results, data: Path, scenario: str, form: str) -> Iterator[Verdict]:
    factor, words = (2, ", shuffled") if form == "shuffled" else (1, "")
    early, late = (factor * it for it in trials.allowed_seconds(data, scenario))
    best, (objective, bound) = best_known(results, data)[scenario], reference(data)[scenario]

    target = f"within 2% in {early:g} s{words}"
    if run := standing(results, Trial(early, 0, scenario, PERRON, form)):
        excess = (run.objective or float("inf")) / best - 1
        is_met = excess <= 0.02 and run.seconds <= early + LATENESS
        yield Verdict(target, scenario, f"{excess:.3%} in {run.seconds:.2f} s", is_met)
    else:
        yield Verdict(target, scenario)

    target = f"the reference's plan and 0.998 of its bound in {late:g} s{words}"
    if run := standing(results, Trial(late, 0, scenario, PERRON, form)):
        plan, proven = (run.objective or float("inf")) / objective, (run.bound or 0.0) / bound
        figure = f"plan {plan:.6f}, bound {proven:.4f} in {run.seconds:.2f} s"
        is_met = plan <= 1 + PRINTED and proven >= 0.998 and run.seconds <= late + LATENESS
        yield Verdict(target, scenario, figure, is_met)
    else:
        yield Verdict(target, scenario)


def at_length(results: Results, scenario: str, solver: str, form: str) -> Run | None:
    return standing(results, Trial(trials.PEER_LIMITS[-1], 0, scenario, solver, form))


def smallest_gap(results: Results, scenario: str) -> Verdict:
    target = "a smaller gap than every peer in 600 s"
    ours = at_length(results, scenario, PERRON, "scenario")
    gaps = [(run.gap, it) for it in RIVALS if (run := at_length(results, scenario, *it))]
    if ours is None or len(gaps) < len(RIVALS):
        return Verdict(target, scenario)
    theirs, rival = min(gaps)
    figure = f"{ours.gap:.4%} against {theirs:.4%} of {' '.join(rival)}"
    # Every solver stops at this gap, so two that reach it tie.
    is_tie = theirs <= trials.LARGE_GAP * (1 + PRINTED)
    return Verdict(target, scenario, figure, ours.gap < theirs and not is_tie)


def closed(results: Results, scenarios: list[str]) -> Verdict:
    runs = [at_length(results, it, PERRON, "scenario") for it in scenarios]
    count = sum(run is not None and run.gap <= trials.LARGE_GAP for run in runs)
    is_met = True if count >= 2 else None if None in runs else False
    return Verdict("two closed to 1e-4 in 600 s", "large", f"{count} of {len(runs)}", is_met)


def memory(results: Results, scenario: str) -> Verdict:
    runs = series(results, scenario, PERRON, "scenario")
    if not runs:
        return Verdict("under 1 GB", scenario)
    most = max(run.megabytes for _, run in runs)
    figure = f"{most:.0f} MB, with limits up to {runs[-1][0].limit:g} s"
    return Verdict("under 1 GB", scenario, figure, most < 1000)


def growth(results: Results) -> Iterator[Verdict]:
    def run(scenario: str, limit: float) -> Run | None:
        return results.get(Trial(limit, 0, scenario, PERRON, "scenario"))

    first, full = run(trials.MILLION, 0.0), run(trials.MILLION, trials.GROWTH_LIMIT)
    for tenth in trials.TENTHS:
        target = "ten times the zones: 12 times the memory and the time to a first plan"
        small_first, small_full = run(tenth, 0.0), run(tenth, trials.GROWTH_LIMIT)
        if first and full and small_first and small_full:
            size, time = full.megabytes / small_full.megabytes, first.seconds / small_first.seconds
            figure = f"memory {size:.1f}, time {time:.1f}"
            yield Verdict(target, tenth, figure, max(size, time) <= 12)
        else:
            yield Verdict(target, tenth)
    target = "within 2% of its bound in 120 s, under 4 GB"
    if full:
        figure = f"gap {full.gap:.3%}, {full.megabytes:.0f} MB"
        is_near = full.objective is not None and full.objective <= 1.02 * (full.bound or 0.0)
        is_within = full.megabytes < 4000 and full.seconds <= trials.GROWTH_LIMIT + LATENESS
        yield Verdict(target, trials.MILLION, figure, is_near and is_within)
    else:
        yield Verdict(target, trials.MILLION)


def verdicts(results: Results, data: Path, group: str) -> Iterator[Verdict]:
    large = trials.recorded(data, "large")
    if group == "small":
        for form in ("scenario", "merged"):
            yield from (small(results, it, form) for it in trials.small_scenarios(data))
    elif group == "growth":
        yield from growth(results)
    elif group == "shuffled":
        yield from (it for scenario in large for it in quality(results, data, scenario, group))
    else:
        for scenario in large:
            yield from quality(results, data, scenario, "scenario")
            yield from (smallest_gap(results, scenario), memory(results, scenario))
        yield closed(results, large)

"""Merging keeps every plan's cost, results survive a cut, and verdicts can go either way."""

import itertools
import random
import tempfile
import unittest
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import chart
import forms
import results
import targets
from compare import is_needless
from results import Results, Run
from trials import PERRON, RIVALS, Trial

SITES = ("x_a", "x_b", "x_c")


def random_model(rng: random.Random) -> str:
    zones = [(rng.sample(SITES, rng.randint(0, 2)), rng.randint(1, 2)) for _ in range(30)]
    lines = ["NAME ems", "ROWS", " N  obj", *(f" G  cover_{k}" for k in range(len(zones)))]
    lines.append("COLUMNS")
    for site in SITES:
        lines += [f" {site} cover_{k} 1" for k, zone in enumerate(zones) if site in zone[0]]
    for k, (_, level) in enumerate(zones):
        calls = rng.randint(0, 4)
        for step in range(level):
            lines += [f" y_{k}_{step} obj {calls / 2**step}"] * (calls > 0)
            lines.append(f" y_{k}_{step} cover_{k} 1")
    lines += ["RHS", *(f" RHS cover_{k} {zone[1]}" for k, zone in enumerate(zones)), "ENDATA"]
    return "\n".join([*lines, ""])


def cost(text: str, plan: dict[str, int]) -> float:
    """Each zone buys the cheapest slacks that it lacks."""
    costs: dict[str, float] = defaultdict(float)
    rows: dict[str, list[str]] = defaultdict(list)
    total = 0.0
    for section, fields, _ in forms.records(text):
        if section == "COLUMNS" and fields[1:2] == ["obj"]:
            costs[fields[0]] = float(fields[2])
        elif section == "COLUMNS" and fields:
            rows[fields[1]].append(fields[0])
        elif section == "RHS" and fields:
            lacking = int(fields[2]) - sum(plan.get(it, 0) for it in rows[fields[1]])
            slacks = sorted(costs[it] for it in rows[fields[1]] if it not in plan)
            total += sum(slacks[: max(0, lacking)])
    return total


def run(status: str, objective: float, bound: float, seconds: float = 1.0) -> Run:
    return Run("v1", 2, status, objective, bound, seconds, 50.0)


class Comparison(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_merged_and_scaled_models_price_every_plan_alike(self) -> None:
        for seed in range(10):
            text = random_model(random.Random(seed))
            written, merged = (forms.rewritten(form, text) for form in ("written", "merged"))
            self.assertLessEqual(merged.count(" G  "), 14)
            for counts in itertools.product(range(3), repeat=len(SITES)):
                plan = dict(zip(SITES, counts, strict=True))
                expected = forms.SCALE * cost(text, plan)
                self.assertEqual([cost(written, plan), cost(merged, plan)], [expected] * 2)

    def test_a_cut_file_resumes_and_a_proof_spares_longer_runs(self) -> None:
        file = self.folder / "results.csv"
        short, middle, long = (Trial(it, 0, "large/a", PERRON, "scenario") for it in (1, 10, 60))
        unproven = Run("v1", 2, "unknown", None, None, 1.0, 9.0, 'a "note", quoted')
        results.append(file, short, unproven)
        file.write_text(file.read_text() + "10,0,large/a,per")
        self.assertEqual(results.load(file), {short: unproven})
        self.assertFalse(is_needless(middle, results.load(file)))
        results.append(file, middle, run("optimal", 2.0, 2.0))
        self.assertEqual(list(results.load(file)), [short, middle])
        self.assertTrue(is_needless(long, results.load(file)))
        results.append(file, short, Run("v2", 2, "unknown", None, None, 1.0, 9.0))
        self.assertFalse(is_needless(long, results.load(file)))

    def test_a_verdict_needs_every_peer_and_can_miss(self) -> None:
        known: Results = {Trial(600, 0, "a", PERRON, "scenario"): run("optimal", 2, 2, 0.3)}
        for rival in RIVALS:
            self.assertIsNone(targets.small(known, "a").is_met)
            self.assertIsNone(targets.smallest_gap(known, "a").is_met)
            known[Trial(600, 0, "a", *rival)] = run("feasible", 3, 1)
        self.assertTrue(targets.small(known, "a").is_met)
        self.assertTrue(targets.smallest_gap(known, "a").is_met)
        known[Trial(600, 0, "a", *RIVALS[3])] = run("optimal", 2, 2, 1.4)
        self.assertIs(targets.small(known, "a").is_met, False)
        self.assertIs(targets.smallest_gap(known, "a").is_met, False)
        known[Trial(600, 0, "a", *RIVALS[3])] = run("optimal", 2, 2 * (1 - 1e-4), 500)
        self.assertIs(targets.smallest_gap(known, "a").is_met, False)

    def test_a_bound_above_a_recorded_plan_is_a_fault(self) -> None:
        (self.folder / "reference.csv").write_text("scenario,objective,bound\na,2.0,1.5\na,,\n")
        trial = Trial(1, 0, "a", PERRON, "scenario")
        for objective, bound, count in [(2.1, 1.9, 0), (2.1, 2.01, 1), (1.4, 1.0, 1)]:
            faults = targets.faults({trial: run("feasible", objective, bound)}, self.folder)
            self.assertEqual(len(list(faults)), count)

    def test_the_chart_puts_a_run_at_its_time_and_gap(self) -> None:
        known = {Trial(10, 0, "a&b", PERRON, "scenario"): run("feasible", 100, 99, 10)}
        panel = ElementTree.fromstring(chart.draw(known, ["a&b"])).findall("{*}g")[0]
        (point,) = panel.findall("{*}circle")
        middle = (chart.LEFT + chart.WIDTH / 2, chart.TOP + chart.HEIGHT / 2)
        self.assertEqual((float(point.attrib["cx"]), float(point.attrib["cy"])), middle)

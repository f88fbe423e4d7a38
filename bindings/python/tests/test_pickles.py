"""Pickles are stored data: those in `pickles/` must open in every later release."""

import dataclasses
import math
import pickle
from pathlib import Path

import pytest

import perron._stored

TABLES = {
    "demand": {"id": ["a", "b"], "calls_per_hour": [0.25, 0.5]},
    "sites": {"id": ["s", "t"]},
    "travel": {"site": ["s", "t"], "demand": ["a", "b"], "minutes": [5, 5]},
}


def samples():
    """What a new version's file in `pickles/` is made from."""
    model = perron.Model([3, 2], constraints=([[1, 1], [1, 3]], 0, [4, 6]), maximize=True, offset=1)
    scenario = perron.ems.Scenario(**TABLES, vehicles=1, standard_minutes=8, busy=0.25)
    progress = perron.Progress(objective=3, bound=None, gap=None, seconds=1, nodes=2, iterations=5)
    refuted = perron.Model([1], constraints=([[1]], -2, -1)).solve()
    return model, model.solve(), scenario, perron.ems.study({"own": scenario})[0], progress, refuted


def check(model, solution, scenario, trial, progress, refuted):
    # A field that a class has gained since must have got a value too.
    for answer in (solution, trial, progress, refuted):
        dataclasses.asdict(answer)
    assert (progress.objective, progress.bound, progress.iterations) == (3, None, 5)
    assert refuted.status == "infeasible" and refuted.ray[0] < 0
    for answer in (solution, model.solve()):
        assert (answer.status, answer.objective, answer.ray) == ("optimal", 13, None)
        assert (answer.values.tolist(), answer.duals.tolist()) == ([4, 0], [3, 0])
    for plan in (trial.plan, perron.ems.plan(scenario)):
        assert plan.rows() == [{"period": "all", "site": "t", "vehicles": 1}]
        # One vehicle reaches two calls in three. A wait ends at 2.25 an hour, with 3 minutes to
        # spare. A plan from before there were intervals keeps the figure that it had.
        waits = 0.25 if plan.in_time_low is None else 0.25 * math.exp(-2.25 * 3 / 60)
        assert plan.in_time == pytest.approx(2 / 3 * (1 - waits))


def test_a_round_trip_loses_nothing():
    stored = pickle.dumps(samples())
    assert pickle.loads(stored)[0].basis == perron.Basis(["basic", "lower"], ["upper", "basic"])
    check(*pickle.loads(stored))
    assert b"perron._" not in stored and b"ems._" not in stored and b"numpy" not in stored


@pytest.mark.parametrize("version", range(1, perron._stored.VERSION + 1))
def test_every_version_opens(version):
    check(*pickle.loads((Path(__file__).parent / "pickles" / f"{version}.pickle").read_bytes()))


def test_a_later_version_is_refused(monkeypatch):
    monkeypatch.setattr(perron._stored, "VERSION", 99)
    stored = pickle.dumps(samples())
    monkeypatch.undo()
    with pytest.raises(pickle.UnpicklingError, match="version 99"):
        pickle.loads(stored)

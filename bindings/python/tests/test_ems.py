"""Plans from files and data frames, and studies."""

import json
import multiprocessing
import pickle
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import pandas as pd
import pytest

from perron import ems

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_a_plan_is_the_commands(town):
    flags = ["--json", "--threads", "1", "--vehicles", "7"]
    command = [sys.executable, "-m", "perron", "ems", "plan", town, *flags]
    expected = json.loads(subprocess.check_output(command))
    plan = ems.plan(town, vehicles=7, threads=1)
    assert (plan.status, plan.objective) == (expected["status"], expected["objective"])
    assert {period.name: period.sites for period in plan.periods} == expected["plan"]
    assert (plan.in_time, plan.moves) == (expected["shares"]["in_time"], expected["moves"])
    assert plan.in_time_low < plan.in_time < plan.in_time_high
    assert pd.DataFrame(plan.rows()).groupby("period").vehicles.sum().tolist() == [7, 7, 7]


def test_tables_in_memory_are_read_as_files_are(town):
    keys = tomllib.loads((town / "scenario.toml").read_text())
    demand, sites = pd.read_csv(town / keys.pop("demand")), pd.read_csv(town / keys.pop("sites"))
    expected = ems.plan(town, threads=1).rows()
    for tables in [
        {"demand": demand, "sites": sites.set_index("id")},
        {"demand": demand.to_dict("list"), "sites": sites.to_dict("records")},
        {"demand": demand.to_dict(), "sites": sites.set_index("id", drop=False)},
        {"demand": demand.to_records(index=False), "sites": sites.convert_dtypes().to_dict("list")},
    ]:
        assert ems.plan(**tables, **keys, threads=1).rows() == expected
    demand.loc[4, "calls_per_hour"] = -1
    with pytest.raises(ValueError, match=r"demand:6: .* cannot be negative"):
        ems.plan(demand=demand, sites=sites, **keys)
    with pytest.raises(ValueError, match="did you mean `vehicles`"):
        ems.plan(town, vehicels=3)


def test_a_travel_matrix_with_numbers_for_ids():
    keys = {
        "demand": {"id": [0, 1], "calls_per_hour": [0.1, 0.2]},
        "sites": {"id": [0, 1]},
        "vehicles": 1,
        "standard_minutes": 8,
        "busy": 0.25,
    }
    minutes = pd.DataFrame([[0, 9], [9, 0]])
    scenario = ems.Scenario(**keys, travel=minutes)
    assert ems.plan(scenario).periods[0].sites == {"1": 1}
    assert "standard_minutes=8, " in repr(scenario) and "busy=0.25" in repr(scenario)
    with pytest.raises(TypeError, match="`travel` must be a path, a data frame"):
        ems.plan(**keys, travel=minutes.to_numpy())
    with pytest.raises(ValueError, match="columns of `travel` differ in length"):
        ems.plan(**keys, travel={"site": [0, 1], "demand": [0], "minutes": [1]})


def test_a_scenario_outlives_its_files_and_can_be_varied(town, tmp_path):
    stored = pickle.dumps(ems.Scenario(shutil.copytree(town, tmp_path / "town")))
    shutil.rmtree(tmp_path / "town")
    scenario = pickle.loads(stored)
    fleets = dict(zip(scenario.periods, [6, 7, 8], strict=True))
    plan = ems.plan(ems.Scenario(scenario, vehicles=fleets), gap=0.05)
    assert {period.name: period.vehicles for period in plan.periods} == fleets


def test_a_study_has_each_periods_own_plan(town):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        trials = ems.study({"town": town}, [3, 8], executor=pool, objective="cover", gap=0)
    whole = ems.plan(town, vehicles=8, objective="cover", gap=0).periods
    assert [(it.vehicles, it.period) for it in trials] == [
        (n, p.name) for n in (3, 8) for p in whole
    ]
    assert [it.plan.objective for it in trials[3:]] == pytest.approx([p.objective for p in whole])
    # Three vehicles cope by night, and not by day.
    assert trials[0].plan.periods[0].vehicles == 3 and trials[0].error is None
    assert trials[1].plan is None and "overloaded" in trials[1].error


def test_a_study_gives_the_share_of_a_plan(town):
    trials, whole = ems.study({"town": town}, [6]), ems.plan(town, vehicles=6).periods
    assert [it.plan.in_time for it in trials] == pytest.approx([p.in_time for p in whole], abs=1e-3)


def test_periods_have_hours_and_unmet_requirements_warn():
    demand = {"id": ["a", "a"], "period": ["n", "d"], "calls_per_hour": [1, 2], "required": [2, 2]}
    travel = {"site": ["s"], "demand": ["a"], "minutes": [8]}
    keys = {"vehicles": 1, "standard_minutes": 8, "service_minutes": 15}
    tables = {"demand": demand, "sites": {"id": ["s"]}, "travel": travel}
    scenario = ems.Scenario(**tables, **keys, period_hours={"n": 6, "d": 18})
    with pytest.warns(UserWarning, match="`a` has 1 of 2"):
        plan = ems.plan(pickle.loads(pickle.dumps(scenario)))
    assert [it.hours for it in plan.periods] == [6, 18]
    assert plan.in_time == pytest.approx((6 * 0.75 + 36 * 0.5) / 42)


class Unreliable(ThreadPoolExecutor):
    """Loses the tasks with these numbers."""

    def __init__(self, lost):
        super().__init__(1)
        self.lost, self.count = lost, 0

    def submit(self, *task):
        self.count += 1
        if self.count not in self.lost:
            return super().submit(*task)
        future = Future()
        future.set_exception(ConnectionError("gone"))
        return future


def test_a_lost_task_is_submitted_again_and_costs_no_other(town):
    with Unreliable({2, 4}) as pool:
        assert all(it.plan for it in ems.study({"town": town}, executor=pool, gap=0.05))
    with Unreliable({2, 4, 5}) as pool:
        trials = ems.study({"town": town}, executor=pool, gap=0.05)
    assert [it.error for it in trials] == [None, "the task failed: ConnectionError('gone')", None]
    with pytest.raises(ValueError, match="threads"):
        ems.study({"town": town}, threads=0)
    with pytest.raises(ValueError, match="fleets"):
        ems.study({"town": town}, [-1])
    with pytest.raises(TypeError, match="labels"):
        ems.study([town])


def test_a_detailed_scenario_takes_dictionaries_and_pickles_with_its_map(town):
    hospitals = pd.read_csv(town / "hospitals.csv")
    scenario = ems.Scenario(
        town,
        priorities={
            "urgent": {"share": 0.6, "standard_minutes": 10, "target": 0.85},
            "other": {"share": 0.4, "standard_minutes": 15, "target": 0.95},
        },
        call={"scene_minutes": 15, "transported": 0.75, "handover_minutes": 25},
        handover_spread=0.5,
        delay_minutes=1.5,
        delay_spread=0.4,
        drive_spread=0.2,
        hospitals=hospitals,
        roads=town / "roads.osm.gz",
    )
    expected = ems.evaluate(town / "service.toml", town / "today.csv")
    assert list(expected.priorities) == ["urgent", "other"]
    assert ems.evaluate(pickle.loads(pickle.dumps(scenario)), town / "today.csv") == expected
    assert "delay_minutes=1.5" in repr(scenario)
    plan = pickle.loads(pickle.dumps(ems.plan(scenario, time_limit=1, scene_spread=[1, 2, 6])))
    assert plan.breakdown.response.in_time == pytest.approx(plan.in_time)
    assert plan.in_time > expected.response.in_time + 0.1


def test_a_log_is_fitted_and_replayed(town, tmp_path):
    calls, sites = pd.read_csv(town / "calls.csv"), pd.read_csv(town / "sites.csv")
    today = pd.read_csv(town / "today.csv")
    log = {"period_hours": 24, "cell_metres": 1000, "columns": {"priority": "none"}}
    keys = {"sites": sites, "hospitals": town / "hospitals.csv", "standard_minutes": 10}
    fit = ems.fit(calls, out=tmp_path / "fit", deployment=today, log=log, time_limit=2, **keys)
    assert fit.figures["delay_minutes"] == pytest.approx(1.5, rel=0.05)
    assert fit.held_out is not None and not fit.simulated.priorities
    replay = ems.replay(tmp_path / "fit", today, calls)
    assert replay.calls == len(calls) and replay.observed == fit.observed
    assert replay.simulated.response.in_time == pytest.approx(
        fit.observed.response.in_time, abs=0.03
    )
    with pytest.raises(TypeError, match="no key of a log"):
        ems.replay(tmp_path / "fit", today, calls, log={"to": "2025-03-02"})


def test_road_times_are_written(town, tmp_path):
    sites, out = pd.read_csv(town / "sites.csv"), tmp_path / "travel.csv"
    pairs = ems.travel(town / "roads.osm.gz", sites=sites, demand=town / "hospitals.csv", out=out)
    assert pairs == len(pd.read_csv(out)) == 2 * len(sites)


def test_a_roster_is_planned_and_read_back(town, tmp_path):
    shifts = {"id": ["day", "night"], "start": ["07:00", "19:00"], "hours": [12, 12]}
    roster = ems.roster(town, shifts, target=0.8, time_limit=2, report=tmp_path / "page.html")
    assert roster.is_met and roster.in_time >= 0.8
    assert roster.crew_hours == 84 * sum(it["vehicles"] for it in roster.rows())
    assert "The roster" in (tmp_path / "page.html").read_text(encoding="utf-8")
    again = ems.roster(town, shifts, given=pickle.loads(pickle.dumps(roster)), seed=5)
    assert again.crews == roster.crews
    assert again.in_time == pytest.approx(roster.in_time, abs=0.005)
    with pytest.raises(TypeError, match="give one of"):
        ems.roster(town, shifts)


def test_options_are_compared(town):
    answer = ems.compare(town, {"more": "vehicles=+2"}, today=town / "today.csv", time_limit=2)
    unchanged, more = pickle.loads(pickle.dumps(answer)).options
    assert (unchanged.shares.difference, more.name, more.vehicles) == (0, "more", [12] * 3)
    assert answer.today.shares.difference_high < 0 < more.shares.difference_low
    with pytest.raises(ValueError, match="nowhere"):
        ems.compare(town, "x: close=nowhere")

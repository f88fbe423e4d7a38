"""A study on a process pool whose workers are killed."""

import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor

import pytest

from perron import ems
from perron.ems import _study

FLEETS, LIMITS = [2, 3, 4], {"gap": 0}


@pytest.fixture
def scenarios():
    demand = {"id": ["a", "a"], "period": ["n", "d"], "calls_per_hour": [1, 2]}
    travel = {"site": ["s"], "demand": ["a"], "minutes": [8]}
    keys = {"vehicles": 2, "standard_minutes": 8, "service_minutes": 15, "objective": "cover"}
    return {"town": ems.Scenario(demand=demand, sites={"id": ["s"]}, travel=travel, **keys)}


def doom(fatal, deaths, record):
    """Sets up a worker to kill itself in the fatal case, until `record` counts enough deaths."""
    run = _study._run

    def run_or_die(scenario, case, *rest):
        if case == fatal and record.stat().st_size < deaths:
            with record.open("a") as file:
                file.write("x")
            os.kill(os.getpid(), signal.SIGKILL)
        return run(scenario, case, *rest)

    _study._run = run_or_die


def shares(trials):
    return [it.plan and it.plan.in_time for it in trials]


@pytest.mark.parametrize(
    ("method", "workers", "deaths"), [("spawn", 1, 1), ("fork", 2, 2), ("fork", 2, 99)]
)
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_death_costs_no_other_trial(scenarios, tmp_path, method, workers, deaths):
    record = tmp_path / "deaths"
    record.touch()
    local = ems.study(scenarios, FLEETS, **LIMITS)
    fatal, expected = ("town", local[1].vehicles, local[1].period), shares(local)
    assert None not in expected
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context(method)
    with ProcessPoolExecutor(workers, context, doom, (fatal, deaths, record)) as pool:
        trials = ems.study(scenarios, FLEETS, executor=pool, **LIMITS)
        if deaths == 2:
            # The pool is broken from the start.
            again = ems.study(scenarios, FLEETS, executor=pool, **LIMITS)
            assert shares(again) == pytest.approx(expected)
    if deaths == 99:
        expected[1] = None
        assert "BrokenProcessPool" in trials[1].error
    assert shares(trials) == pytest.approx(expected)
    assert record.stat().st_size == min(deaths, 4)
    assert set(multiprocessing.active_children()) <= others


def test_a_pool_that_was_shut_down_is_not_replaced(scenarios):
    pool = ProcessPoolExecutor(1)
    pool.shutdown()
    assert all("refused" in it.error for it in ems.study(scenarios, executor=pool))

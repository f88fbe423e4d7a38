"""The GIL, callbacks, cancelling and Ctrl-C. Each solve would run for its limit without them."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

LIMIT = 60


def test_python_runs_beside_a_solve_and_can_cancel_it(endless):
    model, found, stop = endless(), threading.Event(), threading.Event()
    with ThreadPoolExecutor() as pool:
        options = {"time_limit": LIMIT, "cancel": stop, "on_solution": lambda _: found.set()}
        solving = pool.submit(model.solve, **options)
        assert found.wait(LIMIT)
        with pytest.raises(RuntimeError):
            model.set_costs(0, 1)
        stop.set()
        solution = solving.result()
    assert solution.status == "feasible" and solution.seconds < LIMIT


@pytest.mark.parametrize("rows", [6, 8], ids=["small", "large"])
def test_ctrl_c_ends_a_solve(endless, rows):
    model = endless(rows)
    # The timer's thread needs the GIL to send it.
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    before, previous = os.times().elapsed, signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        model.solve(time_limit=LIMIT)
    signal.signal(signal.SIGINT, previous)
    assert os.times().elapsed - before < LIMIT
    assert model.solve(node_limit=1).status == "feasible"


def test_callbacks_hear_each_better_solution(endless):
    values, reports = [], []
    solution = endless().solve(
        node_limit=200, on_solution=values.append, on_progress=reports.append
    )
    misses = [it[-12:].sum() for it in values]
    assert misses == sorted(misses, reverse=True)
    assert values[-1].tolist() == solution.values.tolist()
    assert 0 <= reports[-1].seconds <= solution.seconds


@pytest.mark.parametrize("name", ["on_solution", "on_progress"])
def test_an_exception_in_a_callback_ends_the_solve(endless, name):
    before = os.times().elapsed
    with pytest.raises(ZeroDivisionError):
        endless().solve(time_limit=LIMIT, **{name: lambda _: 1 / 0})
    assert os.times().elapsed - before < LIMIT


def test_a_small_solve_that_outlasts_its_moment_gets_its_whole_limit(endless):
    assert endless().solve(time_limit=0.3).seconds >= 0.3

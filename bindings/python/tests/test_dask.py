"""A study on a Dask cluster of two worker processes, one of which is killed in its second task."""

import signal
import subprocess
import sys

import dask_node
import distributed
import pytest

from perron import ems


def test_no_result_is_lost_with_a_worker(town, tmp_path):
    dask_node.stay_on_loopback()
    scenarios = {minutes: ems.Scenario(town, standard_minutes=minutes) for minutes in ("6", "8")}
    limits = {"gap": 0.01, "threads": 1}
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "n_workers": 0}
    with (
        distributed.LocalCluster(scheduler_kwargs={"dashboard": False}, **settings) as cluster,
        distributed.Client(cluster) as client,
    ):
        command = [sys.executable, dask_node.__file__, cluster.scheduler.address]
        workers = [subprocess.Popen(command + fate, cwd=tmp_path) for fate in ([], ["2"])]
        try:
            client.wait_for_workers(2, timeout=120)
            trials = ems.study(scenarios, [6, 7, 8], executor=client.get_executor(), **limits)
            assert (workers[0].poll(), workers[1].wait(60)) == (None, -signal.SIGKILL)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()

    expected = ems.study(scenarios, [6, 7, 8], **limits)
    assert len(trials) == 18
    for trial, local in zip(trials, expected, strict=True):
        assert vars(trial) | {"plan": None} == vars(local) | {"plan": None}
        assert trial.plan.objective == pytest.approx(local.plan.objective, rel=0.011)

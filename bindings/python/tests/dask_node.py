"""A Dask worker that stays on loopback: `dask_node.py SCHEDULER [TASK TO DIE IN]`."""

import asyncio
import itertools
import os
import signal
import sys

import distributed

from perron.ems import _study


def stay_on_loopback():
    """Dask would find this machine's address by routing toward a public host."""
    distributed.comm.inproc.global_manager._ip = "127.0.0.1"

    def refuse_others(event, arguments):
        if event in ("socket.connect", "socket.bind") and isinstance(arguments[1], tuple):
            assert arguments[1][0] in ("127.0.0.1", "::1"), f"{event} {arguments[1]}"

    sys.addaudithook(refuse_others)


def die_in_task(fatal):
    solve, numbers = _study.solve, itertools.count(1)

    def solve_or_die(*arguments):
        if next(numbers) == fatal:
            os.kill(os.getpid(), signal.SIGKILL)
        return solve(*arguments)

    _study.solve = solve_or_die


async def work(scheduler):
    settings = {"nthreads": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    async with distributed.Worker(scheduler, dashboard=False, **settings) as worker:
        await worker.finished()


if __name__ == "__main__":
    stay_on_loopback()
    if len(sys.argv) > 2:
        die_in_task(int(sys.argv[2]))
    asyncio.run(work(sys.argv[1]))

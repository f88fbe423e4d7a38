"""Runs tasks on an executor, and tries again those that it loses.

When one worker of a `ProcessPoolExecutor` dies, the pool fails every unfinished task and takes no
more, without saying which task was to blame. Those tasks then go to pools of one worker each,
where a death can cost only the task that was running.
"""

import queue
from collections import deque
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Generic, TypeVar

# How often a task is submitted before the executor's failure is taken as its answer.
_ATTEMPTS = 3

Key = TypeVar("Key", bound=Hashable)
Result = TypeVar("Result")


def spread(
    executor: Executor, function: Callable[..., Result], tasks: Mapping[Key, tuple[Any, ...]]
) -> dict[Key, Result | str]:
    """For each task, `function(*arguments, attempt)` or else why there is no result."""
    run = _Run(function, tasks)
    try:
        run.on(executor)
    except BrokenProcessPool:
        run.apart(executor)
    return run.results


class _Run(Generic[Key, Result]):
    def __init__(
        self, function: Callable[..., Result], tasks: Mapping[Key, tuple[Any, ...]]
    ) -> None:
        self.results: dict[Key, Result | str] = {}
        self._function, self._tasks = function, tasks
        self._waiting = deque((key, 1) for key in tasks)
        self._running: dict[Future[Result], tuple[Key, int, Executor]] = {}
        self._ended: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()

    def on(self, executor: Executor) -> None:
        """Runs all tasks, or raises `BrokenProcessPool` if the executor is a pool that breaks."""
        try:
            while self._waiting or self._running:
                if self._waiting:
                    self._submit(executor)
                else:
                    self._settle(self._ended.get(), executor)
        finally:
            # A broken pool is failing its futures, and must not find one cancelled.
            for future in () if _is_broken(executor) else self._running:
                future.cancel()

    def apart(self, broken: Any) -> None:  # noqa: ANN401
        """Runs what the broken pool left undone, on as many workers as it had, set up as its."""
        for future, (key, _, _) in self._running.items():
            if future.done() and not future.cancelled() and future.exception() is None:
                self.results[key] = future.result()
        self._waiting = deque((key, 1) for key in self._tasks if key not in self.results)
        self._running, self._ended = {}, queue.SimpleQueue()
        idle: list[Executor] = []
        try:
            while self._waiting or self._running:
                if self._waiting and len(self._running) < broken._max_workers:
                    pool = idle.pop() if idle else _one_worker_like(broken)
                    if self._submit(pool, is_alone=True):
                        continue
                else:
                    future = self._ended.get()
                    pool = self._running[future][2]
                    self._settle(future)
                if _is_broken(pool):
                    pool.shutdown(wait=False)
                else:
                    idle.append(pool)
        finally:
            for *_, pool in self._running.values():
                pool.shutdown(wait=False, cancel_futures=True)
            for pool in idle:
                pool.shutdown()

    def _submit(self, executor: Executor, is_alone: bool = False) -> bool:
        """Whether the executor took the next task."""
        key, attempt = self._waiting.popleft()
        try:
            future = executor.submit(self._function, *self._tasks[key], attempt)
        except Exception as error:
            if not _is_broken(executor):
                self.results[key] = f"the executor refused the task: {error!r}"
            elif is_alone:
                self._failed(key, attempt, error)
            else:
                raise BrokenProcessPool from error
            return False
        self._running[future] = (key, attempt, executor)
        future.add_done_callback(self._ended.put)
        return True

    def _settle(self, future: Future[Result], shared: Executor | None = None) -> None:
        key, attempt, _ = self._running.pop(future)
        try:
            self.results[key] = future.result()
        except Exception as error:
            if _is_broken(shared):
                raise BrokenProcessPool from error
            self._failed(key, _ATTEMPTS if future.cancelled() else attempt, error)

    def _failed(self, key: Key, attempt: int, error: Exception) -> None:
        if attempt < _ATTEMPTS:
            self._waiting.append((key, attempt + 1))
        else:
            self.results[key] = f"the task failed: {error!r}"


# A pool shows neither its state nor its settings in public.


def _is_broken(executor: Executor | None) -> bool:
    return isinstance(executor, ProcessPoolExecutor) and bool(executor._broken)


def _one_worker_like(pool: Any) -> Executor:  # noqa: ANN401
    return ProcessPoolExecutor(
        1,
        pool._mp_context,
        pool._initializer,
        pool._initargs,
        max_tasks_per_child=pool._max_tasks_per_child,
    )

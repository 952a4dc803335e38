"""Running jobs on threads, in order and in bounded memory.

`concurrent.futures` will not do: it refuses work once the main thread has ended, and a forked
child waits for ever for the results of its parent's threads.
"""

import collections
import contextlib
import itertools
import os
import sys
import threading
from collections.abc import Callable, Generator, Iterable
from typing import Generic, TypeVar

from rsse_compress.core import forks

THREAD_NAME = "rsse"

# Where writing is the slowest part, threads wait between tasks. A new one would cost the writer
# its start, and zstd its tables.
_IDLE_SECONDS = 0.05

_Result = TypeVar("_Result")


class _Task(Generic[_Result]):
    def __init__(self, job: Callable[[], _Result]) -> None:
        self.job: Callable[[], _Result] | None = job  # None once it has run
        self.finished = threading.Event()
        self._failure: BaseException | None = None

    def run(self) -> None:
        assert self.job is not None
        try:
            self._result = self.job()
        except BaseException as error:
            self._failure = error
        self.job = None  # frees its input

    def result(self) -> _Result:
        if self._failure:
            raise self._failure
        return self._result


class _Pool(Generic[_Result]):
    """A thread ends soon after the last task, so an idle pool never holds up an exit."""

    def __init__(self, threads: int) -> None:
        self._most = threads
        self._process = os.getpid()
        self._lock = threading.Condition()
        self._is_closed = False
        self._waiting: collections.deque[_Task[_Result]] = collections.deque()
        self._workers: set[threading.Thread] = set()

    def submit(self, job: Callable[[], _Result]) -> _Task[_Result]:
        task = _Task(job)
        if self._process == os.getpid():
            with self._lock:
                self._waiting.append(task)
                self._lock.notify()
                if len(self._workers) < self._most:
                    self._add_worker()
        return task

    def result(self, task: _Task[_Result]) -> _Result:
        """Where no thread will run the task, the caller does."""
        if self._process == os.getpid():
            with self._lock:
                if unattended := task in self._waiting and not self._workers:
                    self._waiting.remove(task)
            if not unattended:
                task.finished.wait()
        if task.job:
            task.run()
        return task.result()

    def close(self) -> None:
        """Drop the tasks that wait, and let those that run finish."""
        if self._process != os.getpid() or sys.is_finalizing():
            return
        with self._lock:
            self._waiting.clear()
            self._is_closed = True
            self._lock.notify_all()
        # The garbage collector may close a pool from any thread, and a worker must not wait.
        if threading.current_thread() not in (workers := self._workers.copy()):
            for worker in workers:
                worker.join()

    def _add_worker(self) -> None:
        worker = threading.Thread(target=self._work, name=THREAD_NAME)
        with contextlib.suppress(RuntimeError):  # Python is exiting, or the system has no more
            worker.start()
            self._workers.add(worker)

    def _work(self) -> None:
        while task := self._next_task():
            with forks.postponed():
                task.run()
            task.finished.set()

    def _next_task(self) -> _Task[_Result] | None:
        with self._lock:
            self._lock.wait_for(lambda: self._waiting or self._is_closed, _IDLE_SECONDS)
            try:
                return self._waiting.popleft()
            except IndexError:
                self._workers.discard(threading.current_thread())
                return None


def in_order(
    jobs: Iterable[Callable[[], _Result]], threads: int, waiting: int | None = None
) -> Generator[_Result, None, None]:
    """The results of `jobs`, of which `waiting` may stand ready beside those that run.

    A forked child may go on where its parent was.
    """
    most = threads + (threads + 1 if waiting is None else waiting)
    jobs = iter(jobs)
    first = collections.deque(itertools.islice(jobs, 2 if threads > 1 else 0))
    if len(first) < 2:
        yield from (job() for job in itertools.chain(first, jobs))
        return
    pool: _Pool[_Result] = _Pool(threads)
    with contextlib.closing(pool):
        running: collections.deque[_Task[_Result]] = collections.deque()
        while first:
            running.append(pool.submit(first.popleft()))
        for job in jobs:
            running.append(pool.submit(job))
            while running and (len(running) > most or running[0].finished.is_set()):
                yield pool.result(running.popleft())
        while running:
            yield pool.result(running.popleft())

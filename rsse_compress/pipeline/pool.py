"""Running jobs on threads, in order and in bounded memory."""

import collections
import itertools
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

_Result = TypeVar("_Result")


def in_order(jobs: Iterable[Callable[[], _Result]], threads: int) -> Generator[_Result, None, None]:
    """The results of `jobs`. The pool lives only as long as this, so a fork finds none."""
    jobs = iter(jobs)
    first = collections.deque(itertools.islice(jobs, 2 if threads > 1 else 0))
    if len(first) < 2:
        yield from (job() for job in itertools.chain(first, jobs))
        return
    pool = ThreadPoolExecutor(threads, "rsse")
    try:
        running: collections.deque[Future[_Result]] = collections.deque()
        while first:
            running.append(pool.submit(first.popleft()))
        for job in jobs:
            running.append(pool.submit(job))
            while running and (len(running) > 2 * threads + 1 or running[0].done()):
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)

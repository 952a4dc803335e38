import functools
import multiprocessing
import threading
import time

import pytest

from rsse_compress.pipeline import pool
from rsse_compress.pipeline.pool import in_order


def squares(count):
    return (functools.partial(pow, number, 2) for number in range(count))


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_results_keep_their_order_and_a_failure_its_place(threads):
    results = in_order([*squares(300), lambda: 1 / 0, *squares(9)], threads)
    assert [next(results) for _ in range(300)] == [number**2 for number in range(300)]
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_the_caller_works_where_no_thread_can_start(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't create new thread at interpreter shutdown")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert list(in_order(squares(20), 3)) == [number**2 for number in range(20)]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_goes_on_and_inherits_no_held_lock():
    lock = threading.Lock()

    def job(number):
        with lock:
            time.sleep(0.01)
        return number

    def finish():
        assert list(results) == list(range(1, 12))

    results = in_order((functools.partial(job, number) for number in range(12)), 2)
    assert next(results) == 0
    child = multiprocessing.get_context("fork").Process(target=finish)
    child.start()
    child.join(30)
    child.kill()
    assert child.exitcode == 0
    finish()


def test_threads_wait_for_a_slow_caller_and_end_with_the_pool(monkeypatch):
    monkeypatch.setattr(pool, "_IDLE_SECONDS", 600)
    used = set()
    for thread in in_order([threading.current_thread] * 30, 2):
        used.add(thread)
        time.sleep(0.001)
    assert len(used) <= 2
    assert not any(thread.is_alive() for thread in used)

"""Whether the code that left a writer open ended well.

Python tells neither a finaliser nor an exit handler how a thread, a task or the program ended. So
each is watched from the time that it first uses a writer. Where a later Python hides what we look
at, its ending counts as good.
"""

import builtins
import dis
import enum
import functools
import inspect
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any


class Ending(enum.IntEnum):
    """From the best to the worst."""

    WELL = 0  # or not yet
    UNKNOWN = 1  # by a `SystemExit` whose status we could not see
    FAILED = 2


_Probe = Callable[[], Ending]

_failed_threads: "weakref.WeakSet[threading.Thread]" = weakref.WeakSet()
_watched_threads: "weakref.WeakSet[threading.Thread]" = weakref.WeakSet()


class Users:
    """The threads, tasks and processes that have used one writer."""

    def __init__(self) -> None:
        self._opener = threading.current_thread()
        self._threads: set[threading.Thread] = set()
        self._probes: list[_Probe] = []
        self._main_module = _main_module_frame()
        for frame in _outwards(sys._getframe()):
            runner = frame.f_globals.get("__name__"), frame.f_code.co_name
            if watch := _RUNNERS.get(runner):
                self._probes.append(watch(frame))
        self.add_current()
        _exit_watch.add(self)

    def add_current(self) -> None:
        if (thread := threading.current_thread()) not in self._threads:
            self._threads.add(thread)
            _watch_thread(thread)

    def release(self) -> None:
        """The writer is closed."""
        self._probes = []
        self._main_module = None
        _exit_watch.remove(self)

    def ending(self) -> Ending:
        """For a writer that is dropped. A thread may finish its work after the main one failed."""
        endings = [probe() for probe in self._probes]
        endings.append(_failed_if(any(thread in _failed_threads for thread in self._threads)))
        if self._main_module and self._opener is threading.main_thread():
            endings.append(_program_ending(self._main_module))
        return max(endings)

    def ending_at_exit(self) -> Ending:
        is_cut_off = self._opener.daemon and self._opener.is_alive()
        return max(self.ending(), _program_ending(self._main_module), _failed_if(is_cut_off))


def _failed_if(failed: object) -> Ending:
    return Ending.FAILED if failed else Ending.WELL


def _of_status(status: object) -> Ending:
    return _failed_if(status is not None and not (isinstance(status, int) and status == 0))


def _outwards(frame: FrameType | None) -> Iterator[FrameType]:
    while frame:
        yield frame
        frame = frame.f_back


def _watch_thread(thread: Any) -> None:
    """By the thread's own hook, since a program may replace `threading.excepthook` at any time."""
    if thread in _watched_threads or not (report := getattr(thread, "_invoke_excepthook", None)):
        return

    def note_and_report(dying: threading.Thread) -> None:
        error = sys.exception()
        if not isinstance(error, SystemExit) or _of_status(error.code):
            _failed_threads.add(dying)
        report(dying)

    _watched_threads.add(thread)
    thread._invoke_excepthook = note_and_report


def _watch_process(frame: FrameType) -> _Probe:
    return lambda: _of_status(frame.f_locals.get("exitcode"))


def _watch_future(frame: FrameType) -> _Probe:
    """The future is not held: it holds the task's exception, and through that the writer."""
    failures: list[bool] = []
    if future := getattr(frame.f_locals.get("self"), "future", None):
        future.add_done_callback(lambda done: failures.append(done.exception() is not None))
    return lambda: _failed_if(any(failures))


def _watch_pool_task(frame: FrameType) -> _Probe:
    """A task that returns frees its variables within the call. Its exception keeps them longer."""
    call = frame.f_lasti

    def probe() -> Ending:
        stack = _outwards(sys._getframe())
        dropper = next(
            (each for each in stack if each.f_globals.get("__package__") != __package__), None
        )
        return _failed_if(dropper is frame and frame.f_lasti != call)

    return probe


#: The functions of the standard library that run other code and catch its exceptions.
_RUNNERS: dict[tuple[Any, str], Callable[[FrameType], _Probe]] = {
    ("multiprocessing.process", "_bootstrap"): _watch_process,
    ("multiprocessing.pool", "worker"): _watch_pool_task,
    ("concurrent.futures.process", "_process_worker"): _watch_pool_task,
    ("concurrent.futures.thread", "run"): _watch_future,
}


def _main_module_frame() -> FrameType | None:
    """The top level of the program's script, if that is running."""
    stack = _outwards(sys._current_frames().get(threading.main_thread().ident or 0))
    scripts = [
        frame
        for frame in stack
        if frame.f_code.co_name == "<module>" and frame.f_globals.get("__name__") == "__main__"
    ]
    return scripts[-1] if scripts else None


def _program_ending(script: FrameType | None) -> Ending:
    if hasattr(sys, "ps1") or _main_module_frame():
        return Ending.WELL
    if script and dis.opname[script.f_code.co_code[script.f_lasti]].startswith("RETURN"):
        return Ending.WELL
    if hasattr(sys, "last_value"):
        return Ending.FAILED
    return _exit_watch.ending if script else Ending.WELL


def _ways_out() -> list[tuple[dict[str, Any], str]]:
    """The namespaces and names under which a script finds a function that ends it."""
    script = getattr(sys.modules.get("__main__"), "__dict__", {})
    leave = inspect.unwrap(sys.exit)
    places = [(script, name) for name, value in script.copy().items() if value is leave]
    if not hasattr(sys, "ps1"):
        places += [(vars(builtins), name) for name in ("exit", "quit") if hasattr(builtins, name)]
    return [(vars(sys), "exit"), *places]


class _ExitWatch:
    """Stands in for `sys.exit` and its kin while any writer is open, to see the status."""

    def __init__(self) -> None:
        self.ending = Ending.UNKNOWN
        self._users: set[int] = set()
        self._stand_ins: list[tuple[dict[str, Any], str, Any]] = []

    def add(self, users: Users) -> None:
        self._users.add(id(users))
        for space, name in _ways_out():
            if not any(space[name] is stand_in for _, _, stand_in in self._stand_ins):
                space[name] = self._watching(space[name])
                self._stand_ins.append((space, name, space[name]))

    def remove(self, users: Users) -> None:
        self._users.discard(id(users))
        if self._users:
            return
        stand_ins, self._stand_ins = self._stand_ins, []
        for space, name, stand_in in reversed(stand_ins):
            if space.get(name) is stand_in:
                space[name] = stand_in.__wrapped__

    def _watching(self, leave: Callable[..., object]) -> Callable[..., object]:
        @functools.wraps(leave)
        def note_and_leave(*arguments: object, **keywords: object) -> object:
            try:
                return leave(*arguments, **keywords)
            except SystemExit as leaving:
                if threading.current_thread() is threading.main_thread():
                    self.ending = _of_status(leaving.code)
                raise

        return note_and_leave


_exit_watch = _ExitWatch()

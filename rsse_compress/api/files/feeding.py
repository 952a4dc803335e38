"""Pushing bytes into a function that pulls them."""

import io
import queue
import tempfile
import threading
from collections.abc import Callable
from typing import IO, BinaryIO, cast

from rsse_compress.errors import InputError
from rsse_compress.pipeline.pool import THREAD_NAME

_BATCH_BYTES = 1 << 20


class _Turns:
    """The stream that the function reads on its thread. It and the caller take turns to run."""

    def __init__(self) -> None:
        self._batches: queue.SimpleQueue[memoryview | None] = queue.SimpleQueue()
        self._turn_ended: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._batch: memoryview | None = memoryview(b"")
        self._has_turn = False
        self.failure: BaseException | None = None

    def run(self, consume: Callable[[BinaryIO], None]) -> None:
        try:
            consume(cast(BinaryIO, self))
        except BaseException as error:
            self.failure = self.failure or error
        self._turn_ended.put(None)

    def read(self, size: int) -> bytes:
        while self._batch is not None and not self._batch:
            self._batch = None  # lets go of the caller's buffer
            if self._has_turn:
                self._turn_ended.put(None)
            self._batch = self._batches.get()
            self._has_turn = True
        if self.failure:
            raise self.failure
        if self._batch is None:
            return b""
        data = bytes(self._batch[:size])
        self._batch = self._batch[size:]
        return data

    def give(self, batch: memoryview | None) -> None:
        """Returns when the function wants more, or has ended. None is the end of the input."""
        self._batches.put(batch if batch is None else batch[:])
        self._turn_ended.get()
        if self.failure:
            raise self.failure

    def stop(self) -> None:
        self.failure = self.failure or InputError("the container was abandoned")
        self._batches.put(None)


class Feeder:
    """Runs `consume` on a stream of all that is pushed.

    `consume` needs a thread of its own, but runs only while the caller waits in `push` or `finish`.
    So a fork or the program's end never finds it in the middle of anything.
    """

    def __init__(self, consume: Callable[[BinaryIO], None]) -> None:
        self._consume = consume
        self._held = bytearray()
        self._turns = _Turns()
        self._thread: threading.Thread | None = None
        self._spool: IO[bytes] | None = None  # takes the input where no thread can start

    def push(self, data: memoryview) -> None:
        if len(data) >= _BATCH_BYTES:
            self._hand_over_held()
            self._hand_over(data)
            return
        self._held += data
        if len(self._held) >= _BATCH_BYTES:
            self._hand_over_held()

    def finish(self) -> None:
        if not self._thread and not self._spool:
            self._consume(io.BytesIO(self._held))
            return
        self._hand_over_held()
        if self._spool:
            self._spool.seek(0)
            self._consume(cast(BinaryIO, self._spool))
        else:
            self._turns.give(None)

    def close(self, wait: bool = True) -> None:
        """Stops `consume`, if it has not finished."""
        self._held = bytearray()
        self._turns.stop()
        if self._thread and wait:
            self._thread.join()
        if self._spool:
            self._spool.close()

    def _hand_over_held(self) -> None:
        if held := self._held:
            self._held = bytearray()
            self._hand_over(memoryview(held))

    def _hand_over(self, data: memoryview) -> None:
        if not self._thread and not self._spool:
            self._start()
        if self._spool:
            self._spool.write(data)
            self._spool.flush()
        else:
            self._turns.give(data)

    def _start(self) -> None:
        thread = threading.Thread(
            target=self._turns.run, args=[self._consume], name=THREAD_NAME, daemon=True
        )
        try:
            thread.start()
        except RuntimeError:  # from Python 3.12 on, none starts while the program exits
            self._spool = tempfile.TemporaryFile()  # noqa: SIM115
        else:
            self._thread = thread

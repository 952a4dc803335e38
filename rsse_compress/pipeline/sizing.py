"""The fewest errors that fit in a given size.

Each pass writes a whole frame, so the size is never a guess. The pieces and the best frame so far
wait in temporary files, which serves a pipe and keeps memory flat.
"""

import contextlib
import dataclasses
import math
import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import IO, BinaryIO

from rsse_compress.errors import InputError, Phrase, option
from rsse_compress.formats import Piece
from rsse_compress.pipeline.error_search import ErrorSearch
from rsse_compress.pipeline.framing import Framer, Summary, Write
from rsse_compress.planning.options import Options
from rsse_compress.planning.plan import Plan, make_plan

_LONG_BLOCK = 1 << 20
_IN_MEMORY = 1 << 23  # bytes of a temporary file
_COPY_STEP = 1 << 20

_ROUNDING = 0.004  # the share by which a radius may pass the errors that were asked for


def loosest_plan(options: Options, alphabet: int, row: int | None) -> Plan:
    """The plan with the most errors that the search may take."""
    if _has_bound(options):
        return make_plan(options, alphabet, row)
    block = options.block or min(row or _LONG_BLOCK, _LONG_BLOCK)
    return _coins_plan(options, alphabet, row, block, block)


def _has_bound(options: Options) -> bool:
    """A bound that the user gave stands in the header, however few errors are made."""
    is_given_whole = not isinstance(options.channel, str)
    return is_given_whole or options.distortion is not None or options.radius is not None


def _coins_plan(options: Options, alphabet: int, row: int | None, block: int, radius: int) -> Plan:
    """Coins serve any block and radius at once, where other schemes would have to be designed."""
    wanted = dataclasses.replace(options, scheme="coins", block=block, radius=radius, size=None)
    return make_plan(wanted, alphabet, row)


def write_within(
    framer: Framer, pieces: Iterable[Piece], plan: Plan, limit: Callable[[], int], write: Write
) -> Summary:
    """`plan` is the loosest. `limit` gives the most bytes, once all the input has been read."""
    if framer.options.seed is None:  # no law needs a fresh seed, and sizes must be repeatable
        framer = dataclasses.replace(framer, options=dataclasses.replace(framer.options, seed=0))
    with contextlib.ExitStack() as stack:
        spool = _Spool(stack.enter_context(_temporary()), pieces)
        most_bytes = limit()
        frames: dict[int, tuple[Summary, IO[bytes]]] = {}  # those that fit, by their errors

        def size_with(errors: int) -> int:
            file = stack.enter_context(_temporary())
            tighter, share = _tightened(framer.options, plan, Fraction(errors, spool.symbols or 1))
            summary = framer.write(iter(spool), tighter, file.write, share)
            if summary.size <= most_bytes:
                frames[errors] = summary, file
            else:
                file.close()
            return summary.size

        most_errors = -(-spool.symbols * (plan.radius or 0) // plan.block)
        search = ErrorSearch(spool.symbols, plan.alphabet, most_errors, most_bytes)
        while (errors := search.next_errors()) is not None:
            search.sizes[errors] = size_with(errors)
        if not frames:
            # Every search that fails tries these two, so one that is given this size succeeds.
            least = min(search.sizes[0], search.sizes[most_errors])
            raise _too_small(framer.options, most_bytes, least)
        summary, file = frames[min(frames)]
        file.seek(0)
        while data := file.read(_COPY_STEP):
            write(data)
        return summary


def _tightened(options: Options, plan: Plan, distortion: Fraction) -> tuple[Plan, Fraction]:
    """The plan for that share of errors, and how much of its radius may be used."""
    wanted = distortion * plan.block
    if not _has_bound(options):
        alphabet, row = plan.alphabet, plan.request.row
        if wanted == 0:
            exact = dataclasses.replace(options, distortion=0, size=None)
            return make_plan(exact, alphabet, row), Fraction(1)
        plan = _coins_plan(options, alphabet, row, plan.block, math.ceil(wanted))
        if wanted > (1 - _ROUNDING) * math.ceil(wanted):  # all methods may then bid
            return plan, Fraction(1)
    return plan, min(wanted / plan.radius, Fraction(1)) if plan.radius else Fraction(1)


def _too_small(options: Options, limit: int, least: int) -> InputError:
    names = "distortion", "radius", "keep", "cost", "importance"
    limits = [option(f"--{name}") for name in names if getattr(options, name) is not None]
    return InputError(
        Phrase(
            "{--size} allows {limit} bytes, but the least{under} is {least} bytes",
            limit=limit,
            under=" under this " + Phrase(" and ").join(limits) if limits else "",
            least=least,
        )
    )


def _temporary() -> IO[bytes]:
    return tempfile.SpooledTemporaryFile(_IN_MEMORY)


class _Spool:
    """Pieces that can be read again and again."""

    def __init__(self, file: IO[bytes], pieces: Iterable[Piece]) -> None:
        self._file = file
        self._pieces = self.symbols = 0
        for piece in pieces:
            pickle.dump(piece, file, pickle.HIGHEST_PROTOCOL)
            self._pieces += 1
            self.symbols += piece.symbols.count

    def __iter__(self) -> Iterator[Piece]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._pieces))


class CountedStream:
    """Passes a stream on, and notes how far it has been read. What is read twice counts once."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._position = self.size = 0
        self.name = getattr(stream, "name", None)  # some formats need a file that lies beside it

    def seekable(self) -> bool:
        return hasattr(self._stream, "seekable") and self._stream.seekable()

    def tell(self) -> int:
        return self._stream.tell()

    def read(self, size: int = -1) -> bytes:
        data = self._stream.read(size)
        self._position += len(data or b"")
        self.size = max(self.size, self._position)
        return data

    def seek(self, offset: int, whence: int = 0) -> int:
        before = self._stream.tell()
        after = self._stream.seek(offset, whence)
        self._position += after - before
        return after

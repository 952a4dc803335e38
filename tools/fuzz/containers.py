"""The fuzzer's container target: mend a mutated container, read it, and watch what that costs.

An input is one byte that chooses the way to read, one that chooses how the rest is mended and
repeated, and a container. To measure one without the fuzzer's instrumentation:

    python -m tools.fuzz.containers INPUT
"""

import contextlib
import dataclasses
import io
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from unittest import mock

import rsse_compress as rsse
from rsse_compress.container import contents, records
from rsse_compress.container.fields import FieldReader
from rsse_compress.core.symbols import symbol_width
from rsse_compress.pipeline import chunks
from tools.corpus import forge
from tools.fuzz import hostile

CORPORA = Path(__file__).resolve().parents[2] / "corpora"
PREFIX_BYTES = 2

# The second byte. Any other value mends all, and repeats nothing.
AS_IT_IS, OWN_INDEX, OWN_SIZES, MANY_CHUNKS, MANY_FRAMES = range(1, 6)

_REPEATED_BYTES = 100_000
_LARGEST_HOSTILE_SEED = 8192
#: Instrumented code is slower, and the fuzzer holds memory of its own. So these only raise a
#: suspicion, which a plain process settles.
_SUSPECT_SECONDS = 3.5
_SUSPECT_GROWTH = 200_000_000


def _after_seeking(container: bytes) -> None:
    with rsse.open(io.BytesIO(container), max_output=hostile.CAP) as file:
        file.seek(len(container) // 2)
        file.read(9)


WAYS = [*hostile.READERS.values(), _after_seeking]


def mended(data: bytes, mode: int) -> bytes:
    """The container that an input stands for."""
    if mode == AS_IT_IS:
        return data
    frames = re.split(b"(?<=%b)(?=%b)" % (records.END_MARK, re.escape(records.MAGIC)), data)
    container = b"".join(_mended_frame(frame, mode) for frame in frames)
    if mode == MANY_FRAMES:
        return container * max(1, _REPEATED_BYTES // len(container))
    if mode == MANY_CHUNKS:
        with contextlib.suppress(rsse.ContainerError):
            header, found = forge.take_apart(container)
            found *= max(1, _REPEATED_BYTES // (1 + sum(each.entry.stored_size for each in found)))
            numbered = [dataclasses.replace(each, number=at) for at, each in enumerate(found)]
            return forge.put_together(header, numbered)
    return container


def _mended_frame(data: bytes, mode: int) -> bytes:
    """With true sizes and checksums for its records, and a true index."""
    signature, *parts = re.split(b"(HEAD|CHNK|INDX)", data[: -records.TRAILER.size])
    out = [signature]
    entries = []
    header = b""
    chain = 0
    size = 0
    for tag, rest in zip(parts[::2], parts[1::2], strict=True):
        body = rest[4:-4]
        if tag == records.INDEX and mode != OWN_INDEX:
            body = contents.index_body(len(header) + records.OVERHEAD, entries)
        elif tag == records.CHUNK:
            with contextlib.suppress(rsse.ContainerError):
                chunk = contents.Chunk.parse(memoryview(body))
                chunk = chunk if mode == OWN_SIZES else _with_true_size(chunk, header)
                body = chunk.start_of_body() + bytes(chunk.data)
                entries.append(chunk.entry)
        out += records.seal(tag, [body], 0 if tag == records.HEADER else chain)
        size = len(body) + records.OVERHEAD
        if tag == records.HEADER:
            header = body
            (chain,) = records.CHECKSUM.unpack(out[-1])
    return b"".join([*out, records.TRAILER.pack(size, records.END_MARK)])


def _with_true_size(chunk: contents.Chunk, header: bytes) -> contents.Chunk:
    """With no skeleton the size follows from the symbols, so one mutation can change both."""
    if chunk.data[:1] != b"\0":
        return chunk
    alphabet = FieldReader(contents.Header.parse(memoryview(header)).plan).varint("alphabet")
    return dataclasses.replace(chunk, output_size=-(-chunk.symbols * symbol_width(alphabet) // 8))


def read(data: bytes) -> object:
    """What the chosen way gives, or its refusal. Any other exception is a fault."""
    container = mended(data[PREFIX_BYTES:], data[1])
    # The checksum of the decoded symbols cannot be mended, so any passes.
    with mock.patch.object(chunks, "crc32", lambda *_: mock.ANY):
        try:
            return WAYS[data[0] % len(WAYS)](container)
        except rsse.RSSEError as error:
            return error


def fuzz(
    data: bytes,
    environment: dict[str, str] | None = None,
    read: Callable[[bytes], object] = read,
    module: str = __spec__.name,
) -> None:
    """`read`, within the limits of time and memory. `environment` is that of a plain process.

    Running `module` must call `main` with the same `read`.
    """
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # Linux forgets the peak so far
    peak = hostile.peak_bytes()
    start = time.process_time()
    read(data)
    is_slow = time.process_time() - start > _SUSPECT_SECONDS
    if is_slow or hostile.peak_bytes() - peak > _SUSPECT_GROWTH:
        # The first run may have had to compile a kernel.
        assert any(_is_within_limits(data, environment, module) for _ in range(2)), (
            "too slow, or too much memory"
        )


def _is_within_limits(data: bytes, environment: dict[str, str] | None, module: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "input")).write_bytes(data)
        command = [sys.executable, "-m", module, str(path)]
        return subprocess.run(command, env=environment).returncode == 0


def golden() -> list[Path]:
    """Every container of the corpora that must open, whenever it was added."""
    return sorted([*CORPORA.glob("containers/good-*.rsse"), *CORPORA.glob("releases/*/*.rsse")])


def seeds() -> Iterator[bytes]:
    """Each golden container for `decompress` and for one other way, and the small hostile ones."""
    for number, path in enumerate(golden()):
        for way in 0, 1 + number % (len(WAYS) - 1):
            yield bytes([way, 0]) + path.read_bytes()
    for make in hostile.CASES.values():
        if len(container := make()) <= _LARGEST_HOSTILE_SEED:
            yield bytes(PREFIX_BYTES) + container


def main(path: str, read: Callable[[bytes], object] = read) -> int:
    outcome = read(Path(path).read_bytes())
    seconds = time.process_time()
    peak = hostile.peak_bytes()
    ending = outcome if isinstance(outcome, Exception) else "read"
    print(f"{seconds:.1f} s, {peak / 1e6:.0f} MB: {ending}", file=sys.stderr)
    return seconds > hostile.MOST_SECONDS or peak > hostile.MOST_BYTES


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)

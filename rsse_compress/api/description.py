"""What a container holds and promises, from its header and index alone."""

import collections
import dataclasses
from dataclasses import dataclass, field

from rsse_compress.container.records import VERSION
from rsse_compress.container.seeking import Frame
from rsse_compress.methods.table import count_methods, is_lossless
from rsse_compress.pipeline.chunks import FrameDecoder


@dataclass(frozen=True)
class Info:
    """Counts and sizes cover the whole container. The promise is the first frame's.

    `frames` describes each frame, if there are several. `output_size` counts the content of gzip.
    `methods` is the number of chunks that each method stored. `holds_exact_data` says whether
    `noise=False` can restore the input.
    """

    channel: str
    scheme: str
    alphabet: int
    block: int
    radius: int | None
    expected_rate: float
    lower_bound: float
    capacity: float
    expected_distortion: float
    expected_iterations: float
    version: int
    format: str
    gzipped: bool
    packed: bool
    per_row: bool
    symbols: int
    rate: float
    size: int
    output_size: int
    chunks: int
    lossless_chunks: int
    frames: tuple["Info", ...] = ()
    methods: dict[str, int] = field(default_factory=dict, compare=False)
    holds_exact_data: bool = False

    def as_dict(self) -> dict[str, object]:
        return dataclasses.asdict(self)


def describe(frames: list[Frame]) -> Info:
    header = frames[0].header
    decoder = FrameDecoder.of(header)
    entries = [entry for frame in frames for entry in frame.entries]
    size = sum(frame.size for frame in frames)
    symbols = sum(entry.symbols for entry in entries)
    parts = tuple(describe([frame]) for frame in frames) if len(frames) > 1 else ()
    methods = collections.Counter({} if parts else count_methods(entries, decoder.plan.scheme))
    for part in parts:
        methods.update(part.methods)
    is_exact = decoder.holds_exact_data(frames[0].entries)
    return Info(
        **decoder.plan.as_dict(),
        version=VERSION,
        format=decoder.format,
        gzipped=header.gzipped,
        packed=header.packed,
        per_row=header.per_row,
        symbols=symbols,
        rate=8 * size / symbols if symbols else 0.0,
        size=size,
        output_size=sum(entry.output_size for entry in entries),
        chunks=len(entries),
        lossless_chunks=sum(map(is_lossless, entries)),
        frames=parts,
        methods=dict(methods),
        holds_exact_data=is_exact and all(part.holds_exact_data for part in parts),
    )

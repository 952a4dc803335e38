"""A chunk that is being decoded."""

from rsse_compress.container.contents import Chunk
from rsse_compress.container.fields import FieldReader
from rsse_compress.container.limits import MAX_SKELETON_BYTES
from rsse_compress.container.zstd_strings import read_zstd_string
from rsse_compress.core.randomness import Key
from rsse_compress.errors import ContainerError
from rsse_compress.formats import rendered_size
from rsse_compress.formats.tables import MAX_SPELLING
from rsse_compress.methods import demands
from rsse_compress.methods.layout import Layout
from rsse_compress.planning.stored import StoredPlan


class StoredChunk:
    """All that a method needs to decode a chunk. It reads on from `fields`."""

    def __init__(self, record: Chunk, plan: StoredPlan, frame_key: Key) -> None:
        self.record = record
        self.plan = plan
        self.key = frame_key.child(record.number)
        self.layout = Layout(plan.law, record.symbols, record.row, record.group)
        self.fields = FieldReader(record.data)
        self.skeleton = b""

    def read_skeleton(self) -> None:
        self.take_skeleton(read_zstd_string(self.fields, "skeleton", 0, MAX_SKELETON_BYTES))

    def take_skeleton(self, skeleton: bytes) -> None:
        """Check it against the chunk's sizes, and charge the budget for what those demand."""
        record, alphabet = self.record, self.plan.alphabet
        demands.of_skeleton(skeleton, alphabet)
        most = rendered_size(record.symbols, alphabet, skeleton)
        least = max(most // MAX_SPELLING, record.symbols // 8)
        if not least <= record.output_size <= most:  # or a false size could slip under a cap
            raise self.wrong("size")
        demands.of_chunk(record, self.layout, most if skeleton else 0)
        self.skeleton = skeleton

    def wrong(self, what: str) -> ContainerError:
        number = self.record.number
        return ContainerError(f"damaged container: chunk {number} decodes to the wrong {what}")

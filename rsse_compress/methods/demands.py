"""The work and memory of decoding that follow from a chunk's fields, declared to the budget.

`of_chunk` covers what any method does with its symbols and blocks. A method or decoder that does
more calls `spend` and `reserve` itself, before it starts. Work is in nanoseconds.
"""

import math

from rsse_compress.container.budget import is_capped, reserve, spend
from rsse_compress.container.contents import Chunk, Header
from rsse_compress.core.symbols import symbol_width
from rsse_compress.formats.tables import MAX_TABLES
from rsse_compress.methods.layout import Layout
from rsse_compress.schemes.base import Decoder
from rsse_compress.schemes.syndrome.coder import SyndromeDecoder
from rsse_compress.schemes.syndrome.mixture import MixtureDecoder
from rsse_compress.schemes.syndrome.noise import Noise
from rsse_compress.schemes.syndrome.scramble import Scramble

_FRAME_WORK = 50_000
_GZIP_WORK = 200_000  # starting and ending a stream
_CHUNK_WORK = 100_000
_DATA_BYTE_WORK = 40
_OUTPUT_BYTE_WORK = 60  # spelling it, and gzip
_SYMBOL_WORK = 12
_BLOCK_WORK = 30
_LAW_ENTRY_WORK = 30

_TABLE_WORK = 100_000
_SPELLING_WORK = 2_500
_STRING_WORK = 5_000
_SKELETON_BYTE_WORK = 20

_NOISE_WORK = 100_000
_DRAW_WORK = 8

_STATE_WORK = 4_000
_PICK_WORK = 80  # a block's state
_STAGE_WORK = 30_000
_WAITING_WORK = 25  # a block, in each stage that it may pass
_SCRAMBLE_WORK = 15  # a symbol

_COPIES = 8  # of the symbols, packed
_BLOCK_BYTES = 40  # an iteration number, a shift number, a syndrome, and rounding up to words


def of_frame(header: Header) -> None:
    spend(_FRAME_WORK + _GZIP_WORK * header.gzipped)


def of_skeleton(skeleton: bytes, alphabet: int) -> None:
    """Checking a skeleton and building its tables. Its first byte is their number."""
    if not skeleton:
        return
    tables = min(skeleton[0], MAX_TABLES)
    strings = min(tables * alphabet, len(skeleton) // 2)
    spend(_TABLE_WORK * (tables + 1) + _SPELLING_WORK * tables * alphabet)
    spend(_STRING_WORK * strings + _SKELETON_BYTE_WORK * len(skeleton))


def of_chunk(chunk: Chunk, layout: Layout, rendered: int) -> None:
    """`rendered` is the most that its skeleton writes. A padded tail counts at its full length."""
    if not is_capped():
        return
    symbols = sum(count * channel.block for channel, count in layout.parts)
    blocks = layout.blocks + layout.tails
    listed = layout.channel.listed_counts
    spend(_CHUNK_WORK + _DATA_BYTE_WORK * len(chunk.data) + _OUTPUT_BYTE_WORK * chunk.output_size)
    spend(_SYMBOL_WORK * symbols + _BLOCK_WORK * blocks + _LAW_ENTRY_WORK * listed)
    packed = symbols * symbol_width(layout.channel.alphabet) // 8
    reserve(len(chunk.data) + _COPIES * packed + 2 * symbols + _BLOCK_BYTES * blocks + rendered)


def of_noise(noise: Noise, count: int) -> None:
    """A position that is taken is drawn again, so filling a block takes n ln n draws.

    The seed could favour the heaviest outcome, so that is what each block is charged for.
    """
    if not is_capped() or count == 0:
        return
    n = noise.block
    heaviest = int(noise.table.weights.max())
    draws = n * math.log((n + 0.5) / (n - heaviest + 0.5)) + heaviest * (noise.alphabet > 2)
    spend(_NOISE_WORK + count * (_DRAW_WORK * draws + 2 * noise.table.outcomes.shape[1]))


def of_decoder(decoder: Decoder, count: int) -> None:
    """Sorting blocks into states and stages, and unscrambling them.

    Codes and index codes declare their own tables, when a block comes to need them.
    """
    if not is_capped() or count == 0:
        return
    states: tuple[Decoder, ...] = (decoder,)
    if isinstance(decoder, MixtureDecoder):
        states = decoder.decoders
        spend(_STATE_WORK * len(states) + _PICK_WORK * count)
        reserve(24 * count)
    staged = [state for state in states if isinstance(state, SyndromeDecoder)]
    if later := max((len(state.stages) - 1 for state in staged), default=0):
        spend(later * (_STAGE_WORK * min(count, len(states)) + _WAITING_WORK * count))
        reserve(48 * count)
    if any(state.scramble != Scramble.NONE for state in staged):
        spend(_SCRAMBLE_WORK * count * staged[0].block)
        reserve(2 * count * staged[0].block)

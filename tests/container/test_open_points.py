"""What format_spec.md says of spare bits, empty frames, zstd's window and the order of cells."""

import dataclasses
import struct

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.container.contents import Method
from rsse_compress.container.fields import FieldReader
from rsse_compress.models import mixing
from tests import structures
from tools import reference_decoder
from tools.corpus import forge
from tools.corpus.build import CORPORA
from tools.corpus.forge import varints
from tools.fuzz import hostile

BITS = varints(2, 8, 3, 0)  # `cover` on blocks of 8, which adds no noise
VERBATIM = varints(0)


def both_give(container, output):
    assert rsse.decompress(container) == reference_decoder.decode(container) == output


def both_refuse(container, cause, unsupported=False):
    with pytest.raises(rsse.ContainerError, match=cause) as caught:
        rsse.decompress(container)
    assert isinstance(caught.value, rsse.UnsupportedError) == unsupported
    with pytest.raises(reference_decoder.Damaged) as caught:
        reference_decoder.decode(container)
    assert isinstance(caught.value, reference_decoder.Unsupported) == unsupported


def packed(symbols, data, output):
    return hostile.frame(
        BITS, VERBATIM, [hostile.chunk(symbols, b"\0" + data, output, Method.PACKED)]
    )


def test_spare_bits_are_ignored_in_a_payload():
    container = (CORPORA / "containers" / "good-spec-example.rsse").read_bytes()
    _, (chunk,) = forge.take_apart(container)
    assert bytes(chunk.data) == bytes.fromhex("0000 fc 70ff80 10")
    filled = forge.with_first_chunk(container, data=bytes.fromhex("0000 ff 70ffbf 1f"))
    both_give(filled, rsse.decompress(container))


def test_spare_bits_must_be_zero_in_a_packed_chunk():
    both_give(packed(3, varints(1, 1) + b"\xa0", b"\xa0"), b"\xa0")
    both_refuse(packed(3, varints(1, 1) + b"\xa1", b"\xa0"), "not zero")


def test_a_frame_may_have_no_chunks_and_a_chunk_no_symbols():
    both_give(hostile.frame(BITS, VERBATIM, []), b"")
    both_give(packed(0, varints(0), b""), b"")
    literal = hostile.zstd_string(varints(0, 0, 0, 2) + b"hi")
    only_text = dataclasses.replace(hostile.chunk(0, literal, b""), output_size=2)
    both_give(hostile.frame(BITS, VERBATIM, [only_text]), b"hi")


def test_the_header_of_a_frame_with_no_chunks_is_still_checked():
    both_refuse(hostile.frame(BITS, varints(60), []), "decoder kind 60", unsupported=True)


def test_a_zstd_window_is_limited_only_where_the_frame_states_no_size():
    both_give(packed(960, hostile.zstd_run(b"", 120, 27), bytes(120)), bytes(120))
    both_refuse(packed(960, hostile.zstd_run(b"", 120, 28), bytes(120)), "not a zstd frame")
    header = b"\x28\xb5\x2f\xfd\x80" + bytes([31 - 10 << 3]) + struct.pack("<I", 120)
    stated = header + (120 << 3 | 3).to_bytes(3, "little") + b"\0"
    both_give(packed(960, varints(120, len(stated)) + stated, bytes(120)), bytes(120))


def test_a_choice_is_unsupported_but_a_range_is_damage():
    def with_code(code, scramble=0):
        return hostile.frame(BITS, varints(1) + hostile.stages([code], b"\0", 0, scramble), [])

    both_refuse(with_code(varints(3, 2, 4, 3)), "code form 3", unsupported=True)
    both_refuse(with_code(varints(0, 0), scramble=3), "scramble")
    style = hostile.chunk(0, hostile.zstd_string(varints(1, 60, 0, 0, 0)), b"")
    both_refuse(hostile.frame(BITS, VERBATIM, [style]), "style")


@pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")
def test_the_cells_of_rows_that_lie_column_by_column_are_in_the_chunk_s_order():
    array = structures.runs((60, 100), 2, 20).T
    container = rsse.compress(array, per_row=True, seed=1)
    _, (chunk,) = forge.take_apart(container)
    assert (chunk.method, chunk.row, chunk.group) == (Method.MIXED, 60, 1)
    cells, _ = mixing.decode(FieldReader(chunk.data), chunk.symbols, 2, chunk.output_size)
    assert np.array_equal(cells.values(), array.ravel("F"))
    assert reference_decoder.decode(container).endswith(rsse.decompress(container).tobytes("F"))

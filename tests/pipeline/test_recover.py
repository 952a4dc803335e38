import dataclasses
import gzip
import io

import pytest

import rsse_compress as rsse
from rsse_compress.pipeline.recover import recover
from tests.data import random_bytes
from tools.corpus import forge
from tools.corpus.build import CORPORA
from tools.fuzz import hostile

CONTAINER = forge.compress(random_bytes(600), 1200, seed=1)  # four chunks of 150 bytes
WHOLE = rsse.decompress(CONTAINER)
HEADER, *CHUNKS, INDEX = forge.spans(CONTAINER)


def recovered(container, max_output=None):
    out = io.BytesIO()
    losses = recover(io.BytesIO(container), out.write, 2, max_output)
    return out.getvalue(), losses


def without(*lost):
    return b"".join(bytes(150) if at in lost else WHOLE[150 * at :][:150] for at in range(4))


def test_an_intact_container_loses_nothing():
    output, losses = recovered(CONTAINER * 2)
    assert (output, bool(losses)) == (WHOLE * 2, False)


def test_a_change_in_any_byte_of_a_chunk_loses_that_chunk_alone():
    for number, span in enumerate(CHUNKS):
        for byte in range(span.start, span.stop):
            output, losses = recovered(forge.flipped(CONTAINER, byte))
            assert output == without(number)
            assert losses.lost == [(150 * number, 150 * number + 150)]
            assert losses.damaged == [(span.start, span.stop)]


def test_bytes_cut_out_or_put_in():
    output, losses = recovered(CONTAINER[: CHUNKS[1].start + 9] + CONTAINER[CHUNKS[2].stop - 9 :])
    assert (output, losses.lost) == (without(1, 2), [(150, 450)])
    output, losses = recovered(
        CONTAINER[: CHUNKS[1].start] + b"CHNK" * 9 + CONTAINER[CHUNKS[1].start :]
    )
    assert (output, losses.lost, len(losses.damaged)) == (WHOLE, [], 1)


def test_a_truncated_container_has_lost_an_unknown_amount():
    output, losses = recovered(CONTAINER[: CHUNKS[2].stop - 1])
    assert (output, losses.lost) == (WHOLE[:300], [(300, None)])


def test_a_chunk_that_decodes_wrongly_is_lost():
    output, losses = recovered(forge.with_first_chunk(CONTAINER, checksum=0))
    assert (output, losses.lost) == (without(0), [(0, 150)])


def test_a_frame_without_its_header_is_lost_whole():
    damaged = forge.flipped(CONTAINER, HEADER.stop - 9)
    with pytest.raises(rsse.ContainerError, match="header is lost"):
        recovered(damaged)
    output, losses = recovered(damaged + CONTAINER)
    assert (output, losses.damaged) == (WHOLE, [(0, len(CONTAINER))])


def test_gzip_output_is_still_a_valid_file():
    container = (CORPORA / "containers" / "good-fasta-gzip.rsse").read_bytes()
    output, losses = recovered(container[:-20])
    assert losses
    assert gzip.decompress(output) == gzip.decompress(rsse.decompress(container))


def test_the_zeros_count_towards_the_cap():
    with pytest.raises(rsse.OutputLimitError):
        recovered(forge.flipped(CONTAINER, CHUNKS[3].start), max_output=599)


class CountedStream(io.BytesIO):
    bytes_read = 0

    def read(self, size=-1):
        data = super().read(size)
        self.bytes_read += len(data)
        return data


def test_a_false_position_gets_no_zeros():
    def write(data):
        assert not data

    losses = recover(io.BytesIO(hostile.false_position()), write, 1, None)
    assert losses.lost == [(0, None)]


def test_a_false_size_in_the_index_gets_no_zeros():
    header, chunks = forge.take_apart(CONTAINER)
    claimed = [dataclasses.replace(chunks[0], number=at, output_size=1 << 27) for at in range(4, 9)]
    container = forge.put_together(header, [*chunks, *claimed])
    sizes = []
    losses = recover(io.BytesIO(container), lambda data: sizes.append(len(data)), 1, None)
    assert (sum(sizes), losses.lost) == (600, [(600, None)])


@pytest.mark.parametrize("make", [hostile.false_tags, hostile.nested_records])
def test_what_is_read_grows_in_proportion_to_false_records(make):
    read = []
    for count in 2048, 4096:
        stream = CountedStream(CONTAINER + make(count))
        out = io.BytesIO()
        recover(stream, out.write, 1, None)
        assert out.getvalue() == WHOLE
        read.append(stream.bytes_read)
    assert read[1] < 2.2 * read[0]


def test_records_are_found_across_the_windows_of_the_search():
    for padding in range((1 << 16) - CHUNKS[1].start - 4, (1 << 16) - CHUNKS[1].start + 1):
        spoilt = CONTAINER[: CHUNKS[1].start] + bytes(padding) + CONTAINER[CHUNKS[1].start :]
        output, losses = recovered(spoilt)
        assert (output, losses.damaged) == (WHOLE, [(CHUNKS[1].start, CHUNKS[1].start + padding)])


def test_a_stream_is_recovered_from_where_it_stands():
    stream = io.BytesIO(b"before" + CONTAINER)
    stream.seek(6)
    out = io.BytesIO()
    assert not recover(stream, out.write, 1, None)
    assert out.getvalue() == WHOLE

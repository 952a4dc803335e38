import bz2
import gzip
import io
import lzma
import pickle
import struct
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from rsse_compress.errors import InputError, OptionError
from rsse_compress.formats import Source, array_stream, catalogue, open_source, raw
from tests.formats.reading import cuts, read_all, seeded

RANDOM = np.random.default_rng(8).bytes(5000)
FILES = {
    "fasta": b">x\n" + b"ACGTTGCA\n" * 9,
    "pnm": b"P4 9 1\n\xaa\x80",
    "npy": array_stream(np.eye(3, dtype=bool)).read(),
    "text": b"0110\n1001\n",
}


def picture(format):
    file = io.BytesIO()
    Image.new("L", (4, 4)).save(file, format)
    return file.getvalue()


def archive():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as writer:
        writer.writestr("x.fa", FILES["fasta"])
    return file.getvalue()


def pzstd(data):
    frame = zstandard.compress(data)
    return struct.pack("<III", 0x184D2A50, 4, len(frame)) + frame


def lzma_alone(size=None, **settings):
    filters = [{"id": lzma.FILTER_LZMA1, **settings}]
    data = lzma.compress(RANDOM, lzma.FORMAT_ALONE, filters=filters)
    return data[:5] + struct.pack("<q", size or -1) + data[13:]


BITS = "0,1,1,0\n1,0,0,1\n" * 400
BCF = b"BCF\2\2" + struct.pack("<I", 6000) + b"##fileformat=VCFv4.2\n" * 300 + RANDOM
PICKLED = [np.eye(9), {"rows": BITS}, [0, 1] * 99, (1, 2, 3, 4), BITS, RANDOM, b"short", {1, 2}]

FOREIGN = [
    *((pickle.dumps(each, protocol), "pickle") for each in PICKLED for protocol in (2, 3, 4, 5)),
    (pickle.dumps(0x1950A86A20F9469CFC6C, 2) + RANDOM, "pickle"),  # as torch.save once began
    *((b"\x6c\x1b" + bytes([mode]) + RANDOM, ".pgen") for mode in (2, 0x10, 0x11)),
    (b"CRAM\3\1" + bytes(20) + b"@SQ\tSN:1\tLN:1000\n" * 300, "CRAM"),
    (BCF, "BCF"),
    (gzip.compress(BCF), "BCF"),
    (gzip.compress(b"BAM\1" + RANDOM), "BAM"),
    (b"GGUF" + struct.pack("<IQQ", 3, 291, 24) + RANDOM, "GGUF"),
    (lzma_alone(), ".lzma"),
    (lzma_alone(len(RANDOM), dict_size=4096), ".lzma"),
    (lzma_alone(lc=0, pb=0), ".lzma"),
    (pzstd(RANDOM), "pzstd"),
    *((picture(format), format) for format in ("PNG", "JPEG", "GIF", "TIFF", "BMP")),
    (archive(), "zip"),
    (b"\x7fELF\2\1\1" + bytes(60), "executable"),
    (gzip.compress(RANDOM), "gzip"),
    (bz2.compress(FILES["fasta"]), "bzip2"),
    (lzma.compress(FILES["fasta"]), "xz"),
    (b"@read\nACGT\n+\nIIII\n", "FASTQ"),
    (b"P5 2 2 0\n\0\0\0\0", "damaged header"),
    (b"It was 1 of those days.\n> You said so.\nI did.\n", "prose"),
    ("今天天气很好我们去公园散步吧。".encode() * 200, "prose"),
    ("今天天气很好我们去公园散步吧。".encode("utf-16"), "prose"),
    ("Сегодня хорошая погода\n".encode("cp1251") * 9, "prose"),
    (FILES["fasta"] + bytes(99), "text followed by binary data"),
    (b"0.5,0.25\n0.1,0.7\n", "text of numbers"),
    (b"@r1\nACGT\n+\n>III\n@r2\nACGA\n+\nIIII\n", "FASTQ"),
    (("@r\r\n" + "ACGT" * 2000 + "\r\n+\r\n>" + "A" * 7999).encode("utf-16"), "FASTQ"),
    (b"\x6c\x1b\x00" + RANDOM, "PLINK .bed"),
    (b"\x43\x27\x41\x1a\0\0\0\0" + RANDOM, ".2bit"),
    (b"\x28\x23" + bytes(6) + b'{"w":{"shape":[0,1]},' * 500, "safetensors"),
    (b"IxF2" + struct.pack("<iqqq", 128, 1000, 1 << 20, 1 << 20) + RANDOM, "faiss"),
    (b"IBxF" + struct.pack("<iiq", 256, 32, 1000) + RANDOM, "faiss"),
    (b'{"name": "x", "size": 1500}\n', "prose"),
]


@pytest.mark.parametrize(("data", "kind"), FOREIGN, ids=[kind for _, kind in FOREIGN])
def test_a_file_that_errors_ruin_is_raw_with_a_warning(data, kind):
    source = read_all(data).source
    assert (source.format, source.gzipped) == ("raw", False)
    assert kind in source.warning
    assert read_all(data, format="raw").source.warning is None


@pytest.mark.parametrize("density", [0, 0.001, 0.02, 0.3, 0.5, 0.7, 0.98, 1])
def test_bits_are_raw_without_a_warning(density):
    generator = np.random.default_rng(9)
    for size in [0, 200, 1000, 5000] * 25:
        data = np.packbits(generator.random(8 * size) < density).tobytes()
        source = open_source(io.BytesIO(data))
        assert (source.format, source.warning) == ("raw", None)


@pytest.mark.parametrize("format", FILES)
def test_format_raw_always_means_raw(format):
    for data in FILES[format], gzip.compress(FILES[format]):
        reading = read_all(data, format="raw")
        assert reading.values == np.unpackbits(np.frombuffer(data, np.uint8)).tolist()


@seeded
@given(st.binary(max_size=60), st.sampled_from([1, 2, 4, 8]), cuts)
def test_raw_splits_bytes_from_the_top(data, bits, cut):
    reading = read_all(data, format="raw", alphabet=2**bits, **cut)
    digits = "".join(f"{byte:08b}" for byte in data)
    assert reading.values == [int(digits[at : at + bits], 2) for at in range(0, len(digits), bits)]
    assert all(piece.skeleton == b"" for piece in reading.pieces)


@seeded
@given(st.sampled_from([2, 3, 4, 16, 200, 256]), st.binary(max_size=60), cuts)
def test_bytes_are_one_symbol_each(alphabet, data, cut):
    values = [byte % alphabet for byte in data]
    reading = read_all(bytes(values), format="bytes", alphabet=alphabet, **cut)
    assert reading.values == values
    assert reading.render(reading.noise()) == bytes(reading.noise().tolist())


def test_an_odd_alphabet_means_bytes():
    assert read_all(bytes([0, 2, 1]), alphabet=3).source.format == "bytes"
    with pytest.raises(InputError, match="offset 2 is 3"):
        read_all(bytes([0, 2, 3]), alphabet=3)
    with pytest.raises(InputError, match="looks like a PNG"):
        read_all(picture("PNG"), alphabet=3)


@pytest.mark.parametrize("format", FILES)
def test_gzip_is_read_through_in_any_number_of_members(format):
    data = FILES[format]
    members = b"".join(gzip.compress(data[at : at + 3]) for at in range(0, len(data) + 3, 3))
    for zipped in gzip.compress(data), members, members + bytes(9):
        for named in "auto", format:
            source = read_all(zipped, content=data, format=named).source
            assert (source.format, source.gzipped) == (format, True)


@pytest.mark.parametrize("damage", ["cut", "checksum", "trailer"])
def test_damaged_gzip_is_refused(damage):
    whole = gzip.compress(b">x\n" + bytes(b"ACGT"[byte & 3] for byte in RANDOM))
    data = {"cut": whole[:99], "checksum": whole[:-8] + bytes(8), "trailer": whole + b"?" * 20}
    with pytest.raises(InputError, match="gzip data is damaged"):
        read_all(data[damage])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"format": "png"}, "unknown format 'png'"),
        ({"alphabet": 257}, "2 to 256"),
        ({"format": "raw", "alphabet": 3}, "--format bytes"),
        ({"packed": True}, "--packed is for arrays"),
        ({"per_row": True}, "--per-row needs an array, an image or a table"),
    ],
)
def test_wrong_options_are_refused(options, cause):
    with pytest.raises(OptionError) as caught:
        read_all(FILES["fasta"], **options)
    assert cause in caught.value.for_command


def test_a_stream_in_text_mode_is_refused():
    with pytest.raises(InputError, match="binary mode"):
        open_source(io.StringIO("0101"))


def test_raw_input_loads_no_kernel():
    program = """
import io, random, sys
from rsse_compress import formats
for data in random.Random(1).randbytes(9999), bytes(9999), b"Some words.\\n" * 999:
    piece = formats.open_source(io.BytesIO(data)).read(1 << 20, 8)
    assert formats.render(piece.symbols, piece.skeleton) == data
print("numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"False"


def test_a_new_format_is_one_line_of_the_table():
    def open_toy(reader, request):
        return Source("toy", 2, raw.open_raw(reader, request).read)

    toy = catalogue.Format(60, "toy", open_toy, lambda probe: probe.text.startswith(b"TOY"))
    catalogue.CATALOGUE.insert(0, toy)
    try:
        assert read_all(b"TOY\n0110\n1001\n").source.format == "toy"
        assert read_all(b"0110\n1001\n", format="toy").source.format == "toy"
        assert read_all(b"0110\n1001\n").source.format == "text"
    finally:
        catalogue.CATALOGUE.remove(toy)


def test_the_numbers_of_the_formats_have_no_gaps():
    numbers = sorted(format.number for format in catalogue.CATALOGUE)
    assert numbers == list(range(len(numbers)))

import gzip
import io
import os
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import rsse_compress as rsse
from tests.data import changed_bits, random_bytes, random_symbols
from tools.corpus import forge
from tools.corpus.build import CORPORA

DATA = random_bytes(3000)
FRAMES = (
    forge.compress(DATA, 1200, seed=1) + rsse.compress(b"") + forge.compress(DATA, 2400, seed=2)
)
GZIPPED = (CORPORA / "containers" / "good-fasta-gzip.rsse").read_bytes()
MOVES = st.lists(st.tuples(st.integers(0, 6500), st.integers(-1, 900)), max_size=6)


class Counting(io.BytesIO):
    count = 0

    def read(self, size=-1):
        self.count += len(data := super().read(size))
        return data


class Pipe(io.BytesIO):
    def seekable(self):
        return False


@given(st.sampled_from([FRAMES, GZIPPED + FRAMES]), MOVES)
def test_any_seek_and_read_matches_the_whole_output(container, moves):
    whole = io.BytesIO(rsse.decompress(container))
    with rsse.open(io.BytesIO(container), threads=2) as file:
        for position, size in moves:
            assert file.seek(position) == whole.seek(position)
            assert file.read(size) == whole.read(size)
        assert file.seek(-10, io.SEEK_END) == whole.seek(-10, io.SEEK_END)
        assert file.read() == whole.read()


def test_a_short_read_takes_under_a_hundredth_of_the_container():
    source = Counting(forge.compress(random_bytes(3 << 20), 80_000, seed=1))
    with rsse.open(source) as file:
        file.seek(1_500_000)
        assert file.read(4096) == rsse.decompress(source.getvalue())[1_500_000:][:4096]
    assert source.count < len(source.getvalue()) / 100
    assert not source.closed


def test_damage_spoils_only_the_reads_that_need_its_chunk():
    damaged, whole = forge.flipped(FRAMES, forge.spans(FRAMES)[6].stop - 9), rsse.decompress(FRAMES)
    with rsse.open(io.BytesIO(damaged), threads=2) as file:
        assert file.read(750) == whole[:750]
        for _ in range(2):
            with pytest.raises(rsse.ContainerError, match="wrong checksum"):
                file.read(1)
        file.seek(900)
        assert file.read() == whole[900:]


def test_a_pipe_is_read_through():
    with rsse.open(Pipe(FRAMES)) as file:
        assert (file.seekable(), file.read()) == (False, rsse.decompress(FRAMES))
    with rsse.open(Pipe(FRAMES[:-1])) as file:
        for _ in range(2):
            with pytest.raises(rsse.ContainerError, match="truncated"):
                file.read()


def test_writing_in_parts_gives_the_same_container(tmp_path):
    data, path = random_bytes(5 << 20), tmp_path / "x.rsse"
    with rsse.open(path, "wb", seed=1, distortion=0.2) as file:
        for start in range(0, len(data), 700_001):
            file.write(data[start : start + 700_001])
    assert path.read_bytes() == rsse.compress(data, seed=1, distortion=0.2)


def test_text_modes_and_appending(tmp_path):
    path = tmp_path / "x.rsse"
    for mode in ("xt", "at"):
        with rsse.open(path, mode, encoding="ascii", distortion=0) as file:
            file.write(f">{mode}\nACGTACGT\n")
    with rsse.open(path, "rt", encoding="ascii") as file:
        assert list(file) == [">xt\n", "ACGTACGT\n", ">at\n", "ACGTACGT\n"]
    with pytest.raises(FileExistsError):
        rsse.open(path, "xb")


@pytest.mark.parametrize("mode", ["wb", "ab", "wt"])
def test_a_failure_leaves_the_file_as_it_was(tmp_path, mode):
    path = tmp_path / "x.rsse"
    path.write_bytes(FRAMES)
    data = "0110\n" * 2_000_000 if mode == "wt" else bytes(9 << 20)
    with pytest.raises(KeyError), rsse.open(path, mode) as file:
        file.write(data)
        raise KeyError
    refusal = pytest.raises(rsse.InputError, match="outside the alphabet")
    with refusal, rsse.open(path, mode[0], alphabet=3, format="bytes") as file:
        file.write(bytes(3 << 20) + b"\7")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], FRAMES)


def test_gzip_reads_what_is_restored():
    with rsse.open(io.BytesIO(GZIPPED)) as file, gzip.open(file) as content:
        assert content.readline() == b">first random\n"


@pytest.mark.parametrize(
    ("arguments", "options"),
    [((io.BytesIO(), "r+"), {}), ((7, "rb"), {}), ((io.BytesIO(), "rb"), {"level": 9})],
)
def test_a_wrong_call_is_refused(arguments, options):
    with pytest.raises(rsse.OptionError):
        rsse.open(*arguments, **options)


def test_the_output_can_be_capped():
    for source in (io.BytesIO, Pipe):
        assert len(rsse.open(source(FRAMES), max_output=6000).read()) == 6000
        with pytest.raises(rsse.OutputLimitError, match="max_output"):
            rsse.open(source(FRAMES), max_output=5999).read()
    with rsse.open(io.BytesIO(FRAMES), max_output=6000) as file:
        assert len({file.read(file.seek(0) - 1) for _ in range(5)}) == 1


@pytest.mark.parametrize("kind", ["b", "t"])
def test_name_fileno_and_tell_are_as_in_gzip(tmp_path, kind):
    line = b"0 1 1 0\n" if kind == "b" else "0 1 1 0\n"

    def observed(opener, **options):
        path = tmp_path / "x"
        with opener(path, "w" + kind, **options) as file:
            file.write(line * 2)
            os.fstat(file.fileno())
            facts = [file.name, file.tell()]
        with opener(path, "r" + kind) as file:
            facts += [file.name, os.path.samestat(os.fstat(file.fileno()), path.stat())]
            facts += [file.readline(), file.tell()]
        end, start = os.pipe()
        with open(start, "wb") as pipe:
            pipe.write(path.read_bytes())
        with open(end, "rb") as pipe, opener(pipe, "r" + kind) as file:
            facts += [file.fileno() == end, file.read(2), file.tell()]
        return facts

    assert observed(rsse.open, distortion=0) == observed(gzip.open)


@pytest.mark.parametrize(
    "options", [{"format": "raw"}, {"format": "text", "alphabet": 12}], ids=str
)
def test_reading_without_noise_seeks_in_the_exact_data(options):
    """With its noise, the text has another length."""
    data = b"0 1 2 3 4 5 6 7 8 9 10 11 0 0 0 0 0 0\n" * 3000
    out = io.BytesIO()
    with (
        pytest.warns(rsse.RSSEWarning, match="noise saves nothing"),
        rsse.open(out, "wb", chunk_size="20K", **options) as file,
    ):
        file.write(data)
    assert rsse.decompress(out.getvalue()) != data
    with rsse.open(io.BytesIO(out.getvalue()), noise=False) as file:
        assert file.seek(0, io.SEEK_END) == len(data)
        for start in (100_000, 0):
            file.seek(start)
            assert file.read() == data[start:]
    coded = io.BytesIO(rsse.compress(random_bytes(5000)))
    with rsse.open(coded, noise=False) as file, pytest.raises(OSError, match="exact data is not"):
        file.read()


def test_a_writer_takes_the_options_that_choose_errors():
    bits = random_symbols((300, 200), 5) == 0
    weights = np.where(np.arange(200) < 50, np.inf, 1)
    with rsse.open(out := io.BytesIO(), "wb", size=4500, keep=0, importance=weights) as file:
        np.save(file, bits)
    restored = np.load(io.BytesIO(rsse.decompress(out.getvalue())))
    assert 4000 < len(out.getvalue()) <= 4500
    assert (restored <= bits).all() and np.array_equal(restored[:, :50], bits[:, :50])


def test_a_pipe_seeks_forwards_only():
    with rsse.open(Pipe(FRAMES)) as file:
        assert (file.seek(4000), file.read()) == (4000, rsse.decompress(FRAMES)[4000:])
        with pytest.raises(io.UnsupportedOperation, match="only forwards"):
            file.seek(0)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
def test_text_gets_its_byte_order_mark(encoding):
    with rsse.open(out := io.BytesIO(), "wt", encoding=encoding, distortion=0) as file:
        file.writelines(["0,1\n", "1,0\n"])
    assert rsse.decompress(out.getvalue()) == "0,1\n1,0\n".encode(encoding)


def test_libraries_that_use_the_descriptor_do_not_bypass_the_container(tmp_path):
    path = tmp_path / "x.rsse"
    bits = random_symbols((30, 40)).astype(bool)
    with rsse.open(path, "wb", distortion=0) as file:
        np.save(file, bits)
        Image.fromarray(bits).save(file, "PPM")
        bits.tofile(file)
        file.write(b"end")
    Image.fromarray(bits).save(image := io.BytesIO(), "PPM")
    with rsse.open(path) as file:
        assert np.array_equal(np.load(file), bits)
        assert file.read() == image.getvalue() + bits.tobytes() + b"end"
    refusal = pytest.raises(rsse.InputError, match="past the compressor")
    with refusal, path.open("wb") as plain, rsse.open(plain, "wb") as file:
        Image.fromarray(bits).save(file, "PPM")


@pytest.mark.parametrize("target", ["path", "file", "pipe"])
def test_appended_frames_have_noise_of_their_own(tmp_path, target):
    class Sink(list):
        write = list.append
        __hash__ = object.__hash__

    def written(path):
        stream = {"path": path, "file": io.BytesIO(), "pipe": Sink()}[target]
        for _ in range(2):
            with rsse.open(stream, "ab", seed=1) as file:
                file.write(DATA)
        if target == "pipe":
            return b"".join(stream)
        return path.read_bytes() if target == "path" else stream.getvalue()

    container = written(tmp_path / "one")
    first, second = changed_bits(DATA * 2, rsse.decompress(container)).reshape(2, -1)
    assert (first & second).sum() < 0.2 * first.sum()
    assert container == written(tmp_path / "two")


@pytest.mark.parametrize("source", [io.BytesIO, Pipe])
@pytest.mark.parametrize(
    ("container", "kind"),
    [
        (b"foreign", rsse.ContainerError),
        (FRAMES[:-9], rsse.ContainerError),
        (forge.flipped(FRAMES, forge.spans(FRAMES)[6].stop - 9), rsse.ContainerError),
        (FRAMES[:5] + b"\2" + FRAMES[6:], rsse.UnsupportedError),
    ],
    ids=["foreign", "cut", "damaged", "newer"],
)
def test_damage_is_an_os_error_as_in_gzip(source, container, kind):
    with pytest.raises(OSError, match=r"container|version") as caught:
        rsse.open(source(container), "rt", encoding="latin-1").read()
    assert isinstance(caught.value, kind) and not isinstance(caught.value, EOFError)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize("opener", [gzip.open, rsse.open])
def test_empty_files_rewind_and_keywords_are_as_in_gzip(tmp_path, opener):
    (path := tmp_path / "x").touch()
    for source in (path, io.BytesIO(), Pipe()):
        with opener(filename=source) as file:
            assert (file.read(), file.read(1), list(file), file.tell()) == (b"", b"", [], 0)
    (link := tmp_path / "link").symlink_to(path)
    path.chmod(0o666)
    with opener(filename=link, mode="wb", compresslevel=1) as file:
        file.write(DATA)
        with pytest.raises(OSError, match=r"rew(i|ou)nd"):
            file.rewind()
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o666
    with opener(path, compresslevel=9) as file:
        first = file.read()
        file.rewind()
        assert (file.tell(), file.read(), len(first)) == (0, first, len(DATA))

import gzip
import io

import forge
import pytest
from build_corpus import CORPORA
from hypothesis import given
from hypothesis import strategies as st

import rsse_compress as rsse
from tests.data import random_bytes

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

"""Coverage-guided fuzzing of the parsers, of skeletons, and of containers and messages.

    pip install -e ".[fuzz,test]"
    python -m tools.fuzz TARGET FOLDER -max_total_time=600

FOLDER keeps the corpus, the inputs that fail, and kernels compiled with bounds checks. Further
flags go to libFuzzer; name a failing input after FOLDER to run it again.

The fuzzer cannot see inside compiled kernels. So each target also runs their plain twins from
tests/, which it can see, and requires the same answer from both.

The container and message targets read under a cap of 2^20, where over 5 s or 500 MB is a fault too.
"""

import contextlib
import functools
import gzip
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import atheris
import numpy as np

if len(sys.argv) < 3:
    sys.exit(__doc__)
FOLDER = Path(sys.argv[2])
PLAIN_ENVIRONMENT = dict(os.environ)
os.environ["NUMBA_BOUNDSCHECK"] = "1"
#: The coders write through views that have a word of slack behind them. The parsers do not.
SLACK = 8 if sys.argv[1] in ("container", "message") else 0
os.environ["RSSE_CACHE_DIR"] = str(FOLDER / f"kernels-{SLACK}")  # never that of unchecked kernels


def check_word_access() -> None:
    """Give bounds checks to whole-word loads and stores too, which numba's own do not see."""
    from rsse_compress.kernels.runtime import jit, words

    load, store = words.load_word, words.store_word

    @jit.routine
    def load_word(array: Any, offset: int) -> int:
        if not 0 <= offset <= array.size * array.itemsize - 8:
            raise IndexError("a word is read outside its array")
        return load(array, offset)

    @jit.routine
    def store_word(array: Any, offset: int, word: int) -> None:
        if not 0 <= offset <= array.size * array.itemsize - 8 + SLACK:
            raise IndexError("a word is written outside its array")
        store(array, offset, word)

    words.load_word, words.store_word = load_word, store_word


def import_all(package: str) -> None:
    path = importlib.import_module(package).__path__
    for module in pkgutil.iter_modules(path, f"{package}."):
        if module.name != "rsse_compress.kernels.runtime":  # which would load numba
            (import_all if module.ispkg else importlib.import_module)(module.name)


# A kernel takes the words' functions when it is imported. numba cannot compile instrumented code.
check_word_access()
import_all("rsse_compress.kernels")

with atheris.instrument_imports(include=["rsse_compress", "tests", "tools.reference_decoder"]):
    import_all("rsse_compress.formats")  # or most would be imported later, and give no coverage
    from rsse_compress import formats
    from rsse_compress.api import functions as api
    from rsse_compress.core.symbols import Symbols
    from rsse_compress.errors import ContainerError, InputError, RSSEError
    from rsse_compress.formats import characters, fasta, reader
    from rsse_compress.formats.pnm import header as pnm_header
    from tests.formats import plain, reading
    from tools import reference_decoder
    from tools.fuzz import containers, messages

ALPHABETS = [None, None, None, 2, 3, 4, 16, 256]
MAX_OUTPUT = 1 << 16

SAMPLES = {
    "pnm": [
        b"P1\n# a\n3 2\n0 1 0\n110\n",
        b"P2 2 2 255\n0 17 # b\n255 007\n",
        b"P3 1 1 3 1 2 3\n",
        b"P4\n11 3\n\xaa\xa0\x55\x5f\xff\xe0P4 8 2\n\x01\x02",
        b"P5\n3 2\n3\n\0\1\2\3\2\1",
        b"P6 1 1 255\nabc",
    ],
    "fasta": [
        b">a b\nACGTACGTAC\nGTNNNNacgt\nac\n\n>c\r\nACGU-RYacgu\r\n;d\r\nA",
        b"title\n>p\nMKVLE\n",
        b"ACGTACGTACGTTTGACA\nACGT\n",
    ],
    "text": [
        b"0101110100\n1101001011\n",
        b'Title\n,a,b\n0,1,"2"\n1,NA,3.0\n2,,0 # c\n',
        b"id;x;y\r\nab;1,0;12\r\ncd;0,0;255\r\n",
        b"[[0 1 1]\n [1\t0 1.000e+00]]\nend\n",
        b'{"id": 1, "bits": [0, 1, 1], "s": "0110"}\n'
        b'{"id": 2, "bits": [1, 0, null], "s": "1001"}\n',
    ],
    "fps": [b"#FPS1\n#num_bits=12\nff0a\tx\nAB01\ty\n"],
    "vcf": [
        b"##fileformat=VCFv4.3\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\tc\n"
        + b"".join(
            b"1\t%d\t.\tA\tC,G\t.\t.\t.\tGT:DP\t0/1:7\t2|1\t./.\n" % n for n in range(90, 110)
        )
    ],
    "ped": [b"F a 0 0 1 2 A G 0 0 C C\nF b 0 0 2 1 G A 1 2 C C\n"],
    "tped": [b"1 rs1 0 50 A G 0 0 G A\nX rs2 0 90 C C T C T T\n"],
    "bed": [b"\x6c\x1b\x01\xdc\x0f\xe7\x0f\x6b\x01"],
    "hapmap": [b"rs#\talleles\tchrom\tpos\ta\tb\nx\tA/G\t1\t5\tGA\tNN\ny\tC/T\t1\t9\tCT\tTT\n"],
}

#: Containers to start from: one for each kind of decoder.
PLANS = [
    {"distortion": 0},
    {"scheme": "rsse", "code": "golay23", "radius": 3},
    {"scheme": "rsse", "code": "golay24", "radius": 2, "index_code": "elias"},
    {"scheme": "grsse", "block": 24, "radius": 4, "index_code": "huffman"},
    {"scheme": "bch", "block": 31, "channel": "symmetric", "distortion": 0.11},
    {"scheme": "walk", "block": 128, "channel": "weight"},
    {"scheme": "polar", "block": 64},
    {"channel": "cover"},
    {"channel": "symmetric", "distortion": 0.9},
    {"alphabet": 4},
    {"alphabet": 256},
]


def parse(format: str, data: bytes) -> Any:
    """Read an input whose first two bytes choose the options. None if it is refused."""
    choice, size, body = data[0], data[1], data[2:]
    options = {
        "format": format,
        "alphabet": ALPHABETS[choice & 7],
        "packed": bool(choice & 8) and format in ("npy", "auto"),
        "per_row": bool(choice & 16) and format in ("npy", "pnm"),
        "gzipped": False,
    }
    want = max(8 << (size & 3), len(body) & ~7)
    try:
        whole = reading.read_all(body, **options)
    except RSSEError as error:
        assert len(str(error).splitlines()) == 1
        return None
    with contextlib.suppress(InputError):  # a small window may not hold a whole number
        exact = whole.source.format not in ("pnm", "fps", "bed")
        cut = reading.read_all(body, want, window=32 + size, exact=exact, **options)
        assert cut.values == whole.values or whole.source.format == "text"
    return whole


def as_text(data: bytes) -> str:
    return characters.Characters(reader.Reader(io.BytesIO(data))).head()[0].decode("latin-1")


def compare(whole: Any, data: bytes, twin: Callable[[str], list[Any]]) -> None:
    """Require that the parser found the twin's cells, and that noise changes nothing else."""
    text = as_text(data[2:])
    try:
        cells = twin(text)
    except ValueError:
        assert whole is None
        return
    if whole is not None:
        assert whole.values == [cell[2] for cell in cells]
        encoding = characters.Encoding.detect(data[2:])
        noisy = encoding.narrow(whole.render(whole.noise())[encoding.mark :])
        assert noisy.tobytes().decode("latin-1") == plain.respell(text, cells, whole.noise())


def fuzz_npy(data: bytes) -> None:
    if whole := parse("npy", data):
        noisy = whole.render(whole.noise())
        assert parse("npy", data[:2] + noisy).values == whole.noise().tolist()
    with contextlib.suppress(RSSEError):
        formats.load_array(data[2:])


def fuzz_pnm(data: bytes) -> None:
    whole = parse("pnm", data)
    header = pnm_header.ImageHeader.find(as_text(data[2:]).encode("latin-1"))
    if whole and header and header.is_plain and len(whole.values) == header.count:
        shape = header.size, header.count, header.number == 1, whole.source.alphabet
        compare(whole, data, lambda text: plain.sample_cells(text, *shape))
    elif whole:
        noisy = whole.render(whole.noise())
        assert parse("pnm", data[:2] + noisy).values == whole.noise().tolist()


def fuzz_fasta(data: bytes) -> None:
    start = fasta.first_record(as_text(data[2:]).encode("latin-1"))
    whole = parse("fasta", data)
    if not (whole and whole.source.value_names[0].isdigit()):
        compare(whole, data, lambda text: plain.fasta_cells(text, start))


def fuzz_text(data: bytes) -> None:
    whole = parse("text", data)
    if whole and (cells := plain.table_cells(data[2:], ALPHABETS[data[0] & 7])) is not None:
        compare(whole, data, lambda text: cells)


def fuzz_fps(data: bytes) -> None:
    parse("fps", data)


def fuzz_calls(format: str, data: bytes) -> None:
    """A wrong call is as long as the right one, and leaves the fields and lines as they are."""
    if (whole := parse(format, data)) and format != "bed":
        noisy = whole.render(whole.noise())
        for old, new in zip(data[2:], noisy, strict=True):
            assert old == new or min(old, new) > ord(" ")


def fuzz_auto(data: bytes) -> None:
    """Recognition and gzip. Naming the format that was found must change nothing."""
    body = gzip.compress(data[2:], 1, mtime=0) if data[1] & 1 else data[2:]
    with contextlib.suppress(RSSEError):
        source = formats.open_source(io.BytesIO(body), alphabet=ALPHABETS[data[0] & 7])
        source.read(MAX_OUTPUT, 8)
    if whole := parse("auto", data):
        source = whole.source
        named = {"format": source.format, "alphabet": ALPHABETS[data[0] & 7], "gzipped": False}
        again = reading.read_all(data[2:], packed=bool(data[0] & 8), **named)
        assert again.values == whole.values


def fuzz_skeleton(data: bytes) -> None:
    alphabet, count, skeleton = max(2, data[0] + 1), data[1], data[2:]
    values = [index * index // 3 % alphabet for index in range(count)]
    try:
        if formats.rendered_size(count, alphabet, skeleton) > MAX_OUTPUT:
            return
        ours = bytes(formats.render(Symbols.from_values(values, alphabet), skeleton))
    except ContainerError:
        ours = None
    try:
        theirs = reference_decoder.render(values, alphabet, skeleton)
    except reference_decoder.Damaged:
        theirs = None
    assert ours == theirs


def sample_containers() -> Iterator[bytes]:
    noise = np.random.default_rng(0).integers(0, 256, (4, 9), np.uint8)
    jobs = [(data, plan) for plan in PLANS for data in (noise.tobytes(), bytes(200))]
    jobs += [(SAMPLES[format][0], {}) for format in SAMPLES]
    jobs += [(gzip.compress(SAMPLES["fasta"][0], mtime=0), {}), (noise % 3, {"alphabet": 3})]
    jobs += [(array, {"packed": True, "per_row": True}) for array in (noise, noise.T)]
    for data, options in jobs:
        container = api.compress(data, seed=1, threads=1, **options)
        yield bytes(containers.PREFIX_BYTES) + container
    yield from containers.seeds()


def files(format: str) -> Iterator[bytes]:
    if format == "npy":
        for dtype in "?", "u1", ">i2", "<u8":
            for shape in (), (0, 3), (3, 5), (2, 3, 4):
                array = (np.arange(np.prod(shape)) % 3 == 0).reshape(shape).astype(dtype)
                yield formats.array_stream(array.T).read()
    for file in SAMPLES.get(format, []):
        yield file
        if format not in ("pnm", "bed") or file[1:2] in b"123":
            yield file.decode().encode("utf-16")


def seeds(target: str) -> Iterator[bytes]:
    if target == "container":
        yield from sample_containers()
        return
    if target == "message":
        yield from messages.seeds()
        return
    if target in formats.FORMATS:
        yield from (b"\0\0" + file for file in files(target))
        return
    for file in (file for format in formats.FORMATS for file in files(format)):
        if target == "auto":
            yield from (b"\0\0" + file, b"\0\0" + gzip.compress(file, mtime=0))
            continue
        with contextlib.suppress(RSSEError):
            piece = reading.read_all(file).pieces[0]
            yield bytes([piece.symbols.alphabet - 1, piece.symbols.count]) + piece.skeleton


TARGETS = {
    "npy": fuzz_npy,
    "pnm": fuzz_pnm,
    "fasta": fuzz_fasta,
    "text": fuzz_text,
    "fps": fuzz_fps,
    **{
        name: functools.partial(fuzz_calls, name)
        for name in ("vcf", "ped", "tped", "bed", "hapmap")
    },
    "auto": fuzz_auto,
    "skeleton": fuzz_skeleton,
    "container": lambda data: containers.fuzz(data, PLAIN_ENVIRONMENT),
    "message": lambda data: messages.fuzz(data, PLAIN_ENVIRONMENT),
}


def main() -> None:
    name, flags = sys.argv[1], sys.argv[3:]
    if name not in TARGETS:
        sys.exit(f"unknown target {name!r}; choose from {', '.join(TARGETS)}")
    corpus = FOLDER / name
    corpus.mkdir(parents=True, exist_ok=True)

    def run(data: bytes) -> None:
        if len(data) >= 2:
            TARGETS[name](data)

    for index, seed in enumerate(seeds(name)):
        (corpus / f"seed-{index}").write_bytes(seed)
        # This compiles the kernels before any limit applies.
        {"container": containers.read, "message": messages.read}.get(name, run)(seed)
    # Memory grows by up to tens of kB a run under atheris, so the tight limit is on one allocation.
    limits = ["-timeout=60", "-rss_limit_mb=8192", "-malloc_limit_mb=1024"]
    limits.append("-entropic_scale_per_exec_time=1")  # or slow inputs would take all the time
    inputs = [corpus] if all(flag.startswith("-") for flag in flags) else []
    defaults = [*limits, "-print_final_stats=1", f"-artifact_prefix={FOLDER}/{name}-"]
    atheris.Setup([sys.argv[0], *defaults, *flags, *map(str, inputs)], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()

"""What makes each container of corpora/."""

import dataclasses
import struct
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from bitarray import bitarray

import rsse_compress as rsse
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.formats import bgzf
from rsse_compress.schemes.coins import payload
from tools.corpus import forge, genotype_samples, mixed_samples
from tools.corpus.forge import varints
from tools.corpus.samples import symbols
from tools.fuzz import hostile

_HAMMING_CHECKS = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]

#: Name: the sample and the options. All use seed 1.
GOOD: dict[str, tuple[str, dict[str, Any]]] = {
    "empty": ("empty.bin", {}),
    "one-byte": ("one-byte.bin", {}),
    "default": ("random.bin", {}),
    "two-tracks": ("random-16k.bin", {}),
    "many-chunks": ("random.bin", {"chunk_symbols": 960}),
    "lossless": ("random.bin", {"distortion": 0}),
    "half": ("random.bin", {"distortion": "1/2"}),
    "rsse-golay23": ("random.bin", {"code": "golay23", "radius": 3}),
    "rsse-huffman": (
        "random.bin",
        {"block": 24, "radius": 4, "scheme": "rsse", "index_code": "huffman"},
    ),
    "rsse-elias": ("random.bin", {"code": "hamming12", "radius": 1, "index_code": "elias"}),
    "rsse-matrix": (
        "random.bin",
        {"code": _HAMMING_CHECKS, "channel": "symmetric", "scheme": "rsse"},
    ),
    "rsse-leader": ("random.bin", {"code": "golay24", "channel": "leader"}),
    "rsse-weight": ("random.bin", {"channel": "weight"}),
    "rsse-symmetric": ("random.bin", {"channel": "symmetric"}),
    "rsse-complement": ("random.bin", {"channel": "symmetric", "distortion": "0.9"}),
    "rsse-custom": ("random.bin", {"channel": rsse.WeightLaw(13, {0: "1/4", 2: "3/4"})}),
    "bch-ball": ("random.bin", {"scheme": "bch", "block": 63, "radius": 6}),
    "bch-long": ("random.bin", {"scheme": "bch", "block": 255, "radius": 4}),
    "bch-symmetric": ("random.bin", {"scheme": "bch", "block": 31, "channel": "symmetric"}),
    "grsse-mixed": ("random.bin", {"scheme": "grsse", "block": 24, "channel": "symmetric"}),
    "grsse-golomb": (
        "random.bin",
        {"scheme": "grsse", "block": 24, "radius": 8, "index_code": "golomb"},
    ),
    "grsse-pure": (
        "random.bin",
        {"scheme": "grsse", "code": "golay24", "channel": "symmetric", "index_code": "elias"},
    ),
    "grsse-juxtaposed": (
        "random.bin",
        {"scheme": "grsse", "code": "4xgolay24", "channel": "symmetric"},
    ),
    "grsse-four": ("random.bin", {"scheme": "grsse", "alphabet": 4, "block": 10, "radius": 3}),
    "polar-symmetric": ("random.bin", {"scheme": "polar", "block": 256, "channel": "symmetric"}),
    "walk-ball": ("random.bin", {"scheme": "walk", "block": 1024}),
    "walk-symmetric": (
        "random.bin",
        {"scheme": "walk", "block": 512, "channel": "symmetric", "distortion": "0.8"},
    ),
    "walk-weight": ("random.bin", {"scheme": "walk", "block": 100, "channel": "weight"}),
    "walk-cover": ("random.bin", {"scheme": "walk", "block": 1024, "channel": "cover"}),
    "walk-level9": ("random-16k.bin", {"level": 9}),
    "cover-plain": (
        "random.bin",
        {"scheme": "cover", "channel": "cover", "block": 24, "radius": 4},
    ),
    "cover-auto": ("random.bin", {"channel": "cover"}),
    "cover-ternary": (
        "ternary.bin",
        {"channel": "cover", "code": "golay11", "radius": 2, "scheme": "cover"},
    ),
    "three-golay": ("ternary.bin", {"code": "golay11", "radius": 2}),
    "three-short": ("ternary.bin", {"alphabet": 3, "block": 3, "radius": 1, "scheme": "rsse"}),
    "three-types": ("ternary.bin", {"types": "9,2,1/11,0,1"}),
    "six-ball": ("six.bin", {"alphabet": 6, "distortion": "0.25"}),
    "nine-symmetric": (
        "nine.bin",
        {"alphabet": 9, "channel": "symmetric", "code": "rs8-6", "scheme": "grsse"},
    ),
    "sixteen-reed-solomon": ("random.bin", {"code": "rs15-11", "radius": 2}),
    "bytes-reed-solomon": ("random.bin", {"code": "rs255-247", "radius": 4}),
    "zstd-ball": ("sparse.bin", {}),
    "zstd-symmetric": ("mostly-zero.bin", {"alphabet": 5, "channel": "symmetric"}),
    "zstd-types": ("mostly-zero.bin", {"types": "9,2,1/11,0,1"}),
    "zstd-cover": ("sparse.bin", {"channel": "cover"}),
    "zstd-spread": ("amplicons.fa", {}),
    "npy-bool": ("mask.npy", {}),
    "npy-rows": ("mask.npy", {"per_row": True, "chunk_symbols": 800}),
    "npy-fortran-rows": ("levels.npy", {"alphabet": 4, "per_row": True}),
    "npy-packed-rows": ("embeddings.npy", {"packed": True, "per_row": True}),
    "npy-packed-fortran": ("embeddings-fortran.npy", {"packed": True, "per_row": True}),
    "fasta": ("genome.fa", {}),
    "fasta-gzip": ("genome.fa.gz", {}),
    "pnm-p1": ("plain.pbm", {}),
    "pnm-p2": ("plain.pgm", {}),
    "pnm-p4": ("padded.pbm", {"per_row": True}),
    "pnm-p5": ("gray.pgm", {}),
    "text-digits": ("digits.txt", {}),
    "text-utf16": ("table.csv", {"alphabet": 3}),
    "text-fps": ("fingerprints.fps", {}),
    "fps": ("fingerprints.fps", {"format": "fps", "per_row": True}),
    "coins-short": ("random.bin", {"scheme": "coins", "block": 24, "radius": 4}),
    "coins-weight": ("random.bin", {"scheme": "coins", "channel": "weight", "alphabet": 4}),
    "coins-symmetric": ("six.bin", {"scheme": "coins", "channel": "symmetric", "alphabet": 6}),
    "coins-cover": ("nine.bin", {"channel": "cover", "alphabet": 9, "level": 9}),
    "coins-bytes": ("random.bin", {"scheme": "coins", "alphabet": 256, "block": 300}),
    "coins-fortran-rows": ("levels.npy", {"scheme": "coins", "alphabet": 4, "per_row": True}),
    "coins-prior": ("classes.npy", {"scheme": "coins", "chunk_symbols": 10_000, "block": 1000}),
    "coins-prior-rows": ("classes.npy", {"scheme": "coins", "block": 30, "per_row": True}),
    "coins-near": ("random.bin", {"channel": "near", "alphabet": 16}),
    "coins-matrix": ("random.bin", {"matrix": [[1, 0], [0.3, 0.7]]}),
    "mixed-noise": ("sparse.bin", {}),
    "zstd-near": ("mostly-zero.bin", {"channel": "near", "alphabet": 5, "level": 1}),
    "zstd-matrix": ("sparse.bin", {"matrix": [[0.999, 0.001], [1 / 3, 2 / 3]], "level": 1}),
    "coins-large-matrix": (
        "forty.bin",
        {"matrix": np.where(np.eye(40), 0.9, 0.1 / 39), "format": "bytes"},
    ),
    "mixed-matrix": ("relatives.npy", {"matrix": [[1, 0], [0.03, 0.97]]}),
    "chosen-mixed": ("relatives.npy", {"channel": "cover", "distortion": "0.02"}),
    "chosen-coins": ("classes.npy", {"keep": [0], "distortion": "0.05", "level": 9}),
    "npy-values": ("signed.npy", {"missing": [-9]}),
    **genotype_samples.GOOD,
}


def _coded_coins(data: bytes) -> bytes:
    """What the format allows and `compress` leaves out: decoder kind 6 at work, and few lanes."""
    options: dict[str, Any] = {"scheme": "coins", "block": 8, "radius": 1}
    header, (chunk,) = forge.take_apart(forge.compress(data, seed=1, **options))
    plan = rsse.plan(**options)
    recipe = dataclasses.replace(plan.encoder.recipe(chunk.symbols)[0], lanes=7)
    rows = payload.Rows(plan.law, chunk.symbols, plan.block)
    out = FieldWriter()
    out.varint(0)  # no skeleton
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    restored = payload.encode(bits, rows, recipe, Key.from_seed(header.seed).child(0, 0), out)
    checksum = zlib.crc32(np.packbits(restored))
    coded = dataclasses.replace(chunk, method=0, checksum=checksum, data=out.getvalue())
    return forge.put_together(header, [coded])


def special(samples: dict[str, bytes]) -> Iterator[tuple[str, str, Callable[[], bytes]]]:
    """Good containers that are not one sample: the name, a description, and how to make it."""
    data = samples["random.bin"]
    bits = bitarray(endian="little")
    bits.frombytes(data)
    array = np.frombuffer(data[:600], np.uint8).reshape(20, 30) % 2 == 0
    yield "array", "an array through the API", lambda: forge.compress(array, seed=1)
    yield "bitarray", "4803 little-endian bits", lambda: forge.compress(bits[:-5], seed=1)
    big = bitarray(bits[:-3], endian="big")
    yield "bitarray-big", "4805 big-endian bits", lambda: forge.compress(big, seed=1)
    yield (
        "three-frames",
        "random.bin, nothing and genome.fa, compressed apart and joined",
        lambda: b"".join(
            forge.compress(part, seed=1) for part in (data, b"", samples["genome.fa"])
        ),
    )
    yield from mixed_samples.good()
    yield (
        "unused-keyed-table",
        "random.bin under a skeleton with a keyed table and a folded layout that write nothing",
        lambda: genotype_samples.with_unused_parts(forge.compress(data, seed=1)),
    )
    yield "coins-coded", "a coded chunk whose coins have 128 lanes", lambda: _coded_coins(data)
    blocks = bgzf.Compressor(6)
    blocked = blocks.compress(samples["genome.fa"]) + blocks.flush()
    yield "fasta-bgzf", "genome.fa as BGZF", lambda: forge.compress(blocked, seed=1)
    yield (
        "spec-example",
        "the worked example of format_spec.md",
        lambda: forge.compress(
            b"rsse!", code="hamming6", radius=1, scheme="rsse", seed=1, format="raw"
        ),
    )


def message_laws() -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """The posterior and the prior of each message. Few coordinates are sent plain."""
    p = symbols("posterior", 3000) / 255
    prior = (p + symbols("prior", 3000) / 255) / 2
    masses = symbols("masses", 1500 * 5).reshape(30, 50, 5) + 0.0
    laws = masses / masses.sum(axis=2, keepdims=True)
    return {
        "bits-coins": (p, prior),
        "bits-plain": (p[:40], prior[:40]),
        "symbols-coins-broadcast": (laws, np.array([0.3, 0.2, 0, 0.25, 0.25])),
        "symbols-plain": (laws[0, :9], laws[1, :9]),
    }


def faulty(good: bytes) -> Iterator[tuple[str, str, bytes]]:
    """The name, words that the error must hold, and the container. `good` has several chunks."""
    header, chunks = forge.take_apart(good)
    head, first, second, *_, index = forge.spans(good)
    ball, figures = varints(2, 30, 0, 3), varints(0) + struct.pack("<3d", 1, 0, 1)
    syndrome = ball + figures + varints(1, 1, 0, 0, 1)

    def plan(data: bytes) -> bytes:
        return forge.with_header(good, plan=data)

    def chunk(**changes: Any) -> bytes:
        return forge.with_first_chunk(good, **changes)

    yield "bad-empty", "not an rsse container", b""
    yield "bad-foreign", "not an rsse container", b"\x1f\x8b\x08" + good[3:]
    yield "bad-cut-in-header", "truncated", good[:40]
    yield "bad-cut-between-chunks", "truncated", good[: second.stop]
    yield "bad-cut-in-trailer", "truncated", good[:-1]
    yield "bad-trailing-garbage", "trailing garbage", good + b"\0"
    yield "bad-header-checksum", "wrong checksum in the header", forge.flipped(good, head.stop - 9)
    yield "bad-chunk-checksum", "wrong checksum in the chunk", forge.flipped(good, second.stop - 9)
    yield "bad-index-checksum", "wrong checksum in the index", forge.flipped(good, index.stop - 1)
    yield "bad-trailer", "trailer", forge.flipped(good, -6)
    yield (
        "bad-chunks-swapped",
        "chunk 1 stands where chunk 0",
        good[: head.stop] + good[second] + good[first] + good[second.stop :],
    )
    yield (
        "bad-last-chunk-missing",
        "index does not match",
        good[: forge.spans(good)[-2].start] + good[index.start :],
    )
    yield (
        "bad-record-size",
        "the limit is",
        good[: head.start + 4] + b"\xff" * 4 + good[head.start + 8 :],
    )
    yield "bad-symbol-count", "outside the limits", chunk(symbols=2**40)
    yield "bad-output-size", "wrong size", chunk(output_size=chunks[0].output_size - 1)
    yield "bad-rows", "whole number of rows", chunk(row=7)
    yield "bad-symbols-checksum", "wrong checksum", chunk(checksum=chunks[0].checksum ^ 1)
    yield "bad-stray-bytes", "stray bytes", chunk(data=bytes(chunks[0].data) + b"\0")
    yield "bad-payload-short", "cut short", chunk(data=chunks[0].data[:-1])
    yield "bad-skeleton-size", "outside the limits", chunk(data=varints(2**40, 1, 0))
    yield "bad-zstd", "not a zstd frame", chunk(method=1, data=varints(0, 120, 4, 0, 0, 0, 0))
    yield (
        "bad-block-length",
        "outside the limits",
        plan(varints(2, 2**40, 0, 3) + figures + varints(0)),
    )
    yield "bad-radius", "outside the limits", plan(varints(2, 30, 0, 31) + figures + varints(0))
    yield "bad-law", "do not sum to 1", plan(varints(2, 30, 4, 0, 1, 3, 5) + figures + varints(0))
    yield "bad-huffman", "not a prefix code", plan(syndrome + varints(0, 30, 2, 1, 1, 3))
    yield (
        "bad-seed",
        "wrong checksum",
        forge.put_together(dataclasses.replace(header, seed=bytes(16)), chunks),
    )
    yield (
        "bad-zstd-window",
        "not a zstd frame",
        chunk(method=1, data=varints(0) + hostile.zstd_run(b"", 120, window_log=28)),
    )
    yield (
        "bad-spare-bits",
        "bits after the last symbol",
        chunk(method=1, symbols=3, output_size=1, data=varints(0, 1, 1, 1)),
    )
    yield "bad-scramble", "outside the limits", plan(ball + figures + varints(1, 1, 3))
    yield "unsupported-nested-code", "code form 3", plan(syndrome + varints(3, 2, 15, 3))
    coins = varints(6) + figures[1:] + varints(6)
    yield "bad-near-block", "has blocks of 30", plan(varints(2, 30, 7, 1, 10) + coins)
    yield "bad-near-decoder", "decoder kind 0", plan(varints(2, 1, 7, 1, 10) + figures + varints(0))
    yield "bad-matrix-row", "all zeros", plan(varints(2, 1, 8, 1, 1, 0, 0) + coins)
    yield "bad-coins-law", "under the custom", plan(varints(2, 30, 4, 0, 1, 3, 2**62) + coins)
    yield "bad-coins-numbers", "cut short", chunk(method=3, data=varints(0, 0))
    yield "bad-coins-laws", "number of laws", chunk(method=3, data=varints(0, 12, *bytes(12)))
    yield from mixed_samples.faulty()
    yield from genotype_samples.faulty(good)
    five_masses = varints(2, 1, 9, 5, 5, 1, 1, 1, 1, 1)
    yield "bad-large-matrix", "stray bytes", plan(five_masses + coins)
    yield "unsupported-version", "format version 2", good[:5] + b"\2" + good[6:]
    yield "unsupported-flag", "header flag 3", forge.with_header(good, per_row=2)
    yield "unsupported-format", "input format 60", forge.with_header(good, format=60)
    yield "unsupported-origin", "origin 60", forge.with_header(good, origin=60)
    yield "unsupported-channel", "channel 60", plan(varints(2, 30, 60))
    yield "unsupported-scheme", "scheme 60", plan(ball + varints(60))
    yield "unsupported-decoder", "decoder kind 60", plan(ball + figures + varints(60))
    yield "unsupported-code-form", "code form 60", plan(syndrome + varints(60))
    yield "unsupported-index-code", "index code 60", plan(syndrome + varints(0, 30, 60))
    yield "unsupported-method", "chunk method 60", chunk(method=60)

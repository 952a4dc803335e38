"""The golden containers of genotype files. Their samples come from one made-up cohort."""

from collections.abc import Iterator
from typing import Any

from tools.corpus import forge
from tools.corpus.forge import varints
from tools.genotypes.cohort import Cohort

#: As `recipes.GOOD`.
GOOD: dict[str, tuple[str, dict[str, Any]]] = {
    "vcf": ("cohort.vcf", {}),
    "vcf-phased": ("phased.vcf", {}),
    "vcf-depths": ("depths.vcf", {"alphabet": 2}),
    "ped": ("cohort.ped", {}),
    "tped-many-chunks": ("cohort.tped", {"chunk_size": 2000}),
    "bed": ("cohort.bed", {}),
    "hapmap": ("cohort.hmp.txt", {}),
    "hapmap-mixed": ("larger.hmp.txt", {"distortion": 0}),
}


def samples() -> dict[str, bytes]:
    cohort = Cohort.drawn(60, 21, missing=0.05, third=0.2)
    texts = {
        "cohort.vcf": cohort.vcf(),
        "phased.vcf": cohort.vcf("|"),
        "depths.vcf": cohort.vcf(has_depths=True),
        "cohort.ped": cohort.ped(),
        "cohort.tped": cohort.tped(),
        "cohort.hmp.txt": cohort.hapmap(),
        "larger.hmp.txt": Cohort.drawn(200, 40, missing=0.03).hapmap(),
    }
    two_alleles = Cohort.drawn(60, 21, missing=0.05)
    return {
        **{name: text.encode() for name, text in texts.items()},
        "cohort.bed": two_alleles.bed(),
    }


def faulty(good: bytes) -> Iterator[tuple[str, str, bytes]]:
    """The name, words that the error must hold, and the container."""

    def with_skeleton(skeleton: bytes) -> bytes:
        return forge.with_first_chunk(good, data=varints(len(skeleton), len(skeleton)) + skeleton)

    no_steps = bytes.fromhex("00 00 04 2c 01 02 72 0a 00 01 00")
    yield "bad-folded-steps", "folded", with_skeleton(no_steps)
    large_key = varints(1, 5, 0, 0, 2, 1, 0, 1, 1, 1, 65, 1, 67, 0)
    yield "bad-keyed-table", "a key does not fit", with_skeleton(large_key)
    # Those two have lost their symbols too. These have one fault each.
    yield "bad-folded-step-left", "folded", with_unused_parts(good, steps=b"\1")
    yield "bad-key-byte", "a key does not fit", with_unused_parts(good, key=1)


def with_unused_parts(good: bytes, key: int = 0, steps: bytes = b"") -> bytes:
    """The first chunk of raw bits, with a keyed table and a folded layout that write nothing."""
    chunk = forge.take_apart(good)[1][0]
    table = varints(5, 0, 0, 2, 1, 0, 1, key, 1, 65, 1, 67)
    layout = varints(4, 44, 1, 0, len(steps)) + steps + varints(0, 2, 1, chunk.symbols, 0)
    skeleton = varints(1) + table + varints(0) + layout
    field = varints(len(skeleton), len(skeleton)) + skeleton
    return forge.with_first_chunk(good, data=field + bytes(chunk.data[1:]))

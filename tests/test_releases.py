"""Containers that earlier releases wrote open with the output that those releases gave."""

import hashlib
import io
import itertools
import json

import pytest

import rsse_compress as rsse
from rsse_compress.container.reader import read_frames
from tools.corpus.release import CORPORA, RELEASES, fingerprint, recorded

ENTRIES = recorded()


@pytest.mark.parametrize("name", ENTRIES)
def test_the_output_is_the_same_under_a_cap_of_its_own_size(name):
    container = (CORPORA / name).read_bytes()
    assert hashlib.sha256(container).hexdigest() == ENTRIES[name]["sha256"]
    facts = rsse.info(container)
    output = rsse.decompress(container, max_output=facts.output_size)
    assert fingerprint(output, facts.gzipped) == ENTRIES[name]["output"]
    if isinstance(output, bytes):
        with rsse.open(io.BytesIO(container)) as file:
            assert file.read() == output


@pytest.mark.parametrize(
    ("release", "digest"),
    [
        ("1.0.0", "15098ea96eac2838444efbe293521373f98362cf54a24189a3db22a8b29efa65"),
        ("1.1.0", "76534beefdb3763366550cbbad6b02da27557e3048fc05b21f19b6497ac38660"),
        ("1.1.0-spread", "7dec55bebfe2ce6946ad36da1dcab6aaee342fab0a680836e8963842cbcbb3bc"),
        ("1.2.0", "5188df1f5329048458a66ae259d5c066bf5c763dda2941bf629e3019d5be59f4"),
    ],
)
def test_the_record_of_a_release_is_as_that_release_wrote_it(release, digest):
    assert hashlib.sha256((RELEASES / release / "manifest.json").read_bytes()).hexdigest() == digest


def test_the_first_release_has_each_scheme_on_each_input_format():
    facts = [rsse.info(path) for path in (RELEASES / "1.0.0").glob("*.rsse")]
    schemes = "rsse", "bch", "grsse", "polar", "walk", "cover"
    formats = "raw", "bytes", "npy", "pnm", "fasta", "text"
    only_for_bits = {("polar", "fasta"), ("walk", "fasta")}
    coded = {(each.scheme, each.format) for each in facts if not each.lossless_chunks}
    assert coded == set(itertools.product(schemes, formats)) - only_for_bits


def test_the_second_release_has_each_of_its_chunk_methods():
    manifests = RELEASES.glob("1.1.0*/manifest.json")
    names = [name for path in manifests for name in json.loads(path.read_text())]
    methods = set()
    for name in names:
        with (CORPORA / name).open("rb") as file:
            methods |= {chunk.method for _, chunks in read_frames(file) for chunk in chunks}
    assert methods == {0, 1, 2, 3, 4}


#: The public names of 1.1.0, which has all those of 1.0.0.
NAMES = """
    Ball BlockCoder Channel ConstantType ConstantWeight ContainerError Cover Info InputError
    LinearCode Memoryless Near OptionError OutputLimitError Plan RSSEError RSSEWarning
    RestrictedType Symmetric TypeLaw UnsupportedError Verification WeightLaw compress decompress
    info open plan receive receive_bits send send_bits verify
"""


@pytest.mark.parametrize("name", NAMES.split())
def test_a_released_name_is_still_public(name):
    assert name in rsse.__all__ and callable(getattr(rsse, name))

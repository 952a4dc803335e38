"""The frozen containers: both decoders give the recorded output, or refuse."""

import hashlib
import json
import subprocess
import sys

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.container.contents import Method, Origin
from rsse_compress.container.reader import read_frames
from rsse_compress.formats import FORMATS
from rsse_compress.planning.options import CHANNELS, SCHEMES
from rsse_compress.planning.stored import read_plan
from tools import reference_decoder
from tools.corpus.build import CORPORA, MANIFEST, MESSAGES, content_of
from tools.corpus.recipes import message_laws

ENTRIES = json.loads(MANIFEST.read_text())
GOOD = [name for name in ENTRIES if name.startswith("good-")]
FAULTY = [name for name in ENTRIES if name not in GOOD]


def path_of(name):
    return CORPORA / "containers" / name


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def test_no_container_has_changed_or_gone():
    found = {path.name: sha256(path.read_bytes()) for path in (CORPORA / "containers").iterdir()}
    assert found == {name: entry["sha256"] for name, entry in ENTRIES.items()}


@pytest.mark.parametrize("name", GOOD)
def test_the_package_gives_the_recorded_output(name):
    assert sha256(content_of(path_of(name))) == ENTRIES[name]["output_sha256"]
    facts = rsse.info(path_of(name))
    cap = facts.output_size + 100 * facts.gzipped  # gzip can lengthen a small file
    rsse.decompress(path_of(name).read_bytes(), max_output=cap)
    if sample := ENTRIES[name].get("sample"):
        assert rsse.verify(CORPORA / "samples" / sample, path_of(name)).problems == ()


@pytest.mark.parametrize("name", GOOD)
def test_the_reference_decoder_gives_the_recorded_output(name):
    frames = reference_decoder.frames(path_of(name).read_bytes())
    assert sha256(b"".join(content for content, _ in frames)) == ENTRIES[name]["output_sha256"]


@pytest.mark.parametrize("name", FAULTY)
def test_both_decoders_refuse(name):
    container, newer = path_of(name).read_bytes(), name.startswith("unsupported-")
    with pytest.raises(rsse.ContainerError, match=ENTRIES[name]["error"]) as caught:
        rsse.decompress(container)
    assert isinstance(caught.value, rsse.UnsupportedError) == newer
    with pytest.raises(reference_decoder.Damaged) as caught:
        reference_decoder.decode(container)
    assert isinstance(caught.value, reference_decoder.Unsupported) == newer


def test_every_number_of_the_format_has_a_container():
    seen = set()
    for name in GOOD:
        with path_of(name).open("rb") as file:
            for header, chunks in read_frames(file):
                plan = read_plan(header.plan)
                seen |= {f"scheme {plan.scheme}", f"channel {plan.channel}"}
                seen |= {FORMATS[header.format], header.origin.name}
                seen |= {Method(chunk.method).name for chunk in chunks}
                if index_code := getattr(plan.decoder, "index_code", None):
                    seen.add(index_code.name)
    wanted = {f"scheme {name}" for name in SCHEMES[1:]}
    wanted |= {f"channel {name}" for name in (*CHANNELS, "custom")}
    wanted |= {*FORMATS, *Origin.__members__, *Method.__members__}
    assert seen == wanted | {"none", "golomb", "huffman", "elias"}


def test_the_reference_decoder_runs_without_the_package(tmp_path):
    script = (
        "import runpy, sys; sys.modules.update(rsse_compress=None, numpy=None, numba=None);"
        "runpy.run_module('tools.reference_decoder', run_name='__main__')"
    )
    name, out = "good-fasta.rsse", tmp_path / "out"
    subprocess.run(
        [sys.executable, "-c", script, path_of(name), out], check=True, cwd=CORPORA.parent
    )
    assert sha256(out.read_bytes()) == ENTRIES[name]["output_sha256"]


@pytest.mark.parametrize(("name", "entry"), json.loads(MESSAGES.read_text()).items())
def test_both_decoders_give_the_recorded_sample_of_a_message(name, entry):
    message = bytes.fromhex(entry["message"])
    assert message[0] & 7 == ("coins" in name)
    posterior, prior = message_laws()[name]
    is_bits = name.startswith("bits")
    sample = (rsse.receive_bits if is_bits else rsse.receive)(message, prior, seed=1)
    assert sha256(sample.tobytes()) == entry["sample_sha256"]
    rows = np.broadcast_to(prior, posterior.shape).reshape(-1, *posterior.shape[sample.ndim :])
    found = reference_decoder.receive(message, rows.tolist(), sample.shape, 1)
    assert found == sample.ravel().tolist()

"""The fuzzer's container target, as far as it runs without atheris."""

import dataclasses
from unittest import mock

import pytest

import rsse_compress as rsse
from tests.data import random_bytes
from tools.corpus import forge
from tools.fuzz import containers, hostile

SMALL = forge.compress(random_bytes(40), seed=1)


def test_mending_restores_the_checksums_of_every_golden_container():
    paths = containers.golden()
    assert len(paths) > 90
    for path in paths:
        container = path.read_bytes()
        damaged = forge.flipped(container, forge.spans(container)[0].stop - 1)
        assert containers.mended(damaged, 0) == container, path.name


def test_a_changed_payload_is_decoded():
    output = containers.read(b"\0\0" + forge.flipped(SMALL, forge.spans(SMALL)[1].stop - 12))
    assert len(output) == 40
    assert output != rsse.decompress(SMALL)


def test_a_changed_number_of_symbols_is_decoded():
    header, (chunk,) = forge.take_apart(hostile.most_blocks())
    changed = forge.put_together(header, [dataclasses.replace(chunk, symbols=16)])
    assert containers.read(b"\0\0" + changed) == bytes(2)


@pytest.mark.parametrize("mode", [containers.MANY_CHUNKS, containers.MANY_FRAMES])
def test_an_input_can_be_repeated(mode):
    assert rsse.info(containers.mended(SMALL, mode)).chunks > 500


@pytest.mark.parametrize("limit", ["_SUSPECT_SECONDS", "_SUSPECT_GROWTH"])
def test_an_input_over_a_limit_is_a_fault(limit):
    with (
        mock.patch.object(containers, limit, -1),
        mock.patch.object(containers, "_is_within_limits", return_value=False),
        pytest.raises(AssertionError, match="too slow"),
    ):
        containers.fuzz(b"\0\0" + SMALL)


@pytest.mark.parametrize("over", [None, "MOST_SECONDS", "MOST_BYTES"])
def test_the_plain_measurement_fails_over_either_limit(over, tmp_path):
    (tmp_path / "input").write_bytes(b"\0\0" + SMALL)
    limits = {name: 0 if name == over else 1e15 for name in ("MOST_SECONDS", "MOST_BYTES")}
    with mock.patch.multiple(hostile, **limits):
        assert containers.main(tmp_path / "input") == bool(over)

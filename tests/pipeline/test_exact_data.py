"""Saying when noise saves nothing, and giving back the exact data only where it is there."""

import io
import warnings

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.pipeline import header
from rsse_compress.pipeline.recover import recover
from tests import structures
from tests.data import random_bytes
from tools import reference_decoder
from tools.corpus import forge

pytestmark = pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")

RELATIVES = structures.relatives(200, 250, 8, 0.02)
HALF_ZEROS = bytes(2000) + random_bytes(2000)


def warned(data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rsse.compress(data, **options)
    return [each.message for each in caught]


@pytest.mark.parametrize("channel", ["ball", "symmetric", "weight", "near"])
def test_noise_that_saves_nothing_is_named_with_both_ways_out(channel):
    (warning,) = warned(RELATIVES, channel=channel)
    assert "saves nothing" in str(warning)
    assert "distortion=0" in str(warning) and "channel='cover'" in str(warning)
    assert "-D 0" in warning.for_command and "--channel cover" in warning.for_command


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (RELATIVES, {"distortion": 0}),
        (RELATIVES, {"distortion": 0.001}),  # too small for any error
        (RELATIVES, {"channel": "cover"}),
        (RELATIVES, {"scheme": "bch"}),
        (random_bytes(5000), {}),
    ],
)
def test_there_is_no_warning_without_wasted_noise(data, options):
    assert warned(data, **options) == []


def test_chosen_errors_neither_waste_noise_nor_outnumber_a_rare_symbol():
    (warning,) = warned(structures.bits(0.02, 20_000), channel="cover", distortion=0.5)
    assert str(warning).startswith("the errors may turn every symbol into 0")
    assert "outnumber" not in str(warning) and "saves nothing" not in str(warning)


@pytest.mark.parametrize(
    "options",
    [{}, {"channel": "near"}, {"level": 1}, {"channel": "cover", "level": 1}, {"distortion": 0}],
    ids=str,
)
def test_lossless_chunks_give_the_exact_data(options):
    array = np.tile(RELATIVES[:4], (50, 1))
    container = rsse.compress(array, **options)
    assert rsse.info(container).holds_exact_data
    assert np.array_equal(rsse.decompress(container, noise=False), array)


def test_a_chunk_that_holds_its_errors_is_refused_by_name_and_is_no_damage():
    container = forge.compress(HALF_ZEROS, 16_200, format="raw")
    assert not rsse.info(container).holds_exact_data
    with pytest.raises(rsse.ContainerError, match=r"chunk 1, at output byte 2025.* rsse stored"):
        rsse.decompress(container, noise=False)
    with pytest.raises(rsse.ContainerError, match="the exact data is not"):
        recover(io.BytesIO(container), len, 1, None, noise=False)


@pytest.mark.parametrize("distortion", [0.1, 0.001])
def test_chosen_errors_are_marked_and_never_pass_for_the_input(distortion):
    container = rsse.compress(RELATIVES, distortion, channel="cover")
    facts, restored = rsse.info(container), rsse.decompress(container)
    assert facts.methods == {"mixer": 1} and (restored != RELATIVES).any()
    assert facts.expected_iterations == 0 < facts.expected_distortion
    assert not facts.holds_exact_data
    assert reference_decoder.decode(container).endswith(restored.tobytes())
    with pytest.raises(rsse.ContainerError, match="errors were chosen"):
        rsse.decompress(container, noise=False)


def test_a_frame_in_which_no_error_was_chosen_is_not_marked():
    assert rsse.info(rsse.compress(bytes(5000), channel="cover")).holds_exact_data
    assert rsse.info(rsse.compress(random_bytes(5000), channel="cover")).expected_iterations >= 1


@pytest.mark.parametrize("most_held", [1 << 22, 0])
def test_errors_in_a_late_chunk_mark_the_frame(most_held, monkeypatch):
    monkeypatch.setattr(header, "_MOST_HELD", most_held)
    array = np.vstack([np.zeros((400, 250), bool), RELATIVES])
    container = forge.compress(array, 50_000, channel="cover")
    assert (rsse.decompress(container) != array).any()
    assert not rsse.info(container).holds_exact_data

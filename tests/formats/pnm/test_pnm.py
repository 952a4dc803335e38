import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from rsse_compress.errors import InputError, OptionError
from tests.formats import plain
from tests.formats.reading import FORMS, cuts, read_all, seeded


def image(number, samples, largest=1, padding=0):
    height, width = samples.shape
    header = f"P{number}\n# 1 comment\n{width // (3 if number in (3, 6) else 1)} {height}\n"
    header += "" if number in (1, 4) else f"{largest}\n"
    if number <= 3:
        return (header + "".join(" ".join(map(str, row)) + "\n" for row in samples)).encode()
    raster = np.packbits(samples, axis=1) if number == 4 else samples.astype(np.uint8)
    if number == 4:
        raster[:, -1] |= np.uint8(padding & (1 << -width % 8) - 1)
    return header.encode() + raster.tobytes()


def random_samples(alphabet, *shape):
    return np.random.default_rng(4).integers(0, alphabet, shape)


@pytest.mark.parametrize("number", range(1, 7))
def test_pillow_reads_what_is_restored(number):
    alphabet = 2 if number in (1, 4) else 256
    samples = random_samples(alphabet, 5, 21)
    reading = read_all(image(number, samples, alphabet - 1))
    source = reading.source
    assert (source.format, source.alphabet, source.row_length) == ("pnm", alphabet, 21)
    assert reading.values == samples.ravel().tolist()
    pixels = np.array(Image.open(io.BytesIO(reading.render(reading.noise())))).ravel()
    assert np.array_equal(~pixels if alphabet == 2 else pixels, reading.noise())


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("number", "largest"), [(1, 1), (2, 15)])
def test_each_form_gives_the_same_samples_and_stays(number, largest, form):
    samples = random_samples(largest + 1, 4, 9)
    reading = read_all(FORMS[form](image(number, samples, largest).decode()))
    assert (reading.source.format, reading.values) == ("pnm", samples.ravel().tolist())
    negative = image(number, largest - samples, largest).decode()
    assert reading.render(largest - samples.ravel()) == FORMS[form](negative)


@seeded
@given(
    st.integers(1, 6),
    st.sampled_from([1, 2, 3, 15, 100, 255]),
    st.lists(st.tuples(st.integers(1, 7), st.integers(1, 24)), min_size=1, max_size=3),
    st.sampled_from([b"", b"\nthe end"]),
    cuts,
)
def test_only_the_samples_change(number, largest, shapes, trailer, cut):
    largest = 1 if number in (1, 4) else largest
    shapes = [(rows, columns * (3 if number in (3, 6) else 1)) for rows, columns in shapes]
    sizes = np.cumsum([rows * columns for rows, columns in shapes])

    def file(values):
        parts = enumerate(zip(np.split(values, sizes[:-1]), shapes, strict=True))
        images = (
            image(number, part.reshape(shape), largest, 37 * index % 256)
            for index, (part, shape) in parts
        )
        return b"".join(images) + trailer

    values = random_samples(largest + 1, sizes[-1])
    reading = read_all(file(values), exact=number != 4, alphabet=largest + 1, **cut)
    assert reading.values == values.tolist()
    assert reading.render(reading.noise()) == file(reading.noise())


@seeded
@given(st.booleans(), st.lists(st.sampled_from([*"0011 \n", "\r\n", "#1 x\n", " 007 "])), cuts)
def test_the_plain_parser_equals_its_twin(is_bitmap, tokens, cut):
    header = "P1 3 2\n" if is_bitmap else "P2 3 2 200\n"
    text = header + "".join(tokens)
    try:
        cells = plain.sample_cells(text, len(header), 6, is_bitmap, 2 if is_bitmap else 201)
    except ValueError:
        with pytest.raises(InputError, match=r"cut short|outside the alphabet"):
            read_all(text.encode(), **cut)
        return
    reading = read_all(text.encode(), alphabet=2 if is_bitmap else 201, **cut)
    assert reading.values == [cell[2] for cell in cells]
    assert reading.render(reading.noise()).decode() == plain.respell(text, cells, reading.noise())


@seeded
@given(st.integers(1, 70), st.sampled_from([8, 24, 184]), st.integers(1, 9))
def test_pieces_of_a_padded_bitmap_hold_whole_units(width, unit, units):
    samples = random_samples(2, 60, width)
    reading = read_all(image(4, samples), unit * units, unit, exact=False)
    assert reading.values == samples.ravel().tolist()
    assert all(count > 0 and count % unit == 0 for count in reading.counts[:-1])


@pytest.mark.parametrize(("number", "white"), [(2, 255), (2, 7), (5, 255), (5, 2)])
@pytest.mark.parametrize("alphabet", [None, 2])
def test_a_grey_image_of_black_and_white_stays_so(number, white, alphabet):
    samples = random_samples(2, 6, 11)
    reading = read_all(2 * image(number, white * samples, white), 24, alphabet=alphabet)
    assert reading.source.value_names == ("0", str(white))
    negative = np.tile(1 - samples.ravel(), 2)
    assert reading.render(negative) == 2 * image(number, white - white * samples, white)


def test_one_grey_sample_or_an_alphabet_lets_errors_bring_greys():
    mask = image(5, 255 * random_samples(2, 600, 1000), 255)
    assert read_all(mask + b"P5 1 1 255\n\x80").source.alphabet == 256
    assert read_all(mask, alphabet=256).source.alphabet == 256
    black = b"P5 2 1 255\n\0\0"
    assert read_all(black).render([0, 1]).endswith(b"\0\xff")
    assert read_all(black, alphabet=2).render([0, 1]).endswith(b"\0\1")


def test_padding_that_varies_stays():
    reading = read_all(b"P4 5 3\n\x07\x00\xfa")
    assert reading.render([1] * 10 + [0] * 5) == b"P4 5 3\n\xff\xf8\x02"


@pytest.mark.parametrize(
    ("data", "options", "error", "cause"),
    [
        (b"P5 1 1 65535\n\0\0", {}, InputError, "16-bit"),
        (b"P2 1 1 256\n0\n", {}, InputError, "16-bit"),
        (b"P5 2 2 255\nabc", {}, InputError, "cut short"),
        (b"P4 999999999 999999999\n\0", {}, InputError, "cut short"),
        (b"P1 2 2\n0 1 1", {}, InputError, "1 of its samples are missing"),
        (b"P1 2 2\n0 1 2 1", {}, InputError, "row 1, column 0 .* '2'"),
        (b"P2 2 1 9\n0 x", {}, InputError, "row 0, column 1 .* 'x'"),
        (b"P5 2 1 3\n\0\4", {}, InputError, "row 0, column 1 .* 4, outside the alphabet 0..3"),
        (b"P5 1 1 3\n\0P5 1 1 7\n\0", {}, InputError, "different maximum values"),
        (b"P4 8 1\n\0P4 9 1\n\0\0", {"per_row": True}, InputError, "one width"),
        (b"P5 1 1 3\n\0", {"alphabet": 5}, OptionError, "maximum value is 3"),
        ("P5 1 1 255\na".encode("utf-16"), {}, InputError, "UTF-16"),
        (b"P7\n", {"format": "pnm"}, InputError, "not a Netpbm image"),
    ],
)
def test_bad_images_are_refused_with_their_cause(data, options, error, cause):
    with pytest.raises(error, match=cause):
        read_all(data, **options)

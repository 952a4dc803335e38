import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsse_compress.core.allowance import Allowance
from rsse_compress.core.symbols import Symbols
from rsse_compress.models import mixing
from rsse_compress.models.choosing import Version, choose_errors
from tests import structures
from tools.corpus import mixed_samples

LONG = 1 << 20


def blots(height, width, ragged=0.25):
    """Discs, whose edges a scanner has made ragged."""
    random = np.random.default_rng(1)
    down, across = np.ogrid[:height, :width]
    centres = random.random((height * width // 900, 2)) * (height, width)
    distance = np.min([np.hypot(down - y, across - x) for y, x in centres], axis=0)
    return distance + random.normal(0, 2 * ragged, distance.shape) < 7


def mutants(rows, columns, alphabet):
    """Each row is a recent one, with a twentieth of its cells drawn anew."""
    random = np.random.default_rng(1)
    matrix = random.integers(0, alphabet, (rows, columns), np.uint8)
    for row in range(1, rows):
        kept = random.random(columns) > 0.05
        matrix[row, kept] = matrix[random.integers(max(row - 8, 0), row), kept]
    return matrix


def allowance_for(count, alphabet, distortion, block=LONG, costs=None, importance=None):
    blocks = (np.arange(count) // block).astype(np.int32)
    radii = (np.bincount(blocks) * distortion).astype(np.int64)
    return Allowance(blocks, radii, 1 - np.eye(alphabet) if costs is None else costs, importance)


def period_of(array):
    return array.shape[1] if array.ndim == 2 else None


def symbols_of(array, alphabet):
    return Symbols.from_values(array.ravel().astype(np.uint8), alphabet)


def choose(symbols, period, allowance, thorough, phase=0):
    exact = Version(symbols, mixing.estimate(symbols, period, b"", mixing.Effort(thorough), phase))
    return choose_errors(exact, period, phase, b"", allowance).symbols


def chosen(array, alphabet, distortion, thorough=True, **details):
    allowance = allowance_for(array.size, alphabet, distortion, **details)
    symbols = symbols_of(array, alphabet)
    output = choose(symbols, period_of(array), allowance, thorough).values()
    assert allowance.permits(symbols.values(), output)
    return output.reshape(array.shape)


def size(array, alphabet):
    symbols = symbols_of(array, alphabet)
    return len(mixing.encode(symbols, period_of(array), b"", mixing.Effort.BEST))


#: An input, its alphabet, D, and the most of its size that may be left: in short blocks, then long.
KINDS = {
    "relatives": (lambda: structures.relatives(300, 256, 10, 0.02), 2, 0.02, 0.44, 0.28),
    "fingerprints": (lambda: structures.fingerprints(600, 512), 2, 0.02, 0.79, 0.57),
    "genotypes": (lambda: structures.genotypes(600, 200), 3, 0.05, 0.91, 0.74),
    "a sample in each row": (lambda: structures.genotypes(600, 200).T, 3, 0.05, 0.87, 0.75),
    "bases": (lambda: mutants(40, 1500, 4), 4, 0.02, 0.84, 0.68),
    "many letters": (lambda: mutants(60, 500, 20), 20, 0.02, 0.9, 0.75),
    "mirrored columns": (lambda: mixed_samples.related_columns(300, 100), 2, 0.02, 0.92, 0.92),
    "blots": (lambda: blots(200, 300), 2, 0.02, 0.63, 0.57),
    "runs": (lambda: structures.runs((40_000,), 4, 12), 4, 0.05, 0.94, 0.87),
}


@pytest.mark.parametrize("kind", KINDS)
def test_errors_save_bytes(kind):
    make, alphabet, distortion, most_if_short, most_if_long = KINDS[kind]
    array = make()
    exact = size(array, alphabet)
    short = size(chosen(array, alphabet, distortion, thorough=False, block=250), alphabet)
    long = size(chosen(array, alphabet, distortion), alphabet)
    assert short < most_if_short * exact
    assert long < most_if_long * exact


@pytest.mark.parametrize(
    ("array", "alphabet"),
    [(structures.genotypes(400, 200), 3), (blots(200, 300), 2)],
    ids=["rows", "image"],
)
def test_more_errors_save_more_down_to_almost_nothing(array, alphabet):
    distortions = 0, 0.01, 0.03, 0.06, 0.1, 0.15, 0.7
    sizes = [size(chosen(array, alphabet, distortion), alphabet) for distortion in distortions]
    assert sizes == sorted(set(sizes), reverse=True)
    assert sizes[-1] < 0.1 * sizes[0]


@pytest.mark.parametrize(
    "array",
    [
        np.zeros((100, 200)),
        np.tile(structures.bits(0.5, 200), (300, 1)),
        np.arange(9000) > 4000,
        np.tile(structures.bits(0.5, 1001), 50),
        np.indices((200, 200)).sum(axis=0) // 5 % 2,
    ],
    ids=["zeros", "one row repeated", "one step", "a long period", "stripes"],
)
@pytest.mark.parametrize("thorough", [False, True])
def test_no_error_is_made_that_saves_nothing(array, thorough):
    symbols = symbols_of(array, 2)
    allowance = allowance_for(array.size, 2, 0.02)
    assert choose(symbols, period_of(array), allowance, thorough) is symbols


def test_errors_that_the_mixer_would_see_as_noise_are_not_made():
    grays = structures.hatching(200, 200)
    assert (chosen(grays, 256, 0.1, thorough=False, block=250) == grays).all()


@pytest.mark.parametrize("rows", [200, 700])
def test_a_chunk_may_start_and_end_within_a_row(rows):
    clean, noisy = (structures.relatives(rows, 256, 10, changed).ravel() for changed in (0, 0.01))
    cut = slice(100, -30)
    allowance = allowance_for(noisy[cut].size, 2, 0.012)
    output = choose(symbols_of(noisy[cut], 2), 256, allowance, thorough=True, phase=100).values()
    assert allowance.permits(noisy[cut].view(np.uint8), output)
    assert np.mean(output != clean[cut]) < 0.001


def test_the_errors_undo_the_noise_on_relatives():
    clean, noisy = (structures.relatives(300, 256, 10, changed) for changed in (0, 0.01))
    assert np.mean(chosen(noisy, 2, 0.012) != clean) < 0.001


@pytest.mark.parametrize(
    "array", [structures.relatives(300, 256, 10, 0.05), blots(200, 256, 0.5)], ids=["rows", "image"]
)
def test_errors_go_to_the_light_symbols(array):
    weights = np.broadcast_to(np.float32([1] * 128 + [8] * 128), array.shape).ravel()
    errors = chosen(array, 2, 0.005, importance=weights) != array
    assert errors[:, :128].sum() > 0.9 * errors.sum() > 100


def test_errors_go_to_the_cheap_changes():
    array = mutants(40, 1500, 4)
    steps = np.subtract.outer(np.arange(4.0), np.arange(4.0))

    def squared_error(costs):
        moves = chosen(array, 4, 0.01, costs=costs).astype(int) - array
        return np.mean(moves[moves != 0] ** 2)

    assert squared_error(steps**2) < 1.2 < 2.5 < squared_error(None)


@settings(max_examples=60)
@given(data=st.data())
def test_every_bound_and_every_ban_holds(data):
    alphabet = data.draw(st.sampled_from([2, 3, 5, 6, 200]))
    rows, columns = data.draw(st.integers(1, 70)), data.draw(st.sampled_from([1, 3, 33, 100]))
    random = np.random.default_rng(data.draw(st.integers(0, 99)))
    if data.draw(st.booleans()):
        values = mutants(rows, columns, alphabet).ravel()
    else:
        values = structures.runs((rows * columns,), alphabet, 9)
    phase = data.draw(st.integers(0, columns - 1))
    values = values[phase:]
    costs = random.choice([0, 1e-30, 1, 7, 1e30, np.inf], (alphabet, alphabet))
    np.fill_diagonal(costs, 0)
    weights = random.choice(np.float32([0, 1, 3e38, np.inf]), values.size)
    allowance = allowance_for(
        values.size,
        alphabet,
        data.draw(st.sampled_from([0.01, 0.2, 1])),
        data.draw(st.sampled_from([7, 100, LONG])),
        data.draw(st.sampled_from([None, costs])),
        data.draw(st.sampled_from([None, weights])),
    )
    period, thorough = data.draw(st.sampled_from([None, columns])), data.draw(st.booleans())
    output = choose(symbols_of(values, alphabet), period, allowance, thorough, phase)
    assert allowance.permits(values, output.values())

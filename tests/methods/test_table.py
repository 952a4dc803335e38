"""A method is one class and one line of the table."""

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.core.symbols import Symbols
from rsse_compress.methods import table
from rsse_compress.methods.base import Bid, ChunkMethod
from tests.data import random_bytes
from tools.corpus.forge import take_apart

pytestmark = pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")


class Palindrome(ChunkMethod):
    """Stores half of the bytes. Under `cover` it mends a chunk that is a bit away from that."""

    name = "palindrome"
    numbers = (99,)

    def bid(self, task, best):
        data = task.symbols.data
        half = data[: data.size // 2]
        mirrored = Symbols(np.concatenate([half, half[::-1]]), task.symbols.count, 2)
        wrong = np.bitwise_count(mirrored.data ^ data).sum()
        if wrong > (task.plan.channel == "cover"):
            return None
        return Bid(self, 99, half.size, 0, mirrored)

    def encode(self, task, bid, key, out):
        out.raw(task.survey.stored_skeleton)
        out.sized(bid.draft.data[: bid.draft.data.size // 2].data)
        return bid.draft

    def decode(self, chunk):
        chunk.read_skeleton()
        half = np.frombuffer(chunk.fields.sized("half"), np.uint8)
        return Symbols(np.concatenate([half, half[::-1]]), chunk.layout.count, 2)


HALF = random_bytes(3000)
MIRRORED = HALF + HALF[::-1]


@pytest.fixture
def toy():
    table.METHODS.append(Palindrome())
    yield
    table.METHODS.pop()


def test_a_new_method_is_chosen_written_and_read(toy):
    container = rsse.compress(MIRRORED, format="raw", seed=1)
    assert table.count_methods([each.entry for each in take_apart(container)[1]], "") == {
        "palindrome": 1
    }
    assert len(container) < len(HALF) + 200
    found = rsse.verify(MIRRORED, container)
    assert found.ok and found.distortion > 0.09
    assert "palindrome" not in rsse.info(rsse.compress(random_bytes(6000))).methods


def test_a_method_may_hand_on_changed_symbols(toy):
    spoilt = MIRRORED[:-1] + bytes([MIRRORED[-1] ^ 1])
    container = rsse.compress(spoilt, format="raw", channel="cover", level=1)
    assert rsse.decompress(container) == MIRRORED

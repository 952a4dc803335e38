"""The seed that a frame stores, from the seed that the user gave."""

import collections
import hashlib
import itertools
from collections.abc import Iterator

from rsse_compress.container.contents import SEED_BYTES
from rsse_compress.formats import Piece

_Pieces = Iterator[Piece]

_ENOUGH_SYMBOLS = 1 << 15  # fewer than any full chunk has
_MOST_PIECES = 8  # they are held in memory


def frame_seed(seed: bytes, offset: int, plan: bytes, pieces: _Pieces) -> tuple[bytes, _Pieces]:
    """A seed for the frame at `offset`, and `pieces` from their start again.

    One seed would otherwise give a restored file the noise that it already has, which cancels it,
    and give appended frames the same noise. The first chunk tells inputs apart. If that is nearly
    all skeleton, which noise never changes, the next ones count too.
    """
    digest = hashlib.sha256(seed + offset.to_bytes(8, "little") + hashlib.sha256(plan).digest())
    seen: collections.deque[Piece] = collections.deque()
    for piece in itertools.islice(pieces, _MOST_PIECES):
        seen.append(piece)
        digest.update(piece.symbols.count.to_bytes(8, "little"))
        digest.update(piece.symbols.data.data)
        digest.update(hashlib.sha256(piece.skeleton).digest())
        if piece.symbols.count >= _ENOUGH_SYMBOLS:
            break
    again = (seen.popleft() for _ in range(len(seen)))
    return digest.digest()[:SEED_BYTES], itertools.chain(again, pieces)

"""Noticing that a restored chunk is compressed again, which adds errors again."""

import collections
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray
from zlib_ng import zlib_ng

from rsse_compress.api import functions as api

_REMEMBERED_CHUNKS = 1 << 14
_TELLING_ERRORS = 32  # with fewer expected, a restored chunk could well equal its original


class _Restored:
    """Fingerprints of the chunks that this process decoded last, to notice when one is written."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._prints: collections.OrderedDict[tuple[int, ...], None] = collections.OrderedDict()

    def add(self, array: NDArray[Any]) -> None:
        fingerprint = self._fingerprint(array)
        with self._lock:
            self._prints[fingerprint] = None
            self._prints.move_to_end(fingerprint)
            if len(self._prints) > _REMEMBERED_CHUNKS:
                self._prints.popitem(last=False)

    def __contains__(self, array: NDArray[Any]) -> bool:
        return bool(self._prints) and self._fingerprint(array) in self._prints

    @staticmethod
    def _fingerprint(array: NDArray[Any]) -> tuple[int, ...]:
        data = array.reshape(-1).view(np.uint8).data
        return len(data), zlib_ng.crc32(data), zlib_ng.adler32(data)


_restored = _Restored()


def note_restored(array: NDArray[Any], container: bytes) -> None:
    if _is_noisy(container):
        _restored.add(array)


def is_spoilt_again(array: NDArray[Any], container: bytes) -> bool:
    """Whether this process restored `array` lately, and its new container changes it again."""
    if array not in _restored or not _is_noisy(container):
        return False
    # A covering code leaves its own output as it is.
    return not np.array_equal(api.decompress(container, expect=np.ndarray, threads=1), array)


def _is_noisy(container: bytes) -> bool:
    facts = api.info(container)
    if facts.channel == "cover":  # its errors may be chosen, and then no mean tells their number
        return not facts.holds_exact_data
    return facts.expected_distortion * facts.symbols >= _TELLING_ERRORS

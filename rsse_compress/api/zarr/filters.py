"""Whether the filters before a codec move the axis that holds the rows."""

import sys
from typing import Any

from zarr.codecs import ShardingCodec, TransposeCodec


class MovedRows(dict[str, Any]):
    """The configuration of a codec behind such filters.

    A shard pickles its codecs as dictionaries, and makes them anew with no filter in sight. This
    type outlasts that, and leaves no trace in the store.
    """


def rows_are_moved(codec: object, dimensions: int) -> bool:
    """Only while Zarr is setting the codec up for an array."""
    axes = list(range(dimensions))
    for each in _filters_before(codec):
        if isinstance(each, TransposeCodec) and sorted(each.order) == sorted(axes):
            axes = [axes[place] for place in each.order]
    return bool(axes) and axes[-1] != dimensions - 1


def _filters_before(codec: object) -> list[object]:
    """Zarr shows a codec none of its neighbours, so we look in the calls that are setting it up."""
    before: list[object] = []
    frame = sys._getframe()
    while frame.f_back:
        if frame.f_globals.get("__name__", "").startswith("zarr."):
            for value in list(frame.f_locals.values()):
                chain = value.codecs if isinstance(value, ShardingCodec) else value
                places = enumerate(chain if isinstance(chain, tuple | list) else ())
                if (place := next((at for at, each in places if each is codec), None)) is None:
                    continue
                before = [*chain[:place], *before]
                if chain is value:
                    return before
                codec = value  # a shard, which may have filters before it too
        frame = frame.f_back
    return before

"""The columns of a JSON text. Each is a path: the keys that lead to its values.

The elements of an array share a path, and so do the members of an object whose keys name rows.
"""

import collections
from dataclasses import dataclass, field
from typing import NamedTuple

from rsse_compress.formats.text import names
from rsse_compress.formats.text.json_tree import DEEPEST, Container, Value

#: An object with more keys than this has a row under each, and a longer row has no columns.
_MOST_COLUMNS = 1 << 16
#: So has one with this many, unless they have labels among them.
_MANY_KEYS = 1 << 12
_FEWEST_ROW_KEYS = 4
#: So many objects show which keys they share.
_PEERS = 16
#: Beside an array of rows, these name its columns. The first is pandas'.
_HEADER_KEYS = (b"columns", b"header", b"headers", b"fields", b"names", b"feature_names")


@dataclass
class PathNode:
    """Where the values under one path go on to."""

    #: By key, or by place in an array.
    children: dict[bytes | int, "PathNode"] = field(default_factory=dict)
    any_element: "PathNode | None" = None
    any_member: "PathNode | None" = None


class Place(NamedTuple):
    name: bytes = b""
    #: The containers that repeat above it, each of which is a row. 1 if there are none.
    records: int = 1
    #: The values that one record usually has here, and whether nearly all records do.
    size: int = 1
    is_even: bool = True
    depth: int = 0

    def under(self, key: bytes) -> "Place":
        name = self.name + b"." + key if self.name else key
        return self._replace(name=name, depth=self.depth + 1)


class PathColumn(NamedTuple):
    node: PathNode
    place: Place
    tokens: list[bytes]


def _usual_size(containers: list[Container]) -> tuple[int, bool]:
    """The commonest size, and whether nearly all have it. The last may be cut short."""
    sizes = collections.Counter(map(len, containers[:-1] or containers))
    ((size, count),) = sizes.most_common(1)
    return size, 10 * count >= 9 * sizes.total()


def _has_labels(keys: list[bytes]) -> bool:
    return any(names.label_words(keys)) or bool(names.outside_series(keys).any())


def _likeness_to_rows(keys: list[bytes]) -> tuple[bool, bool, bool, int]:
    """Orders the two axes of a table. Numbers are most surely rows, and labels mark columns."""
    if all(map(bytes.isdigit, keys)):
        return True, True, True, _MOST_COLUMNS
    is_one_series = len(set(map(names.series_of, keys))) == 1
    return False, not _has_labels(keys), is_one_series, len(keys)


def _row_axis(table: Container) -> int | None:
    """0 if an object's keys name rows, and 1 if those of the objects in it do."""
    assert table.keys is not None
    objects = [item.keys for item in table.items if isinstance(item, Container) and item.keys]
    if len(table) > _MOST_COLUMNS:
        return 0
    if len(objects) < max(2, len(table) // 2):
        return 0 if len(table) > _MANY_KEYS and not _has_labels(table.keys) else None
    counts = collections.Counter(key for keys in objects[:_PEERS] for key in keys[:_MOST_COLUMNS])
    axes = [table.keys, [key for key, count in counts.items() if count > 1]]
    if 2 * len(axes[1]) < len(counts):
        return None
    axis = max(1, 0, key=lambda axis: _likeness_to_rows(axes[axis]))
    return axis if len(axes[axis]) >= _FEWEST_ROW_KEYS else None


def _are_rows(array: Container) -> bool:
    """Whether an array holds flat arrays of one length, whose places are columns."""
    rows = [item for item in array.items if isinstance(item, Container) and item.keys is None]
    if len(rows) < max(2, len(array.items)) or not all(row.is_flat for row in rows):
        return False
    width, is_even = _usual_size(rows)
    return is_even and 1 < width <= _MOST_COLUMNS


class Paths:
    """The tree of paths in some top-level containers, and the scalars at each."""

    def __init__(self, documents: list[Container]) -> None:
        self.columns: list[PathColumn] = []
        self.root = self._node([*documents], Place(records=len(documents)))

    def _node(
        self,
        values: list[Value],
        place: Place,
        has_row_keys: bool = False,
        header: list[Value] | None = None,
    ) -> PathNode:
        node = PathNode()
        containers = [value for value in values if isinstance(value, Container)]
        if tokens := [value for value in values if isinstance(value, bytes)]:
            self.columns.append(PathColumn(node, place, tokens))
        if place.depth >= DEEPEST:
            return node
        is_single = place.records == len(values) == 1
        if arrays := [each for each in containers if each.keys is None]:
            if is_single and _are_rows(arrays[0]):
                node.any_element = self._rows(arrays[0], place, header)
            else:
                node.any_element = self._merged(arrays, place)
        if objects := [each for each in containers if each.keys is not None]:
            axis = 0 if has_row_keys else _row_axis(objects[0]) if is_single else None
            if axis == 0:
                node.any_member = self._merged(objects, place)
            else:
                node.children = self._members(objects, place, has_row_keys=axis == 1)
        return node

    def _merged(self, containers: list[Container], place: Place) -> PathNode:
        items = [item for container in containers for item in container.items]
        place = place._replace(depth=place.depth + 1)
        if place.records == 1 and len(items) > 1 and isinstance(items[0], Container):
            return self._node(items, place._replace(records=len(items)))
        size, is_even = _usual_size(containers)
        return self._node(
            items, place._replace(size=place.size * size, is_even=place.is_even and is_even)
        )

    def _members(
        self, objects: list[Container], place: Place, has_row_keys: bool
    ) -> dict[bytes | int, PathNode]:
        members = collections.defaultdict[bytes, list[Value]](list)
        for each in objects:
            for key, item in zip(each.keys or [], each.items, strict=True):
                members[key].append(item)
        header = None
        for key in _HEADER_KEYS if place.records == 1 else ():
            match members.get(key):
                case [Container(keys=None) as array] if array.is_flat and len(members) > 1:
                    header = array.items
                    members[key] = [Container(is_object=False)]
        return {
            key: self._node(values, place.under(key), has_row_keys, header)
            for key, values in members.items()
        }

    def _rows(self, array: Container, place: Place, header: list[Value] | None) -> PathNode:
        rows = [row.items for row in array.items if isinstance(row, Container)]
        width = max(map(len, rows[:2]))
        titles = [title for title in header or [] if isinstance(title, bytes)]
        if len(titles) != width:
            titles = [b"%s[%d]" % (place.name, column) for column in range(width)]
        place = place._replace(records=len(rows), depth=place.depth + 2)
        node = PathNode()
        for column, title in enumerate(titles):
            cells = [row[column] for row in rows if column < len(row)]
            node.children[column] = self._node(cells, place._replace(name=title))
        return node

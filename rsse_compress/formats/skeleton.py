"""The skeleton language, which turns symbols back into a file of any format.

A skeleton has three parts. *Tables* spell symbols. *Runs* make a sequence of cells: so many
symbols through this table, so many copies of that fixed letter. The *layout* deals the cells into
lines, between literal bytes. Runs and layout are apart so that a masked stretch of a genome is one
run however many lines it covers.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rsse_compress.container import limits
from rsse_compress.container.fields import FieldReader
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.core.symbols import Symbols, frozen, symbol_width
from rsse_compress.errors import ContainerError
from rsse_compress.formats.tables import MAX_SPELLING, MAX_TABLES, Table

if TYPE_CHECKING:
    from rsse_compress.kernels.text.render import SpellingTables

#: The instructions of a layout.
LITERAL, LINES, PACKED, PAIRS, FOLDED = range(5)

_FAULTS = {
    -1: "has a malformed run",
    -2: "has a malformed instruction",
    -3: f"expands to more than the limit of {limits.MAX_CHUNK_OUTPUT} bytes",
    -4: "lays out more or fewer cells than its runs make",
    -5: "takes more or fewer symbols than its chunk holds",
}


@dataclass(frozen=True)
class _Program:
    """A skeleton that has passed every check."""

    tables: list[Table]
    spellings: list[tuple[bytes, ...]]
    longest: Ints
    takes: Ints
    runs: Bytes
    layout: Bytes
    size: int


def _check(count: int, alphabet: int, skeleton: bytes) -> _Program:
    # Raw input has no skeletons, and starts sooner without these.
    from rsse_compress.formats.folding import unfold
    from rsse_compress.kernels.text.render import measure

    if len(skeleton) > limits.MAX_SKELETON_BYTES or count > limits.MAX_CHUNK_SYMBOLS:
        raise ContainerError("damaged container: a skeleton or its chunk is over the size limit")
    fields = FieldReader(skeleton)
    table_count = fields.varint("number of spelling tables", 0, MAX_TABLES)
    tables = [Table.read(fields, alphabet) for _ in range(table_count)]
    runs = frozen(np.frombuffer(fields.sized("runs of a skeleton"), np.uint8))
    layout = frozen(unfold(fields.ahead()))
    spellings = [table.spellings(alphabet) for table in tables]
    longest = np.array([max(map(len, strings)) for strings in spellings], np.int64)
    takes = np.array([table.takes for table in tables], np.int64)
    size = measure(
        runs, layout, longest, takes, count, symbol_width(alphabet), limits.MAX_CHUNK_OUTPUT
    )
    if size < 0:
        raise ContainerError(f"damaged container: a skeleton {_FAULTS[size]}")
    return _Program(tables, spellings, longest, takes, runs, layout, size)


def rendered_size(count: int, alphabet: int, skeleton: bytes) -> int:
    """The most bytes that `count` symbols can render to, after checking the whole skeleton.

    It is the exact size unless spellings differ in length, as decimal numbers above 9 do.
    """
    if not skeleton:
        return -(-count * symbol_width(alphabet) // 8)
    return _check(count, alphabet, skeleton).size


def output_size(symbols: Symbols, skeleton: bytes) -> int:
    """The length of `render(symbols, skeleton)`. It renders only if the length depends on that."""
    if not skeleton:
        return symbols.data.size
    program = _check(symbols.count, symbols.alphabet, skeleton)
    if all(len(set(map(len, strings))) == 1 for strings in program.spellings):
        return program.size
    return len(_run(program, symbols))


def render(symbols: Symbols, skeleton: bytes) -> memoryview:
    r"""The bytes of a piece.

    >>> from rsse_compress.formats.tables import Style
    >>> skeleton = bytes([1, Style.DECIMAL, 0, 0, 2, 0, 4, LINES, 2, 2]) + b"\1,\1\n"
    >>> bytes(render(Symbols.from_values([1, 0, 0, 1], alphabet=2), skeleton))
    b'1,0\n0,1\n'
    """
    if not skeleton:
        return symbols.data.data
    return _run(_check(symbols.count, symbols.alphabet, skeleton), symbols)


def read_symbols(
    data: bytes | memoryview, count: int, alphabet: int, skeleton: bytes
) -> tuple[Symbols, int] | None:
    r"""The symbols that render to the start of `data`, and the bytes that they render to.

    None if there are no such symbols. `data` holds `rendered_size` bytes, or all that is left.

    >>> from rsse_compress.formats.tables import Style
    >>> skeleton = bytes([1, Style.DECIMAL, 0, 0, 2, 0, 4, LINES, 2, 2]) + b"\1,\1\n"
    >>> symbols, size = read_symbols(b"1,10\n0,7\nmore", 4, 11, skeleton)
    >>> symbols.values().tolist(), size
    ([1, 10, 0, 7], 9)
    """
    text = frozen(np.frombuffer(data, np.uint8))
    width = symbol_width(alphabet)
    if not skeleton:
        size = rendered_size(count, alphabet, skeleton)
        packed = text[:size].copy()
        if packed.size < size or (width == 8 and int(packed.max(initial=0)) >= alphabet):
            return None
        packed[-1:] &= 255 << (-count * width % 8) & 255
        return Symbols(packed, count, alphabet), size
    from rsse_compress.kernels.text import match

    program = _check(count, alphabet, skeleton)
    values = np.empty(count, np.uint8)
    tables, chains = _as_arrays(program, alphabet), match.Chains(*_chains(program))
    size = match.match(program.runs, program.layout, tables, chains, width, text, values)
    if size < 0 or int(values.max(initial=0)) >= alphabet:
        return None
    return Symbols.from_values(values, alphabet), size


def _chains(program: _Program) -> tuple[Ints, Ints, Ints]:
    """The fields of `match.Chains`."""
    first = np.full((len(program.spellings), 256), -1, np.int64)
    following = first.copy()
    places = np.zeros(len(program.spellings), np.int64)
    for table, strings in enumerate(program.spellings):
        spreads = [len(set(column)) for column in zip(*strings, strict=False)]
        places[table] = spreads.index(max(spreads))
        for value in sorted(range(len(strings)), key=lambda value: (len(strings[value]), -value)):
            byte = strings[value][places[table]]
            following[table, value] = first[table, byte]
            first[table, byte] = value
    return first, following, places


def _as_arrays(program: _Program, alphabet: int) -> "SpellingTables":
    from rsse_compress.kernels.text.render import SpellingTables

    # Every byte value has an entry, so that no symbol can lead the kernel outside the tables.
    letters = np.zeros((len(program.spellings), 256, MAX_SPELLING), np.uint8)
    lengths = np.zeros((len(program.spellings), 256), np.uint8)
    for index, strings in enumerate(program.spellings):
        padded = b"".join(string.ljust(MAX_SPELLING, b"\0") for string in strings)
        letters[index, : len(strings)] = np.frombuffer(padded, np.uint8).reshape(len(strings), -1)
        lengths[index, : len(strings)] = [len(string) for string in strings]
    keys = bytearray()
    keying = np.zeros((len(program.tables), 4), np.int64)
    for index, table in enumerate(program.tables):
        if key := table.key:
            keying[index] = len(keys), len(key.lists), key.stretch, key.start
            keys += key.lists
    all_keys = np.frombuffer(keys, np.uint8)
    return SpellingTables(
        letters, lengths, program.longest, program.takes, all_keys, keying, alphabet
    )


def _run(program: _Program, symbols: Symbols) -> memoryview:
    from rsse_compress.kernels.text.render import write

    values = symbols.values() if program.runs.size else symbols.data
    out = np.empty(program.size + MAX_SPELLING, np.uint8)
    size = write(
        program.runs,
        program.layout,
        _as_arrays(program, symbols.alphabet),
        frozen(values),
        frozen(symbols.data),
        symbols.width,
        out,
    )
    return out[:size].data

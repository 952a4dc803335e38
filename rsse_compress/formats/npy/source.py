"""NumPy's .npy files: the elements are symbols, or hold packed bits."""

import math

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import InputError, OptionError
from rsse_compress.formats.draft import STEP_BYTES, Draft, Steps, first_outside, keep
from rsse_compress.formats.npy.header import ArrayHeader
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import Request, Source
from rsse_compress.formats.tables import MAX_TABLES, Style, Table


def _alphabet(header: ArrayHeader, request: Request) -> int:
    dtype = header.dtype
    if request.packed:
        if dtype.kind == "b" or dtype.itemsize != 1:
            raise OptionError(f"--packed needs an array of 8-bit integers, not of {dtype.name}")
        return request.fixed_alphabet(2, "--packed bits")
    if dtype.kind == "b":
        return request.fixed_alphabet(2, "a bool array")
    alphabet = request.alphabet or 2
    if alphabet - 1 > np.iinfo(dtype).max:
        raise OptionError(f"--alphabet {alphabet} has symbols that {dtype.name} cannot hold")
    return alphabet


def _outside(header: ArrayHeader, request: Request, offset: int, value: int) -> InputError:
    index = []
    for size in header.shape if header.fortran_order else header.shape[::-1]:
        offset, place = divmod(offset, size)
        index.append(place)
    found = f"element {index if header.fortran_order else index[::-1]} is {value}"
    if request.alphabet is None:
        return InputError(
            f"this {header.dtype.name} array is ambiguous, as {found}: give --alphabet Q if it "
            "holds symbols 0..Q-1 (Q up to 256), or --packed if it is 8-bit and holds packed bits"
        )
    return InputError(f"{found}, outside the alphabet 0..{(request.alphabet or 2) - 1}")


def _add_booleans(draft: Draft, values: Bytes) -> None:
    """Any byte but 0 is true. Pillow makes it 255, which stays; a mixture comes back as ones."""
    true = int(values.max(initial=0))
    if true <= 1:
        draft.add_integers(values)
        return
    table = Table(Style.LISTED, strings=(b"\0", bytes([true])))
    is_uniform = np.count_nonzero(values) == np.count_nonzero(values == true)
    has_room = table in draft.tables or len(draft.tables) < MAX_TABLES - 1
    draft.add_integers(np.minimum(values, 1), table if is_uniform and has_room else None)


def open_npy(reader: Reader, request: Request) -> Source:
    """The elements in the order of the file. The header, and whatever follows the array, stay."""
    header = ArrayHeader.peek(reader)
    alphabet = _alphabet(header, request)
    per_element = 8 if request.packed else 1
    size = header.dtype.itemsize
    unsigned = np.dtype(f"{header.dtype.str[0]}u{size}")  # negative values become large ones

    def steps(draft: Draft) -> Steps:
        yield from keep(reader, draft, header.size)
        done, total = 0, header.count
        while done < total:
            count = min(total - done, draft.room // per_element, STEP_BYTES // size)
            values = np.frombuffer(reader.exactly(count * size, "the array"), unsigned)
            if request.packed:
                draft.add_packed(values)
            elif header.dtype.kind == "b":
                _add_booleans(draft, values)
            elif (index := first_outside(values, alphabet)) is not None:
                raise _outside(header, request, done + index, int(values.view(header.dtype)[index]))
            else:
                draft.add_integers(values)
            done += count
            yield count > 0
        yield from keep(reader, draft)

    rows, columns = math.prod(header.shape[:-1]), math.prod(header.shape[-1:])
    # The fastest axis. One of length 1 is no row, so a column vector has no period.
    axes = [length for length in header.shape if length > 1]
    if request.packed and header.shape[-1:] == (1,):
        axes.append(1)
    fastest = axes[0 if header.fortran_order else -1] if len(axes) > 1 else None
    return Source(
        "npy",
        alphabet,
        Draft(alphabet, steps).read,
        row_length=max(1, columns) * per_element,
        column_length=rows if header.fortran_order and min(rows, columns) > 1 else None,
        period=fastest and fastest * per_element,
    )

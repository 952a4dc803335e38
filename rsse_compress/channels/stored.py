"""A channel as the header stores it."""

from fractions import Fraction

from rsse_compress.channels.base import Channel, Outcome
from rsse_compress.channels.custom import LeaderLaw, ListedLaw, RestrictedType
from rsse_compress.channels.memoryless import Memoryless, Near
from rsse_compress.channels.standard import Ball, Bounded, ConstantWeight, Cover, Symmetric
from rsse_compress.container.budget import spend
from rsse_compress.container.fields import FieldReader, FieldWriter, known
from rsse_compress.container.limits import MAX_BLOCK, MAX_LAW_ENTRIES
from rsse_compress.container.zstd_strings import read_zstd_string, zstd_string
from rsse_compress.core.randomness import CERTAIN
from rsse_compress.errors import ContainerError

#: The position of a channel is its number in the header.
_KINDS = (
    Ball,
    Symmetric,
    ConstantWeight,
    Cover,
    ListedLaw,
    RestrictedType,
    LeaderLaw,
    Near,
    Memoryless,
)
_NAMES = [kind.name for kind in _KINDS]

_COMPRESSED_MATRIX = 9  # a kind too: the masses of a matrix, in a zstd string
_LARGEST_PLAIN_MATRIX = 1 << 12  # bytes; a smaller one stays in the form that every release reads
_MATRIX_LEVEL = 19
_LONGEST_MASS = 9  # bytes

# Nanoseconds to read a listed law and to make its table, for the budget.
_OUTCOME_WORK = 6_000
_COUNT_WORK = 1_500
_ENTRY_WORK = 3_000  # of a matrix


def write_channel(channel: Channel, out: FieldWriter) -> None:
    out.varint(channel.alphabet, channel.block)
    numbers = FieldWriter()
    numbers.varint(*channel.stored_numbers)
    plain = numbers.getvalue()
    if channel.name == Memoryless.name and len(plain) > _LARGEST_PLAIN_MATRIX:
        out.varint(_COMPRESSED_MATRIX)
        out.raw(zstd_string(plain, _MATRIX_LEVEL))
    else:
        out.varint(_NAMES.index(channel.name))
        out.raw(plain)


def read_channel(fields: FieldReader) -> Channel:
    alphabet = fields.varint("alphabet", 2, 256)
    block = fields.varint("block length", 1, MAX_BLOCK)
    number = fields.varint("channel")
    kind = Memoryless if number == _COMPRESSED_MATRIX else known("channel", number, _KINDS)
    if issubclass(kind, Bounded):
        return kind(block, fields.varint("radius", 0, block), alphabet)
    if issubclass(kind, ListedLaw):
        return kind.from_masses(block, alphabet, _read_masses(fields, block, alphabet))
    if kind is Symmetric:
        return Symmetric(block, _read_fraction(fields), alphabet)
    if block != 1:
        raise ContainerError(f"damaged container: a memoryless channel has blocks of {block}")
    spend(_ENTRY_WORK * alphabet**2)
    if kind is Near:
        return Near(alphabet, _read_fraction(fields))
    if number != _COMPRESSED_MATRIX:
        return _read_matrix(fields, alphabet)
    entries = alphabet**2
    masses = FieldReader(read_zstd_string(fields, "matrix", entries, _LONGEST_MASS * entries))
    matrix = _read_matrix(masses, alphabet)
    masses.finish("matrix")
    return matrix


def _read_matrix(fields: FieldReader, alphabet: int) -> Memoryless:
    return Memoryless.from_masses([_read_row(fields, alphabet) for _ in range(alphabet)])


def _read_fraction(fields: FieldReader) -> Fraction:
    wrong = fields.varint("numerator")
    return Fraction(wrong, fields.varint("denominator", max(wrong, 1)))


def _read_row(fields: FieldReader, alphabet: int) -> list[int]:
    row = [fields.varint("mass of an output", 0, CERTAIN) for _ in range(alphabet)]
    if not any(row):
        raise ContainerError("damaged container: a row of the matrix is all zeros")
    return row


def _read_masses(fields: FieldReader, block: int, alphabet: int) -> list[tuple[Outcome, int]]:
    parts = alphabet - 1 if fields.varint("type flag", 0, 1) else 1
    masses: list[tuple[Outcome, int]] = []
    for _ in range(fields.varint("number of outcomes", 1, MAX_LAW_ENTRIES // parts)):
        spend(_OUTCOME_WORK + _COUNT_WORK * parts)
        outcome = tuple(fields.varint("count of errors", 0, block) for _ in range(parts))
        if sum(outcome) > block or (masses and outcome <= masses[-1][0]):
            raise ContainerError("damaged container: an outcome of the law is not valid")
        masses.append((outcome, fields.varint("mass of an outcome", 1, CERTAIN)))
    if sum(mass for _, mass in masses) != CERTAIN:
        raise ContainerError("damaged container: the law's probabilities do not sum to 1")
    return masses

"""Marking the values of JSON. A value has the role of its path."""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.text.layout import FIXED, GAP
from rsse_compress.kernels.text.vocabulary import (
    KEPT,
    STRING,
    Vocabulary,
    find,
    mark_token,
    note_kept,
)

#: The node of every path that the sample did not have, and that of the top level.
UNKNOWN, ROOT = range(2)
#: The fields of a node.
ROLE, ANY_ELEMENT, ANY_MEMBER, FIRST_EDGE, LAST_EDGE = range(5)
#: What carries over from one text to the next: the open containers, the node that the last key
#: leads to, whether a string is open, and whether a value is due.
DEPTH, MEMBER, IN_STRING, IS_DUE, STATE_SIZE = range(5)
#: The fields of an open container. An object has the place -1.
NODE, PLACE = range(2)
QUOTE, COMMA, COLON, BACKSLASH, OPENING_BRACE, CLOSING_BRACE = b'",:\\{}'


class PathTree(NamedTuple):
    nodes: Matrix[np.int64]
    #: For each edge, rising within a node: a place in an array, or the complement of a key's entry.
    steps: Ints
    targets: Ints
    keys: Vocabulary


@inline
def _is_line_end(letter: int) -> bool:
    return letter == 10 or letter == 13


@inline
def _is_bare(letter: int) -> bool:
    """Whether a character can be part of a number, or of a word such as `true`."""
    is_bracket = letter | 32 == OPENING_BRACE or letter | 32 == CLOSING_BRACE
    return letter > QUOTE and letter != COMMA and letter != COLON and not is_bracket


@inline
def _string_end(text: Bytes, at: int) -> int:
    while at < text.size and text[at] != QUOTE and not _is_line_end(text[at]):
        at += 1 + (text[at] == BACKSLASH and at + 1 < text.size and not _is_line_end(text[at + 1]))
    return at


@inline
def _is_symbol(words: Vocabulary, text: Bytes, start: int, stop: int) -> bool:
    entry = find(words, text, start, stop)
    return entry >= 0 and GAP < words.entries[entry, 0] < FIXED


@inline
def _child(tree: PathTree, node: int, step: int) -> int:
    low, stop = tree.nodes[node, FIRST_EDGE], tree.nodes[node, LAST_EDGE]
    high = stop
    while low < high:
        middle = (low + high) >> 1
        if tree.steps[middle] < step:
            low = middle + 1
        else:
            high = middle
    return tree.targets[low] if low < stop and tree.steps[low] == step else UNKNOWN


@inline
def _member(tree: PathTree, node: int, text: Bytes, start: int, stop: int) -> int:
    """The node that a key leads to."""
    if tree.nodes[node, ANY_MEMBER] != UNKNOWN:
        return tree.nodes[node, ANY_MEMBER]
    entry = find(tree.keys, text, start, stop)
    return _child(tree, node, ~entry) if entry >= 0 else UNKNOWN


@inline
def _next_value(tree: PathTree, state: Ints, stack: Matrix[np.int64]) -> int:
    """The node of the value that starts here. The stack's last row serves all deeper levels."""
    level = min(state[DEPTH], len(stack) - 1)
    node, place = stack[level, NODE], stack[level, PLACE]
    member = state[MEMBER]
    state[MEMBER] = UNKNOWN
    if level == 0:
        return ROOT
    if place < 0:
        return member
    stack[level, PLACE] = place + 1
    element = tree.nodes[node, ANY_ELEMENT]
    return element if element != UNKNOWN else _child(tree, node, place)


@inline
def _punctuate(
    letter: int, starts_line: bool, tree: PathTree, state: Ints, stack: Matrix[np.int64]
) -> None:
    """Follow a bracket, a comma or a colon."""
    if letter | 32 == OPENING_BRACE:
        if letter == OPENING_BRACE and starts_line and not state[IS_DUE]:
            state[DEPTH] = 0  # the record before was cut short
        node = _next_value(tree, state, stack)
        state[DEPTH] += 1
        level = min(state[DEPTH], len(stack) - 1)
        stack[level, NODE] = node if level < len(stack) - 1 else UNKNOWN
        stack[level, PLACE] = -1 if letter == OPENING_BRACE else 0
    elif letter | 32 == CLOSING_BRACE:
        state[DEPTH] = max(0, state[DEPTH] - 1)
        state[MEMBER] = UNKNOWN
    state[IS_DUE] = letter | 32 != CLOSING_BRACE and letter != OPENING_BRACE


@kernel
def mark_records(
    text: Bytes,
    is_whole: bool,
    tree: PathTree,
    words: Vocabulary,
    row_symbols: int,
    state: Ints,
    stack: Matrix[np.int64],
    report: Ints,
    kinds: Bytes,
    values: Bytes,
) -> int:
    """Mark whole lines, or else a part of one very long line. Returns where it stopped.

    A line stays if `row_symbols` is not 0, and the line has no whole number of such rows.
    """
    at = first = symbols = foreign = 0
    if state[IN_STRING]:  # one that is longer than any line that is seen whole, and stays
        at = _string_end(text, 0)
        state[IN_STRING] = at == text.size and not is_whole
        at += at < text.size and text[at] == QUOTE
    while at <= text.size:
        letter = text[at] if at < text.size else 10
        if _is_line_end(letter):
            is_short = row_symbols > 0 and symbols % row_symbols != 0
            if is_short:
                kinds[first:at] = GAP
            if is_short or foreign:
                note_kept(report, first)
            first = at + 1
            symbols = foreign = 0
        if letter != QUOTE and not _is_bare(letter):
            if letter > QUOTE:
                _punctuate(letter, at == first, tree, state, stack)
            at += 1
            continue
        start = stop = at + (letter == QUOTE)
        if letter == QUOTE:
            stop = _string_end(text, start)
            end = stop + (stop < text.size and text[stop] == QUOTE)
        else:
            while stop < text.size and _is_bare(text[stop]):
                stop += 1
            end = stop
        after = end
        while after < text.size and (text[after] == 32 or text[after] == 9):
            after += 1
        if after == text.size and not is_whole:
            if at:
                if foreign:
                    note_kept(report, first)
                return at
            state[IN_STRING] = letter == QUOTE and stop == text.size
            _next_value(tree, state, stack)
            return text.size
        state[IS_DUE] = False
        at = end
        level = min(state[DEPTH], len(stack) - 1)
        if letter == QUOTE and after < text.size and text[after] == COLON:
            state[MEMBER] = _member(tree, stack[level, NODE], text, start, stop)
            continue
        node = _next_value(tree, state, stack)
        role = tree.nodes[node, ROLE]
        if role != KEPT and start < stop and (role != STRING or letter == QUOTE):
            found, others = mark_token(words, role, text, start, stop, kinds, values)
            symbols += found
            foreign += others
        elif node == UNKNOWN:
            foreign += _is_symbol(words, text, start, stop)
    return text.size

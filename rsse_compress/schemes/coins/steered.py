"""A coins payload whose errors are chosen: it keeps the bounds, and promises no law."""

from dataclasses import dataclass

import numpy as np

from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.arrays import Bytes, Cube, Ints, Matrix
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import frozen
from rsse_compress.kernels.coins import steered
from rsse_compress.kernels.coins.trees import Trees, new_trees
from rsse_compress.schemes.coins import payload
from rsse_compress.schemes.coins.payload import CoinsRecipe, Rows
from rsse_compress.schemes.coins.prior import WHOLE

#: A likelihood is 0 or at least this, so that no difference of two sums of masses cancels.
LEAST_LIKELIHOOD = 2.0**-24


@dataclass(frozen=True, eq=False)
class Steering:
    """An output follows its law of the prior, times `likelihoods[level, input, output]`."""

    likelihoods: Cube[np.float64]  # 0 forbids a change; the diagonal is 0, and stands for 1
    levels: Bytes  # for each symbol
    radii: Ints  # for each block and tail
    tilts: Matrix[np.uint8]  # as `steered.Changes` has them


def encode(
    inputs: Bytes, rows: Rows, recipe: CoinsRecipe, steering: Steering, key: Key, out: FieldWriter
) -> Bytes:
    """Write the payload, and return the output. Both have a symbol in each element."""
    inputs = frozen(np.ascontiguousarray(inputs))
    trees = new_trees(recipe.prior.edges)
    changes = _changes(inputs, recipe, steering, trees)
    strands, writer = payload.begin(rows, recipe, trees, key, exact=False)
    crossovers = np.empty(strands.lanes.size)
    while live := steered.next_crossovers(strands, writer.outcomes, changes, crossovers):
        writer.toss(crossovers[:live])
    symbols = strands.cells[:-1]
    if not recipe.shape.by_block:
        # Corrections only ever put a symbol right, so they make no forbidden change either.
        blocks = rows.corrections(symbols, key)
        payload.correct(blocks, inputs, steering.radii, writer, may_add=False)
    writer.end(out)
    return symbols


def _changes(
    inputs: Bytes, recipe: CoinsRecipe, steering: Steering, trees: Trees
) -> steered.Changes:
    edges = recipe.prior.edges
    laws, alphabet = len(edges), edges.shape[1] - 1
    likelihoods = steering.likelihoods
    sums = np.zeros((len(likelihoods), laws, alphabet, alphabet + 1))
    np.multiply(likelihoods[:, None], np.diff(edges)[:, None], out=sums[..., 1:])
    np.cumsum(sums, axis=-1, out=sums)

    law, low, size, _ = trees.spans.T
    points = low[:, None] + np.outer(size // 2, range(3))
    starts = edges[:, :-1] + 2 * WHOLE * np.arange(laws)[:, None]  # of all runs, in one order
    runs = np.searchsorted(starts.ravel(), points + 2 * WHOLE * law[:, None], "right") - 1
    fractions = (points - edges[:, :-1].ravel()[runs]) / np.diff(edges).ravel()[runs]
    nodes = np.column_stack([law, low, size // 2, runs % alphabet]).astype(np.int32, order="C")
    return steered.Changes(
        inputs,
        steering.levels,
        edges,
        nodes,
        np.ascontiguousarray(fractions),
        sums.ravel(),
        steering.radii if recipe.shape.by_block else steering.radii[:0],
        steering.tilts,
        _knots(int(steering.radii.max()) if recipe.shape.by_block else 0),
        np.zeros(1, np.int64),
    )


def _knots(radius: int) -> Ints:
    """Where each room lies among the knots: the powers of two below the radius, and the radius.

    >>> (_knots(6) / 256).tolist()
    [0.0, 0.0, 1.0, 1.5, 2.0, 2.5, 3.0]
    """
    rooms = np.arange(radius + 1)
    knots = np.maximum(np.frexp(rooms)[1] - 1, 0)
    below = 1 << knots
    spans = np.maximum(np.minimum(2 * below, radius) - below, 1)
    return 256 * knots + 256 * np.maximum(rooms - below, 0) // spans

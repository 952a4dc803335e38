"""Round trips through a coins payload, and the coders that are wrong on purpose."""

import dataclasses

import numpy as np

from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.schemes.coins import payload
from rsse_compress.schemes.coins.coder import CoinsCoder
from rsse_compress.schemes.coins.cost import shapes
from rsse_compress.schemes.coins.streams import SEARCHES, CoinWriter

KEY = Key.from_seed(b"coins")


def recipe_for(channel, by_block=False, **changes):
    shape = next(shape for shape in shapes(channel) if shape.by_block == by_block)
    recipe, _ = CoinsCoder(channel, SEARCHES[0]).recipe(1000)
    return dataclasses.replace(recipe, shape=shape, **changes)


def encoded(values, channel, recipe, row=None):
    """The payload, its rows, and the output that the encoder promises."""
    rows = payload.Rows(channel, values.size, row or values.size)
    out = FieldWriter()
    promised = payload.encode(values.ravel(), rows, recipe, KEY, out)
    return out.getvalue(), rows, promised


def restored(values, channel, recipe, row=None):
    data, rows, promised = encoded(values, channel, recipe, row)
    fields = FieldReader(data)
    found = payload.decode(fields, rows, KEY)
    fields.finish("payload")
    assert np.array_equal(found, promised)
    return found.reshape(values.shape)


def favour_the_likely_side(monkeypatch, share=0.75, step=2):
    """In every `step`th lane. Corrections would mend a bias that all lanes share."""
    toss = CoinWriter.toss

    def biased(writer, crossovers):
        crossovers[::step] *= share
        toss(writer, crossovers)

    monkeypatch.setattr(CoinWriter, "toss", biased)


def let_the_prior_leak(monkeypatch):
    """The posterior is multiplied by a root of the prior, as a slip in Bayes's rule would."""
    masses = payload._masses

    def leaking(prior, trees, posterior):
        tilt = np.diff(prior.edges[0]) ** 0.25
        tilted = dataclasses.replace(
            posterior, kept=posterior.kept * tilt, changed=posterior.changed * tilt
        )
        return masses(prior, trees, tilted)

    monkeypatch.setattr(payload, "_masses", leaking)

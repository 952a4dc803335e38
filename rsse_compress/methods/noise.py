"""The noise that a decoder adds to symbols that were stored losslessly."""

import numpy as np

from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols, frozen
from rsse_compress.kernels.coins import memoryless
from rsse_compress.methods import demands
from rsse_compress.methods.layout import Layout
from rsse_compress.schemes.syndrome.noise import Noise


def with_noise(symbols: Symbols, layout: Layout, key: Key) -> Symbols:
    """`key` is the chunk's."""
    if not layout.channel.is_additive:
        inputs = frozen(np.ascontiguousarray(layout.by_rows(symbols).values()))
        outputs = np.empty(inputs.size, np.uint8)
        stream = key.child(0).stream()
        memoryless.pick_outputs(stream, layout.channel.thresholds, inputs, outputs)
        return layout.as_stored(Symbols.from_values(outputs, symbols.alphabet))
    if Noise.of(layout.channel).is_silent:
        return symbols
    parts = layout.split(symbols)
    for part, (channel, count) in enumerate(layout.parts):
        noise = Noise.of(channel)
        demands.of_noise(noise, count)
        parts[part] = noise.add(parts[part], count, key.child(part))
    return layout.join(parts)

"""Drawing error patterns straight from a channel's law."""

from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.kernels.entropy.packing import field, xor_field
from rsse_compress.kernels.runtime.generator import next_below
from rsse_compress.kernels.runtime.jit import kernel


@kernel
def draw(
    stream: Ints, outcomes: Ints, choices: Ints, n: int, alphabet: int, width: int, errors: Blocks
) -> None:
    """Give each zeroed row a uniform pattern of its outcome; a place already taken is redrawn."""
    by_weight = outcomes.shape[1] == 1
    for row in range(len(errors)):
        for part in range(outcomes.shape[1]):
            for _ in range(outcomes[choices[row], part]):
                low = (n - 1 - next_below(stream, n)) * width
                while field(errors, row, low, width):
                    low = (n - 1 - next_below(stream, n)) * width
                symbol = part + 1
                if by_weight and alphabet > 2:
                    symbol += next_below(stream, alphabet - 1)
                xor_field(errors, row, low, width, symbol)

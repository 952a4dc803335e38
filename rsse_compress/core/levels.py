"""What each level means. Every layer reads its settings here."""

from typing import NamedTuple


class Level(NamedTuple):
    # The plan.
    is_long: bool  # whether long blocks are weighed unasked
    pace: float  # the modelled nanoseconds for each bit of input that short blocks may take
    least_saving: float  # whatever the pace, the plan gets this share of what short blocks can save

    # Long blocks. The lower levels use them too, where nothing else serves.
    block: int  # the same for `walk` and `coins`, so that the promise suits every alphabet
    walk_effort: int  # 0 is a greedy quantiser; 1 and 2 search with a list, over longer nodes
    pass_price: float  # multiplies the bits that one more pass of the walk's quantiser must save
    coins_effort: int  # as `walk_effort`

    # Models of the data.
    model_saving: float | None  # the share that a slower method must save; None: no models
    classes: int  # the most classes of rows in a prior
    rounds: int  # of moving rows between those
    thorough: bool  # the mixer's best effort, and the longer search for errors
    eager: bool  # whether models are tried even where a sample shows little
    searches_skeletons: bool  # whether zstd searches thoroughly in each chunk's labels and notes


_NO, _YES = False, True

# Blocks under 2^15 are slower, not quicker: more of their tree is neither frozen nor free.
LEVELS = {
    #        the plan            long blocks                models
    #        long  pace   saving block    walk price coins  saving classes rounds thor. eager skel.
    1: Level(_NO,  0.117, 0.5,   1 << 16, 0,   1,    0,     None,  0,      0,     _NO,  _NO,  _NO),
    2: Level(_NO,  0.2,   0.65,  1 << 16, 0,   1,    0,     None,  0,      0,     _NO,  _NO,  _NO),
    3: Level(_NO,  1.2,   0.8,   1 << 16, 0,   1,    0,     0.1,   16,     2,     _NO,  _NO,  _NO),
    4: Level(_NO,  6.0,   0.9,   1 << 16, 0,   1,    0,     0.1,   32,     4,     _NO,  _NO,  _YES),
    5: Level(_NO,  40.0,  1,     1 << 16, 0,   1,    1,     0.08,  64,     4,     _YES, _YES, _YES),
    6: Level(_YES, 60.0,  1,     1 << 15, 0,   100,  0,     0.04,  16,     2,     _NO,  _NO,  _YES),
    7: Level(_YES, 100.0, 1,     1 << 16, 0,   1,    0,     0.02,  32,     3,     _NO,  _NO,  _YES),
    8: Level(_YES, 200.0, 1,     1 << 18, 1,   1,    1,     0.01,  48,     3,     _YES, _YES, _YES),
    9: Level(_YES, 400.0, 1,     1 << 20, 2,   1,    2,     0.003, 64,     4,     _YES, _YES, _YES),
}  # fmt: skip

DEFAULT_LEVEL = 3

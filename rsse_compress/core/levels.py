"""What each level means. Every layer reads its settings here."""

from typing import NamedTuple


class Level(NamedTuple):
    # The plan.
    is_long: bool  # whether long blocks are weighed unasked
    iid_level: int  # the level whose plan the symmetric channel takes; it has no bound to weaken
    pace: float  # the modelled nanoseconds for each bit of input that short blocks may take
    states: int  # multiplies the pace for a law that is no ball or sphere, and so has many states
    least_saving: float  # whatever the pace, the plan gets this share of what short blocks can save

    # Long blocks. The lower levels use them too, where nothing else serves.
    block: int  # the same for `walk` and `coins`, so that the promise suits every alphabet
    walk_effort: int  # 0 is a greedy quantiser; below that it skips bits; 1 and 2 keep a list
    coins_effort: int  # as `walk_effort`, from 0

    # Models of the data.
    model_saving: float | None  # the share that a slower method must save; None: no models
    classes: int  # the most classes of rows in a prior
    rounds: int  # of moving rows between those
    thorough: bool  # the mixer's best effort, and the longer search for errors
    eager: bool  # whether models are tried even where a sample shows little
    searches_skeletons: bool  # whether zstd searches thoroughly in each chunk's labels and notes


_N, _Y = False, True

# Blocks under 2^15 are slower, not quicker: more of their tree is neither frozen nor free.
LEVELS = {
    #        the plan                     long blocks       models
    #        long iid pace   states share block  walk coins saving classes rounds thor. eager skel.
    1: Level(_N,  1,  0.117, 2,     0.5,  2**16, 0,   0,    None,  0,      0,     _N,   _N,   _N),
    2: Level(_N,  2,  0.2,   2,     0.65, 2**16, 0,   0,    None,  0,      0,     _N,   _N,   _N),
    3: Level(_N,  3,  1.2,   2,     0.8,  2**16, 0,   0,    0.1,   16,     2,     _N,   _N,   _N),
    4: Level(_N,  4,  6,     8,     0.9,  2**16, 0,   0,    0.1,   32,     4,     _N,   _N,   _Y),
    5: Level(_N,  6,  12,    8,     0.95, 2**16, 0,   1,    0.08,  16,     2,     _Y,   _N,   _Y),
    6: Level(_Y,  6,  60,    8,     1,    2**16, -1,  0,    0.04,  16,     2,     _Y,   _N,   _Y),
    7: Level(_Y,  7,  100,   8,     1,    2**16, 0,   0,    0.02,  32,     3,     _Y,   _N,   _Y),
    8: Level(_Y,  8,  200,   8,     1,    2**18, 1,   1,    0.01,  48,     3,     _Y,   _Y,   _Y),
    9: Level(_Y,  9,  400,   8,     1,    2**20, 2,   2,    0.003, 64,     4,     _Y,   _Y,   _Y),
}  # fmt: skip

DEFAULT_LEVEL = 3

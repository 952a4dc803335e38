"""The contexts in which the numbers of a coins payload are coded. Importing them loads no numba."""

# A round.
PLAIN, PIECE, DIMENSION, FLIPS = range(4)
GAPS, GAP_CONTEXTS = 4, 16

# The corrections of a long block's weight.
CORRECTIONS, ADDED_GAP, REMOVED_GAP, REMOVED_OFFSET = range(20, 24)

# The shape of the strands, and the prior.
SHAPE, UNITS, ROW_CLASS, FIRST_LAW = range(24, 28)
LAW_AFTER = 32  # plus the number of the law that the same column has in the class before

"""numba loops on plain arrays.

Importing a kernel module loads no numba: see `runtime/jit.py`.
"""

#: Blocks in a track of the table search. It stands here so that planning loads no kernel.
TRACK = 4096

#: The most bits that one unaligned word can give or take at any bit position.
STEP = 56

"""The limits that format_spec.md states. A reader checks each before it allocates."""

MAX_BLOCK = 1 << 22  # symbols in a block
MAX_CODE_LENGTH = 256  # symbols in a block of a syndrome coder
MAX_HEADER_BYTES = 1 << 22
MAX_CHUNK_SYMBOLS = 1 << 27
MAX_CHUNK_BLOCKS = 1 << 22
MAX_CHUNK_OUTPUT = 1 << 27  # bytes that one chunk restores
MAX_SKELETON_BYTES = 1 << 27  # one chunk's skeleton, once expanded
MAX_RECORD_BYTES = 1 << 28  # a chunk or an index, as stored
MAX_ITERATION = 1 << 32  # the largest L
MAX_STAGES = 64  # inner codes of one syndrome coder
MAX_STATES = 512  # states of a mixture
MAX_LAW_ENTRIES = 1 << 18  # weights, or counts of types, in a stored law

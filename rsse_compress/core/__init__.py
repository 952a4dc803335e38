"""Symbol buffers, randomness, and the other small values that every layer shares."""

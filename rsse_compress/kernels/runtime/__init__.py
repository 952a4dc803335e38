"""What all kernels are built from: compilation, vectors, words and random streams."""

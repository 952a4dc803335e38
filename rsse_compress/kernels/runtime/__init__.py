"""What all kernels are built from: compilation, vectors, words and random streams."""

from rsse_compress.kernels import on_first_use

__getattr__ = on_first_use(__name__)

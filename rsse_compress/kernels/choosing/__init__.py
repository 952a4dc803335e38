"""Kernels that search for the errors which save most bits. Only the encoder runs them."""

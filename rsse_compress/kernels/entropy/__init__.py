"""Kernels that pack bits and digits, and code numbers."""

from rsse_compress.kernels import on_first_use

__getattr__ = on_first_use(__name__)

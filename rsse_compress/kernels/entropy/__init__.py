"""Kernels that pack bits and digits, and code numbers."""

"""Lossy compression with a hard error bound and exact noise."""

__version__ = "1.0.0"

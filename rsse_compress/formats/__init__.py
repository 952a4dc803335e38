"""A user's file as symbols plus an exact skeleton, and back."""

from rsse_compress.formats.catalogue import FORMATS
from rsse_compress.formats.npy.in_memory import array_stream, load_array
from rsse_compress.formats.recognise import open_source
from rsse_compress.formats.skeleton import output_size, read_symbols, render, rendered_size
from rsse_compress.formats.source import Piece, Source
from rsse_compress.formats.table_options import TableOptions

__all__ = [
    "FORMATS",
    "Piece",
    "Source",
    "TableOptions",
    "array_stream",
    "load_array",
    "open_source",
    "output_size",
    "read_symbols",
    "render",
    "rendered_size",
]

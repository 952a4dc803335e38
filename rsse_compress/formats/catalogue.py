"""The table of input formats. A new format is a module and a line here."""

import importlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from rsse_compress.formats import fasta, fps, raw
from rsse_compress.formats.npy import header as npy_header
from rsse_compress.formats.npy import source as npy
from rsse_compress.formats.pnm import source as pnm
from rsse_compress.formats.pnm.header import ImageHeader
from rsse_compress.formats.probe import Probe
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions, Source
from rsse_compress.formats.text import source as text

#: Whether an input is of the format. A recogniser whose work is too dear to do twice may answer
#: with what opens the input.
Recognition: TypeAlias = bool | Callable[[], Source] | None


class Format(NamedTuple):
    #: Its number in a container's header.
    number: int
    name: str
    open: Callable[[Reader, ReadingOptions], Source]
    #: None if the format is used only when it is named, or when nothing is recognised.
    recognise: Callable[[Probe], Recognition] | None = None
    #: Those of the options for rows and tables that it takes.
    options: tuple[str, ...] = ()


_ROWS = ("--per-row",)
_TABLE = (*_ROWS, "--missing", "--header", "--keep-columns", "--columns")


def _is_npy(probe: Probe) -> bool:
    return probe.first_bytes.startswith(npy_header.MAGIC)


def _is_pnm(probe: Probe) -> bool:
    return bool(ImageHeader.find(probe.first_characters) or ImageHeader.match(probe.text))


def _is_fps(probe: Probe) -> bool:
    return fps.recognise(probe.text)


def _as_table(probe: Probe) -> Recognition:
    is_named = bool(probe.request.table.flags)
    return text.recognise(probe.reader, probe.request, is_named) if probe.text else None


def _is_bed(probe: Probe) -> bool:
    asks_for_bits = probe.request.alphabet not in (None, 3) or probe.request.packed
    return probe.first_bytes.startswith(b"\x6c\x1b\x01") and not asks_for_bits


def _late(module: str, name: str) -> Callable[..., Any]:
    """A function of a module in `genotypes`, which most inputs never need to import."""
    path = f"rsse_compress.formats.genotypes.{module}"
    return lambda *arguments: getattr(importlib.import_module(path), name)(*arguments)


def _text_of_calls(number: int, name: str, module: str) -> Format:
    recognise = _late(module, f"is_{name}")
    return Format(
        number,
        name,
        _late(module, f"open_{name}"),
        lambda probe: bool(probe.text) and recognise(probe),
        _TABLE,
    )


#: In the order in which they are tried: those with a signature, then those that are judged.
CATALOGUE = [
    Format(2, "npy", npy.open_npy, _is_npy, (*_ROWS, "--missing")),
    Format(3, "pnm", pnm.open_pnm, _is_pnm, _ROWS),
    Format(6, "fps", fps.open_fps, _is_fps, _ROWS),
    Format(10, "bed", _late("bed", "open_bed"), _is_bed, _ROWS),
    _text_of_calls(7, "vcf", "vcf"),
    _text_of_calls(11, "hapmap", "hapmap"),
    Format(4, "fasta", fasta.open_fasta, fasta.is_fasta, ("--missing",)),
    _text_of_calls(8, "ped", "plink"),
    _text_of_calls(9, "tped", "plink"),
    Format(5, "text", text.open_text, _as_table, _TABLE),
    Format(0, "raw", raw.open_raw),
    Format(1, "bytes", raw.open_bytes),
]

#: The names, by number.
FORMATS = tuple(format.name for format in sorted(CATALOGUE))

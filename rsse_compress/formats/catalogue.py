"""The table of input formats. A new format is a module and a line here."""

import importlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from rsse_compress.formats import raw
from rsse_compress.formats.probe import Probe
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions, Source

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


def _late(place: str) -> Callable[..., Any]:
    """A function of this package, as `module:name`. Its module is imported when it is called."""
    module, name = f"{__package__}.{place}".split(":")
    return lambda *arguments: getattr(importlib.import_module(module), name)(*arguments)


def _if_text(place: str) -> Callable[[Probe], Recognition]:
    return lambda probe: bool(probe.text) and _late(place)(probe)


def _is_npy(probe: Probe) -> bool:
    return probe.first_bytes.startswith(b"\x93NUMPY")


def _is_pnm(probe: Probe) -> bool:
    if not (probe.first_characters.lstrip().startswith((b"P", b"p")) or probe.text):
        return False
    from rsse_compress.formats.pnm.header import ImageHeader

    return bool(ImageHeader.find(probe.first_characters) or ImageHeader.match(probe.text))


def _is_fps(probe: Probe) -> bool:
    return bool(probe.text and _late("fps:recognise")(probe.text))


def _is_bed(probe: Probe) -> bool:
    asks_for_bits = probe.request.alphabet not in (None, 3) or probe.request.packed
    return probe.first_bytes.startswith(b"\x6c\x1b\x01") and not asks_for_bits


def _as_table(probe: Probe) -> Recognition:
    if not probe.text:
        return None
    from rsse_compress.formats.text.source import recognise

    return recognise(probe.reader, probe.request, is_named=bool(probe.request.table.flags))


def _text_of_calls(number: int, name: str, module: str) -> Format:
    place = f"genotypes.{module}"
    return Format(
        number, name, _late(f"{place}:open_{name}"), _if_text(f"{place}:is_{name}"), _TABLE
    )


#: In the order in which they are tried: those with a signature, then those that are judged.
CATALOGUE = [
    Format(2, "npy", _late("npy.source:open_npy"), _is_npy, (*_ROWS, "--missing")),
    Format(3, "pnm", _late("pnm.source:open_pnm"), _is_pnm, _ROWS),
    Format(6, "fps", _late("fps:open_fps"), _is_fps, _ROWS),
    Format(10, "bed", _late("genotypes.bed:open_bed"), _is_bed, _ROWS),
    _text_of_calls(7, "vcf", "vcf"),
    _text_of_calls(11, "hapmap", "hapmap"),
    Format(4, "fasta", _late("fasta:open_fasta"), _if_text("fasta:is_fasta"), ("--missing",)),
    _text_of_calls(8, "ped", "plink"),
    _text_of_calls(9, "tped", "plink"),
    Format(5, "text", _late("text.source:open_text"), _as_table, _TABLE),
    Format(0, "raw", raw.open_raw),
    Format(1, "bytes", raw.open_bytes),
]

#: The names, by number.
FORMATS = tuple(format.name for format in sorted(CATALOGUE))

"""The flags that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Annotated, Any

import typer

from rsse_compress import __version__
from rsse_compress.errors import OptionError

_UNITS = "KMGTP"


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"rsse-compress {__version__}")
        raise typer.Exit


def _flag(*names: str, help: str, metavar: str | None = None, **more: Any) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False, **more)


Files = Annotated[
    list[str] | None,
    typer.Argument(metavar="FILE", help="None, or -, means standard input.", show_default=False),
]
Destination = Annotated[str | None, _flag("-o", "--output", metavar="OUT", help="Write to OUT.")]
ToStdout = Annotated[bool, _flag("-c", "--stdout", help="Write to standard output.")]
Force = Annotated[bool, _flag("-f", "--force", help="Replace an existing output.")]
Keep = Annotated[bool, _flag("-k", "--keep", help="Keep the input (always so).")]
Quiet = Annotated[bool, _flag("-q", "--quiet", help="Say nothing but errors.")]
Verbose = Annotated[bool, _flag("-v", "--verbose", help="Say more.")]
Threads = Annotated[
    int | None, _flag("-T", "--threads", metavar="N", help="Threads; 0 is all cores, the default.")
]
Json = Annotated[bool, _flag("--json", help="Print one JSON object.")]
Version = Annotated[
    bool, _flag("-V", "--version", help="Show the version.", callback=_show_version, is_eager=True)
]

# Name, type, placeholder, help. `Options` checks the values, so that the API refuses the same.
_CODING = (
    ("distortion", str, "D", "Fraction of symbols that may differ: 0.1 (default), 10% or 3/24."),
    ("channel", str, "NAME", "ball (default), symmetric, weight, cover, types or leader."),
    ("scheme", str, "NAME", "auto (default), rsse, grsse, bch, polar, walk or cover."),
    ("code", str, "NAME", "An inner code, such as golay23, 4xgolay24, bch63-30 or rs15-11."),
    ("block", int, "N", "Symbols in a block."),
    ("radius", int, "W", "Errors in a block, in place of -D; needs --block or --code."),
    ("types", str, "COUNTS", "Error types, as counts of each symbol: 20,3,1 or 20,3,1/22,0,2."),
    ("level", int, "1..9", "Time against size, also as -1 to -9 (default 3). From 6 on, binary "
     "data is bounded over long blocks only."),
    ("index_code", str, "NAME", "Code of the iteration number: auto, golomb, huffman or elias."),
    ("alphabet", int, "Q", "Alphabet size, 2 to 256; from the input, else 2."),
    ("format", str, "NAME", "auto (default; by content), raw, bytes, npy, pnm, fasta or text."),
    ("packed", bool, None, "An 8-bit array holds packed bits."),
    ("per_row", bool, None, "Keep the bound in each row of an array or image too."),
    ("seed", int, "INT", "Make the output repeatable; fresh from the system by default."),
)  # fmt: skip
_LEVELS = range(1, 10)


def _parameter(name: str, kind: Any, option: Any) -> inspect.Parameter:
    annotation: Any = Annotated[bool if kind is bool else kind | None, option]
    default = False if kind is bool else None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def with_coding_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every coding flag. It gets their values as one dictionary, `coding`."""
    added = []
    for name, kind, metavar, help in _CODING:
        names = ["-D"] * (name == "distortion") + ["--" + name.replace("_", "-")]
        added.append(_parameter(name, kind, _flag(*names, metavar=metavar, help=help)))
    for level in _LEVELS:
        added.append(_parameter(f"level{level}", bool, typer.Option(f"-{level}", hidden=True)))

    @functools.wraps(command)
    def wrapper(**values: Any) -> None:
        coding = {name: values.pop(name) for name, *_ in _CODING}
        levels = {level for level in _LEVELS if values.pop(f"level{level}")}
        if len(levels := levels | {coding["level"]} - {None}) > 1:
            raise OptionError(f"give one level, not {' and '.join(map(str, sorted(levels)))}")
        command(**values, coding={**coding, "level": min(levels, default=None)})

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "coding"]
    wrapper.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in [*own, *added]}
    return wrapper


def parse_size(flag: str, text: str) -> int:
    """Bytes. As in zstd and xz, K, KB and KiB all mean 1024.

    >>> parse_size("--max-output", "1.5M"), parse_size("--max-output", "100")
    (1572864, 100)
    """
    pattern = rf"(\d{{1,20}}(?:\.\d{{1,9}})?) ?(?:([{_UNITS}])i?)?B?"
    if not (match := re.fullmatch(pattern, text.strip(), re.IGNORECASE | re.ASCII)):
        raise OptionError(f"{flag} must be a size such as 4096, 64K or 2GiB, not {text!r}")
    whole, _, fraction = match[1].partition(".")
    scale = 1024 ** (_UNITS.index(match[2].upper()) + 1) if match[2] else 1
    return int(whole + fraction) * scale // 10 ** len(fraction)

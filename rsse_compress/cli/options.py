"""The flags that several commands share."""

import functools
import inspect
import os
import re
from collections.abc import Callable
from typing import Annotated, Any

from rsse_compress.cli.parsing import Command, Flag
from rsse_compress.core.sizes import parse_size
from rsse_compress.errors import OptionError

#: The headings of `--help`, in order.
GROUPS = (
    NOISE := "Errors",
    CHOOSING := "Choosing the errors (each implies --channel cover)",
    EFFORT := "Time against size",
    MODES := "Restoring and checking",
    MEASURING := "Measuring",
    FILES := "Files",
    READING := "Reading the input",
    TABLES := "Tables (each is judged from the file unless given)",
    SCHEME := "Choosing the scheme by hand",
    Flag("").group,
)

#: What a symbol may stand for, and few files are called: a number that is no level, or a call.
_VALUE = re.compile(r"[0-9][0-9.]*|-[0-9][0-9.]+|[^-].{0,2}")

Files = Annotated[list[str] | None, Flag("", "FILE")]
Destination = Annotated[str | None, Flag("-o --output", "OUT", "Write to OUT.", FILES)]
ToStdout = Annotated[
    bool, Flag("-c --stdout --to-stdout", None, "Write to standard output.", FILES)
]
Force = Annotated[bool, Flag("-f --force", None, "Replace an existing output.", FILES)]
Keep = Annotated[bool, Flag("-k --keep", None, "Keep the input (always so).", FILES)]
Recursive = Annotated[bool, Flag("-r --recursive", None, "Go through folders.", FILES)]
Test = Annotated[bool, Flag("-t --test", None, "Decode and check, and write nothing.", MODES)]
List = Annotated[bool, Flag("-l --list", None, "Show a line about each container.", MODES)]
MaxOutput = Annotated[
    str | None,
    Flag(
        "--max-output",
        "SIZE",
        "Refuse a result above SIZE, such as 2GiB, or more work than it warrants.",
        MODES,
    ),
]
Recover = Annotated[
    bool, Flag("--recover", None, "Save the intact chunks, with zeros for the lost.", MODES)
]
NoNoise = Annotated[
    bool, Flag("--no-noise", None, "Restore the exact data, if the container holds it.", MODES)
]
Rows = Annotated[
    str | None,
    Flag("--rows", "A:B", "Restore only these rows of an array: A to B - 1, from 0.", MODES),
]
Quiet = Annotated[bool, Flag("-q --quiet", None, "Say nothing but errors.")]
Verbose = Annotated[bool, Flag("-v --verbose", None, "Say more.")]
Threads = Annotated[int | None, Flag("-T --threads", "N", "Threads; 0 is all cores, the default.")]
SingleThread = Annotated[bool, Flag("--single-thread", cancels=("threads",))]
NoProgress = Annotated[bool, Flag("--no-progress", None, "Draw no progress bar.")]
Progress = Annotated[bool, Flag("--progress", cancels=("no_progress",))]
Json = Annotated[bool, Flag("--json", None, "Print a JSON object.")]

# Name, type, placeholder, help. `Options` checks the values, so that the API refuses the same.
_CODING = {
    NOISE: (
        ("distortion", str, "D", "Fraction of symbols that may differ: 0.1 (default), 10% or "
         "3/24. 0 is lossless."),
        ("channel", str, "NAME", "Their law: ball (default), symmetric, weight, cover, near, "
         "matrix, types or leader."),
        ("per_row", bool, None, "Keep the bound in each row of an array or image too."),
        ("matrix", str, "FILE", "The matrix channel: P(output given input), a row for each "
         "input, as CSV or .npy."),
        ("types", str, "COUNTS", "For --channel types: counts of each error symbol, as 20,3,1 or "
         "20,3,1/22,0,2."),
        ("seed", int, "INT", "Make the output repeatable; fresh by default."),
    ),
    CHOOSING: (
        ("size", str, "SIZE", "The fewest errors that fit in SIZE: bytes, as 40K, or a share of "
         "the input, as 5%."),
        ("keep", list[str], "VALUE", "A value that never changes. May be repeated."),
        ("cost", str, "COST", "What a change costs: squared, absolute, or a file with a row for "
         "each input. inf forbids a change."),
        ("importance", str, "FILE", "A .npy array of weights that broadcasts to the symbols. "
         "Errors go to the light ones."),
    ),
    EFFORT: (
        ("level", int, "1..9", "Also as -1 to -9 (default 3). From 6 on, the bound holds over "
         "long blocks only."),
        ("model", str, "NAME", "auto (default) uses the data's structure; none treats it as "
         "uniform."),
        ("chunk_size", str, "SIZE", "Bytes of input in a chunk. Small chunks make single rows "
         "quick to read."),
    ),
    READING: (
        ("format", str, "NAME", "auto (default), raw, bytes, npy, pnm, fasta, fps, text, vcf, "
         "ped, tped, bed or hapmap."),
        ("alphabet", int, "Q", "Alphabet size, 2 to 256; from the input, else 2."),
        ("packed", bool, None, "An 8-bit array holds packed bits."),
    ),
    TABLES: (
        ("columns", str, "LIST", "The columns that get errors: names, numbers from 1, or ranges "
         "such as 7-, with commas between."),
        ("keep_columns", str, "LIST", "The columns to keep exactly."),
        ("header", int, "N", "Lines to keep exactly at the top."),
        ("missing", list[str], "VALUE", "A value that is no symbol, such as -9, in a table or "
         "an array. May be repeated."),
    ),
    SCHEME: (
        ("scheme", str, "NAME", "auto (default), rsse, grsse, bch, polar, walk, coins or cover."),
        ("code", str, "NAME", "An inner code, such as golay23, 4xgolay24, bch63-30 or rs15-11."),
        ("block", int, "N", "Symbols in a block."),
        ("radius", int, "W", "Errors in a block, in place of -D; needs --block or --code."),
        ("index_code", str, "NAME", "Code of the iteration number: auto, golomb, huffman or "
         "elias."),
    ),
}  # fmt: skip

# Parameter: the level that it sets, and its flag.
_LEVELS = {
    "fast": (1, Flag("--fast", None, "Level 1.", EFFORT, bare="1")),
    "best": (9, Flag("--best", None, "Level 9.", EFFORT)),
    **{f"level{level}": (level, Flag(f"-{level}")) for level in range(1, 10)},
}


def flag_name(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _parameter(name: str, kind: Any, flag: Flag) -> inspect.Parameter:
    annotation: Any = Annotated[bool if kind is bool else kind | None, flag]
    default = False if kind is bool else None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _is_value(word: str) -> bool:
    return bool(_VALUE.fullmatch(word)) and not os.path.lexists(word)


def with_coding_options(*only: str, has_zstd_keep: bool = False) -> Callable[[Command], Command]:
    """Give a command the coding flags: all, or those of the groups and names in `only`.

    It gets those that the user gave as one dictionary, `coding`. With `has_zstd_keep`, `--keep`
    is also the long form of -k. It then gives an empty value, unless a value follows it.
    """
    coding = []
    for group, rows in _CODING.items():
        for name, kind, metavar, help in rows:
            if not only or group in only or name in only:
                names = "-D " * (name == "distortion") + flag_name(name)
                flag = Flag(names, metavar, help, group)
                if name == "keep" and has_zstd_keep:
                    flag = flag._replace(
                        help=f"{help} With no VALUE, -k.", bare="", takes=_is_value
                    )
                coding.append(_parameter(name, kind, flag))
    levels = {} if only else _LEVELS
    added = coding + [
        _parameter(name, int if flag.bare else bool, flag) for name, (_, flag) in levels.items()
    ]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**values: Any) -> int:
            # zstd's --fast=N is faster still than its level 1. Here nothing is.
            if (speed := values.get("fast")) is not None and speed < 1:
                raise OptionError(f"--fast={speed} is no speed: they go from 1 up")
            asked = {level for name, (level, _) in levels.items() if values.pop(name)}
            if asked:
                values["level"] = _one_level(asked | {values["level"]} - {None})
            given = {
                each.name: value
                for each in coding
                if (value := values.pop(each.name)) is not each.default
            }
            return command(**values, coding=given)

        own = inspect.signature(command).parameters.values()
        kept = [each for each in own if each.name != "coding"]
        wrapper.__signature__ = inspect.Signature(kept + added)  # type: ignore[attr-defined]
        return wrapper

    return decorate


def _one_level(levels: set[int]) -> int:
    if len(levels) > 1:
        raise OptionError(f"give one level, not {' and '.join(map(str, sorted(levels)))}")
    return min(levels)


def threads_asked(threads: int | None, single_thread: bool) -> int | None:
    """`--single-thread` cancels a -T before it, and yields to one after it."""
    return 1 if single_thread and threads is None else threads


def output_limit(text: str | None) -> int | None:
    return None if text is None else parse_size("--max-output", text)


def row_range(text: str) -> slice:
    """As a slice in Python. A single number is that row.

    >>> row_range("10:20"), row_range("-5:"), row_range("-1")
    (slice(10, 20, None), slice(-5, None, None), slice(-1, None, None))
    """
    number = "-?[0-9]{1,19}"
    if re.fullmatch(number, text):
        return slice(int(text), int(text) + 1 or None)
    if match := re.fullmatch(f"({number})?:({number})?(?::([1-9][0-9]{{0,18}})?)?", text):
        return slice(*(part and int(part) for part in match.groups()))
    raise OptionError(f"--rows must be a range such as 10:20, 10:, :20 or 0:100:5, not {text!r}")

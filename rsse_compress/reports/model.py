"""What a report holds, apart from how it is shown."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["measured", "computed", "published"]

RATE = "rate (bits per symbol)"

#: Takes the number of steps, and opens a function to call with each amount done.
Progress: TypeAlias = Callable[[int], AbstractContextManager[Callable[[int], None]]]


@dataclass(frozen=True)
class Point:
    """A row of results.csv. Rates are in bits per symbol, and distortions are fractions."""

    figure: str
    method: str
    alphabet: int
    block: int | None
    distortion: float  # what is promised: radius / block, or the probability of an error
    rate: float
    kind: Kind
    channel: str = ""
    scheme: str = ""
    radius: int | None = None
    mean_distortion: float | None = None
    worst_distortion: float | None = None  # of the worst block
    asked_distortion: float | None = None
    expected_rate: float | None = None
    lower_bound: float | None = None
    iterations: float | None = None
    expected_iterations: float | None = None
    symbols: int | None = None
    size: int | None = None  # bytes
    compress_speed: float | None = None  # millions of input bytes for each second of CPU time
    decompress_speed: float | None = None
    options: str = ""
    credit: str = ""


@dataclass(frozen=True)
class Series:
    """One method in one panel. `styles` must have a line for the method."""

    method: str
    kind: Kind
    x: Sequence[float]
    y: Sequence[float]
    shape: Literal["line", "marks", "dots", "bars", "level"] = "line"

    @property
    def label(self) -> str:
        return f"{self.method} ({self.kind})"


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    y_label: str
    series: list[Series]
    log_y: bool = False
    whole_x: bool = False
    y_range: tuple[float | None, float | None] = (None, None)


@dataclass(frozen=True)
class Plot:
    """A picture, written as `name`.png."""

    name: str
    panels: list[Panel]


@dataclass(frozen=True)
class TextTable:
    """Text cells. The first `text_columns` are aligned left, and the rest right."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1


@dataclass(frozen=True)
class Section:
    """`command` and `findings` are its answer, and come first. `notes` are for the page alone."""

    title: str
    notes: list[str] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    tables: list[TextTable] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    command: str = ""


@dataclass(frozen=True)
class Report:
    """`answer` is what the reader came for, and `summary` says what was measured."""

    title: str
    answer: Section
    summary: list[str]
    sections: list[Section]
    points: list[Point]
    file: str = ""


def cell(value: float | None, form: str = ".4f") -> str:
    """A number as the text of a table.

    >>> cell(0.5), cell(1234, ","), cell(None)
    ('0.5000', '1,234', '-')
    """
    return "-" if value is None else format(value, form)


def by_method(points: Iterable[Point]) -> dict[tuple[str, Kind], list[Point]]:
    """The points of each method and kind, in the order in which they first appear."""
    groups: dict[tuple[str, Kind], list[Point]] = {}
    for point in points:
        groups.setdefault((point.method, point.kind), []).append(point)
    return groups


def series_of(
    points: Iterable[Point],
    x: Callable[[Point], float | None] = lambda point: point.distortion,
    y: Callable[[Point], float | None] = lambda point: point.rate,
) -> list[Series]:
    """A series for each method, without the points that lack a coordinate."""
    series = []
    for (method, kind), group in by_method(points).items():
        both = [(x(point), y(point)) for point in group]
        if pairs := sorted((a, b) for a, b in both if a is not None and b is not None):
            series.append(Series(method, kind, [a for a, _ in pairs], [b for _, b in pairs]))
    return series

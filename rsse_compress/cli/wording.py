"""Plans and measurements in words."""

from typing import Any

from rsse_compress.cli.console import printable

_MOST_CHANGES = 12  # all that four bases have


def unit(alphabet: int) -> str:
    return "bits" if alphabet == 2 else "symbols"


def is_lossless(facts: dict[str, Any]) -> bool:
    return facts["radius"] == 0 or (facts["radius"] is None and facts["expected_distortion"] == 0)


def methods(counts: dict[str, int]) -> str:
    """How chunks were stored, the commonest way first.

    >>> methods({"bch": 4, "zstd": 0}), methods({"mixer": 1, "coins": 3})
    ('bch', 'coins (3 chunks), mixer (1)')
    """
    used = sorted(filter(counts.get, counts), key=lambda name: -counts[name])
    if len(used) < 2:
        return used[0] if used else "none"
    first, *others = used
    chunks = "1 chunk" if counts[first] == 1 else f"{counts[first]} chunks"
    return ", ".join([f"{first} ({chunks})", *(f"{name} ({counts[name]})" for name in others)])


def changes(counts: dict[str, dict[str, int]]) -> str:
    """Which values became which, the commonest first.

    >>> changes({"A": {"C": 2}, "G": {"A": 5, "T": 1}})
    'G -> A: 5, A -> C: 2, G -> T: 1'
    """
    kinds = [(old, new, count) for old in counts for new, count in counts[old].items()]
    kinds.sort(key=lambda kind: -kind[2])
    words = [f"{old} -> {new}: {count}" for old, new, count in kinds[:_MOST_CHANGES]]
    if len(kinds) > _MOST_CHANGES:
        words.append(f"and {len(kinds) - _MOST_CHANGES} more kinds (see --json)")
    return printable(", ".join(words)) or "none"


def promise(facts: dict[str, Any]) -> str:
    """The bound, from the keys that `plan`, `info` and `verify` share.

    >>> promise(dict(channel="ball", alphabet=2, block=23, radius=3, expected_distortion=0.12))
    'lossy, at most 3 of every 23 bits differ'
    """
    if is_lossless(facts):
        return "lossless"
    things = unit(facts["alphabet"])
    if (radius := facts["radius"]) is None:
        share = facts["expected_distortion"]
        when = "on uniform input" if facts["channel"] == "matrix" else "on average"
        return f"lossy, {100 * share:.4g}% of {things} differ {when}, with no hard bound"
    amount = "exactly" if facts["channel"] == "weight" else "at most"
    return f"lossy, {amount} {radius} of every {facts['block']} {things} differ"


def outcome(facts: dict[str, Any], errors: int | None, symbols: int) -> str:
    """The promise, and the errors that were made, if the encoder chose and so counted them.

    >>> outcome(dict(channel="cover", alphabet=2, block=100, radius=9), 50, 1000)
    'lossy, at most 9 of every 100 bits differ, and 5% do'
    >>> outcome(dict(channel="ball", alphabet=2, block=100, radius=9), 0, 0)
    'lossless, since the input has no symbols'
    """
    if not symbols and not is_lossless(facts):
        return "lossless, since the input has no symbols"
    if errors is None or is_lossless(facts):
        return promise(facts)
    if not errors:
        return "lossless, since no allowed error would save bytes"
    return f"{promise(facts)}, and {100 * errors / symbols:.3g}% do"


def table(facts: dict[str, Any]) -> str:
    """A line for each fact that is a plain value."""
    rows = {"file": facts["file"]} if "file" in facts else {}
    rows["promise"] = promise(facts)
    for key, value in facts.items():
        if key == "methods":
            rows[key] = methods(value)
        elif key == "changes":
            rows[key] = changes(value)
        elif isinstance(value, bool):
            rows[key] = "yes" if value else "no"
        elif isinstance(value, float):
            is_rate = key in ("rate", "expected_rate", "lower_bound", "capacity")
            rows[key] = f"{value:.6g}" + " bits per symbol" * is_rate
        elif isinstance(value, int | str):
            rows[key] = str(value) + " bytes" * key.endswith("size")
    width = max(map(len, rows)) + 2
    return "\n".join(f"{key.replace('_', ' '):<{width}}{text}" for key, text in rows.items())


def errors(facts: dict[str, Any]) -> str:
    """The promise, short enough for a column.

    >>> errors(dict(block=23, radius=3)), errors(dict(radius=None, expected_distortion=0.11))
    ('3/23', '11% mean')
    """
    if is_lossless(facts):
        return "none"
    if facts["radius"] is None:
        return f"{100 * facts['expected_distortion']:.4g}% mean"
    return f"{facts['radius']}/{facts['block']}"

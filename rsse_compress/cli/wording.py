"""Plans and measurements in words."""

from typing import Any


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


def table(facts: dict[str, Any]) -> str:
    """A line for each fact that is a plain value."""
    rows = {"file": facts["file"]} if "file" in facts else {}
    rows["promise"] = promise(facts)
    for key, value in facts.items():
        if key == "methods":
            rows[key] = methods(value)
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

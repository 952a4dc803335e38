"""Plans and measurements in words."""

from typing import Any


def unit(alphabet: int) -> str:
    return "bits" if alphabet == 2 else "symbols"


def promise(facts: dict[str, Any]) -> str:
    """The bound, from the keys that `plan`, `info` and `verify` share.

    >>> promise(dict(channel="ball", alphabet=2, block=23, radius=3, expected_distortion=0.12))
    'lossy, at most 3 of every 23 bits differ'
    """
    things, radius, share = unit(facts["alphabet"]), facts["radius"], facts["expected_distortion"]
    if radius == 0 or (radius is None and share == 0):
        return "lossless"
    if radius is None:
        return f"lossy, {100 * share:.4g}% of {things} differ on average, with no hard bound"
    amount = "exactly" if facts["channel"] == "weight" else "at most"
    return f"lossy, {amount} {radius} of every {facts['block']} {things} differ"


def table(facts: dict[str, Any]) -> str:
    """A line for each fact that is a plain value."""
    rows = {"promise": promise(facts)}
    for key, value in facts.items():
        if isinstance(value, bool):
            rows[key] = "yes" if value else "no"
        elif isinstance(value, float):
            is_rate = key in ("rate", "expected_rate", "lower_bound", "capacity")
            rows[key] = f"{value:.6g}" + " bits per symbol" * is_rate
        elif isinstance(value, int | str):
            rows[key] = str(value) + " bytes" * key.endswith("size")
    width = max(map(len, rows)) + 2
    return "\n".join(f"{key.replace('_', ' '):<{width}}{text}" for key, text in rows.items())

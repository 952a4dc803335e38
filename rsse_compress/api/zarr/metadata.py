"""The coding options as an array's metadata holds them."""

import math
from fractions import Fraction
from typing import Any

from rsse_compress.channels.base import Channel
from rsse_compress.channels.custom import ListedLaw
from rsse_compress.channels.subclasses import AdoptedLaw
from rsse_compress.codes.linear import LinearCode
from rsse_compress.errors import OptionError
from rsse_compress.planning.options import Options


def to_json(given: dict[str, Any], checked: Options) -> dict[str, Any]:
    plain = {name: getattr(checked, name) for name, value in given.items() if value is not None}
    plain.pop("types", None)
    if isinstance(code := checked.code, LinearCode):
        checks = code.parity_check.tolist()
        plain.update(code=checks or f"complete{code.n}", alphabet=code.alphabet)
    if isinstance(checked.channel, AdoptedLaw):
        raise OptionError("an array's metadata cannot hold a channel's own shortened form")
    if isinstance(checked.channel, Channel):
        plain.update(checked.channel.as_options())
    if isinstance(checked.cost, tuple):  # JSON has no infinity
        plain["cost"] = [
            [each if each < math.inf else "inf" for each in row] for row in checked.cost
        ]
    if isinstance(checked.size, Fraction):
        plain["size"] = f"{float(100 * checked.size):.9f}".rstrip("0").rstrip(".") + "%"
    if "missing" in plain:
        plain["missing"] = checked.table.missing
    if "distortion" in plain:
        plain["distortion"] = str(plain["distortion"])
    return plain


def from_json(plain: dict[str, Any]) -> dict[str, Any]:
    if isinstance(plain.get("cost"), list):
        plain = {**plain, "cost": [[float(each) for each in row] for row in plain["cost"]]}
    if not isinstance(plain.get("channel"), list):
        return plain
    masses = ((tuple(outcome), Fraction(share)) for outcome, share in plain["channel"])
    return {**plain, "channel": ListedLaw.from_masses(plain["block"], plain["alphabet"], masses)}

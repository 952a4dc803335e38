"""What `ball` would have planned. `cover` promises less, so it must never take more bytes."""

import dataclasses

from rsse_compress.errors import OptionError
from rsse_compress.planning.plan import Plan, make_plan


def ball_plan(plan: Plan) -> Plan:
    """The plan of the same options under `ball`, or this one if they have none."""
    try:
        options = dataclasses.replace(plan.request.options, channel="ball")
        return make_plan(options, plan.alphabet, plan.request.row)
    except OptionError:
        return plan

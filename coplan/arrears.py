"""Backlog and shortfall, which the results show only in a plan that has them."""

from typing import NamedTuple

from coplan.plan import TOLERANCE, Plan
from coplan.shapes import Floats


class Arrears(NamedTuple):
    """`units` is what is behind at the end of each period, and `cost` what is paid for it. Both are (J, T)."""

    label: str
    units: Floats
    cost: Floats


def arrears_of(plan: Plan) -> list[Arrears]:
    """Those that occur. Anything within the tolerance of the audit is the solver's rounding."""
    found = []
    for label, units, rate in (
        ("Backlog", plan.backlog, plan.data.backlog_cost),
        ("Shortfall", plan.shortfall, plan.data.stock_shortfall_cost),
    ):
        real = units * (units > TOLERANCE * plan.size)
        if real.any():
            found.append(Arrears(label, real, rate * real))
    return found

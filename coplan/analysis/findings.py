"""The sentence on what a strategy is worth. It claims no difference that the gaps could account for."""

import math

from coplan.analysis.figure import Figure
from coplan.analysis.strategies import LABELS
from coplan.wording import amount, decimals, round_up

_WORTH = {  # of not following a strategy
    "constant": "changing prices from period to period",
    "no_advertising": "advertising",
    "uncoordinated": "planning prices and production together",
    "today": "moving from today's prices",
    "stand_alone": "allowing for cross effects",
}
_SMALLEST_SHOWN = 5e-5  # as a share of a profit: any less would show as 0.00%
_NO_PLAN = "is not known, as there is no plan to compare."
_NO_PROOF = "is not known, as the search stopped before it had a proof. Allow more time."


def finding(strategy: str, plan: Figure, other: Figure) -> str:
    """What `plan` gains over `other`, which follows the strategy."""
    if strategy == "free_prices":
        return _cost_of_rules(plan, other)
    what = _WORTH[strategy]
    if plan.profit is None or other.profit is None:
        if plan.profit is not None and other.status == "infeasible":
            return f"Without {what}, no plan meets every limit."
        return f"The worth of {what} {_NO_PLAN}"
    if math.isinf(plan.room + other.room):
        return f"The worth of {what} {_NO_PROOF}"
    if plan.beats(other):
        return f"{what.capitalize()} is worth {difference(plan, other)}."
    if other.beats(plan):
        size = difference(plan, other)
        return f"{LABELS[strategy]} earns more, by {size}, but only by breaking a limit that your plan keeps to."
    most = most_above(plan, other)
    if plan.status == other.status == "optimal":
        return f"No gain shows from {what}. Within the gaps, any gain is below {most}."
    return f"The worth of {what} is hidden by the gaps. It is below {most}; more time may settle it."


def _cost_of_rules(plan: Figure, free: Figure) -> str:
    if plan.profit is None or free.profit is None:
        return f"The cost of the price rules {_NO_PLAN}"
    if math.isinf(plan.room + free.room):
        return f"The cost of the price rules {_NO_PROOF}"
    if free.beats(plan):
        return f"Against free prices, the price rules cost {difference(plan, free)}."
    most = most_above(free, plan)
    if plan.status == free.status == "optimal":
        return f"No cost shows from the price rules. Within the gaps, any cost is below {most}."
    return f"The cost of the price rules is hidden by the gaps. It is below {most}; more time may settle it."


def difference(plan: Figure, other: Figure) -> str:
    """Its size, its share of `other`'s profit, and the doubt about it. Both figures have a plan and a proof."""
    assert plan.profit is not None and other.profit is not None
    size = abs(plan.profit - other.profit)
    places = _places(plan.profit, other.profit)
    text = amount(size, places)
    if other.profit > 0 and size > _SMALLEST_SHOWN * other.profit:
        text += f" ({size / other.profit:.2%})"
    doubt = max(plan.room, other.room)
    return f"{text}, give or take {round_up(doubt):,f}" if doubt > 10.0**-places else text


def most_above(plan: Figure, other: Figure) -> str:
    """The most by which `plan` may truly lie above `other`, rounded up. Both have a plan, and the first a proof."""
    assert plan.profit is not None and other.profit is not None
    most = plan.profit + plan.room - other.profit
    return f"{round_up(max(most, 10.0 ** -decimals(plan.profit))):,f}"


def _places(first: float, second: float) -> int:
    """Those of the profits, or more if the difference would show as 0."""
    places = decimals(max(abs(first), abs(second)))
    return places if round(first - second, places) else decimals(first - second)

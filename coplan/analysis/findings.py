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


def finding(strategy: str, plan: Figure, other: Figure) -> str:
    """What `plan` gains over `other`, which follows the strategy."""
    if strategy == "free_prices":
        if other.beats(plan):
            return f"Against free prices, the price rules cost {difference(plan, other)}."
        return _unsettled("The cost of", "cost", "the price rules", other, plan)
    what = _WORTH[strategy]
    if plan.profit is not None and other.status == "infeasible":
        return f"Without {what}, no plan meets every limit."
    if plan.beats(other):
        return f"{what.capitalize()} is worth {difference(plan, other)}."
    if other.beats(plan):
        size = difference(plan, other)
        return f"{LABELS[strategy]} earns more, by {size}, but only by breaking a limit that your plan keeps to."
    return _unsettled("The worth of", "gain", what, plan, other)


def _unsettled(opening: str, noun: str, what: str, higher: Figure, lower: Figure) -> str:
    """Why no difference shows, and the most by which `higher` could truly lie above `lower`."""
    if higher.profit is None or lower.profit is None:
        return f"{opening} {what} is not known, as there is no plan to compare."
    if math.isinf(higher.room + lower.room):
        return f"{opening} {what} is not known, as the search stopped before it had a proof. Allow more time."
    most = round_up(max(higher.profit + higher.room - lower.profit, 10.0 ** -decimals(higher.profit)))
    if higher.status == lower.status == "optimal":
        return f"No {noun} shows from {what}. Within the gaps, any {noun} is below {most:,f}."
    return f"{opening} {what} is hidden by the gaps. It is below {most:,f}; more time may settle it."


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


def _places(first: float, second: float) -> int:
    """Those of the profits, or more if the difference would show as 0."""
    places = decimals(max(abs(first), abs(second)))
    return places if round(first - second, places) else decimals(first - second)

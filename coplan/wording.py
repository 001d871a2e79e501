"""Figures and states in a planner's words. How far a plan may be from the best is only ever rounded up."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from itertools import groupby
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coplan.model import Model
    from coplan.result import Progress, Result

Say = Callable[[str], None]  # shows a line of progress

SMALLEST_SHARE = 1e-6  # plans are checked no more finely than this
_MOST_RUNS = 4  # of periods in one sentence
_STATES = {
    "optimal": "Optimal: {}.",
    "time_limit": "Stopped at the time limit: {}. More time may do better.",
    "interrupted": "Interrupted: {}. A full run may do better.",
    "stalled": "Stopped short of the gap asked for: {}.",
}


def decimals(size: float) -> int:
    """The decimal places that suit a figure of this size: none from 10,000 up, and always three digits that count."""
    size = abs(size)
    if size >= 10_000:
        return 0
    return 2 if size >= 1 or not size else min(2 - math.floor(math.log10(size)), 10)


def amount(value: float, places: int | None = None) -> str:
    places = decimals(value) if places is None else places
    return f"{round(value, places) + 0.0:,.{places}f}"  # adding 0.0 turns -0.0 into 0.0


def brief(value: float) -> str:
    """An amount without zeros after the point, as a planner would type it."""
    text = amount(value)
    return text.rstrip("0").rstrip(".") if "." in text else text


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def round_up(value: float, digits: int = 2) -> Decimal:
    """The least number of so many significant digits that is not below `value`."""
    exact = Decimal(repr(float(value)))
    return exact.quantize(Decimal(1).scaleb(exact.adjusted() - digits + 1), ROUND_CEILING).normalize()


def amount_up(value: float, places: int) -> str:
    """For what follows "at most"."""
    return _amount_towards(value, places, ROUND_CEILING)


def amount_down(value: float, places: int) -> str:
    """For what follows "at least"."""
    return _amount_towards(value, places, ROUND_FLOOR)


def _amount_towards(value: float, places: int, rounding: str) -> str:
    steps = Decimal(repr(float(value))).scaleb(places).to_integral_value(rounding)
    return f"{steps.scaleb(-places):,.{places}f}"


def gap_up(share: float) -> Decimal:
    """A finite gap, to two digits that are never less than the truth."""
    return round_up(max(share, SMALLEST_SHARE)) if share > 0 else Decimal(0)


def percent_up(share: float) -> str:
    return f"{gap_up(share).scaleb(2):f}%" if math.isfinite(share) else "unknown"


def status_sentence(result: Result) -> str:
    """The share is of this plan's profit, as the words say, so it is a little more than the gap."""
    profit, room = result.profit, result.bound - result.profit
    if not math.isfinite(room):
        proof = "it is not known how much more another plan could earn"
    elif room <= 0:
        proof = "no plan can earn more than this one"
    else:
        margin = percent_up(room / profit) if room < profit else f"{round_up(room, 3):,f}"
        proof = f"no plan can earn more than {margin} above this one"
    return _STATES[result.status].format(proof)


def gap_in_money(result: Result) -> str | None:
    """None where the status says all: with no gap, or no proof."""
    room = result.bound - result.profit
    if not 0 < room < math.inf:
        return None
    return f"In money, the gap is at most {amount_up(room, decimals(result.profit))}."


def progress_text(progress: Progress) -> str:
    if not math.isfinite(progress.profit):
        return f"Looking for a first plan, {progress.seconds:.0f} s"
    return f"Profit {amount(progress.profit)}, gap {percent_up(progress.gap)}, {progress.seconds:.0f} s"


def size_text(model: Model) -> str:
    parts = {"product": model.products, "period": model.periods, "resource": model.resources}
    return ", ".join(count(len(items), noun) for noun, items in parts.items() if items)


def periods_text(labels: Sequence[str], periods: Iterable[int]) -> str:
    """Such as "Jan to Mar, Jun", or "periods 1, 2, 5" where the labels are bare numbers."""
    chosen = sorted(periods)
    if len(chosen) == len(labels) > 1:
        return "every period"
    runs: list[list[int]] = []
    for _, pairs in groupby(enumerate(chosen), lambda pair: pair[1] - pair[0]):
        run = [period for _, period in pairs]
        runs += [run] if len(run) > 2 else [[period] for period in run]
    shown = [labels[run[0]] + (f" to {labels[run[-1]]}" if run[1:] else "") for run in runs[:_MOST_RUNS]]
    rest = sum(map(len, runs[_MOST_RUNS:]))
    noun = ("periods " if chosen[1:] else "period ") if labels[chosen[0]].isdigit() else ""
    return noun + ", ".join(shown) + (f" and {rest} more" if rest else "")

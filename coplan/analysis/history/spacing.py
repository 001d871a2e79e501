"""What the dates of a history show: how much time one row stands for, and which end periods are only in part."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from coplan.analysis.sample import FEWEST_ROWS
from coplan.timeline.period import DAYS, MONTHS_IN, Period

_WEEKS_IN_A_ROW = (1, 2, 4)
_WEEKEND = 2  # days by which one whole month's last sale may come earlier than another's
_USUAL_RANK = 0.75  # an end period is compared with this quantile of the others


@dataclass(frozen=True)
class Span:
    """The time that one row stands for."""

    name: str  # such as "week", or "4 weeks"
    days: float


def span_of(periods: Collection[Period]) -> Span | None:
    """The span of rows that are weekly, monthly or longer. None for rows on any day, as invoice lines are."""
    lengths = {period.length for period in periods}
    if lengths != {"day"} or not all(period.year for period in periods):
        (length,) = lengths
        return Span(length, DAYS[length])
    days = sorted(period.start for period in periods)
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    if len(gaps) < FEWEST_ROWS - 1:
        return None
    step = math.gcd(*gaps)
    in_weeks = step in (7 * weeks for weeks in _WEEKS_IN_A_ROW) and step in gaps
    months = [12 * day.year + day.month for day in days]
    steps = [later - earlier for earlier, later in pairwise(months)]
    if min(steps) > 0 and not (in_weeks and set(gaps) == {step}):
        for length, count in MONTHS_IN.items():
            if math.gcd(*steps) == count and 2 * steps.count(count) >= len(steps):
                return Span(length, DAYS[length])
    return Span("week" if step == 7 else f"{step // 7} weeks", step) if in_weeks else None


def part_periods(days: Collection[date], length: str) -> list[Period]:
    """The first and last period, where the dates start later or stop earlier in them than in the other periods."""
    covered: dict[Period, list[date]] = {}
    for day in sorted(days):
        covered.setdefault(Period.containing(day, length), []).append(day)
    periods = list(covered)
    if len(periods) < 2:
        return []
    late = [(seen[0] - period.start).days for period, seen in covered.items()]
    early = [(period.end - seen[-1]).days for period, seen in covered.items()]
    slack = _WEEKEND if length in MONTHS_IN else 0
    ends = ((periods[0], late[0], late[1:]), (periods[-1], early[-1], early[:-1]))
    return [period for period, missing, others in ends if missing > _usual(others) + slack]


def _usual(gaps: Sequence[int]) -> int:
    return sorted(gaps)[math.ceil(_USUAL_RANK * len(gaps)) - 1]


def natural_length(days: Collection[date], rows_per_series: float, repeats: bool) -> str:
    """The period for rows on any day, where none is asked for: days if they are daily totals, else the longest."""
    calendar_days = (max(days) - min(days)).days + 1
    if not repeats and 2 * rows_per_series > calendar_days:
        return "day"
    for length in ("month", "week"):
        periods = {Period.containing(day, length) for day in days}
        if len(periods) - len(part_periods(days, length)) >= FEWEST_ROWS:
            return length
    return "day"

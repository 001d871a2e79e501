"""One product's sales as the fit takes them: a row for each market and period."""

from dataclasses import dataclass, field
from typing import NamedTuple

from coplan.timeline.period import Period


class Point(NamedTuple):
    """`spend` is for all markets together. `period` is None in a history with no dates or no years."""

    price: float
    quantity: float
    market: str | None
    season: str | None
    spend: float
    period: Period | None = None
    label: str | None = None  # in place of a period, such as "Week 5"

    @property
    def when(self) -> Period | str | None:
        """What the rows of two products share if they are of the same time."""
        return self.period or self.label


@dataclass
class Series:
    """With `calendar_seasons`, the seasons come from the dates, and are fitted only if the sales show them."""

    name: str
    points: list[Point] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    calendar_seasons: bool = False
    added_up: bool = False  # whether most points are sums of several invoice lines

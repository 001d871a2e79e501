"""A stretch of the calendar: a day, week, month, quarter or year."""

from datetime import date, timedelta
from typing import NamedTuple

from coplan.timeline.words import SHORT_MONTHS

DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}  # on average
LENGTHS = tuple(DAYS)
MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_ANY_YEAR = 2004  # it has a 29 February and a week 53


class Period(NamedTuple):
    """`number` is that of the week, month or quarter; for a day it is the month's. `year` is None for "Jan" or "Q1".

    Weeks are those of ISO 8601, from Monday to Sunday.
    """

    length: str
    year: int | None
    number: int = 1
    day: int = 1

    @classmethod
    def containing(cls, day: date, length: str) -> "Period":
        if length == "day":
            return cls(length, day.year, day.month, day.day)
        if length == "week":
            year, week, _ = day.isocalendar()
            return cls(length, year, week)
        return cls(length, day.year, (day.month - 1) // MONTHS_IN[length] + 1)

    @property
    def start(self) -> date:
        """The first day. Raises a ValueError if there is no such period."""
        year = self.year or _ANY_YEAR
        if self.length == "day":
            return date(year, self.number, self.day)
        if self.length == "week":
            # Some calendars have a week 53 where ISO has none.
            return date.fromisocalendar(year, 1, 1) + timedelta(weeks=self.number - 1)
        return date(year, (self.number - 1) * MONTHS_IN[self.length] + 1, 1)

    @property
    def end(self) -> date:
        """The last day."""
        start = self.start
        if self.length not in MONTHS_IN:
            return start + timedelta(days=DAYS[self.length] - 1)
        years, month = divmod(start.month - 1 + MONTHS_IN[self.length], 12)
        return date(start.year + years, month + 1, 1) - timedelta(days=1)

    @property
    def middle(self) -> date:
        return self.start + (self.end - self.start) / 2

    @property
    def following(self) -> "Period":
        return Period.containing(self.end + timedelta(days=1), self.length)

    @property
    def label(self) -> str:
        """A spelling that reads back as this period on any computer."""
        if self.length == "day":
            return self.start.isoformat() if self.year else f"{self.day} {SHORT_MONTHS[self.number - 1]}"
        if self.length == "year":
            return str(self.year)
        if self.length == "month":
            name = SHORT_MONTHS[self.number - 1]
        else:
            name = f"Week {self.number}" if self.length == "week" else f"Q{self.number}"
        return f"{name} {self.year}" if self.year else name

"""A whole history made ready to fit, with an account of what was done to it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from coplan.analysis.history import rollup
from coplan.analysis.history.series import Point, Series
from coplan.analysis.history.spacing import Span, natural_length, part_periods, span_of
from coplan.analysis.inputs import Observation
from coplan.errors import InputError, Problem
from coplan.names import key
from coplan.timeline.labels import length_of
from coplan.timeline.parse import labelled_period
from coplan.timeline.period import DAYS, LENGTHS, Period
from coplan.wording import count

MOST_MARKETS = 500  # of one product
_REPEATS = 0.05  # daily totals have fewer second rows for one day than this share
_SAMPLE = 20_000  # rows from which that share is judged
_SET_LENGTH = "On Settings, set History period to the length of one period of the plan: day, week, month or quarter."
_TALLIED = {
    rollup.RETURNS: (
        "Taken off the sales of their period, or of the last one before it that sold as much: {}.",
        "return",
    ),
    rollup.FREE: ("Left out: {} at a price of 0, as free goods say nothing of demand.", "row"),
    rollup.NEGATIVE: ("Left out: {} with a negative price, such as rebates.", "row"),
    rollup.ZEROS: ("Counted as no demand, at the last price charged: {} in which a slow seller had no row.", "period"),
    rollup.GAPS: ("Left out: {} in which a steady seller had no row.", "period"),
    rollup.REPEATED: ("Advertising that is the same on each row of a period is counted once, for {}.", "product"),
}


class History:
    """`length` is the period that curves are fitted for. None leaves it to the dates, and stays None without any."""

    def __init__(self, rows: Sequence[Observation], length: str | None = None, seasons: bool = True) -> None:
        self.rows = _by_product(rows if seasons else [row._replace(season=None) for row in rows])
        self.length, self.doubts, self.question = length, list[str](), ""
        self._series: dict[str, Series] = {}
        self._tally = Counter[str]()
        self._notes = list[str]()
        dates = _dates(rows)
        self.span = span_of(set(dates.values())) if dates else None
        self._calendar = None
        if not dates:
            self.length = None
            self._notes.append("There are no dates, so each row is taken for one whole period.")
        elif all(period.year for period in dates.values()):
            self._calendar = self._cut_up(rows, dates, seasons)
        else:
            self._note_undated(rows)

    @classmethod
    def for_plan(cls, rows: Sequence[Observation], periods: Sequence[str], stated: str | None) -> "History":
        """In the plan's periods. If their length cannot be told, `question` asks, or `doubts` says what is assumed."""
        shown = length_of(periods)
        history = cls(rows, stated or shown)
        if history.length and stated and shown not in (None, stated):
            history.question = f"History period is {stated}, but the plan's periods are {shown}s. Clear it."
        elif history._calendar and not (stated or shown):
            if history.span and history.span.name == history.length and not _has_repeats(rows):
                doubt = f"The history has a row for each {history.length}, so a period of the plan is taken to be one."
                history.doubts.append(f"{doubt} To confirm or change that: {_SET_LENGTH}")
            else:
                history.question = (
                    "The history has dates, but the labels of the plan's periods do not say how long each is. "
                    f'{_SET_LENGTH} Or label the periods as "Jan 2027" or "Week 1".'
                )
        return history

    def series(self, product: str) -> Series:
        """The sales of the product with this key."""
        if product not in self._series:
            rows = self.rows[product]
            if len(markets := {row.market for row in rows}) > MOST_MARKETS:
                message = f"There are {len(markets):,} markets, and the limit is {MOST_MARKETS}. Name a wider column."
                raise InputError(Problem(message, product=rows[0].product))
            dated = self._calendar
            self._series[product] = rollup.rolled_up(rows, dated, self._tally) if dated else self._row_by_row(rows)
        return self._series[product]

    @property
    def may_have_seasons(self) -> bool:
        """Whether seasons would be taken from the dates, given enough years."""
        return self._calendar is not None and self._calendar.seasonal

    @property
    def notes(self) -> list[str]:
        """What was done, in words, to the products that have been asked for."""
        tallied = [text.format(count(self._tally[k], noun)) for k, (text, noun) in _TALLIED.items() if self._tally[k]]
        return [*self._notes, *tallied]

    def _cut_up(self, rows: Sequence[Observation], dates: dict[str, Period], seasons: bool) -> rollup.Calendar:
        span, days = self.span, {period.start for period in dates.values()}
        if self.length is None and span:
            self.length = span.name if span.name in LENGTHS else "month"
        elif self.length is None:
            series = len({(row.product, row.market) for row in rows})
            self.length = natural_length(days, len(rows) / series, _has_repeats(rows))
        length = self.length
        if span:
            slots, own = sorted(set(dates.values()), key=lambda period: period.start), dates
            periods = [Period.containing(slot.middle, length) for slot in slots]
            done = f"Each row is a total for one {span.name}. {_conversion(span, length)}"
        else:
            own = {label: Period.containing(period.start, length) for label, period in dates.items()}
            partial = part_periods(days, length)
            first, last = (Period.containing(day, length) for day in (min(days), max(days)))
            periods = slots = [period for period in _from_to(first, last) if period not in partial]
            done = f"The rows are added up into {length}s, with prices weighted by volume."
            self._note_partial(partial, Counter(row.date for row in rows), own)
        first_day, last_day = min(days), max(period.end for period in dates.values())
        self._notes.insert(0, f"The dates run from {first_day} to {last_day}. {done}".strip())
        places = {slot: place for place, slot in enumerate(slots)}
        slot_of: dict[str | None, int | None] = {label: places.get(period) for label, period in own.items()}
        too_coarse = span is not None and span.days > DAYS["quarter" if length == "quarter" else "month"]
        seasonal = seasons and length != "year" and not too_coarse
        return rollup.Calendar(length, span, slots, slot_of, periods, seasonal)

    def _note_partial(self, partial: list[Period], rows: Counter[str | None], own: dict[str, Period]) -> None:
        for period in partial:
            lost = sum(rows[label] for label, within in own.items() if within == period)
            self._notes.append(f"Left out: {count(lost, 'row')} in {period.label}, which is covered only in part.")

    def _note_undated(self, rows: Sequence[Observation]) -> None:
        """Rows labelled "Week 5" or "March" have a length, but cannot be put into the calendar."""
        assert self.span is not None
        name = self.span.name
        self.length = self.length or name
        self._notes.append(f"Each row is taken for one whole {name}. {_conversion(self.span, self.length)}".strip())
        if self.length != name:
            self.doubts.append(self._notes[-1])
        if _has_repeats(rows):
            self.doubts.append(
                f"A product has several rows for one {name}, and there is no year. Each row is taken for a whole "
                f"{name} of another year. If they are invoice lines, give their dates, so that they are added up."
            )

    def _row_by_row(self, rows: Sequence[Observation]) -> Series:
        scale = DAYS[self.length] / self.span.days if self.length and self.span else 1.0
        valid = [row for row in rows if row.price > 0 and row.quantity >= 0 and (row.advertising or 0) >= 0]
        markets = len({row.market for row in valid})  # each row's spend stands for as much again in the others
        points = [
            Point(price, quantity * scale, market, season, (spend or 0.0) * scale * markets, label=date)
            for _, price, quantity, season, spend, date, market in valid
        ]
        series = Series(rows[0].product, points)
        if left := len(rows) - len(valid):
            series.warnings.append(f"Left out: {count(left, 'row')} with a negative figure or a price of 0.")
        return series


def _by_product(rows: Sequence[Observation]) -> dict[str, list[Observation]]:
    """The rows of each product under its key, in the order in which the products first appear."""
    keys = {name: key(name) for name in {row.product for row in rows}}
    products: dict[str, list[Observation]] = {}
    for row in rows:
        products.setdefault(keys[row.product], []).append(row)
    return products


def _dates(rows: Sequence[Observation]) -> dict[str, Period]:
    """The period of each label. All rows must be dated alike, or none."""
    labels = {row.date for row in rows}
    dates = {label: labelled_period(label) for label in labels if label}
    kinds = {(period.length, bool(period.year)) for period in dates.values()}
    if dates and None in labels:
        raise InputError("Some rows of the history have a date and some have none. Give each one, or remove the row.")
    if len(kinds) > 1:
        examples = {(period.length, bool(period.year)): label for label, period in sorted(dates.items())}
        shown = " and ".join(list(examples.values())[:2])
        raise InputError(f"The history mixes dates of two kinds, such as {shown}. Date every row in the same way.")
    return dates


def _from_to(first: Period, last: Period) -> Iterator[Period]:
    while first != last:
        yield first
        first = first.following
    yield last


def _has_repeats(rows: Sequence[Observation]) -> bool:
    """Whether a product has several rows for one date and market, more often than a slip would explain."""
    sample = rows[:_SAMPLE]
    return len({(row.product, row.market, row.date) for row in sample}) < (1 - _REPEATS) * len(sample)


def _conversion(span: Span, length: str) -> str:
    if span.name == length:
        return ""
    return f"The curves are for one {length}, which is {DAYS[length] / span.days:.3g} times as long."

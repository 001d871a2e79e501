"""One product's dated rows, added up into periods."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from coplan.analysis.history.series import Point, Series
from coplan.analysis.history.spacing import Span
from coplan.analysis.inputs import Observation
from coplan.timeline.period import DAYS, Period
from coplan.timeline.seasons import season_on
from coplan.wording import count

# What became of rows and periods, for the account of the fit.
RETURNS, FREE, NEGATIVE = "returns", "free", "negative"
ZEROS, GAPS, REPEATED = "zeros", "gaps", "repeated"

_BUSY = 5  # with this many lines in an average period, fewer than 1 period in 100 is empty by chance
_FEWEST_ABSENT = 3  # fewer missing totals than this were lost, and not 0
_LINES_IN_A_SUM = 1.5  # with fewer on average, the rows are totals already
_YEARS_FOR_SEASONS = 2
_RECENT = 0.25  # the last share of the history, in which a market that is still open has sales


@dataclass(frozen=True)
class Calendar:
    """How the whole history is cut up. A slot is a period for invoice lines, and a row's own date for totals."""

    length: str
    span: Span | None
    slots: Sequence[Period]  # in order; for invoice lines, the empty ones too
    slot_of: Mapping[str | None, int | None]  # by a row's date; None in a part period
    periods: Sequence[Period]  # that each slot counts towards
    seasonal: bool  # whether seasons may be taken from the dates

    def season(self, slot: int) -> str:
        return season_and_year(self.periods[slot])[0]


@dataclass(slots=True)
class _Sum:
    season: str | None = None  # None if its rows differ
    sold: float = 0.0
    revenue: float = 0.0
    returned: float = 0.0
    listed: float = 0.0  # the price on a row that sold nothing
    lines: int = 0


@lru_cache(maxsize=65_536)
def season_and_year(period: Period) -> tuple[str, int]:
    """The quarter of a quarter, and the month of anything shorter."""
    return season_on(period.middle, "quarter" if period.length == "quarter" else "month"), period.middle.year


def rolled_up(rows: Sequence[Observation], calendar: Calendar, tally: Counter[str]) -> Series:
    """Adds to `tally` what was left out or filled in."""
    series, own = Series(rows[0].product), Counter[str]()
    markets = _sums(rows, calendar, own)
    if markets:
        slots = range(min(map(min, markets.values())), max(map(max, markets.values())) + 1)
        spends = _spends(rows, calendar, own)
        dead = _seasons_without_sales(markets.values(), slots, calendar)
        for market, sums in markets.items():
            empty = _empty_slots(sums, slots, calendar, dead, own)
            points = _points(market, sums, empty, spends, calendar)
            series.points += points if calendar.span is None else _in_plan_periods(points, calendar)
        series.added_up = calendar.span is None and len(rows) > _LINES_IN_A_SUM * len(series.points)
        _choose_seasons(series, calendar)
        series.warnings += _warnings(own, markets, slots, calendar)
    tally.update(own)
    return series


def _sums(rows: Sequence[Observation], calendar: Calendar, tally: Counter[str]) -> dict[str | None, dict[int, _Sum]]:
    """By market and slot. A market that never sold anything is dropped."""
    markets: dict[str | None, dict[int, _Sum]] = {}
    for _, price, quantity, season, _, date, market in rows:
        if (slot := calendar.slot_of[date]) is None:
            continue
        if quantity and not price:
            tally[FREE] += 1
        elif price < 0 <= quantity:
            tally[NEGATIVE] += 1
        else:
            sums = markets.get(market) or markets.setdefault(market, {})
            total = sums.get(slot) or sums.setdefault(slot, _Sum(season))
            if season != total.season:
                total.season = None
            if quantity < 0:
                total.returned -= quantity
                tally[RETURNS] += 1
            else:
                total.sold += quantity
                total.revenue += quantity * price
                total.listed = price or total.listed
                total.lines += 1
    return {market: sums for market, sums in markets.items() if any(total.sold for total in sums.values())}


def _spends(rows: Sequence[Observation], calendar: Calendar, tally: Counter[str]) -> dict[int, float]:
    """By slot, for all markets. A figure that stands on every row of its slot is the slot's, and counts once."""
    if not any(row.advertising for row in rows):
        return {}
    figures: dict[int, list[float]] = {}
    for row in rows:
        if (slot := calendar.slot_of[row.date]) is not None:
            figures.setdefault(slot, []).append(max(row.advertising or 0.0, 0.0))
    shared = [spends for spends in figures.values() if len(spends) > 1 and any(spends)]
    if shared and all(len(set(spends)) == 1 for spends in shared):
        tally[REPEATED] += 1
        return {slot: spends[0] for slot, spends in figures.items()}
    return {slot: sum(spends) for slot, spends in figures.items()}


def _seasons_without_sales(markets: Iterable[Mapping[int, _Sum]], slots: range, calendar: Calendar) -> set[str]:
    """The seasons that came round twice or more, and never had a row."""
    if not calendar.seasonal:
        return set()
    live = set(map(calendar.season, {slot for sums in markets for slot in sums}))
    years = {season_and_year(calendar.periods[slot]) for slot in slots}
    seen = Counter(season for season, _ in years if season not in live)
    return {season for season, times in seen.items() if times >= _YEARS_FOR_SEASONS}


def _empty_slots(
    sums: Mapping[int, _Sum], slots: range, calendar: Calendar, dead: set[str], tally: Counter[str]
) -> list[int]:
    """The slots with no row that count as no demand. The rest were stock-outs, closures or gaps in the export."""
    if calendar.span is not None:
        slots = range(min(sums), max(sums) + 1)
    empty = [slot for slot in slots if slot not in sums]
    rate = sum(total.lines for total in sums.values()) / len(slots)
    expected = len(slots) * math.exp(-rate)  # empty slots, if lines came at random
    by_chance = rate < _BUSY and len(empty) >= max(expected / 2, _FEWEST_ABSENT if calendar.span else 0)
    counted = [slot for slot in empty if by_chance or calendar.season(slot) in dead]
    tally[ZEROS] += len(counted)
    tally[GAPS] += len(empty) - len(counted)
    return counted


def _points(
    market: str | None,
    sums: Mapping[int, _Sum],
    empty: Sequence[int],
    spends: Mapping[int, float],
    calendar: Calendar,
) -> list[Point]:
    """Prices are weighted by volume. A slot that sold nothing has the last price charged."""
    nothing = _Sum()
    totals = {slot: sums.get(slot, nothing) for slot in sorted([*sums, *empty])}
    quantities = _net_of_returns(totals)
    price = next(total.revenue / total.sold for total in totals.values() if total.sold)
    points = []
    for slot, total in totals.items():
        price = total.revenue / total.sold if total.sold else total.listed or price
        points.append(
            Point(price, quantities[slot], market, total.season, spends.get(slot, 0.0), calendar.periods[slot])
        )
    return points


def _net_of_returns(totals: Mapping[int, _Sum]) -> dict[int, float]:
    """Returns come off their own slot. If they exceed its sales, they come off the last slot that could hold them."""
    net = {slot: total.sold for slot, total in totals.items()}
    for slot, total in totals.items():
        if total.returned:
            holders = (earlier for earlier in reversed(net) if earlier <= slot and net[earlier] >= total.returned)
            if (holder := next(holders, None)) is not None:  # with none, the sale was made before the history begins
                net[holder] -= total.returned
    return net


def _in_plan_periods(points: Sequence[Point], calendar: Calendar) -> list[Point]:
    """Totals at the rate of their rows: a month is 4.35 average weeks, whether four or five were dated in it."""
    assert calendar.span is not None
    rows_in_a_period = DAYS[calendar.length] / calendar.span.days
    if rows_in_a_period == 1:
        return list(points)
    groups: dict[Period | None, list[Point]] = {}
    for point in points:
        groups.setdefault(point.period, []).append(point)
    joined = []
    for period, group in groups.items():
        sold, scale = sum(point.quantity for point in group), rows_in_a_period / len(group)
        price = sum(point.price * point.quantity for point in group) / sold if sold else group[-1].price
        season = group[0].season if len({point.season for point in group}) == 1 else None
        spend = sum(point.spend for point in group)
        joined.append(Point(price, sold * scale, group[0].market, season, spend * scale, period))
    return joined


def _choose_seasons(series: Series, calendar: Calendar) -> None:
    """The history's own seasons, if the periods that sold have one each. Else those of the calendar."""
    if all(point.season for point in series.points if point.quantity):
        named = {point.period: point.season for point in series.points if point.season}
        points = [point._replace(season=named.get(point.period)) for point in series.points]
        if all(point.season for point in points):
            series.points = points
            return
    if any(point.season for point in series.points):
        series.warnings.append(f"The season column is not used, as some {calendar.length}s have none, or several.")
    seasons = {period: season_and_year(period) for period in {point.period for point in series.points} if period}
    years = Counter(season for season, _ in set(seasons.values()))
    in_a_year = 4 if calendar.length == "quarter" else 12
    enough = len(years) == in_a_year and min(years.values()) >= _YEARS_FOR_SEASONS
    series.calendar_seasons = enough and calendar.seasonal
    if series.calendar_seasons:
        series.points = [
            Point(price, quantity, market, seasons[period][0], spend, period)
            for price, quantity, market, _, spend, period, _ in series.points
            if period
        ]
    elif any(point.season for point in series.points):
        series.points = [point._replace(season=None) for point in series.points]


def _warnings(
    tally: Counter[str], markets: Mapping[str | None, Mapping[int, _Sum]], slots: range, calendar: Calendar
) -> list[str]:
    unit = calendar.span.name if calendar.span else calendar.length
    where = " of a market" if len(markets) > 1 else ""
    warnings = []
    if tally[GAPS]:
        warnings.append(
            f"Left out: {count(tally[GAPS], unit)}{where} with no row, taken for stock-outs or gaps in the data. "
            "If nobody wanted the product then, add rows with a quantity of 0."
        )
    recent = slots.stop - 1 - _RECENT * len(slots)
    if closed := [market or "(blank)" for market, sums in markets.items() if max(sums) < recent and tally[GAPS]]:
        warnings.append(
            f"The curve counts {count(len(closed), 'market')} with no recent sales, such as {closed[0]}. "
            "Remove the rows of any that has closed."
        )
    return warnings

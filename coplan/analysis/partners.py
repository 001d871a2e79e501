"""The other products whose prices may move one product's sales, and which of their effects a history can tell."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

import numpy as np

from coplan.analysis.history.prepared import History
from coplan.analysis.history.series import Point, Series
from coplan.analysis.sample import FEWEST_ROWS, Cross, Sample, unexplained
from coplan.model.curves import Array
from coplan.names import key
from coplan.timeline.period import Period

Prices = dict[tuple[str | None, Period | str | None], float]  # by market and period

# Of the variation in a price, the share that the other prices leave unexplained.
_ALWAYS_TOGETHER = 0.01  # as with a correlation of 0.995, which prices that differ only by rounding pass
_MOSTLY_TOGETHER = 0.1
_UNCHANGED = 1e-9  # a price that moves by less than this share of itself never changed


@dataclass(frozen=True)
class Partner:
    """`elasticity` is held if it is given, and fitted if it is None."""

    name: str
    today_price: float
    prices: Prices
    elasticity: float | None

    def rise(self, point: Point) -> float | None:
        """Its price ÷ its today's price − 1, where and when the other product had this row."""
        price = self.prices.get((point.market, point.when))
        return None if price is None else price / self.today_price - 1


@dataclass(frozen=True)
class Partners:
    """`today_price` is the product's own. `refused` says why an effect that was asked for cannot be fitted."""

    today_price: float
    others: Sequence[Partner] = ()
    refused: Mapping[str, str] = field(default_factory=dict)

    @property
    def free(self) -> list[Partner]:
        return [other for other in self.others if other.elasticity is None]

    def covers(self, point: Point) -> bool:
        return all(other.rise(point) is not None for other in self.free)

    def cross(self, points: Sequence[Point]) -> Cross | None:
        """A held effect counts at its average in the rows for which the other product has no price."""
        if not self.others or not points:
            return None
        held = np.zeros(len(points))
        for other in (other for other in self.others if other.elasticity):
            rises = np.array([other.rise(point) for point in points], dtype=float)
            known = ~np.isnan(rises)
            held += other.elasticity * np.where(known, rises, rises[known].mean() if known.any() else 0.0)
        rises = np.array([[other.rise(point) for point in points] for other in self.free], dtype=float)
        return Cross(self.today_price, rises.reshape(-1, len(points)), held)

    def without(self, reasons: Mapping[str, str]) -> "Partners":
        others = [other for other in self.others if other.name not in reasons]
        return replace(self, others=others, refused={**self.refused, **reasons})


def partners_of(
    history: History, product: str, others: Mapping[str, float | None], today_prices: Mapping[str, float]
) -> Partners | None:
    """`others` has a figure to hold, or None, by name. `today_prices` is by key, and defaults to the average price."""
    own = history.series(key(product))
    if not others or not own.points:
        return None
    found, refused = [], {}
    for name, elasticity in others.items():
        series = history.series(key(name)) if key(name) in history.rows else Series(name)
        if reason := _why_unmatched(own, series):
            if elasticity is None:
                refused[name] = reason
        else:
            found.append(Partner(name, _today_price(series, today_prices), _prices(series, own), elasticity))
    return Partners(_today_price(own, today_prices), found, refused)


def _today_price(series: Series, today_prices: Mapping[str, float]) -> float:
    return today_prices.get(key(series.name)) or fmean(point.price for point in series.points)


def _why_unmatched(own: Series, other: Series) -> str | None:
    if not other.points:
        return f"The history has no sales of {other.name}."
    if own.points[0].when is None:
        return "The history has no dates, by which to match the two products' rows. Add a date column."
    for series in (own, other):
        if len({(point.market, point.when) for point in series.points}) < len(series.points):
            return f"{series.name} has several rows for one period, and there is no year. Give whole dates."
    if len({point.when for point in own.points} & {point.when for point in other.points}) <= FEWEST_ROWS:
        return "The two products were sold in too few of the same periods."
    return None


def _prices(other: Series, own: Series) -> Prices:
    """In a market that has only the `own` product, the other's price is its average over the markets that have it."""
    prices = {(point.market, point.when): point.price for point in other.points}
    by_period = defaultdict(list)
    for point in other.points:
        by_period[point.when].append(point.price)
    for market in {point.market for point in own.points} - {point.market for point in other.points}:
        prices |= {(market, when): fmean(charged) for when, charged in by_period.items()}
    return prices


class Overlap:
    """How far each free partner's price moved with the product's own price and with the other partners'.

    `unknown` says why an effect cannot be told, and `doubts` why it is less sure than it looks. Of several partners
    that moved as one, the first stays in the fit to stand for them all; the rest are `left_out`.
    """

    def __init__(self, name: str, sample: Sample, partners: Sequence[Partner]) -> None:
        self._name, self._names = name, [partner.name for partner in partners]
        self._own = sample.within_markets([sample.price / sample.price.mean(), sample.shift])
        self._rises = sample.within_markets(sample.rises) if partners else np.zeros((0, 0))
        self.unknown, self.doubts, self.left_out = dict[str, str](), dict[str, str](), dict[str, str]()
        kept: list[int] = []
        for k, other in enumerate(self._names):
            self._judge(k)
            if other in self.unknown and self._own_share(k, kept) < _ALWAYS_TOGETHER:
                self.left_out[other] = self.unknown[other]
            else:
                kept.append(k)

    def _judge(self, k: int) -> None:
        other, rest = self._names[k], [n for n in range(len(self._names)) if n != k]
        if np.abs(self._rises[:, k]).max() < _UNCHANGED:
            self.unknown[other] = f"The price of {other} never changed."
        elif self._own_share(k, []) < _ALWAYS_TOGETHER:
            self.unknown[other] = (
                f"The prices of {other} and {self._name} always moved together, so their effects cannot be told "
                "apart: β is that of moving both."
            )
        elif (share := self._own_share(k, rest)) < _ALWAYS_TOGETHER:
            together = f"The prices of {other} and {self._closest(k, rest)} always moved together"
            self.unknown[other] = f"{together}, so their effects cannot be told apart."
        elif share < _MOSTLY_TOGETHER:
            together = f"The prices of {other} and {self._closest(k, rest)} mostly moved together"
            self.doubts[other] = f"{together}, so this rests on the few times that they did not."

    def _own_share(self, k: int, others: Sequence[int]) -> float:
        """The share of a price's variation that the product's own price and these others leave unexplained."""
        rise, design = self._rises[:, k], np.column_stack([self._own, self._rises[:, list(others)]])
        if np.abs(rise).max() < _UNCHANGED:
            return 0.0
        return unexplained(design, rise) / float(rise @ rise)

    def _closest(self, k: int, rest: Sequence[int]) -> str:
        """The product whose price is most like this one's, or "the others" if it takes several to explain it."""
        rise = self._rises[:, k]
        columns: dict[str, Array] = {self._name: self._own} | {self._names[n]: self._rises[:, [n]] for n in rest}
        shares = {name: unexplained(column, rise) / float(rise @ rise) for name, column in columns.items()}
        nearest = min(shares, key=shares.__getitem__)
        return nearest if shares[nearest] < _MOSTLY_TOGETHER else "the others"


def pair_warnings(
    elasticities: Mapping[str, float | None], errors: Mapping[str, float], reasons: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    """Each other product whose effect is unknown or unsure, and a sentence. `reasons` is by other product too."""
    for other, elasticity in elasticities.items():
        subject = f"The cross elasticity with {other}"
        if elasticity is None:
            yield other, f"{subject} cannot be fitted. {reasons[other]}"
        elif other in reasons:
            yield other, f"{subject} is {elasticity:.2g}, with an error of {errors[other]:.2g}. {reasons[other]}"
        elif abs(elasticity) < 2 * errors[other]:
            figures = f"({elasticity:.2g}) is less than twice its standard error ({errors[other]:.2g})"
            yield other, f"{subject} {figures}, so it may be chance."

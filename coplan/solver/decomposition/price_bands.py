"""The bands of price among which the dynamic program chooses for each tied product, and the corners of each.

Bands that cover every allowed price give a bound. Bands of one price each give true plans.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coplan.model.price_points import PricePoints
from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.decomposition.envelope import CORNER
from coplan.solver.decomposition.product import Records
from coplan.solver.decomposition.tied_product import BAND
from coplan.solver.domain import Domain
from coplan.solver.tied.corners import Corners, TiedCurve, joined


class _Band(NamedTuple):
    """Its (T,) limits, of which the lower is above the higher where the band is empty, and its (T, n) corners."""

    low: Floats
    high: Floats
    corners: Corners


class PriceBands(NamedTuple):
    """A product that is not tied has no band. One that is not `ruled` has a single band, besides today's."""

    first_band: Ints  # (J + 1,)
    bands: Records  # (bands, T)
    corners: Records  # (T, corners)
    ruled: Bools  # (J,) whether the rules of prices apply between its bands
    cover_all: bool

    @property
    def owner(self) -> Ints:
        return np.repeat(np.arange(len(self.ruled)), np.diff(self.first_band))


def with_many_bands(domain: Domain) -> Bools:
    """(J,) those whose prices depend on each other and, where there is time, those with coarse price points."""
    usual = np.clip(domain.price_unit[:, None], domain.low, domain.high)
    price = np.where(domain.data.tied[:, None], np.minimum(domain.ties.points.up(usual), domain.high), 1.0)
    is_coarse = np.any(domain.ties.points.below(price) < price * (1 - tuning.TRIED_PRICE_SPACING), axis=1)
    is_small = domain.seasonality.size <= tuning.MANY_TIED_CELLS
    return domain.ties.has_path | (is_coarse & is_small & domain.ties.points.has_points)


def whole_ranges(domain: Domain, guide: Floats, spacing: float) -> PriceBands:
    """One band for each product, whose corners are the share `spacing` apart near the (J, T) `guide`."""
    return _gather(domain, guide, np.zeros_like(domain.data.tied), lambda own: own.whole(spacing), cover_all=True)


def likely_ranges(domain: Domain, guide: Floats, spacing: float) -> PriceBands:
    """The same with only the knots as corners, which is quicker and proves nothing."""
    return _gather(domain, guide, np.zeros_like(domain.data.tied), lambda own: own.knots_only(spacing), cover_all=False)


def narrow_ranges(domain: Domain, guide: Floats, spacing: float) -> PriceBands:
    """Bands that cover every price, and are narrow near the guide."""
    ruled = with_many_bands(domain)

    def bands_of(own: _Product) -> list[_Band]:
        return own.covering(spacing) if ruled[own.j] else own.whole(spacing)

    return _gather(domain, guide, ruled, bands_of, cover_all=True)


def single_prices(domain: Domain, guide: Floats, spacing: float) -> PriceBands:
    """Some prices near the guide, for each product whose prices depend on each other."""
    ruled = with_many_bands(domain)

    def bands_of(own: _Product) -> list[_Band]:
        return own.single_prices() if ruled[own.j] else own.knots_only(spacing)

    return _gather(domain, guide, ruled, bands_of, cover_all=False)


def given_path(domain: Domain, price: Floats) -> PriceBands:
    return _gather(domain, price, np.zeros_like(domain.data.tied), lambda own: [own.at(own.guide)], cover_all=False)


def _gather(
    domain: Domain, guide: Floats, ruled: Bools, bands_of: Callable[["_Product"], list[_Band]], cover_all: bool
) -> PriceBands:
    counts = np.zeros(domain.shape[0] + 1, dtype=int)
    every: list[_Band] = []
    for j in domain.ties.products.tolist():
        own = _Product(domain, j, guide[j])
        found = [*bands_of(own), own.at(domain.ties.reach.today[j] if ruled[j] else np.full(guide.shape[1], np.nan))]
        counts[j + 1] = len(found)
        every += found

    sizes = np.array([band.corners.price.shape[1] for band in every])
    bands = np.zeros((len(every), domain.shape[1]), BAND)
    bands["low"] = [band.low for band in every]
    bands["high"] = [band.high for band in every]
    bands["last_corner"] = np.cumsum(sizes)[:, None]
    bands["first_corner"] = bands["last_corner"] - sizes[:, None]
    corners = np.empty((domain.shape[1], sizes.sum()), CORNER)
    for name, table in joined([band.corners for band in every])._asdict().items():
        corners[name] = table
    return PriceBands(np.cumsum(counts), bands, corners, ruled, cover_all)


class _Product:
    def __init__(self, domain: Domain, j: int, guide: Floats) -> None:
        self.domain = domain
        self.j = j
        self.guide = guide
        self.curve = TiedCurve(domain, j)
        self.points = PricePoints(domain.data, np.array([j]))
        self.first, self.last = domain.ties.reach.first[j], domain.ties.reach.last[j]
        self.lowest, self.highest = domain.low[j].min(), domain.high[j].max()

    def at(self, price: Floats) -> _Band:
        """One price for each period, and NaN where the band is empty."""
        known = np.where(np.isnan(price), self.highest, price)[:, None]
        volume, nothing = self.curve.volume(known), np.zeros(known.shape)
        low = np.where(np.isnan(price), np.inf, price)
        return _Band(low, known[:, 0], Corners(known, volume, nothing, nothing, volume))

    def _grid(self, spacing: float, most_near: int, growth: float | None) -> Floats:
        """Price points that are evenly spaced along the guide and, with `growth`, ever further apart beyond it."""
        least, most = np.log(
            np.maximum([self.guide.min(), self.guide.max()], tuning.LOWEST_FAR_KNOT * self.guide.max() + tuning.TINY)
        )
        spacing = max(spacing, (most - least) / most_near)
        near = np.arange(
            least - tuning.BEYOND_THE_GUIDE * spacing, most + (tuning.BEYOND_THE_GUIDE + 1) * spacing, spacing
        )
        far = np.empty(0)
        if growth:
            widths = np.minimum(spacing * growth ** np.arange(1, tuning.MOST_FAR_KNOTS), tuning.WIDEST_LOG_STRETCH)
            far = np.concatenate([near[0] - np.cumsum(widths), near[-1] + np.cumsum(widths), [-np.inf, np.inf]])
        prices = np.clip(np.exp(np.concatenate([near, far])), self.lowest, self.highest)
        return np.unique(self.points.nearest(prices[None]))

    def _knots(self, spacing: float) -> Floats:
        landmarks = [self.lowest, self.highest, self.domain.data.today_price[self.j], *self.curve.kinks]
        knots = np.union1d(self._grid(spacing, tuning.MOST_NEAR_KNOTS, tuning.KNOT_GROWTH), landmarks)
        return knots[(self.lowest <= knots) & (knots <= self.highest)]

    def _between(self, low: Floats, high: Floats, knots: Floats) -> _Band:
        """The prices between these (T,) limits, which the `knots` span."""
        is_empty = low > high
        is_filled = self.points.above(knots[None, :-1])[0] < knots[1:]
        within = np.where(is_empty[:, None], knots, np.clip(knots, low[:, None], high[:, None]))
        corners = self.curve.corners(within, is_filled)
        is_open = self.domain.ties.open_top[self.j] & (high >= self.domain.high[self.j]) & ~is_empty
        if is_open.any():
            corners = joined([corners, self.curve.beyond(within[:, -1], is_open, self.domain.most_sales[self.j] > 0)])
        return _Band(low, high, corners)

    def whole(self, spacing: float) -> list[_Band]:
        return [self._between(self.domain.low[self.j], self.domain.high[self.j], self._knots(spacing))]

    def knots_only(self, spacing: float) -> list[_Band]:
        low, high = self.domain.low[self.j], self.domain.high[self.j]
        knots = np.clip(self._knots(spacing), low[:, None], high[:, None])
        return [_Band(low, high, self.curve.corners(knots, is_filled=False))]

    def covering(self, spacing: float) -> list[_Band]:
        knots = self._knots(spacing)
        edges = self._grid(spacing * tuning.KNOTS_IN_A_BAND, tuning.MOST_NEAR_BANDS, tuning.BAND_GROWTH)
        starts = np.union1d(edges[np.isfinite(edges)], self.points.up(np.array([self.lowest])))
        ends = np.append(starts[1:], self.highest)
        if self.points.has_points[0]:
            ends = np.append(self.points.below(ends[None, :-1]), self.points.down(ends[-1:]))
        bands = []
        for start, end in zip(starts, ends, strict=True):
            low, high = np.maximum(self.first, start), np.minimum(self.last, end)
            if start == end and not self.domain.ties.open_top[self.j].any():
                bands.append(self.at(np.where(low <= high, start, np.nan)))
            elif np.any(low <= high):
                bands.append(self._between(low, high, np.union1d([start, end], knots[(start < knots) & (knots < end)])))
        return bands

    def single_prices(self) -> list[_Band]:
        """Each is moved into its period's range, so that any one of them is a path that keeps the rules."""
        grid = self._grid(tuning.TRIED_PRICE_SPACING, tuning.MOST_TRIED_PRICES, growth=None)
        beside = [self.points.below(grid[:1]), self.points.above(grid[-1:])] if self.points.has_points[0] else []
        grid = np.unique(np.concatenate([grid, *beside, self.highest * np.ones(int(not self.curve.lost_sales))]))
        price = np.where(self.first <= self.last, np.clip(grid[:, None], self.first, self.last), np.nan)
        repeats = np.zeros(price.shape, dtype=bool)
        repeats[1:] = (price[1:] == price[:-1]) & (grid[1:, None] > self.last)
        repeats[:-1] |= (price[1:] == price[:-1]) & (grid[1:, None] <= self.last)
        return [self.at(row) for row in np.where(repeats, np.nan, price) if not np.isnan(row).all()]

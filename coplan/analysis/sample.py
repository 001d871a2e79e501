"""One product's rows as arrays, and what they can and cannot tell apart."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coplan.model.curves import Array

SIGNIFICANCE = 0.05  # an effect is fitted if chance alone would show it less often than this
LEAST_PRICE_RANGE = 0.05  # from the lowest price to the highest, as a share of the average
FEWEST_ROWS = 3
_ROUNDING = 1e-16  # a mean squared error below this is none, as the quantities are scaled to about 1


@dataclass(frozen=True)
class Cross:
    """The other products' prices, each as its rise over its today's price. `today_price` is the product's own."""

    today_price: float
    rises: Array  # (K, N) of those whose cross elasticity is to be fitted
    held: Array  # (N,) the sum of cross elasticity × rise over the rest


@dataclass(frozen=True)
class Sample:
    """N rows. `market` and `season` count from 0. `spend` is None to leave advertising out, `exponent` None to fit r.

    With `own_slopes`, each market has a line of its own. Otherwise they share one response to price, each in
    proportion to its size.
    """

    demand: str
    price: Array
    quantity: Array
    market: Array
    season: Array
    spend: Array | None = None
    exponent: float | None = None
    own_slopes: bool = False
    added_up: bool = False  # whether the quantities are sums of invoice lines
    cross: Cross | None = None

    @cached_property
    def in_logarithms(self) -> bool:
        """A 0 has no logarithm. Those of a sum of lines fall further where the lines are few, which overstates β."""
        return self.demand != "linear" and not self.added_up and bool(self.quantity.all())

    @cached_property
    def shift(self) -> Array:
        """(N,) the measure of price in which f, or its logarithm, is linear."""
        return self.shift_at(self.price)

    def shift_at(self, price: Array) -> Array:
        relative = price / self.price.mean()
        return np.log(relative) if self.demand == "isoelastic" else relative - 1

    @property
    def rises(self) -> list[Array]:
        """(N,) for each other product whose cross elasticity is fitted."""
        return [] if self.cross is None else list(self.cross.rises)

    def only(self, rows: Array) -> "Sample":
        """The rows for which the (N,) mask is true, before any advertising is added."""
        cross = self.cross and replace(self.cross, rises=self.cross.rises[:, rows], held=self.cross.held[rows])
        market = np.unique(self.market[rows], return_inverse=True)[1]
        price, quantity, season = self.price[rows], self.quantity[rows], self.season[rows]
        return replace(self, price=price, quantity=quantity, market=market, season=season, cross=cross)

    @cached_property
    def market_sizes(self) -> Array:
        """(M,) the mean quantity of each market."""
        return np.bincount(self.market, self.quantity) / np.bincount(self.market)

    @property
    def determined(self) -> bool:
        """Whether the rows tell prices, markets, seasons and advertising apart, with a row to spare for the errors."""
        lift = [] if self.spend is None else [np.sqrt(self.spend / self.spend.max())]
        columns = [self.shift, *self.rises, *lift, *self._season_columns()]
        free_exponent = self.spend is not None and self.exponent is None
        if len(self.price) <= len(self.market_sizes) + len(columns) + free_exponent:
            return False
        return np.linalg.matrix_rank(self.within_markets(columns), tol=1e-8) == len(columns)

    @property
    def every_market_varies(self) -> bool:
        """Whether each market has the rows and the range of prices for a line of its own."""
        markets = len(self.market_sizes)
        low, high = np.full(markets, np.inf), np.zeros(markets)
        np.minimum.at(low, self.market, self.price)
        np.maximum.at(high, self.market, self.price)
        wide = high - low >= LEAST_PRICE_RANGE * (high + low) / 2
        enough = np.bincount(self.market) >= FEWEST_ROWS + (self.season.max() > 0) * (self.season.max() + 1) / markets
        return bool((wide & enough).all())

    @property
    def seasons_show(self) -> bool:
        """Whether the seasons explain more than chance would, beside prices and markets."""
        logs = self.demand != "linear" and bool(self.quantity.all())
        sold = self.within_markets([np.log(self.quantity) if logs else self.quantity / self.quantity.mean()])
        weight = 1.0 if logs else self.market_sizes[self.market, None] / self.quantity.mean()
        prices = [self.shift, *self.rises]
        if self.cross is not None and self.cross.held.any():
            prices.append(self.cross.held)
        design = self.within_markets([*prices, *self._season_columns()]) * weight
        plain, seasonal = (unexplained(columns, sold) for columns in (design[:, : len(prices)], design))
        spare = len(sold) - len(self.market_sizes) - design.shape[1]
        return is_significant(plain, seasonal, design.shape[1] - len(prices), spare)

    def _season_columns(self) -> list[Array]:
        return [(self.season == season).astype(float) for season in range(1, self.season.max() + 1)]

    def within_markets(self, columns: list[Array]) -> Array:
        """(N, columns) each column less its mean in the row's market."""
        rows = np.bincount(self.market)
        return np.column_stack([x - (np.bincount(self.market, x) / rows)[self.market] for x in columns])


def unexplained(design: Array, target: Array) -> float:
    """The squared error that least squares leaves."""
    return float(np.sum((target - design @ np.linalg.lstsq(design, target)[0]) ** 2))


def is_significant(before: float, after: float, added: int, spare: int) -> bool:
    """The F test of the fall in squared error that `added` unknowns bring, with `spare` rows left over."""
    from scipy.special import fdtrc

    if added < 1 or spare < 1 or before <= _ROUNDING * spare:
        return False
    ratio = ((before - after) / added) / max(after / spare, _ROUNDING)
    return bool(fdtrc(added, spare, max(ratio, 0.0)) < SIGNIFICANCE)

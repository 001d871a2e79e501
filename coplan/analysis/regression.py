"""Fits quantity = γ·(f(P) + δW^r + f(P₀)·Σe·rise), with a level for each market, and gives standard errors.

P₀ is today's price, and a rise is another product's price ÷ its today's price − 1. All is fitted at once.

A linear curve is fitted to the quantities by least squares. The others are fitted to the logarithms, and then raised
until each market and season has the total that it really had: logarithms alone give the typical quantity, which is
below the mean. Where logarithms do not suit the sample, it is fitted by Poisson quasi-likelihood, which aims at the
mean by itself. Prices, quantities and spends are scaled to about 1 while fitting.
"""

from dataclasses import dataclass, replace

import numpy as np

from coplan.analysis.least_squares import Linearised, minimise
from coplan.analysis.sample import Sample, is_significant
from coplan.model.curves import Array

EXPONENTS = (0.05, 0.95)
_FIRST_ADVERTISING = (0.1, 0.5)  # δ and r, where the search starts
_RAISINGS = 12  # rounds in which the markets and the seasons are raised in turn
_RAISED = 1e-9  # how near to its total each season must come
_NUDGE = 1e-6  # of an unknown, to see how far it moves a field


@dataclass(frozen=True)
class Estimate:
    """`values` and `errors` are by field of `Product`, for all markets together. The seasonality averages 1."""

    values: dict[str, float]
    errors: dict[str, float]
    seasonality: Array
    seasonality_errors: Array
    cross: Array  # (K,) the cross elasticities that were fitted
    cross_errors: Array
    r_squared: float
    volume: float  # the sum of the fitted quantities
    adjusted: Array  # (N,) each quantity as it would have been in all markets, moved by nothing but its own price


def estimate(sample: Sample) -> Estimate:
    with np.errstate(all="ignore"):
        fit, x = _best_fit(sample)
        here = fit.linearised(x)
        normal, r_squared = here.normal_matrix(len(x)), fit.r_squared(x)
        variance = np.sum(here.residuals**2) / (len(sample.price) - len(x))
        inverse = np.linalg.pinv(normal, 1e-13, True) if np.isfinite(normal).all() else normal
        covariance = inverse * variance
        variances = covariance.diagonal()
        if sample.rises:  # a cross effect often rests on a few promotions, whose sales are the least regular
            variances = np.maximum(variances, here.robust_variances(inverse))

        def errors(gradients: Array) -> Array:
            return np.sqrt(np.maximum(np.sum(gradients @ covariance * gradients, axis=1), 0.0))

        x = fit.raised_to_the_mean(x)
        values = fit.fields(x[None])
        nudges = _NUDGE * np.eye(len(x))
        up, down = fit.fields(x + nudges), fit.fields(x - nudges)
        gradients = np.array([(up[name] - down[name]) / (2 * _NUDGE) for name in values])
        season, season_slopes = fit.seasonality(x)
        return Estimate(
            values={name: float(value[0]) for name, value in values.items()},
            errors=dict(zip(values, errors(gradients).tolist(), strict=True)),
            seasonality=season,
            seasonality_errors=errors(season_slopes),
            cross=x[fit.crosses],
            cross_errors=np.sqrt(np.maximum(variances[fit.crosses], 0.0)),
            r_squared=r_squared,
            volume=float(fit.volume * np.maximum(fit.demand(x), 0.0).sum()),
            adjusted=fit.adjusted(x),
        )


def _best_fit(sample: Sample) -> tuple["_Fit", Array]:
    """Markets on a linear curve get their own slopes where the rows show that they differ."""
    shared = _Fit(sample)
    x = minimise(shared)
    if sample.demand != "linear" or shared.markets == 1 or not sample.every_market_varies:
        return shared, x
    if not shared.slopes_differ(x):
        return shared, x
    own = _Fit(replace(sample, own_slopes=True))
    return own, minimise(own)


class _Fit:
    """The unknowns are each market's level, the slopes, each e, log γ of each season after the first, then δ and r."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.logs = sample, sample.demand != "linear"
        self.poisson = self.logs and not sample.in_logarithms
        self.volume = sample.market_sizes.sum()
        self.sold, self.shares = sample.quantity / self.volume, sample.market_sizes / self.volume
        self.markets, self.seasons = len(self.shares), sample.season.max() + 1
        self.first_cross = self.markets + (self.markets if sample.own_slopes else 1)
        self.first_season = self.first_cross + len(sample.rises)
        self.crosses = slice(self.first_cross, self.first_season)
        self.first_ad = self.first_season + self.seasons - 1
        self.ads = 0 if sample.spend is None else 1 + (sample.exponent is None)
        self.spend = np.zeros(len(self.sold)) if sample.spend is None else sample.spend / sample.spend.max()
        self.share = self.shares[sample.market]
        slope_scale = 1.0 if self.logs else self.share
        self.shift = sample.shift * slope_scale
        self.today_shift = sample.shift_at(sample.cross.today_price) * slope_scale if sample.cross else 0.0
        slope_places = self.markets + sample.market * sample.own_slopes
        season_places = self.first_season + sample.season - 1  # the first season has no unknown, and a slope of 0
        in_every_row = [*range(self.first_cross, self.first_season), *range(self.first_ad, self.first_ad + self.ads)]
        common_places = [np.full(len(self.sold), place) for place in in_every_row]
        self.places = np.array([sample.market, slope_places, season_places, *common_places])
        self.start = self._start()
        self.low = np.array([*[-np.inf] * self.first_ad, *(0.0, EXPONENTS[0])[: self.ads]])
        self.high = np.array([*[np.inf] * self.first_ad, *(np.inf, EXPONENTS[1])[: self.ads]])

    def _start(self) -> Array:
        """No response to any price, and each market and season at its mean."""
        season = self.sample.season
        means = np.bincount(season, self.sold) / np.bincount(season, self.share)
        levels = self.shares * means[0]
        slopes = np.zeros(self.first_season - self.markets)
        rest = [*slopes, *np.log(means[1:] / means[0]), *_FIRST_ADVERTISING[: self.ads]]
        return np.concatenate([np.log(levels) if self.logs else levels, rest])

    def _factors(self, x: Array) -> Array:
        """(K,) γ, with that of the first season as 1."""
        return np.exp(np.concatenate([[0.0], x[self.first_season : self.first_ad]]))

    def _advertising(self, x: Array) -> tuple[float, float]:
        """δ and r."""
        effect = x[self.first_ad] if self.ads else 0.0
        return effect, x[-1] if self.ads == 2 else self.sample.exponent or _FIRST_ADVERTISING[1]

    def _parts(self, x: Array) -> tuple[Array, Array, Array]:
        """(N,) γ, f(P), and W^r in the row's market."""
        reach = self.share * self.spend ** self._advertising(x)[1] if self.ads else self.spend
        return self._factors(x)[self.sample.season], self._curve(x, self.shift), reach

    def _curve(self, x: Array, shift: Array) -> Array:
        """(N,) f in the row's market."""
        line = x[self.sample.market] - x[self.places[1]] * shift
        return np.exp(line) if self.logs else line

    def _crossing(self, x: Array) -> tuple[Array, Array]:
        """(N,) f(P₀), and Σe·rise."""
        if (cross := self.sample.cross) is None:
            return 0.0, 0.0
        return self._curve(x, self.today_shift), cross.held + x[self.crosses] @ cross.rises

    def demand(self, x: Array) -> Array:
        (season, base, reach), (today, lift) = self._parts(x), self._crossing(x)
        return season * (base + self._advertising(x)[0] * reach + today * lift)

    def _errors(self, demand: Array) -> tuple[Array, Array]:
        """(N,) the residuals, and how fast each moves with the demand."""
        if self.poisson:  # a cross effect may take the demand below 0, which is no error where nothing was sold
            weights = np.where((self.sold > 0) | (demand > 0), 1 / np.sqrt(demand), 0.0)
            return (demand - self.sold) * weights, weights
        if self.logs:
            return np.log(demand / self.sold), 1 / demand
        counts = (self.sold > 0) | (demand >= 0)  # a line that runs below 0 where nothing was sold is not in error
        return (demand - self.sold) * counts, counts * 1.0

    def cost(self, x: Array) -> float:
        demand = self.demand(x)
        if self.poisson:
            demand = np.maximum(demand, 0.0)
            ratio = np.where(self.sold > 0, self.sold / demand, 1.0)
            return float(2 * np.sum(self.sold * np.log(ratio) - self.sold + demand))
        return float(np.sum(self._errors(demand)[0] ** 2))

    def linearised(self, x: Array) -> Linearised:
        (season, base, reach), (effect, _) = self._parts(x), self._advertising(x)
        today, lift = self._crossing(x)
        demand = season * (base + effect * reach + today * lift)
        by_own_line = season * base if self.logs else season
        by_today_line = season * lift * (today if self.logs else 1.0)
        by_slope = -by_own_line * self.shift - by_today_line * self.today_shift
        slopes = [by_own_line + by_today_line, by_slope, demand * (self.sample.season > 0)]
        slopes += [season * today * rise for rise in self.sample.rises]
        if self.ads:
            by_exponent = season * effect * reach * np.log(np.where(self.spend > 0, self.spend, 1.0))
            slopes += [season * reach, by_exponent][: self.ads]
        residuals, weights = self._errors(demand)
        return Linearised(residuals, np.array(slopes) * weights, self.places)

    def slopes_differ(self, x: Array) -> bool:
        """Whether, market by market, what is left unexplained still moves with the price."""
        here, market = self.linearised(x), self.sample.market
        by_level, by_slope = here.slopes[:2]
        overlap = np.bincount(market, by_level * by_slope) / np.bincount(market, by_level**2)
        tilt = by_slope - overlap[market] * by_level
        gain = np.nansum(np.bincount(market, tilt * here.residuals) ** 2 / np.bincount(market, tilt**2))
        cost, added = self.cost(x), self.markets - 1
        return is_significant(cost, cost - gain, added, len(self.sold) - len(x) - added)

    def r_squared(self, x: Array) -> float:
        """Of the variation within markets, so that their sizes earn no credit."""
        market, in_logs = self.sample.market, self.sample.in_logarithms
        target = np.log(self.sold) if in_logs else self.sold
        spread = np.sum((target - (np.bincount(market, target) / np.bincount(market))[market]) ** 2)
        missed = np.sum((self.demand(x) - self.sold) ** 2) if self.poisson else self.cost(x)
        return float(1 - missed / spread) if spread > 1e-20 else 0.0

    def raised_to_the_mean(self, x: Array) -> Array:
        if not self.sample.in_logarithms:
            return x
        x, market, season = x.copy(), self.sample.market, self.sample.season
        effect = slice(self.first_ad, self.first_ad + 1)
        for _ in range(_RAISINGS):
            rises = np.bincount(season, self.sold) / np.bincount(season, self.demand(x))
            x[self.first_season : self.first_ad] += np.log(rises[1:] / rises[0])
            demand = self.demand(x)
            x[: self.markets] += np.log(np.bincount(market, self.sold) / np.bincount(market, demand))
            x[effect] *= self.sold.sum() / demand.sum()
            if np.abs(rises - 1).max() < _RAISED:
                break
        return x

    def seasonality(self, x: Array) -> tuple[Array, Array]:
        """(K,) γ averaging 1, and (K, unknowns) its derivatives."""
        season = self._factors(x) / self._factors(x).mean()
        slopes = np.zeros((self.seasons, len(x)))
        by_log = np.diag(season) - np.outer(season, season) / self.seasons
        slopes[:, self.first_season : self.first_ad] = by_log[:, 1:]
        return season, slopes

    def _whole_line(self, xs: Array) -> tuple[Array, Array]:
        """For each row of unknowns, the level at the mean price and the slope, of all markets together."""
        levels, slopes = xs[:, : self.markets], xs[:, self.markets : self.first_cross]
        slope = slopes @ self.shares if self.sample.own_slopes else slopes[:, 0]
        return (np.exp(levels) if self.logs else levels).sum(axis=1), slope

    def adjusted(self, x: Array) -> Array:
        (level,), (slope,) = self._whole_line(x[None])
        season, base, _ = self._parts(x)
        whole = level * np.exp(-slope * self.sample.shift) if self.logs else level - slope * self.sample.shift
        share = base / whole if self.logs else self.share
        return self.volume * self._factors(x).mean() * (whole + (self.sold - self.demand(x)) / (season * share))

    def fields(self, xs: Array) -> dict[str, Array]:
        """For each row of unknowns, the fields in the planner's units."""
        sample, price = self.sample, self.sample.price.mean()
        level, slope = self._whole_line(xs)
        mean_season = (1 + np.exp(xs[:, self.first_season : self.first_ad]).sum(axis=1)) / self.seasons
        volume = self.volume * mean_season
        if sample.demand == "linear":
            values = {"alpha": volume * (level + slope), "beta": volume * slope / price}
        elif sample.demand == "isoelastic":
            values = {"alpha": volume * level * price**slope, "beta": slope}
        else:
            values = {"alpha": volume * level * np.exp(slope), "beta": slope / price}
        if sample.spend is not None:
            exponent = xs[:, -1] if self.ads == 2 else np.full(len(xs), sample.exponent)
            effect = volume * xs[:, self.first_ad] / sample.spend.max() ** exponent
            values |= {"ad_effect": effect, "ad_exponent": exponent}
        return values

"""Least squares for quantity = γ·(f(P) + δW^r), with standard errors.

A linear curve is fitted to the quantities, and the others to their logarithms. With no seasons and no advertising
that is ordinary least squares. Prices, quantities and spends are scaled to about 1 while fitting.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from coplan.model.curves import Array

EXPONENTS = (0.05, 0.95)


@dataclass(frozen=True)
class Sample:
    """N rows. `season` counts from 0; `spend` is None to leave advertising out, and `exponent` None to fit r."""

    demand: str
    price: Array
    quantity: Array
    season: Array
    spend: Array | None = None
    exponent: float | None = None

    @property
    def shift(self) -> Array:
        """(N,) the measure of price in which f, or its logarithm, is linear."""
        relative = self.price / self.price.mean()
        return np.log(relative) if self.demand == "isoelastic" else relative - 1

    @property
    def determined(self) -> bool:
        """Whether the rows tell price, seasons and advertising apart, with a row to spare for the errors."""
        lift = [] if self.spend is None else [np.sqrt(self.spend / self.spend.max())]
        count = self.season.max() + 1
        if len(self.price) <= count + 1 + len(lift) + (self.spend is not None and self.exponent is None):
            return False
        within = [
            x - (np.bincount(self.season, x) / np.bincount(self.season))[self.season] for x in (self.shift, *lift)
        ]
        return np.linalg.matrix_rank(np.column_stack(within), tol=1e-8) == len(within)


@dataclass(frozen=True)
class Estimate:
    """`values` and `errors` are by field of `Product`. The seasonality, one entry per season, averages 1."""

    values: dict[str, float]
    errors: dict[str, float]
    seasonality: Array
    seasonality_errors: Array
    r_squared: float
    adjusted: Array  # (N,) each quantity as it would have been at a seasonality of 1 with no advertising


def estimate(sample: Sample) -> Estimate:
    fit = _Fit(sample)
    with np.errstate(all="ignore"):
        found = least_squares(
            fit.residuals,
            fit.start,
            fit.jacobian,
            (fit.low, fit.high),
            ftol=1e-13,
            xtol=1e-13,
            gtol=1e-13,
            max_nfev=300,
        )
        rows, unknowns = found.jac.shape
        covariance = np.linalg.pinv(found.jac.T @ found.jac, 1e-13) * 2 * found.cost / (rows - unknowns)

        def errors(gradients: Array) -> Array:
            return np.sqrt(np.maximum(np.einsum("ij,jk,ik->i", gradients, covariance, gradients), 0.0))

        values, steps = fit.fields(found.x), 1e-6 * np.eye(unknowns)
        moved = [[fit.fields(found.x + sign * step)[name] for step in steps] for sign in (1, -1) for name in values]
        rises, falls = np.split(np.array(moved), 2)
        season, season_slopes = fit.seasonality(found.x)
        _, lift = fit.parts(found.x)
        spread = np.sum((fit.target - fit.target.mean()) ** 2)
        return Estimate(
            values={name: float(value) for name, value in values.items()},
            errors=dict(zip(values, errors((rises - falls) / 2e-6).tolist(), strict=True)),
            seasonality=season,
            seasonality_errors=errors(season_slopes),
            r_squared=float(1 - 2 * found.cost / spread) if spread > 1e-20 else 0.0,
            adjusted=sample.quantity / season[sample.season] - fit.volume * lift,
        )


class _Fit:
    """The unknowns are a level and a slope, then log γ of each season after the first, then δ and r if fitted."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.shift, self.logs = sample, sample.shift, sample.demand != "linear"
        self.volume, self.seasons = sample.quantity.mean(), sample.season.max() + 1
        quantity = sample.quantity / self.volume
        self.target = np.log(quantity) if self.logs else quantity
        self.first_ad = 1 + self.seasons
        self.spend = np.zeros(len(quantity)) if sample.spend is None else sample.spend / sample.spend.max()
        means = np.bincount(sample.season, quantity) / np.bincount(sample.season)
        level = quantity / (means / means.mean())[sample.season]
        slope, intercept = np.polyfit(self.shift, np.log(level) if self.logs else level, 1)
        ads = 0 if sample.spend is None else 1 + (sample.exponent is None)
        self.start = np.array([intercept, -slope, *np.log(means[1:] / means[0]), *(0.1, 0.5)[:ads]])
        self.low = [*[-np.inf] * self.first_ad, *(0.0, EXPONENTS[0])[:ads]]
        self.high = [*[np.inf] * self.first_ad, *(np.inf, EXPONENTS[1])[:ads]]

    def advertising(self, x: Array) -> tuple[float, float]:
        effect, exponent = (*x[self.first_ad :], self.sample.exponent, None)[:2]
        return effect or 0.0, exponent or 0.5

    def seasonality(self, x: Array) -> tuple[Array, Array]:
        """(K,) γ, and (K, unknowns) its derivatives."""
        season = np.exp(np.concatenate([[0.0], x[2 : self.first_ad]]))
        season /= season.mean()
        slopes = np.zeros((self.seasons, len(x)))
        slopes[:, 2 : self.first_ad] = (np.diag(season) - np.outer(season, season) / self.seasons)[:, 1:]
        return season, slopes

    def parts(self, x: Array) -> tuple[Array, Array]:
        """(N,) f(P) and δW^r."""
        line, (effect, exponent) = x[0] - x[1] * self.shift, self.advertising(x)
        return np.exp(line) if self.logs else line, effect * self.spend**exponent

    def residuals(self, x: Array) -> Array:
        """Demand stops at 0, so a line that runs below 0 where nothing was sold is not in error."""
        demand = self.seasonality(x)[0][self.sample.season] * sum(self.parts(x))
        if self.logs:
            return np.log(demand) - self.target
        return np.where((self.target == 0) & (demand < 0), 0.0, demand - self.target)

    def jacobian(self, x: Array) -> Array:
        (base, lift), (_, exponent) = self.parts(x), self.advertising(x)
        season, slopes = (values[self.sample.season] for values in self.seasonality(x))
        level = base if self.logs else np.ones_like(base)
        ads = [self.spend**exponent, lift * np.log(np.where(self.spend > 0, self.spend, 1.0))]
        jacobian = slopes * (base + lift)[:, None]
        jacobian[:, :2] = (season * [level, -level * self.shift]).T
        jacobian[:, self.first_ad :] = (season * ads).T[:, : len(x) - self.first_ad]
        if self.logs:
            return jacobian / (season * (base + lift))[:, None]
        return jacobian * ((self.target > 0) | (base + lift >= 0))[:, None]

    def fields(self, x: Array) -> dict[str, float]:
        """The unknowns in the planner's units."""
        sample, (level, slope), price = self.sample, x[:2], self.sample.price.mean()
        if sample.demand == "linear":
            values = {"alpha": self.volume * (level + slope), "beta": self.volume * slope / price}
        elif sample.demand == "isoelastic":
            values = {"alpha": self.volume * np.exp(level + slope * np.log(price)), "beta": slope}
        else:
            values = {"alpha": self.volume * np.exp(level + slope), "beta": slope / price}
        if sample.spend is not None:
            effect, exponent = self.advertising(x)
            values |= {"ad_effect": self.volume * effect / sample.spend.max() ** exponent, "ad_exponent": exponent}
        return values

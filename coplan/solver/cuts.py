"""Cuts R ≤ μS + θW + φ(μ, θ) on each cell's revenue. They hold for any μ and θ, concave or not."""

from typing import NamedTuple

import numpy as np

from coplan.model.curves import Array
from coplan.solver import ranges
from coplan.solver.ceiling import advertised_ceiling
from coplan.solver.domain import Domain
from coplan.solver.response import NEVER


class Cut(NamedTuple):
    mu: float
    theta: float
    plain: float  # φ with no advertising
    advertised: float  # φ with at least the minimum spend

    @property
    def phi(self) -> float:
        return max(self.plain, self.advertised)


class Cuts:
    """`of[j][t]` lists a cell's cuts. Cells whose revenue is just price × sales (`straight`) get none."""

    def __init__(self, domain: Domain, precision: float) -> None:
        self.domain, self.tolerance = domain, precision * domain.money[:, None]
        self.of: list[list[list[Cut]]] = [[[] for _ in range(domain.shape[1])] for _ in range(domain.shape[0])]
        self.straight: Array = (domain.low == domain.high) | (domain.seasonality == 0)
        self.count = 0

    def add(self, mu: Array, theta: Array, where: Array = True) -> Array:
        """Add a cut to each cell, unless it has that one. Return φ with advertising, or without if there is none."""
        domain, unit = self.domain, self.domain.price_unit[:, None]
        usable = where & ~self.straight & (np.abs(mu) < 1e3 * unit) & (theta < 1e7)
        mu, theta = np.where(usable, mu, unit), np.where(usable, theta, 1.0)
        plain = domain.each(lambda cells, rows: cells.without_advertising(mu[rows])).value
        advertised = plain.copy()
        for rows, cells in domain.groups:
            if cells.advertised:
                advertised[rows] = advertised_ceiling(cells, mu[rows], theta[rows], self.tolerance[rows]).value
        plain = np.where(plain > NEVER / 2, plain, advertised)
        for j, t in np.argwhere(usable):
            new = Cut(*(float(table[j, t]) for table in (mu, theta, plain, advertised)))
            near, known = 1e-7 * unit[j, 0], self.of[j][t]
            if not any(abs(new.mu - cut.mu) < near and abs(new.theta - cut.theta) < 1e-6 * cut.theta for cut in known):
                known.append(new)
                self.count += 1
        return np.where(usable, advertised, np.inf)

    def add_tangents(self, sales: Array, spend: Array, where: Array = True) -> Array:
        """Add the cuts with revenue's own slopes at a point. Return the revenue that they allow there."""
        domain, data = self.domain, self.domain.data
        # Slopes are taken a little way in from 0, where they may be infinite.
        at_sales = np.maximum(sales, 1e-5 * domain.quantity[:, None])
        at_spend = np.maximum(spend, np.maximum(data.ad_minimum[:, None], 1e-7 * domain.most_spend))
        lift = domain.lift(at_spend) * (domain.most_spend > 0) * ((spend > 0) | (data.ad_minimum[:, None] == 0))
        wish = ranges.price_for(data, at_sales, lift)
        price, fall = np.clip(wish, domain.low, domain.high), np.zeros(domain.shape)
        for rows, cells in domain.groups:
            fall[rows] = -1 / np.minimum(cells.curve.slope(price[rows]), -1e-100)
        fall *= at_sales * (wish < domain.high) * ~self.straight
        mu = price - fall / np.where(self.straight, 1.0, domain.seasonality)
        theta = np.where(lift > 0, fall * data.ad_exponent[:, None] * lift / np.where(lift > 0, at_spend, 1.0), 1.0)
        theta = np.clip(theta, 1e-3, 1e6)
        return self.add(mu, theta, where) + mu * sales + theta * spend

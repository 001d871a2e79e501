"""Cuts R ≤ μS + θW + φ(μ, θ) on each cell's revenue. They hold for any μ and θ, concave or not."""

import numpy as np

from coplan.shapes import Bools, Floats, Numbers
from coplan.solver import ranges, tuning
from coplan.solver.domain import Domain
from coplan.solver.outer.knots import Market
from coplan.solver.pricing.proven_response import proven_with_advertising
from coplan.solver.pricing.response import NEVER
from coplan.solver.program.program import Program


class Cuts:
    """The arrays are (layers, J, T). Tied cells get no cuts here, nor do the `straight`, which earn price × sales."""

    def __init__(self, domain: Domain, precision: float) -> None:
        self.domain = domain
        self.tolerance = precision * domain.money[:, None]
        self.straight: Bools = ((domain.low == domain.high) & domain.terms.price_is_free[:, None]) | (
            domain.seasonality == 0
        )
        self.present = np.zeros((0, *domain.shape), dtype=bool)
        self.mu = self.theta = np.zeros(self.present.shape)
        self.plain = np.zeros(self.present.shape)  # φ with no advertising
        self.advertised = np.zeros(self.present.shape)  # φ with at least the minimum spend

    @property
    def count(self) -> int:
        return int(self.present.sum())

    @property
    def phi(self) -> Floats:
        return np.maximum(self.plain, self.advertised)

    def add(self, mu: Floats, theta: Numbers, where: Bools | bool = True) -> Floats:
        """Add a cut to each cell, unless it has that one. Return φ with advertising, or without if there is none."""
        domain = self.domain
        unit = domain.price_unit[:, None]
        usable = where & domain.terms.price_is_free[:, None]
        usable = usable & ~self.straight & (np.abs(mu) < tuning.STEEPEST_CUT * unit) & (theta < tuning.DEAREST_DOLLAR)
        mu = np.where(usable, mu, unit)
        theta = thetas = np.where(usable, theta, 1.0)
        plain = domain.each(lambda cells, rows: cells.if_not_advertised(mu[rows], thetas[rows])).value
        advertised = plain.copy()
        for rows, cells in domain.groups:
            if cells.advertised:
                advertised[rows] = proven_with_advertising(cells, mu[rows], theta[rows], self.tolerance[rows]).value
        plain = np.where(plain > NEVER / 2, plain, advertised)

        same_mu = np.abs(mu - self.mu) < tuning.SAME_UNIT_WORTH * unit
        same_theta = np.abs(theta - self.theta) < tuning.SAME_DOLLAR_WORTH * self.theta
        is_new = usable & ~np.any(self.present & same_mu & same_theta, axis=0)
        if is_new.any():
            self.present = np.concatenate([self.present, [is_new]])
            self.mu = np.concatenate([self.mu, [mu]])
            self.theta = np.concatenate([self.theta, [theta]])
            self.plain = np.concatenate([self.plain, [plain]])
            self.advertised = np.concatenate([self.advertised, [advertised]])
        return np.where(usable, advertised, np.inf)

    def add_tangents(self, sales: Floats, spend: Floats, where: Bools | bool = True) -> Floats:
        """Add the cuts with revenue's own slopes at a point. Return the revenue that they allow there."""
        domain, data = self.domain, self.domain.data
        least_spend = domain.terms.least_spend
        # Slopes are taken a little way in from 0, where they may be infinite.
        at_sales = np.maximum(sales, tuning.LEAST_TANGENT_SALES * domain.quantity[:, None])
        at_spend = np.maximum(spend, np.maximum(least_spend, tuning.LEAST_TANGENT_SPEND * domain.most_spend))
        advertised = (domain.most_spend > 0) & ((spend > 0) | (least_spend == 0) | domain.must_spend)
        lift = domain.lift(at_spend) * advertised
        wish = ranges.price_for(data, at_sales, lift)
        price = np.clip(wish, domain.low, domain.high)
        by_volume = np.zeros(domain.shape)  # the revenue that these sales gain from one more of volume
        for rows, cells in domain.groups:
            by_volume[rows] = -at_sales[rows] / np.minimum(cells.curve.slope(price[rows]), -tuning.TINY)
        by_volume *= (wish < domain.high) & ~self.straight
        mu = price - by_volume / np.where(self.straight, 1.0, domain.seasonality)
        lift_by_spend = data.ad_exponent[:, None] * lift / np.where(lift > 0, at_spend, 1.0)
        theta = np.clip(np.where(lift > 0, by_volume * lift_by_spend, 1.0), *tuning.TANGENT_DOLLARS)
        phi = self.add(mu, theta, where)
        with np.errstate(invalid="ignore"):  # a slope that is not finite adds no cut
            return phi + mu * sales + theta * spend

    def add_to(self, program: Program, market: Market) -> None:
        switched = market.advertised.varies
        phi = market.advertised * (switched * (self.advertised - self.plain)) + np.where(switched, self.plain, self.phi)
        program.at_most(market.revenue, market.sales * self.mu + market.spend * self.theta + phi, self.present)

    def most_revenue(self) -> Floats:
        """(J, T) what the cuts allow a cell that does not advertise, at the most."""
        allowed = np.maximum(self.mu, 0.0) * self.domain.most_sales + self.phi
        return np.where(self.present, allowed, np.inf).min(axis=0, initial=np.inf)

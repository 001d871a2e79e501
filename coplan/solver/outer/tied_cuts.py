"""Cuts ΣR ≤ Σ(μS + θW + νP) + Φ(μ, θ, ν) on a family's revenue in a period. They hold for any multipliers."""

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.outer.knots import Market
from coplan.solver.parts import families
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Program
from coplan.solver.record import Record
from coplan.solver.tied.cross import balance, price_slope, to_partners
from coplan.solver.tied.family_response import Costs, Family


class TiedCuts:
    """Each cut has its (J, T) costs, and a (T,) Φ for each family."""

    def __init__(self, domain: Domain, precision: float) -> None:
        self.domain = domain
        self.precision = precision
        self.cuts: list[tuple[Costs, list[Floats]]] = []
        self._wanted: list[tuple[Floats, Costs]] = []
        label = families(domain.data)
        labels = np.unique(label[domain.data.crossed])
        self.families = [Family(domain, np.flatnonzero(label == each)) for each in labels]

    def add(self, price: Floats, spend: Floats, mu: Floats, dollar: float) -> None:
        """The cuts that touch revenue at these prices and spends, with all demand served and a unit worth `mu`."""
        domain, data = self.domain, self.domain.data
        if not self.families:
            return
        gamma = domain.seasonality * data.crossed[:, None]
        price = np.where(data.crossed[:, None], np.clip(price, domain.low, domain.high), 1.0)
        lowest_worth = -tuning.DEAREST_FIRST_CUT * domain.price_unit[:, None]
        mu = np.clip(mu, lowest_worth, price if data.allow_lost_sales else price - lowest_worth)
        sales = np.minimum(data.demand(price, spend, data.shift(price)), domain.most_sales)
        margin = gamma * (price - mu) * (sales > 0)

        by_others = to_partners(domain, data.cross_slope[:, :, None] * margin[:, None])
        steepest = tuning.STEEPEST_CUT * domain.quantity[:, None]
        nu = np.clip(sales - margin * price_slope(domain, price)[0] + by_others, -steepest, steepest)
        # At a limit of the price, no multiplier is needed to hold it there.
        nu = np.where(price >= domain.high, np.minimum(nu, 0.0), nu)
        nu = np.where(price <= domain.low, np.maximum(nu, 0.0), nu)
        lift_by_spend = data.ad_exponent[:, None] * domain.lift(spend) / np.maximum(spend, tuning.TINY)
        theta = np.clip(np.where(spend > 0, margin * lift_by_spend, dollar), *tuning.TANGENT_DOLLARS)
        self._wanted.append((price, Costs(mu, theta, nu)))

    def _prove(self, record: Record) -> None:
        while self._wanted:
            price, costs = self._wanted.pop()
            centre = balance(self.domain, price)
            most = []
            for family in self.families:
                record.tick(tuning.WORK_PER_FAMILY_CELL * len(family.members) * self.domain.shape[1])
                most.append(family.most(costs, centre, self.precision))
            self.cuts.append((costs, most))

    def add_to(self, program: Program, market: Market, price: Linear, record: Record) -> None:
        self._prove(record)
        for (mu, theta, nu), most in self.cuts:
            beyond = market.revenue - market.sales * mu - market.spend * theta - price * nu
            for family, phi in zip(self.families, most, strict=True):
                is_usable = np.abs(phi) < tuning.STEEPEST_CUT * self.domain.money[family.members].sum()
                program.at_most(beyond[family.members].sum(axis=0), phi, is_usable)

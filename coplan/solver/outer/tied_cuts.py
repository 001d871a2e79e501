"""Cuts R ≤ μS + θW + νP + ρz + φ on revenue under cross effects, added up over each family and period.

φ is the most that R less the other terms can be, over all the cell's prices P, shifts z and spends W, with the
family's `Balance` included. So a cut holds for any multipliers, and is tight where revenue is concave.
"""

from typing import NamedTuple

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.outer.knots import Market
from coplan.solver.parts import families
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Program
from coplan.solver.tied.corners import Corners, TiedCurve
from coplan.solver.tied.cross import Balance, balance, price_slope

_OFFSETS = np.geomspace(*tuning.CUT_KNOTS)
_AROUND = np.concatenate([1 / (1 + _OFFSETS), [1.0], 1 + _OFFSETS])


class Cut(NamedTuple):
    """Each is (J, T)."""

    mu: Floats
    theta: Floats
    nu: Floats
    rho: Floats
    phi: Floats


class TiedCuts:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.cuts: list[Cut] = []
        self._curves = {j: TiedCurve(domain, j) for j in np.flatnonzero(domain.data.crossed).tolist()}
        label = families(domain.data)
        self._families = [np.flatnonzero(label == each) for each in np.unique(label[domain.data.crossed])]

    def add(self, price: Floats, spend: Floats, mu: Floats, dollar: float) -> None:
        """The cuts that touch revenue at these prices and spends, with all demand served and a unit worth `mu`."""
        domain, data = self.domain, self.domain.data
        if not self._families:
            return
        tied = data.tied[:, None]
        gamma = domain.seasonality * tied
        price = np.where(tied, np.clip(price, domain.low, domain.high), 1.0)
        lowest_worth = -tuning.DEAREST_FIRST_CUT * domain.price_unit[:, None]
        mu = np.clip(mu, lowest_worth, price if data.allow_lost_sales else price - lowest_worth)
        margin = price - mu
        centre = balance(domain, price)
        sales = np.minimum(data.demand(price, spend, centre.shift), domain.most_sales)
        steepest = tuning.STEEPEST_CUT * domain.quantity[:, None]
        nu = np.clip(sales - margin * gamma * price_slope(domain, price)[0], -steepest, steepest)
        nu *= (domain.low < domain.high) & (sales > 0)
        lift_by_spend = data.ad_exponent[:, None] * domain.lift(spend) / np.maximum(spend, tuning.TINY)
        theta = np.clip(np.where(spend > 0, gamma * margin * lift_by_spend, dollar), *tuning.TANGENT_DOLLARS)

        cut = Cut(mu, theta, nu, gamma * margin * (sales > 0), np.zeros(domain.shape))
        for j in self._curves:
            cut.phi[j] = self._most(j, cut, centre)
        self.cuts.append(cut)

    def _corners(self, j: int, price: Floats) -> Corners:
        domain, curve = self.domain, self._curves[j]
        low, high = domain.low[j, :, None], domain.high[j, :, None]
        kinks = np.broadcast_to(curve.kinks, (len(price), len(curve.kinks)))
        knots = np.sort(np.clip(np.hstack([low, high, kinks, price[:, None] * _AROUND]), low, high))
        return curve.corners(knots)

    def _most(self, j: int, cut: Cut, centre: Balance) -> Floats:
        """(T,) φ for one product. At a corner, the best shift and the best spend each have a closed form."""
        domain, terms = self.domain, self.domain.terms
        corners = self._corners(j, centre.price[j])
        mu, theta, nu, rho, _ = (table[j, :, None] for table in cut)
        own = Balance(*(table[j, :, None] for table in centre))
        gamma = domain.seasonality[j, :, None]
        least_shift, most_shift = terms.least_shift[j, :, None], terms.most_shift[j, :, None]
        effect, r = domain.data.ad_effect[j], domain.data.ad_exponent[j]
        most_spend = domain.most_spend[j, :, None]
        least_spend = np.minimum(terms.least_spend[j, :, None], most_spend)

        def most_from_extras(worth: Floats) -> Floats:
            """`worth` is that of a unit of volume."""
            shift = np.clip(own.shift + (worth - rho) / (2 * own.charge + tuning.TINY), least_shift, most_shift)
            with np.errstate(over="ignore"):
                spend = (np.maximum(worth, 0.0) * effect * r / theta) ** (1 / (1 - r))
            spend = np.clip(spend, least_spend, most_spend)
            by_spend = worth * effect * spend**r - theta * spend
            by_spend = np.where(domain.must_spend[j, :, None], by_spend, np.maximum(by_spend, 0.0))
            return (worth - rho) * shift - own.charge * (shift - own.shift) ** 2 + by_spend

        worth = gamma * (corners.price - mu)
        served = worth * corners.volume + gamma * corners.bonus + most_from_extras(worth)
        may_vanish = (corners.least_volume + least_shift <= 0) & (terms.orders[j, :, None] == 0)
        may_idle = domain.data.allow_lost_sales | may_vanish
        idle = np.where(may_idle, most_from_extras(np.zeros(gamma.shape)), -np.inf)
        by_price = own.credit * ((corners.price - own.price) ** 2 - corners.spread) - nu * corners.price
        return np.max(np.maximum(served, idle) + by_price, axis=1)

    def add_to(self, program: Program, market: Market, price: Linear, shift: Linear) -> None:
        if not self.cuts:
            return
        mu, theta, nu, rho, phi = np.array(self.cuts).swapaxes(0, 1)
        room = market.sales * mu + market.spend * theta + price * nu + shift * rho + phi - market.revenue
        is_usable = np.abs(phi) < tuning.STEEPEST_CUT * self.domain.money[:, None]
        for members in self._families:
            program.at_most(0.0, room[:, members].sum(axis=1), is_usable[:, members].all(axis=1))

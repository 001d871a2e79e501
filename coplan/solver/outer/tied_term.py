"""The revenue of the periods that share one tied price, in the master.

Each knot of the price has a weight. In each period part of that weight is served, with its own share of the shift and
of the lift, and earns the knot's price. That is the concave envelope of revenue between two neighbouring breaks, and
it is exact at a break.
"""

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.outer.knots import KnottedRevenue, Market
from coplan.solver.program.linear import Linear, joined
from coplan.solver.program.program import Program
from coplan.solver.tied.knots import Enclosure, PriceKnots, add_inside
from coplan.solver.tied.tangents import spend_chain


class Term(KnottedRevenue):
    """Its `periods` are those with any market. Tables are (periods,) or (periods, knots), and volumes leave out γ."""

    def __init__(self, domain: Domain, knots: PriceKnots) -> None:
        j = self.product = knots.product
        self.periods = knots.periods[domain.seasonality[j, knots.periods] > 0]
        super().__init__({t: domain.cell(j, t) for t in self.periods.tolist()}, domain.most_sales[j])
        self.domain = domain
        self.price_knots = knots
        self.at = j, self.periods
        self.gamma = domain.seasonality[self.at]
        self.has_orders = domain.terms.orders[self.at] > 0
        self.least_shift = domain.terms.least_shift[self.at]
        self.shift_range = domain.terms.most_shift[self.at] - self.least_shift

    @property
    def size(self) -> int:
        return super().size + self.price_knots.size

    def focus(self, price: float, sales: Floats, steps: Floats) -> None:
        """`steps` are shares of the price."""
        self.price_knots.add(np.array([price]))
        for step in steps:
            self.price_knots.add(price * np.array([1 - step, 1 + step]), apart=step / 3)

    def bind(self, price: Linear, shift: Linear, may_earn: Linear) -> None:
        """Take the product's (T,) variables, before `add_to`. `may_earn` is 0 until there is anything to sell."""
        self._price = price[self.periods[0]]
        self._shift = shift[self.periods]
        self._may_earn = may_earn[self.periods]

    def price(self, x: Floats) -> float:
        return float(self._price.value(x))

    def add_to(self, program: Program, unit: float, market: Market) -> None:
        curve = self.price_knots.enclose(program, self._price)
        knots, volume, is_filled, gain, sag, bulge = curve.stretches
        lift = joined(*(self._add_advertising(program, t, market.at(t)) for t in self.cells))
        own = market.at(self.periods)
        self._keep_to_choke(program, curve, own.sales, self._shift + lift)

        may_vanish = np.append(volume[1:], volume[-1]) + self.least_shift[:, None] <= 0
        may_idle = (may_vanish & ~self.has_orders[:, None]) | self.first.lost_sales
        may_idle[:, -1] |= self.price_knots.open_top
        idle = program.number(1.0, 0.0, 1.0 * may_idle)
        served, all_idle = curve.weights - idle, idle.sum(axis=1)
        inside = add_inside(program, served, is_filled)
        sold = served * (volume + self.least_shift[:, None])
        sold += self._share_shift(program, served, all_idle) + self._share_lift(program, served, all_idle, lift, own)
        # A knot's share is below 0 only where it stands for a price just short of the choke.
        deepest = np.append(0.0, -np.diff(volume) * is_filled) + bulge.max(initial=0.0)
        program.at_most(served * -deepest, sold, volume + self.least_shift[:, None] < -deepest)

        # The curve leaves its chord. Where sales may be lost, less than the chord is only a share of it.
        above = program.number(np.where(bulge > 0, bulge, 1.0), np.zeros(inside.shape), bulge)
        below = program.number(np.where(sag > 0, sag, 1.0), np.zeros(inside.shape), sag * (not self.first.lost_sales))
        program.at_most(above, inside * bulge, above.varies)
        program.at_most(below, inside * sag, below.varies)
        program.equal(own.sales, (sold.sum(axis=1) + (above - below).sum(axis=1)) * self.gamma)
        earned = (sold * knots).sum(axis=1) + (inside * gain + above * knots[1:] - below * knots[:-1]).sum(axis=1)
        beyond = self._beyond(program, curve) * self.gamma
        program.at_most(own.revenue, earned * self.gamma + beyond)
        program.at_most(own.revenue, own.sales * knots[-1] + beyond)

    def _keep_to_choke(self, program: Program, curve: Enclosure, sales: Linear, extra: Linear) -> None:
        """Where the volume can fall below 0, demand is the greater of it and 0."""
        deficit = np.maximum(-(curve.stretches.volume[-1] + self.least_shift), 0.0)
        if not self.first.lost_sales:
            program.at_most((curve.least + extra) * self.gamma, sales, deficit > 0)
        shut = program.whole(0.0, 1.0 * ((deficit > 0) & ~self.has_orders))
        program.at_most(sales, (1 - shut) * self.most_sales[self.periods], deficit > 0)
        program.at_most(sales, (curve.most + extra + shut * deficit) * self.gamma, deficit > 0)

    def _share_shift(self, program: Program, served: Linear, idle: Linear) -> Linear:
        """Each knot's part of the shift above its least."""
        has_range = self.shift_range > 0
        shares = program.number(1.0, np.zeros(served.shape), 1.0 * has_range[:, None])
        program.at_most(shares, served, shares.varies)
        rest = self._shift - self.least_shift - shares.sum(axis=1) * self.shift_range
        program.at_most(0.0, rest, has_range)
        program.at_most(rest, idle * self.shift_range, has_range)
        return shares * self.shift_range[:, None]

    def _share_lift(self, program: Program, served: Linear, idle: Linear, lift: Linear, market: Market) -> Linear:
        """Each knot's part of the lift. It pays for it by a few tangents, or the dearest knot would take it all."""
        most = self.domain.most_spend[self.at][:, None]
        if not most.any():
            return Linear.of(0.0)
        least = np.minimum(self.domain.terms.least_spend[self.at][:, None], most)
        latest = [cell.spend_for(np.array(self.known_lifts[t][-1:] or [0.0])) for t, cell in self.cells.items()]
        likely = np.where(np.array(latest) > 0, latest, tuning.LIKELY_SPEND * most)
        spends = np.clip(likely * np.array([0.0, *tuning.KNOT_SPEND_TANGENTS, tuning.HUGE]), least, most)
        chain = spend_chain(self.first.effect, self.first.exponent, spends)

        is_new = np.diff(chain.volume, prepend=0.0) > 0
        shares = program.number(1.0, np.zeros((*served.shape, 1)), 1.0 * is_new[:, None])
        program.at_most(shares.sum(axis=2), served, most > 0)
        lifts = (shares * chain.volume[:, None]).sum(axis=2)
        rest = lift - lifts.sum(axis=1)
        program.at_most(0.0, rest, most[:, 0] > 0)
        program.at_most(rest, idle * chain.volume[:, -1], most[:, 0] > 0)
        program.at_most((shares * chain.cost[:, None]).sum(axis=2).sum(axis=1), market.spend, most[:, 0] > 0)
        return lifts

    def _beyond(self, program: Program, curve: Enclosure) -> Linear:
        """Above an open top, next to no sales may still earn nearly as much as the top does."""
        is_open = self.price_knots.open_top & (self.most_sales[self.periods] > 0)
        beyond = program.number(1.0, 0.0, 1.0 * is_open)
        program.at_most(beyond, curve.weights[-1], is_open)
        program.at_most(beyond, self._may_earn, is_open)
        return beyond * (curve.stretches.knots[-1] * curve.stretches.volume[-1])

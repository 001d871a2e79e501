"""The revenue of tied products in the master. The rules of prices are exact rows there, and only P·S is relaxed.

Each cell's sales are shared out among the knots of its price, and each share earns its knot's price. That is exact at
a knot, so a knot at every price that the master has overrated makes it converge. `TiedCuts` make it do so quickly.
"""

import numpy as np

from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.outer.knots import KnottedRevenue, Market
from coplan.solver.outer.tied_cuts import TiedCuts
from coplan.solver.program.factory import Prices
from coplan.solver.program.linear import Linear, joined
from coplan.solver.program.program import Program
from coplan.solver.solution import Solution
from coplan.solver.tied.knots import Enclosure, PriceKnots, all_knots
from coplan.solver.tied.paths import allowed_path
from coplan.solver.tied.prices import add_prices, shift_of


class _Term(KnottedRevenue):
    """The periods with any market that share one price."""

    def __init__(self, domain: Domain, knots: PriceKnots) -> None:
        j = self.product = knots.product
        self.periods = knots.periods[domain.seasonality[j, knots.periods] > 0]
        super().__init__({t: domain.cell(j, t) for t in self.periods.tolist()}, domain.most_sales[j])
        self.domain = domain
        self.price_knots = knots
        self.at = j, self.periods
        self.gamma = domain.seasonality[self.at]
        self.least_extra = domain.terms.least_shift[self.at]
        self.most_extra = domain.terms.most_shift[self.at] + domain.lift(domain.most_spend)[self.at]

    @property
    def size(self) -> int:
        return super().size + len(self.price_knots.knots)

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
        extra = self._shift + joined(*(self._add_advertising(program, t, market.at(t)) for t in self.cells))
        own = market.at(self.periods)
        if not self.first.lost_sales:
            program.at_most((curve.least + extra) * self.gamma, own.sales)
        deficit = np.maximum(-(curve.stretches.volume[-1] + self.least_extra), 0.0)
        shut = program.whole(0.0, 1.0 * (deficit > 0))  # demand is the greater of that and 0
        program.at_most(own.sales, (1 - shut) * self.most_sales[self.periods], deficit > 0)
        program.at_most(own.sales, (curve.most + extra + shut * deficit) * self.gamma)
        self._add_revenue(program, unit, own, curve)

    def _add_revenue(self, program: Program, unit: float, market: Market, curve: Enclosure) -> None:
        knots, volume, _, gain, *_ = curve.stretches
        least, most = self._sales_at_knots(curve)
        sold = program.number(unit, np.minimum(least, 0.0), most)
        program.at_most(sold, curve.weights * most, most > 0)
        program.at_most(curve.weights * least, sold, least != 0)
        program.equal(market.sales, sold.sum(axis=1))

        is_open = self.price_knots.open_top & (self.most_sales[self.periods] > 0)
        beyond = program.number(1.0, 0.0, 1.0 * is_open)
        program.at_most(beyond, curve.beyond, is_open)
        program.at_most(beyond, self._may_earn, is_open)
        beyond *= self.gamma * knots[-1] * volume[-1]
        program.at_most(market.revenue, (sold * knots).sum(axis=1) + (curve.inside * gain).sum() * self.gamma + beyond)
        program.at_most(market.revenue, market.sales * knots[-1] + beyond)

    def _sales_at_knots(self, curve: Enclosure) -> tuple[Floats, Floats]:
        """(periods, knots) what a knot with all the weight may sell. Past the choke, its share can be below 0."""
        _, volume, _, _, sag, bulge = curve.stretches

        def beside(table: Floats) -> Floats:
            return np.maximum(np.append(table, 0.0), np.append(0.0, table)) / 4

        least = volume - beside(sag) + self.least_extra[:, None]
        most = np.maximum(volume + beside(bulge) + self.most_extra[:, None], 0.0)
        may_idle = (np.append(volume[1:], volume[-1]) + self.least_extra[:, None] <= 0) | self.first.lost_sales
        may_idle[:, -1] |= self.price_knots.open_top
        least = np.where(may_idle, np.minimum(least, 0.0), least)
        return least * self.gamma[:, None], most * self.gamma[:, None]


class TiedRevenue:
    def __init__(self, domain: Domain, near: Solution, spend: Floats) -> None:
        """The first knots and cuts are laid about the prices of `near`, and these spends."""
        self.domain = domain
        has_market = domain.seasonality > 0
        self.terms = [_Term(domain, own) for own in all_knots(domain) if has_market[own.product, own.periods].any()]
        self.cuts = TiedCuts(domain)
        price = allowed_path(domain.ties, near.plan.price)
        mu = np.where(near.plan.sales > 0, near.worth.unit, domain.cheapest)
        for share in tuning.FIRST_TIED_CUTS:
            self.cuts.add(price * (1 + share), spend, mu, near.worth.dollar)
        for term in self.terms:
            self._focus(term, price, spend, np.array(tuning.FIRST_PRICE_KNOTS))

    @property
    def size(self) -> int:
        return sum(term.size for term in self.terms)

    def _focus(self, term: _Term, price: Floats, spend: Floats, steps: Floats) -> None:
        term.focus(price[term.product, term.periods[0]], np.empty(0), steps)
        for t, cell in term.cells.items():
            term.add_lift(t, float(cell.lift(spend[term.product, t])))

    def add_prices(self, program: Program) -> Prices:
        domain = self.domain
        self.prices = add_prices(program, domain, domain.ties.opens, domain.low, domain.high)
        return self.prices

    def add_to(self, program: Program, market: Market, may_earn: Linear) -> None:
        price = self.prices.price
        shift = shift_of(self.domain.data, price)
        for term in self.terms:
            j = term.product
            term.bind(price[j], shift[j], may_earn[j])
            term.add_to(program, self.domain.quantity[j], market.at(j))
        self.cuts.add_to(program, market, price, shift)

    def price(self, x: Floats) -> Floats:
        return self.prices.price.value(x)

    def refine(self, x: Floats, spend: Floats, loose: Bools, solution: Solution | None, gap: float) -> None:
        """Where the master's solution is `loose`: about it, and about the primal's, if that is feasible."""
        for term in self.terms:
            if loose[term.at].any():
                term.refine(x)
                term.price_knots.split_at(term.price(x))
                if solution:
                    steps = np.sqrt(max(gap, tuning.NOISE_IN_PRICE)) * np.array(tuning.NEAR_PRICE_KNOTS)
                    self._focus(term, solution.plan.price, solution.plan.advertising, steps)
        if solution and loose.any():
            plan, worth = solution.plan, solution.worth
            self.cuts.add(plan.price, plan.advertising, worth.unit, worth.dollar)
            self.cuts.add(self.price(x), spend, worth.unit, worth.dollar)

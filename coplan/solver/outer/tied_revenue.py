"""The revenue of tied products in the master. The rules of prices are exact rows there, and only P·S is relaxed.

Each price has a `Term`, which a break at every price that the master has overrated makes exact. That alone converges
slowly in a family, whose revenue is concave only as a whole, so `TiedCuts` are added there.
"""

import numpy as np

from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.outer.knots import Market
from coplan.solver.outer.tied_cuts import TiedCuts
from coplan.solver.outer.tied_term import Term
from coplan.solver.program.factory import Prices
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Program
from coplan.solver.record import Record
from coplan.solver.solution import Solution
from coplan.solver.tied.knots import all_knots
from coplan.solver.tied.paths import allowed_path
from coplan.solver.tied.prices import add_prices, shift_of


class TiedRevenue:
    def __init__(self, domain: Domain, near: Solution, spend: Floats, gap: float) -> None:
        """The first knots and cuts are laid about the prices of `near`, and these spends."""
        self.domain = domain
        has_market = domain.seasonality > 0
        self.terms = [Term(domain, own) for own in all_knots(domain) if has_market[own.product, own.periods].any()]
        self.cuts = TiedCuts(domain, max(gap * tuning.FAMILY_SHARE_OF_GAP, tuning.FINEST_PRECISION))
        price = allowed_path(domain.ties, near.plan.price)
        mu = np.where(near.plan.sales > 0, near.worth.unit, domain.cheapest)
        for share in tuning.FIRST_TIED_CUTS:
            self.cuts.add(price * (1 + share), spend, mu, near.worth.dollar)
        for term in self.terms:
            self._focus(term, price, spend, np.array(tuning.FIRST_PRICE_KNOTS))

    @property
    def size(self) -> int:
        return sum(term.size for term in self.terms)

    def _focus(self, term: Term, price: Floats, spend: Floats, steps: Floats) -> None:
        term.focus(price[term.product, term.periods[0]], np.empty(0), steps)
        for t, cell in term.cells.items():
            term.add_lift(t, float(cell.lift(spend[term.product, t])))

    def add_prices(self, program: Program) -> Prices:
        domain = self.domain
        self.prices = add_prices(program, domain, domain.ties.opens, domain.low, domain.high)
        return self.prices

    def add_to(self, program: Program, market: Market, may_earn: Linear, record: Record) -> None:
        price = self.prices.price
        shift = shift_of(self.domain.data, price)
        for term in self.terms:
            j = term.product
            term.bind(price[j], shift[j], may_earn[j])
            term.add_to(program, self.domain.quantity[j], market.at(j))
        self.cuts.add_to(program, market, price, record)

    def preference(self, allowed: float) -> Linear:
        """A reward for higher prices that is never below 0, and takes little of the `allowed` gap.

        Where some demand goes unserved, many prices look alike to the master, and only the highest is right.
        """
        price, _, low, high, _ = self.prices
        width = np.where(high > low, high - low, np.inf) * self.domain.seasonality.size
        return ((price - low) * (tuning.PREFERENCE_SHARE_OF_GAP * allowed / width)).sum()

    def price(self, x: Floats) -> Floats:
        return self.prices.price.value(x)

    def refine(self, x: Floats, spend: Floats, loose: Bools, solution: Solution | None, gap: float) -> None:
        """Where the master's solution is `loose`: about it, and about the primal's, if that is feasible."""
        for term in self.terms:
            if loose[term.at].any():
                term.refine(x)
                term.price_knots.refine(x)
                if solution:
                    steps = np.sqrt(max(gap, tuning.NOISE_IN_PRICE)) * np.array(tuning.NEAR_PRICE_KNOTS)
                    self._focus(term, solution.plan.price, solution.plan.advertising, steps)
                    if term.price_knots.breaks:
                        term.price_knots.break_at(solution.plan.price[term.product, term.periods[0]])
        if solution and loose.any():
            plan, worth = solution.plan, solution.worth
            self.cuts.add(plan.price, plan.advertising, worth.unit, worth.dollar)
            self.cuts.add(self.price(x), spend, worth.unit, worth.dollar)

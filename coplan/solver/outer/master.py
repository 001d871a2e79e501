"""The master problem of the outer approximation: a MILP whose optimum is at least the best profit.

Each cell's revenue is held under `Cuts`. Where the concave envelope is not enough (a constant price, strong
advertising) the cell is also bound to a `KnottedRevenue`. Tied prices are left to `TiedRevenue`.
"""

import itertools
from typing import NamedTuple

import numpy as np

from coplan.plan import Plan
from coplan.shapes import Bools, Floats, Ints
from coplan.solver import ranges, rules, tuning
from coplan.solver.domain import Domain
from coplan.solver.outer.constant_linear import ConstantLinear
from coplan.solver.outer.cuts import Cuts
from coplan.solver.outer.knots import KnottedRevenue, Market
from coplan.solver.outer.polygon import Polygon, SalesPolygon
from coplan.solver.outer.tied_revenue import TiedRevenue
from coplan.solver.primal.assembly import assemble
from coplan.solver.program.adapter import Enough, Hint, minimise
from coplan.solver.program.factory import Factory
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Program
from coplan.solver.record import Record
from coplan.solver.setups import OPEN
from coplan.solver.solution import Draft, Solution, Worth
from coplan.solver.tied.paths import allowed_path


class Point(NamedTuple):
    """A solution of the master, with the spends and prices that it would really take to make its sales."""

    x: Floats
    setup: Bools
    production: Floats
    sales: Floats
    spend: Floats
    price: Floats

    def draft(self, worth: Worth) -> Draft:
        return Draft(self.setup, self.price, self.spend, worth, self.production)

    def plan(self, domain: Domain) -> Plan:
        """Its own quantities as a plan, which may just miss being feasible."""
        return assemble(domain, self.production * self.setup, self.sales, self.spend, self.price)


class Master:
    def __init__(self, domain: Domain, choices: Ints, near: Solution, gap: float) -> None:
        """`choices` are the setups that are already settled. The first cuts and knots are laid about `near`."""
        self.domain = domain
        self.choices = np.where(domain.choices == OPEN, choices, domain.choices)
        self.gap = gap
        self.worth = near.worth
        self.cells = domain.seasonality.size
        self.live = domain.seasonality > 0
        self.dynamic = (domain.terms.price_is_free & ~domain.terms.one_price)[:, None]
        self.cuts = Cuts(domain, max(gap * tuning.CUT_SHARE_OF_GAP, tuning.HAIR))
        self.knotted: dict[tuple[int, int | None], KnottedRevenue] = {}  # by product and period, if not constant

        unit = domain.price_unit[:, None]
        highest = np.where(np.isinf(domain.high), tuning.DEAREST_FIRST_CUT * unit, domain.high)
        mu = np.clip(near.worth.unit, -unit, highest)
        mu = np.where(near.plan.sales > 0, mu, np.minimum(mu, domain.cheapest))
        found = domain.respond(mu, near.worth.dollar)
        self.margin = np.maximum(found.price - np.minimum(mu, domain.cheapest), tuning.LEAST_MARGIN * unit)
        self.spend = np.minimum(np.maximum(found.spend, domain.terms.least_spend), domain.most_spend)
        self._add_first_cuts(mu, found.sales)
        for j in np.flatnonzero(domain.terms.one_price & ~self.cuts.straight.all(axis=1)).tolist():
            price = near.plan.price[j, 0]
            self._add_knots(j, None, found.price[j].mean() if np.isnan(price) else price, near.plan.sales[j])
        for j, t in np.argwhere(self.cuts.straight & (domain.most_spend > 0)):
            self._add_knots(j, t, domain.low[j, t], near.plan.sales[j])
        self.tied = TiedRevenue(domain, near, self.spend, gap) if domain.has_ties else None

    @property
    def size(self) -> int:
        """It grows whenever the master is tightened, and is 0 if nothing is approximated."""
        of_tied = self.tied.size if self.tied else 0
        return self.cuts.count + sum(knotted.size for knotted in self.knotted.values()) + of_tied

    def _add_first_cuts(self, mu: Floats, sales: Floats) -> None:
        domain, cuts, theta = self.domain, self.cuts, self.worth.dollar
        cuts.add(mu, theta)
        for share in tuning.FIRST_CUTS:
            cuts.add(mu + share * self.margin, theta, self.dynamic)
        for share in tuning.WIDE_CUTS:
            cuts.add(domain.cheapest + share * self.margin, theta)
        if domain.advertised.any():
            for of_sales, of_spend in itertools.product(tuning.FIRST_TANGENT_SALES, tuning.FIRST_TANGENT_SPENDS):
                cuts.add_tangents(sales * of_sales, self.spend * of_spend, self.dynamic & (domain.most_spend > 0))

    def _add_knots(self, j: int, t: int | None, price: float, sales: Floats) -> None:
        domain = self.domain
        periods = np.flatnonzero(self.live[j]).tolist() if t is None else [t]
        kind: type[KnottedRevenue] = Polygon
        curve = domain.data.curve(j)
        if not self.cuts.straight[j, periods].all():
            if curve.straight:
                kind = ConstantLinear if t is None else SalesPolygon
            elif curve.volume(domain.high[j, periods[0]]) < -tuning.ROUNDING * curve.alpha:
                return  # no polygon holds past the choke, so the cuts must do
        self.knotted[j, t] = kind({period: domain.cell(j, period) for period in periods}, domain.most_sales[j])
        shares = tuning.FIRST_KNOTS if t is None else tuning.FIRST_KNOTS[::2]
        self._focus(j, t, price, sales, self.spend[j], np.array(shares))

    def _focus(self, j: int, t: int | None, price: float, sales: Floats, spend: Floats, shares: Floats) -> None:
        knotted = self.knotted[j, t]
        periods = list(knotted.cells)
        margin = max(self.margin[j, periods].mean(), price - self.domain.cheapest[j, periods].mean())
        if price > 0:
            knotted.focus(price, sales, margin * shares)
        for period, cell in knotted.cells.items():
            knotted.add_lift(period, float(cell.lift(spend[period])))

    def solve(self, enough: Enough, solver: str, record: Record) -> tuple[float, Point | None]:
        """A bound on profit, which is not finite if the solver gave none, and the best solution found."""
        domain, program = self.domain, Program()
        self.market = market = self._add_markets(program)
        self.factory = factory = Factory(program, domain.data, domain.quantity, domain.money)
        factory.add_flows(domain.terms, market.sales, self.choices, domain.most_lot)
        if self.tied:
            factory.prices = self.tied.add_prices(program)
            self.tied.add_to(program, market, self._may_earn(), record)
        rules.add_rows(factory)
        self._earn_only_when_supplied(program)
        for (j, _), knotted in self.knotted.items():
            record.tick()
            knotted.add_to(program, domain.quantity[j], market.at(j))
        if domain.budget_binds:
            program.at_most(market.spend.sum(), domain.data.ad_budget)
        loss = factory.cost + (market.spend + domain.sunk_cost - market.revenue).sum()
        if self.tied and domain.data.allow_lost_sales:
            loss -= self.tied.preference(record.allowed)
        hint = Hint(factory.setup, record.best.plan.setup) if record.best else None
        outcome = minimise(program, loss, domain.money.mean() * tuning.COST_UNIT, enough, solver, record, hint)
        return -outcome.bound, None if outcome.x is None else self._point(outcome.x)

    def _add_markets(self, program: Program) -> Market:
        domain, straight = self.domain, self.cuts.straight
        most, least = domain.most_spend, domain.terms.least_spend
        money = domain.money[:, None]
        sales = program.number(domain.quantity[:, None], domain.least_sales, domain.most_sales)
        spend = program.number(np.minimum(most, money), most * domain.must_spend, most)
        all_or_nothing = least > 0
        for (j, _), knotted in self.knotted.items():
            all_or_nothing[j, list(knotted.cells)] |= knotted.passes_choke
        switched = all_or_nothing & (most > 0) & ~domain.must_spend
        advertised = program.whole(1.0 - switched, 1.0)
        program.at_most(advertised * least, spend, switched)
        program.at_most(spend, advertised * most, switched)

        revenue = program.number(money, 0.0, np.where(straight, 0.0, np.inf)) + sales * (domain.low * straight)
        capped = ~straight & (domain.high < tuning.STEEPEST_CUT * domain.price_unit[:, None])
        capped &= domain.terms.price_is_free[:, None]
        program.at_most(revenue, sales * np.where(capped, domain.high, 0.0), capped)
        market = Market(sales, spend, revenue, advertised)
        self.cuts.add_to(program, market)
        return market

    def _may_earn(self) -> Linear:
        """(J, T) the setups so far, or at least 1 for a product that has anything to sell without one."""
        terms, periods = self.domain.terms, self.domain.shape[1]
        is_stocked = terms.supplied(np.zeros(self.domain.shape, dtype=bool)).sum(axis=1, keepdims=True) > 0
        latest = np.arange(periods) + np.where(terms.backlogs, periods, -terms.lead[:, None])
        in_time = np.arange(periods) <= latest[:, :, None]
        return (self.factory.setup[:, None] * in_time).sum(axis=2) * ~is_stocked + 1.0 * is_stocked

    def _earn_only_when_supplied(self, program: Program) -> None:
        """With no price ceiling, every cut allows some revenue from no sales. There is none before the first setup."""
        most = self.cuts.most_revenue()
        uncapped = np.isinf(self.domain.high) & np.isfinite(most)
        if uncapped.any():
            may_earn = self._may_earn()
            program.at_most(self.market.revenue, may_earn * np.where(uncapped, most, 0.0), uncapped & may_earn.varies)
            program.at_most(self.market.revenue, 0.0, uncapped & ~may_earn.varies & (may_earn.constant == 0))

    def _point(self, x: Floats) -> Point:
        domain = self.domain
        sales = np.maximum(self.market.sales.value(x), 0.0)
        spend = np.maximum(self.market.spend.value(x), 0.0)
        of_tied = [(term.product, term) for term in self.tied.terms] if self.tied else []
        for j, knotted in [(j, knotted) for (j, _), knotted in self.knotted.items()] + of_tied:
            for t, cell in knotted.cells.items():
                spend[j, t] = cell.spend_for(knotted.lift[t].value(x)) if cell.most_spend else 0.0
        spend *= self.market.advertised.value(x).round() * (spend > tuning.ROUNDING * domain.most_spend)
        price = np.minimum(ranges.price_for(domain.data, sales, domain.lift(spend)), domain.high)
        for j in (j for j, t in self.knotted if t is None):
            price[j] = self.knotted[j, None].price(x)
        if self.tied:
            price = allowed_path(domain.ties, np.where(domain.data.tied[:, None], self.tied.price(x), price))
        setup = self.factory.setup.value(x).round() > 0
        return Point(x, setup, self.factory.production.value(x), sales, spend, price)

    def refine(self, point: Point, solution: Solution, tolerance: float) -> None:
        """Tighten about the primal's solution, and wherever the master's counts on more than `tolerance` too much."""
        domain, data = self.domain, self.domain.data
        size_before = self.size
        earned = np.where(point.sales > 0, point.price, 0.0) * point.sales
        impossible = self._impossible_sales(point) * domain.price_unit[:, None]
        unpaid = np.maximum(point.spend - self.market.spend.value(point.x), 0.0)
        excess = self.market.revenue.value(point.x) - earned + impossible
        excess += unpaid * min(solution.worth.dollar, tuning.DEAREST_UNPAID_DOLLAR)
        one_price = domain.terms.one_price
        excess[one_price] = excess[one_price].sum(axis=1, keepdims=True)
        loose = (excess > tolerance) & self.live

        allowed = self.cuts.add_tangents(point.sales, point.spend, loose & self.dynamic)
        feasible = not solution.plan.violations()
        if feasible:
            self.cuts.add(solution.worth.unit, solution.worth.dollar)
        if self.tied:
            loose_tied = loose & data.tied[:, None]
            self.tied.refine(point.x, point.spend, loose_tied, solution if feasible else None, self.gap)
        for (j, t), knotted in self.knotted.items():
            if loose[j, list(knotted.cells)].any():
                knotted.refine(point.x)
                if feasible:
                    self._focus_on_plan(j, t, solution.plan)

        # Where cuts cannot bring the revenue down to the truth, it is not concave, and needs knots.
        unmoved = (allowed - earned > tuning.STUBBORN_EXCESS * excess) & (point.spend > 0)
        stubborn = unmoved | (impossible > tolerance) | (self.size == size_before)
        for j, t in np.argwhere(loose & stubborn & self.dynamic):
            if (j, t) not in self.knotted and (domain.most_spend[j, t] or not data.curve(j).straight):
                price = min(point.price[j, t], tuning.STEEPEST_CUT * domain.price_unit[j])
                self._add_knots(j, t, price, point.sales[j])

    def _impossible_sales(self, point: Point) -> Floats:
        """By how much the sales are above demand, or below it where none may be lost."""
        data = self.domain.data
        shift = data.shift(point.price)
        least = np.where(data.allow_lost_sales, 0.0, data.demand(point.price, point.spend, shift))
        most = data.demand(np.maximum(point.price, self.domain.low), point.spend, shift)
        return np.maximum(np.maximum(least - point.sales, point.sales - most), 0.0)

    def _focus_on_plan(self, j: int, t: int | None, plan: Plan) -> None:
        # With lost sales at a constant price, a polygon's error is of the first order, so knots must crowd.
        crowd = t is None and isinstance(self.knotted[j, t], Polygon) and plan.lost_sales[j].any()
        spread = np.array(tuning.CROWDED_KNOTS if crowd else (1.0,))
        shares = spread * np.sqrt(max(self.gap, tuning.NOISE_IN_PRICE))
        self._focus(j, t, plan.price[j, t or 0], plan.sales[j], plan.advertising[j], shares)

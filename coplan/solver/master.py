"""The master problem of the outer approximation: a MILP whose optimum is at least the best profit.

Each cell's revenue is held under `Cuts`. Where the concave envelope is not enough (a constant price, strong
advertising) the cell is also tied to `Pieces`.
"""

from typing import Any, NamedTuple

import numpy as np

from coplan.model.curves import Array
from coplan.plan import Plan
from coplan.solver import ranges
from coplan.solver.cuts import Cuts
from coplan.solver.decomposition import Narrowed
from coplan.solver.domain import Domain
from coplan.solver.factory import Factory
from coplan.solver.milp import Outcome, Program, Stop, total, value
from coplan.solver.pieces import Market, Pieces
from coplan.solver.polygon import Polygon, SalesPolygon
from coplan.solver.primal import Draft, Solution
from coplan.solver.record import Record
from coplan.solver.squares import Squares

# Where to put cuts and knots about a known cost or price, as shares of the margin.
FIRST_CUTS = (-0.3, -0.1, -0.03, 0.03, 0.1, 0.25, 0.5)
FIRST_KNOTS = np.array([0.02, 0.06, 0.15, 0.4, 0.9])
CLOSE_KNOTS = np.array([0.1, 0.25, 0.5, 1.0, 2.0, 3.5])  # these are also times the square root of the gap


class Point(NamedTuple):
    sales: Array
    spend: Array
    price: Array


class Master:
    def __init__(self, domain: Domain, narrowed: Narrowed, near: Solution, gap: float) -> None:
        """The first cuts and knots are laid about the plan `near`."""
        self.domain = domain = domain.within(*narrowed.rows.hull())
        self.fixed, self.gap, self.worth = np.where(domain.may_set_up, narrowed.fixed, -1), gap, near.worth
        self.cuts = cuts = Cuts(domain, max(gap / 1000, 1e-10))
        self.pieces: dict[tuple[int, int | None], Pieces] = {}  # by product and period; no period for a constant price
        self.live, self.dynamic = domain.seasonality > 0, ~domain.data.constant[:, None]
        unit, theta = domain.price_unit[:, None], near.worth.dollar
        mu = np.clip(near.worth.unit, -unit, np.where(np.isinf(domain.high), 10 * unit, domain.high))
        mu = np.where(near.plan.sales > 0, mu, np.minimum(mu, domain.cheapest))
        found = domain.respond(mu, theta)
        self.margin = np.maximum(found.price - np.minimum(mu, domain.cheapest), 0.1 * unit)
        self.spend = np.minimum(np.maximum(found.spend, domain.data.ad_minimum[:, None]), domain.most_spend)
        cuts.add(mu, theta)
        for share in FIRST_CUTS:
            cuts.add(mu + share * self.margin, theta, self.dynamic)
        for share in (0.0, 0.5, 1.0, 1.5, 2.0):
            cuts.add(domain.cheapest + share * self.margin, theta)
        for more_sales, more_spend in np.ndindex(3, 3) if domain.advertised.any() else ():
            sales, spend = found.sales * (0.8 + 0.2 * more_sales), self.spend * 2.5 ** (more_spend - 1)
            cuts.add_tangents(sales, spend, self.dynamic & (domain.most_spend > 0))
        for j in np.flatnonzero(domain.data.constant & ~cuts.straight.all(axis=1)).tolist():
            price = near.plan.price[j, 0]
            self._add_pieces(j, None, found.price[j].mean() if np.isnan(price) else price, near.plan.sales[j])
        for j, t in np.argwhere(cuts.straight & (domain.most_spend > 0)):
            self._add_pieces(j, t, domain.low[j, t], near.plan.sales[j])

    @property
    def size(self) -> int:
        """It grows whenever the master is tightened, and is 0 if nothing is approximated."""
        return self.cuts.count + sum(pieces.size for pieces in self.pieces.values())

    def _add_pieces(self, j: int, t: int | None, price: float, sales: Array) -> None:
        domain = self.domain
        cells = {n: domain.cell(j, n) for n in (np.flatnonzero(self.live[j]).tolist() if t is None else [t])}
        linear = domain.data.curve(j).reaches_zero and not self.cuts.straight[j, list(cells)].all()
        kind: type[Pieces] = Polygon if not linear else Squares if t is None else SalesPolygon
        self.pieces[j, t] = kind(cells, domain.most_sales[j])
        self._focus(j, t, price, sales, self.spend[j], FIRST_KNOTS[:: 1 if t is None else 2])

    def _focus(self, j: int, t: int | None, price: float, sales: Array, spend: Array, shares: Array) -> None:
        pieces = self.pieces[j, t]
        periods = list(pieces.cells)
        margin = max(self.margin[j, periods].mean(), price - self.domain.cheapest[j, periods].mean())
        if price > 0:
            pieces.focus(price, sales, margin * shares)
        for n, cell in pieces.cells.items():
            pieces.add_lift(n, float(cell.lift(spend[n])))

    def solve(self, stop: Stop, solver: str, record: Record, fixed: Array | None = None) -> Outcome:
        """The outcome's bound is on minus the profit. With `fixed` setups of the caller's, it proves nothing."""
        domain, program, setups = self.domain, Program(), self.fixed if fixed is None else fixed
        self.factory = Factory(program, domain.data, domain.quantity)
        self.markets: list[list[Market]] = []
        for j in range(domain.shape[0]):
            record.tick()
            self.markets.append([self._add_market(program, j, t) for t in range(domain.shape[1])])
            self.factory.add_product([market.sales for market in self.markets[j]], setups[j], domain.most_production[j])
            self._earn_only_when_supplied(program, j)
        for (j, _), pieces in self.pieces.items():
            record.tick()
            pieces.add_to(program, domain.quantity[j], self.markets[j])
        self.factory.add_capacity()
        spend = total(market.spend for markets in self.markets for market in markets)
        if domain.budget_binds:
            program.at_most(spend, domain.data.ad_budget)
        loss = self.factory.cost + spend - total(market.revenue for markets in self.markets for market in markets)
        if record.best:
            program.suggest([setup for row in self.factory.setup for setup in row], record.best.plan.setup.ravel())

        def watch(least_loss: float) -> None:
            record.beat(-least_loss if fixed is None else np.inf)

        return program.minimise(loss, domain.money.mean() / 100, stop, solver, record, watch)

    def _add_market(self, program: Program, j: int, t: int) -> Market:
        domain, most, least = self.domain, float(self.domain.most_spend[j, t]), float(self.domain.data.ad_minimum[j])
        sales = program.number(domain.quantity[j], domain.least_sales[j, t], domain.most_sales[j, t])
        spend, advertised = program.number(min(most, domain.money[j]) or 1.0, 0.0, most), 1.0
        pieces = self.pieces.get((j, None)) or self.pieces.get((j, t))
        if most and (least or (pieces is not None and pieces.passes_choke)):
            advertised = program.switch()
            program.at_most(least * advertised, spend)
            program.at_most(spend, most * advertised)
        if self.cuts.straight[j, t]:
            return Market(sales, spend, float(domain.low[j, t]) * sales, advertised)
        revenue = program.number(domain.money[j])
        if domain.high[j, t] < 1e3 * domain.price_unit[j]:
            program.at_most(revenue, float(domain.high[j, t]) * sales)
        for cut in self.cuts.of[j][t]:
            phi = cut.phi if isinstance(advertised, float) else cut.plain + (cut.advertised - cut.plain) * advertised
            program.at_most(revenue, cut.mu * sales + cut.theta * spend + phi)
        return Market(sales, spend, revenue, advertised)

    def _earn_only_when_supplied(self, program: Program, j: int) -> None:
        """With no price ceiling, every cut allows some revenue from no sales. There is none before the first setup."""
        domain, data = self.domain, self.domain.data
        if data.opening_stock[j] > data.min_stock[j].min():
            return
        for t in np.flatnonzero(np.isinf(domain.high[j]) & self.live[j]).tolist():
            most = min(max(cut.mu, 0.0) * float(domain.most_sales[j, t]) + cut.phi for cut in self.cuts.of[j][t])
            program.at_most(self.markets[j][t].revenue, most * total(self.factory.setup[j][: t + 1]))

    def _point(self) -> Point:
        """The solution's sales, with the spends and prices that it would really take to make them."""
        domain, (sales, spend, _, advertised) = self.domain, _values(self.markets).transpose(2, 0, 1)
        for (j, _), pieces in self.pieces.items():
            for t, cell in pieces.cells.items():
                spend[j, t] = cell.spend_for(value(pieces.lift[t])) if cell.most_spend else 0.0
        spend *= (advertised > 0.5) & (spend > 1e-9 * domain.most_spend)
        price = np.minimum(ranges.price_for(domain.data, sales, domain.lift(spend)), domain.high)
        for j in (j for j, t in self.pieces if t is None):
            price[j] = self.pieces[j, None].price()
        return Point(sales, spend, price)

    def draft(self) -> Draft:
        _, spend, price = self._point()
        return Draft(_values(self.factory.setup) > 0.5, price, spend, self.worth)

    def plan(self, domain: Domain) -> Plan:
        """The solution's own quantities as a plan, which may just miss being feasible."""
        sales, spend, _ = self._point()
        return domain.plan(_values(self.factory.production), sales, spend)

    def refine(self, solution: Solution, tolerance: float) -> None:
        """Tighten about the primal's solution, and wherever the master's counts on more than `tolerance` too much."""
        domain, data, size, plan = self.domain, self.domain.data, self.size, solution.plan
        (sales, spend, price), counted = self._point(), Market(*_values(self.markets).transpose(2, 0, 1))
        earned = np.where(sales > 0, price, 0.0) * sales
        least = np.where(data.allow_lost_sales, 0.0, data.demand(price, spend))
        impossible = np.maximum(least - sales, sales - data.demand(np.maximum(price, domain.low), spend))
        impossible = np.maximum(impossible, 0.0) * domain.price_unit[:, None]
        excess = counted.revenue - earned + impossible
        excess += np.maximum(spend - counted.spend, 0.0) * min(solution.worth.dollar, 1e3)
        excess[data.constant] = excess[data.constant].sum(axis=1, keepdims=True)
        loose, feasible = (excess > tolerance) & self.live, not plan.violations()
        allowed = self.cuts.add_tangents(sales, spend, loose & self.dynamic)
        if feasible:
            self.cuts.add(solution.worth.unit, solution.worth.dollar)
        for (j, t), pieces in self.pieces.items():
            if loose[j, list(pieces.cells)].any():
                pieces.refine()
                # With lost sales at a constant price, a polygon's error is of the first order, so knots must crowd.
                crowd = t is None and isinstance(pieces, Polygon) and plan.lost_sales[j].any()
                shares = (CLOSE_KNOTS if crowd else CLOSE_KNOTS[3:4]) * max(self.gap, 1e-8) ** 0.5
                if feasible:
                    self._focus(j, t, plan.price[j, t or 0], plan.sales[j], plan.advertising[j], shares)
        unmoved = (allowed - earned > 0.3 * excess) & (spend > 0)
        stubborn = unmoved | (impossible > tolerance) | (self.size == size)
        for j, t in np.argwhere(loose & stubborn & self.dynamic):
            if (j, t) not in self.pieces and (domain.most_spend[j, t] or not data.curve(j).reaches_zero):
                self._add_pieces(j, t, min(price[j, t], 1e3 * domain.price_unit[j]), sales[j])


def _values(table: Any) -> Array:
    """The solution's values of nested lists of variables."""
    return np.array([_values(entry) for entry in table]) if isinstance(table, list | tuple) else max(value(table), 0.0)

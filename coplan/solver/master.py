"""The master problem of the outer approximation: a MILP whose optimum is at least the best profit.

Each cell's revenue is held under `Cuts`. Where the concave envelope is not enough (a constant price, strong
advertising) the cell is also tied to a `Polygon`.
"""

from typing import NamedTuple

import numpy as np

from coplan.demand import Array
from coplan.solver import ranges
from coplan.solver.cuts import Cuts
from coplan.solver.domain import Domain
from coplan.solver.factory import Factory
from coplan.solver.milp import Outcome, Program, total, value
from coplan.solver.polygon import Market, Polygon
from coplan.solver.primal import Draft, Solution
from coplan.solver.record import Record
from coplan.solver.sources import add_sources

# Where to put cuts and knots about a known price or cost, as shares of the margin.
FIRST_CUTS = (-0.3, 0.25, -0.1, 0.1, 0.5, -0.03, 0.03)
FIRST_KNOTS = np.array([0.015, 0.05, 0.12, 0.3, 0.8])
CLOSE_KNOTS = np.array([0.1, 0.25, 0.5, 1.0, 2.0, 3.5])  # in units of the square root of the gap


class Point(NamedTuple):
    sales: Array
    spend: Array
    price: Array


class Master:
    def __init__(self, domain: Domain, fixed: Array, price_range: Array, near: Solution, gap: float) -> None:
        """`fixed` (J, T) and `price_range` (J, 2), for constant prices, leave out what is known to be no better."""
        self.domain, self.fixed, self.gap = domain, fixed, gap
        self.cuts = cuts = Cuts(domain, max(gap / 1000, 1e-10))
        self.polygons: dict[tuple[int, int | None], Polygon] = {}
        self.live, self.dynamic = domain.seasonality > 0, ~domain.data.constant[:, None]
        unit, theta = domain.price_unit[:, None], near.dollar_worth
        mu = np.clip(near.unit_worth, -unit, np.where(np.isinf(domain.high), 10 * unit, domain.high))
        mu = np.where(near.plan.sales > 0, mu, np.minimum(mu, domain.cheapest))
        found = domain.respond(mu, theta)
        self.margin = np.maximum(found.price - np.minimum(mu, domain.cheapest), 0.1 * unit)
        self.spend = np.minimum(np.maximum(found.spend, domain.data.ad_minimum[:, None]), domain.most_spend)
        cuts.add(mu, theta)
        cuts.add(domain.cheapest + 2 * self.margin, theta, self.dynamic)
        for share in FIRST_CUTS:
            cuts.add(mu + share * self.margin, theta, self.dynamic)
        for share in (0.0, 0.5, 1.0, 1.5):
            cuts.add(domain.cheapest + share * self.margin, theta, self.dynamic)
        for more_sales, more_spend in np.ndindex(3, 3) if domain.advertised.any() else ():
            sales, spend = found.sales * (0.8 + 0.2 * more_sales), self.spend * 2.5 ** (more_spend - 1)
            cuts.add_tangents(sales, spend, self.dynamic & (domain.most_spend > 0))
        for j in np.flatnonzero(domain.data.constant & ~cuts.straight.all(axis=1)):
            price = near.plan.price[j, 0]
            self._add_polygon(j, None, found.price[j].mean() if np.isnan(price) else price, *price_range[j])
        for j, t in np.argwhere(cuts.straight & (domain.most_spend > 0)):
            self._add_polygon(j, t, domain.low[j, t], domain.low[j, t], domain.high[j, t])

    @property
    def size(self) -> int:
        """It grows whenever the master is tightened."""
        return self.cuts.count + sum(polygon.size for polygon in self.polygons.values())

    def _add_polygon(self, j: int, t: int | None, price: float, low: float, high: float) -> None:
        domain = self.domain
        periods = np.flatnonzero(self.live[j]).tolist() if t is None else [t]
        polygon = self.polygons[j, t] = Polygon({n: domain.cell(j, n) for n in periods}, [float(low), float(high)])
        polygon.add_knots_about(price, self.margin[j, periods].mean() * FIRST_KNOTS[:: 1 if t is None else 2])
        for n, cell in polygon.cells.items() if domain.advertised[j] else ():
            for spend in (self.spend[j, n] / 4, self.spend[j, n], 3 * self.spend[j, n]):
                polygon.add_lift(n, float(cell.lift(spend)))

    def solve(self, tolerance: float, solver: str, record: Record) -> Outcome:
        """The outcome's bound is on minus the profit."""
        domain, program = self.domain, Program()
        self.factory = Factory(program, domain.data, domain.quantity)
        self.markets: list[list[Market]] = []
        for j in range(domain.shape[0]):
            record.tick()
            markets = [self._add_market(program, j, t) for t in range(domain.shape[1])]
            self.markets.append(markets)
            self.factory.add_product([market.sales for market in markets], self.fixed[j], domain.most_production[j])
            add_sources(self.factory, domain, j, markets, self.cuts.of[j])
        for (j, _), polygon in self.polygons.items():
            record.tick()
            polygon.add_to(program, domain.quantity[j], self.markets[j])
        self.factory.add_capacity()
        spend = total(market.spend for markets in self.markets for market in markets)
        if domain.budget_binds:
            program.at_most(spend, domain.data.ad_budget)
        loss = self.factory.cost + spend - total(market.revenue for markets in self.markets for market in markets)

        def watch(least_loss: float) -> None:
            record.prove(max(-least_loss, record.profit))

        return program.minimise(loss, domain.money.mean() / 100, tolerance, solver, record, watch)

    def _add_market(self, program: Program, j: int, t: int) -> Market:
        domain, most, least = self.domain, float(self.domain.most_spend[j, t]), float(self.domain.data.ad_minimum[j])
        sales = program.number(domain.quantity[j], domain.least_sales[j, t], domain.most_sales[j, t])
        spend, advertised = program.number(min(most, domain.money[j]) or 1.0, 0.0, most), 1.0
        polygon = self.polygons.get((j, None)) or self.polygons.get((j, t))
        if most and (least or (polygon is not None and polygon.passes_choke)):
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

    def _values(self) -> Market:
        solution = np.array([[[value(entry) for entry in market] for market in markets] for markets in self.markets])
        return Market(*np.maximum(solution, 0.0).transpose(2, 0, 1))

    def _point(self) -> Point:
        """The solution's sales, with the spends and prices that it would really take to make them."""
        domain, (sales, spend, _, advertised) = self.domain, self._values()
        shared = {}
        for (j, t), polygon in self.polygons.items():
            shared[j, t], lifts = polygon.chosen()
            for n, lift in lifts.items():
                spend[j, n] = polygon.cells[n].spend_for(lift) if lift else 0.0
        spend *= (advertised > 0.5) & (spend > 1e-9 * domain.most_spend)
        price = np.minimum(ranges.price_for(domain.data, sales, domain.lift(spend)), domain.high)
        for j in (j for j, t in shared if t is None):
            price[j] = shared[j, None]
        return Point(sales, spend, price)

    def draft(self) -> Draft:
        _, spend, price = self._point()
        return Draft(np.array([[value(setup) > 0.5 for setup in row] for row in self.factory.setup]), price, spend)

    def refine(self, solution: Solution, tolerance: float) -> None:
        """Tighten about the primal's solution, and wherever the master's counts on more than `tolerance` too much."""
        domain, data, size = self.domain, self.domain.data, self.size
        (sales, spend, price), counted = self._point(), self._values()
        earned = np.where(sales > 0, price, 0.0) * sales
        least = np.where(data.allow_lost_sales, 0.0, data.demand(price, spend))
        impossible = np.maximum(least - sales, sales - data.demand(np.maximum(price, domain.low), spend))
        impossible = np.maximum(impossible, 0.0) * domain.price_unit[:, None]
        excess = np.maximum(counted.revenue - earned, 0.0) + impossible
        excess += np.maximum(spend - counted.spend, 0.0) * min(solution.dollar_worth, 1e3)
        excess[data.constant] = excess[data.constant].sum(axis=1, keepdims=True)
        loose = (excess > tolerance) & self.live
        allowed = self.cuts.add_tangents(sales, spend, loose & self.dynamic)
        feasible = not solution.plan.violations()
        if feasible:
            self.cuts.add(solution.unit_worth, solution.dollar_worth)
        for (j, t), polygon in self.polygons.items():
            if loose[j, list(polygon.cells)].any():
                polygon.refine()
                if feasible:
                    self._close_in(polygon, j, solution, t is None)
        unmoved = (allowed - earned > 0.3 * excess) & (spend > 0)
        stubborn = unmoved | (impossible > tolerance) | (self.size == size)
        for j, t in np.argwhere(loose & stubborn & self.dynamic):
            if (j, t) not in self.polygons:
                self._add_polygon(
                    j, t, min(price[j, t], 1e3 * domain.price_unit[j]), domain.low[j, t], domain.high[j, t]
                )

    def _close_in(self, polygon: Polygon, j: int, solution: Solution, constant: bool) -> None:
        """Make a polygon exact at a plan. Where sales are lost its error is of the first order, so knots must crowd."""
        plan, first = solution.plan, next(iter(polygon.cells))
        steps = CLOSE_KNOTS if constant and plan.lost_sales[j].any() else CLOSE_KNOTS[3:4]
        polygon.add_knots_about(plan.price[j, first], steps * self.margin[j, first] * max(self.gap, 1e-8) ** 0.5)
        for t, cell in polygon.cells.items():
            polygon.add_lift(t, float(cell.lift(plan.advertising[j, t])))

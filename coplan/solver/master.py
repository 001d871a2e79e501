"""The master problem of the outer approximation: a MILP whose optimum is at least the best profit.

Each cell's revenue R is held under cuts R ≤ μS + θW + φ(μ, θ), which close in on its concave envelope. Where that
is not enough (a constant price, strong advertising) the cell is also tied to a `Polygon`.
"""

import numpy as np

from coplan.demand import Array
from coplan.solver import ranges
from coplan.solver.domain import Domain
from coplan.solver.factory import Factory
from coplan.solver.milp import Expression, Outcome, Program, total, value
from coplan.solver.polygon import Polygon
from coplan.solver.primal import Draft, Solution
from coplan.solver.record import Record
from coplan.solver.response import NEVER, Cells
from coplan.solver.sources import add_sources

import os

P = lambda k, v: float(os.environ.get(k, v))
SPREAD = (-0.3, -0.1, -0.03, 0.03, 0.1, 0.25, 0.5)  # first cuts and knots, as shares of the margin about a known plan


class Master:
    def __init__(self, domain: Domain, fixed: Array, price_range: Array, near: Solution, gap: float) -> None:
        """`fixed` (J, T) and `price_range` (J, 2), for constant prices, leave out what is known to be no better."""
        self.domain, self.fixed = domain, fixed
        self.precision = max(gap / 1000, 1e-10)
        self.cuts: dict[tuple[int, int], list[tuple[float, float, float, float]]] = {
            c: [] for c in np.ndindex(domain.shape)
        }
        self.polygons: dict[tuple[int, int | None], Polygon] = {}
        self.live = domain.seasonality > 0
        self.straight = (domain.low == domain.high) | ~self.live  # revenue is price × sales
        mu = np.minimum(near.unit_worth, np.where(np.isinf(domain.high), 10 * domain.price_unit[:, None], domain.high))
        mu = np.maximum(mu, -domain.price_unit[:, None])
        found = domain.respond(mu, near.dollar_worth)
        self.margin = np.maximum(found.price - np.minimum(mu, domain.cheapest), 0.1 * domain.price_unit[:, None])
        self.lift = domain.lift(found.spend)
        self.add_cuts(mu, near.dollar_worth)
        for share in SPREAD:
            self.add_cuts(mu + share * self.margin, near.dollar_worth, ~domain.data.constant[:, None])
        for share in (0.0, 0.5, 1.0, 1.5, 2.0):
            self.add_cuts(domain.cheapest + share * self.margin, near.dollar_worth, ~domain.data.constant[:, None])
        for factor in (0.5, 0.8, 1.25, 2.0, 5.0):
            self.add_cuts(mu, factor * near.dollar_worth, (domain.most_spend > 0) & ~domain.data.constant[:, None])
        for j in np.flatnonzero(domain.data.constant & ~self.straight.all(axis=1)):
            price = near.plan.price[j, 0]
            self._add_polygon(j, None, found.price[j].mean() if np.isnan(price) else price, *price_range[j])
        for j, t in np.argwhere(self.straight & (domain.most_spend > 0)):
            self._add_polygon(j, t, domain.low[j, t], domain.low[j, t], domain.high[j, t])

    @property
    def size(self) -> int:
        """It grows whenever the master is tightened."""
        pieces = sum(len(p.knots) + sum(map(len, p.lifts.values())) for p in self.polygons.values())
        return pieces + sum(map(len, self.cuts.values()))

    def _cell(self, j: int, t: int) -> Cells:
        rows, cells = next(group for group in self.domain.groups if j in group[0])
        return cells.map(lambda array: np.asarray(array[np.searchsorted(rows, j), min(t, array.shape[1] - 1)]))

    def _add_polygon(self, j: int, t: int | None, price: float, low: float, high: float) -> None:
        periods = np.flatnonzero(self.live[j]).tolist() if t is None else [t]
        polygon = self.polygons[j, t] = Polygon({n: self._cell(j, n) for n in periods}, [float(low), float(high)])
        steps = np.array([0.004, 0.012, 0.03, 0.07, 0.15, 0.3, 0.6, 1.2] if t is None else [0.02, 0.1, 0.4])
        polygon.add_knots(price + self.margin[j, periods].mean() * np.concatenate([[0.0], steps, -steps]))
        for n in periods if self.domain.advertised[j] else ():
            most = self.domain.lift(self.domain.most_spend)[j, n]
            for lift in (0.15 * most, 0.5 * most, self.lift[j, n]):
                polygon.add_lift(n, float(lift))

    def add_cuts(self, mu: Array, theta: Array, where: Array = True) -> Array:
        """Add a cut to each cell, unless it has that one. Return φ."""
        domain = self.domain
        theta = np.broadcast_to(theta, domain.shape)
        phi = domain.ceiling(mu, theta, self.precision).value
        plain = domain.each(lambda cells, rows: cells.without_advertising(mu[rows])).value
        plain = np.where(plain > NEVER / 2, plain, phi)
        for j, t in np.argwhere(where & ~self.straight & (np.abs(mu) < 1e3 * domain.price_unit[:, None])):
            cuts, near = self.cuts[j, t], 1e-7 * domain.price_unit[j]
            if not any(abs(mu[j, t] - cut[0]) < near and abs(theta[j, t] - cut[1]) < 1e-6 * cut[1] for cut in cuts):
                cuts.append((float(mu[j, t]), float(theta[j, t]), float(phi[j, t]), float(plain[j, t])))
        return phi

    def solve(self, tolerance: float, solver: str, record: Record, proving: bool = True) -> Outcome:
        """The outcome's bound is on minus the profit."""
        domain, program = self.domain, Program()
        data, self.factory = domain.data, Factory(program, domain.data, domain.quantity)
        self.variables: list[list[tuple[Expression, ...]]] = []
        for j in range(domain.shape[0]):
            record.tick()
            cells = [self._add_cell(program, j, t) for t in range(domain.shape[1])]
            self.variables.append(cells)
            self.factory.add_product([cell[0] for cell in cells], self.fixed[j], domain.most_production[j])
            add_sources(self.factory, domain, j, cells, [self.cuts[j, t] for t in range(domain.shape[1])])
        for (j, _), polygon in self.polygons.items():
            record.tick()
            polygon.add_to(program, domain.quantity[j], dict(enumerate(self.variables[j])))
        self.factory.add_capacity()
        spend = total(cell[1] for cells in self.variables for cell in cells)
        if domain.budget_binds:
            program.at_most(spend, data.ad_budget)
        loss = self.factory.cost + spend - total(cell[2] for cells in self.variables for cell in cells)

        def watch(least_loss: float) -> None:
            if proving:
                record.prove(max(-least_loss, record.profit))

        return program.minimise(loss, domain.money.mean() / 100, tolerance, solver, record, watch)

    def _add_cell(self, program: Program, j: int, t: int) -> tuple[Expression, ...]:
        """Sales, spend, revenue, and whether there is any spend."""
        domain, most, least = self.domain, float(self.domain.most_spend[j, t]), float(self.domain.data.ad_minimum[j])
        sales = program.number(domain.quantity[j], domain.least_sales[j, t], domain.most_sales[j, t])
        spend = program.number(min(most, domain.money[j]) or 1.0, 0.0, most)
        polygon = self.polygons.get((j, None)) or self.polygons.get((j, t))
        beyond = polygon is not None and self._cell(j, t).curve.volume(polygon.knots[-1]) < 0
        advertised = program.switch() if most and (least or beyond) else 1.0
        if most and (least or beyond):
            program.at_most(least * advertised, spend)
            program.at_most(spend, most * advertised)
        if self.straight[j, t]:
            return sales, spend, float(domain.low[j, t]) * sales, advertised
        revenue = program.number(domain.money[j])
        if domain.high[j, t] < 1e3 * domain.price_unit[j]:
            program.at_most(revenue, float(domain.high[j, t]) * sales)
        for mu, theta, phi, plain in self.cuts[j, t]:
            program.at_most(revenue, mu * sales + theta * spend + plain + (phi - plain) * advertised)
        return sales, spend, revenue, advertised

    def _values(self, index: int) -> Array:
        return np.maximum([[value(cell[index]) for cell in cells] for cells in self.variables], 0.0)

    def _point(self) -> tuple[Array, Array, Array]:
        """The solution's sales and spend, and the prices that sell them."""
        domain, sales, spend = self.domain, self._values(0), self._values(1)
        chosen = {key: polygon.chosen() for key, polygon in self.polygons.items()}
        for (j, _), (_, lifts) in chosen.items():
            for t, lift in lifts.items():
                spend[j, t] = (
                    self.polygons.get((j, None), self.polygons.get((j, t))).cells[t].spend_for(lift) if lift else 0.0
                )
        spend *= (self._values(3) > 0.5) & (spend > 1e-9 * domain.most_spend)
        price = ranges.price_for(domain.data, sales, domain.lift(spend))
        for (j, t), (shared, _) in chosen.items():
            if t is None:
                price[j] = shared
        return sales, spend, np.minimum(price, domain.high)

    def draft(self) -> Draft:
        _, spend, price = self._point()
        return Draft(np.array([[value(setup) > 0.5 for setup in row] for row in self.factory.setup]), price, spend)

    def refine(self, tolerance: float) -> bool:
        """Cut the solution off wherever it counts on more than `tolerance` too much. False if nothing could be added."""
        domain, data = self.domain, self.domain.data
        sales, spend, price = self._point()
        counted = self._values(2) - self._values(1)
        earned = np.where(sales > 0, price, 0.0) * sales
        least = np.where(data.allow_lost_sales, 0.0, data.demand(price, spend))
        wrong = np.maximum(least - sales, sales - data.demand(np.maximum(price, domain.low), spend))
        excess = np.maximum(counted - earned + spend, 0.0) + np.maximum(wrong, 0.0) * domain.price_unit[:, None]
        overspent = np.maximum(spend - self._values(1), 0.0)
        excess += overspent * 100 * domain.budget_binds
        excess[data.constant] = excess[data.constant].sum(axis=1, keepdims=True)
        loose, count = (excess > tolerance) & self.live, sum(map(len, self.cuts.values()))
        mu, theta = self._slopes(sales, spend)
        allowed = self.add_cuts(mu, theta, loose & ~data.constant[:, None]) + mu * sales + theta * spend
        added = sum(map(len, self.cuts.values())) > count
        for (j, t), polygon in self.polygons.items():
            added |= bool(loose[j, slice(None) if t is None else t].any()) and polygon.refine()
        stubborn = (allowed - earned > 0.3 * excess) | (wrong * domain.price_unit[:, None] > tolerance) | (not added)
        stubborn &= (spend > 0) | (not added) | (data.ad_minimum[:, None] == 0)
        for j, t in np.argwhere(loose & stubborn & ~data.constant[:, None]):
            if (j, t) not in self.polygons:
                self._add_polygon(
                    j, t, min(price[j, t], 1e3 * domain.price_unit[j]), domain.low[j, t], domain.high[j, t]
                )
                added = True
        return added

    def _slopes(self, sales: Array, spend: Array) -> tuple[Array, Array]:
        """∂R/∂S and ∂R/∂W, a little way in from 0, where they may be infinite."""
        domain = self.domain
        sales, spend = np.maximum(sales, 1e-5 * domain.quantity[:, None]), np.maximum(spend, 1e-6 * domain.most_spend)
        lift, gamma = domain.lift(spend), np.where(self.live, domain.seasonality, 1.0)
        wish = ranges.price_for(domain.data, sales, lift)
        price, fall = np.clip(wish, domain.low, domain.high), np.zeros(domain.shape)
        for rows, cells in domain.groups:
            fall[rows] = -1 / np.minimum(cells.curve.slope(price[rows]), -1e-100)
        fall *= (wish < domain.high) & ~self.straight
        by_spend = sales * fall * domain.data.ad_exponent[:, None] * lift / np.where(spend > 0, spend, 1.0)
        return price - sales * fall / gamma, np.clip(by_spend, 1e-3, 1e6)

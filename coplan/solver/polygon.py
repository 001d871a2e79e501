"""Revenue that is not concave, as a choice among neighbouring corners of a polygon over the demand curve.

At any one price, a cell's problem is convex. The program mixes copies of it at the polygon's corners, and switches
let only two neighbours mix. Every true plan is matched or beaten by such a mix (see `ceiling`).
"""

import math

import numpy as np

from coplan.model.curves import Array
from coplan.solver.ceiling import Corner, apex, on_curve
from coplan.solver.milp import Expression, Program, total, value
from coplan.solver.pieces import Market, Pieces, add_points, add_points_about, add_spend
from coplan.solver.response import Cells


class Polygon(Pieces):
    """For the curves that never reach zero, and for given prices. `knots` are prices."""

    def focus(self, price: float, sales: Array, steps: Array) -> None:
        add_points_about(self.knots, price, steps)

    def _corners(self) -> Corner:
        points = on_curve(self.first.curve, np.array(self.knots))
        if self.knots[0] == self.knots[-1]:
            return Corner(*(column[:1] for column in points))
        tops = apex(self.first.curve, Corner(*(c[:-1] for c in points)), Corner(*(c[1:] for c in points)))
        volume, revenue, price = (np.concatenate([p[:1], top, p[-1:]]) for p, top in zip(points, tops, strict=True))
        return Corner(volume, revenue, np.where(np.isinf(price), tops.price[-1], price))

    def add_to(self, program: Program, unit: float, markets: list[Market]) -> None:
        self.corners = self._corners()
        concave = not (self.first.advertised or self.first.lost_sales or self.first.curve.inelastic)
        weights = self._add_weights(program, len(self.corners.price), switched=not concave)
        for period, cell in self.cells.items():
            market, ons, lifts = markets[period], weights, [0.0] * len(weights)
            lift = self._add_advertising(program, period, market)
            if not isinstance(market.advertised, float):
                ons = [program.number(1.0, 0.0, 1.0) for _ in weights]
                for on, weight in zip(ons, weights, strict=True):
                    program.at_most(on, weight)
                program.equal(total(ons), market.advertised)
            if cell.most_spend:  # a few tangents at each corner keep the lift from all going to the dearer one
                known = self.lifts[period][-3 if len(self.cells) > 1 else 0 :]
                parts = [add_spend(program, cell, on, known) for on in ons]
                lifts = [part[0] for part in parts]
                program.equal(lift, total(lifts))
                program.at_most(total(part[1] for part in parts), market.spend)
            self._add_revenue(program, unit, period, market, ons, lifts)

    def _add_revenue(
        self, program: Program, unit: float, period: int, market: Market, ons: list[Expression], lifts: list[Expression]
    ) -> None:
        cell, sold, earned = self.cells[period], [], []
        gamma, corners = float(cell.seasonality), zip(*(column.tolist() for column in self.corners), strict=True)
        for (volume, revenue, price), weight, on, lift in zip(corners, self.weights, ons, lifts, strict=True):
            share = demand = gamma * (volume * (weight if volume >= 0 else on) + lift)
            if cell.lost_sales:
                share = program.number(unit)
                program.at_most(share, demand)
            sold.append(share)
            earned.append(price * share + gamma * max(revenue - price * volume, 0.0) * weight)
        program.equal(market.sales, total(sold))
        program.at_most(market.revenue, total(earned))

    def price(self) -> float:
        volume = np.array([value(weight) for weight in self.weights]) @ self.corners.volume
        return float(np.clip(self.first.curve.price(volume), self.knots[0], self.knots[-1]))

    def refine(self) -> None:
        super().refine()
        price, used = self.price(), np.flatnonzero([value(weight) > 1e-7 for weight in self.weights])
        mixed = self.corners.price[used]
        add_points(self.knots, [price, *mixed, *(mixed + price) / 2])
        if math.isinf(self.knots[-1]) and used[-1] >= len(self.weights) - 2:
            add_points(self.knots, self.knots[-2] * np.array([2, 10]))


class SalesPolygon(Polygon):
    """For one advertised cell with linear demand. Its corners hold the sales fixed, rather than the price.

    Revenue is S·P₀(S) + S·lift/β, where P₀ is the price that sells S with no advertising; `knots` are values of P₀.
    Capacity keeps their range narrow even where advertising could take the price anywhere.
    """

    def __init__(self, cells: dict[int, Cells], most_sales: Array) -> None:
        super().__init__(cells, most_sales)
        (self.period,) = cells
        self.knots = [self._plain_price(sales) for sales in (most_sales[self.period], self.first.orders)]

    @property
    def passes_choke(self) -> bool:
        return bool(self.first.curve.volume(self.first.low) < 0)

    def _plain_price(self, sales: float) -> float:
        return float(self.first.curve.price(sales / self.first.seasonality))

    def focus(self, price: float, sales: Array, steps: Array) -> None:
        narrower = min(1.0, (self.knots[-1] - self.knots[0]) / (price / 2))
        add_points_about(self.knots, self._plain_price(sales[self.period]), steps * narrower)

    def _add_revenue(
        self, program: Program, unit: float, period: int, market: Market, ons: list[Expression], lifts: list[Expression]
    ) -> None:
        cell, curve, lift = self.first, self.first.curve, self.lift[period]
        gamma, sales = float(cell.seasonality), (cell.seasonality * self.corners.volume).tolist()
        plain = total(gamma * r * weight for r, weight in zip(self.corners.revenue.tolist(), self.weights, strict=True))
        gained = total(sold / float(curve.beta) * part for sold, part in zip(sales, lifts, strict=True))
        program.equal(market.sales, total(sold * weight for sold, weight in zip(sales, self.weights, strict=True)))
        program.at_most(market.revenue, plain + gained)
        program.at_most(market.revenue, float(cell.high) * market.sales)
        most, least = float(curve.volume(cell.low)), float(curve.volume(cell.high))
        program.at_most(market.sales, gamma * (most * (1.0 if most >= 0 else market.advertised) + lift))
        if not cell.lost_sales:
            program.at_most(gamma * (least + lift), market.sales)

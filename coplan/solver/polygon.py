"""Revenue that is not concave, as a choice among neighbouring corners of a polygon over the demand curve.

At any one price, a cell's problem is convex. The program mixes copies of it at the polygon's corners, and switches
let only two neighbours mix. Every true plan is matched or beaten by such a mix (see `ceiling`), and the excess
vanishes as knots are added. A constant price is one polygon that all the product's periods share.
"""

import bisect
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from coplan.demand import Array
from coplan.solver.ceiling import Corner, apex, on_curve
from coplan.solver.milp import Expression, Program, total, value
from coplan.solver.response import Cells


class Market(NamedTuple):
    """A cell's variables. `advertised` is a switch where a spend is all or nothing, and otherwise 1."""

    sales: Expression
    spend: Expression
    revenue: Expression
    advertised: Expression


def add_spend(program: Program, cell: Cells, on: Expression, lifts: list[float]) -> tuple[Expression, Expression]:
    """A lift and the spend that it takes, by tangents at `lifts`. Both scale with `on`, between 0 and 1."""
    least, most = float(cell.lift(cell.least_spend)), float(cell.lift(cell.most_spend))
    lift, spend = program.number(most, 0.0, most), program.number(float(cell.most_spend))
    program.at_most(lift, most * on)
    if least:
        program.at_most(least * on, lift)
    for point in sorted({min(max(point, least), most) for point in (least, most, *lifts)} - {0.0}):
        cost = float(cell.spend_for(point))
        slope = cost / (float(cell.exponent) * point)
        program.at_most(slope * lift + (cost - slope * point) * on, spend)
    return lift, spend


@dataclass
class Polygon:
    """The price of some cells of one product. `cells` are by period, each with single numbers for its arrays."""

    cells: dict[int, Cells]
    knots: list[float]  # prices, from the lowest allowed to the highest
    lifts: dict[int, list[float]] = field(default_factory=dict)

    @property
    def _cell(self) -> Cells:
        return next(iter(self.cells.values()))

    @property
    def size(self) -> int:
        return len(self.knots) + sum(map(len, self.lifts.values()))

    @property
    def passes_choke(self) -> bool:
        """Whether the prices reach beyond the one that ends demand without advertising."""
        return bool(self._cell.curve.volume(self.knots[-1]) < 0)

    def add_knots(self, prices: Array, apart: float = 0.0) -> None:
        for price in map(float, prices):
            if (
                self.knots[0] < price < self.knots[-1]
                and min(abs(price - k) for k in self.knots) > apart + 1e-8 * price
            ):
                bisect.insort(self.knots, price)

    def add_knots_about(self, price: float, steps: Array) -> None:
        self.add_knots([price])
        for step in steps:
            self.add_knots([price - step, price + step], step / 4)

    def add_lift(self, period: int, lift: float) -> None:
        known = self.lifts.setdefault(period, [])
        if (
            lift > 1e-6 * self.cells[period].lift(self.cells[period].most_spend)
            and not np.isclose(lift, known, 1e-4, 0).any()
        ):
            known.append(lift)

    def _corners(self) -> Corner:
        curve, knots = self._cell.curve, self.knots
        if curve.reaches_zero and knots[0] < (choke := float(curve.price(0.0))) < knots[-1]:
            knots = sorted([*knots, choke, choke])  # twice, which makes it a corner: demand has a kink there
        points = on_curve(curve, np.array(knots))
        if knots[0] == knots[-1]:
            return Corner(*(column[:1] for column in points))
        tops = apex(curve, Corner(*(c[:-1] for c in points)), Corner(*(c[1:] for c in points)))
        volume, revenue, price = (np.concatenate([p[:1], top, p[-1:]]) for p, top in zip(points, tops, strict=True))
        return Corner(volume, revenue, np.where(np.isinf(price), tops.price[-1], price))

    def add_to(self, program: Program, unit: float, markets: list[Market]) -> None:
        """Tie the product's market in each period to a mix of the corners."""
        self.corners = corners = self._corners()
        passed = [1.0, *(program.number(1.0, 0.0, 1.0) for _ in corners.price[1:]), 0.0]
        concave = not (self._cell.advertised or self._cell.lost_sales or self._cell.curve.inelastic)
        for before, after in zip(passed[1:-2], passed[2:-1], strict=True):
            switch = before if concave else program.switch()
            program.at_most(after, switch)
            program.at_most(switch, before)
        self.weights = [before - after for before, after in zip(passed, passed[1:], strict=False)]
        self.lifted: dict[int, list[Expression]] = {}
        for period, cell in self.cells.items():
            self._add_period(program, unit, period, cell, markets[period])

    def _add_period(self, program: Program, unit: float, period: int, cell: Cells, market: Market) -> None:
        gamma, volumes = float(cell.seasonality), self.corners.volume.tolist()
        bonuses = (self.corners.revenue - self.corners.price * self.corners.volume).tolist()
        either_or = cell.most_spend > 0 and (cell.least_spend > 0 or self.passes_choke)
        sold, spent, earned, ons, self.lifted[period] = [], [], [], [], []
        for k, (weight, volume) in enumerate(zip(self.weights, volumes, strict=True)):
            demand = gamma * max(volume, 0.0) * weight
            if cell.most_spend > 0:
                on = program.number(1.0, 0.0, 1.0) if either_or else weight
                if either_or:
                    program.at_most(on, weight)
                lift, cost = add_spend(program, cell, on, self.lifts.get(period, []))
                demand += gamma * (lift + min(volume, 0.0) * on)
                spent.append(cost)
                ons.append(on)
                self.lifted[period].append(lift)
            share = demand
            if cell.lost_sales and (volume > 0 or cell.most_spend > 0):
                share = program.number(unit, 0.0 if volume >= 0 else -math.inf)
                program.at_most(share, demand)
            if volume < 0 and cell.most_spend > 0:  # a corner may be short by as much as its neighbour makes up
                program.at_most(gamma * (volume - volumes[max(k - 1, 0)]) * ons[-1], share)
            sold.append(share)
            earned.append(float(self.corners.price[k]) * share + gamma * max(bonuses[k], 0.0) * weight)
        program.equal(market.sales, total(sold))
        program.at_most(market.revenue, total(earned))
        program.at_most(total(spent), market.spend)
        if either_or:
            program.equal(total(ons), market.advertised)

    def chosen(self) -> tuple[float, dict[int, float]]:
        """The price and each period's lift in the program's solution."""
        cell, weights = self._cell, np.array([value(weight) for weight in self.weights])
        price = float(np.clip(cell.curve.price(weights @ self.corners.volume), self.knots[0], self.knots[-1]))
        return price, {period: max(sum(map(value, lifts)), 0.0) for period, lifts in self.lifted.items()}

    def refine(self) -> None:
        """Add knots and tangents about the program's solution."""
        price, lifts = self.chosen()
        used = np.flatnonzero([value(weight) > 1e-7 for weight in self.weights])
        mixed = self.corners.price[used]
        endless = math.isinf(self.knots[-1]) and used[-1] >= len(self.weights) - 2
        self.add_knots([price, *mixed, *(mixed + price) / 2, *(self.knots[-2] * np.array([2, 10]) if endless else ())])
        for period, lift in lifts.items():
            for point in (
                (lift, *(value(self.lifted[period][k]) / value(self.weights[k]) for k in used)) if lift else ()
            ):
                self.add_lift(period, point)

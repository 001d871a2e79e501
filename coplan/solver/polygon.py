"""Revenue that is not concave, as a choice among neighbouring corners of a polygon over the demand curve.

At any one price, a cell's problem is convex. The program mixes copies of it at the polygon's corners, and switches
let only two neighbours mix. Every true plan is matched or beaten by such a mix (see `ceiling`), and the excess
vanishes as knots are added. A constant price is one polygon that all the product's periods share.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from coplan.demand import Array
from coplan.solver.ceiling import Corner, apex, on_curve
from coplan.solver.milp import Expression, Program, total, value
from coplan.solver.response import Cells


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

    def add_knots(self, prices: Array) -> bool:
        known, count = self.knots, len(self.knots)
        for price in map(float, prices):
            if known[0] < price < known[-1] and min(abs(price - knot) for knot in known) > 1e-7 * price:
                known.insert(int(np.searchsorted(known, price)), price)
        return len(known) > count

    def add_lift(self, period: int, lift: float) -> bool:
        known = self.lifts.setdefault(period, [])
        new = lift > 0 and all(abs(lift - point) > 1e-4 * lift for point in known)
        known += [lift] * new
        return new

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

    def add_to(self, program: Program, unit: float, cells: dict[int, tuple[Expression, ...]]) -> None:
        """Tie each period's (sales, spend, revenue, whether advertised) to a mix of the corners."""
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
            self._add_period(program, unit, period, cell, *cells[period])

    def _add_period(
        self, program: Program, unit: float, period: int, cell: Cells, sales: Expression, spend: Expression,
        revenue: Expression, advertised: Expression,
    ) -> None:  # fmt: skip
        gamma, volumes = float(cell.seasonality), self.corners.volume.tolist()
        bonuses = (self.corners.revenue - self.corners.price * self.corners.volume).tolist()
        either_or = cell.most_spend > 0 and (cell.least_spend > 0 or volumes[-1] < 0)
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
        program.equal(sales, total(sold))
        program.at_most(revenue, total(earned))
        program.at_most(total(spent), spend)
        if either_or:
            program.equal(total(ons), advertised)

    def chosen(self) -> tuple[float, dict[int, float]]:
        """The price and each period's lift in the program's solution."""
        cell, weights = self._cell, np.array([value(weight) for weight in self.weights])
        price = float(np.clip(cell.curve.price(weights @ self.corners.volume), self.knots[0], self.knots[-1]))
        return price, {period: max(sum(map(value, lifts)), 0.0) for period, lifts in self.lifted.items()}

    def refine(self) -> bool:
        """Add knots and tangents about the program's solution. False if there were none to add."""
        price, lifts = self.chosen()
        used = np.array([value(weight) > 1e-7 for weight in self.weights])
        mixed = self.corners.price[used]
        beyond = [2 * self.knots[-2], 10 * self.knots[-2]] if math.isinf(self.knots[-1]) and used[-2:].any() else []
        added = [self.add_knots(np.array([price, *mixed, *(mixed + price) / 2, *beyond]))]
        for period, lift in lifts.items():
            parts = zip(self.lifted[period], self.weights, used, strict=False)
            added += [
                self.add_lift(period, point) for point in (lift, *(value(u) / value(w) for u, w, on in parts if on))
            ]
        return any(added)

"""Revenue at a constant price with linear demand, as a difference of squares.

With Q the total sales and κ = βΣγ,  P·Q = ((Q + κP)² − (Q − κP)²) / 4κ.  The second square is held by tangents. The
first is held by chords between knots, and is constant while no sales are lost or won by advertising. So the usual
case needs no branching at all.
"""

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.outer.knots import KnottedRevenue, Market, add_points, add_points_about
from coplan.solver.pricing.response import Cells
from coplan.solver.program.program import Program
from coplan.solver.program.weights import add_weights


class ConstantLinear(KnottedRevenue):
    """`knots` are values of P + Q/κ, and `tangents` of P − Q/κ."""

    def __init__(self, cells: dict[int, Cells], most_sales: Floats) -> None:
        super().__init__(cells, most_sales)
        low, high = self.knots
        curve = self.first.curve
        self.kappa = float(curve.beta * sum(cell.seasonality for cell in cells.values()))
        choke = float(curve.price(0.0))
        most_sold = float(most_sales.sum()) / self.kappa
        most_won = sum(cell.seasonality * cell.lift(cell.most_spend) for cell in cells.values()) / self.kappa
        top = min(high + most_sold, max(choke, high) + float(most_won))
        bottom = low if self.first.lost_sales else choke
        self.knots = [min(bottom, top), top]
        self.tangents = np.linspace(low - most_sold, high, tuning.FIRST_SQUARE_TANGENTS).tolist()
        add_points(self.knots, [choke])

    @property
    def size(self) -> int:
        return super().size + len(self.tangents)

    @property
    def passes_choke(self) -> bool:
        return False  # it has switches of its own for that

    def focus(self, price: float, sales: Floats, steps: Floats) -> None:
        sold = sales.sum() / self.kappa
        add_points_about(self.knots, price + sold, tuning.SQUARE_KNOT_SPREAD * steps)
        add_points_about(self.tangents, price - sold, np.outer(steps, [1, 2]).ravel())

    def add_to(self, program: Program, unit: float, market: Market) -> None:
        curve, low, high = self.first.curve, self.first.low, self.first.high
        self._price = program.number(high, low, high)
        volume = curve.alpha - self._price * curve.beta
        past_choke = max(-float(curve.volume(high)), 0.0)
        for period, cell in self.cells.items():
            own = market.at(period)
            demand = (volume + self._add_advertising(program, period, own)) * cell.seasonality
            if not cell.lost_sales:
                program.at_most(demand, own.sales)
            if past_choke:  # demand is the greater of that and 0
                shut = program.switch()
                program.at_most(own.sales, (1 - shut) * self.most_sales[period])
                demand += shut * (cell.seasonality * past_choke)
            program.at_most(own.sales, demand)

        periods = list(self.cells)
        self._sold = market.sales[periods].sum() / self.kappa
        knots, tangents = np.array(self.knots), np.array(self.tangents)
        weights = add_weights(program, len(knots))
        program.equal(self._price + self._sold, (weights * knots).sum())
        second_square = program.number(high**2)
        program.at_most((self._price - self._sold) * (2 * tangents) - tangents**2, second_square)
        first_square = (weights * knots**2).sum()
        program.at_most(market.revenue[periods].sum(), (first_square - second_square) * (self.kappa / 4))

    def price(self, x: Floats) -> float:
        return float(self._price.value(x))

    def refine(self, x: Floats) -> None:
        super().refine(x)
        price, sold = self.price(x), float(self._sold.value(x))
        for known, point in ((self.knots, price + sold), (self.tangents, price - sold)):
            after = int(np.clip(np.searchsorted(known, point), 1, len(known) - 1))
            halfway = (point + known[after - 1]) / 2, (point + known[after]) / 2
            add_points(known, [point, *halfway], apart=tuning.CLOSEST_KNOTS * price)

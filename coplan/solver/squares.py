"""Revenue at a constant price with linear demand, as a difference of squares.

With Q the total sales and κ = βΣγ,  P·Q = ((Q + κP)² − (Q − κP)²) / 4κ.  The second square is held by tangents. The
first is held by chords between knots, and is constant while no sales are lost or won by advertising. So the usual
case needs no branching at all.
"""

import numpy as np

from coplan.model.curves import Array
from coplan.solver.milp import Program, total, value
from coplan.solver.pieces import Market, Pieces, add_points, add_points_about
from coplan.solver.response import Cells


class Squares(Pieces):
    """`knots` are values of P + Q/κ, and `tangents` of P − Q/κ."""

    def __init__(self, cells: dict[int, Cells], most_sales: Array) -> None:
        super().__init__(cells, most_sales)
        (low, high), curve = self.knots, self.first.curve
        self.kappa = float(curve.beta * sum(cell.seasonality for cell in cells.values()))
        choke, most = float(curve.price(0.0)), float(most_sales.sum()) / self.kappa
        won = sum(cell.seasonality * cell.lift(cell.most_spend) for cell in cells.values() if cell.most_spend)
        top = min(high + most, max(choke, high) + float(won) / self.kappa)
        self.knots = [min(low if self.first.lost_sales else choke, top), top]
        self.tangents = np.linspace(low - most, high, 7).tolist()
        add_points(self.knots, [choke])

    @property
    def size(self) -> int:
        return super().size + len(self.tangents)

    @property
    def passes_choke(self) -> bool:
        return False  # it has switches of its own for that

    def focus(self, price: float, sales: Array, steps: Array) -> None:
        add_points_about(self.knots, price + sales.sum() / self.kappa, 3 * steps)
        add_points_about(self.tangents, price - sales.sum() / self.kappa, np.outer(steps, [1, 2]).ravel())

    def add_to(self, program: Program, unit: float, markets: list[Market]) -> None:
        curve, low, high = self.first.curve, float(self.first.low), float(self.first.high)
        self._price = price = program.number(high, low, high)
        volume, beyond = float(curve.alpha) - float(curve.beta) * price, max(-float(curve.volume(high)), 0.0)
        for period, cell in self.cells.items():
            market, gamma = markets[period], float(cell.seasonality)
            demand = gamma * (volume + self._add_advertising(program, period, market))
            if not cell.lost_sales:
                program.at_most(demand, market.sales)
            if beyond:  # demand is the greater of that and 0
                shut = program.switch()
                program.at_most(market.sales, float(self.most_sales[period]) * (1 - shut))
                demand += gamma * beyond * shut
            program.at_most(market.sales, demand)
        self._sold = total(markets[period].sales for period in self.cells) / self.kappa
        weights, square = self._add_weights(program, len(self.knots)), program.number(high**2)
        program.equal(
            price + self._sold, total(knot * weight for knot, weight in zip(self.knots, weights, strict=True))
        )
        for point in self.tangents:
            program.at_most(2 * point * (price - self._sold) - point**2, square)
        chord = total(knot**2 * weight for knot, weight in zip(self.knots, weights, strict=True))
        revenue = total(markets[period].revenue for period in self.cells)
        program.at_most(revenue, self.kappa / 4 * (chord - square))

    def price(self) -> float:
        return value(self._price)

    def refine(self) -> None:
        super().refine()
        for known, point in (
            (self.knots, self.price() + value(self._sold)),
            (self.tangents, self.price() - value(self._sold)),
        ):
            after = min(max(int(np.searchsorted(known, point)), 1), len(known) - 1)
            add_points(known, [point, (point + known[after - 1]) / 2, (point + known[after]) / 2], 1e-5 * self.price())

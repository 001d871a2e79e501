"""What the master's exact models of revenue share: knots along one variable, and switches that choose a piece.

Each model allows at least the true revenue of every plan, and its excess vanishes as knots and tangents are added.
"""

import bisect
import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from coplan.model.curves import Array
from coplan.solver.milp import Expression, Program, value
from coplan.solver.response import Cells


class Market(NamedTuple):
    """A cell's variables. `advertised` is a switch where a spend is all or nothing, and otherwise 1."""

    sales: Expression
    spend: Expression
    revenue: Expression
    advertised: Expression


def add_spend(program: Program, cell: Cells, on: Expression, lifts: Iterable[float]) -> tuple[Expression, Expression]:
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


def add_points(known: list[float], points: Iterable[float], apart: float = 0.0) -> None:
    """Insert the points that lie between the ends of a sorted list, and `apart` from all that is in it."""
    for point in map(float, points):
        if known[0] < point < known[-1] and min(abs(point - k) for k in known) > apart + 1e-8 * abs(point):
            bisect.insort(known, point)


def add_points_about(known: list[float], centre: float, steps: Array) -> None:
    add_points(known, [centre])
    for step in steps:
        add_points(known, [centre - step, centre + step], step / 4)


class Pieces(ABC):
    """The revenue of one cell, or of all the cells that share a constant price.

    `cells` are by period, each with single numbers for its arrays. `most_sales` is (T,).
    """

    def __init__(self, cells: dict[int, Cells], most_sales: Array) -> None:
        self.cells, self.most_sales = cells, most_sales
        self.first = next(iter(cells.values()))
        self.knots = [float(self.first.low), float(self.first.high)]
        self.lifts: dict[int, list[float]] = {period: [] for period in cells}
        self.lift: dict[int, Expression] = {}

    @property
    def size(self) -> int:
        return len(self.knots) + sum(map(len, self.lifts.values()))

    @property
    def passes_choke(self) -> bool:
        """Whether a period may have to choose between selling nothing and advertising past a price too high to sell."""
        return bool(self.first.curve.volume(self.first.high) < 0)

    @abstractmethod
    def focus(self, price: float, sales: Array, steps: Array) -> None:
        """Add knots at a plan with this price and these (T,) sales, and at `steps` in price to each side of it."""

    @abstractmethod
    def add_to(self, program: Program, unit: float, markets: list[Market]) -> None:
        """Bind the product's markets, which are by period. `unit` is its typical sales."""

    @abstractmethod
    def price(self) -> float:
        """The price in the program's solution, where it is shared."""

    def refine(self) -> None:
        """Add knots and tangents about the program's solution."""
        for period, lift in self.lift.items():
            self.add_lift(period, value(lift))

    def add_lift(self, period: int, lift: float) -> None:
        cell, known = self.cells[period], self.lifts[period]
        if cell.most_spend and lift > 1e-6 * cell.lift(cell.most_spend) and not np.isclose(lift, known, 1e-4, 0).any():
            known.append(lift)

    def _add_weights(self, program: Program, count: int, switched: bool = True) -> list[Expression]:
        """Weights that add up to 1, of which only two neighbours can be above 0 if they are `switched`."""
        passed = [program.number(1.0, 0.0, 1.0) for _ in range(count - 1)]
        for before, after in itertools.pairwise(passed):
            switch = program.switch() if switched else before
            program.at_most(after, switch)
            program.at_most(switch, before)
        self.weights = [before - after for before, after in itertools.pairwise([1.0, *passed, 0.0])]
        return self.weights

    def _add_advertising(self, program: Program, period: int, market: Market) -> Expression:
        """The period's lift, which its spend pays for."""
        cell, known, lift = self.cells[period], self.lifts[period], 0.0
        if cell.most_spend:
            spread = cell.lift(cell.most_spend) * np.geomspace(0.01, 1, 12)
            near = np.outer(known[-2:], [0.8, 0.93, 1.08, 1.25])
            lift, spend = add_spend(program, cell, market.advertised, [*spread, *known, *near.flat])
            program.at_most(spend, market.spend)
        self.lift[period] = lift
        return lift

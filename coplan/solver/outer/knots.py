"""What the master's exact models of revenue share: knots along one variable, and switches that choose a piece.

Each model allows at least the true revenue of every plan, and its excess vanishes as knots and tangents are added.
"""

import bisect
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.pricing.response import Cells
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Program
from coplan.solver.program.spend import Campaign, add_spend


class Market(NamedTuple):
    """The variables of some cells. `advertised` is a switch where a spend is all or nothing, and otherwise 1."""

    sales: Linear
    spend: Linear
    revenue: Linear
    advertised: Linear

    def at(self, index: Any) -> "Market":
        return Market(*(table[index] for table in self))


def campaign_of(cell: Cells) -> Campaign:
    return Campaign(cell.effect, cell.exponent, cell.least_spend, cell.most_spend)


def add_points(known: list[float], points: Iterable[float], apart: float = 0.0) -> None:
    """Insert the points that lie between the ends of a sorted list, and `apart` from all that is in it."""
    for point in map(float, points):
        nearest = min(abs(point - other) for other in known)
        if known[0] < point < known[-1] and nearest > apart + tuning.NOISE_IN_PRICE * abs(point):
            bisect.insort(known, point)


def add_points_about(known: list[float], centre: float, steps: Floats) -> None:
    add_points(known, [centre])
    for step in steps:
        add_points(known, [centre - step, centre + step], apart=step / 4)


class KnottedRevenue(ABC):
    """The revenue of one cell, or of all the cells that share a constant price.

    `cells` are by period, each with single numbers for its arrays. `most_sales` is (T,).
    """

    def __init__(self, cells: dict[int, Cells], most_sales: Floats) -> None:
        self.cells = cells
        self.most_sales = most_sales
        self.first = next(iter(cells.values()))
        self.knots = [float(self.first.low), float(self.first.high)]
        self.known_lifts: dict[int, list[float]] = {period: [] for period in cells}
        self.lift: dict[int, Linear] = {}

    @property
    def size(self) -> int:
        return len(self.knots) + sum(map(len, self.known_lifts.values()))

    @property
    def passes_choke(self) -> bool:
        """Whether a period may have to choose between selling nothing and advertising past a price too high to sell."""
        return bool(self.first.curve.volume(self.first.high) < 0)

    @abstractmethod
    def focus(self, price: float, sales: Floats, steps: Floats) -> None:
        """Add knots at a plan with this price and these (T,) sales, and at `steps` in price to each side of it."""

    @abstractmethod
    def add_to(self, program: Program, unit: float, market: Market) -> None:
        """Bind the product's (T,) market. `unit` is its typical sales."""

    @abstractmethod
    def price(self, x: Floats) -> float:
        """The price in the program's solution, where it is shared."""

    def refine(self, x: Floats) -> None:
        """Add knots and tangents about the program's solution."""
        for period, lift in self.lift.items():
            self.add_lift(period, float(lift.value(x)))

    def add_lift(self, period: int, lift: float) -> None:
        cell, known = self.cells[period], self.known_lifts[period]
        is_new = not np.isclose(lift, known, rtol=tuning.SAME_LIFT, atol=0).any()
        if cell.most_spend and lift > tuning.NEGLIGIBLE_LIFT * cell.lift(cell.most_spend) and is_new:
            known.append(lift)

    def _add_advertising(self, program: Program, period: int, market: Market) -> Linear:
        """The period's lift, which its spend pays for."""
        cell, known = self.cells[period], self.known_lifts[period]
        lift = Linear.of(0.0)
        if cell.most_spend:
            spread = cell.lift(cell.most_spend) * np.geomspace(*tuning.FIRST_LIFTS)
            near = np.outer(known[-2:], tuning.NEAR_LIFTS).ravel()
            lift, spend = add_spend(
                program, campaign_of(cell), market.advertised, np.concatenate([spread, known, near])
            )
            program.at_most(spend, market.spend)
        self.lift[period] = lift
        return lift

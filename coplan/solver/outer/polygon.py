"""Revenue that is not concave, as a choice among neighbouring corners of a polygon over the demand curve.

At any one price, a cell's problem is convex. The program mixes copies of it at the polygon's corners, and switches
let only two neighbours mix. Every true plan is matched or beaten by such a mix (see `pricing/proven_response.py`).
"""

import math

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.outer.knots import KnottedRevenue, Market, add_points, add_points_about, campaign_of
from coplan.solver.pricing.proven_response import Corner, apex, on_curve
from coplan.solver.pricing.response import Cells
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Program
from coplan.solver.program.spend import add_spend
from coplan.solver.program.weights import add_weights


class Polygon(KnottedRevenue):
    """For the curves that are not straight, and for given prices. `knots` are prices."""

    def focus(self, price: float, sales: Floats, steps: Floats) -> None:
        add_points_about(self.knots, price, steps)

    def _corners(self) -> Corner:
        """The two ends of the curve, and the apex over each stretch between knots."""
        curve = self.first.curve
        points = on_curve(curve, np.array(self.knots))
        if self.knots[0] == self.knots[-1]:
            return points.at(slice(1))
        tops = apex(curve, points.at(slice(-1)), points.at(slice(1, None)))
        volume, revenue, price = (np.concatenate([p[:1], top, p[-1:]]) for p, top in zip(points, tops, strict=True))
        return Corner(volume, revenue, np.where(np.isinf(price), tops.price[-1], price))

    def add_to(self, program: Program, unit: float, market: Market) -> None:
        self.corners = self._corners()
        first = self.first
        concave = not (first.advertised or first.lost_sales or first.curve.inelastic)
        self.weights = add_weights(program, len(self.corners.price), breaks=not concave)
        for period, cell in self.cells.items():
            own = market.at(period)
            lift = self._add_advertising(program, period, own)
            advertised = self.weights  # how much of each corner advertises
            if own.advertised.varies:
                advertised = program.number(1.0, np.zeros(self.weights.shape), 1.0)
                program.at_most(advertised, self.weights)
                program.equal(advertised.sum(), own.advertised)
            lifts = Linear.of(np.zeros(self.weights.shape))
            if cell.most_spend:  # a few tangents at each corner keep the lift from all going to the dearer one
                known = self.known_lifts[period]
                recent = known[-tuning.SHARED_PRICE_LIFTS :] if len(self.cells) > 1 else known
                lifts, spends = add_spend(program, campaign_of(cell), advertised, np.array(recent))
                program.equal(lift, lifts.sum())
                program.at_most(spends.sum(), own.spend)
            self._add_revenue(program, unit, cell, own, advertised, lifts)

    def _add_revenue(
        self, program: Program, unit: float, cell: Cells, market: Market, advertised: Linear, lifts: Linear
    ) -> None:
        volume, revenue, price = self.corners
        plain = self.weights * np.maximum(volume, 0.0)
        if np.any(volume < 0):  # past the choke, only the advertised part has any demand to lose
            plain += advertised * np.minimum(volume, 0.0)
        sold = demand = (plain + lifts) * cell.seasonality
        if cell.lost_sales:
            sold = program.number(unit, np.zeros(volume.shape))
            program.at_most(sold, demand)
        excess = cell.seasonality * np.maximum(revenue - price * volume, 0.0)
        program.equal(market.sales, sold.sum())
        program.at_most(market.revenue, (sold * price + self.weights * excess).sum())

    def price(self, x: Floats) -> float:
        volume = self.weights.value(x) @ self.corners.volume
        return float(np.clip(self.first.curve.price(volume), self.knots[0], self.knots[-1]))

    def refine(self, x: Floats) -> None:
        super().refine(x)
        price = self.price(x)
        used = np.flatnonzero(self.weights.value(x) > tuning.NEGLIGIBLE_WEIGHT)
        mixed = self.corners.price[used]
        add_points(self.knots, [price, *mixed, *(mixed + price) / 2])
        if math.isinf(self.knots[-1]) and used[-1] >= len(self.corners.price) - 2:
            add_points(self.knots, self.knots[-2] * np.array(tuning.FAR_KNOTS))


class SalesPolygon(Polygon):
    """For one advertised cell with linear demand. Its corners hold the sales fixed, rather than the price.

    Revenue is S·P₀(S) + S·lift/β, where P₀ is the price that sells S with no advertising; `knots` are values of P₀.
    Capacity keeps their range narrow even where advertising could take the price anywhere.
    """

    def __init__(self, cells: dict[int, Cells], most_sales: Floats) -> None:
        super().__init__(cells, most_sales)
        (self.period,) = cells
        self.knots = [self._plain_price(most_sales[self.period]), self._plain_price(float(self.first.orders))]

    @property
    def passes_choke(self) -> bool:
        return bool(self.first.curve.volume(self.first.low) < 0)

    def _plain_price(self, sales: float) -> float:
        return float(self.first.curve.price(sales / self.first.seasonality))

    def focus(self, price: float, sales: Floats, steps: Floats) -> None:
        narrower = min(1.0, (self.knots[-1] - self.knots[0]) / (price / 2))
        add_points_about(self.knots, self._plain_price(sales[self.period]), steps * narrower)

    def _add_revenue(
        self, program: Program, unit: float, cell: Cells, market: Market, advertised: Linear, lifts: Linear
    ) -> None:
        curve, gamma = cell.curve, cell.seasonality
        lift = self.lift[self.period]
        sales = gamma * self.corners.volume
        earned = self.weights * (gamma * self.corners.revenue) + lifts * (sales / curve.beta)
        program.equal(market.sales, (self.weights * sales).sum())
        program.at_most(market.revenue, earned.sum())
        program.at_most(market.revenue, market.sales * cell.high)
        at_floor = curve.volume(cell.low)
        plain = at_floor if at_floor >= 0 else market.advertised * at_floor
        program.at_most(market.sales, (lift + plain) * gamma)
        if not cell.lost_sales:
            program.at_most((lift + curve.volume(cell.high)) * gamma, market.sales)

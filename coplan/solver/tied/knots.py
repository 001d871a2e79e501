"""Tied prices in a MILP: a variable for each, and knots along it between which the demand curve is closely enclosed."""

from typing import NamedTuple

import numpy as np

from coplan.model.price_points import PricePoints
from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Program
from coplan.solver.program.weights import add_weights
from coplan.solver.tied.corners import Stretches, TiedCurve
from coplan.solver.tied.prices import points_between


class Enclosure(NamedTuple):
    """f(P) lies from `least` to `most`."""

    stretches: Stretches
    weights: Linear  # of the knots
    inside: Linear  # for each stretch, at least s(1 − s) where the price is the share s along it
    beyond: Linear  # 1 above an open top
    least: Linear
    most: Linear


class PriceKnots:
    """For one price, which holds in all of its `periods`."""

    def __init__(self, domain: Domain, j: int, periods: Ints) -> None:
        self.product = j
        self.periods = periods
        self.curve = TiedCurve(domain, j)
        self.points = PricePoints(domain.data, np.array([j]))
        self.low, self.high = domain.low[j, periods[0]], domain.high[j, periods[0]]
        self.open_top = bool(domain.ties.open_top[j, periods[0]])
        landmarks = np.array([self.low, self.high, domain.data.today_price[j], *self.curve.kinks])
        self.knots: Floats = np.unique(landmarks[(self.low <= landmarks) & (landmarks <= self.high)])
        every = points_between(self.points, self.low, self.high, tuning.MOST_FIRST_POINTS)
        self.add(self._far_knots() if every is None else every)

    def _far_knots(self) -> Floats:
        if self.curve.curve.straight or self.high == 0:
            return np.linspace(self.low, self.high, tuning.FIRST_EVEN_KNOTS)
        low = self.low or tuning.LOWEST_FAR_KNOT * self.high
        count = np.log(self.high / low) / np.log(tuning.FAR_KNOT_RATIO)
        return np.geomspace(low, self.high, max(int(count), tuning.FIRST_EVEN_KNOTS))

    def add(self, prices: Floats, apart: float = 0.0) -> None:
        """At the nearest price points, unless a knot lies within the share `apart` of one."""
        for price in self.points.nearest(prices[None])[0]:
            is_new = np.abs(self.knots - price).min() > (apart + tuning.NOISE_IN_PRICE) * price
            if self.low < price < self.high and is_new:
                self.knots = np.sort(np.append(self.knots, price))

    def split_at(self, price: float) -> None:
        """There, and halfway to the knots on either side."""
        self.add(np.array([price]))
        at = np.abs(self.knots - price).argmin()
        self.add((self.knots[max(at - 1, 0) : at + 2] + price) / 2, apart=tuning.CLOSEST_KNOTS)

    def _is_filled(self) -> Bools:
        return self.points.above(self.knots[None, :-1])[0] < self.knots[1:]

    def enclose(self, program: Program, price: Linear) -> Enclosure:
        stretches = self.curve.stretches(self.knots, self._is_filled())
        weights = add_weights(program, len(self.knots))
        program.equal(price, (weights * self.knots).sum(), len(self.knots) > 1)
        inside = program.number(1.0, 0.0, stretches.is_filled / 4)
        program.at_most(inside, weights[:-1], stretches.is_filled)
        program.at_most(inside, weights[1:], stretches.is_filled)
        beyond = program.number(1.0, 0.0, float(self.open_top))
        program.at_most(beyond, weights[-1], self.open_top)

        on_chord = (weights * stretches.volume).sum()
        least = on_chord - (inside * stretches.sag).sum() - beyond * stretches.volume[-1]
        return Enclosure(stretches, weights, inside, beyond, least, on_chord + (inside * stretches.bulge).sum())


def all_knots(domain: Domain) -> list[PriceKnots]:
    ties = domain.ties
    return [PriceKnots(domain, j, periods) for j in ties.products.tolist() for periods in ties.terms_of(j)]

"""Tied prices in a MILP: a variable for each, and knots along it between which the demand curve is closely enclosed."""

from typing import NamedTuple

import numpy as np

from coplan.model.price_points import PricePoints
from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Program
from coplan.solver.program.weights import add_plain_weights
from coplan.solver.tied.corners import Stretches, TiedCurve
from coplan.solver.tied.prices import points_between


class Enclosure(NamedTuple):
    """f(P) lies from `least` to `most`."""

    stretches: Stretches
    weights: Linear  # of the knots
    least: Linear
    most: Linear


class PriceKnots:
    """For one price, which holds in all of its `periods`. Weight may be spread over knots, but not across `breaks`."""

    def __init__(self, domain: Domain, j: int, periods: Ints) -> None:
        self.product = j
        self.periods = periods
        self.curve = TiedCurve(domain, j)
        self.points = PricePoints(domain.data, np.array([j]))
        self.low, self.high = domain.low[j, periods[0]], domain.high[j, periods[0]]
        self.open_top = bool(domain.ties.open_top[j, periods[0]])
        landmarks = np.array([self.low, self.high, domain.data.today_price[j], *self.curve.kinks])
        self.knots: Floats = np.unique(landmarks[(self.low <= landmarks) & (landmarks <= self.high)])
        self.breaks: set[float] = set()
        every = points_between(self.points, self.low, self.high, tuning.MOST_FIRST_POINTS)
        if every is None:
            self._add_first_knots(domain.cheapest[j, periods].mean())
        else:
            self.add(every)

    @property
    def size(self) -> int:
        return len(self.knots) + len(self.breaks)

    def _add_first_knots(self, cost: float) -> None:
        """Halve the stretches that overrate the profit the most, allowing more where it is far from its best."""
        for _ in range(tuning.MOST_FIRST_KNOTS):
            knots, volume, is_filled, gain, sag, bulge = self.curve.stretches(self.knots, self._is_filled())
            profit = (knots - cost) * np.maximum(volume, 0.0)
            shortfall = profit.max() - np.maximum(profit[1:], profit[:-1])
            error = (gain + (sag + bulge) * np.abs(knots[1:] - cost)) / 4
            error -= tuning.ERROR_PER_SHORTFALL * shortfall + tuning.FIRST_KNOT_ERROR * max(profit.max(), 0.0)
            if not np.any(error[is_filled] > 0):
                return
            low, high = knots[error.argmax() :][:2]
            self.add(np.array([np.sqrt(low * high) if low > 0 and not self.curve.curve.straight else (low + high) / 2]))

    def add(self, prices: Floats, apart: float = 0.0) -> None:
        """At the nearest price points, unless a knot lies within the share `apart` of one."""
        for price in self.points.nearest(prices[None])[0]:
            is_new = np.abs(self.knots - price).min() > (apart + tuning.NOISE_IN_PRICE) * price
            if self.low < price < self.high and is_new:
                self.knots = np.sort(np.append(self.knots, price))

    def refine(self, x: Floats) -> None:
        """About the program's solution. A price that is a mix of knots which are not neighbours gets a break."""
        used = np.flatnonzero(self._weights.value(x) > tuning.NEGLIGIBLE_WEIGHT)
        mixed = self._known[used]
        price = float(self._weights.value(x) @ self._known)
        self.add(np.array([price]))
        for each in {price, mixed[0], mixed[-1]}:
            at = np.abs(self.knots - each).argmin()
            self.add((self.knots[max(at - 1, 0) : at + 2] + self.knots[at]) / 2, apart=tuning.CLOSEST_KNOTS)
        if used[-1] > used[0]:
            self.break_at(price)

    def break_at(self, price: float) -> None:
        self.breaks.add(float(self.knots[np.abs(self.knots - price).argmin()]))

    def _is_filled(self) -> Bools:
        return self.points.above(self.knots[None, :-1])[0] < self.knots[1:]

    def enclose(self, program: Program, price: Linear) -> Enclosure:
        stretches = self.curve.stretches(self.knots, self._is_filled())
        self._known = self.knots
        self._weights = weights = add_plain_weights(program, len(self.knots), np.isin(self.knots[1:-1], [*self.breaks]))
        program.equal(price, (weights * self.knots).sum(), len(self.knots) > 1)
        is_curved = stretches.is_filled & (stretches.sag + stretches.bulge > 0)
        inside = add_inside(program, weights[None], is_curved)[0] if is_curved.any() else Linear.of(0.0)
        on_chord = (weights * stretches.volume).sum()
        least = on_chord - (inside * stretches.sag).sum() - weights[-1] * (stretches.volume[-1] * self.open_top)
        return Enclosure(stretches, weights, least, on_chord + (inside * stretches.bulge).sum())


def add_inside(program: Program, weights: Linear, is_filled: Bools) -> Linear:
    """For each row of weights and each stretch, room for s(1 − s), where the price is the share s along it."""
    rows, count = weights.shape
    padded = program.number(1.0, np.zeros((rows, count + 1)), np.pad(is_filled, 1) / 4)
    program.at_most(padded[:, 1:] + padded[:, :-1], weights)
    return padded[:, 1:-1]


def all_knots(domain: Domain) -> list[PriceKnots]:
    ties = domain.ties
    return [PriceKnots(domain, j, periods) for j in ties.products.tolist() for periods in ties.terms_of(j)]

"""The prices that each product can have in each period, under its own rules of prices and its limits.

Starting from today's price, the prices within reach are always a run of neighbouring price points, and perhaps today's
price too. One pass forwards finds them, and one backwards drops those from which there is no way on.
"""

from typing import NamedTuple

import numpy as np

from coplan.model.arrays import Arrays
from coplan.model.price_points import HAIR, PricePoints
from coplan.shapes import Bools, Floats, Ints

NEAR = 3e-7  # prices pasted from a result may pass the limit on a change by a rounding error


class Reach(NamedTuple):
    """Each is (products, T). The points run from `first` to `last`, which are inf and −inf where there is none."""

    first: Floats
    last: Floats
    today: Floats  # today's price where it may have been kept until then, and otherwise NaN

    @property
    def low(self) -> Floats:
        return np.fmin(self.first, self.today)

    @property
    def high(self) -> Floats:
        return np.fmax(self.last, self.today)

    @property
    def is_empty(self) -> Bools:
        return self.low > self.high


def reach(data: Arrays, products: Ints, floor: Floats, ceiling: Floats) -> Reach:
    """`floor` and `ceiling` are those of these products. Every price in the answer lies on some allowed path."""
    found = reach_forwards(data, products, floor, ceiling)
    points = PricePoints(data, products)
    first, last, today = found
    most_change = np.where(data.may_change[products], data.max_price_change[products, None], 0.0)
    for t in reversed(range(data.shape[1] - 1)):
        change = most_change[:, t + 1]
        with np.errstate(divide="ignore", invalid="ignore"):
            lowest = np.where(np.isinf(first[:, t + 1]), np.inf, first[:, t + 1] / (1 + change))
            highest = np.where(last[:, t + 1] < 0, -np.inf, np.where(change < 1, last[:, t + 1] / (1 - change), np.inf))
        can_leave = (lowest <= today[:, t] * (1 + HAIR)) & (today[:, t] * (1 - HAIR) <= highest)
        today[:, t] = np.where(can_leave, today[:, t], today[:, t + 1])
        first[:, t], last[:, t] = _points_within(points, lowest, highest, first[:, t], last[:, t], change > 0)
    return found


def reach_forwards(data: Arrays, products: Ints, floor: Floats, ceiling: Floats) -> Reach:
    """It is empty from the first period in which the rules clash."""
    points = PricePoints(data, products)
    most_change = np.where(data.may_change[products], data.max_price_change[products, None], 0.0)
    found = Reach(*np.empty((3, *floor.shape)))
    today = data.today_price[products]
    low = np.nan_to_num(today)
    high = np.where(np.isnan(today), np.inf, today)
    for t in range(data.shape[1]):
        change = most_change[:, t]
        with np.errstate(invalid="ignore", over="ignore"):
            lowest = np.where(low > high, np.inf, low * np.maximum(1 - change, 0.0))
            highest = np.where(low > high, -np.inf, np.where(np.isinf(change), np.inf, high * (1 + change)))
        first, last = _points_within(points, lowest, highest, floor[:, t], ceiling[:, t], change > 0)
        is_allowed = (floor[:, t] <= today * (1 + HAIR)) & (today * (1 - HAIR) <= ceiling[:, t])
        today = np.where(is_allowed, today, np.nan)
        found.first[:, t], found.last[:, t], found.today[:, t] = first, last, today
        low, high = np.fmin(first, today), np.fmax(last, today)
    return found


def _points_within(
    points: PricePoints, lowest: Floats, highest: Floats, floor: Floats, ceiling: Floats, moves: Bools
) -> tuple[Floats, Floats]:
    """The first and last point that are both within reach and within the limits."""
    near = 1 + np.where(moves, NEAR, HAIR)
    lowest = np.where(lowest <= ceiling * near, np.minimum(lowest, ceiling), lowest)
    highest = np.where(highest * near >= floor, np.maximum(highest, floor), highest)
    first = points.up(np.maximum(lowest, floor))
    last = points.down(np.minimum(highest, ceiling))
    is_empty = (first > last) | np.isinf(first)
    return np.where(is_empty, np.inf, first), np.where(is_empty, -np.inf, last)


def allowed_prices(data: Arrays) -> Reach:
    """The reach of the tied products, each as high as the index would let it go if all the others were lowest."""
    products = np.flatnonzero(data.tied)
    floor, ceiling = price_floors(data, products), data.max_price[products]
    found = reach(data, products, floor, ceiling)
    weight = data.index_weight[products, None]
    if not weight.any() or found.is_empty.any():
        return found
    room = np.maximum(data.max_price_index * (1 + HAIR) - np.sum(weight * found.low, axis=0), 0.0)
    within_index = reach(data, products, floor, np.minimum(ceiling, found.low + room / weight))
    return found if within_index.is_empty.any() else within_index


def endless_at_zero(data: Arrays) -> Bools:
    """(J,) whether the curve's demand has no end at a price of 0."""
    endless = np.zeros(data.shape[0], dtype=bool)
    for rows, curve in data.curves():
        endless[rows] = np.isinf(curve.volume(np.zeros(curve.alpha.shape)))[:, 0]
    return endless


def price_floors(data: Arrays, products: Ints) -> Floats:
    """A curve whose demand is endless at a price of 0 cannot have that price point. It may still keep today's price."""
    floor = data.min_price[products]
    points = PricePoints(data, products)
    endless = endless_at_zero(data)[products]
    lowest_point = np.fmin(points.above(np.zeros(len(products))), data.today_price[products])
    return np.maximum(floor, np.where(endless & points.has_points, lowest_point, 0.0)[:, None])


def price_limits(data: Arrays) -> tuple[Floats, Floats]:
    """(J, T) the lowest and highest price that every rule allows. Where rules clash, the limits as they were typed."""
    if not data.tied.any():
        return data.min_price, data.max_price
    floor, ceiling = data.min_price.copy(), data.max_price.copy()
    found = allowed_prices(data)
    sound = ~found.is_empty.any(axis=1)
    products = np.flatnonzero(data.tied)[sound]
    floor[products], ceiling[products] = found.low[sound], found.high[sound]
    return floor, ceiling

"""The prices that a product may move to: its steps, its list, or any price at all."""

from decimal import Decimal

import numpy as np

from coplan.model.arrays import Arrays
from coplan.shapes import Bools, Floats, Ints

HAIR = 1e-10  # a price this near to a point, relative to its size, is that point
MOST_DECIMALS = 9


class PricePoints:
    """Prices are arrays with a row for each of the `products`, and any further axes.

    Steps are counted in whole units of their last decimal, so that 41.99 comes out as exactly that.
    """

    def __init__(self, data: Arrays, products: Ints) -> None:
        step, ending = data.price_step[products], data.price_ending[products]
        self.stepped: Bools = step > 0
        self._scale = np.ones(len(step))
        self._scale[self.stepped] = [
            _scale(*pair) for pair in zip(step[self.stepped], ending[self.stepped], strict=True)
        ]
        is_decimal = self._scale > 1
        self._step = np.where(is_decimal, np.rint(step * self._scale), np.where(self.stepped, step, 1.0))
        self._ending = np.where(is_decimal, np.rint(ending * self._scale), ending) % self._step
        lists = data.price_list[products]
        self._lists = {row: lists[row][~np.isnan(lists[row])] for row in np.flatnonzero(~np.isnan(lists).all(axis=1))}
        self.has_points: Bools = self.stepped | ~np.isnan(lists).all(axis=1)

    def up(self, price: Floats) -> Floats:
        """The lowest point at or above each price, or inf."""
        near = price * (1 - HAIR)
        found = np.where(_per_row(self.stepped, price), self._at(np.ceil(self._count(near))), price)
        for row, points in self._lists.items():
            found[row] = np.append(points, np.inf)[np.searchsorted(points, near[row])]
        return found

    def down(self, price: Floats) -> Floats:
        """The highest point at or below each price. It is below 0 if there is none."""
        near = price * (1 + HAIR)
        found = np.where(_per_row(self.stepped, price), self._at(np.floor(self._count(near))), price)
        for row, points in self._lists.items():
            found[row] = np.append(-np.inf, points)[np.searchsorted(points, near[row], side="right")]
        return found

    def above(self, price: Floats) -> Floats:
        """The next point up."""
        return self.up(price * (1 + 10 * HAIR) + np.finfo(float).tiny)

    def below(self, price: Floats) -> Floats:
        """The next point down."""
        return self.down(price * (1 - 10 * HAIR))

    def nearest(self, price: Floats) -> Floats:
        up, down = self.up(price), self.down(price)
        with np.errstate(invalid="ignore"):
            return np.where((down >= 0) & (price - down <= up - price), down, up)

    def _count(self, price: Floats) -> Floats:
        scale, ending, step = (_per_row(each, price) for each in (self._scale, self._ending, self._step))
        return (price * scale - ending) / step

    def _at(self, count: Floats) -> Floats:
        scale, ending, step = (_per_row(each, count) for each in (self._scale, self._ending, self._step))
        return (ending + count * step) / scale


def _scale(step: float, ending: float) -> float:
    """The power of ten that makes both whole, or 1 if none does."""
    decimals = max(-int(Decimal(f"{number:.14g}").as_tuple().exponent) for number in (step, ending))
    return 10.0**decimals if 0 < decimals <= MOST_DECIMALS else 1.0


def _per_row(column: Floats | Bools, like: Floats) -> Floats:
    return np.reshape(column, (-1,) + (1,) * (like.ndim - 1))

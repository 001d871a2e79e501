"""A constant price, as a choice among bands of prices.

Within its band the price may still vary by period. So the best band gives a bound however wide the bands are, and the
bound tightens as they narrow. A product with dynamic prices has one band, which limits nothing.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coplan.shapes import Bools, Floats, Ints
from coplan.solver.domain import Domain
from coplan.solver.pricing.response import Cells


class Bands(NamedTuple):
    """In order of product, and then of price."""

    owner: Ints
    low: Floats
    high: Floats

    @classmethod
    def whole(cls, domain: Domain) -> "Bands":
        return cls(np.arange(domain.shape[0]), domain.low[:, 0], domain.high[:, 0])

    @classmethod
    def single_prices(cls, domain: Domain, prices: Floats) -> "Bands":
        """A band with no width at each of the (J, K) prices. They prove nothing, but their plans are true ones."""
        wanted = domain.terms.one_price[:, None] | (np.arange(prices.shape[1]) == 0)
        owner, _ = np.nonzero(wanted)
        price = np.clip(prices[wanted], domain.low[owner, 0], domain.high[owner, 0])
        return cls(owner, price, price)

    @property
    def middle(self) -> Floats:
        return np.where(np.isinf(self.high), self.low, (self.low + self.high) / 2)

    def take(self, index: Ints | Bools) -> "Bands":
        return Bands(self.owner[index], self.low[index], self.high[index])

    def leading(self, loss: Floats, count: int) -> Bools:
        """Whether each band is among the `count` of its product that lose the least."""
        rank = np.empty_like(self.owner)
        rank[np.lexsort((loss, self.owner))] = np.arange(len(loss)) - np.searchsorted(self.owner, self.owner)
        return rank < count

    def split(self, knots: Floats, chosen: Bools) -> "Bands":
        """With each chosen band cut at those of its (bands, K) knots that lie within it."""
        inside = chosen[:, None] & (knots > self.low[:, None]) & (knots < self.high[:, None])
        always = np.ones((len(inside), 1), dtype=bool)
        starts = np.hstack([always, inside])
        ends = np.hstack([inside, always])
        low = np.column_stack([self.low, knots])[starts]
        high = np.column_stack([knots, self.high])[ends]
        return Bands(self.owner.repeat(starts.sum(axis=1)), low, high)

    def hull(self) -> tuple[Floats, Floats]:
        """Each product's lowest and highest price."""
        starts = np.unique(self.owner, return_index=True)[1]
        return np.minimum.reduceat(self.low, starts), np.maximum.reduceat(self.high, starts)

    def blocks(self, domain: Domain, size: int) -> Iterator[tuple[Ints, Cells]]:
        """About `size` bands at a time, with their (bands, T) cells. A product's stay together. Tied ones have none."""
        for products, cells in domain.groups:
            members = np.flatnonzero(np.isin(self.owner, products) & ~domain.data.tied[self.owner])
            if not members.size:
                continue
            firsts = np.searchsorted(self.owner[members], self.owner[members])
            for block in np.split(members, 1 + np.flatnonzero(np.diff(firsts // size))):
                own = cells.take(np.searchsorted(products, self.owner[block]))
                held = domain.terms.one_price[self.owner[block], None]
                low = np.where(held, self.low[block, None], own.low)
                high = np.where(held, self.high[block, None], own.high)
                yield block, replace(own, low=low, high=high)

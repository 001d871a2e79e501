"""The plans found so far for each product, and the blend of them that best shares out the capacity.

A blend gives each of a product's plans a weight, and its weights add up to 1. Capacity is not a hard limit on it.
Instead its price λ rises from a `centre` with the excess load, at a rate called the `stride`. The best blend's λ is
the next that is worth trying: this is the proximal bundle method. The price index is shared out in the same way.
"""

import copy
from typing import Any, NamedTuple

import numpy as np

from coplan.model.arrays import Arrays
from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.decomposition.compiled import entry, inner
from coplan.solver.decomposition.product import Records
from coplan.solver.setups import NO_SETUP, SETUP

# One resource in one period.
CAPACITY = np.dtype(
    [
        ("centre", float),
        ("stride", float),
        ("overtime_cost", float),
        ("overtime_limit", float),
        ("excess", float),  # the blend's load less the capacity
        ("price", float),
    ],
    align=True,
)
# What a product takes of one resource.
USE = np.dtype([("resource", np.int64), ("per_unit", float), ("per_setup", float)], align=True)


class Supply(NamedTuple):
    """What the products share, each (limits, T): the resources, and then the price index if it has a maximum."""

    capacity: Floats
    overtime_cost: Floats
    overtime_limit: Floats

    @classmethod
    def of(cls, data: Arrays) -> "Supply":
        of_index = np.ones((int(data.index_weight.any()), data.shape[1]))
        return cls(
            capacity=np.vstack([data.capacity, data.max_price_index * of_index]),
            overtime_cost=np.vstack([data.overtime_cost, 0 * of_index]),
            overtime_limit=np.vstack([data.overtime_limit, 0 * of_index]),
        )


def shared_load(data: Arrays, lots: Floats, setups: Floats, prices: Floats | None) -> Floats:
    """(limits, T) what these take of the `Supply`."""
    load = data.load(lots, setups)
    return np.vstack([load, data.index_weight @ prices]) if prices is not None and data.index_weight.any() else load


class Columns:
    """Each product has some places for plans. Arrays are (J, places) or (J, places, T); an empty place earns −inf."""

    def __init__(self, data: Arrays) -> None:
        self.data = data
        self.supply = Supply.of(data)
        products, periods = data.shape
        needed = tuning.PLACES_PER_DUAL * self.supply.capacity.size // products
        places = min(tuning.FEWEST_PLACES + needed, tuning.MOST_PLACES)
        self.lots = np.zeros((products, places, periods))
        self.setups = np.zeros((products, places, periods))
        of_tied = (products, places, periods if data.tied.any() else 0)
        self.prices = np.zeros(of_tied)
        self.shifts = np.zeros(of_tied)
        self.paths = np.zeros(of_tied, dtype=np.int16)  # of bands
        self.profit = np.full((products, places), -np.inf)  # before any charge for capacity
        self.weight = np.zeros((products, places))
        self.band = np.zeros((products, places), dtype=int)
        self.idle = np.zeros((products, places), dtype=int)  # for how many rounds it has had no weight

        product, resource = np.nonzero(data.uses.T)
        self._first_use = np.searchsorted(product, np.arange(products + 1))
        self._uses = np.zeros(len(product), USE)
        self._uses["resource"] = resource
        self._uses["per_unit"] = data.capacity_use[resource, product]
        self._uses["per_setup"] = data.setup_time[resource, product]

    def copy(self) -> "Columns":
        twin = copy.copy(self)
        for name in ("lots", "setups", "prices", "shifts", "paths", "profit", "weight", "band", "idle"):
            setattr(twin, name, getattr(self, name).copy())
        return twin

    @property
    def is_complete(self) -> bool:
        """Whether every product has a plan."""
        return bool(self.weight.any(axis=1).all())

    def blended(self, table: Floats) -> Floats:
        """(J, T) the weighted mean of one of the tables."""
        return (self.weight[:, None, :] @ table)[:, 0]

    def blended_profit(self) -> float:
        return float(np.sum(self.weight * np.where(self.weight > 0, self.profit, 0.0)))

    def add(self, products: Ints, steps: Records, profit: Floats, band: Ints, price_steps: Records | None) -> None:
        """Give each of these products a plan, in the place that is least needed. Long idle plans are forgotten."""
        self.idle[products] = (self.idle[products] + 1) * (self.weight[products] == 0)
        self.profit[self.idle > tuning.LONGEST_IDLE] = -np.inf
        spare = np.where(np.isinf(self.profit[products]), np.inf, self.idle[products] - self.weight[products])
        at = products, spare.argmax(axis=1)
        self.lots[at] = steps["lot"]
        self.setups[at] = steps["setup"]
        if price_steps is not None:
            self.prices[at], self.shifts[at], self.paths[at] = (
                price_steps[name] for name in ("price", "shift", "band")
            )
        self.profit[at] = profit
        self.band[at] = band
        self.weight[at] = self.idle[at] = 0
        self._restore_weights()

    def keep_to(self, products: Ints, choices: Ints) -> None:
        """Forget those plans of the products that go against their (products, T) choices."""
        setups = self.setups[products]
        choices = choices[:, None, :]
        against = np.any(np.where(setups > 0, choices == NO_SETUP, choices == SETUP), axis=2)
        self.forget(products, against)

    def forget(self, products: Ints, which: Bools) -> None:
        self.profit[products] = np.where(which, -np.inf, self.profit[products])
        self.weight[products] *= ~which
        self._restore_weights()

    def _restore_weights(self) -> None:
        weightless = ~self.weight.any(axis=1)
        self.weight[weightless] = np.isfinite(self.profit[weightless])
        self.weight /= np.maximum(self.weight.sum(axis=1, keepdims=True), tuning.TINY)

    def blend(self, centre: Floats, stride: Floats, enough: float) -> tuple[Floats, Floats]:
        """Find the best blend, to within `enough` money. Return its (R, T) prices and its load."""
        data, supply = self.data, self.supply
        capacity = np.zeros(supply.capacity.shape, CAPACITY)
        capacity["centre"] = centre
        capacity["stride"] = stride
        capacity["overtime_cost"] = supply.overtime_cost
        capacity["overtime_limit"] = supply.overtime_limit
        load = shared_load(data, self.blended(self.lots), self.blended(self.setups), self.blended(self.prices))
        capacity["excess"] = load - supply.capacity
        plans = self.lots, self.setups, self.prices, self.profit, self.weight, data.index_weight
        charges = np.empty((2, data.shape[1]))
        effort = tuning.MOST_BLEND_SWEEPS, float(enough), tuning.OVER_RELAXATION
        _shift_weights(*plans, self._first_use, self._uses, capacity, charges, *effort)
        return capacity["price"].copy(), capacity["excess"] + supply.capacity


@inner
def _reprice(slot: Any) -> None:
    """The price stays at the cost of overtime for as long as overtime can take the excess."""
    wish = slot.centre + slot.stride * slot.excess
    if wish > slot.overtime_cost:
        wish = max(slot.overtime_cost, wish - slot.stride * slot.overtime_limit)
    slot.price = max(wish, 0.0)


@entry
def _shift_weights(
    lots: Floats,
    setups: Floats,
    prices: Floats,
    profit: Floats,
    weight: Floats,
    index_weight: Floats,
    first_use: Ints,
    uses: Records,
    capacity: Records,
    charges: Floats,
    sweeps: int,
    enough: float,
    over_relaxation: float,
) -> None:
    """For one product after another, move weight from its worst plan at the current prices to its best."""
    products, places, periods = lots.shape
    for resource in range(len(capacity)):
        for t in range(periods):
            _reprice(capacity[resource, t])
    for _ in range(sweeps):
        to_gain = 0.0
        for j in range(products):
            indexed = periods if index_weight[j] > 0 else 0  # the periods in which it counts towards the index
            for t in range(periods):
                charges[0, t] = charges[1, t] = 0.0
                for u in range(first_use[j], first_use[j + 1]):
                    price = capacity[uses[u].resource, t].price
                    charges[0, t] += uses[u].per_unit * price
                    charges[1, t] += uses[u].per_setup * price
            best = worst = -1
            highest = -np.inf
            lowest = np.inf
            for place in range(places):
                net = profit[j, place]
                if net == -np.inf:
                    continue
                for t in range(periods):
                    net -= charges[0, t] * lots[j, place, t] + charges[1, t] * setups[j, place, t]
                for t in range(indexed):
                    net -= capacity[-1, t].price * index_weight[j] * prices[j, place, t]
                to_gain -= weight[j, place] * net
                if net > highest:
                    best, highest = place, net
                if net < lowest and weight[j, place] > 0:
                    worst, lowest = place, net
            to_gain += highest
            if highest <= lowest:
                continue

            bend = 0.0
            for t in range(periods):
                charges[0, t] = lots[j, best, t] - lots[j, worst, t]
                charges[1, t] = setups[j, best, t] - setups[j, worst, t]
                for u in range(first_use[j], first_use[j + 1]):
                    change = uses[u].per_unit * charges[0, t] + uses[u].per_setup * charges[1, t]
                    bend += capacity[uses[u].resource, t].stride * change * change
            for t in range(indexed):
                bend += capacity[-1, t].stride * (index_weight[j] * (prices[j, best, t] - prices[j, worst, t])) ** 2
            moved = min(weight[j, worst], over_relaxation * (highest - lowest) / bend)
            weight[j, best] += moved
            weight[j, worst] -= moved
            for u in range(first_use[j], first_use[j + 1]):
                for t in range(periods):
                    slot = capacity[uses[u].resource, t]
                    slot.excess += moved * (uses[u].per_unit * charges[0, t] + uses[u].per_setup * charges[1, t])
                    _reprice(slot)
            for t in range(indexed):
                capacity[-1, t].excess += moved * index_weight[j] * (prices[j, best, t] - prices[j, worst, t])
                _reprice(capacity[-1, t])
        if to_gain < enough:
            return

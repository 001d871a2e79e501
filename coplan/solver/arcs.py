"""What each production run is worth to a product, once capacity and the budget have prices.

An arc (m, n) is a setup in period m that serves the periods m to n. Its units are worth μ = cost in m + holding, and
it earns Σ φ(μ, θ) less the setup (Thomas 1970). Minimum stock is shifted into demand. Maximum stock and minimum lots
are left out, which keeps every bound valid; `walls` brings them back.

Arrays here are (periods, rows, nodes). A row is a product, or a product with its constant price held to one interval;
a node is one set of prices and fixed setups, so that many can be valued at once.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coplan.model.curves import Array
from coplan.solver.ceiling import ceiling
from coplan.solver.domain import Domain
from coplan.solver.response import NEVER, Cells, Response

Responder = Callable[[Cells, Array], Response]


class Duals(NamedTuple):
    capacity: Array  # (R, T, nodes) λ ≥ 0
    dollar: Array  # (nodes,) θ ≥ 1


class Run(NamedTuple):
    """The arcs from one period m, by their last period; and what comes before m if it is the product's first setup."""

    value: Array
    lot: Array
    response: Response  # of each period served
    before: Array  # (rows, nodes) the value of the earlier periods
    spent_before: Array | float
    carried: Array | float  # opening stock that is left for this run
    needless: Array | None  # the arcs that opening stock alone would cover


class Block:
    """Rows with one form of curve. `owner` is each row's product, in order."""

    def __init__(self, domain: Domain, cells: Cells, owner: Array, dollar: float) -> None:
        data, periods = domain.data, domain.shape[1]
        self.owner = owner
        self.products, self.starts, self.index = np.unique(owner, return_index=True, return_inverse=True)

        def turned(array: Array) -> Array:
            return np.ascontiguousarray(array.T)[:, :, None]

        def during(span: slice) -> Cells:
            return self.cells.map(lambda array: array if len(array) == 1 else array[span])

        self.cells = cells.map(lambda array: turned(array if np.any(array != array[:, :1]) else array[:, :1]))
        self.cells = replace(self.cells, seasonality=turned(cells.seasonality))
        self.later = [during(slice(m, None)) for m in range(periods)]
        holding, floor = data.holding_cost[owner], data.min_stock[owner]
        held = np.cumsum(holding, axis=1)
        self.held = turned(held - holding)
        self.cost, self.setup_cost = turned(data.unit_cost[owner]), turned(data.setup_cost[owner])
        self.use, self.time = data.capacity_use[:, owner, None], data.setup_time[:, owner, None]
        self.possible = turned(domain.may_set_up[owner])
        self.money, self.quantity = domain.money[owner, None], domain.quantity[owner, None]
        self.extra = turned(np.diff(floor, axis=1, prepend=data.opening_stock[owner, None]))
        self.stocked, self.has_extra = bool(np.any(self.extra < 0)), bool(self.extra.any())
        self.fixed_cost = np.sum(holding * floor, axis=1)[:, None]
        least = turned(np.broadcast_to(cells.least_sales, floor.shape))
        short = np.logical_or.accumulate(np.cumsum(least + self.extra, axis=0) > 1e-9 * self.quantity)
        self.idle = np.concatenate([np.zeros_like(short[:1]), short]) * NEVER  # (T + 1, rows, 1) with no setup yet
        self.min_lot, self.room = data.min_lot[owner, None], turned(data.max_stock[owner] - floor)
        if self.stocked:
            self.earlier = [during(slice(m)) for m in range(periods + 1)]
            spare = np.logical_or.accumulate(self.extra < 0)
            self.has_spare = np.concatenate([np.zeros_like(spare[:1]), spare])
            unit = domain.price_unit[owner, None]
            self.clearing = [self._clearing(m, -held[:, -1:], unit, dollar) for m in range(periods + 1)]

    def _clearing(self, m: int, lowest: Array, unit: Array, dollar: float) -> Array:
        """The worth of opening stock at which the first m periods just use it up. Any worth gives a valid bound."""
        low, high = np.zeros_like(lowest), np.full_like(lowest, 14.0)
        spare = -self.extra[:m].sum(axis=0)
        for _ in range(0 if m == 0 else 26 if m < 16 or len(unit) < 100 else 14):
            middle = (low + high) / 2
            sold = self.earlier[m].respond(lowest + unit * np.sinh(middle) + self.held[:m], dollar).sales.sum(axis=0)
            scarce = sold > spare + 1e-9 * self.quantity
            low, high = np.where(scarce, middle, low), np.where(scarce, high, middle)
        return lowest + unit * np.sinh(np.where(low > 0, high, 0.0))

    def charges(self, duals: Duals, fixed: Array) -> tuple[Array, Array, Array]:
        """The cost of a unit less holding since the start; of a setup that is still open; and of all that is settled.

        `fixed` is (T, rows, nodes): 1 for a setup, −1 for none and 0 where the choice is open.
        """
        lam = duals.capacity[:, :, None, :]
        unit = self.cost - self.held + np.sum(self.use[:, None] * lam, axis=0)
        setup = self.setup_cost + np.sum(self.time[:, None] * lam, axis=0)
        settled = self.fixed_cost + np.sum(setup * (fixed > 0), axis=0)
        return unit, np.where((fixed < 0) | ~self.possible, -NEVER, setup * (fixed == 0)), settled

    def run(self, m: int, unit: Array, setup: Array, respond: Responder) -> Run:
        mu = unit + self.held[m:]
        response = respond(self.later[m], mu)
        value, lot = response.value, response.sales
        if self.has_extra:
            value, lot = value - self.extra[m:] * mu, lot + self.extra[m:]
        value, lot = running_sum(value) - setup, running_sum(lot)
        if not self.stocked:
            return Run(value, lot, response, self.idle[m], 0.0, 0.0, None)
        before, spent, left = self.opening(m, np.maximum(self.clearing[m], unit), respond)
        carried = np.where(unit > self.clearing[m], np.maximum(left, 0.0), 0.0)
        needless = np.logical_and.accumulate(lot < carried - 1e-9 * self.quantity)
        return Run(value, lot, response, before, spent, carried, needless)

    def opening(self, m: int, worth: Array, respond: Responder) -> tuple[Array, Array, Array]:
        """The value of the first m periods on opening stock of this worth, their advertising, and the stock left."""
        if m == 0:
            return self.idle[0], 0.0, 0.0
        mu = worth + self.held[:m]
        response = respond(self.earlier[m], mu)
        value = np.sum(response.value - self.extra[:m] * mu, axis=0) * self.has_spare[m] + self.idle[m]
        spent = np.sum(response.spend, axis=0) * self.has_spare[m] if self.cells.advertised else 0.0
        return value, spent, -np.sum(response.sales + self.extra[:m], axis=0) * self.has_spare[m]

    def never(self, respond: Responder) -> tuple[Array, Array]:
        """The value of making nothing at all, and its advertising."""
        periods = len(self.cost)
        return self.opening(periods, self.clearing[-1], respond)[:2] if self.stocked else (self.idle[-1], 0.0)

    def soft(self, dollar: Array, softness: Array) -> Responder:
        return lambda cells, mu: cells.respond(mu, dollar, softness)

    def proven(self, dollar: Array, precision: float | None) -> Responder:
        """With no `precision`, the responses are found but not proven."""
        if precision is None:
            return lambda cells, mu: cells.respond(mu, dollar)
        return lambda cells, mu: ceiling(cells, mu, dollar, precision * self.money)


def running_sum(array: Array) -> Array:
    """`np.cumsum` down the first axis, which numpy is slow at for wide arrays."""
    if array[0].size < 200:
        return np.cumsum(array, axis=0)
    total = array.copy()
    for t in range(1, len(total)):
        total[t] += total[t - 1]
    return total

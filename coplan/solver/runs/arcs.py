"""What each production run is worth to a product, once capacity and the budget have prices.

An arc (m, n) is a setup in period m that serves the periods m to n. Its units are worth μ = cost in m + holding, and
it earns Σ φ(μ, θ) less the setup (Thomas 1970). Minimum stock is shifted into demand. A lot may be larger than its
line can make, which keeps the bound valid.

Arrays here are (periods, bands, nodes). A node is one set of duals and of decided setups, so that many can be valued
at once.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from coplan.shapes import Bools, Floats, Ints, Numbers
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.pricing.proven_response import proven_response
from coplan.solver.pricing.response import NEVER, Cells, Response
from coplan.solver.setups import NO_SETUP, OPEN, SETUP

Responder = Callable[[Cells, Floats], Response]


class Duals(NamedTuple):
    capacity: Floats  # (R, T, nodes) λ ≥ 0
    dollar: Floats  # (nodes,) θ ≥ 1


class Charges(NamedTuple):
    unit: Floats  # the cost of a unit, less its holding since the first period
    setup: Floats  # of a setup that is still open
    settled: Floats  # (bands, nodes) of the decided setups and the minimum stock


class Opening(NamedTuple):
    """The periods before a product's first setup, which live on its opening stock. Each is (bands, nodes)."""

    value: Floats
    spent: Numbers = 0.0
    left: Numbers = 0.0  # the stock that the first run inherits


class Run(NamedTuple):
    """The arcs from one period, by their last period; and what comes before if it is the product's first setup."""

    value: Floats
    lot: Floats
    response: Response  # of each period served
    opening: Opening
    needless: Bools | None = None  # the arcs that opening stock alone would cover


def _turned(table: Any) -> Any:
    """From (bands, periods) to (periods, bands, 1)."""
    return np.ascontiguousarray(table.T)[:, :, None]


class Block:
    """Bands with one form of curve. `owner` is each band's product, in order."""

    def __init__(self, domain: Domain, cells: Cells, owner: Ints, dollar: float) -> None:
        data, terms = domain.data, domain.terms
        periods = domain.shape[1]
        self.owner = owner
        self.products, self.starts, self.index = np.unique(owner, return_index=True, return_inverse=True)
        compact = cells.map(lambda table: _turned(table if np.any(table != table[:, :1]) else table[:, :1]))
        self.cells = replace(compact, seasonality=_turned(cells.seasonality))
        self.later = [self._during(slice(m, None)) for m in range(periods)]

        holding = data.holding_cost[owner]
        self.held = _turned(np.cumsum(holding, axis=1) - holding)
        self.cost = _turned(data.unit_cost[owner])
        self.setup_cost = _turned(data.setup_cost[owner])
        self.use = data.capacity_use[:, owner, None]
        self.time = data.setup_time[:, owner, None]
        self.possible = _turned(domain.may_set_up[owner])
        self.money = domain.money[owner, None]
        self.near = tuning.ROUNDING * domain.quantity[owner, None]

        least_stock = terms.least_stock[owner]
        self.fixed_cost = np.sum(holding * least_stock, axis=1)[:, None]
        self.extra = _turned(np.diff(least_stock, axis=1, prepend=0.0) - terms.inflow[owner])  # demand, but for sales
        self.has_extra = bool(self.extra.any())
        self.stocked = bool(np.any(self.extra < 0))
        least_sales = _turned(np.broadcast_to(cells.least_sales, least_stock.shape))
        falls_short = np.cumsum(least_sales + self.extra, axis=0) > self.near
        self.idle = NEVER * _by_period_before(falls_short)  # the value of having made nothing yet
        if self.stocked:
            self.earlier = [self._during(slice(m)) for m in range(periods + 1)]
            self.has_spare = _by_period_before(self.extra < 0)
            lowest = -holding.sum(axis=1, keepdims=True)
            unit = domain.price_unit[owner, None]
            self.clearing = [self._clearing(m, lowest, unit, dollar) for m in range(periods + 1)]

    def _during(self, periods: slice) -> Cells:
        return self.cells.map(lambda table: table if len(table) == 1 else table[periods])

    def _clearing(self, m: int, lowest: Floats, unit: Floats, dollar: float) -> Floats:
        """The worth of opening stock at which the first m periods just use it up. Any worth gives a valid bound."""
        if m == 0:
            return lowest
        low = np.zeros_like(lowest)
        high = np.full_like(lowest, tuning.CLEARING_RANGE)
        spare = -self.extra[:m].sum(axis=0)
        matters = m < tuning.LATE_FIRST_SETUP or len(unit) < tuning.MANY_BANDS
        for _ in range(tuning.CLEARING_STEPS if matters else tuning.CLEARING_STEPS // 2):
            middle = (low + high) / 2
            worth = lowest + unit * np.sinh(middle)
            sold = self.earlier[m].respond(worth + self.held[:m], dollar).sales.sum(axis=0)
            scarce = sold > spare + self.near
            low = np.where(scarce, middle, low)
            high = np.where(scarce, high, middle)
        return lowest + unit * np.sinh(np.where(low > 0, high, 0.0))

    def charges(self, duals: Duals, choices: Ints) -> Charges:
        capacity_worth = duals.capacity[:, :, None, :]
        unit = self.cost - self.held + np.sum(self.use[:, None] * capacity_worth, axis=0)
        setup = self.setup_cost + np.sum(self.time[:, None] * capacity_worth, axis=0)
        settled = self.fixed_cost + np.sum(setup * (choices == SETUP), axis=0)
        barred = (choices == NO_SETUP) | ~self.possible
        return Charges(unit, np.where(barred, -NEVER, setup * (choices == OPEN)), settled)

    def run(self, m: int, charges: Charges, respond: Responder) -> Run:
        unit = charges.unit[m]
        mu = unit + self.held[m:]
        response = respond(self.later[m], mu)
        value, lot = response.value, response.sales
        if self.has_extra:
            value = value - self.extra[m:] * mu
            lot = lot + self.extra[m:]
        value = running_sum(value) - charges.setup[m]
        lot = running_sum(lot)
        if not self.stocked:
            return Run(value, lot, response, Opening(self.idle[m]))
        opening = self._opening(m, np.maximum(self.clearing[m], unit), respond)
        carried = np.where(unit > self.clearing[m], np.maximum(opening.left, 0.0), 0.0)
        needless = np.logical_and.accumulate(lot < carried - self.near)
        return Run(value, lot, response, opening._replace(left=carried), needless)

    def _opening(self, m: int, worth: Floats, respond: Responder) -> Opening:
        """The first m periods, on opening stock of this worth."""
        if m == 0:
            return Opening(self.idle[0])
        mu = worth + self.held[:m]
        response = respond(self.earlier[m], mu)
        has_spare = self.has_spare[m]
        value = np.sum(response.value - self.extra[:m] * mu, axis=0) * has_spare + self.idle[m]
        spent = np.sum(response.spend, axis=0) * has_spare if self.cells.advertised else 0.0
        return Opening(value, spent, -np.sum(response.sales + self.extra[:m], axis=0) * has_spare)

    def never(self, respond: Responder) -> Opening:
        """Making nothing at all."""
        return self._opening(len(self.cost), self.clearing[-1], respond) if self.stocked else Opening(self.idle[-1])

    def soft(self, dollar: Floats, softness: Floats) -> Responder:
        return lambda cells, mu: cells.respond(mu, dollar, softness)

    def proven(self, dollar: Floats, precision: float | None) -> Responder:
        """With no `precision`, the responses are found but not proven."""
        if precision is None:
            return lambda cells, mu: cells.respond(mu, dollar)
        return lambda cells, mu: proven_response(cells, mu, dollar, precision * self.money)


def _by_period_before(happens: Bools) -> Bools:
    """(T + 1, bands, 1) whether it has happened in an earlier period."""
    return np.concatenate([np.zeros_like(happens[:1]), np.logical_or.accumulate(happens)])


def running_sum(table: Floats) -> Floats:
    """`np.cumsum` down the first axis, which numpy is slow at for wide arrays."""
    if table[0].size < tuning.WIDE_ARRAY:
        return np.cumsum(table, axis=0)
    total = table.copy()
    for t in range(1, len(total)):
        total[t] += total[t - 1]
    return total

"""The root of the decomposition: the best prices for capacity and the budget, their bound, and the plans they suggest."""

import numpy as np

from coplan.demand import Array
from coplan.solver.drafts import Planner, unit_worth
from coplan.solver.newton import descend
from coplan.solver.relaxation import Exact, Relaxation, Rows, whole_rows

import os

P = lambda k, v: float(os.environ.get(k, v))
SAMPLE = 250  # the products in the scale model that gives a large model its first duals
HOT = 1e-2
FIRST_KNOTS = np.array([-0.25, -0.08, -0.025, 0.025, 0.08, 0.25])  # as shares of the margin, about the likely price


class Decomposition:
    """`exact` is the relaxation's answer at `point`, over all of `rows`."""

    def __init__(self, planner: Planner) -> None:
        self.planner, self.domain, self.record = planner, planner.domain, planner.record
        self.rows = whole_rows(self.domain)
        self.open = np.where(self.domain.may_set_up, 0, -1).astype(np.int8)[None]
        self.temperature = float(np.clip(P("TG", 1) * self.record.gap, 2e-4, 2e-3))
        self.precision = max(self.record.gap / 100, 1e-9)
        self.point = np.zeros((1, self.domain.data.capacity.size + 1))
        self.exact: Exact

    def solve(self) -> None:
        domain, record, products = self.domain, self.record, self.domain.shape[0]
        self._guess_dollar()
        if products > 2 * SAMPLE:
            self._descend(self._relax(self.rows.take(np.linspace(0, products - 1, SAMPLE).astype(int))), HOT / 2)
            self.relaxation = self._relax(self.rows)
            self._bound()
            self._round(quickly=True)
            if not record.closed:
                self._descend(self.relaxation, HOT / 3)
        else:
            self.relaxation = self._relax(self.rows)
            self._descend(self.relaxation, HOT)
            self._descend(self.relaxation, HOT / 4)
        record.iterations += 1
        for temperature in (None, self.temperature):
            if record.closed or record.hopeless:
                return
            if temperature:
                self._descend(self.relaxation, temperature)
            self._bound()
            self._round()
            if np.any(domain.data.constant & (self.rows.low < self.rows.high)):
                return self._hold_prices()

    def _relax(self, rows: Rows) -> Relaxation:
        return Relaxation(self.domain, rows, self.record.tick, 1 + self.point[0, -1])

    def _guess_dollar(self) -> None:
        """Start θ where the budget is spent if capacity is free: Newton's method is slow to climb to a large one."""
        domain, theta = self.domain, 1.0
        for _ in range(3 * domain.budget_binds):
            self.record.tick()
            spend = domain.respond(domain.cheapest, theta).spend.sum()
            theta *= max(spend / domain.data.ad_budget, 1.0) ** (1 - domain.data.ad_exponent[domain.advertised].max())
        self.point[0, -1] = theta - 1

    def _descend(self, relaxation: Relaxation, temperature: float) -> None:
        tolerance = 0.02 * temperature * relaxation.money
        self.point = descend(relaxation, self.point, self.open, temperature, tolerance, 40, self.record.worst)[0]

    def _bound(self) -> None:
        self.exact = self.relaxation.exact(self.point, self.open, self.precision)
        self.record.prove(self.exact.bound[0])

    def _round(self, quickly: bool = False) -> None:
        duals, price = self.relaxation.duals(self.point), self.relaxation.constant_prices(self.exact.loss[0])
        self.planner.try_setups(self.exact.setup[0], duals.capacity[:, :, 0], duals.dollar[0], price, quickly)

    def _hold_prices(self) -> None:
        """Cut each constant price's range into intervals, finer and finer where the best one lies.

        Within its interval a price may still vary by period, so the bound is valid at every step.
        """
        domain, record, rows = self.domain, self.record, self.rows
        duals = self.relaxation.duals(self.point)
        mu = unit_worth(domain, self.exact.setup[0], duals.capacity[:, :, 0])
        weight = domain.seasonality + 1e-100
        price = np.average(domain.respond(mu, duals.dollar[0]).price, axis=1, weights=weight)
        margin = np.maximum(price - np.average(domain.cheapest, axis=1, weights=weight), 0.1 * price)
        self.rows = self._split(price[:, None] + margin[:, None] * FIRST_KNOTS, np.ones(len(price), dtype=bool))
        for step in range(int(P("HOLD", 5))):
            self.relaxation = self._relax(self.rows)
            self.exact = self.relaxation.exact(self.point, self.open, None)
            self._descend(self._relax(self.rows.take(self.contenders(4))), max(self.temperature, HOT / 4 ** (step + 1)))
            self._bound()
            self._round()
            if record.closed or record.hopeless or step == int(P("HOLD", 5)) - 1:
                return
            rows = self.rows
            width = np.where(np.isinf(rows.high), 3 * rows.low, rows.high - rows.low)
            wide = width > margin[rows.owner] * np.clip(10 * record.gap, 2e-3, 2e-2)
            near = self.exact.loss[0] <= self.temperature * domain.money[rows.owner]
            self.rows = self._split(
                rows.low[:, None] + width[:, None] * [1 / 3, 2 / 3], wide & near & self.contenders(2)
            )

    def contenders(self, count: int) -> Array:
        """(rows,) whether each row is among the best `count` of its product."""
        owner = self.rows.owner
        rank = np.empty_like(owner)
        rank[np.lexsort((self.exact.loss[0], owner))] = np.arange(len(owner)) - np.searchsorted(owner, owner)
        return rank < count

    def _split(self, knots: Array, chosen: Array) -> Rows:
        """The rows, with each chosen one of a constant price cut at those of its (rows, K) knots that lie within it."""
        owner, low, high = self.rows
        inside = (chosen & self.domain.data.constant[owner])[:, None] & (knots > low[:, None]) & (knots < high[:, None])
        always = np.ones((len(owner), 1), dtype=bool)
        starts, ends = np.hstack([always, inside]), np.hstack([inside, always])
        return Rows(
            owner.repeat(starts.sum(axis=1)),
            np.column_stack([low, knots])[starts],
            np.column_stack([knots, high])[ends],
        )

    def narrowed(self) -> tuple[Array, Array, Array]:
        """The fixed setups (J, T), constant price ranges (J, 2) and rows outside which no plan beats the best so far."""
        exact, least = self.exact, self.record.profit - 100 * self.record.noise
        fixed = np.where(self.domain.may_set_up & (exact.with_setup[0] >= least), exact.without_setup[0] < least, -1)
        kept = (exact.bound[0] - exact.loss[0] >= least) | (exact.loss[0] == 0)
        rows = self.rows.take(kept)
        starts = np.unique(rows.owner, return_index=True)[1]
        return (
            fixed,
            np.column_stack([np.minimum.reduceat(rows.low, starts), np.maximum.reduceat(rows.high, starts)]),
            kept,
        )

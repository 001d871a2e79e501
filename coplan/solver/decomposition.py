"""The root of the decomposition: the best prices for capacity and the budget, their bound, and their plans."""

from typing import NamedTuple

import numpy as np

from coplan.model.curves import Array
from coplan.solver.arcs import Block
from coplan.solver.newton import descend
from coplan.solver.planner import Planner
from coplan.solver.relaxation import Exact, Relaxation, Rows, whole_rows
from coplan.solver.tree import Tree
from coplan.solver.walls import Guiding, Proving

SAMPLE = 250  # the products in the scale model that gives a large model its first duals
TEMPERATURES = (1e-2, 2.5e-3, 6e-4, 1.5e-4)
TREE_TEMPERATURE = 2e-3
FIRST_KNOTS = np.array([-0.25, -0.08, -0.025, 0.025, 0.08, 0.25])  # as shares of the margin, about the likely price
MOST_SPLITS = 6
FINEST = 0.003  # no interval is cut once it is this share of the margin
GUIDE_PRICES = np.array([-0.05, -0.018, 0.0, 0.018, 0.05])


class Narrowed(NamedTuple):
    """What is left once all that cannot beat the best plan so far is ruled out."""

    fixed: Array  # (J, T) 1 for a setup, −1 for none and 0 where the choice is open
    rows: Rows


class Decomposition:
    """`exact` is the answer of `relaxation` at `point`."""

    relaxation: Relaxation
    exact: Exact

    def __init__(self, planner: Planner) -> None:
        self.planner, self.domain, self.record = planner, planner.domain, planner.record
        self.open = np.where(self.domain.may_set_up, 0, -1).astype(np.int8)[None]
        self.tight = True  # whether the rules that the relaxation leaves out matter little
        self.point = np.zeros((1, self.domain.data.capacity.size + 1))

    def solve(self) -> None:
        domain, record, rows = self.domain, self.record, whole_rows(self.domain)
        self._guess_dollar()
        large = domain.shape[0] > 2 * SAMPLE
        if large:
            sample = self._relax(rows.take(np.linspace(0, domain.shape[0] - 1, SAMPLE).astype(int)))
            self.point = self._descend(sample, TEMPERATURES[0])
        self.relaxation = self._relax(rows)
        record.iterations += 1
        if large:
            self._bound_and_round(quickly=True)
        else:
            self.point = self._descend(self.relaxation, TEMPERATURES[0])
        held = bool(np.any(domain.data.constant & (rows.low < rows.high)))
        for temperature in TEMPERATURES[1 : 2 if held else 4 if domain.shape[0] > 20 else 3]:
            if record.over:
                return
            self.point = self._descend(self.relaxation, temperature)
            self._bound_and_round(quickly=held or self.walled)
        if held:
            self._hold_prices()

    @property
    def walled(self) -> bool:
        """Whether the model has rules that the relaxation leaves out."""
        return bool(self.domain.data.min_lot.any() or np.isfinite(self.domain.data.max_stock).any())

    def _relax(self, rows: Rows, kind: type[Block] = Block) -> Relaxation:
        return Relaxation(self.domain, rows, self.record.tick, 1 + self.point[0, -1], kind)

    def _guess_dollar(self) -> None:
        """Start θ where the budget is spent if capacity is free: Newton's method is slow to climb to a large one."""
        domain, theta = self.domain, 1.0
        for _ in range(3 * domain.budget_binds):
            self.record.tick()
            spend = domain.respond(domain.cheapest, theta).spend.sum()
            theta *= max(spend / domain.data.ad_budget, 1.0) ** (1 - domain.data.ad_exponent[domain.advertised].max())
        self.point[0, -1] = theta - 1

    def _descend(self, relaxation: Relaxation, temperature: float, point: Array | None = None) -> Array:
        start, heat = self.point if point is None else point, np.array([temperature])
        return descend(relaxation, start, self.open, heat, 0.02 * heat * relaxation.money, 40, self.record.worst)[0]

    def _bound_and_round(self, quickly: bool = False) -> None:
        self.exact = self.relaxation.exact(self.point, self.open, self.record.precision)
        self.record.prove(self.exact.bound[0])
        if not self.record.hopeless:
            self.planner.try_draft(self.relaxation.draft(self.point, self.exact, 0), quickly)

    def _hold_prices(self) -> None:
        """Cut each constant price's range into intervals, finer and finer where the best one lies.

        Within its interval a price may still vary by period, so the bound is valid at every step.
        """
        domain, record, rows = self.domain, self.record, self.relaxation.rows
        price, margin = self._likely_prices()
        knots, chosen = price[:, None] + margin[:, None] * FIRST_KNOTS, domain.data.constant
        for step in range(MOST_SPLITS):
            if record.over or not chosen.any():
                return
            rows = rows.split(knots, chosen)
            self.relaxation = self._relax(rows)
            leading = rows.leading(self.relaxation.exact(self.point, self.open, None).loss[0], 4 + step)
            self.point = self._descend(self._relax(rows.take(leading)), TEMPERATURES[min(step + 1, 3)])
            self._bound_and_round(quickly=self.walled)
            width, loss = np.where(np.isinf(rows.high), 3 * rows.low, rows.high - rows.low), self.exact.loss[0]
            knots = rows.low[:, None] + width[:, None] * [1 / 3, 2 / 3]
            chosen = domain.data.constant[rows.owner] & rows.leading(loss, 2)
            chosen &= (width > FINEST * margin[rows.owner]) & (loss <= 2e-3 * domain.money[rows.owner])

    def _likely_prices(self) -> tuple[Array, Array]:
        """(J,) where the constant prices seem best, and their margins."""
        price = self.relaxation.draft(self.point, self.exact, 0).price[:, 0]
        cost = np.average(self.domain.cheapest, axis=1, weights=self.domain.seasonality + 1e-100)
        return price, np.maximum(price - cost, 0.1 * price)

    def narrowed(self) -> Narrowed:
        exact, least = self.exact, self.record.profit - 100 * self.record.noise
        fixed = np.where(self.domain.may_set_up & (exact.with_setup[0] >= least), exact.without_setup[0] < least, -1)
        return Narrowed(
            fixed, self.relaxation.rows.take((exact.bound[0] - exact.loss[0] >= least) | (exact.loss[0] == 0))
        )

    def proof(self) -> Tree:
        """A tree whose bounds are proven."""
        fixed, rows = self.narrowed()
        return Tree(self._relax(rows), self.planner, self.point, fixed, TREE_TEMPERATURE)

    def guide(self) -> Tree:
        """A tree for finding plans, with a few constant prices to choose from, and with charges for lots and stock.

        Its bounds prove nothing, but the one at its root shows whether the relaxation is `tight`.
        """
        (price, margin), whole, point = self._likely_prices(), whole_rows(self.domain), self.point
        owner, choice = np.nonzero(self.domain.data.constant[:, None] | (GUIDE_PRICES == 0))
        price = np.clip(price[owner] + margin[owner] * GUIDE_PRICES[choice], whole.low[owner], whole.high[owner])
        relaxation = self._relax(Rows(owner, price, price), Guiding if self.walled else Block)
        for temperature in TEMPERATURES[:3] if self.walled else ():
            point = self._descend(relaxation, temperature, point)
            exact = relaxation.exact(point, self.open, None)
            self.tight = self.exact.bound[0] - exact.bound[0] <= self.record.gap * abs(exact.bound[0]) / 2
            self.planner.try_draft(relaxation.draft(point, exact, 0))
        if not self.tight and np.isfinite(self.domain.data.max_stock).any():
            self._bound_within_walls(point)
        return Tree(relaxation, self.planner, point, self.open[0], TREE_TEMPERATURE)

    def _bound_within_walls(self, point: Array) -> None:
        """Each product has two bounds, with and without its stock limits, and may take the lower."""
        relaxations = self.relaxation, self._relax(self.relaxation.rows, Proving)
        loose, walled = (relaxation.exact(point, self.open, self.record.precision) for relaxation in relaxations)
        self.record.prove(loose.bound[0] - np.maximum(loose.value - walled.value, 0.0).sum())

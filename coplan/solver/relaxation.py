"""The Lagrangian relaxation: with prices on capacity and on the budget, each product is planned by itself.

Whatever the prices, the products' best values plus the worth of the capacity and budget bound the profit from above.
A point is a row of scaled duals: λ for every resource and period, then θ − 1. All methods take many points at once.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coplan.model.curves import Array
from coplan.solver import paths
from coplan.solver.arcs import Block, Duals
from coplan.solver.domain import Domain
from coplan.solver.drafts import draft_for, worth_for
from coplan.solver.primal import Draft


class Rows(NamedTuple):
    """The rows of the relaxation, ordered by product. `low` and `high` hold a constant price to an interval."""

    owner: Array
    low: Array
    high: Array

    def take(self, index: Array) -> "Rows":
        return Rows(*(column[index] for column in self))

    def leading(self, loss: Array, count: int) -> Array:
        """Whether each row is among the `count` of its product that lose the least."""
        rank = np.empty_like(self.owner)
        rank[np.lexsort((loss, self.owner))] = np.arange(len(loss)) - np.searchsorted(self.owner, self.owner)
        return rank < count

    def split(self, knots: Array, chosen: Array) -> "Rows":
        """With each chosen row cut at those of its (rows, K) knots that lie within it."""
        inside = chosen[:, None] & (knots > self.low[:, None]) & (knots < self.high[:, None])
        always = np.ones((len(inside), 1), dtype=bool)
        starts, ends = np.hstack([always, inside]), np.hstack([inside, always])
        low, high = np.column_stack([self.low, knots])[starts], np.column_stack([knots, self.high])[ends]
        return Rows(self.owner.repeat(starts.sum(axis=1)), low, high)

    def hull(self) -> tuple[Array, Array]:
        """Each product's lowest and highest price."""
        starts = np.unique(self.owner, return_index=True)[1]
        return np.minimum.reduceat(self.low, starts), np.maximum.reduceat(self.high, starts)


class Smooth(NamedTuple):
    value: Array  # (nodes,)
    gradient: Array  # (nodes, duals), without overtime's part
    hessian: Array  # (nodes, duals, duals)
    setup: Array  # (nodes, J, T) weights


class Exact(NamedTuple):
    bound: Array  # (nodes,)
    value: Array  # (nodes, J) each product's part of it
    loss: Array  # (nodes, rows) by how much the bound falls if the row is its product's only one
    setup: Array  # (nodes, J, T) the best patterns
    with_setup: Array  # (nodes, J, T) the bound if there is a setup
    without_setup: Array


def whole_rows(domain: Domain) -> Rows:
    return Rows(np.arange(domain.shape[0]), domain.low[:, 0], domain.high[:, 0])


class Relaxation:
    """With `rows` of only some products, it is a scale model: they get their share of the capacity and budget."""

    def __init__(
        self, domain: Domain, rows: Rows, tick: Callable[[], None], dollar: float, kind: type[Block] = Block
    ) -> None:
        self.domain, self.rows, self.tick = domain, rows, tick
        data, periods = domain.data, domain.shape[1]
        self.blocks: list[tuple[Array, Block]] = []
        size = max(700_000 // periods**2, min(64, 16_000_000 // (periods**2 * (len(data.capacity) + 1))), 1)
        for products, cells in domain.groups:
            members = np.flatnonzero(np.isin(rows.owner, products))
            firsts = np.searchsorted(rows.owner[members], rows.owner[members])  # a product's rows stay together
            for part in np.split(members, 1 + np.flatnonzero(np.diff(firsts // size))) if members.size else ():
                tick()
                owner = rows.owner[part]
                own = cells.take(np.searchsorted(products, owner))
                held = data.constant[owner, None]
                low, high = (
                    np.where(held, rows.low[part, None], own.low),
                    np.where(held, rows.high[part, None], own.high),
                )
                self.blocks.append((part, kind(domain, replace(own, low=low, high=high), owner, dollar)))
        present = np.unique(rows.owner)
        load = data.capacity_use[:, present] @ domain.quantity[present] + data.setup_time[:, present].sum(axis=1)
        share = np.where(load > 0, load / domain.load, 1.0)[:, None]
        self.money = float(domain.money[present].sum())
        budget = data.ad_budget * self.money / domain.money.sum() if domain.budget_binds else 0.0
        self.unit = np.append(np.repeat(domain.money.sum() / domain.load, periods), 1.0)
        self.supply = np.append(data.capacity * share, budget) * self.unit
        # Overtime adds limit·max(0, λ − cost) to the bound; where it has no limit, λ cannot pass its cost.
        endless = np.append(np.isinf(data.overtime_limit), False)
        self.extra = np.where(endless, 0.0, np.append(data.overtime_limit * share, 0.0)) * self.unit
        self.kink = np.append(data.overtime_cost, 0.0) / self.unit
        self.top = np.where(endless, self.kink, 1e6)
        self.top[-1] = 1e12 * domain.budget_binds
        self.damping = np.append(np.ones(len(self.unit) - 1), min(budget / self.money, 1.0) or 1.0)

    def duals(self, points: Array) -> Duals:
        natural = (points * self.unit).T
        return Duals(natural[:-1].reshape(-1, self.domain.shape[1], len(points)), 1 + natural[-1])

    def draft(self, points: Array, exact: Exact, node: int) -> Draft:
        """A node's best patterns as a draft. A constant price starts in the middle of its best interval."""
        duals, setup, price = self.duals(points[node : node + 1]), exact.setup[node], None
        if len(self.rows.owner) > self.domain.shape[0]:
            _, low, high = self.rows.take(self.rows.leading(exact.loss[node], 1))
            price = (low + np.where(np.isinf(high), low, high)) / 2
        worth = worth_for(self.domain, setup, duals.capacity[:, :, 0], float(duals.dollar[0]))
        return draft_for(self.domain, setup, worth, price)

    def _worth(self, points: Array) -> Array:
        return points @ self.supply + np.maximum(points - self.kink, 0.0) @ self.extra

    def smooth(self, points: Array, fixed: Array, temperature: Array) -> Smooth:
        """`fixed` is (nodes, J, T): 1 for a setup, −1 for none and 0 where the choice is open."""
        duals = self.duals(points)
        value, mean, hessian = self._worth(points), 0.0, 0.0
        setup = np.zeros(fixed.shape, dtype=np.float32)
        for _, block in self.blocks:
            self.tick()
            blend = paths.blend(block, duals, np.ascontiguousarray(fixed[:, block.owner].T), temperature)
            value, mean, hessian = value + blend.value, mean + blend.mean, hessian + blend.hessian
            setup[:, block.products] = blend.setup.T
        size = len(self.unit) - 1

        def pooled(array: Array) -> Array:  # one budget serves all the periods
            flat = array.reshape(-1, *array.shape[2:])
            return np.concatenate([flat[:size], flat[size:].sum(axis=0, keepdims=True)])

        square = pooled(np.moveaxis(pooled(hessian), 0, 2)).transpose(2, 0, 1) * self.unit * self.unit[:, None]
        return Smooth(value, self.supply - pooled(mean).T * self.unit, square, setup)

    def exact(self, points: Array, fixed: Array, precision: float | None) -> Exact:
        """The bound is proven if there is a `precision`: see `ceiling`."""
        duals, bound = self.duals(points), self._worth(points)
        loss, setup = np.zeros((len(points), len(self.rows.owner))), np.zeros(fixed.shape, dtype=bool)
        falls, value = np.zeros((2, *fixed.shape)), np.zeros(fixed.shape[:2])
        for part, block in self.blocks:
            self.tick()
            best = paths.best(block, duals, np.ascontiguousarray(fixed[:, block.owner].T), precision)
            top = np.maximum.reduceat(best.value, block.starts, axis=0)
            behind = top[block.index] - best.value
            bound, value[:, block.products], loss[:, part] = bound + top.sum(axis=0), top.T, behind.T
            leader = np.minimum.reduceat(
                np.where(behind == 0, np.arange(len(part))[:, None], len(part) - 1), block.starts
            )
            setup[:, block.products] = np.take_along_axis(best.setup, leader[None], axis=1).T
            for fall, values in zip(falls, (best.with_setup, best.without_setup), strict=True):
                merged = values if len(top) == len(part) else np.maximum.reduceat(values, block.starts, axis=1)
                fall[:, block.products] = (merged - top).T
        return Exact(bound, value, loss, setup, *(falls + bound[:, None, None]))

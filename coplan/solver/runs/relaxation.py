"""The Lagrangian relaxation over runs: with prices on capacity and on the budget, each product is planned by itself.

Whatever the prices, the products' best values plus the worth of the capacity and budget bound the profit from above.
A point is a row of scaled duals: λ for every resource and period, then θ − 1. All methods take many points at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.pricing.bands import Bands
from coplan.solver.primal.drafts import draft_for, worth_for
from coplan.solver.runs.arcs import Block, Duals
from coplan.solver.runs.best_chain import best_chain
from coplan.solver.runs.soft_chain import soft_chain
from coplan.solver.solution import Draft


class Smooth(NamedTuple):
    value: Floats  # (nodes,)
    gradient: Floats  # (nodes, duals), without overtime's part
    hessian: Floats  # (nodes, duals, duals)
    setup: Floats  # (nodes, J, T) weights


class Exact(NamedTuple):
    bound: Floats  # (nodes,)
    loss: Floats  # (nodes, bands) by how much the bound falls if the band is its product's only one
    setup: Bools  # (nodes, J, T) the best patterns
    with_setup: Floats  # (nodes, J, T) the bound if there is a setup
    without_setup: Floats


class Relaxation:
    """With `bands` of only some products, it is a scale model: they get their share of the capacity and budget."""

    def __init__(self, domain: Domain, bands: Bands, tick: Callable[[float], None], dollar: float) -> None:
        self.domain = domain
        self.bands = bands
        self.tick = tick
        self.blocks: list[tuple[Ints, Block]] = []
        periods = domain.shape[1]
        in_memory = tuning.MOST_BLOCK_ENTRIES // (periods**2 * (len(domain.data.capacity) + 1))
        size = max(tuning.BLOCK_ARCS // periods**2, min(tuning.LEAST_BLOCK, in_memory), 1)
        for members, cells in bands.blocks(domain, size):
            tick(0.0)
            self.blocks.append((members, Block(domain, cells, bands.owner[members], dollar)))
        self._set_limits()

    def _set_limits(self) -> None:
        """For each dual: its `unit`, the `supply` that it prices, and the `top` of its range."""
        domain, data = self.domain, self.domain.data
        present = np.unique(self.bands.owner)
        load = data.capacity_use[:, present] @ domain.quantity[present] + data.setup_time[:, present].sum(axis=1)
        share = np.where(load > 0, load / domain.load, 1.0)[:, None]
        self.money = float(domain.money[present].sum())
        budget = data.ad_budget * self.money / domain.money.sum() if domain.budget_binds else 0.0
        self.unit = np.append(np.repeat(domain.money.sum() / domain.load, domain.shape[1]), 1.0)
        self.supply = np.append(data.capacity * share, budget) * self.unit

        # Overtime adds extra·max(0, λ − kink) to the bound. Where it has no limit, λ cannot pass its cost.
        endless = np.append(np.isinf(data.overtime_limit), False)
        self.extra = np.where(endless, 0.0, np.append(data.overtime_limit * share, 0.0)) * self.unit
        self.kink = np.append(data.overtime_cost, 0.0) / self.unit
        self.top = np.where(endless, self.kink, tuning.HIGHEST_CAPACITY_DUAL)
        self.top[-1] = tuning.HIGHEST_BUDGET_DUAL * domain.budget_binds
        self.damping = np.ones(len(self.unit))
        self.damping[-1] = min(budget / self.money, 1.0) or 1.0

    def duals(self, points: Floats) -> Duals:
        natural = (points * self.unit).T
        return Duals(natural[:-1].reshape(-1, self.domain.shape[1], len(points)), 1 + natural[-1])

    def draft(self, points: Floats, exact: Exact, node: int) -> Draft:
        """A node's best patterns as a draft. A constant price starts in the middle of its best band."""
        duals = self.duals(points[node : node + 1])
        price = None
        if len(self.bands.owner) > self.domain.shape[0]:
            price = self.bands.take(self.bands.leading(exact.loss[node], 1)).middle
        worth = worth_for(self.domain, exact.setup[node], duals.capacity[:, :, 0], float(duals.dollar[0]))
        return draft_for(self.domain, exact.setup[node], worth, price)

    def _worth(self, points: Floats) -> Floats:
        return points @ self.supply + np.maximum(points - self.kink, 0.0) @ self.extra

    def _choices_of(self, block: Block, choices: Ints) -> Ints:
        """(T, bands, nodes). This also counts the work of a pass over the block."""
        own = np.ascontiguousarray(choices[:, block.owner].T)
        self.tick(len(own) * (tuning.WORK_PER_RUN_PERIOD + tuning.WORK_PER_ARC * own.size))
        return own

    def smooth(self, points: Floats, choices: Ints, temperature: Floats) -> Smooth:
        """`choices` are (nodes, J, T)."""
        duals = self.duals(points)
        setup = np.zeros(choices.shape, dtype=np.float32)
        value, mean, hessian = self._worth(points), np.zeros(()), np.zeros(())
        for _, block in self.blocks:
            chain = soft_chain(block, duals, self._choices_of(block, choices), temperature)
            value = value + chain.value
            mean = mean + chain.mean
            hessian = hessian + chain.hessian
            setup[:, block.products] = chain.setup.T
        gradient = self.supply - self._pooled(mean).T * self.unit
        square = self._pooled(np.moveaxis(self._pooled(hessian), 0, 2)).transpose(2, 0, 1)
        return Smooth(value, gradient, square * self.unit * self.unit[:, None], setup)

    def _pooled(self, table: Floats) -> Floats:
        """From (F, T, ...) to (duals, ...): one budget serves all the periods."""
        flat = table.reshape(-1, *table.shape[2:])
        of_capacity = len(self.unit) - 1
        return np.concatenate([flat[:of_capacity], flat[of_capacity:].sum(axis=0, keepdims=True)])

    def exact(self, points: Floats, choices: Ints, precision: float | None) -> Exact:
        """The bound is proven if there is a `precision`: see `pricing/proven_response.py`."""
        duals = self.duals(points)
        bound = self._worth(points)
        loss = np.zeros((len(points), len(self.bands.owner)))
        setup = np.zeros(choices.shape, dtype=bool)
        changes = np.zeros((2, *choices.shape))  # in the bound, with a setup and without
        for members, block in self.blocks:
            chain = best_chain(block, duals, self._choices_of(block, choices), precision)
            top = np.maximum.reduceat(chain.value, block.starts, axis=0)
            behind = top[block.index] - chain.value
            bound = bound + top.sum(axis=0)
            loss[:, members] = behind.T
            place_if_best = np.where(behind == 0, np.arange(len(members))[:, None], len(members) - 1)
            leader = np.minimum.reduceat(place_if_best, block.starts)
            setup[:, block.products] = np.take_along_axis(chain.setup, leader[None], axis=1).T
            for change, values in zip(changes, (chain.with_setup, chain.without_setup), strict=True):
                best = values if len(top) == len(members) else np.maximum.reduceat(values, block.starts, axis=1)
                change[:, block.products] = (best - top).T
        with_setup, without_setup = changes + bound[:, None, None]
        return Exact(bound, loss, setup, with_setup, without_setup)

"""Branch and bound on the setups, with the Lagrangian relaxation as the bound. Nodes are handled in batches.

`beam` follows the most promising branches to their ends, for good plans. `prove` always takes the highest bounds.
"""

from typing import NamedTuple

import numpy as np

from coplan.demand import Array
from coplan.solver.drafts import Planner
from coplan.solver.newton import descend
from coplan.solver.relaxation import Relaxation

import os

P = lambda k, v: float(os.environ.get(k, v))
UNDECIDED = 0.02  # a setup whose weight is this far from 0 and from 1 is still in doubt


class Nodes(NamedTuple):
    bound: Array  # (nodes,)
    point: Array  # (nodes, duals) where Newton's method starts
    fixed: Array  # (nodes, J, T)
    value: Array  # (nodes,) the parent's smooth value
    branch: Array  # (nodes,) the flat index into `Tree.falls` of the choice that made the node
    distance: Array  # (nodes,) how far that choice moved the setup's weight

    def take(self, index: Array) -> "Nodes":
        return Nodes(*(column[index] for column in self))

    def plus(self, other: "Nodes") -> "Nodes":
        return Nodes(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))


class Tree:
    def __init__(self, relaxation: Relaxation, planner: Planner, point: Array, temperature: float) -> None:
        self.relaxation, self.planner, self.record = relaxation, planner, planner.record
        self.point, self.temperature = point, temperature
        domain = planner.domain
        self.batch = int(np.clip(P("BATCH", 150_000) // (len(relaxation.rows.owner) * domain.shape[1] ** 2), 1, 256))
        # What fixing each setup, off or on, has cost the bound per unit of weight moved; first guessed from its cost.
        guess = (
            domain.data.setup_cost
            + 0.01 * domain.money[:, None]
            + domain.data.setup_time.T @ relaxation.duals(point).capacity[:, :, 0]
        )
        self.falls, self.counts = np.stack([guess, guess]) * 0.2, np.ones((2, *domain.shape))
        self.dropped = -np.inf  # the highest bound of all that has been left behind
        self.nodes = 0

    def root(self, fixed: Array | None = None) -> Nodes:
        if fixed is None:
            fixed = np.where(self.planner.domain.may_set_up, 0, -1)[None]
        count = len(fixed)
        blank = np.zeros(count)
        return Nodes(
            blank + self.record.bound,
            self.point.repeat(count, axis=0),
            fixed.astype(np.int8),
            blank,
            blank.astype(int),
            blank,
        )

    def search(self, fixed: Array, patience: float | None) -> None:
        nodes = self.root(fixed[None])
        width = int(P("W0", 4))
        while len(nodes.bound) and not self.record.closed:
            nodes = self.prove(nodes, self.nodes + P("PN", 100) * width)
            best = nodes.take(np.argsort(-nodes.bound, kind="stable")[: min(width, self.batch)])
            self.beam(best, min(width, self.batch), P("HASTE2", 0.3))
            width *= 3

    def beam(self, nodes: Nodes, width: int, haste: float = 0.0) -> None:
        """Search `width` branches side by side. With `haste`, that share of the doubtful products is also rounded."""
        while len(nodes.bound) and not self.record.closed:
            nodes = self._expand(nodes, self.record.profit + self.record.noise, None, width, haste)

    def prove(self, nodes: Nodes, most_nodes: float) -> Nodes:
        """Lower the bound until the gap closes or `most_nodes` have been expanded in all. Return the open nodes."""
        precision = max(self.record.gap / 300, 1e-9)
        while len(nodes.bound) and not self.record.closed and self.nodes < most_nodes:
            order = np.argpartition(-nodes.bound, min(self.batch, len(nodes.bound) - 1))
            children = self._expand(nodes.take(order[: self.batch]), self.record.cutoff, precision, self.batch, 0.0)
            nodes = nodes.take(order[self.batch :]).plus(children)
            self.record.prove(max(nodes.bound.max(initial=self.dropped), self.record.profit))
        return nodes

    def _expand(self, nodes: Nodes, cutoff: float, precision: float | None, width: int, haste: float) -> Nodes:
        """Bound the nodes and return the children of the best `width`. A `precision` makes it part of a proof."""
        relaxation, cutoff = self.relaxation, max(cutoff, -1e90)
        tolerance = P("TOL", 0.05) * self.temperature * relaxation.money
        point, smooth = descend(
            relaxation, nodes.point, nodes.fixed, self.temperature, tolerance, int(P("STEPS", 12)), cutoff
        )
        exact = relaxation.exact(point, nodes.fixed, precision)
        bound = np.minimum(exact.bound, nodes.bound)
        self.nodes += len(bound)
        moved = nodes.distance > UNDECIDED
        fall = np.maximum(nodes.value - np.maximum(smooth.value, cutoff), 0.0)[moved] / nodes.distance[moved]
        np.add.at(self.falls.reshape(-1), nodes.branch[moved], fall)
        np.add.at(self.counts.reshape(-1), nodes.branch[moved], 1)

        is_open = nodes.fixed == 0
        doubt = np.minimum(smooth.setup, 1 - smooth.setup) * is_open
        decided = doubt.max(axis=(1, 2)) < (UNDECIDED if precision is None else 0.1)
        for node in sorted(np.flatnonzero(decided), key=lambda node: -bound[node])[:4]:
            if bound[node] > self.record.profit + self.record.noise:
                duals = relaxation.duals(point[node : node + 1])
                price = relaxation.constant_prices(exact.loss[node])
                self.planner.try_setups(exact.setup[node], duals.capacity[:, :, 0], duals.dollar[0], price)

        # A choice that would take the bound below the cutoff is made the other way.
        sides = np.minimum(np.stack([exact.without_setup, exact.with_setup]), bound[:, None, None])
        hopeless = (sides <= cutoff) & is_open
        fixed = nodes.fixed + hopeless[0] - hopeless[1].astype(np.int8)
        is_open &= ~hopeless.any(axis=0)
        alive = (bound > cutoff) & ~(hopeless[0] & hopeless[1]).any(axis=(1, 2))
        if precision is None:
            alive &= ~decided
        alive &= is_open.any(axis=(1, 2))
        if precision is not None:
            self.dropped = max(bound[~alive].max(initial=self.dropped), sides[hopeless].max(initial=self.dropped))
        keep = np.flatnonzero(alive)
        keep = keep[np.argsort(-smooth.value[keep], kind="stable")[:width]]
        fixed, weight = fixed[keep], np.clip(smooth.setup[keep], 0.0, 1.0)
        distance = np.stack([weight, 1 - weight])
        expected = np.maximum(
            distance * (self.falls / self.counts)[:, None], P("MARG", 1) * (bound[keep, None, None] - sides[:, keep])
        )
        score = np.where(is_open[keep], np.prod(expected + 1e-7 * relaxation.money, axis=0), -1.0)
        cell = score.reshape(len(keep), -1).argmax(axis=1) if len(keep) else keep
        product, period = np.unravel_index(cell, fixed.shape[1:])
        if haste:
            fixed = _round_some(fixed, weight, doubt[keep] * is_open[keep], product, haste)
        children, each = [], np.arange(len(keep))
        for side in (0, 1):
            choice = fixed.copy()
            choice[each, product, period] = 2 * side - 1
            moved = distance[side, each, product, period] * (not haste)
            children.append(
                Nodes(
                    sides[side, keep, product, period],
                    point[keep],
                    choice,
                    smooth.value[keep],
                    cell + side * self.falls[0].size,
                    moved,
                )
            )
        return children[0].plus(children[1])


def _round_some(fixed: Array, weight: Array, doubt: Array, spared: Array, share: float) -> Array:
    """Round the most doubtful setup of each of the least doubtful products that are in any doubt."""
    fixed = fixed.copy()
    for node, worst in enumerate(doubt.max(axis=2)):
        products = np.flatnonzero(worst >= UNDECIDED)
        products = products[products != spared[node]]
        products = products[np.argsort(worst[products], kind="stable")[: int(share * len(products))]]
        periods = doubt[node, products].argmax(axis=1)
        fixed[node, products, periods] = np.where(weight[node, products, periods] > 0.5, 1, -1)
    return fixed

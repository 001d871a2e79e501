"""Branch and bound on the setups, with the Lagrangian relaxation as the bound. Nodes are handled in batches.

`beam` follows the most promising branches to their ends, for good plans. `prove` always takes the highest bounds.
"""

from typing import NamedTuple

import numpy as np

from coplan.model.curves import Array
from coplan.solver.newton import descend
from coplan.solver.planner import Planner
from coplan.solver.relaxation import Exact, Relaxation, Smooth

DOUBT = 0.05  # a setup whose weight is this far from 0 and from 1 is still undecided
COLDEST = 1e-5
NEWTON_STEPS = 5
BATCH_CELLS = 80_000  # rows × periods² × nodes: enough to hide numpy's overhead, and still in the cache
HASTE = 0.3  # the share of the undecided products that a beam rounds at each step


class Nodes(NamedTuple):
    bound: Array  # (nodes,)
    point: Array  # (nodes, duals) where Newton's method starts
    fixed: Array  # (nodes, J, T)
    temperature: Array  # (nodes,)
    value: Array  # (nodes,) the parent's smooth value
    branch: Array  # (nodes,) the flat index into `Tree.falls` of the choice that made the node
    distance: Array  # (nodes,) how far that choice moved the setup's weight

    def take(self, index: Array) -> "Nodes":
        return Nodes(*(column[index] for column in self))

    def plus(self, *others: "Nodes") -> "Nodes":
        return Nodes(*(np.concatenate(columns) for columns in zip(self, *others, strict=True)))

    def best(self, count: int) -> "Nodes":
        return self.take(np.argsort(-self.bound, kind="stable")[:count])


class Tree:
    def __init__(
        self, relaxation: Relaxation, planner: Planner, point: Array, fixed: Array, temperature: float
    ) -> None:
        self.relaxation, self.planner, self.record = relaxation, planner, planner.record
        domain, none = planner.domain, np.zeros(1)
        self.root = Nodes(
            none + self.record.bound,
            point,
            fixed[None].astype(np.int8),
            none + temperature,
            none,
            none.astype(int),
            none,
        )
        self.open = self.root
        cells = max(len(relaxation.rows.owner) * domain.shape[1] ** 2, point.size**2 // 8)
        self.batch = int(np.clip(BATCH_CELLS // cells, 2, 256))
        # What fixing each setup, off or on, has cost the bound per unit of weight moved; first guessed from its cost.
        charge = domain.data.setup_cost + domain.data.setup_time.T @ relaxation.duals(point).capacity[:, :, 0]
        self.falls = np.stack([0.2 * (charge + 0.01 * domain.money[:, None])] * 2)
        self.counts = np.ones_like(self.falls)
        self.dropped = -np.inf  # the highest bound of all that the proof has left behind

    def beam(self, nodes: Nodes, width: int, haste: float = HASTE, thorough: bool = False) -> None:
        """Search `width` branches side by side, down to plans. If `thorough`, go on even once the gap is met."""
        while len(nodes.bound) and (thorough or not self.record.closed):
            cutoff = max(self.record.profit + self.record.noise, self.record.worst)
            nodes, smooth, exact, falling = self._evaluate(nodes, cutoff, None)
            keep = np.flatnonzero(
                (nodes.bound > cutoff) & (falling | (_doubt(nodes, smooth).max(axis=(1, 2)) >= DOUBT))
            )
            keep = keep[np.argsort(-smooth.value[keep], kind="stable")]
            keep = keep[np.cumsum(~falling[keep]) <= width][: 2 * width]
            nodes = self._branch(nodes, smooth, exact, keep[~falling[keep]], haste).plus(
                nodes.take(keep[falling[keep]])
            )

    def prove(self, batches: int) -> None:
        """Expand that many batches of the open nodes, or fewer if the gap closes."""
        record = self.record
        for _ in range(batches):
            if record.closed or not len(self.open.bound):
                return
            order = np.argpartition(-self.open.bound, min(self.batch, len(self.open.bound) - 1))
            cutoff = max(record.cutoff, self.dropped)
            nodes, smooth, exact, falling = self._evaluate(
                self.open.take(order[: self.batch]), cutoff, record.precision
            )
            nodes = self._exclude(nodes, exact, max(record.cutoff, cutoff))
            # With nothing left in doubt, what keeps a node's bound up is the smoothing.
            decided = ~falling & (_doubt(nodes, smooth).max(axis=(1, 2)) < DOUBT)
            nodes = nodes._replace(
                temperature=np.where(decided, np.maximum(nodes.temperature / 4, COLDEST), nodes.temperature)
            )
            alive, divisible = nodes.bound > max(record.cutoff, cutoff), (nodes.fixed == 0).any(axis=(1, 2))
            again = alive & (falling | (decided & (nodes.temperature > COLDEST)))
            self.dropped = nodes.bound[~(again | (alive & divisible))].max(initial=self.dropped)
            children = self._branch(nodes, smooth, exact, np.flatnonzero(alive & divisible & ~again), 0.0)
            self.open = self.open.take(order[self.batch :]).plus(children, nodes.take(again))
            record.prove(max(self.open.bound.max(initial=self.dropped), record.profit))

    def _evaluate(self, nodes: Nodes, cutoff: float, precision: float | None) -> tuple[Nodes, Smooth, Exact, Array]:
        """Bound the nodes, learn what their branches cost, and plan with the setups of the best decided ones."""
        relaxation = self.relaxation
        tolerance = 0.05 * nodes.temperature * relaxation.money
        point, smooth, falling = descend(
            relaxation, nodes.point, nodes.fixed, nodes.temperature, tolerance, NEWTON_STEPS, cutoff
        )
        exact = relaxation.exact(point, nodes.fixed, precision)
        moved = (nodes.distance > DOUBT) & ~falling
        fall = np.maximum(nodes.value - np.maximum(smooth.value, cutoff), 0.0)[moved] / nodes.distance[moved]
        np.add.at(self.falls.reshape(-1), nodes.branch[moved], fall)
        np.add.at(self.counts.reshape(-1), nodes.branch[moved], 1)
        bound = np.minimum(exact.bound, nodes.bound)
        decided = np.flatnonzero(
            ~falling & (_doubt(nodes, smooth).max(axis=(1, 2)) < (DOUBT if precision is None else 5 * DOUBT))
        )
        for node in decided[np.argsort(-bound[decided], kind="stable")[:4]]:
            if bound[node] > self.record.profit + self.record.noise:
                self.planner.try_draft(relaxation.draft(point, exact, node))
        return (
            nodes._replace(
                bound=bound,
                point=point,
                value=np.where(falling, nodes.value, smooth.value),
                distance=nodes.distance * falling,
            ),
            smooth,
            exact,
            falling,
        )

    def _exclude(self, nodes: Nodes, exact: Exact, cutoff: float) -> Nodes:
        """Make the other way each choice that would take the bound below the cutoff."""
        sides = np.minimum(np.stack([exact.without_setup, exact.with_setup]), nodes.bound[:, None, None])
        hopeless = (sides <= cutoff) & (nodes.fixed == 0) & (nodes.bound > cutoff)[:, None, None]
        self.dropped = sides[hopeless].max(initial=self.dropped)
        return nodes._replace(fixed=nodes.fixed + hopeless[0] - hopeless[1].astype(np.int8))

    def _branch(self, nodes: Nodes, smooth: Smooth, exact: Exact, keep: Array, haste: float) -> Nodes:
        """The two children of each kept node, by the setup that promises to lower both their bounds the most."""
        if not len(keep):
            return nodes.take(keep)
        doubt, nodes, weight = _doubt(nodes, smooth)[keep], nodes.take(keep), np.clip(smooth.setup[keep], 0.0, 1.0)
        top = nodes.bound[:, None, None]
        sides = np.minimum(np.stack([exact.without_setup[keep], exact.with_setup[keep]]), top)
        distance = np.stack([weight, 1 - weight])
        expected = np.maximum(distance * (self.falls / self.counts)[:, None], top - sides)
        score = np.prod(expected + 1e-7 * self.relaxation.money, axis=0) * np.where(doubt >= DOUBT, 1.0, 1e-6)
        cell = np.where(nodes.fixed == 0, score, -1.0).reshape(len(keep), -1).argmax(axis=1)
        at = (np.arange(len(keep)), *np.unravel_index(cell, weight.shape[1:]))
        fixed = _round_some(nodes.fixed, weight, doubt, at[1], haste) if haste else nodes.fixed
        children = []
        for side in (0, 1):
            choice = fixed.copy()
            choice[at] = 2 * side - 1
            branch, moved = cell + side * weight[0].size, distance[side][at] * (fixed == nodes.fixed).all(axis=(1, 2))
            children.append(nodes._replace(bound=sides[side][at], fixed=choice, branch=branch, distance=moved))
        return children[0].plus(children[1])


def _doubt(nodes: Nodes, smooth: Smooth) -> Array:
    return np.minimum(smooth.setup, 1 - smooth.setup) * (nodes.fixed == 0)


def _round_some(fixed: Array, weight: Array, doubt: Array, spared: Array, share: float) -> Array:
    """Of the undecided products take the least doubtful, and round the most doubtful setup of each."""
    fixed = fixed.copy()
    for node, worst in enumerate(doubt.max(axis=2)):
        products = np.flatnonzero(worst >= DOUBT)
        products = products[products != spared[node]]
        products = products[np.argsort(worst[products], kind="stable")[: int(share * len(products))]]
        periods = doubt[node, products].argmax(axis=1)
        fixed[node, products, periods] = np.where(weight[node, products, periods] > 0.5, 1, -1)
    return fixed

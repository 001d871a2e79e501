"""Branch and bound on the setups, with the decomposition as the bound. The node with the highest bound goes next."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.decomposition.duals import ENGINE, Relaxation
from coplan.solver.improve.dive import Dive, sizes
from coplan.solver.improve.planner import Planner
from coplan.solver.improve.whole_lots import plan_from
from coplan.solver.setups import NO_SETUP, OPEN, SETUP


class _Node(NamedTuple):
    """It is its parent's relaxation, with one more setup decided."""

    lowest_loss: float  # minus the parent's bound, so that a heap gives the highest
    number: int
    parent: Relaxation
    product: int
    period: int
    choice: int
    distance: float  # how far the choice moves the setup's weight


class Tree:
    def __init__(self, root: Relaxation, planner: Planner) -> None:
        self.planner = planner
        self.record = planner.record
        self.size = sizes(planner.domain)
        self.dropped = -np.inf  # the highest bound of all that has been left behind
        self.open: list[_Node] = []
        self.expanded = 0
        self._numbers = itertools.count()
        # What deciding each setup, off or on, has cost the bound per unit of weight moved.
        self._falls, self._counts = np.zeros((2, 2, *planner.domain.shape))
        tolerance = tuning.NODE_SHARE_OF_GAP * self.record.allowed
        bound = root.descend(tuning.LATER_STEPS, tolerance, every_band=True)
        self.record.prove(bound, ENGINE)
        self._branch(root, bound)

    def expand(self, nodes: int) -> None:
        record = self.record
        for _ in range(nodes):
            if record.over or not self.open:
                return
            node = heapq.heappop(self.open)
            self._evaluate(node)
            highest = -self.open[0].lowest_loss if self.open else -np.inf
            record.prove(max(highest, self.dropped), ENGINE)

    def _evaluate(self, node: _Node) -> None:
        record = self.record
        parent_bound = -node.lowest_loss
        relaxation = node.parent.copy()
        choices = relaxation.plans.choices[[node.product]]
        choices[0, node.period] = node.choice
        relaxation.decide(np.array([node.product]), choices)
        tolerance = tuning.NODE_SHARE_OF_GAP * record.allowed
        bound = relaxation.descend(tuning.NODE_STEPS, tolerance, record.cutoff, every_band=True)
        bound = min(bound, parent_bound)
        self.expanded += 1

        at = int(node.choice == SETUP), node.product, node.period
        self._falls[at] += (parent_bound - max(bound, record.cutoff)) / node.distance
        self._counts[at] += 1
        if bound > record.cutoff and self.expanded % tuning.NODES_PER_DIVE == 0:
            dive = Dive(relaxation.copy(), self.size, tuning.DIVE_PACE, 1)
            if draft := dive.run(cutoff=record.profit):
                plan_from(draft, relaxation, self.planner, repairs=0)
        if bound > record.cutoff:
            self._branch(relaxation, bound)
        else:
            self.dropped = max(self.dropped, bound)

    def _branch(self, relaxation: Relaxation, bound: float) -> None:
        """On the setup that promises to lower the bounds of both children the most."""
        if not relaxation.columns.is_complete:
            self.dropped = max(self.dropped, bound)
            return
        relaxation.blend(tuning.NODE_SHARE_OF_GAP * tuning.BLEND_SHARE_OF_PROMISE * self.record.allowed)
        weight = relaxation.columns.blended(relaxation.columns.setups)
        doubtful = (np.minimum(weight, 1 - weight) > tuning.LEAST_DOUBT) & (relaxation.plans.choices == OPEN)
        if not doubtful.any():
            plan_from(relaxation.draft(weight > 1 / 2), relaxation, self.planner, repairs=0)
            self.dropped = max(self.dropped, bound)
            return
        distance = np.stack([weight, 1 - weight])
        score = np.prod(distance * self._expected_falls(), axis=0)
        product, period = np.unravel_index(np.where(doubtful, score, -1.0).argmax(), weight.shape)
        for side, choice in enumerate((NO_SETUP, SETUP)):
            moved = float(distance[side, product, period])
            node = _Node(-bound, next(self._numbers), relaxation, int(product), int(period), choice, moved)
            heapq.heappush(self.open, node)

    def _expected_falls(self) -> Floats:
        """(2, J, T). A setup with no history is taken to be like the others, in proportion to its product's size."""
        size = self.size[:, None]
        per_size = (self._falls.sum() + tuning.TINY) / (np.sum(self._counts * size) + tuning.TINY)
        falls_of_product = self._falls.sum(axis=2, keepdims=True) + per_size * size
        of_product = falls_of_product / (self._counts.sum(axis=2, keepdims=True) + 1)
        return (self._falls + of_product) / (self._counts + 1)

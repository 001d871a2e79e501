"""Branch and bound, with the decomposition as the bound. The node with the highest bound goes next."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from coplan.solver import tuning
from coplan.solver.decomposition.duals import ENGINE, Relaxation
from coplan.solver.decomposition.splits import Split, likely_splits
from coplan.solver.improve.dive import Dive, sizes
from coplan.solver.improve.planner import Planner
from coplan.solver.improve.whole_lots import plan_from


class _Node(NamedTuple):
    least_loss: float  # minus its parent's bound, so that a heap gives the highest
    number: int
    relaxation: Relaxation


class Tree:
    def __init__(self, root: Relaxation, planner: Planner) -> None:
        self.planner = planner
        self.record = planner.record
        self.size = sizes(planner.domain)
        self.dropped = -np.inf  # the highest bound of all that has been left behind
        self.expanded = 0
        self._numbers = itertools.count()
        root = root.copy()
        root.boldness *= tuning.TREE_BOLDNESS
        self.open = [_Node(-np.inf, next(self._numbers), root)]

    def expand(self, nodes: int) -> None:
        record = self.record
        for _ in range(nodes):
            if record.over or not self.open:
                return
            self._evaluate(heapq.heappop(self.open))
            highest = -self.open[0].least_loss if self.open else -np.inf
            record.prove(max(highest, self.dropped), ENGINE)

    def _evaluate(self, node: _Node) -> None:
        record, relaxation = self.record, node.relaxation
        tolerance = tuning.NODE_SHARE_OF_GAP * record.allowed
        bound = min(relaxation.descend(tuning.NODE_STEPS, tolerance, record.cutoff, every_band=True), -node.least_loss)
        self.expanded += 1
        if bound > record.cutoff and self.expanded % tuning.NODES_PER_DIVE == 0:
            dive = Dive(relaxation.copy(), self.size, tuning.DIVE_PACE, passes=1)
            if draft := dive.run(cutoff=record.profit):
                plan_from(draft, relaxation, self.planner, repairs=0)
        children = []
        if bound > record.cutoff and relaxation.columns.is_complete:
            self.dropped = max(self.dropped, relaxation.rule_out_bands(record.cutoff))
            children = self._children(relaxation)
        for child in children:
            heapq.heappush(self.open, _Node(-bound, next(self._numbers), child))
        if not children:
            self.dropped = max(self.dropped, bound)

    def _children(self, relaxation: Relaxation) -> list[Relaxation]:
        """Try the likely splits in brief, and take the one that seems to lower both sides the most.

        With nothing left to split, the blend is a plan.
        """
        enough = tuning.NODE_SHARE_OF_GAP * tuning.BLEND_SHARE_OF_PROMISE * self.record.allowed
        value = relaxation.blend(enough)
        splits = likely_splits(relaxation, self.size)
        if not splits:
            setup = relaxation.columns.blended(relaxation.columns.setups) > 1 / 2
            plan_from(relaxation.draft(setup), relaxation, self.planner, repairs=0)
            return []

        def tried(split: Split) -> tuple[float, list[Relaxation]]:
            sides = [relaxation.copy(), relaxation.copy()]
            score = 1.0
            for upper, side in enumerate(sides):
                split.keep(side, bool(upper))
                fall = value - side.estimate(split.product, enough)
                score *= np.clip(fall, enough, max(value - self.record.cutoff, enough))
            return score, sides

        return max(map(tried, splits), key=lambda trial: trial[0])[1]

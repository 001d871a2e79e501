"""Branch and bound on the setups, with the relaxation over runs as the bound. Nodes are handled in batches.

`beam` follows the most promising branches to their ends, for good plans. `prove` always takes the highest bounds.
"""

from typing import NamedTuple

import numpy as np

from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.improve.planner import Planner
from coplan.solver.runs.newton import descend
from coplan.solver.runs.relaxation import Exact, Relaxation, Smooth
from coplan.solver.setups import NO_SETUP, OPEN, SETUP

ENGINE = "relaxation over runs"


class Nodes(NamedTuple):
    bound: Floats  # (nodes,)
    point: Floats  # (nodes, duals) where Newton's method starts
    choices: Ints  # (nodes, J, T)
    temperature: Floats  # (nodes,)
    value: Floats  # (nodes,) the parent's smooth value
    branch: Ints  # (nodes,) the flat index into `Tree.falls` of the choice that made the node
    distance: Floats  # (nodes,) how far that choice moved the setup's weight

    def take(self, index: Ints | Bools) -> "Nodes":
        return Nodes(*(column[index] for column in self))  # type: ignore[arg-type]

    def plus(self, *others: "Nodes") -> "Nodes":
        return Nodes(*(np.concatenate(columns) for columns in zip(self, *others, strict=True)))

    def best(self, count: int) -> "Nodes":
        return self.take(np.argsort(-self.bound, kind="stable")[:count])


class Valued(NamedTuple):
    nodes: Nodes
    smooth: Smooth
    exact: Exact
    falling: Bools  # which nodes need more of Newton's steps before they branch

    @property
    def doubt(self) -> Floats:
        """(nodes, J, T) how far each open setup's weight is from 0 and from 1."""
        return np.minimum(self.smooth.setup, 1 - self.smooth.setup) * (self.nodes.choices == OPEN)

    def decided(self, doubt: float = tuning.DOUBT) -> Bools:
        return ~self.falling & (self.doubt.max(axis=(1, 2)) < doubt)


class Tree:
    def __init__(self, relaxation: Relaxation, planner: Planner, point: Floats, choices: Ints) -> None:
        self.relaxation = relaxation
        self.planner = planner
        self.record = planner.record
        domain = planner.domain
        self.root = self.open = Nodes(
            bound=np.array([self.record.bound]),
            point=point,
            choices=choices[None].astype(np.int8),
            temperature=np.array([tuning.TREE_TEMPERATURE]),
            value=np.zeros(1),
            branch=np.zeros(1, dtype=int),
            distance=np.zeros(1),
        )
        self.dropped = -np.inf  # the highest bound of all that the proof has left behind
        arcs = len(relaxation.bands.owner) * domain.shape[1] ** 2
        entries = max(arcs, point.size**2 // tuning.HESSIAN_ENTRIES_PER_ARC)
        self.batch = int(np.clip(tuning.BATCH_ARCS // entries, *tuning.BATCH_NODES))

        # What deciding each setup, off or on, has cost the bound per unit of weight moved; first guessed from its cost.
        charge = domain.data.setup_cost + domain.data.setup_time.T @ relaxation.duals(point).capacity[:, :, 0]
        guess = tuning.FALL_PER_CHARGE * charge + tuning.LEAST_FALL * domain.money[:, None]
        self.falls = np.stack([guess, guess])
        self.counts = np.ones_like(self.falls)

    def beam(self, nodes: Nodes, width: int, haste: float = tuning.HASTE, thorough: bool = False) -> None:
        """Search `width` branches side by side, down to plans. If `thorough`, go on even once the gap is met.

        `haste` is the share of the undecided products that are rounded at each step.
        """
        record = self.record
        while len(nodes.bound) and (thorough or not record.closed):
            cutoff = max(record.profit + record.noise, record.worst)
            valued = self._evaluate(nodes, cutoff, None)
            falling = valued.falling
            keep = np.flatnonzero((valued.nodes.bound > cutoff) & ~valued.decided())
            keep = keep[np.argsort(-valued.smooth.value[keep], kind="stable")]
            keep = keep[np.cumsum(~falling[keep]) <= width][: 2 * width]
            children = self._branch(valued, keep[~falling[keep]], haste)
            nodes = children.plus(valued.nodes.take(keep[falling[keep]]))

    def prove(self, batches: int) -> None:
        """Expand that many batches of the open nodes, or fewer if the gap closes."""
        record = self.record
        for _ in range(batches):
            if record.closed or not len(self.open.bound):
                return
            order = np.argpartition(-self.open.bound, min(self.batch, len(self.open.bound) - 1))
            cutoff = max(record.cutoff, self.dropped)
            valued = self._evaluate(self.open.take(order[: self.batch]), cutoff, record.precision)
            cutoff = max(record.cutoff, cutoff)
            valued = valued._replace(nodes=self._exclude(valued, cutoff))

            # With nothing left in doubt, what keeps a node's bound up is the smoothing.
            decided = valued.decided()
            colder = np.maximum(valued.nodes.temperature / tuning.COOLING, tuning.COLDEST)
            nodes = valued.nodes._replace(temperature=np.where(decided, colder, valued.nodes.temperature))
            alive = nodes.bound > cutoff
            again = alive & (valued.falling | (decided & (nodes.temperature > tuning.COLDEST)))
            divided = alive & ~again & (nodes.choices == OPEN).any(axis=(1, 2))
            self.dropped = nodes.bound[~(again | divided)].max(initial=self.dropped)
            children = self._branch(valued._replace(nodes=nodes), np.flatnonzero(divided), haste=0.0)
            self.open = self.open.take(order[self.batch :]).plus(children, nodes.take(again))
            # What was ruled out before the tree began earns less than the best plan.
            record.prove(max(self.open.bound.max(initial=self.dropped), record.profit), ENGINE)

    def _evaluate(self, nodes: Nodes, cutoff: float, precision: float | None) -> Valued:
        """Bound the nodes, learn what their branches cost, and plan with the setups of the best decided ones."""
        relaxation, record = self.relaxation, self.record
        tolerance = tuning.NODE_TOLERANCE * nodes.temperature * relaxation.money
        point, smooth, falling = descend(
            relaxation, nodes.point, nodes.choices, nodes.temperature, tolerance, tuning.NODE_NEWTON_STEPS, cutoff
        )
        exact = relaxation.exact(point, nodes.choices, precision)
        moved = (nodes.distance > tuning.DOUBT) & ~falling
        fall = np.maximum(nodes.value - np.maximum(smooth.value, cutoff), 0.0)
        np.add.at(self.falls.reshape(-1), nodes.branch[moved], fall[moved] / nodes.distance[moved])
        np.add.at(self.counts.reshape(-1), nodes.branch[moved], 1)

        bound = np.minimum(exact.bound, nodes.bound)
        value = np.where(falling, nodes.value, smooth.value)
        nodes = nodes._replace(bound=bound, point=point, value=value, distance=nodes.distance * falling)
        valued = Valued(nodes, smooth, exact, falling)
        decided = np.flatnonzero(valued.decided(tuning.DOUBT if precision is None else tuning.DOUBT_IN_A_PROOF))
        for node in decided[np.argsort(-bound[decided], kind="stable")[: tuning.PLANS_PER_BATCH]]:
            if bound[node] > record.profit + record.noise:
                self.planner.try_draft(relaxation.draft(point, exact, int(node)))
        return valued

    def _sides(self, valued: Valued) -> Floats:
        """(2, nodes, J, T) the bound without each setup, and with it."""
        sides = np.stack([valued.exact.without_setup, valued.exact.with_setup])
        return np.minimum(sides, valued.nodes.bound[:, None, None])

    def _exclude(self, valued: Valued, cutoff: float) -> Nodes:
        """Make the other way each choice that would take the bound below the cutoff."""
        nodes, sides = valued.nodes, self._sides(valued)
        hopeless = (sides <= cutoff) & (nodes.choices == OPEN) & (nodes.bound > cutoff)[:, None, None]
        self.dropped = sides[hopeless].max(initial=self.dropped)
        needed, barred = hopeless
        return nodes._replace(choices=(nodes.choices + SETUP * needed + NO_SETUP * barred).astype(np.int8))

    def _branch(self, valued: Valued, keep: Ints, haste: float) -> Nodes:
        """The two children of each kept node, by the setup that promises to lower both their bounds the most."""
        nodes = valued.nodes.take(keep)
        if not len(keep):
            return nodes
        doubt = valued.doubt[keep]
        weight = np.clip(valued.smooth.setup[keep], 0.0, 1.0)
        sides = self._sides(valued)[:, keep]
        distance = np.stack([weight, 1 - weight])
        learnt = distance * (self.falls / self.counts)[:, None]
        expected = np.maximum(learnt, nodes.bound[:, None, None] - sides)
        score = np.prod(expected + tuning.LEAST_EXPECTED_FALL * self.relaxation.money, axis=0)
        score *= np.where(doubt >= tuning.DOUBT, 1.0, tuning.SCORE_OF_DECIDED)
        cell = np.where(nodes.choices == OPEN, score, -1.0).reshape(len(keep), -1).argmax(axis=1)
        product, period = np.unravel_index(cell, weight.shape[1:])
        at = np.arange(len(keep)), product, period

        rounded = _round_some(nodes.choices, weight, doubt, product, haste) if haste else nodes.choices
        only_change = (rounded == nodes.choices).all(axis=(1, 2))
        children = []
        for side, choice in enumerate((NO_SETUP, SETUP)):
            choices = rounded.copy()
            choices[at] = choice
            branch = cell + side * weight[0].size
            moved = distance[side][at] * only_change
            children.append(nodes._replace(bound=sides[side][at], choices=choices, branch=branch, distance=moved))
        return children[0].plus(children[1])


def _round_some(choices: Ints, weight: Floats, doubt: Floats, spared: Ints, share: float) -> Ints:
    """Of the undecided products take the least doubtful, and round the most doubtful setup of each."""
    choices = choices.copy()
    for node, worst in enumerate(doubt.max(axis=2)):
        products = np.flatnonzero(worst >= tuning.DOUBT)
        products = products[products != spared[node]]
        products = products[np.argsort(worst[products], kind="stable")[: int(share * len(products))]]
        periods = doubt[node, products].argmax(axis=1)
        choices[node, products, periods] = np.where(weight[node, products, periods] > 1 / 2, SETUP, NO_SETUP)
    return choices

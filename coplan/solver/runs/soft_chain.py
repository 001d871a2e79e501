"""The dynamic program with a soft maximum, τ·log Σ exp(value / τ), over all chains of runs.

That is smooth in the duals. Its gradient is the mean use of capacity under the weights exp(value / τ), and its Hessian
their covariance over τ. Of the F features that a run uses, the first R are the resources and the last is advertising.
Shapes are as in `arcs`.
"""

from typing import NamedTuple

import numpy as np

from coplan.shapes import Bools, Floats, Ints, Numbers
from coplan.solver import tuning
from coplan.solver.pricing.response import NEVER
from coplan.solver.runs.arcs import Block, Duals, Run, running_sum
from coplan.solver.setups import OPEN, SETUP


class SoftChain(NamedTuple):
    """Sums over the block's products."""

    value: Floats  # (nodes,)
    mean: Floats  # (F, T, nodes)
    hessian: Floats  # (F, T, F, T, nodes)
    setup: Floats  # (T, products, nodes) the weight of the chains with a setup in the period


class _Choice(NamedTuple):
    """The arcs from one period, and the weight of each: given a later setup there, and given a first one."""

    run: Run
    as_later: Floats
    as_first: Floats


def soft_chain(block: Block, duals: Duals, choices: Ints, temperature: Floats) -> SoftChain:
    """`temperature` (nodes,) is τ as a share of each product's typical revenue in a period."""
    charges = block.charges(duals, choices)
    softness = temperature * block.money
    respond = block.soft(duals.dollar, softness)
    periods, *shape = charges.unit.shape
    onward, first = np.zeros((2, periods + 1, *shape))
    arcs = {}
    for m in reversed(range(periods)):
        run = block.run(m, charges, respond)
        total = run.value + onward[m + 1 :]
        onward[m], as_later = _soft_maximum(total, softness)
        first[m], as_first = onward[m], as_later
        if run.needless is not None and run.needless.any():
            first[m], as_first = _soft_maximum(np.where(run.needless, NEVER, total), softness)
        first[m] += run.opening.value
        arcs[m] = _Choice(run, as_later, as_first)
    unmade = block.never(respond)
    first[-1] = unmade.value
    value, first_setup = _soft_maximum(first, softness)
    value, band_weight = _over_bands(block, value - charges.settled, softness)

    moments = _Moments(block, first_setup * band_weight, softness)
    for m in range(periods):
        moments.follow(m, arcs[m], choices[m] == OPEN)
    mean, hessian = moments.totals()
    mean[:-1] += np.sum(block.time[:, None] * (band_weight * (choices == SETUP)), axis=2)
    mean[-1, 0] += np.sum(moments.first_setup[-1] * unmade.spent, axis=0)
    setup = _by_product(block, (moments.later_setup + moments.first_setup)[:-1])
    return SoftChain(value.sum(axis=0), mean, hessian, setup)


def _soft_maximum(values: Floats, softness: Floats) -> tuple[Floats, Floats]:
    top = values.max(axis=0)
    weights = np.exp(np.maximum((values - top) / softness, tuning.LEAST_EXPONENT))
    total = weights.sum(axis=0)
    return top + softness * np.log(total), weights / total


def _by_product(block: Block, table: Floats) -> Floats:
    return table if len(block.products) == len(block.owner) else np.add.reduceat(table, block.starts, axis=-2)


def _over_bands(block: Block, value: Floats, softness: Floats) -> tuple[Floats, Floats]:
    """The soft maximum over each product's bands, and their weights."""
    top = np.maximum.reduceat(value, block.starts, axis=0)
    weight = np.exp(np.maximum((value - top[block.index]) / softness, tuning.LEAST_EXPONENT))
    total = _by_product(block, weight)
    return top + softness[block.starts] * np.log(total), weight / total[block.index]


class _Moments:
    """The means and covariances of the features, found by following the chain of setups forwards."""

    def __init__(self, block: Block, first_setup: Floats, softness: Floats) -> None:
        self.block = block
        self.coldness = 1 / softness
        self.first_setup = first_setup  # (T + 1, bands, nodes) the weight of a first setup in each period, or of none
        self.later_setup = np.zeros_like(first_setup)
        periods = len(first_setup) - 1
        _, bands, nodes = first_setup.shape
        self.resources = len(block.use)
        self.features = self.resources + block.cells.advertised
        self.means = np.zeros((self.features, periods, bands, nodes))
        self.joint = np.zeros((periods + 1, *self.means.shape))  # [k]: the means, over the chains with a setup in k
        self.hessian = np.zeros((self.resources + 1, periods, self.resources + 1, periods, nodes))
        self.spent_before: Numbers = 0.0

    def follow(self, m: int, arcs: _Choice, is_open: Bools) -> None:
        """Take in the runs that start in period m."""
        block, run, count = self.block, arcs.run, self.features
        later = self.later_setup[m] * arcs.as_later
        first = self.first_setup[m] * arcs.as_first
        weighty = np.flatnonzero((later + first).max(axis=(1, 2)) > tuning.NEGLIGIBLE_CHAIN)
        span = 1 + weighty.max(initial=0)
        later, first, as_later = later[:span], first[:span], arcs.as_later[:span]
        flow = later + first

        feature: Floats = np.empty((count, *flow.shape))
        feature[: self.resources] = block.use[:, None] * run.lot[:span] + block.time[:, None] * is_open
        if block.cells.advertised:
            feature[-1] = running_sum(run.response.spend[:span])
            self.spent_before += np.sum(self.first_setup[m] * run.opening.spent, axis=0)
        weighted: Floats
        square: Floats
        if block.stocked:  # a first run makes less, by the opening stock that it inherits
            as_first = feature.copy()
            as_first[: self.resources] -= block.use[:, None] * run.opening.left
            weighted = later * feature + first * as_first
            square = self._square(later, feature) + self._square(first, as_first)
        else:
            weighted = flow * feature
            square = self._square(flow, feature)
        self.hessian[:count, m, :count, m] += square
        self._add_bends(m, run, flow)

        expected = np.sum(as_later * feature, axis=1) * self.coldness
        with_earlier = np.einsum("fmrb,grb->fmgb", self.joint[m, :, :m], expected)
        self.hessian[:count, :m, :count, m] = with_earlier
        self.hessian[:count, m, :count, :m] = with_earlier.transpose(2, 0, 1, 3)

        ahead = slice(m + 1, m + 1 + span)
        self.means[:, m] = weighted.sum(axis=1)
        self.later_setup[ahead] += flow
        self.joint[ahead, :, :m] += as_later[:, None, None] * self.joint[m, :, :m]
        self.joint[ahead, :, m] += weighted.swapaxes(0, 1)

    def _square(self, weight: Floats, feature: Floats) -> Floats:
        return np.einsum("fnrb,gnrb->fgb", weight * self.coldness * feature, feature)

    def _add_bends(self, m: int, run: Run, flow: Floats) -> None:
        """The curvature of the best responses themselves."""
        span, use = len(flow), self.block.use
        if self.block.cells.advertised:
            self.hessian[-1, m, -1, m] += np.sum(flow * running_sum(run.response.spend_bend[:span]), axis=(0, 1))
        if np.ndim(run.response.sales_bend):
            bend = np.sum(flow * running_sum(run.response.sales_bend[:span]), axis=0)
            self.hessian[:-1, m, :-1, m] += np.einsum("frb,grb->fgb", use * bend, use * np.ones(bend.shape))

    def totals(self) -> tuple[Floats, Floats]:
        """The mean and the Hessian of `SoftChain`."""
        block = self.block
        count, periods, _, nodes = self.means.shape
        scaled = _by_product(block, self.means) * np.sqrt(self.coldness[block.starts])
        by_node = np.ascontiguousarray(scaled.reshape(count * periods, len(block.starts), nodes).transpose(2, 0, 1))
        squared_means = (by_node @ by_node.swapaxes(1, 2)).transpose(1, 2, 0)
        self.hessian[:count, :, :count] -= squared_means.reshape(count, periods, count, periods, nodes)
        mean = np.zeros((self.resources + 1, periods, nodes))
        mean[:count] = self.means.sum(axis=2)
        mean[-1, 0] += self.spent_before
        return mean, self.hessian

"""The dynamic program over a product's arcs, in two forms.

`best` takes the maximum over all setup patterns, which gives the bound. `blend` takes a soft maximum,
τ·log Σ exp(value / τ), which is smooth in the duals: its gradient is the mean use of capacity under the weights
exp(value / τ), and its Hessian their covariance over τ. Shapes are as in `arcs`.
"""

from typing import NamedTuple

import numpy as np

from coplan.model.curves import Array
from coplan.solver.arcs import Block, Duals, Run, running_sum
from coplan.solver.response import NEVER


class Best(NamedTuple):
    value: Array  # (rows, nodes)
    setup: Array  # (T, rows, nodes) the best pattern
    with_setup: Array  # (T, rows, nodes) the best value with a setup in the period
    without_setup: Array


class Blend(NamedTuple):
    """Sums over the block's products. Of the F features, the first R are the resources and the last is advertising."""

    value: Array  # (nodes,)
    mean: Array  # (F, T, nodes)
    hessian: Array  # (F, T, F, T, nodes)
    setup: Array  # (T, products, nodes) the weight of the patterns with a setup in the period


def _as_first(run: Run, total: Array) -> Array:
    return total if run.needless is None else np.where(run.needless, NEVER, total)


def best(block: Block, duals: Duals, fixed: Array, precision: float | None) -> Best:
    unit, setup, settled = block.charges(duals, fixed)
    respond, periods = block.proven(duals.dollar, precision), len(unit)
    onward, first, reached = np.zeros((3, periods + 1, *unit.shape[1:]))
    totals, firsts = {}, {}
    for m in reversed(range(periods)):
        run = block.run(m, unit[m], setup[m], respond)
        totals[m] = run.value + onward[m + 1 :]
        firsts[m] = _as_first(run, totals[m]) + run.before
        onward[m], first[m] = totals[m].max(axis=0), firsts[m].max(axis=0)
    first[-1] = block.never(respond)[0]
    # Forwards: `reached` is the best whole pattern with a later-than-first setup in the period.
    reached[:] = NEVER
    without = np.maximum.accumulate(first[::-1], axis=0)[::-1][1:].copy()
    start = periods - first[::-1].argmax(axis=0)
    pattern, upcoming = np.zeros(unit.shape, dtype=bool), start
    for m in range(periods):
        lead = np.where(onward[m] > NEVER / 2, reached[m] - onward[m], NEVER)
        through = np.maximum(firsts[m], totals[m] + lead)
        np.maximum(reached[m + 1 :], through, out=reached[m + 1 :])
        np.maximum(without[m + 1 :], np.maximum.accumulate(through[:0:-1], axis=0)[::-1], out=without[m + 1 :])
        pattern[m] = upcoming == m
        upcoming = np.where(pattern[m], m + 1 + np.where(start == m, firsts[m], totals[m]).argmax(axis=0), upcoming)
    with_setup = np.maximum(np.maximum(reached, first)[:-1], without - setup)  # a setup may also go unused
    return Best(first.max(axis=0) - settled, pattern | (fixed > 0), with_setup - settled, without - settled)


def _soft_maximum(values: Array, softness: Array) -> tuple[Array, Array]:
    top = values.max(axis=0)
    weights = np.exp(np.maximum((values - top) / softness, -60.0))
    total = weights.sum(axis=0)
    return top + softness * np.log(total), weights / total


def blend(block: Block, duals: Duals, fixed: Array, temperature: Array) -> Blend:
    """`temperature` (nodes,) is τ as a share of each product's typical revenue in a period."""
    unit, setup, settled = block.charges(duals, fixed)
    softness, periods = temperature * block.money, len(unit)
    respond = block.soft(duals.dollar, softness)
    onward, first = np.zeros((2, periods + 1, *unit.shape[1:]))
    runs, steps, first_steps = {}, {}, {}
    for m in reversed(range(periods)):
        run = runs[m] = block.run(m, unit[m], setup[m], respond)
        total = run.value + onward[m + 1 :]
        onward[m], steps[m] = _soft_maximum(total, softness)
        first[m], first_steps[m] = onward[m], steps[m]
        if run.needless is not None and run.needless.any():
            first[m], first_steps[m] = _soft_maximum(_as_first(run, total), softness)
        first[m] += run.before
    first[-1], spent_unmade = block.never(respond)
    value, entry = _soft_maximum(first, softness)
    value, weight = _over_prices(block, value - settled, softness)
    mean, hessian, setups = _moments(block, runs, steps, first_steps, entry * weight, fixed == 0, softness)
    mean[:-1] += np.sum(block.time[:, None] * (weight * (fixed > 0)), axis=2)
    mean[-1, 0] += np.sum(weight * entry[-1] * spent_unmade, axis=0)
    return Blend(value.sum(axis=0), mean, hessian, setups)


def _by_product(block: Block, array: Array) -> Array:
    return array if len(block.products) == len(block.owner) else np.add.reduceat(array, block.starts, axis=-2)


def _over_prices(block: Block, value: Array, softness: Array) -> tuple[Array, Array]:
    """The soft maximum over each product's rows, and their weights."""
    top = np.maximum.reduceat(value, block.starts, axis=0)
    weight = np.exp(np.maximum((value - top[block.index]) / softness, -60.0))
    total = _by_product(block, weight)
    return top + softness[block.starts] * np.log(total), weight / total[block.index]


def _moments(
    block: Block,
    runs: dict[int, Run],
    steps: dict[int, Array],
    first_steps: dict[int, Array],
    entry: Array,
    is_open: Array,
    softness: Array,
) -> tuple[Array, Array, Array]:
    """The mean and the Hessian of `Blend`, and the weight of each setup, by following the chain of setups forwards."""
    periods, shape = len(runs), entry.shape[1:]
    resources, advertised = len(block.use), block.cells.advertised
    count = resources + advertised
    arrive = np.zeros_like(entry)  # the weight of a later-than-first setup
    means = np.zeros((count, periods, *shape))
    joint = np.zeros(
        (periods + 1, count, periods, *shape)
    )  # [k, f, m]: E[feature f of period m, if a setup follows in k]
    hessian = np.zeros((resources + 1, periods, resources + 1, periods, shape[1]))
    spent_before, cool = 0.0, 1 / softness
    for m in range(periods):
        run = runs[m]
        later, opening = arrive[m] * steps[m], entry[m] * first_steps[m]
        span = 1 + np.flatnonzero((later + opening).max(axis=(1, 2)) > 1e-9).max(initial=0)  # longer arcs weigh nothing
        later, opening, step = later[:span], opening[:span], steps[m][:span]
        flow, ahead = later + opening, slice(m + 1, m + 1 + span)
        feature = np.empty((count, span, *shape))
        feature[:resources] = block.use[:, None] * run.lot[:span] + block.time[:, None] * is_open[m]
        if advertised:
            feature[-1] = running_sum(run.response.spend[:span])
            spent_before += np.sum(entry[m] * run.spent_before, axis=0)
            hessian[-1, m, -1, m] += np.sum(flow * running_sum(run.response.spend_bend[:span]), axis=(0, 1))
        weighted = flow * feature
        square = np.einsum("fnrb,gnrb->fgb", weighted * cool, feature)
        if block.stocked:  # a first run makes less, by the opening stock that it inherits
            own = feature.copy()
            own[:resources] -= block.use[:, None] * run.carried
            weighted = later * feature + opening * own
            square = sum(np.einsum("fnrb,gnrb->fgb", w * cool * g, g) for w, g in ((later, feature), (opening, own)))
        hessian[:count, m, :count, m] += square
        if np.ndim(run.response.sales_bend):
            bend = np.sum(flow * running_sum(run.response.sales_bend[:span]), axis=0)
            hessian[:-1, m, :-1, m] += np.einsum("frb,grb->fgb", block.use * bend, block.use * np.ones(shape))
        cross = np.einsum("fmrb,grb->fmgb", joint[m, :, :m], np.sum(step * feature, axis=1) * cool)
        hessian[:count, :m, :count, m] = cross
        hessian[:count, m, :count, :m] = cross.transpose(2, 0, 1, 3)
        means[:, m] = weighted.sum(axis=1)
        arrive[ahead] += flow
        joint[ahead, :, :m] += step[:, None, None] * joint[m, :, :m]
        joint[ahead, :, m] += weighted.swapaxes(0, 1)
    flat = (_by_product(block, means) * np.sqrt(cool[block.starts])).reshape(
        count * periods, len(block.starts), shape[1]
    )
    flat = np.ascontiguousarray(flat.transpose(2, 0, 1))
    outer = (flat @ flat.swapaxes(1, 2)).transpose(1, 2, 0)
    hessian[:count, :, :count] -= outer.reshape(count, periods, count, periods, shape[1])
    mean = np.zeros((resources + 1, periods, shape[1]))
    mean[:count] = means.sum(axis=2)
    mean[-1, 0] += spent_before
    return mean, hessian, _by_product(block, (arrive + entry)[:-1])

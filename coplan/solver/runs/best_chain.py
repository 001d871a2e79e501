"""The dynamic program over a product's arcs: the best chain of runs, which gives the bound. Shapes are as in `arcs`."""

from typing import NamedTuple

import numpy as np

from coplan.shapes import Bools, Floats, Ints
from coplan.solver.pricing.response import NEVER
from coplan.solver.runs.arcs import Block, Duals
from coplan.solver.setups import SETUP


class BestChain(NamedTuple):
    value: Floats  # (bands, nodes)
    setup: Bools  # the best pattern
    with_setup: Floats  # the best value with a setup in the period
    without_setup: Floats


def best_chain(block: Block, duals: Duals, choices: Ints, precision: float | None) -> BestChain:
    charges = block.charges(duals, choices)
    respond = block.proven(duals.dollar, precision)
    periods, *shape = charges.unit.shape

    # Backwards. `onward[m]` is the best from a setup in m; `first[m]` the best whole chain whose first setup is m.
    onward, first = np.zeros((2, periods + 1, *shape))
    as_later, as_first = {}, {}  # the same, by the last period of the run from m
    for m in reversed(range(periods)):
        run = block.run(m, charges, respond)
        as_later[m] = run.value + onward[m + 1 :]
        needed = as_later[m] if run.needless is None else np.where(run.needless, NEVER, as_later[m])
        as_first[m] = needed + run.opening.value
        onward[m] = as_later[m].max(axis=0)
        first[m] = as_first[m].max(axis=0)
    first[-1] = block.never(respond).value

    # Forwards. `reached[m]` is the best whole chain with a setup in m that is not its first.
    reached = np.full(first.shape, NEVER)
    without = _most_from_here(first)[1:].copy()
    pattern = np.zeros(charges.unit.shape, dtype=bool)
    start = upcoming = periods - first[::-1].argmax(axis=0)
    for m in range(periods):
        before = np.where(onward[m] > NEVER / 2, reached[m] - onward[m], NEVER)
        through = np.maximum(as_first[m], as_later[m] + before)
        np.maximum(reached[m + 1 :], through, out=reached[m + 1 :])
        np.maximum(without[m + 1 :], _most_from_here(through[1:]), out=without[m + 1 :])
        pattern[m] = upcoming == m
        run_length = 1 + np.where(start == m, as_first[m], as_later[m]).argmax(axis=0)
        upcoming = np.where(pattern[m], m + run_length, upcoming)
    with_unused_setup = without - charges.setup
    with_setup = np.maximum(np.maximum(reached, first)[:-1], with_unused_setup)
    settled = charges.settled
    return BestChain(first.max(axis=0) - settled, pattern | (choices == SETUP), with_setup - settled, without - settled)


def _most_from_here(table: Floats) -> Floats:
    return np.maximum.accumulate(table[::-1], axis=0)[::-1]

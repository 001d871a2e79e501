"""A point along a row of knots, as weights on them."""

import numpy as np

from coplan.shapes import Bools
from coplan.solver.program.linear import Linear, joined
from coplan.solver.program.program import Program


def add_weights(program: Program, count: int, breaks: Bools | bool = True) -> Linear:
    """Weights that add up to 1, and that cannot lie on both sides of a break. `breaks` is for the inner knots."""
    passed = program.number(1.0, np.zeros(count - 1), 1.0)  # how much of each piece lies behind the point
    before, after = passed[:-1], passed[1:]
    is_break = np.broadcast_to(breaks, before.shape)
    switch = program.whole(0.0, 1.0 * is_break)
    program.at_most(switch, before, is_break)
    program.at_most(after, switch, is_break)
    program.at_most(after, before, ~is_break)
    return joined(1.0, passed) - joined(passed, 0.0)


def add_plain_weights(program: Program, count: int, breaks: Bools) -> Linear:
    """The same with a variable for each weight, and rows for the breaks alone. It suits many knots with few breaks."""
    weights = program.number(1.0, np.full(count, float(count == 1)), 1.0)
    program.equal(weights.sum(), 1.0)
    at = 1 + np.flatnonzero(breaks)[:, None]
    is_past = program.switch((len(at),))
    program.at_most((weights * (np.arange(count) > at)).sum(axis=1), is_past)
    program.at_most((weights * (np.arange(count) < at)).sum(axis=1), 1 - is_past)
    program.at_most(is_past[1:], is_past[:-1])
    return weights

"""A point along a row of knots, as weights on them."""

import numpy as np

from coplan.solver.program.linear import Linear, joined
from coplan.solver.program.program import Program


def add_weights(program: Program, count: int, switched: bool = True) -> Linear:
    """Weights that add up to 1, of which only two neighbours can be above 0 if they are `switched`."""
    passed = program.number(1.0, np.zeros(count - 1), 1.0)  # how much of each piece lies behind the point
    before, after = passed[:-1], passed[1:]
    if switched:
        switch = program.switch(before.shape)
        program.at_most(switch, before)
        program.at_most(after, switch)
    else:
        program.at_most(after, before)
    return joined(1.0, passed) - joined(passed, 0.0)

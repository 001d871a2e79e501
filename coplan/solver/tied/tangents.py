"""A convex cost, held from below by its tangents, as a chain of vertices along the last axis."""

from typing import NamedTuple

import numpy as np

from coplan.shapes import Floats, Numbers
from coplan.solver import tuning


class Chain(NamedTuple):
    volume: Floats
    cost: Floats


def under_tangents(at: Floats, cost: Floats, slope: Floats) -> Chain:
    """The two ends, and where each tangent meets the next. `at` rises."""
    width, turn = np.diff(at), np.diff(slope)
    drop = slope[..., 1:] * width - np.diff(cost)
    along = np.clip(np.divide(drop, turn, out=np.zeros(width.shape), where=turn > 0), 0.0, width)
    volume = np.concatenate([at[..., :1], at[..., :-1] + along, at[..., -1:]], axis=-1)
    costs = np.concatenate([cost[..., :1], cost[..., :-1] + slope[..., :-1] * along, cost[..., -1:]], axis=-1)
    return Chain(volume, costs)


def spend_chain(effect: Numbers, exponent: Numbers, spends: Floats) -> Chain:
    """The lift that advertising buys and what it costs, with tangents at these spends."""
    lift = effect * spends**exponent
    return under_tangents(lift, spends, spends / np.maximum(exponent * lift, tuning.TINY))

"""Advertising in a linear program. The spend is convex in the lift that it buys, so tangents hold it from below."""

from typing import NamedTuple

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.program.linear import Amount, Linear
from coplan.solver.program.program import Program


class Campaign(NamedTuple):
    """A spend W from `least` to `most` lifts demand by effect·W^exponent. There is none where `most` is 0."""

    effect: Floats
    exponent: Floats
    least: Floats
    most: Floats

    def lift(self, spend: Floats) -> Floats:
        return self.effect * spend**self.exponent

    def spend_for(self, lift: Floats) -> Floats:
        return (np.maximum(lift, 0.0) / np.maximum(self.effect, tuning.TINY)) ** (1 / self.exponent)


def add_spend(program: Program, campaign: Campaign, on: Amount, lifts: Floats) -> tuple[Linear, Linear]:
    """A lift and the spend that it takes, in the shape of `on`. Both scale with `on`, which is between 0 and 1.

    Each row of `lifts` says where to put a tangent.
    """
    on = Linear.of(on)
    shape = np.broadcast_shapes(on.shape, np.shape(campaign.most))
    runs = np.broadcast_to(campaign.most > 0, shape)
    least = campaign.lift(campaign.least) * runs
    most = campaign.lift(campaign.most) * runs
    lift = program.number(most, 0.0, most)
    spend = program.number(campaign.most, 0.0, np.where(runs, np.inf, 0.0))
    program.at_most(lift, on * most, runs)
    program.at_most(on * least, lift, least > 0)

    points = np.clip(lifts.reshape(lifts.shape + (1,) * (len(shape) + 1 - lifts.ndim)), least, most)
    points = np.sort(np.concatenate([[least], points, [most]]), axis=0)
    is_new = np.diff(points, axis=0, prepend=0.0) > 0
    cost = campaign.spend_for(points)
    slope = cost / (campaign.exponent * np.maximum(points, tuning.TINY))
    program.at_most(lift * slope + on * (cost - slope * points), spend, is_new)
    return lift, spend

"""A new price is on a step or on the list. Today's price may be kept, but not returned to."""

import numpy as np

from coplan.model.arrays import Arrays
from coplan.model.price_points import PricePoints
from coplan.solver import tuning
from coplan.solver.program.factory import Factory
from coplan.solver.rules.base import Rule


class OnPricePoints(Rule):
    fields = ("price_step", "price_ending", "price_list")

    def is_active(self, data: Arrays) -> bool:
        return bool(data.price_step.any() or data.price_list.size)

    def add_rows(self, factory: Factory) -> None:
        """A primal keeps the points that it is given. Steps too fine for a MILP to tell apart are left to rounding."""
        data, prices, program = factory.data, factory.prices, factory.program
        if prices is None or factory.is_primal:
            return
        first, last, today = prices.reach
        points = PricePoints(data, np.arange(data.shape[0]))
        step = data.price_step[:, None]
        has_choice = prices.starts & (prices.low < prices.high)
        stepped = has_choice & (step > tuning.FINEST_WHOLE_STEP * prices.low)
        listed = has_choice & (points.has_points & ~points.stepped)[:, None]

        today = np.nan_to_num(today)
        is_off_the_points = (today > 0) & (points.nearest(today) != today)
        kept = program.whole(1.0 * (is_off_the_points & ~(prices.low < prices.high)), 1.0 * is_off_the_points)
        program.at_most(kept[:, 1:], kept[:, :-1], is_off_the_points[:, 1:])

        first = np.where(stepped, first, 0.0)
        most_steps = np.rint((np.where(stepped, last, 0.0) - first) / np.where(stepped, step, 1.0))
        steps = program.whole(0.0, most_steps)
        program.at_most(steps, (1 - kept) * most_steps, stepped & is_off_the_points)
        program.equal(prices.price, kept * (today - first) + first + steps * step, stepped)

        options = np.nan_to_num(data.price_list, nan=-1.0)[:, None, :]
        in_range = (prices.low[..., None] <= options) & (options <= prices.high[..., None])
        chosen = program.whole(0.0, 1.0 * (in_range & listed[..., None]))
        program.equal(chosen.sum(axis=2) + kept, 1.0, listed)
        program.equal(prices.price, (chosen * options).sum(axis=2) + kept * today, listed)

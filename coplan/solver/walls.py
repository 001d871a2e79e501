"""Arcs that feel maximum stocks and minimum lots: one kind that guides the search for plans, and one that proves."""

import numpy as np

from coplan.model.curves import Array
from coplan.solver.arcs import Block, Duals, Responder, Run, running_sum
from coplan.solver.response import NEVER

RENTS = np.append(np.geomspace(0.005, 1, 18), [3, 30])  # prices to try for a unit of room, in typical prices


class Guiding(Block):
    """Moves sales until the lot is large enough and its stock small enough, at about the cost that the curves imply.

    Its values are estimates, and bound nothing.
    """

    def run(self, m: int, unit: Array, setup: Array, respond: Responder) -> Run:
        run = super().run(m, unit, setup, respond)
        stiff = 0.05 * (run.response.sales + 0.01 * self.quantity) * self.quantity / self.money
        give = np.maximum(run.response.sales_bend, stiff)  # the sales that a change of 1 in μ would move
        give_now, give_later = give[0], running_sum(give) - give[0] * (1 - 1e-9)
        now, later = run.lot[0], run.lot - run.lot[0]
        lacking = np.maximum(self.min_lot - run.lot, 0.0)
        stored = np.minimum(later + lacking * give_later / (give_now + give_later), self.room[m])
        sold = np.maximum(now, self.min_lot - stored)
        loss = (sold - now) ** 2 / (2 * give_now) + (stored - later) ** 2 / (2 * give_later)
        return run._replace(value=run.value - loss, lot=sold + stored)

    def proven(self, dollar: Array, precision: float | None) -> Responder:
        return self.soft(dollar, 1e-4 * self.money)  # only soft responses have the second derivatives


class Proving(Block):
    """A second bound, the better one where stock limits are tight. It serves `paths.best` with no setups fixed.

    For any pattern of setups, a path of unit worths μ bounds the profit if μ is at most the cost at each setup, and
    each rise in μ beyond the holding cost is paid for at the room in stock. Here μ may dip in the setup's own period,
    where a minimum lot must be sold; it rises after that period by a rent; and it rises into the next setup by at
    most that setup's cost above the cheapest before it.
    """

    def charges(self, duals: Duals, fixed: Array) -> tuple[Array, Array, Array]:
        unit, setup, settled = super().charges(duals, fixed)
        rise = np.maximum(unit[1:] - np.minimum.accumulate(unit, axis=0)[:-1], 0.0)
        setup[1:] -= rise * np.minimum(self.room[:-1], 1e30)
        return unit, setup, settled

    def run(self, m: int, unit: Array, setup: Array, respond: Responder) -> Run:
        run, room = super().run(m, unit, setup, respond), np.minimum(self.room[m], 1e30)
        now = run.response.value[0] - self.extra[m] * (unit + self.held[m])
        later = run.value + setup - now
        for rent in RENTS[:, None, None] * self.money / self.quantity:
            mu = unit + self.held[m:] + rent
            mu[0] -= 2 * rent
            value = respond(self.later[m], mu).value - self.extra[m:] * mu
            now = np.minimum(now, value[0] - rent * (self.min_lot - room))
            later = np.minimum(later, running_sum(value) - value[0] + rent * room)
        return run._replace(value=np.where(setup > -NEVER / 2, NEVER, now + later - setup), needless=None)

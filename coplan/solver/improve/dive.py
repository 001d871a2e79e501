"""From a blend of plans to one pattern of setups for each product, the largest products first.

Large products are the hardest to fit in. After each is decided, the prices of capacity adjust and the others plan
again, so the small ones come to fill the gaps.
"""

import numpy as np

from coplan.shapes import Floats, Ints
from coplan.solver import tuning
from coplan.solver.decomposition.duals import Relaxation
from coplan.solver.domain import Domain
from coplan.solver.rules.capacity import largest_lots
from coplan.solver.setups import OPEN, SETUP, decided
from coplan.solver.solution import Draft


def sizes(domain: Domain) -> Floats:
    """(J,) the shares of the resources that each product typically takes, added up."""
    data = domain.data
    lot = np.maximum(domain.quantity, domain.terms.least_lot.mean(axis=1) * tuning.SIZE_OF_LEAST_LOT)
    return ((data.capacity_use * lot + data.setup_time) / domain.load[:, None]).sum(axis=0) + tuning.TINY


class Dive:
    """It uses up the relaxation that it is given. `room` is the capacity beyond the least that decided setups take."""

    def __init__(self, relaxation: Relaxation, size: Floats, pace: float, passes: int) -> None:
        """Each step decides about the share `pace` of the remaining `size`, and is followed by so many `passes`."""
        self.relaxation = relaxation
        self.domain = relaxation.domain
        self.size = size
        self.pace = pace
        self.passes = passes
        self.enough = tuning.DIVE_BLEND_PRECISION * float(self.domain.money.sum())

    def run(self, cutoff: float = -np.inf, chance: np.random.Generator | None = None) -> Draft | None:
        """None if a product is left with no plan, or the bound falls to `cutoff`. `chance` varies the patterns."""
        relaxation = self.relaxation
        while relaxation.columns.is_complete:
            relaxation.blend(self.enough)
            choices = relaxation.plans.choices
            undecided = np.flatnonzero((choices == OPEN).any(axis=1))
            if not undecided.size:
                return relaxation.draft(choices == SETUP)
            self._decide(self._next(undecided), chance)
            for again in range(self.passes):
                if again:
                    relaxation.blend(self.enough)
                relaxation.centre = relaxation.prices
                if relaxation.evaluate(relaxation.centre).reached <= cutoff:
                    return None
        return None

    def _next(self, undecided: Ints) -> Ints:
        order = undecided[np.argsort(-self.size[undecided], kind="stable")]
        so_far = np.cumsum(self.size[order])
        by_size = np.searchsorted(so_far, self.pace * so_far[-1])
        by_count = int(tuning.LEAST_COUNT_PER_PACE * self.pace * len(self.size))
        return order[: max(by_size, by_count, 1)]

    def _decide(self, products: Ints, chance: np.random.Generator | None) -> None:
        """Give each the pattern that is nearest to its blend, among those whose least lots still fit.

        A tied product takes the prices that go with it.
        """
        relaxation, data = self.relaxation, self.domain.data
        columns, plans = relaxation.columns, relaxation.plans
        least_lot = self.domain.terms.least_lot
        taken = plans.choices == SETUP
        room = data.capacity + data.overtime_limit - data.capacity_use @ (least_lot * taken) - data.setup_time @ taken
        blend = columns.blended(columns.setups)
        chosen = np.full(len(blend), -1)  # the place of the plan that each product takes its pattern from
        for j in products:
            lines = np.flatnonzero(data.uses[:, j])
            least_load = data.capacity_use[lines, j, None] * least_lot[j] + data.setup_time[lines, j, None]
            too_large = np.any(least_load * (1 - tuning.ROUNDING) > room[lines], axis=0) & ~taken[j]
            usable = (columns.weight[j] > 0) & (columns.setups[j] @ too_large == 0)
            if usable.any():
                distance = np.abs(columns.setups[j] - blend[j]).sum(axis=1)
                if chance:
                    distance = chance.exponential(size=len(distance)) / np.maximum(columns.weight[j], tuning.TINY)
                chosen[j] = np.where(usable, distance, np.inf).argmin()
                pattern = columns.setups[j, chosen[j]] > 0
                room[lines] -= least_load * (pattern & ~taken[j])
                plans.choices[j] = decided(pattern)

        everyone = relaxation.everyone
        if plans.tied:
            paths, done = columns.paths[everyone, chosen], np.flatnonzero(chosen >= 0)
            plans.tied.decide(done, paths)
            columns.forget(done, np.any(columns.paths[done] != paths[done, None], axis=2))
        taken = plans.choices == SETUP
        plans.fit_within(everyone, least_lot * taken + largest_lots(data, room, everyone, taken))
        columns.keep_to(everyone, plans.choices)

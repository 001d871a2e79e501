"""From a blend of plans to one pattern of setups for each product, the largest products first.

Large products are the hardest to fit in. After each is decided, the prices of capacity adjust and the others plan
again, so the small ones come to fill the gaps. Tied prices are decided in the same way, once all the setups are.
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
        tied = relaxation.plans.tied
        self.unpriced = tied.bands.ruled.copy() if tied else np.zeros(len(size), dtype=bool)
        if tied:  # steps among single prices go wrong more often, which leaves the search too meek
            relaxation.boldness = max(relaxation.boldness, tuning.TIED_DIVE_BOLDNESS)
        self._reopenings = np.zeros(len(size), dtype=int)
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
            if undecided.size:
                self._decide(self._next(undecided, self.pace), chance)
            elif self.unpriced.any():
                self._decide_prices(self._next(np.flatnonzero(self.unpriced), tuning.PRICE_PACE))
            else:
                return relaxation.draft(choices == SETUP)
            for again in range(self.passes):
                if again:
                    relaxation.blend(self.enough)
                relaxation.centre = relaxation.prices
                if self._evaluate() <= cutoff:
                    return None
        return None

    def _evaluate(self) -> float:
        """As the others settle, a tied product's prices or setups may come to leave it no plan. It chooses again."""
        relaxation, tied = self.relaxation, self.relaxation.plans.tied
        reached = relaxation.evaluate(relaxation.centre).reached
        if tied and reached == -np.inf:
            tied.release(np.flatnonzero(np.isinf(tied.worth)))
            reached = relaxation.evaluate(relaxation.centre).reached
        if tied and reached == -np.inf:
            self._reopen(np.flatnonzero(np.isinf(tied.worth) & (self._reopenings < tuning.MOST_REOPENINGS)))
            reached = relaxation.evaluate(relaxation.centre).reached
        return reached

    def _reopen(self, products: Ints) -> None:
        """Let these products add setups, and forget their plans, which no longer fit."""
        columns, choices = self.relaxation.columns, self.relaxation.plans.choices
        choices[products] = np.where(choices[products] == SETUP, SETUP, self.domain.choices[products])
        columns.forget(products, np.ones(columns.weight[products].shape, dtype=bool))
        self._reopenings[products] += 1

    def _next(self, undecided: Ints, pace: float) -> Ints:
        order = undecided[np.argsort(-self.size[undecided], kind="stable")]
        so_far = np.cumsum(self.size[order])
        by_size = np.searchsorted(so_far, pace * so_far[-1])
        by_count = int(tuning.LEAST_COUNT_PER_PACE * pace * len(self.size))
        return order[: max(by_size, by_count, 1)]

    def _decide_prices(self, products: Ints) -> None:
        """Each takes the path of prices that is nearest to its blend."""
        columns, tied = self.relaxation.columns, self.relaxation.plans.tied
        assert tied is not None
        distance = np.abs(columns.prices - columns.blended(columns.prices)[:, None]).sum(axis=2)
        nearest = np.where(columns.weight > 0, distance, np.inf).argmin(axis=1)
        paths = columns.paths[self.relaxation.everyone, nearest]
        tied.decide(products, paths)
        columns.forget(products, np.any(columns.paths[products] != paths[products, None], axis=2))
        self.unpriced[products] = False

    def _decide(self, products: Ints, chance: np.random.Generator | None) -> None:
        """Give each the pattern that is nearest to its blend, among those whose least lots still fit."""
        relaxation, data = self.relaxation, self.domain.data
        columns, plans = relaxation.columns, relaxation.plans
        least_lot = self.domain.terms.least_lot
        taken = plans.choices == SETUP
        room = data.capacity + data.overtime_limit - data.capacity_use @ (least_lot * taken) - data.setup_time @ taken
        blend = columns.blended(columns.setups)
        for j in products:
            lines = np.flatnonzero(data.uses[:, j])
            least_load = data.capacity_use[lines, j, None] * least_lot[j] + data.setup_time[lines, j, None]
            too_large = np.any(least_load * (1 - tuning.ROUNDING) > room[lines], axis=0) & ~taken[j]
            usable = (columns.weight[j] > 0) & (columns.setups[j] @ too_large == 0)
            if usable.any():
                distance = np.abs(columns.setups[j] - blend[j]).sum(axis=1)
                if chance:
                    distance = chance.exponential(size=len(distance)) / np.maximum(columns.weight[j], tuning.TINY)
                pattern = columns.setups[j, np.where(usable, distance, np.inf).argmin()] > 0
                room[lines] -= least_load * (pattern & ~taken[j])
                plans.choices[j] = decided(pattern)

        everyone = relaxation.everyone
        taken = plans.choices == SETUP
        plans.fit_within(everyone, least_lot * taken + largest_lots(data, room, everyone, taken))
        columns.keep_to(everyone, plans.choices)

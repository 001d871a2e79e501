"""The search for the multipliers of cross effects that give the lowest bound: subgradient steps on ρ and on `Balance`.

At given prices of capacity, each family's value depends on its own multipliers alone. So each keeps its own best.
"""

from collections.abc import Callable

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.decomposition.duals import ENGINE, Relaxation
from coplan.solver.decomposition.tied_plans import Outlook, TiedPlans
from coplan.solver.domain import Domain
from coplan.solver.parts import families
from coplan.solver.record import Record
from coplan.solver.tied.cross import Balance, balance, price_slope


class ShiftSearch:
    """`correction` is added to the outlook's ρ, and `strength` multiplies its balance. Both are (J, T)."""

    def __init__(self, domain: Domain, record: Record) -> None:
        self.domain = domain
        self.record = record
        self.family = families(domain.data)
        self.correction: Floats = np.zeros(domain.shape)
        self.strength: Floats = np.ones(domain.shape)  # one for a family and period, or the bound would be false
        self.boldness = np.ones(domain.shape[0])
        self.is_gaining = True

    def prove(self, outlook: Outlook, relax: Callable[[Outlook, Balance], Relaxation], rounds: int) -> Relaxation:
        """Report bounds for up to so many rounds, and return the relaxation with the best multipliers."""
        record, whole = self.record, balance(self.domain, outlook.price)

        def relaxed(correction: Floats, strength: Floats) -> Relaxation:
            centre = whole._replace(charge=whole.charge * strength, credit=whole.credit * strength)
            return relax(outlook._replace(rho=outlook.rho + correction), centre)

        trial = self.correction, self.strength
        lowest = np.full(len(self.family), np.inf)  # for each product, its family's
        bounds: list[float] = []
        self.boldness = np.minimum(self.boldness / tuning.MEEKER_SHIFTS, 1.0)
        for _ in range(rounds):
            relaxation = relaxed(*trial)
            bound = relaxation.evaluate(relaxation.centre, every_band=True).bound
            tied = relaxation.plans.tied
            if tied is None or not relaxation.columns.is_complete:
                record.prove(bound, ENGINE)
                return relaxation
            value = self._by_family(tied.worth)
            is_better = value < lowest
            lowest = np.minimum(lowest, value)
            bounds.append(bound - float((value - lowest)[np.unique(self.family)].sum()))
            record.prove(bounds[-1], ENGINE)
            self.correction = np.where(is_better[:, None], trial[0], self.correction)
            self.strength = np.where(is_better[:, None], trial[1], self.strength)
            self.boldness *= np.where(is_better, 1.0, tuning.MEEKER_SHIFTS)
            earlier = bounds[-1 - tuning.SHIFT_PATIENCE] if len(bounds) > tuning.SHIFT_PATIENCE else np.inf
            self.is_gaining = earlier - bounds[-1] > tuning.LEAST_SHIFT_GAIN * (bounds[-1] - record.profit)
            if record.over or not self.is_gaining:
                break
            trial = self._step(tied, whole, *trial)
        return relaxed(self.correction, self.strength)

    def _by_family(self, table: Floats) -> Floats:
        total = np.zeros(table.shape)
        np.add.at(total, self.family, table)
        return total[self.family]

    def _step(self, tied: TiedPlans, whole: Balance, correction: Floats, strength: Floats) -> tuple[Floats, Floats]:
        """A shift is worth more where a product counted on more of it than the others gave.

        A balance is weakened where its credits came to more than its charges.
        """
        domain = self.domain
        price, shift = tied.steps["price"], tied.steps["shift"]
        boldness = self.boldness[:, None]
        usual_charge = domain.seasonality / (2 * price_slope(domain, whole.price)[0] + tuning.TINY)
        rate = tuning.SHIFT_BOLDNESS * np.maximum(whole.charge * strength, tuning.LEAST_SHIFT_RATE * usual_charge)
        longest = tuning.LONGEST_SHIFT_STEP * domain.seasonality * whole.price
        step = np.clip(rate * (shift - domain.data.shift(price)), -longest, longest)

        credits = self._by_family(whole.credit * (price - whole.price) ** 2)
        charges = self._by_family(whole.charge * (shift - whole.shift) ** 2)
        notable = tuning.NOTABLE_BALANCE * self._by_family(domain.money)[:, None]
        growth = tuning.BALANCE_BOLDNESS * (charges - credits) / (charges + credits + notable)
        return correction + boldness * step, strength * np.exp(boldness * growth)

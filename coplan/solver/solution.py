"""What passes between the engines: duals, a draft of a plan, and a plan with its duals."""

from dataclasses import dataclass
from typing import NamedTuple

from coplan.plan import Plan
from coplan.shapes import Bools, Floats


class Worth(NamedTuple):
    """What one more of each thing is worth."""

    unit: Floats  # (J, T) μ
    capacity: Floats  # (R, T) λ
    dollar: float  # θ ≥ 1, of the advertising budget
    unit_if_divisible: Floats | None = None  # μ if lots in whole multiples could follow it, where any must be

    @property
    def unit_in_the_long_run(self) -> Floats:
        return self.unit if self.unit_if_divisible is None else self.unit_if_divisible


@dataclass(frozen=True)
class Draft:
    """Setups to keep, and prices and spends to start from; each (J, T). A spend of 0 under a minimum stays 0."""

    setup: Bools
    price: Floats
    spend: Floats
    worth: Worth  # the duals that the draft answers to
    lots: Floats | None = None  # for the products whose lots are whole multiples; if None, they need not be
    between_points: bool = False  # whether tied prices may leave their price points, which gives no true plan


class Breach(NamedTuple):
    """What a primal paid to break limits, and the (J, T) worth of one more unit of demand, which that cost swamps."""

    cost: float
    demand_worth: Floats


@dataclass(frozen=True)
class Solution:
    """A plan and its duals. The plan may break a rule, unless it is `settled`."""

    plan: Plan
    worth: Worth
    settled: bool = False  # whether a primal has converged on it, as the best plan for its setups
    breach: Breach | None = None

    @property
    def draft(self) -> Draft:
        return Draft(self.plan.setup > 0, self.plan.price, self.plan.advertising, self.worth, self.plan.production)

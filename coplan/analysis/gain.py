"""What a plan earns over keeping today's prices, and which products' prices bring it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coplan.analysis.baselines import at_todays_prices, has_todays_price
from coplan.analysis.strategies import todays_caveats
from coplan.analysis.study import Study
from coplan.earlier import EarlierPlan
from coplan.errors import CoplanError, InfeasibleError, NoPlanError
from coplan.plan import Plan
from coplan.result import Result
from coplan.settings import Settings
from coplan.shapes import Floats
from coplan.wording import SMALLEST_SHARE, Say, amount, amount_down, decimals

_SHARE_OF_LIMIT = 0.25  # of the time limit, granted even where the plan has used all of it
_SHARE_OF_SEARCH = 0.5  # of the time that the plan took
_USUAL_SECONDS = 5.0  # however quick the plan was
_FRESH_TURNS, _WARM_TURNS = 2, 3  # how the two searches share that time
_TASK = "Planning at today's prices"
_INTERRUPTED = "Not worked out, as the run was interrupted."
_FIRM_SHARE = 0.5  # of the gain that was found, to be proven
_SMALL_PERCENT = 1.0  # below this, a percentage needs two places


@dataclass(frozen=True, eq=False)
class Gain:
    """`today` is the best plan found with today's prices kept, and production and advertising planned for them.

    A better one may exist, up to its bound. So the plan gains between `least` and `most`, whatever its own gap.
    """

    result: Result
    today: Result
    caveats: tuple[str, ...] = ()  # sentences on where `today` is not quite that

    @property
    def most(self) -> float:
        return self.result.profit - self.today.profit

    @property
    def least(self) -> float:
        return self.result.profit - self.today.bound

    @property
    def places(self) -> int:
        return decimals(self.result.profit)

    @property
    def noise(self) -> float:
        """A difference that would not show, or that the audit could not vouch for."""
        return max(10.0**-self.places, SMALLEST_SHARE * abs(self.result.profit))

    @property
    def is_exact(self) -> bool:
        """Whether the gain is known to every digit shown."""
        return amount(self.least, self.places) == amount(self.most, self.places)

    @property
    def is_proven(self) -> bool:
        return self.least >= self.noise

    @property
    def can_be_split(self) -> bool:
        """Whether its parts mean something. A poor plan at today's prices would make them the noise of its search."""
        return self.is_proven and self.least >= _FIRM_SHARE * self.most

    @property
    def is_loss(self) -> bool:
        return self.most <= -self.noise

    @property
    def is_unsettled(self) -> bool:
        """Whether the search at today's prices stopped too soon to say much."""
        return self.today.status in ("time_limit", "interrupted") and not (self.can_be_split or self.is_loss)

    @cached_property
    def by_product(self) -> Floats:
        """(J,) the parts of `most`. What is left is the change in overtime, which belongs to no product."""
        return _credited_profit(self.result.plan) - _credited_profit(self.today.plan)

    @property
    def headline(self) -> str:
        if self.is_loss:
            return f"{'' if self.is_exact else 'At least '}{self._size(-self.most)} less than at today's prices"
        if self.is_unsettled and not self.is_proven:
            return "The gain over today's prices is not yet known"
        if not self.is_proven:
            return "No gain over today's prices" + " is proven" * (self.most >= self.noise)
        return f"{'' if self.is_exact else 'At least '}{self._size(self.least)} more than at today's prices"

    def _size(self, money: float) -> str:
        text = amount(money, self.places) if self.is_exact else amount_down(money, self.places)
        if self.today.profit <= 0:
            return text
        percent = 100 * money / self.today.bound
        places = 2 if percent < _SMALL_PERCENT else 1
        return f"{text} ({amount(percent, places) if self.is_exact else amount_down(percent, places)}%)"


def gain_over_today(result: Result, settings: Settings, progress: Say | None = None) -> Gain | str:
    """The gain, or a sentence on why there is no figure. The plan is never lost over it."""
    if not any(map(has_todays_price, result.model.products)):
        return "Enter today's prices on Products to see what this plan gains over keeping them."
    if result.status == "interrupted":
        return _INTERRUPTED
    try:
        return _solved(result, settings, progress)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except NoPlanError as error:
        remedy = " Raise the time limit." * (error.status == "time_limit")
        return _INTERRUPTED if error.status == "interrupted" else f"No plan was found at today's prices.{remedy}"
    except InfeasibleError:
        return "At today's prices, no plan can meet all the limits."
    except CoplanError as error:
        return f"Not worked out. {error.problems[0]}"


def was_interrupted(gain: Gain | str) -> bool:
    return gain == _INTERRUPTED if isinstance(gain, str) else gain.today.status == "interrupted"


def seconds_for_today(result: Result, time_limit: float) -> float:
    """With prices given, a search needs far less time than the plan took."""
    available = max(time_limit - result.seconds, _SHARE_OF_LIMIT * time_limit)
    return min(available, max(_USUAL_SECONDS, _SHARE_OF_SEARCH * result.seconds))


def _solved(result: Result, settings: Settings, progress: Say | None) -> Gain:
    """The model is that of Compare's row for today's prices.

    A search from nothing is the quickest way to a bound. If it is cut short, one from the plan finds a better profit.
    """
    seconds = seconds_for_today(result, settings.time_limit)
    study = Study(replace(settings, time_limit=seconds), progress, figures=_FRESH_TURNS + _WARM_TURNS)
    with study.turn(_TASK, _FRESH_TURNS):
        today, eased = study.solve_easing(at_todays_prices(result.model), may_cut_orders=False)
    if today.status == "time_limit":
        with study.turn(_TASK, _WARM_TURNS), suppress(NoPlanError):
            again = study.solve(today.model, EarlierPlan.of(result))
            best = again if again.profit > today.profit else today
            bound = max(min(today.bound, again.bound), best.profit)
            today = replace(best, bound=bound, status=again.status)
    return Gain(result, today, tuple(filter(None, [*todays_caveats(result.model), eased])))


def _credited_profit(plan: Plan) -> Floats:
    """(J,) each product's profit, with the margin on sales that a price moves counted to the product of that price.

    Otherwise a cut that only takes sales from another pack size would look like a gain.
    """
    data = plan.data
    profit = (plan.revenue - sum(plan.costs.values())).sum(axis=1)
    if not data.crossed.any():
        return profit
    rise = np.nan_to_num(plan.price - data.today_price[:, None])
    wanted = data.cross_slope[:, :, None] * rise[data.partner] * data.seasonality[:, None, :]  # (J, partners, T)
    in_all = wanted.sum(axis=1)
    felt = np.divide(plan.cross_demand, in_all, out=np.ones(data.shape), where=in_all != 0)  # demand stops at 0
    served = np.divide(plan.sales, plan.demand, out=np.ones(data.shape), where=plan.demand > 0)
    margin = np.nan_to_num(plan.price) - data.unit_cost
    moved = np.einsum("jkt,jt->jk", wanted, np.clip(felt, 0.0, 1.0) * served * margin)
    return profit - moved.sum(axis=1) + np.bincount(data.partner.ravel(), moved.ravel(), len(profit))

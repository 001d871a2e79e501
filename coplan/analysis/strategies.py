"""The figure of each way of planning that a plan is compared with."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from coplan.analysis import baselines
from coplan.analysis.figure import Figure
from coplan.analysis.marketing import margins_only, marketing_prices, uncoordinated
from coplan.analysis.study import Study
from coplan.earlier import EarlierPlan
from coplan.errors import InfeasibleError
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.model.locks import NEAR
from coplan.result import Result
from coplan.wording import amount, count, percent_up

LABELS = {
    "dynamic": "Dynamic prices",
    "constant": "Constant prices",
    "no_advertising": "No advertising",
    "uncoordinated": "Uncoordinated",
    "today": "Today's prices, best production",
    "free_prices": "Free prices",
    "stand_alone": "Each product priced alone",
}
_PRICING_SHARE = 0.6  # of a strategy's time, for finding its prices before production is planned at them


class Strategies:
    """`own` is the model's own result. `is_marketing_flat` is known once the uncoordinated way has its figure."""

    def __init__(self, own: Result, study: Study) -> None:
        self.own, self.study = own, study
        self.model, self.data = own.model, own.plan.data
        self.gap = study.settings.gap
        self.is_marketing_flat = False

    def figure(self, strategy: str) -> Figure:
        ways: dict[str, Callable[[], Figure]] = {
            "dynamic": lambda: self._with_pricing("dynamic"),
            "constant": lambda: self._with_pricing("constant"),
            "no_advertising": self._no_advertising,
            "uncoordinated": self._uncoordinated,
            "today": self._today,
            "free_prices": self._free_prices,
            "stand_alone": self._stand_alone,
        }
        return self.study.figure(f"Comparing: {LABELS[strategy].lower()}", ways[strategy])

    def _with_pricing(self, pricing: Any) -> Figure:
        """A product with one price for all periods must keep to the one that is locked in any of them."""
        model, note = replace(self.model, pricing=pricing), None
        if pricing == "constant" and _has_locked_prices(model):
            note = "A product with a locked price keeps it in every period."
            data = Arrays.of(model)
            lowest, highest = (pick.reduce(data.locked_price, axis=1) for pick in (np.fmin, np.fmax))
            for j in np.flatnonzero(data.constant & (lowest < highest * (1 - NEAR)))[:1]:
                name = model.products[j].name
                raise InfeasibleError(f"The locked prices of {name} differ, so it can have no constant price.")
        return Figure.of(self.study.solve(model), self.gap, note=note)

    def _no_advertising(self) -> Figure:
        locked = float(np.nansum(self.data.locked_advertising))
        kept = f"The locked advertising ({amount(locked)}) is still spent." if locked else None
        return Figure.of(self.study.solve(baselines.without_advertising(self.model)), self.gap, note=kept)

    def _today(self) -> Figure:
        model = baselines.at_todays_prices(self.model)
        result, eased = self.study.solve_easing(model, EarlierPlan.of(self.own), may_cut_orders=False)
        return Figure.of(result, self.gap).noting(*todays_caveats(self.model), eased)

    def _free_prices(self) -> Figure:
        result = self.study.solve(baselines.at_free_prices(self.model), EarlierPlan.of(self.own))
        return Figure.of(result, self.gap)

    def _uncoordinated(self) -> Figure:
        model, price, search = self.model, marketing_prices(self.data), None
        if self.data.tied.any():
            search = self._search_for_prices(margins_only(model))
            price[self.data.tied] = search.plan.price
        self.is_marketing_flat = not np.ptp(price, axis=1).any()
        budget = float(self.own.plan.advertising.sum()) if model.ad_budget == "unlimited" else model.ad_budget
        return self._at_prices(*uncoordinated(model, budget, price), search, may_cut_orders=False)

    def _stand_alone(self) -> Figure:
        search = self._search_for_prices(baselines.without_cross_effects(self.model))
        price = baselines.standing_prices(search.plan)
        is_missing = np.isnan(price) & self.data.crossed[:, None]  # the others' demand needs a price here
        price[is_missing] = self.data.max_price[is_missing]
        left = baselines.at_given_prices(self.model, self.data, price, search.plan.advertising)
        return self._at_prices(*left, search, may_cut_orders=True)

    def _search_for_prices(self, model: Model) -> Result:
        search = self.study.solve(model, share=_PRICING_SHARE)
        if search.status == "interrupted":
            raise KeyboardInterrupt
        return search

    def _at_prices(self, model: Model, paid: float, search: Result | None, may_cut_orders: bool) -> Figure:
        """If the `search` for the prices stopped short, what it left unproven counts against this figure too."""
        result, eased = self.study.solve_easing(model, may_cut_orders=may_cut_orders)
        if search is None or search.gap <= self.gap:
            return Figure.of(result, self.gap, paid, eased)
        short = f"The search for its prices stopped at a gap of {percent_up(search.gap)}, which widens this one."
        status = result.status if result.status == "interrupted" else search.status
        widened = replace(result, status=status, bound=result.bound + search.bound - search.profit)
        return Figure.of(widened, self.gap, paid, eased).noting(short)


def todays_caveats(model: Model) -> list[str]:
    """Where the figure for today's prices uses other prices."""
    notes = []
    if free := baselines.without_todays_price(model):
        notes.append(f"The best prices are used for the {count(free, 'product')} with no price today.")
    if _has_locked_prices(model):
        notes.append("Locked prices are kept.")
    return notes


def _has_locked_prices(model: Model) -> bool:
    priced = [product.demand != "fixed" for product in model.products]
    return not np.isnan(Arrays.of(model).locked_price[priced]).all()

"""Advertising lifts demand, within a budget for all periods. A period's spend is 0 or at least the minimum."""

import numpy as np

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.solver.rules.base import Rule, Shortfall, figure
from coplan.solver.terms import Terms


class Advertising(Rule):
    fields = ("ad_budget", "ad_effect", "ad_exponent")

    def is_active(self, data: Arrays) -> bool:
        return bool(data.ad_effect.any())

    def explain(self, shortfall: Shortfall, model: Model, data: Arrays) -> Problem:
        needed = figure(data.ad_budget + shortfall.amount, 1)
        message = (
            f"The sales that must be made need {needed} of advertising and the budget is {figure(data.ad_budget)}. "
            "Raise the budget, or lower the committed orders or the minimum prices."
        )
        return Problem(message, "ad_budget")


class MinimumSpend(Rule):
    fields = ("ad_minimum",)

    def is_active(self, data: Arrays) -> bool:
        return bool((data.ad_minimum * data.ad_effect).any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.least_spend = np.maximum(terms.least_spend, data.ad_minimum[:, None])

"""What stands in the way, in the planner's words: of any plan at all, or of more profit. Each rule gives its own."""

import numpy as np

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.result import Limit
from coplan.shapes import Floats
from coplan.solver import rules, tuning
from coplan.solver.rules.base import Shortfall
from coplan.solver.rules.margins import Margins
from coplan.solver.solution import Solution

MOST_LISTED = 50
_GENERAL = (
    "No plan meets all the limits together. Ease the committed orders, stock limits, minimum lots or price limits, "
    "allow lost sales, or add capacity."
)


def shortfall_problems(model: Model, data: Arrays, shortfalls: list[Shortfall]) -> list[Problem]:
    problems = [rules.rule_for(each.field).explain(each, model, data) for each in shortfalls[:MOST_LISTED]]
    if len(shortfalls) > MOST_LISTED:
        problems.append(Problem(f"{len(shortfalls) - MOST_LISTED} more limits cannot be met."))
    return problems or [Problem(_GENERAL)]


def costly_limits(model: Model, data: Arrays, solution: Solution, money: Floats) -> tuple[Limit, ...]:
    """The products' limits whose easing would add profit with these setups, by the gain from easing them by 1%.

    `money` is each product's typical revenue in a period.
    """
    margins = Margins(model, data, solution)
    ranked: list[tuple[float, int, Limit]] = []
    for rule in rules.active_rules(data):
        for field, binds, gain, limit in rule.bindings(margins):
            notable = binds & (gain * limit > tuning.NOTABLE_LIMIT * money[:, None])
            gain = np.where(notable, gain, 0.0)
            stake = np.sum(gain * limit, axis=1)
            for j in np.flatnonzero(stake).tolist():
                periods = tuple(np.flatnonzero(notable[j]).tolist())
                found = Limit(field, model.products[j].name, periods, float(gain[j].sum()))
                ranked.append((-stake[j], len(ranked), found))
    return tuple(limit for *_, limit in sorted(ranked))

"""Finds the products whose profit has no upper limit."""

import math

import numpy as np

from coplan.errors import Problem
from coplan.model.arrays import Arrays, delayed
from coplan.model.inputs import ModelInputs
from coplan.model.price_reach import price_limits


def unbounded_problems(model: ModelInputs) -> list[Problem]:
    """The products whose profit has no upper limit, or that have no best price, each with the field to change."""
    data = Arrays.of(model)
    floor, ceiling = price_limits(data)
    problems = []
    for j, product in enumerate(model.products):
        curve, selling = product.curve, data.seasonality[j] > 0
        uncapped = selling & np.isinf(ceiling[j])
        may_advertise = data.locked_advertising[j] != 0
        endless = ~((data.capacity_use[:, j, None] > 0) & np.isfinite(data.capacity + data.overtime_limit)).any(axis=0)
        advertised = data.ad_effect[j] > 0
        field, message = "max_price", None
        if uncapped.any() and curve.inelastic:
            message = "With β of 1 or less, a higher price always earns more. Set a maximum price, or raise β above 1."
        elif (uncapped & may_advertise).any() and advertised and not curve.reaches_zero:
            message = (
                f"On a {product.demand} curve, the demand that advertising wins would pay any price, "
                "so profit has no limit. Set a maximum price."
            )
        elif advertised and math.isinf(data.ad_budget):
            reachable = uncapped & (np.logical_or.accumulate(endless) | (data.may_backlog[j] & endless.any()))
            strong = data.seasonality[j] * product.ad_effect**2 >= 4 * curve.beta
            runaway = product.ad_exponent > 0.5 or (product.ad_exponent == 0.5 and strong)
            if uncapped.any() and not curve.straight:
                message = "On this curve, the best budget needs a maximum price. Set one, or set a budget."
            elif (reachable & runaway).any():
                message = (
                    "Advertising this strong pays for itself without end, so profit has no limit. "
                    "Set a maximum price, an advertising budget or a capacity limit."
                )
        if message is None and not curve.inelastic and math.isinf(curve.volume(0.0)):
            free = endless & (data.unit_cost[j] == 0)
            free &= ~((data.capacity_use[:, j, None] > 0) & (data.overtime_cost > 0)).any(axis=0)
            free &= np.isnan(data.locked_production[j])
            free = delayed(free[None], data.lead_time[[j]], False)[0]
            for t in range(1, len(free)):
                free[t] |= free[t - 1] and data.holding_cost[j, t - 1] == 0
            for t in reversed(range(len(free) - 1)):
                free[t] |= free[t + 1] and data.may_backlog[j, t] and data.backlog_cost[j, t] == 0
            if (free & selling & (floor[j] == 0)).any():
                field = "unit_cost"
                message = (
                    "With no unit cost and no capacity limit, a lower price always earns more on this curve. "
                    "Enter a unit cost or a minimum price."
                )
        if message is None and (selling & (ceiling[j] == 0)).any() and math.isinf(curve.volume(0.0)):
            message = "At a price of 0 this curve has endless demand. Set a maximum price above 0."
        if message:
            problems.append(Problem(message, field, product.name))
    return problems

"""What stands in the way, in the planner's words: of any plan at all, or of more profit."""

import math

import numpy as np

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.result import Limit
from coplan.solver.domain import Domain
from coplan.solver.infeasible import Shortfall
from coplan.solver.primal import Solution
from coplan.wording import periods_text

MOST_LISTED = 50


def _figure(number: float, rounding: int = 0) -> str:
    """Four significant digits, rounded up (1) or down (−1) where a remedy must be sure to work."""
    if number <= 0:
        return "0"
    digits = max(3 - math.floor(math.log10(number)), 0)
    scaled = number * 10**digits
    whole = {0: round(scaled), 1: math.ceil(scaled - 1e-6), -1: math.floor(scaled + 1e-6)}[rounding]
    text = f"{whole / 10**digits:,.{digits}f}"
    return text.rstrip("0").rstrip(".") if digits else text


def shortfall_problems(model: Model, data: Arrays, shortfalls: list[Shortfall]) -> list[Problem]:
    problems = [_problem(model, data, shortfall) for shortfall in shortfalls[:MOST_LISTED]]
    if len(shortfalls) > MOST_LISTED:
        problems.append(Problem(f"{len(shortfalls) - MOST_LISTED} more limits cannot be met."))
    general = (
        "No plan meets all the limits together. Ease the committed orders, stock limits, minimum lots or price limits, "
        "allow lost sales, or add capacity."
    )
    return problems or [Problem(general)]


def _problem(model: Model, data: Arrays, shortfall: Shortfall) -> Problem:
    field, index, t, amount = shortfall.field, int(shortfall.item), int(shortfall.period), shortfall.amount
    when = periods_text(model.periods, [t])
    if field == "ad_budget":
        message = (
            f"The sales that must be made need {_figure(data.ad_budget + amount, 1)} of advertising and the budget is "
            f"{_figure(data.ad_budget)}. Raise the budget, or lower the committed orders or the minimum prices."
        )
        return Problem(message, field)
    if field == "capacity":
        name, available = model.resources[index].name, data.capacity[index, t] + data.overtime_limit[index, t]
        using = (data.capacity_use[index] > 0) | (data.setup_time[index] > 0)
        causes = {
            "committed orders": data.min_sales[using].any(),
            "sales that may not be lost": not data.allow_lost_sales,
            "stock limits": data.min_stock[using].any(),
            "minimum lots": data.min_lot[using].any(),
            "their setups": data.setup_time[index].any(),
        }
        *first, last = [cause for cause, present in causes.items() if present] or ["the limits"]
        message = (
            f"{name}, {when}: {', '.join(first)}{' and ' * bool(first)}{last} need "
            f"{_figure(available + amount, 1)} of capacity and {_figure(available)} is available"
            f"{', overtime included' * bool(data.overtime_limit[index, t])}"
            f"{', after making what can be made earlier' * bool(t)}. "
            f"Add {_figure(amount, 1)} of capacity or overtime, or commit to less."
        )
        return Problem(message, "capacity", resource=name, period=t)
    product = model.products[index]
    limit = float(data.min_lot[index] if field == "min_lot" else getattr(data, field)[index, t])
    lower, higher = _figure(limit - amount, -1), _figure(limit + amount, 1)
    if field == "min_stock" and t == len(model.periods) - 1 and limit == product.closing_stock:
        field = "closing_stock"
    message = {
        "min_sales": f"committed orders are {_figure(limit)}, but demand reaches only {lower} at the prices allowed. "
        f"Lower the orders to {lower}, or allow a lower price.",
        "max_stock": f"stock cannot be brought below {higher}, and the maximum is {_figure(limit)}. "
        f"Raise the maximum stock to {higher}, or lower the opening stock, minimum lot or minimum price.",
        "min_lot": f"a minimum lot of {_figure(limit)} is more than can be sold or stored. "
        f"Lower it to {lower}, or raise the maximum stock.",
    }.get(field, f"a stock of {_figure(limit)} cannot be reached. Lower it to {lower}.")
    return Problem(f"{product.name}, {when}: {message}", field, product.name, period=t)


def costly_limits(model: Model, domain: Domain, solution: Solution) -> tuple[Limit, ...]:
    """The products' limits whose easing would add profit with these setups, by the gain from easing them by 1%."""
    data, plan, mu = domain.data, solution.plan, solution.worth.unit
    price, slope = np.nan_to_num(plan.price), np.zeros(data.shape)
    for rows, curve in data.curves():
        slope[rows] = curve.slope(np.where(plan.sales[rows] > 0, price[rows], 1.0))
    served = (plan.sales > 0) & (plan.lost_sales == 0)
    ordered = (data.min_sales > 0) & (plan.sales <= data.min_sales * (1 + 1e-6))
    constant, capped = data.constant[:, None], price >= data.max_price * (1 - 1e-6)
    pinning = ordered & served  # these orders take all the demand, so the price cannot rise
    by_price = plan.sales + (served & ~pinning) * (price - mu) * data.seasonality * slope
    by_price *= np.array([product.demand != "fixed" for product in model.products])[:, None]
    pins = np.where(constant, pinning.sum(axis=1, keepdims=True), pinning)
    shared = np.where(constant, by_price.sum(axis=1, keepdims=True), by_price)
    freed = (pinning & ~capped) * shared / np.maximum(pins, 1) / np.maximum(data.seasonality * -slope, 1e-100)
    by_price = np.where(constant, shared / data.shape[1], by_price)
    carry = data.holding_cost + mu - np.append(mu[:, 1:], np.zeros((len(mu), 1)), axis=1)
    cost = data.unit_cost + data.capacity_use.T @ solution.worth.capacity
    lot, near = data.min_lot[:, None], 1e-6 * plan.size
    closing = np.zeros(data.shape, dtype=bool)
    closing[:, -1] = [product.closing_stock for product in model.products] == data.min_stock[:, -1]
    low_stock = (data.min_stock > 0) & (plan.stock <= data.min_stock + near)
    rules = {  # field: (where it binds, the gain from one unit, the limit)
        "max_price": (capped & (pins == 0), by_price, price),
        "min_price": ((data.min_price > 0) & (price <= data.min_price * (1 + 1e-6)), -by_price, price),
        "min_sales": (ordered, mu - price + freed, data.min_sales),
        "min_stock": (low_stock & ~closing, carry, data.min_stock),
        "closing_stock": (low_stock & closing, carry, data.min_stock),
        "max_stock": (plan.stock >= data.max_stock - near, -carry, np.maximum(plan.stock, 0.01 * plan.size)),
        "min_lot": ((lot * plan.setup > 0) & (plan.production <= lot + near), cost - mu, lot),
    }
    ranked: list[tuple[float, int, Limit]] = []
    for field, (binds, gain, limit) in rules.items():
        gain = np.where(binds & (gain * limit > 1e-4 * domain.money[:, None]), gain, 0.0)
        stake = np.sum(gain * limit, axis=1)
        for j in np.flatnonzero(stake).tolist():
            periods = tuple(np.flatnonzero(gain[j]).tolist())
            ranked.append((-stake[j], len(ranked), Limit(field, model.products[j].name, periods, float(gain[j].sum()))))
    return tuple(limit for *_, limit in sorted(ranked))

"""Finite ranges of price and advertising that still hold a best plan.

Each rests on an exchange: a plan outside the range can be changed into one inside it, with the same setups, that is
feasible and earns no less. The ranges are left a little wider than they need be, so that no best plan lies on an edge
that the planner did not draw. Arrays are (J, T) unless stated.
"""

import numpy as np

from coplan.errors import InputError
from coplan.model.arrays import Arrays
from coplan.model.curves import Array

SLACK = 1.1


def cheapest(cost: Array, holding: Array) -> Array:
    """The least cost of a unit in each period, made then or earlier."""
    least = cost.T.copy()
    for t, carrying in enumerate(holding.T[:-1]):
        np.minimum(least[t + 1], least[t] + carrying, out=least[t + 1])
    return np.ascontiguousarray(least.T)


def most_output(data: Arrays, capacity: Array) -> Array:
    """(R, J, T) what each resource lets a product make if it has the resource to itself; −1 if no setup fits."""
    room = capacity[:, None, :] - data.setup_time[:, :, None]
    use = data.capacity_use[:, :, None]
    output = np.where(use > 0, np.maximum(room, 0.0) / np.where(use > 0, use, 1.0), np.inf)
    return np.where(room < -1e-9 * data.setup_time[:, :, None], -1.0, output)


def forced_sales(data: Arrays) -> Array:
    """Sales above this can always be cut, along with some production: they meet no order and clear no stock."""
    released = np.maximum(-np.diff(data.min_stock, axis=1, prepend=0.0), 0.0)
    unavoidable = data.opening_stock[:, None] + np.cumsum(released + data.min_lot[:, None], axis=1)
    return np.maximum(unavoidable, data.min_sales)


def price_for(data: Arrays, sales: Array, lift: Array = 0.0) -> Array:
    """The highest price at which demand, lifted by advertising, covers `sales`. It is inf where there is no market."""
    selling = data.seasonality > 0
    volume = sales / np.where(selling, data.seasonality, 1.0) - lift
    price = np.empty(data.shape)
    for rows, curve in data.curves():
        price[rows] = curve.price(volume[rows])
    return np.where(selling, price, np.inf)


def best_price(data: Arrays, cost: Array) -> Array:
    price = np.empty(data.shape)
    for rows, curve in data.curves():
        price[rows] = curve.best_price(cost[rows])
    return price


def lowest_price(data: Arrays, supply: Array) -> Array:
    """Below this a rise in price pays, as it loses only units that do not exist or cost more than they earn."""
    forced, cost = forced_sales(data), cheapest(data.unit_cost, data.holding_cost)
    low = np.maximum(price_for(data, supply), np.minimum(best_price(data, cost), price_for(data, forced)))
    regular = np.maximum(most_output(data, data.capacity), 0.0)
    for r in np.flatnonzero(data.overtime_limit.any(axis=1)):
        premium = data.capacity_use[r, :, None] * data.overtime_cost[r, data.overtime_limit[r] > 0].min()
        beyond = price_for(data, forced + np.cumsum(regular[r], axis=1))
        low = np.maximum(low, np.minimum(best_price(data, cost + premium), beyond))
    low = np.where(data.seasonality > 0, low, np.inf)
    low[data.constant] = low[data.constant].min(axis=1, keepdims=True)
    return np.maximum(low / SLACK, data.min_price)


def most_spend(data: Arrays, supply: Array) -> Array:
    """Above this a cut in advertising pays, because it loses only units that earn less than their advertising."""
    spend = np.zeros(data.shape)
    forced, cost = forced_sales(data), cheapest(data.unit_cost, data.holding_cost)
    for group, whole in data.curves():
        advertised = data.ad_effect[group] > 0
        if not advertised.any():
            continue
        rows = group[advertised]
        curve = type(whole)(whole.alpha[advertised], whole.beta[advertised], whole.midpoint[advertised])
        delta, r, least = (values[rows, None] for values in (data.ad_effect, data.ad_exponent, data.ad_minimum))
        selling = data.seasonality[rows] > 0
        gamma, top = np.where(selling, data.seasonality[rows], 1.0), data.max_price[rows]
        most: Array = data.ad_budget
        with np.errstate(over="ignore", invalid="ignore"):
            if curve.reaches_zero:
                even = _break_even(data, rows, supply, forced, 1.3)
                closely = rows[np.isinf(even[:, 0]) | (len(rows) < 100)]
                even[np.isin(rows, closely)] = _break_even(data, closely, supply, forced, 1.01)
                most = np.minimum(most, even)
                top = np.minimum(top, np.maximum(curve.price(-delta * most**r), data.min_price[rows]))
                # At given sales, a dynamic price above its floor can stand in for advertising (Lemma 9).
                alone = (supply[rows] * delta * r / curve.beta) ** (1 / (1 - r))
                lift = np.maximum(supply[rows] / gamma - curve.volume(data.min_price[rows]), 0.0)
                floored = (lift / delta) ** (1 / r)
                bound = np.where(data.constant[rows, None], np.inf, SLACK * np.maximum(alone, floored))
                most = np.minimum(most, bound)
            paying = (gamma * delta * r * np.maximum(top - cost[rows], 0.0)) ** (1 / (1 - r))
            needed, saturated = (
                (np.maximum(sales[rows] / gamma - curve.volume(top), 0.0) / delta) ** (1 / r)
                for sales in (forced, supply)
            )
            useful = np.maximum(np.minimum(np.maximum(paying, needed), saturated) * SLACK, least)
            spend[rows] = np.where(selling, np.minimum(useful, np.maximum(most, least)), 0.0)
    if not np.all(spend < 1e60):
        raise InputError("Advertising this strong leaves no limit on profit. Set a maximum price or a smaller budget.")
    return spend


def _break_even(data: Arrays, rows: Array, supply: Array, forced: Array, step: float) -> Array:
    """(rows, 1) for linear demand, a spend above which one period loses more than all the periods can earn.

    With a lift u, revenue is at most γ(α + u)²/4β, and at most (α + u) times the lesser of γ·max_price and supply/β.
    Lifts are tried on a grid, each `step` times the last.
    """
    alpha, beta, delta, r = (v[rows, None] for v in (data.alpha, data.beta, data.ad_effect, data.ad_exponent))
    gamma, supply, forced = data.seasonality[rows], supply[rows], forced[rows]
    straight = np.where(gamma > 0, np.minimum(gamma * data.max_price[rows], supply / beta), 0.0)
    capped = np.isfinite(straight)
    lift = alpha * np.concatenate([[0.0], step ** np.arange(*np.log([1e-4, 1e10]) / np.log(step))])
    spend, market = (lift / delta) ** (1 / r), alpha + lift[:, 1:]
    square = market**2 / (4 * beta)
    revenue = np.maximum(
        np.where(capped, straight, 0.0).max(axis=1, keepdims=True) * market,
        np.where(capped, 0.0, gamma).max(axis=1, keepdims=True) * square,
    )
    earned = np.minimum(revenue, gamma.max(axis=1, keepdims=True) * square) - spend[:, :-1]  # over each step
    least_lift = forced / np.where(gamma > 0, gamma, np.inf) + np.maximum(beta * data.min_price[rows] - alpha, 0.0)
    fallback = np.maximum((least_lift / delta) ** (1 / r), data.ad_minimum[rows, None]) * (forced > 0)
    stake = fallback.sum(axis=1, keepdims=True) + gamma.shape[1] * earned.max(axis=1, keepdims=True)
    possible = earned >= -stake
    return np.where(possible[:, -1:], np.inf, np.where(possible, spend[:, 1:], 0.0).max(axis=1, keepdims=True))

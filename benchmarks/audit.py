"""An audit of a result against the JSON form of its model, which shares no code with coplan."""

import math
from typing import Any

import numpy as np

from benchmarks.json_form import Entry, basket, cross_shift, is_tied, spelt_out

SLACK = 1e-5
SAME_PRICE = 1e-9  # relative to its size


def series(entry: Entry, field: str, periods: int, default: float = 0.0) -> Any:
    value = entry.get(field)
    return np.array([default if v is None else v for v in (value if isinstance(value, list) else [value] * periods)])


def volume(product: Entry, price: Any) -> Any:
    alpha, beta = product["alpha"], product.get("beta", 0.0)
    return {
        "linear": lambda: alpha - beta * price,
        "isoelastic": lambda: alpha * price**-beta,
        "exponential": lambda: alpha * np.exp(-beta * price),
        "logit": lambda: alpha / (1 + np.exp(beta * (price - product["midpoint"]))),
        "fixed": lambda: alpha + 0 * price,
    }[product.get("demand", "linear")]()


def audited_profit(model: Entry, result: Any) -> float:
    """The profit of the plan in a result, after asserting that it keeps every rule."""
    model, periods = spelt_out(model), len(model["periods"])
    plans = [
        {key: np.array(row, dtype=float) for key, row in plan.items() if key != "name"}
        for plan in result.to_dict()["products"]
    ]
    prices = {product["name"]: plan["price"] for product, plan in zip(model["products"], plans, strict=True)}
    tied = [product for product in model["products"] if is_tied(product, model)]
    profit = 0.0 - sum(_price_changes(model, product, prices[product["name"]]) for product in tied)
    if "max_price_index" in model:
        index = sum(weight * prices[name] for name, weight in basket(model).items())
        _keep("price index", index, model["max_price_index"], 1)
    for product, plan in zip(model["products"], plans, strict=True):
        size = max(*plan["sales"], *plan["production"], 1e-3)
        for decision in ("price", "production", "advertising"):
            lock = series(product, f"locked_{decision}", periods, math.nan)
            given = ~np.isnan(lock)
            _keep(f"locked {decision}", np.abs(plan[decision] - lock)[given], 0, lock[given] + 1e-3)
        profit += _market(model, product, plan, size, cross_shift(product, model, prices))
        profit -= _making(product, plan, size) + _stock(product, plan, size)
    spent = sum(plan["advertising"].sum() for plan in plans)
    _keep("budget", spent, math.inf if model.get("ad_budget") == "unlimited" else model.get("ad_budget", 0), spent)
    for resource in model.get("resources", []):
        used = np.zeros(periods)
        for product, plan in zip(model["products"], plans, strict=True):
            for field, default, amounts in (("capacity_use", 1, "production"), ("setup_time", 0, "setup")):
                rate = product.get(field, default)
                used += (rate.get(resource["name"], 0) if isinstance(rate, dict) else rate) * plan[amounts]
        regular = series(resource, "capacity", periods)
        cost = series(resource, "overtime_cost", periods, math.nan)
        overtime = np.where(np.isnan(cost), 0, series(resource, "overtime_limit", periods, math.inf))
        _keep("capacity", used, regular + overtime, used)
        profit -= np.nan_to_num(cost) @ np.maximum(used - regular, 0)
    return float(profit)


def _keep(rule: str, low: Any, high: Any, scale: Any) -> None:
    if not np.all(low <= high + SLACK * scale):
        raise AssertionError(f"the plan breaks a rule: {rule}")


def _price_changes(model: Entry, product: Entry, prices: Any) -> float:
    """Their cost."""
    _keep("a price in every period", np.isnan(prices), 0, 0)
    before, changes = product.get("today_price"), 0
    for label, price in zip(model["periods"], prices, strict=True):
        is_kept = before is not None and abs(price - before) <= SAME_PRICE * price
        if not is_kept:
            _keep("price points", _distance_to_a_point(product, price), SAME_PRICE * price, 0)
        if not is_kept and before is not None:
            changes += 1
            _keep("price reviews", label not in model.get("price_reviews", [label]), 0, 0)
            if "max_price_change" in product:
                _keep("maximum price change", abs(price - before), product["max_price_change"] * before, price)
        before = price
    return changes * product.get("price_change_cost", 0)


def _distance_to_a_point(product: Entry, price: float) -> float:
    if step := product.get("price_step"):
        return abs(math.remainder(price - product.get("price_ending", 0), step))
    return min((abs(price - point) for point in product.get("price_list", ())), default=0.0)


def _market(model: Entry, product: Entry, plan: Entry, size: float, shift: Any) -> float:
    """Revenue less advertising. `shift` is what the others' prices add to the curve."""
    price, sales, spend = plan["price"], plan["sales"], plan["advertising"]
    periods = len(price)
    lift = product.get("ad_effect", 0) * spend ** product.get("ad_exponent", 0.5) + shift
    demand = series(product, "seasonality", periods, 1) * np.nan_to_num(np.maximum(volume(product, price) + lift, 0))
    fixed, offered = product.get("demand") == "fixed", ~np.isnan(price)
    floor = series(product, "price" if fixed else "min_price", periods)
    ceiling = series(product, "price" if fixed else "max_price", periods, math.inf)
    _keep("orders", series(product, "min_sales", periods), sales, size)
    _keep("demand", sales, demand, size)
    _keep("lost sales", demand * (not model.get("allow_lost_sales", True)), sales, size)
    _keep("minimum spend", product.get("ad_minimum", 0) * (spend > 0), spend, spend)
    _keep("price floor", floor[offered], price[offered], 1)
    _keep("price ceiling", price[offered], ceiling[offered], 1)
    if model.get("pricing") == "constant" and not fixed and offered.any():
        _keep("constant price", np.ptp(price[offered]), 0, 0)
    return np.nan_to_num(price) @ sales - spend.sum()


def _making(product: Entry, plan: Entry, size: float) -> float:
    made, setup = plan["production"], plan["setup"]
    periods = len(made)
    _keep("minimum lot", product.get("min_lot", 0) * setup, made, size)
    if multiple := product.get("lot_multiple"):
        _keep("lot multiple", np.abs(made - multiple * np.round(made / multiple)), 0, multiple)
    _keep("setups", made * (1 - setup), 0, 0)
    return series(product, "unit_cost", periods) @ made + series(product, "setup_cost", periods) @ setup


def _stock(product: Entry, plan: Entry, size: float) -> float:
    periods = len(plan["sales"])
    arriving = np.append(np.zeros(product.get("lead_time", 0)), plan["production"])[:periods]
    net = product.get("opening_stock", 0) + np.cumsum(arriving + series(product, "receipts", periods) - plan["sales"])
    least = series(product, "min_stock", periods)
    late, short = (series(product, cost, periods, math.nan) for cost in ("backlog_cost", "stock_shortfall_cost"))
    _keep("stock balance", np.abs(net - plan["stock"] + plan["backlog"]), 0, size)
    _keep("backlog", 0, net[np.isnan(late)], size)
    _keep("minimum stock", least[np.isnan(short) & (least > 0)], net[np.isnan(short) & (least > 0)], size)
    _keep("closing stock", product.get("closing_stock", 0), net[-1], size)
    _keep("maximum stock", net, series(product, "max_stock", periods, math.inf), size)
    holding = series(product, "holding_cost", periods) @ np.maximum(net, 0)
    return holding + np.nan_to_num(late) @ np.maximum(-net, 0) + np.nan_to_num(short) @ np.maximum(least - net, 0)

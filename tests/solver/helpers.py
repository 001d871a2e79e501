"""Models for the solver's tests, and an audit of a result that shares no code with coplan."""

import math

import numpy as np

import coplan
from coplan.model.arrays import Arrays
from coplan.schema import model_from_dict
from coplan.solver.domain import Domain


def solved(model, gap=1e-4, time_limit=60, **options):
    return coplan.solve(model_from_dict(model) if isinstance(model, dict) else model, gap, time_limit, **options)


def domain_of(model):
    return Domain(Arrays.of(model_from_dict(model) if isinstance(model, dict) else model))


def series(entry, field, periods, default=0.0):
    value = entry.get(field)
    return np.array([default if v is None else v for v in (value if isinstance(value, list) else [value] * periods)])


def volume(product, price):
    alpha, beta = product["alpha"], product.get("beta")
    return {
        "linear": lambda: alpha - beta * price,
        "isoelastic": lambda: alpha * price**-beta,
        "exponential": lambda: alpha * np.exp(-beta * price),
        "logit": lambda: alpha / (1 + np.exp(beta * (price - product["midpoint"]))),
        "fixed": lambda: alpha + 0 * price,
    }[product.get("demand", "linear")]()


def audited_profit(model, result):
    """The profit of the plan in a result, after asserting that it keeps every rule of the JSON format."""
    periods, profit, spent, plans = len(model["periods"]), 0.0, 0.0, result.to_dict()["products"]

    def ordered(low, high, scale):
        assert np.all(low <= high + 1e-5 * scale)

    for product, plan in zip(model["products"], plans, strict=True):
        price = np.array(plan["price"], dtype=float)
        sales, made, setup, spend = (np.array(plan[k]) for k in ("sales", "production", "setup", "advertising"))
        stock, size = product.get("opening_stock", 0) + np.cumsum(made - sales), max(*sales, *made, 1e-3)
        lift = product.get("ad_effect", 0) * spend ** product.get("ad_exponent", 0.5)
        demand = series(product, "seasonality", periods, 1) * np.nan_to_num(
            np.maximum(volume(product, price) + lift, 0)
        )
        fixed, offered = product.get("demand") == "fixed", ~np.isnan(price)
        ordered(series(product, "min_sales", periods), sales, size)
        ordered(sales, demand, size)
        ordered(demand * (not model.get("allow_lost_sales", True)), sales, size)
        ordered(series(product, "min_stock", periods), stock, size)
        ordered(product.get("closing_stock", 0), stock[-1], size)
        ordered(stock, series(product, "max_stock", periods, math.inf), size)
        ordered(product.get("min_lot", 0) * setup, made, size)
        ordered(made * (1 - setup), 0, 0)
        ordered(product.get("ad_minimum", 0) * (spend > 0), spend, spend)
        ordered(series(product, "price" if fixed else "min_price", periods)[offered], price[offered], 1)
        ordered(price[offered], series(product, "price" if fixed else "max_price", periods, math.inf)[offered], 1)
        if model.get("pricing") == "constant" and not fixed and offered.any():
            assert np.ptp(price[offered]) == 0
        costs = (("unit_cost", made), ("holding_cost", stock), ("setup_cost", setup))
        profit += np.nan_to_num(price) @ sales - spend.sum() - sum(series(product, k, periods) @ x for k, x in costs)
        spent += spend.sum()
    ordered(spent, math.inf if model.get("ad_budget") == "unlimited" else model.get("ad_budget", 0), spent)
    for resource in model.get("resources", []):
        used = np.zeros(periods)
        for product, plan in zip(model["products"], plans, strict=True):
            for field, default, amounts in (("capacity_use", 1, "production"), ("setup_time", 0, "setup")):
                rate = product.get(field, default)
                used += (rate.get(resource["name"], 0) if isinstance(rate, dict) else rate) * np.array(plan[amounts])
        regular, cost = series(resource, "capacity", periods), series(resource, "overtime_cost", periods, math.nan)
        ordered(
            used, regular + np.where(np.isnan(cost), 0, series(resource, "overtime_limit", periods, math.inf)), used
        )
        profit -= np.nan_to_num(cost) @ np.maximum(used - regular, 0)
    return profit

"""A plant as the MILP that a textbook would suggest, solved by HiGHS, with no code from coplan.

There is one program for each group of products that share something, and two are solved at a time. Each period mixes
a few prices and spends, so revenue is the chord through them. A constant price is one of a finer list. The profit is
then worked out again on the true curves, which only raises it. Prices need both limits.
"""

import math
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np

from benchmarks.scip_bounds import Item, resource_in

PRICES = 7
CONSTANT_PRICES = 13
SPENDS = (0.0, 0.25, 1.0, 4.0)  # times a cell's even share of the budget
CORES = 2


def solve_textbook(model: Mapping[str, Any], gap: float, time_limit: float) -> dict[str, Any]:
    """`profit` is None without a plan. `seconds` leaves out building the programs. It proves no bound."""
    programs = [_Program(model, products) for products in _groups(model)]
    each = time_limit / math.ceil(len(programs) / CORES)
    start = time.perf_counter()
    with ThreadPoolExecutor(CORES) as threads:
        profits = list(threads.map(lambda program: program.solve(gap, each), programs))
    return {"profit": None if None in profits else sum(profits), "seconds": time.perf_counter() - start}


def _groups(model: Mapping[str, Any]) -> list[list[Item]]:
    groups: list[tuple[set[str], list[Item]]] = []
    for item in (Item(product, model) for product in model["products"]):
        ties = {r["name"] for r in model["resources"] if item.on("capacity_use", r) or item.on("setup_time", r)}
        ties |= {""} if item.effect else set()  # the budget
        joined = [group for group in groups if group[0] & ties]
        groups = [group for group in groups if not group[0] & ties]
        groups.append((ties.union(*(g[0] for g in joined)), [item, *(each for g in joined for each in g[1])]))
    return [items for _, items in groups]


class _Program:
    def __init__(self, model: Mapping[str, Any], items: list[Item]) -> None:
        self.highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        self.switches: list[Any] = []
        self.cells: list[tuple[Item, int, Any, Any, Any]] = []  # with the sales, spend and revenue of each
        periods = range(len(model["periods"]))
        advertised = sum(bool(item.effect) for item in items) * len(periods)
        self.even_spend = model.get("ad_budget", 0) / max(advertised, 1)
        self.profit = highs.expr()
        flows = [self._add_product(item) for item in items]
        for resource in model["resources"]:
            users = [(item, flow) for item, flow in zip(items, flows, strict=True) if item.on("capacity_use", resource)]
            for t in periods if users else ():
                capacity, limit, cost = resource_in(resource, t)
                overtime = highs.addVariable(0, limit)
                making = highs.qsum(item.on("capacity_use", resource) * flow[t][0] for item, flow in users)
                setting_up = highs.qsum(item.on("setup_time", resource) * flow[t][1] for item, flow in users)
                highs.addConstr(making + setting_up - overtime <= capacity)
                self.profit -= cost * overtime
        if advertised:
            highs.addConstr(highs.qsum(spend for *_, spend, _ in self.cells) <= model["ad_budget"])

    def _switch(self) -> Any:
        self.switches.append(self.highs.addVariable(0, 1))
        return self.switches[-1]

    def _add_product(self, item: Item) -> list[tuple[Any, Any]]:
        """Return each period's production and setup."""
        highs = self.highs
        chosen = [self._switch() for _ in range(CONSTANT_PRICES)] if item.constant else []
        stock, flows = item.opening, []
        for t in item.periods:
            sales = self._add_market(item, t, chosen)
            made, setup = highs.addVariable(), self._switch()
            before, stock = stock, highs.addVariable(item.min_stock[t], item.max_stock[t])
            highs.addConstr(made + before - sales - stock == 0)
            highs.addConstr(made <= item.most_made(t) * setup)
            if item.min_lot:
                highs.addConstr(made >= item.min_lot * setup)
            self.profit -= item.unit_cost[t] * made + item.holding_cost[t] * stock + item.setup_cost[t] * setup
            flows.append((made, setup))
        return flows

    def _add_market(self, item: Item, t: int, chosen: list[Any]) -> Any:
        """Return the sales. Each price and spend has a weight. Sales are lost only at the top or a constant price."""
        highs = self.highs
        count = len(chosen) or (PRICES if item.floor[t] < item.ceiling[t] else 1)
        sales, spend, revenue, every = highs.expr(), highs.expr(), highs.expr(), highs.expr()
        for k, price in enumerate(np.linspace(item.floor[t], item.ceiling[t], count).tolist()):
            demand, weights = highs.expr(), highs.expr()
            for level in (share * self.even_spend for share in (SPENDS if item.effect else SPENDS[:1])):
                weight = chosen[k] if chosen and not item.effect else highs.addVariable(0, 1)
                demand += item.season[t] * max(item.volume(price) + item.effect * level**item.exponent, 0) * weight
                spend += level * weight
                weights += weight
            if chosen and item.effect:
                highs.addConstr(weights - chosen[k] == 0)
            sold = demand
            if not item.served and (chosen or k == count - 1):
                sold = highs.addVariable()
                highs.addConstr(sold - demand <= 0)
            sales += sold
            revenue += price * sold
            every += weights
        highs.addConstr(every == 1)
        if item.orders[t]:
            highs.addConstr(sales >= item.orders[t])
        self.profit += revenue - spend
        self.cells.append((item, t, sales, spend, revenue))
        return sales

    def solve(self, gap: float, seconds: float) -> float | None:
        highs = self.highs
        highs.setInteger(self.switches)
        for name, setting in {"mip_rel_gap": gap, "time_limit": seconds, "threads": 1}.items():
            highs.setOptionValue(name, setting)
        highs.maximize(self.profit)
        if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        x = highs.getSolution().col_value
        profit = self.profit.evaluate(x)
        for item, t, sales, spend, revenue in self.cells:
            if not item.constant:
                sold = sales.evaluate(x)
                profit += sold * _price_for(item, t, sold, max(spend.evaluate(x), 0.0)) - revenue.evaluate(x)
        return profit


def _price_for(item: Item, t: int, sales: float, spend: float) -> float:
    """The highest price that sells so much, by bisection."""
    needed = sales / item.season[t] - item.effect * spend**item.exponent
    low, high = item.floor[t], item.ceiling[t]
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if item.volume(middle) >= needed else (low, middle)
    return low

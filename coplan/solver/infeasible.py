"""Whether any plan exists and, if none does, the smallest change to the limits that would allow one."""

import math
from typing import NamedTuple

import numpy as np

from coplan.arrays import Arrays
from coplan.demand import Array
from coplan.solver import ranges
from coplan.solver.factory import Factory
from coplan.solver.milp import Expression, Program, Stop, total, value
from coplan.solver.pieces import add_spend
from coplan.solver.record import Record
from coplan.solver.response import Cells

# What passing a limit by its typical size costs. Capacity is blamed first, since it is what a planner can buy.
BLAME = {"capacity": 1.0, "ad_budget": 30.0, "min_lot": 1e2, "max_stock": 3e2, "min_stock": 1e4, "min_sales": 1e4}


class Shortfall(NamedTuple):
    """A limit that must give way by `amount`. `item` is its resource for capacity, and otherwise its product."""

    field: str
    item: int
    period: int
    amount: float


class Diagnosis(NamedTuple):
    impossible: bool  # proven
    shortfalls: list[Shortfall]
    setup: Array | None  # (J, T) setups that seem to allow a plan


def _sales_limits(data: Arrays) -> tuple[Array, Array]:
    spend = np.minimum(data.ad_budget, 1e60) * np.ones(data.shape)
    least = np.where(data.allow_lost_sales, 0.0, data.demand(data.max_price, np.zeros(data.shape)))
    return np.maximum(least, data.min_sales), data.demand(np.maximum(data.min_price, 1e-100), spend)


def screen(data: Arrays) -> list[Shortfall]:
    """The shortfalls that running totals prove. Finding none does not prove that there is a plan."""
    least, most = _sales_limits(data)
    short = data.min_sales - most
    found = [Shortfall("min_sales", j, t, short[j, t]) for j, t in np.argwhere(short > 1e-9 * data.min_sales)]
    excess = data.opening_stock[:, None] - np.cumsum(most, axis=1) - data.max_stock
    found += [
        Shortfall("max_stock", j, t, excess[j, t]) for j, t in np.argwhere(excess > 1e-9 * data.opening_stock[:, None])
    ]
    due = np.maximum.accumulate(np.cumsum(least, axis=1) + data.min_stock - data.opening_stock[:, None], axis=1)
    due = np.where(due > 1e-9 * data.opening_stock[:, None], np.maximum(due, data.min_lot[:, None]), 0.0)
    needed = data.capacity_use @ due + data.setup_time @ (due > 0)
    lacking = needed * (1 - 1e-9) > (available := np.cumsum(data.capacity + data.overtime_limit, axis=1))
    extra = np.diff(np.maximum.accumulate(np.where(lacking, needed - available, 0.0), axis=1), axis=1, prepend=0.0)
    return found + [Shortfall("capacity", r, t, extra[r, t]) for r, t in np.argwhere(extra > 1e-9 * needed)]


def diagnose(data: Arrays, solver: str, record: Record) -> Diagnosis:
    """Let every limit give way at a cost, and minimise that cost."""
    program, periods = Program(), data.shape[1]
    slacks: dict[tuple[str, int, int], Expression] = {}
    blame = []

    def leeway(field: str, index: int, period: int, unit: float) -> Expression:
        slack = slacks[field, index, period] = program.number(unit)
        blame.append(slack * (BLAME[field] * (1 + 0.01 * (1 - period / periods)) / unit))  # as late as will do
        return slack

    least = _sales_limits(data)[0]
    quantity = np.maximum(least.mean(axis=1), np.maximum(data.opening_stock, data.min_stock.max(axis=1)) / periods)
    quantity = np.where(quantity > 0, quantity, np.maximum(data.min_lot, 1.0))
    factory, spends, forced = Factory(program, data, quantity, leeway), [], ranges.forced_sales(data)
    for j in range(data.shape[0]):
        record.tick()
        sales, spend, most = _add_market(program, data, j, quantity[j], np.maximum(forced[j], least[j]))
        for t in np.flatnonzero(data.min_sales[j]).tolist():
            program.at_most(float(data.min_sales[j, t]), sales[t] + leeway("min_sales", j, t, quantity[j]))
        lot = max(most + data.min_stock[j].max(), data.min_lot[j])
        factory.add_product(sales, np.zeros(periods), np.full(periods, lot))
        spends += spend
    factory.add_capacity()
    if spends and math.isfinite(data.ad_budget):
        program.at_most(total(spends), data.ad_budget + leeway("ad_budget", 0, 0, data.ad_budget))
    outcome = program.minimise(total(blame), 1e-2, Stop(1e-7, 0.02), solver, record)
    if outcome.interrupted:
        raise KeyboardInterrupt
    if not outcome.found:
        return Diagnosis(False, [], None)
    amounts = {key: value(slack) for key, slack in slacks.items()}
    shortfalls = [
        Shortfall(*key, amount) for key, amount in amounts.items() if amount > 1e-7 * max(slacks[key].values())
    ]
    setup = np.array([[value(setup) > 0.5 for setup in row] for row in factory.setup])
    return Diagnosis(outcome.bound > 1e-6, shortfalls, setup)


def _add_market(
    program: Program, data: Arrays, j: int, unit: float, forced: Array
) -> tuple[list[Expression], list[Expression], float]:
    """A product's sales and spends, bound only by what demand allows; and the most that it need sell in all."""
    curve = data.curve(j)
    gamma, advertised = data.seasonality[j], data.ad_effect[j] > 0
    needed = forced / np.where(gamma > 0, gamma, np.inf)
    top = curve.volume(np.maximum(data.min_price[j], 1e-100))
    bottom = np.maximum(curve.volume(data.max_price[j]), np.minimum(top, 0.0))
    high = np.maximum(np.minimum(top, needed.max()), bottom)
    sales, spends, most, volume = [], [], 0.0, None
    for t, scale in enumerate(gamma.tolist()):
        if volume is None or not data.constant[j]:
            volume = program.number(unit / (gamma.mean() or 1.0), bottom[t], high[t])
        demand = volume if top[t] >= 0 or data.min_sales[j, t] else 0.0
        most += scale * max(high[t], 0.0)
        if advertised and scale and needed[t] > max(bottom[t], 0.0):
            delta, r, least = data.ad_effect[j], data.ad_exponent[j], data.ad_minimum[j]
            spend = max(((needed[t] - bottom[t]) / delta) ** (1 / r), least)
            cell = Cells(curve, True, True, *map(np.asarray, (scale, 0, 0, 0, delta, r, least, spend)))
            exact = data.min_sales[j, t] / scale - top[t]
            lifts = [*(cell.lift(spend) * np.geomspace(0.003, 1, 30)), exact, cell.lift(min(data.ad_budget, spend))]
            lift, cost = add_spend(program, cell, program.switch() if least else 1.0, lifts)
            demand, most = demand + lift, most + scale * cell.lift(spend)
            spends.append(cost)
        sales.append(program.number(unit))
        (program.at_most if data.allow_lost_sales else program.equal)(sales[-1], scale * demand)
    return sales, spends, most

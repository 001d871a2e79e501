"""Whether any plan exists and, if none does, the smallest change to the limits that would allow one."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from coplan.model.arrays import Arrays
from coplan.model.curves import Array
from coplan.solver import ranges
from coplan.solver.factory import Factory
from coplan.solver.milp import Expression, Program, Stop, total, value
from coplan.solver.pieces import add_spend
from coplan.solver.record import Record
from coplan.solver.response import Cells

# What passing a limit by its typical size costs. Capacity is blamed first, since it is what a planner can buy.
BLAME = {"capacity": 1.0, "ad_budget": 30.0, "min_lot": 1e2, "max_stock": 3e2, "min_stock": 1e4, "min_sales": 1e4}
MOST_ROUNDS = 12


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
    with np.errstate(over="ignore"):
        most = data.demand(np.maximum(data.min_price, 1e-100), spend)
    return np.maximum(least, data.min_sales), np.minimum(most, 1e100)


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
    """Let every limit give way at a cost, and minimise that cost. Spends are held by tangents, added as needed."""
    lifts: dict[tuple[int, int], list[float]] = defaultdict(list)
    for _ in range(MOST_ROUNDS):
        elastic = _Elastic(data, lifts, record)
        outcome = elastic.program.minimise(
            total(elastic.blame), 1e-2, Stop(1e-7, 0.02), solver, record, lambda _: record.beat()
        )
        if outcome.interrupted:
            raise KeyboardInterrupt
        if not outcome.found:
            return Diagnosis(False, [], None)
        if not elastic.add_tangents() or record.remaining < 1:
            break
    slacks = elastic.slacks.items()
    shortfalls = [Shortfall(*key, value(slack)) for key, slack in slacks if value(slack) > 1e-7 * max(slack.values())]
    setup = np.array([[value(setup) > 0.5 for setup in row] for row in elastic.factory.setup])
    return Diagnosis(outcome.bound > 1e-6, shortfalls, setup)


class _Elastic:
    """A program with no money in it but the budget. It has a solution at no blame if the model has a plan."""

    def __init__(self, data: Arrays, lifts: dict[tuple[int, int], list[float]], record: Record) -> None:
        self.data, self.lifts, self.program = data, lifts, Program()
        self.slacks: dict[tuple[str, int, int], Expression] = {}
        self.blame: list[Expression] = []
        self.advertising: dict[tuple[int, int], tuple[Cells, Expression, Expression]] = {}
        least, periods = _sales_limits(data)[0], data.shape[1]
        quantity = np.maximum(least.mean(axis=1), data.min_stock.max(axis=1) / periods)
        quantity = np.where(quantity > 0, quantity, np.maximum(np.maximum(data.min_lot, data.opening_stock), 1.0))
        self.factory = Factory(self.program, data, quantity, self._leeway)
        forced = np.maximum(ranges.forced_sales(data), least)
        for j in range(data.shape[0]):
            record.tick()
            sales, most = self._add_market(j, quantity[j], forced[j])
            for t in np.flatnonzero(data.min_sales[j]).tolist():
                leeway = self._leeway("min_sales", j, t, quantity[j])
                self.program.at_most(float(data.min_sales[j, t]), sales[t] + leeway)
            lot = max(most + data.min_stock[j].max(), data.min_lot[j])
            self.factory.add_product(sales, np.zeros(periods), np.full(periods, lot))
        self.factory.add_capacity()
        if self.advertising and math.isfinite(data.ad_budget):
            spent = total(spend for *_, spend in self.advertising.values())
            self.program.at_most(spent, data.ad_budget + self._leeway("ad_budget", 0, 0, data.ad_budget))

    def _leeway(self, field: str, item: int, period: int, unit: float) -> Expression:
        slack = self.slacks[field, item, period] = self.program.number(unit)
        early = 1 - period / self.data.shape[1]  # so that a limit gives way as late as will do
        self.blame.append(slack * (BLAME[field] * (1 + 0.01 * early) / unit))
        return slack

    def _add_market(self, j: int, unit: float, forced: Array) -> tuple[list[Expression], float]:
        """A product's sales, bound only by what demand allows; and the most that it need sell in all."""
        data, program, curve = self.data, self.program, self.data.curve(j)
        gamma, delta, r, least = data.seasonality[j], data.ad_effect[j], data.ad_exponent[j], data.ad_minimum[j]
        needed = forced / np.where(gamma > 0, gamma, np.inf)
        top = curve.volume(np.maximum(data.min_price[j], 1e-100))
        # A price beyond the one that ends demand is of use only to offset the lift of a minimum spend.
        bottom = np.maximum(curve.volume(data.max_price[j]), np.minimum(top, 0.0) - delta * least**r)
        high = np.maximum(np.minimum(top, needed.max()), bottom)
        sales, most, volume = [], 0.0, None
        for t, scale in enumerate(gamma.tolist()):
            if volume is None or not data.constant[j]:
                volume = program.number(unit / (gamma.mean() or 1.0), bottom[t], high[t])
            demand, peak = scale * volume, scale * max(float(high[t]), 0.0)
            if delta and needed[t] > max(bottom[t], 0.0):
                spend = max(((needed[t] - bottom[t]) / delta) ** (1 / r), least)
                cell = Cells(curve, True, True, *map(np.asarray, (scale, 0, 0, 0, delta, r, least, spend)))
                points = [*cell.lift(spend) * np.geomspace(0.003, 1, 20), *self.lifts[j, t]]
                self.advertising[j, t] = cell, *add_spend(program, cell, program.switch() if least else 1.0, points)
                demand, peak = demand + scale * self.advertising[j, t][1], peak + scale * float(cell.lift(spend))
            sales.append(program.number(unit))
            if not data.allow_lost_sales:
                program.at_most(demand, sales[t])
            if bottom[t] < 0:  # demand is the greater of that and 0
                shut = program.switch()
                program.at_most(sales[t], peak * (1 - shut))
                demand = demand - scale * float(bottom[t]) * shut
            program.at_most(sales[t], demand)
            most += peak
        return sales, most

    def add_tangents(self) -> bool:
        """Note the lifts that the solution pays too little for. False if there are none, or the budget is no limit."""
        cheap = {
            key: value(lift)
            for key, (cell, lift, spend) in self.advertising.items()
            if cell.spend_for(value(lift)) > value(spend) + 1e-7 * self.data.ad_budget
        }
        for key, lift in cheap.items():
            self.lifts[key].append(lift)
        return bool(cheap)

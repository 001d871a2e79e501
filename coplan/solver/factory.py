"""The factory's rules as rows of a program: stock, setups, lots and capacity. Each rule is written here once."""

import math
from collections.abc import Callable

import numpy as np

from coplan.model.arrays import Arrays
from coplan.model.curves import Array
from coplan.solver.milp import Expression, Program, total

# Given a field, the index of its product or resource, a period and a unit: by how much that limit may be passed.
Leeway = Callable[[str, int, int, float], Expression]


class Factory:
    """`setup`, `production` and `stock` are lists by product, then period. `cost` is all but advertising."""

    def __init__(self, program: Program, data: Arrays, quantity: Array, leeway: Leeway | None = None) -> None:
        self.program, self.data, self.quantity = program, data, quantity.tolist()
        self.leeway: Leeway = leeway or (lambda *_: 0.0)
        self.setup: list[list[Expression]] = []
        self.production: list[list[Expression]] = []
        self.stock: list[list[Expression]] = []
        self.cost: Expression = total([])

    def add_product(self, sales: list[Expression], fixed: Array, most: Array) -> None:
        """Add the next product. `fixed` is 1, −1 or 0 (open) for each setup, and `most` limits each period's output."""
        program, data, j = self.program, self.data, len(self.setup)
        unit, lot = self.quantity[j], float(data.min_lot[j])
        setups, production, stocks = [], [], []
        stock: Expression = float(data.opening_stock[j])
        for t, sold in enumerate(sales):
            setup = program.switch() if fixed[t] == 0 else float(fixed[t] > 0)
            made = program.number(unit, 0.0, most[t] * (fixed[t] >= 0))
            program.at_most(made, float(most[t]) * setup)
            if lot:
                program.at_most(lot * setup, made + self.leeway("min_lot", j, t, unit))
            earlier, stock = stock, program.number(unit)
            program.equal(earlier + made, sold + stock)
            if data.min_stock[j, t]:
                program.at_most(float(data.min_stock[j, t]), stock + self.leeway("min_stock", j, t, unit))
            if math.isfinite(data.max_stock[j, t]):
                program.at_most(stock, float(data.max_stock[j, t]) + self.leeway("max_stock", j, t, unit))
            for price, amount in ((data.unit_cost, made), (data.holding_cost, stock), (data.setup_cost, setup)):
                self.cost += float(price[j, t]) * amount
            setups.append(setup)
            production.append(made)
            stocks.append(stock)
        self.setup.append(setups)
        self.production.append(production)
        self.stock.append(stocks)

    def add_capacity(self) -> None:
        data = self.data
        for r, t in np.ndindex(data.capacity.shape):
            unit = float(data.capacity_use[r] @ self.quantity + data.setup_time[r].sum()) / len(self.setup) or 1.0
            used = total(
                use * made[t] + time * setup[t]
                for use, time, made, setup in zip(
                    data.capacity_use[r].tolist(), data.setup_time[r].tolist(), self.production, self.setup, strict=True
                )
            )
            overtime = self.program.number(unit, 0.0, data.overtime_limit[r, t])
            self.program.at_most(used, float(data.capacity[r, t]) + overtime + self.leeway("capacity", r, t, unit))
            self.cost += float(data.overtime_cost[r, t]) * overtime

"""A model as the search sees it: the range of every decision, and the units in which its numbers are near 1."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from coplan.model.arrays import FORMS, Arrays
from coplan.model.curves import Array
from coplan.plan import Plan
from coplan.solver import ranges
from coplan.solver.ceiling import ceiling
from coplan.solver.response import Cells, Response

PROHIBITIVE = 1e5  # times a product's typical price


class Domain:
    """Arrays are (J, T), apart from the units, which are (J,). Some best plan lies within the ranges.

    `data` is `given` with any prohibitive cost lowered to one that the arithmetic can bear. That can only raise a
    bound, and plans are still priced as given.
    """

    def __init__(self, data: Arrays) -> None:
        self.data = self.given = data
        self.shape = data.shape
        output = ranges.most_output(data, data.capacity + data.overtime_limit).min(axis=0, initial=np.inf)
        output = np.where(output < data.min_lot[:, None] * (1 - 1e-9), 0.0, output)
        supply = data.opening_stock[:, None] + np.cumsum(output, axis=1)
        self.most_spend = ranges.most_spend(data, supply)
        self.advertised = self.most_spend.any(axis=1)
        self._set_prices(supply)
        self.most_sales = np.maximum(np.minimum(data.demand(self.low, self.most_spend), supply), data.min_sales)
        self.most_sales *= self.seasonality > 0
        later = np.cumsum(self.most_sales[:, ::-1], axis=1) + np.maximum.accumulate(data.min_stock[:, ::-1], axis=1)
        useful = np.where(later > 0, np.maximum(later, data.min_lot[:, None]), 0.0)[:, ::-1]
        self.most_production = np.minimum(np.minimum(output, useful), data.max_stock + self.most_sales)
        self.may_set_up = (self.most_production > 0) & (self.most_production >= data.min_lot[:, None] * (1 - 1e-9))
        self.most_production *= self.may_set_up
        self.cheapest = ranges.cheapest(data.unit_cost, data.holding_cost)
        self._set_units()
        most = PROHIBITIVE * self.price_unit[:, None]
        costs = {"unit_cost": most, "holding_cost": most, "setup_cost": most * self.quantity[:, None] * self.shape[1]}
        self.data = replace(data, **{name: np.minimum(getattr(data, name), limit) for name, limit in costs.items()})
        self.cheapest = ranges.cheapest(self.data.unit_cost, self.data.holding_cost)

    def _set_prices(self, supply: Array) -> None:
        """Set `low`, `high` and `seasonality`, which is 0 where no allowed price sells anything."""
        data, constant = self.data, self.data.constant
        with np.errstate(over="ignore"):
            live = data.demand(np.maximum(data.min_price, 1e-100), self.most_spend) > 0
        self.seasonality = data.seasonality * live
        self.most_spend = self.most_spend * live
        lift = data.ad_effect[:, None] * self.most_spend ** data.ad_exponent[:, None]
        top = ranges.price_for(data, data.min_sales, lift)
        binding = np.where(data.min_sales > 0, top, np.inf).min(axis=1, keepdims=True)
        top[constant] = np.minimum(binding, np.where(live, top, 0.0).max(axis=1, keepdims=True))[constant]
        high = np.maximum(np.minimum(top, data.max_price), data.min_price)
        low = np.minimum(ranges.lowest_price(data, supply), high)
        for rows, curve in data.curves():  # a ceiling so high that it stands for "none"
            remote = curve.volume(high[rows]) < 1e-9 * curve.volume(low[rows])
            remote &= ~(self.advertised[rows, None] | curve.reaches_zero | curve.inelastic | (top[rows] < np.inf))
            high[rows] = np.where(remote, np.inf, high[rows])
        # With nothing to sell, any price will do. One that ends demand is kept where all demand must be served.
        idle = np.where(constant[:, None], ~live.any(axis=1, keepdims=True), ~live) | np.isinf(low)
        self.seasonality *= ~idle
        self.most_spend *= ~idle
        self.low: Array = np.where(idle, np.maximum(data.min_price, 1.0), low)
        self.high: Array = np.where(idle, np.maximum(data.min_price, 1.0), high)

    def _set_units(self) -> None:
        """Typical values, which a huge number typed for "plenty" or "never" must not sway: tolerances follow them."""
        data, periods, selling = self.data, self.shape[1], self.seasonality > 0
        cost = np.broadcast_to(data.unit_cost.min(axis=1, keepdims=True), self.shape)
        ideal = self.each(lambda cells, rows: cells.without_advertising(cost[rows]))
        stocked = np.maximum(data.min_stock.max(axis=1) - data.opening_stock, 0.0) / periods
        owed = np.maximum(self.least_sales.mean(axis=1), stocked)
        quantity = np.maximum(np.minimum(ideal.sales, self.most_sales).mean(axis=1), owed)
        quantity = np.where(quantity > 1e-6 * self.most_sales.mean(axis=1), quantity, self.most_sales.mean(axis=1))
        self.quantity = np.where(quantity > 0, quantity, 1.0)
        price = np.sum(ideal.price * selling, axis=1) / np.maximum(selling.sum(axis=1), 1)
        unit, holding, setup = (np.median(c, axis=1) for c in (data.unit_cost, data.holding_cost, data.setup_cost))
        owing = np.maximum(unit * owed, np.maximum(np.minimum(holding * owed, setup), setup / periods)) * (owed > 0)
        money = np.maximum(price * quantity, np.maximum(owing, np.median(data.holding_cost * data.min_stock, axis=1)))
        dear = (data.unit_cost + data.holding_cost).mean(axis=1) * quantity + data.setup_cost.mean(axis=1) * (owed > 0)
        money = np.where(money > 0, money, dear)
        self.money = np.where(money > 0, money, money[money > 0].min() if money.any() else 1.0)
        self.price_unit = self.money / self.quantity
        load = data.capacity_use @ self.quantity + data.setup_time.sum(axis=1)
        self.load = np.where(load > 0, load, 1.0)  # (R,)

    @cached_property
    def groups(self) -> list[tuple[Array, Cells]]:
        """The products that can be treated as one array, with their cells."""
        data, groups = self.data, []
        kinds = 2 * data.form + self.advertised
        for kind in np.unique(kinds):
            rows = np.flatnonzero(kinds == kind)
            curve = FORMS[kind // 2](data.alpha[rows, None], data.beta[rows, None], data.midpoint[rows, None])
            market = self.seasonality[rows], self.low[rows], self.high[rows], data.min_sales[rows]
            least = np.minimum(data.ad_minimum[rows, None], self.most_spend[rows])
            effect = data.ad_effect[rows, None], data.ad_exponent[rows, None], least, self.most_spend[rows]
            groups.append((rows, Cells(curve, data.allow_lost_sales, bool(kind % 2), *market, *effect)))
        return groups

    def cell(self, j: int, t: int) -> Cells:
        """One cell, with single numbers for its arrays."""
        rows, cells = next(group for group in self.groups if j in group[0])
        return cells.map(lambda array: np.asarray(array[np.searchsorted(rows, j), min(t, array.shape[1] - 1)]))

    def each(self, answer: Callable[[Cells, Array], Response]) -> Response:
        """Gather the responses of all the groups."""
        whole = np.zeros((len(Response._fields), *self.shape))
        for rows, cells in self.groups:
            for table, part in zip(whole, answer(cells, rows), strict=True):
                table[rows] = part
        return Response(*whole)

    def respond(self, mu: Array, theta: float) -> Response:
        return self.each(lambda cells, rows: cells.respond(mu[rows], theta))

    def ceiling(self, mu: Array, theta: Array, precision: float) -> Response:
        """Best responses with proven values. `theta` is one number or (J, T)."""
        theta, tolerance = np.broadcast_to(theta, self.shape), precision * self.money[:, None]
        return self.each(lambda cells, rows: ceiling(cells, mu[rows], theta[rows], tolerance[rows]))

    @cached_property
    def least_sales(self) -> Array:
        least = np.zeros(self.shape)
        for rows, cells in self.groups:
            least[rows] = cells.least_sales
        return np.where(least > 1e-12 * self.most_sales, least, 0.0)

    @cached_property
    def budget_binds(self) -> bool:
        return bool(self.most_spend.sum() > self.data.ad_budget * (1 - 1e-9) > 0)

    def lift(self, spend: Array) -> Array:
        return self.data.ad_effect[:, None] * spend ** self.data.ad_exponent[:, None]

    def plan(self, production: Array, sales: Array, spend: Array) -> Plan:
        """The plan with these quantities, a setup wherever something is made, and the highest prices that sell them."""
        data, noise = self.given, 1e-8 * self.quantity[:, None]
        production, sales = (np.where(amount > noise, amount, 0.0) for amount in (production, sales))
        sales = np.maximum(sales * (self.seasonality > 0), data.min_sales)
        spend = np.where(sales > 0, spend, 0.0)
        # Make each lot exactly what is sold and stocked, so that no rounding error is left in an empty store.
        stock = data.opening_stock[:, None] + np.cumsum(production - sales, axis=1)
        stock = np.where(np.abs(stock - data.min_stock) < noise, data.min_stock, stock)
        exact = sales + np.diff(stock, axis=1, prepend=data.opening_stock[:, None])
        production = np.where((production > 0) & (np.abs(exact - production) < 2 * noise), exact, production)
        covered = np.where(sales > 0, ranges.price_for(data, sales * (1 - 1e-10), self.lift(spend)), np.inf)
        covered[data.constant] = covered[data.constant].min(axis=1, keepdims=True)
        price = np.clip(covered, data.min_price, data.max_price)
        price = np.where(np.isclose(price, data.max_price, rtol=1e-8, atol=0), data.max_price, price)
        price = np.where(np.isclose(price, data.min_price, rtol=1e-8, atol=0), data.min_price, price)
        price[np.isinf(price)] = np.nan
        chosen = np.isinf(covered) & (data.min_price < data.max_price)
        price[chosen & ~(data.demand(price, spend) > 0)] = np.nan
        return Plan(data, price, sales, production, (production > 0).astype(float), spend)

    def within(self, low: Array, high: Array) -> Domain:
        """With each constant price held between these (J,) limits, and the other ranges narrowed to suit."""
        data, held = self.given, self.data.constant[:, None] & (self.low < self.high)
        limits = np.where(held, low[:, None], data.min_price), np.where(held, high[:, None], data.max_price)
        return Domain(replace(data, min_price=limits[0], max_price=limits[1])) if held.any() else self

    def eased(self, share: float) -> Domain:
        """With a sliver more capacity, stock and budget. Of all the duals that fit a plan, it has the lowest."""
        data = self.given
        capacity = data.capacity + share * self.load[:, None]
        stock = data.opening_stock + share * self.quantity * np.isinf(data.max_stock).all(axis=1) / self.shape[1]
        return Domain(
            replace(data, capacity=capacity, opening_stock=stock, ad_budget=data.ad_budget * (1 + 10 * share))
        )

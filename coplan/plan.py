"""A plan, and the one place that computes its profit and checks that it is feasible."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coplan.model.arrays import Arrays, delayed
from coplan.model.curves import Array

TOLERANCE = 1e-6  # by how much, relative to the quantities involved, a plan may pass a limit
SAME_PRICE = 1e-9  # prices this near to each other, relative to their size, are one price


@dataclass(frozen=True, eq=False)
class Plan:
    """The decisions, each (J, T), and all that follows from them. `price` is NaN where a product is not offered."""

    data: Arrays
    price: Array
    sales: Array
    production: Array
    setup: Array
    advertising: Array

    @cached_property
    def size(self) -> Array:
        """(J, 1) the most that is made or sold of each product, against which rounding errors are judged."""
        received = self.data.opening_stock[:, None] + self.data.receipts.sum(axis=1, keepdims=True)
        return np.maximum(self.sales, self.production).max(axis=1, keepdims=True) + 1e-6 * received

    @cached_property
    def sales_size(self) -> Array:
        """(J, 1) the same for sales, so that one huge lot does not hide an error in them."""
        return self.sales.max(axis=1, keepdims=True) + TOLERANCE * self.size

    @cached_property
    def stock_size(self) -> Array:
        """(J, T) and for stock, in which only the lots that have arrived can have left an error."""
        received = self.data.opening_stock[:, None] + np.cumsum(self.data.receipts, axis=1)
        largest = np.maximum(self.sales.max(axis=1, keepdims=True), np.maximum.accumulate(self.arrivals, axis=1))
        return largest + TOLERANCE * received

    @cached_property
    def arrivals(self) -> Array:
        """(J, T) the lots that arrive in each period. `production` is what starts."""
        return delayed(self.production, self.data.lead_time)

    @cached_property
    def net_stock(self) -> Array:
        """(J, T) stock less backlog, at the end of each period."""
        net = self.data.opening_stock[:, None] + np.cumsum(self.arrivals + self.data.receipts - self.sales, axis=1)
        return np.where(np.abs(net) < 1e-9 * self.stock_size, 0.0, net)

    @cached_property
    def stock(self) -> Array:
        """On hand."""
        return np.maximum(self.net_stock, 0.0)

    @cached_property
    def backlog(self) -> Array:
        """Sold, and not yet delivered."""
        return np.maximum(-self.net_stock, 0.0) * self.data.may_backlog

    @cached_property
    def shortfall(self) -> Array:
        """By how much stock less backlog is under its target, where there is one."""
        under = self.data.target_stock - self.net_stock
        has_target = (self.data.target_stock > 0) | (self.data.stock_shortfall_cost > 0)
        return np.where(has_target & (under > 1e-9 * self.stock_size), under, 0.0)

    @cached_property
    def demand(self) -> Array:
        return self.data.demand(self.price, self.advertising, self.data.shift(self.price))

    @cached_property
    def cross_demand(self) -> Array:
        """The part of the demand that the other products' prices bring, or take if it is below 0."""
        return self.demand - self.data.demand(self.price, self.advertising)

    @cached_property
    def price_before(self) -> Array:
        """The price of the period before: today's in the first period, and NaN if there is none."""
        return np.column_stack([self.data.today_price, self.price[:, :-1]])

    @cached_property
    def price_changed(self) -> Array:
        """Where there is a price, there was one before, and they differ."""
        return np.abs(self.price - self.price_before) > SAME_PRICE * self.price

    @cached_property
    def price_index(self) -> Array:
        """(T,) where it has a limit, and otherwise 0."""
        return self.data.index_weight @ np.nan_to_num(self.price)

    @cached_property
    def lost_sales(self) -> Array:
        lost = self.demand - self.sales
        return np.where(lost > TOLERANCE * self.sales_size, lost, 0.0)

    @cached_property
    def used(self) -> Array:
        """(R, T) capacity taken by production and setups, overtime included."""
        return self.data.load(self.production, self.setup)

    @cached_property
    def overtime(self) -> Array:
        extra = np.minimum(self.used - self.data.capacity, self.data.overtime_limit)
        return np.where(extra > 1e-9 * self.used, extra, 0.0)

    @cached_property
    def revenue(self) -> Array:
        return np.nan_to_num(self.price) * self.sales

    @cached_property
    def costs(self) -> dict[str, Array]:
        """(J, T) each cost that belongs to a product. The occasional ones are listed only if they occur."""
        occasional = {
            "backlog": self.data.backlog_cost * self.backlog,
            "shortfall": self.data.stock_shortfall_cost * self.shortfall,
            "price_change": self.data.price_change_cost[:, None] * self.price_changed,
        }
        return {
            "production": self.data.unit_cost * self.production,
            "holding": self.data.holding_cost * self.stock,
            "setup": self.data.setup_cost * self.setup,
            "advertising": self.advertising,
        } | {name: cost for name, cost in occasional.items() if cost.any()}

    @cached_property
    def overtime_cost(self) -> Array:
        """(R, T)."""
        return self.data.overtime_cost * self.overtime

    @cached_property
    def profit(self) -> float:
        return float(self.revenue.sum() - sum(cost.sum() for cost in self.costs.values()) - self.overtime_cost.sum())

    def violations(self) -> list[str]:
        """The rules that the plan breaks. NaN in the wrong place breaks a rule too."""
        data, size, spend = self.data, self.size, self.advertising
        offered = ~np.isnan(self.price)
        price = np.where(offered, self.price, data.min_price)
        highest = np.where(offered, price, 0.0).max(axis=1, keepdims=True)
        owed = self.demand
        if not data.allow_lost_sales:  # withdrawing a product is no way round a price ceiling
            asked = np.where(offered | np.isinf(data.max_price), self.price, data.max_price)
            owed = data.demand(asked, spend, data.shift(asked))
        multiple = data.lot_multiple[:, None]
        lots = np.round(self.production / np.where(multiple > 0, multiple, np.inf))
        off_multiple = np.abs(self.production - lots * multiple) * (multiple > 0)
        rules = {  # name: (what must be the smaller, what must be the larger, their scale)
            "committed orders": (data.min_sales, self.sales, self.sales_size),
            "sales within demand": (self.sales, self.demand, self.sales_size),
            "no lost sales": (owed * (not data.allow_lost_sales), self.sales, self.sales_size),
            "minimum stock": (np.where(data.may_backlog, -np.inf, data.min_stock), self.net_stock, self.stock_size),
            "maximum stock": (self.stock, data.max_stock, self.stock_size),
            "minimum lot": (data.min_lot[:, None] * self.setup, self.production, size),
            "lot multiple": (off_multiple, 0.0, multiple),
            "locked production": (_departure(self.production, data.locked_production), 0.0, size),
            "locked price": (_departure(np.nan_to_num(self.price, nan=-1), data.locked_price), 0.0, price),
            "locked advertising": (_departure(spend, data.locked_advertising), 0.0, np.abs(spend)),
            "production needs a setup": (self.production * (1 - self.setup), 0.0, 0.0),
            "whole setups": (np.abs(self.setup * (1 - self.setup)), 0.0, 0.0),
            "minimum price": (data.min_price, price, price),
            "maximum price": (price, data.max_price, price),
            "constant price": (highest * (offered & data.constant[:, None]), price, price),
            "minimum advertising": (data.ad_minimum[:, None] * (spend != 0), spend, np.abs(spend)),
            "advertising budget": (spend.sum(), data.ad_budget, spend.sum()),
            "capacity": (self.used, data.capacity + data.overtime_limit, self.used),
        }
        if data.tied.any():
            rules |= self._rules_of_prices()
        return [name for name, (low, high, scale) in rules.items() if not np.all(low <= high + TOLERANCE * scale)]

    def _rules_of_prices(self) -> dict[str, tuple[Array, Array, Array]]:
        data, changed = self.data, self.price_changed
        price = np.nan_to_num(self.price)
        before = np.nan_to_num(self.price_before)
        is_new = changed | np.isnan(self.price_before)
        step = data.price_step[:, None]
        above_ending = price - data.price_ending[:, None]
        off_step = np.abs(above_ending - step * np.round(above_ending / np.where(step > 0, step, 1.0))) * (step > 0)
        distances = np.abs(price[:, :, None] - data.price_list[:, None, :])
        off_list = np.nan_to_num(np.fmin.reduce(distances, axis=2, initial=np.nan))
        is_limited = np.isfinite(data.max_price_change[:, None])
        most_change = np.where(is_limited, data.max_price_change[:, None], 0.0) * before
        return {
            "a price in every period": (1.0 * (np.isnan(self.price) & data.tied[:, None]), 0.0, 0.0),
            "price points": ((off_step + off_list) * is_new, SAME_PRICE * price, 0.0),
            "price reviews": (1.0 * (changed & ~data.may_change & data.tied[:, None]), 0.0, 0.0),
            "maximum price change": (np.abs(price - before) * (changed & is_limited), most_change, price),
            "price index": (self.price_index, data.max_price_index, 1.0),
        }


def _departure(decision: Array, lock: Array) -> Array:
    return np.where(np.isnan(lock), 0.0, np.abs(decision - lock))

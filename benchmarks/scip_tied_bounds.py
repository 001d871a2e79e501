"""A product under the rules of prices, and bounds that some best plan keeps to.

One price cannot move alone here. What can be done is to cut a whole path of prices off at one price point, from above
or from below: that adds no change and enlarges none. Every other exchange leaves the prices as they are.
"""

import math
from collections.abc import Mapping
from typing import Any

from benchmarks.json_form import basket, cross_shift, is_crossed, named, per_period
from benchmarks.scip_bounds import INF, Item

ROUNDING = 1e-9  # prices this near to each other, relative to their size, are one price
DECIMALS = 10
TAIL = 1e-4  # with no ceiling, a curve that never reaches zero is followed until this share of its volume is left


class TiedItem(Item):
    """`floor` and `ceiling` are narrowed by the rules. `least_shift` and `most_shift` bound the cross effects."""

    def __init__(self, product: Mapping[str, Any], model: Mapping[str, Any]) -> None:
        self.today: float | None = product.get("today_price")
        self.step, self.ending = product.get("price_step", 0.0), product.get("price_ending", 0.0)
        self.listed = sorted(set(product.get("price_list", ())))
        self.has_points = bool(self.step or self.listed)
        self.most_change = product.get("max_price_change", INF)
        self.change_cost = product.get("price_change_cost", 0.0)
        self.is_indexed = "max_price_index" in model
        self.is_crossed = is_crossed(product, model)
        reviews = model.get("price_reviews", model["periods"])
        self.may_change = [label in reviews for label in model["periods"]]
        if model.get("pricing") == "constant":
            self.may_change[1:] = [False] * (len(self.may_change) - 1)
        self.may_change[0] |= self.today is None
        shifts = [_shift_range(product, model, t) for t in range(len(model["periods"]))]
        self.least_shift = [least for least, _ in shifts]
        self.most_shift = [most for _, most in shifts]
        super().__init__(product, model)

    def points(self, low: float, high: float) -> list[float]:
        """The price points from `low` to `high`."""
        if self.step:
            return [self.point(count) for count in self.counts(low, high)]
        return [price for price in self.listed if low * (1 - ROUNDING) <= price <= high * (1 + ROUNDING)]

    def counts(self, low: float, high: float) -> range:
        """The numbers of steps that give those."""
        first = math.ceil((low * (1 - ROUNDING) - self.ending) / self.step)
        last = math.floor((high * (1 + ROUNDING) - self.ending) / self.step)
        return range(first, last + 1)

    def point(self, count: int) -> float:
        return round(self.ending + count * self.step, DECIMALS)

    def top_price(self, t: int) -> float:
        """The ceiling or, with none, enough to reach a price point above every floor at which nothing sells."""
        if self.ceiling[t] < INF:
            return self.ceiling[t]
        highest = max(*self.floor, self.today or 0.0)
        if self.form == "linear":
            top = max(highest, (self.alpha + self.effect * max(self.most_reach)) / self.beta)
        elif self.inelastic or self.effect:
            raise ValueError(f"No bound is known on the price of {self.given['name']}.")
        else:
            top = self._end_of_tail(max(highest, *self.unit_cost, *(c for c in self.ceiling if c < INF)))
        return top + self.step

    def most_made(self, t: int) -> float:
        useful = sum(self.most_sales) + max(*self.min_stock, *self.target) + self.multiple
        return min(self.room[t], max(self.min_lot + self.multiple, useful, self.locked_production[t]))

    def _end_of_tail(self, price: float) -> float:
        if self.form == "isoelastic":
            return max(price, 1.0) * TAIL ** (-1 / self.beta)
        return max(price, self.midpoint) + (1 - math.log(TAIL)) / self.beta

    def _narrow_prices(self, model: Mapping[str, Any]) -> None:
        lowest, highest = 0.0, INF
        if self.listed:
            lowest, highest = self.listed[0], self.listed[-1]
        if self.has_points and math.isinf(self.volume(0.0)):
            lowest = min((p for p in self.points(0.0, self.step or INF) if p > 0), default=INF)
        if self.today is not None:
            lowest, highest = min(lowest, self.today), max(highest, self.today)
        if self.is_indexed:
            highest = min(highest, model["max_price_index"] / basket(model)[self.given["name"]] * (1 + ROUNDING))
        low, high = (0.0, INF) if self.today is None else (self.today, self.today)
        for t in self.periods:
            if self.may_change[t]:
                change = self.most_change + ROUNDING
                low = low * max(1 - change, 0.0)
                high = INF if math.isinf(change) else high * (1 + change)
            low = self.floor[t] = max(self.floor[t], low, lowest)
            high = self.ceiling[t] = min(self.ceiling[t], high, highest)
        for t in reversed(self.periods[1:]):
            if not self.may_change[t]:
                self.floor[t - 1], self.ceiling[t - 1] = self.floor[t], self.ceiling[t]

    def _most_sales(self, t: int) -> float:
        if not self.season[t]:
            return 0.0
        extra = self.effect * self.most_reach[t] + self.most_shift[t]
        volume = self.volume(max(self.floor[t], self._lowest_useful_price()))
        most = min(self.season[t] * max(volume + extra, 0.0), self._supply(t))
        if math.isinf(most):
            raise ValueError(f"No bound is known on the sales of {self.given['name']}.")
        return most

    def _lowest_useful_price(self) -> float:
        """Where demand has no end: a price point below cost, at which any period takes all that has to be sold.

        With no lost sales, the index may call for a price lower still, and for all the sales that it brings.
        """
        if self.form != "isoelastic" or self.is_crossed or (self.served and self.is_indexed):
            return 0.0
        slackest = min(season for season in self.season if season)
        to_clear = 2 * (self.surplus + sum(self.orders)) / slackest
        clearing = (self.alpha / to_clear) ** (1 / self.beta) if to_clear else INF
        price = min(clearing, min(self.unit_cost) / 2, *self.ceiling, self.today or INF)
        if self.has_points:
            return max(self.points(max(price - (self.step or INF), 0.0), price), default=0.0)
        return price

    def _most_spend(self, t: int) -> float:
        if self.effect and self.season[t] and math.isnan(self.locked_spend[t]) and math.isinf(self.ceiling[t]):
            if math.isinf(self.budget):
                raise ValueError(f"No bound is known on the advertising of {self.given['name']}.")
            return self.budget
        return super()._most_spend(t)

    def _least_volume(self, t: int, price: float) -> float:
        return self.volume(price) + self.least_shift[t]


def _shift_range(product: Mapping[str, Any], model: Mapping[str, Any], t: int) -> tuple[float, float]:
    count = len(model["periods"])
    worst, best = {}, {}
    for name, elasticity in product.get("cross_elasticity", {}).items():
        limits = [per_period(named(model, name), limit, count)[t] for limit in ("min_price", "max_price")]
        worst[name], best[name] = limits if elasticity > 0 else reversed(limits)
    return cross_shift(product, model, worst), cross_shift(product, model, best)

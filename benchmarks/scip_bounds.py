"""A product of the JSON format with its defaults filled in, and bounds that some best plan keeps to.

Nothing here comes from coplan, so that SCIP's answer is a check on it.
"""

import math
from collections.abc import Mapping
from typing import Any

from benchmarks.json_form import per_period, volume_at

INF = math.inf
PRODUCTION_RULES = (
    "lot_multiple",
    "lead_time",
    "receipts",
    "backlog_cost",
    "stock_shortfall_cost",
    "locked_price",
    "locked_production",
    "locked_advertising",
)


class Item:
    """One product. Lists have an entry per period; `reach` is W^r, to which the demand won is proportional."""

    def __init__(self, product: Mapping[str, Any], model: Mapping[str, Any]) -> None:
        self.given, count = product, len(model["periods"])
        self.periods = range(count)
        self.form = product.get("demand", "linear")
        self.alpha, self.beta, self.midpoint = product["alpha"], product.get("beta", 0), product.get("midpoint", 0)
        self.season = per_period(product, "seasonality", count, 1.0)
        self.unit_cost = per_period(product, "unit_cost", count)
        self.holding_cost = per_period(product, "holding_cost", count)
        self.setup_cost = per_period(product, "setup_cost", count)
        self.orders = per_period(product, "min_sales", count)
        self.multiple, self.lead = product.get("lot_multiple", 0), product.get("lead_time", 0)
        self.receipts = per_period(product, "receipts", count)
        self.backlog_cost = [*per_period(product, "backlog_cost", count, INF)[:-1], INF]
        self.shortfall_cost = per_period(product, "stock_shortfall_cost", count, INF)
        self.locked_production = per_period(product, "locked_production", count, math.nan)
        self.locked_spend = per_period(product, "locked_advertising", count, math.nan)
        self.backlogs = min(self.backlog_cost) < INF
        self.target = per_period(product, "min_stock", count)
        self.min_stock = [least * (cost == INF) for least, cost in zip(self.target, self.shortfall_cost, strict=True)]
        self.min_stock[-1] = max(self.min_stock[-1], product.get("closing_stock", 0))
        self.max_stock = per_period(product, "max_stock", count, INF)
        self.opening, self.min_lot = product.get("opening_stock", 0), product.get("min_lot", 0)
        self.served = not model.get("allow_lost_sales", True)
        self.constant = model.get("pricing") == "constant" and self.form != "fixed"
        self.floor = per_period(product, "min_price", count)
        self.ceiling = per_period(product, "max_price", count, INF)
        if self.form == "fixed":
            self.floor, self.ceiling = per_period(product, "price", count), per_period(product, "price", count)
        elif self.constant:
            self.floor, self.ceiling = [max(self.floor)] * count, [min(self.ceiling)] * count
        for t, lock in enumerate(per_period(product, "locked_price", count, math.nan)):
            for s in () if math.isnan(lock) else self.periods if self.constant else [t]:
                self.floor[s], self.ceiling[s] = max(self.floor[s], lock), min(self.ceiling[s], lock)
        self._narrow_prices(model)
        self.inelastic = self.form == "isoelastic" and self.beta <= 1
        self.budget = INF if model.get("ad_budget") == "unlimited" else model.get("ad_budget", 0)
        self.exponent, self.ad_minimum = product.get("ad_exponent", 0.5), product.get("ad_minimum", 0)
        self.effect = product.get("ad_effect", 0) if self.budget > 0 and self.budget >= self.ad_minimum else 0
        # Beyond this, a period's sales draw on a lot that could be made smaller, so they must pay for their cost.
        self.surplus = max(self.opening, *self.min_stock) + count * self.min_lot
        self.is_rigid = any(field in product for field in PRODUCTION_RULES)  # lots or stock cannot be cut at will
        if self.is_rigid:
            locked = sum(lot for lot in self.locked_production if lot > 0)
            self.surplus += self.opening + sum(self.receipts) + sum(self.target) + locked + 3 * count * self.multiple
        self.room = [self._room(model, t) for t in self.periods]
        self.most_reach = [self._most_spend(t) ** self.exponent for t in self.periods]
        self.most_sales = [self._most_sales(t) for t in self.periods]

    def on(self, name: str, resource: Mapping[str, Any]) -> float:
        value = self.given.get(name, 1.0 if name == "capacity_use" else 0.0)
        return value.get(resource["name"], 0.0) if isinstance(value, Mapping) else value

    def volume(self, price: float) -> float:
        """f(P), not cut off at zero."""
        return volume_at(self.given, price)

    def top_price(self, t: int) -> float:
        """The ceiling, or the price at which nothing sells however much is spent, if that is lower."""
        if self.form != "linear":
            return self.ceiling[t]
        reach = max(self.most_reach) if self.constant else self.most_reach[t]
        return min(self.ceiling[t], max(self.floor[t], (self.alpha + self.effect * reach) / self.beta))

    def most_made(self, t: int) -> float:
        """A larger lot could be cut, with the sales that it feeds, at no loss."""
        if self.is_rigid:
            useful = sum(self.most_sales) + max(*self.min_stock, *self.target) + self.multiple
            return min(self.room[t], max(self.min_lot + self.multiple, useful, *self.locked_production[t : t + 1]))
        useful, cost = max(self.min_stock[t:]), self.unit_cost[t]
        for s in self.periods[t:]:
            coupled = self.constant and self.served
            useful += self.most_sales[s] if coupled else min(self.most_sales[s], self._worth_selling(s, cost))
            cost += self.holding_cost[s]
        return min(self.room[t], self.max_stock[t] + self.most_sales[t], max(self.min_lot, useful))

    def _narrow_prices(self, model: Mapping[str, Any]) -> None:
        """A free price has no limits but its own."""

    def _least_volume(self, t: int, price: float) -> float:
        """At this price, with no advertising."""
        return self.volume(price)

    def _room(self, model: Mapping[str, Any], t: int) -> float:
        room = INF
        for resource in model.get("resources", []):
            if use := self.on("capacity_use", resource):
                capacity, limit, _ = resource_in(resource, t)
                room = min(room, max(capacity + limit - self.on("setup_time", resource), 0) / use)
        return room

    def _supply(self, t: int) -> float:
        return self.opening + sum(self.receipts) + sum(self.room if self.backlogs else self.room[: t + 1])

    def _worth_selling(self, t: int, cost: float) -> float:
        """The sales beyond which one more unit is not owed and brings in less than `cost`."""
        if not self.season[t]:
            return 0.0
        lift, price = self.effect * self.most_reach[t], cost
        if not (self.constant or self.effect or self.inelastic):
            if self.form == "linear":
                price = (self.alpha / self.beta + cost) / 2
            elif self.form == "isoelastic":
                price = cost * self.beta / (self.beta - 1)
            elif self.form != "fixed":
                price = cost + 1 / self.beta
        price = min(max(price, self.floor[t]), self.ceiling[t])
        return max(self.orders[t], self.season[t] * (self.volume(price) + lift))

    def _most_sales(self, t: int) -> float:
        if not self.season[t]:
            return 0.0
        lift = self.effect * self.most_reach[t]
        linked = [s for s in self.periods if self.season[s]] if self.constant and self.served else [t]
        cheapest = min(self.unit_cost[: max(linked) + 1])
        volume = max(max(self.surplus, self._worth_selling(s, cheapest)) / self.season[s] for s in linked)
        if self.is_rigid:  # all that can be sold or, where that has no end, far more than can pay
            ample = max(self.surplus + self._worth_selling(s, min(self.unit_cost) / 2) for s in linked)
            volume = INF if self.volume(self.floor[t]) < INF else 2 * ample / min(self.season[s] for s in linked)
        volume = min(volume + lift * (len(linked) > 1), max(self.volume(self.floor[t]) + lift, 0))
        return min(self.season[t] * volume, self._supply(t))

    def _most_spend(self, t: int) -> float:
        """The spend beyond which advertising is neither needed to move goods nor pays at the margin."""
        if not self.effect or not self.season[t]:
            return 0.0
        if not math.isnan(self.locked_spend[t]):
            return self.locked_spend[t]
        spend = 1e12
        while spend > 1e-9 and not self._may_pay(t, spend / 1.2):
            spend /= 1.2
        if spend == 1e12 and math.isinf(self.budget):
            raise ValueError(f"No bound is known on the advertising of {self.given['name']}.")
        return min(self.budget, max(spend * (4 if self.is_rigid else 1), self.ad_minimum))

    def _may_pay(self, t: int, spend: float) -> bool:
        lift = self.effect * spend**self.exponent
        slope, price = self.exponent * lift / spend, self.ceiling[t]
        if math.isinf(price):  # a linear curve, where less advertising can also be met by a lower price
            sales = 0.0
            for s in self.periods if self.constant else [t]:
                peak = self.season[s] * (self.alpha + lift) / (1 if self.constant else 2)
                sales += min(self._supply(s), max(self.orders[s], self.surplus, peak))
            if sales * slope >= self.beta:
                return True
            choke = (self.alpha + self.effect * self.ad_minimum**self.exponent) / self.beta
            price = max(self.floor[t], choke * self.constant)
        demand = self.season[t] * (self._least_volume(t, price) + lift)
        if demand <= max(self.orders[t], self.surplus if min(self.max_stock) < INF else 0):
            return True
        saved = sum(self.holding_cost[t:]) if demand <= self.surplus else -min(self.unit_cost)
        return self.season[t] * slope * (price + saved) >= 1


def resource_in(resource: Mapping[str, Any], t: int) -> tuple[float, float, float]:
    """A period's capacity, overtime limit and overtime cost."""
    given: list[Any] = [resource.get(name) for name in ("capacity", "overtime_limit", "overtime_cost")]
    capacity, limit, cost = (value[t] if isinstance(value, list) else value for value in given)
    return (capacity, 0.0, 0.0) if cost is None else (capacity, INF if limit is None else limit, cost)

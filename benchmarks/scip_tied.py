"""A product under the rules of prices, in SCIP: a price in every period, and the sales that it allows.

A few price points get a binary each, which makes demand and revenue linear. Many are counted by an integer. There, and
with no price points, revenue is the product price × sales.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from pyscipopt import Model, quicksum

from benchmarks.scip_product import Block, Term, variable
from benchmarks.scip_tied_bounds import ROUNDING, TiedItem

MOST_BINARY_POINTS = 40


@dataclass
class Price:
    """The price from one review to the next."""

    value: Term
    low: float
    top: float
    is_todays: Term = 0.0  # 1 if no new price has been set yet
    choices: list[tuple[float, Term]] = field(default_factory=list)  # each price that it may be, with its binary
    volume: Term = None  # f(value)


class TiedBlock(Block):
    item: TiedItem

    def __init__(self, scip: Model, item: TiedItem) -> None:
        super().__init__(scip, item)
        self.prices: list[Price] = []
        before = None
        if item.today is not None:
            before = Price(variable(scip, item.today, item.today), item.today, item.today, 1.0, [(item.today, 1.0)])
        for t in item.periods:
            if before is None or item.may_change[t]:
                before = self._new_price(t, before)
            self.prices.append(before)

    def _new_price(self, t: int, before: Price | None) -> Price:
        scip, item = self.scip, self.item
        low, top = item.floor[t], item.top_price(t)
        price = Price(variable(scip, low, top), low, top)
        if item.has_points:
            self._on_points(price, before)
        if before is None:
            return price
        move = price.value - before.value
        if math.isfinite(item.most_change):
            scip.addCons(move <= item.most_change * before.value)
            scip.addCons(-move <= item.most_change * before.value)
        if item.change_cost:
            changed = scip.addVar(vtype="B")
            scip.addCons(move <= max(top - before.low, 0) * changed)
            scip.addCons(-move <= max(before.top - low, 0) * changed)
            self.profit.append(-item.change_cost * changed)
        return price

    def _on_points(self, price: Price, before: Price | None) -> None:
        """Today's price may be kept, but once it is left it can be had again only as a price point."""
        scip, item = self.scip, self.item
        today = item.today or 0.0
        may_keep = before is not None and price.low * (1 - ROUNDING) <= today <= price.top * (1 + ROUNDING)
        if before is not None and may_keep:
            price.is_todays = scip.addVar(vtype="B")
            scip.addCons(price.is_todays <= before.is_todays)
        if item.step and len(counts := item.counts(price.low, price.top)) > MOST_BINARY_POINTS:
            is_new, steps = 1 - price.is_todays, scip.addVar(vtype="I", ub=len(counts) - 1)
            scip.addCons(steps <= (len(counts) - 1) * is_new)
            scip.addCons(price.value == today * price.is_todays + item.point(counts[0]) * is_new + item.step * steps)
            return
        price.choices = [(point, scip.addVar(vtype="B")) for point in item.points(price.low, price.top)]
        if may_keep and today:
            price.choices.append((today, price.is_todays))
        price.choices = [(point, chosen) for point, chosen in price.choices if math.isfinite(item.volume(point))]
        scip.addCons(variable(scip, 0, 0) + quicksum(chosen for _, chosen in price.choices) == 1)
        scip.addCons(price.value == quicksum(point * chosen for point, chosen in price.choices))

    def add_markets(self, shifts: Sequence[Term]) -> None:
        """`shifts` is what the others' prices add to f in each period."""
        scip, item = self.scip, self.item
        for t, price in enumerate(self.prices):
            if not item.season[t]:
                continue
            lift, _ = self._advertise(t)
            if item.effect:
                self.profit.append(-self.spends[-1])
            if price.volume is None:
                price.volume = self._volume_of(price)
            volume = price.volume + lift + shifts[t]
            self._within_demand(t, volume, item.volume(price.top) + item.least_shift[t])
            if item.served:
                scip.addCons(self.sales[t] >= item.season[t] * volume)
            revenue = variable(scip, 0, price.top * item.most_sales[t])
            self.profit.append(revenue)
            if price.choices:
                scip.addCons(revenue <= self._revenue_at_points(t, price, lift + shifts[t]))
            else:
                scip.addCons(revenue <= price.value * self.sales[t])
                self._tighten(t, revenue, lift, shifts[t])

    def _volume_of(self, price: Price) -> Term:
        scip, item = self.scip, self.item
        if price.choices:
            return quicksum(item.volume(point) * chosen for point, chosen in price.choices)
        low, felt = price.low, price.value
        if item.form == "isoelastic":  # a price below `low` would only bring demand that goes unserved
            selling = [t for t in item.periods if item.season[t] and self.prices[t] is price]
            most = max(item.most_sales[t] / item.season[t] - item.least_shift[t] for t in selling)
            low = min(price.top, max(low, (item.alpha / most) ** (1 / item.beta) if most > 0 else price.top))
        if low > price.low:
            felt = variable(scip, low, price.top)
            scip.addCons(felt == price.value if item.served else felt >= price.value)
        volume = variable(scip, item.volume(price.top), item.volume(low))
        scip.addCons(volume == self._volume_at(felt))
        return volume

    def _revenue_at_points(self, t: int, price: Price, extra: Term) -> Term:
        """Sales are split among the points, and so is the `extra` volume from advertising and the others' prices."""
        scip, item, season = self.scip, self.item, self.item.season[t]
        least = item.least_shift[t]
        spread = item.effect * item.most_reach[t] + item.most_shift[t] - least
        sold, gains = [], []
        for point, chosen in price.choices:
            lowest = item.volume(point) + least
            most = min(item.most_sales[t], season * max(lowest + spread, 0))
            sold.append(variable(scip, 0, most))
            scip.addCons(sold[-1] <= most * chosen)
            if spread and most:
                gains.append(variable(scip, 0, spread))
                demand = lowest * chosen + gains[-1] if lowest >= 0 else (1 + lowest / spread) * gains[-1]
                scip.addCons(sold[-1] <= season * demand)
        scip.addCons(quicksum(sold) == self.sales[t])
        if gains:
            scip.addCons(quicksum(gains) <= extra - least)
        return quicksum(point * part for (point, _), part in zip(price.choices, sold, strict=True))

    def _tighten(self, t: int, revenue: Term, lift: Term, shift: Term) -> None:
        """Implied, but tighter: revenue along the curve itself is concave in sales."""
        scip, item, sales = self.scip, self.item, self.sales[t]
        price, season = self.prices[t], item.season[t]
        if item.inelastic:
            return
        if item.form == "linear" and (item.effect or item.least_shift[t] or item.most_shift[t]):
            size, short = variable(scip, -math.inf, math.inf), variable(scip, -math.inf, math.inf)
            scip.addCons(size == (item.alpha + lift + shift) / 2)
            scip.addCons(short == size - sales / season)
            scip.addCons(revenue <= season * (size * size - short * short) / item.beta)
        elif not item.effect and item.most_shift[t] <= 0:
            scip.addCons(revenue <= self._revenue_of(sales, season))
        else:
            base = variable(scip, 0, min(item.most_sales[t], season * max(item.volume(price.low), 0)))
            won, concave = variable(scip, 0, item.most_sales[t]), variable(scip, 0, math.inf)
            scip.addCons(base + won == sales)
            scip.addCons(won <= season * (lift + self._above_gain(t, shift)))
            scip.addCons(concave <= self._revenue_of(base, season))
            scip.addCons(revenue <= concave + price.value * won)

    def _above_gain(self, t: int, shift: Term) -> Term:
        """The chord of max(0, shift)."""
        least, most = self.item.least_shift[t], self.item.most_shift[t]
        if most <= 0:
            return 0.0
        return shift if least >= 0 else (shift - least) * (most / (most - least))

"""One product in SCIP: its lots, stock and advertising, and its sales where each price is free of the others.

Lot sizing is the textbook stock balance with a binary per setup and a tight bound on each lot. Prices are removed
through the inverse demand curve wherever that can be done, which makes revenue concave in sales. A price variable
and the product price × sales remain only for constant prices, nonlinear curves with advertising, and inelastic demand.
"""

import math
from typing import Any

from pyscipopt import Model, exp, log, quicksum

from benchmarks.scip_bounds import Item

Term = Any  # a number, or a variable or expression of SCIP


def variable(scip: Model, low: float, high: float) -> Term:
    return scip.addVar(lb=None if math.isinf(low) else low, ub=None if math.isinf(high) else high)


class Block:
    """One product's variables and constraints. `profit` holds its terms of the objective."""

    def __init__(self, scip: Model, item: Item) -> None:
        self.scip, self.item = scip, item
        self.profit: list[Term] = []
        self.spends: list[Term] = []
        self.sales = [variable(scip, 0, most) for most in item.most_sales]
        self.made: list[Term] = []
        self.setup: list[Term] = []
        self._lots()
        self._stock()
        self._idle_spends()

    def add_free_markets(self) -> None:
        item = self.item
        selling = [t for t in item.periods if item.season[t]]
        for periods in [selling] if item.constant and selling else [[t] for t in selling]:
            if item.form == "fixed" or (item.form == "linear" and item.effect and not item.constant):
                self._linear_in_reach(periods[0])
            elif item.effect or item.inelastic:
                self._with_price(periods)
            else:
                self._in_volume(periods)

    def _lots(self) -> None:
        scip, item = self.scip, self.item
        for t in item.periods:
            most = item.most_made(t)
            if math.isinf(most):
                raise ValueError(f"No bound is known on the production of {item.given['name']}.")
            made, setup = variable(scip, 0, most), scip.addVar(vtype="B", ub=most > 0)
            scip.addCons(made <= most * setup)
            if item.min_lot:
                scip.addCons(made >= item.min_lot * setup)
            if item.multiple:
                scip.addCons(made == item.multiple * scip.addVar(vtype="I"))
            if not math.isnan(item.locked_production[t]):
                scip.addCons(made == item.locked_production[t])
            self.made.append(made)
            self.setup.append(setup)
            self.profit.append(-item.unit_cost[t] * made - item.setup_cost[t] * setup)

    def _stock(self) -> None:
        scip, item = self.scip, self.item
        net = item.opening
        for t in item.periods:
            may_owe = item.backlog_cost[t] < math.inf and not item.min_stock[t]
            on_hand = variable(scip, item.min_stock[t], item.max_stock[t])
            owed = variable(scip, 0, math.inf) if may_owe else 0.0
            arriving = item.receipts[t] + (self.made[t - item.lead] if t >= item.lead else 0.0)
            scip.addCons(net + arriving - self.sales[t] == on_hand - owed)
            net = on_hand - owed
            self.profit.append(-item.holding_cost[t] * on_hand - (item.backlog_cost[t] * owed if may_owe else 0.0))
            if item.shortfall_cost[t] < math.inf:
                short = variable(scip, 0, math.inf)
                scip.addCons(net + short >= item.target[t])
                self.profit.append(-item.shortfall_cost[t] * short)
            if item.orders[t]:
                scip.addCons(self.sales[t] >= item.orders[t])

    def _idle_spends(self) -> None:
        """Locked spends that win nothing, and any that is below the minimum."""
        scip, item = self.scip, self.item
        for t, lock in enumerate(item.locked_spend):
            if 0 < lock < item.ad_minimum:
                scip.addCons(variable(scip, 0, 0) >= 1)
            if lock > 0 and not (item.effect and item.season[t]):
                self.spends.append(variable(scip, lock, lock))
                self.profit.append(-lock)

    def _advertise(self, t: int) -> tuple[Term, Term]:
        """The lift δW^r, which is linear in the variable W^r, and the spend W as a convex function of that."""
        scip, item = self.scip, self.item
        if not item.effect:
            return 0.0, 0.0
        if not math.isnan(lock := item.locked_spend[t]):
            self.spends.append(variable(scip, lock, lock))
            return item.effect * lock**item.exponent, lock
        reach, spend = variable(scip, 0, item.most_reach[t]), variable(scip, 0, item.budget)
        cost = reach * reach if item.exponent == 0.5 else reach ** (1 / item.exponent)
        scip.addCons(cost <= spend)
        if item.ad_minimum:
            chosen = scip.addVar(vtype="B")
            scip.addCons(reach <= item.most_reach[t] * chosen)
            scip.addCons(reach >= item.ad_minimum**item.exponent * chosen)
            scip.addCons(spend >= item.ad_minimum * chosen)
        self.spends.append(spend)
        return item.effect * reach, cost

    def _within_demand(self, t: int, volume: Term, least: float) -> None:
        """Sales ≤ γ·max(0, volume), where the volume is never below `least`."""
        scip, item = self.scip, self.item
        if least < 0:
            sells = scip.addVar(vtype="B")
            scip.addCons(self.sales[t] <= item.most_sales[t] * sells)
            volume = volume - least * (1 - sells)
        scip.addCons(self.sales[t] <= item.season[t] * volume)

    def _linear_in_reach(self, t: int) -> None:
        """Fixed demand, or a linear curve with advertising. Revenue less spend is concave if r = ½ and γδ² ≤ 4β."""
        scip, item, sales = self.scip, self.item, self.sales[t]
        lift, cost = self._advertise(t)
        at_floor = item.volume(item.floor[t])
        self._within_demand(t, at_floor + lift, at_floor)
        net = variable(scip, -math.inf, math.inf)
        if item.form == "linear":  # S(α + lift − S/γ)/β as a square less a square, so that only W^r is branched on
            season, short = item.season[t], variable(scip, -math.inf, math.inf)
            scip.addCons(short == (item.alpha + lift) / 2 - sales / season)
            scip.addCons(net + cost <= season * ((item.alpha + lift) ** 2 / 4 - short * short) / item.beta)
        if math.isfinite(item.ceiling[t]):
            scip.addCons(net + cost <= item.ceiling[t] * sales)
            if item.served:
                scip.addCons(sales >= item.season[t] * (item.volume(item.ceiling[t]) + lift))
        self.profit.append(net)

    def _with_price(self, periods: list[int]) -> None:
        """The general form, for periods that share one price with a finite top."""
        scip, item, first = self.scip, self.item, periods[0]
        low, top = item.floor[first], item.top_price(first)
        most = max(item.most_sales[t] / item.season[t] for t in periods)
        if item.form == "isoelastic":  # a lower price would only bring demand that goes unserved
            low = min(top, max(low, (item.alpha / most) ** (1 / item.beta) if most else top))
        price = variable(scip, low, top)
        volume = variable(scip, item.volume(top), item.volume(low))
        scip.addCons(volume == self._volume_at(price))
        lifts = {t: self._advertise(t)[0] for t in periods}
        for t, lift in lifts.items():
            self._within_demand(t, volume + lift, item.volume(top))
            if item.served:
                scip.addCons(self.sales[t] >= item.season[t] * (volume + lift))
        sold, revenue = self._total_sales(periods), variable(scip, 0, math.inf)
        scip.addCons(revenue <= price * sold)
        self.profit.append(revenue)
        if item.effect:
            self.profit += [-spend for spend in self.spends[-len(periods) :]]
        if not item.inelastic:  # implied, but tighter: only the sales won by advertising are multiplied by the price
            season = sum(item.season[t] for t in periods)
            base, won = variable(scip, 0, season * max(item.volume(low), 0)), variable(scip, 0, math.inf)
            concave = variable(scip, 0, math.inf)
            scip.addCons(base + won == sold)
            scip.addCons(won <= quicksum(item.season[t] * lift for t, lift in lifts.items()))
            scip.addCons(concave <= self._revenue_of(base, season))
            scip.addCons(revenue <= concave + price * won)

    def _in_volume(self, periods: list[int]) -> None:
        """Periods that share one price, with no advertising. The price may be infinite, so it is left out."""
        scip, item, first = self.scip, self.item, periods[0]
        season = sum(item.season[t] for t in periods)
        least = max(item.volume(item.ceiling[first]), 0)
        most = min(max(item.volume(item.floor[first]), 0), max(item.most_sales[t] / item.season[t] for t in periods))
        for t in periods:
            scip.addCons((item.season[t] * least * item.served <= self.sales[t]) <= item.season[t] * most)
        if not most:
            return
        sold, revenue = self._total_sales(periods), variable(scip, 0, math.inf)
        scip.addCons(revenue <= self._revenue_of(sold, season))
        if math.isfinite(item.ceiling[first]):
            scip.addCons(revenue <= item.ceiling[first] * sold)
        stocked = item.opening or any(item.receipts)
        if item.form == "isoelastic" and not stocked:  # on so steep a curve, a rounding error in sales would pay
            peak = self._revenue_of(most * season, season)
            in_time = self.setup if item.backlogs else self.setup[: max(periods[-1] + 1 - item.lead, 0)]
            scip.addCons(revenue <= peak * quicksum(in_time))
        self.profit.append(revenue)
        if len(periods) == 1:
            return
        volume = variable(scip, least, max(least, most))
        for t in periods:
            demand = item.season[t] * volume
            scip.addCons(self.sales[t] == demand if item.served else self.sales[t] <= demand)
        if item.served:
            return
        if item.form == "linear":
            scip.addCons(revenue <= sold * (item.alpha - volume) / item.beta)
        else:
            share, full = variable(scip, 0, 1), variable(scip, 0, math.inf)
            scip.addCons(sold >= season * share * volume)
            scip.addCons(full <= self._revenue_of(volume, 1.0))
            scip.addCons(revenue <= season * share * full)
        if item.form in ("exponential", "logit"):  # 25/β further on, revenue has fallen below a billionth of its peak
            top = min(item.ceiling[first], max(item.floor[first], item.midpoint) + 25 / item.beta)
            price = variable(scip, item.floor[first], top)
            scip.addCons(volume <= self._volume_at(price))
            scip.addCons(revenue <= price * sold)

    def _total_sales(self, periods: list[int]) -> Term:
        if len(periods) == 1:
            return self.sales[periods[0]]
        total = variable(self.scip, 0, sum(self.item.most_sales[t] for t in periods))
        self.scip.addCons(total == quicksum(self.sales[t] for t in periods))
        return total

    def _volume_at(self, price: Term) -> Term:
        item = self.item
        if item.form == "linear":
            return item.alpha - item.beta * price
        if item.form == "isoelastic":
            return item.alpha * price**-item.beta
        if item.form == "exponential":
            return item.alpha * exp(-item.beta * price)
        return item.alpha * (1 + exp(item.beta * (price - item.midpoint))) ** -1

    def _revenue_of(self, sold: Term, season: float) -> Term:
        """S·f⁻¹(S/γ), which is concave. SCIP reads −S·log(S) as entropy, which is 0 at 0."""
        item, size = self.item, season * self.item.alpha
        if item.form == "linear":
            return sold * (item.alpha - sold / season) / item.beta
        if item.form == "isoelastic":
            return size ** (1 / item.beta) * sold ** (1 - 1 / item.beta)
        if item.form == "exponential":
            return (math.log(size) * sold - sold * log(sold)) / item.beta
        return item.midpoint * sold + (sold * log(size - sold) - sold * log(sold)) / item.beta

"""Finite ranges of price and advertising that still hold a best plan.

Each rests on an exchange: a plan outside the range can be changed into one inside it, with the same setups, that is
feasible and earns no less. An exchange that moves a price is made only where the terms say that the price is free.
The ranges are left a little wider than they need be, so that no best plan lies on an edge that the planner did not
draw. Arrays are (J, T) unless stated.
"""

import numpy as np

from coplan.errors import InputError
from coplan.model.arrays import Arrays
from coplan.model.curves import Curve
from coplan.model.price_points import PricePoints
from coplan.model.price_reach import endless_at_zero
from coplan.plan import TOLERANCE
from coplan.shapes import Bools, Floats, Ints, Numbers
from coplan.solver import tuning
from coplan.solver.rules.capacity import largest_lots
from coplan.solver.terms import Terms


def forced_sales(terms: Terms) -> Floats:
    """Sales above this can always be cut, along with some production: they meet no order and clear no stock."""
    released = np.maximum(-np.diff(np.maximum(terms.least_stock, 0.0), axis=1, prepend=0.0), 0.0)
    in_lots = terms.on_arrival(terms.least_lot + terms.lot_step)
    under_target = np.maximum.accumulate(terms.target_stock, axis=1)
    return np.maximum(terms.usable(terms.inflow + released + in_lots) + under_target, terms.orders) + terms.lot_step


def price_for(data: Arrays, sales: Floats, lift: Numbers = 0.0) -> Floats:
    """The highest price at which demand, lifted by advertising, covers `sales`. It is inf where there is no market."""
    selling = data.seasonality > 0
    volume = sales / np.where(selling, data.seasonality, 1.0) - lift
    price = np.empty(data.shape)
    for rows, curve in data.curves():
        price[rows] = curve.price(volume[rows])
    return np.where(selling, price, np.inf)


def best_price(data: Arrays, cost: Floats) -> Floats:
    price = np.empty(data.shape)
    for rows, curve in data.curves():
        price[rows] = curve.best_price(cost[rows])
    return price


def _too_cheap(data: Arrays, terms: Terms, cost: Floats) -> Floats:
    """Below this price it pays to sell less, though sales and production must fall by a whole step.

    A shared price cannot cut each period's sales by just a step. But at a price far below cost it pays to refuse some.
    Where none may be refused, only a curve with no end to its demand is cut off there.
    """
    best = best_price(data, cost)
    stepped = terms.lot_step > 0
    if not stepped.any():
        return best
    with np.errstate(all="ignore"):
        a_step_more = price_for(data, data.demand(np.minimum(best, terms.ceiling), 0.0) + terms.lot_step)
        endless = endless_at_zero(data)[:, None]
    lowest_needed = np.minimum(np.minimum(cost, terms.ceiling), price_for(data, forced_sales(terms)))
    far_below_cost = tuning.FAR_BELOW_COST * np.where(data.allow_lost_sales | endless, lowest_needed, 0.0)
    return np.where(
        stepped,
        np.where((terms.one_price | ~terms.price_is_free)[:, None], far_below_cost, np.minimum(best, a_step_more)),
        best,
    )


def lowest_price(data: Arrays, terms: Terms, supply: Floats) -> Floats:
    """For the prices that are free."""
    low = _too_low(data, terms, supply)
    low[terms.one_price] = low[terms.one_price].min(axis=1, keepdims=True)
    low[~terms.price_is_free] = 0.0
    return np.maximum(low, terms.floor)


def lowest_shared_price(data: Arrays, terms: Terms, supply: Floats) -> Floats:
    """(J,) a price that is too low in every period."""
    return _too_low(data, terms, supply).min(axis=1)


def _too_low(data: Arrays, terms: Terms, supply: Floats) -> Floats:
    """Below this a rise in price pays, as it loses only units that do not exist or cost more than they earn."""
    forced = forced_sales(terms)
    cost = terms.cheapest(data.unit_cost, data.holding_cost)
    unprofitable = np.minimum(_too_cheap(data, terms, cost), price_for(data, forced))
    low = np.maximum(price_for(data, supply), unprofitable)
    for resource in np.flatnonzero((data.overtime_limit > data.capacity).any(axis=1)):
        # Units beyond what regular time can make cost overtime too.
        room = np.full(data.capacity.shape, np.inf)
        room[resource] = data.capacity[resource]
        regular = np.maximum(largest_lots(data, room, np.arange(data.shape[0])), 0.0)
        overtime_cost = data.overtime_cost[resource, data.overtime_limit[resource] > 0].min()
        premium = data.capacity_use[resource, :, None] * overtime_cost
        beyond_regular = price_for(data, forced + terms.usable(terms.on_arrival(regular)))
        low = np.maximum(low, np.minimum(_too_cheap(data, terms, cost + premium), beyond_regular))
    return np.where(data.seasonality > 0, low, np.inf) / tuning.RANGE_SLACK


def free_budget(data: Arrays, terms: Terms) -> float:
    """What is left for the spends that are to be chosen."""
    left = data.ad_budget - float(np.nansum(terms.given_spend))
    return left if left > TOLERANCE * data.ad_budget or np.isinf(left) else 0.0


def most_spend(data: Arrays, terms: Terms, supply: Floats) -> Floats:
    """Above this a cut in advertising pays, because it loses only units that earn less than their advertising."""
    spend = np.zeros(data.shape)
    forced = forced_sales(terms)
    cost = terms.cheapest(data.unit_cost, data.holding_cost)
    for group, curves in data.curves():
        advertised = data.ad_effect[group] > 0
        if advertised.any():
            rows = group[advertised]
            curve = type(curves)(curves.alpha[advertised], curves.beta[advertised], curves.midpoint[advertised])
            with np.errstate(over="ignore", invalid="ignore"):
                spend[rows] = _Advertised(data, terms, rows, curve, supply[rows], forced[rows]).most_spend(cost[rows])
    if not np.all(spend < tuning.ENDLESS_SPEND):
        raise InputError("Advertising this strong leaves no limit on profit. Set a maximum price or a smaller budget.")
    return spend


def _past_the_choke(data: Arrays, terms: Terms, rows: Ints, curve: Curve) -> Floats:
    """A price point to which all of a tied product's higher prices can be cut, and at which it sells nothing."""
    if not (curve.straight and data.tied[rows].any()):
        return terms.floor[rows]
    needed = np.fmax(terms.floor[rows].max(axis=1), data.today_price[rows])[:, None]
    return np.minimum(PricePoints(data, rows).up(np.maximum(needed, curve.price(0.0))), terms.ceiling[rows])


class _Advertised:
    """The advertised products with one form of curve."""

    def __init__(self, data: Arrays, terms: Terms, rows: Ints, curve: Curve, supply: Floats, forced: Floats) -> None:
        self.curve = curve
        self.supply = supply
        self.forced = forced
        self.budget = free_budget(data, terms)
        self.step = terms.lot_step[rows]
        self.given = terms.given_spend[rows]
        self.seasonality = data.seasonality[rows]
        self.selling = self.seasonality > 0
        self.gamma = np.where(self.selling, self.seasonality, 1.0)  # safe to divide by
        self.delta = data.ad_effect[rows, None]
        self.r = data.ad_exponent[rows, None]
        self.least = terms.least_spend[rows]
        self.floor = terms.floor[rows]
        self.ceiling = terms.ceiling[rows]
        self.holding_for_good = data.holding_cost[rows].sum(axis=1, keepdims=True)
        has_stock_limit = np.isfinite(terms.most_stock[rows]).any(axis=1, keepdims=True)
        self.must_sell = np.where(has_stock_limit, forced, terms.orders[rows])
        self.is_free = terms.price_is_free[rows, None]
        self.least_shift = terms.least_shift[rows]
        self.most_shift = terms.most_shift[rows]
        self.crossed = data.crossed[rows, None]
        self.fallback_price = np.where(self.is_free, self.floor, _past_the_choke(data, terms, rows, curve))
        self.moves_alone = self.is_free & ~terms.one_price[rows, None]

    def spend_for(self, lift: Floats) -> Floats:
        return (np.maximum(lift, 0.0) / self.delta) ** (1 / self.r)

    def most_spend(self, cost: Floats) -> Floats:
        most: Floats = np.full(cost.shape, self.budget)
        top: Floats = self.ceiling
        if self.curve.straight:
            most = np.minimum(most, np.where(self.crossed, np.inf, self._break_even()))
        if self.curve.reaches_zero:
            choke = self.curve.price(-self.delta * most**self.r - self.most_shift)
            top = np.minimum(top, np.maximum(choke, self.floor))
        if self.curve.straight:
            most = np.minimum(most, np.where(self.moves_alone, self._beaten_by_a_price_cut(), np.inf))
        paying: Floats = (self.gamma * self.delta * self.r * np.maximum(top - cost, 0.0)) ** (1 / (1 - self.r))
        paying = self.spend_for(self.delta * paying**self.r + self.step / self.gamma)
        least_volume = self.curve.volume(top) + self.least_shift
        needed = self.spend_for(self.forced / self.gamma - least_volume)
        saturated = self.spend_for(self.supply / self.gamma - least_volume)
        useful: Floats = tuning.RANGE_SLACK * np.minimum(np.maximum(paying, needed), saturated)
        useful = np.minimum(useful, most)
        # With whole lots, a spend can be cut only by a step's worth, which must not take it below the minimum.
        lift_near_least = self.delta * self.least**self.r + self.step / self.gamma
        pointless = (useful <= self.least) & self._least_never_pays(lift_near_least)
        useful = np.maximum(useful, np.minimum(self.spend_for(lift_near_least), most) * (self.step > 0))
        affordable = self.least <= self.budget * (1 + tuning.ROUNDING)
        chosen = np.where(affordable & ~pointless, np.maximum(useful, self.least), 0.0)
        return np.where(np.isnan(self.given), chosen, self.given) * self.selling

    def _least_never_pays(self, lift: Floats) -> Bools:
        """Where the minimum spend is more than the cell could earn with it, and what must be sold sells without it."""
        top: Floats = self.ceiling
        if self.curve.reaches_zero:
            top = np.minimum(top, np.maximum(self.curve.price(-lift - self.most_shift), self.floor))
        at_floor = self.curve.volume(np.maximum(self.floor, tuning.TINY)) + self.most_shift
        most_sales = np.minimum(self.supply, self.gamma * np.maximum(at_floor + lift, 0.0))
        sells_anyway = (self.must_sell == 0) | (self.moves_alone & (self.gamma * at_floor >= self.must_sell))
        return sells_anyway & (most_sales * (top + self.holding_for_good) < self.least)

    def _beaten_by_a_price_cut(self) -> Floats:
        """For linear demand: at given sales, a price above its floor can stand in for advertising (Lemma 9)."""
        best_for_supply = (self.supply * self.delta * self.r / self.curve.beta) ** (1 / (1 - self.r))
        at_floor = self.spend_for(self.supply / self.gamma - self.curve.volume(self.floor))
        return tuning.RANGE_SLACK * np.maximum(best_for_supply, at_floor)

    def _break_even(self) -> Floats:
        """(rows, 1) for linear demand, a spend above which one period loses more than all the periods can earn.

        With a lift u, revenue is at most γ(α + u)²/4β, and at most (α + u) times the lesser of γ·ceiling and
        supply/β. Lifts are tried on a grid.
        """
        alpha, beta, gamma = self.curve.alpha, self.curve.beta, self.seasonality
        lift = alpha * np.append(0.0, np.geomspace(*tuning.BREAK_EVEN_LIFTS))
        spend = self.spend_for(lift)
        market = alpha + lift[:, 1:]
        rate = np.where(self.selling, np.minimum(gamma * self.ceiling, self.supply / beta), 0.0)
        capped = np.isfinite(rate)
        peak = market**2 / (4 * beta)
        revenue_if_capped = np.where(capped, rate, 0.0).max(axis=1, keepdims=True) * market
        revenue_if_not = np.where(capped, 0.0, gamma).max(axis=1, keepdims=True) * peak
        revenue = np.minimum(np.maximum(revenue_if_capped, revenue_if_not), gamma.max(axis=1, keepdims=True) * peak)
        earned = revenue - spend[:, :-1]  # the most, over each step of the grid

        least_lift = self.selling * self.forced / self.gamma + np.maximum(beta * self.fallback_price - alpha, 0.0)
        to_move_forced = np.maximum(self.spend_for(least_lift), self.least) * (self.forced > 0)
        unavoidable = np.where(np.isnan(self.given), to_move_forced, self.given)
        stake = unavoidable.sum(axis=1, keepdims=True) + gamma.shape[1] * earned.max(axis=1, keepdims=True)
        possible = earned >= -stake
        highest = np.where(possible, spend[:, 1:], 0.0).max(axis=1, keepdims=True)
        return np.where(possible[:, -1:], np.inf, highest)

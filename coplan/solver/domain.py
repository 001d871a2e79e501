"""A model as the search sees it: the range of every decision, and the units in which its numbers are near 1."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from coplan.model.arrays import FORMS, Arrays
from coplan.shapes import Bools, Floats, Ints, Numbers
from coplan.solver import ranges, rules, tuning
from coplan.solver.pricing.proven_response import proven_response
from coplan.solver.pricing.response import Cells, Response
from coplan.solver.rules.capacity import typical_load
from coplan.solver.setups import NO_SETUP, OPEN, SETUP
from coplan.solver.tied.ranges import Ties


class Domain:
    """Arrays are (J, T), apart from the units, which are (J,). Some best plan lies within the ranges.

    `data` is `given` with any prohibitive cost lowered to one that the arithmetic can bear. That can only raise a
    bound, and plans are still priced as given.
    """

    ties: Ties  # only if it `has_ties`

    def __init__(self, data: Arrays) -> None:
        self.data = self.given = data
        self.shape = data.shape
        self.has_ties = bool(data.tied.any())
        self.terms = terms = rules.terms_of(data)
        lot_fits = terms.most_lot >= terms.least_lot * (1 - tuning.ROUNDING)
        output = np.where(lot_fits, terms.most_lot, 0.0)
        supply = terms.usable(terms.inflow + terms.on_arrival(output))
        self.most_spend = ranges.most_spend(data, terms, supply)
        self.advertised: Bools = np.asarray(self.most_spend.any(axis=1))
        self._set_prices(supply)
        if self.has_ties:
            supply = np.minimum(supply, self.ties.most_useful_sales(self.most_spend))
        most_sales = np.minimum(data.demand(self.low, self.most_spend, terms.most_shift), supply)
        self.most_sales = np.maximum(most_sales, terms.orders) * (self.seasonality > 0)
        most_backlog = tuning.RANGE_SLACK * np.cumsum(self.most_sales, axis=1)
        terms.least_stock = np.maximum(terms.least_stock, -most_backlog)
        self._set_lots(output)
        self._set_units()
        self._lower_prohibitive_costs()
        self._set_aside_sunk_costs()
        self.cheapest = terms.cheapest(self.data.unit_cost, self.data.holding_cost)

    def _set_prices(self, supply: Floats) -> None:
        """Set `low`, `high` and `seasonality`, which is 0 where no allowed price sells anything."""
        data, terms = self.data, self.terms
        one_price = terms.one_price[:, None]
        is_free = terms.price_is_free[:, None]
        with np.errstate(over="ignore"):
            live = data.demand(np.maximum(terms.floor, tuning.TINY), self.most_spend, terms.most_shift) > 0
        self.most_spend = self.most_spend * live

        top = ranges.price_for(data, terms.orders, self.lift(self.most_spend))  # orders are missed above it
        for_orders = np.where(terms.orders > 0, top, np.inf)
        for_any_sale = np.where(live, top, 0.0).max(axis=1, keepdims=True)
        top = np.where(one_price, np.minimum(for_orders.min(axis=1, keepdims=True), for_any_sale), top)
        top = np.where(is_free, top, np.inf)
        high = np.maximum(np.minimum(top, terms.ceiling), terms.floor)
        low = np.minimum(ranges.lowest_price(data, terms, supply), high)
        for rows, curve in data.curves():
            stands_for_none = curve.volume(high[rows]) < tuning.ROUNDING * curve.volume(low[rows])
            matters = self.advertised[rows, None] | curve.reaches_zero | curve.inelastic | (top[rows] < np.inf)
            high[rows] = np.where(stands_for_none & is_free[rows] & ~matters, np.inf, high[rows])

        # With nothing to sell, any price will do.
        idle = np.where(one_price, ~live.any(axis=1, keepdims=True), ~live) | np.isinf(low)
        any_price = np.maximum(terms.floor, 1.0)
        self.seasonality: Floats = data.seasonality * (live & ~idle)
        self.most_spend *= ~idle
        self.low: Floats = np.where(idle & is_free, any_price, low)
        self.high: Floats = np.where(idle & is_free, any_price, high)
        if self.has_ties:
            self.ties = Ties(data, terms, supply, self.most_spend)
            self.low = np.where(is_free, self.low, self.ties.reach.low)
            self.high = np.where(is_free, self.high, self.ties.reach.high)

    def _set_lots(self, output: Floats) -> None:
        """Set `most_lot`, above which a lot could be cut at no loss, and which setups are possible."""
        terms = self.terms
        later_sales = terms.usable(self.most_sales[:, ::-1])[:, ::-1]
        later_stock = np.maximum.accumulate(terms.wanted_stock[:, ::-1], axis=1)[:, ::-1]
        wanted = terms.at_start(later_sales + later_stock)
        useful = np.where(wanted > 0, np.maximum(terms.rounded_up(wanted), terms.least_lot), 0.0)
        owed = np.zeros(self.shape)
        owed[:, 1:] = np.maximum(-terms.least_stock[:, :-1], 0.0)
        storable = terms.rounded_down(terms.at_start(terms.most_stock + self.most_sales + owed))
        most_lot = np.minimum(np.minimum(output, useful), storable)
        fits = (most_lot > 0) & (most_lot >= terms.least_lot * (1 - tuning.ROUNDING))
        self.may_set_up = fits | terms.must_set_up
        self.most_lot = np.maximum(most_lot, terms.least_lot) * self.may_set_up
        self.choices: Ints = np.select([terms.must_set_up, fits], [SETUP, OPEN], NO_SETUP).astype(np.int8)

    def _set_units(self) -> None:
        """Typical values, which a huge number typed for "plenty" or "never" must not sway: tolerances follow them."""
        data, terms = self.data, self.terms
        periods = self.shape[1]
        selling = self.seasonality > 0
        cost = np.broadcast_to(data.unit_cost.min(axis=1, keepdims=True), self.shape)
        ideal = self.each(lambda cells, rows: cells.without_advertising(cost[rows]))

        stocked = np.maximum(terms.wanted_stock.max(axis=1) - terms.received[:, -1], 0.0) / periods
        owed = np.maximum(self.least_sales.mean(axis=1), stocked)
        quantity = np.maximum(np.minimum(ideal.sales, self.most_sales).mean(axis=1), owed)
        most = self.most_sales.mean(axis=1)
        quantity = np.where(quantity > tuning.NEGLIGIBLE_SALES * most, quantity, most)
        self.quantity: Floats = np.where(quantity > 0, quantity, 1.0)

        price = np.sum(ideal.price * selling, axis=1) / np.maximum(selling.sum(axis=1), 1)
        setup = np.median(data.setup_cost, axis=1)
        making = np.median(data.unit_cost, axis=1) * owed
        carrying = np.minimum(np.median(data.holding_cost, axis=1) * owed, setup)
        owing = np.maximum.reduce([making, carrying, setup / periods]) * (owed > 0)
        keeping = np.median(data.holding_cost * terms.wanted_stock, axis=1)
        money = np.maximum.reduce([price * quantity, owing, keeping])
        mean_costs = (data.unit_cost + data.holding_cost).mean(axis=1) * quantity
        money = np.where(money > 0, money, mean_costs + data.setup_cost.mean(axis=1) * (owed > 0))
        least_money = money[money > 0].min() if money.any() else 1.0
        self.money: Floats = np.where(money > 0, money, least_money)
        self.price_unit = self.money / self.quantity
        self.load = typical_load(data, self.quantity)  # (R,)

    def _lower_prohibitive_costs(self) -> None:
        data = self.data
        for_a_unit = tuning.PROHIBITIVE * self.price_unit[:, None]
        for_a_setup = for_a_unit * self.quantity[:, None] * self.shape[1]
        self.data = replace(
            data,
            unit_cost=np.minimum(data.unit_cost, for_a_unit),
            holding_cost=np.minimum(data.holding_cost, for_a_unit),
            setup_cost=np.minimum(data.setup_cost, for_a_setup),
            price_change_cost=np.minimum(data.price_change_cost, for_a_setup[:, 0]),
            backlog_cost=np.minimum(data.backlog_cost, for_a_unit),
            stock_shortfall_cost=np.minimum(data.stock_shortfall_cost, for_a_unit),
        )
        self.terms.backlog_cost = np.where(self.terms.least_stock < 0, self.data.backlog_cost, np.inf)
        self.terms.shortfall_cost = self.data.stock_shortfall_cost

    def _set_aside_sunk_costs(self) -> None:
        """No plan can avoid these: a given spend that can win no sales, and the part of a target beyond any stock."""
        data, terms = self.data, self.terms
        given = np.nan_to_num(terms.given_spend)
        self.must_spend = (given > 0) & (self.most_spend > 0)
        budget = ranges.free_budget(data, terms) + float(np.sum(given * self.must_spend))
        fullest = tuning.RANGE_SLACK * np.cumsum(terms.inflow + terms.on_arrival(self.most_lot), axis=1)
        out_of_reach = np.maximum(terms.target_stock - fullest, 0.0)
        terms.target_stock = np.minimum(terms.target_stock, fullest)
        self.sunk_cost = given * ~self.must_spend + out_of_reach * terms.shortfall_cost
        self.data = replace(data, ad_budget=budget, target_stock=terms.target_stock)

    @cached_property
    def groups(self) -> list[tuple[Ints, Cells]]:
        """The products that can be treated as one array, with their cells."""
        data = self.data
        groups: list[tuple[Ints, Cells]] = []
        for form, advertised in sorted(set(zip(data.form.tolist(), self.advertised.tolist(), strict=True))):
            rows = np.flatnonzero((data.form == form) & (self.advertised == advertised))
            cells = Cells(
                curve=FORMS[form](data.alpha[rows, None], data.beta[rows, None], data.midpoint[rows, None]),
                lost_sales=data.allow_lost_sales,
                advertised=advertised,
                seasonality=self.seasonality[rows],
                low=self.low[rows],
                high=self.high[rows],
                orders=self.terms.orders[rows],
                effect=data.ad_effect[rows, None],
                exponent=data.ad_exponent[rows, None],
                least_spend=np.minimum(self.terms.least_spend[rows], self.most_spend[rows]),
                most_spend=self.most_spend[rows],
                must_spend=1.0 * (self.most_spend[rows] > 0) * (self.terms.given_spend[rows] > 0),
            )
            groups.append((rows, cells))
        return groups

    def cell(self, j: int, t: int) -> Cells:
        """One cell, with single numbers for its arrays."""
        rows, cells = next(group for group in self.groups if j in group[0])
        row = np.searchsorted(rows, j)
        return cells.map(lambda array: np.asarray(array[row, min(t, array.shape[1] - 1)]))

    def each(self, answer: Callable[[Cells, Ints], Response]) -> Response:
        """Gather the responses of all the groups."""
        whole = np.zeros((len(Response._fields), *self.shape))
        for rows, cells in self.groups:
            for table, part in zip(whole, answer(cells, rows), strict=True):
                table[rows] = part
        return Response(*whole)

    def respond(self, mu: Floats, theta: float) -> Response:
        return self.each(lambda cells, rows: cells.respond(mu[rows], theta))

    def respond_without_advertising(self, mu: Floats) -> Response:
        return self.each(lambda cells, rows: cells.without_advertising(mu[rows]))

    def proven_response(self, mu: Floats, theta: float, precision: float) -> Response:
        tolerance = precision * self.money[:, None]
        return self.each(lambda cells, rows: proven_response(cells, mu[rows], theta, tolerance[rows]))

    @cached_property
    def least_sales(self) -> Floats:
        least = np.zeros(self.shape)
        for rows, cells in self.groups:
            least[rows] = cells.least_sales
        if self.has_ties and not self.data.allow_lost_sales:
            at_top = self.data.demand(self.high, 0.0, self.terms.least_shift) * ~self.ties.open_top
            least = np.where(self.data.tied[:, None], np.maximum(at_top, self.terms.orders), least)
        return np.where(least > tuning.NO_ROOM * self.most_sales, least, 0.0)

    @cached_property
    def most_volume(self) -> Floats:
        """(J,) where an endless curve can be cut off, as no more could be sold. It is inf for any other."""
        needed = self.most_sales / np.where(self.seasonality > 0, self.seasonality, np.inf) - self.terms.least_shift
        most = np.maximum(needed.max(axis=1), tuning.ROUNDING * self.quantity)
        return np.where(self.ties.endless & self.data.allow_lost_sales, most, np.inf)

    @cached_property
    def budget_binds(self) -> bool:
        has_choice = np.any((self.most_spend > 0) & ~self.must_spend)
        return bool(has_choice and self.most_spend.sum() > self.data.ad_budget * (1 - tuning.ROUNDING))

    def lift(self, spend: Numbers) -> Floats:
        return self.data.ad_effect[:, None] * spend ** self.data.ad_exponent[:, None]

    def within(self, low: Floats, high: Floats) -> Domain:
        """With each constant price held between these (J,) limits, and the other ranges narrowed to suit."""
        held = self.terms.one_price[:, None] & (self.low < self.high)
        if not held.any():
            return self
        floor = np.where(held, low[:, None], self.given.min_price)
        ceiling = np.where(held, high[:, None], self.given.max_price)
        return Domain(replace(self.given, min_price=floor, max_price=ceiling))

    def with_less_capacity(self, share: float) -> Domain:
        return Domain(replace(self.given, capacity=self.given.capacity * (1 - share)))

    def eased(self) -> Domain:
        """With a sliver more capacity, stock and budget. Of all the duals that fit a plan, it has the lowest."""
        data = self.given
        has_room = np.isinf(self.terms.most_stock).all(axis=1)
        more_stock = tuning.SLIVER * self.quantity * has_room / self.shape[1]
        eased = replace(
            data,
            capacity=data.capacity + tuning.SLIVER * self.load[:, None],
            opening_stock=data.opening_stock + more_stock,
            ad_budget=data.ad_budget * (1 + tuning.SLIVER_OF_BUDGET),
        )
        return Domain(eased)

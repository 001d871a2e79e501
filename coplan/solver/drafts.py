"""From setups to a plan: a quick one at once, or the best one for those setups, mending them where they fall short."""

from dataclasses import replace

import numpy as np

from coplan.demand import Array
from coplan.solver import mra
from coplan.solver.domain import Domain
from coplan.solver.primal import Draft, Solution, solve_primal
from coplan.solver.ranges import cheapest
from coplan.solver.record import Record

MOST_REPAIRS = 8


def unit_worth(domain: Domain, setup: Array, capacity_worth: Array) -> Array:
    """(J, T) what a unit costs from the cheapest setup; before the first, what it will cost then."""
    data = domain.data
    cost = data.unit_cost + data.capacity_use.T @ capacity_worth
    worth = cheapest(np.where(setup, cost, np.inf), data.holding_cost)
    return np.where(np.isinf(worth), cost, worth)


def draft_for(domain: Domain, setup: Array, mu: Array, theta: float, price: Array | None = None) -> Draft:
    """The best responses to μ and θ as a draft. `price` (J,) is where the constant prices should start."""
    data, found = domain.data, domain.respond(mu, theta)
    supplied = np.logical_or.accumulate(setup, axis=1) | (data.opening_stock[:, None] > data.min_stock)
    if price is None:
        weight = domain.seasonality * (supplied & (found.sales > 0)) + 1e-100
        price = np.sum(weight * found.price, axis=1) / weight.sum(axis=1)
    spend = found.spend * supplied
    if domain.budget_binds and data.ad_minimum.any():
        spend = _ration(domain, mu, theta, spend, supplied)
    return Draft(setup, np.where(data.constant[:, None], price[:, None], found.price), spend)


def _ration(domain: Domain, mu: Array, theta: float, spend: Array, supplied: Array) -> Array:
    """Give the budget to the cells with a minimum spend in order of their return, while it lasts."""
    data = domain.data
    eager_theta = max(theta / 2, 1.0)
    eager = domain.respond(mu, eager_theta)
    plain = domain.each(lambda cells, rows: cells.without_advertising(mu[rows]))
    asking = supplied & (eager.spend > 0) & (data.ad_minimum[:, None] > 0)
    wish = np.maximum(
        eager.spend * (eager_theta / theta) ** (1 / (1 - data.ad_exponent[:, None])), data.ad_minimum[:, None]
    )
    earned = (eager.value + eager_theta * eager.spend - plain.value) * (
        wish / np.where(asking, eager.spend, 1.0)
    ) ** data.ad_exponent[:, None]
    spend = np.where(data.ad_minimum[:, None] > 0, 0.0, spend)
    order = np.flatnonzero(asking)[np.argsort(-(earned[asking] / wish[asking]), kind="stable")]
    least = np.broadcast_to(data.ad_minimum[:, None], spend.shape).flat[order]
    fits = (np.cumsum(wish.flat[order]) - wish.flat[order] / 2 <= data.ad_budget - spend.sum()) | (
        earned.flat[order] > 1e50
    )
    chosen = order[fits & (np.cumsum(least) <= data.ad_budget * (1 + 1e-9))]
    spend.flat[chosen] = wish.flat[chosen]
    return spend


def quick_plan(domain: Domain, draft: Draft, mu: Array, capacity_worth: Array, theta: float) -> Solution:
    """Make the draft's demand just in time, and scale back what is optional wherever capacity is short.

    It takes a few passes over the cells, so a plan is at hand within any time limit. It may well be infeasible.
    """
    data, periods = domain.data, domain.shape[1]
    spend = draft.spend * min(1.0, data.ad_budget / (draft.spend.sum() or 1.0))
    spend = np.where(spend < data.ad_minimum[:, None], 0.0, spend)
    least = domain.least_sales
    if not data.allow_lost_sales:
        least = np.maximum(least, data.demand(domain.high, spend) * (spend > 0))
    wanted = np.maximum(data.demand(draft.price, spend) * (draft.price > mu), least)
    setup = draft.setup & domain.may_set_up

    def just_in_time(sales: Array) -> Array:
        due = np.maximum.accumulate(np.cumsum(sales, axis=1) + data.min_stock - data.opening_stock[:, None], axis=1)
        last = np.append(setup[:, 1:], np.ones((len(setup), 1), dtype=bool), axis=1)
        made = np.minimum.accumulate(np.where(last, np.maximum(due, 0.0), np.inf)[:, ::-1], axis=1)[:, ::-1]
        return np.diff(made * np.logical_or.accumulate(setup, axis=1), axis=1, prepend=0.0)

    needed = just_in_time(least)
    needed = np.maximum(needed, data.min_lot[:, None] * (needed > 0))
    optional = np.maximum(np.minimum(just_in_time(wanted), wanted + data.max_stock - data.min_stock) - needed, 0.0)
    room = data.capacity - data.capacity_use @ needed - data.setup_time @ setup
    share = np.clip(room / np.maximum(data.capacity_use @ optional, 1e-100), 0.0, 1.0)
    share = np.where(data.capacity_use[:, :, None] > 0, share[:, None, :], 1.0).min(axis=0, initial=1.0)
    production = needed + share * optional
    production *= production >= data.min_lot[:, None]
    # Spread each lot's shortfall over the periods that it serves, and sell the rest as early as stock limits allow.
    source = np.maximum.accumulate(np.where(setup, np.arange(periods), 0), axis=1)
    wanted = least + (wanted - least) * np.take_along_axis(share, source, axis=1)
    free = data.opening_stock[:, None] + np.cumsum(production - least, axis=1) - data.min_stock
    free = np.maximum(np.minimum.accumulate(free[:, ::-1], axis=1)[:, ::-1], 0.0)
    wish = np.cumsum(wanted - least, axis=1)
    sold = wish + np.minimum(np.minimum.accumulate(free - wish, axis=1), 0.0)
    plan = domain.plan(production, least + np.diff(sold, axis=1, prepend=0.0), spend)
    return Solution(plan, mu, capacity_worth, theta, settled=False)


class Planner:
    """Solves the primal for drafts, and offers the plans to the record."""

    def __init__(self, domain: Domain, record: Record) -> None:
        self.domain, self.record = domain, record
        self._by_mra = mra.applies(domain)
        self._tried: set[int] = set()

    def settle(self, draft: Draft, near: bool = False) -> Solution:
        """The best plan for the draft's setups. It is offered, and returned even if it is not feasible."""
        domain = self.domain
        self.record.tick()
        solution = mra.solve_mra(domain, draft) if self._by_mra else None
        solution = solution or solve_primal(domain, draft, self.record.tick, near)
        self.record.offer(solution)
        unused = draft.setup & domain.may_set_up & (solution.plan.setup == 0)
        if np.any(domain.data.setup_time @ unused * solution.capacity_worth):  # their capacity is free for others
            return self.settle(solution.draft, near)
        return solution

    def try_setups(
        self, setup: Array, capacity_worth: Array, theta: float, price: Array | None = None, quickly: bool = False
    ) -> None:
        """Plan with these setups, or with a few changed if they allow no plan."""
        domain, key = self.domain, hash((setup.tobytes(), None if price is None else price.tobytes()))
        if key in self._tried:
            return
        mu = unit_worth(domain, setup, capacity_worth)
        draft = draft_for(domain, setup, mu, theta, price)
        if setup.size > 5000:
            self.record.offer(quick_plan(domain, draft, mu, capacity_worth, theta))
        if quickly and self.record.best:
            return
        self._tried.add(key)
        for _ in range(MOST_REPAIRS):
            solution = self.settle(draft)
            if not solution.plan.violations():
                break
            mended = self._mend(draft.setup & domain.may_set_up, solution)
            if np.array_equal(mended, draft.setup):
                return
            draft = replace(draft, setup=mended)
        if domain.data.ad_minimum.any() and solution is self.record.best:
            again = draft_for(domain, solution.draft.setup, solution.unit_worth, solution.dollar_worth, price)
            if not np.array_equal(again.spend > 0, solution.plan.advertising > 0):
                self.settle(again)

    def _mend(self, setup: Array, solution: Solution) -> Array:
        """Change the setups whose elastic duals say that they stand in the way, at most one for a product."""
        domain, data = self.domain, self.domain.data
        price = domain.price_unit[:, None]
        margin = solution.unit_worth - data.unit_cost - data.capacity_use.T @ solution.capacity_worth
        charge = data.setup_cost + data.setup_time.T @ solution.capacity_worth
        lot = np.maximum(domain.quantity, data.min_lot)[:, None]
        gain = np.where(setup, charge - margin * solution.plan.production, (margin * lot - charge) * domain.may_set_up)
        urgent = gain > 30 * price * lot
        # Among the urgent changes of a product, the cheapest; and in a period, no more than its capacity may bear.
        urgent &= gain >= 0.5 * gain.max(axis=1, keepdims=True)
        rank = np.where(urgent, gain + np.where(setup, 0.0, 1e-3 * gain * np.linspace(0, 1, setup.shape[1])), 0.0)
        rank *= rank == rank.max(axis=1, keepdims=True)
        order = np.argsort(np.argsort(-rank, axis=0, kind="stable"), axis=0)
        return setup ^ ((rank > 0) & (order < max(1, len(setup) // 20)))

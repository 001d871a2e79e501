"""Mends tied prices that allow no plan, by moving a few a point up or down, or by choosing them all again.

The primal keeps price points and paid changes as drafted. They may raise more demand than can be served, or too little
for the orders or the stock. It then breaks a limit at a great cost, and its duals show whose demand is at fault.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from coplan.plan import Plan
from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.improve.repair import Solve, with_repairs
from coplan.solver.primal.general import solve_primal
from coplan.solver.primal.tied_prices import is_in_slow_family
from coplan.solver.solution import Breach, Draft, Solution
from coplan.solver.tied.cross import to_partners
from coplan.solver.tied.paths import allowed_path, run_numbers, run_starts


def with_tied_repairs(
    domain: Domain, draft: Draft, solve: Solve, tick: Callable[[float], None]
) -> tuple[Draft, Solution]:
    """The last draft and its solution. If a few moves will not do, the setups are mended with prices off their points.

    Those prices are then rounded in one way after another.
    """
    draft, solution = _with_moves(domain, draft, solve)
    if solution.breach is None:
        return draft, solution
    loose = replace(draft, between_points=True)
    solve_loosely = partial(solve_primal, domain, tick=tick)
    loose, unrounded = with_repairs(domain, loose, solve_loosely(loose), solve_loosely, tuning.MOST_REPAIRS)
    if unrounded.breach:
        return draft, solution
    for price in _roundings(domain, unrounded.draft, tick):
        draft, solution = _with_moves(domain, replace(loose, price=price, between_points=False), solve)
        draft, solution = with_repairs(domain, draft, solution, solve, tuning.REPAIRS_AT_ROUNDED_PRICES)
        if solution.breach is None:
            break
    return draft, solution


def _roundings(domain: Domain, unrounded: Draft, tick: Callable[[float], None]) -> Iterator[Floats]:
    """The nearest points first. Higher prices ease the load, and lower ones meet the orders and clear the store."""
    points, price = domain.ties.points, unrounded.price
    is_kept = ~points.has_points[:, None] | (price == domain.data.today_price[:, None])
    yield price
    if not domain.data.allow_lost_sales:
        yield np.where(is_kept, price, points.up(price))
        for spare in tuning.SPARE_FOR_PRICE_POINTS:
            loose = replace(unrounded, lots=None, between_points=True)
            yield solve_primal(domain.with_less_capacity(spare), loose, tick).plan.price
    yield np.where(is_kept, price, points.down(price))


def _with_moves(domain: Domain, draft: Draft, solve: Solve) -> tuple[Draft, Solution]:
    """For as long as each round lessens the breach."""
    solution = solve(draft)
    for _ in range(tuning.MOST_PRICE_REPAIRS):
        breach = solution.breach
        if breach is None:
            break
        price = _moved_prices(domain, solution.plan, breach, draft.worth.unit)
        if price is None:
            break
        moved = replace(draft, price=price)
        trial = solve(moved)
        if trial.breach and trial.breach.cost >= breach.cost:
            break
        draft, solution = moved, trial
    return draft, solution


def _moved_prices(domain: Domain, plan: Plan, breach: Breach, unit_cost: Floats) -> Floats | None:
    """The plan's prices with just enough moves to end the breach, those that lose the least first, if there are any."""
    data = domain.data
    price = np.where(data.tied[:, None], plan.price, 1.0)
    is_charged = data.price_change_cost[:, None] > 0
    starts = run_starts(domain.ties, price)
    run = run_numbers(starts)
    shift = data.shift(price)
    is_urgent = np.abs(breach.demand_worth) > tuning.URGENT_GAIN * domain.price_unit[:, None]
    strain = breach.demand_worth * is_urgent
    strain_on_others = to_partners(domain, data.cross_slope[:, :, None] * (strain * domain.seasonality)[:, None])

    def by_run(table: Floats) -> Floats:
        return np.add.reduceat(np.where(data.tied[:, None], table, 0.0).ravel(), np.flatnonzero(starts))

    def demand_at(own_price: Floats) -> Floats:
        return data.demand(own_price, plan.advertising, shift)

    demand = demand_at(price)

    def relief_at(moved: Floats) -> Floats:
        return by_run(strain * (demand_at(moved) - demand) + strain_on_others * (moved - price))

    adds_a_change = is_charged & (price == data.today_price[:, None])
    lower, higher = _neighbours(domain, price, adds_a_change)
    moved = np.where((relief_at(higher) > relief_at(lower))[run], higher, lower)
    relief = relief_at(moved)
    lost_margin = (price - unit_cost) * demand - (moved - unit_cost) * demand_at(moved)
    loss = by_run(lost_margin + data.price_change_cost[:, None] * (adds_a_change & starts))

    helpful = np.flatnonzero(relief > 0)
    order = helpful[np.argsort(loss[helpful] / relief[helpful], kind="stable")]
    relief_before = np.cumsum(relief[order]) - relief[order]
    chosen = order[relief_before < tuning.RELIEF_PER_BREACH * breach.cost]
    mended = allowed_path(domain.ties, np.where(np.isin(run, chosen), moved, plan.price))
    return None if np.array_equal(mended, plan.price, equal_nan=True) else mended


def _neighbours(domain: Domain, price: Floats, adds_a_change: Bools) -> tuple[Floats, Floats]:
    """The next lower and higher prices within reach. The primal can move any others by itself."""
    points, reach = domain.ties.points, domain.ties.reach
    needs_a_stride = adds_a_change | is_in_slow_family(domain)[:, None]
    share = tuning.REPAIR_STRIDE * needs_a_stride
    is_held = points.has_points[:, None] | needs_a_stride
    lower = np.where(is_held, points.below(price * (1 - share)), price)
    higher = np.where(is_held, points.above(price * (1 + share)), price)
    return np.where(lower >= reach.low, lower, price), np.where(higher <= reach.high, higher, price)

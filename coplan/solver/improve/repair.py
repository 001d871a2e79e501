"""Mends setups that allow no plan. The primal has then broken some limit at a great cost, and its duals show where."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.solution import Breach, Draft, Solution

Solve = Callable[[Draft], Solution]


def with_repairs(
    domain: Domain, draft: Draft, solution: Solution, solve: Solve, repairs: int
) -> tuple[Draft, Solution]:
    """From a draft and its solution to the last of them, after up to so many rounds of repairs."""
    for _ in range(repairs):
        if solution.breach is None:
            break
        setup = _repaired(domain, draft.setup, solution, solution.breach)
        if np.array_equal(setup, draft.setup):
            break
        draft = replace(draft, setup=setup)
        solution = solve(draft)
    return draft, solution


def _repaired(domain: Domain, setup: Bools, solution: Solution, breach: Breach) -> Bools:
    """Add or drop the setups that would gain far more than any true profit, at most one for each product."""
    data, worth = domain.data, solution.worth
    products, periods = domain.shape
    margin = domain.terms.at_start(worth.unit) - data.unit_cost - data.capacity_use.T @ worth.capacity
    charge = data.setup_cost + data.setup_time.T @ worth.capacity
    lot = np.maximum(domain.quantity[:, None], domain.terms.least_lot)
    by_dropping = (charge - margin * solution.plan.production) * ~_is_indispensable(domain, setup, solution)
    by_adding = (margin * lot * _share_in_time(domain, solution, breach) - charge) * domain.may_set_up
    gain = np.where(setup, by_dropping, by_adding) * ~domain.terms.must_set_up
    urgent = gain > tuning.URGENT_GAIN * domain.price_unit[:, None] * lot
    urgent &= gain >= gain.max(axis=1, keepdims=True) / 2

    lateness = tuning.PREFERENCE_FOR_LATER * np.linspace(0, 1, periods) * ~setup  # a later setup holds less stock
    rank = np.where(urgent, gain * (1 + lateness), 0.0)
    rank *= rank == rank.max(axis=1, keepdims=True)
    place_in_period = np.argsort(np.argsort(-rank, axis=0, kind="stable"), axis=0)
    most_in_a_period = max(1, int(products * tuning.REPAIRS_IN_A_PERIOD))
    return setup ^ ((rank > 0) & (place_in_period < most_in_a_period))


def _is_indispensable(domain: Domain, setup: Bools, solution: Solution) -> Bools:
    """A product's first setup, where its stock would not last until the second. The duals need not show that."""
    data, terms = domain.data, domain.terms
    is_given = data.tied[:, None] & (not data.allow_lost_sales)
    firm_sales = np.where(is_given, solution.plan.sales, domain.least_sales)
    runs_out = terms.received - np.cumsum(firm_sales, axis=1) < terms.least_stock
    number = np.cumsum(setup, axis=1)
    return (number == 1) & np.any(terms.at_start(1.0 * runs_out) * (number == 1), axis=1, keepdims=True)


def _share_in_time(domain: Domain, solution: Solution, breach: Breach) -> Floats:
    """How much of the breach a new lot could end. It serves only the strained sales that follow it."""
    worth = solution.worth.unit
    is_strained = worth > tuning.URGENT_GAIN * domain.price_unit[:, None]
    from_here = np.cumsum((solution.plan.sales * is_strained)[:, ::-1], axis=1)[:, ::-1]
    missing = breach.cost / np.maximum(worth.max(axis=1, keepdims=True), tuning.TINY)
    share = (from_here + tuning.TINY) / (np.minimum(missing, from_here[:, :1]) + tuning.TINY)
    return np.clip(domain.terms.at_start(share), tuning.LEAST_SHARE_IN_TIME, 1.0)

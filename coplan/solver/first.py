"""A bound and a plan from a few passes over the cells, so that there is an answer within any time limit."""

import numpy as np

from coplan.solver.domain import Domain
from coplan.solver.drafts import draft_for, quick_plan, worth_for
from coplan.solver.planner import Planner
from coplan.solver.primal import Solution


def first_bound(domain: Domain) -> float:
    """The profit with free setups and no limit on capacity, stock or the budget."""
    data, mu = domain.data, domain.cheapest
    return float(domain.ceiling(mu, 1.0, 1.0).value.sum() + data.opening_stock @ mu[:, 0])


def worst_profit(domain: Domain) -> float:
    """A profit below that of every plan within the domain. A bound below it proves that there is no plan."""
    data, most = domain.data, domain.most_production
    stock = data.opening_stock[:, None] + np.cumsum(most, axis=1)
    products = data.unit_cost * most + data.holding_cost * stock + data.setup_cost + domain.most_spend
    overtime = data.overtime_cost * (data.capacity_use @ most + data.setup_time.sum(axis=1, keepdims=True))
    return -float(products.sum() + overtime.sum() + domain.money.sum())


def first_plans(planner: Planner) -> Solution:
    """Offer plans with no setups, with evenly staggered ones, and with all. Return the last, feasible or not."""
    domain, record = planner.domain, planner.record
    data, (products, periods) = domain.data, domain.shape
    free = np.zeros_like(data.capacity)
    carrying = np.maximum(data.holding_cost.mean(axis=1) * domain.quantity, 1e-3 * domain.money)
    cycle = np.clip(np.sqrt(2 * data.setup_cost.mean(axis=1) / carrying), 1, periods).astype(int)[:, None]
    staggered = ((np.arange(periods) + np.arange(products)[:, None]) % cycle == 0) | (np.arange(periods) == 0)
    for setup in (staggered, np.ones_like(staggered), np.zeros_like(staggered)):
        solution = quick_plan(domain, draft_for(domain, setup, worth_for(domain, setup & domain.may_set_up, free, 1.0)))
        record.offer(solution)
        if record.profit > 0:
            break
    return solution

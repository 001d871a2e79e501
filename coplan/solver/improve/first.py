"""A bound and a plan to begin with, so that there is an answer within any time limit."""

import numpy as np

from coplan.plan import Plan
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.improve.just_in_time import just_in_time_plan
from coplan.solver.improve.planner import Planner
from coplan.solver.primal.drafts import draft_for, worth_for
from coplan.solver.solution import Solution


def first_bound(domain: Domain) -> float:
    """The profit with free setups and no limit on capacity, stock or the budget."""
    cost = domain.cheapest
    earned = domain.proven_response(cost, 1.0, precision=1.0).value
    if domain.has_ties:  # a best response knows of no shift, and of no price above its range
        high = np.where(domain.data.tied[:, None], domain.high, 0.0)
        beyond = np.where(domain.ties.open_top, high * domain.data.demand(domain.high, 0.0), 0.0)
        earned = np.where(domain.data.crossed[:, None], np.maximum(high - cost, 0.0) * domain.most_sales, earned)
        earned = np.where(domain.ties.open_top, np.maximum(earned, beyond), earned)
    return float(earned.sum() + np.sum(domain.terms.inflow * cost))


def worst_profit(domain: Domain) -> float:
    """A profit below that of every plan within the domain. A bound below it proves that there is no plan."""
    data, lots = domain.data, domain.most_lot
    stock = np.cumsum(domain.terms.inflow + lots, axis=1)
    products = data.unit_cost * lots + data.holding_cost * stock + data.setup_cost + domain.most_spend
    most_backlog = np.maximum(-domain.terms.least_stock, 0.0)
    products += (data.backlog_cost + data.stock_shortfall_cost) * (most_backlog + data.target_stock) + domain.sunk_cost
    products += data.price_change_cost[:, None]
    used = data.capacity_use @ lots + data.setup_time.sum(axis=1, keepdims=True)
    return -float(products.sum() + np.sum(data.overtime_cost * used) + domain.money.sum())


def first_plans(planner: Planner) -> Solution:
    """Offer plans with evenly staggered setups, with all and with none. Return the last, feasible or not."""
    domain, record = planner.domain, planner.record
    data = domain.data
    products, periods = domain.shape
    carrying = np.maximum(data.holding_cost.mean(axis=1) * domain.quantity, tuning.LEAST_CARRYING * domain.money)
    economic_cycle = np.sqrt(2 * data.setup_cost.mean(axis=1) / carrying)
    cycle = np.clip(economic_cycle, 1, periods).astype(int)[:, None]
    staggered = (np.arange(periods) + np.arange(products)[:, None]) % cycle == 0
    staggered[:, 0] = True
    for setup in (staggered, np.ones_like(staggered), np.zeros_like(staggered)):
        worth = worth_for(domain, setup & domain.may_set_up, np.zeros_like(data.capacity), 1.0)
        solution = just_in_time_plan(domain, draft_for(domain, setup, worth))
        record.offer(solution)
        if record.profit > 0:
            break
    return solution


def as_solution(domain: Domain, plan: Plan) -> Solution:
    """An earlier plan, with the duals that its setups would have if capacity were free."""
    return Solution(plan, worth_for(domain, plan.setup > 0, np.zeros_like(domain.data.capacity), 1.0))

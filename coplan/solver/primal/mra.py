"""The dissertation's primal for Problems P and Q: Algorithm MRA, alternated with the closed-form advertising step.

It needs linear demand, dynamic prices, at most one resource and no side constraints. X[m, j, n] is what product j
makes in period m to sell in period n. Revenue in a cell is S·(choke − S/γβ), with choke = (α + δW^r)/β.
"""

import numpy as np

from coplan.shapes import Floats
from coplan.solver import rules, tuning
from coplan.solver.domain import Domain
from coplan.solver.primal.assembly import assemble
from coplan.solver.solution import Draft, Solution, Worth

SUPPORTED_RULES = (rules.Capacity, rules.Advertising, rules.AllServed)


def applies(domain: Domain) -> bool:
    data = domain.data
    return (
        data.seasonality.size <= tuning.MOST_MRA_CELLS
        and all(curve.straight for _, curve in data.curves())
        and len(data.capacity) <= 1
        and rules.all_among(data, SUPPORTED_RULES)
    )


def solve_mra(domain: Domain, draft: Draft) -> Solution | None:
    """Allot each period's capacity in turn until nothing moves. None if that takes too long."""
    data = domain.data
    periods = domain.shape[1]
    held = np.cumsum(data.holding_cost, axis=1) - data.holding_cost
    cost = (data.unit_cost - held).T[:, :, None] + held
    not_earlier = np.tri(periods, dtype=bool).T[:, None, :]
    usable = (draft.setup & domain.may_set_up).T[:, :, None] & not_earlier
    response = domain.seasonality * data.beta[:, None] / 2  # sales gained as marginal cost falls by 1
    revenue_bend = 1 / np.where(response > 0, response, np.inf)
    limited = len(data.capacity) == 1
    use = np.broadcast_to(data.capacity_use.T if limited else 0.0, domain.shape)

    made = np.zeros(cost.shape)
    sales = np.zeros(domain.shape)
    capacity_worth = np.zeros(periods)
    spend, theta = draft.spend, 1.0
    for _ in range(tuning.MOST_MRA_SWEEPS):
        choke = (data.alpha[:, None] + domain.lift(spend)) / data.beta[:, None]
        before = made.copy()
        for m in np.flatnonzero(usable.any(axis=(1, 2))):
            from_others = sales - made[m]
            gain = np.maximum(choke - cost[m] - from_others * revenue_bend, 0.0) * usable[m]
            if limited:
                capacity_worth[m] = capacity_price(gain, response, use, data.capacity[0, m])
            made[m] = response * np.maximum(gain - use * capacity_worth[m], 0.0)
            sales = from_others + made[m]
        if domain.advertised.any():
            spend, theta = advertising_step(domain, sales)
        if np.all(np.abs(made - before) <= tuning.HAIR * domain.quantity[:, None]):
            plan = assemble(domain, made.sum(axis=2).T, sales, spend, draft.price)
            worth = Worth(choke - sales * revenue_bend, np.tile(capacity_worth, (len(data.capacity), 1)), theta)
            return Solution(plan, worth, settled=True)
    return None


def capacity_price(gain: Floats, response: Floats, use: Floats, capacity: float) -> float:
    """The λ ≥ 0 at which Σ use·response·max(0, gain − use·λ) fills the capacity, by ranking on gain ÷ use."""
    takers = (use * response * gain) > 0
    rate = gain[takers] / use[takers]
    weight = (use**2 * response)[takers]
    order = np.argsort(-rate)
    # With the best k taking part, λ would be this; the true λ is the largest of them.
    candidates = (np.cumsum((weight * rate)[order]) - capacity) / np.cumsum(weight[order])
    return float(candidates.max(initial=0.0))


def advertising_step(domain: Domain, sales: Floats) -> tuple[Floats, float]:
    """The best spend for given sales, W = (Sδr/βθ)^(1/(1−r)), and the θ ≥ 1 that keeps it within the budget.

    θ comes from Newton's method on log spend against log θ, which takes one step where all the exponents are equal.
    """
    data = domain.data
    power = 1 / (1 - data.ad_exponent[:, None])
    pull = (data.ad_effect * data.ad_exponent / data.beta)[:, None]
    unlimited = (np.maximum(sales, 0.0) * pull) ** power
    theta, spend = 1.0, unlimited
    for _ in range(tuning.MOST_BUDGET_STEPS):
        if spend.sum() <= data.ad_budget * (1 + tuning.LAST_DIGITS):
            break
        theta *= (spend.sum() / data.ad_budget) ** (spend.sum() / np.sum(power * spend))
        spend = unlimited * theta**-power
    return spend, theta

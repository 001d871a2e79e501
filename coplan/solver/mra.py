"""The dissertation's primal for Problems P and Q: Algorithm MRA, alternated with the closed-form advertising step.

It needs linear demand, dynamic prices, at most one resource and no side constraints. X[m, j, n] is what product j
makes in period m to sell in period n. Revenue in a cell is S·(choke − S/γβ), with choke = (α + δW^r)/β.
"""

import numpy as np

from coplan.model.curves import Array
from coplan.solver.domain import Domain
from coplan.solver.primal import Draft, Solution, Worth

MOST_CELLS = 20  # beyond this the interior-point method is the faster
MOST_SWEEPS = 60


def applies(domain: Domain) -> bool:
    data = domain.data
    unused = [data.constant, data.ad_minimum, data.opening_stock, data.min_lot, data.min_stock, data.min_price]
    unused += [data.min_sales, data.setup_time, data.overtime_limit]
    return (
        data.seasonality.size <= MOST_CELLS
        and all(curve.reaches_zero for _, curve in data.curves())
        and len(data.capacity) <= 1
        and not (np.isfinite(data.max_stock).any() or np.isfinite(data.max_price).any())
        and not any(field.any() for field in unused)
    )


def solve_mra(domain: Domain, draft: Draft) -> Solution | None:
    """Allot each period's capacity in turn until nothing moves. None if that takes too long."""
    data, (products, periods) = domain.data, domain.shape
    held = np.cumsum(data.holding_cost, axis=1) - data.holding_cost
    cost = (data.unit_cost - held).T[:, :, None] + held
    usable = (draft.setup & domain.may_set_up).T[:, :, None] & np.tri(periods, dtype=bool).T[:, None, :]
    response = domain.seasonality * data.beta[:, None] / 2  # sales gained as marginal cost falls by 1
    inverse = 1 / np.where(response > 0, response, np.inf)
    limited = len(data.capacity) == 1
    use = np.broadcast_to(data.capacity_use.T if limited else 0.0, (products, periods))
    made, sales, worth = np.zeros(cost.shape), np.zeros(domain.shape), np.zeros(periods)
    spend, theta = draft.spend, 1.0
    for _ in range(MOST_SWEEPS):
        choke, before = (data.alpha[:, None] + domain.lift(spend)) / data.beta[:, None], made.copy()
        for m in np.flatnonzero(usable.any(axis=(1, 2))):
            others = sales - made[m]
            gain = np.maximum(choke - cost[m] - others * inverse, 0.0) * usable[m]
            worth[m] = capacity_price(gain, response, use, data.capacity[0, m]) if limited else 0.0
            made[m] = response * np.maximum(gain - use * worth[m], 0.0)
            sales = others + made[m]
        if domain.advertised.any():
            spend, theta = advertising_step(domain, sales)
        if np.all(np.abs(made - before) <= 1e-10 * domain.quantity[:, None]):
            plan = domain.plan(made.sum(axis=2).T, sales, spend)
            return Solution(plan, Worth(choke - sales * inverse, np.tile(worth, (len(data.capacity), 1)), theta))
    return None


def capacity_price(gain: Array, response: Array, use: Array, capacity: float) -> float:
    """The λ ≥ 0 at which Σ use·response·max(0, gain − use·λ) fills the capacity, by ranking on gain ÷ use."""
    takers = (use * response * gain) > 0
    rate, weight = gain[takers] / use[takers], (use**2 * response)[takers]
    order = np.argsort(-rate)
    # With the best k taking part, λ would be this; the true λ is the largest of them.
    candidates = (np.cumsum((weight * rate)[order]) - capacity) / np.cumsum(weight[order])
    return float(candidates.max(initial=0.0))


def advertising_step(domain: Domain, sales: Array) -> tuple[Array, float]:
    """The best spend for given sales, W = (Sδr/βθ)^(1/(1−r)), and the θ ≥ 1 that keeps it within the budget."""
    data = domain.data
    power = 1 / (1 - data.ad_exponent[:, None])
    free = (np.maximum(sales, 0.0) * (data.ad_effect * data.ad_exponent / data.beta)[:, None]) ** power
    theta, spend = 1.0, free
    for _ in range(50):  # Newton's method on log spend against log θ: one step where all the exponents are equal
        if spend.sum() <= data.ad_budget * (1 + 1e-13):
            break
        theta *= (spend.sum() / data.ad_budget) ** (spend.sum() / np.sum(power * spend))
        spend = free * theta**-power
    return spend, theta

"""Mends setups that allow no plan. The primal has then broken some limit at a great cost, and its duals show where."""

import numpy as np

from coplan.shapes import Bools
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.solution import Solution


def repaired(domain: Domain, setup: Bools, solution: Solution) -> Bools:
    """Add or drop the setups that would gain far more than any true profit, at most one for each product."""
    data, worth = domain.data, solution.worth
    products, periods = domain.shape
    margin = domain.terms.at_start(worth.unit) - data.unit_cost - data.capacity_use.T @ worth.capacity
    charge = data.setup_cost + data.setup_time.T @ worth.capacity
    lot = np.maximum(domain.quantity[:, None], domain.terms.least_lot)
    by_dropping = charge - margin * solution.plan.production
    by_adding = (margin * lot - charge) * domain.may_set_up
    gain = np.where(setup, by_dropping, by_adding) * ~domain.terms.must_set_up
    urgent = gain > tuning.URGENT_GAIN * domain.price_unit[:, None] * lot
    urgent &= gain >= gain.max(axis=1, keepdims=True) / 2

    lateness = tuning.PREFERENCE_FOR_LATER * np.linspace(0, 1, periods) * ~setup  # a later setup holds less stock
    rank = np.where(urgent, gain * (1 + lateness), 0.0)
    rank *= rank == rank.max(axis=1, keepdims=True)
    place_in_period = np.argsort(np.argsort(-rank, axis=0, kind="stable"), axis=0)
    most_in_a_period = max(1, int(products * tuning.REPAIRS_IN_A_PERIOD))
    return setup ^ ((rank > 0) & (place_in_period < most_in_a_period))

"""The volume that a tied cell can add to f(P), by advertising and by the shift that it counts on, and what that costs.

Each cost is convex, so its tangents hold it from below. Arrays are (J, T, vertices).
"""

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.decomposition.envelope import EXTRA
from coplan.solver.decomposition.product import Records
from coplan.solver.domain import Domain
from coplan.solver.tied.cross import Balance
from coplan.solver.tied.tangents import Chain, spend_chain, under_tangents


def extras(domain: Domain, spend: Floats, dollar: float | None, rho: Floats, centre: Balance | None) -> Records:
    """Tangents are close about the (J, T) `spend`. With no `centre` the shift is given, and is no part of this.

    A cell's vertices come in order of volume. Those that add nothing come last, and `count_of` leaves them out.
    """
    shifts, lifts = _shifts(domain, rho, centre), _lifts(domain, spend, dollar)
    rise = np.concatenate([np.diff(shifts.volume), np.diff(lifts.volume)], axis=2)
    cost = np.concatenate([np.diff(shifts.cost), np.diff(lifts.cost)], axis=2)
    is_shift = np.arange(rise.shape[2]) < shifts.volume.shape[2] - 1
    order = np.argsort(np.divide(cost, rise, out=np.full(rise.shape, np.inf), where=rise > 0), axis=2, kind="stable")

    def running(start: Floats, steps: Floats) -> Floats:
        return np.cumsum(np.concatenate([start[..., :1], np.take_along_axis(steps, order, axis=2)], axis=2), axis=2)

    table = np.empty((*domain.shape, rise.shape[2] + 1), EXTRA)
    table["volume"] = running(shifts.volume[..., :1] + lifts.volume[..., :1], rise)
    table["shift"] = running(shifts.volume, rise * is_shift)
    table["cost"] = running(shifts.cost[..., :1] + lifts.cost[..., :1] + domain.sunk_cost[..., None], cost)
    return table


def count_of(table: Records) -> Floats:
    """(J, T) the vertices up to the last that adds any volume."""
    return 1 + np.sum(table["volume"] < table["volume"][..., -1:], axis=2)


def _shifts(domain: Domain, rho: Floats, centre: Balance | None) -> Chain:
    if centre is None:
        return Chain(*np.zeros((2, *domain.shape, 1)))
    least, most = domain.terms.least_shift[..., None], domain.terms.most_shift[..., None]
    middle, charge = np.clip(centre.shift[..., None], least, most), centre.charge[..., None]
    at = np.clip(middle + (most - least) * np.array(tuning.SHIFT_TANGENTS), least, most)
    off = at - centre.shift[..., None]
    return under_tangents(at, rho[..., None] * at + charge * off**2, rho[..., None] + 2 * charge * off)


def _lifts(domain: Domain, spend: Floats, dollar: float | None) -> Chain:
    """With no `dollar`, only what must be spent is."""
    data = domain.data
    most = (domain.most_spend * data.tied[:, None])[..., None]
    effect, r = data.ad_effect[:, None, None], data.ad_exponent[:, None, None]
    given = most * domain.must_spend[..., None]
    if dollar is None or not most.any():
        return Chain(effect * given**r, given)
    least = np.minimum(domain.terms.least_spend[..., None], most)
    likely = np.where(spend > 0, spend, np.minimum(domain.most_spend, tuning.LIKELY_SPEND * domain.money[:, None]))
    spends = np.clip(likely[..., None] * np.array([0.0, *tuning.SPEND_TANGENTS, tuning.HUGE]), least, most)
    lift, cost = spend_chain(effect, r, spends)
    return Chain(np.concatenate([effect * given**r, lift], axis=2), dollar * np.concatenate([given, cost], axis=2))

"""Terms that add up to at least 0 over a family in any plan, and that make each member's profit concave by itself.

A member's revenue has the product of its price P and the shift z that the others cause. About a centre (P*, z*), the
member is charged q(z − z*)², and each partner is credited c(P − P*)². By Cauchy and Schwarz the credits cover the
charges, whatever the centre. Arrays are (J, T).
"""

from typing import NamedTuple

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.parts import families


class Balance(NamedTuple):
    price: Floats  # P*
    shift: Floats  # z*
    charge: Floats  # q
    credit: Floats  # c


def to_partners(domain: Domain, table: Floats) -> Floats:
    """Add up a (J, partners, T) table at the partners that it is about."""
    total = np.zeros(domain.shape)
    np.add.at(total, domain.data.partner, table)
    return total


def price_slope(domain: Domain, price: Floats) -> tuple[Floats, Floats]:
    """−f′(P), and about half of how fast a unit of seasonality's profit bends in the price."""
    steepness, bend = np.ones((2, *domain.shape))
    for rows, curve in domain.data.curves():
        with np.errstate(all="ignore"):
            steepness[rows] = np.nan_to_num(-curve.slope(price[rows]), posinf=tuning.HUGE)
            bend[rows] = steepness[rows] / np.minimum(2 * curve.pass_through(price[rows]), 1 / tuning.LEAST_PRICE_BEND)
    return steepness, np.clip(np.nan_to_num(bend), tuning.LAST_DIGITS * domain.quantity[:, None], tuning.HUGE)


def balance(domain: Domain, price: Floats) -> Balance:
    """A member whose profit bends by H is concave if 4q(H − c) ≥ γ². The charges are the least that give room for that.

    Where there are none, as the family's revenue is not concave, they are what takes half of a partner's bend.
    """
    data = domain.data
    price = np.where(data.tied[:, None], price, 1.0)
    gamma = domain.seasonality
    stiffness = gamma * price_slope(domain, price)[1] + tuning.TINY
    slope = np.abs(data.cross_slope)[:, :, None] * (domain.low < domain.high)[data.partner]
    weight = np.sqrt(stiffness)[data.partner]
    credit_per_charge = np.sum(slope / weight, axis=1, keepdims=True) * slope * weight
    needed = gamma**2 / 4 * slope.any(axis=1)

    def credit_for(charge: Floats) -> Floats:
        return to_partners(domain, charge[:, None] * credit_per_charge)

    charge = 2 * needed / stiffness
    affordable = stiffness / (2 * credit_for(charge) + tuning.TINY**2)
    charge *= np.where(slope > 0, affordable[data.partner], 1.0).min(axis=1, initial=1.0)
    family = families(data)
    for room in tuning.ROOM_FOR_CONCAVITY:
        trial = np.zeros(domain.shape)
        for _ in range(tuning.BALANCE_ROUNDS):
            trial = room * needed / np.maximum(stiffness - credit_for(trial), tuning.LEAST_BEND_LEFT * stiffness)
        fails = np.zeros(domain.shape, dtype=bool)
        np.logical_or.at(fails, family, (stiffness - credit_for(trial)) * trial < needed)
        np.logical_or.at(fails, family, stiffness < credit_for(trial))
        charge = np.where(fails[family], charge, trial)
    return Balance(price, data.shift(price), charge, credit_for(charge))

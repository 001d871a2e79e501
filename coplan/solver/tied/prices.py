"""Tied prices as the variables of a program."""

import numpy as np

from coplan.model.arrays import Arrays
from coplan.model.price_points import PricePoints
from coplan.shapes import Bools, Floats
from coplan.solver import tuning
from coplan.solver.domain import Domain
from coplan.solver.program.factory import Prices
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Program
from coplan.solver.tied.paths import run_numbers


def add_prices(
    program: Program, domain: Domain, starts: Bools, low: Floats, high: Floats, copies: Bools | bool = False
) -> Prices:
    """One variable for each run of periods, which begins at one of the `starts`. Products that are not tied get 0.

    At the `copies`, a run goes on with a new variable that is equal to the last. That keeps its equations sparse.
    """
    tied = domain.data.tied[:, None]
    run, firsts = run_numbers(starts), np.flatnonzero(starts)
    low = np.maximum.reduceat(np.where(tied, low, 0.0).ravel(), firsts)
    high = np.maximum(np.minimum.reduceat(np.where(tied, high, 0.0).ravel(), firsts), low)
    low, high = low[run], high[run]

    copies = copies & ~starts & (high - low > tuning.NOISE_IN_PRICE * high)
    piece, firsts = run_numbers(starts | copies), np.flatnonzero(starts | copies)
    owner = firsts // domain.shape[1]
    unit = np.clip(domain.price_unit[owner], low.flat[firsts], high.flat[firsts])
    money = domain.money[owner] * np.bincount(piece.ravel())
    price = program.number(np.where(unit > 0, unit, 1.0), low.flat[firsts], high.flat[firsts], money)[piece]
    if copies.any():
        program.equal(price, price.delayed(1), copies)
    return Prices(price, starts & tied, low, high, domain.ties.reach)


def shift_of(data: Arrays, price: Linear) -> Linear:
    """(J, T) what the other products' prices add to f."""
    rise = price - np.nan_to_num(data.today_price)[:, None]
    return (rise[data.partner] * data.cross_slope[:, :, None]).sum(axis=1)


def points_between(points: PricePoints, low: float, high: float, most: int) -> Floats | None:
    """All the price points of one product within these limits, or None if there are more than `most`."""
    found: list[float] = []
    point = points.up(np.array([low]))
    while points.has_points[0] and len(found) <= most:
        if point[0] > high:
            return np.array(found)
        found.append(point[0])
        point = points.above(point)
    return None

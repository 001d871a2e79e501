"""The dynamic program of `product.py` for a tied product, with the band of its price as a second state.

There is a function of stock for each band. From one period to the next the price stays in its band, or moves to one
within reach at the cost of a change. A band of one price keeps the rules exactly, and a wider one relaxes them.
"""

from typing import Any

import numpy as np

from coplan.shapes import Bools, Floats, Ints
from coplan.solver.decomposition.compiled import entry, inner
from coplan.solver.decomposition.envelope import VERTEX, as_function, at_sales, draw_hull
from coplan.solver.decomposition.piecewise import PIECE, Function, clipped, convolved, maximum, put
from coplan.solver.decomposition.product import (
    Records,
    after_sales,
    before_lot,
    cost_of_late_lots,
    read_step,
    simpler,
    worth_at,
)

# A band in one period. A product's bands rise, but for the last, which is today's price and cannot be moved to.
BAND = np.dtype([("low", float), ("high", float), ("first_corner", np.int64), ("last_corner", np.int64)], align=True)
# The price in one period of a plan.
PRICE_STEP = np.dtype([("price", float), ("shift", float), ("band", np.int64)], align=True)
REACH_SLACK = 1e-6  # a change this much over its limit may still pass the audit


@entry
def plan_tied_products(
    products: Ints,
    stages: Records,
    markets: Records,
    extras: Records,
    first_band: Ints,
    bands: Records,
    wanted: Bools,
    corners: Records,
    worth: Floats,
    steps: Records,
    price_steps: Records,
) -> None:
    """Write each product's bound into `worth`, and its plan into the steps. `wanted` is (bands, T)."""
    for n in range(len(products)):
        j = products[n]
        own = slice(first_band[j], first_band[j + 1])
        tables = markets[j], extras[j], bands[own], corners
        worth[j] = _plan(stages[j], tables, wanted[own], steps[j], price_steps[j])


@inner
def _plan(stages: Records, tables: Any, wanted: Bools, steps: Records, price_steps: Records) -> float:
    markets, extras, bands, _ = tables
    periods, count = len(stages), len(bands)
    lot = np.empty(1, PIECE)
    hull = np.empty((bands[-1, 0].last_corner - bands[0, 0].first_corner) * extras.shape[1] + 2, VERTEX)
    # The worth of stock at the start of a period, before its sales and after them, at t·count + band.
    at_start = [lot[:0] for _ in range(periods * count)]
    before = at_start.copy()
    after = at_start.copy()
    for t in range(periods - 1, -1, -1):
        moved = np.empty(1, PIECE)
        put(moved[0], -np.inf, np.inf, 0.0, 0.0)
        reached = (-1, -1)
        for k in range(count):
            if not wanted[k, t]:
                continue
            onward, inflow = moved, 0.0
            if t + 1 < periods:
                moved, reached = _best_within_reach(tables, at_start, k, t + 1, moved, reached)
                onward, inflow = _stay_or_move(tables, at_start, k, t + 1, moved), stages[t + 1].inflow
            revenue = as_function(markets[t], _hull(tables, k, t, hull))
            if len(onward) and len(revenue):
                at = t * count + k
                after[at] = after_sales(onward, stages[t], inflow)
                before[at] = simpler(convolved(after[at], revenue), stages[t])
                at_start[at] = before_lot(before[at], stages, t, lot)

    bound, band = _best_band(stages, tables, at_start, count - 1, 0, stages[0].inflow, lot)
    steps[0].earned = -np.inf
    stock = 0.0
    for t in range(periods if bound > -np.inf else 0):
        earlier = band if t else count - 1
        found, band = _best_band(stages, tables, at_start, earlier, t, stock + stages[t].inflow, lot)
        if found == -np.inf:
            steps[t].earned = found
            break
        drawn = _hull(tables, band, t, hull)
        at = t * count + band
        stock = read_step(stages, t, stock, before[at], after[at], as_function(markets[t], drawn), lot, steps)
        _, price, price_steps[t].shift = at_sales(drawn, steps[t].sales)
        price_steps[t].price = price
        price_steps[t].band = band
        steps[t].earned += markets[t].index_cost * price
        steps[t].earned -= 0.0 if _may_stay(bands, earlier, band, t) else markets[t].change_cost
    return bound - cost_of_late_lots(stages)


@inner
def _hull(tables: Any, band: int, t: int, hull: Records) -> Records:
    markets, extras, bands, corners = tables
    own = corners[t, bands[band, t].first_corner : bands[band, t].last_corner]
    return hull[: draw_hull(markets[t], own, extras[t], hull)]


@inner
def _may_stay(bands: Records, earlier: int, band: int, t: int) -> bool:
    """Whether a price in the `earlier` band can be one in this band in period t, with no change."""
    if earlier != band or t == 0:
        return earlier == band
    before, now = bands[band, t - 1], bands[band, t]
    return max(before.low, now.low) <= min(before.high, now.high) * (1 + REACH_SLACK)


@inner
def _may_move(tables: Any, earlier: int, band: int, t: int) -> bool:
    """The first period's bands all lie within reach of today's price."""
    markets, _, bands, _ = tables
    if not markets[t].may_change or band == len(bands) - 1:
        return False
    if t == 0:
        return True
    before, now = bands[earlier, t - 1], bands[band, t]
    change = markets[t].most_change + REACH_SLACK
    return change == np.inf or (now.low <= before.high * (1 + change) and now.high >= before.low * max(1 - change, 0))


@inner
def _best_within_reach(
    tables: Any, at_start: list[Function], band: int, t: int, known: Function, known_for: tuple[int, int]
) -> tuple[Function, tuple[int, int]]:
    """The best of the bands that a price can move to, and which they are. Neighbours often share most of them."""
    count = len(tables[2])
    first, last = count, 0
    for k in range(count):
        if len(at_start[t * count + k]) and _may_move(tables, band, k, t):
            first, last = min(first, k), k + 1
    extends_known = first == known_for[0] and last >= known_for[1]
    best = known if extends_known else known[:0]
    for k in range(known_for[1] if extends_known else first, last):
        best = maximum(best, at_start[t * count + k])
    return best, (first, last)


@inner
def _stay_or_move(tables: Any, at_start: list[Function], band: int, t: int, moved: Function) -> Function:
    markets, _, bands, _ = tables
    moved = clipped(moved, 0.0, -np.inf, np.inf, -markets[t].change_cost, 0.0)
    if not _may_stay(bands, band, band, t):
        return moved
    kept = at_start[t * len(bands) + band]
    return maximum(kept, moved) if len(moved) else kept


@inner
def _best_band(
    stages: Records, tables: Any, at_start: list[Function], earlier: int, t: int, stock: float, lot: Function
) -> tuple[float, int]:
    """The worth of this stock at the start of period t, and the band that gives it. Staying wins a tie."""
    markets, _, bands, _ = tables
    best, chosen = -np.inf, earlier
    if _may_stay(bands, earlier, earlier, t):
        best = worth_at(at_start[t * len(bands) + earlier], stock, stages[t], lot)
    for k in range(len(bands)):
        if _may_move(tables, earlier, k, t):
            worth = worth_at(at_start[t * len(bands) + k], stock, stages[t], lot) - markets[t].change_cost
            if worth > best:
                best, chosen = worth, k
    return best, chosen

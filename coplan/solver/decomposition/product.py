"""The best plan for one product by itself, once capacity has a price: a dynamic program over periods and stock.

Backwards from the last period, it keeps the worth of stock as a piecewise-linear function. In each period a lot may
arrive, something is sold, and what is left is held. The functions are only ever simplified upwards, so the worth of
the first period is a proven bound. Forwards, it then reads off a plan that earns very nearly that.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from coplan.shapes import Bools, Floats, Ints
from coplan.solver.decomposition.compiled import entry, inner
from coplan.solver.decomposition.piecewise import (
    PIECE,
    Function,
    best_split,
    clipped,
    convolved,
    height,
    maximum,
    penalised,
    put,
    simplified,
)
from coplan.solver.setups import NO_SETUP, SETUP

Records = NDArray[Any]

# What a product may do in a period, and at what cost. The limits on stock are a hair too wide, so that no rounding
# error can shut out a plan; `slack` is a far smaller width, by which the plan that is read off may miss them.
STAGE = np.dtype(
    [
        ("choice", np.int64),
        ("least_lot", float),
        ("most_lot", float),
        ("lot_step", float),  # if it is not 0, both of those are multiples of it
        ("lead", np.int64),
        ("unit_cost", float),
        ("setup_cost", float),
        ("inflow", float),
        ("least_stock", float),
        ("most_stock", float),
        ("holding_cost", float),
        ("backlog_rate", float),  # the cost of a unit of backlog, and the holding cost that it does not save
        ("target_stock", float),
        ("shortfall_cost", float),
        ("tolerance", float),  # by how much the worth of stock may be raised, to simplify it
        ("unlikely_stock", float),  # and beyond this, by `tolerance_growth` more for each unit
        ("tolerance_growth", float),
        ("slack", float),
    ],
    align=True,
)
# What it does in a period. `earned` is its revenue less the cost of its stock, and −inf if there is no plan.
STEP = np.dtype([("setup", float), ("lot", float), ("sales", float), ("earned", float)], align=True)


@entry
def plan_products(
    products: Ints,
    stages: Records,
    first_band: Ints,
    wanted: Bools,
    spans: Records,
    pieces: Function,
    worth: Floats,
    steps: Records,
) -> None:
    """Write the bound of each `wanted` band into `worth`, and the plan of each product's best band into `steps`."""
    lot = np.empty(1, PIECE)
    for n in range(len(products)):
        product = products[n]
        best = -np.inf
        steps[product, 0].earned = -np.inf
        for band in range(first_band[product], first_band[product + 1]):
            worth[band] = -np.inf
            if wanted[band]:
                worth[band] = _plan(stages[product], spans[band], pieces, lot, best, steps[product])
                best = max(best, worth[band])


@inner
def _plan(stages: Records, spans: Records, pieces: Function, lot: Function, to_beat: float, steps: Records) -> float:
    """The bound for one band. Its plan is written only if the bound is above `to_beat`."""
    periods = len(stages)
    onward = np.empty(1, PIECE)
    put(onward[0], -np.inf, np.inf, 0.0, 0.0)
    inflow = 0.0
    functions = [onward]  # of stock after sales and before them, for each period from the last
    for t in range(periods - 1, -1, -1):
        after = after_sales(onward, stages[t], inflow)
        before = simpler(convolved(after, pieces[spans[t].start : spans[t].stop]), stages[t])
        functions.append(after)
        functions.append(before)
        onward = before_lot(before, stages, t, lot)
        inflow = stages[t].inflow

    bound = worth_at(onward, inflow, stages[0], lot) - cost_of_late_lots(stages)
    if bound <= to_beat:
        return bound
    stock = 0.0
    for t in range(periods):
        before = functions.pop()
        stock = read_step(stages, t, stock, before, functions.pop(), pieces[spans[t].start : spans[t].stop], lot, steps)
    return bound


@inner
def simpler(worth: Function, stage: Any) -> Function:
    return simplified(worth, stage.tolerance, stage.unlikely_stock, stage.tolerance_growth)


@inner
def after_sales(onward: Function, stage: Any, inflow: float) -> Function:
    """The worth of what is left in a period, from that of stock at the start of the next, which has this `inflow`."""
    worth = clipped(onward, inflow, stage.least_stock, stage.most_stock, 0.0, -stage.holding_cost)
    if stage.backlog_rate > 0:
        worth = penalised(worth, 0.0, stage.backlog_rate)
    if stage.shortfall_cost > 0:
        worth = penalised(worth, stage.target_stock, stage.shortfall_cost)
    return worth


@inner
def before_lot(before_sales: Function, stages: Records, t: int, lot: Function) -> Function:
    """The worth of stock at the start of period t."""
    start = t - stages[0].lead
    if start < 0 or stages[start].choice == NO_SETUP:
        return before_sales
    lowest = stages[t - 1].least_stock if t > 0 else -1.0
    with_lot = _with_lot(before_sales, stages[start], lowest, lot)
    return with_lot if stages[start].choice == SETUP else maximum(before_sales, with_lot)


@inner
def worth_at(worth: Function, stock: float, stage: Any, lot: Function) -> float:
    _as_no_lot(lot)
    return best_split(worth, lot, stock, stage.slack)[0]


@inner
def cost_of_late_lots(stages: Records) -> float:
    """Of the setups that are required although their lots would never arrive."""
    cost = 0.0
    for t in range(len(stages) - stages[0].lead, len(stages)):
        if stages[t].choice == SETUP:
            cost += stages[t].setup_cost + stages[t].unit_cost * stages[t].least_lot
    return cost


@inner
def read_step(
    stages: Records,
    t: int,
    stock: float,
    before: Function,
    after: Function,
    revenue: Function,
    lot: Function,
    steps: Records,
) -> float:
    """Write what is best in period t, given the worth of stock `before` and `after` sales. Return the stock left."""
    stage, step, lead = stages[t], steps[t], stages[0].lead
    if t >= len(stages) - lead:
        step.setup = 1.0 if stage.choice == SETUP else 0.0
        step.lot = stage.least_lot * step.setup
    stock += stage.inflow
    if t >= lead:
        stock += _choose_lot(before, stages[t - lead], stock, lot, steps[t - lead])
    total, step.sales, earned = best_split(after, revenue, stock, stage.slack)
    stock -= step.sales
    earned -= stage.holding_cost * stock + stage.backlog_rate * max(-stock, 0.0)
    earned -= stage.shortfall_cost * max(stage.target_stock - stock, 0.0)
    step.earned = earned if total > -np.inf else total
    return stock


@inner
def _with_lot(worth: Function, stage: Any, lowest: float, lot: Function) -> Function:
    """The worth of stock before the best lot arrives, from that after. Only stock above `lowest` matters.

    Whole steps are taken in by doubling: the best of 2n lots is the better of the best of n, and of that n steps on.
    """
    if stage.lot_step == 0:
        _as_lot(lot, stage)
        return convolved(worth, lot)
    cost = stage.setup_cost + stage.unit_cost * stage.least_lot
    best = clipped(worth, stage.least_lot, lowest, np.inf, -cost, 0.0)
    sizes = 1 + np.rint((stage.most_lot - stage.least_lot) / stage.lot_step)
    covered = 1.0
    while covered < sizes:
        more = min(covered, sizes - covered)
        ahead = more * stage.lot_step
        best = maximum(best, clipped(best, ahead, lowest, np.inf, -stage.unit_cost * ahead, 0.0))
        covered += more
    return best


@inner
def _choose_lot(worth: Function, stage: Any, stock: float, lot: Function, step: Any) -> float:
    """Write the best lot into `step`, and return it. `worth` is that of the stock once it has arrived."""
    without = with_one = -np.inf
    size = 0.0
    if stage.choice != SETUP:
        without = worth_at(worth, stock, stage, lot)
    if stage.choice != NO_SETUP and stage.lot_step == 0:
        _as_lot(lot, stage)
        with_one, fall, _ = best_split(worth, lot, stock, stage.slack)
        size = -fall
    elif stage.choice != NO_SETUP:
        for i in range(len(worth)):  # the best within a piece is the first or the last that reaches it
            piece = worth[i]
            first = max(np.ceil((piece.left - stage.slack - stock) / stage.lot_step) * stage.lot_step, stage.least_lot)
            last = min(np.floor((piece.right + stage.slack - stock) / stage.lot_step) * stage.lot_step, stage.most_lot)
            tried = last if piece.slope > stage.unit_cost else first
            value = height(piece, stock + tried) - stage.setup_cost - stage.unit_cost * tried
            if first < last + stage.lot_step / 2 and value > with_one:
                with_one, size = value, tried
    step.setup = 1.0 if with_one > without else 0.0
    step.lot = size * step.setup
    return step.lot


@inner
def _as_lot(function: Function, stage: Any) -> None:
    """A lot of x is like sales of −x, whose revenue is minus its cost."""
    put(function[0], -stage.most_lot, -stage.least_lot, -stage.setup_cost, stage.unit_cost)


@inner
def _as_no_lot(function: Function) -> None:
    put(function[0], 0.0, 0.0, 0.0, 0.0)

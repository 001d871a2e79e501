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
    maximum,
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
        ("unit_cost", float),
        ("setup_cost", float),
        ("inflow", float),
        ("least_stock", float),
        ("most_stock", float),
        ("holding_cost", float),
        ("tolerance", float),  # by how much the worth of stock may be raised, to simplify it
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
        stage = stages[t]
        after_sales = clipped(onward, inflow, stage.least_stock, stage.most_stock, -stage.holding_cost)
        inflow = stage.inflow
        revenue = pieces[spans[t].start : spans[t].stop]
        before_sales = simplified(convolved(after_sales, revenue), stage.tolerance)
        functions.append(after_sales)
        functions.append(before_sales)
        onward = before_sales
        if stage.choice != NO_SETUP:
            _as_lot(lot, stage)
            with_lot = convolved(before_sales, lot)
            onward = with_lot if stage.choice == SETUP else maximum(before_sales, with_lot)

    _as_no_lot(lot)
    bound = best_split(onward, lot, inflow, stages[0].slack)[0]
    if bound <= to_beat:
        return bound
    stock = 0.0
    for t in range(periods):
        stage = stages[t]
        step = steps[t]
        before_sales = functions.pop()
        after_sales = functions.pop()
        stock += stage.inflow
        without = with_one = -np.inf
        change = 0.0
        if stage.choice != SETUP:
            _as_no_lot(lot)
            without = best_split(before_sales, lot, stock, stage.slack)[0]
        if stage.choice != NO_SETUP:
            _as_lot(lot, stage)
            with_one, change, _ = best_split(before_sales, lot, stock, stage.slack)
        step.setup = 1.0 if with_one > without else 0.0
        step.lot = -change * step.setup
        stock += step.lot
        revenue = pieces[spans[t].start : spans[t].stop]
        total, step.sales, earned = best_split(after_sales, revenue, stock, stage.slack)
        stock -= step.sales
        step.earned = earned - stage.holding_cost * stock if total > -np.inf else total
    return bound


@inner
def _as_lot(function: Function, stage: Any) -> None:
    """A lot of x is like sales of −x, whose revenue is minus its cost."""
    put(function[0], -stage.most_lot, -stage.least_lot, -stage.setup_cost, stage.unit_cost)


@inner
def _as_no_lot(function: Function) -> None:
    put(function[0], 0.0, 0.0, 0.0, 0.0)

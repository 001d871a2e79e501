"""The locks that break a rule by themselves, whatever else is planned. Each problem names its lock."""

import math
from collections.abc import Iterator

import numpy as np

from coplan.errors import Problem
from coplan.model.arrays import Arrays, spread
from coplan.model.inputs import LOCKS, ModelInputs, ProductInputs
from coplan.model.price_clashes import price_clashes
from coplan.shapes import Floats

NEAR = 5e-7  # a lock that was pasted from a result may pass a limit by a rounding error
_Fault = tuple[str, int, str]  # the field, the period, and what is wrong


def lock_problems(model: ModelInputs, data: Arrays) -> list[Problem]:
    """Where the locks are sound, these are the clashes among the rules of prices."""
    problems = []
    for j, product in enumerate(model.products):
        if any(getattr(product, name) is not None for name in LOCKS):
            faults = [*_price_faults(product, data, j), *_lot_faults(data, j), *_spend_faults(data, j)]
            problems += [_problem(product, *fault) for fault in faults]
    for j, fault in (*_order_faults(data), *_capacity_faults(model, data), *_budget_faults(data)):
        problems.append(_problem(model.products[j], *fault))
    return problems or price_clashes(model, data)


def _problem(product: ProductInputs, field: str, period: int, message: str) -> Problem:
    return Problem(message, field, product.name, period=period)


def _above(one: float, other: float) -> bool:
    return one > other + NEAR * abs(one)


def _locked(locks: Floats) -> Iterator[tuple[int, float]]:
    return ((t, lock) for t, lock in enumerate(locks.tolist()) if not math.isnan(lock))


def _price_faults(product: ProductInputs, data: Arrays, j: int) -> Iterator[_Fault]:
    periods = data.shape[1]
    floors, ceilings = spread(product.min_price, periods, 0.0), spread(product.max_price, periods, math.inf)
    names = "minimum price", "maximum price"
    if product.demand == "fixed":
        floors = ceilings = data.min_price[j]
        names = "given price", "given price"
    elif data.constant[j]:
        floors, ceilings = np.full(periods, floors.max()), np.full(periods, ceilings.min())
    first = None
    for t, lock in _locked(data.locked_price[j]):
        first = lock if first is None else first
        if _above(floors[t], lock):
            fault = f"is below the {names[0]} ({floors[t]:g})"
        elif _above(lock, ceilings[t]):
            fault = f"is above the {names[1]} ({ceilings[t]:g})"
        elif data.constant[j] and (_above(lock, first) or _above(first, lock)):
            fault = f"differs from an earlier one ({first:g}), and pricing is constant"
        else:
            continue
        yield "locked_price", t, f"The locked price ({lock:g}) {fault}. Change it or clear it."


def _lot_faults(data: Arrays, j: int) -> Iterator[_Fault]:
    least, multiple = data.min_lot[j], data.lot_multiple[j]
    for t, lock in _locked(data.locked_production[j]):
        if lock and _above(least, lock):
            fault = f"is below the minimum lot ({least:g}). Raise it, set it to 0"
        elif multiple and abs(math.remainder(lock, multiple)) > NEAR * multiple:
            below, above = (rounded(lock / multiple) * multiple for rounded in (math.floor, math.ceil))
            fault = f"is not a multiple of {multiple:g}. Change it to {below:.10g} or {above:.10g}"
        else:
            continue
        yield "locked_production", t, f"The locked production ({lock:.10g}) {fault}, or clear it."


def _spend_faults(data: Arrays, j: int) -> Iterator[_Fault]:
    least = data.ad_minimum[j]
    for t, lock in _locked(data.locked_advertising[j]):
        if lock and _above(least, lock):
            message = f"The locked advertising ({lock:g}) is below the minimum ({least:g})."
            yield "locked_advertising", t, f"{message} Raise it, set it to 0, or clear it."


def _order_faults(data: Arrays) -> Iterator[tuple[int, _Fault]]:
    locked = ~np.isnan(data.locked_price) & (data.min_sales > 0) & ~data.crossed[:, None]
    if not locked.any():
        return
    spend = np.where(np.isnan(data.locked_advertising), min(data.ad_budget, 1e60), data.locked_advertising)
    demand = data.demand(data.locked_price, spend)
    for j, t in np.argwhere(locked & (data.min_sales * (1 - NEAR) > demand)).tolist():
        message = (
            f"At the locked price ({data.locked_price[j, t]:g}) demand is {demand[j, t]:g}, and the committed orders "
            f"are {data.min_sales[j, t]:g}. Lower the price or the orders, or clear the lock."
        )
        yield j, ("locked_price", t, message)


def _capacity_faults(model: ModelInputs, data: Arrays) -> Iterator[tuple[int, _Fault]]:
    """The lock that takes the most of an overloaded resource is named."""
    lots = np.nan_to_num(data.locked_production)
    load = data.load(lots, lots > 0)
    available = data.capacity + data.overtime_limit
    for r, t in np.argwhere(load * (1 - NEAR) > available).tolist():
        taken = data.capacity_use[r] * lots[:, t] + data.setup_time[r] * (lots[:, t] > 0)
        others = ", with that of the other products," if np.count_nonzero(taken) > 1 else ""
        overtime = ", overtime included" if data.overtime_limit[r, t] else ""
        j = int(taken.argmax())
        message = (
            f"The locked production ({lots[j, t]:.10g}){others} takes {load[r, t]:g} of {model.resources[r].name}, "
            f"which has {available[r, t]:g}{overtime}. Lower it or clear it, or add capacity."
        )
        yield j, ("locked_production", t, message)


def _budget_faults(data: Arrays) -> Iterator[tuple[int, _Fault]]:
    spends = np.nan_to_num(data.locked_advertising)
    if _above(spends.sum(), data.ad_budget):
        j, t = (int(index) for index in np.unravel_index(spends.argmax(), spends.shape))
        message = (
            f"The locked advertising adds up to {spends.sum():g}, and the budget is {data.ad_budget:g}. "
            "Raise the budget, or lower or clear some of the locks."
        )
        yield j, ("locked_advertising", t, message)

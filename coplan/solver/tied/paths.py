"""From the prices that an engine would like to the nearest that keep every rule of prices. Arrays are (J, T)."""

import numpy as np

from coplan.model.price_reach import NEAR
from coplan.plan import SAME_PRICE
from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.tied.ranges import Ties


def allowed_path(ties: Ties, wish: Floats) -> Floats:
    """A path that keeps the rules is returned as it is, and so are the rows of products that are not tied."""
    data = ties.data
    if not ties.products.size:
        return wish
    known = np.where(np.isnan(wish), np.fmin(ties.reach.high, data.today_price[:, None]), wish)
    known = np.clip(known, ties.reach.low, ties.reach.high)
    price = _within_index(ties, _nearest_path(ties, mean_by_run(known, ties.opens, data.seasonality)))
    return np.where(data.tied[:, None], price, wish)


def run_numbers(starts: Bools) -> Ints:
    """For each cell, the number of its run of periods among those of all products. Every row begins with a start."""
    return np.cumsum(starts).reshape(starts.shape) - 1


def mean_by_run(table: Floats, starts: Bools, weight: Floats) -> Floats:
    """Each cell's run's weighted mean. A run of equal values keeps that value exactly."""
    run = run_numbers(starts)
    first = table[starts][run]
    weight = (weight + tuning.TINY).ravel()
    return first + (np.bincount(run.ravel(), weight * (table - first).ravel()) / np.bincount(run.ravel(), weight))[run]


def moves(ties: Ties, price: Floats, share: Floats | float = SAME_PRICE) -> Bools:
    """Where the price differs from the one before by more than this share, or there was none before."""
    before = np.column_stack([ties.data.today_price, price[:, :-1]])
    return ~(np.abs(price - before) <= share * price)


def run_starts(ties: Ties, price: Floats) -> Bools:
    """Where a price can be set anew without paying for another change."""
    is_charged = ties.data.price_change_cost[:, None] > 0
    starts = np.where(is_charged, moves(ties, price), ties.opens)
    starts[:, 0] = True
    return starts


def _nearest_path(ties: Ties, wish: Floats) -> Floats:
    """Period by period. Any price within the reach leaves a way on."""
    data, points = ties.data, ties.points
    first, last, today = ties.reach
    is_charged = data.price_change_cost[:, None] > 0
    would_stay = is_charged & ~moves(ties, wish, tuning.LEAST_PAID_CHANGE)
    nearest = points.nearest(wish)
    price = np.empty(data.shape)
    before = data.today_price
    for t in range(data.shape[1]):
        with np.errstate(invalid="ignore"):
            most_move = np.where(np.isinf(data.max_price_change), np.inf, before * data.max_price_change)
            lowest = np.fmax(points.up(np.maximum(before - most_move, 0.0)), first[:, t])
            highest = np.fmin(points.down(before + most_move), last[:, t])
            lowest, highest = np.where(np.isnan(before), (first[:, t], last[:, t]), (lowest, highest))
            new = np.clip(np.clip(nearest[:, t], lowest, highest), first[:, t], last[:, t])
            can_move = data.may_change[:, t] & (lowest <= highest * (1 + NEAR))
            can_stay = (first[:, t] <= before) & (before <= last[:, t]) | (before == today[:, t])
            is_nearer = np.abs(before - wish[:, t]) <= np.abs(new - wish[:, t]) + SAME_PRICE * before
        stays = (can_stay & (would_stay[:, t] | is_nearer)) | ~can_move
        price[:, t] = before = np.where(data.tied, np.where(stays, before, new), 1.0)
    return price


def _within_index(ties: Ties, price: Floats) -> Floats:
    """Cut prices until the index is met: a little at first, and then ever nearer to the lowest."""
    data = ties.data
    for _ in range(tuning.MOST_INDEX_CUTS):
        excess = data.index_weight @ price - data.max_price_index
        excess[excess <= NEAR] = 0.0
        if not excess.any():
            return price
        cut = _with_cuts(ties, price, excess)
        if not np.any(data.index_weight @ (price - cut) * excess > 0):
            up_to_last = np.logical_or.accumulate(excess[::-1])[::-1]
            cut = _nearest_path(ties, np.where(up_to_last, (2 * ties.reach.low + price) / 3, price))
        price = cut
    return _nearest_path(ties, ties.reach.low)


def _with_cuts(ties: Ties, price: Floats, excess: Floats) -> Floats:
    """In each period with an excess, just enough products take a small cut, those that lose the least first."""
    data = ties.data
    starts = np.where(ties.has_path[:, None], moves(ties, price), True)
    starts[:, 0] = True
    run = run_numbers(starts)

    def most_in_run(table: Floats) -> Floats:
        return np.maximum.reduceat(table.ravel(), np.flatnonzero(starts))[run]

    share = most_in_run(np.broadcast_to(np.minimum(tuning.CUT_PER_EXCESS * excess, 1 / 2), price.shape))
    share = np.where(data.price_change_cost[:, None] > 0, np.maximum(share, 2 * tuning.LEAST_PAID_CHANGE), share)
    lower = np.maximum(ties.points.down(price * (1 - share)), ties.reach.low)
    trial = _nearest_path(ties, np.where(most_in_run((excess > 0) * np.ones(price.shape)) > 0, lower, price))
    saved = np.maximum(data.index_weight[:, None] * (price - trial), 0.0)

    adds_a_change = (data.price_change_cost[:, None] > 0) & (price == data.today_price[:, None])
    wasted = np.maximum(saved / np.maximum(excess, tuning.TINY) - 1, 0.0)
    loss = (price - trial) / np.maximum(price, tuning.TINY) + wasted + adds_a_change
    order = np.argsort(np.where(saved > 0, loss, np.inf), axis=0, kind="stable")
    in_order = np.take_along_axis(saved, order, axis=0)
    chosen = np.zeros(price.shape)
    np.put_along_axis(chosen, order, (np.cumsum(in_order, axis=0) - in_order < excess) & (in_order > 0), axis=0)
    return _nearest_path(ties, np.where(most_in_run(chosen) > 0, trial, price))

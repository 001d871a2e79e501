"""The best duals of the smoothed relaxation, by a damped and projected Newton method, for many nodes at once."""

from typing import NamedTuple

import numpy as np

from coplan.shapes import Bools, Floats, Ints
from coplan.solver import tuning
from coplan.solver.runs.relaxation import Relaxation, Smooth


class Descent(NamedTuple):
    points: Floats
    smooth: Smooth  # the relaxation there
    falling: Bools  # which of the nodes ran out of steps while still falling


def descend(
    relaxation: Relaxation,
    points: Floats,
    choices: Ints,
    temperature: Floats,
    tolerance: Floats,
    steps: int,
    cutoff: float,
) -> Descent:
    """Improve each point until a step promises less than its `tolerance`, or its value falls below `cutoff`."""
    points = points.copy()
    now = relaxation.smooth(points, choices, temperature)
    start = now.value.copy()
    damping, length = np.ones((2, len(points)))
    direction = np.zeros_like(points)
    slope = np.zeros(len(points))
    live = moved = np.flatnonzero(now.value > cutoff)
    for taken in range(steps + 1):
        if moved.size:
            at = points[moved], now.gradient[moved], now.hessian[moved], damping[moved]
            direction[moved], slope[moved] = _direction(relaxation, *at)
            length[moved] = 1.0
        promising = (-slope > tolerance) & (length > tuning.SHORTEST_NEWTON_STEP) & (now.value > cutoff)
        live = live[promising[live]]
        if not live.size or taken == steps:
            break
        step = length[live, None] * direction[live]
        trial = np.clip(points[live] + step, 0.0, relaxation.top)
        there = relaxation.smooth(trial, choices[live], temperature[live])
        promised = length[live] * slope[live]
        change = there.value - now.value[live]
        good = change < tuning.SUFFICIENT_FALL * promised
        moved, stuck = live[good], live[~good]

        # After an overshoot, try where the tangents at the two ends meet: that is where the unseen kink lies.
        on_overtime = points[live] + step / 2 > relaxation.kink
        rise = np.sum((there.gradient + relaxation.extra * on_overtime) * step, axis=1)
        meeting = (rise - change) / np.maximum(rise - promised, tuning.TINY)
        length[stuck] *= np.clip(meeting[~good], *tuning.BACKTRACKING)

        as_promised = change[good] < tuning.GOOD_FALL * promised[good]
        damping[moved] *= np.select([length[moved] < 1, as_promised], [tuning.MORE_DAMPING, tuning.LESS_DAMPING], 1.0)
        points[moved] = trial[good]
        for table, update in zip(now, there, strict=True):
            table[moved] = update[good]
    has_more_to_give = (-slope > tuning.STILL_FALLING * tolerance) & (now.value < start - tolerance)
    falling = np.zeros(len(points), dtype=bool)
    falling[live] = has_more_to_give[live]
    return Descent(points, now, falling)


def _direction(
    relaxation: Relaxation, points: Floats, gradient: Floats, hessian: Floats, damping: Floats
) -> tuple[Floats, Floats]:
    """A step that stays within the limits and on one side of each overtime cost, and the slope along it."""
    kink, extra = relaxation.kink, relaxation.extra
    at_kink = np.abs(points - kink) <= tuning.NO_ROOM * kink
    above = (extra > 0) & np.where(at_kink, gradient + extra < 0, points > kink)
    gradient = gradient + extra * above
    down = np.where(above, kink, 0.0) - points
    up = np.where((extra > 0) & ~above, kink, relaxation.top) - points
    pinned = ((down >= -tuning.NO_ROOM) & (gradient >= 0)) | ((up <= tuning.NO_ROOM) & (gradient <= 0))

    # Where the function is flat, damping by the gradient keeps a step to a fraction of the point's own size.
    pull = np.abs(gradient) * ~pinned
    pull[:, :-1] += tuning.JOINT_PULL * np.linalg.norm(pull[:, :-1], axis=1, keepdims=True)
    pull += tuning.LEAST_PULL * relaxation.money * relaxation.damping
    drag = np.maximum(damping[:, None], tuning.LEAST_DAMPING) * pull / (tuning.SMALL_DUAL + points)
    each = np.arange(points.shape[1])
    matrix = hessian.copy()
    matrix[:, each, each] = np.abs(hessian[:, each, each]) * (1 + tuning.ROUNDING) + drag
    step = _within_limits(relaxation, matrix, gradient, down, up, pinned)
    return step, np.sum(gradient * step, axis=1)


def _within_limits(
    relaxation: Relaxation, matrix: Floats, gradient: Floats, down: Floats, up: Floats, pinned: Bools
) -> Floats:
    """Head for the quadratic's minimum over the free duals, and pin those that meet a limit on the way."""

    def quadratic(step: Floats) -> Floats:
        bend = (matrix @ step[:, :, None])[:, :, 0]
        return np.sum(step * (gradient + bend / 2), axis=1, keepdims=True)

    step = np.zeros_like(gradient)
    nodes = np.arange(len(gradient))
    for _ in range(tuning.MOST_PINNINGS):
        relaxation.tick(0.0)
        system = np.where(pinned[nodes, :, None], np.eye(gradient.shape[1]), matrix[nodes])
        wish = step.copy()
        wish[nodes] = np.linalg.solve(system, np.where(pinned, step, -gradient)[nodes, :, None])[:, :, 0]
        cropped = np.clip(wish, down, up)
        blocked = (cropped != wish) & ~pinned
        share = np.where(blocked, (cropped - step) / np.where(blocked, wish - step, 1.0), 1.0)
        first_block = share.min(axis=1, keepdims=True)
        partial = step + first_block * (wish - step)
        bold = quadratic(cropped) <= quadratic(partial)
        step = np.where(bold, cropped, partial)
        pinned = pinned | (blocked & (bold | (share <= first_block + tuning.ROUNDING)))
        nodes = np.flatnonzero(blocked.any(axis=1))
        if not nodes.size:
            break
    return step

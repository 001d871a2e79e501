"""The best duals of the smoothed relaxation, by a damped and projected Newton method, for many nodes at once."""

import numpy as np

from coplan.demand import Array
from coplan.solver.relaxation import Relaxation, Smooth


def descend(
    relaxation: Relaxation,
    points: Array,
    fixed: Array,
    temperature: Array,
    tolerance: Array,
    steps: int,
    cutoff: float,
) -> tuple[Array, Smooth]:
    """Improve each point until a step promises less than `tolerance`, or its value falls below `cutoff`."""
    points = points.copy()
    now = relaxation.smooth(points, fixed, temperature)
    damping, length = np.full(len(points), 1e-2 * relaxation.money), np.ones(len(points))
    direction, slope = np.zeros_like(points), np.zeros(len(points))
    live = moved = np.flatnonzero(now.value > cutoff)
    for _ in range(steps):
        if moved.size:
            direction[moved], slope[moved] = _direction(
                relaxation, points[moved], now.gradient[moved], now.hessian[moved], damping[moved]
            )
            length[moved] = 1.0
        live = live[(-slope[live] > tolerance[live]) & (length[live] > 1e-4) & (now.value[live] > cutoff)]
        if not live.size:
            break
        step = length[live, None] * direction[live]
        trial = np.clip(points[live] + step, 0.0, relaxation.top)
        there = relaxation.smooth(trial, fixed[live], temperature[live])
        promised, change = length[live] * slope[live], there.value - now.value[live]
        good = change < 1e-3 * promised
        # After an overshoot, try where the tangents at the two ends meet: that is where the unseen kink lies.
        overtime = relaxation.extra * (points[live] + step / 2 > relaxation.kink)
        rise = np.sum((there.gradient + overtime) * step, axis=1)
        meet = (rise - change) / np.maximum(rise - promised, 1e-300)
        moved, stuck = live[good], live[~good]
        damping[moved] *= np.where(length[moved] < 1, 2.0, np.where(change < 0.4 * promised, 0.25, 1.0)[good])
        length[stuck] *= np.clip(meet[~good], 0.02, 0.7)
        points[moved] = trial[good]
        for table, update in zip(now, there, strict=True):
            table[moved] = update[good]
    return points, now


def _direction(
    relaxation: Relaxation, points: Array, gradient: Array, hessian: Array, damping: Array
) -> tuple[Array, Array]:
    """A step that stays within the limits and on one side of each overtime cost, and the slope along it."""
    kink, extra = relaxation.kink, relaxation.extra
    at_kink = np.abs(points - kink) <= 1e-12 * kink
    above = (extra > 0) & np.where(at_kink, gradient + extra < 0, points > kink)
    gradient = gradient + extra * above
    down = np.where(above, kink, 0.0) - points
    up = np.where((extra > 0) & ~above, kink, relaxation.top) - points
    diagonal = np.arange(points.shape[1])
    # Damping keeps a step within about the size of the point itself where the function is flat.
    reach = 0.1 + points
    matrix = hessian.copy()
    matrix[:, diagonal, diagonal] = np.abs(hessian[:, diagonal, diagonal]) * (1 + 1e-9) + (
        damping[:, None] * np.minimum(1.0, (0.5 / reach) ** 2) * np.minimum(1.0, relaxation.damping)
        + np.abs(gradient) / reach
    )
    pinned = ((down >= -1e-12) & (gradient >= 0)) | ((up <= 1e-12) & (gradient <= 0))
    step = np.zeros_like(points)
    for _ in range(4):
        system = np.where(pinned[:, :, None], np.eye(len(diagonal)), matrix)
        wish = np.linalg.solve(system, np.where(pinned, step, -gradient)[:, :, None])[:, :, 0]
        step = np.clip(wish, down, up)
        outside = ~pinned & (step != wish)
        if not outside.any():
            break
        pinned |= outside
    plain = np.clip(-gradient / matrix[:, diagonal, diagonal], down, up) / 2
    step = np.where(
        np.sum(gradient * step, axis=1, keepdims=True) < 0.1 * np.sum(gradient * plain, axis=1, keepdims=True),
        step,
        plain,
    )
    return step, np.sum(gradient * step, axis=1)

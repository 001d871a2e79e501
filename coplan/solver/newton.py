"""The best duals of the smoothed relaxation, by a damped and projected Newton method, for many nodes at once."""

import numpy as np

from coplan.model.curves import Array
from coplan.solver.relaxation import Relaxation, Smooth

MOST_PINNINGS = 6


def descend(
    relaxation: Relaxation, points: Array, fixed: Array, temperature: Array, tolerance: Array, steps: int, cutoff: float
) -> tuple[Array, Smooth, Array]:
    """Improve each point until a step promises less than its `tolerance`, or its value falls below `cutoff`.

    Return the points, the relaxation there, and which of them ran out of `steps` while still falling.
    """
    points = points.copy()
    now = relaxation.smooth(points, fixed, temperature)
    start = now.value.copy()
    damping, length = np.ones((2, len(points)))
    direction, slope = np.zeros_like(points), np.zeros(len(points))
    live = moved = np.flatnonzero(now.value > cutoff)
    for taken in range(steps + 1):
        if moved.size:
            at = points[moved], now.gradient[moved], now.hessian[moved], damping[moved]
            direction[moved], slope[moved] = _direction(relaxation, *at)
            length[moved] = 1.0
        live = live[(-slope[live] > tolerance[live]) & (length[live] > 1e-4) & (now.value[live] > cutoff)]
        if not live.size or taken == steps:
            break
        step = length[live, None] * direction[live]
        trial = np.clip(points[live] + step, 0.0, relaxation.top)
        there = relaxation.smooth(trial, fixed[live], temperature[live])
        promised, change = length[live] * slope[live], there.value - now.value[live]
        good = change < 1e-3 * promised
        # After an overshoot, try where the tangents at the two ends meet: that is where the unseen kink lies.
        rise = np.sum((there.gradient + relaxation.extra * (points[live] + step / 2 > relaxation.kink)) * step, axis=1)
        meet = (rise - change) / np.maximum(rise - promised, 1e-100)
        moved, stuck = live[good], live[~good]
        damping[moved] *= np.where(length[moved] < 1, 2.0, np.where(change < 0.6 * promised, 0.25, 1.0)[good])
        length[stuck] *= np.clip(meet[~good], 0.02, 0.7)
        points[moved] = trial[good]
        for table, update in zip(now, there, strict=True):
            table[moved] = update[good]
    falling = np.zeros(len(points), dtype=bool)
    falling[live] = (-slope > 3 * tolerance)[live] & (now.value < start - tolerance)[live]
    return points, now, falling


def _direction(
    relaxation: Relaxation, points: Array, gradient: Array, hessian: Array, damping: Array
) -> tuple[Array, Array]:
    """A step that stays within the limits and on one side of each overtime cost, and the slope along it."""
    kink, extra, each = relaxation.kink, relaxation.extra, np.arange(points.shape[1])
    above = (extra > 0) & np.where(np.abs(points - kink) <= 1e-12 * kink, gradient + extra < 0, points > kink)
    gradient = gradient + extra * above
    down, up = np.where(above, kink, 0.0) - points, np.where((extra > 0) & ~above, kink, relaxation.top) - points
    pinned = ((down >= -1e-12) & (gradient >= 0)) | ((up <= 1e-12) & (gradient <= 0))
    # Where the function is flat, damping by the gradient keeps a step to a fraction of the point's own size.
    pull = np.abs(gradient) * ~pinned
    pull[:, :-1] += 10 * np.linalg.norm(pull[:, :-1], axis=1, keepdims=True)
    matrix = hessian.copy()
    matrix[:, each, each] = np.abs(hessian[:, each, each]) * (1 + 1e-9) + (
        np.maximum(damping[:, None], 1e-6) * (pull + 1e-3 * relaxation.money * relaxation.damping) / (0.1 + points)
    )

    def model(step: Array) -> Array:
        return np.sum(step * (gradient + (matrix @ step[:, :, None])[:, :, 0] / 2), axis=1, keepdims=True)

    # Head for the minimum over the free duals, and pin those that meet a limit on the way.
    step, rows = np.zeros_like(points), np.arange(len(points))
    for _ in range(MOST_PINNINGS):
        relaxation.tick()
        system = np.where(pinned[rows, :, None], np.eye(len(each)), matrix[rows])
        wish = step.copy()
        wish[rows] = np.linalg.solve(system, np.where(pinned, step, -gradient)[rows, :, None])[:, :, 0]
        cropped = np.clip(wish, down, up)
        blocked = (cropped != wish) & ~pinned
        share = np.where(blocked, (cropped - step) / np.where(blocked, wish - step, 1.0), 1.0)
        first = share.min(axis=1, keepdims=True)
        partial = step + first * (wish - step)
        bold = model(cropped) <= model(partial)
        step, pinned = np.where(bold, cropped, partial), pinned | (blocked & (bold | (share <= first + 1e-9)))
        rows = np.flatnonzero(blocked.any(axis=1))
        if not rows.size:
            break
    return step, np.sum(gradient * step, axis=1)

"""A primal-dual interior-point method (Mehrotra's predictor and corrector) for

    minimise f(x)  subject to  c(x) = 0  and  low ≤ x ≤ high.

The problem supplies a diagonal estimate of the Hessian and solves its own normal equations.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from coplan.model.curves import Array

MOST_STEPS = 90
PRECISION = 1e-11


class Problem(Protocol):
    low: Array
    high: Array  # may be inf
    unit: Array  # the typical size of each variable
    money: Array  # and of its cost
    row_unit: Array

    def linearise(self, x: Array, y: Array) -> tuple[Array, Array, Array]:
        """Move to a point; return the gradient of f, the diagonal Hessian of the Lagrangian, and c(x)."""

    def times(self, step: Array) -> Array:
        """A·step, where A is the Jacobian of c."""

    def transposed_times(self, y: Array) -> Array: ...

    def factor(self, weights: Array) -> Callable[[Array], Array]:
        """A solver for A·diag(weights)·Aᵀ."""


def minimise(problem: Problem, x: Array, y: Array, barrier: float, tick: Callable[[], None]) -> tuple[Array, Array]:
    """Return x and the multipliers y of f + y·c, from a start strictly within the limits."""
    size, capped = len(x), np.flatnonzero(np.isfinite(problem.high))
    slack = np.concatenate([x - problem.low, (problem.high - x)[capped]])
    money = np.concatenate([problem.money, problem.money[capped]])
    z = barrier * money / slack

    def gather(values: Array, sign: float) -> Array:
        total = values[:size].copy()
        total[capped] += sign * values[size:]
        return total

    for _ in range(MOST_STEPS):
        tick()
        gradient, hessian, residual = problem.linearise(x, y)
        pull = gradient + problem.transposed_times(y)
        barrier = float(np.mean(slack * z / money))
        room = np.minimum(slack[:size], problem.unit)
        room[capped] = np.minimum(room[capped], slack[size:])
        unsettled = np.abs(pull - gather(z, -1)) * room / problem.money
        infeasible = np.max(np.abs(residual) / problem.row_unit)
        if barrier < PRECISION and infeasible < 1e-10 and unsettled.max() < 1e-8:
            break
        weights = 1 / (hessian + gather(z / slack, 1) + 1e-9 * problem.money / problem.unit**2)
        solve = problem.factor(weights)
        target = np.zeros_like(z)
        for corrected in (False, True):
            push = gather(target / slack, -1) - pull
            dy = solve(residual + problem.times(weights * push))
            dx = weights * (push - problem.transposed_times(dy))
            dslack = np.concatenate([dx, -dx[capped]])
            dz = (target - z * dslack) / slack - z
            length = 1 / max(np.max(-dslack / slack) / 0.995, np.max(-dz / z) / 0.995, 1.0)
            if not corrected:
                ahead = float(np.mean((slack + length * dslack) * (z + length * dz) / money))
                aim = max(barrier * (ahead / barrier) ** 3, min(barrier / 2, 0.01 * unsettled.mean()), PRECISION / 10)
                target = aim * money - length * dslack * dz
        if not np.isfinite(length * dx.sum()):
            break
        x, y, slack, z = x + length * dx, y + length * dy, slack + length * dslack, z + length * dz
    return x, y

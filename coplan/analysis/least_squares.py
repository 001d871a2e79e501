"""Levenberg-Marquardt for problems in which each row depends on only a few of many unknowns.

A history has a level for every market and a factor for every season, yet each row has one of each. SciPy's dense
solver takes tens of milliseconds for such a product, and an export may hold thousands of products.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from coplan.model.curves import Array

_MOST_STEPS = 200
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-4, 1e-12, 1e8
_LEAST_GAIN = 1e-9  # a step that lowers the cost by no more than this share is the last
_MOST_LEVERAGE = 0.999  # a row that alone sets an unknown has a leverage of 1, and no residual
_SETTLED = 1e-11  # a step this small ends the search; the unknowns are scaled to about 1


@dataclass(frozen=True)
class Linearised:
    """N `residuals`, and their derivatives: (k, N) `slopes` by the (k, N) unknowns whose numbers are in `places`."""

    residuals: Array
    slopes: Array
    places: Array

    def normal_matrix(self, unknowns: int) -> Array:
        """JᵀJ."""
        pairs = self.places[:, None] * unknowns + self.places
        products = self.slopes[:, None] * self.slopes
        return np.bincount(pairs.ravel(), products.ravel(), unknowns**2).reshape(unknowns, unknowns)

    def robust_variances(self, inverse: Array) -> Array:
        """Of each unknown, from (JᵀJ)⁻¹, by the sandwich HC3: nearly how far it moves as each row is left out."""
        among = inverse[self.places[:, None], self.places]
        leverage = np.einsum("an,abn,bn->n", self.slopes, among, self.slopes)
        missed = self.residuals / (1 - np.minimum(leverage, _MOST_LEVERAGE))
        spread = Linearised(self.residuals, self.slopes * missed, self.places).normal_matrix(len(inverse))
        return np.sum(inverse @ spread * inverse, axis=1)

    def gradient(self, unknowns: int) -> Array:
        """Jᵀr."""
        return np.bincount(self.places.ravel(), (self.slopes * self.residuals).ravel(), unknowns)


class Problem(Protocol):
    start: Array
    low: Array
    high: Array

    def cost(self, x: Array) -> float: ...

    def linearised(self, x: Array) -> Linearised: ...


def minimise(problem: Problem) -> Array:
    """The unknowns of least cost within their limits."""
    x, cost, damping = problem.start, problem.cost(problem.start), _LEAST_DAMPING
    for _ in range(_MOST_STEPS):
        here = problem.linearised(x)
        normal, gradient = here.normal_matrix(len(x)), here.gradient(len(x))
        if not (np.isfinite(normal).all() and np.isfinite(gradient).all()):
            break
        held = ((x <= problem.low) & (gradient > 0)) | ((x >= problem.high) & (gradient < 0))
        free = ~held & (normal.diagonal() > 0)
        while damping < _MOST_DAMPING:
            step = _step(normal, gradient, free, damping)
            trial = np.minimum(np.maximum(x - step, problem.low), problem.high)
            if np.abs(trial - x).max() < _SETTLED:
                return trial
            if (trial_cost := problem.cost(trial)) <= cost:
                break
            damping = max(10 * damping, _FIRST_DAMPING)
        else:
            break
        settled = cost - trial_cost <= _LEAST_GAIN * cost
        x, cost, damping = trial, trial_cost, max(damping / 100, _LEAST_DAMPING)
        if settled:
            break
    return x


def _step(normal: Array, gradient: Array, free: Array, damping: float) -> Array:
    """Solved with a diagonal of 1. An unknown that is not free is scaled away, and so stays where it is."""
    scale = free / np.sqrt(np.where(free, normal.diagonal(), 1.0))
    balanced = normal * scale * scale[:, None]
    np.fill_diagonal(balanced, 1 + damping)
    return np.linalg.solve(balanced, gradient * scale) * scale

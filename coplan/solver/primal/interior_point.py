"""A primal-dual interior-point method (Mehrotra's predictor and corrector) for

    minimise f(x)  subject to  c(x) = 0  and  low ≤ x ≤ high,

with variables and rows scaled to about 1. The problem supplies a diagonal estimate of the Hessian.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.primal.equations import Equations


class Problem(Protocol):
    equations: Equations  # with the Jacobian of c at the latest point

    def linearise(self, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
        """Move to a point; return the gradient of f, the diagonal Hessian of the Lagrangian, and c(x)."""


class Answer(NamedTuple):
    x: Floats
    y: Floats  # the multipliers of f + y·c
    converged: bool


class _Step(NamedTuple):
    x: Floats
    y: Floats
    slack: Floats
    z: Floats
    length: float


def minimise(problem: Problem, x: Floats, y: Floats, barrier: float, tick: Callable[[], None]) -> Answer:
    """Start strictly within the limits. After a numerical failure the last good point is returned, not converged."""
    point = _Point(problem.equations, x, y, barrier)
    error = np.inf
    for _ in range(tuning.MOST_INTERIOR_STEPS):
        tick()
        point.look(*problem.linearise(point.x, point.y))
        error = point.error
        if error < 1 or not point.advance():
            break
    return Answer(point.x, point.y, converged=bool(error < tuning.NEARLY_CONVERGED))


class _Point:
    """`slack` is the distance to each lower limit and then to each finite upper one, and `z` holds their duals."""

    def __init__(self, equations: Equations, x: Floats, y: Floats, barrier: float) -> None:
        self.equations = equations
        self.x = x
        self.y = y
        self.size = len(x)
        self.capped = np.flatnonzero(np.isfinite(equations.high))
        self.slack = np.concatenate([x - equations.low, (equations.high - x)[self.capped]])
        self.money = np.concatenate([equations.money, equations.money[self.capped]])
        self.z = barrier * self.money / self.slack

    def _by_variable(self, values: Floats, sign_of_upper: float) -> Floats:
        total = values[: self.size].copy()
        total[self.capped] += sign_of_upper * values[self.size :]
        return total

    def look(self, gradient: Floats, hessian: Floats, residual: Floats) -> None:
        """Measure how far the point is from the optimality conditions. An `error` below 1 meets them."""
        self.hessian = hessian
        self.residual = residual
        self.pull = gradient + self.equations.transposed_times(self.y)
        self.barrier = float(np.mean(self.slack * self.z / self.money))
        room = np.minimum(self.slack[: self.size], 1.0)
        room[self.capped] = np.minimum(room[self.capped], self.slack[self.size :])
        self.imbalance = np.abs(self.pull - self._by_variable(self.z, -1)) * room / self.equations.money
        errors = (
            self.barrier / tuning.FINAL_BARRIER,
            np.abs(residual).max(initial=0.0) / tuning.FINAL_RESIDUAL,
            self.imbalance.max() / tuning.FINAL_IMBALANCE,
        )
        self.error = float(np.max(errors))

    def advance(self) -> bool:
        """Take a step, or return False if the arithmetic has failed."""
        stiffness = self.hessian + self._by_variable(self.z / self.slack, 1)
        weights = 1 / (stiffness + tuning.LEAST_STIFFNESS * self.equations.money)
        if not self.equations.factor(weights):
            return False
        trial = self._step(weights, np.zeros_like(self.z))
        slack_ahead = self.slack + trial.length * trial.slack
        barrier_ahead = float(np.mean(slack_ahead * (self.z + trial.length * trial.z) / self.money))
        mehrotra = self.barrier * (barrier_ahead / self.barrier) ** 3
        cautious = min(self.barrier / 2, tuning.BARRIER_PER_IMBALANCE * float(self.imbalance.mean()))
        aim = max(mehrotra, cautious, tuning.FINAL_BARRIER / 10)
        step = self._step(weights, aim * self.money - trial.length * trial.slack * trial.z)
        if not np.isfinite(step.length * step.x.sum()):
            return False
        self.x = self.x + step.length * step.x
        self.y = self.y + step.length * step.y
        self.slack = self.slack + step.length * step.slack
        self.z = self.z + step.length * step.z
        return True

    def _step(self, weights: Floats, target: Floats) -> _Step:
        """Newton's step towards slack·z = target, and how much of it keeps both positive."""
        equations = self.equations
        aimed_z = target / self.slack
        push = self._by_variable(aimed_z, -1) - self.pull
        dy = equations.solve(self.residual + equations.times(weights * push))
        dx = weights * (push - equations.transposed_times(dy))
        dslack = np.concatenate([dx, -dx[self.capped]])
        slack_change = dslack / self.slack
        dz = aimed_z - self.z * (1 + slack_change)
        fastest_fall = -min(slack_change.min(), (dz / self.z).min())
        length = 1 / max(fastest_fall / tuning.STEP_TO_BOUNDARY, 1.0)
        return _Step(dx, dy, dslack, dz, length)

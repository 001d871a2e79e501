"""One profit with its proof, and when two of them may be said to differ."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

from coplan.errors import CoplanError, InfeasibleError, InputError, NoPlanError
from coplan.model import Model
from coplan.result import Progress, Result, relative_gap
from coplan.settings import Settings

Say = Callable[[str], None]

_FINE_GAP = 1e-6  # plans are checked no more finely than this
_FINE_CELLS = 40  # products × periods up to which that gap usually takes a fraction of a second
_FINE_SECONDS = 2.0
_NOT_REACHED = {
    "time_limit": "The time limit came before a plan was found. Allow more time.",
    "interrupted": "The run was interrupted before a plan was found.",
}


@dataclass(frozen=True)
class Figure:
    """`status` is that of a result, or "infeasible", "invalid" or "failed". With no plan, `note` says why.

    `profit` is None with no plan, and `bound` and `gap` are None with no proof.
    """

    status: str
    profit: float | None = None
    bound: float | None = None
    note: str | None = None
    gap: float | None = field(init=False)

    def __post_init__(self) -> None:
        gap = None if self.profit is None or self.bound is None else relative_gap(self.profit, self.bound)
        object.__setattr__(self, "gap", gap)

    @classmethod
    def of(cls, result: Result, asked: float, paid: float = 0.0, note: str | None = None) -> "Figure":
        """`paid` is a cost that the model solved did not hold. The status answers to the gap that was `asked` for."""
        profit, bound = result.profit - paid, result.bound - paid
        short = "stalled" if result.status == "optimal" else result.status
        status = "optimal" if relative_gap(profit, bound) <= asked and short != "interrupted" else short
        return Figure(status, profit, bound if math.isfinite(bound) else None, note)

    @classmethod
    def failure(cls, error: CoplanError) -> "Figure":
        statuses = {InfeasibleError: "infeasible", InputError: "invalid", NoPlanError: "time_limit"}
        more = f" (And {len(error.problems) - 1} more.)" if error.problems[1:] else ""
        return Figure(statuses.get(type(error), "failed"), note=f"{error.problems[0]}{more}")

    @classmethod
    def not_reached(cls, status: str) -> "Figure":
        return Figure(status, note=_NOT_REACHED[status])

    @property
    def state(self) -> str:
        """The status in words."""
        return self.status.replace("_", " ").capitalize()

    @property
    def room(self) -> float:
        """By how much the true figure may lie above this one."""
        if self.profit is None or self.bound is None:
            return math.inf
        return max(self.bound - self.profit, 0.0) + _FINE_GAP * abs(self.profit)

    def beats(self, other: Self) -> bool:
        """Whether this earns more by more than the two gaps together."""
        if self.profit is None or other.profit is None:
            return False
        return self.profit - other.profit > self.room + other.room

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("profit", "gap", "status", "bound", "note")}


def solve_finely(
    model: Model, settings: Settings, seconds: float, progress: Callable[[Progress], None] | None = None
) -> Result:
    """A small model is first tried at a far smaller gap than was asked for, so that small differences show."""
    from coplan.solver.search import solve

    start = time.monotonic()
    if len(model.products) * len(model.periods) <= _FINE_CELLS and settings.gap > _FINE_GAP:
        brief = min(seconds / 2, _FINE_SECONDS)
        try:
            fine = solve(model, _FINE_GAP, brief, solver=settings.solver, progress=progress)
            if fine.gap <= settings.gap or fine.status == "interrupted":
                return fine
        except NoPlanError:
            if time.monotonic() - start < brief / 2:  # it was not for want of time
                raise
    left = max(seconds - (time.monotonic() - start), seconds / 2)
    return solve(model, settings.gap, left, solver=settings.solver, progress=progress)

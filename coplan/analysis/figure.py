"""One profit with its proof, and when two of them may be said to differ."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self, cast

from coplan.earlier import EarlierPlan
from coplan.errors import CoplanError, InfeasibleError, InputError, NoPlanError
from coplan.model import Model
from coplan.result import Progress, Result, Status, relative_gap
from coplan.settings import Settings
from coplan.wording import SMALLEST_SHARE

_FINE_CELLS = 40  # products × periods up to which the smallest gap usually takes a fraction of a second
_FINE_SECONDS = 4.0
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
        bound = result.bound - paid if math.isfinite(result.bound) else None
        return Figure(result.status, note=note).improved(result.profit - paid, bound, asked)

    @classmethod
    def failure(cls, error: CoplanError) -> "Figure":
        statuses = {InfeasibleError: "infeasible", InputError: "invalid"}
        status = error.status if isinstance(error, NoPlanError) else statuses.get(type(error), "failed")
        more = f" (And {len(error.problems) - 1} more.)" if error.problems[1:] else ""
        return Figure(status, note=f"{error.problems[0]}{more}")

    @classmethod
    def not_reached(cls, status: str) -> "Figure":
        return Figure(status, note=_NOT_REACHED[status])

    def improved(self, profit: float, bound: float | None, asked: float) -> "Figure":
        """With other figures, and the status that they earn. An interruption stays on record."""
        closed = bound is not None and relative_gap(profit, bound) <= asked and self.status != "interrupted"
        short = "stalled" if self.status == "optimal" else self.status
        return Figure("optimal" if closed else short, profit, bound, self.note)

    def noting(self, *notes: str | None) -> "Figure":
        """With these sentences before its own note."""
        return replace(self, note=" ".join(filter(None, (*notes, self.note))) or None)

    @property
    def state(self) -> str:
        """The status in words."""
        return self.status.replace("_", " ").capitalize()

    @property
    def room(self) -> float:
        """By how much the true figure may lie above this one."""
        if self.profit is None or self.bound is None:
            return math.inf
        return max(self.bound - self.profit, 0.0) + SMALLEST_SHARE * abs(self.profit)

    def beats(self, other: Self) -> bool:
        """Whether this earns more by more than the two gaps together."""
        if self.profit is None or other.profit is None:
            return False
        return self.profit - other.profit > self.room + other.room

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("profit", "gap", "status", "bound", "note")}


def solve_finely(
    model: Model,
    settings: Settings,
    seconds: float,
    progress: Callable[[Progress], None] | None = None,
    start: EarlierPlan | None = None,
) -> Result:
    """A small model is first tried at a far smaller gap than was asked for, so that small differences show."""
    from coplan.solver.search import solve

    began, found = time.monotonic(), list[Result]()
    small = len(model.products) * len(model.periods) <= _FINE_CELLS and settings.gap > SMALLEST_SHARE
    for gap in (SMALLEST_SHARE, settings.gap) if small else (settings.gap,):
        left = max(seconds - (time.monotonic() - began), seconds / 2)
        allowed = left if gap == settings.gap else min(seconds / 2, _FINE_SECONDS)
        try:
            found.append(solve(model, gap, allowed, solver=settings.solver, progress=progress, start=start))
            status: str = found[-1].status
        except NoPlanError as error:
            status = error.status
            if not found and (gap == settings.gap or status == "interrupted"):
                raise
        if status == "interrupted" or (found and found[-1].gap <= settings.gap):
            break
    return replace(min(found, key=lambda result: (result.gap, -result.profit)), status=cast(Status, status))

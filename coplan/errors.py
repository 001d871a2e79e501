"""What can go wrong, in words that a planner can act on."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Problem:
    """One thing to mend or to beware of. `message` gives the fault and the remedy; the rest says where.

    For a cross elasticity, `resource` is the other product of the pair.
    """

    message: str
    field: str | None = None
    product: str | None = None
    resource: str | None = None
    period: int | None = None  # counted from 0
    sheet: str | None = None
    cell: str | None = None  # such as "C4"

    def __str__(self) -> str:
        named = self.message.startswith(f"{self.product or self.resource}, ")  # as in "Line, January: ..."
        parts = [self.sheet and (f"{self.sheet}!{self.cell}" if self.cell else self.sheet)]
        second = "other product" if self.field == "cross_elasticity" else "resource"
        if not named:
            parts += [self.product and f"product {self.product}", self.resource and f"{second} {self.resource}"]
        if not named and not self.sheet:
            parts += [self.field, None if self.period is None else f"period {self.period + 1}"]
        place = ", ".join(part for part in parts if part)
        return f"{place}: {self.message}" if place else self.message


class CoplanError(Exception):
    """A failure whose message is fit to show as it is. `exit_status` is what the command line returns."""

    exit_status = 1

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems,), self.__dict__


class InputError(CoplanError, ValueError):
    """The input is wrong. `problems` lists every fault that was found."""

    exit_status = 2


class InfeasibleError(CoplanError):
    """No plan can meet every limit. `problems` says what to change."""

    exit_status = 3


class NoPlanError(CoplanError):
    """The search stopped before it found a plan, though one may exist. `status` says why, as it does on a result."""

    status = "time_limit"

"""What a rule of the model has to say to the solver. Each part is optional, but for when the rule is active."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.shapes import Bools, Floats
from coplan.solver.program.factory import Factory
from coplan.solver.rules.margins import Margins
from coplan.solver.terms import Terms
from coplan.wording import periods_text

SIGNIFICANT_DIGITS = 4
_HAIR = 1e-6  # of the last digit, so that rounding errors are not rounded up


class Shortfall(NamedTuple):
    """A limit that must give way by `amount`. `item` is its resource for capacity, and otherwise its product."""

    field: str
    item: int
    period: int
    amount: float


class Binding(NamedTuple):
    """Where a field's limit holds a plan back, the gain from easing it by one unit, and its size; each (J, T)."""

    field: str
    binds: Bools
    gain: Floats
    limit: Floats


class Rule(ABC):
    fields: ClassVar[tuple[str, ...]]  # the input fields that it answers for

    @abstractmethod
    def is_active(self, data: Arrays) -> bool: ...

    def narrow(self, terms: Terms, data: Arrays) -> None:
        """Its step for one product: write it into the terms, which the dynamic program keeps to."""
        return None

    def add_rows(self, factory: Factory) -> None:
        """Its rows, which serve the primal, the master and the diagnosis alike."""
        return None

    def explain(self, shortfall: Shortfall, model: Model, data: Arrays) -> Problem:
        """Why no plan can keep it, and the remedy. A rule needs this if its rows have leeway."""
        raise NotImplementedError(shortfall.field)

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        """Where it costs profit."""
        return iter(())


def product_problem(model: Model, shortfall: Shortfall, message: str) -> Problem:
    name = model.products[shortfall.item].name
    when = periods_text(model.periods, [shortfall.period])
    return Problem(f"{name}, {when}: {message}", shortfall.field, name, period=shortfall.period)


def figure(number: float, rounding: int = 0) -> str:
    """A few significant digits, rounded up (1) or down (−1) where a remedy must be sure to work."""
    if number <= 0:
        return "0"
    digits = max(SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(number)), 0)
    scaled = number * 10**digits
    whole = {0: round(scaled), 1: math.ceil(scaled - _HAIR), -1: math.floor(scaled + _HAIR)}[rounding]
    text = f"{whole / 10**digits:,.{digits}f}"
    return text.rstrip("0").rstrip(".") if digits else text

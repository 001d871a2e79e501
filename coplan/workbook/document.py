"""Everything that a planner's file holds."""

from dataclasses import dataclass, field

from coplan.analysis.inputs import Observation, Variation
from coplan.errors import Problem
from coplan.model import Model
from coplan.settings import Settings


@dataclass(frozen=True)
class Document:
    """`fitted` names the products whose α and β were left blank, and come from the history."""

    model: Model
    settings: Settings = field(default_factory=Settings)
    what_if: tuple[Variation, ...] = ()
    history: tuple[Observation, ...] = ()
    fitted: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = field(default=(), compare=False)

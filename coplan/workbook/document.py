"""Everything that a planner's file holds."""

from dataclasses import dataclass, field

from coplan.analysis.inputs import Observation, Variation
from coplan.errors import Problem
from coplan.model import Model
from coplan.settings import Settings


@dataclass(frozen=True)
class Document:
    """`fitted` names the products whose α and β were left blank, and come from the history.

    `fitted_pairs` holds the product and the other product of each cross elasticity that does.
    `history_notes` says how the history was read.
    """

    model: Model
    settings: Settings = field(default_factory=Settings)
    what_if: tuple[Variation, ...] = ()
    history: tuple[Observation, ...] = ()
    fitted: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = field(default=(), compare=False)
    history_notes: tuple[str, ...] = field(default=(), compare=False)
    fitted_pairs: tuple[tuple[str, str], ...] = ()

"""Production is a whole multiple of the product's batch."""

from collections.abc import Iterator

import numpy as np

from coplan.model.arrays import Arrays
from coplan.plan import TOLERANCE
from coplan.solver.program.factory import Factory
from coplan.solver.rules.base import Binding, Rule
from coplan.solver.rules.margins import Margins
from coplan.solver.terms import Terms


class LotMultiple(Rule):
    """It comes after the other rules on lots, whose limits it rounds inwards."""

    fields = ("lot_multiple",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.lot_multiple.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.lot_step = data.lot_multiple[:, None]
        terms.least_lot = terms.rounded_up(np.maximum(terms.least_lot, terms.lot_step))
        terms.most_lot = terms.rounded_down(terms.most_lot)

    def add_rows(self, factory: Factory) -> None:
        """A primal has no whole variables. It keeps the lots that it is given, or else leaves this rule out."""
        program = factory.program
        multiple = np.broadcast_to(factory.data.lot_multiple[:, None], factory.data.shape)
        stepped = multiple > 0
        if not factory.is_primal:
            most = np.where(stepped, factory.most_lot, 0.0) / np.where(stepped, multiple, 1.0)
            batches = program.whole(0.0, np.floor(most + TOLERANCE))
            program.equal(factory.production, batches * multiple, stepped)
            program.at_most(factory.setup, batches, stepped & factory.setup.varies)
        elif factory.given_lots is not None:
            program.at_most(factory.production, factory.given_lots, stepped)
            program.at_most(factory.given_lots, factory.production, stepped)

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        multiple = margins.data.lot_multiple[:, None] * margins.plan.setup
        is_free = np.isnan(margins.data.locked_production)
        yield Binding("lot_multiple", (multiple > 0) & is_free, np.abs(margins.whole_lot_margin), multiple / 2)

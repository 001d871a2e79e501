"""A period with a setup makes at least the minimum lot."""

from collections.abc import Iterator

import numpy as np

from coplan.errors import Problem
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.solver.program.factory import Factory
from coplan.solver.rules.base import Binding, Rule, Shortfall, figure, product_problem
from coplan.solver.rules.margins import Margins
from coplan.solver.terms import Terms


class MinimumLot(Rule):
    fields = ("min_lot",)

    def is_active(self, data: Arrays) -> bool:
        return bool(data.min_lot.any())

    def narrow(self, terms: Terms, data: Arrays) -> None:
        terms.least_lot = np.maximum(terms.least_lot, data.min_lot[:, None])

    def add_rows(self, factory: Factory) -> None:
        lot = np.broadcast_to(factory.data.min_lot[:, None], factory.data.shape)
        factory.keep("min_lot", factory.setup * lot, factory.production, where=lot > 0)

    def explain(self, shortfall: Shortfall, model: Model, data: Arrays) -> Problem:
        lot = data.min_lot[shortfall.item]
        message = (
            f"a minimum lot of {figure(lot)} is more than can be sold or stored. "
            f"Lower it to {figure(lot - shortfall.amount, -1)}, or raise the maximum stock."
        )
        return product_problem(model, shortfall, message)

    def bindings(self, margins: Margins) -> Iterator[Binding]:
        lot = margins.data.min_lot[:, None] * margins.plan.setup
        binds = (lot > 0) & np.isnan(margins.data.locked_production) & (margins.plan.production <= lot + margins.near)
        yield Binding("min_lot", binds, -margins.lot_margin, lot)

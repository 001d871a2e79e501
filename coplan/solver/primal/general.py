"""The general primal: the best prices, quantities and advertising for given setups, under every rule of the model.

Where revenue is concave the answer is the best there is; elsewhere it is a local optimum near the draft. Limits may be
broken at a great cost, so there is always an answer, and its duals show what stands in the way of a true plan.
"""

from collections.abc import Callable

import numpy as np

from coplan.shapes import Bools, Floats, Ints, Numbers
from coplan.solver import rules, tuning
from coplan.solver.domain import Domain
from coplan.solver.primal import interior_point
from coplan.solver.primal.assembly import assemble
from coplan.solver.primal.drafts import lots_for
from coplan.solver.primal.equations import ABSENT, Equations
from coplan.solver.primal.markets import Markets
from coplan.solver.program.factory import Factory
from coplan.solver.program.linear import Amount, Linear, total
from coplan.solver.program.program import Program
from coplan.solver.setups import decided
from coplan.solver.solution import Breach, Draft, Solution, Worth


def solve_primal(domain: Domain, draft: Draft, tick: Callable[[float], None], near: bool = False) -> Solution:
    """`near` keeps close to the draft's prices and spends, where there may be several local optima."""
    barrier = tuning.NEAR_BARRIER if near else tuning.FIRST_BARRIER
    work = tuning.WORK_PER_INTERIOR_STEP + tuning.WORK_PER_INTERIOR_CELL * draft.setup.size
    with np.errstate(all="ignore"):
        problem = _FixedSetups(domain, draft)
        x, y = problem.start(draft, barrier)
        return problem.solution(interior_point.minimise(problem, x, y, barrier, lambda: tick(work)))


class _FixedSetups:
    """An `interior_point.Problem`."""

    def __init__(self, domain: Domain, draft: Draft) -> None:
        self.domain = domain
        data, terms = domain.data, domain.terms
        self.program = program = Program()
        self.draft = draft
        self.setup = (draft.setup & domain.may_set_up) | terms.must_set_up
        self.is_relaxed = draft.between_points or (draft.lots is None and bool(terms.lot_step.any()))
        self._penalties: list[Linear] = []
        self._price_breaches()

        self.markets = markets = Markets(program, domain, draft, terms.supplied(self.setup))
        unwanted = self._breach_in_units(terms.orders > 0)
        self.market_rows = program.equal(markets.sales + markets.lost, markets.demand + unwanted)

        walled = np.isfinite(terms.most_stock)
        first_period = np.arange(domain.shape[1]) == 0
        unmade = self._breach_in_units(walled.any(axis=1, keepdims=True) | first_period)
        dumped = self._breach_in_units(walled)
        self.factory = Factory(program, data, domain.quantity, domain.money, self._leeway)
        self.factory.is_primal = True
        self.factory.prices = markets.tied.prices if markets.tied else None
        if draft.lots is not None:
            nearest = terms.rounded(draft.lots)
            self.factory.given_lots = np.clip(nearest, terms.least_lot, terms.most_lot) * self.setup
        any_lot = np.full(domain.shape, np.inf)
        self.factory.add_flows(terms, markets.sales, decided(self.setup), any_lot, unmade - dumped)
        rules.add_rows(self.factory)
        program.at_most(terms.least_lot * self.setup, self.factory.production, terms.lot_step > 0)

        self.budget = data.ad_budget if domain.budget_binds and markets.lift.varies.any() else None
        if self.budget:
            stake = np.minimum(domain.money[:, None], domain.most_spend)
            self.unspent = program.number(self.budget, money=stake.mean() * np.sqrt(stake.size))
            program.equal(markets.lift.sum() + self.unspent, self.budget)  # the last row; `linearise` makes it true

        self.equations = Equations(program.matrix())
        self.penalty = self.equations.reduced(program.costs(total(self._penalties)))
        self.cost = self.equations.reduced(program.costs(self.factory.cost)) + self.penalty
        self._budget_entries = np.flatnonzero(self.equations.a.indices == len(self.equations.b) - 1)
        self._budget_columns = np.searchsorted(self.equations.a.indptr, self._budget_entries, side="right") - 1
        if markets.tied:
            self._curved = markets.tied.price.varies & (markets.tied_gamma > 0)
            self._curved_rows = self.equations.row_of[self.market_rows[self._curved]]
            price_columns = markets.tied.price.columns[self._curved, 0]
            self._curved_entries = self.equations.entries(self._curved_rows, price_columns)
            self._tangent_entries = self.equations.a.data[self._curved_entries]

    def _price_breaches(self) -> None:
        """Set costs far above what a unit of capacity, (R, 1), or of a product, (J, 1), can be worth."""
        domain, data = self.domain, self.domain.data
        earned = domain.price_unit / np.where(data.capacity_use > 0, data.capacity_use, np.inf)
        capacity = np.maximum(earned.max(axis=1), domain.money.sum() / domain.load) + data.overtime_cost.max(axis=1)
        worth = domain.price_unit + capacity @ data.capacity_use
        dearest = data.unit_cost.max(axis=1) + data.holding_cost.sum(axis=1)
        self._unit_penalty = (tuning.BREACH * worth + tuning.BREACH_MARGIN * dearest)[:, None]
        self._capacity_penalty = tuning.BREACH_MARGIN * tuning.BREACH * capacity[:, None]

    def _breach(self, unit: Floats, where: Bools, money: Numbers, penalty: Floats) -> Linear:
        breach = self.program.number(unit, 0.0, np.where(where, np.inf, 0.0), money)
        self._penalties.append(breach * penalty)
        return breach

    def _breach_in_units(self, where: Bools) -> Amount:
        if not where.any():
            return 0.0
        return self._breach(self.domain.quantity[:, None], where, self.domain.money[:, None], self._unit_penalty)

    def _leeway(self, field: str, unit: Floats, where: Bools) -> Amount:
        """A product's own limits are kept, and any trouble that they make shows as stock from nowhere."""
        if field != "capacity":
            return 0.0
        money = self.domain.money
        return self._breach(unit, where, money.mean() * np.sqrt(len(money)), self._capacity_penalty)

    def start(self, draft: Draft, barrier: float) -> tuple[Floats, Floats]:
        domain, markets, equations = self.domain, self.markets, self.equations
        lift = domain.lift(draft.spend)
        sales = markets.gamma * (markets.drafted + lift)
        terms = domain.terms
        lot = np.maximum(lots_for(domain, self.setup, sales), terms.least_lot * self.setup)
        stock = np.cumsum(terms.inflow + terms.on_arrival(lot) - sales, axis=1)
        wish = np.zeros(self.program.size)
        for variables, values in (
            (markets.volume, markets.drafted),
            (markets.lift, lift),
            (markets.sales, sales),
            (self.factory.production, lot),
            (self.factory.on_hand, stock),
            (self.factory.backlog, -stock),
            *([(markets.tied.price, markets.tied.drafted)] if markets.tied else []),
        ):
            present = variables.factors != 0
            wish[variables.columns[present]] = (values[..., None] / variables.factors)[present]
        margin = np.minimum(equations.high - equations.low, 1.0) * np.sqrt(barrier) * tuning.START_MARGIN
        x = equations.with_slacks(equations.reduced(wish))
        x = np.clip(x, equations.low + margin, equations.high - margin)
        breaching = self.penalty > 0
        x[breaching] = equations.low[breaching] + barrier * equations.money[breaching] / self.penalty[breaching]
        y = np.zeros(len(equations.b))
        for rows in (self.factory.balance_rows, self.market_rows):
            y[equations.row_of[rows]] = -domain.cheapest
        return x, y * equations.row_unit

    def linearise(self, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
        equations = self.equations
        values = equations.whole(x)
        gradient, hessian = np.zeros((2, len(values)))
        margin = self._duals(y, self.market_rows)
        for variables, first, second in self.markets.slopes(values, self._dollar(y), margin):
            columns = variables.columns.ravel()
            gradient += np.bincount(columns, (variables.factors * first[..., None]).ravel(), len(values))
            hessian += np.bincount(columns, (variables.factors**2 * second[..., None]).ravel(), len(values))
        residual = self._residual(x, values)
        if self.budget:
            spent = self.markets.spend(values).sum() + self.unspent.value(values)
            residual[-1] = spent / self.budget - 1
            slope = (self.markets.lift * self.markets.lift_cost(values)).sum() + self.unspent
            row = equations.reduced(self.program.costs(slope)) / self.budget
            equations.change(self._budget_entries, row[self._budget_columns])
        return equations.reduced(gradient) + self.cost, equations.reduced(hessian), residual

    def _residual(self, x: Floats, values: Floats) -> Floats:
        """The rows of tied markets were written with tangents. Here they get the curve, and its slope."""
        equations, tied = self.equations, self.markets.tied
        if tied is None or not self._curved.any():
            return equations.times(x) - equations.b
        equations.change(self._curved_entries, self._tangent_entries)
        residual = equations.times(x) - equations.b
        scale = -self.markets.tied_gamma[self._curved] / equations.row_unit[self._curved_rows]
        above_tangent, slope = tied.off_tangent(values)
        residual[self._curved_rows] += scale * above_tangent[self._curved]
        equations.change(self._curved_entries, scale * (slope * tied.price.factors[..., 0])[self._curved])
        return residual

    def _dollar(self, y: Floats) -> float:
        return 1 + max(float(y[-1]), 0.0) / self.budget if self.budget else 1.0

    def _duals(self, y: Floats, rows: Ints) -> Floats:
        places = self.equations.row_of[rows]
        return np.where(places == ABSENT, 0.0, (y / self.equations.row_unit)[places])

    def solution(self, answer: interior_point.Answer) -> Solution:
        domain, equations, markets = self.domain, self.equations, self.markets
        x = np.where(answer.x - equations.low < tuning.NOISE_IN_QUANTITY, equations.low, answer.x)
        values = equations.whole(x)
        production = self.factory.production.value(values)
        sales, price = markets.sales.value(values), markets.chosen_price(values)
        plan = assemble(domain, production, sales, markets.spend(values), price)

        data = domain.data
        used = data.load(production, self.setup)
        spare = data.capacity - used > tuning.SLIVER * domain.load[:, None]
        capacity_worth = np.maximum(self._duals(answer.y, self.factory.capacity_rows), 0.0) * ~spare
        unit_worth = -self._duals(answer.y, self.factory.balance_rows)
        if_divisible = None
        is_stepped = domain.terms.lot_step > 0
        if self.draft.lots is not None and is_stepped.any():  # whole lots follow nothing, so the worths are the draft's
            capacity_worth = np.where(data.uses @ is_stepped, self.draft.worth.capacity, capacity_worth)
            if_divisible = np.where(is_stepped, self.draft.worth.unit_in_the_long_run, unit_worth)
        all_spent = self.budget and self.unspent.value(values) < tuning.SLIVER * self.budget
        dollar = self._dollar(answer.y) if all_spent else 1.0
        worth = Worth(unit_worth, capacity_worth, dollar, if_divisible)
        if np.any(x[self.penalty > 0] > 0):
            cost = float(total(self._penalties).value(values))
            return Solution(plan, worth, breach=Breach(cost, self._duals(answer.y, self.market_rows)))
        return Solution(plan, worth, settled=answer.converged and not self.is_relaxed)

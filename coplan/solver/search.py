"""`solve`: split the plant into parts, search them side by side, and join what they find. `steps.py` has the search."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
from threadpoolctl import ThreadpoolController

from coplan.earlier import EarlierPlan
from coplan.errors import InfeasibleError, InputError, NoPlanError
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.model.locks import lock_problems
from coplan.plan import Plan
from coplan.result import Progress, Result, Status, relative_gap
from coplan.settings import DEFAULT_GAP, DEFAULT_TIME_LIMIT, settings_for
from coplan.solver import tuning
from coplan.solver.clock import Clock, Stop
from coplan.solver.diagnosis.elastic import diagnose
from coplan.solver.diagnosis.screen import screen
from coplan.solver.domain import Domain
from coplan.solver.explain import costly_limits, shortfall_problems
from coplan.solver.parts import Part, join, split
from coplan.solver.program.adapter import DEFAULT_SOLVER, find_solver
from coplan.solver.record import Record
from coplan.solver.rules.base import Shortfall
from coplan.solver.solution import Solution
from coplan.solver.steps import Steps
from coplan.solver.team import Team

# The matrices here are small: threads only slow them, badly so when solves run side by side.
_BLAS = ThreadpoolController().select(user_api="blas")
_NO_PLAN = {
    "time_limit": "Time ran out before any plan was found, though one may exist. Raise the time limit.",
    "interrupted": "The search was stopped before any plan was found, though one may exist.",
    "stalled": "No plan was found, though one may exist: the limits are met only just, if at all. "
    "Add a little capacity, or ease the committed orders or the stock limits.",
}


def solve(
    model: Model,
    gap: float = DEFAULT_GAP,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    solver: str = DEFAULT_SOLVER,
    progress: Callable[[Progress], None] | None = None,
    start: Result | EarlierPlan | None = None,
) -> Result:
    """Find the most profitable plan, to within `gap` (a fraction) or for `time_limit` seconds.

    `progress` is called now and then with the `seconds`, `profit`, `bound` and `gap` so far. Ctrl-C ends the search
    and returns the best plan. If `start` is an earlier result whose plan this model allows, the answer earns no less.
    Raises `InfeasibleError` if no plan exists, and `NoPlanError` if none was found in time.
    """
    settings = settings_for("solve()", model, gap, time_limit, solver)
    clock = Clock(settings.time_limit)
    solver = find_solver(settings.solver)
    data = Arrays.of(model)
    earlier = _earlier_plan(start, model, data)
    parts = split(data)
    if problems := lock_problems(model, data):
        raise InfeasibleError(problems)
    if screen(data):
        raise _infeasible(model, data, parts, solver, clock)

    records = [Record(settings.gap, clock) for _ in parts]
    searches = [
        Steps(Domain(part.data), record, solver, earlier and part.share_of(earlier))
        for part, record in zip(parts, records, strict=True)
    ]
    team = Team(records, clock, progress)
    with _BLAS.limit(limits=1):
        standings = team.search([steps.search for steps in searches])
        status: Status = "interrupted" if team.interrupted else "time_limit" if clock.remaining <= 0 else "stalled"
        if any(record.hopeless for record in records):
            unplanned = [part for part, record in zip(parts, records, strict=True) if record.best is None]
            raise _infeasible(model, data, unplanned, solver, clock)
        solutions = [standing.best for standing in standings if standing.best]
        if len(solutions) < len(parts):
            raise _no_plan(status, records)
        history = team.history(standings)
        solution = join(data, parts, _finish(team, searches, solutions))

    profit = solution.plan.profit
    bound = sum(record.bound_above(standing) for record, standing in zip(records, standings, strict=True))
    if bound <= profit + sum(record.noise for record in records):
        bound = profit
    money = np.zeros(data.shape[0])
    for part, steps in zip(parts, searches, strict=True):
        money[part.products] = steps.domain.money
    return Result(
        status="optimal" if relative_gap(profit, bound) <= settings.gap else status,
        bound=bound,
        seconds=clock.seconds,
        iterations=max(standing.iterations for standing in standings),
        model=model,
        plan=solution.plan,
        shadow_price=solution.worth.capacity,
        budget_worth=solution.worth.dollar - 1,
        limits=costly_limits(model, data, solution, money),
        history=(*history, Progress(clock.seconds, profit, bound)),
    )


def _earlier_plan(start: object, model: Model, data: Arrays) -> Plan | None:
    if isinstance(start, Result):
        start = EarlierPlan.of(start)
    if start is not None and not isinstance(start, EarlierPlan):
        raise InputError("solve() takes the result of an earlier solve as its start.")
    return start.plan_for(model, data) if start else None


def _finish(team: Team, searches: Sequence[Steps], solutions: list[Solution]) -> list[Solution]:
    def finish(index: int) -> None:
        solutions[index] = searches[index].finish(solutions[index])

    if team.interrupted:
        team.clock.time_limit = team.clock.seconds
    team.run([partial(finish, index) for index in range(len(searches))])
    return solutions


def _no_plan(status: Status, records: Sequence[Record]) -> NoPlanError:
    message = _NO_PLAN[status]
    if broken := sorted({rule for record in records for rule in record.broken_rules}):
        message += f" The plans that coplan made failed its own check of: {', '.join(broken)}."
    error = NoPlanError(message)
    error.status = status
    return error


def _infeasible(model: Model, data: Arrays, parts: Sequence[Part], solver: str, clock: Clock) -> InfeasibleError:
    """The error for a model that is known to have no plan, with the fullest account of these parts that time allows."""
    shortfalls: list[Shortfall] = []
    clock.time_limit = min(clock.time_limit, clock.seconds + tuning.DIAGNOSIS_SECONDS)

    def account_for(part: Part, record: Record) -> None:
        found = screen(part.data)
        if part.data.seasonality.size <= tuning.MOST_DIAGNOSED_CELLS or not found:
            with suppress(Stop):
                diagnosis = diagnose(part.data, solver, record)
                found = diagnosis.shortfalls if diagnosis.impossible else found
                if any(shortfall.field.startswith("locked_production") for shortfall in found):  # and what they break
                    found = found + diagnose(part.data, solver, record, firm="locked_production").shortfalls
        shortfalls.extend(part.in_whole(shortfall) for shortfall in found)

    records = [Record(0.0, clock) for _ in parts]
    Team(records, clock, None).run([partial(account_for, *each) for each in zip(parts, records, strict=True)])
    return InfeasibleError(shortfall_problems(model, data, sorted(set(shortfalls or screen(data)))))

"""`solve`: a plan and a bound at once, then better ones until the gap closes or time is up.

Which step comes next depends on the model and on counts of work, never on the clock. So the same input gives the
same plan whenever no limit is hit.
"""

import contextlib
from collections.abc import Callable

import numpy as np
from threadpoolctl import ThreadpoolController

from coplan.earlier import EarlierPlan
from coplan.errors import InfeasibleError, NoPlanError
from coplan.model import Model
from coplan.model.arrays import Arrays
from coplan.result import Progress, Result, Status
from coplan.settings import DEFAULT_GAP, DEFAULT_TIME_LIMIT, settings_for
from coplan.solver import infeasible, milp
from coplan.solver.decomposition import Decomposition
from coplan.solver.domain import Domain
from coplan.solver.drafts import draft_for, worth_for
from coplan.solver.explain import costly_limits, shortfall_problems
from coplan.solver.first import first_bound, first_plans, worst_profit
from coplan.solver.master import Master
from coplan.solver.outer import outer_approximation
from coplan.solver.planner import Planner
from coplan.solver.primal import Solution, solve_primal
from coplan.solver.record import OutOfTime, Record
from coplan.solver.tree import HASTE, Tree
from coplan.solver.windows import improve_by_windows

# Sizes, in products × periods.
SMALL = 20  # up to this the outer approximation needs no help
HARD = 100  # beyond this it needs a good plan to start from
QUICK = 300  # up to this a plain model gets a thorough beam, of about a second, even if a loose gap is already met
LARGE = 1000  # beyond this a master is too slow to help; three times this where it needs no cuts
# The matrices here are small: threads only slow them, badly so when solves run side by side.
_BLAS = ThreadpoolController().select(user_api="blas")


def solve(
    model: Model,
    gap: float = DEFAULT_GAP,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    solver: str = milp.DEFAULT_SOLVER,
    progress: Callable[[Progress], None] | None = None,
    start: Result | EarlierPlan | None = None,
) -> Result:
    """Find the most profitable plan, to within `gap` (a fraction) or for `time_limit` seconds.

    `progress` is called now and then with the `seconds`, `profit`, `bound` and `gap` so far. Ctrl-C ends the search
    and returns the best plan. Raises `InfeasibleError` if no plan exists, and `NoPlanError` if none was found in time.
    """
    settings = settings_for("solve()", model, gap, time_limit, solver)
    record = Record(settings.gap, settings.time_limit, progress)
    solver, data = milp.find_solver(settings.solver), Arrays.of(model)
    if shortfalls := infeasible.screen(data):
        raise _infeasible(model, data, solver, record, shortfalls)
    planner = Planner(Domain(data), record)
    status: Status = "stalled"
    try:
        with _BLAS.limit(limits=1):
            if start is not None:
                _begin_from(EarlierPlan.of(start) if isinstance(start, Result) else start, model, planner)
            _search(model, planner, solver)
    except OutOfTime:
        status = "time_limit"
    except KeyboardInterrupt:
        status = "interrupted"
    if record.best is None:
        if record.hopeless:
            raise _infeasible(model, data, solver, record, [])
        error = NoPlanError(_NO_PLAN[status])
        error.status = status
        raise error
    solution = _finish(planner, hurry=status == "interrupted")
    return Result(
        status="optimal" if record.closed else status,
        bound=record.bound,
        seconds=record.seconds,
        iterations=record.iterations,
        model=model,
        plan=record.best.plan,
        shadow_price=solution.worth.capacity,
        budget_worth=solution.worth.dollar - 1,
        limits=costly_limits(model, planner.domain, solution),
        history=tuple(record.history),
    )


_NO_PLAN = {
    "time_limit": "Time ran out before any plan was found, though one may exist. Raise the time limit.",
    "interrupted": "The search was stopped before any plan was found, though one may exist.",
    "stalled": "No plan was found, though one may exist: the limits are met only just, if at all. "
    "Add a little capacity, or ease the committed orders or the stock limits.",
}


def _begin_from(earlier: EarlierPlan, model: Model, planner: Planner) -> None:
    domain = planner.domain
    plan = earlier.plan_for(model, domain.given)
    worth = worth_for(domain, plan.setup > 0, np.zeros_like(domain.data.capacity), 1.0)
    solution = Solution(plan, worth, settled=False)
    planner.record.offer(solution)
    planner.try_draft(solution.draft)


def _search(model: Model, planner: Planner, solver: str) -> None:
    domain, record = planner.domain, planner.record
    cells = domain.seasonality.size
    record.scale, record.worst = float(domain.money.sum()), worst_profit(domain)
    record.prove(first_bound(domain))
    rough = first_plans(planner)

    root = Decomposition(planner)
    root.solve()
    planner.settle_best()
    plain = len(domain.data.capacity) <= 1 and not (domain.advertised.any() or domain.data.constant.any())
    thorough = plain and SMALL < cells <= QUICK and record.bound > record.profit
    if record.hopeless or (record.closed and not thorough):
        return

    guide = root.guide() if cells > SMALL else None
    if guide and thorough:
        guide.beam(guide.root, max(guide.batch // 3, 1), haste=0.0, thorough=True)
    elif guide:
        guide.beam(guide.root, max(guide.batch // 6, 1))
    if record.best is None:
        diagnosis = infeasible.diagnose(domain.given, solver, record)
        if diagnosis.impossible:
            raise InfeasibleError(shortfall_problems(model, domain.given, diagnosis.shortfalls))
        if diagnosis.setup is not None:
            planner.try_draft(draft_for(domain, diagnosis.setup, rough.worth))

    # The tree cannot close what its relaxation leaves out, and where all prices are given a MILP does better.
    priced = bool(np.any(domain.low < domain.high))
    large = cells > (LARGE if priced else 3 * LARGE)
    if guide and not record.over and (large or (root.tight and priced)):
        _branch_and_bound(root.proof(), guide)
    if not record.over and not large:
        master = Master(domain, root.narrowed(), record.best or rough, record.gap)
        if cells > HARD:
            improve_by_windows(master, planner, solver)
        outer_approximation(master, planner, solver)


def _branch_and_bound(proof: Tree, guide: Tree) -> None:
    """Take turns at lowering the bound and at looking for plans below the best open nodes, ever more widely."""
    width = 4
    guide.falls, guide.counts = proof.falls, proof.counts
    while len(proof.open.bound) and not proof.record.over:
        proof.prove(3 * width)
        guide.beam(proof.open.best(min(width, guide.batch)), min(width, guide.batch), HASTE / max(width / 8, 1))
        width *= 3


def _finish(planner: Planner, hurry: bool) -> Solution:
    """Make the plan the best for its setups, and return it with the worth of one *more* unit of each limit.

    Where a limit is met exactly and by chance, many duals fit the plan; easing the limits picks the lowest.
    """
    domain, record = planner.domain, planner.record
    if hurry:
        record.time_limit = record.seconds
    with record.overtime(), contextlib.suppress(OutOfTime, KeyboardInterrupt):
        planner.settle_best()
        assert record.best is not None
        if domain.seasonality.size <= 3 * LARGE:
            eased = solve_primal(domain.eased(1e-6), record.best.draft, record.tick, near=True)
            return Solution(record.best.plan, eased.worth)
    assert record.best is not None
    return record.best


def _infeasible(
    model: Model, data: Arrays, solver: str, record: Record, shortfalls: list[infeasible.Shortfall]
) -> InfeasibleError:
    """The error for a model that is known to have no plan, with the fullest account that time allows."""
    if data.seasonality.size <= 3 * LARGE or not shortfalls:
        record.time_limit = min(record.time_limit, record.seconds + 10)
        with contextlib.suppress(OutOfTime, KeyboardInterrupt):
            shortfalls = infeasible.diagnose(data, solver, record).shortfalls or shortfalls
    return InfeasibleError(shortfall_problems(model, data, shortfalls))

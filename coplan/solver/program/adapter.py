"""The one place that knows the quirks of HiGHS, and of PuLP, through which any other solver is reached.

A run that fails says so, and gives no bound. PuLP calls a run "optimal" even when a time limit stopped it, so the
status is read from the solver wherever that can be done.
"""

import math
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from coplan.errors import InputError, Problem
from coplan.fields import suggest
from coplan.shapes import Floats
from coplan.solver import tuning
from coplan.solver.program.linear import Linear
from coplan.solver.program.program import Matrix, Program
from coplan.solver.record import Record

DEFAULT_SOLVER = "HiGHS"
_NO_NODE_LIMIT = 2**31 - 1
_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)


class Outcome(NamedTuple):
    bound: float  # no solution costs less; −inf if nothing is proven, and inf if the solver says that there is none
    x: Floats | None  # the best solution found


class Enough(NamedTuple):
    """How near to the least cost will do, as an amount or as a share, and how many nodes may be searched."""

    amount: float
    share: float = 0.0
    nodes: int = _NO_NODE_LIMIT


class Hint(NamedTuple):
    """The values that some switches have in a good solution."""

    switches: Linear
    values: Floats


def find_solver(name: str) -> str:
    """PuLP's spelling of a solver's name."""
    wanted = name.strip().casefold()
    if wanted == DEFAULT_SOLVER.casefold():
        return DEFAULT_SOLVER
    import pulp

    known = pulp.listSolvers(onlyAvailable=True)
    for candidate in known:
        if candidate.casefold() in (wanted, f"{wanted}_cmd", f"pulp_{wanted}_cmd", f"{wanted}_py"):
            return str(candidate)
    message = f'There is no solver "{name}" on this computer. Enter one of {", ".join(known)}.{suggest(name, known)}'
    raise InputError(Problem(message, "solver"))


def minimise(
    program: Program, cost: Linear, unit: float, enough: Enough, solver: str, record: Record, hint: Hint | None = None
) -> Outcome:
    """Solve until `enough` is met or the search must stop. `unit` is a typical factor of the cost."""
    matrix = program.matrix()
    fixed_cost = float(cost.constant)
    if matrix.contradicts:
        return Outcome(math.inf, None)
    if not program.size:
        return Outcome(fixed_cost, np.empty(0))
    costs = program.costs(cost) / unit
    record.tick()
    if solver == DEFAULT_SOLVER:
        outcome = _by_highs(matrix, costs, enough._replace(amount=enough.amount / unit), record, hint)
    else:
        outcome = _by_pulp(matrix, costs, solver, record)
    return outcome._replace(bound=outcome.bound * unit + fixed_cost)


def _by_highs(matrix: Matrix, costs: Floats, enough: Enough, record: Record, hint: Hint | None) -> Outcome:
    highs = _loaded(matrix, costs)
    switches = int(matrix.is_whole.sum())
    options: dict[str, Any] = {
        "mip_abs_gap": float(enough.amount),
        "mip_rel_gap": enough.share,
        "mip_max_nodes": enough.nodes,
        "time_limit": max(record.remaining, tuning.LEAST_SOLVER_SECONDS),
    }
    if switches <= tuning.FEW_SWITCHES:
        options |= tuning.PLAIN_BRANCHING
    elif hint:
        options |= tuning.PROVING | (tuning.THOROUGH if record.has_far_to_go else {})
    in_parallel = switches > tuning.FEW_SWITCHES and record.is_whole_plant
    if in_parallel:
        options |= tuning.TWO_THREADS
    for name, setting in options.items():
        highs.setOptionValue(name, setting)
    # A hint for only some of the switches would have HiGHS report the bounds of a smaller problem.
    if hint and np.count_nonzero(hint.switches.varies) == switches > 0:
        given = hint.switches.varies
        highs.setSolution(switches, hint.switches.columns[given, 0].astype(np.int32), hint.values[given])

    work_per_node = tuning.WORK_PER_NODE_AND_ROW * len(matrix.limit)
    nodes_counted = 0

    def look_in(event: Any) -> None:
        nonlocal nodes_counted
        nodes = max(event.data_out.mip_node_count, nodes_counted)
        if not record.carry_on((nodes - nodes_counted) * work_per_node):
            event.interrupt()
        nodes_counted = nodes

    highs.cbMipInterrupt.subscribe(look_in)
    with _own_threads() if in_parallel else nullcontext():
        highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    record.carry_on((max(info.mip_node_count, nodes_counted) - nodes_counted + tuning.NODES_IN_A_ROOT) * work_per_node)

    if status == _Status.kInfeasible:
        return Outcome(math.inf, None)
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    x = np.array(highs.getSolution().col_value) if found else None
    if status == _Status.kOptimal and found:
        return Outcome(info.mip_dual_bound if switches else info.objective_function_value, x)
    searched = switches and status in _STOPPED and math.isfinite(info.mip_dual_bound)
    return Outcome(info.mip_dual_bound if searched else -math.inf, x)


@contextmanager
def _own_threads() -> Iterator[None]:
    """HiGHS keeps a pool for each calling thread, and refuses to run with any other number of threads."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _loaded(matrix: Matrix, costs: Floats) -> Any:
    lp: Any = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.rows.shape
    lp.col_cost_ = costs
    lp.col_lower_ = matrix.low
    lp.col_upper_ = matrix.high
    lp.row_lower_ = np.where(matrix.is_equation, matrix.limit, -math.inf)
    lp.row_upper_ = matrix.limit
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = matrix.rows.indptr
    lp.a_matrix_.index_ = matrix.rows.indices
    lp.a_matrix_.value_ = matrix.rows.data
    if matrix.is_whole.any():
        kinds = highspy.HighsVarType
        lp.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in matrix.is_whole]
    highs = highspy.Highs()
    for name, setting in tuning.HIGHS_OPTIONS.items():
        highs.setOptionValue(name, setting)
    highs.passModel(lp)
    return highs


def _by_pulp(matrix: Matrix, costs: Floats, solver: str, record: Record) -> Outcome:
    """PuLP passes on no bound, so there is one only when the solver has finished in time."""
    import pulp

    problem = pulp.LpProblem("coplan", pulp.LpMinimize)
    variables = []
    for column, limits in enumerate(zip(matrix.low.tolist(), matrix.high.tolist(), strict=True)):
        low, high = (limit if math.isfinite(limit) else None for limit in limits)
        kind = pulp.LpInteger if matrix.is_whole[column] else pulp.LpContinuous
        variables.append(problem.add_variable(f"x{column:07}", low, high, kind))
    problem.setObjective(pulp.LpAffineExpression(list(zip(variables, costs.tolist(), strict=True))))
    rows = matrix.rows
    for row in np.flatnonzero(np.diff(rows.indptr)):
        span = slice(rows.indptr[row], rows.indptr[row + 1])
        terms = [
            (variables[column], factor) for column, factor in zip(rows.indices[span], rows.data[span], strict=True)
        ]
        sense = pulp.LpConstraintEQ if matrix.is_equation[row] else pulp.LpConstraintLE
        problem.addConstraint(pulp.LpConstraint(terms, sense, rhs=matrix.limit[row]))

    seconds = max(record.remaining, tuning.LEAST_SOLVER_SECONDS)
    options = {"timeLimit": math.ceil(seconds)} if "GLPK" in solver else {"timeLimit": seconds, "gapRel": 0.0}
    command = pulp.getSolver(solver, msg=False, **options)
    start = time.monotonic()
    if not _ran(problem, command):
        return Outcome(-math.inf, None)
    finished = time.monotonic() - start < tuning.SURELY_IN_TIME * seconds
    if problem.status == pulp.LpStatusInfeasible and finished:
        return Outcome(math.inf, None)
    if problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return Outcome(-math.inf, None)
    x = np.array([variable.varValue or 0.0 for variable in variables])
    proven = finished and problem.sol_status == pulp.LpSolutionOptimal
    return Outcome(float(costs @ x) if proven else -math.inf, x)


def _ran(problem: Any, command: Any) -> bool:
    import pulp

    for folder in _scratch_folders():
        with suppress(pulp.PulpSolverError, OSError), tempfile.TemporaryDirectory(dir=folder) as private:
            command.tmpDir = private
            problem.solve(command)
            return True
    return False


def _scratch_folders() -> Iterator[str]:
    """Where PuLP may keep its files. It splits CBC's command line at spaces, so a name with none is tried first."""
    usual = Path(tempfile.gettempdir())
    spare = [Path("/tmp"), Path(usual.anchor, "ProgramData")]
    for folder in (usual, *spare):
        if " " not in str(folder) and folder.is_dir():
            yield str(folder)
    if " " in str(usual):
        yield str(usual)

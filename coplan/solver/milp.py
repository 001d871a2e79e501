"""The one place that knows PuLP's and the solvers' quirks.

Programs are written in the planner's units and scaled here. They always minimise, with no constant term, and their
status and bound are read from the solver: PuLP calls a run "optimal" even when a time limit stopped it.
"""

import math
import threading
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp

from coplan.errors import InputError, Problem
from coplan.fields import suggest
from coplan.solver.record import Record

Expression = Any  # a pulp.LpAffineExpression, or a number
DEFAULT_SOLVER = "HiGHS"
_HIGHS_OPTIONS = {"threads": 1, "small_matrix_value": 1e-12}
# A small program is solved several times faster by plain branching than with the aids meant for hard ones.
_FEW_SWITCHES = 150
_PLAIN_BRANCHING = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_effort": 0.0,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}
total: Callable[[Iterable[Expression]], Expression] = pulp.lpSum


class Outcome(NamedTuple):
    bound: float  # no solution is below it; inf if there is no solution
    found: bool  # whether the variables now hold a solution
    interrupted: bool = False


class Stop(NamedTuple):
    """How near to the least cost will do, as an amount or as a share, and how many nodes may be searched."""

    amount: float
    share: float = 0.0
    nodes: int | None = None


def find_solver(name: str) -> str:
    """PuLP's spelling of a solver's name."""
    wanted = name.strip().casefold()
    if wanted == DEFAULT_SOLVER.casefold():
        return DEFAULT_SOLVER
    known = pulp.listSolvers(onlyAvailable=True)
    for candidate in known:
        if candidate.casefold() in (wanted, f"{wanted}_cmd", f"pulp_{wanted}_cmd", f"{wanted}_py"):
            return str(candidate)
    message = f'There is no solver "{name}" on this computer. Enter one of {", ".join(known)}.{suggest(name, known)}'
    raise InputError(Problem(message, "solver"))


def value(expression: Expression) -> float:
    return float(pulp.value(expression) or 0.0)


class Program:
    def __init__(self) -> None:
        self._problem = pulp.LpProblem("coplan", pulp.LpMinimize)
        self._variables: list[Any] = []
        self._rows: list[Any] = []
        self._contradiction = False
        self._start: dict[int, float] = {}

    def number(self, unit: float, low: float = 0.0, high: float = math.inf) -> Expression:
        """A variable of about the size `unit`."""
        if high - low <= 1e-12 * unit:
            return float(low)
        return self._add(low / unit, high / unit, pulp.LpContinuous) * float(unit)

    def switch(self) -> Expression:
        """A variable that is 0 or 1."""
        return self._add(0.0, 1.0, pulp.LpInteger) * 1.0

    def suggest(self, switches: list[Expression], values: Iterable[float]) -> None:
        """Give the switches' values in a good solution. Those that are plain numbers are passed over."""
        for switch, known in zip(switches, values, strict=True):
            if not isinstance(switch, float):
                self._start[int(next(iter(switch)).name[1:])] = float(known)

    def _add(self, low: float, high: float, kind: str) -> Any:
        limits = (float(limit) if math.isfinite(limit) else None for limit in (low, high))
        self._variables.append(self._problem.add_variable(f"x{len(self._variables):07}", *limits, kind))
        return self._variables[-1]

    def at_most(self, small: Expression, large: Expression) -> None:
        self._require(small, large, pulp.LpConstraintLE)

    def equal(self, one: Expression, other: Expression) -> None:
        self._require(one, other, pulp.LpConstraintEQ)

    def _require(self, left: Expression, right: Expression, sense: int) -> None:
        left, right = pulp.lpSum([left]), pulp.lpSum([right])
        size = abs(left.constant) + abs(right.constant)
        left -= right
        scale = max(map(abs, left.values()), default=0.0)
        if scale == 0:
            self._contradiction |= (abs(left.constant) if sense == pulp.LpConstraintEQ else left.constant) > 1e-8 * size
            return
        terms = [(variable, factor / scale) for variable, factor in left.items() if factor]
        self._rows.append(pulp.LpConstraint(terms, sense, rhs=-left.constant / scale))

    def minimise(
        self,
        cost: Expression,
        unit: float,
        stop: Stop,
        solver: str,
        record: Record,
        watch: Callable[[float], None],
    ) -> Outcome:
        """Solve until `stop` is met or time is up. `watch` is called now and then with the bound so far."""
        if self._contradiction:
            return Outcome(math.inf, False)
        cost = pulp.lpSum([cost])
        if not self._variables:
            return Outcome(cost.constant, True)
        self._problem.setObjective(pulp.LpAffineExpression([(v, cost.get(v, 0.0) / unit) for v in self._variables]))
        record.tick()
        if solver == DEFAULT_SOLVER:
            outcome = self._by_highs(
                stop._replace(amount=stop.amount / unit), record, lambda bound: watch(bound * unit + cost.constant)
            )
        else:
            outcome = self._by_pulp(record, solver)
        return outcome._replace(bound=outcome.bound * unit + cost.constant)

    def _by_pulp(self, record: Record, solver: str) -> Outcome:
        """PuLP passes on no bound, so there is one only when the solver has finished in time."""
        for row in self._rows:
            self._problem.addConstraint(row)
        seconds, start = max(record.remaining, 0.1), time.monotonic()
        options = {"msg": False, "timeLimit": math.ceil(seconds) if "GLPK" in solver else seconds}
        gaps = {} if "GLPK" in solver else {"gapRel": 0.0}
        self._problem.solve(pulp.getSolver(solver, **options, **gaps))
        finished = time.monotonic() - start < 0.9 * seconds
        if self._problem.status == pulp.LpStatusInfeasible and finished:
            return Outcome(math.inf, False)
        found = self._problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
        proven = finished and self._problem.sol_status == pulp.LpSolutionOptimal
        return Outcome(value(self._problem.objective) if proven else -math.inf, found)

    def _by_highs(self, enough: Stop, record: Record, watch: Callable[[float], None]) -> Outcome:
        """HiGHS runs on a thread of its own, so that this one can report progress and take a Ctrl-C."""
        highs, integers = self._load()
        limits = {
            "mip_abs_gap": float(enough.amount),
            "mip_rel_gap": enough.share,
            "mip_max_nodes": enough.nodes or 2**31 - 1,
            "time_limit": max(record.remaining, 0.01),
        }
        for name, setting in (
            _HIGHS_OPTIONS | limits | (_PLAIN_BRANCHING if integers <= _FEW_SWITCHES else {})
        ).items():
            highs.setOptionValue(name, setting)
        if len(self._start) == integers > 0:  # a partial start would have HiGHS report the bounds of a smaller problem
            highs.setSolution(integers, np.array(list(self._start), np.int32), np.array(list(self._start.values())))
        stop, done, bounds = threading.Event(), threading.Event(), [-math.inf]

        def look_in(event: Any) -> None:
            bounds[0] = event.data_out.mip_dual_bound
            if stop.is_set():
                event.interrupt()

        def run() -> None:
            try:
                highs.run()
            finally:
                done.set()

        highs.cbMipInterrupt.subscribe(look_in)
        worker = threading.Thread(target=run)
        worker.start()
        try:
            while not done.wait(0.1):
                watch(bounds[0])
        except KeyboardInterrupt:
            stop.set()
        finally:
            interrupted = stop.is_set()
            stop.set()
            worker.join()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Outcome(math.inf, False, interrupted)
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        if found:
            for variable, number in zip(self._variables, highs.getSolution().col_value, strict=True):
                variable.varValue = number
        stopped = (highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kInterrupt)
        if status == highspy.HighsModelStatus.kOptimal:
            return Outcome(info.mip_dual_bound if integers else info.objective_function_value, found, interrupted)
        searched = integers and status in stopped and math.isfinite(info.mip_dual_bound)
        return Outcome(info.mip_dual_bound if searched else -math.inf, found, interrupted)

    def _load(self) -> tuple[Any, int]:
        """Hand the program to HiGHS in one piece, which PuLP would do row by row."""
        variables, rows, lp = self._variables, self._rows, highspy.HighsLp()
        column = {id(variable): index for index, variable in enumerate(variables)}
        lp.num_col_, lp.num_row_ = len(variables), len(rows)
        lp.col_cost_ = list(self._problem.objective.values())
        lp.col_lower_ = [-math.inf if v.lowBound is None else v.lowBound for v in variables]
        lp.col_upper_ = [math.inf if v.upBound is None else v.upBound for v in variables]
        lp.row_lower_ = [-row.constant if row.sense == pulp.LpConstraintEQ else -math.inf for row in rows]
        lp.row_upper_ = [-row.constant for row in rows]
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = np.cumsum([0] + [len(row) for row in rows])
        lp.a_matrix_.index_ = [column[id(variable)] for row in rows for variable, _ in row.items()]
        lp.a_matrix_.value_ = [factor for row in rows for factor in row.values()]
        whole = [variable.cat == pulp.LpInteger for variable in variables]
        if any(whole):
            lp.integrality_ = [highspy.HighsVarType.kInteger if w else highspy.HighsVarType.kContinuous for w in whole]
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.passModel(lp)
        return highs, sum(whole)

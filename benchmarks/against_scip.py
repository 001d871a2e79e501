"""Compare coplan with SCIP on many small models, each with a random mix of fields. The exit status is 1 on any fault.

A fault is a plan that breaks a rule, a wrong profit, a bound below SCIP's plan at any moment of the search, a profit
above SCIP's bound, a wrong verdict on whether a plan exists, or a bound or plan that coplan itself had to discard.
Small models are sent down the paths of large ones in turn, since only there can SCIP check them.
"""

import argparse
import logging
import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from logging.handlers import BufferingHandler
from unittest.mock import patch

import coplan
from benchmarks.audit import audited_profit
from benchmarks.models import FREE_FEATURES, Entry, random_model
from benchmarks.price_rules import CROSS_EFFECTS, PRICE_FEATURES, PRICE_RULES
from benchmarks.scip import ScipResult, solve_scip
from coplan.machine import cores
from coplan.schema import model_from_dict
from coplan.solver import tuning
from coplan.solver.decomposition.warm_up import compile_loops

GAP = 1e-3
SCIP_GAP = 1e-5
PATIENCE = 10
NOISE = 2e-5
SHAPES = ((1, 4), (2, 3), (2, 3), (2, 4), (3, 3))
TIED_SHAPES = ((1, 4), (1, 5), (2, 2), (2, 3), (2, 3), (2, 4), (3, 2), (3, 3))  # SCIP finds tied prices harder
PATHS = {  # the tuned numbers that send a small model down each
    "master": {},
    "decomposition": {"SMALL_CELLS": 0, "MOST_NEWTON_DUALS": -1, "ROUNDS_BEFORE_MASTER": 1, "FIRST_WINDOWS": 1},
    "runs": {"SMALL_CELLS": 0, "ROUNDS_BEFORE_MASTER": 1, "RUNS_ROUNDS": 2, "FEW_SWITCHES": 0},
}


def mixed_model(seed: int) -> Entry:
    """With no rule of prices and no cross effect."""
    source = random.Random(seed)
    features = set(source.sample(FREE_FEATURES, source.randint(2, 12)))
    return random_model(seed, features, *source.choice(SHAPES))


def tied_model(seed: int, rules: Sequence[str] = PRICE_FEATURES) -> Entry:
    """With some of these `rules`."""
    source = random.Random(seed)
    features = set(source.sample(FREE_FEATURES, source.randint(0, 9)))
    features |= set(source.sample(rules, source.randint(1, min(len(rules), 4))))
    fewest = 2 + ("fixed" in features) if features & set(CROSS_EFFECTS) else 1
    shapes = [(products, periods) for products, periods in TIED_SHAPES if products >= fewest]
    return random_model(seed, features, *source.choice(shapes))


MIXES: dict[str, Callable[[int], Entry]] = {
    "all": lambda seed: tied_model(seed) if seed % 2 else mixed_model(seed),
    "free": mixed_model,
    "tied": tied_model,
    "prices": lambda seed: tied_model(seed, PRICE_RULES),
    "families": lambda seed: tied_model(seed, CROSS_EFFECTS),
}


@contextmanager
def along(path: str) -> Iterator[None]:
    with ExitStack() as stack:
        for name, value in PATHS[path].items():
            stack.enter_context(patch.object(tuning, name, value))
        yield


@contextmanager
def _discards() -> Iterator[list[logging.LogRecord]]:
    handler, log = BufferingHandler(sys.maxsize), logging.getLogger("coplan.solver")
    log.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        log.removeHandler(handler)


def scip_answer(model: Entry, seconds: float) -> ScipResult:
    """With no plan a bound could not be checked, so SCIP then gets far longer to find one.

    SCIP's presolving has called a feasible model infeasible, so that verdict is checked without it.
    """
    scip = solve_scip(model, SCIP_GAP, seconds)
    if scip.status == "infeasible":
        again = solve_scip(model, SCIP_GAP, seconds, presolve=False)
        return scip if again.profit is None else again
    if scip.status == "time_limit" and scip.profit is None:
        return solve_scip(model, SCIP_GAP, PATIENCE * seconds, first_plan=True)
    return scip


def verdict(model: Entry, scip: ScipResult, seconds: float, solver: str = "HiGHS") -> str:
    """How coplan's answer stands to SCIP's. It raises an `AssertionError` on a fault."""
    try:
        with _discards() as discarded:
            result = coplan.solve(model_from_dict(model), GAP, seconds, solver=solver)
    except coplan.InfeasibleError:
        assert scip.profit is None, "called infeasible, but SCIP has a plan"
        return "infeasible"
    except coplan.NoPlanError:
        assert scip.status != "optimal", "no plan, but SCIP has one"
        return "no verdict"
    noise = NOISE * abs(result.profit) + 1e-6
    assert not discarded, discarded[0].getMessage()
    assert abs(audited_profit(model, result) - result.profit) <= noise, "the profit is not the plan's"
    if scip.status == "time_limit" and result.profit > scip.bound + noise:
        scip = solve_scip(model, SCIP_GAP, seconds)  # cut short, SCIP has given a bound below its own optimum
    assert result.profit <= scip.bound + noise, f"the profit {result.profit} is above SCIP's bound {scip.bound}"
    if scip.profit is None:
        return "unchecked"
    lowest = min(progress.bound for progress in result.history)
    assert lowest >= scip.profit - noise, f"the bound {lowest} is below SCIP's plan {scip.profit}"
    return "optimal" if result.status == "optimal" else "gap left open"


def _compare(seed: int, seconds: float, mix: str) -> tuple[str, str]:
    model = MIXES[mix](seed)
    path = list(PATHS)[seed % len(PATHS)]
    try:
        with ProcessPoolExecutor(1) as apart:  # SCIP can crash, and that must cost this model alone
            scip = apart.submit(scip_answer, model, seconds).result()
    except Exception as failure:  # pyscipopt raises MemoryError, and a bare Exception too
        return "unchecked", f"seed {seed}: SCIP: {failure}"
    try:
        with along(path):
            outcome = verdict(model, scip, PATIENCE * seconds)
    except Exception as fault:
        return "fault", f"seed {seed}, by {path}: {fault!r}"
    return outcome, "" if outcome in ("optimal", "infeasible") else f"seed {seed}, by {path}: {outcome}"


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.against_scip", description=__doc__)
    parser.add_argument("--models", type=int, default=1000, help="how many (default: 1000)")
    parser.add_argument("--seed", type=int, help="of the first model (default: a fresh one)")
    parser.add_argument("--seconds", type=float, default=1, help="for SCIP on each; coplan has ten times that")
    mixes = "free of rules of prices and cross effects, tied by either, or by only one of the two (default: all)"
    parser.add_argument("--mix", choices=MIXES, default="all", help=mixes)
    parser.add_argument("--workers", type=int, default=cores())
    args = parser.parse_args(argv)
    first = random.randrange(10**6, 10**9) if args.seed is None else args.seed
    seeds = range(first, first + args.models)
    print(f"Seeds {seeds[0]} to {seeds[-1]}", flush=True)
    compile_loops()
    outcomes: Counter[str] = Counter()
    with ProcessPoolExecutor(args.workers) as workers:
        for outcome, note in workers.map(partial(_compare, seconds=args.seconds, mix=args.mix), seeds):
            outcomes[outcome] += 1
            if note:
                print(note, flush=True)
    print(", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()))
    print(f"{outcomes['fault']} faults in {len(seeds)} models")
    return int(outcomes["fault"] > 0)


if __name__ == "__main__":
    sys.exit(main())

"""Warnings about a model that is valid but probably not what was meant: slips of unit, and inputs with no effect."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from coplan.advice.cross import cross_slips
from coplan.advice.idle import IDLE_FIELDS, idle_advertising, idle_field, idle_resources
from coplan.advice.outlook import Outlook
from coplan.advice.prices import PRICE_SLIPS, hollow_cuts
from coplan.advice.rules import OBSTACLES, RULE_SLIPS
from coplan.advice.slips import SLIPS
from coplan.errors import Problem
from coplan.model import Model
from coplan.result import Result
from coplan.wording import count

MOST_OF_A_KIND = 5  # a slip in a column repeats on every row, and would bury the other warnings


def advise(model: Model, result: Result | None = None, fitted: Collection[str] = ()) -> list[Problem]:
    """With a `result`, a product that it shows to pay is cleared of suspicion, and an odd plan is explained.

    `fitted` names the products whose curve comes from the sales history.
    """
    outlook = Outlook(model, result)
    slips = [problem for check in (*OBSTACLES, *SLIPS) for problem in _first_few(check(outlook))]
    doubts = _first_few(hollow_cuts(result)) if result else []
    doubts += [problem for check in (*RULE_SLIPS, *PRICE_SLIPS, cross_slips) for problem in _first_few(check(outlook))]
    idle = [problem for name in IDLE_FIELDS for problem in _first_few(idle_field(model, name, set(fitted)))]
    idle += _first_few(idle_resources(outlook)) + _first_few(idle_advertising(outlook))
    return [*(_empty_plan(result, bool(slips)) if result else ()), *slips, *doubts, *idle]


def _first_few(problems: Iterable[Problem]) -> list[Problem]:
    found = list(problems)
    if rest := found[MOST_OF_A_KIND:]:
        last = found[MOST_OF_A_KIND - 1]
        more = count(len(rest), "more product" if last.product else "more resource")
        found[MOST_OF_A_KIND - 1 :] = [replace(last, message=f"{last.message} The same goes for {more}.")]
    return found


def _empty_plan(result: Result, explained: bool) -> Iterator[Problem]:
    if result.plan.production.any():
        return
    data = result.plan.data
    if (data.locked_production == 0).all():
        reason = "Production is locked at 0 in every period."
    elif explained:
        reason = "The next warning gives the likely reason."
    elif result.status != "optimal":
        reason = "The search stopped before it found a better plan. Give it more time."
    elif result.plan.sales.any():
        source = "the opening stock and receipts" if data.receipts.any() else "the opening stock"
        reason = f"All sales come from {source}, and making more would cost more than it earns."
    else:
        reason = (
            "No production run that fits the capacity earns back its setup, unit and holding costs. "
            "Check that costs, capacity and demand are in matching units."
        )
    if not explained and (data.locked_production == 0).any() and not (data.locked_production == 0).all():
        reason += " That is for the periods in which production is not locked at 0."
    yield Problem(f"Nothing is produced. {reason}")

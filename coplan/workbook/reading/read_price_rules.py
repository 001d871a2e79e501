"""The rules of prices, from Settings and from the products' rows."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from coplan.errors import Problem
from coplan.fields import Field
from coplan.model.inputs import PRICE_RULES
from coplan.workbook import cells
from coplan.workbook.layout import PRICE_SETTINGS, SETTINGS
from coplan.workbook.price_cells import as_rule, rule_doubts
from coplan.workbook.price_lists import is_price_list
from coplan.workbook.reading.table import Place, Table
from coplan.workbook.review_lists import as_reviews, names_periods
from coplan.workbook.shared_rules import NONE, hides_ending, inherited, is_priced

if TYPE_CHECKING:
    from coplan.workbook.reading.read_items import Item

_OTHER_POINTS = {"price_step": "price_list", "price_list": "price_step"}


def read_rule(table: Table, row: int, column: int, declared: Field, **about: Any) -> Any:
    """A cell as a rule, or NONE. None if it is blank, or if it is faulty, which is then noted."""
    about["field"] = declared.name
    rule = table.read(row, column, lambda value: as_rule(declared, value, table.mark), declared.header, **about)
    if rule is None or rule == NONE:
        return rule
    rule, faults = declared.check(rule)
    for fault in faults:
        table.fault(row, column, fault.message, **about)
    for doubt in () if faults else rule_doubts(declared, table.at(row, column), rule):
        table.warn(row, column, doubt, **about)
    return rule


def read_price_settings(table: Table, places: Mapping[str, Place], periods: Sequence[str]) -> dict[str, Any]:
    """The rules that Settings has in these cells, without those that are faulty or none."""
    rules = {}
    for name, (row, column) in places.items():
        declared = PRICE_SETTINGS[name]
        if declared.kind != "labels":
            rules[name] = read_rule(table, row, column, declared)
        elif periods:
            rules[name] = table.read(row, column, lambda value: as_reviews(value, periods), declared.header, field=name)
        if declared.kind in ("numbers", "labels"):
            _check_one_cell(table, row, column, declared, periods)
    rules = {name: rule for name, rule in rules.items() if rule is not None and rule != NONE}
    if rules.keys() >= _OTHER_POINTS.keys():
        table.fault(*places["price_list"], "There are both price points and a price step. Clear one of them.")
        del rules["price_list"]
    return rules


def _check_one_cell(table: Table, row: int, column: int, declared: Field, periods: Sequence[str]) -> None:
    """A list that runs on to the right or downwards would be read as its first entry alone."""
    neighbours = [(row, column + 1)]
    if row + 1 in table.body and all(table.at(row + 1, left) is None for left in range(column)):
        neighbours.append((row + 1, column))
    for place in neighbours:
        value = table.at(*place)
        is_entry = is_price_list(value) if declared.kind == "numbers" else names_periods(value, periods)
        if is_entry or (declared.kind == "labels" and (isinstance(value, date) or cells.is_number(value))):
            where = table.address(row, column)
            message = f"{declared.label} is read from {where} alone. Put the whole list there, with semicolons."
            table.fault(*place, message, field=declared.name)


def share_rules(settings: Mapping[str, Any], cells_of: Mapping[str, tuple[str, str]], items: Collection[Item]) -> None:
    """Give each priced product the rules of Settings that its row leaves blank. `cells_of` is by setting."""
    shared = {name: settings[name] for name in PRICE_RULES if name in settings}
    for item in items:
        row = {name: item.entry.pop(name) for name in PRICE_RULES if name in item.entry}
        taken = inherited(shared, row) if is_priced(item.entry) else {}
        item.entry |= taken | {name: rule for name, rule in row.items() if rule != NONE}
        item.shared = {name: cells_of[name] for name in taken}
        if taken:
            _doubt_row(item, shared, row)
    if not items:
        return
    findings = next(iter(items)).table.findings
    stepless = [item for item in items if "price_ending" in item.shared and "price_step" not in item.entry]
    if shared.get("price_ending") and stepless:
        message = "A price ending needs a price step. Enter one, such as 1 for an ending of 0.99, or clear the ending."
        if not any(problem.field == "price_step" for problem in findings.problems):
            findings.add(Problem(message, "price_ending", None, None, None, *cells_of["price_ending"]))
        for item in stepless:
            del item.entry["price_ending"]
    for name in (name for name in shared if shared[name] and not any(name in item.shared for item in items)):
        message = f"{PRICE_SETTINGS[name].label} is not used, as every product has a rule of its own or a given price."
        findings.warn(Problem(message, name, None, None, None, *cells_of[name]))


def _doubt_row(item: Item, shared: Mapping[str, Any], row: Mapping[str, Any]) -> None:
    """What a row takes from Settings, though the planner may not expect it to."""

    def warn(name: str, message: str) -> None:
        item.table.warn(item.row, item.columns[name], message, field=name, **item.about)

    if hides_ending(shared, row):
        step, ending = row["price_step"], shared["price_ending"]
        examples = " and ".join(f"{ending + steps * step:.10g}" for steps in (1, 2))
        warn(
            "price_step",
            f"With the ending on {SETTINGS} ({ending:g}), this step gives prices such as {examples}. "
            "Enter the Price ending that you want on this row; it may be 0.",
        )
    for name, other in _OTHER_POINTS.items():
        if row.get(name) == NONE and other in item.shared:
            label = PRICE_SETTINGS[other].label
            warn(name, f'{label} on {SETTINGS} still applies. For any price, enter "{NONE}" under {label} on this row.')

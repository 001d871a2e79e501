"""One rule of prices in one cell, to and fro. A percentage that could be a slip is never taken without a word."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from coplan.errors import InputError, Problem
from coplan.fields import Field
from coplan.names import key
from coplan.workbook import cells
from coplan.workbook.grid import Value
from coplan.workbook.price_lists import as_prices, is_divided, prices_text
from coplan.workbook.review_lists import reviews_text
from coplan.workbook.shared_rules import NONE
from coplan.workbook.sheet import LONGEST_TEXT, Content

SHARES = ("max_price_change", "max_price_index")  # for which a percentage is the value itself, and never a change
_NO_RULE = (NONE, "any", "no limit")
_TIMES = re.compile(r" ?(times|x|×)$")  # after an index, it says that the multiple is meant
# Each range has its lower end, but not its upper one.
_USUAL_CHANGE, _POSSIBLE_CHANGE = (0.0025, 0.5), (0.0, 1.0)
_USUAL_INDEX, _POSSIBLE_INDEX = (0.8, 1.25), (0.5, 1.5)
_INDEX_IN_POINTS = 50  # from here up, an index was typed as 102


def says_none(value: Value) -> bool:
    return isinstance(value, str) and key(value) in _NO_RULE


def as_rule(declared: Field, value: Value, mark: str | None) -> Any:
    """The rule, or NONE. A ValueError completes "The cell…"."""
    if says_none(value):
        return NONE
    if declared.kind == "numbers":
        return as_prices(value, mark)
    if declared.name == "max_price_index":
        return _index(value, mark)
    number = cells.as_number(value, mark)
    if declared.name == "max_price_change" and number >= _POSSIBLE_CHANGE[1] and not _is_confirmed(declared, value):
        raise ValueError(
            f"is {number:g}, which would be {number * 100:g}%. For {number:g}%, type the % sign too. "
            f'For no limit, enter "{NONE}".'
        )
    if declared.name == "price_step" and not number:
        raise ValueError(f'is 0. Enter a step above 0, or "{NONE}" for any price.')
    return number


def rule_doubts(declared: Field, value: Value, rule: Any) -> Iterator[str]:
    """Why the `rule` that was read from a cell may not be what was meant."""
    if rule == NONE or _is_confirmed(declared, value):
        return
    if declared.kind == "numbers" and len(rule) == 1:
        yield (
            f"{declared.label} is read as the one price {rule[0]:.15g}. If you meant several, put semicolons between "
            "them. To confirm the one, put a semicolon after it."
        )
    elif declared.name == "max_price_change" and rule > 0 and not _within(rule, _USUAL_CHANGE):
        meant = rule if rule >= _USUAL_CHANGE[1] else rule * 100 * 100
        yield (
            f"{declared.label} is read as {rule * 100:g}%. Did you mean {meant:g}%? "
            f"If not, type '{rule * 100:g}% with the apostrophe, to confirm it."
        )
    elif declared.name == "max_price_index" and not _within(rule, _USUAL_INDEX):
        yield f"{declared.label} is read as {_index_in_words(rule)}. {_index_remedy(rule)}"


def rule_cell(declared: Field, rule: Any) -> Content:
    """What reads back as this rule."""
    if rule is None or rule == NONE:
        return rule
    if declared.kind in ("numbers", "labels"):
        text = prices_text(rule) if declared.kind == "numbers" else reviews_text(rule)
        if len(text) >= LONGEST_TEXT:
            fault = f"{declared.label} has {len(rule):,} entries, which is more than a cell can hold."
            raise InputError(Problem(f"{fault} Shorten the list, or keep the plan as JSON.", declared.name))
        return text
    if declared.name == "max_price_change" and not _within(rule, _POSSIBLE_CHANGE):
        return f"{Decimal(repr(rule)).scaleb(2):f}%"
    if declared.name == "max_price_index" and not _within(rule, _POSSIBLE_INDEX):
        return f"{rule!r} times"
    return rule


def _index(value: Value, mark: str | None) -> float:
    mark = _only_mark(value) or mark
    if isinstance(value, str) and _TIMES.search(key(value)):
        return cells.as_number(_TIMES.sub("", key(value)), mark)
    index = cells.as_number(value, mark)
    if not _within(index, _POSSIBLE_INDEX):
        raise ValueError(f"is {index:g}, which would be {_index_in_words(index)}. {_index_remedy(index)}")
    return index


def _only_mark(value: Value) -> str | None:
    """An index has no thousands, so the mark in the text 1,025 is its decimal one."""
    marks = {",", "."} & set(value) if isinstance(value, str) else set()
    return marks.pop() if len(marks) == 1 else None


def _index_in_words(index: float) -> str:
    return f"{'a rise' if index > 1 else 'a cut'} of {abs(index - 1) * 100:g}% in prices"


def _index_remedy(index: float) -> str:
    """The rise that was likely meant by 0.02, 2 or 102."""
    if index >= _INDEX_IN_POINTS:
        meant = index / 100
    else:
        meant = 1 + (index if abs(index) < _POSSIBLE_INDEX[0] else index / 100)
    confirm = f' To confirm {index:g}, enter "{index:g} times".' if index > 0 else ""
    return f"For {_index_in_words(meant) if meant != 1 else 'no rise'}, enter {meant:g}.{confirm}"


def _is_confirmed(declared: Field, value: Value) -> bool:
    """Whether text spells out what it means: a list, a multiple or a percentage."""
    if not isinstance(value, str):
        return False
    if declared.kind == "numbers":
        return is_divided(value)
    return bool(_TIMES.search(key(value))) if declared.name == "max_price_index" else "%" in value


def _within(number: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= number < limits[1]

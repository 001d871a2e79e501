"""A `Document` to and from JSON: the model, and beside it the optional keys "settings", "what_if" and "history"."""

import json
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from coplan.analysis import variants
from coplan.analysis.history.frames import date_label
from coplan.analysis.inputs import Observation, Variation
from coplan.errors import InputError, Problem
from coplan.fields import Field, fields_of
from coplan.model import Model
from coplan.model.checks import MAX_PRODUCT_PERIODS
from coplan.schema import check_version, model_from_dict, unknown_fields
from coplan.settings import Settings
from coplan.workbook.as_typed import as_typed
from coplan.workbook.document import Document
from coplan.workbook.layout import HISTORY_FIELDS, WHAT_IF_FIELDS
from coplan.workbook.limits import MAX_CELLS, MAX_NESTING, check_limit
from coplan.workbook.reading.fitted import Filled, fill_from_history
from coplan.workbook.reading.read_analyses import MAX_VARIATIONS
from coplan.workbook.reading.table import Findings

_EXTRAS = ("settings", "what_if", "history")


def parse_json(text: str) -> Document:
    """Raises one `InputError` with every problem that can be found."""
    source = _loads(text)
    if not isinstance(source, dict):
        return Document(model_from_dict(source))
    check_version(source.get("version", 1))
    findings = Findings()
    extras = {name: source.pop(name, None) for name in _EXTRAS}
    known = ["version", "periods", "products", "resources", *fields_of(Model), *_EXTRAS]
    for problem in unknown_fields(source, known):
        findings.add(problem)
    source = {name: value for name, value in source.items() if name in known}
    settings = _record(
        {} if extras["settings"] is None else extras["settings"], fields_of(Settings), "settings", findings
    )
    history = _records(extras, "history", lambda entry, where: _observation(entry, where, findings))
    sound = not findings.problems
    what_if = _records(extras, "what_if", lambda entry, where: _variation(entry, where, findings))
    if len(what_if) > MAX_VARIATIONS:
        findings.add(Problem("A study varies one input or two. Remove the others.", "what_if"))
    products, periods = source.get("products"), source.get("periods")
    filled = Filled()
    if isinstance(products, list) and isinstance(periods, list):
        check_limit(len(products) * len(periods), MAX_PRODUCT_PERIODS, "products × periods")
        entries = [entry for entry in products if isinstance(entry, dict)]
        if sound and periods:
            stated = settings["history_period"]
            filled = fill_from_history(entries, history, list(map(str, periods)), stated)
    try:
        model = model_from_dict(source)
    except InputError as error:
        filled.faults += error.problems
    for fault in filled.faults:
        findings.add(fault)
    findings.raise_problems()
    what_if = _checked(model, what_if) if what_if else ()
    return Document(
        model, Settings(**settings), what_if, history, filled.products, tuple(filled.doubts), (), filled.pairs
    )


def to_json(document: Document) -> str:
    """One line for each product, resource and row of history. What is at its default is left out."""

    def given(record: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in record.items() if value is not None}

    def text(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(text, value)) + "\n  ]"
        return json.dumps(value, ensure_ascii=False)

    settings = {
        n: value for n, f in fields_of(Settings).items() if (value := getattr(document.settings, n)) != f.default
    }
    extras = settings, [given(vars(v)) for v in document.what_if], [given(row._asdict()) for row in document.history]
    source = as_typed(document) | {name: value for name, value in zip(_EXTRAS, extras, strict=True) if value}
    return "{\n" + ",\n".join(f'  "{name}": {text(value)}' for name, value in source.items()) + "\n}\n"


def _loads(text: str) -> Any:
    check_limit(text.count(",") + text.count("["), MAX_CELLS, "values")
    try:
        source = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as fault:
        where = f"at line {fault.lineno}, column {fault.colno}"
        remedy = "Look for a missing or extra comma, quote or bracket. Numbers take a decimal point, not a comma."
        raise InputError(f"It is not valid JSON {where}: {fault.msg.removesuffix(' at')}. {remedy}") from None
    except RecursionError:
        source = None
        check_limit(MAX_NESTING + 1, MAX_NESTING, "levels of nesting")
    except InputError:
        raise
    except ValueError:
        raise InputError("It holds a number with thousands of digits. Correct it.") from None
    level = [source]
    for depth in range(MAX_NESTING + 2):
        level = [value for value in level if isinstance(value, list | dict)]
        check_limit(depth + 1 if level else 0, MAX_NESTING, "levels of nesting")
        level = [inner for value in level for inner in (value.values() if isinstance(value, dict) else value)]
        if any(isinstance(value, str) and re.search("[\ud800-\udfff]", value) for value in level):
            raise InputError("It holds half of a character, written as \\ud800 to \\udfff. Remove or complete it.")
    return source


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        owner = f" in the entry named {found['name']!r:.40}" if "name" in found else ""
        raise InputError(f"{name!r:.40} is given twice{owner}. Keep one.")
    return found


def _records(extras: Mapping[str, Any], name: str, build: Callable[[Any, str], Any]) -> tuple[Any, ...]:
    entries = [] if extras[name] is None else extras[name]
    if not isinstance(entries, list):
        raise InputError(Problem("This must be a list of objects.", name))
    return tuple(build(entry, f"{name} entry {number}") for number, entry in enumerate(entries, 1))


def _record(entry: Any, fields: Mapping[str, Field], where: str, findings: Findings) -> dict[str, Any]:
    """An object's fields, checked. A faulty one is noted, and is None."""
    if not isinstance(entry, dict):
        findings.add(Problem(f"This must be an object with the fields {', '.join(fields)}.", where))
        return dict.fromkeys(fields)
    checked = {name: field.check(entry.get(name)) for name, field in fields.items()}
    for problem in unknown_fields(entry, list(fields)) + [fault for _, faults in checked.values() for fault in faults]:
        findings.add(replace(problem, field=where))
    return {name: value for name, (value, _) in checked.items()}


def _observation(entry: Any, where: str, findings: Findings) -> Observation:
    row = Observation(**_record(entry, HISTORY_FIELDS, where, findings))
    try:
        return row._replace(date=date_label(row.date)) if row.date else row
    except ValueError as fault:
        findings.add(Problem(f"In this entry {fault}", where))
        return row


def _variation(entry: Any, where: str, findings: Findings) -> Variation:
    """Its values are checked later, against the model."""
    values = entry.get("values") if isinstance(entry, dict) else None
    record = _record(entry | {"values": 0} if isinstance(entry, dict) else entry, WHAT_IF_FIELDS, where, findings)
    if not isinstance(values, list) or None in values:
        findings.add(Problem('"values" must be a list such as [30, 40] or ["-10%", "+10%"].', where))
        values = []
    return Variation(record["field"], tuple(values), record["item"])


def _checked(model: Model, variations: Sequence[Variation]) -> tuple[Variation, ...]:
    try:
        return tuple(replace(one, field=variants.field_of(one).name) for one in variants.checked(model, variations))
    except InputError as error:
        raise InputError(replace(problem, field="what_if") for problem in error.problems) from None

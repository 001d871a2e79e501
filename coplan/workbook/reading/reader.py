"""A workbook's cells to a `Document`, whether they come from a file or from live Excel."""

from collections.abc import Iterable, Iterator
from typing import Any

from coplan.errors import InputError, Problem
from coplan.fields import fields_of
from coplan.model import Model
from coplan.schema import model_from_dict
from coplan.settings import Settings
from coplan.workbook.document import Document
from coplan.workbook.grid import Book
from coplan.workbook.layout import (
    CAPACITY,
    FORECAST,
    PRODUCTS,
    SEASONALITY,
    SETTINGS,
    WHAT_IF,
    may_be_meant_as_input,
    misspelt_role,
    sheet_role,
)
from coplan.workbook.reading.fitted import fill_from_history, lacks_curve
from coplan.workbook.reading.read_analyses import check_study, read_variations
from coplan.workbook.reading.read_items import PRODUCT_HEADERS, blank_warnings
from coplan.workbook.reading.read_settings import SETTING_HEADERS
from coplan.workbook.reading.table import Findings, Table
from coplan.workbook.reading.typed import Typed
from coplan.workbook.reading.unread import unread_warnings, unused_forecast_warnings


def is_input_sheet(name: str) -> bool:
    """Whether a source must load this sheet. Near misses are loaded too, so that a misspelling can be reported."""
    return bool(sheet_role(name) or misspelt_role(name))


def wants_percent(name: str) -> bool:
    """Whether a source must say which of this sheet's cells are formatted as percentages."""
    return sheet_role(name) == WHAT_IF


def is_plan(book: Book) -> bool:
    """Whether a workbook is meant for coplan, however faulty. A list of products alone could be anyone's."""
    roles = {sheet_role(name) or misspelt_role(name): Table(grid, Findings()) for name, grid in book.items()}
    if PRODUCTS in roles and (table := roles[PRODUCTS]).find_header(PRODUCT_HEADERS):
        named = table.field_columns(PRODUCT_HEADERS).keys()
        if named & {"alpha", "beta", "elasticity"} or (
            len(named) > 1 and roles.keys() & {CAPACITY, SEASONALITY, FORECAST}
        ):
            return True
    core = roles.keys() & {PRODUCTS, CAPACITY, SEASONALITY}
    return len(core) == 3 or (len(core) == 2 and SETTINGS in roles and roles[SETTINGS].find_header(SETTING_HEADERS))


def read_book(book: Book, others: Book | None = None) -> Document:
    """Raises one `InputError` with every problem, each with its sheet and cell.

    `others` holds the top left of the sheets that `may_be_meant_as_input`. They only ever give warnings.
    """
    typed = Typed(book)
    findings, tables, history = typed.findings, typed.tables, typed.history
    entries = [item.entry for item in typed.products.values()]
    what_if = read_variations(tables[WHAT_IF], typed.products, typed.resources) if WHAT_IF in tables else {}
    if typed.history_faulty:  # no fit can be trusted, and blanks that it would fill are no fault of their own
        recorded = {row.product for row in history}
        entries = [entry for entry in entries if not lacks_curve(entry) or (history and entry["name"] not in recorded)]
        entries, history = [entry | {"cross_elasticity": None} for entry in entries], ()
    stated = typed.settings.get("history_period")
    filled = fill_from_history(entries, history, typed.periods or ["1"], stated)
    faults = filled.faults
    typed.check_absent()
    source = {name: typed.settings.get(name) for name in fields_of(Model)}
    source |= {"periods": typed.periods or ["1"], "products": entries or [{"name": "-", "alpha": 1, "beta": 1}]}
    source["resources"] = [item.entry for item in typed.resources.values()]
    built: list[Any] = []
    for build in (
        lambda: model_from_dict(source),
        lambda: Settings(**{name: value for name, value in typed.settings.items() if name in fields_of(Settings)}),
    ):
        try:
            built.append(build())
        except InputError as error:
            faults += error.problems
    typed.add_faults(faults)
    if what_if and not findings.problems:
        check_study(tables[WHAT_IF], built[0], what_if)
    findings.raise_problems()
    warnings = [*findings.warnings, *map(typed.locate, filled.doubts), *blank_warnings(typed.products.values())]
    warnings += _unread(typed, others or {})
    model, settings = built
    study, notes = tuple(what_if.values()), typed.history_notes
    return Document(model, settings, study, history, filled.products, tuple(warnings), notes, filled.pairs)


def _unread(typed: Typed, others: Book) -> Iterator[Problem]:
    yield from unused_forecast_warnings(typed.unused_forecasts, typed.products)
    near_misses = {name: grid for name, grid in typed.book.items() if may_be_meant_as_input(name)}
    yield from unread_warnings({**others, **near_misses}, typed.products, typed.periods)


def locate(book: Book, problems: Iterable[Problem]) -> list[Problem]:
    """The problems, each with the sheet and cell of its field, product, resource and period where it has one."""
    problems = list(problems)
    try:
        return problems and list(map(Typed(book).locate, problems))
    except InputError:
        return problems

"""A workbook's cells to a `Document`, whether they come from a file or from live Excel."""

from collections.abc import Iterable
from dataclasses import replace
from string import ascii_uppercase
from typing import Any

from coplan.analysis.inputs import Observation
from coplan.errors import InputError, Problem
from coplan.fields import fields_of
from coplan.model import Model
from coplan.model.checks import MAX_PRODUCT_PERIODS, MAX_RESOURCES
from coplan.schema import model_from_dict
from coplan.settings import Settings
from coplan.workbook import cells
from coplan.workbook.document import Document
from coplan.workbook.grid import Book, Grid
from coplan.workbook.layout import (
    CAPACITY,
    HISTORY,
    PERIOD_SHEETS,
    PRODUCTS,
    SEASONALITY,
    SETTINGS,
    WHAT_IF,
    misspelt_role,
    sheet_role,
)
from coplan.workbook.limits import MAX_SPAN, check_limit
from coplan.workbook.reading.fitted import fill_from_history
from coplan.workbook.reading.read_analyses import (
    HISTORY_HEADERS,
    check_study,
    in_plan_words,
    read_observations,
    read_variations,
)
from coplan.workbook.reading.read_items import PRODUCT_HEADERS, Item, blank_warnings, read_products
from coplan.workbook.reading.read_periods import PeriodSheet, agree_on_periods
from coplan.workbook.reading.read_settings import SETTING_HEADERS, read_settings
from coplan.workbook.reading.table import Findings, Table
from coplan.workbook.sheet import address

_WITHOUT = {
    SETTINGS: "every setting has its default, and the advertising budget is 0",
    CAPACITY: "production has no limit",
    SEASONALITY: "demand is the same in every period",
}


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
        if named & {"alpha", "beta", "elasticity"} or (len(named) > 1 and roles.keys() & {CAPACITY, SEASONALITY}):
            return True
    core = roles.keys() & {PRODUCTS, CAPACITY, SEASONALITY}
    return len(core) == 3 or (len(core) == 2 and SETTINGS in roles and roles[SETTINGS].find_header(SETTING_HEADERS))


def read_book(book: Book) -> Document:
    """Raises one `InputError` with every problem, each with its sheet and cell."""
    typed = _Typed(book)
    findings, tables = typed.findings, typed.tables
    entries = [item.entry for item in typed.products.values()]
    history: tuple[Observation, ...] = ()
    if HISTORY in tables:
        names = [item.name for item in typed.products.values()]
        history = in_plan_words(typed.history, names)
    what_if = read_variations(tables[WHAT_IF], typed.products, typed.resources) if WHAT_IF in tables else {}
    if typed.history_faulty:  # no fit can be trusted, and blanks that it would fill are no fault of their own
        recorded = {row.product for row in history}
        entries = [entry for entry in entries if "alpha" in entry or (history and entry["name"] not in recorded)]
        history = ()
    fitted, faults = fill_from_history(entries, history, typed.periods or ["1"])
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
    warnings = [*findings.warnings, *blank_warnings(typed.products.values())]
    return Document(built[0], built[1], tuple(what_if.values()), history, fitted, tuple(warnings))


def locate(book: Book, problems: Iterable[Problem]) -> list[Problem]:
    """The problems, each with the sheet and cell of its field, product, resource and period where it has one."""
    problems = list(problems)
    try:
        return problems and list(map(_Typed(book).locate, problems))
    except InputError:
        return problems


def read_history(grid: Grid, warnings: list[Problem] | None = None, mark: str | None = None) -> tuple[Observation, ...]:
    """A history on its own. `mark` is the decimal mark to take where the text does not show one."""
    findings = Findings(warnings=[] if warnings is None else warnings)
    history = read_observations(Table(grid, findings, mark))
    findings.raise_problems()
    return history


class _Typed:
    """What the input sheets hold, before it is checked as a model."""

    def __init__(self, book: Book) -> None:
        self.findings = findings = Findings()
        self.tables = tables = _input_tables(book, findings)
        self.settings, self.setting_places = read_settings(tables[SETTINGS]) if SETTINGS in tables else ({}, {})
        before = len(findings.problems)
        self.history = self._read_history()
        self.history_faulty = len(findings.problems) > before
        sheets = {role: PeriodSheet(tables[role], field) for role, field in PERIOD_SHEETS.items() if role in tables}
        listed = {name for sheet in sheets.values() for name in sheet.names()}
        listed |= {cells.key(name) for name in {row.product for row in self.history} if name}
        self.resources = sheets[CAPACITY].resources(listed) if CAPACITY in sheets else {}
        check_limit(len(self.resources), MAX_RESOURCES, "resources")
        periods = agree_on_periods(list(sheets.values()))
        self.periods = list(periods.values())
        self.products = self._read_products(listed)
        check_limit(len(self.products) * len(periods), MAX_PRODUCT_PERIODS, "products × periods")
        if not periods:
            message = f"There are no periods. On {CAPACITY} and {SEASONALITY}, label a column for each, from B1 on."
            findings.add(Problem(message, "periods", sheet=next((s.table.name for s in sheets.values()), None)))
        for sheet in sheets.values():
            if periods and (self.products or sheet.owner == "resource"):
                sheet.fill(self.products if sheet.owner == "product" else self.resources, list(periods))
        self.first_sheet = next((sheet for sheet in sheets.values() if sheet.columns.keys() == periods.keys()), None)
        self.order = list(periods)
        self._check_absent(book)

    def _read_history(self) -> tuple[Observation, ...]:
        table = self.tables.get(HISTORY)
        if table and not table.find_header(HISTORY_HEADERS):  # a log of changes, say
            table.warn(0, 0, "This is not used as a sales history, as it has no Product, Price and Quantity headers.")
            return ()
        return read_observations(table) if table else ()

    def _read_products(self, listed: set[str]) -> dict[str, Item]:
        if (table := self.tables.get(PRODUCTS)) is None:
            return {}
        products = read_products(table, [item.name for item in self.resources.values()], listed)
        if products == {}:
            table.fault(table.top + 1, 0, "There are no products. Enter a row for each, with a name and numbers.")
        return products or {}

    def _check_absent(self, book: Book) -> None:
        """A sheet that is named nearly like an absent one is taken for a misspelling if it has the right shape."""
        names = self.products.keys() | self.resources.keys()
        absent = [role for role in (PRODUCTS, *_WITHOUT) if role not in self.tables]
        for name, grid in book.items():
            if (role := misspelt_role(name)) is None or role in self.tables:
                continue
            table = Table(grid, self.findings)
            texts = (cells.key(text) for row in table.filled for _, text in table.words(row))
            if role in absent or (role in (*PERIOD_SHEETS, HISTORY) and not names.isdisjoint(texts)):
                message = f'Is this the sheet "{role}"? If so, give it that name. If not, give it one less like it.'
                self.findings.add(Problem(message, sheet=name))
                absent = [other for other in absent if other != role]
        for role in absent:
            if role == PRODUCTS:
                message = f'There is no filled sheet "{role}". Add one, or start from a workbook made by "coplan new".'
                self.findings.problems.insert(0, Problem(message))
            elif role != SEASONALITY or not any("seasonality" in item.entry for item in self.products.values()):
                self.findings.warn(Problem(f'There is no filled sheet "{role}", so {_WITHOUT[role]}.'))

    def add_faults(self, faults: Iterable[Problem]) -> None:
        """Note the model's own objections, except those that only follow from a problem already noted."""
        noted = {(problem.sheet, problem.cell) for problem in self.findings.problems}
        unread = {(problem.product, problem.resource, problem.field) for problem in self.findings.problems}
        # A field without a cell may be the one under a faulty header, or on a misnamed sheet.
        headers = {table.name: str(table.top + 1) for table in self.tables.values()}
        unplaced = any(not cell or cell.lstrip(ascii_uppercase) == headers.get(sheet or "") for sheet, cell in noted)
        for fault in faults:
            item = self._item(fault)
            problem = self.locate(fault)
            if item and fault.field not in item.series:
                absent = fault.field not in item.columns and fault.field not in item.entry
                if (fault.product, fault.resource, fault.field) in unread or (absent and unplaced):
                    continue
            if (problem.sheet, problem.cell) not in noted or problem.cell is None:
                self.findings.add(problem)

    def _item(self, problem: Problem) -> Item | None:
        if problem.product:
            return self.products.get(cells.key(problem.product))
        return self.resources.get(cells.key(problem.resource or ""))

    def locate(self, problem: Problem) -> Problem:
        if problem.sheet:
            return problem
        if problem.field in self.setting_places:
            sheet, cell = self.setting_places[problem.field]
        elif item := self._item(problem):
            field = problem.field or ("capacity" if item.owner == "resource" else None)
            sheet, cell = item.place(field, problem.period, problem.resource)
        elif problem.period is not None and self.first_sheet and problem.period < len(self.order):
            table = self.first_sheet.table
            sheet, cell = table.name, address(table.top, self.first_sheet.columns[self.order[problem.period]])
        else:
            return problem
        return replace(problem, sheet=sheet, cell=cell)


def _input_tables(book: Book, findings: Findings) -> dict[str, Table]:
    """The filled input sheets, by their usual names."""
    grids = [(role, grid) for name, grid in book.items() if (role := sheet_role(name))]
    check_limit(sum(len(row) for _, grid in grids for row in grid.rows), MAX_SPAN, "cells, blanks included")
    tables: dict[str, Table] = {}
    for role, grid in grids:
        table = Table(grid, findings)
        if role in tables and min(len(table.filled), len(tables[role].filled)) > 1:
            message = f'This sheet and "{tables[role].name}" both stand for {role}. Remove or rename one.'
            findings.add(Problem(message, sheet=grid.name))
        elif len(table.filled) > (len(tables[role].filled) if role in tables else 0):
            tables[role] = table
    return tables

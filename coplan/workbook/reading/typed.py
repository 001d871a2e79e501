"""What the input sheets hold, before it is checked as a model."""

from collections.abc import Iterable
from dataclasses import replace
from string import ascii_uppercase

from coplan.analysis.inputs import Observation
from coplan.errors import InputError, Problem
from coplan.model.checks import MAX_PRODUCT_PERIODS, MAX_RESOURCES
from coplan.model.inputs import PRICE_RULES
from coplan.names import key
from coplan.workbook.grid import Book, Grid
from coplan.workbook.layout import (
    CAPACITY,
    CROSS_EFFECTS,
    FORECAST,
    HISTORY,
    PERIOD_SHEETS,
    PRODUCTS,
    READING_FIELDS,
    SEASONALITY,
    SETTINGS,
    misspelt_role,
    sheet_role,
)
from coplan.workbook.limits import MAX_SPAN, check_limit
from coplan.workbook.reading import first_periods, namesakes
from coplan.workbook.reading.agreement import agree_on_periods
from coplan.workbook.reading.fitted import blank_pairs, lacks_curve
from coplan.workbook.reading.history.export import Export, HistoryOptions
from coplan.workbook.reading.read_items import Item, glance_at_products, product_names, read_products
from coplan.workbook.reading.read_pairs import Pair, PairSheet, lists_pairs
from coplan.workbook.reading.read_periods import PeriodSheet
from coplan.workbook.reading.read_price_rules import read_price_settings, share_rules
from coplan.workbook.reading.read_settings import SettingCells, read_settings
from coplan.workbook.reading.table import Findings, Table

_WITHOUT = {
    SETTINGS: "every setting has its default, and the advertising budget is 0",
    CAPACITY: "production has no limit",
    SEASONALITY: "demand is the same in every period",
}


class Typed:
    """`history_faulty` says that a product needs the history, and that it could not be read."""

    def __init__(self, book: Book) -> None:
        self.book, self.findings = book, Findings()
        self.tables = tables = _input_tables(book, self.findings)
        names, columns = dict[str, str](), dict[str, int]()
        if PRODUCTS in tables:
            products, columns = glance_at_products(tables[PRODUCTS])
            names = product_names(products, columns)
        self.names, self._doubtful = names, namesakes.doubtful_rules(columns)
        self._has_price_columns = set(PRICE_RULES).isdisjoint(self._doubtful)
        self.settings, self.setting_places, price_rules = self._read_settings()
        self.history, self.history_notes, history_findings = self._read_history()
        self._drop_own_sheets()
        present = {role: field for role, field in PERIOD_SHEETS.items() if role in tables}
        sheets = {
            role: PeriodSheet(tables[role], field, names)
            for role, field in present.items()
            if field.name not in first_periods.FIELDS
        }
        listed = {name for sheet in sheets.values() for name in sheet.names()}
        listed |= {key(name) for name in {row.product for row in self.history} if name}
        self.resources = sheets[CAPACITY].resources(listed) if CAPACITY in sheets else {}
        check_limit(len(self.resources), MAX_RESOURCES, "resources")
        labels = max((list(sheet.labels.values()) for sheet in sheets.values()), key=len, default=[])
        self.products = self._read_products(listed, labels)
        self.pairs = self._read_pairs()
        self._take_history_findings(history_findings)
        self.forecast_for = self._products_without_demand()
        self.unused_forecasts = [grid for name, grid in book.items() if sheet_role(name) == FORECAST]
        if self.forecast_for and (forecast := self._forecast_table()):
            sheets[FORECAST] = PeriodSheet(forecast, PERIOD_SHEETS[FORECAST], names)
        periods = agree_on_periods(list(sheets.values()))
        for role in (role for role, field in present.items() if field.name in first_periods.FIELDS):
            if sheet := self._first_periods(role, periods):
                sheets[role] = sheet
        self._fill_periods(sheets, periods)
        self._note_rule_sheets(sheets)
        if FORECAST in sheets:
            self._check_unforecast(sheets[FORECAST])
        if price_rules:
            self.settings |= read_price_settings(tables[SETTINGS], price_rules, self.periods)
        share_rules(self.settings, self.setting_places, self.products.values())

    def _read_settings(self) -> SettingCells:
        if SETTINGS not in self.tables:
            return SettingCells({}, {}, {})
        return read_settings(self.tables[SETTINGS], rules_are_meant=self._has_price_columns)

    def _read_pairs(self) -> list[Pair]:
        if (table := self.tables.get(CROSS_EFFECTS)) is None:
            return []
        sheet = PairSheet(table, is_meant=self._has_price_columns or namesakes.is_confirmed(table.name))
        if self.products:
            sheet.fill(self.products)
        return sheet.pairs

    def _may_be_own(self, role: str) -> bool:
        """Whether a sheet is named after a rule of production, with no sign that the rule is meant."""
        return PERIOD_SHEETS[role].name in self._doubtful and not namesakes.is_confirmed(self.tables[role].name)

    def _drop_own_sheets(self) -> None:
        """One that names no product is about something else, as cash receipts are."""
        for role in [role for role in PERIOD_SHEETS if role in self.tables and self._may_be_own(role)]:
            table = self.tables[role]
            texts = (key(table.text(row, column)) for row in table.filled for column in range(table.width))
            if self.names.keys().isdisjoint(texts):
                self.findings.warn(Problem("This sheet is not used, as it names no product.", sheet=table.name))
                del self.tables[role]

    def _first_periods(self, role: str, periods: dict[str, str]) -> PeriodSheet | None:
        """None for a sheet of the planner's own that has none of the plan's periods, such as a log of deliveries."""
        table, field = self.tables[role], PERIOD_SHEETS[role]
        if self._may_be_own(role):
            try:
                trial = first_periods.FirstPeriods(Table(table.grid, Findings()), field, self.names, periods).columns
            except InputError:
                trial = {}
            if not trial:
                message = "This sheet is not used, as it does not list products by the plan's periods."
                self.findings.warn(Problem(message, sheet=table.name))
                return None
        return first_periods.FirstPeriods(table, field, self.names, periods)

    def _note_rule_sheets(self, sheets: dict[str, PeriodSheet]) -> None:
        for role, sheet in sheets.items():
            if role in self.tables and self._may_be_own(role):
                self.findings.warn(Problem(namesakes.notice(sheet.field.name, "sheet"), sheet=sheet.table.name))

    def _fill_periods(self, sheets: dict[str, PeriodSheet], periods: dict[str, str]) -> None:
        self.periods, self.order = list(periods.values()), list(periods)
        check_limit(len(self.products) * len(periods), MAX_PRODUCT_PERIODS, "products × periods")
        if not periods:
            message = f"There are no periods. On {CAPACITY} or {FORECAST}, label a column for each, from B1 on."
            self.findings.add(Problem(message, "periods", sheet=next((s.table.name for s in sheets.values()), None)))
        for role, sheet in sorted(sheets.items(), key=lambda pair: pair[0] != FORECAST):
            passed_over = self.products.keys() - self.forecast_for if role == FORECAST else set()
            if periods and (self.products or sheet.owner == "resource"):
                sheet.fill(self.products if sheet.owner == "product" else self.resources, self.order, passed_over)
        self.first_sheet = next((sheet for sheet in sheets.values() if sheet.columns.keys() == periods.keys()), None)

    def _check_unforecast(self, sheet: PeriodSheet) -> None:
        """Where the others have a forecast, a product with no demand at all has been left off the sheet."""
        if not any("forecast" in item.entry for item in self.products.values()):
            return
        for item in (item for name, item in self.products.items() if name in self.forecast_for):
            if "forecast" not in item.entry:
                message = f"This product has no row on {sheet.table.name}. Add one, or give it the same name on both."
                self.findings.add(Problem(message, "forecast", item.name, None, None, *item.place("name")))
                item.entry["forecast"] = 1.0  # a stand-in, so that the rest is still checked

    def _read_history(self) -> tuple[tuple[Observation, ...], tuple[str, ...], Findings]:
        findings = Findings()
        if HISTORY not in self.tables or len(self.tables[HISTORY].filled) < 2:
            return (), (), findings
        # Here, so that a plan with no history does not wait for them.
        from coplan.workbook.reading.history.roles import is_history
        from coplan.workbook.reading.history.rows import read_rows

        table = self.tables[HISTORY]
        table.findings = findings
        export = Export(table, self.history_options())
        if not is_history(export):  # a log of changes, say
            table.warn(0, 0, "This is not used as a sales history, as it has no Product, Price and Quantity headers.")
            return (), (), findings
        return read_rows(export), tuple(export.notes), findings

    def history_options(self) -> HistoryOptions:
        order, faults = READING_FIELDS["date_order"].check(self.settings.get("date_order"))
        for fault in faults:
            self.findings.add(self.locate(fault))
        return HistoryOptions.from_settings({**self.settings, "date_order": order}, self.names)

    def _take_history_findings(self, found: Findings) -> None:
        """A faulty history that no product relies on does not stop the plan."""
        relied_on = any(lacks_curve(item.entry) or blank_pairs(item.entry) for item in self.products.values())
        self.history_faulty = bool(found.problems) and relied_on
        self.findings.warnings += found.warnings
        for problem in found.problems if relied_on else ():
            self.findings.add(problem)
        if found.problems and not relied_on:
            self.history, first = (), found.problems[0]
            self.findings.warn(replace(first, message=f"The sales history is not used. {first.message}"))

    def _read_products(self, listed: set[str], periods: list[str]) -> dict[str, Item]:
        if (table := self.tables.get(PRODUCTS)) is None:
            return {}
        products = read_products(table, [item.name for item in self.resources.values()], listed, periods)
        if products == {}:
            table.fault(table.top + 1, 0, "There are no products. Enter a row for each, with a name and numbers.")
        return products or {}

    def _products_without_demand(self) -> set[str]:
        """Only these take a forecast. Any other had a plan without one, and a sheet of that name does not change it."""
        recorded = {key(name) for name in {row.product for row in self.history}}
        return {
            name
            for name, item in self.products.items()
            if not item.entry.keys() & {"alpha", "beta", "today_volume"}
            and not (name in recorded and lacks_curve(item.entry))
        }

    def _forecast_table(self) -> Table | None:
        tables = _filled_tables([(FORECAST, grid) for grid in self.unused_forecasts], self.findings)
        self.unused_forecasts = []
        return tables.get(FORECAST)

    def check_absent(self) -> None:
        """A sheet that is named nearly like an absent one is taken for a misspelling if it has the right shape."""
        names = self.products.keys() | self.resources.keys()
        absent = [role for role in (PRODUCTS, *_WITHOUT) if role not in self.tables]
        unforecast = any("forecast" not in self.products[name].entry for name in self.forecast_for)
        for name, grid in self.book.items():
            role = misspelt_role(name)
            if role == CROSS_EFFECTS and not self.pairs and lists_pairs(grid):
                absent.append(role)
            elif role is None or role in self.tables or (role == FORECAST and not unforecast):
                continue
            table = Table(grid, self.findings)
            texts = (key(text) for row in table.filled for _, text in table.words(row))
            if role in absent or (role in (*PERIOD_SHEETS, HISTORY) and not names.isdisjoint(texts)):
                message = f'Is this the sheet "{role}"? If so, give it that name. If not, give it one less like it.'
                self.findings.add(Problem(message, sheet=name))
                absent = [other for other in absent if other != role]
        seasonal = any(item.entry.keys() & {"seasonality", "forecast"} for item in self.products.values())
        for role in absent:
            if role == PRODUCTS:
                message = f'There is no filled sheet "{role}". Add one, or start from a workbook made by "coplan new".'
                self.findings.problems.insert(0, Problem(message))
            elif role != SEASONALITY or not seasonal:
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
            return self.products.get(key(problem.product))
        return self.resources.get(key(problem.resource or ""))

    def locate(self, problem: Problem) -> Problem:
        if problem.sheet:
            return problem
        if problem.field in self.setting_places and not (problem.field in PRICE_RULES and problem.product):
            sheet, cell = self.setting_places[problem.field]
        elif problem.field == "history_period" and HISTORY in self.tables:
            return replace(problem, sheet=self.tables[HISTORY].name)
        elif item := self._item(problem):
            field = problem.field or ("capacity" if item.owner == "resource" else None)
            sheet, cell = item.place(field, problem.period, problem.resource)
        elif problem.period is not None and self.first_sheet and problem.period < len(self.order):
            table = self.first_sheet.table
            sheet, cell = table.name, table.address(table.top, self.first_sheet.columns[self.order[problem.period]])
        else:
            return problem
        return replace(problem, sheet=sheet, cell=cell)


def _input_tables(book: Book, findings: Findings) -> dict[str, Table]:
    """The filled input sheets, by their usual names. Forecast waits until a product is seen to need it."""
    grids = [(role, grid) for name, grid in book.items() if (role := sheet_role(name))]
    check_limit(sum(len(row) for _, grid in grids for row in grid.rows), MAX_SPAN, "cells, blanks included")
    return _filled_tables([(role, grid) for role, grid in grids if role != FORECAST], findings)


def _filled_tables(grids: Iterable[tuple[str, Grid]], findings: Findings) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for role, grid in grids:
        table = Table(grid, findings)
        if role in tables and min(len(table.filled), len(tables[role].filled)) > 1:
            message = f'This sheet and "{tables[role].name}" both stand for {role}. Remove or rename one.'
            findings.add(Problem(message, sheet=grid.name))
        elif len(table.filled) > (len(tables[role].filled) if role in tables else 0):
            tables[role] = table
    return tables

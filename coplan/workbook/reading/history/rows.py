"""The rows of a history. An export may have a million, so each column is parsed once for each value that it holds."""

import re
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

from coplan.analysis.inputs import Observation
from coplan.analysis.sample import FEWEST_ROWS
from coplan.fields import LARGEST, Field
from coplan.names import key, unaccented
from coplan.wording import count
from coplan.workbook import cells
from coplan.workbook.grid import Value
from coplan.workbook.layout import HISTORY_FIELDS
from coplan.workbook.reading.history import doubts
from coplan.workbook.reading.history.dates import Dates
from coplan.workbook.reading.history.export import SAMPLE, Export, mapped, places_of
from coplan.workbook.reading.history.roles import choose_columns, columns_used
from coplan.workbook.reading.history.totals import total_rows

ONLY_PRODUCT = "Product"  # the name given to a history with no product column
_FIGURES = {name: HISTORY_FIELDS[name] for name in ("price", "quantity", "advertising")} | {
    "revenue": Field("Revenue", "What was paid for the quantity.", name="revenue", least=None)
}
_CANCELLED = re.compile(r"cancell?ed|void(ed)?|storniert|annule|cancelado|draft|quot(e|ation)")
_RETURNED = re.compile(r"returns?|credit ?(note|memo)?|refund|gutschrift|retoure|avoir")
_FEW = 0.05  # of the rows, which may lack a product or a date and be left out
_NEARLY_ALL = 0.8
_MOST_FAULTS = 20  # named in one column


def read_rows(export: Export) -> tuple[Observation, ...]:
    """The history. Faults are noted on the export's table, and what was done in its `notes`."""
    if not export.body:
        return ()
    problems = export.table.findings.problems
    choose_columns(export)
    dates = None if problems else Dates(export)
    if dates is None or problems:
        return ()
    export.notes.insert(0, f"{count(len(export.body), 'row')} read. {columns_used(export)}")
    rows = _Rows(export, dates)
    history = rows.observations()
    if not problems:
        doubts.check(export, rows.kept(export.body), history)
    return history


class _Rows:
    """Lists have an entry for each row of the body, and `keep` says which rows are still in."""

    def __init__(self, export: Export, dates: Dates) -> None:
        self.export, self.table, self.roles, self.dates = export, export.table, export.roles, dates
        self.keep = [True] * len(export.body)
        self.figures = {role: export.values(self.roles[role]) for role in _FIGURES if role in self.roles}
        marks = cells.decimal_marks(value for values in self.figures.values() for value in set(values))
        if marks:  # where these columns' text uses one decimal mark throughout, "1,234" is read by it
            self.table.mark = marks.pop() if len(marks) == 1 else None
        self.products = self._products()
        self._leave_out_asides()
        totals = total_rows(export, self.products, dates.texts, dates.labels)
        self._leave_out(totals, "that add up other rows")
        self._leave_out_cancelled()
        self._leave_out_incomplete()

    def kept(self, entries: Iterable[Any]) -> list[Any]:
        return list(compress(entries, self.keep))

    def observations(self) -> tuple[Observation, ...]:
        self._check_dates()
        numbers = {role: self._numbers(role) for role in self.figures}
        if self.table.findings.problems:
            return tuple(Observation(name, 0.0, 0.0) for name in dict.fromkeys(self.kept(self.products)))
        prices, quantities = self._prices_and_quantities(numbers)
        nothing = [None] * len(self.keep)
        seasons = self._names("season") if "season" in self.roles else nothing
        dates = list(map(self.dates.labels.get, self.dates.texts)) or nothing
        spends = numbers.get("advertising", nothing)
        columns = (self.products, prices, quantities, seasons, spends, dates, self._markets() or nothing)
        return tuple(map(Observation._make, compress(zip(*columns, strict=True), self.keep)))

    def _names(self, role: str) -> list[str | None]:
        """Each name in its first spelling, or in that of the plan."""
        texts = self.export.texts(self.roles[role])
        if role in ("market", "channel"):  # no list shows the markets, so nobody would notice a stray "North."
            texts = mapped(lambda text: text.rstrip(" .,;"), texts)
        spellings = dict(self.export.options.products) if role == "product" else {}
        return mapped(lambda text: spellings.setdefault(key(text), text) or None, texts)

    def _products(self) -> list[str]:
        if "product" in self.roles:
            return [name or "" for name in self._names("product")]
        name = next(iter(self.export.options.products.values()), ONLY_PRODUCT)
        self.export.notes.append("There is no product column, so all rows are one product.")
        return [name] * len(self.keep)

    def _markets(self) -> list[str | None]:
        parts = [self._names(role) for role in ("market", "channel") if role in self.roles]
        if len(parts) < 2:
            return parts[0] if parts else []
        return mapped(lambda pair: ", ".join(filter(None, pair)) or None, list(zip(*parts, strict=True)))

    def _leave_out(self, places: Iterable[int], why: str, column: int | None = None) -> None:
        """With a `column`, the first of the rows gets a warning there."""
        places = sorted(place for place in places if self.keep[place])
        for place in places:
            self.keep[place] = False
        if not places:
            return
        row = self.export.body[places[0]]
        why = why.replace("that add ", "that adds ") if len(places) == 1 else why
        note = f"Left out: {count(len(places), 'row')} {why}, {'from' if places[1:] else 'in'} row {row + 1:,}."
        if column is None:
            self.export.notes.append(note)
        else:
            self.export.doubt(row, column, note)

    def _blanks(self, role: str) -> set[int]:
        values = self.figures[role]
        return set(places_of(values, set(filter(cells.is_blank, set(values)))))

    def _leave_out_asides(self) -> None:
        """Headings and notes, which have no figures, and a row of units below the header."""
        needed = [role for role in self.figures if role != "advertising"]
        for place in set.intersection(*map(self._blanks, needed)):
            self.keep[place] = False
        units = not any(cells.is_figure(self.figures[role][0]) for role in needed)
        if units and (self.products.count(self.products[0]) == 1 or "product" not in self.roles):
            self.keep[0] = False

    def _leave_out_cancelled(self) -> None:
        """If only negative rows are so marked, they reverse other rows, and stay in as returns."""
        places, column = self._of_kind(_CANCELLED), self.roles.get("quantity", self.roles.get("revenue", 0))
        if any(self.table.number(self.export.body[place], column) > 0 for place in places):
            self._leave_out(places, "marked as cancelled or not yet sold")

    def _leave_out_incomplete(self) -> None:
        for role in (role for role in self.figures if role != "advertising"):
            self._leave_out(self._blanks(role), f"with a blank {role}", self.roles[role])
        for role, texts in (("product", self.products), ("date", self.dates.texts)):
            blank = [place for place in places_of(texts, {""}) if self.keep[place]]
            if len(blank) <= _FEW * len(texts):
                self._leave_out(blank, f"with no {role}", self.roles.get(role))
                continue
            for place in blank[:_MOST_FAULTS]:
                row, column = self.export.body[place], self.roles[role]
                if self.table.at(row, column) is None:
                    self.table.fault(row, column, f"The {role} is missing. Enter it in every row, or remove the row.")
                else:
                    self.table.read(row, column, cells.as_text, f"The {role}")

    def _of_kind(self, kind: re.Pattern[str]) -> set[int]:
        """The rows whose status or document type is of this kind."""
        places: set[int] = set()
        for column in self.export.candidates.get("kind", []):
            if column in self.export.unused:
                texts = self.export.texts(column)
                marked = {text for text in set(texts) if kind.fullmatch(unaccented(text))}
                places.update(places_of(texts, marked))
        return places

    def _check_dates(self) -> None:
        texts, labels = self.dates.texts, self.dates.labels
        unread = set(texts).difference(labels, [""])
        places = [place for place in places_of(texts, unread) if self.keep[place]]
        for place in places[:_MOST_FAULTS]:
            message = f"{cells.quoted(texts[place])} is not a date. Write it as the others, or remove the row."
            self.table.fault(self.export.body[place], self.roles["date"], message)

    def _numbers(self, role: str) -> list[Any]:
        """None for a blank, and for a faulty cell, which is noted."""
        values, declared = self.figures[role], _FIGURES[role]
        numbers: dict[Value, float | None] = {}
        faults: dict[Value, str] = {}
        for value in set(values):
            try:
                numbers[value] = None if cells.is_blank(value) else cells.as_number(value, self.table.mark)
                if abs(numbers[value] or 0.0) > LARGEST:
                    raise ValueError(f"is beyond {LARGEST:g}. Use larger units.")
            except ValueError as fault:
                faults[value] = f"{declared.label} {fault}"
        faulty = [place for place in places_of(values, faults) if self.keep[place]]
        for place in faulty[:_MOST_FAULTS]:
            self.table.fault(self.export.body[place], self.roles[role], faults[values[place]], field=role)
        return list(map(numbers.get, values))

    def _prices_and_quantities(self, numbers: dict[str, list[Any]]) -> tuple[Sequence[float], Sequence[float]]:
        """Either may follow from the revenue. A return has a negative quantity, however the export marks it."""
        if "revenue" in numbers:
            known = "quantity" if "quantity" in numbers else "price"
            pairs = list(zip(numbers["revenue"], numbers[known], strict=True))
            alone = [place for place, (revenue, divisor) in enumerate(pairs) if revenue and not divisor]
            self._leave_out(alone, f"with money but a {known} of 0, such as rebates and freight")
            derived = [revenue / divisor if revenue and divisor else 0.0 for revenue, divisor in pairs]
            numbers["price" if known == "quantity" else "quantity"] = derived
        for role in ("quantity", "price"):
            self._turn_signs(role, numbers)
        quantities = numbers["quantity"]
        for place in self._of_kind(_RETURNED):
            quantities[place] = -abs(quantities[place] or 0.0)
        return numbers["price"], quantities

    def _turn_signs(self, role: str, numbers: dict[str, list[Any]]) -> None:
        """A stock ledger shows what was sold as negative, and returns as positive."""
        sample = list(filter(None, numbers[role][:: max(len(self.keep) // SAMPLE, 1)]))
        if len(sample) >= FEWEST_ROWS and sum(number < 0 for number in sample) > _NEARLY_ALL * len(sample):
            numbers[role] = [number and -number for number in numbers[role]]
            column = self.roles.get(role, self.roles.get("revenue", 0))
            message = f"The {role} is negative in nearly every row, as in a ledger, so its signs are turned."
            self.export.doubt(self.export.top, column, message)

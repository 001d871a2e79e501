"""The date of each row of a history."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta

from coplan.names import letters, unaccented
from coplan.timeline import words
from coplan.timeline.parse import COUNTED_LABEL, DATE_ORDERS, DAY_FIRST, conventions_of, reading, readings, without_time
from coplan.workbook import cells
from coplan.workbook.grid import Value
from coplan.workbook.reading.history.export import SAMPLE, Export, mapped
from coplan.workbook.reading.table import mentions_total

_SERIALS = range(20_000, 80_000)  # how Excel counts the days from 1954 to 2119
_SERIAL_ZERO = date(1899, 12, 30)
_OTHER_DATES = re.compile("due|expir|birth|launch|update|modif|valid|export|print|since|until")
_COUNTED = {"Week": words.WEEK, "Month": words.MONTH, "Quarter": words.QUARTER, "Day": "day|tag|jour|dia|giorno|dag"}
_MONTHS = 12


class Dates:
    """`texts` has an entry for each row of the body, and `labels` the one spelling of each text that is a date."""

    def __init__(self, export: Export) -> None:
        self.export = export
        self.texts: list[str] = []
        self.labels: dict[str, str] = {}
        if (column := self._choose()) is not None:
            export.roles["date"] = column
            self.texts = self._texts(column, export.body)
            self.labels = self._labels(column)
            self._note_year(column)
            if "fiscal" in letters(export.headers[column]):
                message = "Fiscal periods are read as those of the calendar. If they differ, give the dates instead."
                export.doubt(export.top, column, message)

    def _choose(self) -> int | None:
        export = self.export
        if "date" in export.options.columns:
            return export.roles.get("date")
        headed = [column for column in export.candidates.get("date", []) if column in export.unused]
        readable = [column for column in headed if self._share(column, dated=False) > 0.5]
        dated = [column for column in readable if self._share(column, dated=True) > 0.5]
        if not dated and (found := self._unheaded()) is not None:
            how = export.options.how_to_name("date", "none")
            export.doubt(
                export.top, found, f"{export.quoted(found)} is taken for the date of sale. If it is not, {how}."
            )
            return found
        options = dated or readable
        chosen, rivals = options[0] if options else self._year_alone(), options[1:]
        if chosen is None and headed and "date" in letters(export.headers[headed[0]]):
            message = (
                f"{export.quoted(headed[0])} holds no dates that coplan can read, so each row is taken for one whole "
                "period. If the rows are invoice lines, write the dates as 2027-03-31."
            )
            export.doubt(export.top, headed[0], message)
        if chosen is not None and (others := [column for column in rivals if not self._counted(column)]):
            how = export.options.how_to_name("date", export.headers[others[0]])
            taken = f"The date is taken from {export.quoted(chosen)}, not {export.quoted(others[0])}."
            export.notes.append(f"{taken} To use another, {how}.")
        return chosen

    def _share(self, column: int, dated: bool) -> float:
        """Of a column's entries, the share that are periods; with `dated`, periods with a year."""
        texts = [text for text in self._texts(column, self.export.sample) if text and not mentions_total(text)]
        if dated:
            good = [text for text in texts if any(period.year for period in readings(text).values())]
        else:
            good = [text for text in texts if readings(text) or _is_counted(text)]
        return len(good) / len(texts) if texts else 0.0

    def _unheaded(self) -> int | None:
        """A column of dates under a header that is not known."""
        export = self.export
        for column in export.unused:
            texts = set(export.texts(column, export.sample)) - {""}
            wordy = not any(map(cells.is_number, texts)) and len(texts) > 1
            if wordy and not _OTHER_DATES.search(letters(export.headers[column])) and self._share(column, True) > 0.9:
                return column
        return None

    def _year_alone(self) -> int | None:
        """A column of years dates the rows only if each is a year's total."""
        export = self.export
        years = export.candidates.get("year", [])
        if not years or self._share(years[0], dated=True) <= 0.5:
            return None
        keys = [years[0], *(export.roles[role] for role in ("product", "market", "channel") if role in export.roles)]
        distinct = set(zip(*(export.texts(column) for column in keys), strict=True))
        return years[0] if len(distinct) == len(export.body) else None

    def _counted(self, column: int) -> str | None:
        """What a column's bare numbers count, by its header."""
        header = letters(unaccented(self.export.headers[column]))
        shape = "(calendar|fiscal)?({})(id|no|nr|num|number|name)?"
        return next((unit for unit, word in _COUNTED.items() if re.fullmatch(shape.format(word), header)), None)

    def _texts(self, column: int, rows: Sequence[int]) -> list[str]:
        """Each cell as text for the parser, completed by the month and year where those have their own columns."""
        export, unit = self.export, self._counted(column)
        days = export.values(column, rows)
        if any(_without_minutes(day) is not day for day in days[:SAMPLE]):
            days = list(map(_without_minutes, days))  # so that far fewer of them differ
        texts = mapped(lambda day: _spelt(without_time(cells.text_or_blank(day)), unit), days)
        years = [year for year in export.candidates.get("year", []) if year != column]
        if not years:
            return texts
        months = [other for other in export.headers if self._counted(other) == "Month"]
        month_texts = export.texts(months[0], rows) if months and unit == "Day" else [""] * len(rows)
        parts = list(zip(texts, month_texts, export.texts(years[0], rows), strict=True))
        return mapped(lambda part: _with_year(*part), parts)

    def _note_year(self, column: int) -> None:
        export = self.export
        years = [year for year in export.candidates.get("year", []) if year != column]
        if years and self.texts and self.texts[0].count(export.table.text(export.body[0], years[0])):
            own = export.table.text(export.body[0], column)
            if not any(period.year for period in readings(own).values()):
                export.roles["year"] = years[0]

    def _labels(self, column: int) -> dict[str, str]:
        texts = list(dict.fromkeys(self.texts))
        convention = self._convention(column, texts)
        labels = {text: text for text in texts if _is_counted(text)}
        for text in texts if convention else ():
            if text not in labels and (found := readings(text)):
                labels[text] = reading(found, convention).label
        return labels

    def _convention(self, column: int, texts: Sequence[str]) -> str:
        """The one way in which the whole column is read. Empty, with a fault noted, if there is no such way."""
        export, table = self.export, self.export.table
        possible, stated = conventions_of(texts), export.options.date_order
        ordered = [text for text in texts if readings(text).keys() & DATE_ORDERS]
        if stated and ordered:
            for text in [text for text in ordered if stated not in readings(text)][:1]:
                table.fault(self._row_of(text), column, f"{cells.quoted(text)} is no {stated} date. Correct the order.")
                return ""
            return stated
        if not possible and ordered:
            one, other = (next((t for t in ordered if order not in readings(t)), ordered[0]) for order in DATE_ORDERS)
            message = f"{cells.quoted(one)} has the month first, and {cells.quoted(other)} the day. Write all alike."
            table.fault(self._row_of(one), column, message)
            return ""
        unclear = [text for text in ordered if len(set(readings(text).values())) > 1]
        if unclear and all(order in possible for order in DATE_ORDERS):
            message = f"{cells.quoted(unclear[0])} could have the day or the month first, and no other date tells."
            table.fault(self._row_of(unclear[0]), column, f"{message} {export.options.how_to_order}")
            return ""
        if ordered:
            self._check_half_converted(column, ordered)
            first = "day" if possible[0] == DAY_FIRST else "month"
            export.notes.append(f"Dates such as {(unclear or ordered)[0]} are read with the {first} first.")
        return possible[0] if possible else "plain"

    def _check_half_converted(self, column: int, ordered: Sequence[str]) -> None:
        """Given another country's dates, Excel swaps day and month where it can, and leaves the rest as text."""
        real = {value for value in self.export.values(column) if isinstance(value, date)}
        unswappable = all(len(readings(text)) == 1 for text in ordered)
        if real and unswappable and all(day.day <= _MONTHS for day in real):
            message = (
                "This date is text, while those with a day up to 12 are real dates. Excel has probably swapped their "
                "day and month. Import the file again with Data > From Text/CSV, and choose the dates' order there."
            )
            self.export.table.fault(self._row_of(ordered[0]), column, message)

    def _row_of(self, text: str) -> int:
        return self.export.body[self.texts.index(text)]


def _without_minutes(value: Value) -> Value:
    if isinstance(value, str):
        hour, colon, _ = value.partition(":")
        return hour + ":00" if colon and hour[-1:].isdecimal() and len(hour) > len("1/1/27") else value
    return value.date() if isinstance(value, datetime) else value


def _is_counted(text: str) -> bool:
    return bool(COUNTED_LABEL.fullmatch(text))


def _spelt(text: str, unit: str | None) -> str:
    """A bare number is a day as Excel counts them, or the number of a week, month or quarter."""
    if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", text):
        if unit == "Week" and re.fullmatch(r"[0-9]{4}[-/. ][0-9]{1,2}", text):
            return f"{text[:4]} W{text[5:]}"
        return text
    number = int(float(text))
    if number in _SERIALS:
        return (_SERIAL_ZERO + timedelta(days=number)).isoformat()
    if len(text) == len("202701"):
        return f"{text[:4]} {unit} {text[4:]}" if unit and text.isdecimal() else text
    return f"{unit} {number}" if unit and text.isdecimal() else text


def _with_year(text: str, month: str, year: str) -> str:
    if not (readings(text) or _is_counted(text)) or any(period.year for period in readings(text).values()):
        return text
    whole = f"{year} {month} {text.removeprefix('Day ')}" if month else f"{text} {year}"
    return whole if readings(whole) else text

"""The long Plan table as a CSV file, for another system."""

import csv

import numpy as np

from coplan.result import Result
from coplan.workbook.report.figures import cells
from coplan.workbook.report.plan_sheets import plan_columns
from coplan.workbook.storage.atomic import FilePath, replacing
from coplan.workbook.storage.cell_painter import FORMULA_STARTS, printable


def save_plan_csv(result: Result, path: FilePath) -> None:
    """Text is quoted, and numbers have every digit. A failure leaves `path` as it was."""
    columns = plan_columns(result)
    names = [_as_text(product.name) for product in result.model.products]
    periods = [_as_text(period) for period in result.model.periods]
    is_ascii = "".join(names + periods).isascii()
    encoding = "utf-8" if is_ascii else "utf-8-sig"  # without the mark, Excel would garble accents
    with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        csv.writer(file).writerow(["Product", "Period", *columns])
        for j, name in enumerate(names):
            rows = cells(np.column_stack([values[j] for values, _ in columns.values()]))
            for period, figures in zip(periods, rows, strict=True):
                file.write(",".join([name, period, *map(_as_number, figures)]) + csv.excel.lineterminator)


def _as_text(text: str) -> str:
    """In quotes. A spreadsheet runs what starts like a formula even so, unless an apostrophe comes first."""
    text = printable(text)
    guard = "'" if text.lstrip().startswith(FORMULA_STARTS) else ""
    return '"{}{}"'.format(guard, text.replace('"', '""'))


def _as_number(value: float | None) -> str:
    """A whole number has no point, as a system that takes whole units may refuse one."""
    return "" if value is None else repr(value).removesuffix(".0")

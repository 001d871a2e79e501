"""The workbook that a headless run writes: the results, and the inputs as they were solved."""

from coplan.wording import Say
from coplan.workbook.document import Document
from coplan.workbook.grid import Book, Grid, Uncalculated
from coplan.workbook.inputs.input_sheets import input_sheets
from coplan.workbook.marks import stamp
from coplan.workbook.reading.reader import is_input_sheet
from coplan.workbook.report import summary
from coplan.workbook.run import Outcome, run
from coplan.workbook.sheet import Formula, Sheet
from coplan.workbook.storage.atomic import FilePath
from coplan.workbook.storage.painter import save_sheets


def solve_to_file(
    document: Document, source: str, path: FilePath, book: Book | None = None, progress: Say | None = None
) -> Outcome:
    """The file can be edited and solved again, from the command line or with the Optimize button."""
    inputs = input_sheets(document)  # first, as it refuses a model that no workbook can hold
    outcome = run(document, source, book=book, progress=progress)
    stamped = stamp(outcome.sheets, {sheet.name: _grid(sheet) for sheet in inputs if is_input_sheet(sheet.name)})
    save_sheets(sorted(stamped + inputs, key=lambda sheet: sheet.hidden), path, active=summary.NAME)
    return outcome


def _grid(sheet: Sheet) -> Grid:
    rows = [[Uncalculated() if isinstance(value, Formula) else value for value in row] for row in sheet.rows]
    return Grid(sheet.name, rows)

"""A planner's document to a result and its warnings, without the cost of a report."""

from collections.abc import Callable, Iterable

from coplan.advice import advise
from coplan.errors import CoplanError, Problem
from coplan.result import Result
from coplan.wording import progress_text
from coplan.workbook.document import Document
from coplan.workbook.grid import Book

Say = Callable[[str], None]


def solve_document(document: Document, book: Book | None = None, progress: Say | None = None) -> Result:
    """`book` is what the document was read from. With it, an error names the cells to change."""
    from coplan.solver.search import solve

    settings = document.settings
    report = (lambda state: progress(progress_text(state))) if progress else None
    if progress:
        progress("Solving")
    try:
        return solve(document.model, settings.gap, settings.time_limit, solver=settings.solver, progress=report)
    except CoplanError as error:
        raise type(error)(located(book, error.problems)) from None


def warnings_for(document: Document, book: Book | None = None, result: Result | None = None) -> list[Problem]:
    return [*located(book, advise(document.model, result)), *document.warnings]


def located(book: Book | None, problems: Iterable[Problem]) -> list[Problem]:
    if book is None:
        return list(problems)
    from coplan.workbook.reading.reader import locate

    return locate(book, list(problems))

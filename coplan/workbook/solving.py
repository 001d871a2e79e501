"""A planner's document to a result and its warnings, without the cost of a report."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from coplan.advice import advise
from coplan.earlier import EarlierPlan
from coplan.errors import CoplanError, Problem
from coplan.result import Result
from coplan.wording import Say, progress_text
from coplan.workbook.document import Document
from coplan.workbook.grid import Book
from coplan.workbook.reading.reader import locate


def solve_document(
    document: Document, book: Book | None = None, progress: Say | None = None, start: EarlierPlan | None = None
) -> Result:
    """`book` is what the document was read from. With it, an error names the cells to change."""
    from coplan.solver.search import solve

    settings = document.settings
    report = (lambda state: progress(progress_text(state))) if progress else None
    if progress:
        progress("Solving")
    with naming_cells(book):
        return solve(
            document.model, settings.gap, settings.time_limit, solver=settings.solver, progress=report, start=start
        )


def warnings_for(document: Document, book: Book | None = None, result: Result | None = None) -> list[Problem]:
    return [*located(book, advise(document.model, result, document.fitted)), *document.warnings]


def located(book: Book | None, problems: Iterable[Problem]) -> list[Problem]:
    return list(problems) if book is None else locate(book, problems)


@contextmanager
def naming_cells(book: Book | None) -> Iterator[None]:
    """Give the problems of an error their cells. All else about it, such as its status, is kept."""
    try:
        yield
    except CoplanError as error:
        by_text = {str(problem): problem for problem in located(book, error.problems)}  # one cell, many periods
        placed = type(error)(by_text.values())
        error.problems, error.args = placed.problems, placed.args
        raise

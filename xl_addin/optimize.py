"""One click: read the open workbook, solve, and write the results into it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import xlwings as xw

from coplan.errors import CoplanError, InfeasibleError, InputError, NoPlanError
from coplan.examples import EXAMPLES
from coplan.wording import Say, amount, status_sentence
from coplan.workbook.document import Document
from coplan.workbook.grid import Book
from coplan.workbook.inputs.input_sheets import input_sheets
from coplan.workbook.marks import SUMMARY, with_notice
from coplan.workbook.reading.reader import is_plan, read_book
from coplan.workbook.run import Outcome, run
from xl_addin.connection import one_at_a_time
from xl_addin.log import log, see_log
from xl_addin.notes import PROBLEMS, cleared_sheet, problems_sheet, verdict
from xl_addin.our_sheets import OurSheets, add_sheet, show
from xl_addin.source import is_empty, read_inputs

UNFINISHED = "Out of date: writing these results did not finish, so the sheets may disagree. Click Optimize again."
FAILED = "Out of date: the last click gave no new plan, and these results are from before. See the Problems sheet."


@dataclass(frozen=True)
class Reply:
    """How a click ended. `shown` says that the workbook itself now tells the planner all this."""

    message: str
    exit_status: int = 0
    shown: bool = False


def optimize(book: xw.Book) -> Reply:
    """Never raises, and leaves Excel's status bar and screen as they were."""
    try:
        with one_at_a_time(), _status_bar(book.app) as status:
            return _click(book, status)
    except CoplanError as error:
        log.info("%s", error)
        return Reply(str(error), error.exit_status)
    except Exception:
        log.exception("The click failed")
        return Reply(
            "coplan could not finish. Your inputs and your own sheets are as they were. If you were typing in a cell "
            f"or a dialog is open, finish that and click Optimize again. {see_log()}",
            exit_status=1,
        )


def _click(book: xw.Book, status: Say) -> Reply:
    status("Reading the workbook")
    _calculate(book)
    ours = OurSheets(book)
    inputs = read_inputs(book, ours.names)
    if not (ours.claims or is_plan(inputs)):
        return _lay_out_example(ours)
    ours.check_unprotected()
    try:
        document = read_book(inputs)
        outcome = run(document, book.name, book=inputs, progress=status, previous_profit=ours.profit())
    except (InputError, InfeasibleError, NoPlanError) as error:
        return _list_problems(book, error)
    return _write_results(book, outcome, inputs, document)


def _write_results(book: xw.Book, outcome: Outcome, inputs: Book, document: Document) -> Reply:
    ours = OurSheets(book)  # afresh: on Mac the planner can work on the sheets while we solve
    sheets = {sheet.name: sheet for sheet in outcome.sheets}
    sheets[SUMMARY] = with_notice(sheets[SUMMARY], UNFINISHED)  # until the last step replaces it
    sheets |= {role: cleared_sheet(role) for role in ours.claims if role not in sheets}
    new = [role for role in sheets if role not in ours.claims]

    def inputs_now() -> Book:
        """A note on an input sheet may show a result, and has then changed with it. That is no change of input."""
        _calculate(book)
        now = read_inputs(book, ours.names)
        with suppress(InputError):
            if now != inputs and read_book(now) == document:
                return now
        return inputs

    with book.app.properties(screen_updating=False):
        ours.notify(UNFINISHED)
        refused = ours.rewrite(list(sheets.values()))
        ours.watch(inputs, inputs_now)
        _calculate(book)
    show(ours.page(SUMMARY))
    result = outcome.result
    lines = [f"Profit {amount(result.profit)}. {status_sentence(result)}"]
    lines += [  # said once, lest the planner read old figures from a sheet that is no longer ours
        f"The sheet {role} is yours and was left alone. The new results are on {ours.claims[role].name}."
        for role in new
        if ours.claims[role].name != role
    ]
    if refused:
        lines.append(f"The figures are complete, but Excel refused {', '.join(refused)}. {see_log()}")
    log.info("%s", lines)
    return Reply("\n".join(lines), shown=len(lines) == 1)


def _list_problems(book: xw.Book, error: CoplanError) -> Reply:
    ours = OurSheets(book)
    log.info("%s", error)
    ours.notify(FAILED)
    try:
        with book.app.properties(screen_updating=False):
            ours.rewrite([problems_sheet(error, book.sheet_names)])
    except CoplanError as refusal:
        return Reply("\n".join([verdict(error), *map(str, error.problems[:5]), str(refusal)]), error.exit_status)
    show(ours.page(PROBLEMS))
    return Reply(f"{verdict(error)}\n{error}", error.exit_status, shown=True)


def _lay_out_example(ours: OurSheets) -> Reply:
    book = ours.book
    if not all(is_empty(page) for page in book.sheets if page.name != ours.record):
        raise InputError(
            f"{book.name} is not a coplan plan: it lacks the Products, Capacity and Seasonality sheets as coplan lays "
            "them out. Nothing was changed. To start a plan, click Optimize in a new, empty workbook."
        )
    sheets, pages = input_sheets(EXAMPLES["gloves"](), live=True), []
    with book.app.properties(screen_updating=False):
        painter, blank = ours.painter(), {name.casefold(): name for name in book.sheet_names}
        for sheet in sheets:
            name = blank.get(sheet.name.casefold())
            pages.append(book.sheets[name] if name else add_sheet(book, sheet.name))
            painter.paint(pages[-1], sheet)
    show(pages[0])
    return Reply("This workbook now holds an example plan. Change the yellow cells, and click Optimize again.")


def _calculate(book: xw.Book) -> None:
    """With manual calculation, an input that is a formula may show an old value."""
    if book.app.calculation == "manual":
        book.app.calculate()


@contextmanager
def _status_bar(app: xw.App) -> Iterator[Say]:
    def status(text: str | None) -> None:
        try:
            app.status_bar = text is not None and f"coplan: {text}"[:255]  # False hands it back to Excel
        except Exception:  # a busy Excel must not end the search
            log.exception("The status bar could not be set")

    try:
        yield status
    finally:
        status(None)

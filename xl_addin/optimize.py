"""One click: read the open workbook, solve, and write the results into it."""

from contextlib import suppress
from dataclasses import dataclass

import xlwings as xw

from coplan.errors import CoplanError, InfeasibleError, InputError, NoPlanError
from coplan.examples import EXAMPLES
from coplan.wording import amount, status_sentence
from coplan.workbook import marks
from coplan.workbook.document import Document
from coplan.workbook.grid import Book
from coplan.workbook.inputs.input_sheets import input_sheets
from coplan.workbook.marks import SUMMARY, with_notice
from coplan.workbook.reading.reader import is_plan, read_book
from coplan.workbook.run import Outcome, run
from xl_addin.connection import one_at_a_time
from xl_addin.earlier_summary import NOT_MOVED
from xl_addin.last_plan import last_plan
from xl_addin.live_book import LiveBook
from xl_addin.log import log, see_log
from xl_addin.notes import PROBLEMS, cleared_sheet, problems_sheet, verdict
from xl_addin.our_sheets import OurSheets
from xl_addin.painter import Painter
from xl_addin.source import glimpse_others, is_empty, read_inputs
from xl_addin.status_bar import StatusBar

UNFINISHED = "Out of date: writing these results did not finish, so the sheets may disagree. Click Optimize again."
FAILED = "Out of date: the last click gave no new plan, and these results are from before. See the Problems sheet."
_MOST_PROBLEMS_IN_A_BOX = 5


@dataclass(frozen=True)
class Reply:
    """How a click ended. `shown` says that the workbook itself now tells the planner all this."""

    message: str
    exit_status: int = 0
    shown: bool = False


def optimize(book: xw.Book) -> Reply:
    """Never raises, and leaves Excel's status bar and screen as they were."""
    try:
        with one_at_a_time():
            app = book.app
            status = StatusBar(app)
            try:
                status.say("Reading the workbook")
                return _click(LiveBook(book, app), status)
            finally:
                status.hand_back()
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


def _click(live: LiveBook, status: StatusBar) -> Reply:
    live.calculate()
    ours = OurSheets(live)
    inputs = read_inputs(live.pages, ours.names)
    if not (ours.claims or is_plan(inputs)):
        return _lay_out_example(live, ours)
    ours.check_unprotected()
    try:
        document = read_book(inputs, glimpse_others(live.pages, {*inputs, *ours.names}))
        previous_profit, start = ours.profit(), last_plan(ours)
        with status.searching() as searching:
            outcome = run(
                document,
                live.name,
                book=inputs,
                progress=status.say,
                searching=searching,
                previous_profit=previous_profit,
                start=start,
            )
    except (InputError, InfeasibleError, NoPlanError) as error:
        return _list_problems(live, ours, error)
    except KeyboardInterrupt:
        return Reply("The search was stopped before it had a plan. The results are as they were.", exit_status=1)
    return _write_results(live, ours, outcome, inputs, document)


def _write_results(live: LiveBook, ours: OurSheets, outcome: Outcome, inputs: Book, document: Document) -> Reply:
    ours.survey()
    by_role = {sheet.name: sheet for sheet in outcome.sheets}
    sheets = {SUMMARY: with_notice(by_role.pop(SUMMARY), UNFINISHED), **by_role}  # written first, and replaced last
    sheets |= {role: cleared_sheet(role) for role in ours.claims if role not in sheets}
    new = [role for role in sheets if role not in ours.claims]
    with live.app.properties(screen_updating=False):
        formulas_follow = ours.update_earlier_summary()
        refused = ours.rewrite(list(sheets.values()))
        _watch_inputs(live, ours, inputs, document)
    live.show(ours.page(SUMMARY))
    result = outcome.result
    lines = [f"Profit {amount(result.profit)}. {status_sentence(result)}"]
    lines += [  # said once, lest the planner read old figures from a sheet that is no longer ours
        f"The sheet {role} is yours and was left alone. The new results are on {ours.claims[role].name}."
        for role in new
        if ours.claims[role].name != role
    ]
    if not formulas_follow:
        lines.append(NOT_MOVED)
    if refused:
        lines.append(f"The figures are complete, but Excel refused {', '.join(refused)}. {see_log()}")
    log.info("%s", lines)
    return Reply("\n".join(lines), shown=len(lines) == 1)


def _watch_inputs(live: LiveBook, ours: OurSheets, solved: Book, document: Document) -> None:
    """Have Summary warn once the input sheets differ from those that were solved."""
    if not all(map(live.still_has, solved)):  # Excel would take a formula that names one for a link to a file
        ours.notify(marks.CHANGED)
        return
    record, code = ours.record, marks.code_for(solved)
    record.copy_inputs(solved, code)
    ours.notify(marks.notice(code, record.name or marks.RECORD))
    live.calculate()
    if record.shows(code):
        return
    # A note on an input sheet may show a result, and has then changed with it. That is no change of input.
    now = read_inputs(live.pages, ours.names)
    with suppress(InputError):
        if now != solved and read_book(now) == document:
            record.copy_inputs(now, code)
            live.calculate()


def _list_problems(live: LiveBook, ours: OurSheets, error: CoplanError) -> Reply:
    log.info("%s", error)
    live.list_pages()
    ours.survey()
    ours.notify(FAILED)
    try:
        with live.app.properties(screen_updating=False):
            ours.rewrite([problems_sheet(error, list(live.pages))])
    except CoplanError as refusal:
        lines = [verdict(error), *map(str, error.problems[:_MOST_PROBLEMS_IN_A_BOX]), str(refusal)]
        return Reply("\n".join(lines), error.exit_status)
    live.show(ours.page(PROBLEMS))
    return Reply(f"{verdict(error)}\n{error}", error.exit_status, shown=True)


def _lay_out_example(live: LiveBook, ours: OurSheets) -> Reply:
    if not all(is_empty(page) for name, page in live.pages.items() if name != ours.record.name):
        raise InputError(
            f"{live.name} is not a coplan plan: it lacks the Products, Capacity and Seasonality sheets as coplan lays "
            "them out. Nothing was changed. To start a plan, click Optimize in a new, empty workbook."
        )
    sheets = input_sheets(EXAMPLES["gloves"](), live=True)
    blank = {name.casefold(): name for name in live.pages}
    with live.app.properties(screen_updating=False):
        names = [blank.get(sheet.name.casefold()) or live.add_sheet(sheet.name) for sheet in sheets]
        painter = Painter(ours.record)
        for name, sheet in zip(names, sheets, strict=True):
            painter.paint(live.pages[name], sheet)
    live.show(live.pages[names[0]])
    return Reply("This workbook now holds an example plan. Change the yellow cells, and click Optimize again.")

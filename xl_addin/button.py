"""What runs when the button is clicked: it finds the workbook, and turns the reply into a message box."""

import sys

import xlwings as xw

from xl_addin.connection import find_book, spare_other_excels
from xl_addin.log import log, logging_to_file, see_log, standard_error_to


def clicked() -> None:
    """Where Excel cannot be reached, the message goes to standard error, which xlwings' macro shows in a box."""
    with logging_to_file() as file, standard_error_to(file):
        message = f"coplan could not start. Run `coplan-excel doctor` in a terminal. {see_log()}"
        try:
            from xl_addin.optimize import optimize  # here, so that a broken install is logged too

            spare_other_excels()
            book = _caller()
            reply = optimize(book)
            message = reply.message
            if not reply.shown:
                book.app.alert(message, "coplan", mode="critical" if reply.exit_status else "info")
        except Exception:
            log.exception("Excel could not be reached")
            raise SystemExit(message) from None


def _caller() -> xw.Book:
    name = next((word.removeprefix("--wb=") for word in sys.argv if word.startswith("--wb=")), "")
    return find_book(name) if "=" in name else xw.Book.caller()  # xlwings cuts a name at its first =

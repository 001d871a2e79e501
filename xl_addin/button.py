"""What runs when the button is clicked: it finds the workbook, and turns the reply into a message box."""

import json
import os
import sys
from dataclasses import asdict
from pathlib import Path

import xlwings as xw

from xl_addin import early, places
from xl_addin.compiled import keep_compiled
from xl_addin.connection import find_book
from xl_addin.direct import spare_other_excels
from xl_addin.log import log, logging_to_file, see_log, standard_error_to
from xl_addin.macro import REPLY_FILE


def clicked() -> None:
    """Where Excel cannot be reached, the message goes to standard error, which xlwings' macro shows in a box."""
    spare_other_excels()
    early.finish()
    with logging_to_file() as file, standard_error_to(file):
        message = f"coplan could not start. Run `coplan-excel doctor` in a terminal. {see_log()}"
        try:
            keep_compiled()
            from xl_addin.optimize import Reply, optimize  # here, so that a broken install is logged too

            name = next((word.removeprefix("--wb=") for word in sys.argv if word.startswith("--wb=")), "")
            if for_doctor := os.environ.get(REPLY_FILE):
                reply = optimize(_caller(name)) if name else Reply("coplan is loaded.")
                Path(for_doctor).write_text(json.dumps(asdict(reply)), "utf-8")
                return
            book = _caller(name)
            reply = optimize(book)
            message = reply.message
            if not reply.shown:
                book.app.alert(message, "coplan", mode="critical" if reply.exit_status else "info")
        except Exception:
            log.exception("Excel could not be reached")
            raise SystemExit(message) from None


def _caller(name: str) -> xw.Book:
    """xlwings cuts a name at its first =, trims it and lowers its case, after which Excel may not know it.

    On Mac it also misses an accented name, and holds the workbook by a position that changes when another is closed.
    """
    plain = name.isascii() and "=" not in name and name == name.strip()
    if not name or (plain and places.system() == "Windows"):
        return xw.Book.caller()
    window = next((word.removeprefix("--hwnd=") for word in sys.argv if word.startswith("--hwnd=")), "")
    return find_book(name, int(window) if window else None)

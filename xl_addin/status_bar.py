"""Excel's status bar, which tells the planner how a click is getting on."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

import xlwings as xw

from coplan.wording import Say
from xl_addin.escape import watching_escape
from xl_addin.log import log

ESCAPE_HINT = "Esc stops the search and keeps the best plan so far"
STOPPING = "Stopping, and keeping the best plan so far"
_LONGEST = 255
_SECONDS_BETWEEN_REPORTS = 1.0


class StatusBar:
    def __init__(self, app: xw.App) -> None:
        self._app = app

    def say(self, text: str) -> None:
        self._set(f"coplan: {text}"[:_LONGEST])

    def hand_back(self) -> None:
        self._set(False)

    @contextmanager
    def searching(self) -> Iterator[Say]:
        """What reports a search's progress, and stops the search as Ctrl-C would once Esc has been pressed."""
        with watching_escape(self._app) as pressed:
            said_at = -math.inf

            def report(text: str) -> None:
                nonlocal said_at
                if pressed and pressed.is_set():
                    pressed.clear()
                    self.say(STOPPING)
                    raise KeyboardInterrupt
                if time.monotonic() - said_at >= _SECONDS_BETWEEN_REPORTS:
                    said_at = time.monotonic()
                    self.say(f"{text}. {ESCAPE_HINT}" if pressed else text)

            yield report

    def _set(self, shown: str | bool) -> None:
        try:
            self._app.status_bar = shown
        except Exception:  # a busy Excel must not end the search
            log.exception("The status bar could not be set")

"""The Esc key on Windows, where Excel is frozen during a click and has no other way to stop one."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import xlwings as xw

from xl_addin import direct
from xl_addin.log import log

_ESCAPE = 0x1B  # VK_ESCAPE
_DOWN_OR_TAPPED = 0x8001  # the key is down now, or has been since it was last asked about
_POLL_SECONDS = 0.03  # a tap lasts longer than this, and the solver reports far less often
_FROZEN_WINDOW = "Ghost"  # the class of the copy that Windows shows in place of a window that does not respond


@contextmanager
def watching_escape(app: xw.App) -> Iterator[threading.Event | None]:
    """An event that is set at each press of Esc in Excel, or None where the key cannot be watched."""
    if not (is_down := _key_reader(app)):
        yield None
        return
    pressed, done = threading.Event(), threading.Event()

    def watch() -> None:
        was_down = False
        while not done.wait(_POLL_SECONDS):
            down = is_down()
            if down and not was_down:
                pressed.set()
            was_down = down

    watcher = threading.Thread(target=watch, name="Esc", daemon=True)
    watcher.start()
    try:
        yield pressed
    finally:
        done.set()
        watcher.join()


def _key_reader(app: xw.App) -> Callable[[], bool] | None:
    if not direct.on_windows(app):
        return None
    try:
        import win32api
        import win32gui
        import win32process

        excel = app.pid
        direct.keep_escape_from_the_macro(app)
        win32api.GetAsyncKeyState(_ESCAPE)  # forgets a tap from before the click
    except Exception:
        log.exception("Esc cannot be watched")
        return None

    def is_down() -> bool:
        """Esc pressed in another program, while the planner waits, must not stop the search."""
        if not win32api.GetAsyncKeyState(_ESCAPE) & _DOWN_OR_TAPPED:
            return False
        try:
            front = win32gui.GetForegroundWindow()
            _, process = win32process.GetWindowThreadProcessId(front)
            return bool(process == excel or win32gui.GetClassName(front) == _FROZEN_WINDOW)
        except win32gui.error:  # no window is in front
            return False

    return is_down

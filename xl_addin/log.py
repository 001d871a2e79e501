"""The log file, which takes the details that a planner should not have to see."""

import logging
import os
import platform
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from importlib.metadata import version
from pathlib import Path
from typing import TextIO

from coplan import __version__
from coplan.errors import CoplanError
from xl_addin.places import log_folder

log = logging.getLogger("xl_addin")
_LARGEST = 1_000_000  # bytes, after which the file starts afresh


@contextmanager
def logging_to_file() -> Iterator[TextIO]:
    with _open() as file:
        handler = logging.StreamHandler(file)
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        log.addHandler(handler)
        log.setLevel(logging.INFO)
        try:
            versions = __version__, version("xlwings"), platform.python_version(), sys.platform, sys.executable
            log.info("coplan %s, xlwings %s, Python %s on %s, %s", *versions)
            yield file
        finally:
            log.removeHandler(handler)


@contextmanager
def standard_error_to(file: TextIO) -> Iterator[None]:
    """Excel for Mac shows anything on standard error as a failure, be it from us, a solver or a worker process."""
    before = os.dup(2)
    os.dup2(file.fileno(), 2)
    try:
        with redirect_stderr(file):
            yield
    finally:
        os.dup2(before, 2)
        os.close(before)


@contextmanager
def explained(message: str) -> Iterator[None]:
    """Whatever goes wrong is logged, and the planner is given `message` instead."""
    try:
        yield
    except Exception as fault:
        log.exception(message)
        raise CoplanError(message) from fault


def see_log() -> str:
    """A sentence that names the file being written."""
    files = [handler.stream.name for handler in log.handlers if isinstance(handler, logging.StreamHandler)]
    return f"The details are in {files[-1]}" if files and files[-1] != os.devnull else "No log could be written."


def _open() -> TextIO:
    for find_folder in (log_folder, tempfile.gettempdir):
        with suppress(OSError):
            path = Path(find_folder()) / "coplan-excel.log"
            path.parent.mkdir(parents=True, exist_ok=True)
            mode = "w" if path.exists() and path.stat().st_size > _LARGEST else "a"
            return path.open(mode, buffering=1, encoding="utf-8", errors="replace")  # type: ignore[return-value]
    return Path(os.devnull).open("w", encoding="utf-8", errors="replace")

"""What the commands share: flags, the progress line, tables and the checks on an output file.

Answers go to standard output. Progress, warnings and errors go to standard error.
"""

from __future__ import annotations

import argparse
import json
import re
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coplan.errors import InputError, Problem
from coplan.settings import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Settings
from coplan.wording import Say
from coplan.workbook.storage.atomic import check_writable, same_file

if TYPE_CHECKING:
    from coplan.workbook.document import Document
    from coplan.workbook.grid import Book

INPUT_HELP = "a workbook (.xlsx, .xlsm) or a model (.json)"
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def load_input(path: Path) -> tuple[Document, Book | None]:
    """The document in a file and, for a workbook, its cells, by which a problem found later can be placed."""
    from coplan.workbook import files
    from coplan.workbook.reading.reader import read_book

    if path.suffix.lower() == ".json":
        return files.load(path), None
    book, others = files.load_books(path)
    return read_book(book, others), book


def add_limits(parser: argparse.ArgumentParser) -> None:
    """--gap and --time-limit. Each is None unless given: see `with_limits`."""
    gap = f"stop within this share of the best, as 0.001 or 0.1%% (default: the workbook's, or {DEFAULT_GAP:.1%}%)"
    parser.add_argument("--gap", type=_gap, metavar="G", help=gap)
    limit = f"stop after this many seconds (default: the workbook's, or {DEFAULT_TIME_LIMIT:g})"
    parser.add_argument("--time-limit", type=_seconds, metavar="S", help=limit)


def with_limits(document: Document, args: argparse.Namespace) -> Document:
    """The document with the flags in place of its own settings, and without any doubt about those."""
    given = {name: value for name in ("gap", "time_limit") if (value := getattr(args, name)) is not None}
    warnings = tuple(warning for warning in document.warnings if warning.field not in given)
    return replace(document, settings=replace(document.settings, **given), warnings=warnings)


def _gap(text: str) -> float:
    with suppress(ArithmeticError, ValueError):
        share = Decimal(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
        return Settings(gap=float(share)).gap
    raise argparse.ArgumentTypeError(f"{text!r} is no gap. Give a fraction below 1 (0.001) or a percentage (0.1%).")


def _seconds(text: str) -> float:
    with suppress(ValueError):
        return Settings(time_limit=float(text)).time_limit
    raise argparse.ArgumentTypeError(f"{text!r} is no time limit. Give a number of seconds above 0.")


def check_output(path: Path, source: Path | None = None, suffixes: Sequence[str] = (".xlsx",)) -> None:
    """Refuse, before any work is done, an output that is the input `source` or that cannot be written."""
    if source and same_file(path, source):
        raise InputError(f"{path} is the input file, which coplan never writes over. Choose another name.")
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}. Give a name that ends in {' or '.join(suffixes)}.")
    check_writable(path)


@contextmanager
def progress_line() -> Iterator[Say | None]:
    """A function that rewrites one line, which is wiped at the end. None where standard error is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    shown = 0

    def show(text: str) -> None:
        nonlocal shown
        text = printable(text).replace("\n", " ")[: shutil.get_terminal_size().columns - 1]
        print(f"\r{text:{shown}}\r{text}", end="", file=sys.stderr, flush=True)
        shown = len(text)

    try:
        yield show
    finally:
        show("")


def printable(text: str) -> str:
    """Text from a planner's file, without the characters that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def print_table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """The first `text_columns` are aligned left, and the rest, which hold figures, right."""
    cells = [[printable(cell).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = (row[i] + gap if i < text_columns else gap + row[i] for i, gap in enumerate(gaps))
        print("  ".join(padded).rstrip())


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def print_json(answer: Any) -> None:
    """Strict JSON, with null for what is not finite, and in ASCII so that no console's encoding can change it."""
    text = json.dumps(answer)
    if "Infinity" in text or "NaN" in text:
        text = json.dumps(json.loads(text, parse_constant=lambda _: None))
    print(text)


def print_warnings(warnings: Iterable[Problem]) -> None:
    for warning in warnings:
        complain(f"Warning: {warning}")


def complain(message: str) -> None:
    with suppress(OSError):
        print(printable(message), file=sys.stderr)

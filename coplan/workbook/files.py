"""Reading and writing a planner's files. openpyxl is slow to load, so it is imported only for a workbook."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

from coplan.analysis.inputs import Observation
from coplan.errors import InputError, Problem
from coplan.model import Model
from coplan.workbook.document import Document
from coplan.workbook.grid import Book
from coplan.workbook.inputs.input_sheets import input_sheets
from coplan.workbook.layout import HISTORY, sheet_role
from coplan.workbook.limits import MAX_TEXT, check_limit
from coplan.workbook.reading.reader import is_input_sheet, read_book, read_history, wants_percent
from coplan.workbook.storage.atomic import FilePath, replacing
from coplan.workbook.storage.json_file import parse_json, to_json
from coplan.workbook.storage.text_files import csv_grid, decode

WORKBOOKS = (".xlsx", ".xlsm")
_SAVE_AS = "Open it, and use Save As to make an Excel Workbook (.xlsx)."
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers", ".xlt", ".xltx", ".xltm")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # how both an .xls file and an encrypted workbook start


def read(path: FilePath) -> Model:
    """The model in an .xlsx, .xlsm or .json file. Raises `InputError` with every problem in it."""
    return load(path).model


def write(model: Model, path: FilePath) -> None:
    """Write a model as a new .xlsx or .json file, in place of any that is there."""
    save(Document(model), path)


def load(path: FilePath) -> Document:
    if _suffix(path) != ".json":
        return read_book(load_book(path))
    warnings: list[Problem] = []
    return replace(parse_json(_text(path, warnings)), warnings=tuple(warnings))


def load_book(path: FilePath) -> Book:
    """The input sheets of a workbook. No other sheet is parsed."""
    return _load_sheets(path, lambda names: list(filter(is_input_sheet, names)))


def load_history(path: FilePath, warnings: list[Problem] | None = None) -> tuple[Observation, ...]:
    """The history in a CSV or JSON file, or on a workbook's history sheet or only sheet. Adds to `warnings`."""

    def choose(names: list[str]) -> list[str]:
        return [name for name in names if sheet_role(name) == HISTORY] or (names if len(names) == 1 else [])

    if _suffix(path) == ".json":
        found = [load(path).history]
    elif _suffix(path) in WORKBOOKS + _OTHER_WORKBOOKS:
        found = [read_history(grid, warnings) for grid in _load_sheets(path, choose).values() if grid.rows]
    else:
        grid, mark = csv_grid(Path(path).name, _text(path, [] if warnings is None else warnings))
        found = [read_history(grid, warnings, mark)]
    if len(found := list(filter(None, found))) > 1:
        raise InputError(f"{path} has two sheets of sales history. Remove or rename one.")
    if not found:
        raise InputError(
            f"{path} has no sales history. Give a row for each past period under the headers Product, Price and "
            f'Quantity. In a workbook, put them on a sheet named "{HISTORY}".'
        )
    return found[0]


def save(document: Document, path: FilePath) -> None:
    """A failure leaves `path` as it was."""
    if _suffix(path) == ".xlsx":
        from coplan.workbook.storage.painter import save_sheets

        save_sheets(input_sheets(document), path)
    elif _suffix(path) == ".json":
        with replacing(path) as draft:
            draft.write_bytes(to_json(document).encode("utf-8"))
    else:
        raise InputError(f"Cannot write {path}. Give a name that ends in .xlsx or .json.")


def _suffix(path: FilePath) -> str:
    return Path(path).suffix.lower()


@contextmanager
def _opened(path: FilePath) -> Iterator[IO[bytes]]:
    """The file's bytes. A fault of the file as a whole is given its name."""
    try:
        if not Path(path).is_file():
            missing = "It is not a file" if Path(path).exists() else "There is no such file"
            raise InputError(f"{missing}. Check the name and the folder.")
        with Path(path).open("rb") as file:
            yield file
    except InputError as error:
        raise InputError(f"Cannot read {path}. {error}") from None
    except OSError as fault:
        remedy = "If another program has it open, close it there, or read a copy."
        raise InputError(f"Cannot read {path}: {fault.strerror or fault}. {remedy}") from None


def _text(path: FilePath, warnings: list[Problem]) -> str:
    with _opened(path) as file:
        check_limit(Path(path).stat().st_size, MAX_TEXT, "bytes")
        if (content := file.read()).startswith((b"PK\x03\x04", _COMPOUND_FILE)):
            raise InputError("It is a workbook, not text. Give it a name that ends in .xlsx.")
        return decode(content, warnings)


def _load_sheets(path: FilePath, choose: Callable[[list[str]], list[str]]) -> Book:
    from coplan.workbook.storage.xlsx import DAMAGED, Package

    with _opened(path) as file:
        if _suffix(path) in _OTHER_WORKBOOKS:
            raise InputError(f"coplan does not read {_suffix(path)} files. {_SAVE_AS}")
        if _suffix(path) not in WORKBOOKS:
            raise InputError("A plan is an .xlsx, .xlsm or .json file. Give one of those.")
        start = file.read(4)
        if start == _COMPOUND_FILE:
            raise InputError(
                "It is protected by a password, or is an old .xls file under another name. Open it in Excel, remove "
                "any password (File > Info > Protect Workbook), and save it as an Excel Workbook (.xlsx)."
            )
        if not start.startswith(b"PK"):
            raise InputError(
                f"It is not an Excel workbook inside. {_SAVE_AS}" if start else "It is empty. Copy it again."
            )
        try:
            package = Package(file)
            return package.grids(choose(list(package.sheets)), wants_percent)
        except InputError:
            raise
        except (*DAMAGED, OverflowError, OSError):
            raise InputError(
                "It is damaged or incomplete. Copy or download it again, or open it in Excel and save a new copy."
            ) from None

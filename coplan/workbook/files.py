"""Reading and writing a planner's files. openpyxl is slow to load, so it is imported only for a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple

from coplan.analysis.inputs import Observation
from coplan.errors import InputError, Problem
from coplan.model import Model
from coplan.schema import model_to_dict
from coplan.timeline.labels import length_of
from coplan.timeline.period import LENGTHS
from coplan.workbook.document import Document
from coplan.workbook.grid import Book
from coplan.workbook.inputs.input_sheets import input_sheets
from coplan.workbook.layout import CROSS_EFFECTS, HISTORY, may_be_meant_as_input, sheet_role
from coplan.workbook.limits import MAX_CSV_BYTES, MAX_TEXT, check_limit
from coplan.workbook.reading.fitted import today_prices_of
from coplan.workbook.reading.history.export import Export, HistoryOptions
from coplan.workbook.reading.reader import is_input_sheet, read_book, wants_percent
from coplan.workbook.reading.table import Findings, Table
from coplan.workbook.reading.typed import Typed
from coplan.workbook.storage.atomic import FilePath, replacing
from coplan.workbook.storage.json_file import parse_json, to_json
from coplan.workbook.storage.text_files import csv_grid, decode

if TYPE_CHECKING:
    from coplan.workbook.storage.xlsx import Package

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
        return read_book(*load_books(path))
    warnings: list[Problem] = []
    document = parse_json(_text(path, warnings))
    return replace(document, warnings=(*warnings, *document.warnings))


def load_book(path: FilePath) -> Book:
    """The input sheets of a workbook."""
    return load_books(path)[0]


def load_books(path: FilePath) -> tuple[Book, Book]:
    """The input sheets of a workbook, and the top left of the other sheets that may have been meant as inputs."""
    with _package(path) as package:
        inputs = package.grids(list(filter(is_input_sheet, package.sheets)), wants_percent)
        others = [name for name in package.sheets if name not in inputs and may_be_meant_as_input(name)]
        return inputs, package.glimpses(others)


def load_history(
    path: FilePath,
    warnings: list[Problem] | None = None,
    options: HistoryOptions | None = None,
    notes: list[str] | None = None,
) -> tuple[Observation, ...]:
    """The history in a CSV or JSON file, or on a workbook's history sheet or only sheet.

    Adds to `warnings`, and to `notes` an account of how it was read.
    """
    from coplan.workbook.reading.history.rows import read_rows

    findings, options = Findings(warnings=[] if warnings is None else warnings), options or HistoryOptions()
    found, tables = [], []
    if _suffix(path) == ".json":
        found = [load(path).history]
    elif is_workbook(path):
        with _package(path) as package:
            names = [name for name in package.sheets if sheet_role(name) == HISTORY]
            grids = package.grids(names or (list(package.sheets) if len(package.sheets) == 1 else []), wants_percent)
        tables = [Table(grid, findings) for grid in grids.values()]
    else:
        text = _text(path, findings.warnings, MAX_CSV_BYTES)
        grid, mark = csv_grid(Path(path).name, text, list(options.columns.values()))
        del text  # it may be hundreds of megabytes
        tables = [Table(grid, findings, mark)]
    for table in tables:
        export = Export(table, options)
        found.append(read_rows(export))
        findings.raise_problems()
        (notes if notes is not None else []).extend(export.notes)
    if len(found := list(filter(None, found))) > 1:
        raise InputError(f"{path} has two sheets of sales history. Remove or rename one.")
    if not found:
        raise InputError(
            f"{path} has no sales history. Give a row for each sale or past period under the headers Product, Price "
            f'and Quantity. In a workbook, put them on a sheet named "{HISTORY}".'
        )
    return found[0]


class PlanAround(NamedTuple):
    """What a plan says about its history: how to read it, the length of a period, and which cross effects to fit."""

    options: HistoryOptions = HistoryOptions()
    period: str | None = None
    pairs: Sequence[tuple[str, str]] = ()
    today_prices: Mapping[str, float] = {}  # by key
    pair_faults: Sequence[Problem] = ()


def plan_around_history(path: FilePath) -> PlanAround:
    """Faults in a workbook's plan are no bar."""
    if _suffix(path) == ".json":
        document = load(path)
        model = document.model
        period = document.settings.history_period or length_of(model.periods)
        pairs = [(product.name, other) for product in model.products for other in product.cross_elasticity or ()]
        return PlanAround(HistoryOptions(), period, pairs, today_prices_of(model_to_dict(model)["products"]))
    if not is_workbook(path):
        return PlanAround()
    with _package(path) as package:
        names = [name for name in package.sheets if sheet_role(name) not in (None, HISTORY)]
        book = package.grids(names if len(package.sheets) > 1 else [], wants_percent)
    try:
        typed = Typed(book)
    except InputError:
        return PlanAround()
    stated = typed.settings.get("history_period")
    return PlanAround(
        typed.history_options(),
        stated if stated in LENGTHS else length_of(typed.periods),
        [(pair.product, pair.other) for pair in typed.pairs],
        today_prices_of(item.entry for item in typed.products.values()),
        [problem for problem in typed.findings.problems if sheet_role(problem.sheet or "") == CROSS_EFFECTS],
    )


def is_workbook(path: FilePath) -> bool:
    return _suffix(path) in WORKBOOKS + _OTHER_WORKBOOKS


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


def _text(path: FilePath, warnings: list[Problem], most_bytes: int = MAX_TEXT) -> str:
    with _opened(path) as file:
        check_limit(Path(path).stat().st_size, most_bytes, "bytes")
        if (content := file.read()).startswith((b"PK\x03\x04", _COMPOUND_FILE)):
            raise InputError("It is a workbook, not text. Give it a name that ends in .xlsx.")
        return decode(content, warnings)


@contextmanager
def _package(path: FilePath) -> Iterator["Package"]:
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
            yield Package(file)
        except InputError:
            raise
        except (*DAMAGED, OverflowError, OSError):
            raise InputError(
                "It is damaged or incomplete. Copy or download it again, or open it in Excel and save a new copy."
            ) from None

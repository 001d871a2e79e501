"""The add-in file: xlwings' own ribbon add-in, with our ribbon and settings. Its VBA is left byte for byte."""

import io
import re
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape, unescape

from coplan.errors import CoplanError
from xl_addin.places import from_xlwings

TEMPLATE = "quickstart_addin_ribbon.xlam"
_SETTINGS = "xl/worksheets/sheet1.xml"


def build(interpreter: str) -> bytes:
    """An add-in whose button starts `interpreter`. The same interpreter always gives the same bytes."""
    # Every key is given, blank or not, so that no other add-in's myaddin.conf file can supply it.
    settings: dict[str, str | bool] = {
        "Interpreter_Win": interpreter,
        "Interpreter_Mac": interpreter,
        "PYTHONPATH": "",
        "Conda Path": "",
        "Conda Env": "",
        "Use UDF Server": False,
        "Show Console": False,
        "ADD_WORKBOOK_TO_PYTHONPATH": "false",  # or a SharePoint address stops Python from starting
    }
    rows = "".join(
        f'<row r="{row}">{_cell(f"A{row}", key)}{_cell(f"B{row}", value)}</row>'
        for row, (key, value) in enumerate(settings.items(), 1)
    )
    edits = {
        "customUI/customUI.xml": ("(?s).+", Path(__file__).with_name("ribbon.xml").read_text("utf-8")),
        "_rels/.rels": ("2007(?=/relationships/ui/extensibility)", "2006"),  # to agree with the ribbon's namespace
        "xl/workbook.xml": ('name="_myaddin.conf"', 'name="myaddin.conf"'),  # the underscore switches the sheet off
        _SETTINGS: ("(?s)<sheetData>.*</sheetData>", f"<sheetData>{rows}</sheetData>"),
    }
    built = io.BytesIO()
    with zipfile.ZipFile(from_xlwings(TEMPLATE)) as template, zipfile.ZipFile(built, "w") as addin:
        for entry in template.infolist():
            part = template.read(entry)
            addin.writestr(entry, _edited(part, *edits.pop(entry.filename)) if entry.filename in edits else part)
    if edits:
        raise _unknown_template()
    return built.getvalue()


def interpreter_in(addin: Path) -> str | None:
    """The interpreter that a built add-in starts; None if the file is something else."""
    try:
        with zipfile.ZipFile(addin) as parts:
            found = re.search(r'<c r="B1" t="inlineStr"><is><t>(.*?)</t>', parts.read(_SETTINGS).decode())
    except (zipfile.BadZipFile, KeyError, UnicodeError):
        return None
    return unescape(found[1]) if found else None


def _cell(address: str, value: str | bool) -> str:
    if isinstance(value, bool):
        return f'<c r="{address}" t="b"><v>{value:d}</v></c>'
    return f'<c r="{address}" t="inlineStr"><is><t>{escape(value)}</t></is></c>' if value else ""


def _edited(part: bytes, pattern: str, new: str) -> bytes:
    text, count = re.subn(pattern, lambda _: new, part.decode())
    if count != 1:
        raise _unknown_template()
    return text.encode()


def _unknown_template() -> CoplanError:
    return CoplanError("This release of xlwings has an add-in that coplan does not know. Install coplan again.")

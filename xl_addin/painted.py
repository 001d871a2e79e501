"""What a click left on a sheet, kept on the hidden record so that the next click need change only what differs.

Excel cannot be asked quickly how a sheet is formatted. But while every value is still where we put it, no row or
column has been moved and nothing typed has brought a format of its own, so the layout is the one that we remember.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, replace
from typing import Any

from coplan import __version__
from coplan.workbook.marks import SUMMARY
from coplan.workbook.report.summary import NOTICE
from coplan.workbook.sheet import Area, Chart, Formula, Sheet, Style
from xl_addin.log import log
from xl_addin.source import trimmed
from xl_addin.writing import as_read_back

MOST_CELLS = 100_000  # beyond this, reading a sheet to compare it takes longer than painting it afresh
_LONGEST = 8_000  # characters; some Excels refuse a longer text in a block of values


@dataclass(frozen=True)
class Painted:
    """`layout` is the sheet without its values, and `digest` stands for those."""

    layout: Sheet
    digest: str

    @classmethod
    def of(cls, sheet: Sheet) -> "Painted":
        return cls(replace(sheet, rows=[]), _digest(sheet.name, as_read_back(sheet.rows)))

    def matches(self, rows: Sequence[Sequence[Any]]) -> bool:
        """Whether the sheet, read as `rows`, still holds what was painted."""
        return _digest(self.layout.name, rows) == self.digest


def can_touch_up(sheet: Sheet) -> bool:
    """A formula or a drop-down does not show in the values, so a sheet that has one is always painted afresh."""
    if sheet.validations or sum(map(len, sheet.rows)) > MOST_CELLS:
        return False
    return not any(isinstance(value, Formula) for row in sheet.rows for value in row)


def to_text(painted: Painted) -> str | None:
    """One cell's worth, or None if it does not fit."""
    sheet = painted.layout
    facts = {
        "release": __version__,
        "name": sheet.name,
        "digest": painted.digest,
        "styles": [(astuple(area), vars(style)) for area, style in sheet.styles],
        "widths": sheet.widths,
        "charts": [asdict(chart) for chart in sheet.charts],
        "gridlines": sheet.gridlines,
    }
    text = base64.b64encode(zlib.compress(json.dumps(facts, default=float).encode())).decode()
    return text if len(text) <= _LONGEST else None


def from_text(text: str) -> Painted | None:
    """None if it is damaged, or from another release, which may paint the same layout in another way."""
    try:
        facts = json.loads(zlib.decompress(base64.b64decode(text)))
        if facts["release"] != __version__:
            return None
        layout = Sheet(
            facts["name"],
            styles=[(Area(*area), Style(**style)) for area, style in facts["styles"]],
            widths=[tuple(width) for width in facts["widths"]],
            charts=[_chart(chart) for chart in facts["charts"]],
            gridlines=facts["gridlines"],
        )
        return Painted(layout, facts["digest"])
    except (ValueError, TypeError, KeyError, zlib.error):
        log.info("A remembered layout could not be read", exc_info=True)
        return None


def _chart(facts: dict[str, Any]) -> Chart:
    rebuilt: dict[str, Any] = {
        "data": Area(**facts["data"]),
        "place": Area(**facts["place"]),
        "series_kinds": {int(number): kind for number, kind in facts["series_kinds"].items()},
        "colors": tuple(facts["colors"]),
    }
    return Chart(**facts | rebuilt)


def _digest(role: str, rows: Sequence[Sequence[Any]]) -> str:
    kept = [list(row) for row in rows]
    if role == SUMMARY and len(kept) > NOTICE.top:  # the notice changes between clicks
        kept[NOTICE.top] = []
    return hashlib.sha256(repr(trimmed(kept)).encode(errors="replace")).hexdigest()

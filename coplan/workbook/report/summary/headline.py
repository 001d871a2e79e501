"""The top of Summary: the profit, what it is compared with, its proof and its origin."""

import math
from datetime import datetime

from coplan import __version__
from coplan.analysis.gain import Gain
from coplan.result import Result
from coplan.wording import (
    amount,
    decimals,
    gap_in_money,
    gap_up,
    size_text,
    status_sentence,
)
from coplan.workbook.document import Document
from coplan.workbook.report.figures import (
    RIGHT,
    cells,
    figures,
)
from coplan.workbook.report.summary.places import (
    GAP_ROW,
    NOTICE,
    PROFIT,
    WARNINGS_ROW,
    WIDTH,
)
from coplan.workbook.sheet import NOTE, TITLE, WARNING, Area, Sheet, Style

_BAND, _UNPROVEN_BAND = "E8F1EA", "FCF0DC"
_GAIN_COLOR = "1E6B4F"


def add_headline(sheet: Sheet, document: Document, result: Result, source: str) -> None:
    model, places = result.model, decimals(result.profit)
    gap = gap_up(result.gap) if math.isfinite(result.gap) else None
    solved = f"{datetime.now():%Y-%m-%d %H:%M}, from {source}, in {result.seconds:.1f} s, by coplan {__version__}"
    sheet.rows[:WARNINGS_ROW] = [
        ["Plan summary"],
        [],
        ["Profit", result.profit],
        ["Status", status_sentence(result)],
        ["Upper bound", *cells([result.bound]), gap_in_money(result)],
        ["Gap", None if gap is None else float(gap)],
        ["Solved", solved],
        ["Size", f"{size_text(model)}; {model.pricing} prices"],
        ["Units", document.settings.units or "As in the inputs"],
    ]
    gap_places = max(3, -2 - int(gap.as_tuple().exponent)) if gap else 3
    sheet.styles += [
        (Area(0, 0), TITLE),
        (NOTICE, WARNING),
        (Area(NOTICE.top, WIDTH), RIGHT),
        (Area(2, 0, 2, WIDTH), Style(fill=_BAND if result.status == "optimal" else _UNPROVEN_BAND)),
        (Area(2, 0, 1, 2), Style(bold=True, size=16, color=TITLE.color)),
        (Area(3, 0, WARNINGS_ROW - 2), NOTE),
        (Area(2, 1, 3), Style(number_format=figures(places, dash=False).number_format, align="left")),
        (Area(GAP_ROW, 1), Style(number_format=f"0.{'0' * gap_places}%", align="left")),
    ]


def add_comparisons(sheet: Sheet, result: Result, gain: Gain | str, previous_profit: float | None) -> None:
    """Beside the profit."""
    row = sheet.rows[PROFIT.top]
    if isinstance(gain, Gain):
        color = _GAIN_COLOR if gain.is_proven else WARNING.color if gain.is_loss else NOTE.color
        sheet.styles.append((Area(PROFIT.top, len(row)), Style(bold=True, size=13, color=color)))
        row += [gain.headline, None, None, None]
    if previous_profit is not None:
        row += [None, _change(result.profit, previous_profit)]


def _change(profit: float, previous: float) -> str:
    places = decimals(max(abs(profit), abs(previous)))
    if not (change := round(profit - previous, places)):
        return "The same as in the previous run."
    share = f" ({abs(change / previous):.2%})" if previous > 0 else ""
    direction = "Up" if change > 0 else "Down"
    return f"{direction} {amount(abs(change), places)}{share} from {amount(previous, places)} in the previous run."

"""The part of Summary that a manager reads: what we do, what we gain, and two charts of it."""

import numpy as np

from coplan.analysis.gain import Gain
from coplan.plan import TOLERANCE
from coplan.price_changes import PriceChanges
from coplan.result import Result
from coplan.wording import amount, amount_down, amount_up, brief, count, periods_text
from coplan.workbook.report import charts, pictures
from coplan.workbook.report.action_sheets import CHANGES_SHEETS, ORDERS_SHEETS
from coplan.workbook.report.summary.moves import add_moves
from coplan.workbook.report.summary.places import DECISION, FIGURES_LEFT, LIMITS_TOP, WIDTH, Row, lead_figure
from coplan.workbook.sheet import HEADING, NOTE, Area, Sheet

Line = tuple[Row, int | None]  # a label, a figure and words; and the decimal places of the figure, if there is one

_INDEX_PLACES = 4
_CHARTS_SPLIT = 5  # the column at which the second chart starts


def add_decision(sheet: Sheet, result: Result, gain: Gain | str) -> int:
    """Return the first row that is left for the charts."""
    lines = [*_today(gain), _price_changes(result), _orders(result)]
    if result.model.max_price_index:
        lines.append(_price_index(result, result.model.max_price_index))
    top = DECISION.top + 1
    sheet.rows[DECISION.top : top + len(lines)] = [["What we do, and what we gain"], *(row for row, _ in lines)]
    sheet.styles += [(Area(DECISION.top, 0), HEADING), (Area(top, 0, len(lines)), NOTE)]
    for row, (_, places) in enumerate(lines, top):
        if places is not None:
            sheet.styles.append((Area(row, 1), lead_figure(places)))
    top += len(lines) + 1
    return add_moves(sheet, gain, top) + 1 if isinstance(gain, Gain) and gain.can_be_split else top


def add_charts(sheet: Sheet, result: Result, gain: Gain | str, top: int) -> None:
    prices = pictures.price_moves(result) or pictures.prices(result)
    gains = pictures.gains(gain)
    shown = [gains, prices] if gains else [prices, pictures.quantities(result)]
    height = LIMITS_TOP - 1 - top
    places = [Area(top, 0, height, _CHARTS_SPLIT), Area(top, _CHARTS_SPLIT, height, WIDTH - _CHARTS_SPLIT)]
    charts.draw(sheet, shown, places, DECISION.top, FIGURES_LEFT)


def _today(gain: Gain | str) -> list[Line]:
    label = "At today's prices"
    if isinstance(gain, str):
        return [([label, gain], None)]
    if gain.is_unsettled:  # the profit found would pass for what today's prices earn
        words = f"The search stopped early: {_range_today(gain)}. A longer time limit would narrow that."
        first: Line = [label, words], None
    else:
        words = f"is the best profit found with today's prices kept. {_verdict(gain)}"
        first = [label, gain.today.profit, words.strip()], gain.places
    notes: list[Line] = [([None, None, caveat], None) for caveat in gain.caveats]
    return [first, *notes]


def _range_today(gain: Gain) -> str:
    least, bound = amount_down(gain.today.profit, gain.places), gain.today.bound
    most = amount_up(bound, gain.places) if np.isfinite(bound) else None
    return f"they earn between {least} and {most}" if most else f"they earn at least {least}"


def _verdict(gain: Gain) -> str:
    result, places = gain.result, gain.places
    if gain.is_loss and gain.today.profit > result.bound:
        return "That breaks a limit or rule that this plan keeps to."
    if gain.is_loss:
        return "This plan's gap hides a better one, unless that breaks a limit."
    if gain.is_proven and gain.is_exact:
        return ""
    if gain.is_proven:
        least, most = amount_down(gain.least, places), amount_up(gain.most, places)
        return f"Its own gap puts the gain between {least} and {most}."
    return f"This plan gains at most {amount_up(gain.most, places)}." if gain.most >= gain.noise else ""


def _price_changes(result: Result) -> Line:
    plan, changed = result.plan, PriceChanges.of(result.plan).changed
    if not changed.any():
        return ["Price changes", 0, "No price differs from the one before it."], 0
    when = periods_text(result.model.periods, np.flatnonzero(changed.any(axis=0)))
    cost = f", at a cost of {brief(plan.costs['price_change'].sum())}" if "price_change" in plan.costs else ""
    words = f"for {count(int(changed.any(axis=1).sum()), 'product')}, in {when}{cost}. See {CHANGES_SHEETS[0]}."
    return ["Price changes", int(changed.sum()), words], 0


def _orders(result: Result) -> Line:
    production = result.plan.production
    words = f"for {brief(production.sum())} units in all. See {ORDERS_SHEETS[0]}."
    return ["Production orders", int(np.count_nonzero(production > 0)), words if production.any() else None], 0


def _price_index(result: Result, limit: float) -> Line:
    index = result.plan.price_index
    when = periods_text(result.model.periods, np.flatnonzero(np.isclose(index, index.max(), rtol=TOLERANCE)))
    words = f"at its highest, in {when}, against a limit of {amount(limit, _INDEX_PLACES)}. Today's prices are 1."
    return ["Price index", float(index.max()), words], _INDEX_PLACES

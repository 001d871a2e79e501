"""The periods of the plan: those that all its sheets share, in order of time."""

from collections.abc import Sequence

from coplan.timeline import labels
from coplan.workbook import cells
from coplan.workbook.reading.read_periods import PeriodSheet

_MOST_UNMATCHED = 5  # periods named for one pair of sheets


def agree_on_periods(sheets: Sequence[PeriodSheet]) -> dict[str, str]:
    """The periods' labels by identity, in order of time. Every sheet must have the same ones."""
    sheets = [sheet for sheet in sheets if sheet.columns or not sheet.fields]
    if not sheets:
        return {}
    sheets = [sheet for sheet in sheets if sheet.table.body] or sheets  # a header alone has nothing to disagree with
    _lend_years(sheets)
    first = next((sheet for sheet in sheets if sheet.columns), sheets[0])
    for sheet in sheets:
        _check_same_periods(sheet, first)
        _check_same_periods(first, sheet)
    alike = [sheet for sheet in sheets if sheet.columns.keys() == first.columns.keys()]
    return {period: first.labels[period] for period in _in_order_of_time(alike)}


def _lend_years(sheets: Sequence[PeriodSheet]) -> None:
    """Jan on one sheet is Jan 2027 on another, so long as that has only one January."""
    for dated in sheets:
        short = labels.without_years(list(dated.labels.values()))
        full = dict(zip(short, dated.labels, strict=True))
        if len(full) < len(short) or short == list(dated.labels):
            continue
        for sheet in sheets:
            if sheet.columns.keys() == full.keys():
                sheet.columns = {full[period]: column for period, column in sheet.columns.items()}
                sheet.labels = {full[period]: dated.labels[full[period]] for period in sheet.labels}


def _check_same_periods(one: PeriodSheet, other: PeriodSheet) -> None:
    for period in [period for period in one.columns if period not in other.columns][:_MOST_UNMATCHED]:
        message = (
            f"The period {cells.quoted(one.labels[period])} is not on {other.table.name}. Give both sheets "
            'the same periods or, if this is not a period, put "Note" at the start of its header.'
        )
        one.table.fault(one.table.top, one.columns[period], message)


def _in_order_of_time(sheets: Sequence[PeriodSheet]) -> list[str]:
    """A sheet whose labels run forwards decides. Failing that, dates are sorted, and other labels must agree."""
    forwards = {tuple(s.columns): s for s in reversed(sheets) if labels.order_of([*s.labels.values()]) == "forwards"}
    if len(forwards) == 1:
        return list(next(iter(forwards)))
    lead = sheets[0]
    table, periods, shown = lead.table, list(lead.columns), list(lead.labels.values())
    column = min(lead.columns.values(), default=0)
    if not forwards and (order := labels.time_order(shown)):
        span = f"{cells.quoted(shown[order[0]])} to {cells.quoted(shown[order[-1]])}"
        message = f"The periods are not in order of time, so they were sorted: the plan runs from {span}."
        table.warn(table.top, column, message)
        return [periods[place] for place in order]
    for sheet in sheets:
        if moved := [period for period, due in zip(sheet.columns, periods, strict=True) if period != due]:
            message = f"The periods are in another order on {table.name}. Put them in order of time on both."
            sheet.table.fault(sheet.table.top, sheet.columns[moved[0]], message)
    if labels.order_of(shown) == "jumbled":
        table.fault(table.top, column, "The periods are not in order of time. Put the earliest first.")
    elif labels.order_of(shown) == "restarts":
        table.warn(table.top, column, "The periods start again part-way. They are planned in the order given.")
    return periods

"""A what-if study: the profit table and curve, average prices, the advertising split, and every run."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from coplan.analysis.variants import label_of
from coplan.analysis.what_if import Run, Sweep, shown
from coplan.workbook.report.analysis_page import GAP_FORMAT, Page, gap_cell
from coplan.workbook.sheet import WARNING, Area, Content, Sheet, Style

NAME = "What if results"
_MOST_CURVES, _MOST_SERIES, _MOST_PRODUCTS, _MOST_BARS = 8, 6, 50, 60
_MOST_ROWS_ON_TOP = 12  # a longer profit table goes under the charts


def sweep_sheet(study: Sweep) -> Sheet:
    page = Page(NAME, "What if")
    page.say([study.finding], None)
    page.say(study.warnings, WARNING)
    inputs = list(map(label_of, study.variations))
    runs = _in_order(study)
    solved = [run for run in runs if run.profit is not None]
    advertised = any(any(run.advertising.values()) for run in solved)
    parts = [lambda: _profits(page, study, runs, inputs), lambda: page.keep_room(bool(solved) * (2 + advertised))]
    for part in parts if len(study.variations[0].values) <= _MOST_ROWS_ON_TOP else reversed(parts):
        part()
    if solved:
        _prices(page, solved, inputs)
    if advertised:
        _advertising(page, solved, inputs)
    if notes := study.notes:
        page.heading("Runs without a plan")
        page.say(notes)
    return page.finished()


def _numeric(values: Sequence[Any]) -> bool:
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)


def _in_order(study: Sweep) -> list[Run]:
    """Numbers down the side are sorted, so that the curve does not double back."""
    if not _numeric(study.variations[0].values):
        return list(study)
    return sorted(study, key=lambda run: next(iter(run.values.values())))


def _profits(page: Page, study: Sweep, runs: list[Run], inputs: list[str]) -> None:
    """The first input runs down the side, and every combination of the others across."""
    across = ["; ".join(map(shown, values)) for values in itertools.product(*(v.values for v in study.variations[1:]))]
    numeric = _numeric(study.variations[0].values)
    lines = [runs[start : start + len(across)] for start in range(0, len(runs), len(across))]
    firsts = [next(iter(line[0].values.values())) for line in lines]
    labels: list[Content] = firsts if numeric else list(map(shown, firsts))
    shape = page.shape_for((run.profit for run in runs), extra=1)
    title = f"Profit by {inputs[0]}"
    if inputs[1:]:
        header, others = [inputs[0], *across], f", with {'; '.join(inputs[1:])} across"
        rows = [[label, *(run.profit for run in line)] for label, line in zip(labels, lines, strict=True)]
        table = page.table(f"Profit{others}", header, rows, shape)
        rows = [[label, *map(gap_cell, line)] for label, line in zip(labels, lines, strict=True)]
        page.table(f"Gap{others}", header, rows, GAP_FORMAT)
        title += f", for each {'; '.join(inputs[1:])}"
        title += f" (the first {_MOST_CURVES})" * (len(across) > _MOST_CURVES)
    else:
        rows = [[label, r.profit, r.bound, gap_cell(r), r.state] for label, r in zip(labels, runs, strict=True)]
        table = page.table("Profit", [inputs[0], "Profit", "Upper bound", "Gap", "Status"], rows, shape)
        page.column(table, 3, Style(number_format=GAP_FORMAT))
    if any(run.profit is not None for run in runs):
        data = replace(table, width=1 + min(len(across), _MOST_CURVES))
        page.chart("scatter_line" if numeric else "line", title, (inputs[0], "Profit"), data)


def _prices(page: Page, runs: list[Run], inputs: list[str]) -> None:
    def movement(name: str) -> float:
        prices = [price for run in runs if (price := run.average_price[name])]
        return max(prices) / min(prices) if prices else 0.0

    names = list(runs[0].average_price)
    listed = sorted(names, key=movement, reverse=True)[:_MOST_PRODUCTS] if len(names) > _MOST_SERIES else names
    rows = [[run.label, *(run.average_price[name] for name in listed)] for run in runs]
    shape = page.shape_for((run.average_price[name] for run in runs for name in listed), extra=1)
    table = page.table(
        _of_some("Average price", listed, names, "that move most"), ["; ".join(inputs), *listed], rows, shape
    )
    title = _of_some("Average prices", listed[:_MOST_SERIES], names, "that move most")
    kind = "column" if inputs[1:] and len(runs) * len(listed[:_MOST_SERIES]) <= _MOST_BARS else "line"
    data = replace(table, width=1 + len(listed[:_MOST_SERIES]))
    page.chart(kind, title, ("; ".join(inputs), "Average price"), data)


def _advertising(page: Page, runs: list[Run], inputs: list[str]) -> None:
    totals = {name: sum(run.advertising[name] for run in runs) for name in runs[0].advertising}
    names = [name for name, total in totals.items() if total]
    listed = sorted(names, key=lambda name: -totals[name])[: _MOST_SERIES - 1] if len(names) > _MOST_SERIES else names
    groups = {name: [name] for name in listed}
    if rest := [name for name in names if name not in groups]:
        groups[f"{len(rest):,} other products"] = rest
    spends = [[sum(run.advertising[name] for name in group) for group in groups.values()] for run in runs]
    rows: list[list[Content]] = [
        [run.label, *spend, sum(spend), *(part / sum(spend) if any(spend) else None for part in spend)]
        for run, spend in zip(runs, spends, strict=True)
    ]
    header = ["; ".join(inputs), *groups, "Total", *(f"Share: {name}" for name in groups)]
    table = page.table("Advertising", header, rows, page.shape_for(map(sum, spends)))
    page.column(table, 2 + len(groups), Style(number_format="0.0%"), len(groups))
    data = Area(table.top, 0, table.height, 1 + len(groups))
    page.chart("stacked_column", "Advertising by product", ("; ".join(inputs), "Spend"), data)


def _of_some(title: str, listed: Sequence[str], names: Sequence[str], which: str) -> str:
    return title if len(listed) == len(names) else f"{title} of the {len(listed)} products {which}"

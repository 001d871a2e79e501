"""The few changes that turn a sheet's old styles and widths into its new ones. Nothing here speaks to Excel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from coplan.workbook.sheet import Area, Style
from xl_addin.rectangles import rectangles

Styles = Sequence[tuple[Area, Style]]


@dataclass(frozen=True)
class Restyling:
    """First the formats of `cleared` go, and then `styles` apply."""

    cleared: list[Area]
    styles: list[tuple[Area, Style]]


def restyling(old: Styles, new: Styles) -> Restyling:
    """A property cannot be unset, so the rows in which one must go are cleared and styled afresh."""
    tiles = _Tiles([area for area, _ in (*old, *new)])
    before, after = tiles.looks(old), tiles.looks(new)
    loses = [any(map(_loses_a_property, *rows)) for rows in zip(before, after, strict=True)]
    before = [[Style()] * len(row) if lost else row for row, lost in zip(before, loses, strict=True)]
    cleared = rectangles([True] * len(row) if lost else [] for row, lost in zip(before, loses, strict=True))
    styles: dict[Area, Style] = {}
    for name in (field.name for field in fields(Style)):
        changes = (
            [_change(name, *looks) for looks in zip(*rows, strict=True)] for rows in zip(before, after, strict=True)
        )
        for area, value in rectangles(changes):
            styles[area] = replace(styles.get(area, Style()), **{name: value})
    return Restyling(
        [tiles.cells(area) for area, _ in cleared], [(tiles.cells(area), style) for area, style in styles.items()]
    )


def changed_widths(old: Mapping[int, float], new: Mapping[int, float]) -> list[tuple[Area, float]]:
    columns = range(max(new, default=-1) + 1)
    return rectangles([[new.get(column) if new.get(column) != old.get(column) else None for column in columns]])


def _loses_a_property(before: Style, after: Style) -> bool:
    return after.over(before) != after


def _change(name: str, before: Style, after: Style) -> Any:
    value = getattr(after, name)
    return None if value == getattr(before, name) else value


class _Tiles:
    """The sheet cut along every edge of some areas. Within a tile all cells look alike, however many there are."""

    def __init__(self, areas: Sequence[Area]) -> None:
        self.tops = sorted({edge for area in areas for edge in (area.top, area.top + area.height)})
        self.lefts = sorted({edge for area in areas for edge in (area.left, area.left + area.width)})

    def looks(self, styles: Styles) -> list[list[Style]]:
        """What the styles add up to on each tile."""
        looks = [[Style()] * len(self.lefts[1:]) for _ in self.tops[1:]]
        for area, style in styles:
            across = slice(self.lefts.index(area.left), self.lefts.index(area.left + area.width))
            for row in looks[self.tops.index(area.top) : self.tops.index(area.top + area.height)]:
                row[across] = map(style.over, row[across])
        return looks

    def cells(self, tiles: Area) -> Area:
        top, bottom = self.tops[tiles.top], self.tops[tiles.top + tiles.height]
        left, right = self.lefts[tiles.left], self.lefts[tiles.left + tiles.width]
        return Area(top, left, bottom - top, right - left)

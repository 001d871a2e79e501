"""Equal neighbours gathered into rectangles, since Excel takes a rectangle of cells in one call."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

from coplan.workbook.sheet import Area

T = TypeVar("T", bound=Hashable)


def rectangles(rows: Iterable[Iterable[T | None]]) -> list[tuple[Area, T]]:
    """Runs of equal values in each row, joined with the same runs just above. None is left out."""
    found: dict[tuple[int, int, int, T], Area] = {}  # by the row below, first column, width and value
    for top, row in enumerate(rows):
        left = 0
        for value, run in groupby(row):
            width = len(list(run))
            if value is not None:
                above = found.pop((top, left, width, value), Area(top, left, 0, width))
                found[top + 1, left, width, value] = replace(above, height=above.height + 1)
            left += width
    return [(area, value) for (*_, value), area in found.items()]

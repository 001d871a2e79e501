"""How the result sheets show numbers."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from coplan.model.curves import Array
from coplan.wording import amount, decimals
from coplan.workbook.sheet import Style

RIGHT = Style(align="right")


def cells(values: Array) -> list[Any]:
    """An array as nested lists, with a blank wherever there is no finite number."""
    values = np.asarray(values, dtype=float) + 0.0  # no -0.0
    known = np.isfinite(values)
    return (values if known.all() else np.where(known, values, np.array(None))).tolist()


def ratio(top: Array, bottom: Array) -> Array:
    """NaN where `bottom` is 0."""
    return top / np.where(bottom == 0, np.nan, bottom)


def places_for(values: Array) -> int:
    """The decimal places that suit a typical one of `values`. A table of thousands reads best without any."""
    sizes = _sizes(values)
    sizes = sizes[sizes > 1e-6 * sizes.max(initial=0.0)]
    typical = float(np.median(sizes)) if sizes.size else 0.0
    return 0 if typical >= 1000 else decimals(typical)


def number_format(places: int, dash: bool = False) -> str:
    """With `dash`, 0 shows as a dash, so that the periods in which something happens stand out."""
    digits = "#,##0" + ("." + "0" * places if places else "")
    return f'{digits};-{digits};"–"' if dash else digits


def figures(places: int, dash: bool = True) -> Style:
    return Style(number_format=number_format(places, dash), align="right")


def signed_format(places: int, unit: str = "", zero: str = '"–"') -> str:
    """For a change, which shows its + as well as its −."""
    digits = number_format(places) + unit
    return f"+{digits};-{digits};{zero}"


def signed(places: int, unit: str = "") -> Style:
    return Style(number_format=signed_format(places, unit), align="right")


def signed_share() -> Style:
    return signed(1, "%")


def figure_width(values: Array, places: int, least: float = 11) -> float:
    """A column too narrow for its number shows ####."""
    return max(least, len(amount(-_sizes(values).max(initial=0.0), places)) + 2)


def text_width(texts: Iterable[str], least: float = 14, most: float = 44) -> float:
    return min(max([least, *(len(text) + 3 for text in texts)]), most)


def _sizes(values: Array) -> Array:
    values = np.abs(np.asarray(values, dtype=float))
    return values[np.isfinite(values)]

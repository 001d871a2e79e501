"""Number formats as this Excel spells them. A German one may want #.##0,00 for #,##0.00."""

import re
from collections.abc import Callable
from functools import cached_property

import xlwings as xw

from xl_addin.log import log

_TRIALS = ("1,234.5", "1.234,5", "12.5%", "12,5%")


class NumberFormats:
    def __init__(self, scratch: Callable[[], xw.Range]) -> None:
        """`scratch` gives an empty cell of ours. It is used only once a format is needed."""
        self._scratch = scratch

    def local(self, number_format: str) -> str:
        words = self._spellings
        return re.sub(r'"[^"]*"|\\.|General|[,.]', lambda found: words.get(found[0], found[0]), number_format)

    @cached_property
    def _spellings(self) -> dict[str, str]:
        """Type a number, and see what format it is given."""
        spellings = {}
        try:
            cell = self._scratch()
            cell.clear()
            spellings["General"] = cell.number_format
            for typed in _TRIALS:
                cell.raw_value = typed
                given = re.match(r"(?:#(\D)##)?0(\D)0", cell.number_format)
                cell.clear()
                if given:
                    thousands, point = given.groups()
                    return spellings | {",": thousands or ("," if point == "." else ""), ".": point}
        except Exception:
            log.exception("How Excel spells number formats could not be learnt")
        return spellings

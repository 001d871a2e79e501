"""The hidden sheet of a live workbook. `marks` has its claims and its copy of the inputs.

To the right of the claims are what only a click needs: a scratch cell, how each sheet was painted, and the choices of
the drop-downs.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import xlwings as xw

from coplan.workbook import marks
from coplan.workbook.grid import Book
from coplan.workbook.marks import HEAD, RECORD, VERDICT, Claim
from coplan.workbook.sheet import Area
from xl_addin import painted
from xl_addin.live_book import LiveBook
from xl_addin.log import log
from xl_addin.painted import Painted
from xl_addin.source import Block, as_rows, cells, read_cell, used_block
from xl_addin.writing import fill, write, write_formulas

_SCRATCH = Area(0, HEAD.width)
_LAYOUTS = Area(1, HEAD.width, HEAD.height - 1)
_FIRST_LIST = HEAD.width + 1  # column


class Record:
    """`claims` are as last read or saved. Making one changes nothing: the sheet is added when it is first needed."""

    def __init__(self, live: LiveBook) -> None:
        self._live = live
        self._lists: list[tuple[str, ...]] = []
        self._layout_block: Block | None = None
        self.name: str | None = None
        self.claims: list[Claim] = []
        self.read()

    def read(self) -> None:
        self.name, self.claims, self._layout_block = None, [], None
        for name in (name for name in self._live.pages if name.startswith(RECORD)):
            claims = marks.read_claims(as_rows(cells(self._live.pages[name], HEAD).formula))
            if claims is not None:
                self.name, self.claims = name, claims
                return

    @property
    def page(self) -> xw.Sheet:
        if self.name is None:
            self.name = self._live.add_sheet(RECORD)
            write_formulas(self.page, marks.head([]))
            self.page.visible = False
        return self._live.pages[self.name]

    def save(self, claims: Iterable[Claim]) -> None:
        if (claims := list(claims)) != self.claims:
            write_formulas(self.page, marks.head(claims))
            self.claims = claims

    def layouts(self) -> dict[str, Painted]:
        """How our sheets were last painted, by role."""
        if self.name is None:
            return {}
        texts = [text for (text,) in self._layout_cells().read() if isinstance(text, str)]
        return {found.layout.name: found for found in map(painted.from_text, texts) if found}

    def forget_layouts(self) -> None:
        fill(self._layout_cells(), [])

    def remember_layouts(self, layouts: Iterable[Painted]) -> None:
        try:
            fill(self._layout_cells(), [[painted.to_text(layout)] for layout in layouts])
        except Exception:  # the next click is only slower for it
            log.exception("The layouts could not be remembered")

    def _layout_cells(self) -> Block:
        if self._layout_block is None:
            self._layout_block = Block(self.page, _LAYOUTS)
        return self._layout_block

    def scratch(self) -> xw.Range:
        return cells(self.page, _SCRATCH)

    def listed(self, choices: Sequence[str]) -> xw.Range:
        """Cells that hold these choices."""
        if tuple(choices) not in self._lists:
            self._lists.append(tuple(choices))
        area = Area(0, _FIRST_LIST + self._lists.index(tuple(choices)), min(len(choices), HEAD.height))
        block = Block(self.page, area)
        fill(block, [[choice] for choice in choices[: area.height]])
        return block.range

    def copy_inputs(self, inputs: Book, code: str) -> None:
        used = used_block(self.page).area
        cells(self.page, replace(used, top=VERDICT.top, height=max(1, used.height - VERDICT.top))).clear()
        write(self.page, marks.body(inputs, code), VERDICT.top)

    def shows(self, code: str) -> bool:
        """Whether the input sheets now equal the copy that was made under this code."""
        return read_cell(self.page, VERDICT) == code

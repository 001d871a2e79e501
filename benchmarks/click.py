"""What a click costs: `python -m benchmarks.click`, after `coplan-excel install` with or without `--to`.

Excel is the tests' stand-in, under xlwings' own back ends. So the seconds are Python's side alone, the stand-in's
work included, and each call would add Excel's own time to them.
"""

import argparse
import os
import pickle
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from coplan.examples import EXAMPLES
from tests.xl_addin.stand_in.books import open_plan
from tests.xl_addin.stand_in.desktop import Desktop

SYSTEMS = ("Windows", "Mac")
STARTS, EDITS = 5, 20
FACTORS = (0.5, 0.8, 0.9, 1.1, 1.25, 2.0)
# The macro's own code, with the stand-in put in place before the click. It prints the clock and the processor time.
# The installed coplan-excel.pth knows a click by the words xl_addin.main().
CLICK = """
import xlwings.utils; xlwings.utils.prepare_sys_path("false;;;;;;")
import os, pickle, sys, time
from tests.xl_addin.stand_in.desktop import Desktop
with Desktop("Windows").in_use() as desktop, open(sys.argv[1], "rb") as saved:
    desktop.excels = [pickle.load(saved)]
    assert desktop.click(desktop.excels[0].front) is None  # calls xl_addin.main()
    assert "pandas" not in sys.modules, "coplan-excel.pth is not installed: install coplan again"
    print(time.time(), sum(os.times()[:2]), flush=True)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["seconds", "calls"], help="only this part")
    part = parser.parse_args().part
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(HOME=folder, USERPROFILE=folder, LOCALAPPDATA=folder)  # for the click's log
        if part != "calls":
            time_gloves(Path(folder) / "excel.pickle")
        if part != "seconds":
            for system in SYSTEMS:
                count_factory_calls(system)


def time_gloves(saved: Path) -> None:
    with Desktop("Windows").in_use() as desktop:
        book = open_plan(desktop.start_excel(), EXAMPLES["gloves"]())
        for label in ("first", "repeat"):
            saved.write_bytes(pickle.dumps(book.app))
            clock, processor = zip(*(start_and_click(saved) for _ in range(STARTS)), strict=True)
            print(
                f"Gloves, {label} click, from starting Python to the last call, median of {STARTS}: "
                f"{statistics.median(clock):.2f} s by the clock, {statistics.median(processor):.2f} s of processor"
            )
            desktop.click(book)
            book["Capacity"].cells[2, 2] += 1


def start_and_click(saved: Path) -> tuple[float, float]:
    started = time.time()
    done = subprocess.run([sys.executable, "-B", "-c", CLICK, saved], stdout=subprocess.PIPE, check=True)
    ended, processor = map(float, done.stdout.split())
    return ended - started, processor


def count_factory_calls(system: str) -> None:
    chance = random.Random(0)
    with Desktop(system).in_use() as desktop:
        book = open_plan(desktop.start_excel(), EXAMPLES["factory"]())
        desktop.click(book)
        first, repeats = book.app.calls.total(), []
        for _ in range(EDITS):
            repeats.append(calls_after_an_edit(desktop, book, chance))
    print(
        f"Factory on {system}: {first:,} calls for the first click. After each of {EDITS} edits of one cell, "
        f"{min(repeats)} to {max(repeats)}, median {statistics.median(repeats):.0f}"
    )


def calls_after_an_edit(desktop: Desktop, book: Any, chance: random.Random) -> int:
    """An edit that leaves no plan is taken back, and another is tried."""
    while True:
        sheet = book[chance.choice(["Products", "Capacity", "Forecast"])]
        place = chance.choice([place for place, value in sheet.cells.items() if isinstance(value, float) and value])
        before = sheet.cells[place]
        sheet.cells[place] *= chance.choice(FACTORS)
        desktop.click(book)
        if book.front.name == "Summary":
            return int(book.app.calls.total())
        sheet.cells[place] = before
        desktop.click(book)


if __name__ == "__main__":
    main()

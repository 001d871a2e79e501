"""Remake results.png, the top of the factory example's Summary: `python docs/picture.py`.

It needs LibreOffice Calc, Poppler's pdftoppm, and the font Calibri or Carlito.
"""

import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from coplan.examples import EXAMPLES
from coplan.solver.decomposition.warm_up import compile_loops
from coplan.workbook.report.summary.places import LIMITS_TOP, NAME, WIDTH
from coplan.workbook.run import run
from coplan.workbook.sheet import Area
from coplan.workbook.storage.painter import save_sheets

PICTURE = Path(__file__).with_name("results.png")
DOTS_PER_INCH = 200
MARGIN = 24  # pixels
ABOVE_FOOTER = 0.9  # of the page's height
WHITE = 255


def main() -> None:
    compile_loops()  # or that would use up the time limit
    outcome = run(EXAMPLES["factory"](), "factory.xlsx")
    if outcome.result.status != "optimal" or isinstance(outcome.gain, str) or not outcome.gain.can_be_split:
        raise SystemExit("The example was not solved in time, so the picture is as it was.")
    summary = next(sheet for sheet in outcome.sheets if sheet.name == NAME)
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "summary.xlsx")
        save_sheets([replace(summary, print_area=Area(0, 0, LIMITS_TOP, WIDTH))], book)
        profile = f"-env:UserInstallation={Path(folder, 'profile').as_uri()}"
        output_of("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, book)
        render = ("pdftoppm", "-singlefile", "-r", DOTS_PER_INCH, book.with_suffix(".pdf"))
        crop = crop_flags(output_of(*render, "-gray"))
        PICTURE.write_bytes(output_of(*render, "-png", *crop))


def crop_flags(page: bytes) -> list[object]:
    """Those that keep what is printed on a page in the PGM format, without its footer."""
    _, size, _, pixels = page.split(b"\n", 3)
    width, height = map(int, size.split())
    inked = np.frombuffer(pixels, np.uint8).reshape(height, width) < WHITE
    places = np.argwhere(inked[: int(ABOVE_FOOTER * height)])
    top, left = places.min(axis=0) - MARGIN
    bottom, right = places.max(axis=0) + MARGIN
    return ["-x", left, "-y", top, "-W", right - left, "-H", bottom - top]


def output_of(*command: object) -> bytes:
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE).stdout


if __name__ == "__main__":
    main()

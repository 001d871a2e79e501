"""The workbooks that users start from. `python -m coplan.workbook.templates` makes them again."""

from pathlib import Path

from coplan.examples import EXAMPLES
from coplan.workbook.inputs.input_sheets import blank_sheets, input_sheets
from coplan.workbook.sheet import Sheet
from coplan.workbook.storage.painter import save_sheets

NAMES = ("blank", "forecast", *EXAMPLES)


def template_path(name: str) -> Path:
    """Inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    folder = package / "templates"
    return (folder if folder.is_dir() else package.parent / "templates") / f"{name}.xlsx"


def template_sheets(name: str) -> list[Sheet]:
    if name in EXAMPLES:
        return input_sheets(EXAMPLES[name]())
    return blank_sheets(products=3, periods=12, forecast=name == "forecast")


if __name__ == "__main__":
    for template in NAMES:
        save_sheets(template_sheets(template), template_path(template))

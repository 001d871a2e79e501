"""The plan that the last click left on the Plan sheet, for the next search to begin from."""

import numpy as np

from coplan.earlier import EarlierPlan
from coplan.workbook.report.plan_sheets import PLAN_SHEETS
from xl_addin.log import log
from xl_addin.our_sheets import OurSheets
from xl_addin.source import Rows

_DECISIONS = ("Price", "Sales", "Production", "Advertising")  # headers, in the order of EarlierPlan's arrays


def last_plan(ours: OurSheets) -> EarlierPlan | None:
    """The search can do without one, so a sheet that cannot be read is passed over."""
    try:
        return plan_in([ours.read(role) for role in PLAN_SHEETS])
    except Exception:
        log.exception("The last plan could not be read")
        return None


def plan_in(tables: list[Rows]) -> EarlierPlan | None:
    """Rows and columns are found by their labels, since the planner may have sorted the sheet or typed on it."""
    found: dict[tuple[str, str], list[float]] = {}
    for header, *rows in filter(None, tables):
        for row in rows:
            cells = dict(zip(header, row, strict=False))
            product, period = cells.get("Product"), cells.get("Period")
            if isinstance(product, str) and isinstance(period, str):
                values = map(cells.get, _DECISIONS)
                found[product, period] = [value if isinstance(value, float) else np.nan for value in values]
    if not found:
        return None
    products = list(dict.fromkeys(product for product, _ in found))
    periods = list(dict.fromkeys(period for _, period in found))
    unknown = [np.nan] * len(_DECISIONS)
    table = np.array([[found.get((product, period), unknown) for period in periods] for product in products])
    return EarlierPlan(products, periods, *np.moveaxis(table, 2, 0))

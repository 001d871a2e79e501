"""Names that JSON can tell apart but a workbook cannot. They are refused before a workbook is written."""

from coplan.errors import InputError, Problem
from coplan.model import Model
from coplan.workbook import cells
from coplan.workbook.reading import periods
from coplan.workbook.reading.read_periods import is_not_period
from coplan.workbook.reading.table import mentions_total


def check_names(model: Model) -> None:
    problems = []
    for what, names, key in (
        ("product", [product.name for product in model.products], cells.key),
        ("resource", [resource.name for resource in model.resources], cells.key),
        ("period", model.periods, periods.identity),
    ):
        first: dict[str, str] = {}
        for name in names:
            if (other := first.setdefault(key(name), name)) != name:
                problems.append(f"A workbook takes the {what}s {cells.quoted(other)} and {cells.quoted(name)} for one.")
            elif not key(name):
                problems.append(f"A workbook takes the {what} {name!r} for a blank.")
    if periods.order_of(model.periods) == "jumbled":
        problems.append(f"By their labels, the periods from {cells.quoted(model.periods[0])} on are out of order.")
    asides = list(filter(is_not_period, model.periods))
    totals = [resource.name for resource in model.resources if mentions_total(resource.name)]
    for what, names, count in (("period", asides, len(model.periods)), ("resource", totals, len(model.resources))):
        if len(names) < count:  # with nothing else beside them, they are read as they are
            problems += [f"A workbook takes the {what} {cells.quoted(name)} for a total or a note." for name in names]
    if problems:
        raise InputError(Problem(f"{message} Change the name, or keep the plan as JSON.") for message in problems)

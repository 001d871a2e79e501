"""Names that JSON can tell apart but a workbook cannot. They are refused before a workbook is written."""

from coplan.errors import InputError, Problem
from coplan.model import Model
from coplan.names import key
from coplan.timeline import labels
from coplan.workbook import cells
from coplan.workbook.reading.read_periods import is_not_period
from coplan.workbook.reading.table import mentions_total


def check_names(model: Model) -> None:
    problems = []
    products, resources = ([item.name for item in items] for items in (model.products, model.resources))
    for what, names, keys in (
        ("product", products, map(key, products)),
        ("resource", resources, map(key, resources)),
        ("period", model.periods, labels.identities(model.periods)),
    ):
        first: dict[str, str] = {}
        for name, known_as in zip(names, keys, strict=True):
            if (other := first.setdefault(known_as, name)) != name:
                problems.append(f"A workbook takes the {what}s {cells.quoted(other)} and {cells.quoted(name)} for one.")
            elif not known_as:
                problems.append(f"A workbook takes the {what} {name!r} for a blank.")
    if labels.order_of(model.periods) == "jumbled":
        problems.append(f"By their labels, the periods from {cells.quoted(model.periods[0])} on are out of order.")
    asides = list(filter(is_not_period, model.periods))
    totals = [resource.name for resource in model.resources if mentions_total(resource.name)]
    for what, names, count in (("period", asides, len(model.periods)), ("resource", totals, len(model.resources))):
        if len(names) < count:  # with nothing else beside them, they are read as they are
            problems += [f"A workbook takes the {what} {cells.quoted(name)} for a total or a note." for name in names]
    if problems:
        raise InputError(Problem(f"{message} Change the name, or keep the plan as JSON.") for message in problems)

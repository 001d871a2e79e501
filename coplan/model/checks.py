"""The checks on a whole model: its size, and whether its lists agree with each other."""

import math
from collections import Counter
from collections.abc import Mapping
from datetime import date
from numbers import Real

from coplan.errors import Problem
from coplan.fields import fields_of, suggest
from coplan.model.arrays import spread
from coplan.model.inputs import ModelInputs

MAX_PERIODS = 1_000
MAX_RESOURCES = 500
MAX_RESOURCE_PERIODS = 30_000
MAX_PRODUCT_PERIODS = 2_000_000


def list_problems(model: ModelInputs, product_type: type, resource_type: type) -> list[Problem]:
    """Whether the model's three lists hold the right things, and a workable number of them."""
    problems = []
    for name, kind, what in (
        ("periods", str | Real | date, "labels"),
        ("products", product_type, "products"),
        ("resources", resource_type, "resources"),
    ):
        entries = getattr(model, name)
        if not isinstance(entries, tuple) or not all(isinstance(entry, kind) for entry in entries):
            problems.append(Problem(f"The {name} must be a list of {what}.", name))
        elif not entries and name != "resources":
            problems.append(Problem(f"There are no {name}. Add at least one.", name))
    if problems:
        return problems
    for count, most, what, name in (
        (len(model.periods), MAX_PERIODS, "periods", "periods"),
        (len(model.resources), MAX_RESOURCES, "resources", "resources"),
        (len(model.resources) * len(model.periods), MAX_RESOURCE_PERIODS, "resources × periods", "resources"),
        (len(model.products) * len(model.periods), MAX_PRODUCT_PERIODS, "products × periods", "products"),
    ):
        if count > most:
            problems.append(Problem(f"{count:,} {what} is above the limit of {most:,}. Split or group them.", name))
    return problems


def reference_problems(model: ModelInputs) -> list[Problem]:
    """Repeated names, lists of the wrong length, unknown resources and limits that no constant price meets."""
    problems = [
        Problem(f'The period "{label}" appears more than once. Give each its own label.', "periods")
        for label, count in Counter(model.periods).items()
        if count > 1
    ]
    if not all(label.strip() for label in model.periods):
        problems.append(Problem("A period has no label. Give it one.", "periods"))
    known, count = [resource.name for resource in model.resources], len(model.periods)
    for owner, items in (("product", model.products), ("resource", model.resources)):
        names = Counter(item.name for item in items)
        for item in items:
            faults = []
            if names.pop(item.name, 0) > 1:
                faults.append(("name", f"More than one {owner} has this name. Give each its own."))
            for name, field in fields_of(type(item)).items():
                value = getattr(item, name)
                if field.kind == "per_period" and isinstance(value, tuple) and len(value) != count:
                    faults.append((name, f"There are {len(value)} entries for {count} periods. Give one per period."))
                elif field.kind == "per_resource" and isinstance(value, Mapping):
                    remedy = 'There is no resource "{}". Add it or correct the name.{}'
                    faults += [(name, remedy.format(key, suggest(key, known))) for key in value if key not in known]
            product, resource = (item.name, None) if owner == "product" else (None, item.name)
            problems += [Problem(message, name, product, resource) for name, message in faults]
    if model.pricing == "constant" and not problems:
        for item in model.products:
            floor, ceiling = spread(item.min_price, count, 0.0).max(), spread(item.max_price, count, math.inf).min()
            if floor > ceiling and item.demand != "fixed":
                message = (
                    f"No constant price is both at least {floor:g} and at most {ceiling:g}. "
                    "Widen the price limits, or use dynamic pricing."
                )
                problems.append(Problem(message, "min_price", item.name))
    return problems

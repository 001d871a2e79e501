"""The inputs of a what-if study, and the model that each combination of their values gives."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

from coplan.analysis.inputs import Variation
from coplan.errors import InputError, Problem
from coplan.fields import Field, fields_of, is_list, suggest
from coplan.model import Model, Product, Resource
from coplan.model.inputs import PRICE_RULES
from coplan.names import key as name_key

MAX_RUNS = 10_000
_LISTS = ("price_list", "price_reviews")
FIELDS = {
    name: f
    for owner in (Resource, Model, Product)
    for name, f in fields_of(owner).items()
    if name not in ("name", "demand", *_LISTS)
}
_CHANGE = re.compile(r"([-+]?(\d{1,15}(\.\d*)?|\.\d+)(e[-+]?\d\d?)?) *%")
_FLAGS = {"yes": True, "true": True, "no": False, "false": False}


def _spelling(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", text.strip().casefold())


_SPELLINGS = {_spelling(word): f for f in FIELDS.values() for word in (*f.aliases, f.label, f.name)}


def key_of(variation: Variation) -> str:
    """Such as "capacity", or "unit_cost:A" for one product."""
    return f"{variation.field}:{variation.item}" if variation.item else variation.field


def label_of(variation: Variation) -> str:
    label = field_of(variation).label
    return f"{label}: {variation.item}" if variation.item else label


def field_of(variation: Variation) -> Field:
    if (found := _SPELLINGS.get(_spelling(variation.field))) is None:
        if _spelling(variation.field) in _LISTS:
            raise InputError(f"{variation.field} is a list, and only numbers can be varied. Solve once for each list.")
        hint = suggest(variation.field, FIELDS) or " Try capacity, ad_budget or unit_cost."
        raise InputError(f'There is no input "{variation.field}" to vary.{hint}')
    return found


def variations_of(vary: Iterable[tuple[str, Any]]) -> list[Variation]:
    """From pairs of a key, as `key_of` gives it, and values."""
    keys = [(*str(key).partition(":"), values) for key, values in vary]
    return [
        Variation(name.strip(), tuple(values) if is_list(values) else (values,), item.strip() or None)
        for name, _, item, values in keys
    ]


def checked(model: Model, variations: Sequence[Variation]) -> list[Variation]:
    """The variations with their values in stored form, or one `InputError` with all that is wrong with them."""
    if not variations:
        raise InputError('There is nothing to vary. Name an input and its values, such as {"capacity": [30, 40]}.')
    if (runs := math.prod(len(variation.values) for variation in variations)) > MAX_RUNS:
        raise InputError(f"The study has {runs:,} runs, which is above the limit of {MAX_RUNS:,}. List fewer values.")
    found, problems, seen = [], list[Problem](), set()
    for variation in variations:
        try:
            found.append(_checked(model, variation))
            if (target := (field_of(variation).name, name_key(variation.item or ""))) in seen:
                raise InputError(f"{label_of(variation)} is varied twice. List all of its values in one place.")
            seen.add(target)
        except InputError as error:
            problems += (Problem(problem.message) for problem in error.problems)
    if problems:
        raise InputError(dict.fromkeys(problems))
    return found


def _checked(model: Model, variation: Variation) -> Variation:
    field, label = field_of(variation), label_of(variation)
    if not variation.values:
        raise InputError(f"{label} has no values. List at least one.")
    values = tuple(_value(field, value) for value in variation.values)
    present = [getattr(_with_parameters(item, field), field.name) for item in _targets(model, variation)]
    if any(_factor(value) not in (None, 1.0) for value in values) and not any(map(_has_size, present)):
        raise InputError(f"{label} is blank, 0 or unlimited, so a percentage would change nothing. List numbers.")
    return replace(variation, values=values)


def _value(field: Field, value: Any) -> Any:
    if isinstance(value, str):
        value = value.strip().casefold().replace("−", "-")
        found = _CHANGE.fullmatch(value)
        if found and field.name == "max_price_change":  # it is a share itself, so 5% can only mean that limit
            value = str(Decimal(found[1]) / 100)
        elif found and field.name == "max_price_index":
            raise InputError(f"{field.label} is a multiple. List numbers in place of {value}: 1.02 is a rise of 2%.")
        elif found and field.kind not in ("choice", "flag"):
            if field.whole:
                raise InputError(f"{field.label} is a whole number. List numbers in place of {value}.")
            if (change := float(found[1])) < -100 and field.least is not None:
                raise InputError(f"{field.label} cannot fall by more than 100%. Change {value}.")
            return f"{change + 0.0:+.13g}%"
        with suppress(ValueError):
            value = _FLAGS[value] if field.kind == "flag" and value in _FLAGS else float(value)
    one_number = replace(field, kind="number") if field.kind == "per_product" else field
    value, problems = one_number.check(value)
    if problems:
        raise InputError(problems)
    if isinstance(value, tuple | Mapping):
        raise InputError(f"Each value of {field.label.lower()} must be one number, or a change such as +10%.")
    return value


def _factor(value: Any) -> float | None:
    """What a change such as "+10%" multiplies by, or None for a plain value."""
    return 1 + float(value[:-1]) / 100 if isinstance(value, str) and value.endswith("%") else None


def _has_size(value: Any) -> bool:
    entries = value.values() if isinstance(value, Mapping) else value if isinstance(value, tuple) else [value]
    return any(isinstance(entry, float) and entry for entry in entries)


def _targets(model: Model, variation: Variation) -> list[Any]:
    """The model, or those of its products or resources, that the variation changes."""
    field = field_of(variation)
    if field.name in fields_of(Model):
        if variation.item:
            raise InputError(f'{field.label} is shared by all products. Leave out "{variation.item}".')
        return [model]
    owner = "resource" if field.name in fields_of(Resource) else "product"
    items: Sequence[Any] = getattr(model, f"{owner}s")
    if name := variation.item:
        names = [item.name for item in items]
        items = [i for i in items if i.name == name] or [i for i in items if name_key(i.name) == name_key(name)][:1]
        if not items:
            raise InputError(f'There is no {owner} "{name}".{suggest(name, names) or " Correct the name."}')
    if not (users := [item for item in items if _uses(model, item, field.name)]):
        whose = f'The {owner} "{name}" does not use' if name else f"No {owner} in this plan uses"
        raise InputError(f"{whose} {field.label.lower()}, so varying it would change nothing. Vary another input.")
    return users


def _uses(model: Model, item: Product | Resource, name: str) -> bool:
    if isinstance(item, Resource):
        return name != "overtime_limit" or item.overtime_cost is not None
    if name in ("forecast", "cross_elasticity"):
        return getattr(item, name) is not None
    if name in PRICE_RULES:
        has_room = {"price_step": item.price_list is None, "price_ending": item.price_step is not None}
        return item.demand != "fixed" and has_room.get(name, True)
    if name == "today_price" and item.alpha is not None:
        return item.today_price is not None and _is_tied(model, item)
    if name in ("today_price", "today_volume", "elasticity"):
        return item.alpha is None
    if name in ("price", "min_price", "max_price"):
        return (name == "price") == (item.demand == "fixed")
    return name not in ("beta", "midpoint") or name in item.curve.parameters


def _is_tied(model: Model, product: Product) -> bool:
    """Whether a rule of prices or a cross effect starts from the product's price today."""
    is_shared = model.price_reviews is not None or model.max_price_index is not None
    if product.has_price_rules or product.cross_elasticity or (is_shared and product.demand != "fixed"):
        return True
    return any(product.name in (other.cross_elasticity or ()) for other in model.products)


def _with_parameters(item: Any, field: Field) -> Any:
    """A forecast, or a curve given by an elasticity, is spelt out before one of its parts can change alone."""
    if field.name in ("alpha", "beta", "today_volume", "seasonality") and item.forecast is not None:
        item = replace(item, today_volume=item.base_volume, seasonality=item.seasonal_factors, forecast=None)
    if field.name not in ("alpha", "beta") or item.alpha is not None:
        return item
    return replace(item, alpha=item.curve.alpha, beta=item.curve.beta or None, elasticity=None)


def variant(model: Model, variations: Sequence[Variation], values: Sequence[Any]) -> Model:
    """The model with one value of each variation. It is checked only as a whole, so limits may move together."""
    changes: dict[int, tuple[Any, dict[str, Any]]] = {}
    for variation, value in sorted(zip(variations, values, strict=True), key=lambda pair: bool(pair[0].item)):
        field = field_of(variation)
        for item in _targets(model, variation):
            typed, changed = changes.get(id(item), (item, {}))
            typed = _with_parameters(typed, field)
            changes[id(item)] = typed, changed | {field.name: _changed(getattr(typed, field.name), value, field)}

    def applied(item: Any, **more: Any) -> Any:
        typed, changed = changes.get(id(item), (item, {}))
        return replace(typed, **changed, **more) if changed or more else item

    return applied(model, products=list(map(applied, model.products)), resources=list(map(applied, model.resources)))


def _changed(present: Any, value: Any, field: Field) -> Any:
    """A value stands for every period, and for every resource or other product listed. A change scales each."""
    factor = _factor(value)
    if isinstance(present, Mapping):
        return {name: _changed(entry, value, field) for name, entry in present.items()}
    if factor is None:
        return value
    if isinstance(present, tuple):
        return tuple(_changed(field.default if entry is None else entry, value, field) for entry in present)
    return present * factor if isinstance(present, float) else present
